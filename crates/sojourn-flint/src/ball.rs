//! Complex numbers with a proven error bound.

use std::cmp::Ordering;
use std::fmt;

use crate::{Rational, bits, ffi};

/// A rectangle of the complex plane that is certain to hold a value.
///
/// Operations take their precision in bits. One that is undefined, such as a division by a ball
/// around zero, gives a ball that is not [finite](Ball::is_finite).
///
/// ```
/// use sojourn_flint::Ball;
///
/// let two = Ball::from(2);
/// let root = two.sqrt(100);
/// assert!(root.mul(&root, 100).sub(&two, 100).contains_zero());
/// assert!(root.accuracy() > 90);
/// ```
#[repr(transparent)]
pub struct Ball(pub(crate) ffi::Acb);

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident($($other:ident),*) = $function:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self, $($other: &Self,)* precision: u32) -> Self {
            // SAFETY: every ball is initialised, and the output starts as zero.
            Self::with(|z| unsafe { ffi::$function(z, &self.0, $(&$other.0,)* bits(precision)) })
        }
    )*};
}

macro_rules! exact_functions {
    ($($(#[$doc:meta])* $name:ident($($other:ident),*) = $function:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self, $($other: &Self),*) -> Self {
            // SAFETY: every ball is initialised, and the output starts as zero.
            Self::with(|z| unsafe { ffi::$function(z, &self.0, $(&$other.0),*) })
        }
    )*};
}

macro_rules! predicates {
    ($($(#[$doc:meta])* $name:ident = $function:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> bool {
            // SAFETY: reads an initialised ball.
            unsafe { ffi::$function(&self.0) != 0 }
        }
    )*};
}

impl Ball {
    /// Zero, then whatever `write` makes of it.
    pub(crate) fn with(write: impl FnOnce(*mut ffi::Acb)) -> Self {
        let mut ball = Self(ffi::Acb::UNSET);
        // SAFETY: `init` only writes.
        unsafe { ffi::acb_init(&mut ball.0) };
        write(&mut ball.0);
        ball
    }

    /// A ball around `value`.
    pub fn from_rational(value: &Rational, precision: u32) -> Self {
        // SAFETY: both objects are initialised.
        Self::with(|z| unsafe { ffi::acb_set_fmpq(z, &value.0, bits(precision)) })
    }

    /// Exactly `real + imaginary·i`.
    pub fn from_f64(real: f64, imaginary: f64) -> Self {
        // SAFETY: Arb takes any double, also one that is not finite.
        Self::with(|z| unsafe { ffi::acb_set_d_d(z, real, imaginary) })
    }

    /// The ball that says nothing about its value.
    pub fn unknown() -> Self {
        // SAFETY: writes an initialised ball.
        Self::with(|z| unsafe { ffi::acb_indeterminate(z) })
    }

    /// π.
    pub fn pi(precision: u32) -> Self {
        // SAFETY: writes an initialised ball.
        Self::with(|z| unsafe { ffi::acb_const_pi(z, bits(precision)) })
    }

    functions! {
        /// The sum.
        add(other) = acb_add;
        /// The difference.
        sub(other) = acb_sub;
        /// The product.
        mul(other) = acb_mul;
        /// The quotient.
        div(other) = acb_div;
        /// The principal power.
        pow(exponent) = acb_pow;
        /// The smaller real part.
        min(other) = sj_acb_min;
        /// The larger real part.
        max(other) = sj_acb_max;
        /// The absolute value.
        abs() = sj_acb_abs;
        /// The principal argument.
        argument() = sj_acb_arg;
        /// The exponential.
        exp() = acb_exp;
        /// The exponential less 1, accurate near zero.
        expm1() = acb_expm1;
        /// The principal logarithm.
        log() = acb_log;
        /// The principal square root.
        sqrt() = acb_sqrt;
        /// The gamma function.
        gamma() = acb_gamma;
        /// The complementary error function.
        erfc() = acb_hypgeom_erfc;
    }

    exact_functions! {
        /// The negative.
        neg() = acb_neg;
        /// The real part.
        real() = sj_acb_real;
        /// The imaginary part, as a real ball.
        imaginary() = sj_acb_imag;
        /// The centre, as an exact ball.
        midpoint() = acb_get_mid;
        /// A bound on the distance from the centre, as an exact ball.
        radius() = sj_acb_radius;
        /// A bound on the absolute value, as an exact ball.
        size_bound() = sj_acb_size_bound;
        /// This ball, grown by the largest absolute value in `error`. It stays real if both are.
        widen(error) = sj_acb_widen;
    }

