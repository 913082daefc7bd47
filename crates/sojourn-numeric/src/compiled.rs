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

/// What an evaluation found out about its own result.
#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    /// A radius is an estimate, and no proven bound.
    pub is_estimated: bool,
    /// More precision would not help, or would not be worth its time once there are enough digits.
    pub is_final: bool,
    /// A [thorough](Effort::is_thorough) evaluation may give more digits.
    pub may_sharpen: bool,
}

/// How one evaluation is to be done, and its [`Findings`] so far.
pub(super) struct Effort {
    pub precision: u32,
    /// Transforms with no formula may be found in `f64`, which is a hundred times faster.
    pub rough: bool,
    /// An inversion takes a longer series too, where that has more digits.
    pub is_thorough: bool,
    is_estimated: AtomicBool,
    is_final: AtomicBool,
    may_sharpen: AtomicBool,
}

impl Effort {
    pub fn new(precision: u32, rough: bool) -> Self {
        let (is_estimated, is_final, may_sharpen) = Default::default();
        Self { precision, rough, is_thorough: false, is_estimated, is_final, may_sharpen }
    }

    /// Adds the findings of a part of the evaluation.
    pub fn note(&self, findings: Findings) {
        self.is_estimated.fetch_or(findings.is_estimated, Relaxed);
        self.is_final.fetch_or(findings.is_final, Relaxed);
        self.may_sharpen.fetch_or(findings.may_sharpen, Relaxed);
    }

    /// Notes an estimate that more precision would not improve.
    pub fn mark_limited(&self) {
        self.note(Findings { is_estimated: true, is_final: true, may_sharpen: false });
    }

    /// Notes one that it may improve.
    pub fn mark_estimated(&self) {
        self.note(Findings { is_estimated: true, ..Findings::default() });
    }

    pub fn findings(&self) -> Findings {
        Findings {
            is_estimated: self.is_estimated.load(Relaxed),
            is_final: self.is_final.load(Relaxed),
            may_sharpen: self.may_sharpen.load(Relaxed),
        }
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
