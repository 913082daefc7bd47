//! Numbers that other crates compute, at whatever precision is asked.

use sojourn_flint::Ball;
use sojourn_source::{Cause, Result};

use super::{Expr, Function};
use crate::Store;

/// A computed number.
#[derive(Clone, Debug)]
pub struct Enclosure {
    /// A ball around it.
    pub ball: Ball,
    /// Whether the radius is an estimate, and no proven bound.
    pub is_estimate: bool,
    /// Whether a narrower ball would take several times as long, and so should not be asked for lightly.
    pub is_hurried: bool,
}

impl Enclosure {
    /// A number that was computed with all the precision asked for.
    pub fn new(ball: Ball, is_estimate: bool) -> Self {
        Self { ball, is_estimate, is_hurried: false }
    }
}

type Oracle = Box<dyn Fn(&[Ball], u32) -> Result<Enclosure> + Send + Sync>;

#[derive(Default)]
struct Oracles(boxcar::Vec<Oracle>);

fn atom(oracle: Oracle, operands: &[Expr]) -> Expr {
    Expr::atom(Function::Oracle(Store::memo::<Oracles>().0.push(oracle)), operands)
}

impl Expr {
    /// A constant that `compute` encloses, to about as many bits as it is given. This lets a result
    /// that is too large for a formula take part in one.
    pub fn computed(compute: impl Fn(u32) -> Result<Enclosure> + Send + Sync + 'static) -> Expr {
        atom(Box::new(move |_, precision| compute(precision)), &[])
    }

    /// The same for a function at `point`. It has no formula, so it can be printed only if that is
    /// constant.
    pub fn computed_at(
        point: Expr,
        compute: impl Fn(&Ball, u32) -> Result<Enclosure> + Send + Sync + 'static,
    ) -> Expr {
        atom(Box::new(move |operands, precision| compute(&operands[0], precision)), &[point])
    }
}

/// The value of the [`Function::Oracle`] with this `index`, from those of its `operands`.
pub fn consult_oracle(index: usize, operands: &[Ball], precision: u32) -> Result<Enclosure> {
    let oracles = Store::memo::<Oracles>();
    let oracle = oracles.0.get(index).ok_or_else(|| Cause::Invalid.error("unknown constant"))?;
    oracle(operands, precision)
}
