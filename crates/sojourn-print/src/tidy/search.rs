//! The search for a short form of a rational function.
//!
//! There is one move: write f as f₀ + (f − f₀), where f₀ is f with one variable at 0, 1 or infinity,
//! and factor both pieces. At 0 this collects terms; at 1 it brings out factors such as 1 − g(λ); at
//! infinity it splits off a partial fraction. The most promising moves are followed down, as far as
//! the budget goes.

use itertools::Itertools;
use sojourn_algebra::{
    Budget, Expr, ExprMap, Factored, Function, FunctionField, Quantity, Ratio, TypicalPoint,
};
use sojourn_flint::Polynomial;

use super::cost::{TRANSFORM_MARGIN, cost};
use super::grouping::grouped;

/// Below this size, the runner-up move is followed as well.
const SMALL: usize = 60;
/// What building and measuring the forms of a sum costs for each of its operations.
const COMPARING_WORK: usize = 40;
/// A plain polynomial gives way to brackets only if they cost less than so many tenths of it.
const BRACKETED_TENTHS: usize = 8;
/// A divisor with no more terms is not split into a sum of fractions.
const SHORT_DIVISOR: usize = 3;
/// A polynomial with more terms is not read by its coefficients.
const MOST_COLLECTED: usize = 16;
/// One over a sum must save so many operations; and if it is so many times shorter, the search ends.
const RECIPROCAL_MARGIN: usize = 2;
const FAR_SHORTER: usize = 8;

/// The operations that a polynomial takes when multiplied out.
fn length(polynomial: &Polynomial) -> usize {
    let mut total = 0;
    polynomial.for_each_term(|coefficient, exponents| {
        let factors: usize = exponents.iter().map(|&exponent| exponent.min(2) as usize).sum();
        total += (factors + usize::from(!coefficient.abs().is_one())).max(1);
    });
    total.saturating_sub(1)
}

/// A quick measure of a sum of products, in which a factor that they share counts once.
fn estimate(pieces: &[&Factored]) -> usize {
    let mut seen: Vec<&Polynomial> = Vec::new();
    let mut total = 0;
    for (base, _) in pieces.iter().flat_map(|piece| &piece.factors) {
        total += 1 + if seen.contains(&base) { 0 } else { length(base) };
        seen.push(base);
    }
    total
}

struct Search<'a> {
    field: &'a FunctionField,
    sample: &'a mut TypicalPoint,
    /// The best form of each irreducible polynomial, under its expanded form.
    known: ExprMap<Expr>,
}

