//! Rational functions on FLINT, with a budget: FLINT cannot be interrupted and aborts when memory
//! runs out, so the size of each operation is bounded before it starts.

use itertools::Itertools;
mod conversion;

use std::cell::{Cell, OnceCell};

use sojourn_flint::{Polynomial, PolynomialRing, Rational};

use crate::expr::Expr;
use crate::expr::walk::post_order;

/// Every term stores an exponent for every variable.
const MOST_VARIABLES: usize = 2000;
/// GCDs interpolate densely in the degree.
const HIGHEST_GCD_DEGREE: u64 = 5000;
/// What a call to FLINT's GCD costs for each variable, however small its operands.
const GCD_OVERHEAD: usize = 30;

/// How much exact algebra may be done. It counts work, not time, so results are reproducible.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The most terms in one polynomial.
    pub terms: usize,
    /// The most operations on terms in all.
    pub work: usize,
}

impl Budget {
    /// For the argument of an atom, or a part of a gain.
    pub const SMALL: Self = Self { terms: 500, work: 400_000 };
    /// For a question that has another answer if this one takes too long.
    pub const MEDIUM: Self = Self { terms: 20_000, work: 30_000_000 };

    /// For work that the user has asked for.
    pub fn of_terms(terms: usize) -> Self {
        Self { terms, work: terms.saturating_mul(100).max(Self::SMALL.work) }
    }
}

/// A quotient of polynomials with no common factor.
#[derive(Clone)]
pub struct Ratio {
    /// What stands above the line.
    pub numerator: Polynomial,
    /// What stands below it, which is not zero.
    pub denominator: Polynomial,
}

/// The rational functions in some symbols and atoms. Every operation returns `None` if it would
/// pass the budget or divide by zero.
pub struct FunctionField {
    /// The symbols and atoms, by their index in a polynomial.
    pub variables: Vec<Expr>,
    ring: PolynomialRing,
    most_terms: usize,
    work_left: Cell<usize>,
    /// What it was made for.
    origin: Expr,
    linear_forms: OnceCell<Vec<Polynomial>>,
}

impl Ratio {
    /// Whether this is zero.
    pub fn is_zero(&self) -> bool {
        self.numerator.is_empty()
    }

    /// How many terms it has in all.
    pub fn terms(&self) -> usize {
        self.numerator.len() + self.denominator.len()
    }
}

impl From<Polynomial> for Ratio {
    fn from(numerator: Polynomial) -> Self {
        Self { denominator: numerator.ring().constant(&1.into()), numerator }
    }
}

/// The symbols and atoms that `expr` is a rational function of, in a fixed order.
fn variables_of(expr: Expr) -> Vec<Expr> {
    let mut variables = post_order(&[expr], Expr::is_arithmetic);
    variables.retain(|part| !part.is_arithmetic() && !part.is_rational());
    variables.sort_by_key(|variable| {
        (variable.as_symbol().is_none(), variable.as_symbol(), variable.digest())
    });
    variables
}

/// How many monomials have at most `degree` in `variables` variables.
fn monomials(degree: u64, variables: usize) -> f64 {
    (1..=variables).map(|k| (degree as f64 + k as f64) / k as f64).product()
}

impl FunctionField {
    /// The field of `expr`, and `expr` in it.
    pub fn of(expr: Expr, budget: Budget) -> Option<(Self, Ratio)> {
        let variables = variables_of(expr);
        if variables.len() > MOST_VARIABLES || expr.is_undefined() {
            return None;
        }
        let ring = PolynomialRing::new(variables.len());
        let field = Self {
            variables,
            ring,
            most_terms: budget.terms,
            work_left: budget.work.into(),
            origin: expr,
            linear_forms: OnceCell::new(),
        };
        let ratio = field.convert(expr)?;
        Some((field, ratio))
    }

    /// The index of a symbol or atom.
    pub fn index_of(&self, variable: Expr) -> Option<usize> {
        self.variables.iter().position(|&known| known == variable)
    }

    /// What is left of the budget.
    pub fn work_left(&self) -> usize {
        self.work_left.get()
    }

    /// Starts a new budget of `work`.
    pub fn allow(&self, work: usize) {
        self.work_left.set(work);
    }

    /// Counts `work` against the budget.
    pub fn spend(&self, work: usize) -> Option<()> {
        sojourn_source::progress::checkpoint();
        self.work_left.set(self.work_left.get().checked_sub(work)?);
        Some(())
    }

    /// A number.
    pub fn constant(&self, number: &Rational) -> Ratio {
        let (numerator, denominator) =
            (self.ring.constant(number), self.ring.constant(&number.denominator()));
        Ratio { numerator, denominator }
    }

    /// The sums of variables that stand as factors in the origin, each as an irreducible polynomial with
    /// a positive first coefficient. They are the likeliest factors of any other.
    pub(super) fn linear_forms(&self) -> &[Polynomial] {
        /// Each is a trial division.
        const MOST: usize = 24;
        self.linear_forms.get_or_init(|| {
            let products = post_order(&[self.origin], Expr::is_arithmetic)
                .into_iter()
                .filter(|it| it.is_arithmetic() && !it.is_sum());
            let is_linear =
                |it: &Expr| it.is_sum() && it.node().operands().all(|term| !term.is_arithmetic());
            let forms = products
                .flat_map(|it| it.factors())
                .map(|it| it.0)
                .filter(is_linear)
                .unique()
                .take(MOST);
            let primitive = |form: Expr| {
                let content = form
                    .terms()
                    .iter()
                    .fold(Rational::from(0), |all, it| all.gcd(&it.coefficient()));
                let polynomial = self
                    .convert(form.terms().into_iter().map(|it| it / content.clone().into()).sum())?
                    .numerator;
                Some(if polynomial.coefficient(0)?.sign().is_lt() {
                    -&polynomial
                } else {
                    polynomial
                })
            };
            forms.filter_map(primitive).filter(|it| it.len() > 1).collect()
        })
    }

