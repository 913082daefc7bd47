//! Drawing edges through the room that the layers keep for them.
//!
//! A route starts out clear by construction: level inside each layer, and bending only between
//! layers. It then drops each waypoint that it can do without and stay clear.

use super::layers::{Layers, Link, Passage};
use crate::scene::geometry::{Area, Curve, Point, point};

/// From a line to its own label.
pub(super) const BESIDE: f64 = 2.0;

/// From a line to other labels, so that none seems to be its own. Nodes get half of this.
const CLEARANCE: f64 = 7.5;

/// Between the ends of two edges on one node.
pub(super) const PORT_SPACING: f64 = 6.5;

/// Edges leave within this angle of the x axis, which keeps the rest for loops and start arrows.
const WIDEST_ANGLE: f64 = 1.0;

const LEVEL: Point = point(1.0, 0.0);

/// An edge ends on the outlines of its own nodes, which must not count as entering them.
const OWN_NODE_MARGIN: f64 = -0.2;
/// An edge may come close to its own label, but not touch it.
const OWN_LABEL_MARGIN: f64 = 0.7;
/// An edge bends early, so it leaves this much more steeply than its chord.
const STEEPENING: f64 = 1.3;
/// A curve is tested at points this far apart, too close for a label to slip between them.
const PROBE_STEP: f64 = 1.5;
/// So many of those points share one search for the obstacles near them.
const PROBES_TOGETHER: usize = 64;
/// The shares of its smoothest slope that a waypoint tries, until the route is clear.
const TILTS: [f64; 3] = [1.0, 0.5, 0.25];
/// With both headings given, each control point lies this share of the run from its end. A little
/// more than a third keeps the ends straight for longer.
const HANDLE: f64 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub area: Area,
    pub round: bool,
}

impl Outline {
    /// The point of the outline at `angle` from the x axis, were the outline as high as wide.
    pub fn at(self, angle: f64) -> Point {
        let (sin, cos) = angle.sin_cos();
        let reach = if self.round { 1.0 } else { sin.abs().max(cos.abs()).recip() };
        self.area.centre + point(cos * self.area.half.x, sin * self.area.half.y) * reach
    }

    pub fn contains(self, it: Point, margin: f64) -> bool {
        let (area, offset) = (self.area.grown(margin), it - self.area.centre);
        area.contains(it)
            && (!self.round || (offset.x / area.half.x).hypot(offset.y / area.half.y) < 1.0)
    }
}

pub(super) struct Route {
    pub curves: Vec<Curve>,
    pub label: Area,
    /// Whether the label is at a greater y than the line.
    pub label_after: bool,
}

#[derive(Clone, Copy)]
struct Waypoint {
    at: Point,
    /// `None` at an end that may point wherever its curve leads.
    heading: Option<Point>,
    /// The waypoint beside the label, which is never dropped.
    pinned: bool,
}

/// A route for each link. `marks` are other things to keep clear of.
pub(super) fn routes(
    layers: &Layers,
    links: &[Link],
    outlines: &[Outline],
    marks: &[Area],
) -> Vec<Route> {
    let mut routes = Vec::new();
    let mut crossings = Vec::new();
    for (link, passage) in links.iter().zip(&layers.links) {
        let ends = [link.from, link.to].map(|node| outlines[node].area.centre);
        let (route, points) = beside_label(passage, ends);
        routes.push(route);
        crossings.push(points);
    }
    let ports = ports(links, &crossings, outlines);
    let labels = routes.iter().map(|route| route.label).chain(marks.iter().copied());
    let obstacles: Vec<Outline> =
        outlines.iter().copied().chain(labels.map(|area| Outline { area, round: false })).collect();
    for (index, (link, route)) in links.iter().zip(&mut routes).enumerate() {
        let waypoints = safe_waypoints(layers, link, ports[index], &crossings[index], route.label);
        let extent = Area::around(waypoints.iter().map(|it| it.at)).grown(2.0 * CLEARANCE);
        let margin = |obstacle: usize| match obstacle {
            _ if obstacle == link.from || obstacle == link.to => OWN_NODE_MARGIN,
            _ if obstacle == outlines.len() + index => OWN_LABEL_MARGIN,
            _ if obstacle < outlines.len() => CLEARANCE / 2.0,
            _ => CLEARANCE,
        };
        let near = obstacles.iter().enumerate().filter(|(_, it)| it.area.overlaps(extent));
        let near: Vec<(Outline, f64)> = near.map(|(index, it)| (*it, margin(index))).collect();
        route.curves = relaxed(waypoints, &near);
    }
    routes
}

/// Puts the label on the outside of the bend, and the line along the other edge of their room.
fn beside_label(passage: &Passage, [from, to]: [Point; 2]) -> (Route, Vec<Point>) {
    let Area { centre, half } = passage.label;
    let chord = from.y + (to.y - from.y) * (centre.x - from.x) / (to.x - from.x);
    let label_after = centre.y > chord + 1.0;
    let side = point(0.0, if label_after { 1.0 } else { -1.0 });
    let label =
        Area { centre: centre + side * (BESIDE / 2.0), half: half - point(0.0, BESIDE / 2.0) };
    let moved =
        |it: &Point| if (it.x - centre.x).abs() < 1.0 { centre - side * half.y } else { *it };
    (
        Route { curves: Vec::new(), label, label_after },
        passage.crossings.iter().map(moved).collect(),
    )
}

