//! A period in which one clock runs alone, but pauses for excursions in which anything may happen.
//!
//! On the clock's own time an excursion takes none: it is a move whose rate α is weighted by the
//! transform h(s) of its length. So a clock that only pauses ends with g(s + α(1 − h(s))).

use itertools::Itertools;
use sojourn_algebra::{Expr, Function};
use sojourn_source::{Cause, Result};

use super::occupancy::Flows;
use crate::kernel::period::{Course, Earnings, Period};
use crate::kernel::points::Points;
use crate::kernel::process::{Move, Place};
use crate::kernel::weighting::Weighting;
use crate::states::indicator;

struct Resumed {
    clock: usize,
    /// The positions at which it runs, in order.
    running: Vec<usize>,
    /// The process of the excursions, which ends at those.
    excursions: Points,
}

/// `None` unless `period` is of this kind.
pub(super) fn course(period: Period) -> Result<Option<Box<dyn Course>>> {
    let (&[clock], Period { process, places, .. }) = (period.first_clocks(), period) else {
        return Ok(None);
    };
    let runs = |position: usize| period.place(position).running.contains(&clock);
    let running = (0..places.len()).filter(|&position| runs(position)).collect_vec();
    let fits = period.has_pause()
        && process.clocks[clock].memory == crate::Memory::Resume
        && running.iter().all(|&position| period.place(position).aged().count() == 1)
        && period
            .inner_moves()
            .all(|(from, _, step)| process.carried(places[from], step).contains(&clock));
    if !fits {
        return Ok(None);
    }
    let place = |position: usize| {
        let outer = period.place(position);
        let moves = period.moves_within(position).filter(|_| !runs(position)).collect();
        let paused = outer.paused.iter().copied().filter(|&it| it != clock).collect();
        Place { paused, ..Place::new(outer.origin, moves) }
    };
    let entries =
        period.inner_moves().filter(|&(from, to, _)| runs(from) && !runs(to)).map(|it| it.1);
    let inner = (0..places.len()).map(place).chain([Place::default()]).collect();
    let inner = process.with(inner, entries.unique().map(|entry| (entry, Expr::one())).collect());
    let excursions = Points::new(inner, period.kinds, period.context)?;
    Ok(Some(Box::new(Resumed { clock, running, excursions })))
}

impl Resumed {
    /// The expected earnings, each weighted by exp(−`s`t), where `s` is not the symbol of that name.
    fn discounted(&self, period: Period, earnings: &Earnings, s: Expr) -> Result<Expr> {
        let Period { process, places, context, .. } = period;
        let row = |position: usize| self.running.binary_search(&position).ok();
        let in_place = |position: usize| match places
            .get_index(position)
            .filter(|_| row(position).is_none())
        {
            Some(&place) => (earnings.in_place)(place),
            None => Expr::zero(),
        };
        let (on_move, nothing) = (
            |position, step: &Move| period.earned_within(earnings, position, step),
            |_| Expr::zero(),
        );
        let returns = self
            .running
            .iter()
            .map(|&end| move |_, step: &Move| indicator(step.to == end))
            .collect_vec();
        let mut all =
            returns.iter().map(|on_move| Earnings { in_place: &nothing, on_move }).collect_vec();
        all.push(Earnings { in_place: &in_place, on_move: &on_move });

        let branches = self.excursions.all_branches(s, context)?;
        let exit_rates =
            self.running.iter().map(|&position| s + period.exit_rate(position)).collect();
        let mut flows = Flows { exit_rates, moves: Vec::new() };
        let mut per_time =
            self.running.iter().map(|&it| earnings.of(process, places[it], None)).collect_vec();
        for (from, to, rate) in period
            .inner_moves()
            .filter_map(|(from, to, step)| Some((row(from)?, to, step.weight())))
        {
            if let Some(to) = row(to) {
                flows.moves.push((from, to, rate));
                continue;
            }
            let values = self.excursions.ever_earned(
                self.excursions.point_of(to),
                &all,
                (&branches, s),
                context,
            )?;
            per_time[from] = per_time[from] + rate * values[self.running.len()];
            flows.exit_rates[from] = (flows.exit_rates[from] - rate * values[from]).normal();
            let others = (0..self.running.len()).filter(|&to| to != from && !values[to].is_zero());
            flows.moves.extend(others.map(|to| (from, to, rate * values[to])));
        }
        flows
            .exit_rates
            .iter_mut()
            .filter(|rate| rate.vanishes())
            .for_each(|rate| *rate = Expr::zero());
        let amount = |row: usize, at_end: bool| match at_end {
            true => earnings.of(process, places[self.running[row]], Some(self.clock)),
            false => per_time[row],
        };
        let clock = &process.clocks[self.clock];
        let value =
            flows.occupancy(context)?.map(|it| it.expect(clock.law, amount, Weighting::moment(0)));
        // A root is written in the very `s` that is yet to go into it.
        let has_root = |value: &Expr| {
            !s.is_constant()
                && value.parts().iter().any(|it| matches!(it.function(), Some(Function::Root(_))))
        };
        value.filter(|value| !has_root(value)).ok_or_else(|| {
            let message = format!(
                "no formula can be derived: `{}` resumes over a cycle of too many states",
                clock.name
            );
            Cause::Unsupported
                .error(message)
                .at(&clock.span)
                .help("`sojourn simulate` estimates the measures of any model")
        })
    }
}

impl Course for Resumed {
    fn expect(
        &self,
        period: Period,
        earnings: &Earnings,
        Weighting { s, power }: Weighting,
    ) -> Result<Expr> {
        if power == 0 && !s.depends_on(Expr::s()) {
            return self.discounted(period, earnings, s);
        }
        let variable = Expr::symbol("#discount");
        let transform = self.discounted(period, earnings, variable)?;
        match power {
            0 => Ok(transform.substitute(variable, s)),
            _ => Ok(Expr::from(-1).powi(power.into())
                * transform.derivative_at(variable, s, power as usize)?),
        }
    }
}
