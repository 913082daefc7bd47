//! What kind of thing a result is.

use sojourn_numeric::Decimal;

/// A result, by its kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number in the range of `f64`.
    Number(f64),
    /// A finite number that is too large or too near zero for an `f64`, by its digits: `1e400`.
    OutOfRange(String),
    /// Infinity, as a mean time to what may never happen is.
    Infinite,
    /// A formula in which some symbol or law is free, by its text.
    Formula(String),
    /// Whether a PRISM property such as `P>=0.9 [ F done ]` holds.
    Truth(bool),
}

impl Value {
    /// The nearest `f64`, which outside their range is infinite or all but zero. A formula has none.
    pub fn nearest_f64(&self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(*number),
            Value::OutOfRange(digits) => digits.parse().ok(),
            Value::Infinite => Some(f64::INFINITY),
            Value::Formula(_) => None,
            Value::Truth(holds) => Some(f64::from(*holds)),
        }
    }
}

/// `decimal` as one of the two kinds of number.
pub(crate) fn of_decimal(decimal: &Decimal) -> Value {
    decimal.to_f64().map_or_else(|| Value::OutOfRange(decimal.to_string()), Value::Number)
}
