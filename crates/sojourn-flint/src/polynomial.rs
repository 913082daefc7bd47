//! Polynomials in many variables over the integers.

use std::collections::BTreeMap;
use std::ops;
use std::sync::{Mutex, PoisonError};

use crate::{Rational, ffi};

/// Division, GCDs and factoring allocate in proportion to the degree, however few terms there are.
const HIGHEST_DEGREE: u64 = 1 << 20;

/// The polynomials in a given number of variables, which are known by their index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PolynomialRing {
    context: *const ffi::Context,
    variables: usize,
}

// SAFETY: a context is never changed or freed once it is made.
unsafe impl Send for PolynomialRing {}
// SAFETY: as for `Send`.
unsafe impl Sync for PolynomialRing {}

impl PolynomialRing {
    /// The ring with this many variables, and at least one.
    pub fn new(variables: usize) -> Self {
        static RINGS: Mutex<BTreeMap<usize, PolynomialRing>> = Mutex::new(BTreeMap::new());
        let variables = variables.max(1);
        let mut rings = RINGS.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the count is positive.
        let make = || Self { context: unsafe { ffi::sj_context_new(variables as i64) }, variables };
        *rings.entry(variables).or_insert_with(make)
    }

    /// How many variables there are.
    pub fn variables(self) -> usize {
        self.variables
    }

    fn with(self, write: impl FnOnce(*mut ffi::Mpoly)) -> Polynomial {
        let mut result = Polynomial { raw: ffi::Mpoly::UNSET, ring: self };
        // SAFETY: `init` only writes.
        unsafe { ffi::fmpz_mpoly_init(&mut result.raw, self.context) };
        write(&mut result.raw);
        result
    }

    /// The numerator of `value` as a constant polynomial.
    pub fn constant(self, value: &Rational) -> Polynomial {
        // SAFETY: both objects are initialised.
        self.with(|z| unsafe { ffi::fmpz_mpoly_set_fmpz(z, value.raw_numerator(), self.context) })
    }

    /// The variable with this index.
    ///
    /// # Panics
    /// If the ring has no such variable.
    pub fn variable(self, index: usize) -> Polynomial {
        let index = self.checked(index);
        // SAFETY: the index is in range.
        self.with(|z| unsafe { ffi::fmpz_mpoly_gen(z, index, self.context) })
    }

    fn checked(self, variable: usize) -> i64 {
        assert!(variable < self.variables, "no such variable");
        variable as i64
    }
}

/// A polynomial with integer coefficients, its terms in falling lexicographic order.
///
/// Methods panic on operands of different rings and on variables that the ring lacks.
///
/// ```
/// use sojourn_flint::PolynomialRing;
///
/// let ring = PolynomialRing::new(2);
/// let (x, y) = (ring.variable(0), ring.variable(1));
/// let (_, factors) = (&(&x * &x) - &(&y * &y)).factor().unwrap();
/// assert!(factors.contains(&(&x + &y, 1)) && factors.contains(&(&x - &y, 1)));
/// ```
pub struct Polynomial {
    raw: ffi::Mpoly,
    ring: PolynomialRing,
}

impl Polynomial {
    /// The ring that this belongs to.
    pub fn ring(&self) -> PolynomialRing {
        self.ring
    }

    fn context_with(&self, other: &Self) -> *const ffi::Context {
        assert!(self.ring == other.ring, "polynomials of different rings");
        self.ring.context
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        // SAFETY: reads an initialised polynomial.
        unsafe { ffi::fmpz_mpoly_length(&self.raw, self.ring.context) as usize }
    }

    /// Whether this has no terms, and so is zero.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether this is 1.
    pub fn is_one(&self) -> bool {
        // SAFETY: reads an initialised polynomial.
        unsafe { ffi::fmpz_mpoly_is_one(&self.raw, self.ring.context) != 0 }
    }

    /// Whether no variable occurs.
    pub fn is_constant(&self) -> bool {
        // SAFETY: reads an initialised polynomial.
        unsafe { ffi::fmpz_mpoly_is_fmpz(&self.raw, self.ring.context) != 0 }
    }

