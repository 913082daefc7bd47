//! A vector that is taken back through several stages, each a number of steps of one matrix.
//!
//! Nothing is subtracted, so each step adds a few roundings to the relative error.

use rustc_hash::FxHashMap;
use sojourn_algebra::{Ball, Enclosure, Expr};
use sojourn_source::progress::checkpoint;
use sojourn_source::{Cause, Result};

use super::poisson::{Poisson, rare_count};
use super::timed::{Values, largest};
use super::uniformisation::{SPARE_BITS, with_errors};
use crate::compiled::BOUND_BITS;
use crate::evaluate::Evaluate;
use crate::positive::{Floating, Positive, WideArithmetic};

/// So many multiply-adds in two machine words take about half a minute.
const MOST_WORK: f64 = 1e10;
/// Arb takes about this many times as long.
const FLOATING_SLOWNESS: f64 = 12.0;
/// Up to this many wanted bits, two machine words are enough.
const MOST_WIDE_BITS: u32 = 96;
/// The counts that are left out are rarer than the wanted error by so many times its bits, which
/// leaves a small result its digits.
const RARITY: u32 = 3;

/// How many steps a stage has.
#[derive(Clone, Copy, Debug)]
pub enum Count {
    /// So many.
    Fixed(usize),
    /// A number with Poisson's law and this constant mean.
    Poisson(Expr),
}

/// Steps of the form x ← `earned` + `rows`·x, in constants that are not negative.
#[derive(Clone, Debug)]
pub struct Stage {
    /// Each adds up to 1 at most.
    pub rows: Vec<Vec<(usize, Expr)>>,
    /// Empty if nothing is earned, as it must be where the count is random.
    pub earned: Vec<Expr>,
    /// How many there are.
    pub count: Count,
}

impl Stage {
    fn last_step(&self, bits: u32) -> Result<f64> {
        Ok(match self.count {
            Count::Fixed(count) => count as f64,
            Count::Poisson(mean) => rare_count(mean.ball(BOUND_BITS)?.to_f64(), RARITY * bits),
        })
    }

    /// The multiply-adds of one step.
    pub fn step_cost(&self) -> usize {
        self.rows.iter().map(|row| row.len() + 1).sum()
    }
}

struct Problem {
    stages: Vec<Stage>,
    at_end: Vec<Expr>,
    start: usize,
}

impl Problem {
    fn work(&self, bits: u32) -> Result<f64> {
        self.stages.iter().map(|it| Ok(it.last_step(bits)? * it.step_cost() as f64)).sum()
    }

    fn solve<A: Positive>(&self, arithmetic: &A, bits: u32) -> Result<Option<Enclosure>> {
        let p = arithmetic.precision() + SPARE_BITS;
        let of_stages = self.stages.iter().flat_map(|it| {
            it.rows.iter().flatten().map(|it| it.1).chain(it.earned.iter().copied())
        });
        let values = Values::of(of_stages.chain(self.at_end.iter().copied()), p)?;
        let lifted = values.all().map(|(constant, ball)| Some((constant, arithmetic.lift(ball)?)));
        let Some(lifted) = lifted.collect::<Option<FxHashMap<_, _>>>() else { return Ok(None) };
        let lift_all = |all: &[Expr]| all.iter().map(|it| lifted[it].clone()).collect::<Vec<_>>();
        let mut accuracy =
            values.all().map(|it| it.1.accuracy()).fold(arithmetic.precision().into(), i64::min);
        let (mut vector, mut roundings, mut left_out) =
            (lift_all(&self.at_end), 1.0, Ball::from(0));
        for stage in self.stages.iter().rev() {
            let lift_row = |row: &Vec<(usize, Expr)>| {
                row.iter().map(|(to, it)| (*to, lifted[it].clone())).collect()
            };
            let (rows, earned): (Vec<Vec<_>>, _) =
                (stage.rows.iter().map(lift_row).collect(), lift_all(&stage.earned));
            let step = |vector: &[A::Value]| -> Vec<A::Value> {
                checkpoint();
                let of_row = |(at, row): (usize, &Vec<(usize, A::Value)>)| {
                    let mut total = earned.get(at).cloned().unwrap_or_else(|| arithmetic.zero());
                    row.iter()
                        .for_each(|(to, it)| arithmetic.add_product(&mut total, it, &vector[*to]));
                    total
                };
                rows.iter().enumerate().map(of_row).collect()
            };
            let last = stage.last_step(bits)? as usize;
            roundings +=
                (last + 1) as f64 * (rows.iter().map(Vec::len).max().unwrap_or(0) + 5) as f64;
            let Count::Poisson(mean) = stage.count else {
                (0..last).for_each(|_| vector = step(&vector));
                continue;
            };
            let head = Poisson { mean: mean.ball(p)?, precision: p }.head(last);
            left_out = left_out.add(&head.rest, BOUND_BITS);
            let mut mixed = vec![arithmetic.zero(); vector.len()];
            for probability in &head.exactly {
                match arithmetic.lift(probability) {
                    Some(weight) => {
                        accuracy = accuracy.min(probability.accuracy());
                        mixed
                            .iter_mut()
                            .zip(&vector)
                            .for_each(|(sum, it)| arithmetic.add_product(sum, &weight, it));
                    }
                    None => left_out = left_out.add(probability, BOUND_BITS),
                }
                vector = step(&vector);
            }
            vector = mixed;
        }
        let highest = largest(self.at_end.iter().map(|&it| &values[it]));
        let relative = Ball::from_f64(roundings, 0.0).shift(2 - accuracy);
        let ball = with_errors(
            &arithmetic.to_ball(&vector[self.start]),
            &relative,
            &left_out.mul(&highest, BOUND_BITS),
        );
        Ok(Some(Enclosure::new(ball, values.is_estimate)))
    }

    fn enclose(&self, bits: u32) -> Result<Enclosure> {
        let can_be_fine = self.work(bits)? * FLOATING_SLOWNESS < MOST_WORK;
        let wide = match bits <= MOST_WIDE_BITS || !can_be_fine {
            true => self.solve(&WideArithmetic, bits.min(MOST_WIDE_BITS))?,
            false => None,
        };
        let found = if wide.is_none() && can_be_fine {
            self.solve(&Floating(bits + SPARE_BITS), bits)?
        } else {
            wide
        };
        Ok(found.unwrap_or(Enclosure::new(Ball::unknown(), false)))
    }
}

/// The expected value, from `start`, of what `stages` earn in turn and of `at_end` after them. Stages
/// that earn and stages with a random count do not mix.
pub fn through_stages(stages: Vec<Stage>, at_end: Vec<Expr>, start: usize) -> Result<Expr> {
    let problem = Problem { stages, at_end, start };
    match problem.work(MOST_WIDE_BITS)? < MOST_WORK {
        true => Ok(Expr::computed(move |bits| problem.enclose(bits))),
        false => Err(Cause::TooLarge
            .error("this takes too many steps of the chain")
            .help("a shorter time or fewer states would do")),
    }
}
