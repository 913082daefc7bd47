//! A formula that treats two units alike should be seen to.

use sojourn_algebra::{Expr, ExprMap};

use super::cost::cost;

/// A form that shows the symmetry may cost this many tenths of one that hides it.
const MOST_TENTHS: usize = 16;
/// Or else this much, which is one line.
const ONE_LINE: usize = 30;
/// A longer formula is not read for its symmetry.
const MOST_PARTS: usize = 120;

/// The exchange of `x1` with `x2` for each such pair of symbols or laws in `expr`.
fn exchange(expr: Expr) -> ExprMap<Expr> {
    let unknowns: Vec<(String, Expr)> =
        expr.unknowns().into_iter().map(|it| (it.to_string(), it)).collect();
    let pair = |(name, first): &(String, Expr)| {
        let other = format!("{}2", name.strip_suffix('1')?);
        let second = unknowns.iter().find(|it| it.0 == other)?.1;
        (first.as_symbol().is_some() == second.as_symbol().is_some())
            .then_some([(*first, second), (second, *first)])
    };
    unknowns.iter().filter_map(pair).flatten().collect()
}

/// `best`, or the cheapest of the `others` if only they are the same with the units exchanged.
pub(super) fn symmetric(best: Expr, others: impl FnOnce() -> Vec<Expr>) -> Expr {
    let exchange = if best.size() <= MOST_PARTS { exchange(best) } else { ExprMap::default() };
    let mirrored = |form: Expr| form.substitute_all(&exchange);
    if exchange.is_empty()
        || mirrored(best) == best
        || !(mirrored(best).unnamed() - best.unnamed()).vanishes()
    {
        return best;
    }
    let shown =
        others().into_iter().filter(|&form| mirrored(form) == form).min_by_key(|&form| cost(form));
    shown.filter(|&form| cost(form) <= ONE_LINE.max(MOST_TENTHS * cost(best) / 10)).unwrap_or(best)
}
