//! Total rates: sums of symbols that repeat, alone or beside s. They are named last, for the page.

use rustc_hash::FxHashSet;
use sojourn_algebra::{
    Expr, ExprMap, Function, Label, Name, Node, Quantity, Remembered, post_order,
};
use sojourn_flint::Rational;

use super::cost::{MOST_PARTS, Naming, parts_to_name};
use super::kinds::quantity_of;

/// A total rate gets a name if it would be written so many times,
const LEAST_REPEATS: usize = 3;
/// and a pair of rates, which is nearly as quick to read as its name, if so many.
const LEAST_REPEATS_OF_PAIR: usize = 5;

/// `part` with the brackets and totals in it opened, if it is then a sum of symbols.
fn opened(part: Expr) -> Option<Expr> {
    match &*part.node() {
        Node::Symbol(_) => Some(part),
        Node::Sum(terms) => {
            let is_plain = |it: &(Expr, Rational)| it.1.sign().is_gt() && !it.0.is_rational();
            terms.iter().all(is_plain).then_some(())?;
            terms
                .iter()
                .map(|(term, weight)| {
                    Some(
                        sojourn_algebra::with_stack(|| opened(*term))?
                            .terms()
                            .into_iter()
                            .map(|it| it.scale(weight))
                            .sum::<Expr>(),
                    )
                })
                .sum()
        }
        _ => (quantity_of(part)? == Quantity::Total).then(|| opened(part.operands()[0]))?,
    }
}

/// The total rate that `part` is, or adds to s: a sum of symbols with positive weights.
fn total_in(part: Expr) -> Option<Expr> {
    let is_of_symbols = |it: Expr| {
        it.as_symbol().is_some() || it.is_sum() || quantity_of(it) == Some(Quantity::Total)
    };
    (part.is_sum() && part.node().operands().all(is_of_symbols) && !part.has_free_index())
        .then_some(())?;
    let sum = opened(part)?;
    let total = if sum.depends_on(Expr::s()) { sum - Expr::s() } else { sum };
    (total.is_sum() && !total.depends_on(Expr::s()) && !total.depends_on(Expr::time()))
        .then_some(total)
}

/// The total rates that `formulas` would write often.
pub(crate) fn repeated_totals(formulas: &[Expr]) -> Vec<Expr> {
    let order = post_order(formulas, Expr::is_open);
    if order.len() > MOST_PARTS * formulas.len()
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
    let least =
        |total: Expr| if total.terms().len() > 2 { LEAST_REPEATS } else { LEAST_REPEATS_OF_PAIR };
    totals.into_iter().filter(|it| it.1 >= least(it.0)).map(|it| it.0).collect()
}

/// The longest of `totals` that is some of the terms of `sum`, and the other terms. A pair of rates
/// is not worth looking up.
fn total_among(sum: Expr, totals: &FxHashSet<Expr>) -> Option<(Expr, Expr)> {
    let is_rate = |it: Expr| {
        it.as_symbol().is_some() || it.is_sum() || quantity_of(it) == Some(Quantity::Total)
    };
    (sum.is_sum() && sum.node().operands().filter(|&it| is_rate(it)).count() > 1).then_some(())?;
    let flat: Vec<Expr> =
        sum.terms().into_iter().flat_map(|term| opened(term).unwrap_or(term).terms()).collect();
    let is_inside =
        |total: &&Expr| total.terms().len() > 2 && total.terms().iter().all(|it| flat.contains(it));
    let total =
        *totals.iter().filter(is_inside).max_by_key(|it| (it.terms().len(), it.digest()))?;
    Some((total, flat.into_iter().sum::<Expr>() - total))
}

/// `expr` with each of the `totals` as a named part.
pub(crate) fn with_named_totals(expr: Expr, totals: &FxHashSet<Expr>) -> Expr {
    if totals.is_empty() {
        return expr;
    }
    let function =
        Function::Named(Label { name: Name::new("Lambda"), quantity: Quantity::TotalRate });
    let named = |part: Expr| {
        let sum =
            if quantity_of(part) == Some(Quantity::Total) { part.operands()[0] } else { part };
        let total = Expr::atom(function, &[total_in(sum).filter(|it| totals.contains(it))?]);
        Some(if sum.depends_on(Expr::s()) { Expr::s() + total } else { total })
    };
    // From the top down, so that no total is cut up by a smaller one in it.
    let is_open = |part: Expr| {
        part.is_open() && quantity_of(part) != Some(Quantity::Total) && named(part).is_none()
    };
    expr.rewrite(is_open, |part, done| {
        named(part).or_else(|| {
            let part = is_open(part).then(|| part.with_operands(|it| done[&it], Expr::atom))?;
            let split = total_among(part, totals);
            Some(split.map_or(part, |(total, rest)| Expr::atom(function, &[total]) + rest))
        })
    })
}

/// The operations of `form`, with its total rates and the parts that `naming` picks written once.
pub(crate) fn length_with(form: Expr, naming: Naming) -> usize {
    Length(form, naming).recall_or(|| {
        let totals = repeated_totals(&[form]).into_iter().collect();
        parts_to_name(with_named_totals(form, &totals), naming).length
    })
}

/// The choice of a form weighs the same ones again and again.
#[derive(PartialEq, Eq, Hash)]
struct Length(Expr, Naming);

impl Remembered for Length {
    type Answer = usize;
}
