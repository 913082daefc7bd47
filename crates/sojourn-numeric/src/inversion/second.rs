//! The second method for an inverse whose error is only estimated, where its model is known.

use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::{Expr, Function, Remembered};
use sojourn_flint::Ball;
use sojourn_source::{Cause, Result};

use crate::compiled::{BOUND_BITS, Bindings};

/// An inversion with a larger relative error than this falls short of 10 digits too often.
const GOOD_ENOUGH: f64 = 2e-12;
/// One with a larger relative error than this falls short of 8.
const POOR: f64 = 2e-9;
/// A coarse solution with fewer right bits is held back by an unbounded density, and so is a fine one.
const COARSE_BITS: i64 = 16;
/// The bound that the equations give for 0 is below this.
const NOTHING: f64 = 1e-240;
/// Enough that no sum here loses a digit of the smallest value that the equations give.
const BITS: u32 = 1024;

/// How much work a value is worth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Care {
    Coarse,
    Fine,
    /// Seconds, for one that has few digits otherwise.
    Patient,
}

/// A way to a function of time that needs no transform.
pub(crate) trait InTime: Send + Sync {
    /// The value at `time`, which is about `guess`, unless it takes too long.
    fn at(&self, time: &Ball, guess: f64, care: Care, precision: u32) -> Option<Ball>;

    /// How far `value` is from the nearest number that a query may take from it: 0, or 1 too.
    fn size_of(&self, value: &Ball) -> f64;

    /// Whether a jump is smoother on each round of the model.
    fn smooths_jumps(&self) -> bool;
}

/// The transform whose inverse a [`SecondMethod`] gives.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Transform(pub Expr);

impl Remembered for Transform {
    type Answer = Arc<SecondMethod>;
}

/// Equations whose solution is `offset` plus `factor` times an inverse.
pub(super) struct SecondMethod {
    pub equations: Box<dyn InTime>,
    offset: Expr,
    factor: Expr,
}

/// Notes that the values of `curve`, a formula with one inverse transform, are to be held against what
/// the `equations` give at the time of that inverse.
pub(crate) fn attach(curve: Expr, equations: impl FnOnce() -> Option<Box<dyn InTime>>) {
    let parts = sojourn_algebra::post_order(&[curve], Expr::is_arithmetic);
    let Ok(inverse) =
        parts.into_iter().filter(|it| it.function() == Some(Function::Inverse)).exactly_one()
    else {
        return;
    };
    let [offset, whole] = [0, 1].map(|value| curve.substitute(inverse, value.into()));
    let transform = Transform(inverse.operands()[0].unbind().1);
    if offset.is_constant()
        && whole.is_constant()
        && inverse.operands()[0].is_constant()
        && transform.recall().is_none()
        && let Some(equations) = equations()
    {
        transform.remember(Arc::new(SecondMethod { equations, offset, factor: whole - offset }));
    }
}

fn narrower(one: Ball, other: Ball) -> Ball {
    if other.radius().sub(&one.radius(), BOUND_BITS).to_f64() < 0.0 { other } else { one }
}

/// The narrower of two balls that agree; and of two that do not, one that holds both.
pub(crate) fn reconciled(one: Ball, other: Ball) -> Ball {
    let gap = one.sub(&other, BITS);
    if gap.contains_zero() { narrower(one, other) } else { one.widen(&gap).real() }
}

impl SecondMethod {
    /// Whether the equations can be solved up to `time`, and give the digits there.
    pub fn reaches(&self, time: &Ball) -> bool {
        let is_sharp =
            |it: Ball| it.accuracy() >= COARSE_BITS || it.size_bound().to_f64() < NOTHING;
        self.equations.at(time, 0.0, Care::Coarse, BOUND_BITS).is_some_and(is_sharp)
    }

    /// The inverse at `time`, given what the series has `found`; and whether the equations had a say.
    pub fn confirm(
        &self,
        found: Result<Ball>,
        time: &Ball,
        bindings: &Bindings,
    ) -> Result<(Ball, bool)> {
        let found = match found {
            Err(error) if *error.cause() != Cause::Inaccurate => return Err(error),
            found => found,
        };
        let constants =
            Bindings { precision: BITS, ..*bindings }.numbers(&[self.offset, self.factor])?;
        let (offset, factor) = (&constants[0], &constants[1]);
        let first =
            found.iter().find(|it| it.is_finite()).map(|it| it.mul(factor, BITS).add(offset, BITS));
        let at = |guess: f64, care| self.equations.at(time, guess, care, BITS);
        let is_good = |it: &Ball| it.radius().to_f64() <= GOOD_ENOUGH * self.equations.size_of(it);
        let is_poor = |it: &Ball| it.radius().to_f64() > POOR * self.equations.size_of(it);
        let guess =
            first.clone().or_else(|| at(0.0, Care::Coarse).or_else(|| at(0.0, Care::Patient)));
        let second = guess.map(|it| it.to_f64()).and_then(|guess| {
            let coarse = at(guess, Care::Coarse);
            let wants_fine = coarse.is_some() && !first.as_ref().is_some_and(is_good);
            let fine = wants_fine.then(|| at(guess, Care::Fine)).flatten();
            let is_short = fine.is_none() && first.iter().chain(&coarse).all(is_poor);
            let patient = is_short.then(|| at(guess, Care::Patient)).flatten();
            [coarse, fine, patient].into_iter().flatten().reduce(reconciled)
        });
        let Some(second) = second else { return Ok((found?, false)) };
        Ok((first.into_iter().fold(second, reconciled).sub(offset, BITS).div(factor, BITS), true))
    }
}
