//! The grammar of formulas.
//!
//! ```text
//! formula    = conjunct ("or" conjunct)*
//! conjunct   = negation ("and" negation)*
//! negation   = "not" negation | sum (("<" | "<=" | ">" | ">=" | "==" | "!=") sum)?
//! sum        = product (("+" | "-") product)*
//! product    = signed (("*" | "/")? signed)*     the sign may go after a number or a bracket
//! signed     = ("-" | "+") signed | primary ("^" signed | superscript)?
//! primary    = number | quoted | bracketed | name ("[" formula "]")? ("'"* "(" arguments ")")?
//! arguments  = (name "=")? formula ("," arguments)?    names only in a law or a measure
//! bracketed  = "(" formula ")" | "[" formula "]" | "{" formula "}"
//! ```

use std::ops::Range;

use sojourn_source::{Cause, Error, Limit, Limits, Result, Text};

use super::named::{self, Argument};
use super::token::{Token, tokenize};
use super::{Kind, Reference, Syntax, words};
use crate::Name;

const COMPARISONS: [(&str, [bool; 3]); 6] = [
    ("<", [true, false, false]),
    ("<=", [true, true, false]),
    (">", [false, false, true]),
    (">=", [false, true, true]),
    ("==", [false, true, false]),
    ("!=", [true, false, true]),
];

const DECIMAL_COMMA: &str =
    "write a decimal point, as in `0.5`, and put a space after a comma between arguments";

struct Parser<'a> {
    text: &'a Text,
    limits: &'a Limits,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    depth: usize,
}

