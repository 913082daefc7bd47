//! The probabilities out of a point add up to 1, which shortens many a cofactor: 1 − p₁₀ − p₁₁ is p₁₂.

use sojourn_algebra::{Expr, post_order};

use super::cramer::term_count;

/// A polynomial with more terms does not shrink to one that is read at a glance.
const MOST_TERMS: usize = 40;
/// One with no more terms is read at a glance.
const FEW_TERMS: usize = 4;

/// For each point, the named probabilities of all its branches. Gains at an s other than 0 have none.
#[derive(Default)]
pub(crate) struct RowSums(pub Vec<Vec<Expr>>);

impl RowSums {
    /// `polynomial`, with 1 for the sum of a row, or one of its probabilities put in by the others, as
    /// long as that saves terms.
    pub(super) fn shortened(&self, mut polynomial: Expr) -> Expr {
        let mut terms = if self.0.is_empty() { return polynomial } else { term_count(polynomial) };
        while (2..=MOST_TERMS).contains(&terms) {
            let open = polynomial.expanded();
            let parts = post_order(&[polynomial], Expr::is_arithmetic);
            let others = self.0.iter().flat_map(|row| {
                let rest = Expr::one() - row.iter().copied().sum::<Expr>();
                let present = row.iter().filter(|it| !it.is_rational() && parts.contains(it));
                let without = present.map(move |&it| replaced(polynomial, it, it + rest));
                let joined = factor_of_row(open, row).map(|it| open + it * rest);
                without.chain(joined).map(move |it| (it, rest))
            });
            let shorter = others.map(|(other, rest)| (term_count(other), other, rest));
            let proven = shorter.filter(|it| it.0 < terms && it.2.is_shown_equal(Expr::zero()));
            let Some((fewer, other, _)) = proven.min_by_key(|it| it.0) else { break };
            (polynomial, terms) = (other.expanded(), fewer);
        }
        polynomial
    }

    /// A sum of cofactors times probabilities, as a count is, if it shrinks to a few terms.
    pub(super) fn collapsed(&self, products: &[(Expr, Expr)]) -> Option<Expr> {
        let is_probability =
            |it: Expr| it.is_rational() || self.0.iter().any(|row| row.contains(&it));
        products.iter().all(|it| is_probability(it.1)).then_some(())?;
        let sum: Expr = products.iter().map(|&(cofactor, factor)| cofactor * factor).sum();
        Some(self.shortened(sum)).filter(|&it| it != sum && term_count(it) <= FEW_TERMS)
    }
}

/// `polynomial` with `value` for one of its variables. The definitions of the others are left alone.
fn replaced(polynomial: Expr, variable: Expr, value: Expr) -> Expr {
    polynomial.rewrite(Expr::is_arithmetic, |part, _| (part == variable).then_some(value))
}

/// What multiplies each probability of `row` among the terms of `polynomial`, if something does.
fn factor_of_row(polynomial: Expr, row: &[Expr]) -> Option<Expr> {
    let (terms, first) = (polynomial.terms(), *row.first()?);
    let mut factors =
        terms.iter().filter(|it| it.factors().contains(&(first, 1))).map(|&it| it / first);
    factors.find(|&factor| row.iter().all(|&it| terms.contains(&(factor * it))))
}
