//! The process of a kernel as plain data, for the renewal equations in time.

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_numeric::{ClockedChain, ClockedMove, Tally};

use super::process::{Move, Process};
use crate::states::Reward;

/// A value for any symbol: as a probability, it leaves room for many others beside it.
const ANY_VALUE: [i64; 2] = [1, 64];

/// `quantity` with a number for each symbol but `s`. A curve does not depend on which where its symbols
/// cancel, as do the shares of a rate that leads to several down states.
pub fn with_any_values(quantity: Expr) -> Expr {
    let value = Expr::from(ANY_VALUE[0]) / ANY_VALUE[1].into();
    let symbols =
        quantity.unknowns().into_iter().filter(|it| it.as_symbol().is_some() && *it != Expr::s());
    quantity.substitute_all(&symbols.map(|it| (it, value)).collect())
}

impl Process {
    pub fn clocked_chain(&self, reward: &Reward, tally: Tally) -> Option<(ClockedChain, Expr)> {
        let clocks =
            self.places.iter().flat_map(|place| &place.running).copied().unique().collect_vec();
        let number = |clock: usize| clocks.iter().position(|&it| it == clock);
        let places = self.with_earnings(reward, |earnings| {
            let step = |from: usize, step: &Move| {
                let carried = self.carried(from, step).map(number).collect::<Option<_>>()?;
                let amount = (earnings.on_move)(from, step);
                Some(ClockedMove {
                    to: step.to,
                    clock: step.clock().and_then(number),
                    weight: with_any_values(step.weight()),
                    amount: with_any_values(amount),
                    carried,
                })
            };
            let places = self.places.iter().enumerate().map(|(from, place)| {
                let moves = place.moves.iter().map(|it| step(from, it)).collect::<Option<_>>()?;
                place.paused.is_empty().then(|| (with_any_values((earnings.in_place)(from)), moves))
            });
            places.collect::<Option<_>>()
        })?;
        let laws = clocks.iter().map(|&clock| self.clocks[clock].law).collect();
        let at_start =
            self.ways.earned(self.ways.at_start.filter(|_| tally == Tally::Total), reward);
        Some((ClockedChain { places, starts: self.starts.clone(), laws }, at_start))
    }
}
