//! Deciding whether an expression is zero.
//!
//! A value at one point proves that an analytic expression is not zero. That it is zero is proven by
//! multiplying out, or shown with high probability by thousands of bits at a generic point. Neither
//! says anything about the other side of a corner, so corners are taken as unknowns of their own,
//! which can only show a zero, and then piece by piece.

use std::cmp::Ordering;

use itertools::Itertools;
use sojourn_flint::Ball;

use super::elementary::{elementary, is_elementary, ranked_root};
use super::sign::sign_by_form;
use super::{Budget, FunctionField, Region};
use crate::expr::corner::Corner;
use crate::expr::side::Side;
use crate::expr::walk::post_order;
use crate::expr::{Expr, ExprMap, Function, Node};
use crate::name::scramble;

/// Bits that tell nearly every value from zero.
const QUICK: u32 = 128;
/// Bits to which a value must be zero if it is too large or too transcendental to multiply out.
const THOROUGH: u32 = 8192;
/// A part beyond 2 to this power, or its inverse, could hide a value from those bits.
const WIDEST_RANGE: i64 = THOROUGH as i64 / 8;
/// Further points for an expression with roots or logarithms, whose branch may change between them.
const POINTS_FOR_BRANCHES: u64 = 8;
/// Those points have their symbols within 2 to this power of 1.
const SPREAD: u64 = 10;
/// The most pieces that are tried one by one.
const MOST_PIECES: usize = 128;

/// Whether an expression is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zero {
    /// It is, for all values of its symbols and all laws.
    Yes,
    /// It is not, for generic values on every side of every corner.
    No,
    /// It is zero on one side of a corner only, or it cannot be told.
    Unknown,
}

/// A value at a generic point, with the reasons not to rely on it.
#[derive(Clone)]
struct Value {
    ball: Ball,
    /// Some atom was taken as an unknown, though it may be related to others, as integrals are.
    is_guess: bool,
    /// Some part is so large, small or long that it could swamp another.
    is_extreme: bool,
    /// Some root or logarithm may be on another branch at another point.
    has_branch: bool,
}

/// A generic point, with the values there of the parts seen so far.
#[derive(Default)]
struct Point {
    number: u64,
    known: ExprMap<Value>,
}

fn is_extreme(part: Expr, ball: &Ball) -> bool {
    let is_long = |number: &sojourn_flint::Rational| number.bits() > WIDEST_RANGE as u64;
    let exceeds = |power: i64| {
        ball.abs(16).sub(&Ball::from(1).shift(power), 16).sign() == Some(Ordering::Greater)
    };
    match &*part.node() {
        Node::Number(number) => is_long(number),
        Node::Sum(terms) if terms.iter().any(|(_, weight)| is_long(weight)) => true,
        _ => !ball.contains_zero() && (exceeds(WIDEST_RANGE) || !exceeds(-WIDEST_RANGE)),
    }
}

/// Whether the value of this node follows from those of its operands. A corner's does not count.
fn is_analytic(part: Expr) -> bool {
    is_elementary(part)
        && (part.is_constant()
            || !matches!(part.function(), Some(Function::Min | Function::Max | Function::If(_))))
}

impl Point {
    /// The value of a symbol, or of an atom that is taken as an unknown.
    fn unknown(&self, part: Expr) -> Ball {
        let random = scramble(part.digest().wrapping_add(scramble(self.number)));
        let between_quarters = 0.25 + (random >> 11) as f64 / (1u64 << 54) as f64;
        let is_spread = self.number > 0 && part.as_symbol().is_some();
        let power = if is_spread { (random % (2 * SPREAD + 1)) as i64 - SPREAD as i64 } else { 0 };
        Ball::from_f64(between_quarters, 0.0).shift(power)
    }

    fn of_node(&mut self, part: Expr, precision: u32) -> Value {
        let operands: Vec<Expr> = match part.node().as_call() {
            _ if is_analytic(part) => part.node().operands().collect(),
            Some((Function::Root(_), &[bound])) => {
                let coefficients = bound.unbind().1.coefficients_in_s().unwrap_or_default();
                coefficients.iter().for_each(|&it| _ = self.value(it, precision));
                coefficients
            }
            _ => Vec::new(),
        };
        let values = || operands.iter().map(|operand| &self.known[operand]);
        let balls = || values().map(|value| &value.ball);
        let (ball, is_guess) = match part.node().as_call() {
            _ if is_analytic(part) => (elementary(part, &balls().collect_vec(), precision), false),
            Some((Function::Root(rank), _)) => {
                (ranked_root(&balls().cloned().collect_vec(), rank, precision), false)
            }
            Some((Function::Survival, operands)) => {
                let cdf = self.unknown(Expr::atom(Function::Cdf, operands));
                (Ball::from(1).sub(&cdf, precision), false)
            }
            None
            | Some((
                Function::Transform(_)
                | Function::Moment(_)
                | Function::Cdf
                | Function::Index(_)
                | Function::Indexed(_),
                _,
            )) => (self.unknown(part), false),
            Some(_) => (self.unknown(part), true),
        };
        let is_branch = match part.node().as_call().filter(|_| !part.is_constant()) {
            Some((Function::Root(_), _)) => true,
            Some((Function::Log | Function::Power, &[base, ..])) => {
                sign_by_form(base) != Some(Ordering::Greater)
            }
            _ => false,
        };
        Value {
            is_guess: is_guess || values().any(|value| value.is_guess),
            is_extreme: precision == THOROUGH
                && (values().any(|value| value.is_extreme) || is_extreme(part, &ball)),
            has_branch: is_branch || values().any(|value| value.has_branch),
            ball,
        }
    }

