//! Parses PRISM's property language.
//!
//! ```text
//! list     = {"const" … ";" | "formula" … ";" | "label" … ";" | [quoted ":"] property [";"]}
//! property = "P" claim "[" path "]" | "S" claim "[" e "]" | "R" ["{" name "}"] claim "[" reward "]"
//! claim    = "=?" | ("<" | "<=" | ">" | ">=") e
//! path     = "X" e | ("F" | "G") times e | e ("U" | "W" | "R") times e
//! times    = [("<" | "<=" | ">" | ">=" | "=") e | "[" e "," e "]"]
//! reward   = "F" e | "C" ["<=" e] | "I" "=" e | "S"
//! ```

use std::cmp::Ordering;

use sojourn_source::{Cause, Error, Limits, Result, Text};

use super::parser::unsupported;
use super::property::{Limit, Operator, Property, Question};
use super::syntax::{BUILT_IN_LABELS, Expression, Program};
use super::token::{Cursor, Token};
use super::word::Word;

const TEMPORAL: [&str; 6] = ["X", "F", "G", "U", "W", "R"];

type Times = [Option<Limit<Expression>>; 2];

/// The letter of an operator. A chain has no choices, so `Pmin` and `Pmax` are `P`.
fn letter(word: &str) -> &str {
    word.strip_suffix("min").or(word.strip_suffix("max")).unwrap_or(word)
}

impl Cursor {
    /// How many tokens the next property has. It ends at `;`, or else with its line.
    fn property_length(&self) -> usize {
        let (mut depth, mut length) = (0, 0);
        while self.kind(length) != Token::End && self.text(length) != ";" {
            match self.text(length) {
                "[" | "(" | "{" => depth += 1,
                "]" | ")" | "}" => depth -= 1,
                _ => {}
            }
            length += 1;
            let is_sign_but = |at: usize, others: [&str; 2]| {
                self.kind(at) == Token::Sign && !others.contains(&self.text(at))
            };
            let goes_on =
                depth > 0 || is_sign_but(length - 1, ["]", ")"]) || is_sign_but(length, ["(", "!"]);
            if !goes_on && self.starts_line(length) {
                break;
            }
        }
        length
    }

    fn time(&mut self, is_strict: bool) -> Result<Limit<Expression>> {
        self.is_in_time = true;
        let value = self.expression();
        self.is_in_time = false;
        Ok(Limit { value: value?, is_strict })
    }

    fn comparison(&mut self) -> Result<Option<(Ordering, Limit<Expression>)>> {
        let side = match self.text(0) {
            "<" | "<=" => Ordering::Less,
            ">" | ">=" => Ordering::Greater,
            _ => return Ok(None),
        };
        let is_strict = self.take().text().len() == 1;
        Ok(Some((side, self.time(is_strict)?)))
    }

    fn times(&mut self) -> Result<Times> {
        if self.eat("[") {
            let earliest = self.time(false)?;
            self.expect(",")?;
            let latest = self.time(false)?;
            return self.expect("]").map(|()| [Some(earliest), Some(latest)]);
        } else if self.eat("=") {
            return Ok([Some(self.clone().time(false)?), Some(self.time(false)?)]);
        }
        Ok(match self.comparison()? {
            Some((Ordering::Greater, earliest)) => [Some(earliest), None],
            latest => [None, latest.map(|it| it.1)],
        })
    }

    fn path(&mut self) -> Result<(Operator, Vec<Expression>, Times)> {
        let is_unary = matches!(self.text(0), "X" | "F" | "G");
        let mut conditions = if is_unary { Vec::new() } else { vec![self.expression()?] };
        let operator = match (self.text(0), is_unary) {
            ("X", true) => Operator::Next,
            ("F", true) => Operator::Eventually,
            ("G", true) => Operator::Globally,
            ("U", _) => Operator::Until,
            ("W", _) => Operator::WeakUntil,
            ("R", _) => Operator::Release,
            _ => return Err(self.expected("`U`, `W` or `R`")),
        };
        self.take();
        let times = if operator == Operator::Next { [None, None] } else { self.times()? };
        conditions.push(self.expression()?);
        Ok((operator, conditions, times))
    }

    fn reward(&mut self) -> Result<(Operator, Vec<Expression>, Times)> {
        let (operator, before_time) = match self.text(0) {
            "F" => (Operator::RewardUntil, None),
            "C" => (Operator::Cumulative, (self.text(1) != "]").then_some("<=")),
            "I" => (Operator::Instantaneous, Some("=")),
            "S" => (Operator::LongRunReward, None),
            _ => return Err(self.expected("`F`, `C`, `I` or `S`")),
        };
        self.take();
        let time = before_time
            .map(|sign| self.expect(sign).and_then(|()| self.time(false)))
            .transpose()?;
        let goal = (operator == Operator::RewardUntil).then(|| self.expression()).transpose()?;
        Ok((operator, goal.into_iter().collect(), [None, time]))
    }

