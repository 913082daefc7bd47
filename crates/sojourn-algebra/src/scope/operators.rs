//! Arithmetic, comparison and logic on values.

use std::cmp::Ordering;

use itertools::Itertools;
use sojourn_source::{Cause, Error, Limit, Result};

use super::{Scope, Value};
use crate::syntax::{Kind, Syntax};
use crate::{Expr, Parsed, Side};

/// The error for a place where `value` must be known but has symbols in it.
pub(super) fn needs_value(value: Expr, purpose: &str) -> Error {
    if value.depends_on(Expr::time()) {
        return Cause::Unsupported
            .error(format!("{purpose} cannot depend on the time inside a law or an integral"))
            .help("`min`, `max` and `abs` can; a rate that steps is a change of state at a fixed time");
    }
    let mut names: Vec<String> = value.unknowns().iter().map(Expr::to_string).collect();
    names.sort();
    match names.first() {
        Some(first) => Cause::NeedsValue(names.clone())
            .error(format!("{purpose} needs a value for `{}`", names.join("`, `")))
            .help(format!("give it in `let`, or with `--set {first}=…`")),
        None => Cause::Invalid.error(format!("{purpose} is wanted here, but this is {}", value)),
    }
}

fn undefined_with_infinity() -> Error {
    Cause::Undefined.error("this is undefined, since a part of it is infinite")
}

