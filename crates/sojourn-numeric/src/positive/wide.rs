//! Floating-point numbers that are never negative, with a mantissa of two machine words.
//!
//! With no signs, no cancellation and no exact rounding to look after, a multiply-add takes a tenth
//! of the time that Arb needs for the same precision.

use sojourn_algebra::Ball;
use sojourn_mason::{Field, Ring};

/// Each operation of [`WideArithmetic`] has a relative error below 2^(1 − this).
pub(crate) const PRECISION: u32 = 120;
/// Division finds the mantissa in three digits of this many bits.
const DIGIT: u32 = 42;
const MANTISSA_BITS: u32 = 3 * DIGIT;
/// Enough for the conversions to lose nothing in balls.
const EXACT: u32 = 256;

/// `mantissa · 2^exponent`, where the mantissa is zero or in [2^126, 2^127).
///
/// Inputs are within the range of `f64`, so no chain that fits in memory overflows the exponent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    // Two words rather than a `u128`, whose alignment would pad every entry of the matrix.
    high: u64,
    low: u64,
    exponent: i64,
}

impl Wide {
    const ZERO: Self = Self { high: 0, low: 0, exponent: 0 };

    #[inline]
    fn from_parts(mantissa: u128, exponent: i64) -> Self {
        Self { high: (mantissa >> 64) as u64, low: mantissa as u64, exponent }
    }

    #[inline]
    fn mantissa(&self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }

    /// Brings a mantissa that is not zero into range, losing at most the last of 128 bits.
    #[inline]
    fn normalised(mantissa: u128, exponent: i64) -> Self {
        let zeros = mantissa.leading_zeros();
        Self::from_parts(mantissa << zeros >> 1, exponent + 1 - i64::from(zeros))
    }

    /// The centre of `ball` to 123 bits, unless it is negative or outside the range of `f64`.
    pub fn midpoint_of(ball: &Ball) -> Option<Self> {
        let centre = ball.real().midpoint();
        if centre.is_zero() {
            return Some(Self::ZERO);
        }
        let rough = Some(centre.to_f64()).filter(|rough| rough.is_normal() && *rough > 0.0)?;
        let above = (rough.to_bits() >> 52) as i64 - 1022;
        let (mut rest, mut mantissa) = (centre.shift(i64::from(MANTISSA_BITS) - above), 0);
        // Three doubles hold more bits than a mantissa, and each is cut to a whole number.
        for _ in 0..3 {
            let digit = rest.to_f64();
            rest = rest.sub(&Ball::from_f64(digit, 0.0), EXACT);
            mantissa += digit as i128;
        }
        Some(Self::normalised(u128::try_from(mantissa).ok()?, above - i64::from(MANTISSA_BITS)))
    }

    /// The least power of two that is above it; for zero, the least `i64`.
    #[inline]
    pub fn magnitude(&self) -> i64 {
        if self.high == 0 { i64::MIN } else { self.exponent + 127 }
    }

    /// The same number within two roundings of `f64`, or within its underflow.
    pub fn rough(&self) -> f64 {
        libm::ldexp(
            self.high as f64,
            (self.exponent + 64).clamp(i32::MIN.into(), i32::MAX.into()) as i32,
        )
    }

    /// The same number as an exact ball.
    pub fn to_ball(self) -> Ball {
        let digits = [self.high as i64, (self.low >> 32) as i64, i64::from(self.low as u32)];
        let append = |ball: Ball, digit: i64| ball.shift(32).add(&digit.into(), EXACT);
        digits.into_iter().fold(0.into(), append).shift(self.exponent)
    }

    /// A mantissa in (2^124 − 3, 2^126) that is less than 3 too small, and its exponent.
    #[inline]
    fn product(&self, other: &Self) -> (u128, i64) {
        let times = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let middle = times(self.high, other.low) + times(self.low, other.high);
        (times(self.high, other.high) + (middle >> 64), self.exponent + other.exponent + 128)
    }

    /// Adds a term whose mantissa is in (2^123, 2^127), losing less than 2^−122 of the sum.
    #[inline]
    fn plus(&self, mantissa: u128, exponent: i64) -> Self {
        let gap = self.exponent - exponent;
        if self.high == 0 {
            Self::normalised(mantissa, exponent)
        } else if gap < 0 {
            Self::normalised(mantissa + (self.mantissa() >> (-gap).min(127)), exponent)
        } else {
            match self.mantissa() + (mantissa >> gap.min(127)) {
                sum if sum >> 127 == 0 => Self::from_parts(sum, self.exponent),
                sum => Self::from_parts(sum >> 1, self.exponent + 1),
            }
        }
    }
}

