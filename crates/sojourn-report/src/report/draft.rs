//! A report while it is being written.

use sojourn_analysis::names::Symbols;
use sojourn_analysis::session::Session;
use sojourn_page::{Diagram, Document, Math, Phrase};
use sojourn_print::Typesetter;
use sojourn_source::{ErrorKind, Result, Warning, WarningCause};

use crate::explain::{Defined, Worked};
use crate::key::Key;

/// The width of a report's text beside the numbers of its equations, in em.
pub(super) const WIDTH: f64 = 42.0;
/// A diagram or a table of more states cannot be read on a page.
pub(super) const MOST_STATES: usize = 50;
/// A step of the derivation may take about three pages, in characters of plain text.
pub(super) const LONGEST_STEP: usize = 9000;
/// A result may take about two.
pub(super) const LONGEST_RESULT: usize = 5000;
pub(super) const TOO_LONG: &str = "that would run to pages";

pub(super) struct Draft<'a> {
    pub session: &'a Session,
    pub document: Document,
    pub symbols: Symbols,
    pub key: Key,
    pub warnings: Vec<Warning>,
    /// The queries that have had their turn.
    pub done: Vec<String>,
    typesetter: Typesetter<'a>,
    defined: Defined,
}

/// A part of the report that is kept only if it comes out whole and short enough.
pub(super) struct Passage<'p, 'a> {
    pub document: Document,
    pub typesetter: &'p mut Typesetter<'a>,
    pub defined: Defined,
}

impl<'a> Draft<'a> {
    pub fn new(session: &'a Session, symbols: Symbols, key: Key) -> Self {
        let document = Document::numbered(session.setup().model().heading());
        let (warnings, done, defined) = Default::default();
        Self {
            session,
            document,
            symbols,
            key,
            warnings,
            done,
            typesetter: session.typesetter().in_a_derivation(),
            defined,
        }
    }

    /// Says in the document, and in a warning, that `what` is missing.
    pub fn leave_out(&mut self, what: &str, why: &str) {
        self.document.paragraph(format!("This report leaves out {what}: {why}.").replace('`', ""));
        self.warnings
            .push(WarningCause::LeftOut.warning(format!("the report leaves out {what}: {why}")));
    }

    /// Adds what `write` writes and gives its length; or says why not, if that fails or is longer
    /// than `longest`.
    pub fn try_adding(
        &mut self,
        longest: usize,
        write: impl FnOnce(&mut Passage) -> Result<()>,
    ) -> Result<usize, String> {
        let (document, defined) = (Document::new(""), self.defined.clone());
        let mut passage = Passage { document, typesetter: &mut self.typesetter, defined };
        let length = |text: String| text.split_whitespace().map(|word| word.len() + 1).sum();
        match write(&mut passage).map(|()| length(passage.document.to_text())) {
            Ok(length) if length <= longest => {
                self.document.append(passage.document);
                self.defined = passage.defined;
                Ok(length)
            }
            Err(error) if error.kind() != ErrorKind::Limit => Err(error.message().to_owned()),
            _ => Err(TOO_LONG.to_owned()),
        }
    }

    /// The same, with `what` left out if it cannot be added.
    pub fn attempt(
        &mut self,
        what: &str,
        longest: usize,
        write: impl FnOnce(&mut Passage) -> Result<()>,
    ) -> Option<usize> {
        self.try_adding(longest, write).inspect_err(|why| self.leave_out(what, why)).ok()
    }

    /// A figure, after a sentence that says what it `shows`.
    pub fn add_diagram(&mut self, shows: &str, caption: Phrase, diagram: Result<Diagram>) {
        let sentence = format!("Figure {} shows {shows}.", self.document.next_figure());
        self.attempt("a diagram", usize::MAX, |passage| {
            passage.document.paragraph(sentence).diagram(&diagram?, caption).map(drop)
        });
    }

    /// The answer to `query` after `lead`, with those of its parts that are new.
    pub fn try_result(
        &mut self,
        lead: Phrase,
        query: &str,
        longest: usize,
    ) -> Result<usize, String> {
        self.done.push(query.to_owned());
        let (session, symbol) = (self.session, self.symbols.of_query(query));
        let worked = match Worked::new(session, query, &mut self.typesetter) {
            Ok(worked) => worked,
            Err(error) => return self.try_adding(longest, |_| Err(error)),
        };
        let mut add = |worked: &Worked| {
            self.try_adding(longest, |Passage { document, defined, .. }| {
                worked.write(document, lead.clone(), symbol.clone(), defined, WIDTH);
                Ok(())
            })
        };
        add(&worked).or_else(|_| add(&worked.without_step()))
    }

    /// The same, with `query` left out if it cannot be added.
    pub fn add_result(
        &mut self,
        lead: impl Into<Phrase>,
        query: &str,
        longest: usize,
    ) -> Option<usize> {
        let outcome = self.try_result(lead.into(), query, longest);
        outcome.inspect_err(|why| self.leave_out(&format!("`{query}`"), why)).ok()
    }

    /// A formula in `s`, `t` and the model's names.
    pub fn math(&self, formula: &str) -> Math {
        self.symbols.of_formula(formula)
    }
}
