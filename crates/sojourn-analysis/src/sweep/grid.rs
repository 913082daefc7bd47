//! Evaluating a grid of points with as few derivations as it allows.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;
use sojourn_algebra::{Expr, Parsed, map_in_parallel};
use sojourn_model::Model;
use sojourn_source::{Error, ErrorKind, Result, Warning, progress};

use super::axis::{Axis, Entry};
use super::queue::Queue;
use crate::Options;
use crate::answer::Printed;
use crate::evaluator::{Evaluator, Failure, solve_at};
use crate::options::assignment;

/// For fewer points, a formula does not pay.
const FEWEST_FOR_FORMULA: usize = 3;
/// So few points all start at once: waiting for the first would cost more than it could save.
const FEW_POINTS: usize = 16;

/// The value of each name at the point with this index. The last name varies fastest.
pub(super) fn entries_at(axes: &[Axis], mut point: usize) -> Vec<&Entry> {
    let mut entries = Vec::with_capacity(axes.len());
    for axis in axes.iter().rev() {
        entries.push(&axis.entries[point % axis.entries.len()]);
        point /= axis.entries.len();
    }
    entries.reverse();
    entries
}

pub(super) struct Outcome {
    pub point: usize,
    pub values: Vec<Result<Printed>>,
    pub warnings: Vec<Warning>,
}

pub(super) struct Grid<'a> {
    pub model: &'a Arc<Model>,
    pub options: &'a Options,
    pub queries: &'a [Parsed],
    pub axes: &'a [Axis],
    /// The number of points, and of those that are done.
    pub count: usize,
    pub done: AtomicUsize,
    /// Is told of each point as it finishes.
    pub finished: &'a (dyn Fn(&Outcome) + Sync),
}

impl Grid<'_> {
    /// The options with the value that each name has at `point`, but for those that are `free`.
    pub fn options_at(&self, point: usize, free: &[usize]) -> Options {
        let mut options = self.options.clone();
        for (place, entry) in entries_at(self.axes, point).into_iter().enumerate() {
            if !free.contains(&place) {
                options.overrides.set.push(assignment(
                    "--over",
                    &self.axes[place].name,
                    &entry.text,
                ));
            }
        }
        options
    }

    /// The outcome at each point, in order.
    pub fn evaluate(&self) -> Result<Vec<Outcome>> {
        // A derivation takes its symbols to be positive numbers, so any other value goes in first.
        let is_positive =
            |entry: &Entry| entry.number.and_then(Expr::constant_sign).is_some_and(|it| it.is_gt());
        let groups = (0..self.count).into_group_map_by(|&point| {
            let entries = entries_at(self.axes, point).into_iter();
            entries.map(|entry| (!is_positive(entry)).then_some(&entry.text)).collect_vec()
        });
        let groups = groups
            .into_iter()
            .map(|(fixed, points)| (points, fixed.iter().positions(Option::is_none).collect()));
        let mut outcomes = self.of_groups(groups.collect())?;
        outcomes.sort_by_key(|outcome| outcome.point);
        Ok(outcomes)
    }

    fn of_groups(&self, mut groups: Vec<(Vec<usize>, Vec<usize>)>) -> Result<Vec<Outcome>> {
        groups.sort();
        let outcomes: Vec<_> =
            map_in_parallel(&groups, |(points, free)| self.of_group(points, free));
        outcomes.into_iter().flatten_ok().collect()
    }

    /// The outcomes at `points`, which differ only in the names at the places `free`.
    fn of_group(&self, points: &[usize], free: &[usize]) -> Result<Vec<Outcome>> {
        let mut evaluator = None;
        if points.len() >= FEWEST_FOR_FORMULA && !free.is_empty() {
            let names = free.iter().map(|&place| self.axes[place].name.as_str()).collect_vec();
            let options = self.options_at(points[0], free);
            let attempt = Evaluator::new(self.model, &options, self.queries, &names, points.len());
            let obstacle = attempt.as_ref().map_or_else(Some, Evaluator::obstacle);
            let estimated = || Some(free[attempt.as_ref().ok()?.name_in_estimate()?]);
            if let Some(place) =
                obstacle.and_then(|error| self.structural(error, free)).or_else(estimated)
            {
                let rest = free.iter().copied().filter(|&other| other != place).collect_vec();
                let groups = (points.iter().copied())
                    .into_group_map_by(|&point| &entries_at(self.axes, point)[place].text);
                return self.of_groups(groups.into_values().map(|it| (it, rest.clone())).collect());
            }
            evaluator = attempt.ok();
        }
        self.show_progress(0);
        let at = |&point: &usize| self.at(point, free, evaluator.as_ref());
        // One point first, which finds a missing value before all cores do.
        let (first, rest) = points.split_at(usize::from(points.len() > FEW_POINTS));
        let mut outcomes: Vec<Outcome> = first.iter().map(at).try_collect()?;
        let queue = Queue::new(
            rest.len(),
            evaluator.as_ref().is_some_and(Evaluator::has_estimated_inverse),
        );
        let in_turn = map_in_parallel(rest, |_| queue.with_next(|position| at(&rest[position])));
        outcomes.extend(in_turn.into_iter().flatten().collect::<Result<Vec<_>>>()?);
        if let (Some(first), Some(evaluator)) =
            (outcomes.iter_mut().min_by_key(|it| it.point), evaluator)
        {
            first.warnings.extend(evaluator.warnings);
        }
        Ok(outcomes)
    }

    /// The free name that seems to decide the model's structure, given why it has no formula.
    fn structural(&self, obstacle: &Error, free: &[usize]) -> Option<usize> {
        let is_blamed = |&&place: &&usize| obstacle.cause().needs_value_of(&self.axes[place].name);
        let counts = |&&place: &&usize| {
            let mut entries = self.axes[place].entries.iter();
            entries.all(|entry| entry.number.and_then(Expr::as_integer).is_some())
        };
        let found = free.iter().find(is_blamed).or_else(|| free.iter().find(counts));
        found.copied().filter(|_| obstacle.kind() != ErrorKind::Limit)
    }

    fn at(&self, point: usize, free: &[usize], evaluator: Option<&Evaluator>) -> Result<Outcome> {
        let entries = entries_at(self.axes, point);
        let numbers = free.iter().filter_map(|&place| entries[place].number).collect_vec();
        let quick: Option<Vec<Printed>> =
            evaluator.filter(|it| it.covers(&numbers)).and_then(|evaluator| {
                (0..self.queries.len()).map(|query| evaluator.value(query, &numbers)).collect()
            });
        let (values, warnings) = match quick {
            Some(values) => {
                let named = values.iter().zip(self.queries);
                let warnings =
                    named.filter_map(|(value, query)| value.warning(&query.text().value)).collect();
                (values.into_iter().map(Ok).collect(), warnings)
            }
            None => solve_at(self.model, &self.options_at(point, &[]), self.queries),
        };
        self.show_progress(1);
        let sort_out = |value| match value {
            Ok(value) => Ok(Ok(value)),
            Err(Failure::Here(error)) => Ok(Err(error)),
            Err(Failure::Unset(error)) => Err(error),
        };
        let values = values.into_iter().map(sort_out).try_collect()?;
        Ok(Outcome { point, values, warnings }).inspect(self.finished)
    }

    /// Counts `more` points as done. The stage is announced anew, since a derivation has its own.
    fn show_progress(&self, more: usize) {
        progress::begin_counted("sweeping", self.count);
        progress::reach(self.done.fetch_add(more, Relaxed) + more);
    }
}
