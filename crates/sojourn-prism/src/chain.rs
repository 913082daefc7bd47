//! What exploring a program gives.

use sojourn_algebra::{Expr, Name};

/// A move between two states, which are given by their indices.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    /// Where it starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
    /// Its rate, or in a discrete time its probability. It is not zero.
    pub rate: Expr,
    /// The action of its commands.
    pub action: Option<Name>,
}

/// What one `rewards` block earns.
#[derive(Clone, Debug)]
pub struct Reward {
    /// Per unit of time in each state.
    pub per_state: Vec<Expr>,
    /// Each time that a transition happens; empty if the block has no actions.
    pub per_transition: Vec<Expr>,
}

/// The states that can be reached, and the moves between them. Lists are in the order of the file.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Chain {
    /// The name of each state, as in `x=1, b=true`. The first is the initial one.
    pub states: Vec<String>,
    /// In the order of the states that they leave.
    pub transitions: Vec<Transition>,
    /// Every action, also those that never happen.
    pub actions: Vec<Name>,
    /// Whether each state has each of the file's labels and the user's.
    pub labels: Vec<(Name, Vec<bool>)>,
    /// The same for `init` and `deadlock`.
    pub built_in_labels: Vec<(Name, Vec<bool>)>,
    /// Whether each state fits [`Request::to`](crate::Request::to), if that is given.
    pub target: Option<Vec<bool>>,
    /// The rewards.
    pub rewards: Vec<(Name, Reward)>,
    /// The properties.
    pub properties: Vec<crate::Property>,
    /// Whether time goes in steps.
    pub is_discrete: bool,
}
