//! From a diagram to shapes: the size and the marks of each node, the edges and the legend.

use std::f64::consts::FRAC_PI_2;

use super::graph::{Diagram, Edge, Kind, Node};
use super::layers::{Layers, Link};
use super::routes::{BESIDE, Outline, PORT_SPACING, routes};
use crate::Phrase;
use crate::scene::geometry::{Area, Curve, Point, point};
use crate::scene::label::Label;
use crate::scene::{Anchor, BLACK, Pen, Scene, Shape};

/// How far a self-loop or a start arrow stands out from its node.
pub(super) const STALK: f64 = 15.0;

/// Half the height of a round node, which holds a name and the dot under it.
const RADIUS: f64 = 13.5;
/// Half the height of a box, which looks as large as a circle when it is a little smaller.
const BOX_HALF: f64 = 12.0;
/// From a name to the side of its box.
const BOX_PADDING: f64 = 4.0;
/// A name whose half width is less than this fits in a circle.
const FITS_A_CIRCLE: f64 = 11.0;
/// An ellipse narrows towards the corners of its name, so it is this much wider.
const ELLIPSE_STRETCH: f64 = 1.1;
/// From a name to the end of its ellipse.
const ELLIPSE_PADDING: f64 = 3.0;
/// Between the two outlines of a sink.
const RING: f64 = 2.0;
/// Dash and gap, short enough for the small samples of the legend.
const DASHES: &[f64] = &[2.4, 1.6];
/// The dot of a regeneration point lies this far under the centre, clear of the name.
const DOT_DROP: f64 = 7.5;
/// The name then moves up by this much.
const NAME_LIFT: f64 = 1.5;
/// A node with many edges grows, so that their ends keep apart.
const GROWTH_PER_PORT: f64 = 0.45 * PORT_SPACING;
/// The half size past which it would dwarf the other nodes.
const LARGEST_GROWN: Point = point(22.0, 40.0);
/// Edges may pass this much of the tip of a start arrow, since they end on the same node.
const FREE_TIP: f64 = 4.0;
/// Half the distance between the ends of a self-loop, which leaves room for its arrowhead.
const LOOP_FOOT: f64 = 4.5;
/// The control points of a self-loop stand out this far, which makes it round and keeps it under
/// its label.
const LOOP_HANDLE: Point = point(8.0, 1.2 * STALK);
/// Under a narrow diagram, the legend still has one row.
pub(super) const NARROWEST_LEGEND: f64 = 400.0;
/// A node in the legend is as high as its words.
const SAMPLE_RADIUS: f64 = 5.0;
/// It stands right of the middle, to leave room for a start arrow.
const SAMPLE_SHIFT: f64 = 4.0;
/// That arrow starts this far from its centre.
const SAMPLE_TAIL: f64 = 16.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Rightwards,
    Downwards,
}

impl Direction {
    /// Converts between the page and the layers, either way.
    fn turn(self, it: Point) -> Point {
        if self == Self::Rightwards { it } else { it.transposed() }
    }

    fn turn_area(self, it: Area) -> Area {
        if self == Self::Rightwards { it } else { it.transposed() }
    }

    fn arrow(self, curves: impl IntoIterator<Item = Curve>) -> Shape {
        Shape::Arrow(curves.into_iter().map(|it| Curve(it.0.map(|it| self.turn(it)))).collect())
    }

    /// `label` in `area`, held by the side next to its line.
    fn text(self, label: Label, area: Area, after_line: bool) -> Shape {
        let Area { centre, half } = self.turn_area(area);
        match (self, after_line) {
            (Self::Rightwards, _) => Shape::text(label, centre, Anchor::Middle),
            (_, true) => Shape::text(label, centre - point(half.x - 1.0, 0.0), Anchor::Start),
            (_, false) => Shape::text(label, centre + point(half.x - 1.0, 0.0), Anchor::End),
        }
    }
}