    /// The length in bits of the longest coefficient.
    pub fn bits(&self) -> usize {
        // SAFETY: reads an initialised polynomial.
        unsafe { ffi::sj_poly_bits(&self.raw) as usize }
    }

    /// The degree in each variable; 0 for the zero polynomial, `u64::MAX` if one is too large.
    pub fn degrees(&self) -> Vec<u64> {
        let mut degrees = vec![0; self.ring.variables];
        // SAFETY: there is room for every variable, and FLINT is asked only if they fit.
        unsafe {
            if ffi::fmpz_mpoly_degrees_fit_si(&self.raw, self.ring.context) == 0 {
                return vec![u64::MAX; self.ring.variables];
            }
            ffi::fmpz_mpoly_degrees_si(degrees.as_mut_ptr(), &self.raw, self.ring.context);
        }
        degrees.into_iter().map(|degree| degree.max(0) as u64).collect()
    }

    /// Whether dense methods can take this. A single term never needs them.
    fn is_workable(&self) -> bool {
        self.len() < 2 || self.degrees().into_iter().all(|degree| degree <= HIGHEST_DEGREE)
    }

    /// The coefficient of the term at `index`, if there is one.
    pub fn coefficient(&self, index: usize) -> Option<Rational> {
        let context = self.ring.context;
        // SAFETY: the index is in range.
        let read =
            |z| unsafe { ffi::fmpz_mpoly_get_term_coeff_fmpz(z, &self.raw, index as i64, context) };
        (index < self.len()).then(|| Rational::integer_with(read))
    }

    /// Calls `visit` with each term's coefficient and exponents; one that is too large is
    /// `u64::MAX`.
    pub fn for_each_term(&self, mut visit: impl FnMut(Rational, &[u64])) {
        let (mut exponents, context) = (vec![0; self.ring.variables], self.ring.context);
        for (index, coefficient) in (0..).map_while(|at| Some((at as i64, self.coefficient(at)?))) {
            // SAFETY: the index is in range, there is room for every variable, and FLINT is asked
            // only if they fit.
            unsafe {
                if ffi::fmpz_mpoly_term_exp_fits_ui(&self.raw, index, context) == 0 {
                    exponents.fill(u64::MAX);
                } else {
                    ffi::fmpz_mpoly_get_term_exp_ui(
                        exponents.as_mut_ptr(),
                        &self.raw,
                        index,
                        context,
                    );
                }
            }
            visit(coefficient, &exponents);
        }
    }

    /// The polynomial in the other variables that multiplies `variable` to the given power.
    pub fn coefficient_of(&self, variable: usize, power: u64) -> Self {
        let (variable, context) = (self.ring.checked(variable), self.ring.context);
        // SAFETY: both arrays have the one element stated, and the variable is in range.
        self.ring.with(|z| unsafe {
            ffi::fmpz_mpoly_get_coeff_vars_ui(z, &self.raw, &variable, &power, 1, context);
        })
    }

    /// This with `value` put for `variable`, unless the result is too large.
    pub fn at(&self, variable: usize, value: i64) -> Option<Self> {
        let (variable, value) = (self.ring.checked(variable), Rational::from(value));
        if value.bits() > 1 && self.degrees()[variable as usize] > HIGHEST_DEGREE {
            return None;
        }
        let (context, mut done) = (self.ring.context, 0);
        // SAFETY: every object is initialised and the variable is in range.
        let result = self.ring.with(|z| unsafe {
            done = ffi::fmpz_mpoly_evaluate_one_fmpz(
                z,
                &self.raw,
                variable,
                value.raw_numerator(),
                context,
            );
        });
        (done != 0).then_some(result)
    }

    /// The quotient, if `divisor` is not zero and divides this, and the degrees are not huge.
    pub fn exact_div(&self, divisor: &Self) -> Option<Self> {
        let (context, mut exact) = (self.context_with(divisor), 0);
        if divisor.is_empty() || (divisor.len() > 1 && !self.is_workable()) {
            return None;
        }
        // SAFETY: the divisor is not zero.
        let quotient = self.ring.with(|z| unsafe {
            exact = ffi::fmpz_mpoly_divides(z, &self.raw, &divisor.raw, context);
        });
        (exact != 0).then_some(quotient)
    }

