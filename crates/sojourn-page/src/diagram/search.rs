//! Choosing a layout: on a grid or in layers, which way those run, and which nodes come first.

use std::collections::VecDeque;

use sojourn_source::{Cause, Error, Result};

use super::drawing::Direction::{self, Downwards, Rightwards};
use super::graph::Diagram;
use super::grid;
use super::layers::Link;
use crate::latex::FIGURE;
use crate::scene::geometry::{Area, Point};
use crate::scene::{Scene, Shape};

/// With more nodes or edges, nothing could be read on a page.
const MOST_NODES: usize = 300;
const MOST_EDGES: usize = 900;

/// With more nodes or edges, annealing finds no good places on a grid in the time that it has.
const MOST_NODES_ON_GRID: usize = 30;
const MOST_EDGES_ON_GRID: usize = 80;

/// The bound on [`work`] over all attempts together. Unlike a bound on time, it gives the same
/// picture on every machine.
const MOST_WORK: usize = 2500;

/// A crossing of two edges is as bad as this much more length, in points.
const CROSSING: f64 = 90.0;

/// Readers expect a diagram to run as text does.
const RIGHTWARDS_DISCOUNT: f64 = 0.85;
/// Each node is tried in the places of this many neighbours, the nearest first.
const ROUNDS: usize = 3;
/// A move must bring the cost below this share, or the natural order of the nodes is kept.
const WORTH_A_MOVE: f64 = 0.98;
/// Chords of this length, in points, follow an edge well enough to measure and cross it.
const CHORD: f64 = 25.0;
/// A graph with more edges has one attempt or few, which is not worth a count of crossings.
const MOST_CROSSED: usize = 150;
/// Of two layouts that fit, the flatter leaves more of the page to the text.
const HEIGHT_PENALTY: f64 = 0.7;

struct Attempt {
    places: Vec<usize>,
    direction: Direction,
    scene: Scene,
    cost: f64,
}

fn too_large(diagram: &Diagram, why: &str) -> Error {
    let (nodes, edges) = (diagram.nodes.len(), diagram.edges.len());
    Cause::TooLarge
        .error(format!("a diagram of {nodes} nodes and {edges} edges is {why}"))
        .help("write it as a `.dot` file, which has no limit, and lay that out with Graphviz")
}

/// On a grid if a node is pinned, or if the graph is small and comes out clean. Layers always do.
pub(super) fn best_layout(diagram: &Diagram) -> Result<Scene> {
    let (nodes, edges) = (diagram.nodes.len(), diagram.edges.len());
    if nodes > MOST_NODES || edges > MOST_EDGES {
        let why = format!("past the limit of {MOST_NODES} nodes or {MOST_EDGES} edges");
        return Err(too_large(diagram, &why));
    }
    let is_pinned = !diagram.pins.is_empty();
    let is_small = nodes <= MOST_NODES_ON_GRID && edges <= MOST_EDGES_ON_GRID;
    match (is_pinned || is_small).then(|| grid::draw(diagram)) {
        Some(drawing) if is_pinned || drawing.collisions == 0 => Ok(drawing.scene),
        _ => in_layers(diagram),
    }
}

/// Starts from two searches of the graph, then moves one node at a time and keeps what helps.
pub(super) fn in_layers(diagram: &Diagram) -> Result<Scene> {
    let nodes = diagram.nodes.len();
    let mut successors = vec![Vec::new(); nodes];
    diagram.edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
    let mut roots: Vec<usize> = (0..nodes).collect();
    roots.sort_by_key(|&node| !diagram.nodes[node].start);

    let mut budget = MOST_WORK;
    let mut attempt = |places: Vec<usize>, direction| {
        budget = budget.checked_sub(work(&places, &diagram.links(&places, direction)))?;
        let scene = diagram.layout(&places, direction);
        let cost = cost(&scene) * if direction == Rightwards { RIGHTWARDS_DISCOUNT } else { 1.0 };
        Some(Attempt { cost, places, direction, scene })
    };
    let orders = [breadth_first, depth_first].map(|search| search(&successors, &roots));
    let seeds =
        [Rightwards, Downwards].into_iter().flat_map(|it| orders.clone().map(|order| (order, it)));
    let seeds = seeds.filter_map(|(places, direction)| attempt(places, direction));
    let best = seeds.min_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut best = best.ok_or_else(|| too_large(diagram, "too tangled to lay out"))?;

    let mut neighbours = successors;
    diagram.edges.iter().for_each(|edge| neighbours[edge.to].push(edge.from));
    for round in 0..neighbours.iter().map(Vec::len).max().unwrap_or(0).min(ROUNDS) {
        for (node, neighbours) in neighbours.iter().enumerate() {
            let mut others: Vec<usize> = neighbours.iter().map(|it| best.places[*it]).collect();
            let place = best.places[node];
            // The start stays in front.
            others.retain(|other| *other != place && *other > 0 && place > 0);
            others.sort_by_key(|other| (other.abs_diff(place), *other));
            others.dedup();
            let Some(&other) = others.get(round) else { continue };
            let next = attempt(moved(&best.places, place, other), best.direction);
            best = next.filter(|next| next.cost < WORTH_A_MOVE * best.cost).unwrap_or(best);
        }
    }
    Ok(best.scene)
}

