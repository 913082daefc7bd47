//! Differences that hide the sign of a formula, and fractions within fractions: a longer form without them reads better.

use itertools::Itertools;
use sojourn_algebra::{Expr, post_order};

use super::cost::{awkward_signs, divisors, has_open_sign};

fn is_fraction(part: Expr) -> bool {
    part.factors().iter().any(|factor| factor.1 < 0)
}

/// The factors above and below the line of each fraction in `expr`.
fn sides_of_fractions(expr: Expr) -> Vec<Expr> {
    let parts = post_order(&[expr], Expr::is_arithmetic).into_iter();
    parts.filter(|&it| is_fraction(it)).flat_map(Expr::factors).map(|it| it.0).collect()
}

/// Whether a minus hides the sign of `expr`, or of anything that it divides by.
pub(crate) fn is_difference(expr: Expr) -> bool {
    let factors = expr.factors().into_iter().map(|it| it.0);
    let sides: Vec<_> =
        factors.chain(divisors(&post_order(&[expr], Expr::is_arithmetic))).collect();
    post_order(&sides, |it| it.is_arithmetic() && !is_fraction(it))
        .into_iter()
        .any(|it| awkward_signs(it) > 0)
}

/// Whether a fraction is subtracted inside a fraction.
pub(crate) fn has_nested_difference(expr: Expr) -> bool {
    let mut terms = sides_of_fractions(expr).into_iter().flat_map(Expr::terms);
    terms.any(|term| term.coefficient().sign().is_lt() && is_fraction(term))
}

/// Whether a bracket in `expr` takes either sign, as λ − μ does.
pub(crate) fn has_bracket_of_either_sign(expr: Expr) -> bool {
    post_order(&[expr], Expr::is_arithmetic).into_iter().any(has_open_sign)
}

/// Whether `expr` has a fraction inside a fraction.
pub(super) fn has_nested_fraction(expr: Expr) -> bool {
    post_order(&sides_of_fractions(expr), Expr::is_arithmetic).into_iter().any(is_fraction)
}

/// `expr` with each lone fraction in a numerator cleared: (ad + b)/(cd) for (a + b/d)/c. Several
/// alike are a pattern, and stay.
pub(super) fn without_lone_fractions(expr: Expr) -> Expr {
    let cleared = |sum: Expr| {
        let fraction = sum.terms().into_iter().filter(|&it| is_fraction(it)).exactly_one().ok()?;
        let below = Expr::monomial(fraction.factors().into_iter().filter(|it| it.1 < 0));
        Some(sum.terms().into_iter().map(|it| it / below).sum::<Expr>() * below)
    };
    expr.rearranged(Expr::is_arithmetic, |part| {
        let sums =
            part.factors().into_iter().filter(|it| it.1 == 1 && it.0.is_sum()).map(|it| it.0);
        let nested = sums.filter(|_| is_fraction(part));
        nested.fold(part, |part, sum| cleared(sum).map_or(part, |it| part / sum * it))
    })
}