    /// The greatest common divisor, and what is left of this and of `other`, unless FLINT gives up.
    pub fn gcd(&self, other: &Self) -> Option<(Self, Self, Self)> {
        let context = self.context_with(other);
        if self.len().min(other.len()) > 1 && !(self.is_workable() && other.is_workable()) {
            return None;
        }
        let [mut gcd, mut left, mut right] = [(); 3].map(|()| self.ring.with(|_| ()));
        // SAFETY: all five polynomials are initialised, and of one ring.
        let done = unsafe {
            ffi::fmpz_mpoly_gcd_cofactors(
                &mut gcd.raw,
                &mut left.raw,
                &mut right.raw,
                &self.raw,
                &other.raw,
                context,
            )
        };
        (done != 0).then_some((gcd, left, right))
    }

    /// A constant and the irreducible factors with their powers, unless FLINT gives up. Each factor
    /// has a positive first coefficient.
    pub fn factor(&self) -> Option<(Rational, Vec<(Self, i64)>)> {
        let context = self.ring.context;
        if !self.is_workable() {
            return None;
        }
        // SAFETY: the list is made, read within its length and freed here.
        unsafe {
            let list = ffi::sj_factors_new(context);
            let result = (ffi::sj_factor(list, &self.raw, context) != 0).then(|| {
                let take = |index| {
                    let mut power = 0;
                    let base =
                        self.ring.with(|z| power = ffi::sj_factors_take(z, list, index, context));
                    (base, power)
                };
                let constant = Rational::integer_with(|z| ffi::sj_factors_constant(z, list));
                (constant, (0..ffi::sj_factors_length(list)).map(take).collect())
            });
            ffi::sj_factors_free(list, context);
            result
        }
    }
}

macro_rules! operator {
    ($($trait:ident $method:ident $assign:ident $in_place:ident $function:ident),*) => {$(
        impl ops::$assign<&Polynomial> for Polynomial {
            fn $in_place(&mut self, other: &Self) {
                let (context, own) = (self.context_with(other), &raw mut self.raw);
                // SAFETY: both are initialised and of one ring, and FLINT lets the result be an operand.
                unsafe { ffi::$function(own, own, &other.raw, context) }
            }
        }

        impl ops::$trait for &Polynomial {
            type Output = Polynomial;

            fn $method(self, other: Self) -> Polynomial {
                let context = self.context_with(other);
                // SAFETY: all three polynomials are initialised, and of one ring.
                self.ring.with(|z| unsafe { ffi::$function(z, &self.raw, &other.raw, context) })
            }
        }
    )*};
}

operator!(
    Add add AddAssign add_assign fmpz_mpoly_add,
    Sub sub SubAssign sub_assign fmpz_mpoly_sub,
    Mul mul MulAssign mul_assign fmpz_mpoly_mul
);

impl ops::Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        // SAFETY: both polynomials are initialised, and of one ring.
        self.ring.with(|z| unsafe { ffi::fmpz_mpoly_neg(z, &self.raw, self.ring.context) })
    }
}

impl Clone for Polynomial {
    fn clone(&self) -> Self {
        // SAFETY: both polynomials are initialised, and of one ring.
        self.ring.with(|z| unsafe { ffi::fmpz_mpoly_set(z, &self.raw, self.ring.context) })
    }
}

impl Drop for Polynomial {
    fn drop(&mut self) {
        // SAFETY: initialised in `with`, and never used again.
        unsafe { ffi::fmpz_mpoly_clear(&mut self.raw, self.ring.context) }
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: reads initialised polynomials of one ring.
        self.ring == other.ring
            && unsafe { ffi::fmpz_mpoly_equal(&self.raw, &other.raw, self.ring.context) != 0 }
    }
}

impl Eq for Polynomial {}
