//! A period in which one clock runs while exponential moves go on.

use sojourn_algebra::Expr;
use sojourn_source::Result;

use super::occupancy::{Flows, Occupancy};
use crate::kernel::period::{Course, Earnings, Period};
use crate::kernel::weighting::Weighting;

struct OneClock {
    clock: usize,
    occupancy: Occupancy,
}

/// `None` unless one clock runs all through `period`, and no other.
pub(super) fn course(period: Period) -> Result<Option<Box<dyn Course>>> {
    let &[clock] = period.first_clocks() else { return Ok(None) };
    if period.has_late_start() || period.has_pause() || period.has_minimal_repair() {
        return Ok(None);
    }
    let flows = Flows {
        exit_rates: (0..period.places.len()).map(|position| period.exit_rate(position)).collect(),
        moves: period.inner_moves().map(|(from, to, step)| (from, to, step.weight())).collect(),
    };
    Ok(flows
        .occupancy(period.context)?
        .map(|occupancy| Box::new(OneClock { clock, occupancy }) as _))
}

impl Course for OneClock {
    fn expect(&self, period: Period, earnings: &Earnings, weighting: Weighting) -> Result<Expr> {
        let Period { process, places, .. } = period;
        let amount = |position: usize, at_end: bool| {
            earnings.of(process, places[position], at_end.then_some(self.clock))
        };
        Ok(self.occupancy.expect(process.clocks[self.clock].law, amount, weighting))
    }
}
