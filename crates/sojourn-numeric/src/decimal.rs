//! Correctly rounded decimals, from balls at rising precision.

use std::cmp::Ordering;
use std::fmt;

use sojourn_algebra::{Expr, Function};
use sojourn_flint::{Ball, Rational};
use sojourn_source::{Cause, Result};

use super::compiled::{BOUND_BITS, Compiled, Effort, TIE_BITS};
use super::tape::Tape;

/// Cancellation of more bits than this is not pursued.
const MOST_EXTRA_BITS: u32 = 1 << 14;
/// A method of limited accuracy is not run again once it has given this many bits.
const ENOUGH_BITS: i64 = 32;
/// An estimate that does not give so many digits is worth a thorough evaluation. With so many bits, it
/// lacks the last only where it has the next.
const USUAL_DIGITS: usize = 10;
const BITS_OF_TEN_DIGITS: i64 = 39;
/// Enough for a power of ten that fits an `i64`, and to spare in scaling by one.
const EXPONENT_BITS: u32 = 128;
/// More than any number of digits that may be asked for needs.
const MOST_BITS: u32 = 1 << 16;
/// A digit takes fewer bits than this. Twice as many, and the second, tell a ball from a tie.
const BITS_PER_DIGIT: u32 = 4;
const BITS_PAST_TIE: u32 = 256;
/// A value that is not told from zero prints as 0 only if it is below this power of ten.
const LARGEST_ZERO_EXPONENT: i64 = -8;
/// A try is an improvement if it gains so many bits.
const LEAST_GAIN_BITS: i64 = 8;
/// An inverse transform that this many more bits do not tell from zero is left at that.
const MOST_BITS_FOR_ZERO: u32 = 288;
/// With these, the first try nearly always gives the digits.
const FIRST_SPARE_BITS: u32 = 40;
/// Each further try doubles the extra bits, and adds these.
const LEAST_EXTRA_BITS: u32 = 96;
/// A number that so many further digits do not tell from a tie between two roundings is on it.
const DIGITS_FOR_TIE: usize = 30;
const BITS_FOR_TIE: i64 = DIGITS_FOR_TIE as i64 * 10 / 3;
/// A value that may be zero is multiplied out if that takes no more terms.
const MOST_TERMS_FOR_ZERO: usize = 2000;

/// How it is known that the digits of a number hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// They are those of an exact result.
    Exact,
    /// Every error of the computation has a proven bound.
    Proven,
    /// Some error is estimated.
    Estimated,
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Proven => "proven",
            Self::Estimated => "estimated",
        })
    }
}

/// A number rounded to decimal digits, all of which hold.
///
/// ```
/// use sojourn_algebra::Expr;
/// use sojourn_numeric::Evaluate;
///
/// assert_eq!(Expr::from(2).sqrt().decimal(6)?.to_string(), "1.41421");
/// assert_eq!((Expr::from(7) / Expr::from(8)).decimal(6)?.to_string(), "0.875");
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Decimal {
    negative: bool,
    /// Empty for zero.
    digits: String,
    /// The power of ten of the first digit.
    exponent: i64,
    wanted: usize,
    shortfall: Option<String>,
    bound: Bound,
}

/// The power of ten of the first digit of `size`, or one off.
fn magnitude(size: &Ball) -> Option<i64> {
    size.midpoint()
        .log(EXPONENT_BITS)
        .div(&Ball::from(10).log(EXPONENT_BITS), EXPONENT_BITS)
        .midpoint()
        .floor(EXPONENT_BITS)?
        .to_i64()
        .filter(|e| e.unsigned_abs() < 1 << 60)
}

impl Decimal {
    fn zero(wanted: usize, shortfall: Option<String>) -> Self {
        Self {
            negative: false,
            digits: String::new(),
            exponent: 0,
            wanted,
            shortfall,
            bound: Bound::Exact,
        }
    }

    /// `round(shift)` is the number's size times 10^shift, rounded to an integer.
    fn by_rounding(
        negative: bool,
        guess: i64,
        count: usize,
        round: impl Fn(i64) -> Option<Rational>,
    ) -> Option<Self> {
        // From below, so that a number just under a power of ten keeps all its nines.
        let attempt =
            |exponent: i64| Some((round(count as i64 - 1 - exponent)?.to_string(), exponent));
        let (digits, exponent) = (guess - 1..=guess + 2)
            .filter_map(attempt)
            .find(|(digits, _)| digits.len() == count)?;
        Some(Self {
            negative,
            digits,
            exponent,
            wanted: count,
            shortfall: None,
            bound: Bound::Exact,
        })
    }

