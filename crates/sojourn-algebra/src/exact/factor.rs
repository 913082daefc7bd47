//! Factored forms, and the normal form that they give an expression.

use sojourn_flint::{Polynomial, Rational};

use super::field::{Budget, FunctionField, Ratio};
use super::orientation::TypicalPoint;
use crate::Remembered;
use crate::expr::{Expr, Node};

/// Factoring interpolates densely in the degree.
const HIGHEST_DEGREE: u64 = 64;
/// What a call to FLINT's factoring costs for each variable, however small the polynomial.
const OVERHEAD: usize = 150;

/// A constant times powers of irreducible polynomials.
#[derive(Clone)]
pub struct Factored {
    /// The constant.
    pub constant: Rational,
    /// Each polynomial with its power, which may be negative.
    pub factors: Vec<(Polynomial, i64)>,
}

impl Factored {
    /// This times `other` to the power `sign`.
    pub fn times(mut self, other: &Factored, sign: i64) -> Option<Factored> {
        self.constant = &self.constant * &other.constant.pow(sign)?;
        for (base, exponent) in &other.factors {
            match self.factors.iter_mut().find(|factor| factor.0 == *base) {
                Some(factor) => factor.1 += sign * exponent,
                None => self.factors.push((base.clone(), sign * exponent)),
            }
        }
        self.factors.retain(|factor| factor.1 != 0);
        Some(self)
    }

    /// The product of `factors`.
    pub fn of(factors: Vec<(Polynomial, i64)>) -> Self {
        Self { constant: 1.into(), factors }
    }
}

/// The variable in which `polynomial` is linear that has the shortest coefficient, if there is one.
fn linear_variable(polynomial: &Polynomial) -> Option<usize> {
    let mut counts = vec![0usize; polynomial.ring().variables()];
    polynomial.for_each_term(|_, exponents| {
        for (count, &exponent) in counts.iter_mut().zip(exponents) {
            *count =
                if exponent > 1 { usize::MAX } else { count.saturating_add(exponent as usize) };
        }
    });
    let linear =
        counts.into_iter().enumerate().filter(|&(_, count)| count != 0 && count != usize::MAX);
    linear
        .min_by_key(|&(_, count)| count.min(polynomial.len() - count))
        .map(|(variable, _)| variable)
}

impl FunctionField {
    /// The irreducible factors, each with a positive first coefficient.
    pub fn factor_polynomial(&self, polynomial: &Polynomial) -> Option<Factored> {
        let (mut rest, mut factors, mut sign) = (polynomial.clone(), Vec::new(), 1);
        // Nearly all polynomials here are linear in some variable. Then one GCD splits off an
        // irreducible factor, where FLINT's factoring would take one for every variable.
        while let Some(variable) = (rest.len() > 1).then(|| linear_variable(&rest)).flatten() {
            let (content, ..) =
                self.gcd(&rest.coefficient_of(variable, 0), &rest.coefficient_of(variable, 1))?;
            let factor = rest.exact_div(&content)?;
            let is_negative = factor.coefficient(0)?.sign().is_lt();
            sign = if is_negative { -sign } else { sign };
            factors.push((if is_negative { -&factor } else { factor }, 1));
            rest = content;
        }
        for form in if rest.len() > 1 { self.linear_forms() } else { &[] } {
            let mut power = 0;
            while let Some(quotient) = (rest.len() > 1).then(|| rest.exact_div(form)).flatten() {
                (rest, power) = (quotient, power + 1);
            }
            factors.extend((power > 0).then(|| (form.clone(), power)));
        }
        if rest.len() > 1 {
            let degrees = rest.degrees();
            let degree =
                degrees.iter().copied().max().filter(|&degree| degree <= HIGHEST_DEGREE)?;
            let present = degrees.iter().filter(|&&degree| degree > 0).count();
            self.spend(present * OVERHEAD + 4 * rest.len() * (present + degree as usize))?;
        }
        let (constant, others) = rest.factor()?;
        factors.extend(others);
        Some(Factored { constant: &constant * &sign.into(), factors })
    }

