//! Finding the regeneration points of a process, and the period that follows each.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use sojourn_algebra::Expr;
use sojourn_mason::{Equations, Rows};
use sojourn_source::{Cause, Result, progress};

use crate::Method;

use super::context::Context;
use super::period::{Course, Earnings, Kind, Period, Places};
use super::process::{Move, Process};
use super::refusal::no_kind_fits;
use super::weighting::Weighting;
use crate::states::indicator;

/// Comparing so many moves in pairs is quicker than hashing them.
const FEW_MOVES: usize = 16;

/// A period in which some clock runs.
struct Clocked {
    places: Places,
    course: Box<dyn Course>,
}

/// The regeneration points of a process.
pub(super) struct Points {
    pub process: Process,
    /// The kinds of period that are tried, in order.
    pub kinds: &'static [Kind],
    /// The place of each point. A last point with no place chooses among several starts at once.
    pub places: Places,
    /// `None` where no clock runs.
    periods: Vec<Option<Box<Clocked>>>,
    /// The point at time 0.
    pub start: usize,
}

impl Points {
    pub fn new(process: Process, kinds: &'static [Kind], context: &Context) -> Result<Self> {
        let places: Places = process.starts.iter().map(|start| start.0).collect();
        let mut points = Self { process, kinds, places, periods: Vec::new(), start: 0 };
        let mut next = Vec::new();
        while let Some(&place) = points.places.get_index(points.periods.len()) {
            let has_clock = !points.process.places[place].running.is_empty();
            points.periods.push(has_clock.then(|| points.derive(place, context)).transpose()?);
            next.extend(points.next_places(points.periods.len() - 1));
            points.places.extend(next.drain(..));
            progress::reach(points.periods.len());
        }
        if points.process.starts.len() != 1 || points.process.ways.at_start.is_some() {
            points.start = points.places.len();
        }
        Ok(points)
    }

    /// The period that starts in `place`, by the first kind that fits it.
    fn derive(&self, place: usize, context: &Context) -> Result<Box<Clocked>> {
        let places = self.process.before_regeneration(place);
        let period = self.period(&places, context);
        let course = self.kinds.iter().find_map(|kind| kind(period).transpose());
        let course = course.ok_or_else(|| no_kind_fits(period))??;
        Ok(Box::new(Clocked { places, course }))
    }

