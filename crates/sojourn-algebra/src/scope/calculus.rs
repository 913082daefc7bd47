//! The functions that bind a variable: `diff`, `integral`, `convolution`, `inverse` and `root`.

use std::sync::Arc;

use sojourn_source::{Cause, Limit, Result};

use super::{Definitions, Scope, Value};
use crate::syntax::{Kind, Syntax};
use crate::{Expr, Name, Parsed};

impl Scope {
    /// The value of one of these functions; `None` if it does not take so many arguments.
    pub(super) fn calculus(
        &mut self,
        name: Name,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Option<Expr>> {
        Ok(Some(match (&*name.text(), arguments) {
            ("diff", [body, parameter]) => self.diff(formula, body, parameter, 1)?,
            ("diff", [body, parameter, order]) => {
                let order = self.order(formula, order)?;
                self.diff(formula, body, parameter, order as usize)?
            }
            ("integral", [variable, low, high, integrand, law @ ..]) if law.len() <= 1 => {
                let (low, high) = (self.finite(formula, low)?, self.as_number(formula, high)?);
                let law = law.first().map(|law| self.as_law(formula, law)).transpose()?;
                let integrand = self.integrand(formula, variable, integrand)?;
                let before = if low.is_zero() { low } else { integrand.integral(low, law) };
                integrand.integral(high, law) - before
            }
            ("convolution", [laws, time]) => {
                self.convolved(formula, laws)?.convolution(self.finite(formula, time)?)
            }
            ("inverse", [transform, time]) => (self.in_s(formula, transform)? * Expr::s())
                .inverse_stieltjes(self.finite(formula, time)?),
            ("root", [polynomial, rank]) => {
                let (polynomial, rank) =
                    (self.in_s(formula, polynomial)?, self.as_integer(formula, rank)?);
                let degree = polynomial.coefficients_in_s().map_or(0, |all| all.len() as i64 - 1);
                if !(1..=degree).contains(&rank) {
                    return Err(Cause::Invalid
                        .error("`root` needs a polynomial in s, and a rank from 1 to its degree"));
                }
                polynomial.check_roots()?;
                polynomial.root(rank as u32 - 1)
            }
            _ => return self.asymptotic(name, formula, arguments),
        }))
    }

    /// A formula in which `s` is bound.
    pub(super) fn in_s(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        let body = self.finite(formula, syntax)?;
        if body.depends_on(Expr::time()) {
            return Err(Cause::Invalid
                .error("a formula in s cannot use the variable of an integral")
                .at(&formula.locate(syntax)));
        }
        Ok(body)
    }

    /// The transform of a formula whose products are convolutions of laws.
    fn convolved(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        let (Kind::Sum(parts) | Kind::Product(parts)) = &syntax.kind else {
            return match &syntax.kind {
                Kind::Number(number) => Ok(number.clone().into()),
                Kind::Power(pair) => {
                    let (base, exponent) =
                        (self.convolved(formula, &pair[0])?, self.as_integer(formula, &pair[1])?);
                    self.power(base, exponent.into())
                }
                _ => Ok(self.as_law(formula, syntax)?.transform(0, Expr::s())),
            };
        };
        let mut values = Vec::new();
        for (inverted, part) in parts {
            values.push((
                crate::with_stack(|| self.convolved(formula, part))?,
                if *inverted { -1 } else { 1 },
            ));
        }
        Ok(match syntax.kind {
            Kind::Sum(_) => {
                Expr::combination(values.into_iter().map(|(value, sign)| (value, sign.into())))
            }
            _ => Expr::monomial(values),
        })
    }

    fn integrand(
        &mut self,
        formula: &Parsed,
        variable: &Syntax,
        integrand: &Syntax,
    ) -> Result<Expr> {
        let (name, hidden) = (self.as_name(formula, variable)?, Expr::symbol("#outer"));
        // All integrals share one variable, so an enclosing one's must be hidden.
        let outside = self.locals.clone();
        for (_, value) in &mut self.locals {
            if matches!(value, Value::Number(number) if *number == Expr::time()) {
                *value = Value::Number(hidden);
            }
        }
        let result = self.with_local(name, Value::Number(Expr::time()), |scope| {
            scope.finite(formula, integrand)
        });
        self.locals = outside;
        if result.as_ref().is_ok_and(|integrand| integrand.depends_on(hidden)) {
            let error = Cause::Unsupported
                .error("an inner integral can use the outer variable only as its limit")
                .at(&formula.locate(integrand));
            return Err(error.help("for a convolution, write `convolution(g*h, t)`"));
        }
        result
    }

    /// The value of `body` with the parameters `names` as symbols, whatever values they have.
    pub(super) fn with_free(
        &mut self,
        names: &[Name],
        formula: &Parsed,
        body: &Syntax,
    ) -> Result<Expr> {
        let mut freed = self.freed(names);
        let value = freed.with_value_of_s(formula, body, names);
        self.looked_up |= freed.looked_up;
        let value = value?;
        match names
            .iter()
            .find(|&&name| value.sizes().contains(&name.into()) || value.may_pick(name))
        {
            Some(name) => {
                Err(Cause::NeedsValue(value.sizes().iter().map(Expr::to_string).collect())
                    .error(format!("`{name}` cannot vary in a formula for any size"))
                    .help("give the size a value with `--set`"))
            }
            None => Ok(value),
        }
    }

    /// The same scope without the definitions of `names`.
    pub(super) fn freed(&self, names: &[Name]) -> Scope {
        let defined = names.iter().filter(|&&name| self.definitions.formula(name).is_some());
        let without = |rest: Arc<Definitions>, &name: &Name| Arc::new(rest.without(name));
        let definitions = defined.fold(Arc::clone(&self.definitions), without);
        let mut freed = Scope::new(Arc::clone(&definitions), Arc::clone(&self.notes));
        freed.measures = match Arc::ptr_eq(&definitions, &self.definitions) {
            // What varies inside may make large what is small outside.
            true => {
                self.measures.as_ref().map(|own| own.in_full().unwrap_or_else(|| Arc::clone(own)))
            }
            false => self.measures.as_ref().map(|measures| measures.under(definitions)),
        };
        (freed.is_in_model, freed.is_answer) = (self.is_in_model, self.is_answer);
        (freed.keeps_conditions, freed.unrolled) = (self.keeps_conditions, self.unrolled);
        (freed.locals, freed.active) = (self.locals.clone(), self.active.clone());
        freed
    }

    /// `body` at what `s` is set to, which must go in before `names` move.
    pub(super) fn with_value_of_s(
        &mut self,
        formula: &Parsed,
        body: &Syntax,
        names: &[Name],
    ) -> Result<Expr> {
        let value = self.finite(formula, body)?;
        if self.is_in_model || !value.depends_on(Expr::s()) || names.contains(&Name::s()) {
            return Ok(value);
        }
        self.defined_number(Name::s())?.map_or(Ok(value), |s| value.limit(Expr::s(), s))
    }

    /// Derives `body` with the parameter left free, differentiates, and puts its value back in.
    fn diff(
        &mut self,
        formula: &Parsed,
        body: &Syntax,
        parameter: &Syntax,
        order: usize,
    ) -> Result<Expr> {
        let (name, point) = self.parameter(formula, parameter)?;
        let symbol = Expr::from(name);
        if point != symbol {
            // This finds what is wrong with the given value, or infinite at it.
            self.finite(formula, body)?;
            return self.with_free(&[name], formula, body)?.derivative_at(symbol, point, order);
        }
        (0..order).try_fold(self.with_free(&[name], formula, body)?, |last, _| {
            self.limits().check(Limit::Terms, last.size().saturating_mul(8))?;
            Ok(last.derivative(symbol))
        })
    }
}
