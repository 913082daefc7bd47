//! The choice of method and arithmetic for a Markov chain, by the work that each would take.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Ball, Enclosure, Expr};
use sojourn_source::Result;

use super::poisson::rare_count;
use super::squaring;
use super::timed::{TimedChain, step_rate};
use super::uniformisation::{Steps, Uniformisation};
use crate::Tally;
use crate::compiled::BOUND_BITS;
use crate::evaluate::Evaluate;
use crate::positive::{Double, Floating, Positive, WideArithmetic};

/// Work is counted in multiply-adds of `f64`. This much takes about a second, and is spent on
/// further digits once there are some.
const WORK_FOR_MORE_DIGITS: f64 = 1.5e9;
/// A chain with steps that cost more than the first gets only the second, unless more bits than the
/// third are wanted: its ten digits come at once, and fifteen would take several times as long.
const LARGE_STEP: f64 = 5000.0;
const WORK_FOR_USUAL_DIGITS: f64 = 1e8;
const USUAL_BITS: u32 = 64;
/// Beyond this, the inversion of a transform is tried instead.
const MOST_WORK: f64 = 2e10;
/// The work on the balls of one step.
const WORK_PER_STEP: f64 = 300.0;
/// Each step is kept, and this many fill 200 MB.
const MOST_STEPS: f64 = 2e6;
/// A curve is taken to have so many points, which share the steps.
const POINTS_OF_CURVE: f64 = 100.0;
/// The precision that is asked for has this many bits to spare.
const ASKED_TO_SPARE: u32 = 28;
/// The work of a multiply-add in two machine words.
const WIDE_WORK: f64 = 4.0;
/// That in Arb, apart from the products of words.
const FLOATING_WORK: f64 = 40.0;
/// Arb takes over at twice the bits of two machine words.
const LEAST_FLOATING_BITS: u32 = 256;
/// The roundings of one step besides those of the branches of a row, with the margins of the bound.
const ROUNDINGS_IN_ROW: usize = 6;
/// With more squarings, the exponent of exp(−qt) would not fit in a machine word.
const MOST_WIDE_SQUARINGS: u32 = 56;
/// The bits of ten decimal digits, and two so that they seldom straddle a rounding.
const TEN_DIGITS: u32 = 36;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Arithmetic {
    Double,
    Wide,
    Floating(u32),
}

impl Arithmetic {
    fn bits(self) -> u32 {
        match self {
            Self::Double => Double.precision(),
            Self::Wide => WideArithmetic.precision(),
            Self::Floating(bits) => bits,
        }
    }

    /// The work of one multiply-add.
    fn work(self) -> f64 {
        match self {
            Self::Double => 1.0,
            Self::Wide => WIDE_WORK,
            Self::Floating(bits) => FLOATING_WORK + f64::from(bits / u64::BITS).powi(2),
        }
    }
}

#[derive(Clone, Copy)]
struct Plan {
    arithmetic: Arithmetic,
    squares: bool,
    work: f64,
}

/// Uniformisation and squaring in some arithmetic.
trait Solver: Send {
    fn value(&mut self, tally: Tally, squares: bool, time: &Ball, most_steps: usize) -> Enclosure;
}

impl<A: Positive> Solver for Uniformisation<A> {
    fn value(&mut self, tally: Tally, squares: bool, time: &Ball, most_steps: usize) -> Enclosure {
        let ball = match squares {
            true => squaring::at(self.steps(), tally, time).unwrap_or_else(Ball::unknown),
            false => self.at(time, most_steps),
        };
        Enclosure::new(ball, self.steps().is_estimate)
    }
}

/// A chain with earnings that are not negative.
struct Problem {
    chain: Arc<TimedChain>,
    exit_rates: Arc<[Expr]>,
    rate: f64,
    earnings: Vec<Expr>,
    tally: Tally,
    is_curve: bool,
    /// `None` where the numbers are out of the arithmetic's range.
    solvers: Mutex<FxHashMap<Arithmetic, Option<Box<dyn Solver>>>>,
}

