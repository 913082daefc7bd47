//! Differences that hide the sign of a formula, so that a longer form without them reads better.

use sojourn_algebra::{Expr, post_order};

use super::cost::{awkward_signs, divisors};

fn is_fraction(part: Expr) -> bool {
    part.factors().iter().any(|factor| factor.1 < 0)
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
    let fractions =
        post_order(&[expr], Expr::is_arithmetic).into_iter().filter(|&it| is_fraction(it));
    let mut terms = fractions.flat_map(Expr::factors).flat_map(|(side, _)| side.terms());
    terms.any(|term| term.coefficient().sign().is_lt() && is_fraction(term))
}
