//! The forms that compete for a whole formula.

use itertools::Itertools;
use sojourn_algebra::{
    Budget, Expr, Function, FunctionField, Probe, Ratio, Region, Remembered, TypicalPoint,
    post_order,
};

use super::cost::{MOST_PARTS, TRANSFORM_MARGIN, cost};
use super::kinds::is_shifted_s;
use super::{differences, grouping, integrals, search, separation, symmetry, totals};

/// In an expression with more parts than the first, only parts up to the second size are regrouped.
const MOST_PARTS_IN_FULL: usize = 260;
const MOST_LOCAL_PARTS: usize = 40;
/// Parts up to this cost are multiplied out to see if they shrink.
const MOST_LOCAL_COST: usize = 36;
/// For one such part.
const LOCAL: Budget = Budget { terms: 200, work: 25_000 };
/// For all the parts of one expression together.
const ALL_LOCAL_WORK: usize = 400_000;
/// For the whole as one fraction, and for the search from there: each some tens of milliseconds.
const WHOLE: Budget = Budget { terms: 1500, work: 700_000 };
const SEARCH_WORK: usize = 1_300_000;
/// What naming a sum such as a total rate must save.
const NAME_MARGIN: usize = 3;
/// What it may cost to be rid of a lone fraction within a fraction.
const UNNESTING_MARGIN: usize = 3;
/// Each coefficient of a sum of exponentials has a search of its own.
const MOST_EXPONENTIALS: usize = 16;
/// With more exponentials, a formula is read as a sum of them.
const MOST_COMPLEMENTS: usize = 5;
/// For factoring the two sides of an expanded fraction.
const FACTORING_WORK: usize = 400_000;

fn by_parts(expr: Expr, open: impl Fn(Expr) -> bool) -> Expr {
    let is_small = expr.size() <= MOST_PARTS_IN_FULL;
    let (most_parts, mut work_left) = if is_small {
        (usize::MAX, ALL_LOCAL_WORK)
    } else {
        (MOST_LOCAL_PARTS, ALL_LOCAL_WORK / 8)
    };
    let mut sample = TypicalPoint::of(expr);
    expr.rearranged(open, |part| {
        if !part.is_sum()
            || part.terms().iter().all(|term| !term.split_coefficient().1.is_arithmetic())
        {
            return part;
        }
        let mut parts_left = most_parts;
        if post_order(&[part], |_| {
            parts_left = parts_left.saturating_sub(1);
            parts_left > 0
        })
        .len()
            >= most_parts
        {
            return part;
        }
        let grouped = grouping::grouped(part);
        let mut searched = None;
        if work_left >= LOCAL.work && cost(grouped) <= MOST_LOCAL_COST {
            work_left -= LOCAL.work;
            if let Some((field, ratio)) = FunctionField::of(part, LOCAL) {
                searched = search::shortest(&field, &ratio, &mut sample, false);
                work_left += field.work_left();
            }
        }
        [Some(part), Some(grouped), searched]
            .into_iter()
            .flatten()
            .min_by_key(|&form| cost(form))
            .unwrap_or(part)
    })
}

/// `expr` with its structure kept.
pub(crate) fn locally(expr: Expr) -> Expr {
    by_pieces(expr, |piece| TypicalPoint::of(piece).orient(by_parts(piece, Expr::is_open)))
}

/// `expr` after `improve`, which is also applied to each case of a condition in it.
fn by_pieces(expr: Expr, improve: fn(Expr) -> Expr) -> Expr {
    if expr.size() > MOST_PARTS {
        return expr;
    }
    if !expr.may_have_corner() {
        return improve(expr);
    }
    // A shorter form may divide by something that is zero on one side of a corner.
    let safely = |piece: Expr| {
        let (better, mut probe) = (improve(piece), Probe::default());
        let may_vanish = |divisor: Expr| probe.may_vanish_in(divisor, &Region::default());
        if better.divisors_with_corners().into_iter().any(may_vanish) { piece } else { better }
    };
    safely(expr.rearranged(Expr::may_have_corner, |part| match part.node().as_call() {
        Some((function @ Function::If(_), &[switch, below, above])) => {
            let below = safely(below).with_positive(-switch);
            Expr::atom(function, &[switch, below, safely(above).with_positive(switch)])
        }
        _ => part,
    }))
}

/// `expr` with the arguments of its atoms improved, and nothing else.
fn inside_atoms(expr: Expr) -> Expr {
    expr.rewrite(Expr::is_arithmetic, |part, _| {
        part.node().as_call().map(|_| by_parts(part, Expr::is_open))
    })
}

