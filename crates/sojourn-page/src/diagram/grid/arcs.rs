//! The arrows between nodes that have their places: straight, or bent as little as keeps them clear.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;

use crate::diagram::Diagram;
use crate::diagram::drawing::STALK;
use crate::diagram::graph::Edge;
use crate::diagram::routes::Outline;
use crate::scene::geometry::{Area, Curve, Point, point};
use crate::scene::label::Label;

/// An arc is tested at points this far apart.
const PROBE_STEP: f64 = 2.0;
/// So many of them share one box, by which a search passes over them together.
const PROBES_TOGETHER: usize = 10;
/// From an arc to a node that is not its own.
const CLEAR_OF_NODE: f64 = 4.0;
/// Arcs that are closer than this seem to merge.
const CLEAR_OF_ARC: f64 = 3.5;
/// Between the middles of two arcs that join the same nodes, whose labels are on the outside.
const PAIR_SPREAD: f64 = 15.0;
/// The same for three or more, with labels between them.
const FAN_SPREAD: f64 = 30.0;
/// How far the middle of an arc may leave its chord, as shares of that chord.
const BENDS: [f64; 11] = [0.0, -0.1, 0.1, -0.17, 0.17, -0.25, 0.25, -0.35, 0.35, -0.5, 0.5];
/// Costs are in probes that lie on another arc, of which a clean crossing has about four.
const BEND_COST: f64 = 90.0;
const HIT_COST: f64 = 1000.0;
/// The directions of a self-loop, in eighths of a turn from the right, the best first.
const LOOP_TURNS: [f64; 8] = [6.0, 2.0, 0.0, 4.0, 7.0, 5.0, 1.0, 3.0];
/// The same for the arrow that marks the start.
const START_TURNS: [f64; 8] = [4.0, 6.0, 2.0, 5.0, 3.0, 0.0, 7.0, 1.0];
/// Half the angle between the feet of a self-loop.
const LOOP_FOOT: f64 = 0.36;
/// The control points of a self-loop stand this far out and aside, which makes it round.
const LOOP_HANDLE: Point = point(1.35 * STALK, 8.0);
/// A self-loop or a start arrow would have this much free room around its far end.
const STALK_ROOM: f64 = 14.0;
/// Halvings that find where an arc leaves a node, to far less than can be seen.
const HALVINGS: usize = 24;

pub(super) struct Arc {
    pub curve: Curve,
    pub label: Option<Label>,
    /// The nodes that it may touch.
    pub ends: [usize; 2],
    extent: Area,
    stretches: Vec<(Area, Vec<Point>)>,
}

impl Arc {
    fn new(curve: Curve, ends: [usize; 2], label: Option<Label>) -> Self {
        let probes: Vec<Point> = curve.samples(PROBE_STEP).collect();
        let stretch = |probes: &[Point]| (Area::around(probes.iter().copied()), probes.to_vec());
        let stretches = probes.chunks(PROBES_TOGETHER).map(stretch).collect();
        Self { curve, label, ends, extent: Area::around(probes), stretches }
    }

    /// Its points that lie in `area`.
    pub fn within(&self, area: Area) -> impl Iterator<Item = Point> {
        let stretches = if self.extent.overlaps(area) { &self.stretches[..] } else { &[] };
        let near = stretches.iter().filter(move |stretch| stretch.0.overlaps(area));
        near.flat_map(|stretch| &stretch.1).copied().filter(move |it| area.contains(*it))
    }

    /// Whether it runs into a node that is not its own.
    pub fn hits(&self, outlines: &[Outline]) -> bool {
        let mut others = outlines.iter().enumerate().filter(|it| !self.ends.contains(&it.0));
        others.any(|(_, node)| {
            self.within(node.area.grown(CLEAR_OF_NODE)).any(|it| node.contains(it, CLEAR_OF_NODE))
        })
    }

    fn cost(&self, others: &[Arc], outlines: &[Outline]) -> f64 {
        let mut merged = 0;
        for (area, probes) in &self.stretches {
            let near = others.iter().flat_map(|other| other.within(area.grown(CLEAR_OF_ARC)));
            let is_close =
                |it: &Point| probes.iter().any(|own| (*own - *it).length() < CLEAR_OF_ARC);
            merged += near.filter(is_close).count();
        }
        merged as f64 + if self.hits(outlines) { HIT_COST } else { 0.0 }
    }
}

