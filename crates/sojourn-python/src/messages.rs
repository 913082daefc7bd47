//! Errors and warnings, as the arguments from which `sojourn._messages` makes its own.

use std::any::Any;
use std::fmt::Debug;

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use sojourn::{Cause, Error, ErrorKind, Span, Warning};

/// The name of an input, a line and a column.
type Place = (String, usize, usize);
/// The cause, message and place of a warning.
pub type Note = (String, String, Option<Place>);

/// The name of the variant that `value` is, in snake case. New variants then need no entry here.
pub fn variant_name(value: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{value:?}").chars().take_while(char::is_ascii_alphanumeric) {
        name.extend((letter.is_ascii_uppercase() && !name.is_empty()).then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}

fn place(span: &Span) -> Place {
    let (line, column) = span.position();
    (span.source().name().to_owned(), line, column)
}

pub fn note(warning: &Warning) -> Note {
    (variant_name(warning.cause()), warning.message().to_owned(), warning.span().map(place))
}

fn made_by<'py>(py: Python<'py>, maker: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made = py.import("sojourn._messages").and_then(|it| it.call_method1(maker, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// An `InputError` or a `LimitError`.
pub fn exception(py: Python, error: &Error) -> PyErr {
    let names = match error.cause() {
        Cause::NeedsValue(names) => names.clone(),
        Cause::Limit(limit) => vec![format!("max_{}", variant_name(limit))],
        Cause::TooManyEvents => vec!["max_events".to_owned()],
        _ => Vec::new(),
    };
    let (is_limit, cause) = (error.kind() == ErrorKind::Limit, variant_name(error.cause()));
    let (text, place) = (error.to_string(), error.span().map(place));
    made_by(py, "error", (is_limit, cause, text, error.message(), error.hint(), place, names))
}

/// The exception for work that panicked.
pub fn bug(py: Python, panic: Option<&(dyn Any + Send)>) -> PyErr {
    let owned = panic.and_then(|it| it.downcast_ref::<String>()).map(String::as_str);
    let words = owned.or_else(|| panic?.downcast_ref::<&str>().copied());
    made_by(py, "bug", (words.unwrap_or("the work ended without a result"),))
}
