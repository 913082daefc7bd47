//! Transforms, moments and distribution functions of single laws, where no formula gives them.
//!
//! A transform is an integral over x = log t. In balls, the law's family integrates it with a proven
//! bound. In `f64`, the trapezoid rule runs along a ray of the time plane that is turned so that the
//! integrand hardly oscillates. For an integrand that is analytic in a strip of half-width d, that
//! rule's error falls as exp(−2πd/step) (Trefethen and Weideman, 2014).

use std::cmp::Ordering;
use std::f64::consts::TAU;

use num_complex::Complex64;
use sojourn_algebra::{Function, LawKind, Remembered};
use sojourn_flint::Ball;
use sojourn_law::{DECAY, Parameters, Quadrature, Ray, Tail};
use sojourn_source::{Cause, Result};

use super::compiled::{Effort, require_real};

/// Integration beyond this precision takes minutes.
const MOST_BITS: u32 = 3500;
/// The share of the strip that the step relies on, since the integrand grows towards its edge.
const SAFE_ROOM: f64 = 0.85;
/// For a huge argument the rule starts at most this many times deeper in the lower tail than usual.
const DEEPEST_TAIL: f64 = 3.0;
/// The probability of a time below that is under this.
const BELOW_DEEPEST: f64 = 1e-50;
/// About the logarithm of zt at the cutoff, by which each power of the time puts it off.
const LOG_OF_CUTOFF: f64 = 4.0;
/// Roundings in one term, apart from those of its exponent.
const ROUNDINGS_PER_TERM: f64 = 4.0;

/// Below this multiple of a law's scale, an argument may be a rare failure's rate. Measures then hang on
/// the transform's second or third term, which `f64` does not hold.
const TINY_ARGUMENT: f64 = 1e-3;
/// So many terms of its series give about 25 digits there.
const MOST_MOMENTS: u32 = 8;

/// The atom `function` of a law; `arguments` are the law's parameters, then the atom's argument.
pub(super) fn of_law(
    function: Function,
    kind: LawKind,
    arguments: &[Ball],
    effort: &Effort,
) -> Result<Ball> {
    // Only a transform's argument, which comes last, may be complex.
    let real = arguments.len() - usize::from(matches!(function, Function::Transform(_)));
    require_real(&arguments[..real], "a time or a parameter of a law")?;
    let (Some(family), precision) = (kind.family(), effort.precision) else {
        return Ok(Ball::unknown());
    };
    Ok(match (function, arguments, family.quadrature()) {
        (Function::Moment(order), [a, b], Some(law)) => {
            law.enclose_moment([a, b], order, precision)
        }
        (Function::Transform(order), [a, b, z], Some(law)) => match z.sign() {
            Some(Ordering::Less) => {
                return Err(Cause::Undefined.error(format!(
                    "the transform of a `{}` law is not defined at a negative argument",
                    kind.name()
                )));
            }
            Some(_) if effort.rough && !z.is_zero() => {
                effort.mark_limited();
                let point = Complex64::new(z.to_f64(), z.imaginary_f64());
                let is_tiny = point.norm() * law.scale([a.to_f64(), b.to_f64()]).0 < TINY_ARGUMENT;
                if let Some(sum) =
                    is_tiny.then(|| by_moments(law, [a, b], order, z, precision)).flatten()
                {
                    return Ok(sum);
                }
                let bits = arguments.iter().map(Ball::accuracy).min().unwrap_or(0);
                let integrand =
                    Integrand { kind, law, parameters: [a.to_f64(), b.to_f64()], order };
                integrand.rough_transform(point, bits, precision)
            }
            Some(_) => proven_transform(law, [a, b], order, z, precision.min(MOST_BITS)),
            None => Ball::unknown(),
        },
        (Function::Density, [first, second, time], _) => match time.sign() {
            Some(Ordering::Less) => 0.into(),
            Some(Ordering::Greater) => family.enclose_density([first, second], time, precision),
            _ => Ball::unknown(),
        },
        (Function::Cdf | Function::Survival, [first, others @ .., time], _) => {
            let tail = tail_of(function);
            if kind != LawKind::Deterministic && time.sign().is_some_and(Ordering::is_le) {
                return Ok(tail.pick(0, 1).into());
            }
            family.enclose_probability(
                [first, others.first().unwrap_or(&0.into())],
                time,
                tail,
                precision,
            )
        }
        _ => Ball::unknown(),
    })
}

