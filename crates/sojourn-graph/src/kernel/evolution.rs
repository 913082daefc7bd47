//! A state graph as a chain that can be followed through time, with no transform.

use std::cmp::Ordering;
use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::{Expr, LawKind};
use sojourn_numeric::{FixedClock, Jump, Place, Tally, TimedChain};

use super::process::{Move, Process};
use crate::setup::Setup;
use crate::states::{Reward, StateGraph};

/// A model with no symbols in which, once clocks are unfolded into their phases, at most one runs
/// at a time, and that one for a fixed time.
pub struct Evolution {
    process: Process,
    /// The places of the process that can be reached, in the order of the chain.
    reached: Vec<usize>,
    chain: Arc<TimedChain>,
}

impl Evolution {
    /// `None` unless `states` is such a model. It ends in the states that `stopped` marks, if any.
    pub fn new(states: &StateGraph, stopped: &[bool], setup: &Setup) -> Option<Self> {
        if !states.is_numeric() {
            return None;
        }
        let mut process = Process::new(states, stopped, setup).ok()?;
        if process.has_phases() {
            process = process.unfolded(&vec![true; process.clocks.len()], setup.limits()).ok()?;
        }
        let reached =
            process.reachable().into_iter().positions(|is_reached| is_reached).collect_vec();
        if reached.iter().any(|&place| !process.places[place].paused.is_empty()) {
            return None;
        }
        let mut index = vec![0; process.places.len()];
        reached.iter().enumerate().for_each(|(position, &place)| index[place] = position);
        let has_clock = |place: usize| !process.places[place].running.is_empty();
        let place = |&from: &usize| {
            let jump = |step: &Move| Jump {
                to: index[step.to],
                weight: step.weight(),
                starts_clock: has_clock(step.to) && process.regenerates(from, step),
            };
            let (moves, outcomes): (Vec<&Move>, Vec<&Move>) =
                process.places[from].moves.iter().partition(|step| step.clock().is_none());
            let clock = match process.places[from].running[..] {
                [] => None,
                [clock] => {
                    let law = Some(process.clocks[clock].law)
                        .filter(|it| it.kind() == LawKind::Deterministic)?;
                    let length = Some(law.parameters()[0]).filter(|&it| is_positive(it))?;
                    Some(FixedClock { length, outcomes: outcomes.into_iter().map(jump).collect() })
                }
                _ => return None,
            };
            let changes = |jump: &Jump| jump.to != index[from] || jump.starts_clock;
            Some(Place { moves: moves.into_iter().map(jump).filter(changes).collect(), clock })
        };
        let start = |&(place, weight): &(usize, Expr)| Jump {
            to: index[place],
            weight,
            starts_clock: has_clock(place),
        };
        let chain = TimedChain {
            places: reached.iter().map(place).collect::<Option<_>>()?,
            starts: process.starts.iter().map(start).collect(),
        };
        let weights =
            reached.iter().flat_map(|&place| &process.places[place].moves).map(Move::weight);
        let is_proper =
            weights.chain(process.starts.iter().map(|it| it.1)).unique().all(is_positive);
        is_proper.then(|| Self { chain: chain.into(), process, reached })
    }

    /// The number of its states, each phase of a clock counted.
    pub fn size(&self) -> usize {
        self.reached.len()
    }

    /// The expected `reward` at a positive `time`, or up to it. See [`TimedChain::expected`].
    pub fn expected(&self, reward: &Reward, tally: Tally, time: Expr) -> Option<Expr> {
        let (per_time, per_firing) = self.process.with_earnings(reward, |earnings| {
            let of_place = |&place: &usize| {
                let clock = self.process.places[place].running.first().copied();
                let on_firing = clock.map(|clock| earnings.of(&self.process, place, Some(clock)));
                (earnings.of(&self.process, place, None), on_firing.unwrap_or_else(Expr::zero))
            };
            self.reached.iter().map(of_place).unzip()
        });
        let ways = &self.process.ways;
        let at_start = ways.earned(ways.at_start.filter(|_| tally == Tally::Total), reward);
        Some(
            at_start
                + self.chain.expected(
                    sojourn_numeric::Earnings { per_time, per_firing },
                    tally,
                    time,
                )?,
        )
    }
}

fn is_positive(constant: Expr) -> bool {
    constant.constant_sign() == Some(Ordering::Greater)
}