/// The shortest form of `expr` that is found.
pub(crate) fn shortest(expr: Expr) -> Expr {
    let tidied = |expr| {
        by_pieces(expr, |piece| {
            let plain = by_exponentials(piece).unwrap_or_else(|| as_one_formula(piece));
            let best =
                by_complements(plain).filter(|&form| cost(form) < cost(plain)).unwrap_or(plain);
            let best = separation::by_laws(best, as_one_formula)
                .filter(|&form| cost(form) < cost(best))
                .unwrap_or(best);
            let best = with_divisor_cancelled(best)
                .filter(|&form| cost(form) < cost(best))
                .unwrap_or(best);
            let best = Some(differences::without_lone_fractions(best))
                .filter(|&form| cost(form) <= cost(best) + UNNESTING_MARGIN)
                .unwrap_or(best);
            symmetry::symmetric(best, || {
                let oriented = |form: Expr| TypicalPoint::of(piece).orient(form);
                vec![
                    oriented(by_parts(piece, Expr::is_open)),
                    oriented(piece),
                    oriented(piece.normal()),
                ]
            })
        })
    };
    let forms = [integrals::in_survivals(expr), expr, integrals::in_distributions(expr)];
    forms
        .into_iter()
        .unique()
        .map(|form| with_short_shifts(with_complements(tidied(form))))
        .reduce(|best, form| std::cmp::min_by_key(best, form, |&it| cost(it)))
        .unwrap_or(expr)
}

/// A bracket over a divisor that one of its terms has as a factor, term by term: 1/a + b for (1 + ab)/a.
fn with_divisor_cancelled(expr: Expr) -> Option<Expr> {
    (expr.size() <= MOST_LOCAL_PARTS).then_some(())?;
    let (above, below): (Vec<_>, Vec<_>) = expr.factors().into_iter().partition(|it| it.1 > 0);
    let (&[(bracket, 1)], &[(divisor, -1)]) = (&above[..], &below[..]) else { return None };
    let is_divisor = |it: &(Expr, i64)| it.0.is_sum() && it.0.is_shown_equal(divisor);
    let alike = bracket.terms().into_iter().flat_map(Expr::factors).find(is_divisor)?.0;
    let over =
        |term: Expr| term / if term.factors().contains(&(alike, 1)) { alike } else { divisor };
    Some(bracket.terms().into_iter().map(|term| over(term).scale(&expr.coefficient())).sum())
}

/// `expr` with what is added to s as a product, where that is shorter: s + (n − 2)λ.
pub(super) fn with_short_shifts(expr: Expr) -> Expr {
    if !expr.depends_on(Expr::s()) || expr.size() > MOST_PARTS_IN_FULL {
        return expr;
    }
    expr.rearranged(Expr::is_open, |part| {
        let is_rate = is_shifted_s(part) && !part.parts().into_iter().any(Expr::is_atom);
        let short = is_rate.then(|| Expr::s() + factored(part - Expr::s()));
        short.filter(|&it| cost(it) < cost(part)).unwrap_or(part)
    })
}

/// `expr` with each 1 − F̄ in a sum as F, and each 1 − F as F̄.
fn with_complements(expr: Expr) -> Expr {
    let complement = |atom: Expr| match atom.function()? {
        Function::Cdf => Some(Expr::atom(Function::Survival, &atom.operands())),
        Function::Survival => Some(Expr::atom(Function::Cdf, &atom.operands())),
        _ => None,
    };
    expr.rearranged(Expr::is_open, |part| {
        let terms = if part.is_sum() { part.terms() } else { return part };
        let shortened = terms.iter().find_map(|&term| {
            let (weight, atom) = (Expr::from(term.coefficient()), term.split_coefficient().1);
            terms.contains(&-weight).then_some(())?;
            let rest = terms.iter().copied().filter(|&it| it != term && it != -weight);
            Some(rest.sum::<Expr>() - weight * complement(atom)?)
        });
        shortened.unwrap_or(part)
    })
}

/// A sum of exponentials, such as a reliability, stays one; only its coefficients are improved.
fn by_exponentials(expr: Expr) -> Option<Expr> {
    let is_exponential = |part: &Expr| part.function() == Some(Function::Exp);
    let mut coefficients = Vec::new();
    for term in expr.terms() {
        let decay =
            Expr::monomial(term.factors().into_iter().filter(|factor| is_exponential(&factor.0)));
        if post_order(&[term / decay], Expr::is_arithmetic).iter().any(is_exponential) {
            return None;
        }
        coefficients.push((decay, term / decay));
    }
    let groups = itertools::Itertools::into_group_map(coefficients.into_iter());
    let decays = groups.keys().filter(|&&decay| decay != Expr::one()).count();
    let term = |(decay, parts): (Expr, Vec<Expr>)| {
        inside_atoms(decay) * as_one_formula(parts.into_iter().sum())
    };
    ((2..=MOST_EXPONENTIALS).contains(&decays) && !expr.depends_on(Expr::s()))
        .then(|| groups.into_iter().map(term).sum())
}

