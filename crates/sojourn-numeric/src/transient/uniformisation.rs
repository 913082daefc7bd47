//! A Markov chain as a discrete one whose steps come at a constant rate q (Jensen, 1953).
//!
//! With the matrix P of one step, the rate of earning at the time t is Σₖ P(N = k)·Pᵏr, where N
//! counts the steps so far. Nothing is subtracted, so the relative error grows by a few roundings
//! with each step, however small the result is. The steps do not depend on t, and serve a whole curve.

use std::cmp::Ordering;

use rayon::prelude::*;
use sojourn_algebra::{Ball, Expr};
use sojourn_source::Result;
use sojourn_source::progress::checkpoint;

use super::poisson::Poisson;
use super::timed::{TimedChain, Values, largest};
use crate::Tally;
use crate::compiled::BOUND_BITS;
use crate::positive::Positive;

/// Bits beyond those of the arithmetic, for sums in balls.
pub(super) const SPARE_BITS: u32 = 40;

/// So many rows take long enough to be worth handing to another thread.
const ROWS_PER_JOB: usize = 4096;

/// The matrix P, by rows, with the earnings and the start in the same arithmetic.
pub(super) struct Steps<A: Positive> {
    pub arithmetic: A,
    pub rate: Ball,
    columns: Vec<u32>,
    entries: Vec<A::Value>,
    row_ends: Vec<usize>,
    starts: Vec<(usize, A::Value)>,
    pub earnings: Vec<A::Value>,
    /// A bound on the earnings.
    pub highest: Ball,
    /// A bound on the relative error that a product with P, or with the start, adds.
    pub error: Ball,
    pub is_estimate: bool,
}

impl<A: Positive> Steps<A> {
    /// `None` if a number is out of the range of `arithmetic`.
    pub fn new(
        arithmetic: A,
        chain: &TimedChain,
        (exit_rates, rate): (&[Expr], f64),
        earnings: &[Expr],
    ) -> Result<Option<Self>> {
        let (rate, p) = (Ball::from_f64(rate, 0.0), arithmetic.precision() + SPARE_BITS);
        let constants = chain.weights().chain(exit_rates.iter().chain(earnings).copied());
        let values = Values::of(constants, p)?;
        let mut accuracy = i64::from(arithmetic.precision());
        let mut lifted = rustc_hash::FxHashMap::default();
        // A constant may have several uses: as it is, as a move, and as what keeps a place.
        let mut lift = |constant: Expr, usage: u8| {
            let entry = lifted.entry((constant, usage)).or_insert_with(|| {
                let share = || values[constant].div(&rate, p);
                let ball = match usage {
                    AS_IT_IS => values[constant].clone(),
                    MOVING => share(),
                    _ => Ball::from(1).sub(&share(), p),
                };
                accuracy = accuracy.min(ball.accuracy());
                arithmetic.lift(&ball)
            });
            entry.clone()
        };
        let (mut columns, mut entries, mut row_ends) = (Vec::new(), Vec::new(), Vec::new());
        for (row, place) in chain.places.iter().enumerate() {
            columns.extend(place.moves.iter().map(|it| it.to).chain([row]).map(|it| it as u32));
            entries.extend(place.moves.iter().map(|jump| lift(jump.weight, MOVING)));
            entries.push(lift(exit_rates[row], STAYING));
            row_ends.push(columns.len());
        }
        let starts: Option<Vec<_>> =
            chain.starts.iter().map(|it| Some((it.to, lift(it.weight, AS_IT_IS)?))).collect();
        let amounts: Option<Vec<_>> = earnings.iter().map(|&it| lift(it, AS_IT_IS)).collect();
        let (Some(entries), Some(starts), Some(amounts)) =
            (entries.into_iter().collect(), starts, amounts)
        else {
            return Ok(None);
        };
        let longest = chain.places.iter().map(|place| place.moves.len() + 1).max().unwrap_or(0);
        // One rounding for each sum, and one each for the product and the entry, with one to spare.
        let roundings = Ball::from(longest.max(starts.len()) as i64 + 3);
        let error = (roundings.shift(1 - i64::from(arithmetic.precision())))
            .add(&Ball::from(1).shift(2 - accuracy.max(0)), BOUND_BITS);
        Ok(Some(Self {
            highest: largest(earnings.iter().map(|&amount| &values[amount])),
            is_estimate: values.is_estimate,
            earnings: amounts,
            arithmetic,
            rate,
            columns,
            entries,
            row_ends,
            starts,
            error,
        }))
    }

    /// Writes P·`vector` to `product`.
    pub fn apply(&self, vector: &[A::Value], product: &mut [A::Value]) {
        checkpoint();
        let of_rows = |(chunk, results): (usize, &mut [A::Value])| {
            let first = chunk * ROWS_PER_JOB;
            let mut start = first.checked_sub(1).map_or(0, |before| self.row_ends[before]);
            for (result, &end) in results.iter_mut().zip(&self.row_ends[first..]) {
                let mut total = self.arithmetic.zero();
                for (entry, &column) in
                    self.entries[start..end].iter().zip(&self.columns[start..end])
                {
                    self.arithmetic.add_product(&mut total, entry, &vector[column as usize]);
                }
                (*result, start) = (self.arithmetic.flushed(total), end);
            }
        };
        match product.len() > 2 * ROWS_PER_JOB {
            true => product.par_chunks_mut(ROWS_PER_JOB).enumerate().for_each(of_rows),
            false => product.chunks_mut(ROWS_PER_JOB).enumerate().for_each(of_rows),
        }
    }

