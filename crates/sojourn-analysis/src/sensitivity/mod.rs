//! `sensitivity`: how much each parameter moves a result.

mod parameters;

use std::sync::Arc;

use serde::Serialize;
use serde_json::value::RawValue;
use sojourn_algebra::{Expr, Parsed, map_in_parallel};
use sojourn_model::Model;
use sojourn_moments::Measure;
use sojourn_numeric::{Decimal, Evaluate};
use sojourn_page::{Math, Phrase, Table};
use sojourn_source::{Cause, Error, Result, Warning, WarningCause};

use crate::Options;
use crate::evaluator::unset;
use crate::json::to_json;
use crate::session::{Session, parse_queries};
use crate::warnings::Warnings;
use parameters::{Parameter, parameters};

/// The effect of one parameter.
#[derive(Clone, Debug)]
pub struct Effect {
    name: Phrase,
    value: Decimal,
    derivative: Decimal,
    /// Unless the result is zero.
    elasticity: Option<Decimal>,
}

/// The effects of the parameters on one result, the largest elasticity first.
#[derive(Clone, Debug)]
pub struct Sensitivity {
    query: String,
    value: Decimal,
    effects: Vec<Effect>,
    warnings: Warnings,
}

impl Session {
    /// The one measure to study if none is asked for.
    fn first_measure(&self) -> Result<String> {
        let main = self.main_queries()?;
        main.except(&[Measure::Transform]).first().map(|&first| first.to_owned()).ok_or_else(|| {
            Cause::Invalid.error("the model has no main measure, so a query is needed")
        })
    }

    fn finite_constant(&self, query: &Parsed) -> Result<Expr> {
        match self.derive(query)? {
            value if value.is_infinite() => {
                let text = query.text();
                Err(Cause::Undefined.error(format!("`{}` is infinite", text.value)).at(&text.span))
            }
            value if value.is_constant() => Ok(value),
            value => Some(value.normal())
                .filter(|cancelled| cancelled.is_constant())
                .ok_or_else(|| unset(query, &value.unknowns())),
        }
    }
}

/// The derivative and elasticity of `query` in each number that `let` or the options give.
pub fn sensitivity(
    model: &Arc<Model>,
    query: Option<&str>,
    options: &Options,
) -> Result<Sensitivity> {
    let query = match query {
        Some(query) => query.trim().to_owned(),
        None => Session::new(model, options, &[])?.first_measure()?,
    };
    let parsed = parse_queries(&[&query], options)?;
    let session = Session::new(model, options, &parsed)?;
    let result = session.finite_constant(&parsed[0])?;
    let value = result.decimal(options.digits)?;
    let (parameters, named) = parameters(&session);
    sojourn_source::progress::begin("differentiating");
    let effects: Vec<_> =
        map_in_parallel(&parameters, |it| effect(model, it, &query, result, &named));

    let (mut warnings, mut rows, mut idle) = (session.warnings(), Vec::new(), Vec::new());
    for (parameter, effect) in parameters.iter().zip(effects) {
        let name = parameter.shown.to_text();
        match effect {
            Ok(None) => idle.push(format!("`{name}`")),
            Ok(Some(effect)) => {
                let shortfall = effect.derivative.shortfall();
                warnings.extend(shortfall.map(|it| {
                    WarningCause::FewDigits.warning(format!("the derivative in `{name}`: {it}"))
                }));
                rows.push(effect);
            }
            Err(error) => warnings.push(
                WarningCause::LeftOut.warning(format!("`{name}` is left out")).because(&error),
            ),
        }
    }
    if !idle.is_empty() {
        warnings.push(
            WarningCause::LeftOut
                .warning(format!("left out, since the derivative is zero: {}", idle.join(", "))),
        );
    }
    if parameters.is_empty() {
        warnings.push(
            WarningCause::NoParameters
                .warning("neither `let` nor `--set` gives a parameter a number"),
        );
    }
    let size = |effect: &Effect| effect.elasticity().or(effect.derivative()).map_or(0.0, f64::abs);
    rows.sort_by(|a, b| size(b).total_cmp(&size(a)));
    Ok(Sensitivity { query, value, effects: rows, warnings: warnings.into() })
}