impl Problem {
    /// The quicker method in `arithmetic`, if either applies.
    fn plan(&self, arithmetic: Arithmetic, time: f64) -> Option<Plan> {
        let (mean, size) = (self.rate * time, self.chain.places.len() as f64);
        let step = self.chain.step_cost() * arithmetic.work();
        let (steps, squarings) = (rare_count(mean, arithmetic.bits()), squaring::squarings(mean));
        let stepping = (steps < MOST_STEPS).then_some((false, steps * (step + WORK_PER_STEP)));
        let can_square = match arithmetic {
            Arithmetic::Double => false,
            Arithmetic::Wide => squarings <= MOST_WIDE_SQUARINGS,
            Arithmetic::Floating(_) => true,
        };
        let squaring = can_square.then(|| {
            let series = squaring::series_length(arithmetic.bits(), squarings) as f64 * size * step;
            (true, series + f64::from(squarings) * size.powi(3) * arithmetic.work())
        });
        let share = |&(squares, work): &(bool, f64)| {
            if self.is_curve && !squares && work < MOST_WORK {
                work / POINTS_OF_CURVE
            } else {
                work
            }
        };
        let (squares, work) =
            stepping.into_iter().chain(squaring).min_by(|a, b| share(a).total_cmp(&share(b)))?;
        (work < MOST_WORK).then_some(Plan { arithmetic, squares, work })
    }

    fn is_hurried(&self, wanted: u32) -> bool {
        wanted <= USUAL_BITS && self.chain.step_cost() > LARGE_STEP
    }

    /// The plans that are worth trying for `wanted` bits, the best first.
    fn plans(&self, wanted: u32, time: f64) -> Vec<Plan> {
        if !(self.rate * time).is_finite() {
            return Vec::new();
        }
        let longest = self.chain.places.iter().map(|place| place.moves.len()).max().unwrap_or(0);
        let steps = rare_count(self.rate * time, USUAL_BITS);
        let lost = (steps * (longest + ROUNDINGS_IN_ROW) as f64).log2().ceil() as u32 + 1;
        let spare_work =
            if self.is_hurried(wanted) { WORK_FOR_USUAL_DIGITS } else { WORK_FOR_MORE_DIGITS };
        let needed = wanted.saturating_add(lost);
        let finer = std::iter::successors(Some(LEAST_FLOATING_BITS), |bits| bits.checked_mul(2));
        let all = [Arithmetic::Double, Arithmetic::Wide]
            .into_iter()
            .chain(finer.map(Arithmetic::Floating));
        let (mut plans, mut suffices) = (Vec::new(), false);
        for arithmetic in all {
            let plan = self.plan(arithmetic, time);
            // `f64` leaves a long run with too few digits to stop at.
            let has_digits =
                plans.iter().any(|it: &Plan| it.arithmetic.bits() >= lost + TEN_DIGITS);
            plans.extend(plan.filter(|plan| !has_digits || plan.work < spare_work));
            suffices |= arithmetic.bits() >= needed;
            if suffices && (!plans.is_empty() || matches!(arithmetic, Arithmetic::Floating(_))) {
                break;
            }
        }
        plans.reverse();
        plans
    }

