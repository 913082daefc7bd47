//! Declarations of FLINT, Arb and `shim.c`.
//!
//! FLINT's structs hold no pointer to themselves, so Rust may move them; `shim.c` asserts their
//! sizes. An output must be initialised. Only a polynomial's arithmetic has one object as both output
//! and input, and the shim's functions that write only a part of a ball need an output that is zero.

use std::ffi::{c_char, c_int, c_void};

macro_rules! opaque {
    ($($name:ident: $words:literal),*) => {$(
        #[repr(C)]
        pub struct $name([u64; $words]);

        impl $name {
            /// Room for the struct, to be passed to its `init`.
            pub const UNSET: Self = Self([0; $words]);
        }
    )*};
}

opaque!(Arf: 4, Acb: 12, Mpoly: 5);

/// The words of a numerator and of a denominator.
#[repr(C)]
pub struct Fmpq([u64; 2]);

impl Fmpq {
    /// FLINT keeps an integer up to this size in its word, and a pointer for any other.
    const LARGEST_SMALL: u64 = (1 << 62) - 1;

    /// The whole number `value`, if it needs no memory of its own.
    #[inline]
    pub fn small(value: i64) -> Option<Self> {
        (value.unsigned_abs() <= Self::LARGEST_SMALL).then_some(Self([value as u64, 1]))
    }

    /// The numerator and the denominator, if this owns no memory. Most numbers in a formula are
    /// such, and a call of FLINT would cost more than the work on them.
    #[inline]
    pub fn as_small(&self) -> Option<[i64; 2]> {
        let words = self.0.map(|word| word as i64);
        words.iter().all(|word| word.unsigned_abs() <= Self::LARGEST_SMALL).then_some(words)
    }

    /// A copy, if this owns no memory.
    #[inline]
    pub fn copied(&self) -> Option<Self> {
        self.as_small().map(|_| Self(self.0))
    }
}

pub type Fmpz = c_void;
pub type Context = c_void;
pub type Factors = c_void;
pub type Integrand = unsafe extern "C" fn(*mut Acb, *const Acb, *mut c_void, i64, i64) -> c_int;

type Q = *const Fmpq;
type F = *const Arf;
type B = *const Acb;
type P = *const Mpoly;
type C = *const Context;