    fn question(&mut self) -> Result<Question<Expression, Expression>> {
        let kind = letter(self.text(0)).to_owned();
        if !["P", "S", "R"].contains(&&*kind) {
            return Err(self.expected("`P`, `S` or `R`"));
        }
        let mut reward = Text { value: "1".to_owned(), span: self.take() };
        if kind == "R" && self.eat("{") {
            let span = self.take();
            reward = Text { value: span.text().trim_matches('"').to_owned(), span };
            self.expect("}")?;
            _ = self.eat("min") || self.eat("max");
        }
        let claim = self.comparison()?;
        if claim.is_none() {
            self.expect("=").and_then(|()| self.expect("?"))?;
        }
        self.expect("[")?;
        let (operator, conditions, times) = match &*kind {
            "P" => self.path()?,
            "S" => (Operator::LongRun, vec![self.expression()?], [None, None]),
            _ => self.reward()?,
        };
        self.expect("]")?;
        self.expect_end().map(|()| Question { operator, conditions, times, reward, claim })
    }

    /// The part of the language that the property uses and that is not read, if it has one.
    fn unsupported_part(&self) -> Option<Error> {
        let length = self.property_length();
        let opens = |at: usize| {
            ["P", "S", "R"].contains(&letter(self.text(at)))
                && (self.text(at + 2) == "?"
                    || self.text(at + 1) == "{"
                    || (self.text(at + 3) == "[" && self.text(at + 1).starts_with(['<', '>'])))
        };
        let any = |holds: &dyn Fn(usize) -> bool| (0..length).any(holds);
        let inner = (0..length).find(|&at| self.text(at) == "[").unwrap_or(length);
        let ends_early = any(&|at| self.text(at) == "]" && self.text(length - 1) != "]");
        let what = if any(&|at| {
            self.text(at) == "filter" || (at > inner && self.text(at) == "{" && !opens(at - 1))
        }) {
            "a filter"
        } else if matches!(self.text(0), "multi" | "E" | "A" | "T" | "LRA") {
            &format!("the operator `{}`", self.text(0))
        } else if ends_early
            || (!opens(0) && any(&opens))
            || any(&|at| at > 1 && opens(at) && self.text(at - 2) == "]")
        {
            "a formula in several properties"
        } else if any(&|at| at > 0 && opens(at)) {
            "an operator `P`, `S` or `R` inside another"
        } else if (inner..length).filter(|&at| TEMPORAL.contains(&self.text(at))).count() > 1 {
            "a path with several temporal operators (LTL)"
        } else if any(&|at| {
            at > inner
                && matches!(self.text(at), "(" | "!")
                && ["X", "F", "G"].contains(&self.text(at + 1))
        }) {
            "a path in brackets or under `!`"
        } else if any(&|at| self.text(at) == "^" && self.text(at + 1) == "{") {
            "a bound on a reward in a path"
        } else {
            return None;
        };
        Some(unsupported(what, &self.span()))
    }

    fn property(&mut self) -> Result<Property<Expression, Expression>> {
        let name = (self.kind(0) == Token::Quoted && self.text(1) == ":")
            .then(|| self.quoted())
            .transpose()?;
        _ = name.is_some() && self.eat(":");
        let own = self.split_off(self.property_length());
        self.eat(";");
        let question =
            own.clone().question().map_err(|error| own.unsupported_part().unwrap_or(error));
        let span = own.whole();
        let text = || span.text().split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(Property { title: name.map_or_else(text, |it| it.name.to_string()), span, question })
    }
}

impl Program {
    /// Adds the properties in `text`, and the constants, formulas and labels that it declares.
    pub fn add_properties(&mut self, text: &Text, limits: &Limits) -> Result<()> {
        let (mut cursor, before) = (Cursor::lenient(text, limits)?, self.properties.len());
        let twice = |word: &Word| Err(word.error(format!("`{}` is declared twice", word.name)));
        while cursor.kind(0) != Token::End {
            if cursor.text(0) == "const" {
                let constant = cursor.constant()?;
                if self.declares(&constant.word) {
                    return twice(&constant.word);
                }
                self.constants.insert(constant.word.name, constant);
            } else if cursor.eat("formula") {
                let word = cursor.name()?;
                if self.declares(&word) {
                    return twice(&word);
                }
                self.formulas.insert(word.name, cursor.between("=", ";")?);
            } else if cursor.eat("label") {
                let word = cursor.quoted()?;
                let is_built_in = BUILT_IN_LABELS.contains(&&*word.name.text());
                if self.labels.insert(word.name, cursor.between("=", ";")?).is_some() || is_built_in
                {
                    return twice(&word);
                }
            } else if !cursor.eat(";") {
                let (is_named, property) = (cursor.text(1) == ":", cursor.property()?);

                if is_named && self.properties.iter().any(|it| it.title == property.title) {
                    return Err(Cause::Syntax
                        .error(format!("two properties are called `{}`", property.title))
                        .at(&property.span));
                }
                self.properties.push(property);
            }
        }
        match self.properties.len() > before {
            true => Ok(()),
            false => Err(Cause::Syntax.error("there is no property in this").at(&text.span)),
        }
    }

    fn declares(&self, Word { name, .. }: &Word) -> bool {
        self.constants.contains_key(name)
            || self.formulas.contains_key(name)
            || self.variables().any(|it| it.0.name == *name)
    }
}
