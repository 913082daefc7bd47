//! What the numerical methods need of a compiled formula.
//!
//! Integrals and inverse transforms stand in formulas, and hold formulas in turn. They know those
//! only through [`Compiled`], so that the tape depends on them and not they on the tape.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sojourn_flint::Ball;
use sojourn_source::{Cause, Error, Result};

use sojourn_algebra::{Expr, is_complex};

/// Two times that so many bits do not tell apart are taken to be the same.
pub(super) const TIE_BITS: u32 = 12_288;

/// Enough for a bound on an error, or to choose a method.
pub(crate) const BOUND_BITS: u32 = 64;

/// How one evaluation is to be done, and what it found out about itself.
pub(super) struct Effort {
    pub precision: u32,
    /// Transforms with no formula may be found in `f64`, which is a hundred times faster.
    pub rough: bool,
    limited: AtomicBool,
    estimated: AtomicBool,
}

impl Effort {
    pub fn new(precision: u32, rough: bool) -> Self {
        Self { precision, rough, limited: false.into(), estimated: false.into() }
    }

    /// Notes that an estimate was used which more precision would not improve.
    pub fn mark_limited(&self) {
        self.limited.store(true, Relaxed);
        self.mark_estimated();
    }

    /// Notes that more precision is not worth its time, once there are enough digits.
    pub fn mark_hurried(&self) {
        self.limited.store(true, Relaxed);
    }

    /// Notes that a radius is an estimate, and no proven bound.
    pub fn mark_estimated(&self) {
        self.estimated.store(true, Relaxed);
    }

    pub fn is_estimated(&self) -> bool {
        self.estimated.load(Relaxed)
    }

    pub fn is_limited(&self) -> bool {
        self.limited.load(Relaxed)
    }
}

/// Formulas that are ready to be evaluated together.
pub(super) trait Compiled: Send + Sync {
    /// The value of each formula.
    fn run(&self, inputs: &[Ball], effort: &Effort) -> Result<Vec<Ball>>;

    /// A rough count of the arithmetic operations in one run.
    fn cost(&self) -> usize;

    /// The value of the last formula.
    fn value(&self, inputs: &[Ball], effort: &Effort) -> Result<Ball> {
        Ok(self.run(inputs, effort)?.pop().unwrap_or_else(Ball::unknown))
    }
}

/// Compiles `formulas`, in which only the symbols `inputs` may be free.
pub(super) type Compile = fn(formulas: &[Expr], inputs: &[Expr]) -> Result<Box<dyn Compiled>>;

/// Symbols with their values, under which further formulas can be evaluated.
#[derive(Clone, Copy)]
pub(super) struct Bindings<'a> {
    pub compile: Compile,
    pub symbols: &'a [Expr],
    pub values: &'a [Ball],
    pub precision: u32,
}

impl Bindings<'_> {
    pub fn numbers(&self, formulas: &[Expr]) -> Result<Vec<Ball>> {
        (self.compile)(formulas, self.symbols)?
            .run(self.values, &Effort::new(self.precision, false))
    }

    pub fn number(&self, formula: Expr) -> Result<Ball> {
        Ok(self.numbers(&[formula])?.pop().unwrap_or_else(Ball::unknown))
    }

    /// The value of a difference that may cancel. It has no sign if it is zero as far as can be told.
    pub fn close_number(&self, difference: Expr) -> Result<Ball> {
        let value = self.number(difference)?;
        match value.sign() {
            Some(_) => Ok(value),
            None => Self { precision: TIE_BITS, ..*self }.number(difference),
        }
    }

    /// `formulas` as functions of `variable` alone.
    pub fn functions(&self, formulas: &[Expr], variable: Expr) -> Result<Functions> {
        Ok(Functions {
            compiled: (self.compile)(formulas, &[self.symbols, &[variable]].concat())?,
            fixed: self.values.to_vec(),
            precision: self.precision,
        })
    }
}

/// Functions of one variable, for evaluation at many points, and so a [rough](Effort::rough) one.
pub(super) struct Functions {
    compiled: Box<dyn Compiled>,
    fixed: Vec<Ball>,
    pub precision: u32,
}

impl Functions {
    pub fn all_at(&self, point: Ball) -> Result<Vec<Ball>> {
        let inputs = [&self.fixed[..], &[point]].concat();
        self.compiled.run(&inputs, &Effort::new(self.precision, true))
    }

    pub fn last_at(&self, point: Ball) -> Result<Ball> {
        Ok(self.all_at(point)?.pop().unwrap_or_else(Ball::unknown))
    }

    pub fn cost(&self) -> usize {
        self.compiled.cost()
    }
}

/// The refusal of a complex value as `what`.
pub(super) fn not_real(what: &str) -> Error {
    Cause::Undefined.error(format!("{what} is not a real number"))
}

/// Fails if one of `values`, each of which stands as `what`, is complex.
pub(super) fn require_real<'a>(
    values: impl IntoIterator<Item = &'a Ball>,
    what: &str,
) -> Result<()> {
    if values.into_iter().any(is_complex) { Err(not_real(what)) } else { Ok(()) }
}
