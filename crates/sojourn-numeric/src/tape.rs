//! Expressions compiled for repeated evaluation.

use sojourn_algebra::Remembered;
use sojourn_algebra::{Expr, ExprMap, Function, Law, LawKind, post_order};
use sojourn_algebra::{elementary, is_elementary, ranked_root};
use sojourn_flint::Ball;
use sojourn_source::{Cause, Result};

use super::compiled::{Compiled, Effort, Findings, require_real};
use super::integral::Integral;
use super::inversion::Inversion;
use super::{quadrature, slope};

/// The error of a time is multiplied by the number of steps in it.
const OPERAND_SPARE_BITS: u32 = 128;
/// About the arithmetic operations that one quadrature takes as long as, and a method that has many.
const COST_OF_LAW: usize = 200;
const COST_OF_METHOD: usize = 100 * COST_OF_LAW;

enum Step {
    Input(usize),
    Elementary(Vec<usize>),
    /// An atom that evaluates its own parts, from the tape's inputs.
    Atom(Box<Atom>),
}

enum Atom {
    /// The function, the law's kind, and a tape of its parameters and then the argument.
    OfLaw(Function, LawKind, Tape),
    Integral(Integral),
    Inversion(Inversion),
    /// The rank, and a tape of the coefficients.
    Root(u32, Tape),
    /// The function, with its variable as the last input, and the point.
    Slope(Tape, Tape),
    /// Its index, and a tape of its operands.
    Oracle(usize, Tape),
    Alias(Tape),
}

/// An expression made ready to be evaluated at many points, from any number of threads.
///
/// ```
/// use sojourn_algebra::Expr;
/// use sojourn_numeric::Tape;
///
/// let x = Expr::symbol("x");
/// let tape = Tape::new(Expr::one() - (-x).exp(), &[x])?;
/// let tiny = Expr::from(10).powi(-30);
/// assert_eq!(tape.decimal(&[tiny], 5)?.to_string(), "1.0000e-30");
/// # Ok::<(), sojourn_source::Error>(())
/// ```
pub struct Tape {
    inputs: Vec<Expr>,
    steps: Vec<(Expr, Step)>,
    outputs: Vec<usize>,
}

impl Atom {
    fn new(expr: Expr, inputs: &[Expr]) -> Result<Self> {
        let needs = |what: &str, unknown: Expr| {
            Cause::NeedsValue(vec![unknown.to_string()])
                .error(format!("a number needs {what} for `{unknown}`"))
                .help("give it with `--set`")
        };
        let node = expr.node();
        let Some((function, operands)) = node.as_call() else {
            return Err(needs("a value", expr));
        };
        Ok(match (function, operands) {
            (
                Function::Transform(_)
                | Function::Moment(_)
                | Function::Cdf
                | Function::Survival
                | Function::Density,
                [law, rest @ ..],
            ) => {
                let law = Law(*law);
                let of_part = |part: Law| Expr::call(function, &[&[part.as_expr()], rest].concat());
                match law.kind() {
                    LawKind::General | LawKind::Opaque => {
                        return Err(needs("a law", law.as_expr()));
                    }
                    LawKind::Mixture => {
                        let parts = law
                            .components()
                            .into_iter()
                            .map(|(weight, part)| weight * of_part(part));
                        Atom::Alias(Tape::new(parts.sum(), inputs)?)
                    }
                    kind => Atom::OfLaw(
                        function,
                        kind,
                        Tape::of_all(&[&law.parameters(), rest].concat(), inputs)?,
                    ),
                }
            }
            (Function::Integral, _) => Atom::Integral(Integral::new(operands, inputs, compile)?),
            (Function::Inverse, &[transform, time]) => {
                Atom::Inversion(Inversion::new(transform.unbind().1, time, inputs, compile)?)
            }
            (Function::Root(rank), &[bound]) => {
                let coefficients = bound
                    .unbind()
                    .1
                    .coefficients_in_s()
                    .filter(|all| all.len() > rank as usize + 1);
                let coefficients = coefficients.ok_or_else(|| {
                    Cause::Invalid.error("`root` needs a polynomial in s that has such a root")
                })?;
                Atom::Root(rank, Tape::of_all(&coefficients, inputs)?)
            }
            (Function::Slope, &[bound, point]) => {
                let (variable, body) = bound.unbind();
                Atom::Slope(
                    Tape::new(body, &[inputs, &[variable]].concat())?,
                    Tape::new(point, inputs)?,
                )
            }
            (Function::Oracle(index), _) => Atom::Oracle(index, Tape::of_all(operands, inputs)?),
            _ => {
                return Err(Cause::Undefined.error(
                    "the value is undefined: it divides by zero, or a moment or integral in it is infinite",
                ));
            }
        })
    }

