//! Regeneration points, and the gains between them.
//!
//! The process regenerates whenever it enters a state with every running clock fresh. What happens
//! until the next such entry is a period.
//!
//! `process` is the state graph with its clocks, past the `choices` that take no time, with the
//! `pauses` of clocks that resume, and with some clocks unfolded into `phases`. `points` finds its
//! regeneration points, and gives each `period` to the first kind in `courses` that fits it. If none
//! does, `alike` and `zones` simplify the process, and it is tried again. `possible` then drops the
//! branches that cannot be taken.

mod alike;
mod choices;
mod clocked;
mod context;
mod courses;
mod draws;
mod evolution;
mod insensitive;
mod pauses;
mod period;
mod phases;
mod points;
mod possible;
mod process;
mod refusal;
mod weighting;
mod zones;

use indexmap::IndexSet;
use petgraph::graph::NodeIndex;
use sojourn_algebra::{Expr, Law};
use sojourn_numeric::{ClockedChain, Tally};
use sojourn_source::{Cause, ErrorKind, Result, progress};

use crate::setup::Setup;
use crate::states::{Reward, StateGraph, indicator};
use alike::Merged;
pub use clocked::with_any_values;
use context::Context;
use draws::Draws;
pub use evolution::Evolution;
pub use insensitive::Insensitive;
use points::Points;
use process::Process;
pub use weighting::Weighting;

/// The regeneration points of a state graph, numbered from 0, and the gains between them.
///
/// See the [crate] for an example.
pub struct Kernel {
    points: Points,
    context: Context,
    /// For each point, the transition probabilities that are not zero. Empty where no clock runs.
    probabilities: Vec<Vec<(usize, Expr)>>,
    merged: Vec<Merged>,
    /// If it is there, its groups are the points as they are seen from outside.
    draws: Option<Draws>,
    /// What the first point is called if it is a choice among several.
    first_choice: &'static str,
}

/// The regeneration points of `process`, with those of its clocks unfolded that are worth it.
fn points_of(process: Process, context: &Context) -> Result<Points> {
    let derive = |process| Points::new(process, courses::KINDS, context);
    let (chosen, suffices) = process.worth_unfolding();
    // Where integrals are needed anyway, they are shorter without phases.
    match (chosen.contains(&true), suffices) {
        (false, _) => derive(process),
        (true, true) => derive(process.unfolded(&chosen, context.limits())?),
        (true, false) => match derive(process.clone()) {
            Err(error) if error.kind() == ErrorKind::Input => {
                derive(process.unfolded(&chosen, context.limits())?)
            }
            points => points,
        },
    }
}

/// Whether `law` may give no probability to the shortest times. A formula in time does not show that.
fn may_start_late(law: Law) -> bool {
    !law.support()[0].is_zero()
        || law.components().into_iter().any(|(_, part)| part.is_given_in_time())
}

impl Kernel {
    /// Derives the kernel of `states`. The process ends in those that `stopped` marks, if any.
    pub fn new(states: &StateGraph, stopped: &[bool], setup: &Setup) -> Result<Self> {
        progress::begin("finding regeneration points");
        let (context, process) =
            (Context::new(states, setup), Process::new(states, stopped, setup)?);
        let spare =
            process.places.iter().any(|place| place.running.len() > 1).then(|| process.clone());
        let (points, merged) = match (points_of(process, &context), spare) {
            (Err(error), Some(mut process)) if *error.cause() == Cause::Unsupported => {
                let merged = process.merge_alike();
                if !process.rule_out_moves() && merged.is_empty() {
                    return Err(error);
                }
                (points_of(process, &context)?, merged)
            }
            (points, _) => (points?, Vec::new()),
        };
        let (probabilities, draws) =
            (points.transition_probabilities(&context)?, Draws::new(&points));
        let first_choice =
            if states.is_instant(states.start) { "" } else { "before its phases are drawn" };
        Ok(Self { points, context, probabilities, merged, draws, first_choice })
    }

    /// How many points there are.
    pub fn count(&self) -> usize {
        self.draws.as_ref().map_or(self.points.len(), |draws| draws.groups.len())
    }

    /// The point at time 0.
    pub fn start(&self) -> usize {
        self.outer(self.points.start)
    }

    fn outer(&self, point: usize) -> usize {
        self.draws.as_ref().map_or(point, |draws| draws.group_of[point])
    }