unsafe extern "C" {
    pub fn flint_free(pointer: *mut c_void);

    pub fn fmpz_set(z: *mut Fmpz, x: *const Fmpz);
    pub fn fmpz_set_si(z: *mut Fmpz, x: i64);
    pub fn fmpz_set_str(z: *mut Fmpz, digits: *const c_char, base: c_int) -> c_int;
    pub fn fmpz_is_one(x: *const Fmpz) -> c_int;
    pub fn fmpz_fdiv_q(z: *mut Fmpz, x: *const Fmpz, y: *const Fmpz);
    pub fn fmpz_root(z: *mut Fmpz, x: *const Fmpz, n: i64) -> c_int;

    pub fn sj_numerator(x: Q) -> *mut Fmpz;
    pub fn sj_denominator(x: Q) -> *mut Fmpz;
    pub fn sj_fmpq_get_si(out: *mut i64, x: Q) -> c_int;
    pub fn sj_fmpq_hash(x: Q) -> u64;

    pub fn fmpq_clear(x: *mut Fmpq);
    pub fn fmpq_set(z: *mut Fmpq, x: Q);
    pub fn fmpq_neg(z: *mut Fmpq, x: Q);
    pub fn fmpq_add(z: *mut Fmpq, x: Q, y: Q);
    pub fn fmpq_sub(z: *mut Fmpq, x: Q, y: Q);
    pub fn fmpq_mul(z: *mut Fmpq, x: Q, y: Q);
    pub fn fmpq_div(z: *mut Fmpq, x: Q, y: Q);
    pub fn fmpq_gcd(z: *mut Fmpq, x: Q, y: Q);
    pub fn fmpq_pow_si(z: *mut Fmpq, x: Q, n: i64);
    pub fn fmpq_sgn(x: Q) -> c_int;
    pub fn fmpq_cmp(x: Q, y: Q) -> c_int;
    pub fn fmpq_equal(x: Q, y: Q) -> c_int;

    pub fn fmpq_height_bits(x: Q) -> u64;
    pub fn fmpq_get_str(buffer: *mut c_char, base: c_int, x: Q) -> *mut c_char;

    pub fn arf_init(x: *mut Arf);
    pub fn arf_clear(x: *mut Arf);
    pub fn arf_set(z: *mut Arf, x: F);
    pub fn arf_neg(z: *mut Arf, x: F);
    pub fn arf_is_zero(x: F) -> c_int;
    pub fn sj_arf_add(z: *mut Arf, x: F, y: F, precision: i64);
    pub fn sj_arf_mul(z: *mut Arf, x: F, y: F, precision: i64);
    pub fn sj_arf_div(z: *mut Arf, x: F, y: F, precision: i64);
    pub fn sj_arf_addmul(z: *mut Arf, x: F, y: F, precision: i64);

    pub fn acb_init(x: *mut Acb);
    pub fn acb_clear(x: *mut Acb);
    pub fn acb_set(z: *mut Acb, x: B);
    pub fn acb_set_si(z: *mut Acb, x: i64);
    pub fn acb_set_d_d(z: *mut Acb, real: f64, imaginary: f64);
    pub fn acb_set_fmpq(z: *mut Acb, x: Q, precision: i64);
    pub fn acb_indeterminate(z: *mut Acb);
    pub fn acb_const_pi(z: *mut Acb, precision: i64);
    pub fn acb_neg(z: *mut Acb, x: B);
    pub fn acb_get_mid(z: *mut Acb, x: B);
    pub fn acb_add(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn acb_sub(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn acb_mul(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn acb_div(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn acb_pow(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn acb_addmul(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn acb_pow_si(z: *mut Acb, x: B, n: i64, precision: i64);
    pub fn acb_mul_2exp_si(z: *mut Acb, x: B, n: i64);
    pub fn acb_exp(z: *mut Acb, x: B, precision: i64);
    pub fn acb_expm1(z: *mut Acb, x: B, precision: i64);
    pub fn acb_log(z: *mut Acb, x: B, precision: i64);
    pub fn acb_sqrt(z: *mut Acb, x: B, precision: i64);
    pub fn acb_gamma(z: *mut Acb, x: B, precision: i64);
    pub fn acb_hypgeom_erfc(z: *mut Acb, x: B, precision: i64);
    pub fn acb_hypgeom_gamma_lower(z: *mut Acb, a: B, x: B, regularized: c_int, precision: i64);
    pub fn acb_hypgeom_gamma_upper(z: *mut Acb, a: B, x: B, regularized: c_int, precision: i64);
    pub fn acb_is_zero(x: B) -> c_int;
    pub fn acb_is_real(x: B) -> c_int;
    pub fn acb_is_finite(x: B) -> c_int;
    pub fn acb_contains_zero(x: B) -> c_int;
    pub fn acb_rel_error_bits(x: B) -> i64;
    pub fn sj_midpoint(x: B) -> *mut Arf;
    pub fn sj_acb_sign(x: B) -> c_int;
    pub fn sj_acb_get_d(x: B, imaginary: c_int) -> f64;
    pub fn sj_acb_real(z: *mut Acb, x: B);
    pub fn sj_acb_imag(z: *mut Acb, x: B);
    pub fn sj_acb_radius(z: *mut Acb, x: B);
    pub fn sj_acb_abs(z: *mut Acb, x: B, precision: i64);
    pub fn sj_acb_arg(z: *mut Acb, x: B, precision: i64);
    pub fn sj_acb_size_bound(z: *mut Acb, x: B);
    pub fn acb_equal(x: B, y: B) -> c_int;
    pub fn sj_acb_min(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn sj_acb_max(z: *mut Acb, x: B, y: B, precision: i64);
    pub fn sj_acb_floor(z: *mut Fmpz, x: B, precision: i64) -> c_int;
    pub fn sj_acb_widen(z: *mut Acb, x: B, error: B);
    pub fn sj_roots(roots: *mut Acb, coefficients: B, length: i64, precision: i64) -> i64;
    pub fn sj_legendre_root(node: *mut Acb, weight: *mut Acb, n: u64, k: u64, precision: i64);
    pub fn sj_integrate(
        z: *mut Acb,
        integrand: Integrand,
        closure: *mut c_void,
        from: B,
        to: B,
        tolerance: B,
        goal: i64,
        precision: i64,
    ) -> c_int;

    pub fn sj_context_new(variables: i64) -> C;
    pub fn sj_poly_bits(x: P) -> i64;
    pub fn fmpz_mpoly_init(x: *mut Mpoly, context: C);
    pub fn fmpz_mpoly_clear(x: *mut Mpoly, context: C);
    pub fn fmpz_mpoly_set(z: *mut Mpoly, x: P, context: C);
    pub fn fmpz_mpoly_set_fmpz(z: *mut Mpoly, x: *const Fmpz, context: C);
    pub fn fmpz_mpoly_gen(z: *mut Mpoly, variable: i64, context: C);
    pub fn fmpz_mpoly_neg(z: *mut Mpoly, x: P, context: C);
    pub fn fmpz_mpoly_add(z: *mut Mpoly, x: P, y: P, context: C);
    pub fn fmpz_mpoly_sub(z: *mut Mpoly, x: P, y: P, context: C);
    pub fn fmpz_mpoly_mul(z: *mut Mpoly, x: P, y: P, context: C);
    pub fn fmpz_mpoly_divides(z: *mut Mpoly, x: P, y: P, context: C) -> c_int;
    pub fn fmpz_mpoly_gcd_cofactors(
        gcd: *mut Mpoly,
        x_rest: *mut Mpoly,
        y_rest: *mut Mpoly,
        x: P,
        y: P,
        context: C,
    ) -> c_int;
    pub fn fmpz_mpoly_length(x: P, context: C) -> i64;
    pub fn fmpz_mpoly_is_one(x: P, context: C) -> c_int;
    pub fn fmpz_mpoly_is_fmpz(x: P, context: C) -> c_int;
    pub fn fmpz_mpoly_equal(x: P, y: P, context: C) -> c_int;
    pub fn fmpz_mpoly_degrees_fit_si(x: P, context: C) -> c_int;
    pub fn fmpz_mpoly_degrees_si(degrees: *mut i64, x: P, context: C);
    pub fn fmpz_mpoly_term_exp_fits_ui(x: P, term: i64, context: C) -> c_int;
    pub fn fmpz_mpoly_get_term_exp_ui(exponents: *mut u64, x: P, term: i64, context: C);
    pub fn fmpz_mpoly_get_term_coeff_fmpz(z: *mut Fmpz, x: P, term: i64, context: C);
    pub fn fmpz_mpoly_evaluate_one_fmpz(
        z: *mut Mpoly,
        x: P,
        variable: i64,
        value: *const Fmpz,
        context: C,
    ) -> c_int;
    pub fn fmpz_mpoly_get_coeff_vars_ui(
        z: *mut Mpoly,
        x: P,
        variables: *const i64,
        exponents: *const u64,
        length: i64,
        context: C,
    );
    pub fn sj_factor(factors: *mut Factors, x: P, context: C) -> c_int;
    pub fn sj_factors_new(context: C) -> *mut Factors;
    pub fn sj_factors_free(factors: *mut Factors, context: C);
    pub fn sj_factors_length(factors: *const Factors) -> i64;
    pub fn sj_factors_constant(z: *mut Fmpz, factors: *const Factors);
    pub fn sj_factors_take(base: *mut Mpoly, factors: *mut Factors, index: i64, context: C) -> i64;
}