    /// The factors above and below the line.
    pub fn factor(&self, ratio: &Ratio) -> Option<Factored> {
        let (above, below) = (
            self.factor_polynomial(&ratio.numerator)?,
            self.factor_polynomial(&ratio.denominator)?,
        );
        let inverted = below.factors.into_iter().map(|(base, exponent)| (base, -exponent));
        let factors = above.factors.into_iter().chain(inverted).collect();
        Some(Factored { constant: above.constant.checked_div(&below.constant)?, factors })
    }

    /// The product, with each factor turned so that most of its terms are positive.
    pub fn factored_to_expr(&self, factored: &Factored) -> Expr {
        let mut sign = 1;
        let factors = factored.factors.iter().map(|(base, exponent)| {
            let negatives = (0..base.len())
                .filter_map(|term| base.coefficient(term))
                .filter(|c| c.sign().is_lt());
            if 2 * negatives.count() <= base.len() {
                return (self.to_expr(base), *exponent);
            }
            sign *= if exponent % 2 == 0 { 1 } else { -1 };
            (self.to_expr(&-base), *exponent)
        });
        Expr::monomial(factors.collect::<Vec<_>>()).scale(&(&factored.constant * &sign.into()))
    }
}

impl Expr {
    /// Whether multiplying out shows this to equal `other`, whatever their parts are called.
    pub fn is_shown_equal(self, other: Expr) -> bool {
        /// Far more than the rounding of a formula at a typical point.
        const CLOSE: f64 = 1e-6;
        let (one, other) = (self.unnamed(), other.unnamed());
        // A value at one point rules most out at a fraction of the cost.
        let mut point = TypicalPoint::of(one);
        let (first, second) = (point.value(one), point.value(other));
        let differs = (first - second).abs() > CLOSE * (1.0 + first.abs());
        one == other || (!differs && (one - other).normal().is_zero())
    }

    /// This multiplied out, if it is a small polynomial; else itself.
    pub fn expanded(self) -> Expr {
        let as_polynomial = |(field, ratio): (FunctionField, Ratio)| {
            let below = field.to_expr(&ratio.denominator);
            let terms = field.to_expr(&ratio.numerator).terms().into_iter();
            below.as_rational().map(|_| terms.map(|term| term / below).sum())
        };
        FunctionField::of(self, Budget::SMALL).and_then(as_polynomial).unwrap_or(self)
    }

    /// The same value in lowest terms and factored, so that equal values get equal forms. A large
    /// expression is left as it is.
    ///
    /// ```
    /// use sojourn_algebra::Expr;
    ///
    /// let (a, b) = (Expr::symbol("a"), Expr::symbol("b"));
    /// assert_eq!(((a * a - b * b) / (a - b)).normal(), a + b);
    /// ```
    pub fn normal(self) -> Expr {
        let is_plain = |expr: Expr| !expr.is_arithmetic();
        let is_normal = match &*self.split_coefficient().1.node() {
            Node::Product(factors) => factors.iter().all(|factor| is_plain(factor.0)),
            Node::Sum(terms) => {
                terms.iter().all(|(term, weight)| is_plain(*term) && weight.is_one())
            }
            _ => true,
        };
        if is_normal {
            return self;
        }
        NormalForm(self).recall_or(|| {
            let factored = FunctionField::of(self, Budget::SMALL)
                .and_then(|(field, ratio)| Some(field.factored_to_expr(&field.factor(&ratio)?)));
            factored.unwrap_or(self)
        })
    }
}

/// The same rates and arguments come up again and again in one derivation.
#[derive(PartialEq, Eq, Hash)]
struct NormalForm(Expr);

impl Remembered for NormalForm {
    type Answer = Expr;
}
