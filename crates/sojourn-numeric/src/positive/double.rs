//! The machine's own floating point.

use sojourn_algebra::Ball;
use sojourn_mason::Ring;

use super::Positive;

/// Below 2 to this power a value counts as zero, which keeps the slow subnormal numbers away.
const LEAST_EXPONENT: i64 = -900;
const LEAST: f64 = f64::from_bits(((f64::MAX_EXP as i64 - 1 + LEAST_EXPONENT) as u64) << 52);

/// Arithmetic in `f64`.
pub(crate) struct Double;

impl Ring for Double {
    type Value = f64;

    fn zero(&self) -> f64 {
        0.0
    }

    fn one(&self) -> f64 {
        1.0
    }

    fn add(&self, a: &f64, b: &f64) -> f64 {
        a + b
    }

    fn neg(&self, a: &f64) -> f64 {
        -a
    }

    fn mul(&self, a: &f64, b: &f64) -> f64 {
        a * b
    }

    fn is_zero(&self, a: &f64) -> bool {
        *a == 0.0
    }

    #[inline]
    fn add_product(&self, total: &mut f64, a: &f64, b: &f64) {
        *total += a * b;
    }
}

impl Positive for Double {
    fn precision(&self) -> u32 {
        // Rounding is to the nearest.
        f64::MANTISSA_DIGITS + 1
    }

    fn lift(&self, ball: &Ball) -> Option<f64> {
        let in_range = |value: &f64| (LEAST..1.0 / LEAST).contains(value) || ball.is_zero();
        Some(ball.to_f64()).filter(in_range)
    }

    fn to_ball(&self, value: &f64) -> Ball {
        Ball::from_f64(*value, 0.0)
    }

    #[inline]
    fn flushed(&self, value: f64) -> f64 {
        if value < LEAST { 0.0 } else { value }
    }

    fn flushed_at_most(&self) -> Ball {
        Ball::from(1).shift(LEAST_EXPONENT + 1)
    }
}
