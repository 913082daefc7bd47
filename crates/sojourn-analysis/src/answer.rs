//! The result of one query.

use serde::Serialize;
use serde_json::value::RawValue;
use sojourn_numeric::{Bound, Decimal};
use sojourn_page::{Document, Equation, Math};
use sojourn_print::Formula;
use sojourn_source::{Warning, WarningCause};

use crate::math;
use crate::value::{self, Value};

/// A value as it is printed.
#[derive(Clone)]
pub enum Printed {
    /// Some symbol is free in it.
    Formula(Formula),
    /// None is.
    Number(Decimal),
    /// As a mean time to what may never happen is.
    Infinite,
    /// Whether a property keeps to its bound.
    Truth(bool),
}

/// A formula or a number.
#[derive(Clone)]
pub struct Answer {
    query: String,
    pub(crate) value: Printed,
}

/// A named part of an [`Answer`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// Its name, which the model does not use.
    pub name: String,
    /// What it stands for, in the model's names and the parts before it.
    pub text: String,
    /// The same in LaTeX.
    pub latex: String,
}

/// A value as JSON has it.
#[derive(Serialize)]
pub struct ValueJson {
    text: String,
    latex: String,
    /// Written with the digits of `text`, which may be more than an `f64` has.
    value: Option<Box<RawValue>>,
    /// `null` for a formula.
    bound: Option<String>,
    #[serde(rename = "where")]
    parts: Vec<Part>,
}

/// An answer as JSON has it.
#[derive(Serialize)]
pub struct AnswerJson<'a> {
    query: &'a str,
    #[serde(flatten)]
    value: ValueJson,
}

impl Printed {
    /// The warning for a number called `name` that has fewer digits than were asked for.
    pub(crate) fn warning(&self, name: &str) -> Option<Warning> {
        let Self::Number(decimal) = self else { return None };
        decimal.shortfall().map(|it| WarningCause::FewDigits.warning(format!("{name}: {it}")))
    }

    pub(crate) fn text(&self) -> String {
        match self {
            Printed::Formula(formula) => formula.body().text(),
            Printed::Number(decimal) => decimal.to_string(),
            Printed::Infinite => "infinity".to_owned(),
            Printed::Truth(holds) => holds.to_string(),
        }
    }

    pub(crate) fn latex(&self) -> String {
        match self {
            Printed::Formula(formula) => formula.body().latex(),
            Printed::Number(decimal) => decimal.latex(),
            Printed::Infinite => "\\infty".to_owned(),
            Printed::Truth(holds) => format!("\\text{{{holds}}}"),
        }
    }

    pub(crate) fn math(&self) -> Math {
        Math::new(self.text(), self.latex())
    }

    pub(crate) fn to_f64(&self) -> Option<f64> {
        if let Printed::Number(decimal) = self { decimal.to_f64() } else { None }
    }

    fn bound(&self) -> Option<Bound> {
        match self {
            Printed::Formula(_) | Printed::Truth(_) => None,
            Printed::Number(decimal) => Some(decimal.bound()),
            Printed::Infinite => Some(Bound::Exact),
        }
    }

    pub(crate) fn typed(&self) -> Value {
        match self {
            Printed::Formula(_) => Value::Formula(self.text()),
            Printed::Number(decimal) => value::of_decimal(decimal),
            Printed::Infinite => Value::Infinite,
            Printed::Truth(holds) => Value::Truth(*holds),
        }
    }

    /// The parts that it names.
    pub fn named_parts(&self) -> &[sojourn_print::Part] {
        if let Printed::Formula(formula) = self { formula.parts() } else { &[] }
    }

    fn parts(&self) -> Vec<Part> {
        let part = |part: &sojourn_print::Part| Part {
            name: part.name().text(),
            text: part.value.text(),
            latex: part.value.latex(),
        };
        self.named_parts().iter().map(part).collect()
    }

    /// As JSON has it.
    pub fn to_json(&self) -> ValueJson {
        let (text, latex) = sojourn_algebra::join(|| self.text(), || self.latex());
        let value = self.to_f64().and_then(|_| RawValue::from_string(text.clone()).ok());
        let bound = self.bound().map(|bound| bound.to_string());
        ValueJson { text, latex, value, bound, parts: self.parts() }
    }

    /// `left` = this, with lines of at most `width` em.
    pub fn equation(&self, left: Math, width: f64) -> Equation {
        match self {
            Printed::Formula(formula) => math::equation(left, formula.body(), width),
            _ => Equation::new(left, self.math()),
        }
    }
}

/// "where" and a line for each of `parts`, if there are any.
pub(crate) fn where_text<'a>(parts: impl IntoIterator<Item = &'a sojourn_print::Part>) -> String {
    let lines: String = parts
        .into_iter()
        .map(|part| format!("  {} = {}\n", part.name().text(), part.value.text()))
        .collect();
    if lines.is_empty() { lines } else { format!("where\n{lines}") }
}

/// Adds "where" and the equations of `parts`, if there are any.
pub fn write_parts<'a>(
    document: &mut Document,
    parts: impl IntoIterator<Item = &'a sojourn_print::Part>,
    width: f64,
) {
    let equations: Vec<Equation> = parts
        .into_iter()
        .map(|part| math::equation(math::of(&part.name()), &part.value, width))
        .collect();
    if !equations.is_empty() {
        document.paragraph("where").equations(equations);
    }
}

impl Answer {
    pub(crate) fn new(query: &str, value: Printed) -> Self {
        Self { query: query.to_owned(), value }
    }

    /// What was asked.
    pub fn query(&self) -> &str {
        &self.query
    }

    /// The result as text that parses back: a formula, a number, or `infinity`.
    pub fn text(&self) -> String {
        self.value.text()
    }

    /// The result as one line of LaTeX.
    pub fn latex(&self) -> String {
        self.value.latex()
    }

    /// The result as a number, if it is one and in the range of `f64`.
    pub fn value(&self) -> Option<f64> {
        self.value.to_f64()
    }

    /// The result by its kind, which tells apart what [`Answer::value`] gives as `None`.
    pub fn typed_value(&self) -> Value {
        self.value.typed()
    }

    /// How the digits of the result are known to hold, unless it is a formula.
    pub fn bound(&self) -> Option<Bound> {
        self.value.bound()
    }

    /// The parts that the result names, each after those that it uses.
    pub fn parts(&self) -> Vec<Part> {
        self.value.parts()
    }
}

impl<'a> From<&'a Answer> for AnswerJson<'a> {
    fn from(answer: &'a Answer) -> Self {
        Self { query: &answer.query, value: answer.value.to_json() }
    }
}

/// The value of `answer`, for a caller that lays it out.
pub fn printed(answer: &Answer) -> &Printed {
    &answer.value
}

impl std::fmt::Debug for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} = {}", self.query, self.text())
    }
}
