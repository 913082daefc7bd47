//! The law of the number N of steps in a time, when steps come at a constant rate.

use std::cmp::Ordering;

use sojourn_algebra::Ball;

use crate::compiled::BOUND_BITS;

/// Poisson's law with a mean that is not negative.
pub(super) struct Poisson {
    pub mean: Ball,
    pub precision: u32,
}

/// The first probabilities of a [`Poisson`] law.
pub(super) struct Head {
    /// P(N = k), for k up to the last.
    pub exactly: Vec<Ball>,
    /// P(N > k), likewise.
    pub beyond: Vec<Ball>,
    /// A bound on P(N ≥ last).
    pub rest: Ball,
}

/// A count above `mean` whose probability is about 2^−`bits` or less, by Chernoff's bound.
pub(super) fn rare_count(mean: f64, bits: u32) -> f64 {
    let wanted = f64::from(bits) * std::f64::consts::LN_2;
    let rarity = |count: f64| count * (count / mean).ln() - count + mean;
    let mut excess = mean.sqrt().max(2.0);
    while mean > 0.0 && excess.is_finite() && rarity(mean + excess) < wanted {
        excess *= 1.1;
    }
    (mean + excess).ceil()
}

impl Poisson {
    /// P(N = `count`).
    pub fn at(&self, count: usize) -> Ball {
        let (count, p) = (count as i64, self.precision);
        let power = self.mean.powi(count, p).div(&Ball::from(count + 1).gamma(p), p);
        power.mul(&self.mean.neg().exp(p), p)
    }

    /// P(N = `count` + 1), from P(N = `count`).
    pub fn after(&self, count: usize, probability: &Ball) -> Ball {
        let p = self.precision;
        probability.mul(&self.mean, p).div(&(count as i64 + 1).into(), p)
    }

    /// P(N = `count` − 1), from P(N = `count`).
    pub fn before(&self, count: usize, probability: &Ball) -> Ball {
        let p = self.precision;
        probability.mul(&(count as i64).into(), p).div(&self.mean, p)
    }

    /// A bound on P(N ≥ `count`), from P(N = `count`): above the mean the terms fall geometrically.
    pub fn bound_from(&self, count: usize, probability: &Ball) -> Ball {
        let next = Ball::from(count as i64 + 1);
        geometric(probability, &next, &next.sub(&self.mean, BOUND_BITS))
    }

    /// A bound on P(N < `count`), likewise.
    pub fn bound_below(&self, count: usize, probability: &Ball) -> Ball {
        let count = Ball::from(count as i64);
        geometric(probability, &count, &self.mean.sub(&count, BOUND_BITS))
    }

    /// The probabilities of the counts up to `last`.
    pub fn head(&self, last: usize) -> Head {
        let mut exactly = vec![self.mean.neg().exp(self.precision)];
        (0..last).for_each(|count| exactly.push(self.after(count, &exactly[count])));
        let rest = self.bound_from(last, &exactly[last]);
        let further = self.bound_from(last + 1, &self.after(last, &exactly[last]));
        let mut beyond = vec![Ball::from(0).widen(&further).real(); last + 1];
        for count in (0..last).rev() {
            beyond[count] = beyond[count + 1].add(&exactly[count + 1], self.precision);
        }
        Head { exactly, beyond, rest }
    }
}

/// A bound on `first`·`above`/`below`, or 1 if `below` may not be positive.
fn geometric(first: &Ball, above: &Ball, below: &Ball) -> Ball {
    match below.sign() {
        Some(Ordering::Greater) => first.mul(above, BOUND_BITS).div(below, BOUND_BITS).size_bound(),
        _ => 1.into(),
    }
}
