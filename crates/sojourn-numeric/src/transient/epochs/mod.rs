//! A chain with fixed times, solved from one epoch to the next.
//!
//! The epochs are the multiples of the greatest common divisor of the fixed times, and a cell is
//! the time between two. A clock that starts somewhere in a cell ends at the same point of a later
//! one. So within a cell the process is a Markov chain with an inflow that earlier cells decide.
//! This is the method of steps for an equation with delays; [`march`] does it by uniformisation.

mod layout;
mod march;

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use sojourn_algebra::{Ball, Enclosure, Expr};
use sojourn_source::Result;

use super::timed::{Earnings, TimedChain};
use crate::Tally;
use crate::compiled::BOUND_BITS;
use crate::evaluate::Evaluate;
use layout::Layout;
use march::{March, State};

/// Operations on balls of two words: about five seconds of them.
const MOST_WORK: f64 = 5e7;
/// So many more are spent on further digits, once there are some.
const WORK_FOR_MORE_DIGITS: f64 = 1e7;
/// The least precision. The others are multiples of it, so that close requests share their work.
const LEAST_BITS: u32 = 128;
/// The epochs that are kept to go on from: one for each thread that follows a curve.
const MOST_KEPT: usize = 16;

struct Problem {
    layout: Arc<Layout>,
    earnings: Earnings,
    tally: Tally,
    /// For each precision, the latest states.
    marches: Mutex<FxHashMap<u32, (March, Vec<State>)>>,
}

impl Problem {
    /// The value after so many `cells`, which need not be whole.
    fn at(&self, cells: &Ball, precision: u32) -> Result<Enclosure> {
        let whole = cells.floor(precision + BOUND_BITS).and_then(|whole| whole.to_i64());
        let whole = whole.and_then(|whole| usize::try_from(whole).ok());
        let Some(whole) = whole.filter(|&it| self.layout.work(it, LEAST_BITS) < MOST_WORK) else {
            return Ok(Enclosure::new(Ball::unknown(), false));
        };
        let mut bits = (precision + (whole + 1).ilog2() + 8).next_multiple_of(LEAST_BITS);
        while bits > LEAST_BITS && self.layout.work(whole, bits) > WORK_FOR_MORE_DIGITS {
            bits = (bits / 2).next_multiple_of(LEAST_BITS);
        }
        let mut marches = self.marches.lock().unwrap_or_else(PoisonError::into_inner);
        let (march, kept) = match marches.entry(bits) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(room) => room
                .insert((March::new(Arc::clone(&self.layout), &self.earnings, bits)?, Vec::new())),
        };
        let nearest = kept.iter().filter(|state| state.epoch <= whole).max_by_key(|it| it.epoch);
        let mut state = nearest.cloned().unwrap_or_else(|| march.start());
        while state.epoch < whole {
            march.advance(&mut state);
        }
        let part = cells.sub(&(whole as i64).into(), bits);
        let ball = march.read(&state, &part, self.tally);
        kept.retain(|other| other.epoch != whole);
        kept.insert(0, state);
        kept.truncate(MOST_KEPT);
        Ok(Enclosure::new(ball, march.is_estimate))
    }
}

/// The expected `earnings` of a chain with clocks.
pub(super) fn expected(
    chain: &Arc<TimedChain>,
    earnings: Earnings,
    tally: Tally,
    time: Expr,
) -> Option<Expr> {
    // The bound is on probabilities, and says nothing of the density of a clock's end.
    if tally == Tally::Rate && !earnings.per_firing.iter().all(|amount| amount.is_zero()) {
        return None;
    }
    let layout = Arc::new(Layout::new(chain)?);
    let cells = time / layout.cell;
    if cells.is_constant() {
        let count =
            cells.ball(BOUND_BITS).ok().filter(|it| it.sign() == Some(Ordering::Greater))?;
        // A time that may be on an epoch, but is not seen to be, has no cell.
        let has_cell = cells.is_rational() || count.floor(BOUND_BITS).is_some();
        if !has_cell || layout.work(count.to_f64() as usize, LEAST_BITS) >= MOST_WORK {
            return None;
        }
    }
    let problem = Problem { layout, earnings, tally, marches: Mutex::default() };
    Some(Expr::computed_at(cells, move |cells, precision| problem.at(cells, precision)))
}
