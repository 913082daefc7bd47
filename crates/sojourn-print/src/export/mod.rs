//! Formulas as scripts for other algebra systems.

mod laws;
mod names;
mod spelling;

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Formula;
use names::Kind;
pub use sojourn_law::Dialect;
use sojourn_numeric::Decimal;
use spelling::Speller;

fn comment(dialect: Dialect, text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let closed = text.replace("*)", "* )").replace("(*", "( *");
    dialect.pick(format!("# {text}"), format!("(* {closed} *)"))
}

const SYMPY_DERIVATIVE: &str = r#"def derivative(function, order, point):
    x = Dummy("x")
    return function(x).diff(x, order).subs(x, point)"#;

const SYMPY_ROOT: &str = r#"class ranked_root(Function):
    """A root by falling real, then imaginary part, found once the coefficients are numbers."""

    @classmethod
    def eval(cls, rank, *coefficients):
        if all(coefficient.is_number for coefficient in coefficients):
            roots = Poly([c.evalf(60) for c in coefficients], Dummy()).nroots(50, 1000)
            parts = sorted((root.as_real_imag() for root in roots), key=lambda z: (-round(z[0], 40), -z[1]))
            return parts[rank - 1][0] + sqrt(-1) * parts[rank - 1][1]"#;

/// SymPy's own would close an inner product while its limits are symbols, and then divide by zero.
const SYMPY_FINITE: &str = r#"class TermByTerm:
    """Written out by doit() once its limits are whole numbers."""

    def doit(self, **hints):
        *inner, (index, low, high) = self.limits
        if not (low.is_Integer and high.is_Integer):
            return self
        term = self.func(self.function, *inner) if inner else self.function
        return self.join(*(term.subs(index, k).doit(**hints) for k in range(low, high + 1)))


class FiniteSum(TermByTerm, Sum):
    join = Add


class FiniteProduct(TermByTerm, Product):
    join = Mul"#;

const MATHEMATICA_ROOT: &str = "\
rankedRoot[k_, c_ /; VectorQ[c, NumericQ]] := Module[{x}, SortBy[
  x /. NSolve[Rationalize[c, 0] . x^Range[0, Length[c] - 1] == 0, x, WorkingPrecision -> 50],
  {-Round[Re[#], 10^-40], -Im[#]} &][[k]]];";

/// A script that stands alone: symbols and functions, then parts, then an assignment per result.
///
/// ```
/// use sojourn_print::{Dialect, Form, Script, Typesetter};
///
/// let mut typesetter = Typesetter::new(Default::default(), |_| false);
/// let formula = typesetter.formula("1/2 + lambda^2".parse()?, Form::Nested)?;
/// let mut script = Script::new(Dialect::SymPy);
/// script.formula("mttf", &formula);
/// assert!(script.finish().ends_with("mttf = Rational(1, 2) + lambda_**2\n"));
/// # Ok::<(), sojourn_source::Error>(())
/// ```
pub struct Script {
    speller: Speller,
    written: FxHashSet<sojourn_algebra::Name>,
    parts: Vec<String>,
    /// Each query with its value.
    results: Vec<(String, String)>,
}

impl Script {
    /// A script with no results yet.
    pub fn new(dialect: Dialect) -> Self {
        let (written, parts, results) = Default::default();
        Self { speller: Speller::new(dialect), written, parts, results }
    }

    fn assignment(&self, name: &str, value: &str) -> String {
        format!("{name} = {value}{}", self.speller.dialect.pick("", ";"))
    }

    /// Adds a result. All formulas of a script must come from one [`Typesetter`](crate::Typesetter).
    pub fn formula(&mut self, query: &str, formula: &Formula) {
        formula.body.notation.enter(|| self.add_formula(query, formula));
    }

    fn add_formula(&mut self, query: &str, formula: &Formula) {
        self.speller.enter(formula);
        for part in formula.parts() {
            if self.written.insert(part.name) {
                self.parts.push(self.speller.definition(part));
            }
        }
        self.results.push((query.to_owned(), self.speller.value(&formula.body().shape)));
    }

    /// Adds a result that is a number.
    pub fn number(&mut self, query: &str, number: &Decimal) {
        self.results.push((query.to_owned(), self.speller.decimal(&number.to_string())));
    }

    /// Adds a result that is infinite.
    pub fn infinite(&mut self, query: &str) {
        self.results.push((query.to_owned(), self.speller.dialect.infinity().to_owned()));
    }

    /// Adds whether a property holds.
    pub fn truth(&mut self, query: &str, holds: bool) {
        self.results.push((query.to_owned(), if holds { "True" } else { "False" }.to_owned()));
    }

    /// The text of the script.
    pub fn finish(mut self) -> String {
        let dialect = self.speller.dialect;
        let mut results = Vec::new();
        for (query, value) in &self.results {
            let name = self.speller.names.of_query(query);
            results.extend((name != *query).then(|| comment(dialect, query)));
            results.push(self.assignment(&name, value));
        }
        let uses = |helper| self.speller.helpers.contains(helper);
        let mut blocks = Vec::new();
        blocks.extend(uses("derivative").then_some(SYMPY_DERIVATIVE));
        blocks.extend((uses("finite") && dialect == Dialect::SymPy).then_some(SYMPY_FINITE));
        blocks.extend(uses("root").then_some(dialect.pick(SYMPY_ROOT, MATHEMATICA_ROOT)));
        let lists = [self.declarations(), self.parts, results].map(|lines| lines.join("\n"));
        blocks.extend(lists.iter().map(String::as_str).filter(|block| !block.is_empty()));
        let body = blocks.join("\n\n") + "\n";
        let words: FxHashSet<&str> =
            body.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').collect();
        let imports = names::IMPORTS.iter().filter(|name| words.contains(*name)).join(", ");
        match dialect {
            Dialect::SymPy if !imports.is_empty() => {
                format!("from sympy import {imports}\n\n{body}")
            }
            _ => body,
        }
    }

    /// What the script must say about its symbols and functions before it uses them.
    fn declarations(&self) -> Vec<String> {
        let (dialect, mut lines) = (self.speller.dialect, Vec::new());
        for ((kind, name), identifier) in self.speller.names.all() {
            let meaning = match kind {
                Kind::Transform => Some(format!("the transform of {name}")),
                Kind::Distribution => Some(format!("the distribution function of {name}")),
                Kind::Symbol if dialect == Dialect::Mathematica && name != identifier => {
                    Some(format!("the symbol {name}"))
                }
                _ => None,
            };
            if dialect == Dialect::Mathematica {
                lines.extend(meaning.map(|it| comment(dialect, &format!("{identifier} is {it}"))));
                continue;
            }
            let mut line = match kind {
                Kind::Symbol => format!("{identifier} = Symbol(\"{name}\")"),
                Kind::Transform | Kind::Indexed => format!("{identifier} = Function(\"{name}\")"),
                Kind::Distribution => format!("{identifier} = Function(\"{identifier}\")"),
                Kind::Variable => format!("{identifier} = Dummy(\"{name}\")"),
                Kind::Part => continue,
            };
            meaning.iter().for_each(|meaning| _ = write!(line, "  {}", comment(dialect, meaning)));
            lines.push(line);
        }
        lines
    }
}
