//! Laws in formulas.

use std::cmp::Ordering;

use itertools::Itertools;
use sojourn_source::{Cause, Error, Result, WarningCause};

use super::{Scope, Value, filter_bit};
use crate::expr::law::LawKind;
use crate::syntax::words::LAWS;
use crate::syntax::{Kind, Syntax};
use crate::{Expr, Law, Name, Parsed};

/// The powers of ten at which a density or a hazard rate is seen not to be negative.
const DECADES_TRIED: std::ops::RangeInclusive<i64> = -6..=6;
/// The times in each of those decades, in tenths.
const TENTHS_TRIED: [i64; 10] = [10, 12, 15, 20, 25, 30, 40, 50, 60, 80];
/// More bits for the total probability of a law than an integral has.
const MASS_BITS: u32 = 128;

/// Why `transform` is visibly not that of a distribution, if it is not. A gain may fall short of 1.
fn flaw(transform: Expr, is_gain: bool) -> Option<String> {
    let s = Expr::s();
    let Ok(mass) = transform.limit(s, Expr::zero()) else {
        return Some("it is not finite at s = 0".to_owned());
    };
    let excess = (mass - Expr::one()).visible_sign();
    if excess == Some(Ordering::Greater) || (excess == Some(Ordering::Less) && !is_gain) {
        return Some(format!("it is {} at s = 0, not 1", mass.normal()));
    }
    // The transform of a distribution is completely monotone: its derivatives alternate in sign.
    let points = [None, Some(-4), Some(-2), Some(0), Some(2), Some(4)]
        .map(|power| power.map_or(Expr::zero(), |power| Expr::from(10).powi(power)));
    let symbolic = transform.unknowns() != [s];
    for point in points.into_iter().take(if symbolic { 1 } else { usize::MAX }) {
        let Ok(series) = transform.taylor(s, point, 3) else { continue };
        let moments: Vec<Expr> = series
            .iter()
            .zip(0..)
            .map(|(&term, order)| term * Expr::from(-1).powi(order))
            .collect();
        if let Some(order) =
            moments.iter().position(|moment| moment.visible_sign() == Some(Ordering::Less))
        {
            return Some(match (order, point.is_zero()) {
                (0, _) => format!("it is negative at s = {point}"),
                (_, true) => format!("its moment of order {order} is negative"),
                _ => format!("its derivative of order {order} has the wrong sign at s = {point}"),
            });
        }
        if point.is_zero()
            && (moments[0] * moments[2] * 2.into() - moments[1].powi(2)).visible_sign()
                == Some(Ordering::Less)
        {
            return Some("its variance is negative".to_owned());
        }
    }
    None
}

/// The law of the family called `name`, if it takes so many parameters.
fn of_family(name: &str, parameters: &[Expr]) -> Option<Law> {
    let kind = LawKind::named(name)?;
    if kind.family()?.signature().parameters.split(", ").count() != parameters.len() {
        return None;
    }
    let law = Law::new(kind, parameters);
    let rate = law.closed_forms().and_then(|(forms, it)| forms.exponential_rate(it));
    Some(rate.map_or(law, Law::exponential))
}

impl Scope {
    /// The law of the clock `name`: general unless it is defined.
    pub fn clock_law(&mut self, name: Name) -> Result<Law> {
        self.looked_up |= filter_bit(name);
        match self.definition(name)? {
            None if self.definitions.is_never(name) => Ok(Law::new(LawKind::Never, &[])),
            None => Ok(Law::general(name)),
            Some(Value::Law(law)) => Ok(law),
            Some(value) => Err(self.no_law(name, value)),
        }
    }

    /// The error for a `name` that must be a law, and is defined as `value`.
    fn no_law(&self, name: Name, value: Value) -> Error {
        let error = |what| {
            Cause::Invalid.error(format!("`{name}` must be a law, but it is defined as {what}"))
        };
        let Some(formula) = self.definitions.formula(name) else { return error("a number") };
        let text = formula.text();
        let error = match (value, formula.as_call()) {
            (Value::Number(transform), _) if transform.depends_on(Expr::s()) => {
                error("a formula in s")
                    .help(format!("the law with this transform is `lst({})`", text.value))
            }
            (_, Some((function, rate))) if function.text() == "exp" => error("a number")
                .help(format!("the law is written `exponential({})`", rate.concat())),
            _ => error("a number")
                .help("write a law such as `deterministic(5)` or `exponential(0.2)`"),
        };
        error.at(&text.span)
    }

    /// Fails if a law is being defined by a call of `name`, which is nothing that can be called.
    pub(super) fn check_law_name(&self, name: Name, arguments: usize) -> Result<()> {
        let definitions = &self.definitions;
        let is_whole_law = |&law: &Name| {
            let call = definitions.formula(law).and_then(|it| it.as_call().map(|call| call.0));
            definitions.is_general(law)
                && call.is_some_and(|it| it == name || it.text() == "mixture")
        };
        let is_known = definitions.formula(name).is_some()
            || definitions.is_general(name)
            || (definitions.is_gain(name) && arguments == 1);
        if is_known || !self.active.last().is_some_and(is_whole_law) {
            return Ok(());
        }
        let all = LAWS.iter().map(|(law, parameters)| format!("`{law}({parameters})`")).join(", ");
        Err(Cause::UnknownName
            .error(format!("unknown law `{name}`"))
            .suggest(&name.text(), LAWS.iter().map(|law| law.0))
            .help(format!("the laws are `general`, {all}")))
    }

