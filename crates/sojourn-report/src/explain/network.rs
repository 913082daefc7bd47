//! The flow graphs that Mason's formula is applied to, with their gains by name.

use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use sojourn_algebra::{Expr, Law, Name};
use sojourn_analysis::session::Session;
use sojourn_graph::{DOWN, FlowGraph, Kernel, StateGraph, System};
use sojourn_moments::Indices;
use sojourn_source::Result;

use super::stem::free_stem;

/// A gain with more parts than this makes the products along paths hard to read, so gains get names.
const LARGEST_SHORT_GAIN: usize = 6;
/// A gain with no more parts, such as `-a`, is as short as its name would be.
const LARGEST_BARE_GAIN: usize = 2;

/// A branch of a flow graph that goes by a name.
pub(crate) struct NamedBranch {
    pub name: Name,
    pub ends: [String; 2],
    pub gain: Expr,
}

/// The names q_ij, or others where the model has a q. They follow from the model alone, so a
/// drawing and a derivation agree on them.
pub(super) struct BranchNames<'a> {
    stem: String,
    indices: &'a Indices,
}

impl BranchNames<'_> {
    pub fn of(&self, from: usize, to: usize) -> Name {
        Name::new(&self.indices.pair(&self.stem, from, to))
    }
}

/// `name(s)`.
pub(super) fn in_s(name: Name) -> Expr {
    Law::opaque(name).transform(0, Expr::s())
}

/// What is written for `gain` where it goes by `name`.
pub(super) fn stand_in(name: Name, gain: Expr) -> Expr {
    if gain.depends_on(Expr::s()) { in_s(name) } else { name.into() }
}

fn branch_names<'a>(
    session: &Session,
    indices: &'a Indices,
    ends: &[(usize, usize)],
) -> BranchNames<'a> {
    let (vocabulary, typesetter) =
        (session.setup().definitions().vocabulary(), session.typesetter());
    let stem = free_stem(["q", "w", "branch"], |stem| {
        let is_free =
            |&(from, to): &_| typesetter.is_free(Name::new(&indices.pair(stem, from, to)));
        !vocabulary.has_stem(Name::new(stem)) && ends.iter().all(is_free)
    });
    BranchNames { stem, indices }
}

pub(super) fn kernel_branch_names<'a>(
    session: &Session,
    kernel: &Kernel,
    indices: &'a Indices,
) -> BranchNames<'a> {
    let out_of = |from| kernel.successors(from).into_iter().map(move |to| (from, to));
    branch_names(session, indices, &(0..kernel.count()).flat_map(out_of).collect_vec())
}

/// The letter of the gains between regeneration points, if there are any, and whether the points
/// have numbers of their own.
pub(crate) fn branch_stem(session: &Session) -> Option<(String, bool)> {
    let System::States(states) = session.analysis.unfolded().ok()?? else { return None };
    let kernel = session.analysis.kernel(states.labels.contains_key(DOWN)).ok()?;
    let indices = Indices::of_kernel(kernel, states);
    Some((kernel_branch_names(session, kernel, &indices).stem, indices.has_phases()))
}

/// The name of a regeneration point in a flow graph.
pub(crate) fn point_name(
    states: &StateGraph,
    kernel: &Kernel,
    indices: &Indices,
    point: usize,
) -> String {
    match kernel.state(point) {
        (state, "") => states.graph[state].clone(),
        (state, _) => format!("{} ({})", states.graph[state], indices.of(point)),
    }
}

/// `flow` with a name in place of each long gain, and those gains.
pub(crate) fn flow_network(session: &Session, flow: &FlowGraph) -> (FlowGraph, Vec<NamedBranch>) {
    let any_long = flow
        .graph
        .edge_weights()
        .any(|gain| gain.size() > LARGEST_SHORT_GAIN || gain.terms().len() > 1);
    let edges = flow
        .graph
        .edge_references()
        .filter(|edge| any_long && edge.weight().size() > LARGEST_BARE_GAIN);
    let ends =
        edges.clone().map(|edge| (edge.source().index(), edge.target().index())).collect_vec();
    let indices = Indices::new(flow.graph.node_weights());
    let names = branch_names(session, &indices, &ends);
    let (mut network, mut named) = (flow.clone(), Vec::new());
    for (edge, (from, to)) in edges.zip(ends) {
        let (name, gain) = (names.of(from, to), *edge.weight());
        network.graph[edge.id()] = stand_in(name, gain);
        let ends = [edge.source(), edge.target()].map(|node| flow.graph[node].clone());
        named.push(NamedBranch { name, ends, gain });
    }
    (network, named)
}

/// The flow graph between the regeneration points, with the gains q_ij(s) by name. Until
/// failure, the down states are one sink; otherwise the start is the sink too.
pub(crate) fn kernel_network(session: &Session, until_down: bool) -> Result<FlowGraph> {
    let (states, kernel) = (session.analysis.states()?, session.analysis.kernel(until_down)?);
    let (indices, mut graph) =
        (Indices::of_kernel(kernel, states), DiGraph::<String, Expr>::default());
    let names = kernel_branch_names(session, kernel, &indices);
    let down = if until_down { states.down()? } else { &[] };
    let is_down = |point: usize| down.get(kernel.state(point).0.index()) == Some(&true);
    let name = |point: usize| point_name(states, kernel, &indices, point);
    let up: Vec<Option<NodeIndex>> = (0..kernel.count())
        .map(|point| (!is_down(point)).then(|| graph.add_node(name(point))))
        .collect();
    let sink_name = (0..kernel.count())
        .filter(|&point| is_down(point))
        .exactly_one()
        .map_or_else(|_| DOWN.to_owned(), name);
    let sink =
        if until_down { graph.add_node(sink_name) } else { up[kernel.start()].unwrap_or_default() };
    for (from, node) in up.iter().enumerate().filter_map(|(point, node)| Some((point, (*node)?))) {
        let gains = kernel
            .successors(from)
            .into_iter()
            .map(|to| (up[to].unwrap_or(sink), in_s(names.of(from, to))));
        for (to, gains) in gains.into_group_map().into_iter().sorted_by_key(|entry| entry.0) {
            graph.add_edge(node, to, gains.into_iter().sum());
        }
    }
    Ok(FlowGraph::derived(graph, up[kernel.start()].unwrap_or(sink), sink))
}
