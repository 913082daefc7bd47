//! Every printed digit of random chains, against Taylor's series of the generator in wide balls.

use std::sync::Arc;

use sojourn_algebra::{Ball, Expr};
use sojourn_numeric::{Bound, Earnings, Evaluate, Jump, Place, Tally, TimedChain, new_store};

const BITS: u32 = 1500;
/// The generator is scaled to a norm below 2^−24, so that so many terms leave less than 2^−1200.
const TERMS: i64 = 50;
const HALVINGS: i64 = 80;

type Matrix = Vec<Vec<Ball>>;

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let entry = |row: &[Ball], column: usize| {
        let mut total = Ball::from(0);
        row.iter().zip(right).for_each(|(a, other)| total.add_product(a, &other[column], BITS));
        total
    };
    left.iter().map(|row| (0..row.len()).map(|column| entry(row, column)).collect()).collect()
}

fn exponential(matrix: &Matrix) -> Matrix {
    let unit = |row: usize| (0..matrix.len()).map(move |it| Ball::from(i64::from(it == row)));
    let mut result: Matrix = (0..matrix.len()).map(|row| unit(row).collect()).collect();
    for term in (1..=TERMS).rev() {
        let row = |(at, row): (usize, &Vec<Ball>)| {
            let scaled = row.iter().map(|it| it.shift(-HALVINGS).div(&term.into(), BITS));
            scaled.zip(unit(at)).map(|(a, b)| a.add(&b, BITS)).collect()
        };
        result = product(matrix, &result).iter().enumerate().map(row).collect();
    }
    (0..HALVINGS).fold(result, |result, _| product(&result, &result))
}

/// The rate of earning at `time`, and the total, for which the generator gets one more column.
fn reference(chain: &TimedChain, earnings: &[Expr], time: Expr) -> [Ball; 2] {
    let size = chain.places.len();
    let mut generator = vec![vec![Expr::zero(); size + 1]; size + 1];
    for (from, place) in chain.places.iter().enumerate() {
        for jump in &place.moves {
            generator[from][jump.to] = generator[from][jump.to] + jump.weight;
            generator[from][from] = generator[from][from] - jump.weight;
        }
        generator[from][size] = earnings[from];
    }
    let balls = |row: &Vec<Expr>| row.iter().map(|&it| (it * time).ball(BITS).unwrap()).collect();
    let first = exponential(&generator.iter().map(balls).collect()).remove(0);
    let mut rate = Ball::from(0);
    first
        .iter()
        .zip(earnings)
        .for_each(|(p, it)| rate.add_product(p, &it.ball(BITS).unwrap(), BITS));
    [rate, first[size].clone()]
}

struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    /// A number of two digits, times 10 to a power from `least` on.
    fn number(&mut self, least: i64, decades: usize) -> Expr {
        Expr::from(10 + self.below(90) as i64)
            * Expr::from(10).powi(least + self.below(decades) as i64 - 1)
    }

    /// A ring, which oscillates if its rates are alike; or a path with stiff moves across it.
    fn chain(&mut self, is_ring: bool) -> TimedChain {
        let (size, decades) = (3 + self.below(5), if is_ring { 1 } else { 10 });
        let mut place = |from: usize| {
            let mut targets = vec![(from + 1) % size];
            if !is_ring {
                targets.extend([self.below(size), self.below(size)]);
                targets.retain(|&to| to != from && (from + 1 < size || size % 2 == 0));
            }
            let jump = |to| Jump {
                to,
                weight: self.number(1 - decades as i64, decades),
                starts_clock: false,
            };
            Place { moves: targets.into_iter().map(jump).collect(), clock: None }
        };
        let start = Jump { to: 0, weight: Expr::one(), starts_clock: false };
        TimedChain { places: (0..size).map(&mut place).collect(), starts: vec![start] }
    }
}

#[test]
fn every_digit_of_a_random_markov_chain_holds() {
    let mut random = Random(2026);
    for case in 0..48 {
        new_store().enter(|| {
            let chain = Arc::new(random.chain(case % 3 == 0));
            let (size, time, digits) =
                (chain.places.len(), random.number(-3, 12), [10, 15, 40][case / 3 % 3]);
            let amount = |place: usize| match case % 2 {
                0 => i64::from(place + 1 == size).into(),
                _ => Expr::from(place as i64) - Expr::from(3).powi(-1),
            };
            let per_time: Vec<Expr> = (0..size).map(amount).collect();
            for (tally, truth) in
                [Tally::Rate, Tally::Total].into_iter().zip(reference(&chain, &per_time, time))
            {
                let earnings =
                    Earnings { per_time: per_time.clone(), per_firing: vec![Expr::zero(); size] };
                let found = chain.expected(earnings, tally, time).unwrap().decimal(digits).unwrap();
                assert!(truth.accuracy() > 300, "case {case}");
                let truth = Expr::computed(move |_| {
                    Ok(sojourn_algebra::Enclosure::new(truth.clone(), false))
                });
                assert_eq!(
                    found.to_string(),
                    truth.decimal(digits).unwrap().to_string(),
                    "case {case}"
                );
                assert_eq!(found.bound(), Bound::Proven);
            }
        });
    }
}
