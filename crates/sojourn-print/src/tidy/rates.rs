//! Total rates: sums of symbols that repeat, alone or beside s. They are named last, for the page.

use rustc_hash::FxHashSet;
use sojourn_algebra::{Expr, ExprMap, Function, Label, Name, Node, Quantity, post_order};

/// A total rate gets a name if it would be written so many times.
const LEAST_REPEATS: usize = 3;
/// A pair of rates is as quick to read as its name.
const LEAST_TERMS: usize = 3;

/// Whether `part` is s plus something without it.
pub(crate) fn is_shifted_s(part: Expr) -> bool {
    part.is_sum() && part.depends_on(Expr::s()) && !(part - Expr::s()).depends_on(Expr::s())
}

/// The total rate that `part` is, or adds to s: a sum of symbols with positive weights.
fn total_in(part: Expr) -> Option<Expr> {
    let Node::Sum(terms) = &*part.is_sum().then(|| part.node())? else { return None };
    let are_rates = terms.iter().all(|(term, weight)| {
        term.as_symbol().is_some()
            && if *term == Expr::s() { weight.is_one() } else { weight.sign().is_gt() }
    });
    let rates = terms.iter().filter(|term| term.0 != Expr::s());
    (are_rates && rates.clone().count() >= LEAST_TERMS && !part.has_free_index())
        .then(|| Expr::combination(rates.cloned()))
        .filter(|total| !total.depends_on(Expr::time()))
}

/// The total rates that `formulas` would write often.
pub(crate) fn repeated_totals(formulas: &[Expr]) -> Vec<Expr> {
    let order = post_order(formulas, Expr::is_open);
    if order.len() > super::MOST_PARTS * formulas.len()
        || !order.iter().any(|&part| total_in(part).is_some())
    {
        return Vec::new();
    }
    let (mut written, mut totals) = (ExprMap::<usize>::default(), ExprMap::<usize>::default());
    let add = |counts: &mut ExprMap<usize>, part: Expr, times: usize| {
        counts.entry(part).and_modify(|it| *it = it.saturating_add(times)).or_insert(times);
    };
    formulas.iter().for_each(|&formula| add(&mut written, formula, 1));
    for &part in order.iter().rev().filter(|part| part.is_open()) {
        // A named part is written out once.
        let is_named = matches!(part.function(), Some(Function::Named(_)));
        let times = written.get(&part).copied().filter(|_| !is_named).unwrap_or(1);
        total_in(part).into_iter().for_each(|total| add(&mut totals, total, times));
        part.node().operands().for_each(|operand| add(&mut written, operand, times));
    }
    totals.into_iter().filter(|it| it.1 >= LEAST_REPEATS).map(|it| it.0).collect()
}

/// `expr` with each of the `totals` as a named part.
pub(crate) fn with_named_totals(expr: Expr, totals: &FxHashSet<Expr>) -> Expr {
    if totals.is_empty() {
        return expr;
    }
    let function =
        Function::Named(Label { name: Name::new("Lambda"), quantity: Quantity::TotalRate });
    let is_open = |it: Expr| it.is_open() && super::quantity_of(it) != Some(Quantity::Total);
    expr.rearranged(is_open, |part| match total_in(part).filter(|it| totals.contains(it)) {
        Some(total) if part == total => Expr::atom(function, &[total]),
        Some(total) => Expr::s() + Expr::atom(function, &[total]),
        None => part,
    })
}
