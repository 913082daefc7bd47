//! Totals: sums whose terms occur only together, such as the rate ω₁ + ω₂ of two units in series.
//!
//! Taking a total as one variable loses no cancellation, makes every polynomial much shorter, and
//! keeps the sum whole in the result.

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Function, Label, Name, Node, Quantity, post_order};
use sojourn_flint::Rational;

use super::cost::cost;
use super::kinds::quantity_of;

/// The name of a total whose terms have no stem in common.
const PLAIN_NAME: &str = "S";

/// The terms of a sum, with their weights.
type Terms = Vec<(Expr, Rational)>;

/// Where each part of an expression is used.
#[derive(Default)]
struct Uses {
    /// The sums that have it as a term, each with its weight there.
    in_sums: ExprMap<Terms>,
    /// How many products have it as a factor.
    in_products: ExprMap<usize>,
}

fn is_variable(part: Expr) -> bool {
    !part.is_arithmetic() && !part.is_constant() && part != Expr::s()
}

impl Uses {
    fn among(parts: &[Expr]) -> Self {
        let mut uses = Self::default();
        for &part in parts {
            match &*part.node() {
                Node::Sum(terms) => {
                    for (term, weight) in terms {
                        uses.in_sums.entry(*term).or_default().push((part, weight.clone()));
                    }
                }
                Node::Product(factors) => {
                    for (base, _) in factors {
                        *uses.in_products.entry(*base).or_default() += 1;
                    }
                }
                _ => {}
            }
        }
        uses
    }

    /// Whether `term` can vary while the rest stays: it is a variable, or a product of variables one
    /// of which occurs nowhere else. Only then is a total independent of the other variables.
    fn varies_alone(&self, term: Expr) -> bool {
        let occurs_only_here = |&(base, exponent): &(Expr, i64)| {
            exponent == 1 && self.in_products[&base] == 1 && !self.in_sums.contains_key(&base)
        };
        match &*term.node() {
            Node::Product(factors) => {
                factors.iter().all(|factor| is_variable(factor.0))
                    && factors.iter().any(occurs_only_here)
            }
            _ => is_variable(term),
        }
    }

    /// Whether `term` stands in several sums and in no product, and so may be a term of a total.
    fn is_candidate(&self, term: Expr) -> bool {
        self.in_sums.get(&term).is_some_and(|sums| sums.len() > 1)
            && !self.in_products.contains_key(&term)
            && self.varies_alone(term)
    }

    /// The weight of `term` in the first sum that has it.
    fn first_weight(&self, term: Expr) -> &Rational {
        &self.in_sums[&term][0].1
    }

    /// The sums that `term` stands in, and its weights relative to the first. The terms of a total
    /// have equal patterns.
    fn pattern(&self, term: Expr) -> Vec<(u64, Option<Rational>)> {
        let relative = |weight: &Rational| weight.checked_div(self.first_weight(term));
        self.in_sums[&term].iter().map(|(sum, weight)| (sum.digest(), relative(weight))).collect()
    }
}

/// The terms of one total in `expr`. All their weights are positive.
fn find(expr: Expr) -> Option<Terms> {
    let parts = post_order(&[expr], Expr::is_arithmetic);
    let uses = Uses::among(&parts);
    let candidates = parts.into_iter().filter(|&term| uses.is_candidate(term));
    let groups = candidates.into_group_map_by(|&term| uses.pattern(term)).into_values();
    let group = groups.filter(|group| group.len() > 1).min_by_key(|group| group[0].digest())?;
    let weighted = |&term: &Expr| {
        let weight = uses.first_weight(term).checked_div(uses.first_weight(group[0]))?;
        weight.sign().is_gt().then_some((term, weight))
    };
    group.iter().map(weighted).collect()
}

/// The total of `terms` as an atom. It asks for their stem as its name: ω for ω₁ + ω₂.
fn atom_of(terms: &Terms) -> Expr {
    let stems = terms.iter().map(|(term, _)| term.as_symbol().map(Name::stem));
    let stem = stems.into_iter().all_equal_value().ok().flatten();
    let label =
        Label { name: Name::new(stem.as_deref().unwrap_or(PLAIN_NAME)), quantity: Quantity::Total };
    Expr::atom(Function::Named(label), &[Expr::combination(terms.iter().cloned())])
}

/// `part` with `atom` in place of `total`, if it is a sum that holds a multiple of it.
fn with_total(part: Expr, total: &Terms, atom: Expr) -> Expr {
    let Node::Sum(own) = &*part.node() else { return part };
    let mut multiples = total
        .iter()
        .map(|(term, weight)| own.iter().find(|entry| entry.0 == *term)?.1.checked_div(weight));
    let Ok(Some(multiple)) = multiples.all_equal_value() else { return part };
    let others = own.iter().filter(|entry| total.iter().all(|term| term.0 != entry.0)).cloned();
    Expr::combination(others.chain([(atom, multiple)]))
}

/// `expr` with each total as one atom, and those atoms.
pub(super) fn as_atoms(mut expr: Expr) -> (Expr, Vec<Expr>) {
    let mut atoms = Vec::new();
    while let Some(total) = find(expr) {
        let atom = atom_of(&total);
        let is_open = |part: Expr| part.is_open() && !atoms.contains(&part);
        let next = expr.rearranged(is_open, |part| with_total(part, &total, atom));
        if next == expr {
            break;
        }
        expr = next;
        atoms.push(atom);
    }
    (expr, atoms)
}

/// `expr` with the total that `atom` stands for written out again.
pub(super) fn written_out(expr: Expr, atom: Expr) -> Expr {
    expr.rearranged(Expr::is_open, |part| if part == atom { atom.operands()[0] } else { part })
}

/// `expr` with each total of its `terms` under one name throughout, where that is shorter.
pub(super) fn named_throughout(expr: Expr, terms: &[Expr]) -> Expr {
    let is_total = |it: &Expr| quantity_of(*it) == Some(Quantity::Total);
    let totals = terms.iter().flat_map(|&term| as_atoms(term.unnamed()).1).unique();
    totals.fold(expr, |expr, atom| {
        let Node::Sum(total) = &*atom.operands()[0].node() else { return expr };
        let total = total.to_vec();
        let named = expr
            .rearranged(|it| it.is_open() && !is_total(&it), |part| with_total(part, &total, atom));
        std::cmp::min_by_key(written_out(expr, atom), named, |&it| cost(it))
    })
}
