//! The inverse Gaussian law: the time at which a Brownian motion with drift first passes a level.

use std::f64::consts::TAU;

use sojourn_flint::Ball;

use crate::numbers::{NORMAL_LANDMARKS, exactly, normal_density, normal_tail};
use crate::{
    ClosedForms, Dialect, Family, Numbers, Parameters, Profile, Requirement, Signature, Symbolic,
    Tail, Written,
};

/// The upper tail is a difference, which these bits carry far past the range of `f64`.
const TAIL_BITS: u32 = 128;

pub(super) struct InverseGaussian;

impl Family for InverseGaussian {
    fn signature(&self) -> Signature {
        Signature {
            name: "inverse_gaussian",
            parameters: "mean, shape",
            density: "sqrt(k/(2*pi*t^3))\n*exp(-k*(t-m)^2/(2*m^2*t)), mean m",
            mean: "m",
            is_bounded: false,
        }
    }
}

impl<E: Symbolic> ClosedForms<E> for InverseGaussian {
    fn requirements(&self, [mean, shape]: [E; 2]) -> Vec<Requirement<E>> {
        vec![
            Requirement::positive(mean, "its mean must be positive"),
            Requirement::positive(shape, "its shape must be positive"),
        ]
    }

    fn plain_transform(&self, [mean, shape]: [E; 2], s: E) -> Option<E> {
        let (one, two) = (E::from(1), E::from(2));
        let root = (one + two * mean.powi(2) * s / shape).pow(one / two);
        Some((shape / mean * (one - root)).exp())
    }

    /// By the recurrence of the Bessel polynomials.
    fn moment(&self, [mean, shape]: [E; 2], order: u32) -> Option<E> {
        let next = |[before, last]: [E; 2], k: i64| {
            [last, mean.powi(2) * (E::from(2 * k - 1) * last / shape + before)]
        };
        Some((1..order.into()).fold([E::from(1), mean], next)[1])
    }
}

/// √(shape/t)·(t/mean − 1), and the same with a plus.
fn deviates([mean, shape]: [&Ball; 2], time: &Ball, p: u32) -> [Ball; 2] {
    let (scale, share) = (shape.div(time, p).sqrt(p), time.div(mean, p));
    [-1, 1].map(|shift| scale.mul(&share.add(&shift.into(), p), p))
}

impl Numbers for InverseGaussian {
    fn enclose_probability(&self, parameters: [&Ball; 2], time: &Ball, tail: Tail, p: u32) -> Ball {
        let ([mean, shape], [direct, mirrored]) = (parameters, deviates(parameters, time, p));
        let reflected = shape.div(mean, p).shift(1).exp(p).mul(&normal_tail(&mirrored, p), p);
        match tail {
            Tail::AtMost => normal_tail(&direct.neg(), p).add(&reflected, p),
            Tail::Above => normal_tail(&direct, p).sub(&reflected, p),
        }
    }

    fn enclose_density(&self, parameters: [&Ball; 2], time: &Ball, p: u32) -> Ball {
        let scale = parameters[1].div(&time.powi(3, p), p).sqrt(p);
        scale.mul(&normal_density(&deviates(parameters, time, p)[0], p), p)
    }

    fn probability(&self, [mean, shape]: Parameters, time: f64, tail: Tail) -> f64 {
        if self.density([mean, shape], time) == 0.0 {
            return f64::from(u8::from((time > mean) == (tail == Tail::AtMost)));
        }
        let parameters = [&exactly(mean), &exactly(shape)];
        self.enclose_probability(parameters, &exactly(time), tail, TAIL_BITS).to_f64()
    }

    fn density(&self, [mean, shape]: Parameters, time: f64) -> f64 {
        let exponent = shape / 2.0 * (time / mean - 1.0) * (1.0 / mean - 1.0 / time);
        ((shape / TAU).ln() / 2.0 - 1.5 * time.ln() - exponent).exp()
    }

    /// The rounding of a time is divided by the relative spread.
    fn error(&self, [mean, shape]: Parameters) -> f64 {
        4e-15 * (10.0 + (shape / mean).sqrt() + shape.ln().abs() + mean.ln().abs())
    }

    fn profile(&self, [mean, shape]: Parameters) -> Profile {
        Profile::Smooth { centre: mean.min(shape), relative_spread: (mean / shape).sqrt() }
    }

    /// The times at which the first deviate is at the landmarks of a normal law.
    fn landmarks(&self, [mean, shape]: Parameters) -> Vec<f64> {
        let at = |z: f64| mean * (2.0 * (z / 2.0 * (mean / shape).sqrt()).asinh()).exp();
        NORMAL_LANDMARKS.map(at).to_vec()
    }
}

impl Written for InverseGaussian {
    fn write_cdf(&self, dialect: Dialect, parameters: [&str; 2], x: &str) -> String {
        let [mean, shape] = parameters;
        let scale = dialect.apply(["sqrt", "Sqrt"], &[&format!("{shape}/(2*{x})")]);
        let tail = |of: String| dialect.apply(["erfc", "Erfc"], &[&format!("{scale}*({of})")]);
        let [direct, mirrored] = ["-", "+"].map(|sign| tail(format!("1 {sign} {x}/{mean}")));
        let weight = dialect.exp(&format!("2*{shape}/{mean}"));
        dialect.only_if(&format!("({direct} + {weight}*{mirrored})/2"), &format!("{x} > 0"))
    }

    fn write_density(&self, dialect: Dialect, [mean, shape]: [&str; 2], x: &str) -> Option<String> {
        let gap = dialect.power(&format!("({x}/{mean} - 1)"), "2");
        let below = format!("2*{}*{}", dialect.pick("pi", "Pi"), dialect.power(x, "3"));
        let scale = dialect.apply(["sqrt", "Sqrt"], &[&format!("{shape}/({below})")]);
        Some(format!("{scale}*{}", dialect.exp(&format!("-{shape}*{gap}/(2*{x})"))))
    }
}