    fn period<'a>(&'a self, places: &'a Places, context: &'a Context) -> Period<'a> {
        Period { process: &self.process, places, kinds: self.kinds, context }
    }

    pub fn len(&self) -> usize {
        self.places.len().max(self.start + 1)
    }

    pub fn point_of(&self, place: usize) -> usize {
        self.places.get_index_of(&place).unwrap_or(self.start)
    }

    /// Whether `point` is a place in which no clock runs.
    pub fn is_markovian(&self, point: usize) -> bool {
        matches!(self.periods.get(point), Some(None))
    }

    /// The places that may be entered after `point`, with some clock running on.
    pub fn passes_through(&self, point: usize) -> impl Iterator<Item = usize> {
        let clocked = self.periods.get(point).into_iter().flatten();
        clocked.flat_map(|period| period.places.iter().skip(1).copied())
    }

    /// Where each move leads that ends the period after `point`.
    fn next_places(&self, point: usize) -> impl Iterator<Item = usize> {
        let process = &self.process;
        [self.places[point]].into_iter().chain(self.passes_through(point)).flat_map(move |from| {
            let moves = process.places[from].moves.iter();
            moves
                .filter(move |step| process.regenerates(from, step) && !step.weight().is_zero())
                .map(|step| step.to)
        })
    }

    /// The expected earnings from `point` to the next, each weighted by the time at which it falls.
    pub fn expect(
        &self,
        point: usize,
        earnings: &Earnings,
        weighting: Weighting,
        context: &Context,
    ) -> Result<Expr> {
        let Some(&place) = self.places.get_index(point) else { return Ok(Expr::zero()) };
        let Some(Clocked { places, course }) = self.periods[point].as_deref() else {
            // The sojourn time is exponential.
            let (earned, power) = (earnings.of(&self.process, place, None), weighting.power);
            let rate = weighting.s + self.process.places[place].total_rate(|_| true);
            return Ok(if earned.is_zero() {
                earned
            } else {
                earned * Expr::factorial(power as usize) / rate.powi(i64::from(power) + 1)
            });
        };
        context.spend(places.len())?;
        Ok(context.resolve(course.expect(self.period(places, context), earnings, weighting)?))
    }

    /// For each of `all` the earnings, what is ever earned from `point` on, weighted by exp(−`s`t).
    /// `branches` are those at `s`.
    pub fn ever_earned(
        &self,
        point: usize,
        all: &[Earnings],
        (branches, s): (&[Vec<(usize, Expr)>], Expr),
        context: &Context,
    ) -> Result<Vec<Expr>> {
        let side = |earnings| {
            (0..self.len())
                .map(|point| self.expect(point, earnings, Weighting::at(s), context))
                .collect::<Result<Vec<Expr>>>()
        };
        let sides: Vec<Vec<Expr>> = all.iter().map(side).try_collect()?;
        if sides.iter().flatten().all(|amount| amount.is_zero()) {
            return Ok(vec![Expr::zero(); all.len()]);
        }
        let (rows, sides) =
            (Rows::General(branches.to_vec()), sides.into_iter().map(Into::into).collect());
        let solution = Method::Elimination
            .solve(Equations { rows, wanted: point, sides }, context.limits())?;
        let solution = solution
            .ok_or_else(|| Cause::Undefined.error("a cycle of states takes no time at all"))?;
        Ok((0..all.len()).map(|index| solution.value(index)).collect())
    }

    /// The branches of every point, at `s`.
    pub fn all_branches(&self, s: Expr, context: &Context) -> Result<Vec<Vec<(usize, Expr)>>> {
        (0..self.len()).map(|point| self.branches(point, Weighting::at(s), context)).collect()
    }

    /// The rates from `place`, where no clock runs, to each point.
    pub fn rates(&self, place: usize) -> Vec<(usize, Expr)> {
        let moves = &self.process.places[place].moves;
        let is_first = |(at, step): (usize, &Move)| moves[..at].iter().all(|it| it.to != step.to);
        if moves.len() <= FEW_MOVES && moves.iter().enumerate().all(is_first) {
            return moves.iter().map(|step| (self.point_of(step.to), step.weight())).collect();
        }
        let mut rates = IndexMap::<usize, Expr, FxBuildHasher>::default();
        for step in moves {
            rates
                .entry(self.point_of(step.to))
                .and_modify(|rate| *rate = *rate + step.weight())
                .or_insert(step.weight());
        }
        rates.into_iter().collect()
    }

    /// The gain from `point` to each next one: what is expected of earning 1 on arriving there.
    pub fn branches(
        &self,
        point: usize,
        weighting: Weighting,
        context: &Context,
    ) -> Result<Vec<(usize, Expr)>> {
        let process = &self.process;
        let Some(&place) = self.places.get_index(point) else {
            let at_once = indicator(weighting.power == 0);
            let start = |&(place, probability): &(usize, Expr)| {
                (self.point_of(place), probability * at_once)
            };
            let starts = process
                .starts
                .iter()
                .map(start)
                .into_grouping_map()
                .reduce(|sum, _, next| sum + next);
            return Ok(starts.into_iter().sorted_by_key(|start| start.0).collect());
        };
        if self.is_markovian(point) {
            let time = Earnings { in_place: &|_| Expr::one(), on_move: &|_, _| Expr::zero() };
            let sojourn = self.expect(point, &time, weighting, context)?;
            let rates = self.rates(place).into_iter();
            return Ok(rates.map(|(to, rate)| (to, rate * sojourn)).collect());
        }
        let branch = |target: usize| {
            let on_move = |from: usize, step: &Move| {
                indicator(step.to == target && process.regenerates(from, step))
            };
            let arrival = Earnings { in_place: &|_| Expr::zero(), on_move: &on_move };
            Ok((self.point_of(target), self.expect(point, &arrival, weighting, context)?))
        };
        let targets: IndexSet<usize> = self.next_places(point).collect();
        targets.into_iter().map(branch).collect()
    }
}
