//! The values of an integrand at all the nodes of a grid.
//!
//! Nested integrals share the grid with the outer one, so nesting costs no more than a product.

use num_complex::Complex64;
use sojourn_algebra::{Expr, ExprMap, Function, Node};
use sojourn_flint::Rational;
use sojourn_source::{Cause, Error, Result};

use super::compiled::not_real;
use super::distribution::Distribution;
use super::fourier::{Sample, Sampler};
use super::grid::{Grid, Panel};
use super::scaled::Scaled;
use super::spectrum::POINTS;
use super::stairs::Stairs;
use super::unseen;

/// A probability or density below this is about to underflow. If such values matter, so may those that
/// have underflowed.
const NEARLY_LOST: f64 = 1e-250;
/// What has underflowed is taken to matter at most this many times as much as those.
const LOST_SHARE: f64 = 100.0;
/// Where more of a law than this is out of the grid's reach, so may the changes of other laws be.
const MUCH_UNSEEN: f64 = 1e-10;
/// An imaginary part up to this share of a value may come from rounding.
const NEARLY_REAL: f64 = 1e-12;

/// A deliberate error in the values, whose effect on the integral shows that of the real one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nudge {
    None,
    /// Each sum moves by what rounding may cost it, and so does what is about to underflow.
    /// Each integrand moves by what is [`unseen`].
    Rounding,
    /// Inverse transforms move by their [noise](Sample::noise),
    Noise,
    /// or by their [ripple](Sample::ripple).
    Ripple,
}

impl Nudge {
    /// [`Nudge::Rounding`] is this many times too large, so that it is not itself rounded away.
    pub const MAGNIFICATION: f64 = 64.0;

    fn of_law(self, value: f64) -> Scaled {
        let is_nudged = self == Nudge::Rounding && value < NEARLY_LOST;
        (if is_nudged { value * LOST_SHARE * Self::MAGNIFICATION } else { value }).into()
    }

    fn of_sum(self, terms: impl Iterator<Item = Scaled> + Clone) -> Scaled {
        let sum = terms.clone().sum();
        if self != Nudge::Rounding {
            return sum;
        }
        let rounding = Scaled::from(Self::MAGNIFICATION * f64::EPSILON / 2.0);
        sum + terms.map(Scaled::size).sum::<Scaled>() * rounding
    }

    fn of_sample(self, Sample { value, noise, ripple }: Sample) -> Scaled {
        Scaled::from(match self {
            Nudge::Noise => value + noise,
            Nudge::Ripple => value + ripple,
            _ => value,
        })
    }
}

pub(super) struct Integrand<'a> {
    /// The functions of time, each after its operands. The last is the outermost integral.
    pub steps: &'a [Expr],
    pub constants: ExprMap<Complex64>,
    pub laws: ExprMap<Distribution>,
    /// The inverse transforms, each under its bound transform.
    pub samplers: ExprMap<Sampler<'a>>,
    /// Those of them that are staircases, and need no sampler.
    pub stairs: ExprMap<Stairs>,
    /// The relative error of a time.
    pub time_error: f64,
}

/// What one evaluation on a grid gives.
pub(super) struct Pass {
    /// The panels of each integrand, the outermost last.
    integrands: Vec<Vec<Panel>>,
    /// The outermost integrand at the nodes.
    pub values: Vec<Scaled>,
}

impl Pass {
    pub fn outer(&self) -> &[Panel] {
        self.integrands.last().map_or(&[], Vec::as_slice)
    }

    pub fn inner(&self) -> &[Vec<Panel>] {
        self.integrands.split_last().map_or(&[], |(_, inner)| inner)
    }

    /// The integral of the outermost integrand's size.
    pub fn mass(&self) -> Scaled {
        self.outer().iter().map(|panel| panel.mass).sum()
    }
}

/// Each function of time that is known so far, at every node.
type Values = ExprMap<Vec<Scaled>>;

/// The weight of each law that the grid misses, by panel.
type Lost = ExprMap<Vec<f64>>;

pub(super) fn unsupported() -> Error {
    Cause::Unsupported.error("this integrand cannot be evaluated")
        .help("the variable may stand in arithmetic, in `exp`, `log`, `min`, `max`, `cdf`, `survival`, `convolution` and `inverse`, and alone as the upper limit of an inner integral")
}

