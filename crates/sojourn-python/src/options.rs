//! The keywords of a call, once Python has turned their values into texts.

use pyo3::prelude::*;
use sojourn::{Cause, Limit, Options, Result, Sampling};

use crate::messages::variant_name;

const LIMITS: [Limit; 8] = [
    Limit::FileSize,
    Limit::Nesting,
    Limit::Exponent,
    Limit::States,
    Limit::Loops,
    Limit::Terms,
    Limit::Order,
    Limit::Points,
];

/// Names with their values.
pub type Pairs = Vec<(String, String)>;

/// `sojourn._options.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    set: Pairs,
    label: Pairs,
    from_: Option<String>,
    to: Option<String>,
    property: Vec<String>,
    properties: Option<String>,
    form: Option<String>,
    digits: Option<usize>,
    limits: Vec<(String, usize)>,
}

impl Settings {
    pub fn options(&self) -> Result<Options> {
        let mut options = self.digits.into_iter().fold(Options::new(), Options::digits);
        options = self.set.iter().fold(options, |it, (name, value)| it.set(name, value));
        options = self.label.iter().fold(options, |it, (name, holds)| it.label(name, holds));
        options = self.from_.iter().fold(options, |it, state| it.from(state));
        options = self.to.iter().fold(options, |it, state| it.to(state));
        options = self.properties.iter().try_fold(options, Options::properties)?;
        options = self.property.iter().fold(options, |it, text| it.property(text));
        if let Some(form) = &self.form {
            options = options.form(sojourn::cli::form_named(form)?);
        }
        for (name, bound) in &self.limits {
            let limit = LIMITS.into_iter().find(|limit| variant_name(limit) == *name);
            let unknown = || Cause::UnknownName.error(format!("unknown limit `{name}`"));
            options = options.limit(limit.ok_or_else(unknown)?, *bound);
        }
        Ok(options)
    }
}

/// `sojourn._options.Runs`.
#[derive(FromPyObject)]
pub struct Runs {
    runs: Option<u64>,
    seed: Option<u64>,
    confidence: Option<f64>,
    max_events: Option<u64>,
}

impl Runs {
    pub fn sampling(&self) -> Sampling {
        let sampling = self.runs.into_iter().fold(Sampling::new(), Sampling::runs);
        let sampling = self.seed.into_iter().fold(sampling, Sampling::seed);
        let sampling = self.confidence.into_iter().fold(sampling, Sampling::confidence);
        self.max_events.into_iter().fold(sampling, Sampling::max_events)
    }
}

/// Borrows each of `texts`, as the library takes them.
pub fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

/// The same for `pairs`.
pub fn borrowed_pairs(pairs: &Pairs) -> Vec<(&str, &str)> {
    pairs.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}
