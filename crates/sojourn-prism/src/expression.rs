//! Parses PRISM's expressions. From the loosest to the tightest, the operators are
//!
//! ```text
//! ? :    =>    <=>    |    &    !    = !=    < <= > >=    + -    * /    ^    leading -
//! ```

use sojourn_algebra::{Name, Rational, with_stack};
use sojourn_source::{Cause, Limit, Result, Span};

use super::function::Function;
use super::function::Operator::{self, *};
use super::syntax::{Expression, Kind, Type};
use super::token::{Cursor, Token};

/// The operators between two operands, loosest first.
const LEVELS: [&[(&str, Operator)]; 9] = [
    &[("=>", Implies)],
    &[("<=>", Iff)],
    &[("|", Or)],
    &[("&", And)],
    &[("=", Equal), ("!=", Unequal)],
    &[("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast)],
    &[("+", Add), ("-", Subtract)],
    &[("*", Multiply), ("/", Divide)],
    &[("^", Power)],
];

/// The level that `!` applies to.
const NEGATED: usize = 4;

impl Expression {
    pub fn integer(value: i64, span: &Span) -> Self {
        Self { kind: Kind::Literal(value.into(), Type::Int), span: span.clone() }
    }

    fn negated(self, span: &Span) -> Self {
        let kind = Kind::Chain(Self::integer(0, span).into(), vec![(Subtract, self)]);
        Self { kind, span: span.clone() }
    }
}

impl Cursor {
    fn nested(&mut self, step: impl FnOnce(&mut Self) -> Result<Expression>) -> Result<Expression> {
        self.depth += 1;
        self.limits.check(Limit::Nesting, self.depth).map_err(|error| error.at(&self.span()))?;
        let expression = with_stack(|| step(self));
        self.depth -= 1;
        expression
    }

    pub fn expression(&mut self) -> Result<Expression> {
        self.nested(|cursor| {
            let (start, condition) = (cursor.span(), cursor.level(0)?);
            if !cursor.eat("?") {
                return Ok(condition);
            }
            let then = cursor.expression()?;
            cursor.expect(":")?;
            let kind = Kind::If([condition, then, cursor.expression()?].into());
            Ok(Expression { kind, span: cursor.since(&start) })
        })
    }

    fn level(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let start = self.span();
        if level == NEGATED && self.eat("!") {
            let kind = Kind::Not(self.nested(|cursor| cursor.level(level))?.into());
            return Ok(Expression { kind, span: self.since(&start) });
        }
        let (first, mut rest) = (self.level(level + 1)?, Vec::new());
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.eat(sign)) {
            rest.push((operator, self.level(level + 1)?));
        }
        let span = self.since(&start);
        let ambiguous = |forms: &str| {
            Err(Cause::Syntax
                .error("this is ambiguous without brackets")
                .at(&span)
                .help(format!("write {forms}")))
        };
        match rest[..] {
            [] => Ok(first),
            // The tools that read the language need not agree on these.
            [(Implies, _), _, ..] => ambiguous("`a => (b => c)` or `(a => b) => c`"),
            [(Power, _), _, ..] => ambiguous("`a^(b^c)` or `(a^b)^c`"),
            [(Power, _)] if start.text() == "-" => ambiguous("`-(a^b)` or `(-a)^b`"),
            _ => Ok(Expression { kind: Kind::Chain(first.into(), rest), span }),
        }
    }

    fn operand(&mut self) -> Result<Expression> {
        let start = self.span();
        let kind = match (self.kind(0), start.text()) {
            (_, "-") => {
                self.take();
                return Ok(self.nested(Self::operand)?.negated(&self.since(&start)));
            }
            (_, "(") => {
                self.take();
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
            (_, "true" | "false") => {
                Kind::Literal(i64::from(self.take().text() == "true").into(), Type::Bool)
            }
            (Token::Number, _) => self.number().map_err(|error| error.at(&start))?,
            (Token::Quoted, _) => Kind::Label(self.quoted()?.name),
            (Token::Word, word)
                if self.text(1) == "("
                    && (!self.is_in_time || word == "func" || Function::exists(word)) =>
            {
                return self.call();
            }
            (Token::Word, _) => Kind::Name(self.name()?.name),
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expression { kind, span: start })
    }

    fn number(&mut self) -> Result<Kind> {
        let span = self.take();
        let text = span.text();
        if let Some((_, exponent)) = text.split_once(['e', 'E']) {
            let size = exponent.trim_start_matches('-').parse().unwrap_or(usize::MAX);
            self.limits.check(Limit::Exponent, size)?;
        }
        let value =
            Rational::from_decimal(text).ok_or_else(|| Cause::Syntax.error("this is no number"))?;
        let of_type = if text.contains(['.', 'e', 'E']) { Type::Double } else { Type::Int };
        Ok(Kind::Literal(value, of_type))
    }

    /// `f(a, b)`, or `func(f, a, b)`.
    fn call(&mut self) -> Result<Expression> {
        let (start, mut word) = (self.span(), self.name()?);
        self.expect("(")?;
        if word.name == Name::new("func") {
            word = self.name()?;
            self.expect(",")?;
        }
        let (first, mut others) = (self.expression()?, Vec::new());
        while self.eat(",") {
            others.push(self.expression()?);
        }
        self.expect(")")?;
        let span = self.since(&start);
        let function = Function::called(&word, 1 + others.len(), &span)?;
        Ok(Expression { kind: Kind::Call(word, function, first.into(), others), span })
    }
}
