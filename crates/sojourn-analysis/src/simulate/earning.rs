//! What a simulated measure counts, in a state graph or in the variables of a family.

use petgraph::graph::NodeIndex;
use sojourn_algebra::Expr;
use sojourn_graph::{OpenFamily, OpenReward, Reward, StateGraph, Trigger};
use sojourn_source::{Cause, Result, Text};

/// A mean that the simulator estimates.
pub(super) type Mean = sojourn_simulate::Measure<Earning>;

/// The name of a label or reward. Wherever it is written, it means the same.
#[derive(Clone, Debug)]
pub(super) struct Word(pub Text);

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        self.0.value == other.0.value
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Earning {
    /// The time up, or else down.
    Time {
        up: bool,
    },
    Failures,
    /// The rate at which a system that is up is about to fail, per unit of time.
    RateOfFailing,
    /// The time in the states with a label.
    TimeIn(Word),
    /// The moves with a label, or into states with it.
    Count(Word),
    Reward(Word),
    /// The same without what moves earn.
    RewardInStates(Word),
}

/// For each state, the rates of its transitions, each times what it is `worth`.
pub(super) fn per_unit_of_time(states: &StateGraph, worth: &[Expr]) -> Result<Vec<Expr>> {
    let of_state = |state: NodeIndex| {
        let exits = states.exits(state).into_iter().filter(|it| !worth[it.0.index()].is_zero());
        let terms = exits.map(|(edge, _, transition)| {
            let rate = match transition.trigger {
                Trigger::Rate(rate) => Some(rate),
                Trigger::Clock { clock, probability } => {
                    let erlang = states.clocks[clock].law.as_erlang();
                    erlang.filter(|law| law.0 == 1).map(|law| law.1 * probability)
                }
                Trigger::Drawn { .. } | Trigger::Instant(_) => None,
            };
            rate.map(|rate| rate * worth[edge.index()]).ok_or_else(|| {
                Cause::Unsupported
                    .error("a density cannot be simulated where a clock ends in failure")
            })
        });
        itertools::process_results(terms, |terms| terms.sum())
    };
    states.graph.node_indices().map(of_state).collect()
}

impl Earning {
    pub fn in_graph(&self, states: &StateGraph) -> Result<Reward> {
        Ok(match self {
            Self::Time { up } => states.time_spent(*up)?,
            Self::Failures => states.failures()?,
            Self::RateOfFailing => {
                let per_state = per_unit_of_time(states, &states.failures()?.per_transition)?;
                Reward { per_state, ..Reward::default() }
            }
            Self::TimeIn(Word(label)) => Reward::time_in(states.labelled(label)?),
            Self::Count(Word(label)) => Reward::count_of(states.counted(label)?),
            Self::Reward(Word(name)) => states.reward(name)?.clone(),
            Self::RewardInStates(Word(name)) => states.reward(name)?.in_states(),
        })
    }

    /// A rate of failing is given as the failures, since it needs the rates of the parts.
    pub fn in_family(&self, family: &OpenFamily) -> Result<OpenReward> {
        Ok(match self {
            Self::Time { up: true } => OpenReward::per_time(family.up()?),
            Self::Time { up: false } => OpenReward::per_time(family.down()?),
            Self::Failures | Self::RateOfFailing => OpenReward::entering(family.down()?),
            Self::TimeIn(Word(label)) => OpenReward::per_time(family.label(label)?),
            Self::Count(Word(label)) => family.counted(label)?,
            Self::Reward(Word(name)) => family.reward(name)?.clone(),
            Self::RewardInStates(Word(name)) => OpenReward::per_time(family.reward(name)?.per_time),
        })
    }
}
