//! Formulas whose named parts give them their structure, so that each part is tidied alone.

use sojourn_algebra::{Expr, Quantity, TypicalPoint};

use super::cost::{Naming, cost, parts_to_name};
use super::forms::{factored, locally, shortest, with_short_shifts};
use super::integrals::{in_whole_integrals, with_fewer_integrals};
use super::kinds::{quantity_of, stand_in};

/// A cofactor with no more operations stands in its sum, as `p01*p12` does.
const LONGEST_UNNAMED: usize = 2;
/// The papers' form of a model with more distinct parts than this would fill pages.
const MOST_PARTS: usize = 1200;

/// In a formula with more distinct parts, a search in each gains little and takes most of the time.
const MOST_PARTS_SEARCHED: usize = 400;
/// A costlier sum over the values of a transform has no shorter form that is worth the search.
const MOST_SEARCHED: usize = 30;

/// Whether some measure in `expr` is in the papers' form.
pub(crate) fn has_sides(expr: Expr) -> bool {
    expr.parts().into_iter().any(|it| quantity_of(it) == Some(Quantity::Side))
}

pub(crate) fn is_legible(expr: Expr) -> bool {
    expr.size() <= MOST_PARTS
}

/// `expr` with each named part, but for those in it, in place of a symbol while `work` is done.
fn with_names_closed(expr: Expr, work: impl FnOnce(Expr) -> Expr) -> Expr {
    let parts = sojourn_algebra::post_order(&[expr], Expr::is_arithmetic)
        .into_iter()
        .filter(|&it| quantity_of(it).is_some());
    let pairs: Vec<(Expr, Expr)> =
        parts.enumerate().map(|(at, part)| (part, stand_in(at))).collect();
    let closed = expr.substitute_all(&pairs.iter().copied().collect());
    work(closed).substitute_all(&pairs.iter().map(|&(part, symbol)| (symbol, part)).collect())
}

fn own_length(expr: Expr) -> usize {
    let mut length = 0;
    with_names_closed(expr, |closed| {
        length = parts_to_name(closed, Naming::Nothing).length;
        closed
    });
    length
}

/// `expr` with the definition of each named part in its shortest form. A side of a measure stays
/// a sum over the regeneration points, unless it is only a determinant.
pub(crate) fn part_by_part(expr: Expr) -> Expr {
    by_named_parts(expr, false)
}

/// The same, in which a side that is 1 keeps its name: a measure is then one name over another.
pub(crate) fn as_ratio_of_names(expr: Expr) -> Expr {
    by_named_parts(expr, true)
}

fn by_named_parts(expr: Expr, keeps_ones: bool) -> Expr {
    let is_searched = expr.size() <= MOST_PARTS_SEARCHED;
    let tidy = if is_searched { shortest } else { plainly };
    let is_higher_moment =
        expr.parts().into_iter().any(|it| quantity_of(it) == Some(Quantity::PassageMoment));
    let tidied = with_fewer_integrals(expr).rearranged(Expr::is_open, |part| {
        let (Some(function), Some(quantity)) = (part.function(), quantity_of(part)) else {
            return part;
        };
        let value = part.operands()[0];
        let is_probability = |it: Expr| {
            quantity_of(it)
                .is_none_or(|own| matches!(own, Quantity::TransitionProbability | Quantity::Gain))
        };
        let is_weighted = || {
            !sojourn_algebra::post_order(&[value], Expr::is_arithmetic)
                .into_iter()
                .all(is_probability)
        };
        let tidied = match quantity {
            Quantity::Side if is_weighted() => with_names_closed(value, locally),
            Quantity::PassageMoment | Quantity::EndingProbability => {
                with_names_closed(value, locally)
            }
            Quantity::Determinant if is_searched => by_factors(value),
            Quantity::Side | Quantity::Determinant => with_names_closed(value, tidy),
            _ => with_flat_totals(definition(value, tidy)),
        };
        let is_needless = match quantity {
            Quantity::Determinant => own_length(tidied) <= LONGEST_UNNAMED,
            Quantity::PassageMoment | Quantity::EndingProbability => own_length(tidied) == 0,
            // Only a first moment is sure to be one name over another.
            Quantity::Side => tidied == Expr::one() && (is_higher_moment || !keeps_ones),
            _ => false,
        };
        if is_needless { tidied } else { Expr::atom(function, &[tidied]) }
    });
    // A profit is one sum over the denominator that its terms share.
    with_names_closed(tidied, |whole| {
        let (local, fraction) = (locally(whole), locally(whole.normal()));
        if cost(fraction) <= cost(local) { fraction } else { local }
    })
}

