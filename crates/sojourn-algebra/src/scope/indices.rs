//! Sums, products, indexed names and sequences. Each is written out if its limits are known, and
//! outside the model proper is otherwise kept as a formula for any size.

use itertools::Itertools;
use sojourn_source::{Cause, Limit, Result};

use super::functions::wrong_count;
use super::operators::needs_value;
use super::{Scope, Value};
use crate::syntax::{Reference, Syntax};
use crate::{Expr, Law, Name, Parsed, Sequence};

/// Each term leaves about this many expressions behind.
const EXPRESSIONS_PER_TERM: usize = 8;
/// Fractions are added in runs of this many, and those in pairs: one by one takes quadratic time.
const RUN: usize = 64;
/// The indices of a formula are numbered from here, clear of those that its caller has set.
const FIRST_INDEX: usize = 1 << 10;
/// A sequence may call itself this many times as deeply as brackets may nest.
const CALLS_PER_NESTING: usize = 64;

impl Scope {
    pub(super) fn allows_sizes(&self) -> bool {
        self.keeps_conditions || !self.is_in_model
    }

    /// A whole number, or where sizes are allowed a formula for one.
    pub(super) fn whole_or_open(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        let value = self.finite(formula, syntax)?;
        let is_open =
            self.allows_sizes() && !value.depends_on(Expr::s()) && !value.depends_on(Expr::time());
        match value.normal() {
            whole if whole.as_integer().is_some() => Ok(whole),
            open if is_open && !open.is_constant() => Ok(value),
            _ => Err(needs_value(value, "a whole number").at(&formula.locate(syntax))),
        }
    }

    /// The value of `sum`, or else of `product`.
    pub(super) fn over_range(
        &mut self,
        is_sum: bool,
        formula: &Parsed,
        index: &Syntax,
        [low, high]: [&Syntax; 2],
        term: &Syntax,
    ) -> Result<Expr> {
        let name = self.as_name(formula, index)?;
        let (low, high) = (self.whole_or_open(formula, low)?, self.whole_or_open(formula, high)?);
        let Some((low, high)) = low.as_integer().zip(high.as_integer()) else {
            let index = Expr::index(FIRST_INDEX + self.locals.len());
            let term = self.openly(|scope| {
                scope.with_local(name, index.into(), |scope| scope.finite(formula, term))
            })?;
            return Ok(if is_sum {
                term.sum_over(index, low, high)
            } else {
                term.product_over(index, low, high)
            });
        };
        let count = usize::try_from(high.saturating_sub(low).saturating_add(1)).unwrap_or(0);
        self.unrolled = self.unrolled.saturating_add(count.saturating_mul(EXPRESSIONS_PER_TERM));
        self.limits().check(Limit::Terms, self.unrolled)?;
        let (mut terms, mut bits) = (Vec::new(), 0);
        for k in low..=high {
            let value =
                self.with_local(name, Value::Integer(k), |scope| scope.finite(formula, term))?;
            let own = value.coefficient().bits() as usize;
            bits += if is_sum { own / 64 * 64 } else { own };
            match is_sum {
                true => self.limits().check(Limit::Terms, bits / 64 / 4)?,
                false => self.limits().check(Limit::Exponent, bits / 64)?,
            }
            terms.push(value);
        }
        let join = |run: &[Expr]| {
            if is_sum { run.iter().copied().sum() } else { run.iter().copied().product::<Expr>() }
        };
        Ok(terms
            .chunks(RUN)
            .map(join)
            .tree_reduce(|a, b| join(&[a, b]))
            .unwrap_or_else(|| join(&[])))
    }

    /// Does `work` with conditions kept as formulas, as those on an index must be.
    fn openly<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = std::mem::replace(&mut self.keeps_conditions, true);
        let result = work(self);
        self.keeps_conditions = before;
        result
    }

    /// The symbol or law that `reference` picks, if its index is not known.
    pub(super) fn picked(
        &mut self,
        formula: &Parsed,
        reference: &Reference,
    ) -> Result<Option<Value>> {
        let Some(index) = reference.index.as_deref().filter(|_| self.allows_sizes()) else {
            return Ok(None);
        };
        let Some(index) = self.whole_or_open(formula, index).ok().filter(|it| !it.is_constant())
        else {
            return Ok(None);
        };
        let first = self.definitions.spelling(Name::new(&format!("{}1", reference.name)));
        let stem = Name::new(first.text().strip_suffix('1').unwrap_or_default());
        if let Some(defined) = self.definitions.names().find(|name| name.has_stem(stem)) {
            let error = needs_value(index, &format!("the index of `{stem}`"));
            return Err(error
                .help(format!("`{defined}` has a value, so the `{stem}[…]` are not all alike")));
        }
        Ok(Some(match self.definitions.is_general(first) {
            true => Value::Law(Law::indexed(stem, index)),
            false => Value::Number(Expr::indexed(stem, index)),
        }))
    }

    /// The value of the sequence `name`, if there is one.
    pub(super) fn sequence(
        &mut self,
        name: Name,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Option<Expr>> {
        let Some((indices, term)) = self.definitions.sequence(name) else { return Ok(None) };
        if indices.len() != arguments.len() {
            return Err(wrong_count(name, &indices.iter().join(", "), formula, arguments));
        }
        let values: Vec<Expr> =
            arguments.iter().map(|it| self.whole_or_open(formula, it)).try_collect()?;
        if self.open_sequences.contains(&name) {
            return Ok(Some(Sequence::recurring(name, &values)));
        }
        if values.iter().all(|value| value.is_constant()) {
            match self.term(name, &indices, &term, values.clone()) {
                Err(error)
                    if matches!(error.cause(), Cause::NeedsValue(_)) && self.allows_sizes() => {}
                value => return value.map(Some),
            }
        }
        let open: Vec<Expr> =
            (0..indices.len()).map(|place| Expr::index(FIRST_INDEX + place)).collect();
        self.open_sequences.push(name);
        let body = self.openly(|scope| scope.with_only(&indices, &open, &term));
        self.open_sequences.pop();
        Ok(Some(Sequence::new(name, &open, body?).at(&values)))
    }

    /// One value of a sequence, for which every condition on the way must be decided.
    fn term(
        &mut self,
        name: Name,
        indices: &[Name],
        term: &Parsed,
        values: Vec<Expr>,
    ) -> Result<Expr> {
        let key = (name, values);
        if let Some(&known) = self.terms.get(&key) {
            return Ok(known);
        }
        self.unrolled += EXPRESSIONS_PER_TERM;
        self.limits().check(Limit::Terms, self.unrolled)?;
        self.limits().check(Limit::Nesting, self.calls / CALLS_PER_NESTING)?;
        let before = (self.is_in_model, self.keeps_conditions);
        (self.is_in_model, self.keeps_conditions, self.calls) = (true, false, self.calls + 1);
        let value = self.with_only(indices, &key.1, term);
        ((self.is_in_model, self.keeps_conditions), self.calls) = (before, self.calls - 1);
        value.inspect(|&value| _ = self.terms.insert(key, value))
    }

    /// `term` with `indices` at `values`, and no other variable in sight.
    fn with_only(&mut self, indices: &[Name], values: &[Expr], term: &Parsed) -> Result<Expr> {
        let outside = std::mem::take(&mut self.locals);
        self.set_formulas(indices.iter().copied().zip(values.iter().copied()));
        let value = self.finite(term, &term.tree);
        self.locals = outside;
        self.known_here.clear();
        value
    }
}
