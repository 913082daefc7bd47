//! A formula, or its reciprocal, that is a sum with one term for each law.
//!
//! So an availability is often 1/(1 + λ₁m₁ + λ₂m₂), with more in each term. Tidying each term alone
//! treats like units alike.

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Function, post_order};

use super::cost::cost;
use super::grouping::grouped;
use super::totals::named_throughout;

/// A cheaper formula has nothing to gain, and a larger one takes too long to test.
const LEAST_COST: usize = 40;
const MOST_PARTS: usize = 120;

/// The values and moments of each law in `expr`.
fn atoms_by_law(expr: Expr) -> Vec<Vec<Expr>> {
    let is_of_law =
        |it: &Expr| matches!(it.function(), Some(Function::Transform(_) | Function::Moment(_)));
    let atoms = post_order(&[expr], Expr::is_arithmetic).into_iter().filter(is_of_law);
    let groups = atoms.into_group_map_by(|it| it.operands()[0]);
    groups.into_iter().sorted_by_key(|it| it.0.digest()).map(|it| it.1).collect()
}

/// The terms of `expr`: that with each value of a law at what `rest` gives, and one for each of the `laws`.
fn terms(expr: Expr, laws: &[Vec<Expr>], rest: fn(Expr) -> Expr) -> Option<Vec<Expr>> {
    let with_only = |kept: Option<usize>| {
        let others = laws.iter().enumerate().filter(|it| Some(it.0) != kept).flat_map(|it| it.1);
        expr.substitute_all(&others.map(|&atom| (atom, rest(atom))).collect::<ExprMap<_>>())
    };
    let base = with_only(None);
    let terms = (0..laws.len()).map(|law| with_only(Some(law)) - base).chain([base]).collect_vec();
    let whole: Expr = terms.iter().copied().sum();
    (laws.len() > 1 && !whole.is_undefined() && whole.is_shown_equal(expr)).then_some(terms)
}

/// The sum of `terms`, each as `tidy` leaves it.
fn tidied_sum(terms: &[Expr], tidy: impl Fn(Expr) -> Expr) -> Expr {
    let terms = terms.iter().map(|it| tidy(it.normal())).collect_vec();
    let sum = terms.iter().copied().sum();
    named_throughout(std::cmp::min_by_key(sum, grouped(sum), |&it| cost(it)), &terms)
}

/// `expr` in such terms.
pub(super) fn by_laws(expr: Expr, tidy: impl Fn(Expr) -> Expr) -> Option<Expr> {
    if expr.size() > MOST_PARTS || cost(expr) < LEAST_COST || expr.depends_on(Expr::s()) {
        return None;
    }
    let (expr, laws) = (expr.unnamed(), atoms_by_law(expr.unnamed()));
    [1, -1].into_iter().find_map(|power| {
        Some(tidied_sum(&terms(expr.powi(power), &laws, |_| Expr::zero())?, &tidy).powi(power))
    })
}

/// The `odds` of being down, as the sum of what each law causes when the others take no time.
pub(super) fn by_causes(odds: Expr, tidy: impl Fn(Expr) -> Expr) -> Option<Expr> {
    let at_once = |atom: Expr| i64::from(atom.function() == Some(Function::Transform(0))).into();
    let odds = Some(odds.unnamed()).filter(|it| it.size() <= MOST_PARTS)?;
    // Split into partial fractions, each would give up a number, and the sum be a difference again.
    let as_fraction = |term: Expr| {
        let below = Expr::monomial(term.factors().into_iter().filter(|it| it.1 < 0)).powi(-1);
        tidy(term * below) / tidy(below)
    };
    Some(tidied_sum(&terms(odds, &atoms_by_law(odds), at_once)?, as_fraction))
}
