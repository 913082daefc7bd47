//! `optimize`: the value of one name at which a query is largest or smallest.

mod condition;
mod objective;
mod search;

use std::sync::{Arc, PoisonError};

use itertools::Itertools;
use serde::Serialize;
use serde_json::value::RawValue;
use sojourn_algebra::Expr;
use sojourn_model::Model;
use sojourn_numeric::Evaluate;
use sojourn_source::{Cause, Error, ErrorKind, Result, Warning, WarningCause, progress};

use crate::Options;
use crate::answer::{Answer, AnswerJson, ValueJson, where_text};
use crate::digits::{ROUND_TRIP_DIGITS, text_of};
use crate::evaluator::{Evaluator, Failure};
use crate::options::assignment;
use crate::session::{Session, parse_queries};
use crate::warnings::Warnings;
pub use objective::Goal;
use objective::Objective;

/// About how many points a search evaluates.
const POINTS: usize = 300;
/// The length of a range with a larger end could overflow.
const LARGEST_END: f64 = 1e300;
/// Past this, an `f64` cannot hold the point half way between two integers.
const LARGEST_COUNT: f64 = 1e15;
/// Few digits show as well as many whether a point has a value.
const TRIAL_DIGITS: usize = 3;

/// The best value of a name, and the query there.
#[derive(Clone, Debug)]
pub struct Optimum {
    name: String,
    point: String,
    goal: Goal,
    is_on_boundary: bool,
    answer: Answer,
    condition: Option<Answer>,
    warnings: Warnings,
}

fn range_of(name: &str, range: &str) -> Result<[f64; 2]> {
    let fault =
        |message: &str| Cause::Syntax.error(message).at(&assignment("--over", name, range).1.span);
    let end = |text: &str| {
        let number = text.parse().ok().filter(|end: &Expr| end.is_constant())?;
        number.decimal(ROUND_TRIP_DIGITS).ok()?.to_f64().filter(|end| end.abs() < LARGEST_END)
    };
    match range.split(':').map(end).collect_tuple() {
        Some((Some(low), Some(high))) if low < high => Ok([low, high]),
        Some((Some(_), Some(_))) => Err(fault("the first end of the range must be the lower")),
        _ => Err(fault("a range needs two finite numbers").help("write `NAME=LOW:HIGH`")),
    }
}

impl Objective<'_> {
    /// Whether the name counts something: the model cannot be built with it free, or it has a value
    /// at an integer and none half way to the next.
    fn is_over_integers(&self, [low, high]: [f64; 2]) -> bool {
        let is_whole = |end: f64| end.fract() == 0.0 && end.abs() < LARGEST_COUNT;
        let freed = self.options.clone().set(self.name, self.name);
        let is_structural = || {
            Session::new(self.model, &freed, self.query).map_or_else(
                |error| error.kind() == ErrorKind::Input,
                |it| !it.analysis.sizes().is_empty(),
            )
        };
        let works = |at: f64| self.solve(&text_of(at), TRIAL_DIGITS).is_ok();
        let near = [low, low + 1.0, high - 1.0];
        is_whole(low)
            && is_whole(high)
            && (is_structural()
                || (!near.iter().any(|at| works(at + 0.5)) && near.iter().any(|&at| works(at))))
    }

    /// The points that have failed so far, from the lowest.
    fn take_failures(&self) -> Vec<(String, Failure)> {
        let mut failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
        let place = |text: &str| text.parse().unwrap_or(0.0);
        (std::mem::take(&mut *failures).into_iter())
            .sorted_by(|a, b| f64::total_cmp(&place(&a.0), &place(&b.0)))
            .collect()
    }
}

fn cause(failure: Failure) -> Error {
    let (Failure::Unset(error) | Failure::Here(error)) = failure;
    error
}

