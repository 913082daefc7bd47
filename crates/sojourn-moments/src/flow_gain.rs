//! The gain of a flow graph: by Mason's formula where that is short, else by elimination.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, Name, Quantity};
use sojourn_graph::{FlowGraph, Method, Setup, Symbolic};
use sojourn_mason::{Derivation, Equations, Rows};
use sojourn_source::{Cause, Error, Limit, Limits, Result};

use crate::paper::{self, Purpose, RowSums};
use crate::{Indices, Style};

/// With more loops, sets and paths than this, elimination gives the shorter formula.
const MOST_FOR_MASON: usize = 60;
/// A component of this many nodes is not eliminated again only to improve a message.
const LARGEST_SEARCHED: usize = 500;
/// So many nodes fit in a message, and are enough to find the loop by.
const MOST_NAMED: usize = 8;

/// The error for a determinant of zero, which points at a loop.
pub(crate) fn singular(flow: &FlowGraph) -> Error {
    let graph = &flow.graph;
    let inside = |nodes: &[_]| {
        nodes
            .iter()
            .flat_map(|&node| graph.edges(node))
            .filter(|edge| nodes.contains(&edge.target()))
            .map(|edge| edge.id())
            .collect_vec()
    };
    let is_singular = |nodes: &Vec<_>| {
        let branches = |&node| {
            graph
                .edges(node)
                .filter_map(|edge| {
                    Some((nodes.iter().position(|&other| other == edge.target())?, *edge.weight()))
                })
                .collect()
        };
        let equations = Equations {
            rows: Rows::General(nodes.iter().map(branches).collect()),
            wanted: 0,
            sides: Vec::new(),
        };
        nodes.len() < LARGEST_SEARCHED
            && matches!(Method::Elimination.solve(equations, &Limits::default()), Ok(None))
    };
    let Some(nodes) = kosaraju_scc(graph).into_iter().find(is_singular) else {
        return Cause::Undefined.error("the determinant of the graph is zero, so it has no gain");
    };
    let names =
        nodes.iter().sorted().take(MOST_NAMED).map(|&node| format!("`{}`", graph[node])).join(", ");
    let error = Cause::Undefined.error(format!(
        "the determinant of the graph is zero, so it has no gain: the loops through {names} return all of the signal"
    ));
    inside(&nodes)
        .into_iter()
        .max()
        .and_then(|edge| flow.spans.get(edge.index()))
        .iter()
        .fold(error, |error, span| error.at(span))
}

/// Every loop, set of loops and path of `flow`, within the limit on them.
pub fn derivation(flow: &FlowGraph, limits: &Limits) -> Result<Derivation<Expr>> {
    sojourn_source::progress::begin("listing loops");
    let too_long = |_| {
        limits
            .exceeded(Limit::Loops)
            .help("`sojourn solve` needs no list of loops, since it turns to elimination")
    };
    Derivation::new(
        &Symbolic::default(),
        &flow.graph,
        flow.source,
        flow.sink,
        limits.get(Limit::Loops),
    )
    .map_err(too_long)
}

/// The gain in the papers' form, if the sink has no way out.
fn by_cofactors(whole: &FlowGraph, setup: &Setup) -> Result<Expr> {
    let (flow, indices) = (whole.trimmed(), Indices::new(whole.graph.node_weights()));
    let (graph, sink) = (&flow.graph, flow.sink);
    let nodes = graph.node_indices().filter(|&node| node != sink).collect_vec();
    let row_of = |node| nodes.binary_search(&node).ok();
    let wanted = row_of(flow.source).filter(|_| graph.edges(sink).next().is_none());
    let wanted = wanted.ok_or_else(|| Cause::Unsupported.error("the sink has a way out"))?;
    let positions: FxHashMap<&String, usize> = whole.graph.node_weights().zip(0..).collect();
    let position = |node: NodeIndex| positions[&graph[node]];
    let is_taken = |from: NodeIndex, to: NodeIndex| {
        let name = Name::new(&indices.pair("q", position(from), position(to)));
        setup.definitions().vocabulary().contains(name)
    };
    let has_own_q = graph.edge_references().any(|it| is_taken(it.source(), it.target()));
    let stem = if has_own_q { "w" } else { "q" };
    let exits = |&node: &NodeIndex| {
        graph.edges(node).map(move |edge| (edge.target(), edge.source(), *edge.weight())).map(
            |(to, from, gain)| {
                let name = indices.pair(stem, position(from), position(to));
                (row_of(to), paper::named(gain, &name, Quantity::Gain))
            },
        )
    };
    let onward = |node| exits(node).filter_map(|(row, gain)| Some((row?, gain))).collect();
    let into_sink = |node| exits(node).filter(|it| it.0.is_none()).map(|it| it.1).sum();
    let equations = Equations {
        rows: Rows::General(nodes.iter().map(onward).collect()),
        wanted,
        sides: vec![nodes.iter().map(into_sink).collect_vec().into()],
    };
    let name = |stem: &str, row: usize| indices.single(stem, position(nodes[row]));
    Ok(paper::solve(&equations, &RowSums::default(), Purpose::Transform, &name)?.value(0))
}

/// The sink's value for a unit signal put into the source.
pub(crate) fn gain(flow: &FlowGraph, style: Style, setup: &Setup) -> Result<Expr> {
    if let Some(Ok(gain)) = (style == Style::Paper).then(|| by_cofactors(flow, setup)) {
        return Ok(gain);
    }
    let (flow, limits) = (flow.trimmed(), setup.limits());
    let graph = &flow.graph;
    let is_small = style != Style::Expanded && graph.edge_count() <= MOST_FOR_MASON;
    if let Some(Ok(mason)) = is_small.then(|| {
        Derivation::new(&Symbolic::default(), graph, flow.source, flow.sink, MOST_FOR_MASON)
    }) {
        return if mason.determinant.vanishes() {
            Err(singular(&flow))
        } else {
            Ok(mason.numerator / mason.determinant)
        };
    }
    // The unknowns are the gains from each node to the sink.
    let branches =
        |node| graph.edges(node).map(|edge| (edge.target().index(), *edge.weight())).collect();
    let side: Vec<Expr> =
        graph.node_indices().map(|node| i64::from(node == flow.sink).into()).collect();
    let equations = Equations {
        rows: Rows::General(graph.node_indices().map(branches).collect()),
        wanted: flow.source.index(),
        sides: vec![side.into()],
    };
    Ok(style.method().solve(equations, limits)?.ok_or_else(|| singular(&flow))?.value(0))
}
