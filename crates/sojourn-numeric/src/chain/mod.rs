//! Large equations with no symbols, solved in floating point with a bound that is known in advance.
//!
//! Every quantity is positive and nothing is subtracted (Grassmann, Taksar and Heyman). By the
//! matrix-tree theorem the solution is a quotient of sums of products that take one entry from each
//! row, so relative errors of ε in r rows move it by at most 2rε, however stiff the rates are
//! (O'Cinneide, 1993). Balls would instead double their radius at every step of a long chain.

mod cycle;

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Ball, Enclosure, Expr};
use sojourn_mason::{Elimination, Equations, Failure, Field, RightSide, Row, Rows, Solution};
use sojourn_source::{Cause, Limit, Limits, Result};

use crate::compiled::BOUND_BITS;
use crate::positive::{Floating, Positive, WideArithmetic};
use crate::tape::Tape;
use cycle::Cycle;

/// The multiple of the rows' error that covers the two passes of one side, and the second order.
const ERRORS_PER_SIDE: i64 = 16;
/// Beyond this the second order is no longer small.
const LARGEST_RELATIVE_ERROR: f64 = 0.1;
/// Floating-point steps that are allowed for each term of the limit.
const STEPS_PER_TERM: usize = 100;
/// Makes up for the roundings of the elimination.
const GUARD_BITS: u32 = 36;
/// Up to this many wanted bits, machine words do the work, even if that leaves fewer guard bits.
const MOST_WIDE_BITS: u32 = 104;

/// With fewer states, or fewer branches for each, elimination is quick and gives any precision.
const LEAST_STATES_FOR_CYCLE: usize = 2000;
const LEAST_BRANCHES_FOR_CYCLE: f64 = 2.5;
/// Elimination of n states in a grid takes about this many times n^1.5 steps. A cycle that would take
/// longer is not followed, unless elimination fails.
const GRID_STEPS: f64 = 20.0;
/// The precision that is asked for has this many bits to spare, which a cycle does not pursue.
const ASKED_TO_SPARE: u32 = 28;

/// A cycle needs no memory for its steps, so it may take this many for each that elimination may.
const CYCLE_STEPS_PER_STEP: usize = 10;

/// The entries in some arithmetic.
struct Lifted<Value> {
    values: FxHashMap<Expr, Value>,
    /// The sum over the rows of their relative errors.
    error: Ball,
    is_estimate: bool,
}

struct Problem {
    rows: Vec<Row<Expr>>,
    wanted: usize,
    sides: Vec<RightSide<Expr>>,
    /// Every distinct entry.
    entries: Vec<Expr>,
    limits: Limits,
    /// The results at each precision so far.
    known: Mutex<FxHashMap<u32, Vec<Enclosure>>>,
}

impl Problem {
    fn results(&self, wanted_bits: u32) -> Result<Vec<Enclosure>> {
        let (size, branches) =
            (self.rows.len(), self.rows.iter().map(|row| row.branches.len()).sum::<usize>());
        let budget = self.most_steps().saturating_mul(CYCLE_STEPS_PER_STEP);
        let is_large = size >= LEAST_STATES_FOR_CYCLE
            && branches as f64 >= LEAST_BRANCHES_FOR_CYCLE * size as f64;
        if is_large
            && wanted_bits <= MOST_WIDE_BITS
            && let Some(results) = self.by_cycle(
                wanted_bits,
                (GRID_STEPS * (size as f64).powf(1.5)).min(budget as f64) as usize,
            )?
        {
            return Ok(results);
        }
        match self.by_elimination(wanted_bits) {
            Err(error) if *error.cause() == Cause::Limit(Limit::Terms) => {
                self.by_cycle(wanted_bits.min(MOST_WIDE_BITS), budget)?.ok_or(error)
            }
            results => results,
        }
    }

    fn most_steps(&self) -> usize {
        self.limits.get(Limit::Terms).saturating_mul(STEPS_PER_TERM)
    }