pub(super) fn parse(text: &Text, limits: &Limits) -> Result<Syntax> {
    let mut parser = Parser { text, limits, tokens: tokenize(text, limits)?, next: 0, depth: 0 };
    let tree = parser.formula()?;
    if *parser.peek() == Token::End {
        Ok(tree)
    } else {
        Err(parser.unexpected("an operator or the end"))
    }
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn here(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn take(&mut self, sign: &str) -> bool {
        let found = matches!(self.peek(), Token::Sign(next) if *next == sign);
        self.next += usize::from(found);
        found
    }

    fn fault(&self, message: impl Into<String>) -> Error {
        Cause::Syntax.error(message).at(&self.text.locate(self.here()))
    }

    /// Whether the next token is a comma with a digit hard against each side.
    fn at_tight_comma(&self) -> bool {
        let (text, at) = (&self.text.value, self.here());
        let digit = |c: char| c.is_ascii_digit();
        let after_number =
            self.next > 0 && matches!(self.tokens[self.next - 1].0, Token::Number(_));
        *self.peek() == Token::Sign(",")
            && after_number
            && text[..at.start].ends_with(digit)
            && text[at.end..].starts_with(digit)
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            Token::End => "the end of the formula".to_owned(),
            _ => format!("`{}`", &self.text.value[self.here()]),
        };
        let error = self.fault(format!("expected {wanted}, found {found}"));
        match self.peek() {
            _ if self.at_tight_comma() => {
                error.help(format!("if this is a decimal comma, {DECIMAL_COMMA}"))
            }
            Token::Name(_) | Token::Number(_) => error.help("write `*` between factors"),
            _ => error,
        }
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.take(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    /// A node from `start` to the end of the last token taken.
    fn node(&self, start: usize, kind: Kind) -> Syntax {
        Syntax { kind, range: start..self.tokens[self.next - 1].1.end }
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<Syntax>) -> Result<Syntax> {
        self.depth += 1;
        if self.depth > self.limits.get(Limit::Nesting) {
            return Err(self.limits.exceeded(Limit::Nesting).at(&self.text.locate(self.here())));
        }
        let result = crate::with_stack(|| rule(self));
        self.depth -= 1;
        result
    }

    fn list(
        &mut self,
        sign: &str,
        part: fn(&mut Self) -> Result<Syntax>,
        kind: fn(Vec<Syntax>) -> Kind,
    ) -> Result<Syntax> {
        let start = self.here().start;
        let first = part(self)?;
        if !self.take(sign) {
            return Ok(first);
        }
        let mut parts = vec![first, part(self)?];
        while self.take(sign) {
            parts.push(part(self)?);
        }
        Ok(self.node(start, kind(parts)))
    }

    fn formula(&mut self) -> Result<Syntax> {
        self.list("or", |parser| parser.list("and", Self::negation, Kind::And), Kind::Or)
    }

    fn comparison_sign(&mut self) -> Option<[bool; 3]> {
        COMPARISONS.into_iter().find(|(sign, _)| self.take(sign)).map(|(_, holds)| holds)
    }

    fn negation(&mut self) -> Result<Syntax> {
        let start = self.here().start;
        if self.take("not") {
            let inner = self.nested(Self::negation)?;
            return Ok(self.node(start, Kind::Not(Box::new(inner))));
        }
        let left = self.sum()?;
        let Some(holds) = self.comparison_sign() else { return Ok(left) };
        let right = self.sum()?;
        if self.comparison_sign().is_some() {
            return Err(self.fault("comparisons do not chain").help("write `a < b and b < c`"));
        }
        Ok(self.node(start, Kind::Compare(Box::new([left, right]), holds)))
    }

    fn sum(&mut self) -> Result<Syntax> {
        let start = self.here().start;
        let mut terms = vec![(false, self.product()?)];
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.take(sign)) {
            terms.push((sign == "-", self.product()?));
        }
        Ok(if terms.len() == 1 { terms.remove(0).1 } else { self.node(start, Kind::Sum(terms)) })
    }

    /// Whether a factor follows with no sign before it, as in `2λ` and `(a + b)(c + d)`.
    fn at_juxtaposition(&self) -> bool {
        let closes = matches!(
            self.tokens[self.next - 1].0,
            Token::Number(_) | Token::Raised(_) | Token::Sign(")" | "]" | "}")
        );
        closes && matches!(self.peek(), Token::Name(_) | Token::Sign("(" | "[" | "{" | "√"))
    }

    fn product(&mut self) -> Result<Syntax> {
        let start = self.here().start;
        let mut factors = vec![(false, self.signed()?)];
        loop {
            let divides = self.take("/");
            if !divides && !self.take("*") {
                if !self.at_juxtaposition() {
                    break;
                }
                if factors.last().is_some_and(|(divides, _)| *divides) {
                    return Err(self
                        .fault("it is unclear whether this factor multiplies or divides")
                        .help("write `a/(2*b)` or `(a/2)*b`"));
                }
            }
            factors.push((divides, self.signed()?));
        }
        Ok(if factors.len() == 1 {
            factors.remove(0).1
        } else {
            self.node(start, Kind::Product(factors))
        })
    }

    fn signed(&mut self) -> Result<Syntax> {
        let start = self.here().start;
        if let Some(sign) = ["+", "-"].into_iter().find(|sign| self.take(sign)) {
            let inner = self.nested(Self::signed)?;
            return Ok(self.node(start, Kind::Sum(vec![(sign == "-", inner)])));
        }
        let base = self.primary()?;
        let exponent = if let Token::Raised(power) = *self.peek() {
            self.next += 1;
            self.node(base.range.end, Kind::Number(power.into()))
        } else if self.take("^") {
            let exponent = self.nested(Self::signed)?;
            let bare = matches!(self.tokens[self.next - 1].0, Token::Number(_));
            if bare
                && matches!(self.peek(), Token::Name(_))
                && self.here().start == exponent.range.end
            {
                return Err(self
                    .fault("it is unclear whether this factor is in the exponent")
                    .help("write `a^(2*b)` or `a^2*b`"));
            }
            exponent
        } else {
            return Ok(base);
        };
        Ok(self.node(start, Kind::Power(Box::new([base, exponent]))))
    }

    fn primary(&mut self) -> Result<Syntax> {
        let start = self.here().start;
        if let Some((_, close)) =
            [("(", ")"), ("[", "]"), ("{", "}")].into_iter().find(|(open, _)| self.take(open))
        {
            let mut inner = self.nested(Self::formula)?;
            self.expect(close)?;
            if !matches!(inner.kind, Kind::Name(_) | Kind::Quoted | Kind::Call { .. }) {
                inner.range = start..self.tokens[self.next - 1].1.end;
            }
            return Ok(inner);
        }
        let token = self.peek().clone();
        if !matches!(token, Token::Number(_) | Token::Quoted | Token::Name(_) | Token::Sign("√"))
        {
            return Err(self.unexpected("a number, a name or a bracket"));
        }
        self.next += 1;
        let kind = match token {
            Token::Number(number) => Kind::Number(number),
            Token::Name(name) => self.name_or_call(name)?,
            Token::Quoted => Kind::Quoted,
            _ => {
                let callee = Reference { name: Name::new("sqrt"), index: None };
                Kind::Call { callee, primes: 0, arguments: vec![self.nested(Self::primary)?] }
            }
        };
        Ok(self.node(start, kind))
    }

    fn argument(&mut self, may_be_named: bool) -> Result<Argument> {
        let name = match &self.tokens[self.next..] {
            [(Token::Name(name), at), (_, sign), ..]
                if may_be_named && &self.text.value[sign.clone()] == "=" =>
            {
                Some((*name, self.text.locate(at.clone())))
            }
            _ => None,
        };
        self.next += if name.is_some() { 2 } else { 0 };
        Ok(Argument { name, value: self.nested(Self::formula)? })
    }

    fn name_or_call(&mut self, name: Name) -> Result<Kind> {
        let mut callee = Reference { name, index: None };
        if self.take("[") {
            callee.index = Some(Box::new(self.nested(Self::formula)?));
            self.expect("]")?;
        }
        let mut primes = 0;
        while let Some(sign) = ["'", "''"].into_iter().find(|sign| self.take(sign)) {
            primes += sign.len() as u32;
        }
        if !self.take("(") {
            let bare_prime = || {
                self.fault("a prime marks a derivative, which needs an argument, as in `g'(s)`")
                    .help(format!("for another symbol, write `{name}_prime`"))
            };
            return if primes == 0 { Ok(Kind::Name(callee)) } else { Err(bare_prime()) };
        }
        let parameters = words::nameable(name).filter(|_| callee.index.is_none());
        let (mut arguments, mut tight, mut spaced) =
            (vec![self.argument(parameters.is_some())?], None, false);
        while *self.peek() == Token::Sign(",") {
            if self.at_tight_comma() {
                tight.get_or_insert(self.here());
            }
            spaced |= self.text.value[self.here().end..].starts_with(char::is_whitespace);
            self.next += 1;
            arguments.push(self.argument(parameters.is_some())?);
        }
        if let Some(comma) =
            tight.filter(|_| spaced && !["sum", "product", "integral"].contains(&&*name.text()))
        {
            return Err(Cause::Syntax
                .error("this comma may be a decimal comma, or may separate two arguments")
                .at(&self.text.locate(comma))
                .help(DECIMAL_COMMA));
        }
        self.expect(")")?;
        let arguments = named::in_order(name, &parameters.unwrap_or_default(), arguments)?;
        Ok(Kind::Call { callee, primes, arguments })
    }
}