    fn solver<A: Positive + 'static>(&self, arithmetic: A) -> Result<Option<Box<dyn Solver>>> {
        let steps =
            Steps::new(arithmetic, &self.chain, (&self.exit_rates, self.rate), &self.earnings)?;
        Ok(steps.map(|steps| Box::new(Uniformisation::new(steps, self.tally)) as _))
    }

    fn at(&self, time: &Ball, precision: u32) -> Result<Enclosure> {
        let mut solvers = self.solvers.lock().unwrap_or_else(PoisonError::into_inner);
        let is_positive = time.sign() == Some(Ordering::Greater) && time.to_f64().is_finite();
        let wanted = precision.saturating_sub(ASKED_TO_SPARE);
        let plans = is_positive.then(|| self.plans(wanted, time.to_f64()));
        for Plan { arithmetic, squares, work } in plans.unwrap_or_default() {
            let solver = match solvers.entry(arithmetic) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                std::collections::hash_map::Entry::Vacant(room) => room.insert(match arithmetic {
                    Arithmetic::Double => self.solver(Double)?,
                    Arithmetic::Wide => self.solver(WideArithmetic)?,
                    Arithmetic::Floating(bits) => self.solver(Floating(bits))?,
                }),
            };
            // A tiny result lies many steps beyond those that are likely.
            let step = self.chain.step_cost() * arithmetic.work() + WORK_PER_STEP;
            let most_steps = ((work + WORK_FOR_MORE_DIGITS) / step).min(2.0 * MOST_STEPS) as usize;
            let value = solver.as_mut().map(|it| it.value(self.tally, squares, time, most_steps));
            if let Some(value) = value.filter(|value| value.ball.is_finite()) {
                let is_hurried = arithmetic == Arithmetic::Double && self.is_hurried(wanted);
                return Ok(Enclosure { is_hurried, ..value });
            }
        }
        Ok(Enclosure::new(Ball::unknown(), false))
    }
}

/// The expected `earnings` of a chain in which no clock runs.
pub(super) fn expected(
    chain: &Arc<TimedChain>,
    earnings: &[Expr],
    tally: Tally,
    time: Expr,
) -> Option<Expr> {
    let exit_rates: Arc<[Expr]> = chain.exit_rates().into();
    let rate = step_rate(&exit_rates).filter(|&rate| rate > 0.0)?;
    let signs: FxHashMap<Expr, Ordering> = (earnings.iter().unique())
        .map(|&it| Some((it, it.constant_sign()?)))
        .collect::<Option<_>>()?;
    let problem = |amount: &dyn Fn(Expr) -> Expr| Problem {
        chain: Arc::clone(chain),
        exit_rates: Arc::clone(&exit_rates),
        earnings: earnings.iter().map(|&it| amount(it)).collect(),
        is_curve: !time.is_constant(),
        solvers: Mutex::default(),
        rate,
        tally,
    };
    if time.is_constant() {
        let time = Some(time.ball(BOUND_BITS).ok()?.to_f64()).filter(|time| time.is_normal())?;
        problem(&|it| it).plans(0, time).first()?;
    }
    if let Ok(&amount) = signs.keys().exactly_one() {
        return Some(if tally == Tally::Rate { amount } else { amount * time });
    }
    if tally == Tally::Rate && signs.keys().all(|&it| it.is_zero() || it == Expr::one()) {
        return Some(probability(problem(&|it| it), problem(&|it| Expr::one() - it), time));
    }
    let with_sign = |sign: Ordering, factor: Expr| {
        if !signs.values().contains(&sign) {
            return Expr::zero();
        }
        let part = problem(&|it| if signs[&it] == sign { factor * it } else { Expr::zero() });
        factor * Expr::computed_at(time, move |time, precision| part.at(time, precision))
    };
    Some(with_sign(Ordering::Greater, 1.into()) + with_sign(Ordering::Less, (-1).into()))
}

/// The probability of an `event`. A high one comes from its `opposite`, so that 1 less it keeps
/// its digits too.
fn probability(event: Problem, opposite: Problem, time: Expr) -> Expr {
    const HIGH: f64 = 0.9;
    /// So many more bits keep all of the opposite's, down to about 1e-5000.
    const EXACT_BITS: u32 = 1 << 14;
    Expr::computed_at(time, move |time, precision| {
        let direct = event.at(time, precision)?;
        if direct.ball.to_f64() < HIGH {
            return Ok(direct);
        }
        let rest = opposite.at(time, precision)?;
        Ok(Enclosure { ball: Ball::from(1).sub(&rest.ball, precision + EXACT_BITS), ..rest })
    })
}
