//! Diagrams as one draws them by hand: nodes on a grid, and straight edges where those are clear.
//!
//! `places` puts the nodes on the grid, `arcs` draws the arrows, and `labels` finds room beside
//! them. The grid is then widened until nothing collides.

mod arcs;
mod labels;
mod places;
mod sinks;

use super::drawing::{half_size, node_shapes};
use super::graph::{Diagram, Kind};
use super::routes::Outline;
use crate::Phrase;
use crate::latex::FIGURE;
use crate::scene::geometry::{Area, Point, point};
use crate::scene::label::Label;
use crate::scene::{Anchor, Scene, Shape};

/// The least length of an arrow between neighbours, in points.
const SHORTEST_ARROW: f64 = 40.0;
/// An arrow is this much longer than its label.
const LABEL_MARGIN: f64 = 18.0;
/// A wider label does not widen the whole grid, and may find room beside an upright arrow.
const WIDEST_LABEL: f64 = 110.0;
/// Rows are at least this share of a column's width apart, or slanting arrows would lie too flat.
const FLATTEST_CELL: f64 = 0.6;
/// The factors by which the grid is widened in turn.
const WIDENINGS: [f64; 6] = [1.0, 1.15, 1.3, 1.5, 1.75, 2.1];
/// Doubling the grid is as bad as so many labels that lie close to a foreign arrow.
const WIDENING_COST: f64 = 4.0;
/// The same for a drawing that a page must shrink to half its size.
const SHRINKING_COST: f64 = 25.0;

/// A reader can follow the arrows through this many crossings.
const FEW_CROSSINGS: usize = 4;

pub(super) struct Drawing {
    pub scene: Scene,
    /// How many arrows and labels run into something.
    pub collisions: usize,
    cost: f64,
}

/// The diagram on a grid. A sink is repeated if that saves half of many crossings.
pub(super) fn draw(diagram: &Diagram) -> Drawing {
    let (halves, cell) = sizes(diagram);
    let columns = (FIGURE.x / cell.x - 1.0).max(2.0);
    let (places, crossings) = places::of(diagram, columns);
    if let Some((repeated, sink)) = sinks::repeated(diagram).filter(|_| crossings > FEW_CROSSINGS)
        && let (places, fewer) = places::of(&repeated, columns)
        && 2 * fewer <= crossings
    {
        let mut drawing = widened(&repeated, &places, &sizes(&repeated).0, cell);
        let times = 1 + repeated.nodes.len() - diagram.nodes.len();
        let note = diagram.nodes[sink].shown().text(format!(" is drawn {times} times."));
        add_note(&mut drawing.scene, note);
        return drawing;
    }
    widened(diagram, &places, &halves, cell)
}

fn add_note(scene: &mut Scene, note: Phrase) {
    let (frame, label) = (scene.frame(), Label::new(note));
    let at = frame.centre + point(0.0, frame.half.y + label.size.y);
    scene.shapes.push(Shape::text(label, at, Anchor::Middle));
}

/// The half size of each node, and the least size of a cell of the grid.
fn sizes(diagram: &Diagram) -> (Vec<Point>, Point) {
    let halves: Vec<Point> = diagram.nodes.iter().map(half_size).collect();
    let node =
        halves.iter().fold(point(0.0, 0.0), |all, it| point(all.x.max(it.x), all.y.max(it.y)));
    let labels = diagram.proper_edges().map(|edge| Label::new(edge.label.clone()).size.x);
    let label = labels.fold(0.0, f64::max).min(WIDEST_LABEL);
    let width = 2.0 * node.x + SHORTEST_ARROW.max(label + LABEL_MARGIN);
    (halves, point(width, (2.0 * node.y + SHORTEST_ARROW).max(FLATTEST_CELL * width)))
}

/// The drawing with the fewest collisions, and of those the clearest.
fn widened(diagram: &Diagram, places: &[Point], halves: &[Point], cell: Point) -> Drawing {
    let by = |factor: f64| {
        let outline = |((node, place), half): ((&super::Node, &Point), &Point)| Outline {
            area: Area { centre: point(place.x * cell.x, place.y * cell.y) * factor, half: *half },
            round: node.kind != Kind::Down,
        };
        let outlines: Vec<Outline> =
            diagram.nodes.iter().zip(places).zip(halves).map(outline).collect();
        let drawing = draw_between(diagram, &outlines);
        Drawing { cost: drawing.cost + WIDENING_COST * (factor - 1.0), ..drawing }
    };
    let mut best = by(WIDENINGS[0]);
    for &factor in &WIDENINGS[1..] {
        if best.collisions == 0 && best.cost <= WIDENING_COST * (factor - 1.0) {
            break;
        }
        let next = by(factor);
        if (next.collisions, next.cost) < (best.collisions, best.cost) {
            best = next;
        }
    }
    best
}

fn draw_between(diagram: &Diagram, outlines: &[Outline]) -> Drawing {
    let arcs = arcs::of(diagram, outlines);
    let labels = labels::beside(&arcs, outlines);
    let collisions = arcs.iter().filter(|arc| arc.hits(outlines)).count()
        + labels.iter().filter(|label| label.collides).count();
    let doubtful = labels.iter().filter(|label| label.is_doubtful).count();

    let nodes = diagram.nodes.iter().zip(outlines);
    let mut shapes: Vec<Shape> = nodes.flat_map(|(node, it)| node_shapes(node, it.area)).collect();
    shapes.extend(arcs.iter().map(|arc| Shape::Arrow(vec![arc.curve])));
    shapes.extend(labels.into_iter().map(|label| Shape::Text(label.text)));
    let scene = Scene { title: diagram.title.clone(), shapes };
    let size = scene.frame().half * 2.0;
    let shrinking = (size.x / FIGURE.x).max(size.y / FIGURE.y).max(1.0) - 1.0;
    Drawing { scene, collisions, cost: doubtful as f64 + SHRINKING_COST * shrinking }
}
