//! A period in which several clocks start together, and none starts later.
//!
//! The probability of being in a place at time t is the survival function of each clock that still
//! runs there, times a factor that sums over the ways of getting there: one nested integral for each
//! move. A clock under minimal repair fires at its hazard rate: if only a share p of its firings
//! change anything, its survival function is raised to the power p (Brown and Proschan, 1983).

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_source::Result;

use crate::kernel::period::{Course, Earnings, Period};
use crate::kernel::process::{Move, Place, Process};
use crate::kernel::refusal::tie;
use crate::kernel::weighting::Weighting;
use crate::states::indicator;

struct Race {
    /// That factor, for each position in the period.
    occupancy: Vec<Expr>,
}

/// The share of the firings of `clock` that end the sojourn in `place`; 0 if it does not run there.
fn share(process: &Process, place: usize, clock: usize) -> Expr {
    let Place { moves, running, .. } = &process.places[place];
    let idle =
        moves.iter().filter(|step| step.clock() == Some(clock) && process.is_idle(place, step));
    indicator(running.contains(&clock)) - idle.map(Move::weight).sum()
}

/// The probability that no clock has ended the sojourn in `place`, over the same for `next`, and
/// over the survival function of the clock that is `fired`.
fn all_survive(process: &Process, place: usize, next: Option<usize>, fired: Option<usize>) -> Expr {
    let factor = |&clock: &usize| {
        let later = next.map_or_else(Expr::zero, |next| share(process, next, clock));
        let power = share(process, place, clock) - later - indicator(fired == Some(clock));
        process.clocks[clock].law.survival(Expr::time()).pow(power)
    };
    process.places[place].running.iter().map(factor).product()
}

/// Fails if two of the clocks can end at the same fixed time.
fn check_ties(period: Period) -> Result<()> {
    let Period { process, places, context, .. } = period;
    for (&first, &second) in period.first_clocks().iter().tuple_combinations() {
        let times = |clock: usize| process.clocks[clock].law.fixed_times();
        for (a, b) in times(first).into_iter().cartesian_product(times(second)) {
            if (a - b).vanishes() {
                return Err(tie(process, places[0], [first, second], a, context));
            }
            context.notes().assume_positive((a - b).powi(2));
        }
    }
    Ok(())
}

/// `None` if a clock starts late in `period`, or a place can be entered twice.
pub(super) fn course(period: Period) -> Result<Option<Box<dyn Course>>> {
    let Some(order) = period.order().filter(|_| !period.has_late_start() && !period.has_pause())
    else {
        return Ok(None);
    };
    check_ties(period)?;
    let (process, time) = (period.process, Expr::time());
    let inflows = period.inner_moves().into_group_map_by(|&(_, to, _)| to);
    let mut occupancy = vec![Expr::zero(); order.len()];
    for position in order {
        let growth = (period.exit_rate(position) * time).exp();
        let arrivals = inflows.get(&position).into_iter().flatten().map(|&(from, _, step)| {
            let dropped = all_survive(process, period.places[from], Some(step.to), step.clock());
            let law = step.clock().map(|clock| process.clocks[clock].law);
            step.weight() * (growth * occupancy[from] * dropped).integral(time, law)
        });
        occupancy[position] =
            arrivals.chain((position == 0).then(Expr::one)).sum::<Expr>() / growth;
        period.context.spend(occupancy[position].size())?;
    }
    Ok(Some(Box::new(Race { occupancy })))
}

impl Course for Race {
    fn expect(&self, period: Period, earnings: &Earnings, weighting: Weighting) -> Result<Expr> {
        let process = period.process;
        let against = |clock: Option<usize>| {
            let in_place = |(&place, &occupancy): (&usize, &Expr)| {
                earnings.of(process, place, clock)
                    * occupancy
                    * all_survive(process, place, None, clock)
            };
            let integrand: Expr = period.places.iter().zip(&self.occupancy).map(in_place).sum();
            (weighting.in_time() * integrand)
                .integral(Expr::infinity(), clock.map(|clock| process.clocks[clock].law))
        };
        Ok(period.first_clocks().iter().copied().map(Some).chain([None]).map(against).sum())
    }
}