    fn evaluate(&self, inputs: &[Ball], effort: &Effort) -> Result<Ball> {
        match self {
            Atom::OfLaw(function, kind, arguments) => {
                quadrature::of_law(*function, *kind, &arguments.run(inputs, effort)?, effort)
            }
            Atom::Integral(integral) => integral.evaluate(inputs, effort),
            Atom::Inversion(inversion) => inversion.evaluate(inputs, effort),
            Atom::Root(rank, coefficients) => {
                Ok(ranked_root(&coefficients.run(inputs, effort)?, *rank, effort.precision))
            }
            Atom::Slope(function, point) => {
                slope::evaluate(function, inputs, &point.value(inputs, effort)?, effort)
            }
            Atom::Oracle(index, operands) => {
                let finer = Effort::new(effort.precision + OPERAND_SPARE_BITS, effort.rough);
                let operands = operands.run(inputs, &finer)?;
                require_real(&operands, "a time")?;
                let value = sojourn_algebra::consult_oracle(*index, &operands, effort.precision)?;
                let is_estimated = value.is_estimate || finer.findings().is_estimated;
                effort.note(Findings {
                    is_estimated,
                    is_final: value.is_hurried,
                    may_sharpen: false,
                });
                Ok(value.ball)
            }
            Atom::Alias(tape) => tape.value(inputs, effort),
        }
    }

    /// The value of an atom in which nothing is free. These are slow and recur, so they are kept,
    /// under their precision so that a result does not depend on what was computed before it.
    fn constant(&self, expr: Expr, inputs: &[Ball], effort: &Effort) -> Result<Ball> {
        let mut own = match self {
            Atom::Integral(_) => Effort::new(128, false),
            _ => Effort::new(effort.precision, effort.rough),
        };
        own.is_thorough = effort.is_thorough && matches!(self, Atom::Inversion(_));
        let key = ConstantAtom(expr, own.precision, [own.rough, own.is_thorough]);
        let (value, findings) = match key.recall() {
            Some(entry) => entry,
            None => {
                let entry = (self.evaluate(inputs, &own)?, own.findings());
                key.remember(entry.clone());
                entry
            }
        };
        effort.note(findings);
        Ok(value)
    }
}

impl Tape {
    /// Compiles `expr`, in which only the symbols `inputs` may be free.
    pub fn new(expr: Expr, inputs: &[Expr]) -> Result<Self> {
        Self::of_all(&[expr], inputs)
    }

    pub(super) fn of_all(exprs: &[Expr], inputs: &[Expr]) -> Result<Self> {
        let mut places = ExprMap::default();
        let mut steps = Vec::new();
        for part in post_order(exprs, is_elementary) {
            // The last, since a variable that is bound again hides the outer one.
            let step = match inputs.iter().rposition(|&input| input == part) {
                Some(index) => Step::Input(index),
                None if is_elementary(part) => Step::Elementary(
                    part.node().operands().map(|operand| places[&operand]).collect(),
                ),
                None => {
                    Step::Atom(Box::new(sojourn_algebra::with_stack(|| Atom::new(part, inputs))?))
                }
            };
            places.insert(part, steps.len());
            steps.push((part, step));
        }
        Ok(Self {
            inputs: inputs.to_vec(),
            steps,
            outputs: exprs.iter().map(|expr| places[expr]).collect(),
        })
    }

