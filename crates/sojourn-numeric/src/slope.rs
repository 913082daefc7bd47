//! Derivatives that have no formula, by Richardson extrapolation of central differences.

use std::cmp::Ordering;

use sojourn_flint::Ball;
use sojourn_source::Result;

use super::compiled::{Compiled, Effort};

/// The steps of one extrapolation, each half of the one before.
const LEVELS: i64 = 4;
/// If the function is not yet smooth at the scale of the step, the step loses this many bits,
const SHRINKING_BITS: i64 = 5;
/// up to this many times.
const MOST_SHRINKINGS: i64 = 6;
/// The differences cancel about a third of the bits. These make up for the extrapolation.
const SPARE_BITS: u32 = 32;
/// A value with fewer right bits would ask for a step too long to be a slope.
const FEWEST_BITS: i64 = 24;

/// The derivative at `point` of `function`, whose variable is the input after `inputs`.
pub(super) fn evaluate(
    function: &dyn Compiled,
    inputs: &[Ball],
    point: &Ball,
    effort: &Effort,
) -> Result<Ball> {
    let precision = effort.precision + effort.precision / 3 + SPARE_BITS;
    let finer = Effort::new(precision, effort.rough);
    let at = |x: Ball| function.value(&[inputs, &[x]].concat(), &finer);
    let centre = at(point.clone())?;
    effort.mark_estimated();
    if finer.findings().is_final {
        effort.mark_limited();
    }
    // The step balances the error of the differences against that of the values.
    let bits = centre.accuracy().clamp(FEWEST_BITS, precision.into());
    let scale = if point.contains_zero() { Ball::from(1) } else { point.abs(precision).midpoint() };
    for shrinkings in 0..=MOST_SHRINKINGS {
        let first_step = scale.shift(-bits / (2 * LEVELS - 1) - shrinkings * SHRINKING_BITS);
        let (mut slopes, mut bends) = (Vec::new(), Vec::new());
        for step in (0..LEVELS).map(|level| first_step.shift(-level)) {
            let (right, left) =
                (at(point.add(&step, precision))?, at(point.sub(&step, precision))?);
            slopes.push(right.sub(&left, precision).div(&step.shift(1), precision));
            let bend = right.add(&left, precision).sub(&centre.shift(1), precision);
            bends.push(bend.div(&step, precision));
        }
        if converges(&slopes, precision) {
            let (slope, change) = extrapolate(slopes, 2, precision);
            // At a corner the one-sided slopes differ, which a central difference would hide.
            let (corner, _) = extrapolate(bends, 1, precision);
            return Ok(slope.widen(&change.midpoint()).widen(&corner.midpoint()));
        }
    }
    Ok(Ball::unknown())
}

/// Whether each change in `slopes` is at most a third of the one before, or lost in their errors.
/// For a smooth function it is a quarter; a jump within the step doubles it.
fn converges(slopes: &[Ball], precision: u32) -> bool {
    let change = |pair: &[Ball]| pair[1].sub(&pair[0], precision).abs(precision);
    let changes: Vec<Ball> = slopes.windows(2).map(change).collect();
    changes.windows(2).all(|pair| {
        pair[1].mul(&3.into(), precision).sub(&pair[0], precision).sign() != Some(Ordering::Greater)
    })
}

/// The limit of values at halving steps whose error has every second power from `first_power` on,
/// and how far that is from the limit without the last round.
fn extrapolate(mut values: Vec<Ball>, first_power: i64, precision: u32) -> (Ball, Ball) {
    let mut change = Ball::unknown();
    for round in 0..LEVELS - 1 {
        let divisor = Ball::from((1 << (first_power + 2 * round)) - 1);
        let improve = |pair: &[Ball]| {
            change = pair[1].sub(&pair[0], precision).div(&divisor, precision);
            pair[1].add(&change, precision)
        };
        values = values.windows(2).map(improve).collect();
    }
    (values.pop().unwrap_or_else(Ball::unknown), change)
}
