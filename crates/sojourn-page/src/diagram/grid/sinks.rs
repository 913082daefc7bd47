//! A node that many arrows enter and none leaves may be drawn several times, as an earth is in a
//! circuit, so that those arrows need not cross the figure.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagram::Diagram;

/// With fewer nodes that lead to it, a sink is best drawn once.
const FEWEST_SOURCES: usize = 6;

/// `diagram` with a copy of its busiest sink for each two neighbours that lead there, and that sink.
pub(super) fn repeated(diagram: &Diagram) -> Option<(Diagram, usize)> {
    let sources = |sink: usize| -> BTreeSet<usize> {
        diagram.edges.iter().filter(|edge| edge.to == sink).map(|edge| edge.from).collect()
    };
    let is_free_sink = |node: &usize| {
        !diagram.nodes[*node].start
            && !diagram.pins.contains_key(node)
            && diagram.edges.iter().all(|edge| edge.from != *node)
    };
    let sink = (0..diagram.nodes.len()).filter(is_free_sink).max_by_key(|it| sources(*it).len())?;
    let mut open = Some(sources(sink)).filter(|all| all.len() >= FEWEST_SOURCES)?;
    let (mut repeated, mut copies) = (diagram.clone(), BTreeMap::new());
    while let Some(source) = open.pop_first() {
        let copy = if copies.is_empty() { sink } else { repeated.nodes.len() };
        repeated.nodes.extend((copy != sink).then(|| diagram.nodes[sink].clone()));
        let ends = diagram.edges.iter().flat_map(|it| [(it.from, it.to), (it.to, it.from)]);
        let partner = ends.filter(|it| it.0 == source).find_map(|it| open.take(&it.1));
        copies.extend([Some(source), partner].into_iter().flatten().map(|it| (it, copy)));
    }
    for edge in repeated.edges.iter_mut().filter(|edge| edge.to == sink) {
        edge.to = copies[&edge.from];
    }
    Some((repeated, sink))
}
