//! Integrals over several laws, in `f64` on an adaptive grid.
//!
//! An inversion asks for a Laplace integral at hundreds of values of `s` with one real part. Its
//! integrand is found once, at that real part, and each value is a Fourier integral of it.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use sojourn_algebra::is_elementary;
use sojourn_algebra::{Expr, ExprMap, FREE_TIME, Function, Law, LawKind, post_order};
use sojourn_flint::Ball;
use sojourn_law::TAIL_DEPTH;
use sojourn_source::{Cause, Result};

use super::adaptive::{Outcome, Work};
use super::compiled::{Bindings, Compile, Compiled, Effort, require_real};
use super::corners::Corners;
use super::distribution::Distribution;
use super::features;
use super::fourier::Sampler;
use super::integrand::{Integrand, out_of_range, unsupported};
use super::inversion::Staircase;
use super::stairs::Stairs;

/// Frequencies, over the real part of `s`, that stand for those of an inversion.
const FREQUENCIES: [f64; 5] = [0.0, 3.0, 11.0, 37.0, 71.0];

/// The rounding of the rule itself, relative to the integral of the integrand's size.
const RULE_ROUNDING: f64 = 4e-15;
/// How much an integrand is taken to magnify the relative error of a constant.
const SENSITIVITY: f64 = 64.0;
/// A law whose values have this relative error is so narrow that the nodes may miss it whole.
const TOO_NARROW: f64 = 0.05;
/// An integral this small may have underflowed.
const UNDERFLOW: f64 = 1e-290;

/// An integral made ready for evaluation.
pub(super) struct Integral {
    /// The functions of time, each after its operands. The last is the integral up to each time.
    steps: Vec<Expr>,
    /// What does not depend on time, and its tape.
    constants: Vec<Expr>,
    tape: Box<dyn Compiled>,
    symbols: Vec<Expr>,
    compile: Compile,
    laws: Vec<Law>,
    transforms: Vec<(Expr, Box<dyn Compiled>)>,
    /// Those that are staircases, and are taken at the time itself.
    staircases: Vec<(Expr, Staircase)>,
    upper: Expr,
    /// Which input is `s`, if this is a Laplace integral in it.
    laplace: Option<usize>,
    /// The last integrand of such an integral, under the real parts of the inputs.
    latest: Mutex<Option<(Vec<f64>, Arc<Outcome>)>>,
}

/// Whether the integral of `operands` has `s` only in a factor exp(−s·t) of its integrand.
fn is_laplace(operands: &[Expr]) -> bool {
    let s = Expr::s();
    let slope = |(base, exponent): (Expr, i64)| match base.node().as_call() {
        _ if !base.depends_on(s) => Some(Expr::zero()),
        Some((Function::Exp, &[argument])) => Some(argument.derivative(s) * exponent.into()),
        _ => None,
    };
    let slope: Option<Expr> = operands[0].unbind().1.factors().into_iter().map(slope).sum();
    slope.is_some_and(|slope| (slope + Expr::time()).normal().is_zero())
        && !operands[1..].iter().any(|operand| operand.depends_on(s))
}

fn in_time(expr: Expr) -> bool {
    expr.free() & FREE_TIME != 0
}

impl Integral {
    pub fn new(operands: &[Expr], inputs: &[Expr], compile: Compile) -> Result<Self> {
        let (time, upper) = (Expr::time(), operands[1]);
        let running =
            Expr::atom(Function::Integral, &[&[operands[0], time], &operands[2..]].concat());
        let is_integrand =
            |part: Expr| part.function() == Some(Function::Bind) && part.unbind().0 == time;
        let (mut steps, mut constants, mut laws, mut transforms) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for part in post_order(&[running], |part| in_time(part) || is_integrand(part)) {
            match part.node().as_call() {
                Some((Function::Bind, &[variable, body])) if variable != time => {
                    transforms.push((part, compile(&[body], &[inputs, &[variable]].concat())?));
                }
                Some((Function::Bind, _)) => {}
                Some((Function::Law(LawKind::General | LawKind::Opaque, _), _)) => {
                    return Err(Cause::NeedsValue(vec![part.to_string()])
                        .error(format!("a number needs a law for `{part}`"))
                        .help("give it with `--set`"));
                }
                Some((Function::Law(..), parameters)) if !in_time(part) => {
                    constants.extend(parameters);
                    laws.push(Law(part));
                }
                _ if !in_time(part) => constants.push(part),
                Some((Function::Integral, &[_, limit, ..])) if limit == time => steps.push(part),
                Some((
                    Function::Cdf | Function::Survival | Function::Density | Function::Inverse,
                    _,
                )) => steps.push(part),
                _ if part == time || is_elementary(part) => steps.push(part),
                _ => return Err(unsupported()),
            }
        }
        constants.extend((!upper.is_infinite()).then_some(upper));
        let is_at_time = |bound: Expr| {
            let mut uses =
                steps.iter().map(|it| it.operands()).filter(|it| it.first() == Some(&bound));
            uses.all(|operands| operands.get(1) == Some(&time))
        };
        let staircases = (transforms.iter().map(|it| it.0).filter(|&bound| is_at_time(bound)))
            .filter_map(|bound| Some((bound, Staircase::of(bound.unbind().1)?)))
            .collect();
        Ok(Self {
            staircases,
            tape: compile(&constants, inputs)?,
            symbols: inputs.to_vec(),
            compile,
            steps,
            constants,
            laws,
            transforms,
            upper,
            laplace: inputs
                .iter()
                .rposition(|&input| input == Expr::s())
                .filter(|_| is_laplace(operands)),
            latest: Mutex::default(),
        })
    }