    predicates! {
        /// Whether this is exactly zero.
        is_zero = acb_is_zero;
        /// Whether the imaginary part is exactly zero.
        is_real = acb_is_real;
        /// Whether the ball is bounded.
        is_finite = acb_is_finite;
        /// Whether the value may be zero.
        contains_zero = acb_contains_zero;
    }

    /// Whether both have the same centre and radius.
    pub fn is_identical(&self, other: &Self) -> bool {
        // SAFETY: reads two initialised balls.
        unsafe { ffi::acb_equal(&self.0, &other.0) != 0 }
    }

    /// Adds `x·y` in place.
    pub fn add_product(&mut self, x: &Self, y: &Self, precision: u32) {
        // SAFETY: every ball is initialised.
        unsafe { ffi::acb_addmul(&mut self.0, &x.0, &y.0, bits(precision)) }
    }

    /// An integer power.
    pub fn powi(&self, exponent: i64, precision: u32) -> Self {
        // SAFETY: both balls are initialised.
        Self::with(|z| unsafe { ffi::acb_pow_si(z, &self.0, exponent, bits(precision)) })
    }

    /// This times 2 to the power `exponent`, exactly.
    pub fn shift(&self, exponent: i64) -> Self {
        // SAFETY: both balls are initialised.
        Self::with(|z| unsafe { ffi::acb_mul_2exp_si(z, &self.0, exponent) })
    }

    /// The regularised lower incomplete gamma function P(`shape`, this).
    pub fn gamma_lower(&self, shape: &Self, precision: u32) -> Self {
        let precision = bits(precision);
        // SAFETY: every ball is initialised.
        Self::with(|z| unsafe { ffi::acb_hypgeom_gamma_lower(z, &shape.0, &self.0, 1, precision) })
    }

    /// The regularised upper incomplete gamma function Q(`shape`, this).
    pub fn gamma_upper(&self, shape: &Self, precision: u32) -> Self {
        let precision = bits(precision);
        // SAFETY: every ball is initialised.
        Self::with(|z| unsafe { ffi::acb_hypgeom_gamma_upper(z, &shape.0, &self.0, 1, precision) })
    }

    /// The sign of the real part, if all of the ball is on one side of zero or exactly on it.
    pub fn sign(&self) -> Option<Ordering> {
        // SAFETY: reads an initialised ball.
        let side = unsafe { ffi::sj_acb_sign(&self.0) };
        (side != 0 || self.real().is_zero()).then(|| side.cmp(&0))
    }

    /// How many leading bits are certain; huge for an exact ball, at most zero for a useless one.
    pub fn accuracy(&self) -> i64 {
        // SAFETY: reads an initialised ball.
        unsafe { ffi::acb_rel_error_bits(&self.0) }.saturating_neg()
    }

    /// The floor of the real part, if it is the same all over the ball and fits in `precision`.
    pub fn floor(&self, precision: u32) -> Option<Rational> {
        let mut unique = 0;
        let floor = Rational::integer_with(|z| {
            // SAFETY: the shim refuses integers longer than the precision.
            unique = unsafe { ffi::sj_acb_floor(z, &self.0, bits(precision)) }
        });
        (unique != 0).then_some(floor)
    }

    /// The `f64` nearest to the centre's real part; infinite or zero outside its range.
    pub fn to_f64(&self) -> f64 {
        // SAFETY: reads an initialised ball.
        unsafe { ffi::sj_acb_get_d(&self.0, 0) }
    }

    /// The same for the imaginary part.
    pub fn imaginary_f64(&self) -> f64 {
        // SAFETY: reads an initialised ball.
        unsafe { ffi::sj_acb_get_d(&self.0, 1) }
    }
}

impl From<i64> for Ball {
    fn from(value: i64) -> Self {
        // SAFETY: writes an initialised ball.
        Self::with(|z| unsafe { ffi::acb_set_si(z, value) })
    }
}

impl Clone for Ball {
    fn clone(&self) -> Self {
        // SAFETY: both balls are initialised.
        Self::with(|z| unsafe { ffi::acb_set(z, &self.0) })
    }
}

impl Drop for Ball {
    fn drop(&mut self) {
        // SAFETY: initialised in `with`, and never used again.
        unsafe { ffi::acb_clear(&mut self.0) }
    }
}

impl fmt::Debug for Ball {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (real, imaginary) = (self.to_f64(), self.imaginary_f64());
        write!(f, "[{real:e} {imaginary:+e}i ± {:.1e}]", self.radius().to_f64())
    }
}

impl Rational {
    /// The nearest `f64`; infinite or zero outside its range.
    pub fn to_f64(&self) -> f64 {
        Ball::from_rational(self, 128).to_f64()
    }
}