/// The durations that a distribution or survival function counts.
pub(super) fn tail_of(function: Function) -> Tail {
    if function == Function::Survival { Tail::Above } else { Tail::AtMost }
}

fn proven_transform(
    law: &dyn Quadrature,
    parameters: [&Ball; 2],
    order: u32,
    z: &Ball,
    precision: u32,
) -> Ball {
    let (body, tails) = law.enclose_transform(parameters, order, z, precision);
    if z.is_real() { body.real().widen(&tails.real()) } else { body.widen(&tails) }
}

/// The transform from its series in the moments, if that is sharper than `f64`. Right of the imaginary
/// axis, what is left of the series of exp(−zt) is no larger than its next term.
fn by_moments(
    law: &dyn Quadrature,
    parameters: [&Ball; 2],
    order: u32,
    z: &Ball,
    precision: u32,
) -> Option<Ball> {
    let mut weight = Ball::from(-1).powi(order.into(), precision);
    let term = |k: u32| {
        let term = law.enclose_moment(parameters, order + k, precision).mul(&weight, precision);
        weight = weight.mul(z, precision).div(&(-1 - i64::from(k)).into(), precision);
        term
    };
    let terms: Vec<Ball> = (0..=MOST_MOMENTS).map(term).collect();
    let size = |k: usize| terms[k].size_bound().to_f64();
    let least = (2..terms.len()).min_by(|&a, &b| size(a).total_cmp(&size(b)))?;
    let sum = terms[..least].iter().fold(Ball::from(0), |sum, term| sum.add(term, precision));
    let sum = sum.widen(&terms[least].size_bound());
    (sum.radius().to_f64() < f64::EPSILON * size(1)).then_some(sum)
}

fn exp_minus_one(z: Complex64) -> Complex64 {
    let (sine, cosine) = (z.im / 2.0).sin_cos();
    let grown = z.re.exp_m1();
    Complex64::new(grown - 2.0 * sine * sine * (grown + 1.0), 2.0 * sine * cosine * (grown + 1.0))
}

/// A law's kind, an order, and the bits of its parameters and of the argument. Every gain out of a
/// state asks for the same ones.
#[derive(PartialEq, Eq, Hash)]
struct RoughTransform(LawKind, u32, [u64; 4]);

impl Remembered for RoughTransform {
    /// The value and its error.
    type Answer = (Complex64, f64);
    /// About 20 MB.
    const MOST: usize = 1 << 18;
}

/// That of the derivative of the given order of a law's transform.
struct Integrand<'a> {
    kind: LawKind,
    law: &'a dyn Quadrature,
    parameters: Parameters,
    order: u32,
}