/// `None` if the derivative is zero.
fn effect(
    model: &Arc<Model>,
    parameter: &Parameter,
    query: &str,
    result: Expr,
    options: &Options,
) -> Result<Option<Effect>> {
    let structural =
        || Cause::Unsupported.error("it is a whole number that decides the model's structure");
    if parameter.counts_stages {
        return Err(structural());
    }
    let slope = parse_queries(&[&format!("diff({query}, {})", parameter.name)], options)?;
    let needs_it = |error: &Error| {
        let freed = options.clone().set(&parameter.name, &parameter.name);
        parameter.value.as_integer().is_some()
            && error.cause().needs_value_of(&parameter.name)
            && !Session::new(model, &freed, &slope).is_ok_and(|it| it.analysis.sizes().is_empty())
    };
    let slope = Session::new(model, options, &slope)?
        .finite_constant(&slope[0])
        .map_err(|error| if needs_it(&error) { structural() } else { error })?;
    if slope.is_zero() {
        return Ok(None);
    }
    Ok(Some(Effect {
        name: parameter.shown.clone(),
        value: parameter.value.decimal(options.digits)?,
        derivative: slope.decimal(options.digits)?,
        elasticity: (parameter.value * slope / result).decimal(options.digits).ok(),
    }))
}

/// The query of `found`, its value, and the table of effects.
pub fn findings(found: &Sensitivity) -> (&str, Math, Table) {
    (&found.query, Math::new(found.value.to_string(), found.value.latex()), found.table())
}

impl Effect {
    /// Its name, or for a number inside a law a phrase such as `rate of g`.
    pub fn parameter(&self) -> String {
        self.name.to_text()
    }

    /// The parameter's value, if that is in the range of `f64`.
    pub fn value(&self) -> Option<f64> {
        self.value.to_f64()
    }

    /// The change in the result per unit of change in the parameter.
    pub fn derivative(&self) -> Option<f64> {
        self.derivative.to_f64()
    }

    /// The same in relative changes, unless the result is zero.
    pub fn elasticity(&self) -> Option<f64> {
        self.elasticity.as_ref()?.to_f64()
    }
}

impl Sensitivity {
    /// One for each parameter that moves the result.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// What was left out and why, and whatever else the user should know.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    fn table(&self) -> Table {
        let mut table = Table::new(["parameter", "value", "derivative", "elasticity"]);
        for Effect { name, value, derivative, elasticity } in &self.effects {
            let numbers = [value, derivative].into_iter().chain(elasticity);
            let numbers = numbers.map(|it| Math::new(it.to_string(), it.latex()).into());
            table.row([name.clone()].into_iter().chain(numbers));
        }
        table
    }

    /// The result, then an aligned table.
    pub fn to_text(&self) -> String {
        format!("{} = {}\n\n{}", self.query, self.value, self.table().to_text())
    }

    /// The table as CSV.
    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    /// The table in Markdown.
    pub fn to_markdown(&self) -> String {
        self.table().to_markdown()
    }

    /// The table in LaTeX. Its first line names the packages that it needs.
    pub fn to_latex(&self) -> String {
        self.table().to_latex()
    }

    /// An object with `query`, `value`, `parameters` and `warnings`.
    pub fn to_json(&self) -> String {
        type Number = Option<Box<RawValue>>;
        #[derive(Serialize)]
        struct Row {
            name: String,
            value: Number,
            derivative: Number,
            elasticity: Number,
        }
        #[derive(Serialize)]
        struct Json<'a> {
            query: &'a str,
            value: Number,
            parameters: Vec<Row>,
            warnings: &'a Warnings,
        }
        let number =
            |it: &Decimal| it.to_f64().and_then(|_| RawValue::from_string(it.to_string()).ok());
        let row = |effect: &Effect| Row {
            name: effect.parameter(),
            value: number(&effect.value),
            derivative: number(&effect.derivative),
            elasticity: effect.elasticity.as_ref().and_then(number),
        };
        to_json(&Json {
            query: &self.query,
            value: number(&self.value),
            parameters: self.effects.iter().map(row).collect(),
            warnings: &self.warnings,
        })
    }
}
