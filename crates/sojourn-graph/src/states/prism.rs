//! Models in the PRISM language.

use petgraph::graph::{DiGraph, NodeIndex};
use sojourn_algebra::{Expr, Law, LawKind, Name};
use sojourn_prism::Request;
use sojourn_source::{Result, Span};

use super::builder::require_not_negative;
use super::{Clock, DOWN, Reward, StateGraph, Transition, Trigger};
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
    let what = if setup.program().is_discrete() { "a probability" } else { "a rate" };
    let check_rate = |rate, state: &str| require_not_negative(rate, what, state, setup);
    let chain = setup.program().explore(setup.scope(), request, check_rate)?;

    let mut graph = DiGraph::with_capacity(chain.states.len(), chain.transitions.len());
    chain.states.into_iter().for_each(|name| _ = graph.add_node(name));
    let trigger = |weight| match chain.is_discrete {
        true => Trigger::Clock { clock: 0, probability: weight },
        false => Trigger::Rate(weight),
    };
    for sojourn_prism::Transition { from, to, rate, action } in chain.transitions {
        graph.add_edge(
            NodeIndex::new(from),
            NodeIndex::new(to),
            Transition::new(trigger(rate), action),
        );
    }
    // Steps go on in a state that no command leaves.
    for state in graph.node_indices().filter(|_| chain.is_discrete) {
        if graph.edges(state).next().is_none() {
            graph.add_edge(state, state, Transition::new(trigger(Expr::one()), None));
        }
    }
    let step = || {
        Clock::new(
            Name::new("step"),
            Law::new(LawKind::Deterministic, &[Expr::one()]),
            Span::new(request.source, 0..0),
        )
    };
    let label = |(name, states): (Name, Vec<bool>)| (name.to_string(), states);
    let down = chain.target.map(|target| (DOWN.to_owned(), target));
    let reward = |(name, sojourn_prism::Reward { per_state, per_transition }): (Name, _)| {
        (name.to_string(), Reward { per_state, per_transition })
    };
    Ok(StateGraph {
        graph,
        start: NodeIndex::new(0),
        clocks: chain.is_discrete.then(step).into_iter().collect(),
        starts_at_random: false,
        is_discrete: chain.is_discrete,
        properties: chain.properties,
        labels: chain.labels.into_iter().map(label).chain(down).collect(),
        built_in_labels: chain.built_in_labels.into_iter().map(label).collect(),
        transition_labels: chain.actions.into_iter().collect(),
        rewards_in_order: chain.rewards.iter().map(|(name, _)| name.to_string()).collect(),
        rewards: chain.rewards.into_iter().map(reward).collect(),
    })
}