impl Scope {
    pub(super) fn value(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Value> {
        let value = match &syntax.kind {
            Kind::Number(number) => Ok(number
                .to_i64()
                .map_or_else(|| Value::Number(number.clone().into()), Value::Integer)),
            _ => crate::with_stack(|| self.compound(formula, syntax)),
        };
        let checked = value.and_then(|value| match value {
            Value::Number(number) if number.is_undefined() => Err(Cause::Undefined.error(
                "this is undefined: it divides by zero, or a moment or integral in it is infinite",
            )),
            Value::Number(number) => number.check_length(self.limits()).map(|()| value),
            _ => Ok(value),
        });
        checked.map_err(|error| error.at(&formula.locate(syntax)))
    }

    fn compound(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Value> {
        match &syntax.kind {
            Kind::Number(_) | Kind::Quoted => Err(Cause::Syntax
                .error("quotes are for labels and states, as in `fraction(\"in repair\")`")),
            Kind::Name(reference) => {
                if let Some(picked) = self.picked(formula, reference)? {
                    return Ok(picked);
                }
                let name = self.spell(formula, reference)?;
                self.look_up(name, formula)
            }
            Kind::Call { callee, primes, arguments } => {
                if let Some(Value::Law(law)) = self.picked(formula, callee)? {
                    return self.transform_of(law, callee.name, *primes, formula, arguments);
                }
                let name = self.spell(formula, callee)?;
                self.call(name, *primes, formula, arguments)
            }
            Kind::Sum(terms) => self.sum(formula, terms),
            Kind::Product(factors) => self.product(formula, factors),
            Kind::Power(pair) => {
                let (base, exponent) =
                    (self.as_number(formula, &pair[0])?, self.finite(formula, &pair[1])?);
                self.power(base, exponent).map(Value::Number)
            }
            Kind::Compare(..) | Kind::Not(_) | Kind::And(_) | Kind::Or(_)
                if self.keeps_conditions =>
            {
                Ok(match self.logic(formula, syntax)? {
                    known if known.is_constant() => Value::Truth(!known.is_zero()),
                    open => Value::Condition(open),
                })
            }
            Kind::Compare(pair, holds) => {
                Ok(Value::Truth(holds[(self.compare(formula, pair)? as i8 + 1) as usize]))
            }
            Kind::Not(inner) => Ok(Value::Truth(!self.as_truth(formula, inner)?)),
            Kind::And(parts) | Kind::Or(parts) => {
                let decisive = matches!(syntax.kind, Kind::Or(_));
                for part in parts {
                    if self.as_truth(formula, part)? == decisive {
                        return Ok(Value::Truth(decisive));
                    }
                }
                Ok(Value::Truth(!decisive))
            }
        }
    }

    /// A comparison, or `not`, `and` or `or`, as a formula that is 0 or 1.
    fn logic(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        let (no, yes) = (Expr::zero(), Expr::one());
        match &syntax.kind {
            Kind::Compare(pair, holds) => Ok((self.finite(formula, &pair[0])?
                - self.finite(formula, &pair[1])?)
            .compared(*holds)),
            Kind::Not(inner) => Ok(self.as_condition(formula, inner)?.select(no, yes)),
            Kind::And(parts) | Kind::Or(parts) => {
                let decisive = if matches!(syntax.kind, Kind::Or(_)) { yes } else { no };
                let mut conditions = Vec::new();
                for part in parts {
                    conditions.push(self.as_condition(formula, part)?);
                    if conditions.last() == Some(&decisive) {
                        break;
                    }
                }
                let join = |rest, first: Expr| {
                    if decisive == yes { first.select(yes, rest) } else { first.select(rest, no) }
                };
                Ok(conditions.into_iter().rev().fold(yes - decisive, join))
            }
            _ => self.as_condition(formula, syntax),
        }
    }

    pub(super) fn as_condition(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        match self.value(formula, syntax)? {
            Value::Condition(condition) => Ok(condition),
            other => Ok(Self::to_number(other, formula, syntax)?.compared([true, false, true])),
        }
    }

    fn to_number(value: Value, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        match value {
            Value::Integer(integer) => Ok(integer.into()),
            Value::Truth(truth) => Ok(i64::from(truth).into()),
            Value::Number(number) | Value::Condition(number) => Ok(number),
            Value::Law(_) => {
                let law = &formula.text().value[syntax.range.clone()];
                let error = Cause::Invalid
                    .error(format!("`{law}` is a law, but a number is wanted here"))
                    .at(&formula.locate(syntax));
                Err(error.help(format!(
                    "`mean({law})` is its mean; for a law named `g`, `g(s)` is its transform"
                )))
            }
        }
    }

    pub(super) fn as_number(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        Self::to_number(self.value(formula, syntax)?, formula, syntax)
    }

    pub(super) fn finite(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Expr> {
        let number = self.as_number(formula, syntax)?;
        if number.is_infinite() {
            Err(Cause::Undefined
                .error("a finite number is wanted here, but this is infinite")
                .at(&formula.locate(syntax)))
        } else {
            Ok(number)
        }
    }

    pub(super) fn as_integer(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<i64> {
        match self.value(formula, syntax)? {
            Value::Integer(integer) => Ok(integer),
            other => {
                let number = Self::to_number(other, formula, syntax)?;
                number.normal().as_integer().ok_or_else(|| {
                    needs_value(number, "a whole number").at(&formula.locate(syntax))
                })
            }
        }
    }

    pub(super) fn order(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<u32> {
        let order = usize::try_from(self.as_integer(formula, syntax)?)
            .map_err(|_| Cause::Invalid.error("an order must not be negative"));
        let checked = order.and_then(|order| {
            self.limits().check(Limit::Order, order).map(|()| order.min(1 << 20) as u32)
        });
        checked.map_err(|error| error.at(&formula.locate(syntax)))
    }

    pub(super) fn as_truth(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<bool> {
        match self.value(formula, syntax)? {
            Value::Truth(truth) => Ok(truth),
            other => {
                let number = Self::to_number(other, formula, syntax)?;
                let sign = number.constant_sign().ok_or_else(|| {
                    needs_value(number, "a condition").at(&formula.locate(syntax))
                })?;
                Ok(sign.is_ne())
            }
        }
    }

    /// The value of `if`. Outside the model proper, an inequality may have symbols in it, as it has
    /// in a result that is printed by cases.
    pub(super) fn conditional(
        &mut self,
        formula: &Parsed,
        condition: &Syntax,
        [then, otherwise]: [&Syntax; 2],
    ) -> Result<Value> {
        if self.keeps_conditions {
            let holds = self.as_condition(formula, condition)?;
            if holds.is_constant() {
                return self.value(formula, if holds.is_zero() { otherwise } else { then });
            }
            return Ok(Value::Number(
                holds.select(self.finite(formula, then)?, self.finite(formula, otherwise)?),
            ));
        }
        let undecided = match self.as_truth(formula, condition) {
            Ok(holds) => return self.value(formula, if holds { then } else { otherwise }),
            Err(error) => error,
        };
        let (pair, [if_less, if_equal, if_greater]) = match &condition.kind {
            Kind::Compare(pair, holds) if holds[0] != holds[2] && !self.is_in_model => {
                (pair, *holds)
            }
            _ => return Err(undecided),
        };
        let switch = self.finite(formula, &pair[0])? - self.finite(formula, &pair[1])?;
        if switch.is_constant() || switch.depends_on(Expr::s()) || switch.depends_on(Expr::time()) {
            return Err(undecided);
        }
        let (then, otherwise) =
            (self.as_number(formula, then)?, self.as_number(formula, otherwise)?);
        let pieces = [if_less, if_greater].map(|holds| if holds { then } else { otherwise });
        let tie = if if_equal == if_less { Side::Below } else { Side::Above };
        Ok(Value::Number(Expr::piecewise(switch, pieces, tie)))
    }

    fn compare(&mut self, formula: &Parsed, [left, right]: &[Syntax; 2]) -> Result<Ordering> {
        let (a, b) = match (self.value(formula, left)?, self.value(formula, right)?) {
            (Value::Integer(a), Value::Integer(b)) => return Ok(a.cmp(&b)),
            (a, b) => (Self::to_number(a, formula, left)?, Self::to_number(b, formula, right)?),
        };
        if a.is_infinite() || b.is_infinite() {
            return Ok(a.is_infinite().cmp(&b.is_infinite()));
        }
        (a - b).normal().constant_sign().ok_or_else(|| needs_value(a - b, "a comparison"))
    }

    fn sum(&mut self, formula: &Parsed, terms: &[(bool, Syntax)]) -> Result<Value> {
        let (mut whole, mut others, mut infinite) = (0i64, Vec::new(), false);
        for (subtracted, term) in terms {
            let value = self.value(formula, term)?;
            let folded = match value {
                Value::Integer(integer) if *subtracted => whole.checked_sub(integer),
                Value::Integer(integer) => whole.checked_add(integer),
                _ => None,
            };
            if let Some(total) = folded {
                whole = total;
                continue;
            }
            match Self::to_number(value, formula, term)? {
                number if number.is_infinite() && *subtracted => {
                    return Err(undefined_with_infinity());
                }
                number if number.is_infinite() => infinite = true,
                number => others.push((number, if *subtracted { -1 } else { 1 }.into())),
            }
        }
        Ok(match (infinite, others.is_empty()) {
            (true, _) => Value::Number(Expr::infinity()),
            (_, true) => Value::Integer(whole),
            _ => Value::Number(Expr::combination(
                others.into_iter().chain([(Expr::one(), whole.into())]),
            )),
        })
    }

    fn product(&mut self, formula: &Parsed, factors: &[(bool, Syntax)]) -> Result<Value> {
        let (mut whole, mut others, mut infinities) = (1i64, Vec::new(), Vec::new());
        let mut words = 0;
        for (divides, factor) in factors {
            let value = self.value(formula, factor)?;
            if let (Value::Integer(integer), false) = (value, divides)
                && let Some(product) = whole.checked_mul(integer)
            {
                whole = product;
                continue;
            }
            let number = Self::to_number(value, formula, factor)?;
            words += number
                .split_coefficient()
                .0
                .map_or(0, |coefficient| coefficient.bits() as usize / 64);
            self.limits().check(Limit::Exponent, words)?;
            if number.is_infinite() {
                infinities.push(*divides);
            } else if *divides && self.probe.vanishes(number) {
                return Err(Cause::Undefined.error("division by zero").at(&formula.locate(factor)));
            } else {
                others.push((number, if *divides { -1 } else { 1 }));
            }
        }
        if others.is_empty() && infinities.is_empty() {
            return Ok(Value::Integer(whole));
        }
        let product = Expr::monomial(others).scale(&whole.into());
        match infinities.into_iter().all_equal_value() {
            Err(None) => Ok(Value::Number(product)),
            Ok(true) => Ok(Value::Integer(0)),
            Ok(false) if product.visible_sign() == Some(Ordering::Greater) => {
                Ok(Value::Number(Expr::infinity()))
            }
            _ => Err(undefined_with_infinity()),
        }
    }

    pub(super) fn power(&mut self, base: Expr, exponent: Expr) -> Result<Expr> {
        base.check_power(exponent.normal(), self.limits())?;
        match exponent.visible_sign() {
            Some(Ordering::Greater) if base.is_infinite() => Ok(base),
            Some(Ordering::Less) if base.is_infinite() => Ok(Expr::zero()),
            _ if base.is_infinite() => Err(undefined_with_infinity()),
            Some(Ordering::Less) if self.probe.vanishes(base) => {
                Err(Cause::Undefined.error("division by zero"))
            }
            _ => Ok(base.pow(exponent)),
        }
    }
}
