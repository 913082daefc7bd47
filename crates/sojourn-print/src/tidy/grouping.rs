//! Taking common factors out of the terms of a sum, without multiplying anything out.

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_flint::Rational;

use super::cost::cost;

/// Grouping takes time quadratic in the number of terms.
const MOST_TERMS: usize = 120;

/// The power of `base` in `term`.
fn power_in(term: Expr, base: Expr) -> i64 {
    term.factors().into_iter().find(|factor| factor.0 == base).map_or(0, |factor| factor.1)
}

/// The factor whose extraction saves the most, as a base and a power of one sign.
fn best_factor(terms: &[Expr]) -> Option<(Expr, i64)> {
    let mut sharing: rustc_hash::FxHashMap<(Expr, i64), (usize, i64)> = Default::default();
    for term in terms {
        for (base, exponent) in term.factors() {
            let (count, least) = sharing.entry((base, exponent.signum())).or_insert((0, i64::MAX));
            (*count, *least) = (*count + 1, exponent.abs().min(*least));
        }
    }
    let shared = sharing.into_iter().filter(|(_, (count, _))| *count > 1);
    let saving = |base: Expr, count: usize| {
        (count - 1) * (1 + if base.as_symbol().is_some() { 0 } else { cost(base).min(4) })
    };
    let best = shared
        .max_by_key(|&((base, sign), (count, _))| (saving(base, count), -sign, base.digest()))?;
    Some((best.0.0, best.0.1 * best.1.1))
}

/// The sum of `terms`, with their common number in front.
fn with_content(terms: Vec<Expr>) -> Expr {
    let content =
        terms.iter().fold(Rational::from(0), |content, term| content.gcd(&term.coefficient()));
    let all_negative = terms.iter().all(|term| term.coefficient().sign().is_lt());
    let content = Expr::from(if all_negative { -&content } else { content });
    if terms.len() < 2 || content.is_zero() {
        terms.into_iter().sum()
    } else {
        content * terms.into_iter().map(|term| term / content).sum()
    }
}

/// Whether `terms` are a number and powers of one symbol. Such a polynomial is read by its coefficients.
fn is_in_one_symbol(terms: &[Expr]) -> bool {
    let mut bases = terms.iter().flat_map(|term| term.factors()).map(|factor| factor.0);
    terms.iter().any(|term| term.is_rational())
        && bases.all_equal_value().is_ok_and(|it| it.as_symbol().is_some())
}

/// The terms, with those that share factors joined into one.
fn group(mut terms: Vec<Expr>) -> Vec<Expr> {
    if is_in_one_symbol(&terms) {
        return terms;
    }
    let mut done = Vec::new();
    while let Some((base, exponent)) = best_factor(&terms) {
        let (sharing, rest): (Vec<Expr>, _) =
            terms.into_iter().partition(|&term| power_in(term, base) * exponent.signum() > 0);
        let common = base.powi(exponent);
        let inner = sojourn_algebra::with_stack(|| {
            group(sharing.into_iter().map(|term| term / common).collect())
        });
        done.push(common * with_content(inner));
        terms = rest;
    }
    done.extend(terms);
    done
}

/// `sum` with common factors taken out.
pub(super) fn grouped(sum: Expr) -> Expr {
    let terms = sum.terms();
    if terms.len() > MOST_TERMS || !sum.is_sum() {
        return sum;
    }
    let terms = group(terms);
    let (plain, factored) = (terms.iter().copied().sum(), with_content(terms));
    if cost(factored) < cost(plain) { factored } else { plain }
}
