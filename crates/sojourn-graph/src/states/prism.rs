//! Models in the PRISM language.

use petgraph::graph::{DiGraph, NodeIndex};
use sojourn_algebra::Name;
use sojourn_prism::Request;
use sojourn_source::Result;

use super::builder::require_not_negative;
use super::{DOWN, Reward, StateGraph, Transition, Trigger};
use crate::setup::Setup;

pub(crate) fn explore(setup: &Setup) -> Result<StateGraph> {
    let overrides = setup.overrides();
    let request = Request {
        source: &setup.model().source,
        set: &overrides.set,
        from: overrides.from.as_ref(),
        to: overrides.to.as_ref(),
        labels: &overrides.labels,
    };
    let check_rate = |rate, state: &str| require_not_negative(rate, "a rate", state, setup);
    let chain = setup.program().explore(setup.scope(), request, check_rate)?;

    let mut graph = DiGraph::with_capacity(chain.states.len(), chain.transitions.len());
    chain.states.into_iter().for_each(|name| _ = graph.add_node(name));
    for sojourn_prism::Transition { from, to, rate, action } in chain.transitions {
        let transition =
            Transition { trigger: Trigger::Rate(rate), label: action, restart: Vec::new() };
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), transition);
    }
    let label = |(name, states): (Name, Vec<bool>)| (name.to_string(), states);
    let down = chain.target.map(|target| (DOWN.to_owned(), target));
    let reward = |(name, sojourn_prism::Reward { per_state, per_transition }): (Name, _)| {
        (name.to_string(), Reward { per_state, per_transition })
    };
    Ok(StateGraph {
        graph,
        start: NodeIndex::new(0),
        clocks: Vec::new(),
        starts_at_random: false,
        is_discrete: false,
        labels: chain.labels.into_iter().map(label).chain(down).collect(),
        built_in_labels: chain.built_in_labels.into_iter().map(label).collect(),
        transition_labels: chain.actions.into_iter().collect(),
        rewards_in_order: chain.rewards.iter().map(|(name, _)| name.to_string()).collect(),
        rewards: chain.rewards.into_iter().map(reward).collect(),
    })
}
