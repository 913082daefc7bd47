//! Calls: of built-in functions, of measures, and of the transforms of laws.

use itertools::Itertools;
use sojourn_source::{Cause, Error, Limit, Result};

use super::operators::needs_value;
use super::{Scope, Value};
use crate::syntax::Syntax;
use crate::syntax::words::{BUILT_IN, LAWS, is_of_law, parameters_in};
use crate::{Expr, Law, Name, Parsed};

/// The error for a call with the wrong number of arguments.
pub(super) fn wrong_count(
    name: Name,
    parameters: &str,
    formula: &Parsed,
    arguments: &[Syntax],
) -> Error {
    let count = arguments.len();
    let plural = if count == 1 { "" } else { "s" };
    let error = Cause::Syntax.error(format!(
        "this call has {count} argument{plural}, but it is written `{name}({parameters})`"
    ));
    let text = &formula.text().value;
    let digits_meet = |(a, b): (&Syntax, &Syntax)| {
        b.range.start == a.range.end + 1
            && text[..a.range.end].ends_with(char::is_numeric)
            && text[b.range.start..].starts_with(char::is_numeric)
    };
    if arguments.iter().tuple_windows().any(digits_meet) {
        error.help("a comma separates arguments; for a decimal comma write a point, as in `0.5`")
    } else if count == 1 && name.text() == "gamma" {
        error.help("to multiply by the symbol `gamma`, write `gamma*(…)`")
    } else {
        error
    }
}

fn floor(x: Expr) -> Result<Expr> {
    x.floor().ok_or_else(|| needs_value(x, "rounding"))
}

impl Scope {
    pub(super) fn call(
        &mut self,
        name: Name,
        primes: u32,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Value> {
        if primes == 0
            && let Some(value) = self.sequence(name, formula, arguments)?
        {
            return Ok(value.into());
        }
        if primes == 0 && !self.definitions.is_general(name) {
            let is_of_law = is_of_law(name, arguments.len());
            if let Some(measure) =
                (!is_of_law).then(|| self.measure(name, formula, arguments)).flatten()
            {
                return measure;
            }
        }
        if primes == 0 && !self.own_function_wins(name) {
            if let Some(parameters) = parameters_in(&LAWS, name) {
                let law = self.law_call(name, formula, arguments)?;
                return law
                    .map(Value::Law)
                    .ok_or_else(|| wrong_count(name, parameters, formula, arguments));
            }
            if let Some(parameters) = parameters_in(BUILT_IN, name) {
                let value = self.built_in(name, formula, arguments)?;
                return value.ok_or_else(|| wrong_count(name, parameters, formula, arguments));
            }
        }
        self.check_law_name(name, arguments.len())?;
        let law = self.function(name)?;
        self.transform_of(law, name, primes, formula, arguments)
    }

    /// A call of `law`, which is written `name`.
    pub(super) fn transform_of(
        &mut self,
        law: Law,
        name: Name,
        primes: u32,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Value> {
        self.limits().check(Limit::Order, primes as usize)?;
        match arguments {
            [x] => Ok(Value::Number(law.transform(primes, self.finite(formula, x)?))),
            _ => Err(wrong_count(name, "s", formula, arguments)),
        }
    }

    /// The value of a built-in function; `None` if it does not take so many arguments.
    fn built_in(
        &mut self,
        name: Name,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Option<Value>> {
        let number = match (&*name.text(), arguments) {
            ("if", [condition, then, otherwise]) => {
                return self.conditional(formula, condition, [then, otherwise]).map(Some);
            }
            ("exp", [x]) => self.finite(formula, x)?.exp(),
            ("log" | "ln", [x]) => self.finite(formula, x)?.log(),
            ("sqrt", [x]) => {
                let x = self.as_number(formula, x)?;
                self.power(x, Expr::from(2).powi(-1))?
            }
            (wave @ ("cos" | "sin"), [x]) => {
                let i = Expr::from(-1).sqrt();
                let turn = (i * self.finite(formula, x)?).exp();
                let twice =
                    if wave == "cos" { turn + turn.powi(-1) } else { (turn - turn.powi(-1)) / i };
                twice / 2.into()
            }
            ("abs", [x]) => self.finite(formula, x).map(|x| x.max(-x))?,
            ("floor", [x]) => floor(self.finite(formula, x)?)?,
            ("ceil", [x]) => -floor(-self.finite(formula, x)?)?,
            ("mod", [a, b]) => {
                let (a, b) = (self.finite(formula, a)?, self.finite(formula, b)?);
                if b.is_zero() { Expr::undefined() } else { a - b * floor(a / b)? }
            }
            ("min" | "max", [_, _, ..]) => {
                let all = arguments
                    .iter()
                    .map(|x| self.as_number(formula, x))
                    .collect::<Result<Vec<_>>>()?;
                let finite = all.iter().copied().filter(|x| !x.is_infinite());
                let extreme = if name.text() == "min" {
                    finite.reduce(Expr::min)
                } else {
                    finite.reduce(Expr::max).filter(|_| !all.contains(&Expr::infinity()))
                };
                extreme.unwrap_or_else(Expr::infinity)
            }
            ("binomial", [n, k]) => {
                let (n, k) = (self.finite(formula, n)?, self.finite(formula, k)?);
                self.binomial(n, k)?
            }
            (word @ ("sum" | "product"), [index, low, high, term]) => {
                self.over_range(word == "sum", formula, index, [low, high], term)?
            }
            ("factorial", [n]) => {
                let n = self.whole_or_open(formula, n)?;
                self.limits()
                    .check(Limit::Exponent, n.as_integer().map_or(0, |n| n.max(0) as usize))?;
                n.as_integer()
                    .and_then(|n| n.try_into().ok())
                    .map_or_else(|| n.factorial_of(), Expr::factorial)
            }
            ("density", [law, time]) => {
                self.as_law(formula, law)?.density(self.finite(formula, time)?)
            }
            ("hazard", [law, time]) => {
                let (law, time) = (self.as_law(formula, law)?, self.finite(formula, time)?);
                law.density(time) / law.survival(time)
            }
            ("renewal", [law, time]) => {
                let transform = self.as_law(formula, law)?.transform(0, Expr::s());
                (transform / (Expr::one() - transform)).convolution(self.finite(formula, time)?)
            }
            ("mean", [law]) => self.as_law(formula, law)?.moment(1),
            ("moment", [law, order]) => {
                self.as_law(formula, law)?.moment(self.order(formula, order)?)
            }
            ("cdf", [law, time]) => self.as_law(formula, law)?.cdf(self.finite(formula, time)?),
            ("survival", [law, time]) => {
                self.as_law(formula, law)?.survival(self.finite(formula, time)?)
            }
            _ => return Ok(self.calculus(name, formula, arguments)?.map(Value::Number)),
        };
        Ok(Some(number.into()))
    }

    fn binomial(&self, n: Expr, k: Expr) -> Result<Expr> {
        let count = match (n.as_integer(), k.as_integer(), (n - k).normal().as_integer()) {
            (Some(0..), Some(k), Some(rest)) => k.min(rest),
            (_, Some(count), _) | (_, _, Some(count)) => count,
            _ if self.allows_sizes() && !k.is_constant() => return Ok(n.choose(k)),
            _ => return Err(needs_value(k, "a whole number")),
        };
        let Ok(count) = usize::try_from(count) else { return Ok(Expr::zero()) };
        self.limits()
            .check(Limit::Exponent, count.saturating_mul(n.coefficient().bits() as usize))?;
        Ok(n.binomial(count))
    }
}
