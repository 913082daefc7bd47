//! The damped Fourier series of a function over one period, summed through a smooth filter.

use std::f64::consts::{LN_2, TAU};
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use rustc_hash::FxHashMap;
use sojourn_algebra::map_in_parallel;
use sojourn_flint::Ball;
use sojourn_source::Result;

use crate::compiled::{Functions, require_real};

/// The roundings of all the weights of a filter stay below what it cuts off.
const WEIGHT_SPARE_BITS: u32 = 32;

/// Those of one term of a sum in `f64`.
const ROUNDINGS: f64 = 4.0;
/// A time with fewer right bits has an error of its own, which only balls carry through a sum.
const SHARP_TIME_BITS: i64 = 80;

/// The weights of the terms: 1 for the first `flat`, and then half of erfc(x) as x goes from
/// −`reach` to `reach` over the `falling` ones.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub flat: usize,
    pub falling: usize,
    pub reach: f64,
}

impl Filter {
    /// The filter that is flat up to the frequency `cutoff`, and then has at least this `width`.
    pub fn new(cutoff: f64, width: f64, reach: f64) -> Self {
        let terms = |frequency: f64| (frequency / TAU).ceil() as usize;
        Self { flat: terms(cutoff).saturating_add(1), falling: terms(2.0 * reach * width), reach }
    }

    pub fn terms(self) -> usize {
        self.flat.saturating_add(self.falling)
    }

    /// The filter with twice the terms, falling over half of them. It forgets a corner of the
    /// function at less than half the distance.
    pub fn doubled(self) -> Self {
        Self { flat: self.terms(), falling: self.terms(), reach: self.reach }
    }

    fn weights(self) -> impl Iterator<Item = Ball> {
        // The ends of the filter are within exp(−reach²) of 0 and 1; rounding must be well below.
        let p = (self.reach.powi(2) / LN_2) as u32 + WEIGHT_SPARE_BITS;
        let step = Ball::from_f64(self.reach, 0.0).div(&(self.falling as i64).into(), p);
        let from_end =
            |k: usize| step.mul(&((self.falling - 2 * k) as i64).into(), p).erfc(p).shift(-1);
        // The fall is symmetric about its middle.
        let low: Vec<Ball> = (0..=self.falling / 2).map(from_end).collect();
        let falling = (0..self.falling).map(move |k| match low.get(k) {
            Some(missing) => Ball::from(1).sub(missing, p),
            None => low[self.falling - k].clone(),
        });
        std::iter::repeat_n(Ball::from(1), self.flat).chain(falling)
    }
}

/// The series on the contour Re z = `damping`. It keeps its terms, so a further time in the same
/// period costs no value of the transform.
pub(super) struct Series {
    transform: Arc<Functions>,
    period: Ball,
    damping: Ball,
    /// Whether the transform is known only to the accuracy of `f64`.
    is_rough: bool,
    known: Mutex<Known>,
}

/// The terms times a filter's weights.
struct Filtered {
    terms: Vec<Ball>,
    /// The same in `f64`, if they are known no better and are in its range.
    rough: Option<RoughTerms>,
}

struct RoughTerms {
    terms: Vec<Complex64>,
    /// The error of any sum of them.
    error: f64,
}

impl RoughTerms {
    fn new(balls: &[Ball]) -> Option<Self> {
        let terms: Vec<_> =
            balls.iter().map(|it| Complex64::new(it.to_f64(), it.imaginary_f64())).collect();
        let rounding = ROUNDINGS * f64::EPSILON * terms.iter().map(|it| it.norm()).sum::<f64>();
        let error: f64 = balls.iter().map(|it| it.radius().to_f64()).sum();
        (rounding.is_normal() && error.is_finite() && rounding < error)
            .then_some(Self { terms, error: error + rounding })
    }