    /// The entries in `field`, if they are in its range.
    fn lifted<F: Positive>(&self, field: &F) -> Result<Option<Lifted<F::Value>>> {
        let (balls, is_estimate) = Tape::enclosures(&self.entries, field.precision() + 8)?;
        let accuracy =
            balls.iter().map(Ball::accuracy).min().unwrap_or(0).min(field.precision().into());
        let error = Ball::from(self.rows.len() as i64 + 1).shift(1 - accuracy);
        let values =
            self.entries.iter().zip(&balls).map(|(&entry, ball)| Some((entry, field.lift(ball)?)));
        Ok(values.collect::<Option<_>>().map(|values| Lifted { values, error, is_estimate }))
    }

    /// `centre` with room for a `relative` error in the rows.
    fn widened(&self, centre: Ball, relative: &Ball, is_estimate: bool) -> Enclosure {
        // Each side inherits the errors of those before it.
        let relative =
            relative.mul(&Ball::from(ERRORS_PER_SIDE * (self.sides.len() as i64 + 1)), BOUND_BITS);
        let ball = if relative.to_f64() > LARGEST_RELATIVE_ERROR {
            Ball::unknown()
        } else {
            centre.widen(&centre.mul(&relative, BOUND_BITS))
        };
        Enclosure::new(ball, is_estimate)
    }

    fn by_cycle(&self, wanted_bits: u32, budget: usize) -> Result<Option<Vec<Enclosure>>> {
        let Some(Lifted { values, error, is_estimate }) = self.lifted(&WideArithmetic)? else {
            return Ok(None);
        };
        let bits = wanted_bits.saturating_sub(ASKED_TO_SPARE).into();
        let balls = Cycle::new(&self.rows, &self.sides, self.wanted, &values)
            .and_then(|it| it.solve(bits, budget));
        Ok(balls.map(|balls| {
            balls.into_iter().map(|ball| self.widened(ball, &error, is_estimate)).collect()
        }))
    }

    fn by_elimination(&self, wanted_bits: u32) -> Result<Vec<Enclosure>> {
        if wanted_bits <= MOST_WIDE_BITS
            && let Some(results) = self.enclose(&WideArithmetic)?
        {
            return Ok(results);
        }
        let unknown = Enclosure::new(Ball::unknown(), false);
        let results = self.enclose(&Floating(wanted_bits + GUARD_BITS))?;
        Ok(results.unwrap_or_else(|| vec![unknown; self.sides.len() + 1]))
    }

    /// Solves in `field`, if the entries are in its range.
    fn enclose<F: Field + Positive>(&self, field: &F) -> Result<Option<Vec<Enclosure>>> {
        let precision = field.precision();
        let Some(Lifted { values, error, is_estimate }) = self.lifted(field)? else {
            return Ok(None);
        };
        let lift = |entry: Expr| values[&entry].clone();
        let lift_row = |row: &Row<Expr>| Row {
            branches: row.branches.iter().map(|&(to, gain)| (to, lift(gain))).collect(),
            leak: lift(row.leak),
        };

        let elimination = match Elimination::in_parallel(
            field,
            self.rows.iter().map(lift_row).collect(),
            self.wanted,
            self.most_steps(),
        ) {
            Ok(elimination) => elimination,
            Err(Failure::Singular) => {
                return Err(Cause::Undefined.error("the determinant of the graph is zero"));
            }
            Err(_) => {
                return Err(self
                    .limits
                    .exceeded(Limit::Terms)
                    .help("the states are too tightly linked to eliminate"));
            }
        };
        let roundings = Ball::from_f64(elimination.roundings() + self.entries.len() as f64, 0.0)
            .shift(1 - i64::from(precision));
        let relative = roundings.add(&error, BOUND_BITS);
        let Solution { numerators, denominator } =
            elimination.solve_sides(field, &self.sides, |&entry| lift(entry));
        let enclose = |value| self.widened(field.to_ball(&value), &relative, is_estimate);
        Ok(Some(numerators.into_iter().chain([denominator]).map(enclose).collect()))
    }

