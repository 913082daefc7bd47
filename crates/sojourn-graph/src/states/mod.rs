//! State-transition graphs.

pub(crate) mod builder;
pub(crate) mod decisions;
pub(crate) mod family;
mod groups;
pub(crate) mod list;
pub(crate) mod open;
pub(crate) mod parts;
pub(crate) mod prism;

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use sojourn_algebra::{Expr, Law, Name};
use sojourn_source::{Cause, Error, Result, Span, Text};

/// The label that marks failure.
pub const DOWN: &str = "down";

/// So many names fit in one line of a hint.
const MOST_LISTED: usize = 8;
/// Of more names than that, a few show what they look like.
const EXAMPLES_LISTED: usize = 3;

/// What makes a transition happen.
#[derive(Clone, Copy, Debug)]
pub enum Trigger {
    /// An exponential time with this rate, which is not zero.
    Rate(Expr),
    /// The end of a clock.
    Clock {
        /// Its index in [`StateGraph::clocks`].
        clock: usize,
        /// The probability of this outcome, which is not zero.
        probability: Expr,
    },
    /// The end of a time that starts when the state is entered, if this transition is drawn then.
    Drawn {
        /// The index of that time in [`StateGraph::clocks`].
        clock: usize,
        /// The probability of drawing it, which is not zero.
        probability: Expr,
    },
    /// Nothing: it takes no time, and has this probability, which is not zero.
    Instant(Expr),
}

impl Trigger {
    /// The rate or the probability.
    pub fn weight(mut self) -> Expr {
        *self.weight_mut()
    }

    pub(crate) fn weight_mut(&mut self) -> &mut Expr {
        match self {
            Trigger::Rate(weight) | Trigger::Instant(weight) => weight,
            Trigger::Clock { probability, .. } | Trigger::Drawn { probability, .. } => probability,
        }
    }

    /// The same with its weight times `factor`.
    pub(crate) fn times(mut self, factor: Expr) -> Self {
        *self.weight_mut() = self.weight() * factor;
        self
    }

    /// The clock whose end it waits for, if any.
    pub fn clock(self) -> Option<usize> {
        match self {
            Trigger::Rate(_) | Trigger::Instant(_) => None,
            Trigger::Clock { clock, .. } | Trigger::Drawn { clock, .. } => Some(clock),
        }
    }
}

/// A move from one state to another, or to itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transition {
    /// What makes it happen.
    pub trigger: Trigger,
    /// The name under which it is counted.
    pub label: Option<Name>,
    /// The clocks that it starts afresh.
    pub restart: Vec<usize>,
}

impl Transition {
    /// A transition that restarts no clock.
    pub fn new(trigger: Trigger, label: Option<Name>) -> Self {
        Self { trigger, label, restart: Vec::new() }
    }
}

/// When a clock keeps its age, besides while it runs. A restart always ends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    /// At no other time: preemptive repeat.
    Repeat,
    /// While it does not run: preemptive resume.
    Resume,
    /// Then, and when it fires, so that it fires at its hazard rate: minimal repair.
    Minimal,
}

/// A duration that keeps its age while it runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clock {
    /// Its name.
    pub name: Name,
    /// Its law.
    pub law: Law,
    /// When else it keeps its age.
    pub memory: Memory,
    /// Where it is first used.
    pub span: Span,
}

impl Clock {
    /// A clock that keeps its age only while it runs.
    pub fn new(name: Name, law: Law, span: Span) -> Self {
        Self { name, law, memory: Memory::Repeat, span }
    }
}

/// What is earned.
#[derive(Clone, Debug, Default)]
pub struct Reward {
    /// Per unit of time in each state; empty if nothing.
    pub per_state: Vec<Expr>,
    /// Each time that a transition happens; empty if nothing.
    pub per_transition: Vec<Expr>,
}

impl Reward {
    /// One per unit of time in each state for which `counts` holds.
    pub fn time_in(counts: impl IntoIterator<Item = bool>) -> Self {
        Self { per_state: counts.into_iter().map(indicator).collect(), per_transition: Vec::new() }
    }

