//! Inverting a rational Laplace transform by partial fractions.

use sojourn_flint::Polynomial;
use sojourn_source::{Cause, Result};

use super::{Budget, FunctionField};
use crate::expr::{Expr, Function};
use crate::{Law, LawKind};

/// The transform g/(1 − g) of a renewal function has no more parts.
const RENEWAL_PARTS: usize = 10;

/// Roots of higher degrees are slower to isolate than the transform is to invert numerically.
const HIGHEST_DEGREE: usize = 64;

/// `coefficient * t^power * exp(-rate*t)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exponential {
    /// The constant factor.
    pub coefficient: Expr,
    /// The power of time.
    pub power: u32,
    /// The rate of decay.
    pub rate: Expr,
}

impl Exponential {
    /// The value at `time`.
    pub fn at(&self, time: Expr) -> Expr {
        self.coefficient * time.powi(self.power.into()) * (-self.rate * time).exp()
    }
}

fn coefficients(field: &FunctionField, polynomial: &Polynomial, variable: usize) -> Vec<Expr> {
    let powers = 0..=polynomial.degrees()[variable];
    powers.map(|power| field.to_expr(&polynomial.coefficient_of(variable, power))).collect()
}

/// The first `length` coefficients of a polynomial once its variable is counted from `origin`.
fn shifted(coefficients: &[Expr], origin: Expr, length: usize) -> Vec<Expr> {
    let mut rest = coefficients.to_vec();
    let mut next = || {
        for k in (1..rest.len()).rev() {
            rest[k - 1] = rest[k - 1] + rest[k] * origin;
        }
        if rest.is_empty() { Expr::zero() } else { rest.remove(0) }
    };
    (0..length).map(|_| next()).collect()
}

/// The weight and the law, if `term` is a multiple of that law's transform at `s`.
fn of_one_law(term: Expr) -> Option<(Expr, Law)> {
    let [weight, transform] = term.split_at_index(Expr::s());
    match transform.node().as_call()? {
        (Function::Transform(0), &[law, point])
            if point == Expr::s() && Law(law).kind() != LawKind::Opaque =>
        {
            Some((weight, Law(law)))
        }
        _ => None,
    }
}

/// The roots of an irreducible polynomial.
fn roots(coefficients: &[Expr]) -> Vec<Expr> {
    let by_rank = || {
        let terms = coefficients
            .iter()
            .zip(0..)
            .map(|(&coefficient, power)| coefficient * Expr::s().powi(power));
        let polynomial: Expr = terms.sum();
        (0..coefficients.len() as u32 - 1).map(|rank| polynomial.root(rank)).collect()
    };
    match *coefficients {
        [b, a] => vec![(-b / a).normal()],
        [c, b, a] => {
            let root = (b * b - a * c * 4.into()).sqrt();
            vec![(root - b) / (a * 2.into()), (-root - b) / (a * 2.into())]
        }
        _ => by_rank(),
    }
}

impl Expr {
    /// The coefficients of this polynomial in `s`, the constant first.
    pub fn coefficients_in_s(self) -> Option<Vec<Expr>> {
        let (field, ratio) = FunctionField::of(self, Budget::MEDIUM)?;
        let (s, below) = (field.index_of(Expr::s())?, field.to_expr(&ratio.denominator));
        let in_s = |part: &Expr| *part != Expr::s() && part.depends_on(Expr::s());
        if below.depends_on(Expr::s())
            || field.variables.iter().any(in_s)
            || ratio.numerator.degrees()[s] > 1000
        {
            return None;
        }
        Some(coefficients(&field, &ratio.numerator, s).into_iter().map(|c| c / below).collect())
    }

    /// Fails unless the roots of this polynomial in `s` can be told apart in a short time. The
    /// search for a repeated root would run to the highest precision, and find nothing.
    pub(crate) fn check_roots(self) -> Result<()> {
        let degree = |expr: Expr| {
            let (field, ratio) = FunctionField::of(expr, Budget::MEDIUM)?;
            Some(ratio.numerator.degrees()[field.index_of(Expr::s())?] as usize)
        };
        let Some(whole) = degree(self) else { return Ok(()) };
        if whole > HIGHEST_DEGREE {
            return Err(Cause::Unsupported
                .error(format!("`root` takes a degree of {HIGHEST_DEGREE} at most")));
        }
        if degree(self / self.derivative(Expr::s())).is_some_and(|distinct| distinct < whole) {
            return Err(Cause::Invalid
                .error("`root` needs a polynomial without a repeated root")
                .help("write each factor once"));
        }
        Ok(())
    }

