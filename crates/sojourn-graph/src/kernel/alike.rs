//! Places that the end of a clock does not tell apart, so that it need not run in them.

use sojourn_source::{Cause, Result};

use super::period::Earnings;
use super::process::{Move, Place, Process};

/// Two places that were made one, as they were.
pub(super) struct Merged {
    clock: usize,
    /// Where the clock runs, and where its end leads. Their other moves match in order.
    places: [(usize, Place); 2],
}

impl Merged {
    /// The state whose place was given up.
    pub fn state(&self) -> usize {
        self.places[0].1.origin
    }

    /// Fails if `earnings` tell the two apart, or count the end of the clock.
    pub fn check(&self, process: &Process, earnings: &Earnings) -> Result<()> {
        let [(early, before), (late, after)] = &self.places;
        let is_own = |step: &&Move| step.clock() == Some(self.clock);
        let amounts = |index: usize, place: &Place| -> Vec<_> {
            let others = place.moves.iter().filter(|step| !is_own(step));
            others
                .map(|step| (earnings.on_move)(index, step))
                .chain([(earnings.in_place)(index)])
                .collect()
        };
        let is_counted = before
            .moves
            .iter()
            .filter(is_own)
            .any(|step| !(earnings.on_move)(*early, step).is_zero());
        if !is_counted && amounts(*early, before) == amounts(*late, after) {
            return Ok(());
        }
        let clock = &process.clocks[self.clock];
        let message = format!(
            "no formula can be derived for this measure: it counts the end of `{}` while other clocks overlap it",
            clock.name
        );
        Err(Cause::Unsupported
            .error(message)
            .at(&clock.span)
            .help("`sojourn simulate` estimates the measures of any model"))
    }
}

impl Process {
    /// The one place that the end of `clock` leads to from `from`, if it has the same other moves
    /// but for their ends. Its moves are returned in the order of those.
    fn twin(&self, from: usize, clock: usize) -> Option<(usize, Vec<Move>)> {
        let place = &self.places[from];
        let (own, others): (Vec<&Move>, Vec<&Move>) =
            place.moves.iter().partition(|step| step.clock() == Some(clock));
        let to = own.first()?.to;
        let is_plain = |place: &Place| place.drawn.is_none() && place.paused.is_empty();
        let changes_nothing =
            |step: &&Move| step.to == to && step.restart.iter().all(|&it| it == clock);
        // With no other moves, the end of the clock is all that happens, and may be the failure.
        if others.is_empty()
            || !own.iter().all(changes_nothing)
            || !is_plain(place)
            || !is_plain(&self.places[to])
        {
            return None;
        }
        let mut unmatched: Vec<&Move> =
            if to == from { others.clone() } else { self.places[to].moves.iter().collect() };
        let matched = others.iter().map(|step| {
            let is_like = |it: &&Move| {
                (it.clock(), it.weight(), &it.restart)
                    == (step.clock(), step.weight(), &step.restart)
            };
            let same_end = unmatched.iter().position(|it| is_like(it) && it.to == step.to);
            Some(unmatched.remove(same_end.or_else(|| unmatched.iter().position(is_like))?).clone())
        });
        let matched = matched.collect::<Option<Vec<Move>>>()?;
        unmatched.is_empty().then_some((to, matched))
    }

    /// Takes each clock out of the places in which its end changes nothing that can be seen.
    pub(super) fn merge_alike(&mut self) -> Vec<Merged> {
        let mut merged = Vec::new();
        for clock in (0..self.clocks.len())
            .filter(|&it| self.clocks[it].memory == crate::Memory::Repeat)
            .collect::<Vec<_>>()
        {
            let mut twins: Vec<_> =
                (0..self.places.len()).map(|place| self.twin(place, clock)).collect();
            let end = |twins: &[Option<(usize, Vec<Move>)>], place: usize| {
                twins[place].as_ref().map_or(place, |it| it.0)
            };
            // The clock's age must not come to count later, and twins must lead to twins.
            while let Some(broken) = (0..twins.len()).find(|&from| {
                let others =
                    self.places[from].moves.iter().filter(|step| step.clock() != Some(clock));
                let differ = |(early, late): (&Move, &Move)| {
                    end(&twins, early.to) != end(&twins, late.to)
                        || (twins[early.to].is_none()
                            && self.carried(from, early).any(|it| it == clock))
                };
                twins[from].as_ref().is_some_and(|twin| others.zip(&twin.1).any(differ))
            }) {
                twins[broken] = None;
            }
            for (from, (to, moves)) in
                twins.iter().enumerate().filter_map(|(from, it)| Some((from, it.clone()?)))
            {
                let after = Place::new(self.places[to].origin, moves);
                merged.push(Merged {
                    clock,
                    places: [(from, self.places[from].clone()), (to, after.clone())],
                });
                self.places[from] = Place::new(
                    self.places[from].origin,
                    if to == from { after.moves } else { Vec::new() },
                );
            }
            let ends =
                self.places.iter_mut().flat_map(|place| &mut place.moves).map(|step| &mut step.to);
            ends.chain(self.starts.iter_mut().map(|start| &mut start.0))
                .for_each(|to| *to = end(&twins, *to));
        }
        merged
    }
}