    /// `count` digits, if the whole ball rounds to them.
    fn of_ball(ball: &Ball, count: usize) -> Option<Self> {
        let negative = ball.sign().filter(|sign| sign.is_ne())?.is_lt();
        let size = if negative { ball.real().neg() } else { ball.real() };
        let precision = (size.accuracy().clamp(0, MOST_BITS.into()) as u32)
            .min(2 * BITS_PER_DIGIT * count as u32 + BITS_PAST_TIE)
            .max(BITS_PER_DIGIT * count as u32)
            + EXPONENT_BITS;
        let scaled = |shift: i64| size.mul(&Ball::from(10).powi(shift, precision), precision);
        let round =
            |shift: i64| scaled(shift).add(&Ball::from(1).shift(-1), precision).floor(precision);
        let decimal = Self::by_rounding(negative, magnitude(&size)?, count, round)?;
        // The ball must not reach so far below a power of ten that it rounds to nines there.
        let finer =
            scaled(count as i64 - decimal.exponent).add(&Ball::from(1).shift(-1), precision);
        let least = Ball::from(10).powi(count as i64, precision);
        (finer.sub(&least, precision).sign() == Some(Ordering::Greater)).then_some(decimal)
    }

    /// A narrow `ball` to `count` digits, without the zeros that end them.
    pub(crate) fn shortest(ball: &Ball, count: usize) -> Option<Self> {
        let mut decimal = Self::best_of(ball, count).ok().filter(|it| it.shortfall.is_none())?;
        decimal.digits.truncate(decimal.digits.trim_end_matches('0').len());
        Some(Self { bound: Bound::Proven, ..decimal })
    }

    pub(crate) fn of_rational(number: &Rational, count: usize) -> Option<Self> {
        if number.is_zero() {
            return Some(Self::zero(count, None));
        }
        let (size, half) = (number.abs(), Rational::from(2).pow(-1)?);
        let scaled = |shift: i64| Some(&size * &Rational::from(10).pow(shift)?);
        let guess = magnitude(&Ball::from_rational(&size, EXPONENT_BITS))?;
        let mut decimal = Self::by_rounding(number.sign().is_lt(), guess, count, |shift| {
            Some((&scaled(shift)? + &half).floor())
        })?;
        if scaled(count as i64 - 1 - decimal.exponent)?.is_integer() {
            decimal.digits.truncate(decimal.digits.trim_end_matches('0').len());
        }
        Some(decimal)
    }

    /// As many digits as hold, when the ball cannot be made smaller.
    fn best_of(ball: &Ball, wanted: usize) -> Result<Self> {
        if !ball.is_finite() {
            return Err(Cause::Undefined
                .error("the value is not finite: a divisor is zero or cannot be told from zero"));
        }
        let held = (ball.accuracy().max(0) as f64 * 2f64.log10()) as usize;
        // A ball this small lies on a tie between two roundings, and either is right.
        let tie = || {
            (held >= wanted + DIGITS_FOR_TIE)
                .then(|| {
                    Self::of_ball(
                        &ball.midpoint().add(&ball.radius(), MOST_BITS).midpoint(),
                        wanted,
                    )
                })
                .flatten()
        };
        if let Some(decimal) = tie() {
            return Ok(decimal);
        }
        if let Some(decimal) =
            (1..=wanted.min(held + 1)).rev().find_map(|count| Self::of_ball(ball, count))
        {
            let count = decimal.digits.len();
            let shortfall = (count < wanted).then(|| {
                format!("only {count} of {wanted} digits hold, since it is found numerically")
            });
            return Ok(Self { shortfall, wanted, ..decimal });
        }
        let bound = ball.abs(BOUND_BITS).add(&ball.radius(), BOUND_BITS);
        match magnitude(&bound).map(|exponent| exponent + 1) {
            None => Err(Cause::TooLarge.error("the value is too large or too small to write down")),
            Some(exponent) if exponent <= LARGEST_ZERO_EXPONENT => Ok(Self::zero(
                wanted,
                Some(format!("no digit holds: it is zero, or smaller than 1e{exponent}")),
            )),
            // An estimate that gives no digit is no range to rely on either.
            Some(_) => Err(Cause::Inaccurate
                .error("no digit of the value can be vouched for")
                .help("`sojourn simulate` gives an estimate")),
        }
    }

    /// Why there are fewer digits than were asked for, if there are.
    pub fn shortfall(&self) -> Option<&str> {
        self.shortfall.as_deref()
    }

    /// How many significant digits it has.
    pub fn digit_count(&self) -> usize {
        self.digits.len()
    }

    /// How it is known that the digits hold.
    pub fn bound(&self) -> Bound {
        self.bound
    }

    /// The nearest `f64`, if the number is in its range.
    pub fn to_f64(&self) -> Option<f64> {
        self.to_string()
            .parse()
            .ok()
            .filter(|value: &f64| value.is_normal() || self.digits.is_empty())
    }