impl Search<'_> {
    /// The variables of `f` that are worth a move: one mean, since results are linear in means; else
    /// the atoms; else the symbols.
    fn candidates(&self, f: &Factored) -> Vec<usize> {
        let sums: Vec<Vec<u64>> = f
            .factors
            .iter()
            .filter(|(base, _)| base.len() > 1)
            .map(|(base, _)| base.degrees())
            .collect();
        let present = (0..self.field.variables.len())
            .filter(|&variable| sums.iter().any(|degrees| degrees[variable] > 0));
        let rank = |variable: &usize| match self.field.variables[*variable].function() {
            Some(Function::Named(label))
                if matches!(label.quantity, Quantity::SojournTime | Quantity::SojournMoment) =>
            {
                0
            }
            Some(Function::Moment(_)) => 0,
            Some(_) => 1,
            None => 2,
        };
        let mut best = present.min_set_by_key(rank);
        if best.first().is_some_and(|first| rank(first) == 0) {
            best.truncate(1);
        }
        best
    }

    fn multiply_out<'p>(
        &self,
        factors: impl Iterator<Item = (&'p Polynomial, i64)>,
    ) -> Option<Polynomial> {
        let one = self.field.constant(&1.into()).numerator;
        factors
            .flat_map(|(base, exponent)| (0..exponent).map(move |_| base))
            .try_fold(one, |product, base| self.field.multiply(&product, base))
    }

    /// The ways of splitting `f` in `variable`.
    fn splits(&self, f: &Factored, variable: usize) -> Option<Vec<[Factored; 2]>> {
        // A bare power of the variable above the line would make every piece at 0 vanish.
        let moves = |(base, exponent): &(Polynomial, i64)| {
            base.degrees()[variable] > 0 && (base.len() > 1 || *exponent < 0)
        };
        let (moving, fixed): (Vec<_>, Vec<_>) = f.factors.iter().cloned().partition(moves);
        let fixed = Factored { constant: f.constant.clone(), factors: fixed };
        let above = self.multiply_out(moving.iter().map(|(base, exponent)| (base, *exponent)))?;
        let below = self.multiply_out(moving.iter().map(|(base, exponent)| (base, -exponent)))?;
        let degree = above.degrees()[variable];
        let at_zero = [above.coefficient_of(variable, 0), below.coefficient_of(variable, 0)];
        let at_one = [above.at(variable, 1)?, below.at(variable, 1)?];
        let cancels = at_one[0].len() + at_one[1].len() <= at_zero[0].len() + at_zero[1].len();
        let at_infinity = (degree == below.degrees()[variable]).then(|| {
            [above.coefficient_of(variable, degree), below.coefficient_of(variable, degree)]
        });
        let divisor = Factored::of(moving.into_iter().filter(|factor| factor.1 < 0).collect());
        let split = |[top, bottom]: [Polynomial; 2]| {
            let common = fixed.clone().times(&self.field.factor_polynomial(&bottom)?, -1)?;
            let first = common.clone().times(&self.field.factor_polynomial(&top)?, 1)?;
            // A new divisor would make the formula fail where the value does not.
            let divides = |f: &Factored, base: &Polynomial| {
                f.factors.iter().any(|factor| factor.1 < 0 && factor.0 == *base)
            };
            if first.factors.iter().any(|(base, exponent)| *exponent < 0 && !divides(f, base)) {
                return None;
            }
            let rest =
                &self.field.multiply(&above, &bottom)? - &self.field.multiply(&top, &below)?;
            Some([
                first,
                common.times(&divisor, 1)?.times(&self.field.factor_polynomial(&rest)?, 1)?,
            ])
        };
        let points = [cancels.then_some(at_one), Some(at_zero), at_infinity].into_iter().flatten();
        Some(
            points
                .filter(|point| degree > 0 && !point.iter().any(Polynomial::is_empty))
                .filter_map(split)
                .collect(),
        )
    }

    /// The best form of `f` as a sum, if it has one.
    fn as_sum(&mut self, f: &Factored) -> Option<Expr> {
        let size = estimate(&[f]);
        self.field.spend(COMPARING_WORK * size)?;
        let splits = self
            .candidates(f)
            .into_iter()
            .filter_map(|variable| self.splits(f, variable))
            .flatten();
        // Each piece is smaller than the whole, so the search ends.
        let shrinking =
            splits.filter(|pieces| pieces.iter().all(|piece| estimate(&[piece]) < size));
        let ranked: Vec<_> = shrinking
            .sorted_by_cached_key(|[a, b]| estimate(&[a, b]))
            .take(if size <= SMALL { 2 } else { 1 })
            .collect();
        let forms = ranked.iter().flat_map(|[a, b]| {
            let (a, b) = sojourn_algebra::with_stack(|| (self.best(a), self.best(b)));
            // A piece is a sum under a factor if its own terms were grouped; open it to group anew.
            [a + b, grouped(a + b), grouped(opened(a) + opened(b))]
        });
        forms.min_by_key(|&form| cost(form))
    }

    fn irreducible(&mut self, polynomial: &Polynomial) -> Expr {
        let expanded = self.field.to_expr(polynomial);
        if polynomial.len() > 1 && self.sample.is_negative(expanded) {
            return -self.positive(&-polynomial, Expr::zero() - expanded);
        }
        self.positive(polynomial, expanded)
    }

    /// The best form of an irreducible polynomial that is positive at the sample point.
    fn positive(&mut self, polynomial: &Polynomial, expanded: Expr) -> Expr {
        // One in a single symbol is read by its coefficients.
        let is_univariate =
            || expanded.unknowns().len() == 1 && !expanded.parts().into_iter().any(Expr::is_atom);
        if polynomial.len() <= 2 || is_univariate() {
            return expanded;
        }
        if let Some(&known) = self.known.get(&expanded) {
            return known;
        }
        if let Some(by_powers) = self.by_powers_of_s(polynomial, expanded) {
            return by_powers;
        }
        let split = self.as_sum(&Factored::of(vec![(polynomial.clone(), 1)]));
        let other = split
            .into_iter()
            .chain([grouped(expanded)])
            .chain(self.by_one_parameter(polynomial, expanded))
            .min_by_key(|&form| cost(form))
            .unwrap_or(expanded);
        // A plain polynomial is easier to read than brackets that save little.
        let has_atoms = || expanded.parts().into_iter().any(|part| part.node().as_call().is_some());
        let (before, after) = (cost(expanded), cost(other));
        let best = if 10 * after < BRACKETED_TENTHS * before || (after <= before && has_atoms()) {
            other
        } else {
            expanded
        };
        self.known.insert(expanded, best);
        best
    }

    /// A polynomial that is homogeneous in all symbols but one, which is then a count or a probability,
    /// with a polynomial in that one before each product of the others: μ² + 2(n − 1)λμ + (3n² − 6n + 2)λ².
    fn by_one_parameter(&mut self, polynomial: &Polynomial, expanded: Expr) -> Option<Expr> {
        let mut rows = Vec::new();
        polynomial.for_each_term(|_, exponents| rows.push(exponents.to_vec()));
        let is_apart = |&variable: &usize| {
            !rows.iter().map(|row| row[variable]).all_equal()
                && rows.iter().map(|row| row.iter().sum::<u64>() - row[variable]).all_equal()
        };
        (expanded.terms().len() <= MOST_COLLECTED).then_some(())?;
        let parameter = self.field.variables[(0..self.field.variables.len()).find(is_apart)?];
        parameter.as_symbol()?;
        let rates =
            |term: &Expr| Expr::monomial(term.factors().into_iter().filter(|it| it.0 != parameter));
        let groups = expanded.terms().into_iter().into_group_map_by(rates);
        let term = |(rates, terms): (Expr, Vec<Expr>)| {
            let coefficient: Expr = terms.into_iter().map(|it| it / rates).sum();
            let (field, ratio) = FunctionField::of(coefficient, Budget::SMALL)?;
            Some(field.factored_to_expr(&field.factor(&ratio)?) * rates)
        };
        let collected: Option<Expr> = groups.into_iter().map(term).sum();
        collected.map(|it| self.sample.orient(it))
    }

    /// A plain polynomial in s of degree 2 or more, which is read by its coefficients.
    fn by_powers_of_s(&mut self, polynomial: &Polynomial, expanded: Expr) -> Option<Expr> {
        let s = self
            .field
            .index_of(Expr::s())
            .filter(|_| !expanded.parts().into_iter().any(Expr::is_atom))?;
        let degree = Some(polynomial.degrees()[s]).filter(|&degree| degree > 1)?;
        let term = |power: u64| {
            let coefficient = self.field.factor_polynomial(&polynomial.coefficient_of(s, power))?;
            Some(self.as_product(&coefficient) * Expr::s().powi(power as i64))
        };
        (0..=degree).map(term).sum()
    }

    fn as_product(&mut self, f: &Factored) -> Expr {
        let factors: Vec<_> =
            f.factors.iter().map(|(base, exponent)| (self.irreducible(base), *exponent)).collect();
        Expr::monomial(factors).scale(&f.constant)
    }

    fn best(&mut self, f: &Factored) -> Expr {
        let divides = f.factors.iter().any(|factor| factor.1 < 0);
        let splittable =
            divides && f.factors.iter().any(|(base, exponent)| *exponent > 0 && base.len() > 1);
        let sum = splittable.then(|| self.as_sum(f)).flatten();
        let product = self.as_product(f);

        let margin = if product.depends_on(Expr::s()) { TRANSFORM_MARGIN } else { 0 };
        sum.filter(|&sum| cost(sum) + margin <= cost(product)).unwrap_or(product)
    }
}