pub(super) fn out_of_range() -> Error {
    Cause::Inaccurate.error("a number in an integral is beyond the range of 1e-308 to 1e308")
}

/// `values`, if they are all real.
fn real(values: &[Scaled]) -> Result<&[Scaled]> {
    let is_complex = |value: &Scaled| {
        let value = value.in_units(value.shift());
        value.im.abs() > NEARLY_REAL * value.re.abs()
    };
    match values.iter().any(is_complex) {
        true => Err(not_real("in an integral, a time or an argument of `min`, `max` or `abs`")),
        false => Ok(values),
    }
}

fn sum(
    terms: &[(Expr, Rational)],
    values: &Values,
    nodes: usize,
    nudge: Nudge,
) -> Result<Vec<Scaled>> {
    let weighted = |(term, weight): &(Expr, Rational)| match weight.to_f64() {
        weight if weight.is_normal() => Ok((&values[term], Scaled::from(weight))),
        _ => Err(out_of_range()),
    };
    let terms = terms.iter().map(weighted).collect::<Result<Vec<_>>>()?;
    let at = |at: usize| nudge.of_sum(terms.iter().map(|(term, weight)| term[at] * *weight));
    Ok((0..nodes).map(at).collect())
}

fn product(factors: &[(Expr, i64)], values: &Values, nodes: usize) -> Vec<Scaled> {
    let mut product = vec![Scaled::from(1.0); nodes];
    for (base, exponent) in factors {
        product.iter_mut().zip(&values[base]).for_each(|(x, base)| *x = *x * base.powi(*exponent));
    }
    product
}