    fn value(&mut self, expr: Expr, precision: u32) -> Value {
        let is_new = |part: Expr| !self.known.contains_key(&part) && is_analytic(part);
        for part in post_order(&[expr], is_new) {
            if !self.known.contains_key(&part) {
                let value = self.of_node(part, precision);
                self.known.insert(part, value);
            }
        }
        self.known[&expr].clone()
    }
}

impl Value {
    /// The answer, if the value is not zero.
    fn refutes(&self) -> Option<Zero> {
        let answer = if self.is_guess { Zero::Unknown } else { Zero::No };
        (self.ball.is_finite() && !self.ball.contains_zero()).then_some(answer)
    }
}

/// A zero test that remembers the parts that it has seen.
///
/// ```
/// use sojourn_algebra::{Expr, Probe, Zero};
///
/// let mut probe = Probe::default();
/// assert_eq!(probe.test("exp(a)*exp(b) - exp(a + b)".parse()?), Zero::Yes);
/// assert_eq!(probe.test("min(a, b) + max(a, b) - a - b".parse()?), Zero::Yes);
/// assert_eq!(probe.test("min(a, 1) - b".parse()?), Zero::No);
/// assert_eq!(probe.test("min(a, 1) - a".parse()?), Zero::Unknown);
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Default)]
pub struct Probe {
    quick: Point,
    thorough: Point,
}

impl Probe {
    /// The test with every corner as an unknown of its own.
    fn as_analytic(&mut self, mut expr: Expr) -> Zero {
        if let Some(number) = expr.as_rational() {
            return if number.is_zero() { Zero::Yes } else { Zero::No };
        }
        if expr.is_undefined() {
            return Zero::Unknown;
        }
        if let Some(answer) = self.quick.value(expr, QUICK).refutes() {
            return answer;
        }
        if let Some((field, ratio)) = FunctionField::of(expr, Budget::SMALL) {
            if ratio.is_zero() {
                return Zero::Yes;
            }
            if field.variables.iter().all(|variable| variable.as_symbol().is_some()) {
                return Zero::No;
            }
            // What algebra has cancelled can no longer swamp what is left.
            expr = field.to_expr(&ratio.numerator);
        }
        let value = self.thorough.value(expr, THOROUGH);
        let is_tight = value.ball.radius().shift(i64::from(THOROUGH / 2)).to_f64() < 1.0;
        let differs_elsewhere = || {
            let value_at = |number| Point { number, ..Point::default() }.value(expr, 4 * QUICK);
            (1..=POINTS_FOR_BRANCHES).any(|number| value_at(number).refutes().is_some())
        };
        value.refutes().unwrap_or_else(|| {
            let is_zero = value.ball.is_finite() && is_tight && !value.is_extreme;
            if is_zero && !(value.has_branch && differs_elsewhere()) {
                Zero::Yes
            } else {
                Zero::Unknown
            }
        })
    }

    /// The answer for each piece of `expr` in `region`; `None` if there are too many.
    fn by_pieces(&mut self, expr: Expr, region: &Region) -> Option<Vec<Zero>> {
        let cells = region.cells(&[expr], MOST_PIECES)?;
        Some(cells.iter().map(|cell| self.as_analytic(cell.resolve(expr))).collect())
    }

    /// Whether `expr` is zero.
    pub fn test(&mut self, expr: Expr) -> Zero {
        match self.as_analytic(expr) {
            answer if answer == Zero::Yes || !expr.may_have_corner() => answer,
            _ if sign_by_form(expr).is_some_and(Ordering::is_ne) => Zero::No,
            _ => (self.by_pieces(expr, &Region::default()))
                .and_then(|answers| answers.into_iter().all_equal_value().ok())
                .unwrap_or(Zero::Unknown),
        }
    }

    /// Whether the [test](Probe::test) says yes. This suits a caller that may safely keep what it
    /// cannot show to be zero.
    pub fn vanishes(&mut self, expr: Expr) -> bool {
        self.test(expr) == Zero::Yes
    }

    /// Whether `expr` may be zero all over some part of `region` that its corners mark out.
    pub fn may_vanish_in(&mut self, expr: Expr, region: &Region) -> bool {
        let expr = region.resolve(expr);
        expr.is_undefined()
            || (sign_by_form(expr).is_none_or(Ordering::is_eq)
                && self.by_pieces(expr, region).is_none_or(|answers| answers.contains(&Zero::Yes)))
    }

    /// A corner at which to split `region`, if `expr` may be zero in a part of it only; and the side
    /// on which it is.
    pub fn vanishing_side(&mut self, expr: Expr, region: &Region) -> Option<(Corner, Side)> {
        let corner = region.open_corner(&[region.resolve(expr)])?;
        let vanishes_on = |side: &Side| {
            self.may_vanish_in(expr, &region.part(corner.threshold, *side, side.opposite()))
        };
        [Side::Below, Side::Above].into_iter().find(vanishes_on).map(|side| (corner, side))
    }
}

impl Expr {
    /// Whether this is zero. For many questions about related expressions, keep a [`Probe`].
    pub fn zero_test(self) -> Zero {
        Probe::default().test(self)
    }

    /// Whether the [zero test](Expr::zero_test) says yes. This suits a caller that may safely keep
    /// what it cannot show to be zero.
    pub fn vanishes(self) -> bool {
        self.zero_test() == Zero::Yes
    }
}
