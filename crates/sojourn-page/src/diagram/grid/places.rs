//! Placing nodes on a grid, by simulated annealing (Davidson and Harel 1996).
//!
//! Lengths are in steps of the grid, and costs in units of a link one step long. Nodes stand on
//! whole and half steps. The seed and the work are fixed, so the same graph gets the same places.

use fastrand::Rng;

use crate::diagram::Diagram;
use crate::scene::geometry::{Area, Point, point};

/// Of two nodes less than a step apart.
const COLLISION: f64 = 100.0;
/// Of a crossing at a right angle. A shallow one costs up to twice as much.
const CROSSING: f64 = 3.0;
/// Of a link through the centre of a foreign node, falling to nothing at [`CLEAR_OF_NODE`].
const THROUGH_NODE: f64 = 16.0;
const CLEAR_OF_NODE: f64 = 0.48;
/// Of two links that leave a node along one line, falling to nothing at [`OPEN_ANGLE`].
const BUNDLE: f64 = 8.0;
/// The cosine of 32°.
const OPEN_ANGLE: f64 = 0.85;
/// Of a link that is neither level nor upright.
const SLANT: f64 = 0.3;
/// Of each row, since a flat figure leaves more of the page to the text.
const ROW: f64 = 0.5;
/// Of each column past those that fit the page.
const OVERHANG: f64 = 12.0;
/// Of each step from the left edge to the start, where a reader begins.
const LATE_START: f64 = 0.6;

/// The temperatures at which the runs begin. The first only mends the order of the model.
const HEATS: [f64; 5] = [0.3, 4.0, 4.0, 4.0, 4.0];
/// At this temperature hardly any move for the worse is taken.
const COLD: f64 = 0.12;
/// A run makes so many moves for each pair of nodes.
const MOVES_PER_PAIR: usize = 200;
/// But it compares no more pairs of links and nodes than this.
const MOST_WORK: usize = 9_000_000;
/// A node jumps up to this many half steps from where it, or a neighbour, is.
const REACH: i32 = 3;

struct Graph {
    /// Each pair of nodes that an edge joins, once.
    links: Vec<[usize; 2]>,
    neighbours: Vec<Vec<usize>>,
    /// For each two nodes, how many edges join them.
    edges: Vec<Vec<f64>>,
    start: Option<usize>,
    /// How many steps fit across a page.
    columns: f64,
}