/// The edges, the self-loops and the arrows that mark a start.
pub(super) fn of(diagram: &Diagram, outlines: &[Outline]) -> Vec<Arc> {
    let mut bundles = BTreeMap::<[usize; 2], Vec<&Edge>>::new();
    for edge in diagram.proper_edges() {
        bundles.entry([edge.from.min(edge.to), edge.from.max(edge.to)]).or_default().push(edge);
    }
    let chord =
        |[from, to]: [usize; 2]| (outlines[to].area.centre - outlines[from].area.centre).length();
    // The short ones stay straight, and the long ones go round them.
    let mut bundles: Vec<_> = bundles.into_iter().collect();
    bundles.sort_by(|a, b| chord(a.0).total_cmp(&chord(b.0)));
    let mut arcs = Vec::new();
    for (ends, mut edges) in bundles {
        edges.sort_by_key(|edge| edge.from);
        let mut best = (f64::INFINITY, Vec::new());
        for bend in BENDS {
            let least = BEND_COST * bend.abs();
            if least < best.0 {
                let fan = fan(&edges, ends, bend * chord(ends), outlines);
                let cost = least + fan.iter().map(|arc| arc.cost(&arcs, outlines)).sum::<f64>();
                best = if cost < best.0 { (cost, fan) } else { best };
            }
        }
        arcs.extend(best.1);
    }
    for (index, (node, &outline)) in diagram.nodes.iter().zip(outlines).enumerate() {
        if let Some(label) = diagram.loop_label(index) {
            let drawn =
                |angle| Arc::new(self_loop(outline, angle), [index; 2], Some(label.clone()));
            arcs.extend(freest(LOOP_TURNS, drawn, &arcs, outlines));
        }
        if node.start {
            let drawn = |angle| Arc::new(start_arrow(outline, angle), [index; 2], None);
            arcs.extend(freest(START_TURNS, drawn, &arcs, outlines));
        }
    }
    arcs
}

/// The arcs of `edges`, which all join `ends`, spread around one that is bent by `bend`.
fn fan(edges: &[&Edge], ends: [usize; 2], bend: f64, outlines: &[Outline]) -> Vec<Arc> {
    let spread = if edges.len() > 2 { FAN_SPREAD } else { PAIR_SPREAD };
    let arc = |(place, edge): (usize, &&Edge)| {
        let aside = spread * (place as f64 - (edges.len() - 1) as f64 / 2.0);
        let curve = bent(ends.map(|end| outlines[end]), bend + aside);
        let curve = if edge.from == ends[0] { curve } else { curve.reversed() };
        Arc::new(curve, ends, Some(Label::new(edge.label.clone())))
    };
    edges.iter().enumerate().map(arc).collect()
}

/// The part outside both nodes of a parabola between their centres, `bend` off its chord.
fn bent([from, to]: [Outline; 2], bend: f64) -> Curve {
    let (start, end) = (from.area.centre, to.area.centre);
    let corner = (start + end) * 0.5 + (end - start).unit().turned() * (2.0 * bend);
    let blossom = |a: f64, b: f64| {
        start * ((1.0 - a) * (1.0 - b)) + corner * (a + b - 2.0 * a * b) + end * (a * b)
    };
    let exit = |node: Outline, mut inside: f64| {
        let mut outside = 0.5;
        for _ in 0..HALVINGS {
            let middle = (inside + outside) / 2.0;
            *if node.contains(blossom(middle, middle), 0.0) { &mut inside } else { &mut outside } =
                middle;
        }
        inside
    };
    let (a, b) = (exit(from, 0.0), exit(to, 1.0));
    let [first, last] = [blossom(a, a), blossom(b, b)];
    let towards_corner = |end: Point| end + (blossom(a, b) - end) * (2.0 / 3.0);
    Curve([first, towards_corner(first), towards_corner(last), last])
}

/// The arc that is `drawn` in the first of the `turns` with the most room.
fn freest(
    turns: [f64; 8],
    drawn: impl Fn(f64) -> Arc,
    arcs: &[Arc],
    outlines: &[Outline],
) -> Option<Arc> {
    let judged = turns.map(|turn| {
        let (angle, arc) = (turn * FRAC_PI_4, drawn(turn * FRAC_PI_4));
        let tip = outlines[arc.ends[0]].at(angle) + Point::at_angle(angle) * STALK;
        let room = Area::around([tip]).grown(STALK_ROOM);
        let crowding = arcs.iter().flat_map(|other| other.within(room)).count();
        (arc.cost(arcs, outlines) + crowding as f64, arc)
    });
    judged.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

fn self_loop(outline: Outline, angle: f64) -> Curve {
    let outwards = Point::at_angle(angle);
    let (out, aside) = (outwards * LOOP_HANDLE.x, outwards.turned() * LOOP_HANDLE.y);
    let [from, to] = [angle - LOOP_FOOT, angle + LOOP_FOOT].map(|it| outline.at(it));
    Curve([from, from + out - aside, to + out + aside, to])
}

fn start_arrow(outline: Outline, angle: f64) -> Curve {
    let tip = outline.at(angle);
    Curve::straight(tip + Point::at_angle(angle) * STALK, tip)
}
