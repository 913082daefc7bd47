/* What Rust cannot call directly: macros, struct fields, and loops over FLINT's vectors. */

#include <stddef.h>

#include <flint/flint.h>
#if __FLINT_RELEASE < 20900
#error "FLINT 2.9 or later is needed"
#endif
#if !FLINT_USES_TLS
#error "FLINT must be built with thread-local storage (--enable-tls), since Sojourn calls it from several threads"
#endif
#include <flint/fmpz.h>
#include <flint/fmpq.h>
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>

#if __FLINT_VERSION >= 3
#include <flint/acb.h>
#include <flint/acb_calc.h>
#include <flint/acb_poly.h>
#include <flint/arb_hypgeom.h>
#else
#include <acb.h>
#include <acb_calc.h>
#include <acb_poly.h>
#include <arb_hypgeom.h>
typedef int sj_arb_is_separate; /* build.rs looks for this name */
#endif

/* Rust holds these structs as opaque words, and reads only those of a small fmpq. */
_Static_assert(sizeof(slong) == 8, "a 64-bit target");
_Static_assert(sizeof(fmpq) == 2 * 8 && offsetof(fmpq, den) == 8, "layout of fmpq");
_Static_assert(COEFF_MAX == (WORD(1) << 62) - 1 && COEFF_MIN == -COEFF_MAX, "range of a small fmpz");
_Static_assert(sizeof(arf_struct) == 4 * 8, "size of arf");
_Static_assert(sizeof(acb_struct) == 12 * 8, "size of acb");
_Static_assert(sizeof(fmpz_mpoly_struct) <= 5 * 8, "size of fmpz_mpoly");

#define RE acb_realref
#define IM acb_imagref

/* Rationals */

fmpz *sj_numerator(fmpq *x) { return fmpq_numref(x); }
fmpz *sj_denominator(fmpq *x) { return fmpq_denref(x); }

int sj_fmpq_get_si(slong *out, const fmpq *x) {
    if (!fmpz_is_one(fmpq_denref(x)) || !fmpz_fits_si(fmpq_numref(x))) return 0;
    *out = fmpz_get_si(fmpq_numref(x));
    return 1;
}

static ulong digest(const fmpz *x) {
    /* The largest prime below 2^63. */
    return COEFF_IS_MPZ(*x) ? fmpz_fdiv_ui(x, UWORD(9223372036854775783)) : (ulong)*x;
}

ulong sj_fmpq_hash(const fmpq *x) {
    return digest(fmpq_numref(x)) * UWORD(0x9E3779B97F4A7C15) + digest(fmpq_denref(x));
}

/* Floats */

void sj_arf_add(arf_t z, const arf_t x, const arf_t y, slong p) { arf_add(z, x, y, p, ARF_RND_DOWN); }
void sj_arf_mul(arf_t z, const arf_t x, const arf_t y, slong p) { arf_mul(z, x, y, p, ARF_RND_DOWN); }
void sj_arf_div(arf_t z, const arf_t x, const arf_t y, slong p) { arf_div(z, x, y, p, ARF_RND_DOWN); }
void sj_arf_addmul(arf_t z, const arf_t x, const arf_t y, slong p) { arf_addmul(z, x, y, p, ARF_RND_DOWN); }

/* Balls */

arf_struct *sj_midpoint(acb_t x) { return arb_midref(RE(x)); }
int sj_acb_sign(const acb_t x) { return arb_is_positive(RE(x)) - arb_is_negative(RE(x)); }
double sj_acb_get_d(const acb_t x, int imaginary) { return arf_get_d(arb_midref(imaginary ? IM(x) : RE(x)), ARF_RND_NEAR); }
void sj_acb_real(acb_t z, const acb_t x) { acb_set_arb(z, RE(x)); }
void sj_acb_imag(acb_t z, const acb_t x) { acb_set_arb(z, IM(x)); }
void sj_acb_abs(acb_t z, const acb_t x, slong p) { acb_abs(RE(z), x, p); }
void sj_acb_arg(acb_t z, const acb_t x, slong p) { acb_arg(RE(z), x, p); }
void sj_acb_min(acb_t z, const acb_t x, const acb_t y, slong p) { arb_min(RE(z), RE(x), RE(y), p); }
void sj_acb_max(acb_t z, const acb_t x, const acb_t y, slong p) { arb_max(RE(z), RE(x), RE(y), p); }
int sj_acb_floor(fmpz_t z, const acb_t x, slong p) {
    arb_t floor;
    int unique;
    /* Arb aborts rather than build an integer of absurd length. */
    if (!arb_is_finite(RE(x)) || arf_cmpabs_2exp_si(arb_midref(RE(x)), p) > 0) return 0;
    arb_init(floor);
    arb_floor(floor, RE(x), p);
    unique = arb_get_unique_fmpz(z, floor);
    arb_clear(floor);
    return unique;
}