    /// The expression of the first output.
    pub(super) fn expr(&self) -> Expr {
        self.steps[self.outputs[0]].0
    }

    /// Whether the value may depend on which of two nearly equal times is the earlier.
    pub(super) fn compares_times(&self) -> bool {
        self.steps.iter().any(|(_, step)| {
            matches!(step, Step::Atom(atom) if matches!(**atom, Atom::Integral(_) | Atom::Inversion(_)))
        })
    }

    /// A ball around the value at `inputs`, worked out with `precision` bits.
    pub fn evaluate(&self, inputs: &[Ball], precision: u32) -> Result<Ball> {
        self.value(inputs, &Effort::new(precision, false))
    }
}

impl Compiled for Tape {
    fn cost(&self) -> usize {
        let of_step = |step: &Step| match step {
            Step::Input(_) => 0,
            Step::Elementary(operands) => operands.len(),
            Step::Atom(atom) => match **atom {
                Atom::OfLaw(..) | Atom::Alias(_) | Atom::Root(..) => COST_OF_LAW,
                Atom::Integral(ref integral) if integral.is_laplace() => 2 * COST_OF_LAW,
                _ => COST_OF_METHOD,
            },
        };
        self.steps.iter().map(|(_, step)| of_step(step)).sum()
    }

    fn run(&self, inputs: &[Ball], effort: &Effort) -> Result<Vec<Ball>> {
        if inputs.len() != self.inputs.len() {
            return Err(Cause::Invalid.error(format!(
                "{} values for {} inputs",
                inputs.len(),
                self.inputs.len()
            )));
        }
        let mut values: Vec<Ball> = Vec::with_capacity(self.steps.len());
        let mut precision = effort.precision;
        for (expr, step) in &self.steps {
            sojourn_source::progress::checkpoint();
            let value = match step {
                Step::Input(index) => inputs[*index].clone(),
                Step::Elementary(operands) => {
                    let operands: Vec<&Ball> =
                        operands.iter().map(|&place| &values[place]).collect();
                    if matches!(expr.function(), Some(Function::Min | Function::Max)) {
                        require_real(
                            operands.iter().copied(),
                            "an argument of `min`, `max` or `abs`",
                        )?;
                    }
                    elementary(*expr, &operands, precision)
                }
                Step::Atom(atom) if expr.is_constant() => atom.constant(*expr, inputs, effort)?,
                Step::Atom(atom) => atom.evaluate(inputs, effort)?,
            };
            // An inverse may be 1 less a tiny probability, which a difference is about to bring out.
            if expr.function() == Some(Function::Inverse) && effort.findings().is_estimated {
                let held = value.accuracy().clamp(0, -i64::from(f64::MIN_EXP)) as u32;
                precision = precision.max(held + f64::MANTISSA_DIGITS);
            }
            values.push(value);
        }
        Ok(self.outputs.iter().map(|&place| values[place].clone()).collect())
    }
}

pub(super) fn compile(formulas: &[Expr], inputs: &[Expr]) -> Result<Box<dyn Compiled>> {
    Ok(Box::new(Tape::of_all(formulas, inputs)?))
}

impl Tape {
    /// A ball around each of these constants, worked out with `precision` bits.
    pub fn balls(constants: &[Expr], precision: u32) -> Result<Vec<Ball>> {
        Ok(Self::enclosures(constants, precision)?.0)
    }

    /// The same, and whether any of their radii is an estimate.
    pub(crate) fn enclosures(constants: &[Expr], precision: u32) -> Result<(Vec<Ball>, bool)> {
        let effort = Effort::new(precision, false);
        Ok((Tape::of_all(constants, &[])?.run(&[], &effort)?, effort.findings().is_estimated))
    }
}

/// An atom in which nothing is free, with the precision of its value, and whether that is rough and thorough.
#[derive(PartialEq, Eq, Hash)]
struct ConstantAtom(Expr, u32, [bool; 2]);

impl Remembered for ConstantAtom {
    type Answer = (Ball, Findings);
}