    fn result(&self, index: usize, precision: u32) -> Result<Enclosure> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(results) = known().get(&precision) {
            return Ok(results[index].clone());
        }
        let results = self.results(precision)?;
        Ok(known().entry(precision).or_insert(results)[index].clone())
    }
}

/// Solves `equations` if they hold no symbols and can be put in positive form. The numerators and
/// the denominator share a factor that is known only roughly, so only their quotients have meaning.
pub fn solve_chain(equations: &Equations<Expr>, limits: &Limits) -> Option<Solution<Expr>> {
    let constants = equations.sides.iter().flat_map(|side| &side.constants);
    let is_constant =
        |branches: &[(usize, Expr)]| branches.iter().all(|(_, gain)| gain.is_constant());
    let rows = match &equations.rows {
        _ if !constants.into_iter().all(|constant| constant.is_constant()) => return None,
        Rows::Conserving(rows)
            if rows.iter().all(|row| is_constant(&row.branches) && row.leak.is_constant()) =>
        {
            rows.clone()
        }
        Rows::General(rows) if rows.iter().all(|branches| is_constant(branches)) => {
            let leak = |branches: &[(usize, Expr)]| {
                Expr::one() - branches.iter().map(|branch| branch.1).sum()
            };
            rows.iter()
                .map(|branches| Row { branches: branches.clone(), leak: leak(branches) })
                .collect()
        }
        _ => return None,
    };
    // A side with gains and losses is solved as two.
    let (mut sides, mut losses) = (equations.sides.clone(), Vec::new());
    for index in 0..sides.len() {
        let distinct: FxHashSet<Expr> = sides[index].constants.iter().copied().collect();
        let negative: FxHashSet<Expr> =
            distinct.into_iter().filter(|it| it.constant_sign() == Some(Ordering::Less)).collect();
        let is_loss = |constant: &Expr| negative.contains(constant);
        if sides[index].constants.iter().any(is_loss)
            && sides.iter().all(|side| side.couplings.is_empty())
        {
            let take = |constant: &mut Expr| {
                if is_loss(constant) {
                    -std::mem::replace(constant, Expr::zero())
                } else {
                    Expr::zero()
                }
            };
            let lost: Vec<Expr> = sides[index].constants.iter_mut().map(take).collect();
            losses.push((index, sides.len()));
            sides.push(lost.into());
        }
    }
    let of_rows =
        rows.iter().flat_map(|row| row.branches.iter().map(|branch| branch.1).chain([row.leak]));
    let of_sides = sides.iter().flat_map(|side| {
        side.constants.iter().copied().chain(side.couplings.iter().map(|coupling| coupling.weight))
    });
    let mut seen = FxHashSet::default();
    let entries: Vec<Expr> = of_rows.chain(of_sides).filter(|&entry| seen.insert(entry)).collect();
    if !entries
        .iter()
        .all(|entry| entry.is_zero() || entry.constant_sign() == Some(Ordering::Greater))
    {
        return None;
    }
    let count = sides.len();
    let problem = Arc::new(Problem {
        rows,
        wanted: equations.wanted,
        sides,
        entries,
        limits: *limits,
        known: Mutex::default(),
    });
    let result = |index: usize| {
        let problem = Arc::clone(&problem);
        let is_zero = problem.sides.get(index).is_some_and(|side| {
            side.couplings.is_empty() && side.constants.iter().all(|constant| constant.is_zero())
        });
        if is_zero {
            Expr::zero()
        } else {
            Expr::computed(move |precision| problem.result(index, precision))
        }
    };
    let mut numerators: Vec<Expr> = (0..equations.sides.len()).map(result).collect();
    losses
        .into_iter()
        .for_each(|(index, lost)| numerators[index] = numerators[index] - result(lost));
    Some(Solution { numerators, denominator: result(count) })
}
