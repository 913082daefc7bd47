//! What happens between one regeneration point and the next.

use indexmap::IndexSet;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;
use sojourn_algebra::Expr;
use sojourn_source::Result;

use super::context::Context;
use super::process::{Move, Place, Process};
use super::weighting::Weighting;
use crate::states::Reward;

/// Places of a process, each known by its position.
pub(super) type Places = IndexSet<usize, FxBuildHasher>;

/// A kind of period: it derives the course of a period, or gives `None` for one of another kind.
pub(super) type Kind = fn(Period<'_>) -> Result<Option<Box<dyn Course>>>;

/// How a period goes on in time. Gains, mean sojourn times, rewards and moments all follow from it.
pub(super) trait Course: Send + Sync {
    /// The expected earnings of `period`, each weighted by the time at which it falls.
    fn expect(&self, period: Period, earnings: &Earnings, weighting: Weighting) -> Result<Expr>;
}

/// What is earned in a period, by a process's own indices.
pub(super) struct Earnings<'a> {
    /// Per unit of time in a place.
    pub in_place: &'a dyn Fn(usize) -> Expr,
    /// On a move out of a place.
    pub on_move: &'a dyn Fn(usize, &Move) -> Expr,
}

impl Earnings<'_> {
    /// What `place` earns when `clock` fires in it; with no clock, per unit of time, the
    /// exponential moves included.
    pub fn of(&self, process: &Process, place: usize, clock: Option<usize>) -> Expr {
        let moves = process.places[place].moves.iter().filter(|step| step.clock() == clock);
        let on_moves = moves
            .map(|step| (step, (self.on_move)(place, step)))
            .filter(|(_, amount)| !amount.is_zero());
        let own = clock.is_none().then(|| (self.in_place)(place));
        on_moves.map(|(step, amount)| amount * step.weight()).chain(own).sum()
    }
}

/// A period in which some clock runs.
#[derive(Clone, Copy)]
pub(super) struct Period<'a> {
    pub process: &'a Process,
    /// The places that it passes through; the first is where it starts.
    pub places: &'a Places,
    /// The kinds of period, for a course that holds a process of its own.
    pub kinds: &'static [Kind],
    pub context: &'a Context,
}

impl<'a> Period<'a> {
    pub fn place(self, position: usize) -> &'a Place {
        &self.process.places[self.places[position]]
    }

    /// The clocks that start with the period.
    pub fn first_clocks(self) -> &'a [usize] {
        &self.place(0).running
    }

    /// The moves that change something and do not end the period, with the positions of their ends.
    pub fn inner_moves(self) -> impl Iterator<Item = (usize, usize, &'a Move)> {
        let Self { process, places, .. } = self;
        places.iter().enumerate().flat_map(move |(from, &place)| {
            let inner = process.places[place].moves.iter().filter(move |step| {
                !process.regenerates(place, step) && !process.is_idle(place, step)
            });
            inner.filter_map(move |step| Some((from, places.get_index_of(&step.to)?, step)))
        })
    }

    /// The inner moves at which a clock starts while another runs on, each with its place.
    pub fn late_starts(self) -> impl Iterator<Item = (usize, &'a Move)> {
        let Self { process, places, .. } = self;
        self.inner_moves().map(|(from, _, step)| (places[from], step)).filter(|&(from, step)| {
            process.carried(from, step).count() < process.places[step.to].aged().count()
        })
    }

    pub fn has_late_start(self) -> bool {
        self.late_starts().next().is_some()
    }

    /// The positions in an order that no inner move goes against, if there is one.
    pub fn order(self) -> Option<Vec<usize>> {
        in_order(self.places.len(), self.inner_moves().map(|(from, to, _)| (from, to)))
    }

    /// Whether some clock is paused somewhere.
    pub fn has_pause(self) -> bool {
        (0..self.places.len()).any(|position| !self.place(position).paused.is_empty())
    }

    /// Whether some clock keeps its age when it fires.
    pub fn has_minimal_repair(self) -> bool {
        let Self { process, places, .. } = self;
        let keeps_own = |from: usize, step: &Move| {
            process.carried(from, step).any(|clock| Some(clock) == step.clock())
        };
        places
            .iter()
            .any(|&from| process.places[from].moves.iter().any(|step| keeps_own(from, step)))
    }

    /// The moves of the place at `position` for a process within the period. Its places are the
    /// period's, and then one for having left; a move's origin is its index in the outer place.
    pub fn moves_within(self, position: usize) -> impl Iterator<Item = Move> {
        let Self { process, places, .. } = self;
        self.place(position).moves.iter().enumerate().map(move |(index, step)| {
            let inside = places
                .get_index_of(&step.to)
                .filter(|_| !process.regenerates(places[position], step));
            Move { to: inside.unwrap_or(places.len()), origin: Some(index), ..step.clone() }
        })
    }

    /// What `earnings` give on such a move out of `position`.
    pub fn earned_within(self, earnings: &Earnings, position: usize, step: &Move) -> Expr {
        let outer = self.places.get_index(position).zip(step.origin);
        outer.map_or_else(Expr::zero, |(&place, index)| {
            (earnings.on_move)(place, &self.process.places[place].moves[index])
        })
    }

    /// The rate at which the place at `position` is left by exponential moves.
    pub fn exit_rate(self, position: usize) -> Expr {
        let is_idle = |step: &Move| self.process.is_idle(self.places[position], step);
        self.place(position).total_rate(|step| !is_idle(step)).normal()
    }
}

impl Process {
    /// Does `work` with what `reward` earns in this process.
    pub fn with_earnings<T>(&self, reward: &Reward, work: impl FnOnce(&Earnings) -> T) -> T {
        let in_place = |place: usize| reward.in_state(NodeIndex::new(self.places[place].origin));
        let on_move = |_, step: &Move| self.ways.earned(step.origin, reward);
        work(&Earnings { in_place: &in_place, on_move: &on_move })
    }

    /// `start`, and the places that can follow it before the process regenerates.
    pub fn before_regeneration(&self, start: usize) -> Places {
        let (mut places, mut next) = (Places::from_iter([start]), 0);
        while let Some(&place) = places.get_index(next) {
            let moves = self.places[place].moves.iter();
            places.extend(moves.filter(|step| !self.regenerates(place, step)).map(|step| step.to));
            next += 1;
        }
        places
    }
}

/// The numbers below `count` in an order that none of the `moves` goes against, if there is one.
pub(super) fn in_order(
    count: usize,
    moves: impl Iterator<Item = (usize, usize)>,
) -> Option<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::default();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(moves.map(|(from, to)| (from as u32, to as u32)));
    Some(toposort(&graph, None).ok()?.into_iter().map(|node| node.index()).collect())
}