impl Integrand<'_> {
    /// The integral at `z` in `f64`, however large the imaginary part of `z`. The arguments are known
    /// to so many `bits`.
    fn rough_transform(&self, z: Complex64, bits: i64, precision: u32) -> Ball {
        let ([a, b], (scale, scale_roundings)) = (self.parameters, self.law.scale(self.parameters));
        if !(z * scale).l1_norm().is_normal() {
            return Ball::unknown();
        }
        // Near z = 0 the transform is close to 1, and what matters is its distance from 1.
        let less_one = self.order == 0 && z.norm() * scale < 1.0;
        let key = RoughTransform(self.kind, self.order, [a, b, z.re, z.im].map(f64::to_bits));
        let (value, error) = key.recall_or(|| self.trapezoid(z * scale, less_one));
        // The rule's error allows for arguments that are rounded once, but not for worse ones.
        let lost_bits = (f64::from(f64::MANTISSA_DIGITS) - bits as f64).max(0.0);
        let error = error * lost_bits.exp2() * scale_roundings;
        let unit = Ball::from_f64(-scale, 0.0).powi(self.order.into(), precision);
        let value = Ball::from_f64(value.re, value.im).widen(&Ball::from_f64(error, 0.0));
        value.add(&i64::from(less_one).into(), precision).mul(&unit, precision)
    }

    /// The integral at `z` for the law at unit scale, less 1 if `less_one`; and its error.
    fn trapezoid(&self, z: Complex64, less_one: bool) -> (Complex64, f64) {
        let (angle, power) = (z.arg().abs(), f64::from(self.order) + f64::from(u8::from(less_one)));
        let Ray { turn, room, below, above } = self.law.ray(self.parameters, angle, power);
        let step = TAU * SAFE_ROOM * room / DECAY;
        // From here on exp(−zt) has killed the integrand, whatever the density.
        let cutoff =
            ((2.0 * DECAY + LOG_OF_CUTOFF * power) / (z.norm() * (angle - turn).cos())).ln();
        let from = (-z.norm().ln()).min(0.0).max(-DEEPEST_TAIL * below) - below;
        let to = if less_one { above } else { above.min(cutoff) };
        let phase = -turn.copysign(z.im);
        let (ray, log_density) =
            (-z * Complex64::cis(phase), self.law.log_density(self.parameters, phase));
        // The even and the odd nodes each make a rule of twice the step.
        let (mut sums, mut size, mut rounding) = ([Complex64::ZERO; 2], 0.0, 0.0);
        for k in (from / step) as i64..=(to / step) as i64 + 1 {
            let x = Complex64::new(k as f64 * step, phase);
            let (log_density, decay) = (log_density(x), ray * x.re.exp());
            let term = if less_one {
                exp_minus_one(decay) * log_density.exp()
            } else {
                (log_density + decay + x * f64::from(self.order)).exp()
            };
            sums[(k & 1) as usize] += term * step;
            size += term.l1_norm() * step;
            // An exponential turns the absolute error of its exponent into a relative one.
            let exponent = log_density.l1_norm() + if less_one { 0.0 } else { decay.l1_norm() };
            rounding += term.l1_norm()
                * step
                * f64::EPSILON
                * (ROUNDINGS_PER_TERM + exponent.min(DECAY * DECAY));
        }
        // Halving the step squares the relative error.
        let coarse_error = (sums[0] - sums[1]).norm();
        let discretisation = coarse_error * coarse_error / size.max(f64::MIN_POSITIVE);
        // A huge `z` gives weight to times below the first node.
        let lost_tail = if from > -z.norm().ln() - below { BELOW_DEEPEST } else { 0.0 };
        (sums[0] + sums[1], discretisation + rounding + lost_tail)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_in_moments_holds_the_proven_transform_to_more_digits_than_f64() {
        let laws = [
            (LawKind::Weibull, [0.7, 1.5]),
            (LawKind::Weibull, [3.0, 2.0]),
            (LawKind::Lognormal, [0.4, 0.8]),
        ];
        for ((kind, law), (re, im), order) in
            itertools::iproduct!(laws, [(1e-9, 2e-9), (1e-5, 0.0), (1e-7, -1e-4)], [0, 1])
        {
            let ([a, b], z) = (law.map(|x| Ball::from_f64(x, 0.0)), Ball::from_f64(re, im));
            let quadrature = kind.family().unwrap().quadrature().unwrap();
            let proven = proven_transform(quadrature, [&a, &b], order, &z, 200);
            let sum = by_moments(quadrature, [&a, &b], order, &z, 200).unwrap();
            assert!(
                sum.sub(&proven, 200).contains_zero() && sum.accuracy() > 64,
                "{kind:?} {law:?} at {re}, {im}: {sum:?}, not {proven:?}"
            );
        }
    }

    #[test]
    fn the_rough_transform_holds_the_proven_one() {
        let weibull = [0.2, 0.9, 2.0, 12.0, 80.0].map(|shape| (LawKind::Weibull, [shape, 1.5]));
        let lognormal = [0.02, 0.5, 3.0].map(|sigma| (LawKind::Lognormal, [0.4, sigma]));
        let points = [(1e-9, 2e-9), (0.3, 0.0), (0.5, 3.0), (2.0, 9.0), (25.0, 0.0), (90.0, 40.0)];
        for (kind, law) in weibull.into_iter().chain(lognormal) {
            for ((re, im), order) in itertools::iproduct!(points, [0, 2]) {
                let [a, b] = law.map(|x| Ball::from_f64(x, 0.0));
                let quadrature = kind.family().unwrap().quadrature().unwrap();
                let proven =
                    proven_transform(quadrature, [&a, &b], order, &Ball::from_f64(re, im), 120);
                let rough = Integrand { kind, law: quadrature, parameters: law, order }
                    .rough_transform(Complex64::new(re, im), 53, 120);
                let holds = rough.sub(&proven, 120).contains_zero() && rough.is_finite();
                assert!(holds, "{kind:?} {law:?} at {re}, {im}: {rough:?}, not {proven:?}");
            }
        }
    }
}
