//! Exact rational numbers.

use std::cmp::Ordering;
use std::ffi::{CStr, CString};
use std::hash::{Hash, Hasher};
use std::{fmt, ops, ptr};

use crate::ffi;

/// The longest power that is worked out, in bits.
const LONGEST_POWER: u64 = 1 << 24;

/// A rational number of any size, in lowest terms.
///
/// ```
/// use sojourn_flint::Rational;
///
/// let tenth = Rational::from_decimal("1e-1").unwrap();
/// assert_eq!((&tenth + &tenth).to_string(), "1/5");
/// assert_eq!(tenth.checked_div(&Rational::from(0)), None);
/// ```
pub struct Rational(pub(crate) ffi::Fmpq);

impl Rational {
    /// Zero, then whatever `write` makes of it.
    pub(crate) fn with(write: impl FnOnce(*mut ffi::Fmpq)) -> Self {
        let mut number = Self::from(0);
        write(&mut number.0);
        number
    }

    /// The integer that `write` puts in the place that it is given.
    pub(crate) fn integer_with(write: impl FnOnce(*mut ffi::Fmpz)) -> Self {
        // SAFETY: the denominator stays 1, so the fraction stays in lowest terms.
        Self::with(|z| write(unsafe { ffi::sj_numerator(z) }))
    }

    pub(crate) fn raw_numerator(&self) -> *const ffi::Fmpz {
        // SAFETY: only takes the address of a field.
        unsafe { ffi::sj_numerator(&self.0) }
    }

    fn raw_denominator(&self) -> *const ffi::Fmpz {
        // SAFETY: only takes the address of a field.
        unsafe { ffi::sj_denominator(&self.0) }
    }

    /// Reads an unsigned decimal such as `12`, `0.5` or `2.5e-3`, exactly.
    pub fn from_decimal(text: &str) -> Option<Self> {
        if let Ok(small) = text.parse::<u32>() {
            return Some(i64::from(small).into());
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let digits = CString::new(digits).ok()?;
        let integer = Self::integer_with(|z| {
            // SAFETY: `digits` is a terminated string of decimal digits.
            unsafe { ffi::fmpz_set_str(z, digits.as_ptr(), 10) };
        });
        let shift = exponent.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
        Some(&integer * &Self::from(10).pow(shift)?)
    }

    /// The number as an `i64`, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        let mut value = 0;
        // SAFETY: both pointers come from references.
        (unsafe { ffi::sj_fmpq_get_si(&mut value, &self.0) } != 0).then_some(value)
    }