/// Arithmetic for conserving rows, which never ask for a negative.
pub(crate) struct WideArithmetic;

impl Ring for WideArithmetic {
    type Value = Wide;

    fn zero(&self) -> Wide {
        Wide::ZERO
    }

    fn one(&self) -> Wide {
        Wide::normalised(1, 0)
    }

    fn add(&self, a: &Wide, b: &Wide) -> Wide {
        if self.is_zero(b) { *a } else { a.plus(b.mantissa(), b.exponent) }
    }

    fn neg(&self, _: &Wide) -> Wide {
        unreachable!("conserving rows are eliminated without subtraction")
    }

    fn mul(&self, a: &Wide, b: &Wide) -> Wide {
        let mut product = Wide::ZERO;
        self.add_product(&mut product, a, b);
        product
    }

    #[inline]
    fn is_zero(&self, a: &Wide) -> bool {
        a.high == 0
    }

    #[inline]
    fn add_product(&self, total: &mut Wide, a: &Wide, b: &Wide) {
        if !self.is_zero(a) && !self.is_zero(b) {
            let (mantissa, exponent) = a.product(b);
            *total = total.plus(mantissa, exponent);
        }
    }
}

impl Field for WideArithmetic {
    /// Long division. Each digit is too small by less than 1 + 2^−18, so the rest stays below twice
    /// the divisor, and the quotient, which is above 2^124, ends less than 2 too small.
    fn div(&self, a: &Wide, b: &Wide) -> Wide {
        if self.is_zero(a) {
            return Wide::ZERO;
        }
        let (mut rest, mut quotient) = (a.mantissa(), 0);
        for _ in 0..3 {
            let digit = (rest >> (64 - DIGIT)) / u128::from(b.high + 1);
            rest = (rest << DIGIT).wrapping_sub(digit.wrapping_mul(b.mantissa()));
            quotient = (quotient << DIGIT) + digit;
        }
        Wide::normalised(quotient, a.exponent - b.exponent - i64::from(3 * DIGIT))
    }

    fn vanishes(&self, a: &Wide) -> bool {
        self.is_zero(a)
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;

    const FINE: u32 = 2000;

    /// Random mantissas among the extreme ones, at distances on both sides of the word sizes.
    fn samples() -> impl FnMut() -> Wide {
        let mut state = 1_u128;
        let mut random = move || {
            state = state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
            (state >> 64) as u64
        };
        move || {
            let mut word = || [0, 1, u64::MAX, random(), random()][random() as usize % 5];
            let (high, low) = (word() >> 2 | 1 << 62, word());
            let spread = [2, 8, 300][random() as usize % 3];
            let exponent = (random() % spread) as i64 - spread as i64 / 2 - 126;
            if random() % 20 == 0 { Wide::ZERO } else { Wide { high, low, exponent } }
        }
    }

    #[track_caller]
    fn assert_close(found: Wide, exact: &Ball, bits: u32) {
        assert!(found.mantissa() == 0 || found.mantissa() >> 126 == 1, "{found:?}");
        let error = found.to_ball().sub(exact, FINE).abs(FINE);
        let room = exact.shift(-i64::from(bits)).sub(&error, FINE);
        assert!(matches!(room.sign(), Some(Ordering::Greater | Ordering::Equal)), "{found:?}");
    }

    #[test]
    fn every_operation_keeps_to_its_bound() {
        let (field, mut sample) = (WideArithmetic, samples());
        for _ in 0..50_000 {
            let (a, b, mut total) = (sample(), sample(), sample());
            let [x, y, z] = [a, b, total].map(Wide::to_ball);
            assert_close(field.add(&a, &b), &x.add(&y, FINE), PRECISION);
            assert_close(field.mul(&a, &b), &x.mul(&y, FINE), PRECISION);
            if !field.is_zero(&b) {
                assert_close(field.div(&a, &b), &x.div(&y, FINE), PRECISION);
            }
            field.add_product(&mut total, &a, &b);
            assert_close(total, &z.add(&x.mul(&y, FINE), FINE), PRECISION);
        }
    }

    #[test]
    fn conversion_keeps_124_bits_or_declines() {
        let mut sample = samples();
        for _ in 0..5000 {
            let ball = sample().to_ball();
            assert_close(Wide::midpoint_of(&ball).unwrap(), &ball, 124);
        }
        let one = Ball::from(1);
        assert_close(WideArithmetic.one(), &one, FINE);
        for ball in [one.neg(), one.shift(2000), one.shift(-2000)] {
            assert!(Wide::midpoint_of(&ball).is_none());
        }
    }
}
