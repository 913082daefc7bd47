//! The formulas of a family, in any algebra.

use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The expressions that a family's formulas are written in.
pub trait Symbolic:
    Copy
    + PartialEq
    + From<i64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Sum
    + Product
    + 'static
{
    /// The exponential function.
    fn exp(self) -> Self;
    /// Any power.
    fn pow(self, exponent: Self) -> Self;
    /// An integer power.
    fn powi(self, exponent: i64) -> Self;
    /// The smaller of the two.
    fn min(self, other: Self) -> Self;
    /// The larger of the two.
    fn max(self, other: Self) -> Self;
    /// Whether nothing is free in this.
    fn is_constant(self) -> bool;
    /// The sign, if it is visibly the same for all positive values of the symbols.
    fn visible_sign(self) -> Option<Ordering>;
}

/// A quantity that must be positive, or at least not negative, for a law to be a distribution.
#[derive(Clone, Copy, Debug)]
pub struct Requirement<E> {
    /// The quantity.
    pub value: E,
    may_be_zero: bool,
    /// The same in words, for a message.
    pub rule: &'static str,
}

impl<E: Symbolic> Requirement<E> {
    /// `value` must be positive.
    pub fn positive(value: E, rule: &'static str) -> Self {
        Self { value, may_be_zero: false, rule }
    }

    /// `value` must not be negative.
    pub fn not_negative(value: E, rule: &'static str) -> Self {
        Self { value, may_be_zero: true, rule }
    }

    /// Whether it is visibly not met.
    pub fn is_broken(&self) -> bool {
        self.value.visible_sign().is_some_and(|it| it.is_lt() || (it.is_eq() && !self.may_be_zero))
    }
}

/// What a family has in closed form. The rest stays in a formula as an atom, such as `g(s)`, and is
/// left to its [`Numbers`](crate::Numbers). A parameter that the family does not have is 0.
pub trait ClosedForms<E: Symbolic> {
    /// What the parameters must meet.
    fn requirements(&self, parameters: [E; 2]) -> Vec<Requirement<E>>;

    /// The rate, if these parameters make the law exponential and it is better treated as such.
    fn exponential_rate(&self, _parameters: [E; 2]) -> Option<E> {
        None
    }

    /// The derivative of the given order of the Laplace–Stieltjes transform, at `x`.
    fn transform(&self, _parameters: [E; 2], _order: u32, _x: E) -> Option<E> {
        None
    }

    /// The transform at `s`, for a family that leaves its derivatives and limits to the algebra.
    fn plain_transform(&self, _parameters: [E; 2], _s: E) -> Option<E> {
        None
    }

    /// The moment of an order above 0.
    fn moment(&self, _parameters: [E; 2], _order: u32) -> Option<E> {
        None
    }

    /// The cumulative hazard at a positive `time`.
    fn cumulative_hazard(&self, _parameters: [E; 2], _time: E) -> Option<E> {
        None
    }

    /// The probability of a duration of at most `time`, which may be negative.
    fn cdf(&self, _parameters: [E; 2], _time: E) -> Option<E> {
        None
    }
}

/// The sign of the derivative of the given order of any transform.
pub(crate) fn alternating<E: Symbolic>(order: u32) -> E {
    E::from(-1).powi(order.into())
}
