//! A period in which one clock spans others that start and end again and again.
//!
//! Without the spanning clock, the period is a process of its own with one clock at a time. Its
//! transforms are found as for any model, and their inverses, which are convolutions and renewal
//! series, are integrated against the spanning clock's law.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use sojourn_algebra::Expr;
use sojourn_source::{Error, Result};

use crate::kernel::context::Context;
use crate::kernel::period::{Course, Earnings, Period};
use crate::kernel::points::Points;
use crate::kernel::process::{Move, Place, Process};
use crate::kernel::refusal::tie;
use crate::kernel::weighting::Weighting;

/// How many sums of fixed times are searched for a tie. Past that, the evaluation finds the jump.
const MOST_SUMS: usize = 20_000;

struct Renewal {
    spanning: usize,
    /// The process under the spanning clock.
    inner: Points,
    branches: Vec<Vec<(usize, Expr)>>,
}

/// Whether `clock` is carried by every inner move, and leaves at most one other
/// clock running anywhere.
fn spans(period: Period, clock: usize) -> bool {
    let Period { process, places, .. } = period;
    places.iter().all(|&place| process.places[place].running.len() <= 2)
        && period.inner_moves().all(|(from, _, step)| {
            process.carried(places[from], step).any(|carried| carried == clock)
        })
}

fn inner_process(period: Period, spanning: usize) -> Process {
    let place = |position: usize| {
        let moves = period.moves_within(position).filter(|step| step.clock() != Some(spanning));
        Place::new(period.place(position).origin, moves.collect())
    };
    let places = (0..period.places.len()).map(place).chain([Place::default()]).collect();
    period.process.with(places, vec![(0, Expr::one())])
}

/// Fails if fixed times of inner clocks can add up to a fixed time of the spanning one.
fn check_ties(inner: &Process, spanning: usize, context: &Context) -> Result<()> {
    for end in inner.clocks[spanning].law.fixed_times() {
        // A place, and the time at which its clock started.
        let (mut pending, mut seen) = (VecDeque::from([(0, Expr::zero())]), FxHashSet::default());
        while let Some((place, started)) = pending.pop_front().filter(|_| seen.len() < MOST_SUMS) {
            if !seen.insert((place, started)) {
                continue;
            }
            for step in &inner.places[place].moves {
                let Some(clock) = step.clock() else {
                    pending.extend((!inner.regenerates(place, step)).then_some((step.to, started)));
                    continue;
                };
                for due in
                    inner.clocks[clock].law.fixed_times().into_iter().map(|time| started + time)
                {
                    match (end - due).normal().constant_sign() {
                        Some(std::cmp::Ordering::Equal) => {
                            return Err(tie(inner, place, [spanning, clock], end, context));
                        }
                        Some(std::cmp::Ordering::Greater) => pending.push_back((step.to, due)),
                        Some(_) => {}
                        // No values can be vouched for, so each must be derived on its own.
                        None => context.notes().depend_on(end - due),
                    }
                }
            }
        }
    }
    Ok(())
}

/// `None` if no clock spans `period`.
pub(super) fn course(period: Period) -> Result<Option<Box<dyn Course>>> {
    let is_plain = !period.has_pause() && !period.has_minimal_repair();
    let Some(&spanning) =
        period.first_clocks().iter().find(|&&clock| is_plain && spans(period, clock))
    else {
        return Ok(None);
    };
    let (inner, context) = (inner_process(period, spanning), period.context);
    check_ties(&inner, spanning, context)?;
    let inner = Points::new(inner, period.kinds, context)?;
    let branches = inner.all_branches(Expr::s(), context)?;
    Ok(Some(Box::new(Renewal { spanning, inner, branches })))
}

impl Renewal {
    /// The Laplace–Stieltjes transform of what the inner process has earned by time t.
    fn earned(&self, earnings: Earnings, context: &Context) -> Result<Expr> {
        Ok(self.inner.ever_earned(
            self.inner.start,
            &[earnings],
            (&self.branches, Expr::s()),
            context,
        )?[0])
    }
}

impl Course for Renewal {
    fn expect(&self, period: Period, earnings: &Earnings, weighting: Weighting) -> Result<Expr> {
        let Period { process, places, context, .. } = period;
        let (time, law, nothing) =
            (Expr::time(), process.clocks[self.spanning].law, |_: usize, _: &Move| Expr::zero());
        let outer = |position: usize| places.get_index(position).copied();
        // The expected value, at time t, of what each place earns.
        let level = |clock: Option<usize>| {
            let in_place = |position| {
                outer(position).map_or_else(Expr::zero, |place| earnings.of(process, place, clock))
            };
            let transform = self
                .earned(Earnings { in_place: &in_place, on_move: &nothing }, context)?
                * Expr::s();
            Ok::<_, Error>(transform.convolution(time))
        };
        let on_clocks = |position: usize, step: &Move| match step.clock() {
            Some(_) => period.earned_within(earnings, position, step),
            None => Expr::zero(),
        };
        let count = self
            .earned(Earnings { in_place: &|_| Expr::zero(), on_move: &on_clocks }, context)?
            .convolution(time);
        // The count may jump, so its integral is taken by parts.
        let weight = weighting.in_time();
        let at_end = weight * (level(Some(self.spanning))? + count);
        let meanwhile =
            (weight * level(None)? - weight.derivative(time) * count) * law.survival(time);
        Ok(at_end.integral(Expr::infinity(), Some(law))
            + meanwhile.integral(Expr::infinity(), None))
    }
}
