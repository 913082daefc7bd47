//! The lognormal law: (log t − mu)/sigma is standard normal.

use std::f64::consts::{FRAC_PI_2, SQRT_2, TAU};

use num_complex::Complex64;
use sojourn_flint::{Ball, integrate};

use crate::numbers::{NORMAL_LANDMARKS, exactly, normal_density, normal_tail, reach, weighted};
use crate::{
    ClosedForms, Dialect, Family, Numbers, Parameters, Profile, Quadrature, Ray, Requirement,
    Signature, Symbolic, Tail, Written,
};

/// Standard deviations beyond which the normal density is below exp(−[`DECAY`](crate::DECAY)).
const DEVIATIONS: f64 = 9.5;
/// Turned by this many times sigma, the density grows about threefold, which costs no digit.
const ROOM_PER_SIGMA: f64 = 1.5;
/// The ray and its room on both sides must fit in a quarter turn.
const MOST_ROOM: f64 = 0.7;

pub(super) struct Lognormal;

impl Family for Lognormal {
    fn signature(&self) -> Signature {
        Signature {
            name: "lognormal",
            parameters: "mu, sigma",
            density: "exp(-(log(t)-mu)^2/(2*sigma^2))\n/(t*sigma*sqrt(2*pi))",
            mean: "exp(mu+sigma^2/2)",
            is_bounded: false,
        }
    }
}

impl<E: Symbolic> ClosedForms<E> for Lognormal {
    fn requirements(&self, [_, sigma]: [E; 2]) -> Vec<Requirement<E>> {
        vec![Requirement::positive(sigma, "its sigma must be positive")]
    }

    fn moment(&self, [mu, sigma]: [E; 2], order: u32) -> Option<E> {
        let k = E::from(order.into());
        Some((mu * k + (sigma * k).powi(2) / 2.into()).exp())
    }
}

impl Numbers for Lognormal {
    fn enclose_probability(
        &self,
        [mu, sigma]: [&Ball; 2],
        time: &Ball,
        tail: Tail,
        p: u32,
    ) -> Ball {
        let x = time.log(p).sub(mu, p).div(sigma, p);
        normal_tail(&tail.pick(x.neg(), x), p)
    }

    fn enclose_density(&self, [mu, sigma]: [&Ball; 2], time: &Ball, p: u32) -> Ball {
        normal_density(&time.log(p).sub(mu, p).div(sigma, p), p).div(&time.mul(sigma, p), p)
    }

    fn probability(&self, [mu, sigma]: Parameters, time: f64, tail: Tail) -> f64 {
        libm::erfc(tail.pick(-1.0, 1.0) * (time.ln() - mu) / (sigma * SQRT_2)) / 2.0
    }

    fn density(&self, [mu, sigma]: Parameters, time: f64) -> f64 {
        (-((time.ln() - mu) / sigma).powi(2) / 2.0).exp() / (time * sigma * TAU.sqrt())
    }

    /// The rounding of the logarithm, which is about mu, is divided by sigma.
    fn error(&self, [mu, sigma]: Parameters) -> f64 {
        1e-15 * (10.0 + (1.0 + mu.abs()) / sigma)
    }

    fn profile(&self, [mu, sigma]: Parameters) -> Profile {
        Profile::Smooth { centre: mu.exp(), relative_spread: sigma }
    }

    fn landmarks(&self, [mu, sigma]: Parameters) -> Vec<f64> {
        NORMAL_LANDMARKS.map(|z| (mu + z * sigma).exp()).to_vec()
    }

    fn quadrature(&self) -> Option<&dyn Quadrature> {
        Some(self)
    }
}

impl Quadrature for Lognormal {
    fn enclose_moment(&self, [mu, sigma]: [&Ball; 2], order: u32, p: u32) -> Ball {
        let n = Ball::from(i64::from(order));
        n.mul(mu, p).add(&n.mul(sigma, p).powi(2, p).shift(-1), p).exp(p)
    }

    fn enclose_transform(
        &self,
        [mu, sigma]: [&Ball; 2],
        order: u32,
        z: &Ball,
        p: u32,
    ) -> (Ball, Ball) {
        let whole = self.enclose_moment([mu, sigma], order, p);
        // The power of time moves the weight of the normal density to here.
        let (centre, width) =
            (exactly(order.into()).mul(sigma, p), exactly((2.0 * reach(p)).sqrt()));
        let (from, to) = (centre.sub(&width, p).midpoint(), centre.add(&width, p).midpoint());
        let integrand = |x: &Ball, p: u32| {
            weighted(
                &mu.add(&sigma.mul(x, p), p).exp(p),
                &x.powi(2, p).shift(-1).neg(),
                order,
                z,
                p,
            )
        };
        let tails =
            normal_tail(&centre.sub(&from, p), p).add(&normal_tail(&to.sub(&centre, p), p), p);
        let body = integrate(integrand, &from, &to, &whole.shift(-i64::from(p)), p);
        (body.div(&Ball::pi(p).shift(1).sqrt(p), p), whole.mul(&tails, p))
    }

    /// The exponential turns the rounding of mu into a relative error.
    fn scale(&self, [mu, _]: Parameters) -> (f64, f64) {
        (mu.exp(), 1.0 + mu.abs() / 8.0)
    }

    /// The density grows off the real axis, so the ray turns no further than exp(−zt) needs.
    fn ray(&self, [_, sigma]: Parameters, angle: f64, power: f64) -> Ray {
        let (least, room) =
            ((angle - FRAC_PI_2).max(-FRAC_PI_2), (ROOM_PER_SIGMA * sigma).min(MOST_ROOM));
        let (below, above) = (DEVIATIONS * sigma, (DEVIATIONS + power * sigma) * sigma);
        Ray { turn: (least + room).max(0.0), room, below, above }
    }

    fn log_density(&self, [_, sigma]: Parameters, _: f64) -> Box<dyn Fn(Complex64) -> Complex64> {
        let log_factor = -(sigma * TAU.sqrt()).ln();
        Box::new(move |x| log_factor + -(x / sigma).powi(2) / 2.0)
    }
}

impl Written for Lognormal {
    fn write_cdf(&self, dialect: Dialect, [mu, sigma]: [&str; 2], x: &str) -> String {
        let (log, root) =
            (dialect.apply(["log", "Log"], &[x]), dialect.apply(["sqrt", "Sqrt"], &["2"]));
        let erf = dialect.apply(["erf", "Erf"], &[&format!("({log} - {mu})/({sigma}*{root})")]);
        dialect.only_if(&format!("(1 + {erf})/2"), &format!("{x} > 0"))
    }

    fn write_density(&self, dialect: Dialect, [mu, sigma]: [&str; 2], x: &str) -> Option<String> {
        let z = format!("(({} - {mu})/{sigma})", dialect.apply(["log", "Log"], &[x]));
        let bell = dialect.exp(&format!("-{}/2", dialect.power(&z, "2")));
        let norm = dialect.pick("sqrt(2*pi)", "Sqrt[2*Pi]");
        Some(format!("{bell}/({x}*{sigma}*{norm})"))
    }
}