    /// The sum at this `fraction` of the period, which is taken to twice the bits of `f64`.
    fn sum(&self, fraction: &Ball, precision: u32) -> Ball {
        let high = fraction.to_f64();
        let low = fraction.sub(&Ball::from_f64(high, 0.0), precision).to_f64();
        let turned = self.terms.iter().enumerate().rev().map(|(k, term)| {
            let (k, whole) = (k as f64, (k as f64 * high).round());
            term * Complex64::cis(TAU * (k.mul_add(high, -whole) + k * low))
        });
        let total: Complex64 = turned.sum();
        Ball::from_f64(total.re, total.im).widen(&Ball::from_f64(self.error, 0.0))
    }
}

#[derive(Default)]
struct Known {
    terms: Vec<Ball>,
    /// The terms times a filter's weights, under its flat and falling counts.
    filtered: FxHashMap<(usize, usize), Arc<Filtered>>,
}

impl Series {
    pub fn new(transform: Arc<Functions>, period: Ball, damping: f64, is_rough: bool) -> Self {
        Self {
            transform,
            period,
            damping: Ball::from_f64(damping, 0.0),
            is_rough,
            known: Mutex::default(),
        }
    }

    /// 2πi times `turns`.
    fn angle(&self, turns: &Ball) -> Ball {
        let p = self.transform.precision;
        Ball::from_f64(0.0, 2.0).mul(&Ball::pi(p), p).mul(turns, p)
    }

    /// F/z at z = damping + 2πik, doubled for the conjugate term at −k.
    fn term(&self, k: usize) -> Result<Ball> {
        let p = self.transform.precision;
        let z = self.damping.add(&self.angle(&(k as i64).into()), p);
        Ok(self.transform.last_at(z.div(&self.period, p))?.div(&z, p).shift(i64::from(k > 0)))
    }

    fn filtered(&self, filter: Filter) -> Result<Arc<Filtered>> {
        // The lock is not held during the work, in which a thread may take up another time.
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (filter.flat, filter.falling);
        if let Some(filtered) = known().filtered.get(&key) {
            return Ok(Arc::clone(filtered));
        }
        let mut terms = known().terms.clone();
        if terms.is_empty() {
            // Alone, since it finds the integrands that the other terms share.
            terms.push(self.term(0)?);
            require_real(&terms, "a transform at a real `s`")?;
        }
        let missing = map_in_parallel(terms.len()..filter.terms(), |k| self.term(k));
        terms.extend(missing.into_iter().collect::<Result<Vec<_>>>()?);
        let weighted = |(term, weight): (&Ball, Ball)| term.mul(&weight, self.transform.precision);
        let balls: Vec<Ball> = terms.iter().zip(filter.weights()).map(weighted).collect();
        let rough = self.is_rough.then(|| RoughTerms::new(&balls)).flatten();
        let filtered = Arc::new(Filtered { rough, terms: balls });
        let mut known = known();
        known.terms = terms;
        known.filtered.insert(key, Arc::clone(&filtered));
        Ok(filtered)
    }

    /// `time` over the period.
    pub fn fraction(&self, time: &Ball) -> Ball {
        time.div(&self.period, self.transform.precision)
    }

    /// The filtered sum at `time`. Its real part stands for the function.
    pub fn sum(&self, filter: Filter, time: &Ball) -> Result<Ball> {
        let p = self.transform.precision;
        let fraction = self.fraction(time);
        let (filtered, growth) = (self.filtered(filter)?, self.damping.mul(&fraction, p).exp(p));
        if let Some(rough) =
            filtered.rough.as_ref().filter(|_| fraction.accuracy() >= SHARP_TIME_BITS)
        {
            return Ok(rough.sum(&fraction, p).mul(&growth, p));
        }
        let (angle, terms) = (self.angle(&fraction), &filtered.terms);
        // Each term is turned once. Horner's rule would turn it once for every term before it,
        // and a rectangular ball widens each time.
        let (mut turns, mut total) = (vec![Ball::from(1)], Ball::from(0));
        while turns.len() < terms.len() {
            let leap = angle.mul(&(turns.len() as i64).into(), p).exp(p);
            let missing = turns.iter().take(terms.len() - turns.len());
            turns.extend(missing.map(|turn| turn.mul(&leap, p)).collect::<Vec<_>>());
        }
        terms.iter().zip(&turns).for_each(|(term, turn)| total.add_product(term, turn, p));
        Ok(total.mul(&growth, p))
    }
}
