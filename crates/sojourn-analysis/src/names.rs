//! What things are called in one output: the model's names come first, and the others give way.

use std::sync::Arc;

use sojourn_algebra::{Name, Parsed, greek};
use sojourn_moments::{Measure, Symbol};
use sojourn_page::Math;
use sojourn_print::{Notation, Transcriber, words};
use sojourn_source::Text;

/// The symbols for the model's names and for queries.
#[derive(Clone, Debug)]
pub struct Symbols {
    notation: Arc<Notation>,
    /// Whether T is the time to failure in this output, and so cannot be the gain.
    has_moments: bool,
}

/// The name and the argument of a call; else the whole, and nothing.
fn split_call(query: &str) -> (&str, &str) {
    query.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or((query, ""))
}

/// `latex` in the notation of text, if it has nothing but letters, scripts and signs.
fn as_text(latex: &str) -> Option<String> {
    let dropped = [r"\mathrm", r"\operatorname", r"\text{", r"\left", r"\right"];
    let text = dropped.iter().fold(latex.to_owned(), |text, command| text.replace(command, ""));
    let text =
        text.replace(r"\,", " ").replace(r" \cdot ", "*").replace(r"\_", "_").replace("^{*}", "∗");
    let is_greek = |after: &str| {
        greek::name_of(after.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default())
            .is_some()
    };
    let is_simple = text.split('\\').skip(1).all(is_greek)
        && text
            .split('{')
            .skip(1)
            .all(|inner| inner.split('}').next().is_some_and(|it| !it.contains([' ', '-', '('])));
    is_simple.then(|| text.replace(['\\', '{', '}'], ""))
}

impl Symbols {
    /// The symbols for an output that shows `queries`.
    pub(crate) fn new(notation: Arc<Notation>, queries: &[&str]) -> Self {
        let writes_t = |measure| matches!(measure, Measure::Moment | Measure::Variance);
        let is_moment = |query: &&str| Measure::all_named(split_call(query.trim()).0).any(writes_t);
        Self { notation, has_moments: queries.iter().any(is_moment) }
    }

    /// The symbol for one of the model's names.
    pub fn of_name(&self, name: &str) -> Math {
        self.notation.enter(|| Math::new(name, self.notation.latex(Name::new(name))))
    }

    /// Whether `name` would look like one of the model's.
    pub fn is_taken(&self, name: &str) -> bool {
        self.notation.is_taken(name)
    }

    /// The random time that has the law `name`.
    pub fn of_duration(&self, name: Name) -> Math {
        Math::new(format!("T_{name}"), self.notation.duration(name))
    }

    /// A query as it is written, with each measure under the symbol by which the field knows it;
    /// or in words, where the model has that symbol.
    pub fn of_query(&self, query: &str) -> Math {
        self.of_text(query, &|_| false)
    }

    /// The same for a drawing, which shows the text of a formula where it has no LaTeX.
    pub fn on_axis(&self, query: &str) -> Math {
        let Math { text, latex } = self.of_query(query);
        Math::new(as_text(&latex).unwrap_or(text), latex)
    }

    /// A formula in the model's names, as it is written.
    pub fn of_formula(&self, formula: &str) -> Math {
        self.of_text(formula, &|_| true)
    }

    fn of_text(&self, text: &str, is_own: &dyn Fn(Name) -> bool) -> Math {
        self.notation.enter(|| {
            match Parsed::new(&Text::standalone("formula", text), &Default::default()) {
                Ok(formula) => {
                    Math { text: text.to_owned(), ..self.of_written(&formula, is_own, &|_| None) }
                }
                Err(_) => Math::new(text, words(text)),
            }
        })
    }

    /// `formula` as it is written. A name that `is_own` is no measure, and one that has a
    /// `definition` gives way to it.
    pub fn of_written(
        &self,
        formula: &Parsed,
        is_own: &dyn Fn(Name) -> bool,
        definition: &dyn Fn(Name) -> Option<Arc<Parsed>>,
    ) -> Math {
        let measure = &|name: Name, arguments: &[String]| {
            let measure = Measure::named(&name.text(), !arguments.is_empty());
            Some(self.of_measure(measure.filter(|_| !is_own(name))?, &arguments.join(", ")))
        };
        let transcriber = Transcriber { notation: &self.notation, measure, definition };
        Math::new(&formula.text().value, transcriber.latex(formula))
    }

    fn of_measure(&self, measure: Measure, arguments: &str) -> String {
        let is_mistaken = |own: &Symbol| {
            (measure == Measure::Gain && self.has_moments)
                || own.lookalikes.iter().any(|it| self.notation.is_taken(it))
        };
        match measure.symbol().filter(|own| !is_mistaken(own)) {
            Some(own) => own.latex(arguments),
            None if arguments.is_empty() => words(measure.name()),
            None => format!("{}({arguments})", words(measure.name())),
        }
    }
}