/// A formula that is linear in a few exponentials e, written in each 1 − e: the probabilities of
/// failing within a time, from which a mean over that time is made.
fn by_complements(expr: Expr) -> Option<Expr> {
    let parts = post_order(&[expr], Expr::is_arithmetic);
    let decays =
        parts.iter().copied().filter(|part| part.function() == Some(Function::Exp)).collect_vec();
    if !(2..=MOST_COMPLEMENTS).contains(&decays.len())
        || parts.len() > MOST_PARTS_IN_FULL
        || expr.depends_on(Expr::s())
    {
        return None;
    }
    let with_zero = |zero: Option<Expr>| {
        expr.substitute_all(
            &decays.iter().map(|&it| (it, i64::from(Some(it) != zero).into())).collect(),
        )
    };
    let at_one = with_zero(None);
    let weights = decays
        .iter()
        .map(|&decay| (Expr::one() - decay, with_zero(Some(decay)) - at_one))
        .collect_vec();
    let whole = |tidy: fn(Expr) -> Expr| {
        tidy(at_one) + weights.iter().map(|&(rest, weight)| rest * tidy(weight)).sum()
    };
    let rest = whole(|it| it) - expr;
    (!rest.is_undefined() && rest.normal().is_zero()).then(|| whole(as_one_formula))
}

fn as_one_formula(expr: Expr) -> Expr {
    let local = by_parts(expr, Expr::is_open);
    // Such sums show only once their terms are grouped, whether or not that reads better.
    let fully_grouped = (local.size() <= MOST_PARTS_IN_FULL)
        .then(|| local.rearranged(Expr::is_arithmetic, grouping::grouped));
    let (mut joined, mut total_atoms) = totals::as_atoms(local);
    let mut local = joined;
    if let Some(better) =
        fully_grouped.map(totals::as_atoms).filter(|(_, more)| more.len() > total_atoms.len())
    {
        local = total_atoms.iter().rev().fold(local, |form, &atom| totals::written_out(form, atom));
        (joined, total_atoms) = better;
    }
    let mut sample = TypicalPoint::of(expr);
    let whole = FunctionField::of(joined, WHOLE).and_then(|(field, ratio)| {
        field.allow(SEARCH_WORK);
        search::shortest(&field, &ratio, &mut sample, !expr.depends_on(Expr::s()))
    });
    let mut finish = |form: Expr| {
        // A sum that stays whole gets a name only if it is written many times.
        let settle = |form: Expr, &atom: &Expr| {
            std::cmp::min_by_key(totals::written_out(form, atom), form, |&form| {
                cost(form) + NAME_MARGIN * usize::from(form.parts().contains(&atom))
            })
        };
        sample.orient(total_atoms.iter().rev().fold(form, settle))
    };
    let (whole, local) = (whole.map(&mut finish), finish(local));

    let is_rational = || !local.unnamed().parts().into_iter().any(Expr::is_atom);
    let margin = match expr.depends_on(Expr::s()) {
        // That of a Markov chain is read as one polynomial over another.
        true if is_rational() && differences::has_nested_fraction(local) => cost(local),
        true => TRANSFORM_MARGIN,
        false => 0,
    };
    whole
        .filter(|&whole| whole.is_constant() || cost(whole) <= cost(local) + margin)
        .unwrap_or(local)
}

/// `expr` as one fraction, factored if that is quick.
pub(super) fn factored(expr: Expr) -> Expr {
    Factoring(expr).recall_or(|| {
        FunctionField::of(expr, WHOLE)
            .map_or(expr, |(field, ratio)| as_fraction(&field, &ratio, expr))
    })
}

/// The gains out of one state have the same coefficients again and again.
#[derive(PartialEq, Eq, Hash)]
struct Factoring(Expr);

impl Remembered for Factoring {
    type Answer = Expr;
}

/// `ratio` as one fraction, factored if that is quick. `origin` is what it was made from.
pub(crate) fn as_fraction(field: &FunctionField, ratio: &Ratio, origin: Expr) -> Expr {
    field.allow(FACTORING_WORK);
    let side = |polynomial| {
        field
            .factor_polynomial(polynomial)
            .map_or_else(|| field.to_expr(polynomial), |factored| field.factored_to_expr(&factored))
    };
    let below = side(&ratio.denominator);
    TypicalPoint::of(origin).orient(inside_atoms(side(&ratio.numerator) / below))
}

/// `ratio` with both signs turned if need be.
pub(crate) fn with_positive_denominator(
    field: &FunctionField,
    ratio: Ratio,
    origin: Expr,
) -> Ratio {
    // The last term has the lowest degree, so it rules where the variables are small.
    let mut sample = TypicalPoint::of(origin);
    let last = ratio.denominator.coefficient(ratio.denominator.len().saturating_sub(1));
    let short = ratio.denominator.len() <= MOST_PARTS;
    let negative = if short {
        sample.value(field.to_expr(&ratio.denominator)) < 0.0
    } else {
        last.is_some_and(|last| last.sign().is_lt())
    };
    if negative {
        Ratio { numerator: -&ratio.numerator, denominator: -&ratio.denominator }
    } else {
        ratio
    }
}
