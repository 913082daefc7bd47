//! A small Markov chain over very many steps: the matrix of a short time is squared again and again.
//!
//! All entries are positive, so each squaring at most doubles their relative error. The series for
//! the short time leaves some probability out, and each squaring at most doubles that too.

use sojourn_algebra::Ball;
use sojourn_source::progress::checkpoint;

use super::poisson::{Poisson, rare_count};
use super::uniformisation::{SPARE_BITS, Steps, with_errors};
use crate::Tally;
use crate::compiled::BOUND_BITS;
use crate::positive::Positive;

/// How often a time in which `steps` are expected is halved, to leave at most one.
pub(super) fn squarings(steps: f64) -> u32 {
    steps.log2().ceil().max(0.0) as u32
}

/// The terms of the series. What it leaves out is far below a rounding, for the sake of results
/// that are small.
pub(super) fn series_length(precision: u32, squarings: u32) -> usize {
    rare_count(1.0, 3 * precision + squarings) as usize
}

/// Adds `factor` times `vector` to `total`.
fn add_multiple<A: Positive>(
    arithmetic: &A,
    total: &mut [A::Value],
    factor: &A::Value,
    vector: &[A::Value],
) {
    if !arithmetic.is_zero(factor) {
        total.iter_mut().zip(vector).for_each(|(sum, it)| arithmetic.add_product(sum, factor, it));
    }
}

/// Σₖ `weights`ₖ·Pᵏ·`vector`.
fn series<A: Positive>(
    steps: &Steps<A>,
    weights: &[A::Value],
    mut vector: Vec<A::Value>,
) -> Vec<A::Value> {
    let (mut total, mut next) = (vec![steps.arithmetic.zero(); vector.len()], vector.clone());
    for weight in weights {
        add_multiple(&steps.arithmetic, &mut total, weight, &vector);
        steps.apply(&vector, &mut next);
        std::mem::swap(&mut vector, &mut next);
    }
    total
}

/// The matrix with these `columns`, times `vector`.
fn product<A: Positive>(
    arithmetic: &A,
    columns: &[Vec<A::Value>],
    vector: &[A::Value],
) -> Vec<A::Value> {
    checkpoint();
    let mut total = vec![arithmetic.zero(); vector.len()];
    for (column, factor) in columns.iter().zip(vector) {
        add_multiple(arithmetic, &mut total, factor, column);
    }
    total
}

/// The value at a positive `time`, in an arithmetic that never underflows. `None` if a weight is
/// out of its range.
pub(super) fn at<A: Positive>(steps: &Steps<A>, tally: Tally, time: &Ball) -> Option<Ball> {
    let (arithmetic, size) = (&steps.arithmetic, steps.earnings.len());
    let p = arithmetic.precision() + SPARE_BITS;
    let mean = steps.rate.mul(time, p);
    let squarings = squarings(mean.to_f64());
    let length = series_length(arithmetic.precision(), squarings);
    let head = Poisson { mean: mean.shift(-i64::from(squarings)), precision: p }.head(length);
    let lifted =
        |balls: &[Ball]| balls.iter().map(|it| arithmetic.lift(it)).collect::<Option<Vec<_>>>();
    let weights = lifted(&head.exactly)?;
    // The steps after the k-th, within the series: q times the time that is spent after k steps.
    let mut later = vec![arithmetic.zero(); length];
    for count in (0..length).rev() {
        let after = later.get(count + 1).cloned().unwrap_or_else(|| arithmetic.zero());
        later[count] = arithmetic.add(&after, &weights[count + 1]);
    }

    let unit = |place: usize| {
        let entry = |other| if other == place { arithmetic.one() } else { arithmetic.zero() };
        (0..size).map(entry).collect()
    };
    let mut columns: Vec<_> = (0..size).map(|place| series(steps, &weights, unit(place))).collect();
    let mut earned = series(steps, &later, steps.earnings.clone());
    for _ in 0..squarings {
        let second_half = product(arithmetic, &columns, &earned);
        earned = earned.iter().zip(&second_half).map(|(a, b)| arithmetic.add(a, b)).collect();
        columns = columns.iter().map(|column| product(arithmetic, &columns, column)).collect();
    }
    let (value, scale) = match tally {
        Tally::Rate => (steps.at_start(&product(arithmetic, &columns, &steps.earnings)), 1.into()),
        Tally::Total => (steps.at_start(&earned).div(&steps.rate, p), time.clone()),
    };

    let accuracy = head.exactly.iter().map(Ball::accuracy).min()?.clamp(0, p.into());
    let roundings =
        Ball::from((2 * length + size) as i64 + 4).shift(1 - i64::from(arithmetic.precision()));
    let of_short_time = (steps.error.mul(&(length as i64 + 2).into(), BOUND_BITS))
        .add(&roundings, BOUND_BITS)
        .add(&Ball::from(1).shift(2 - accuracy), BOUND_BITS);
    // A total is a product of as many matrices, and one more series.
    let doublings = i64::from(squarings) + 1;
    let left_out = head.rest.mul(&steps.highest, BOUND_BITS).mul(&scale, BOUND_BITS);
    Some(with_errors(&value, &of_short_time.shift(doublings), &left_out.shift(doublings)))
}