/// The shortest form of a cofactor. Each factor is tidied alone, so that it looks the same in every cofactor.
fn by_factors(cofactor: Expr) -> Expr {
    let whole = with_names_closed(cofactor, shortest);
    if whole.is_sum() {
        return whole;
    }
    let factor = |(base, exponent): (Expr, i64)| {
        with_names_closed(base.expanded(), |it| {
            std::cmp::min_by_key(plainly(it), it, |&it| cost(it))
        })
        .powi(exponent)
    };
    let product: Expr = whole.split_coefficient().1.factors().into_iter().map(factor).product();
    Some(product.scale(&whole.coefficient()))
        .filter(|&it| own_length(it) <= own_length(whole))
        .unwrap_or(whole)
}

/// The form of a gain, a transition probability or an amount. `tidy` may find a shorter one.
fn definition(value: Expr, tidy: fn(Expr) -> Expr) -> Expr {
    let Some(linear) = super::linear::by_transform_values(value, factored) else {
        return tidy(value);
    };
    let linear = with_short_shifts(TypicalPoint::of(value).orient(linear));
    match cost(linear) <= MOST_SEARCHED {
        true => std::cmp::min_by_key(tidy(value), linear, |&it| cost(it)),
        false => linear,
    }
}

/// A gain, a transition probability or an amount, as it is under its name in the papers' form.
pub(crate) fn as_step(value: Expr) -> Expr {
    with_flat_totals(definition(in_whole_integrals(value).unwrap_or(value), shortest))
}

/// `expr` with the common factors of its sums taken out, and no search.
fn plainly(expr: Expr) -> Expr {
    TypicalPoint::of(expr).orient(expr.rearranged(Expr::is_arithmetic, super::grouping::grouped))
}

/// `expr` with each total rate as one plain sum, so that it is the same in every part.
fn with_flat_totals(expr: Expr) -> Expr {
    expr.rearranged(Expr::is_open, |part| {
        if quantity_of(part) == Some(Quantity::Total) && part.operands()[0].is_sum() {
            return part.operands()[0];
        }
        let opened = |term: Expr| match term.split_coefficient() {
            (Some(weight), sum) if sum.is_sum() => {
                sum.terms().into_iter().map(|it| it.scale(&weight)).collect()
            }
            _ => vec![term],
        };
        let flat: Option<Expr> =
            part.is_sum().then(|| part.terms().into_iter().flat_map(opened).sum());
        flat.filter(|it| {
            it.terms().iter().all(|term| term.split_coefficient().1.as_symbol().is_some())
        })
        .unwrap_or(part)
    })
}

/// The forms of `expr`, in which a share is U/(U + D): with U named or written twice, and as
/// 1/(1 + D/U). Or else the form of a whole cycle, U + D. None if it is neither.
pub(crate) fn as_shares(expr: Expr) -> Vec<Expr> {
    let times: Vec<Expr> = expr
        .parts()
        .into_iter()
        .filter(|&it| quantity_of(it) == Some(Quantity::CycleTime))
        .collect();
    let &[a, b] = &times[..] else { return Vec::new() };
    let reduced = with_names_closed(expr, Expr::normal);
    let tidied = |time: Expr| with_flat_totals(shortest(time.operands()[0]));
    if reduced == a + b {
        return vec![tidied(a) + tidied(b)];
    }
    let Some((own, other)) =
        [(a, b), (b, a)].into_iter().find(|(own, other)| reduced == *own / (*own + *other))
    else {
        return Vec::new();
    };
    let [own_value, other_value] = [own, other].map(|it| it.operands()[0]);
    let (part, rest) = (tidied(own), tidied(other));
    // A number that divides the one time multiplies the other instead.
    let number = Expr::from(part.coefficient());
    let (part, rest) = (part / number, rest / number);
    // A total rate that multiplies the one time may turn the other into a sum of plain means.
    let total = rest.factors().into_iter().find(|it| it.1 == 1 && it.0.is_sum()).map(|it| it.0);
    let scaled = total
        .filter(|it| it.parts().into_iter().all(|it| !it.is_atom()))
        .map(|it| (with_flat_totals(shortest(part / it)), rest / it));
    let shares = [(part, rest)].into_iter().chain(scaled).flat_map(|(part, rest)| {
        let named = own.function().map_or(part, |function| Expr::atom(function, &[part]));
        [part / (part + rest), named / (named + rest)]
    });
    let odds = shortest(other_value / own_value);
    let by_odds = [odds].into_iter().chain(super::separation::by_causes(odds, shortest));
    let by_odds = by_odds.map(|odds| (Expr::one() + odds).powi(-1));
    shares.chain(by_odds).collect()
}
