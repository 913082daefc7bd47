//! A slowly varying function of time, searched for its turns and for where it passes given levels.

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_flint::Ball;
use sojourn_source::Result;

use super::compiled::{Bindings, Functions};

/// The search covers the times from 2 to the power −OCTAVES to 2 to the power OCTAVES.
const OCTAVES: i32 = 100;
const SAMPLES_PER_OCTAVE: i32 = 4;
/// Enough that no cancellation at those times shows in an `f64`.
pub(super) const PRECISION: u32 = 400;
/// Halvings, or cuts by a third, that narrow an octave to the resolution of `f64`.
const NARROWINGS: usize = 90;
/// Relative distances from a feature: the least that a grid resolves, and one that it resolves well.
pub(super) const REACHES: [f64; 2] = [4.0 * f64::EPSILON, 256.0 * f64::EPSILON];
/// Nearly the end of the range of `f64`.
const HUGE: f64 = 1e300;
/// Cuts that find a turn in balls to about 1e-55 of its time, and a crossing to 1e-85.
const FINE_NARROWINGS: usize = 240;

/// The real part of a watched function; not a number where it has none.
pub(super) struct Curve(Functions);

impl Curve {
    pub fn new(function: Expr, bindings: &Bindings) -> Result<Self> {
        Bindings { precision: PRECISION, ..*bindings }
            .functions(&[function], Expr::time())
            .map(Self)
    }

    /// Values beyond [`HUGE`] keep only their order, so that a turn between them still shows.
    fn at(&self, time: f64) -> f64 {
        let value = self.finely_at(&Ball::from_f64(time, 0.0));
        match value.to_f64() {
            rough if rough.abs() > HUGE && value.is_finite() => {
                HUGE.copysign(rough) * value.abs(PRECISION).log(PRECISION).to_f64().ln()
            }
            rough => rough,
        }
    }

    fn finely_at(&self, time: &Ball) -> Ball {
        self.0.last_at(time.clone()).unwrap_or_else(|_| Ball::unknown())
    }

    /// The time between `low` and `high` at which the function times `sign` is largest.
    fn extreme(&self, mut low: f64, mut high: f64, sign: f64) -> f64 {
        for _ in 0..NARROWINGS {
            let third = (high - low) / 3.0;
            if sign * self.at(low + third) < sign * self.at(high - third) {
                low += third;
            } else {
                high -= third;
            }
        }
        low.midpoint(high)
    }

    /// The time between `low` and `high` at which the function passes `level`.
    fn crossing(&self, mut low: f64, mut high: f64, level: f64) -> f64 {
        let starts_below = self.at(low) < level;
        for _ in 0..NARROWINGS {
            let middle = low.midpoint(high);
            *(if (self.at(middle) < level) == starts_below { &mut low } else { &mut high }) =
                middle;
        }
        high
    }

    /// A small ball around the time, close to this `crossing`, at which the function passes `level`.
    pub fn fine_crossing(&self, crossing: f64, level: f64) -> Ball {
        let [mut low, mut high] = [-1.0, 1.0].map(|side| beside(crossing, side * REACHES[1]));
        let is_below = |time: &Ball| {
            self.finely_at(time).sub(&Ball::from_f64(level, 0.0), PRECISION).to_f64() < 0.0
        };
        let starts_below = is_below(&low);
        for _ in 0..FINE_NARROWINGS {
            let middle = low.add(&high, PRECISION).shift(-1);
            *(if is_below(&middle) == starts_below { &mut low } else { &mut high }) =
                middle.clone();
        }
        low.widen(&high.sub(&low, PRECISION))
    }

    /// Whether the function passes all `levels` between two times that a grid cannot tell apart.
    pub fn leaps(&self, time: f64, levels: &[f64]) -> bool {
        let [before, after] = [-1.0, 1.0].map(|side| self.at(time * (1.0 + side * REACHES[0])));
        !levels.iter().all_equal()
            && levels.iter().all(|&level| (before < level) != (after < level))
    }

    /// Whether the function passes a level and comes back, out of a grid's sight, at this `turn`.
    pub fn darts(&self, turn: f64, levels: &[f64]) -> bool {
        let [mut low, mut high] = [-1.0, 1.0].map(|side| beside(turn, side * REACHES[1]));
        let (near, far) = (self.at(turn * (1.0 + REACHES[0])), self.at(high.to_f64()));
        if levels.iter().all(|level| (near - level).abs() > (far - near).abs()) {
            return false;
        }
        for _ in 0..FINE_NARROWINGS {
            let third = high.sub(&low, PRECISION).div(&3.into(), PRECISION);
            let [left, right] =
                [low.add(&third, PRECISION), high.sub(&third, PRECISION)].map(|x| x.midpoint());
            let rises =
                self.finely_at(&right).sub(&self.finely_at(&left), PRECISION).to_f64() > 0.0;
            if rises == (near > far) { low = left } else { high = right }
        }
        let extreme = self.finely_at(&low).to_f64();
        levels.iter().any(|level| (extreme - level).signum() * (near - level).signum() < 0.0)
    }

    /// Whether the function has more weight at `time` than a grid sees on the way there.
    pub fn spikes(&self, time: f64) -> bool {
        let weight = |reach: f64| {
            let value = self.finely_at(&beside(time, reach));
            value.abs(PRECISION).mul(&Ball::from_f64(reach.abs(), 0.0), PRECISION)
        };
        [-1.0, 1.0].into_iter().any(|side| {
            let [near, far] = REACHES.map(|reach| weight(side * reach));
            near.shift(1).sub(&far, PRECISION).sign().is_some_and(|sign| sign.is_gt())
        })
    }

    /// The times at which the function turns, and those at which it passes one of `levels`.
    pub fn turns_and_crossings(&self, levels: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let sample = |time: f64| (time, self.at(time));
        let count = OCTAVES * SAMPLES_PER_OCTAVE;
        let times = (-count..=count).map(|k| (f64::from(k) / f64::from(SAMPLES_PER_OCTAVE)).exp2());
        let mut samples: Vec<(f64, f64)> = times.map(sample).filter(|x| !x.1.is_nan()).collect();
        // Of equal neighbours one is kept, so that a flat top is a turn too.
        let distinct = samples.iter().dedup_by(|a, b| a.1 == b.1).tuple_windows();
        let turns: Vec<f64> = distinct
            .filter(|(before, here, after)| (before.1 < here.1) != (here.1 < after.1))
            .map(|(before, here, after)| {
                self.extreme(before.0, after.0, (here.1 - before.1).signum())
            })
            .collect();
        // A level may be passed twice between two samples, but not without a turn between.
        samples.extend(turns.iter().copied().map(sample));
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let crossings = itertools::iproduct!(samples.windows(2), levels)
            .filter(|&(pair, &level)| (pair[0].1 < level) != (pair[1].1 < level))
            .map(|(pair, &level)| self.crossing(pair[0].0, pair[1].0, level));
        (turns, crossings.collect())
    }
}

/// `time` times 1 + `reach`, without rounding.
fn beside(time: f64, reach: f64) -> Ball {
    Ball::from_f64(time, 0.0).add(&Ball::from_f64(time * reach, 0.0), PRECISION)
}
