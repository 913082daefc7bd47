//! A formula, or its reciprocal, that is a sum with one term for each law.
//!
//! So an availability is often 1/(1 + λ₁m₁ + λ₂m₂), with more in each term. Tidying each term alone
//! treats like units alike.

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Function, post_order};

use super::cost::cost;
use super::grouping::grouped;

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

/// The terms of `expr`: that with no law, and one for each of the `laws`.
fn terms(expr: Expr, laws: &[Vec<Expr>]) -> Option<Vec<Expr>> {
    let with_only = |kept: Option<usize>| {
        let others = laws.iter().enumerate().filter(|it| Some(it.0) != kept).flat_map(|it| it.1);
        let zeros: ExprMap<Expr> = others.map(|&atom| (atom, Expr::zero())).collect();
        expr.substitute_all(&zeros)
    };
    let base = with_only(None);
    let terms = (0..laws.len()).map(|law| with_only(Some(law)) - base).chain([base]).collect_vec();
    terms.iter().copied().sum::<Expr>().is_shown_equal(expr).then_some(terms)
}

/// `expr` in such terms, each as `tidy` leaves it.
pub(super) fn by_laws(expr: Expr, tidy: impl Fn(Expr) -> Expr) -> Option<Expr> {
    if expr.size() > MOST_PARTS || cost(expr) < LEAST_COST || expr.depends_on(Expr::s()) {
        return None;
    }
    let (expr, laws) = (expr.unnamed(), atoms_by_law(expr.unnamed()));
    [1, -1].into_iter().filter(|_| laws.len() > 1).find_map(|power| {
        let sum: Expr =
            terms(expr.powi(power), &laws)?.into_iter().map(|it| tidy(it.normal())).sum();
        Some(std::cmp::min_by_key(sum, grouped(sum), |&it| cost(it)).powi(power))
    })
}
