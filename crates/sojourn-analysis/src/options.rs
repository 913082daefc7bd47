//! What every analysis can be told.

use sojourn_algebra::Parsed;
use sojourn_graph::Overrides;
use sojourn_print::Form;
use sojourn_source::Text;

/// As many significant digits as an `f64` always keeps.
const USUAL_DIGITS: usize = f64::DIGITS as usize;
/// Quadrature and inversion to more digits than this would not end.
const MOST_DIGITS: usize = 10_000;

/// Values for a model, and the form of the results.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    /// What is changed in the model.
    pub overrides: Overrides,
    pub(crate) form: Form,
    pub(crate) digits: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { overrides: Overrides::default(), form: Form::Auto, digits: USUAL_DIGITS }
    }
}

/// The two sides of `FLAG NAME=VALUE`, placed so that a message can show the whole of it.
pub fn assignment(flag: &str, name: &str, value: &str) -> (Text, Text) {
    let whole = Text::standalone(flag, format!("{name}={value}"));
    let part = |value: &str, start: usize| Text {
        value: value.to_owned(),
        span: whole.locate(start..start + value.len()),
    };
    (part(name, 0), part(value, name.len() + 1))
}

impl Options {
    /// Overrides a definition of `let`, or gives a symbol or clock its value.
    pub fn set(mut self, name: &str, formula: &str) -> Self {
        self.overrides.set.push(assignment("--set", name, formula));
        self
    }

    /// Lets the names in `formulas` be set, also where some other query is asked. Faults in them
    /// are left to whoever evaluates them.
    pub fn asking<'a>(mut self, formulas: impl IntoIterator<Item = &'a Text>) -> Self {
        let Overrides { asked, limits, .. } = &mut self.overrides;
        let formulas = formulas.into_iter().filter_map(|text| Parsed::new(text, limits).ok());
        formulas.for_each(|formula| asked.read_settable(&formula));
        self
    }

    /// Asks the properties in `text`, which messages call `origin`.
    pub fn properties(mut self, origin: &str, text: &str) -> Self {
        self.overrides.properties.push(Text::standalone(origin, text));
        self
    }

    /// Lays formulas out in this form.
    pub fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// Gives numbers this many significant digits, or as near to that as can be.
    pub fn digits(self, digits: usize) -> Self {
        Self { digits: digits.clamp(1, MOST_DIGITS), ..self }
    }
}