    /// Whether many values at one real part of `s` cost little more than one.
    pub fn is_laplace(&self) -> bool {
        self.laplace.is_some()
    }

    pub fn evaluate(&self, inputs: &[Ball], effort: &Effort) -> Result<Ball> {
        effort.mark_limited();
        let is_alone_complex =
            |&s: &usize| inputs.iter().enumerate().all(|(at, input)| at == s || input.is_real());
        let (value, error) = match self.laplace.filter(|_| effort.rough).filter(is_alone_complex) {
            Some(s) => self.damped(inputs, s, effort)?.at(inputs[s].imaginary_f64()),
            None => self.integrate(inputs, effort, vec![0.0])?.at(0.0),
        };
        if !value.is_finite() || !error.is_finite() {
            return Ok(Ball::unknown());
        }
        Ok(Ball::from_f64(value.re, value.im).widen(&Ball::from_f64(error, 0.0)))
    }

    /// The integrand at the real part of the input numbered `s`.
    fn damped(&self, inputs: &[Ball], s: usize, effort: &Effort) -> Result<Arc<Outcome>> {
        // The lock is not held during the work, in which a thread may take up another term.
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let key: Vec<f64> = inputs.iter().map(Ball::to_f64).collect();
        if let Some((_, known)) = latest().as_ref().filter(|known| known.0 == key) {
            return Ok(Arc::clone(known));
        }
        let mut inputs = inputs.to_vec();
        inputs[s] = Ball::from_f64(key[s], 0.0);
        let frequencies = FREQUENCIES.map(|ratio| ratio * key[s]).to_vec();
        let outcome = Arc::new(self.integrate(&inputs, effort, frequencies)?);
        *latest() = Some((key, Arc::clone(&outcome)));
        Ok(outcome)
    }

    /// The `balls` of the constants in `f64`.
    fn constants_from(&self, balls: &[Ball]) -> Result<ExprMap<Complex64>> {
        let is_time_or_parameter = |constant: &Expr| {
            *constant == self.upper
                || self.laws.iter().any(|law| law.parameters().contains(constant))
        };
        let mut constants = ExprMap::default();
        for (constant, ball) in self.constants.iter().zip(balls) {
            let value = Complex64::new(ball.to_f64(), ball.imaginary_f64());
            if is_time_or_parameter(constant) {
                require_real([ball], "a limit of an integral or a parameter of a law")?;
            }
            if ball.is_finite() && !ball.contains_zero() && !value.l1_norm().is_normal() {
                return Err(out_of_range());
            }
            constants.insert(*constant, value);
        }
        Ok(constants)
    }

    fn corners(&self, constants: &ExprMap<Complex64>, bindings: &Bindings) -> Result<Corners> {
        let bounded = self.laws.iter().filter(|law| law.kind().is_bounded());
        let times = bounded.flat_map(|law| law.parameters()).chain([self.upper]);
        Corners::new(times.filter_map(|time| Some((time, constants.get(&time)?.re))), bindings)
    }