/// A product with one bracket above the line, multiplied into that bracket.
fn opened(product: Expr) -> Expr {
    let brackets =
        product.factors().into_iter().filter(|(base, exponent)| *exponent == 1 && base.is_sum());
    match brackets.max_by_key(|(base, _)| (cost(*base), base.digest())) {
        Some((bracket, _)) => {
            bracket.terms().into_iter().map(|term| term * (product / bracket)).sum()
        }
        None => product,
    }
}

/// The shortest form of `ratio` that the field's budget finds. With `or_reciprocal`, one over a sum
/// is tried too, which is the usual form of an availability.
pub(super) fn shortest(
    field: &FunctionField,
    ratio: &Ratio,
    sample: &mut TypicalPoint,
    or_reciprocal: bool,
) -> Option<Expr> {
    if ratio.is_zero() {
        return Some(Expr::zero());
    }
    let f = field.factor(ratio)?;
    let mut search = Search { field, sample, known: ExprMap::default() };
    let longest = f.factors.iter().max_by_key(|(base, _)| base.len());
    let bottom_heavy = or_reciprocal
        && longest.is_some_and(|(base, exponent)| *exponent < 0 && base.len() > SHORT_DIVISOR);
    let reciprocal =
        bottom_heavy.then(|| search.as_sum(&Factored::of(Vec::new()).times(&f, -1)?)).flatten();
    let reciprocal = reciprocal.map(|sum| sum.powi(-1));
    if let Some(far_shorter) = reciprocal.filter(|&form| FAR_SHORTER * cost(form) < estimate(&[&f]))
    {
        return Some(far_shorter);
    }
    // The search weighs brackets as they come, and a difference may show only once they are turned.
    let forms = [search.best(&f), search.as_product(&f)].map(|form| search.sample.orient(form));
    let direct = std::cmp::min_by_key(forms[0], forms[1], |&form| cost(form));
    Some(reciprocal.filter(|&form| cost(form) + RECIPROCAL_MARGIN < cost(direct)).unwrap_or(direct))
}
