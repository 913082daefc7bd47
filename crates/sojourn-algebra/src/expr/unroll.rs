//! A formula for any size, written out for one.

use rustc_hash::FxHashMap;
use sojourn_source::{Cause, Limit, Limits, Result};

use super::indexed::Sequence;
use super::{Expr, ExprMap, Function};
use crate::Side;

struct Unrolling<'a> {
    sizes: ExprMap<Expr>,
    /// The sequences whose terms are being written out, the innermost last.
    open: Vec<Sequence>,
    known: FxHashMap<(Sequence, Vec<Expr>), Expr>,
    steps: usize,
    limits: &'a Limits,
}

impl Unrolling<'_> {
    fn integer(&mut self, expr: Expr, values: &mut ExprMap<Expr>) -> Result<i64> {
        let not_whole = || Cause::Invalid.error(format!("`{expr}` must be a whole number"));
        self.value(expr, values)?.as_integer().ok_or_else(not_whole)
    }

    fn all(&mut self, exprs: &[Expr], values: &mut ExprMap<Expr>) -> Result<Vec<Expr>> {
        exprs.iter().map(|&expr| self.value(expr, values)).collect()
    }

    /// The term of a sum or product at each of its indices.
    fn terms(&mut self, operands: &[Expr], values: &mut ExprMap<Expr>) -> Result<Vec<Expr>> {
        let (index, term) = operands[0].unbind();
        let range = self.integer(operands[1], values)?..=self.integer(operands[2], values)?;
        let is_variable = |part: Expr| part.index_number().is_some() || part.as_symbol().is_some();
        let outer: ExprMap<Expr> =
            values.iter().filter(|it| is_variable(*it.0)).map(|(a, b)| (*a, *b)).collect();
        let at = |number: i64| {
            let mut values = outer.clone();
            values.insert(index, number.into());
            self.value(term, &mut values)
        };
        range.map(at).collect()
    }

    fn of_sequence(&mut self, sequence: Sequence, arguments: Vec<Expr>) -> Result<Expr> {
        let key = (sequence, arguments);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let (indices, term) = sequence.definition();
        let mut values = self.sizes.clone();
        values.extend(indices.into_iter().zip(key.1.iter().copied()));
        self.open.push(sequence);
        self.limits.check(Limit::Nesting, self.open.len())?;
        let value = self.value(term, &mut values)?;
        self.open.pop();
        self.known.insert(key, value);
        Ok(value)
    }

    /// `values` has those of the sizes and indices, and keeps those of the parts so far.
    fn value(&mut self, expr: Expr, values: &mut ExprMap<Expr>) -> Result<Expr> {
        if let Some(known) = values.get(&expr).copied().or(expr.is_constant().then_some(expr)) {
            return Ok(known);
        }
        self.steps += 1;
        self.limits.check(Limit::Terms, self.steps)?;
        let value = crate::with_stack(|| self.compound(expr, values))?;
        values.insert(expr, value);
        Ok(value)
    }

    fn compound(&mut self, expr: Expr, values: &mut ExprMap<Expr>) -> Result<Expr> {
        let operands = expr.operands();
        match expr.function() {
            Some(Function::Sum) => return Ok(self.terms(&operands, values)?.into_iter().sum()),
            Some(Function::Product) => {
                return Ok(self.terms(&operands, values)?.into_iter().product());
            }
            Some(Function::Recurrence(name)) => {
                let own = self.open.iter().rfind(|it| it.name == name).copied();
                let own =
                    own.ok_or_else(|| Cause::Invalid.error(format!("`{name}` has no definition")))?;
                let arguments = self.all(&operands, values)?;
                return self.of_sequence(own, arguments);
            }
            // The case that does not hold may never end.
            Some(Function::If(tie)) => {
                if let Some(sign) = self.value(operands[0], values)?.constant_sign() {
                    let is_below = Side::of(sign).unwrap_or(tie) == Side::Below;
                    return self.value(operands[if is_below { 1 } else { 2 }], values);
                }
            }
            _ => {}
        }
        if let Some((sequence, arguments)) = Sequence::of(expr) {
            let arguments = self.all(&arguments, values)?;
            return self.of_sequence(sequence, arguments);
        }
        let new: ExprMap<Expr> =
            operands.iter().copied().zip(self.all(&operands, values)?).collect();
        Ok(expr.with_operands(|operand| new[&operand], Expr::call))
    }
}

impl Expr {
    /// This with a number for each of its [sizes](Expr::sizes), and no sum or sequence left.
    pub fn at_sizes(self, sizes: &[(Expr, i64)], limits: &Limits) -> Result<Expr> {
        let sizes: ExprMap<Expr> =
            sizes.iter().map(|&(size, value)| (size, value.into())).collect();
        let (open, known) = Default::default();
        Unrolling { sizes: sizes.clone(), open, known, steps: 0, limits }
            .value(self, &mut sizes.clone())
    }
}
