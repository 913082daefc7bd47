//! The moves that the ranges of the laws rule out, as where a repair of 8 hours ends before the next
//! yearly test.
//!
//! A zone bounds the times until the clocks end, and their differences (the state classes of
//! Berthomieu and Diaz, 1991). Every zone that can be reached is visited.

use indexmap::IndexSet;
use itertools::iproduct;
use sojourn_algebra::{Expr, Rational};

use super::process::{Move, Process};
use crate::Memory;

/// With more zones than this, no move is ruled out.
const MOST_ZONES: usize = 20_000;

/// An upper bound, if there is one.
type Bound = Option<Rational>;

/// Entry (i, j) bounds time i less time j. Time 0 is now, and the others are those of the clocks
/// that run, in order.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Zone(Vec<Vec<Bound>>);

fn plus(a: &Bound, b: &Bound) -> Bound {
    Some(a.as_ref()? + b.as_ref()?)
}

fn lower(bound: &mut Bound, other: Bound) {
    *bound = bound.take().into_iter().chain(other).min();
}

impl Zone {
    /// Only the present.
    fn now() -> Self {
        Self(vec![vec![Some(0.into())]])
    }

    /// Adds a time that lies in `range`, whatever the others are.
    fn add(&mut self, (least, most): &(Rational, Bound)) {
        let from_now = self.0[0].iter().map(|bound| plus(most, bound));
        let own = from_now.chain([Some(0.into())]).collect();
        self.0
            .iter_mut()
            .for_each(|row| row.push(plus(&row[0], &Some(&Rational::from(0) - least))));
        self.0.push(own);
    }

    /// The same where time `first` is no later than any other.
    fn with_first(mut self, first: usize) -> Self {
        let count = self.0.len();
        (1..count).for_each(|other| lower(&mut self.0[first][other], Some(0.into())));
        for (via, from, to) in iproduct!(0..count, 0..count, 0..count) {
            let detour = plus(&self.0[from][via], &self.0[via][to]);
            lower(&mut self.0[from][to], detour);
        }
        self
    }

    /// Only these `times`, of which the first is the present.
    fn of(&self, times: &[usize]) -> Self {
        Self(
            times
                .iter()
                .map(|&from| times.iter().map(|&to| self.0[from][to].clone()).collect())
                .collect(),
        )
    }
}

struct Search<'a> {
    process: &'a Process,
    ranges: Vec<(Rational, Bound)>,
    is_continuous: Vec<bool>,
}

impl Search<'_> {
    /// The zone on entering `place`. `zone` has the present, and then the clocks that are `carried`.
    fn enter(&self, place: usize, mut zone: Zone, mut carried: Vec<usize>) -> (usize, Zone) {
        let mut order = vec![0];
        for clock in &self.process.places[place].running {
            order.push(
                1 + carried.iter().position(|it| it == clock).unwrap_or_else(|| {
                    zone.add(&self.ranges[*clock]);
                    carried.push(*clock);
                    carried.len() - 1
                }),
            );
        }
        (place, zone.of(&order))
    }

    /// Where `step` leads from `zone`, unless it has no probability of coming first.
    fn after(&self, from: usize, mut zone: Zone, step: &Move) -> Option<(usize, Zone)> {
        let running = &self.process.places[from].running;
        let time_of = |clock: usize| 1 + running.partition_point(|&it| it < clock);
        let first = step.clock().map_or(zone.0.len(), time_of);
        zone.add(&(0.into(), None));
        // Only two times that are both fixed can be equal.
        let may_tie = |other: usize| {
            step.clock().is_none_or(|own| {
                own == other || !(self.is_continuous[own] || self.is_continuous[other])
            })
        };
        let may_follow = |&other: &usize| {
            zone.0[time_of(other)][first]
                .as_ref()
                .is_none_or(|lead| lead.sign().is_gt() || (lead.is_zero() && may_tie(other)))
        };
        running.iter().all(may_follow).then(|| {
            let carried: Vec<usize> = self.process.carried(from, step).collect();
            let times: Vec<usize> =
                [first].into_iter().chain(carried.iter().map(|&it| time_of(it))).collect();
            self.enter(step.to, zone.clone().with_first(first).of(&times), carried)
        })
    }
}

impl Process {
    /// Gives the moves that cannot happen no weight, and says whether there were any. They stay as
    /// moves to nowhere else, since their clocks still run.
    pub(super) fn rule_out_moves(&mut self) -> bool {
        let range = |[least, most]: [Expr; 2]| {
            (least.as_rational().unwrap_or_else(|| 0.into()), most.as_rational())
        };
        let ranges = self.clocks.iter().map(|clock| range(clock.law.support())).collect();
        let is_continuous =
            self.clocks.iter().map(|it| it.law.is_continuous() == Some(true)).collect();
        let search = Search { process: self, ranges, is_continuous };
        if search.ranges.iter().all(|it| it.1.is_none())
            || self.clocks.iter().any(|it| it.memory != Memory::Repeat)
        {
            return false;
        }
        let starts = self.starts.iter().map(|start| search.enter(start.0, Zone::now(), Vec::new()));
        let (mut zones, mut next) = (starts.collect::<IndexSet<_>>(), 0);
        let mut happens: Vec<Vec<bool>> =
            self.places.iter().map(|it| vec![false; it.moves.len()]).collect();
        while let Some((from, zone)) = zones.get_index(next).cloned() {
            sojourn_source::progress::checkpoint();
            for (step, happens) in self.places[from].moves.iter().zip(&mut happens[from]) {
                let after = search.after(from, zone.clone(), step);
                *happens |= after.is_some();
                zones.extend(after);
            }
            if zones.len() > MOST_ZONES {
                return false;
            }
            next += 1;
        }
        let mut any = false;
        for &(from, _) in &zones {
            let place = &mut self.places[from];
            for (step, _) in place.moves.iter_mut().zip(&happens[from]).filter(|it| !it.1) {
                *step = Move {
                    to: from,
                    trigger: step.trigger.times(Expr::zero()),
                    restart: place.running.clone(),
                    origin: None,
                };
                any = true;
            }
        }
        any
    }
}
