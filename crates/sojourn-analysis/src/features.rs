//! What a state model has, and so which measures it supports.

use sojourn_graph::DOWN;
use sojourn_source::Result;

use crate::session::Session;

/// The labels and rewards of a state model, and how it fails.
pub struct Features {
    /// The labels of states.
    pub labels: Vec<String>,
    /// The labels of transitions.
    pub transition_labels: Vec<String>,
    /// The names of the rewards.
    pub rewards: Vec<String>,
    /// Whether a move leads from down to up.
    pub is_repaired: bool,
    /// Whether its states are listed, as those of many independent parts are not.
    pub is_unfolded: bool,
    /// Whether it can fail, and the time until then needs no states that are not listed.
    pub has_time_to_failure: bool,
}

impl Features {
    /// Whether it says which states are down.
    pub fn can_fail(&self) -> bool {
        self.labels.iter().any(|label| label == DOWN)
    }

    /// A system that stops when it fails has no long run worth the name.
    pub fn has_long_run(&self) -> bool {
        self.is_repaired || !self.can_fail()
    }
}

impl Session {
    /// Fails for a flow graph, and for a family with no size.
    pub fn features(&self) -> Result<Features> {
        if let Some(split) = self.analysis.many_parts() {
            let [labels, rewards] =
                split.family.names().map(|it| it.into_iter().map(str::to_owned).collect());
            let can_fail = split.family.down().is_ok();
            let is_repaired = can_fail && split.is_repaired()?;
            return Ok(Features {
                labels,
                transition_labels: split
                    .family
                    .transition_labels()
                    .iter()
                    .map(ToString::to_string)
                    .collect(),
                rewards,
                is_repaired,
                is_unfolded: false,
                has_time_to_failure: can_fail && !is_repaired && split.has_moments(),
            });
        }
        let states = self.analysis.states()?;
        let is_repaired = states.down().is_ok_and(|down| {
            let mut edges = states.graph.raw_edges().iter();
            edges.any(|edge| down[edge.source().index()] && !down[edge.target().index()])
        });
        Ok(Features {
            labels: states.labels.keys().cloned().collect(),
            transition_labels: states.transition_labels.iter().map(ToString::to_string).collect(),
            rewards: states.rewards.keys().cloned().collect(),
            is_repaired,
            is_unfolded: true,
            has_time_to_failure: states.labels.contains_key(DOWN),
        })
    }
}