    pub(super) fn as_law(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Law> {
        let law = match &syntax.kind {
            Kind::Name(reference) if reference.name.text() != "general" => {
                match self.picked(formula, reference)? {
                    Some(Value::Law(law)) => Ok(law),
                    _ => self.spell(formula, reference).and_then(|name| self.clock_law(name)),
                }
            }
            _ => match self.value(formula, syntax)? {
                Value::Law(law) => Ok(law),
                _ => Err(Cause::Invalid.error("expected a law, or the name of one")),
            },
        };
        law.map_err(|error| error.at(&formula.locate(syntax)))
    }

    /// The value of `formula` as the definition of `name`.
    pub(super) fn defining(&mut self, name: Name, formula: &Parsed) -> Result<Value> {
        if formula.as_name().is_some_and(|word| word.text() == "general") {
            return Ok(Value::Law(Law::general(name)));
        }
        if let Some(other) = formula.as_name().filter(|_| self.definitions.is_gain(name)) {
            return self
                .function(other)
                .map(Value::Law)
                .map_err(|error| error.at(&formula.text().span));
        }
        if matches!(formula.tree.kind, Kind::Name(_)) && self.definitions.is_general(name) {
            let other = self.name(formula)?;
            if self.definitions.formula(other).is_none()
                && LAWS.iter().any(|(law, _)| *law == other.text())
            {
                return Err(Cause::Invalid
                    .error(format!("the law `{other}` needs its parameters"))
                    .at(&formula.text().span));
            }
            return self.as_law(formula, &formula.tree).map(Value::Law);
        }
        let value = self.value(formula, &formula.tree)?;
        let Value::Law(law) = value else { return Ok(value) };
        if let (LawKind::Transform, None, [bound]) = (law.kind(), law.name(), &law.parameters()[..])
            && let Some(flaw) = flaw(bound.unbind().1, self.definitions.is_gain(name))
        {
            self.notes().warn(WarningCause::NotADistribution.warning(format!(
                "`{name}` is not the transform of a distribution: {flaw}; it is used as given"
            )).at(&formula.text().span));
        }
        Ok(Value::Law(law.called(name)))
    }

    /// The law whose transform `name(…)` is.
    pub(super) fn function(&mut self, name: Name) -> Result<Law> {
        self.looked_up |= filter_bit(name);
        let is_local = self.locals.iter().any(|(local, _)| *local == name) || name.text() == "s";
        match self.definition(name)? {
            _ if is_local => Err(super::vocabulary::call_or_product(name)),
            Some(Value::Law(law)) => Ok(law),
            Some(Value::Number(gain))
                if self.definitions.is_gain(name) && gain.depends_on(Expr::s()) =>
            {
                Ok(Law::with_transform(gain).called(name))
            }
            Some(value) if self.definitions.is_general(name) => Err(self.no_law(name, value)),
            Some(_) => Err(super::vocabulary::call_or_product(name)),
            None if self.definitions.is_general(name) => Ok(Law::general(name)),
            None if self.definitions.is_gain(name) => Ok(Law::opaque(name)),
            None => {
                let known = crate::function_names()
                    .map(Name::new)
                    .chain(self.definitions.function_names())
                    .map(Name::text);
                let error = Cause::UnknownName
                    .error(format!("unknown function `{name}`"))
                    .suggest(&name.text(), known);
                Err(if error.hint().is_some() {
                    error
                } else {
                    error.help(format!(
                        "to multiply, write `{name}*(…)`; for a law, define `{name}` in `let`"
                    ))
                })
            }
        }
    }

    /// The law that a call of one of [`LAWS`] makes; `None` if it does not take so many arguments.
    pub(super) fn law_call(
        &mut self,
        name: Name,
        formula: &Parsed,
        arguments: &[Syntax],
    ) -> Result<Option<Law>> {
        let family = &*name.text();
        let mut parameters = Vec::new();
        for (place, argument) in arguments.iter().enumerate() {
            parameters.push(match family {
                "mixture" if place % 2 == 1 => self.as_law(formula, argument)?.as_expr(),
                "shifted" if place == 1 => self.as_law(formula, argument)?.as_expr(),
                "lst" => self.in_s(formula, argument)?,
                "pdf" | "failure_rate" => {
                    let in_time = |scope: &mut Self| scope.finite(formula, argument);
                    Expr::bind(
                        Expr::time(),
                        self.with_local(Name::new("t"), Value::Number(Expr::time()), in_time)?,
                    )
                }
                _ => self.finite(formula, argument)?.normal(),
            });
        }
        if family != "lst"
            && parameters.iter().any(|x| x.depends_on(Expr::s()) || x.depends_on(Expr::time()))
        {
            return Err(Cause::Invalid
                .error(format!("the parameters of `{family}` cannot depend on s or on time")));
        }
        let exponential = |rate| Law::exponential(rate).as_expr();
        let law = match (family, &parameters[..]) {
            ("exponential", &[rate]) => Law::exponential(rate),
            ("erlang", &[stages, _])
                if stages.as_rational().is_some_and(|stages| !stages.is_integer()) =>
            {
                return Err(Cause::Invalid
                    .error("impossible `erlang` law: its number of stages must be whole")
                    .help("`gamma(shape, rate)` takes any shape"));
            }
            ("erlang", &[stages, rate]) => Law::gamma(stages, rate),
            ("hyperexponential", &[p, first, second]) => {
                [first, second]
                    .into_iter()
                    .try_for_each(|rate| self.require(Law::exponential(rate), family))?;
                Law::new(
                    LawKind::Mixture,
                    &[p, exponential(first), Expr::one() - p, exponential(second)],
                )
            }
            ("rayleigh", &[sigma]) => {
                Law::new(LawKind::Weibull, &[2.into(), sigma * Expr::from(2).sqrt()])
            }
            ("shifted", &[delay, law]) => {
                self.require(Law::new(LawKind::Shifted, &[delay, law]), family)?;
                Law(law).shifted(delay)
            }
            ("pdf", &[density]) => self.in_time(LawKind::Density, density)?,
            ("failure_rate", &[rate]) if !rate.unbind().1.depends_on(Expr::time()) => {
                Law::exponential(rate.unbind().1)
            }
            ("failure_rate", &[rate]) => self.in_time(LawKind::Hazard, rate)?,
            ("mixture", all)
                if all
                    .iter()
                    .filter_map(|&it| Law::of(it))
                    .any(|it| it.kind() == LawKind::Never) =>
            {
                return Err(Cause::Unsupported
                    .error("`never` cannot be part of a `mixture`")
                    .help("draw it with `after` and a `probability`"));
            }
            ("mixture", all) if all.len() % 2 == 0 => {
                let total: Expr = all.iter().step_by(2).copied().sum();
                if !(total - Expr::one()).vanishes() {
                    return Err(Cause::Invalid.error(format!(
                        "impossible `mixture` law: its probabilities add up to {}, not 1",
                        total
                    )));
                }
                Law::new(LawKind::Mixture, all)
            }
            ("lst", &[transform]) => Law::with_transform(transform),
            (_, all) => match of_family(family, all) {
                Some(law) => law,
                None => return Ok(None),
            },
        };
        self.require(law, family)?;
        Ok(Some(law))
    }

    /// The law with this `bound` density or hazard rate, which must be that of a time that ends.
    fn in_time(&mut self, kind: LawKind, bound: Expr) -> Result<Law> {
        let (law, given) = (Law::new(kind, &[bound]), bound.unbind().1);
        let impossible = |why: String| {
            Err(Cause::Invalid.error(format!("impossible `{}` law: {why}", kind.name())))
        };
        let mut times = DECADES_TRIED
            .cartesian_product(TENTHS_TRIED)
            .map(|(power, tenths)| Expr::from(10).powi(power - 1) * tenths.into());
        if let Some(time) = times.find(|&time| {
            given.substitute(Expr::time(), time).visible_sign() == Some(Ordering::Less)
        }) {
            return impossible(format!("it is negative at t = {time}"));
        }
        let whole = given.integral(Expr::infinity(), None);
        let mass = match kind {
            LawKind::Hazard if whole.is_undefined() => return Ok(law),
            LawKind::Hazard if !whole.has_integral() => Expr::one() - (-whole).exp(),
            _ => law.density(Expr::time()).integral(Expr::infinity(), None),
        };
        let missing = mass - Expr::one();
        let enclosure = missing.is_constant().then(|| missing.enclosure(MASS_BITS)).flatten();
        let is_wrong = match enclosure.filter(|it| it.is_finite()) {
            Some(missing) => !missing.contains_zero(),
            None if missing.has_integral() => {
                let warning = format!(
                    "the probabilities of a `{}` law are taken to add up to 1",
                    kind.name()
                );
                self.notes().warn(WarningCause::Assumption.warning(warning));
                false
            }
            None => !missing.vanishes(),
        };
        match is_wrong {
            true if mass.has_integral() || mass.is_undefined() => {
                impossible("its probabilities do not add up to 1".to_owned())
            }
            true => impossible(format!("its probabilities add up to {mass}, not 1")),
            false => Ok(law),
        }
    }

    fn require(&mut self, law: Law, family: &str) -> Result<()> {
        for requirement in law.requirements() {
            if requirement.is_broken() {
                let message = format!("impossible `{family}` law: {}", requirement.rule);
                return Err(Cause::Invalid.error(message));
            }
            self.notes().assume_positive(requirement.value);
        }
        Ok(())
    }
}