void sj_acb_radius(acb_t z, const acb_t x) {
    mag_t radius;
    mag_init(radius);
    mag_hypot(radius, arb_radref(RE(x)), arb_radref(IM(x)));
    arf_set_mag(arb_midref(RE(z)), radius);
    mag_clear(radius);
}

void sj_acb_size_bound(acb_t z, const acb_t x) {
    mag_t bound;
    mag_init(bound);
    acb_get_mag(bound, x);
    arf_set_mag(arb_midref(RE(z)), bound);
    mag_clear(bound);
}

void sj_acb_widen(acb_t z, const acb_t x, const acb_t error) {
    mag_t bound;
    mag_init(bound);
    acb_get_mag(bound, error);
    acb_set(z, x);
    arb_add_error_mag(RE(z), bound);
    if (!acb_is_real(x) || !acb_is_real(error)) arb_add_error_mag(IM(z), bound);
    mag_clear(bound);
}

int sj_integrate(acb_t z, acb_calc_func_t f, void *closure, const acb_t a, const acb_t b,
                 const acb_t tolerance, slong goal, slong precision) {
    acb_calc_integrate_opt_t options;
    mag_t absolute;
    int status;
    acb_calc_integrate_opt_init(options);
    options->use_heap = 1;
    mag_init(absolute);
    acb_get_mag(absolute, tolerance);
    status = acb_calc_integrate(z, f, closure, a, b, goal, absolute, options, precision);
    mag_clear(absolute);
    return status;
}

slong sj_roots(acb_ptr roots, acb_srcptr coefficients, slong length, slong p) {
    acb_poly_t poly;
    slong i, isolated;
    acb_poly_init(poly);
    for (i = 0; i < length; i++) acb_poly_set_coeff_acb(poly, i, coefficients + i);
    isolated = acb_poly_find_roots(roots, poly, NULL, p + 4 * length, p);
    acb_poly_clear(poly);
    return isolated;
}

void sj_legendre_root(acb_t node, acb_t weight, ulong n, ulong k, slong p) {
    arb_hypgeom_legendre_p_ui_root(RE(node), RE(weight), n, k, p);
}

/* Polynomials */

fmpz_mpoly_ctx_struct *sj_context_new(slong variables) {
    fmpz_mpoly_ctx_struct *context = flint_malloc(sizeof(fmpz_mpoly_ctx_struct));
    fmpz_mpoly_ctx_init(context, variables, ORD_LEX);
    return context;
}

slong sj_poly_bits(const fmpz_mpoly_t a) { return FLINT_ABS(fmpz_mpoly_max_bits(a)); }

/* Before 3.2, Wang's and Zippel's methods can share out a leading coefficient wrongly, and then
   abort (flintlib/flint#1998). Zassenhaus's gives it whole to every factor, and finds the same. */
int sj_factor(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t a, const fmpz_mpoly_ctx_t context) {
#if __FLINT_RELEASE < 30200
    return fmpz_mpoly_factor_zassenhaus(factors, a, context);
#else
    return fmpz_mpoly_factor(factors, a, context);
#endif
}

fmpz_mpoly_factor_struct *sj_factors_new(const fmpz_mpoly_ctx_t context) {
    fmpz_mpoly_factor_struct *factors = flint_malloc(sizeof(fmpz_mpoly_factor_struct));
    fmpz_mpoly_factor_init(factors, context);
    return factors;
}

void sj_factors_free(fmpz_mpoly_factor_struct *factors, const fmpz_mpoly_ctx_t context) {
    fmpz_mpoly_factor_clear(factors, context);
    flint_free(factors);
}

slong sj_factors_length(const fmpz_mpoly_factor_t factors) { return factors->num; }
void sj_factors_constant(fmpz_t c, const fmpz_mpoly_factor_t factors) { fmpz_set(c, factors->constant); }

slong sj_factors_take(fmpz_mpoly_t base, fmpz_mpoly_factor_t factors, slong i, const fmpz_mpoly_ctx_t context) {
    fmpz_mpoly_swap(base, factors->poly + i, context);
    return fmpz_get_si(factors->exp + i);
}