/// Where each link leaves and arrives: facing its next crossing, and apart from its neighbours.
fn ports(links: &[Link], crossings: &[Vec<Point>], outlines: &[Outline]) -> Vec<[Point; 2]> {
    let mut sides = vec![[Vec::new(), Vec::new()]; outlines.len()];
    for (index, (link, points)) in links.iter().zip(crossings).enumerate() {
        for (end, (node, next)) in
            [(link.from, points.first()), (link.to, points.last())].into_iter().enumerate()
        {
            let Area { centre, half } = outlines[node].area;
            let offset = next.map_or(LEVEL, |next| *next - centre);
            let angle = (STEEPENING * offset.y / half.y).atan2(offset.x.abs() / half.x);
            sides[node][end].push((angle, index));
        }
    }
    let mut ports = vec![[Point::default(); 2]; links.len()];
    for (outline, sides) in outlines.iter().zip(&mut sides) {
        for (end, side) in sides.iter_mut().enumerate() {
            side.sort_by(|a, b| a.0.total_cmp(&b.0));
            let wanted: Vec<f64> = side.iter().map(|it| it.0).collect();
            let angles = spread(&wanted, PORT_SPACING / outline.area.half.y);
            for (angle, (_, link)) in angles.into_iter().zip(side) {
                ports[*link][end] =
                    outline.at(if end == 0 { angle } else { std::f64::consts::PI - angle });
            }
        }
    }
    ports
}

/// Angles near the ascending `wanted`, `step` apart where there is room for that.
fn spread(wanted: &[f64], step: f64) -> Vec<f64> {
    let step = step.min(2.0 * WIDEST_ANGLE / wanted.len() as f64);
    let pushed = |angles: &mut dyn Iterator<Item = f64>| -> Vec<f64> {
        let mut least = -WIDEST_ANGLE;
        let place = |(index, angle): (usize, f64)| {
            let angle =
                angle.max(least).min(WIDEST_ANGLE - step * (wanted.len() - 1 - index) as f64);
            least = angle + step;
            angle
        };
        angles.enumerate().map(place).collect()
    };
    let upwards = pushed(&mut wanted.iter().copied());
    let downwards = pushed(&mut wanted.iter().rev().map(|angle| -angle));
    upwards.iter().zip(downwards.iter().rev()).map(|(up, down)| (up - down) / 2.0).collect()
}

fn safe_waypoints(
    layers: &Layers,
    link: &Link,
    [from, to]: [Point; 2],
    crossings: &[Point],
    label: Area,
) -> Vec<Waypoint> {
    let level = |x: f64, y: f64, pinned| Waypoint { at: point(x, y), heading: Some(LEVEL), pinned };
    let end = |at| Waypoint { at, heading: None, pinned: true };
    let [first, last] = [link.from, link.to].map(|node| layers.nodes[node].centre.x);
    let mut waypoints = vec![end(from), level(first + layers.reach(first) + 1.0, from.y, false)];
    for &Point { x, y } in crossings {
        let reach = layers.reach(x) + 1.0;
        waypoints.push(level(x - reach, y, false));
        waypoints.extend(((x - label.centre.x).abs() < 1.0).then(|| level(x, y, true)));
        waypoints.push(level(x + reach, y, false));
    }
    waypoints.extend([level(last - layers.reach(last) - 1.0, to.y, false), end(to)]);
    waypoints
}

/// The curves through as few of `waypoints` as keep them out of `obstacles` and their margins.
fn relaxed(mut waypoints: Vec<Waypoint>, obstacles: &[(Outline, f64)]) -> Vec<Curve> {
    let clear = |from: Waypoint, to: Waypoint| {
        let samples: Vec<Point> = curve(from, to).samples(PROBE_STEP).collect();
        !samples.chunks(PROBES_TOGETHER).any(|points| {
            let extent = Area::around(points.iter().copied()).grown(CLEARANCE);
            let mut near = obstacles.iter().filter(|it| it.0.area.overlaps(extent));
            near.any(|(outline, margin)| points.iter().any(|it| outline.contains(*it, *margin)))
        })
    };
    // Passing over every other waypoint in a round keeps the two halves of a route alike.
    let mut count = usize::MAX;
    while waypoints.len() < count {
        count = waypoints.len();
        let mut at = 1;
        while at + 1 < waypoints.len() {
            if !waypoints[at].pinned && clear(waypoints[at - 1], waypoints[at + 1]) {
                waypoints.remove(at);
            }
            at += 1;
        }
    }
    for at in 1..waypoints.len() - 1 {
        let [before, here, after] = [waypoints[at - 1], waypoints[at], waypoints[at + 1]];
        let [into, onward] = [here.at - before.at, after.at - here.at].map(|it| it.y / it.x);
        // The harmonic mean of the slopes makes no curve overshoot.
        let slope = if into * onward > 0.0 { 2.0 * into * onward / (into + onward) } else { 0.0 };
        let tilted = TILTS.map(|part| Waypoint { heading: Some(point(1.0, slope * part)), ..here });
        let best = tilted.into_iter().find(|it| clear(before, *it) && clear(*it, after));
        waypoints[at] = best.unwrap_or(here);
    }
    waypoints.windows(2).map(|pair| curve(pair[0], pair[1])).collect()
}

/// A curve that is a parabola if one end is free. Headings have an x of 1.
fn curve(from: Waypoint, to: Waypoint) -> Curve {
    let run = to.at.x - from.at.x;
    let parabola = |corner: Point| [from.at, to.at].map(|end| end + (corner - end) * (2.0 / 3.0));
    let [first, second] = match (from.heading, to.heading) {
        (Some(out), Some(into)) => [from.at + out * (HANDLE * run), to.at - into * (HANDLE * run)],
        (Some(out), None) => parabola(from.at + out * (0.5 * run)),
        (None, Some(into)) => parabola(to.at - into * (0.5 * run)),
        (None, None) => return Curve::straight(from.at, to.at),
    };
    Curve([from.at, first, second, to.at])
}
