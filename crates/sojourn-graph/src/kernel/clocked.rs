//! The process of a kernel as plain data, for the renewal equations in time.

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_numeric::{ClockedChain, ClockedMove, Tally};

use super::process::{Move, Process};
use crate::states::Reward;

impl Process {
    pub fn clocked_chain(&self, reward: &Reward, tally: Tally) -> Option<(ClockedChain, Expr)> {
        let clocks =
            self.places.iter().flat_map(|place| &place.running).copied().unique().collect_vec();
        let number = |clock: usize| clocks.iter().position(|&it| it == clock);
        let places = self.with_earnings(reward, |earnings| {
            let step = |from: usize, step: &Move| {
                let carried = self
                    .carried(from, step)
                    .map(|it| number(it).filter(|_| Some(it) != step.clock()));
                let (amount, carried) =
                    ((earnings.on_move)(from, step), carried.collect::<Option<_>>()?);
                Some(ClockedMove {
                    to: step.to,
                    clock: step.clock().and_then(number),
                    weight: step.weight(),
                    amount,
                    carried,
                })
            };
            let places = self.places.iter().enumerate().map(|(from, place)| {
                let moves = place.moves.iter().map(|it| step(from, it)).collect::<Option<_>>()?;
                place.paused.is_empty().then(|| ((earnings.in_place)(from), moves))
            });
            places.collect::<Option<_>>()
        })?;
        let laws = clocks.iter().map(|&clock| self.clocks[clock].law).collect();
        let at_start =
            self.ways.earned(self.ways.at_start.filter(|_| tally == Tally::Total), reward);
        Some((ClockedChain { places, starts: self.starts.clone(), laws }, at_start))
    }
}