    /// One for each transition for which `counts` holds.
    pub fn count_of(counts: impl IntoIterator<Item = bool>) -> Self {
        Self { per_state: Vec::new(), per_transition: counts.into_iter().map(indicator).collect() }
    }

    /// The same without what transitions earn.
    #[must_use]
    pub fn in_states(&self) -> Self {
        Self { per_state: self.per_state.clone(), per_transition: Vec::new() }
    }

    /// What is earned per unit of time in `state`.
    pub fn in_state(&self, state: NodeIndex) -> Expr {
        self.per_state.get(state.index()).copied().unwrap_or_else(Expr::zero)
    }

    /// What `transition` earns.
    pub fn on(&self, transition: EdgeIndex) -> Expr {
        self.per_transition.get(transition.index()).copied().unwrap_or_else(Expr::zero)
    }
}

pub(crate) fn indicator(holds: bool) -> Expr {
    if holds { Expr::one() } else { Expr::zero() }
}

/// The states of a system and the moves between them.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct StateGraph {
    /// States by name, and transitions in the order of the model.
    pub graph: DiGraph<String, Transition>,
    /// The state at time 0, with every clock fresh.
    pub start: NodeIndex,
    /// Whether that state only stands for an initial distribution, and is none of the model's.
    pub starts_at_random: bool,
    /// Whether time goes in steps: every transition is on the one clock, whose time is 1.
    pub is_discrete: bool,
    /// The clocks that transitions refer to.
    pub clocks: Vec<Clock>,
    /// For each label, whether each state has it.
    pub labels: BTreeMap<String, Vec<bool>>,
    /// Labels that can be asked for, but that the model does not list.
    pub(crate) built_in_labels: BTreeMap<String, Vec<bool>>,
    /// The labels of transitions, also of those that the values rule out.
    pub transition_labels: BTreeSet<Name>,
    /// The rewards.
    pub rewards: BTreeMap<String, Reward>,
    /// Their names, where the model's language also knows them by position.
    pub(crate) rewards_in_order: Vec<String>,
    /// What is asked in PRISM's property language.
    pub properties: Vec<sojourn_prism::Property>,
}

pub(crate) fn unknown<S: AsRef<str>>(
    what: &str,
    name: &Text,
    known: impl Iterator<Item = S> + Clone,
) -> Error {
    let error = Cause::UnknownName
        .error(format!("unknown {what} `{}`", name.value))
        .at(&name.span)
        .suggest(&name.value, known.clone());
    let some: Vec<String> =
        known.take(MOST_LISTED + 1).map(|known| format!("`{}`", known.as_ref())).collect();
    match (error.hint(), some.len()) {
        (None, 0) => error.help(format!("the model has no {what}")),
        (None, 1..=MOST_LISTED) => error.help(format!("the model has {}", some.join(", "))),
        (None, _) => {
            error.help(format!("the model has {} and more", some[..EXAMPLES_LISTED].join(", ")))
        }
        _ => error,
    }
}

fn no_down<'a>(labels: impl Iterator<Item = &'a String>) -> Error {
    Cause::Invalid
        .error("the model does not say which states are down")
        .suggest(DOWN, labels)
        .help("give it a label `down`, or use `--to STATE` or `--label down=CONDITION`")
}

impl StateGraph {
    /// Whether no rate, probability or law has a symbol in it.
    pub fn is_numeric(&self) -> bool {
        self.graph.edge_weights().all(|transition| transition.trigger.weight().is_constant())
            && self.clocks.iter().all(|clock| clock.law.as_expr().unknowns().is_empty())
    }

    /// Whether `state` is left at once.
    pub fn is_instant(&self, state: NodeIndex) -> bool {
        self.graph
            .edges(state)
            .next()
            .is_some_and(|edge| matches!(edge.weight().trigger, Trigger::Instant(_)))
    }

    /// One per unit of time, in any state.
    pub fn time(&self) -> Reward {
        Reward::time_in(self.graph.node_indices().map(|_| true))
    }

    /// One per unit of time in each state that is up, or else in each that is down.
    pub fn time_spent(&self, up: bool) -> Result<Reward> {
        Ok(Reward::time_in(self.down()?.iter().map(|&is_down| is_down != up)))
    }

