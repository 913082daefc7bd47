//! A state graph as the derivation sees it: exponential clocks are rates, stopped states have no
//! way out, and each move knows whether a clock keeps its age across it.

use itertools::Itertools;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use sojourn_algebra::Expr;
use sojourn_source::Result;

use crate::{Clock, Memory, Reward, Setup, StateGraph, Transition, Trigger};

#[derive(Clone)]
pub(super) struct Move {
    pub to: usize,
    pub trigger: Trigger,
    pub restart: Vec<usize>,
    /// The transition that this is, or else its number among the process's [`Ways`]. A clock's passing
    /// from one phase to the next is none.
    pub origin: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Place {
    /// The state that this is, in the graph that the process was made from.
    pub origin: usize,
    /// The phases of unfolded clocks, as they are appended to the state's name.
    pub phases: String,
    pub moves: Vec<Move>,
    /// The clocks that run, in order.
    pub running: Vec<usize>,
    /// Those that keep their age here, and run on later.
    pub paused: Vec<usize>,
    /// If this is a state with one transition drawn, the probability of that.
    pub drawn: Option<Expr>,
}

/// Moves that stand for several transitions, since they pass through states that take no time.
#[derive(Clone, Default)]
pub(super) struct Ways {
    /// The number of the first, which is how many transitions there are.
    pub first: usize,
    /// For each, how often it takes each transition on average.
    pub counts: Vec<Vec<(usize, Expr)>>,
    /// The one that is gone at time 0, if any.
    pub at_start: Option<usize>,
}

impl Ways {
    /// What `reward` earns on the transition or way numbered `origin`.
    pub fn earned(&self, origin: Option<usize>, reward: &Reward) -> Expr {
        let on = |edge: usize| reward.on(EdgeIndex::new(edge));
        match origin {
            Some(edge) if edge < self.first => on(edge),
            Some(way) => {
                self.counts[way - self.first].iter().map(|&(edge, count)| count * on(edge)).sum()
            }
            None => Expr::zero(),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Process {
    pub places: Vec<Place>,
    /// Where it starts, with what probability.
    pub starts: Vec<(usize, Expr)>,
    pub clocks: Vec<Clock>,
    pub ways: Ways,
    /// The state at time 0, before any choice that takes no time.
    pub first_state: usize,
}

impl Move {
    pub fn clock(&self) -> Option<usize> {
        self.trigger.clock()
    }

    /// The rate, or the probability of this outcome of the clock.
    pub fn weight(&self) -> Expr {
        self.trigger.weight()
    }

    /// Whether `clock`, if it runs on both sides, keeps its age.
    pub fn spares(&self, clock: usize) -> bool {
        self.clock() != Some(clock) && !self.restart.contains(&clock)
    }
}

impl Place {
    pub fn new(origin: usize, moves: Vec<Move>) -> Self {
        let mut running: Vec<usize> = moves.iter().filter_map(Move::clock).collect();
        running.sort_unstable();
        running.dedup();
        Self { origin, moves, running, ..Self::default() }
    }

    /// The clocks that have an age here.
    pub fn aged(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.running.iter().chain(&self.paused).copied()
    }

    /// The sum of the rates of the moves that `counts` picks.
    pub fn total_rate(&self, counts: impl Fn(&Move) -> bool) -> Expr {
        self.moves
            .iter()
            .filter(|step| step.clock().is_none() && counts(step))
            .map(Move::weight)
            .sum()
    }
}

impl Process {
    /// The process of `states`, which ends in those that `stopped` marks.
    pub fn new(states: &StateGraph, stopped: &[bool], setup: &Setup) -> Result<Self> {
        let rate = |clock: &Clock| match states.is_discrete && setup.has_exponential_steps() {
            true => Some(Expr::one()),
            false => clock.law.as_erlang().filter(|law| law.0 == 1).map(|law| law.1),
        };
        let rates: Vec<Option<Expr>> = states.clocks.iter().map(rate).collect();
        let ending = |clock: usize, probability: Expr| {
            rates[clock].map_or(Trigger::Clock { clock, probability }, |rate| {
                Trigger::Rate(rate * probability)
            })
        };
        let mut has_choices = false;
        let place = |state: NodeIndex| {
            let exits =
                states.graph.edges(state).filter(|_| stopped.get(state.index()) != Some(&true));
            let mut moves = Vec::with_capacity(exits.clone().count());
            moves.extend(exits.map(|edge| {
                let Transition { trigger, restart, .. } = edge.weight();
                has_choices |= matches!(trigger, Trigger::Drawn { .. } | Trigger::Instant(_));
                let trigger = match *trigger {
                    Trigger::Clock { clock, probability } => ending(clock, probability),
                    other => other,
                };
                Move {
                    to: edge.target().index(),
                    trigger,
                    restart: restart.clone(),
                    origin: Some(edge.id().index()),
                }
            }));
            moves.reverse();
            Place::new(state.index(), moves)
        };
        let mut process = Self {
            places: states.graph.node_indices().map(place).collect(),
            starts: vec![(states.start.index(), Expr::one())],
            clocks: states.clocks.clone(),
            ways: Ways { first: states.graph.edge_count(), ..Ways::default() },
            first_state: states.start.index(),
        };
        if has_choices {
            process.separate_draws(|clock| ending(clock, Expr::one()));
            process.bypass_instants(setup.limits())?;
        }
        process.with_pauses(setup.limits())
    }

    /// The same clocks and ways with other places.
    pub fn with(&self, places: Vec<Place>, starts: Vec<(usize, Expr)>) -> Self {
        Self {
            places,
            starts,
            clocks: self.clocks.clone(),
            ways: self.ways.clone(),
            first_state: self.first_state,
        }
    }

    /// Whether `step` leaves `clock` its age, if that goes on.
    pub fn keeps(&self, step: &Move, clock: usize) -> bool {
        step.spares(clock)
            || (self.clocks[clock].memory == Memory::Minimal && !step.restart.contains(&clock))
    }

    /// The clocks that keep their age when `step` is taken out of `from`.
    pub fn carried<'a>(&'a self, from: usize, step: &'a Move) -> impl Iterator<Item = usize> + 'a {
        let goes_on = move |&clock: &usize| {
            self.places[step.to].aged().contains(&clock) && self.keeps(step, clock)
        };
        self.places[from].aged().filter(goes_on)
    }

    /// Whether the past is forgotten when `step` is taken out of `from`.
    pub fn regenerates(&self, from: usize, step: &Move) -> bool {
        self.carried(from, step).next().is_none()
    }

    /// Whether `step` out of `from` changes nothing at all, though it may be counted.
    pub fn is_idle(&self, from: usize, step: &Move) -> bool {
        step.to == from
            && !self.places[from].running.is_empty()
            && self.carried(from, step).count() == self.places[from].aged().count()
    }

    /// Whether each place can be reached.
    pub fn reachable(&self) -> Vec<bool> {
        let mut reached = vec![false; self.places.len()];
        let mut pending: Vec<usize> = self.starts.iter().map(|start| start.0).collect();
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut reached[place], true) {
                pending.extend(self.places[place].moves.iter().map(|step| step.to));
            }
        }
        reached
    }
}
