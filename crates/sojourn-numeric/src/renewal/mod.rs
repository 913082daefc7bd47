//! A function of time from the Markov renewal equations, with no transform.
//!
//! This is the second method for what is found by inversion with an estimated error. The two share
//! the model and the values of its laws. Here the periods are followed in time (`race`, `spanned`),
//! and the equations are solved by collocation (`march`; Brunner, "Collocation Methods for Volterra
//! Integral and Related Functional Equations", 2004). Nothing is subtracted, so small probabilities
//! keep their digits; and panels end at every sum of fixed times, so jumps cost none.
//!
//! The error is an estimate: the difference between two resolutions, and the rounding of each panel,
//! of the laws and of the time.

mod curve;
mod dense;
mod density;
mod duration;
mod equation;
mod kernel;
mod march;
mod marks;
mod process;
mod race;
mod series;
mod solution;
mod spanned;
mod steps;
#[cfg(test)]
mod tests;
mod written;

use std::sync::Arc;

use sojourn_algebra::{Expr, Law};
use sojourn_flint::Ball;

use crate::Tally;
use crate::inversion::{Care, InTime, attach};
use curve::Curve;
use density::{CORNER_BITS, number};
use duration::Duration;
use process::{Move, Place};
use solution::Process;

/// A time after more fixed times than this is not tried, unless their jumps are smoothed.
const MOST_MARKS: f64 = 1e5;

/// A move of a [`ClockedChain`].
#[derive(Clone, Debug)]
pub struct ClockedMove {
    /// The place that it leads to.
    pub to: usize,
    /// The clock whose end it is, if any.
    pub clock: Option<usize>,
    /// The probability of this outcome of the clock, or else the rate.
    pub weight: Expr,
    /// What it earns.
    pub amount: Expr,
    /// The clocks that keep their age across it. Under minimal repair, its own is one.
    pub carried: Vec<usize>,
}

/// A process with no symbols, whose clocks lose their age when they stop, and one reward.
#[derive(Clone, Debug)]
pub struct ClockedChain {
    /// For each place, what it earns per unit of time, and its moves.
    pub places: Vec<(Expr, Vec<ClockedMove>)>,
    /// Where it starts, with what probability.
    pub starts: Vec<(usize, Expr)>,
    /// The law of each clock.
    pub laws: Vec<Law>,
}

impl ClockedChain {
    /// Whether each way round has a time of random length, so that a jump is smoother on each round.
    fn smooths_jumps(&self) -> bool {
        let is_fixed: Vec<bool> =
            self.laws.iter().map(|law| !law.fixed_times().is_empty()).collect();
        let keeps_time =
            |step: &&ClockedMove| step.clock.iter().chain(&step.carried).any(|&it| is_fixed[it]);
        // Places from which such moves come to an end are struck out, until none is left or a cycle is.
        let mut is_left = vec![true; self.places.len()];
        while let Some(place) = (0..is_left.len()).find(|&at| {
            is_left[at] && !self.places[at].1.iter().filter(keeps_time).any(|step| is_left[step.to])
        }) {
            is_left[place] = false;
        }
        !is_left.contains(&true)
    }

    fn outlives_its_end(&self, clock: usize) -> bool {
        self.places
            .iter()
            .flat_map(|it| &it.1)
            .any(|it| it.clock == Some(clock) && it.carried.contains(&clock))
    }
}

/// What counts of an amount.
type Share = fn(f64) -> f64;

/// That of `chain`, with each place earning what `per_time` makes of its own earnings, and each move `on_move`.
fn curve_of(chain: &ClockedChain, tally: Tally, per_time: Share, on_move: Share) -> Option<Curve> {
    let step = |it: &ClockedMove| {
        let (weight, amounts) = (number(it.weight)?, vec![on_move(number(it.amount)?)]);
        Some(Move { to: it.to, clock: it.clock, weight, amounts, carried: it.carried.clone() })
    };
    let place = |(earned, moves): &(Expr, Vec<ClockedMove>)| {
        Some(Place {
            per_time: vec![per_time(number(*earned)?)],
            moves: moves.iter().map(step).collect::<Option<_>>()?,
        })
    };
    let process = Process {
        places: chain.places.iter().map(place).collect::<Option<_>>()?,
        starts: chain.starts.iter().map(|it| Some((it.0, number(it.1)?))).collect::<Option<_>>()?,
        durations: chain
            .laws
            .iter()
            .enumerate()
            .map(|(clock, &law)| Duration::new(law, chain.outlives_its_end(clock)))
            .collect::<Option<Arc<_>>>()?,
        tally,
    };
    Some(Curve::new(process))
}

/// The expected earnings of a chain as a function of time.
struct Renewal {
    smooths_jumps: bool,
    /// Gains and losses apart, since each keeps its relative accuracy. The losses may be missing.
    gains: Curve,
    losses: Option<Curve>,
    /// One less the gains, if they are a probability.
    complement: Option<Curve>,
}

impl Renewal {
    /// `None` if a law or a number is beyond this method.
    fn new(chain: &ClockedChain, tally: Tally) -> Option<Self> {
        let (gain, loss): (Share, Share) = (|it| it.max(0.0), |it| (-it).max(0.0));
        let gains = curve_of(chain, tally, gain, gain)?;
        let earns = |curve: &Curve| {
            curve.process.counts_moves()
                || curve.process.places.iter().any(|it| it.per_time[0] != 0.0)
        };
        let is_probability = tally == Tally::Rate
            && chain.places.iter().all(|(earned, moves)| {
                (earned.is_zero() || *earned == Expr::one())
                    && moves.iter().all(|it| it.amount.is_zero())
            });
        let complement =
            if is_probability { curve_of(chain, tally, |it| 1.0 - it, gain) } else { None };
        Some(Self {
            gains,
            smooths_jumps: chain.smooths_jumps(),
            losses: curve_of(chain, tally, loss, loss).filter(earns),
            complement,
        })
    }
}

impl InTime for Renewal {
    fn smooths_jumps(&self) -> bool {
        self.smooths_jumps
    }

    fn size_of(&self, value: &Ball) -> f64 {
        let rest =
            self.complement.as_ref().map(|_| Ball::from(1).sub(value, CORNER_BITS).to_f64().abs());
        rest.into_iter().fold(value.to_f64().abs(), f64::min)
    }

    fn at(&self, time: &Ball, guess: f64, care: Care, precision: u32) -> Option<Ball> {
        let corners = self.gains.process.durations.iter().flat_map(|it| &it.corners);
        let is_early =
            corners.filter(|it| it.mass > 0.0).all(|it| time.to_f64() < MOST_MARKS * it.time);
        (is_early || self.smooths_jumps).then_some(())?;
        let of = |curve: &Curve| curve.at(time, care);
        match (&self.complement, &self.losses) {
            (Some(complement), _) if guess > 0.5 => {
                let rest = of(complement)?;
                // The difference must hold all of a small rest.
                let depth = -rest.size_bound().to_f64().log2().min(0.0);
                Some(Ball::from(1).sub(&rest, precision + depth as u32))
            }
            (_, Some(losses)) => Some(of(&self.gains)?.sub(&of(losses)?, precision)),
            _ => of(&self.gains),
        }
    }
}

/// Notes that `curve`, a formula with one inverse transform, is what a `chain` earns at or up to the
/// time of that inverse. Its values are then held against the chain's renewal equations.
pub fn attach_chain(curve: Expr, tally: Tally, chain: &ClockedChain) {
    attach(curve, || Some(Box::new(Renewal::new(chain, tally)?)));
}