/// The place of each node, and how many links then cross. Pinned nodes keep their arrangement.
pub(super) fn of(diagram: &Diagram, columns: f64) -> (Vec<Point>, usize) {
    let pins = scaled_pins(diagram);
    let graph = Graph::new(diagram, columns);
    let first = in_rows(&pins, columns);
    let free: Vec<usize> = (0..pins.len()).filter(|&node| pins[node].is_none()).collect();
    let mut random = Rng::with_seed(0);
    let runs = HEATS.map(|heat| graph.anneal(first.clone(), &free, heat, &mut random));
    let best = runs.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(first, |best| best.0);
    let links: Vec<[Point; 2]> = graph.links.iter().map(|link| link.map(|end| best[end])).collect();
    let pairs = (0..links.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    let crossings = pairs.filter(|&(one, other)| crossing(links[one], links[other]) > 0.0).count();
    (best, crossings)
}

/// The pins, with the nearest two a step apart. Where other nodes need the room between them, they
/// are not moved closer.
fn scaled_pins(diagram: &Diagram) -> Vec<Option<Point>> {
    let pins: Vec<Point> = diagram.pins.values().copied().collect();
    let gaps = (0..pins.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    let gaps = gaps.map(|(one, other)| (pins[one] - pins[other]).length());
    let nearest = gaps.filter(|gap| gap.is_normal()).reduce(f64::min).unwrap_or(1.0);
    let step = if pins.len() == diagram.nodes.len() { nearest } else { nearest.min(1.0) };
    let scaled = |node| diagram.pins.get(&node).map(|pin| *pin * step.recip());
    (0..diagram.nodes.len()).map(scaled).collect()
}

/// The free nodes in their order, to and fro in rows under the pinned ones.
fn in_rows(pins: &[Option<Point>], columns: f64) -> Vec<Point> {
    let [low, high] = Area::around(pins.iter().flatten().copied()).corners();
    let (length, mut count) = (columns as usize + 1, 0);
    let mut next = || {
        let (row, along) = (count / length, count % length);
        let column = if row % 2 == 0 { along } else { length - 1 - along };
        count += 1;
        point(low.x + column as f64, high.y + 1.0 + row as f64)
    };
    pins.iter().map(|pin| pin.unwrap_or_else(&mut next)).collect()
}

impl Graph {
    fn new(diagram: &Diagram, columns: f64) -> Self {
        let ends = diagram.proper_edges().map(|it| [it.from.min(it.to), it.from.max(it.to)]);
        let mut links: Vec<[usize; 2]> = ends.collect();
        let mut edges = vec![vec![0.0; diagram.nodes.len()]; diagram.nodes.len()];
        for &[one, other] in &links {
            edges[one][other] += 1.0;
            edges[other][one] += 1.0;
        }
        links.sort_unstable();
        links.dedup();
        let mut neighbours = vec![Vec::new(); diagram.nodes.len()];
        for &[one, other] in &links {
            neighbours[one].push(other);
            neighbours[other].push(one);
        }
        Self {
            links,
            neighbours,
            edges,
            start: diagram.nodes.iter().position(|it| it.start),
            columns,
        }
    }

    /// The best places that a run meets, and their cost relative to that of `places`.
    fn anneal(
        &self,
        mut places: Vec<Point>,
        free: &[usize],
        heat: f64,
        random: &mut Rng,
    ) -> (Vec<Point>, f64) {
        let (nodes, links) = (places.len(), self.links.len());
        let work_of_move = (1 + 2 * links / nodes.max(1)) * (links + nodes + 1);
        let moves = (MOVES_PER_PAIR * nodes * free.len()).min(MOST_WORK / work_of_move);
        let pick =
            |random: &mut Rng, among: &[usize]| among[random.u32(..among.len() as u32) as usize];
        let (mut cost, mut best) = (0.0, (places.clone(), 0.0));
        for done in 0..moves {
            let node = pick(random, free);
            let near = &self.neighbours[node];
            let anchor = if near.is_empty() || random.bool() { node } else { pick(random, near) };
            let [x, y] = [(); 2].map(|()| f64::from(random.i32(-REACH..=REACH)) / 2.0);
            let (from, to) = (places[node], places[anchor] + point(x, y));
            let crowding = (0..nodes).filter(|&it| it != node && collide(places[it], to));
            let (from, to, displaced) = match crowding.collect::<Vec<_>>()[..] {
                [] => (from, to, None),
                [other] if free.contains(&other) => (from, places[other], Some(other)),
                _ => continue,
            };
            let mut change = self.shift(&mut places, node, to);
            change += displaced.map_or(0.0, |other| self.shift(&mut places, other, from));
            let temperature = heat * (COLD / heat).powf(done as f64 / moves as f64);
            if change < -temperature * random.f64().ln() {
                cost += change;
                if cost < best.1 - f64::from(f32::EPSILON) {
                    best = (places.clone(), cost);
                }
            } else {
                places[node] = from;
                displaced.into_iter().for_each(|other| places[other] = to);
            }
        }
        best
    }

    /// Moves `node`, and gives the change in cost.
    fn shift(&self, places: &mut [Point], node: usize, to: Point) -> f64 {
        let before = self.cost_at(places, node);
        places[node] = to;
        self.cost_at(places, node) - before
    }

    /// All the terms of the cost that depend on where `node` is.
    fn cost_at(&self, places: &[Point], node: usize) -> f64 {
        let here = places[node];
        let mut cost = self.cost_of_frame(places);
        cost += COLLISION * places.iter().filter(|it| collide(**it, here)).count() as f64;
        for (index, &end) in self.neighbours[node].iter().enumerate() {
            let (there, along) = (places[end], places[end] - here);
            let length = along.dot(along).sqrt();
            cost += length * length.sqrt() + if along.x * along.y == 0.0 { 0.0 } else { SLANT };
            for (other, &place) in places.iter().enumerate() {
                if other != node && other != end {
                    cost += grazing(place, [here, there]);
                }
            }
            for &other in &self.neighbours[node][..index] {
                cost += bundling(along, places[other] - here);
            }
            for &other in self.neighbours[end].iter().filter(|it| **it != node) {
                cost += bundling(here - there, places[other] - there);
            }
        }
        for &[one, other] in self.links.iter().filter(|it| it[0] != node && it[1] != node) {
            let link = [places[one], places[other]];
            cost += grazing(here, link);
            for &end in &self.neighbours[node] {
                if end != one && end != other {
                    let arrows = self.edges[node][end] * self.edges[one][other];
                    cost += arrows * crossing([here, places[end]], link);
                }
            }
        }
        cost
    }

    fn cost_of_frame(&self, places: &[Point]) -> f64 {
        let frame = Area::around(places.iter().copied());
        let start = self.start.map_or(0.0, |start| places[start].x - frame.corners()[0].x);
        let overhang = (2.0 * frame.half.x - self.columns).max(0.0);
        ROW * 2.0 * frame.half.y + OVERHANG * overhang + LATE_START * start
    }
}

fn collide(one: Point, other: Point) -> bool {
    (one - other).dot(one - other) < 0.99
}

/// The cost of a link that passes close to the node at `place`.
fn grazing(place: Point, [from, to]: [Point; 2]) -> f64 {
    let (along, offset) = (to - from, place - from);
    let (reach, square) = (along.dot(offset), along.dot(along));
    if reach <= 0.0 || reach >= square {
        return 0.0;
    }
    THROUGH_NODE * (1.0 - along.cross(offset).abs() / square.sqrt() / CLEAR_OF_NODE).max(0.0)
}

fn cosine(one: Point, other: Point) -> f64 {
    one.dot(other) / (one.dot(one) * other.dot(other)).sqrt().max(f64::EPSILON)
}

/// The cost of two links that leave one node in these directions.
fn bundling(one: Point, other: Point) -> f64 {
    BUNDLE * ((cosine(one, other) - OPEN_ANGLE).max(0.0) / (1.0 - OPEN_ANGLE)).powi(2)
}

fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> f64 {
    let (one, other) = (b - a, d - c);
    let crosses =
        one.cross(c - a) * one.cross(d - a) < 0.0 && other.cross(a - c) * other.cross(b - c) < 0.0;
    if crosses { CROSSING * (1.0 + cosine(one, other).powi(2)) } else { 0.0 }
}