    /// The number with a power of ten where [`Display`](fmt::Display) has an `e`.
    pub fn latex(&self) -> String {
        match self.to_string().split_once('e') {
            Some(("1", exponent)) => format!("10^{{{exponent}}}"),
            Some((mantissa, exponent)) => format!("{mantissa} \\times 10^{{{exponent}}}"),
            None => self.to_string(),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { digits, exponent, .. } = self;
        if digits.is_empty() {
            return f.write_str("0");
        }
        // Padding with zeros must not pass them off as digits that hold.
        let room = if self.shortfall.is_some() { digits.len() } else { self.wanted };
        let (whole, fraction, suffix) = match usize::try_from(*exponent) {
            Ok(before) if before < room => {
                let (whole, fraction) = digits.split_at(digits.len().min(before + 1));
                (
                    format!("{whole:0<width$}", width = before + 1),
                    fraction.to_owned(),
                    String::new(),
                )
            }
            Err(_) if *exponent >= -4 => {
                ("0".to_owned(), "0".repeat((-1 - exponent) as usize) + digits, String::new())
            }
            _ => (digits[..1].to_owned(), digits[1..].to_owned(), format!("e{exponent}")),
        };
        let (sign, point) =
            (if self.negative { "-" } else { "" }, if fraction.is_empty() { "" } else { "." });
        write!(f, "{sign}{whole}{point}{fraction}{suffix}")
    }
}

impl Tape {
    /// The value at the constants `inputs`, to `digits` significant digits or as many as hold.
    pub fn decimal(&self, inputs: &[Expr], digits: usize) -> Result<Decimal> {
        let digits = digits.clamp(1, 10_000);
        let first = (digits as f64 * 10f64.log2()) as u32 + FIRST_SPARE_BITS;
        let (mut best, mut best_bound) = (Ball::unknown(), Bound::Proven);
        for extra in std::iter::successors(Some(0), |extra| Some(2 * extra + LEAST_EXTRA_BITS))
            .take_while(|&extra| extra < MOST_EXTRA_BITS)
        {
            let mut effort = Effort::new(first + extra, false);
            let point = self.point(inputs, effort.precision)?;
            let mut value = self.value(&point, &effort)?;
            if effort.findings().may_sharpen
                && value.accuracy() < BITS_OF_TEN_DIGITS
                && Decimal::of_ball(&value.real(), digits.min(USUAL_DIGITS)).is_none()
            {
                effort.is_thorough = true;
                value = self.value(&point, &effort)?;
            }
            if !value.imaginary().contains_zero() {
                return Err(Cause::Undefined.error("the value is not a real number"));
            }
            // An imaginary part that cannot be told from zero must be too small to show.
            let value = value.real().widen(&value.imaginary());
            let bound =
                if effort.findings().is_estimated { Bound::Estimated } else { Bound::Proven };
            if value.is_zero()
                || (extra > 0
                    && inputs.is_empty()
                    && value.contains_zero()
                    && self.is_proven_zero())
            {
                return Ok(Decimal { bound, ..Decimal::zero(digits, None) });
            }
            if let Some(decimal) = Decimal::of_ball(&value, digits) {
                return Ok(Decimal { bound, ..decimal });
            }
            if !value.is_finite() && !best.is_finite() && effort.findings().is_final && extra > 0 {
                return Err(Cause::Inaccurate.error(
                    "no digit of the value can be vouched for: a part of it is found numerically, and is not finite or cannot be told from zero",
                )
                .help("for a state model, `sojourn simulate` gives an estimate"));
            }
            let improved = !best.is_finite()
                || value.radius().shift(LEAST_GAIN_BITS).sub(&best.radius(), BOUND_BITS).sign()
                    == Some(Ordering::Less);
            let settled = effort.findings().is_final
                && (value.accuracy() >= ENOUGH_BITS || (extra > 0 && !value.is_finite()));
            if improved {
                (best, best_bound) = (value, bound);
            }
            // Each doubling of the precision makes an inversion ten times slower.
            let is_hopeless = extra >= MOST_BITS_FOR_ZERO && best.contains_zero() && self.inverts();
            if !improved
                || settled
                || is_hopeless
                || best.accuracy() > 2 * i64::from(first) + BITS_FOR_TIE
            {
                break;
            }
        }
        Ok(Decimal { bound: best_bound, ..Decimal::best_of(&best, digits)? })
    }

    /// The `inputs` as balls. A fraction gets enough bits to tell it from a jump that it is next to.
    fn point(&self, inputs: &[Expr], precision: u32) -> Result<Vec<Ball>> {
        let mut point = Tape::balls(inputs, precision)?;
        if self.compares_times() {
            for (ball, input) in point.iter_mut().zip(inputs) {
                let finely = |x: &Rational| Ball::from_rational(x, precision.max(TIE_BITS));
                *ball = input.with_rational(finely).unwrap_or_else(|| ball.clone());
            }
        }
        Ok(point)
    }

    fn inverts(&self) -> bool {
        self.expr().parts().into_iter().any(|part| part.function() == Some(Function::Inverse))
    }

    fn is_proven_zero(&self) -> bool {
        self.expr().identity(MOST_TERMS_FOR_ZERO) == sojourn_algebra::Identity::Zero
    }
}
