//! The gamma law, with the exponential and Erlang laws.

use sojourn_flint::Ball;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

use crate::closed::alternating;
use crate::numbers::NORMAL_LANDMARKS;
use crate::{
    ClosedForms, Dialect, Family, Numbers, Parameters, Profile, Requirement, Signature, Symbolic,
    Tail, Written,
};

/// Below this, two terms of the series of the distribution function are exact in `f64`.
const SMALL_ARGUMENT: f64 = 1e-9;
/// Below this, a probability that was found as 1 less another has lost too many digits.
const SMALL_COMPLEMENT: f64 = 0.1;
/// The bits with which Arb finds such a probability instead; it may lose as many as the shape is small.
const TAIL_BITS: u32 = 80;
/// From this shape on, the law is nearly normal.
const NEARLY_NORMAL: f64 = 100.0;

pub(super) struct Gamma;

impl Family for Gamma {
    fn signature(&self) -> Signature {
        Signature {
            name: "gamma",
            parameters: "shape, rate",
            density: "r^k*t^(k-1)*exp(-r*t)/Gamma(k), shape k",
            mean: "k/r",
            is_bounded: false,
        }
    }
}

/// x (x + 1) ⋯ (x + count − 1).
fn rising<E: Symbolic>(x: E, count: u32) -> E {
    (0..i64::from(count)).map(|i| x + i.into()).product()
}

impl<E: Symbolic> ClosedForms<E> for Gamma {
    fn requirements(&self, [shape, rate]: [E; 2]) -> Vec<Requirement<E>> {
        vec![
            Requirement::positive(shape, "its shape must be positive"),
            Requirement::positive(rate, "its rate must not be zero or negative"),
        ]
    }

    fn transform(&self, [shape, rate]: [E; 2], order: u32, x: E) -> Option<E> {
        let above = alternating::<E>(order) * rising(shape, order) * (rate / (x + rate)).pow(shape);
        Some(above / (x + rate).powi(order.into()))
    }

    fn moment(&self, [shape, rate]: [E; 2], order: u32) -> Option<E> {
        Some(rising(shape, order) / rate.powi(order.into()))
    }

    /// With a number for the rate the atom stays, since its value does not cancel when it is small.
    fn cdf(&self, [shape, rate]: [E; 2], time: E) -> Option<E> {
        (shape == 1.into() && !rate.is_constant()).then(|| {
            let is_late = time.visible_sign().is_some_and(|sign| sign.is_ge());
            E::from(1) - (-rate * if is_late { time } else { time.max(0.into()) }).exp()
        })
    }
}

/// The probability that a gamma variable of rate 1 is above `x`, or else at most `x`.
fn unit_probability(shape: f64, x: f64, above: bool) -> f64 {
    let found = match (x < SMALL_ARGUMENT, above) {
        // `statrs` rounds small arguments to zero; two terms of the series are exact there.
        (true, _) => {
            let log = shape * x.ln() - libm::lgamma(shape + 1.0);
            let at_most = log.exp() * (1.0 - shape * x / (shape + 1.0));
            if above { 1.0 - at_most } else { at_most }
        }
        _ if x == f64::INFINITY => f64::from(u8::from(!above)),
        (false, true) => checked_gamma_ur(shape, x).unwrap_or(f64::NAN),
        (false, false) => checked_gamma_lr(shape, x).unwrap_or(f64::NAN),
    };
    // Up to x = 1, `statrs` too finds the upper tail as 1 less the lower.
    if above && x <= 1.0 && found < SMALL_COMPLEMENT {
        let bits = TAIL_BITS + shape.log2().abs() as u32;
        return Ball::from_f64(x, 0.0).gamma_upper(&Ball::from_f64(shape, 0.0), bits).to_f64();
    }
    found
}

impl Numbers for Gamma {
    fn enclose_probability(
        &self,
        [shape, rate]: [&Ball; 2],
        time: &Ball,
        tail: Tail,
        p: u32,
    ) -> Ball {
        let x = rate.mul(time, p);
        if tail == Tail::Above { x.gamma_upper(shape, p) } else { x.gamma_lower(shape, p) }
    }

    fn enclose_density(&self, [shape, rate]: [&Ball; 2], time: &Ball, p: u32) -> Ball {
        let x = rate.mul(time, p);
        x.pow(shape, p).mul(&x.neg().exp(p), p).div(&time.mul(&shape.gamma(p), p), p)
    }

    fn probability(&self, [shape, rate]: Parameters, time: f64, tail: Tail) -> f64 {
        unit_probability(shape, rate * time, tail == Tail::Above)
    }

    fn density(&self, [shape, rate]: Parameters, time: f64) -> f64 {
        (shape * (rate * time).ln() - rate * time - libm::lgamma(shape)).exp() / time
    }

    /// The terms of the exponent grow as shape·log(shape), and each is rounded.
    fn error(&self, [shape, _]: Parameters) -> f64 {
        2e-15 * (10.0 + shape * shape.max(3.0).ln())
    }

    fn profile(&self, [shape, rate]: Parameters) -> Profile {
        Profile::Smooth { centre: shape / rate, relative_spread: shape.sqrt().recip() }
    }

    fn landmarks(&self, [shape, rate]: Parameters) -> Vec<f64> {
        if shape > NEARLY_NORMAL {
            return NORMAL_LANDMARKS.map(|z| (shape + z * shape.sqrt()) / rate).to_vec();
        }
        // The mean, and beyond either neighbour less than 1e-16 of the law.
        vec![(1e-16f64).powf(1.0 / shape) / rate, shape / rate, (2.0 * shape + 50.0) / rate]
    }
}

impl Written for Gamma {
    fn write_cdf(&self, dialect: Dialect, [shape, rate]: [&str; 2], x: &str) -> String {
        let elapsed = dialect.elapsed(x);
        dialect.pick(
            format!("lowergamma({shape}, {rate}*{elapsed})/gamma({shape})"),
            format!("GammaRegularized[{shape}, 0, {rate}*{elapsed}]"),
        )
    }

    fn write_density(&self, dialect: Dialect, [shape, rate]: [&str; 2], x: &str) -> Option<String> {
        let power = dialect.power(&format!("({rate}*{x})"), shape);
        let (decay, norm) =
            (dialect.exp(&format!("-{rate}*{x}")), dialect.apply(["gamma", "Gamma"], &[shape]));
        Some(format!("{power}*{decay}/({x}*{norm})"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::TAIL_DEPTH;

    #[test]
    fn both_tails_of_a_gamma_law_are_as_accurate_as_claimed() {
        let shapes = [1e-20, 1e-12, 1e-6, 1e-3, 0.05, 0.3, 0.999, 2.5, 30.0, 999.5];
        let times =
            [1e-200, 1e-12, 1e-8, 1e-3, 0.4, 1.0, 1.01, 3.0, 29.0, 50.0, 600.0, 1000.0, 1400.0];
        for (a, t, above) in itertools::iproduct!(shapes, times, [false, true]) {
            let (x, shape) = (Ball::from_f64(t, 0.0), Ball::from_f64(a, 0.0));
            let tail = if above { Ball::gamma_upper } else { Ball::gamma_lower };
            let (exact, found) = (tail(&x, &shape, 4000).to_f64(), unit_probability(a, t, above));
            let allowed =
                exact * Gamma.error([a, 1.0]) * (1.0 - exact.max(1e-300).ln() / TAIL_DEPTH)
                    + 1e-290;
            assert!((found - exact).abs() <= allowed, "{a} at {t}: {found:e}, not {exact:e}");
        }
    }
}