impl Integrand<'_> {
    /// Evaluates every step on the grid.
    pub fn pass(&mut self, grid: &Grid, nudge: Nudge) -> Result<Pass> {
        let times = grid.times();
        let constant =
            |(&expr, &value): (&Expr, &Complex64)| (expr, vec![value.into(); times.len()]);
        let mut values: Values = self.constants.iter().map(constant).collect();
        let mut integrands = Vec::new();
        let laws = self.laws.iter().filter(|_| nudge == Nudge::Rounding);
        let lost: Lost = laws.map(|(&name, &law)| (name, unseen::of_law(grid, law))).collect();
        for &step in self.steps {
            sojourn_source::progress::checkpoint();
            let result = match &*step.node() {
                Node::Number(_) | Node::Symbol(_) => times.iter().map(|&t| t.into()).collect(),
                Node::Sum(terms) => sum(terms, &values, times.len(), nudge)?,
                Node::Product(factors) => product(factors, &values, times.len()),
                Node::Call(Function::Integral, operands) => {
                    let body = &values[&operands[0].unbind().1];
                    let mut integrand = body.clone();
                    if let Some(law) = operands.get(2).map(|law| self.laws[law]) {
                        let nodes = integrand.iter_mut().zip(&times);
                        nodes.for_each(|(x, &time)| *x = *x * nudge.of_law(law.density(time)));
                    }
                    if nudge == Nudge::Rounding {
                        let lost = operands.get(2).map_or(&[][..], |law| &lost[law]);
                        self.add_unseen(grid, &mut integrand, body, lost)?;
                    }
                    integrands.push(grid.measure(&integrand));
                    let is_outermost = Some(&step) == self.steps.last();
                    if is_outermost { integrand } else { grid.accumulate(&integrand) }
                }
                Node::Call(function, operands) => {
                    let mut result = self.call(*function, operands, &values, nudge)?;
                    if let Some(own) = operands.first().and_then(|law| lost.get(law)) {
                        self.add_unseen_change(&mut result, own, &lost);
                    }
                    result
                }
            };
            values.insert(step, result);
        }
        let outermost = self.steps.last().and_then(|step| values.remove(step));
        Ok(Pass { integrands, values: outermost.unwrap_or_default() })
    }

    /// Nudges an `integrand`, which is `body` times the density of a law that has `lost` weight.
    fn add_unseen(
        &self,
        grid: &Grid,
        integrand: &mut [Scaled],
        body: &[Scaled],
        lost: &[f64],
    ) -> Result<()> {
        let mut masses = unseen::of_rounded_times(grid, integrand, self.time_error);
        masses[0] = masses[0] + unseen::before_first_node(&grid.times(), integrand)?;
        for (panel, &weight) in lost.iter().enumerate() {
            let nearest = if panel == 0 { 0 } else { body.len() - 1 };
            masses[panel] = masses[panel] + body[nearest].size() * weight.into();
        }
        let panels = integrand.chunks_exact_mut(POINTS).zip(grid.0.windows(2));
        for ((values, ends), mass) in panels.zip(masses) {
            let width = Scaled::from(ends[1] - ends[0]);
            let height = mass * width.powi(-1) * Nudge::MAGNIFICATION.into();
            values.iter_mut().for_each(|value| *value = *value + height);
        }
        Ok(())
    }

    /// Where one law has weight out of reach, the `probabilities` of another that has some too,
    /// its `own`, are not those at the nodes.
    fn add_unseen_change(&self, probabilities: &mut [Scaled], own: &[f64], lost: &Lost) {
        let integrals = self.steps.iter().filter(|x| x.function() == Some(Function::Integral));
        let measures: Vec<Expr> = integrals.filter_map(|x| x.operands().get(2).copied()).collect();
        for (panel, values) in probabilities.chunks_exact_mut(POINTS).enumerate() {
            if own[panel] > 0.0 && measures.iter().any(|law| lost[law][panel] > MUCH_UNSEEN) {
                values.iter_mut().for_each(|value| *value = *value + own[panel].into());
            }
        }
    }

    fn call(
        &mut self,
        function: Function,
        operands: &[Expr],
        values: &Values,
        nudge: Nudge,
    ) -> Result<Vec<Scaled>> {
        let times = |x: &Expr| Ok::<_, Error>(real(&values[x])?.iter().map(|x| x.complex().re));
        Ok(match (function, operands) {
            (Function::Exp, [x]) => {
                // An exponent that falls out of all range, as a Gompertz law's does, has left nothing.
                let next = |is_gone: &mut bool, x: &Scaled| {
                    let value =
                        if *is_gone && x.complex().is_nan() { Scaled::ZERO } else { x.exp() };
                    *is_gone = value.is_zero();
                    Some(value)
                };
                values[x].iter().scan(false, next).collect()
            }
            (Function::Log, [x]) => values[x].iter().map(|x| x.ln()).collect(),
            (Function::Power, [x, y]) => {
                values[x].iter().zip(&values[y]).map(|(x, y)| x.pow(*y)).collect()
            }
            (Function::Min | Function::Max, [x, y]) => {
                let pick = |(&x, &y): (&Scaled, &Scaled)| match x.lead_over(y) {
                    lead if lead.is_nan() => lead.into(),
                    lead if (lead > 0.0) == (function == Function::Max) => x,
                    _ => y,
                };
                real(&values[x])?.iter().zip(real(&values[y])?).map(pick).collect()
            }
            (Function::If(_), [switch, below, above]) => {
                let pick = |(at, switch): (usize, &Scaled)| match switch.lead_over(Scaled::ZERO) {
                    lead if lead < 0.0 => values[below][at],
                    lead if lead > 0.0 => values[above][at],
                    _ => f64::NAN.into(),
                };
                real(&values[switch])?.iter().enumerate().map(pick).collect()
            }
            (Function::Cdf | Function::Survival, [law, x]) => {
                let (law, tail) = (self.laws[law], super::quadrature::tail_of(function));
                times(x)?.map(|time| nudge.of_law(law.probability(time, tail))).collect()
            }
            (Function::Density, [law, x]) => {
                let density =
                    |time: f64| if time > 0.0 { self.laws[law].density(time) } else { 0.0 };
                times(x)?.map(|time| nudge.of_law(density(time))).collect()
            }
            (Function::Inverse, [bound, x]) if self.stairs.contains_key(bound) => {
                times(x)?.map(|time| self.stairs[bound].at(time).into()).collect()
            }
            (Function::Inverse, [bound, x]) => {
                let sampler = self.samplers.get_mut(bound).ok_or_else(unsupported)?;
                times(x)?
                    .map(|time| Ok(nudge.of_sample(sampler.at(time)?)))
                    .collect::<Result<_>>()?
            }
            (Function::Named(_), [value]) => values[value].clone(),
            _ => return Err(unsupported()),
        })
    }
}
