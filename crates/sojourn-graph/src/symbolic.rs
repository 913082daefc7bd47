//! Expressions as gains, and the choice of a method for equations in them.

use std::cell::RefCell;

use sojourn_algebra::{Expr, Probe};
use sojourn_mason::{Equations, Failure, Field, Ring, Solution};
use sojourn_numeric::solve_chain;
use sojourn_source::{Limit, Limits, Result};

use crate::interpolation::by_interpolation;
use crate::lumping::lumped;

/// With no more branches for each unknown, minors are quicker than interpolation.
const BRANCHES_IN_A_LINE: usize = 2;
/// With more unknowns than this, exact numbers grow too long to be worth having.
const MOST_EXACT: usize = 48;
/// The most minors in a row that an expansion may keep.
const WIDEST_EXPANSION: usize = 2000;
/// One step of elimination leaves about this many terms behind.
const TERMS_PER_STEP: usize = 8;

/// Arithmetic on expressions, for the algorithms of `sojourn-mason`.
#[derive(Default)]
pub struct Symbolic(RefCell<Probe>);

impl Ring for Symbolic {
    type Value = Expr;

    fn zero(&self) -> Expr {
        Expr::zero()
    }

    fn one(&self) -> Expr {
        Expr::one()
    }

    fn add(&self, a: &Expr, b: &Expr) -> Expr {
        *a + *b
    }

    fn neg(&self, a: &Expr) -> Expr {
        -*a
    }

    fn sub(&self, a: &Expr, b: &Expr) -> Expr {
        *a - *b
    }

    fn mul(&self, a: &Expr, b: &Expr) -> Expr {
        *a * *b
    }

    fn is_zero(&self, a: &Expr) -> bool {
        a.is_zero()
    }

    fn sum(&self, terms: Vec<Expr>) -> Expr {
        terms.into_iter().sum()
    }

    fn product(&self, factors: Vec<Expr>) -> Expr {
        factors.into_iter().product()
    }
}

impl Field for Symbolic {
    fn div(&self, a: &Expr, b: &Expr) -> Expr {
        *a / *b
    }

    /// A pivot that may be zero stays in the solution as a divisor, where it can be found.
    fn vanishes(&self, a: &Expr) -> bool {
        self.0.borrow_mut().vanishes(*a)
    }
}

/// How equations with symbols in them are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// By elimination, which gives a small nested answer.
    Elimination,
    /// As a quotient of determinants where that is feasible, which multiplies out with no GCDs.
    Determinants,
}

impl Method {
    /// Solves `equations`; `None` if their determinant is zero. Large ones without symbols are
    /// solved in floating point, whatever the method.
    ///
    /// ```
    /// use sojourn_algebra::Expr;
    /// use sojourn_graph::Method;
    /// use sojourn_mason::{Equations, Rows};
    ///
    /// // x = b + a·x
    /// let (a, b) = (Expr::symbol("a"), Expr::symbol("b"));
    /// let rows = Rows::General(vec![vec![(0, a)]]);
    /// let equations = Equations { rows, wanted: 0, sides: vec![vec![b].into()] };
    /// let solution = Method::Elimination.solve(equations, &Default::default())?.unwrap();
    /// assert_eq!(solution.value(0).to_string(), "b/(1 - a)");
    /// # Ok::<(), sojourn_source::Error>(())
    /// ```
    pub fn solve(
        self,
        equations: Equations<Expr>,
        limits: &Limits,
    ) -> Result<Option<Solution<Expr>>> {
        if equations.size() > MOST_EXACT
            && let Some(solution) = solve_chain(&equations, limits)
        {
            return Ok(Some(solution));
        }
        let is_large = equations.size() > MOST_EXACT;
        let equations = is_large.then(|| lumped(&equations)).flatten().unwrap_or(equations);
        let is_tangled = equations.size() > MOST_EXACT
            && equations.branch_count() > BRANCHES_IN_A_LINE * equations.size();
        if self == Method::Determinants
            && is_tangled
            && let Some(solution) = by_interpolation(&equations)
        {
            return Ok(Some(solution));
        }
        let field = Symbolic::default();
        if self == Method::Determinants
            && equations.size() <= WIDEST_EXPANSION
            && let Some(solution) = equations.by_determinants(&field, WIDEST_EXPANSION)
        {
            return Ok(Some(solution));
        }
        match equations.by_elimination(&field, limits.get(Limit::Terms) / TERMS_PER_STEP) {
            Ok(solution) => Ok(Some(solution)),
            Err(Failure::Singular) => Ok(None),
            Err(Failure::TooLong) => Err(limits
                .exceeded(Limit::Terms)
                .help("with a value for every symbol, no formula is built")),
        }
    }
}
