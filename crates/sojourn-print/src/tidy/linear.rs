//! A gain that is linear in the values g(ρ) of transforms, as all gains under one clock are.
//!
//! It is read as a sum with one term for each g(ρ), or for each 1 − g(ρ). As one fraction it has a
//! numerator that is long, and slow to search for a better form.

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Function, Node, post_order};

use super::cost::cost;

/// `expr` as its part without `values` under 1, and each one's coefficient under it; if it is linear.
fn coefficients(expr: Expr, values: &[Expr]) -> Option<ExprMap<Expr>> {
    let (mut linear, one) = (ExprMap::<ExprMap<Expr>>::default(), Expr::one());
    for part in post_order(&[expr], Expr::is_arithmetic) {
        let has_value = |it: &Expr| linear.contains_key(it);
        let own: ExprMap<Expr> = match &*part.node() {
            _ if values.contains(&part) => [(part, one)].into_iter().collect(),
            Node::Sum(terms) if terms.iter().any(|it| has_value(&it.0)) => {
                let mut sum = ExprMap::default();
                for (term, weight) in terms {
                    let plain = [(one, *term)].into_iter().collect();
                    for (&value, coefficient) in linear.get(term).unwrap_or(&plain) {
                        let so_far = sum.get(&value).copied().unwrap_or_else(Expr::zero);
                        sum.insert(value, so_far + coefficient.scale(weight));
                    }
                }
                sum
            }
            Node::Product(factors) if factors.iter().any(|it| has_value(&it.0)) => {
                let &(base, 1) = factors.iter().filter(|it| has_value(&it.0)).exactly_one().ok()?
                else {
                    return None;
                };
                linear[&base].iter().map(|(&value, &it)| (value, it * (part / base))).collect()
            }
            _ => continue,
        };
        linear.insert(part, own);
    }
    linear.remove(&expr)
}

/// `expr` as such a sum, with each coefficient as `tidy` leaves it.
pub(super) fn by_transform_values(expr: Expr, tidy: impl Fn(Expr) -> Expr) -> Option<Expr> {
    let mut values = post_order(&[expr], Expr::is_arithmetic);
    values.retain(|it| matches!(it.function(), Some(Function::Transform(_))));
    let coefficients = (!values.is_empty()).then(|| coefficients(expr, &values))??;
    let of = |value: Expr| coefficients.get(&value).copied().unwrap_or_else(Expr::zero);
    let (plain, derivatives): (Vec<Expr>, Vec<Expr>) =
        values.iter().partition(|it| it.function() == Some(Function::Transform(0)));
    let rest: Expr = derivatives.into_iter().map(|it| tidy(of(it)) * it).sum();
    let at_zero = of(Expr::one());
    let at_one = at_zero + plain.iter().map(|&it| of(it)).sum();
    let in_values = |constant| rest + constant + plain.iter().map(|&it| tidy(of(it)) * it).sum();
    let in_complements = |constant| {
        rest + constant - plain.iter().map(|&it| tidy(of(it)) * (Expr::one() - it)).sum()
    };
    // One of the two constants is nearly always 0 or 1, and the other is long.
    Some(
        match [at_zero, at_one]
            .map(|it| [0, 1].map(Expr::from).into_iter().find(|&whole| it.is_shown_equal(whole)))
        {
            [Some(constant), _] => in_values(constant),
            [_, Some(constant)] => in_complements(constant),
            _ => std::cmp::min_by_key(
                in_values(tidy(at_zero)),
                in_complements(tidy(at_one)),
                |&it| cost(it),
            ),
        },
    )
}