    /// The points of the process that `point` stands for, each with its probability.
    fn inner(&self, point: usize) -> impl Iterator<Item = (usize, Expr)> + '_ {
        let members = self.draws.iter().flat_map(move |draws| draws.groups[point].iter().copied());
        members.chain(self.draws.is_none().then(|| (point, Expr::one())))
    }

    /// The same, if it is only one.
    fn only(&self, point: usize) -> Option<usize> {
        itertools::Itertools::exactly_one(self.inner(point)).ok().map(|it| it.0)
    }

    /// The state that is entered at `point`, and the phases of its unfolded clocks in words.
    pub fn state(&self, point: usize) -> (NodeIndex, &str) {
        let Points { process, places, .. } = &self.points;
        let place =
            self.inner(point).find_map(|it| places.get_index(it.0)).map(|&it| &process.places[it]);
        match place {
            Some(place) => (
                NodeIndex::new(place.origin),
                if place.drawn.is_some() && self.draws.is_some() { "" } else { &place.phases },
            ),
            None => (NodeIndex::new(process.first_state), self.first_choice),
        }
    }

    /// The states that are taken as one with another, which the end of a clock leads to.
    pub fn merged_states(&self) -> impl Iterator<Item = NodeIndex> {
        self.merged.iter().map(|it| NodeIndex::new(it.state()))
    }

    /// The states that may be entered, with some clock running on, before the next point.
    pub fn passes_through(&self, point: usize) -> Vec<NodeIndex> {
        let places = self.inner(point).flat_map(|it| self.points.passes_through(it.0));
        let states: IndexSet<usize> =
            places.map(|place| self.points.process.places[place].origin).collect();
        states.into_iter().map(NodeIndex::new).collect()
    }

    /// Whether the time from `point` to the next has a density, at least in part. `None` if that
    /// depends on a general law. A `false` may only mean that the first move does not show it.
    pub fn has_spread(&self, point: usize) -> Option<bool> {
        let process = &self.points.process;
        let places = self.inner(point).filter_map(|it| self.points.places.get_index(it.0).copied());
        let of_place = |from: usize| {
            let place = &process.places[from];
            let ending = place
                .moves
                .iter()
                .filter(move |step| process.regenerates(from, step) && !step.weight().is_zero());
            let of_moves =
                ending.map(move |step| match step.clock().map(|clock| process.clocks[clock].law) {
                    // It may never come first.
                    Some(law) if place.running.len() > 1 && may_start_late(law) => Some(false),
                    law => law.map_or(Some(true), |law| law.is_continuous()),
                });
            of_moves.chain(place.moves.is_empty().then_some(Some(true)))
        };
        let answers: Vec<Option<bool>> = places.flat_map(of_place).collect();
        [Some(true), None]
            .into_iter()
            .find(|answer| answers.contains(answer))
            .unwrap_or(Some(false))
    }

    fn inner_rates(&self, point: usize) -> Option<Vec<(usize, Expr)>> {
        self.points.is_markovian(point).then(|| self.points.rates(self.points.places[point]))
    }

    /// The rates to the next points, if no clock runs at `point`.
    pub fn rates(&self, point: usize) -> Option<Vec<(usize, Expr)>> {
        let rates = self.inner_rates(self.only(point)?)?;
        match &self.draws {
            Some(draws) => draws.joined(point, |_| Ok::<_, ()>(rates.clone())).ok(),
            None => Some(rates),
        }
    }

    /// The transition probabilities that have corners, as where two fixed times race.
    pub fn deciding_quantities(&self) -> impl Iterator<Item = Expr> {
        let probabilities = self.probabilities.iter().flatten().map(|branch| branch.1);
        probabilities.filter(|probability| probability.may_have_corner())
    }

    /// The points that can follow `point`.
    pub fn successors(&self, point: usize) -> Vec<usize> {
        let mut successors = Vec::new();
        for (inner, _) in self.inner(point) {
            let rates = self.inner_rates(inner);
            successors.extend(
                rates
                    .as_ref()
                    .unwrap_or(&self.probabilities[inner])
                    .iter()
                    .map(|branch| self.outer(branch.0)),
            );
        }
        match self.draws {
            Some(_) => IndexSet::<usize>::from_iter(successors).into_iter().collect(),
            None => successors,
        }
    }

    /// The gain of the branch to each of the [`successors`](Kernel::successors).
    pub fn branches(&self, point: usize, weighting: Weighting) -> Result<Vec<(usize, Expr)>> {
        match &self.draws {
            Some(draws) => draws.joined(point, |inner| self.inner_branches(inner, weighting)),
            None => self.inner_branches(point, weighting),
        }
    }

    fn inner_branches(&self, point: usize, weighting: Weighting) -> Result<Vec<(usize, Expr)>> {
        if self.points.is_markovian(point) {
            return self.points.branches(point, weighting, &self.context);
        }
        if weighting.s.is_zero() && weighting.power == 0 {
            return Ok(self.probabilities[point].clone());
        }
        let mut branches = self.points.branches(point, weighting, &self.context)?;
        branches.retain(|(to, _)| self.probabilities[point].iter().any(|known| known.0 == *to));
        Ok(branches)
    }

    /// Fails if `reward` tells apart states that had to be taken as one.
    pub fn admit(&self, reward: &Reward) -> Result<()> {
        let process = &self.points.process;
        process.with_earnings(reward, |earnings| {
            self.merged.iter().try_for_each(|it| it.check(process, earnings))
        })
    }

    /// The expected reward from `point` to the next, each part weighted by the time when it falls.
    pub fn expect(&self, point: usize, reward: &Reward, weighting: Weighting) -> Result<Expr> {
        let Points { process, places, .. } = &self.points;
        let of_inner = |(inner, probability): (usize, Expr)| {
            let earned = match places.get_index(inner) {
                Some(_) => process.with_earnings(reward, |earnings| {
                    self.points.expect(inner, earnings, weighting, &self.context)
                })?,
                None => {
                    indicator(weighting.power == 0)
                        * process.ways.earned(process.ways.at_start, reward)
                }
            };
            Ok(probability * earned)
        };
        self.inner(point)
            .map(of_inner)
            .reduce(|sum, next| Ok(sum? + next?))
            .unwrap_or(Ok(Expr::zero()))
    }

    /// The process with `reward` as plain data, and what its `tally` has at time 0 besides. `None` if a
    /// clock keeps its age when it ends or stops.
    pub fn clocked_chain(&self, reward: &Reward, tally: Tally) -> Option<(ClockedChain, Expr)> {
        self.points.process.clocked_chain(reward, tally)
    }

    /// The reward per unit of time at `point`, which must have [`rates`](Kernel::rates).
    pub fn earning_rate(&self, point: usize, reward: &Reward) -> Expr {
        let (process, place) =
            (&self.points.process, self.points.places[self.only(point).unwrap_or(point)]);
        process.with_earnings(reward, |earnings| earnings.of(process, place, None))
    }
}
