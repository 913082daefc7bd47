//! The Weibull law. With x = shape·log(t/scale), its density is exp(x − exp(x)).

use std::cmp::Ordering;
use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;
use sojourn_flint::{Ball, integrate};

use crate::numbers::{exactly, reach, weighted};
use crate::{
    ClosedForms, DECAY, Dialect, Family, Numbers, Parameters, Profile, Quadrature, Ray,
    Requirement, Signature, Symbolic, Tail, Written,
};

/// Cumulative hazards that mark out the law; beyond the first and last lies 1e-16 of it at most.
const HAZARD_LANDMARKS: [f64; 7] = [1e-16, 1e-8, 1e-4, 0.03, 1.0, 6.0, 45.0];

pub(super) struct Weibull;

impl Family for Weibull {
    fn signature(&self) -> Signature {
        Signature {
            name: "weibull",
            parameters: "shape, scale",
            density: "k/c*(t/c)^(k-1)*exp(-(t/c)^k), scale c",
            mean: "c*Gamma(1+1/k)",
            is_bounded: false,
        }
    }
}

impl<E: Symbolic> ClosedForms<E> for Weibull {
    fn requirements(&self, [shape, scale]: [E; 2]) -> Vec<Requirement<E>> {
        vec![
            Requirement::positive(shape, "its shape must be positive"),
            Requirement::positive(scale, "its scale must be positive"),
        ]
    }

    fn cumulative_hazard(&self, [shape, scale]: [E; 2], time: E) -> Option<E> {
        Some((time / scale).pow(shape))
    }

    fn exponential_rate(&self, [shape, scale]: [E; 2]) -> Option<E> {
        (shape == 1.into() && scale.visible_sign() == Some(Ordering::Greater))
            .then(|| scale.powi(-1))
    }
}

impl Numbers for Weibull {
    fn enclose_probability(
        &self,
        [shape, scale]: [&Ball; 2],
        time: &Ball,
        tail: Tail,
        p: u32,
    ) -> Ball {
        let exponent = time.div(scale, p).pow(shape, p).neg();
        if tail == Tail::Above { exponent.exp(p) } else { exponent.expm1(p).neg() }
    }

    fn enclose_density(&self, [shape, scale]: [&Ball; 2], time: &Ball, p: u32) -> Ball {
        let hazard = time.div(scale, p).pow(shape, p);
        shape.mul(&hazard, p).mul(&hazard.neg().exp(p), p).div(time, p)
    }

    fn probability(&self, [shape, scale]: Parameters, time: f64, tail: Tail) -> f64 {
        let exponent = -(time / scale).powf(shape);
        if tail == Tail::Above { exponent.exp() } else { -exponent.exp_m1() }
    }

    fn density(&self, [shape, scale]: Parameters, time: f64) -> f64 {
        shape / time * (shape * (time / scale).ln() - (time / scale).powf(shape)).exp()
    }

    /// The power multiplies the rounding of a time by the shape.
    fn error(&self, [shape, _]: Parameters) -> f64 {
        1e-15 * (10.0 + shape)
    }

    fn profile(&self, [shape, scale]: Parameters) -> Profile {
        Profile::Smooth { centre: scale, relative_spread: shape.recip() }
    }

    fn landmarks(&self, [shape, scale]: Parameters) -> Vec<f64> {
        HAZARD_LANDMARKS.map(|hazard| scale * hazard.powf(1.0 / shape)).to_vec()
    }

    fn quadrature(&self) -> Option<&dyn Quadrature> {
        Some(self)
    }
}

/// 1 + order/shape, at which the gamma function gives a moment.
fn gamma_argument(shape: &Ball, order: u32, p: u32) -> Ball {
    Ball::from(i64::from(order)).div(shape, p).add(&1.into(), p)
}

/// The cumulative hazard h from which h^`growth`·exp(−h) is below exp(−`decay`) of its integral.
fn last_hazard(decay: f64, growth: f64) -> f64 {
    2.0 * decay + 4.0 * growth
}

impl Quadrature for Weibull {
    fn enclose_moment(&self, [shape, scale]: [&Ball; 2], order: u32, p: u32) -> Ball {
        scale.powi(order.into(), p).mul(&gamma_argument(shape, order, p).gamma(p), p)
    }

    fn enclose_transform(
        &self,
        [shape, scale]: [&Ball; 2],
        order: u32,
        z: &Ball,
        p: u32,
    ) -> (Ball, Ball) {
        let whole = self.enclose_moment([shape, scale], order, p);
        let from = exactly(-reach(p).ceil());
        let to = exactly(last_hazard(reach(p), f64::from(order) / shape.to_f64()).ln());
        let integrand = |x: &Ball, p: u32| {
            weighted(&scale.mul(&x.div(shape, p).exp(p), p), &x.sub(&x.exp(p), p), order, z, p)
        };
        let left = scale.powi(order.into(), p).mul(&from.exp(p), p);
        let right = whole.mul(&to.exp(p).gamma_upper(&gamma_argument(shape, order, p), p), p);
        (integrate(integrand, &from, &to, &whole.shift(-i64::from(p)), p), left.add(&right, p))
    }

    fn scale(&self, [_, scale]: Parameters) -> (f64, f64) {
        (scale, 1.0)
    }

    /// Both exp(−zt) and exp(−t^shape) must decay; the ray lies midway between the turns at which
    /// one of them stops to.
    fn ray(&self, [shape, _]: Parameters, angle: f64, power: f64) -> Ray {
        let least = (angle - FRAC_PI_2).max(-FRAC_PI_2 / shape);
        let most = (angle + FRAC_PI_2).min(FRAC_PI_2 / shape);
        Ray {
            turn: (least + most) / 2.0,
            room: (most - least) / 2.0,
            below: DECAY / shape,
            above: last_hazard(DECAY, power / shape).ln() / shape + 0.5 / shape,
        }
    }

    fn log_density(
        &self,
        [shape, _]: Parameters,
        phase: f64,
    ) -> Box<dyn Fn(Complex64) -> Complex64> {
        let (log_factor, steep_ray) = (shape.ln(), Complex64::cis(phase * shape));
        Box::new(move |x| log_factor + (x * shape - steep_ray * (x.re * shape).exp()))
    }
}

impl Written for Weibull {
    fn write_cdf(&self, dialect: Dialect, [shape, scale]: [&str; 2], x: &str) -> String {
        let hazard = dialect.power(&format!("({}/{scale})", dialect.elapsed(x)), shape);
        format!("1 - {}", dialect.exp(&format!("-{hazard}")))
    }

    fn write_density(
        &self,
        dialect: Dialect,
        [shape, scale]: [&str; 2],
        x: &str,
    ) -> Option<String> {
        let hazard = dialect.power(&format!("({x}/{scale})"), shape);
        let survival = dialect.exp(&format!("-{hazard}"));
        Some(format!("{shape}*{hazard}*{survival}/{x}"))
    }

    fn write_moment(
        &self,
        dialect: Dialect,
        [shape, scale]: [&str; 2],
        order: &str,
    ) -> Option<String> {
        let factor = dialect.apply(["gamma", "Gamma"], &[&format!("1 + {order}/{shape}")]);
        Some(format!("({}*{factor})", dialect.power(scale, order)))
    }
}