    fn integrate(
        &self,
        values: &[Ball],
        effort: &Effort,
        frequencies: Vec<f64>,
    ) -> Result<Outcome> {
        let balls = self.tape.run(values, effort)?;
        let constants = self.constants_from(&balls)?;
        let (compile, symbols) = (self.compile, &self.symbols[..]);
        let bindings = Bindings { compile, symbols, values, precision: effort.precision };
        let corners = self.corners(&constants, &bindings)?;
        let upper = corners.times.get(&self.upper).copied().unwrap_or(f64::INFINITY);
        if upper == 0.0 {
            return Ok(Outcome::default());
        } else if upper < 0.0 {
            return Err(Cause::Invalid.error("an integral has a negative limit"));
        }
        let distribution = |law: &Law| {
            let value =
                |x: &Expr| if law.kind().is_bounded() { corners.times[x] } else { constants[x].re };
            let parameter = |index: usize| law.parameters().get(index).map_or(0.0, value);
            (law.as_expr(), Distribution { kind: law.kind(), parameters: [0, 1].map(parameter) })
        };
        let laws: ExprMap<Distribution> = self.laws.iter().map(distribution).collect();
        let law_error: f64 = laws.values().map(|law| law.error()).sum();
        if law_error > TOO_NARROW {
            return Err(Cause::Inaccurate
                .error("a law in an integral is too narrow to be integrated numerically")
                .help("`deterministic` gives a fixed time"));
        }
        let bits = balls.iter().map(Ball::accuracy).min().unwrap_or(53).clamp(0, 60);
        let constant_error = 0.5f64.powi(bits as i32);
        let time_error = corners.error + constant_error;
        let marks = features::marks(&self.steps, &laws, upper, &bindings)?;
        let samplers = self.samplers(bindings, &laws, upper);
        let (steps, stairs) = (&self.steps, ExprMap::default());
        let integrand = Integrand { steps, constants, laws, samplers, stairs, time_error };
        let mut work = Work { integrand, marks, upper, frequencies };
        self.tabulate_stairs(&mut work, &bindings)?;
        let mut outcome = work.integrate()?;
        if outcome.mass == 0.0 {
            let corners: Vec<Expr> = corners.times.into_keys().collect();
            if features::leave_a_sliver(&self.steps, &work.integrand.laws, &corners, &bindings)?
                || self.step_leaves_a_sliver(&corners, &bindings)?
            {
                return Err(Cause::Inaccurate
                    .error("two corners of an integrand are too close to integrate between them"));
            }
        }

        // A small integral comes from the laws' tails, whose values are less accurate.
        let depth = -outcome.mass.clamp(UNDERFLOW, 1.0).ln();
        let rounding =
            law_error * (1.0 + depth / TAIL_DEPTH) + SENSITIVITY * constant_error + RULE_ROUNDING;
        outcome.error += rounding * outcome.mass + UNDERFLOW;
        Ok(outcome)
    }

    /// Replaces the sampler of each staircase by its heights, as far as a law leaves it any weight.
    fn tabulate_stairs(&self, work: &mut Work, bindings: &Bindings) -> Result<()> {
        for (bound, staircase) in &self.staircases {
            if let Some(stairs) = Stairs::new(staircase, work.horizon(work.upper), bindings)? {
                work.marks.extend(stairs.jumps());
                work.integrand.samplers.remove(bound);
                work.integrand.stairs.insert(*bound, stairs);
            }
        }
        Ok(())
    }

    /// Whether a step of a staircase is too close to one of the `corners` for a node to lie between.
    fn step_leaves_a_sliver(&self, corners: &[Expr], bindings: &Bindings) -> Result<bool> {
        const CLOSE: f64 = 1e-12;
        for ((_, staircase), &corner) in itertools::iproduct!(&self.staircases, corners) {
            let count = corner / staircase.tread;
            let rough = bindings.number(count)?.to_f64();
            if count.as_integer().is_none() && (rough - rough.round()).abs() < CLOSE * rough {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn samplers<'a>(
        &'a self,
        bindings: Bindings<'a>,
        laws: &ExprMap<Distribution>,
        upper: f64,
    ) -> ExprMap<Sampler<'a>> {
        // A finite limit cuts the integrand off as a fixed time does.
        let limit = Distribution { kind: LawKind::Deterministic, parameters: [upper, 0.0] };
        let weights: Vec<_> =
            laws.values().copied().chain(upper.is_finite().then_some(limit)).collect();
        let sampler = |(bound, compiled): &'a (Expr, Box<dyn Compiled>)| {
            (*bound, Sampler::new(bound.unbind().1, &**compiled, bindings, weights.clone()))
        };
        self.transforms.iter().map(sampler).collect()
    }
}