/// Finds where `query` is best while `name` goes through `range`.
pub fn optimize(
    model: &Arc<Model>,
    query: &str,
    (name, range): (&str, &str),
    goal: Goal,
    options: &Options,
) -> Result<Optimum> {
    let (query, range) = (&[parse_queries(&[query], options)?.remove(0)], range_of(name, range)?);
    let evaluator = Evaluator::new(model, options, query, &[name], POINTS).ok();
    let failures = Default::default();
    let objective = Objective { model, options, query, name, goal, evaluator, failures };
    let is_over_integers = objective.is_over_integers(range);
    progress::begin("searching");
    let best =
        if is_over_integers { objective.best_integer(range) } else { objective.best_real(range) };
    let failures = objective.take_failures();
    let Some(best) = best else {
        // The lowest point is often special, as a rate of 0 is.
        return Err(match failures.into_iter().next_back() {
            Some((_, Failure::Unset(error))) => error,
            Some((_, failure)) => cause(failure).help("no point of the range has a value"),
            None => Cause::Undefined.error("no point of the range has a value"),
        });
    };

    let (mut notes, is_on_boundary) = (Vec::new(), range.contains(&best.at));
    if is_on_boundary {
        notes.push(
            WarningCause::OptimumOnBoundary
                .warning("the best value is at an end of the range; a wider range may do better"),
        );
    }
    let certain = match is_over_integers || is_on_boundary {
        true => Some(text_of(best.at)),
        false => objective.certain(&best, range, options.digits),
    };
    let is_small = objective
        .evaluator
        .as_ref()
        .and_then(|it| it.formula(0))
        .is_some_and(|it| it.size() <= condition::MOST_PARTS);
    let is_stationary = !is_over_integers && !is_on_boundary && certain.is_some();
    let condition = (is_stationary && is_small)
        .then(|| condition::condition(model, options, query, name))
        .flatten();
    let point = certain.unwrap_or_else(|| {
        notes.push(WarningCause::FewDigits.warning(format!(
            "the query is flat or jumps near this `{name}`, so its digits are not all significant"
        )));
        text_of(best.at)
    });
    if let Some((at, failure)) = failures.first().cloned() {
        let others = match failures.len() - 1 {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        notes.push(
            WarningCause::LeftOut
                .warning(format!("skipped {name}={at}{others}"))
                .because(&cause(failure)),
        );
    }
    let (value, warnings) = objective.solve(&point, options.digits).map_err(cause)?;
    let warnings = warnings.into_iter().chain(notes).collect();
    let answer = Answer::new(&query[0].text().value, value);
    Ok(Optimum { name: name.to_owned(), point, goal, is_on_boundary, answer, condition, warnings })
}

impl Optimum {
    /// The best value of the name, with the digits that hold, as `Options::set` takes it.
    pub fn point(&self) -> &str {
        &self.point
    }

    /// What `solve` gives for the query at that point.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// A formula in the name that is zero at the point, since the derivative of the query is. There is
    /// none at an end of the range, for a name that counts, where the query may have a corner,
    /// or where it would be long.
    pub fn condition(&self) -> Option<&Answer> {
        self.condition.as_ref()
    }

    /// Whether the point is an end of the range.
    pub fn is_on_boundary(&self) -> bool {
        self.is_on_boundary
    }

    /// What the user should know, such as points that were skipped.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    /// A line for the name, one for the query, and one for the condition if there is any.
    pub fn to_text(&self) -> String {
        let Self { name, point, answer, .. } = self;
        let condition = self.condition.iter().map(|it| {
            format!("condition: {} = 0\n{}", it.text(), where_text(it.value.named_parts()))
        });
        format!("{name} = {point}\n{} = {}\n", answer.query(), answer.text())
            + &condition.collect::<String>()
    }

    /// An object with `optimum`, `results`, `condition` and `warnings`.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Point<'a> {
            name: &'a str,
            text: &'a str,
            value: Option<Box<RawValue>>,
            goal: Goal,
            boundary: bool,
        }
        #[derive(Serialize)]
        struct Json<'a> {
            optimum: Point<'a>,
            results: [AnswerJson<'a>; 1],
            condition: Option<ValueJson>,
            warnings: &'a Warnings,
        }
        let Self { name, point, goal, is_on_boundary, answer, condition, warnings } = self;
        let value = RawValue::from_string(point.clone()).ok();
        let optimum = Point { name, text: point, value, goal: *goal, boundary: *is_on_boundary };
        crate::json::to_json(&Json {
            optimum,
            results: [answer.into()],
            condition: condition.as_ref().map(|it| it.value.to_json()),
            warnings,
        })
    }
}
