//! The geometry of layouts.

use sojourn_source::ErrorKind;

use super::search::{best_layout, in_layers};
use super::{Diagram, Node};
use crate::Math;
use crate::scene::Shape;
use crate::scene::geometry::{Area, Point};

/// A graph with self-loops, parallel and opposite edges, and often several components.
fn random(seed: u64) -> Diagram {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut diagram = Diagram::new(format!("seed {seed}"));
    let names: Vec<String> = (0..random.usize(1..12))
        .map(|it| format!("{}{it}", "W".repeat(random.usize(..3).pow(3))))
        .collect();
    for name in &names {
        let node = if random.bool() { Node::up(name) } else { Node::down(name) };
        diagram.node(node.start(random.u8(..6) == 0).regenerative(random.bool()));
    }
    for _ in 0..random.usize(..3 * names.len()) {
        let [from, to] = [(); 2].map(|()| &names[random.usize(..names.len())]);
        let terms = 1 + random.usize(..3).pow(2);
        let label = Math::new(vec!["mu1"; terms].join(" + "), vec![r"\mu_1"; terms].join(" + "));
        diagram.edge(from, to, label);
    }
    diagram
}

/// 1 on the outline of a node, and less inside it.
fn depth((area, round): (Area, bool), it: Point) -> f64 {
    let (x, y) = ((it.x - area.centre.x) / area.half.x, (it.y - area.centre.y) / area.half.y);
    if round { x.hypot(y) } else { x.abs().max(y.abs()) }
}

#[test]
fn nothing_overlaps_and_every_edge_joins_its_nodes() {
    for (diagram, layout) in (0..60).map(random).zip([best_layout, in_layers].into_iter().cycle()) {
        let (scene, seed) = (layout(&diagram).unwrap(), &diagram.title);
        scene.assert_texts_apart();
        let outline = |shape: &Shape| match shape {
            Shape::Ellipse(area, _) => Some((*area, true)),
            Shape::Rectangle(area, _) => Some((*area, false)),
            _ => None,
        };
        let nodes: Vec<(Area, bool)> = scene.shapes.iter().filter_map(outline).collect();
        let texts: Vec<Area> = scene.texts().map(|text| text.area()).collect();
        for (area, _) in &nodes {
            assert_eq!(nodes.iter().filter(|it| it.0.overlaps(*area)).count(), 1, "{seed}");
            assert_eq!(texts.iter().filter(|it| it.overlaps(*area)).count(), 1, "{seed}");
        }
        let mut joined = Vec::new();
        for shape in &scene.shapes {
            let Shape::Arrow(curves) = shape else { continue };
            let points: Vec<Point> = curves.iter().flat_map(|it| it.samples(0.5)).collect();
            for &it in &points {
                assert!(nodes.iter().all(|node| depth(*node, it) > 0.95), "{seed}: through a node");
                assert!(!texts.iter().any(|text| text.contains(it)), "{seed}: through a label");
            }
            let node_at = |it: Point| nodes.iter().position(|node| depth(*node, it) < 1.001);
            joined.extend(node_at(points[0]).zip(node_at(points[points.len() - 1])));
        }
        let mut expected: Vec<_> = diagram.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        expected.sort_unstable();
        expected.dedup_by(|a, b| a == b && a.0 == a.1);
        joined.sort_unstable();
        assert_eq!(joined, expected, "{seed}");
    }
}

fn centres(diagram: &Diagram) -> Vec<Point> {
    let shapes = best_layout(diagram).unwrap().shapes.into_iter();
    shapes
        .filter_map(|it| if let Shape::Ellipse(area, _) = it { Some(area.centre) } else { None })
        .collect()
}

fn ring(count: usize) -> Diagram {
    let mut diagram = Diagram::new("");
    for node in 0..count {
        diagram.edge(&node.to_string(), &((node + 1) % count).to_string(), Math::plain("a"));
    }
    diagram
}

#[test]
fn pinned_nodes_keep_their_arrangement_and_the_others_keep_clear() {
    let mut diagram = ring(5);
    diagram.pin("0", 3.0, 0.0).pin("1", 0.0, 0.0).pin("2", 1.0, 2.0).pin("3", f64::NAN, 0.0);
    let at = centres(&diagram);
    assert!(at[0].y == at[1].y && at[2].y > at[1].y);
    assert!(((at[0].x - at[1].x) / (at[2].x - at[1].x) - 3.0).abs() < 1e-9);
    assert!((0..5).all(|one| (0..one).all(|other| (at[one] - at[other]).length() > 60.0)));
    assert!(diagram.to_dot().contains(r#"pos="1,-2!""#));
}

#[test]
fn a_ring_is_drawn_with_short_edges() {
    let at = centres(&ring(8));
    assert!((0..8).all(|node| (at[node] - at[(node + 1) % 8]).length() < 80.0), "{at:?}");
}

#[test]
fn a_key_gives_the_names_that_symbols_hide() {
    let svg = |name: &str| {
        let node = Node::up(name).symbol(Math::new("S0", "S_{0}"));
        Diagram::new("").node(node).to_svg().unwrap()
    };
    assert!(svg("both work").contains(">both work<"));
    assert_eq!(svg("s0").matches(">S<").count(), 1);
}

#[test]
fn the_same_diagram_gives_the_same_bytes() {
    for seed in 0..4 {
        assert_eq!(random(seed).to_svg().unwrap(), random(seed).to_svg().unwrap());
    }
}

#[test]
fn large_and_tangled_diagrams_are_sent_to_dot() {
    let (mut large, mut tangled) = (Diagram::new(""), Diagram::new(""));
    for node in 0..1000 {
        large.edge(&node.to_string(), &(node + 1).to_string(), Math::plain("a"));
    }
    for pair in 0..30 * 30 {
        tangled.edge(&(pair / 30).to_string(), &(pair % 30).to_string(), Math::plain("a"));
    }
    for diagram in [large, tangled] {
        let error = diagram.to_svg().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.hint().unwrap().contains(".dot"));
        assert_eq!(diagram.to_dot().matches("->").count(), diagram.edges.len());
    }
}
