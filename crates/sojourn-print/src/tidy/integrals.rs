//! Integrals that a fixed time cuts in two, put together again.
//!
//! ∫₀ᵀ G dF − ∫ₜ^∞ Ḡ dF is F(T) − ∫₀^∞ Ḡ dF. It shows once each integrand has only survival functions
//! and each range starts at 0. Numbers are not found that way, since a small tail would cancel.

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Function, Law, LawKind, post_order};

use super::kinds::quantity_of;

/// A formula with more integrals is read in its named parts, however many of them cancel.
const MOST_INTEGRALS: usize = 8;

fn integrals_in(expr: Expr) -> Vec<Expr> {
    let is_integral = |it: &Expr| it.function() == Some(Function::Integral);
    post_order(&[expr], |it| it.is_open() && !is_integral(&it))
        .into_iter()
        .filter(is_integral)
        .collect()
}

/// The fixed time at which `integral` starts, and the rest of its integrand.
fn late_start(integral: Expr) -> Option<(Expr, Expr)> {
    let (operands, time) = (integral.operands(), Expr::time());
    let integrand = operands[1].is_infinite().then(|| operands[0].unbind().1)?;
    integrand.factors().into_iter().find_map(|(base, exponent)| match base.node().as_call()? {
        (Function::Cdf, &[law, at])
            if at == time && exponent > 0 && Law(law).kind() == LawKind::Deterministic =>
        {
            Some((Law(law).parameters()[0], integrand / base.powi(exponent)))
        }
        _ => None,
    })
}

/// `expr` with each call of `other` as 1 less that of `kept`.
fn with_only(expr: Expr, kept: Function, other: Function) -> Expr {
    expr.rewrite(Expr::is_arithmetic, |part, _| {
        (part.function() == Some(other)).then(|| Expr::one() - Expr::atom(kept, &part.operands()))
    })
}

pub(super) fn in_survivals(expr: Expr) -> Expr {
    with_only(expr, Function::Survival, Function::Cdf)
}

pub(super) fn in_distributions(expr: Expr) -> Expr {
    with_only(expr, Function::Cdf, Function::Survival)
}

/// `integral` from 0, and in survival functions.
fn canonical(integral: Expr) -> Expr {
    let operands = integral.operands();
    let (law, late) = (operands.get(2).copied().map(Law), late_start(integral));
    let integrand = in_survivals(late.map_or(operands[0].unbind().1, |it| it.1));
    let before = late.map_or_else(Expr::zero, |(start, _)| integrand.integral(start, law));
    Some(integrand.integral(operands[1], law) - before)
        .filter(|it| !it.is_undefined())
        .unwrap_or(integral)
}

/// Whether two values are shown to be equal, be their integrals cut or whole.
pub(crate) fn are_equal(one: Expr, other: Expr) -> bool {
    let whole = |expr: Expr| in_survivals(with_canonical(expr));
    one.is_shown_equal(other)
        || ((one.has_integral() || other.has_integral()) && whole(one).is_shown_equal(whole(other)))
}

fn with_canonical(expr: Expr) -> Expr {
    let whole: ExprMap<Expr> =
        integrals_in(expr).into_iter().map(|it| (it, canonical(it))).collect();
    expr.unnamed().substitute_all(&whole)
}

/// `expr` with no names and with such integrals, if one starts late and that leaves fewer.
pub(crate) fn in_whole_integrals(expr: Expr) -> Option<Expr> {
    let before = if expr.has_integral() { integrals_in(expr) } else { return None };
    if before.len() > MOST_INTEGRALS || before.iter().all(|&it| late_start(it).is_none()) {
        return None;
    }
    let form = with_canonical(expr).normal();
    (integrals_in(form).into_iter().unique().count() < before.len()).then_some(form)
}

/// `expr` with the definition of each named part in whole integrals, where that leaves fewer.
pub(crate) fn with_fewer_integrals(expr: Expr) -> Expr {
    if !expr.has_integral() {
        return expr;
    }
    expr.rearranged(Expr::is_open, |part| match part.node().as_call() {
        Some((function @ Function::Named(_), &[value]))
            if !value.parts().into_iter().any(|it| quantity_of(it).is_some()) =>
        {
            in_whole_integrals(value).map_or(part, |it| Expr::atom(function, &[it]))
        }
        _ => part,
    })
}
