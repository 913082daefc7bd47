//! The numbers of a family: in balls, which are proven, and in `f64`, for integrands.

use std::f64::consts::LN_2;

use num_complex::Complex64;
use sojourn_flint::Ball;

/// In `f64`, what is below exp(−DECAY) of an integral is left out.
pub const DECAY: f64 = 40.0;
/// See [`Numbers::error`].
pub const TAIL_DEPTH: f64 = 16.0;
/// Standard deviations that mark out a normal law; beyond the last lies less than 1e-18 of it.
pub(crate) const NORMAL_LANDMARKS: [f64; 9] = [-9.0, -6.0, -4.0, -2.0, 0.0, 2.0, 4.0, 6.0, 9.0];

/// The parameters of a law. One that the family does not have is 0.
pub type Parameters = [f64; 2];

/// Which durations a probability is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    /// Those up to and including a time: the distribution function.
    AtMost,
    /// The longer ones: the survival function.
    Above,
}

impl Tail {
    /// The first value for [`Tail::AtMost`], and the second for [`Tail::Above`].
    pub fn pick<T>(self, at_most: T, above: T) -> T {
        if self == Tail::AtMost { at_most } else { above }
    }
}

/// The outline of a density, which decides how well it smooths what is integrated against it.
#[derive(Clone, Copy, Debug)]
pub enum Profile {
    /// A hump.
    Smooth {
        /// About where it is.
        centre: f64,
        /// Its width over that.
        relative_spread: f64,
    },
    /// A box or a spike.
    Sharp {
        /// Its first edge after time 0.
        corner: f64,
        /// The time over which it is spread.
        length: f64,
    },
}

/// The distribution of a family's laws in numbers. Each probability keeps its relative accuracy
/// when it is small.
pub trait Numbers {
    /// A ball around the probability of `tail`, at a `time` that may be positive.
    fn enclose_probability(
        &self,
        parameters: [&Ball; 2],
        time: &Ball,
        tail: Tail,
        precision: u32,
    ) -> Ball;

    /// A ball around the density at a positive `time`, where it is continuous.
    fn enclose_density(&self, _parameters: [&Ball; 2], _time: &Ball, _precision: u32) -> Ball {
        Ball::unknown()
    }

    /// The probability of `tail` in `f64`, at a positive `time`.
    fn probability(&self, parameters: Parameters, time: f64, tail: Tail) -> f64;

    /// The density at a positive `time`; NaN for a law that has none.
    fn density(&self, parameters: Parameters, time: f64) -> f64;

    /// The relative error of the two functions in `f64` where they are not small, with that which a
    /// rounded time brings. A value of exp(−L) has up to 1 + L/[`TAIL_DEPTH`] times as much.
    fn error(&self, parameters: Parameters) -> f64;

    /// The outline of the density.
    fn profile(&self, parameters: Parameters) -> Profile;

    /// The times at which the law jumps or has a corner.
    fn corners(&self, _parameters: Parameters) -> Vec<f64> {
        Vec::new()
    }

    /// Times that mark out where the law has its weight, from far in one tail to far in the other.
    fn landmarks(&self, parameters: Parameters) -> Vec<f64> {
        self.corners(parameters)
    }

    /// How its transform is integrated, if it has no closed form.
    fn quadrature(&self) -> Option<&dyn Quadrature> {
        None
    }
}

/// A ray of the time plane, along which a transform's integrand hardly oscillates. Times are in
/// units of the law's [scale](Quadrature::scale), and lengths are in the logarithm of time.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    /// Its angle, against that of the transform's argument.
    pub turn: f64,
    /// How far it may be turned either way with the integrand still analytic and bounded.
    pub room: f64,
    /// How far below time 1 the density is above exp(−[`DECAY`]).
    pub below: f64,
    /// The same above time 1, with the weight of the power of time.
    pub above: f64,
}

/// A transform as an integral over the logarithm of time, in which the integrand is entire and
/// decays fast on both sides.
pub trait Quadrature {
    /// A ball around the moment of the given order.
    fn enclose_moment(&self, parameters: [&Ball; 2], order: u32, precision: u32) -> Ball;

    /// The derivative of the given order of the transform at `z`, whose real part is not negative,
    /// over a finite range; and a bound on the rest, which is below that of the moment.
    fn enclose_transform(
        &self,
        parameters: [&Ball; 2],
        order: u32,
        z: &Ball,
        precision: u32,
    ) -> (Ball, Ball);

    /// The unit of time in which the law has one parameter only, and its error in roundings.
    fn scale(&self, parameters: Parameters) -> (f64, f64);

    /// The ray for an argument at this `angle`, with this `power` of time in the integrand.
    fn ray(&self, parameters: Parameters, angle: f64, power: f64) -> Ray;

    /// The logarithm of the density of x = log t, as a function of an x whose imaginary part is `phase`.
    fn log_density(
        &self,
        parameters: Parameters,
        phase: f64,
    ) -> Box<dyn Fn(Complex64) -> Complex64>;
}

/// The natural logarithm of the share of an integral that may be left out at this precision.
pub(crate) fn reach(precision: u32) -> f64 {
    const SPARE_BITS: u32 = 8;
    f64::from(precision + SPARE_BITS) * LN_2
}

pub(crate) fn exactly(x: f64) -> Ball {
    Ball::from_f64(x, 0.0)
}

/// The integrand of the derivative of the given order of a transform at `z`.
pub(crate) fn weighted(time: &Ball, log_density: &Ball, order: u32, z: &Ball, p: u32) -> Ball {
    log_density.sub(&z.mul(time, p), p).exp(p).mul(&time.neg().powi(order.into(), p), p)
}

/// The probability that a standard normal variable is above `x`.
pub(crate) fn normal_tail(x: &Ball, p: u32) -> Ball {
    x.div(&Ball::from(2).sqrt(p), p).erfc(p).shift(-1)
}

/// The density of a standard normal variable at `x`.
pub(crate) fn normal_density(x: &Ball, p: u32) -> Ball {
    x.powi(2, p).shift(-1).neg().exp(p).div(&Ball::pi(p).shift(1).sqrt(p), p)
}
