//! A system, checked and laid out for walking.

use sojourn_source::{Cause, Result};

use crate::classes::{ClosedClasses, flood, reversed};
use crate::law::Sampler;
use crate::random::Choice;
use crate::{State, System, Trigger};

pub(crate) struct Network<'a> {
    pub system: &'a System,
    pub samplers: Vec<Sampler>,
    pub nodes: Vec<Node>,
    pub classes: ClosedClasses,
    /// For each state, whether a down state can follow.
    pub can_fail: Vec<bool>,
    pub may_escape: bool,
}

/// The transitions of a state, by trigger. A choice holds places among those transitions.
pub(crate) struct Node {
    pub rates: Choice<usize>,
    pub mean_wait: f64,
    /// Whether its `rates` are the probabilities of a choice that takes no time.
    pub is_instant: bool,
    /// In the order of their first transitions.
    pub clocks: Vec<Running>,
}

pub(crate) struct Running {
    pub clock: usize,
    pub can_tie: bool,
    pub outcomes: Choice<usize>,
}

impl<'a> Network<'a> {
    pub fn new(system: &'a System) -> Result<Self> {
        exists("state", system.start, system.states.len())?;
        let samplers = system.clocks.iter().map(Sampler::new).collect::<Result<Vec<_>>>()?;
        let nodes = system.states.iter().map(|state| Node::new(state, system, &samplers));
        let nodes: Vec<Node> = nodes.collect::<Result<_>>()?;
        let after = |(node, state): (&Node, &State)| {
            node.moves().map(|place| state.transitions[place].to).collect()
        };
        let mut graph: Vec<Vec<usize>> = nodes.iter().zip(&system.states).map(after).collect();
        let (classes, backward) = (ClosedClasses::new(&graph), reversed(&graph));
        let mut can_fail = vec![false; nodes.len()];
        for down in (0..nodes.len()).filter(|&state| system.states[state].down) {
            flood(&backward, down, &mut can_fail);
            graph[down].clear();
        }
        let until_failure = flood(&graph, system.start, &mut vec![false; nodes.len()]);
        let may_escape = until_failure.iter().any(|&state| !can_fail[state]);
        Ok(Self { system, samplers, nodes, classes, can_fail, may_escape })
    }

    /// The states of a closed `class`, or else all.
    pub fn states(&self, class: Option<usize>) -> Vec<usize> {
        class.map_or_else(|| (0..self.nodes.len()).collect(), |it| self.classes.members[it].clone())
    }
}

impl Node {
    /// The places of the transitions whose rate or probability is not 0.
    pub fn moves(&self) -> impl Iterator<Item = usize> {
        self.rates.items().chain(self.clocks.iter().flat_map(|it| it.outcomes.items())).copied()
    }

    fn new(state: &State, system: &System, samplers: &[Sampler]) -> Result<Self> {
        let mut rates = Choice::new();
        let mut clocks: Vec<Running> = Vec::new();
        for (place, transition) in state.transitions.iter().enumerate() {
            exists("state", transition.to, system.states.len())?;
            transition.restart.iter().try_for_each(|&c| exists("clock", c, samplers.len()))?;
            match transition.trigger {
                Trigger::Rate(rate) | Trigger::Instant(rate)
                    if rate >= 0.0 && (rates.total() + rate).is_finite() =>
                {
                    rates.add(rate, place);
                }
                Trigger::Rate(rate) | Trigger::Instant(rate) => {
                    return Err(Cause::Invalid.error(format!("cannot simulate the rate {rate:?}")));
                }
                Trigger::Clock { clock, probability } if probability >= 0.0 => {
                    exists("clock", clock, samplers.len())?;
                    let at = clocks.iter().position(|c| c.clock == clock).unwrap_or_else(|| {
                        let can_tie = samplers[clock].has_atom();
                        clocks.push(Running { clock, can_tie, outcomes: Choice::new() });
                        clocks.len() - 1
                    });
                    clocks[at].outcomes.add(probability, place);
                }
                Trigger::Clock { probability, .. } => {
                    return Err(
                        Cause::Invalid.error(format!("{probability:?} is not a probability"))
                    );
                }
            }
        }
        if let Some(running) = clocks.iter().find(|c| !c.outcomes.is_distribution()) {
            let total = running.outcomes.total();
            return Err(
                Cause::Invalid.error(format!("the outcomes of a clock add up to {total}, not 1"))
            );
        }
        let is_instant =
            state.transitions.iter().any(|it| matches!(it.trigger, Trigger::Instant(_)));
        Ok(Self {
            mean_wait: if is_instant { 0.0 } else { 1.0 / rates.total() },
            is_instant,
            rates,
            clocks,
        })
    }
}

fn exists(kind: &str, index: usize, count: usize) -> Result<()> {
    if index < count {
        Ok(())
    } else {
        Err(Cause::Invalid.error(format!("there is no {kind} {index}")))
    }
}