    /// How the number compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        if let Some([numerator, _]) = self.0.as_small() {
            return numerator.cmp(&0);
        }
        // SAFETY: reads an initialised number.
        unsafe { ffi::fmpq_sgn(&self.0) }.cmp(&0)
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.sign().is_eq()
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.0.as_small() == Some([1, 1])
    }

    /// Whether the denominator is 1.
    pub fn is_integer(&self) -> bool {
        // SAFETY: reads an initialised number.
        unsafe { ffi::fmpz_is_one(self.raw_denominator()) != 0 }
    }

    /// The length in bits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        // SAFETY: reads an initialised number.
        unsafe { ffi::fmpq_height_bits(&self.0) }
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Self {
        // SAFETY: copies between initialised integers.
        Self::integer_with(|z| unsafe { ffi::fmpz_set(z, self.raw_numerator()) })
    }

    /// The denominator, which is positive.
    pub fn denominator(&self) -> Self {
        // SAFETY: copies between initialised integers.
        Self::integer_with(|z| unsafe { ffi::fmpz_set(z, self.raw_denominator()) })
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The largest integer that is not above this.
    pub fn floor(&self) -> Self {
        let (numerator, denominator) = (self.raw_numerator(), self.raw_denominator());
        // SAFETY: a denominator is never zero.
        Self::integer_with(|z| unsafe { ffi::fmpz_fdiv_q(z, numerator, denominator) })
    }

    /// The largest number of which both are integer multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        // SAFETY: all three numbers are initialised.
        Self::with(|z| unsafe { ffi::fmpq_gcd(z, &self.0, &other.0) })
    }

    /// The quotient, unless `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        // SAFETY: the divisor is not zero.
        (!divisor.is_zero())
            .then(|| Self::with(|z| unsafe { ffi::fmpq_div(z, &self.0, &divisor.0) }))
    }

    /// The power, unless it divides by zero or would be millions of digits long.
    pub fn pow(&self, exponent: i64) -> Option<Self> {
        let length = self.bits().saturating_mul(exponent.unsigned_abs());
        let possible = length <= LONGEST_POWER && (exponent >= 0 || !self.is_zero());
        // SAFETY: the divisor is not zero and the result is of bounded size.
        possible.then(|| Self::with(|z| unsafe { ffi::fmpq_pow_si(z, &self.0, exponent) }))
    }

    /// The rational root of the given degree of a number that is not negative, if it has one.
    pub fn root(&self, degree: u32) -> Option<Self> {
        if self.sign().is_lt() || degree == 0 {
            return None;
        }
        // SAFETY: the radicand is not negative and the degree is positive.
        let root = |x| Self::integer_with(|z| unsafe { _ = ffi::fmpz_root(z, x, degree.into()) });
        let guess = root(self.raw_numerator()).checked_div(&root(self.raw_denominator()))?;
        (guess.pow(degree.into())? == *self).then_some(guess)
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        if let Some(small) = ffi::Fmpq::small(value) {
            return Self(small);
        }
        // SAFETY: writes an initialised integer.
        Self::integer_with(|z| unsafe { ffi::fmpz_set_si(z, value) })
    }
}

macro_rules! operator {
    ($($trait:ident $method:ident $checked:ident $function:ident),*) => {$(
        impl ops::$trait for &Rational {
            type Output = Rational;

            fn $method(self, other: Self) -> Rational {
                if let (Some([a, 1]), Some([b, 1])) = (self.0.as_small(), other.0.as_small())
                    && let Some(whole) = a.$checked(b)
                {
                    return whole.into();
                }
                // SAFETY: all three numbers are initialised.
                Rational::with(|z| unsafe { ffi::$function(z, &self.0, &other.0) })
            }
        }
    )*};
}

operator!(Add add checked_add fmpq_add, Sub sub checked_sub fmpq_sub, Mul mul checked_mul fmpq_mul);

impl ops::Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        // SAFETY: both numbers are initialised.
        Rational::with(|z| unsafe { ffi::fmpq_neg(z, &self.0) })
    }
}

impl Clone for Rational {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(copy) = self.0.copied() {
            return Self(copy);
        }
        // SAFETY: both numbers are initialised.
        Self::with(|z| unsafe { ffi::fmpq_set(z, &self.0) })
    }
}

impl Drop for Rational {
    #[inline]
    fn drop(&mut self) {
        if self.0.as_small().is_none() {
            // SAFETY: initialised when it was made, and never used again.
            unsafe { ffi::fmpq_clear(&mut self.0) }
        }
    }
}

impl PartialEq for Rational {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if let Some(words) = self.0.as_small() {
            return other.0.as_small() == Some(words);
        }
        // SAFETY: reads initialised numbers.
        unsafe { ffi::fmpq_equal(&self.0, &other.0) != 0 }
    }
}

impl Eq for Rational {}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        // SAFETY: reads initialised numbers.
        unsafe { ffi::fmpq_cmp(&self.0, &other.0) }.cmp(&0)
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Rational {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // SAFETY: reads an initialised number.
        state.write_u64(unsafe { ffi::sj_fmpq_hash(&self.0) });
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(small) = self.to_i64() {
            return small.fmt(f);
        }
        // SAFETY: given no buffer, FLINT allocates a terminated string, which is ours to free.
        unsafe {
            let digits = ffi::fmpq_get_str(ptr::null_mut(), 10, &self.0);
            let written = f.write_str(&CStr::from_ptr(digits).to_string_lossy());
            ffi::flint_free(digits.cast());
            written
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