    /// The function of time whose Laplace transform this is, if this is a proper rational function
    /// of `s` of moderate size.
    ///
    /// ```
    /// use sojourn_algebra::Expr;
    ///
    /// let transform = (Expr::s() + Expr::symbol("a")).powi(-2);
    /// let terms = transform.exponentials().unwrap();
    /// assert_eq!(terms[0].at(Expr::symbol("t")).to_string(), "t*exp(-a*t)");
    /// ```
    pub fn exponentials(self) -> Option<Vec<Exponential>> {
        let s = Expr::s();
        let leaves = crate::expr::walk::post_order(&[self], Expr::is_arithmetic);
        if leaves.iter().any(|leaf| leaf.node().as_call().is_some() && leaf.depends_on(s)) {
            return None;
        }
        let (field, ratio) = FunctionField::of(self, Budget::MEDIUM)?;
        if ratio.is_zero() {
            return Some(Vec::new());
        }
        let index = field.index_of(s)?;
        let degree = |polynomial: &Polynomial| polynomial.degrees()[index] as usize;
        if degree(&ratio.numerator) >= degree(&ratio.denominator)
            || degree(&ratio.denominator) > HIGHEST_DEGREE
        {
            return None;
        }
        let below = field.factor_polynomial(&ratio.denominator)?;
        let above = coefficients(&field, &ratio.numerator, index);
        let factors: Vec<(Vec<Expr>, i64)> = below
            .factors
            .iter()
            .map(|(factor, times)| (coefficients(&field, factor, index), *times))
            .collect();
        let mut terms = Vec::new();
        for (own, (factor, times)) in
            factors.iter().enumerate().filter(|(_, (factor, _))| factor.len() > 1)
        {
            let order = *times as usize;
            for root in roots(factor) {
                // The transform times (s - root)^order, in powers of s - root, for which `s` stands.
                let near = |coefficients: &[Expr], skip: usize| -> Expr {
                    let local = shifted(coefficients, root, order + skip).into_iter().skip(skip);
                    local.zip(0..).map(|(coefficient, power)| coefficient * s.powi(power)).sum()
                };
                let others = factors
                    .iter()
                    .enumerate()
                    .map(|(at, (other, times))| near(other, usize::from(at == own)).powi(-times));
                let regular = near(&above, 0) * others.product() / below.constant.clone().into();
                for (step, coefficient) in
                    regular.taylor(s, Expr::zero(), order - 1).ok()?.into_iter().enumerate()
                {
                    let power = order - 1 - step;
                    let coefficient = coefficient / Expr::factorial(power);
                    let coefficient =
                        if factor.len() == 2 { coefficient.normal() } else { coefficient };
                    if !coefficient.is_zero() {
                        terms.push(Exponential {
                            coefficient,
                            power: power as u32,
                            rate: (-root).normal(),
                        });
                    }
                }
            }
        }
        Some(terms)
    }

    /// The value at `time` of the function whose Laplace–Stieltjes transform this is: in closed form
    /// if this is rational in `s`, else as an atom that is evaluated by numerical inversion.
    pub fn inverse_stieltjes(self, time: Expr) -> Expr {
        if time.constant_sign().is_some_and(|sign| sign.is_lt()) {
            return Expr::zero();
        }
        let s = Expr::s();
        let (steady, varying): (Vec<Expr>, Vec<Expr>) =
            self.terms().into_iter().partition(|term| !term.depends_on(s));
        let varying: Expr = varying.into_iter().sum();
        let rest = match (varying / s).exponentials() {
            Some(terms) => terms.iter().map(|term| term.at(time)).sum(),
            None if varying.terms().into_iter().all(|term| of_one_law(term).is_some()) => {
                let terms = varying.terms().into_iter().filter_map(of_one_law);
                terms.map(|(weight, law)| weight * law.cdf(time)).sum()
            }
            None => {
                let varying = varying.oriented();
                let (coefficient, rest) = (varying.coefficient(), varying.split_coefficient().1);
                // A cost in front of a renewal function must not hide it.
                let [cost, own] = rest.split_at_index(s);
                let is_renewal = cost != Expr::one()
                    && own.size() <= RENEWAL_PARTS
                    && of_one_law((own / (Expr::one() + own)).normal()).is_some();
                let [cost, rest] = if is_renewal { [cost, own] } else { [Expr::one(), rest] };
                cost * Expr::atom(Function::Inverse, &[Expr::bind(s, rest), time])
                    .scale(&coefficient)
            }
        };
        steady.into_iter().sum::<Expr>() + rest
    }
}