impl Diagram {
    pub(super) fn proper_edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.from != edge.to)
    }

    /// The edges but for self-loops, each turned to point from the earlier of `places`.
    pub(super) fn links(&self, places: &[usize], direction: Direction) -> Vec<Link> {
        let link = |&Edge { from, to, ref label }: &Edge| {
            let (from, to) = if places[from] < places[to] { (from, to) } else { (to, from) };
            let size = direction.turn(Label::new(label.clone()).size + point(2.0, 0.0));
            Link { from, to, size: size + point(0.0, BESIDE) }
        };
        self.proper_edges().map(link).collect()
    }

    pub(super) fn loop_label(&self, node: usize) -> Option<Label> {
        let mut loops = self.edges.iter().filter(|edge| edge.from == node && edge.to == node);
        let first = Phrase::from(loops.next()?.label.clone());
        Some(Label::new(loops.fold(first, |all, edge| all.text(", ").math(edge.label.clone()))))
    }

    pub(super) fn layout(&self, places: &[usize], direction: Direction) -> Scene {
        let links = self.links(places, direction);
        let loops: Vec<Option<Label>> =
            (0..self.nodes.len()).map(|it| self.loop_label(it)).collect();
        let loop_size = |label: &Label| direction.turn(label.size + point(2.0, 0.0));
        let (mut halves, mut sizes) = (Vec::new(), Vec::new());
        for (index, node) in self.nodes.iter().enumerate() {
            let leaving = links.iter().filter(|link| link.from == index).count();
            let ports = leaving.max(links.iter().filter(|link| link.to == index).count());
            let mut half = direction.turn(half_size(node));
            let crowded = (GROWTH_PER_PORT * ports as f64).min(LARGEST_GROWN.y);
            half = point(half.x.max(crowded.min(LARGEST_GROWN.x)), half.y.max(crowded));
            let stalk = if node.start || loops[index].is_some() { STALK } else { 0.0 };
            let label = loops[index].as_ref().map(loop_size).unwrap_or_default();
            sizes.push(point(label.x.max(2.0 * half.x), 2.0 * (half.y + stalk + label.y)));
            halves.push(half);
        }
        let layers = Layers::new(&sizes, &links);

        let (mut shapes, mut outlines, mut marks) = (Vec::new(), Vec::new(), Vec::new());
        for (index, node) in self.nodes.iter().enumerate() {
            let area = Area { centre: layers.nodes[index].centre, half: halves[index] };
            let outline = Outline { area, round: node.kind != Kind::Down };
            outlines.push(outline);
            shapes.extend(node_shapes(node, direction.turn_area(area)));
            if node.start {
                let tip = outline.at(FRAC_PI_2);
                let tail = tip + point(0.0, STALK);
                shapes.push(direction.arrow([Curve::straight(tail, tip)]));
                marks.push(Area::around([tip + point(0.0, FREE_TIP), tail]));
            }
            if let Some(label) = &loops[index] {
                let (curve, half) = (self_loop(outline), loop_size(label) * 0.5);
                let area =
                    Area { centre: outline.at(-FRAC_PI_2) - point(0.0, STALK + half.y), half };
                shapes
                    .extend([direction.arrow([curve]), direction.text(label.clone(), area, false)]);
                marks.extend([area, Area::around(curve.samples(2.0)).grown(-2.0)]);
            }
        }
        let routes = routes(&layers, &links, &outlines, &marks);
        for ((edge, link), route) in self.proper_edges().zip(&links).zip(routes) {
            shapes.push(match edge.from == link.from {
                true => direction.arrow(route.curves),
                false => direction.arrow(route.curves.into_iter().rev().map(Curve::reversed)),
            });
            shapes.push(direction.text(
                Label::new(edge.label.clone()),
                route.label,
                route.label_after,
            ));
        }
        Scene { title: self.title.clone(), shapes }
    }

    pub(super) fn add_legend(&self, scene: &mut Scene) {
        let any = |test: fn(&Node) -> bool| self.nodes.iter().any(test);
        let start = if any(|it| it.kind != Kind::Plain) { "start" } else { "source" };
        let blank = || Node::plain("");
        let mut entries = vec![
            (any(|it| it.start), start, blank().start(true)),
            (any(|it| it.sink), "sink", blank().sink(true)),
            (any(|it| it.kind == Kind::Up), "up", blank()),
            (any(|it| it.kind == Kind::Down), "down", Node::down("")),
            (
                any(|it| it.regenerative == Some(true)),
                "regeneration point",
                blank().regenerative(true),
            ),
            (
                any(|it| it.regenerative == Some(false)),
                "non-regenerative",
                blank().regenerative(false),
            ),
        ];
        entries.retain(|entry| entry.0);
        let frame = scene.frame();
        let width = (2.0 * frame.half.x).max(NARROWEST_LEGEND);
        let labels = entries.iter().map(|entry| Label::new(entry.1));
        scene.add_legend(labels, (frame.centre.x, width), |index, at| {
            let (node, centre) = (&entries[index].2, at + point(SAMPLE_SHIFT, 0.0));
            let mut shapes = match node.regenerative {
                Some(true) => vec![Shape::Dot(centre, BLACK)],
                _ => {
                    outline_shapes(node, Area { centre, half: point(SAMPLE_RADIUS, SAMPLE_RADIUS) })
                }
            };
            let arrow = Curve::straight(
                centre - point(SAMPLE_TAIL, 0.0),
                centre - point(SAMPLE_RADIUS, 0.0),
            );
            shapes.extend(node.start.then(|| Shape::Arrow(vec![arrow])));
            shapes
        });
    }
}

pub(super) fn half_size(node: &Node) -> Point {
    let name = Label::new(node.shown()).size.x / 2.0;
    let ring = if node.sink { RING } else { 0.0 };
    let half = match node.kind {
        Kind::Down => point((name + BOX_PADDING).max(BOX_HALF), BOX_HALF),
        _ if name < FITS_A_CIRCLE => point(RADIUS, RADIUS),
        _ => point(ELLIPSE_STRETCH * name + ELLIPSE_PADDING, RADIUS),
    };
    half + point(ring, ring)
}

fn outline_shapes(node: &Node, area: Area) -> Vec<Shape> {
    let dashes: &[f64] = if node.regenerative == Some(false) { DASHES } else { &[] };
    let shape = if node.kind == Kind::Down { Shape::Rectangle } else { Shape::Ellipse };
    let rings = [Some(area), node.sink.then(|| area.grown(-RING))].into_iter().flatten();
    rings.map(|ring| shape(ring, Pen { dashes, ..Pen::PLAIN })).collect()
}

pub(super) fn node_shapes(node: &Node, area: Area) -> Vec<Shape> {
    let mut shapes = outline_shapes(node, area);
    let mut at = area.centre;
    if node.regenerative == Some(true) {
        shapes.push(Shape::Dot(at + point(0.0, DOT_DROP), BLACK));
        at.y -= NAME_LIFT;
    }
    shapes.push(Shape::text(Label::new(node.shown()), at, Anchor::Middle));
    shapes
}

/// A loop on the side of `outline` with the least y.
fn self_loop(outline: Outline) -> Curve {
    let angle = (LOOP_FOOT / outline.area.half.x).asin();
    let [from, to] = [-angle, angle].map(|angle| outline.at(angle - FRAC_PI_2));
    let Point { x: spread, y: rise } = LOOP_HANDLE;
    Curve([from, from + point(-spread, -rise), to + point(spread, -rise), to])
}