    /// One for each move from an up state to a down one.
    pub fn failures(&self) -> Result<Reward> {
        Ok(Reward::count_of(self.entries(self.down()?)))
    }

    /// The transitions out of `state`, in the order of the model.
    pub fn exits(&self, state: NodeIndex) -> Vec<(EdgeIndex, NodeIndex, &Transition)> {
        let mut exits: Vec<_> =
            self.graph.edges(state).map(|edge| (edge.id(), edge.target(), edge.weight())).collect();
        exits.reverse();
        exits
    }

    /// The state called `name`. Spaces do not count, so `i=2, done=0` may be typed without one.
    pub fn state(&self, name: &Text) -> Result<NodeIndex> {
        let squeezed = |text: &str| text.replace(' ', "");
        let find = |same: &dyn Fn(&str) -> bool| {
            self.graph.node_indices().find(|&state| same(&self.graph[state]))
        };
        let wanted = squeezed(&name.value);
        let found = find(&|own| own == name.value).or_else(|| find(&|own| squeezed(own) == wanted));
        found.ok_or_else(|| {
            unknown("state", name, self.graph.raw_nodes().iter().map(|node| &node.weight))
        })
    }

    /// Whether each state is down.
    pub fn down(&self) -> Result<&[bool]> {
        self.labels.get(DOWN).map(Vec::as_slice).ok_or_else(|| no_down(self.labels.keys()))
    }

    /// Whether each state has the label `name`, or else is the state of that name.
    pub fn labelled(&self, name: &Text) -> Result<Vec<bool>> {
        if let Some(states) = self.labels.get(&name.value).or(self.built_in_labels.get(&name.value))
        {
            return Ok(states.clone());
        }
        let error = || match self.transition_labels.contains(&Name::new(&name.value)) {
            true => Cause::Invalid
                .error(format!("`{}` labels transitions, not states", name.value))
                .at(&name.span)
                .help(format!("`frequency({})` counts them", name.value)),
            false => match sojourn_source::nearest(&name.value, self.graph.node_weights())
                .filter(|_| sojourn_source::nearest(&name.value, self.labels.keys()).is_none())
            {
                Some(state) => unknown("label", name, [state].into_iter()),
                None => unknown("label", name, self.labels.keys()),
            },
        };
        let state = self.state(name).map_err(|_| error())?;
        Ok(self.graph.node_indices().map(|other| other == state).collect())
    }

    /// Whether each transition has the label `name`.
    pub fn transitions_labelled(&self, name: &Text) -> Result<Vec<bool>> {
        let label = Name::new(&name.value);
        if self.transition_labels.contains(&label) {
            return Ok(self
                .graph
                .edge_weights()
                .map(|transition| transition.label == Some(label))
                .collect());
        }
        Err(unknown(
            "transition label",
            name,
            self.transition_labels.iter().map(|known| known.text()),
        ))
    }

    /// Whether each transition has the label `name`; or, where `name` labels states, enters them.
    pub fn counted(&self, name: &Text) -> Result<Vec<bool>> {
        self.transitions_labelled(name).or_else(|error| {
            self.labelled(name).map(|states| self.entries(&states)).map_err(|_| error)
        })
    }

    /// Whether each transition enters the set `states` from outside it.
    pub fn entries(&self, states: &[bool]) -> Vec<bool> {
        let is_outside = |state: NodeIndex| {
            !(states[state.index()] || self.starts_at_random && state == self.start)
        };
        self.graph
            .raw_edges()
            .iter()
            .map(|edge| is_outside(edge.source()) && states[edge.target().index()])
            .collect()
    }

    /// The reward called `name`, or else the one in that position.
    pub fn reward(&self, name: &Text) -> Result<&Reward> {
        let position =
            name.value.parse::<usize>().ok().and_then(|from_one| from_one.checked_sub(1));
        let by_position = || self.rewards.get(self.rewards_in_order.get(position?)?);
        self.rewards
            .get(&name.value)
            .or_else(by_position)
            .ok_or_else(|| unknown("reward", name, self.rewards.keys()))
    }
}
