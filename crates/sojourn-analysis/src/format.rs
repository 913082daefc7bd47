//! The formats that answers are written in. A new one is a variant, an entry of [`Format::ALL`],
//! a row and a writer here; the command's `--format` and every formula then have it.

use std::iter::once;
use std::str::FromStr;

use serde::Serialize;
use sojourn_page::Document;
use sojourn_print::{Dialect, Part, Script};
use sojourn_source::{Cause, Error, Result};

use crate::answer::{Answer, AnswerJson, Printed, where_text, write_parts};
use crate::json::to_json;
use crate::math::ARTICLE_WIDTH;
use crate::solve::Solution;
use crate::warnings::Warnings;

/// A notation for answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text that parses back.
    Text,
    /// Displayed equations.
    Latex,
    /// One object.
    Json,
    /// A Python script.
    SymPy,
    /// A script in the Wolfram Language.
    Mathematica,
}

/// A format's name, what the name does not tell of it, and its writer.
type Row = (&'static str, Option<&'static str>, fn(&Solution) -> String);

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Text, Self::Latex, Self::Json, Self::SymPy, Self::Mathematica];

    fn row(self) -> Row {
        match self {
            Self::Text => ("text", None, Solution::to_text),
            Self::Latex => ("latex", None, Solution::to_latex),
            Self::Json => ("json", None, Solution::to_json),
            Self::SymPy => ("sympy", Some("A Python script"), Solution::to_sympy),
            Self::Mathematica => {
                ("mathematica", Some("A script in the Wolfram Language"), Solution::to_mathematica)
            }
        }
    }

    /// What `--format` calls it. The name parses back.
    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// A few words on it, where its name does not say enough.
    pub fn summary(self) -> Option<&'static str> {
        self.row().1
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = || Self::ALL.iter().copied();
        all().find(|format| format.name() == name).ok_or_else(|| {
            let error = Cause::UnknownName.error(format!("unknown format `{name}`"));
            error.suggest(name, all().map(Self::name))
        })
    }
}

impl Solution {
    /// The answers in `format`.
    pub fn render(&self, format: Format) -> String {
        format.row().2(self)
    }

    /// The parts of all answers, each once and after those that it uses.
    fn parts(&self) -> Vec<&Part> {
        Part::merged(self.answers.iter().flat_map(|answer| answer.value.named_parts()))
    }

    /// A line `query = result` for each answer, and then the parts of all under "where".
    pub fn to_text(&self) -> String {
        let lines =
            self.answers.iter().map(|answer| format!("{} = {}\n", answer.query(), answer.text()));
        lines.chain([where_text(self.parts())]).collect()
    }

    /// Displayed equations for a paper that uses amsmath, broken to fit the `article` class.
    pub fn to_latex(&self) -> String {
        let mut document = Document::new("");
        for answer in &self.answers {
            document.equations([answer
                .value
                .equation(self.symbols.of_query(answer.query()), ARTICLE_WIDTH)]);
        }
        write_parts(&mut document, self.parts(), ARTICLE_WIDTH);
        document.to_latex_fragment()
    }

    /// For each answer, its equation and then those of its parts. Each is two sides in plain LaTeX,
    /// with no line breaks, for a page that does its own layout.
    pub fn equations(&self) -> Vec<Vec<(String, String)>> {
        let of = |answer: &Answer| {
            let own = (self.symbols.of_query(answer.query()).latex, answer.latex());
            let parts = answer.value.named_parts().iter();
            once(own).chain(parts.map(|part| (part.name().latex(), part.value.latex()))).collect()
        };
        self.answers.iter().map(of).collect()
    }

    fn to_script(&self, dialect: Dialect) -> String {
        let mut script = Script::new(dialect);
        for answer in &self.answers {
            match &answer.value {
                Printed::Formula(formula) => script.formula(answer.query(), formula),
                Printed::Number(number) => script.number(answer.query(), number),
                Printed::Infinite => script.infinite(answer.query()),
                Printed::Truth(holds) => script.truth(answer.query(), *holds),
            }
        }
        script.finish()
    }

    /// A Python script that needs only SymPy and assigns each answer to a variable.
    pub fn to_sympy(&self) -> String {
        self.to_script(Dialect::SymPy)
    }

    /// The same in the Wolfram Language.
    pub fn to_mathematica(&self) -> String {
        self.to_script(Dialect::Mathematica)
    }

    /// An object with `results` and `warnings`.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Json<'a> {
            results: Vec<AnswerJson<'a>>,
            warnings: &'a Warnings,
        }
        to_json(&Json {
            results: self.answers.iter().map(AnswerJson::from).collect(),
            warnings: &self.warnings,
        })
    }
}