    /// Machine words in one term whose coefficient has `bits` bits.
    fn words(&self, bits: usize) -> usize {
        1 + self.variables.len() / 8 + bits / 64
    }

    /// The product of two polynomials.
    pub fn multiply(&self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        self.afford_product(a, b).map(|()| a * b)
    }

    fn afford_product(&self, a: &Polynomial, b: &Polynomial) -> Option<()> {
        let pairs = a.len().saturating_mul(b.len());
        let words = self.words(a.bits() + b.bits());
        let mut terms = pairs;
        if pairs > self.most_terms {
            let degrees: Vec<u64> = std::iter::zip(a.degrees(), b.degrees())
                .map(|(x, y)| x.saturating_add(y))
                .collect();
            let in_box: f64 = degrees.iter().map(|&degree| degree as f64 + 1.0).product();
            let present = degrees.iter().filter(|&&degree| degree > 0).count();
            terms = pairs
                .min(in_box.min(monomials(total_degree(a) + total_degree(b), present)) as usize);
        }
        if terms > self.most_terms
            || terms.saturating_mul(words) > self.most_terms.saturating_mul(24)
        {
            return None;
        }
        self.spend(pairs.saturating_mul(words.div_ceil(4)).saturating_add(2))
    }

    /// The greatest common divisor and the two cofactors.
    pub(super) fn gcd(
        &self,
        a: &Polynomial,
        b: &Polynomial,
    ) -> Option<(Polynomial, Polynomial, Polynomial)> {
        let terms = a.len() + b.len();
        if a.len() > 1 && b.len() > 1 {
            let degree = a.degrees().into_iter().chain(b.degrees()).max().unwrap_or(0);
            if degree > HIGHEST_GCD_DEGREE {
                return None;
            }
            self.spend(
                GCD_OVERHEAD * self.variables.len()
                    + terms * (self.variables.len() + degree as usize),
            )?;
        }
        self.spend(terms)?;
        a.gcd(b)
    }

    /// The quotient in lowest terms.
    pub fn quotient(&self, numerator: &Polynomial, denominator: &Polynomial) -> Option<Ratio> {
        if denominator.is_one() {
            return Some(numerator.clone().into());
        }
        let (_, numerator, denominator) =
            self.gcd(numerator, denominator).filter(|_| !denominator.is_empty())?;
        Some(Ratio { numerator, denominator })
    }

    fn afford_sum(&self, a: &Polynomial, b: &Polynomial) -> Option<()> {
        self.spend(a.len() + b.len() + 2)
    }

    fn plus(&self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        self.afford_sum(a, b)?;
        Some(a + b).filter(|sum| sum.len() <= self.most_terms)
    }

    /// The sum.
    pub fn add(&self, a: &Ratio, b: &Ratio) -> Option<Ratio> {
        if a.denominator == b.denominator {
            let numerator = self.plus(&a.numerator, &b.numerator)?;
            return if a.denominator.is_one() {
                Some(numerator.into())
            } else {
                self.quotient(&numerator, &a.denominator)
            };
        }
        // Only a factor that the denominators share can cancel (Henrici).
        let (shared, only_a, only_b) = self.gcd(&a.denominator, &b.denominator)?;
        let cross = self
            .plus(&self.multiply(&a.numerator, &only_b)?, &self.multiply(&b.numerator, &only_a)?)?;
        let Ratio { numerator, denominator } = self.quotient(&cross, &shared)?;
        Some(Ratio {
            numerator,
            denominator: self.multiply(&self.multiply(&only_a, &only_b)?, &denominator)?,
        })
    }

    /// The product.
    pub fn mul(&self, a: &Ratio, b: &Ratio) -> Option<Ratio> {
        if a.denominator.is_one() && b.denominator.is_one() {
            return Some(self.multiply(&a.numerator, &b.numerator)?.into());
        }
        let (left, right) = (
            self.quotient(&a.numerator, &b.denominator)?,
            self.quotient(&b.numerator, &a.denominator)?,
        );
        let times = |x: Polynomial, y: Polynomial| match (x.is_one(), y.is_one()) {
            (true, _) => Some(y),
            (_, true) => Some(x),
            _ => self.multiply(&x, &y),
        };
        Some(Ratio {
            numerator: times(left.numerator, right.numerator)?,
            denominator: times(left.denominator, right.denominator)?,
        })
    }

    /// The polynomial as a sum of monomials.
    pub fn to_expr(&self, polynomial: &Polynomial) -> Expr {
        let mut terms = Vec::with_capacity(polynomial.len());
        polynomial.for_each_term(|coefficient, exponents| {
            let powers =
                self.variables.iter().zip(exponents).filter(|(_, exponent)| **exponent > 0);
            let monomial =
                powers.map(|(variable, &exponent)| Some((*variable, exponent.try_into().ok()?)));
            terms.push((
                monomial.collect::<Option<Vec<_>>>().map_or_else(Expr::undefined, Expr::monomial),
                coefficient,
            ));
        });
        Expr::combination(terms)
    }
}

fn total_degree(polynomial: &Polynomial) -> u64 {
    let mut highest = 0;
    polynomial.for_each_term(|_, exponents| {
        highest = highest.max(exponents.iter().fold(0, |total: u64, &e| total.saturating_add(e)));
    });
    highest.min(u64::MAX / 2)
}