/// `places`, with the node at `from` put at `to` and those in between moved up.
fn moved(places: &[usize], from: usize, to: usize) -> Vec<usize> {
    let moved = |&place: &usize| match place {
        _ if place == from => to,
        _ if (from..=to).contains(&place) => place - 1,
        _ if (to..=from).contains(&place) => place + 1,
        _ => place,
    };
    places.iter().map(moved).collect()
}

/// How hard a layout is to read: by the length of its edges, their crossings, and how much it
/// must shrink to fit a page.
fn cost(scene: &Scene) -> f64 {
    let lines = scene.shapes.iter().filter_map(|shape| match shape {
        Shape::Arrow(curves) => Some(curves.iter().flat_map(|it| it.samples(CHORD)).collect()),
        _ => None,
    });
    let lines: Vec<(Area, Vec<Point>)> =
        lines.map(|it: Vec<Point>| (Area::around(it.clone()).grown(1.0), it)).collect();
    let mut total = 0.0;
    for (index, (area, line)) in lines.iter().enumerate() {
        total += line.windows(2).map(|it| (it[1] - it[0]).length()).sum::<f64>();
        for (_, other) in
            lines[..index].iter().filter(|it| lines.len() <= MOST_CROSSED && it.0.overlaps(*area))
        {
            let pairs = line.windows(2).flat_map(|a| other.windows(2).map(move |b| (a, b)));
            total +=
                CROSSING * pairs.filter(|(a, b)| separates(a, b) && separates(b, a)).count() as f64;
        }
    }
    let size = scene.frame().half * 2.0;
    let shrinking = (size.x / FIGURE.x).max(size.y / FIGURE.y).max(1.0);
    total * shrinking.powi(2) * (1.0 + HEIGHT_PENALTY * size.y / FIGURE.y)
}

/// Whether the line through the two points of `line` has the two `points` on different sides.
fn separates(line: &[Point], points: &[Point]) -> bool {
    let along = line[1] - line[0];
    let side = |it: Point| along.cross(it - line[0]);
    side(points[0]) * side(points[1]) < 0.0
}

/// Each node's place in a breadth-first search, from `roots` in turn. This gives few layers.
fn breadth_first(successors: &[Vec<usize>], roots: &[usize]) -> Vec<usize> {
    let mut places = vec![usize::MAX; successors.len()];
    let mut count = 0;
    for &root in roots {
        let mut queue = VecDeque::from([root]);
        while let Some(node) = queue.pop_front() {
            if places[node] == usize::MAX {
                places[node] = count;
                count += 1;
                queue.extend(&successors[node]);
            }
        }
    }
    places
}

/// Each node's place in reverse postorder, in which only edges that close a loop point backwards.
fn depth_first(successors: &[Vec<usize>], roots: &[usize]) -> Vec<usize> {
    let mut unseen: Vec<_> = successors.iter().map(|it| Some(it.iter())).collect();
    let mut places = vec![0; successors.len()];
    let mut left = successors.len();
    for &root in roots {
        let mut stack = Vec::from_iter(unseen[root].take().map(|rest| (root, rest)));
        while let Some((node, rest)) = stack.last_mut() {
            if let Some(&next) = rest.next() {
                stack.extend(unseen[next].take().map(|rest| (next, rest)));
            } else {
                left -= 1;
                places[*node] = left;
                stack.pop();
            }
        }
    }
    places
}

/// About how many layers `links` cross in all, which is what the work of a layout grows with.
fn work(places: &[usize], links: &[Link]) -> usize {
    let mut links = links.to_vec();
    links.sort_by_key(|link| places[link.from]);
    let mut layers = vec![0; places.len()];
    for link in &links {
        layers[link.to] = layers[link.to].max(layers[link.from] + 1);
    }
    links.iter().map(|link| layers[link.to] - layers[link.from]).sum()
}