    /// The mean of `vector` over the places at time 0.
    pub fn at_start(&self, vector: &[A::Value]) -> Ball {
        let mut total = self.arithmetic.zero();
        for (place, probability) in &self.starts {
            self.arithmetic.add_product(&mut total, probability, &vector[*place]);
        }
        self.arithmetic.to_ball(&total)
    }
}

const AS_IT_IS: u8 = 0;
const MOVING: u8 = 1;
const STAYING: u8 = 2;

/// `value` with room for a compounded relative error whose parts add up to `relative`, and for
/// an `absolute` one.
pub(super) fn with_errors(value: &Ball, relative: &Ball, absolute: &Ball) -> Ball {
    // Up to here, compounding adds less than twice the square of the sum.
    const SMALL: f64 = 0.25;
    if relative.to_f64() > SMALL {
        return Ball::unknown();
    }
    let compounded = relative.add(&relative.mul(relative, BOUND_BITS).shift(1), BOUND_BITS);
    value.widen(&value.mul(&compounded, BOUND_BITS).add(&absolute.shift(1), BOUND_BITS)).real()
}

/// The steps that have been taken so far.
pub(super) struct Uniformisation<A: Positive> {
    steps: Steps<A>,
    tally: Tally,
    /// Pᵏr for the next k, and room for the one after.
    vectors: [Vec<A::Value>; 2],
    /// For each k, the rate of earning after k steps; for a total, the sum of those before k.
    terms: Vec<Ball>,
    sum: Ball,
}

impl<A: Positive> Uniformisation<A> {
    pub fn new(steps: Steps<A>, tally: Tally) -> Self {
        let vectors = [steps.earnings.clone(), steps.earnings.clone()];
        Self { steps, tally, vectors, terms: Vec::new(), sum: 0.into() }
    }

    fn precision(&self) -> u32 {
        self.steps.arithmetic.precision() + SPARE_BITS
    }

    fn term(&mut self, count: usize) -> &Ball {
        while self.terms.len() <= count {
            let [current, next] = &mut self.vectors;
            self.steps.apply(current, next);
            let rate = self.steps.at_start(current);
            self.vectors.swap(0, 1);
            let sum = self.sum.add(&rate, self.precision());
            let before = std::mem::replace(&mut self.sum, sum);
            self.terms.push(if self.tally == Tally::Rate { rate } else { before });
        }
        &self.terms[count]
    }

    /// The value at a positive `time`, after at most `most_steps`.
    pub fn at(&mut self, time: &Ball, most_steps: usize) -> Ball {
        let (p, bits) = (self.precision(), i64::from(self.steps.arithmetic.precision()));
        let law = Poisson { mean: self.steps.rate.mul(time, p), precision: p };
        // The k-th term of a total is at most k times the highest rate, and k·P(N = k) is the mean
        // times P(N = k − 1).
        let scale = if self.tally == Tally::Rate { 1.into() } else { law.mean.clone() };
        let highest = self.steps.highest.mul(&scale, BOUND_BITS);
        let is_negligible = |tail: &Ball, sum: &Ball| {
            let left_out = tail.mul(&highest, BOUND_BITS).shift(bits);
            sum.midpoint().sub(&left_out.midpoint(), BOUND_BITS).sign() != Some(Ordering::Less)
        };
        let mode = law.mean.to_f64() as usize;
        let at_mode = law.at(mode);
        let mut sum = at_mode.mul(self.term(mode), p);

        let (mut first, mut weight) = (mode, at_mode.clone());
        let mut below = law.bound_below(first, &weight);
        while first > 0 && !is_negligible(&below, &sum) {
            (weight, first) = (law.before(first, &weight), first - 1);
            sum.add_product(&weight, &self.terms[first], p);
            below = law.bound_below(first, &weight);
            checkpoint();
        }
        let below = if first == 0 { 0.into() } else { below };

        let (mut last, mut weight) = (mode, at_mode);
        let mut above = law.bound_from(last, &weight);
        while last < most_steps && !is_negligible(&above, &sum) {
            (weight, last) = (law.after(last, &weight), last + 1);
            sum.add_product(&weight, self.term(last), p);
            above = law.bound_from(last, &weight);
        }

        let products = Ball::from(last as i64 + 2);
        let flushed = self.steps.arithmetic.flushed_at_most().mul(&products, BOUND_BITS);
        let absolute = (below.add(&above, BOUND_BITS).mul(&highest, BOUND_BITS))
            .add(&flushed.mul(&scale, BOUND_BITS), BOUND_BITS);
        let value = with_errors(&sum, &self.steps.error.mul(&products, BOUND_BITS), &absolute);
        if self.tally == Tally::Rate { value } else { value.div(&self.steps.rate, p) }
    }

    pub fn steps(&self) -> &Steps<A> {
        &self.steps
    }
}
