//! Cuts PRISM text into tokens, and steps through them.

use sojourn_algebra::Name;
use sojourn_source::{Cause, Error, Limits, Result, Span, Text};

use super::word::Word;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Word,
    Number,
    Quoted,
    Sign,
    End,
}

/// Longer ones first.
const SIGNS: &str = "<=> -> => <= >= != .. + - * / ^ < > = ! & | ? : ; , ' ( ) [ ] { }";

/// The keywords that would make a file ambiguous if they were names too.
const RESERVED: &str = "true false init endinit module endmodule rewards endrewards const formula";

fn length_while(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|c| !wanted(c)).unwrap_or(text.len())
}

fn number_length(rest: &str) -> usize {
    let digits_after = |at: usize, marks: &[&str]| {
        let tails = marks.iter().filter_map(|mark| rest[at..].strip_prefix(mark));
        tails
            .map(|tail| (tail, length_while(tail, |c| c.is_ascii_digit())))
            .find(|(_, digits)| *digits > 0)
            .map_or(at, |(tail, digits)| rest.len() - tail.len() + digits)
    };
    let mantissa = digits_after(digits_after(0, &[""]), &["."]);
    if mantissa == 0 { 0 } else { digits_after(mantissa, &["e", "e+", "e-", "E", "E+", "E-"]) }
}

/// The token that starts `rest` with the character `c`, and its length.
fn first(rest: &str, c: char) -> Result<(Token, usize)> {
    if c.is_ascii_alphabetic() || c == '_' {
        Ok((Token::Word, length_while(rest, |c| c.is_ascii_alphanumeric() || c == '_')))
    } else if let length @ 1.. = number_length(rest) {
        Ok((Token::Number, length))
    } else if c == '"' {
        let inside = length_while(&rest[1..], |c| !matches!(c, '"' | '\n'));
        let closed = rest[1 + inside..].starts_with('"').then_some((Token::Quoted, inside + 2));
        closed.ok_or_else(|| Cause::Syntax.error("this quote is never closed"))
    } else {
        let sign = SIGNS.split(' ').find(|sign| rest.starts_with(sign));
        sign.map(|sign| (Token::Sign, sign.len())).ok_or_else(|| {
            Cause::Syntax
                .error(format!("`{}` has no meaning in the PRISM language", c.escape_debug()))
        })
    }
}

/// A place in a list of tokens.
#[derive(Clone)]
pub(super) struct Cursor {
    /// The last is [`Token::End`].
    tokens: Vec<(Token, Span)>,
    at: usize,
    pub limits: Limits,
    /// How many expressions are open.
    pub depth: usize,
    /// Whether a condition may follow this expression, so that `T (x=1)` is no call.
    pub is_in_time: bool,
}

impl Cursor {
    /// The start of `text`.
    pub fn new(text: &Text, limits: &Limits) -> Result<Self> {
        Self::of(text, limits, |fault, _| Err(fault))
    }

    /// The same, with each character that has no meaning as a sign, which only its own property fails on.
    pub fn lenient(text: &Text, limits: &Limits) -> Result<Self> {
        Self::of(text, limits, |_, c| Ok((Token::Sign, c.len_utf8())))
    }

    fn of(
        text: &Text,
        limits: &Limits,
        on_fault: fn(Error, char) -> Result<(Token, usize)>,
    ) -> Result<Self> {
        // Tokens are read back from their places, so a text with escapes needs a source of its own.
        let whole = match text.span.text() == text.value {
            true => text,
            false => &Text::standalone(text.span.to_string(), &text.value),
        };
        let (mut tokens, mut rest) = (Vec::new(), text.value.as_str());
        let place = |rest: &str, length: usize| {
            let start = text.value.len() - rest.len();
            whole.locate(start..start + length)
        };
        let mut end = place(rest, 0);
        while let Some(c) = rest.chars().next() {
            if c.is_whitespace() {
                rest = rest.trim_start();
            } else if rest.starts_with("//") {
                rest = &rest[length_while(rest, |c| !matches!(c, '\n' | '\r'))..];
            } else {
                let (token, length) = first(rest, c)
                    .or_else(|error| on_fault(error.at(&place(rest, c.len_utf8())), c))?;
                tokens.push((token, place(rest, length)));
                rest = &rest[length..];
                end = place(rest, 0);
            }
        }
        tokens.push((Token::End, end));
        Ok(Self { tokens, at: 0, limits: *limits, depth: 0, is_in_time: false })
    }

    fn ahead(&self, steps: usize) -> &(Token, Span) {
        &self.tokens[(self.at + steps).min(self.tokens.len() - 1)]
    }

    /// The kind of the token that is `steps` after the next.
    pub fn kind(&self, steps: usize) -> Token {
        self.ahead(steps).0
    }

    /// The text of the token that is `steps` after the next.
    pub fn text(&self, steps: usize) -> &str {
        match self.ahead(steps) {
            (Token::End, _) => "",
            (_, span) => span.text(),
        }
    }

    /// The place of the next token.
    pub fn span(&self) -> Span {
        self.ahead(0).1.clone()
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: &Span) -> Span {
        start.to(&self.tokens[self.at.saturating_sub(1)].1)
    }

    /// Whether a line ends just before the token that is `steps` after the next.
    pub fn starts_line(&self, steps: usize) -> bool {
        let (before, own) = (&self.ahead(steps.saturating_sub(1)).1, &self.ahead(steps).1);
        before.to(own).text().contains('\n')
    }

    /// From the first token to the last.
    pub fn whole(&self) -> Span {
        self.tokens[0].1.to(&self.tokens[self.tokens.len().saturating_sub(2)].1)
    }

    /// Takes the next `count` tokens, as a list of their own.
    pub fn split_off(&mut self, count: usize) -> Self {
        let mut tokens: Vec<_> = (0..count).map(|_| (self.kind(0), self.take())).collect();
        tokens.push((Token::End, tokens.last().map_or_else(|| self.span(), |last| last.1.clone())));
        Self { tokens, at: 0, limits: self.limits, depth: 0, is_in_time: false }
    }

    pub fn take(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.text(0) == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.kind(0) == Token::End { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.kind(0) {
            Token::End => "the text ends here".to_owned(),
            _ => format!("found `{}`", self.text(0)),
        };
        let error = Cause::Syntax.error(format!("expected {what}, but {found}")).at(&self.span());
        match self.text(0) {
            "=" | "&" | "|" | "and" | "or" => {
                error.help("PRISM writes conditions with `=`, `!=`, `!`, `&` and `|`")
            }
            _ => error,
        }
    }

    pub fn name(&mut self) -> Result<Word> {
        if self.kind(0) != Token::Word || RESERVED.split(' ').any(|word| word == self.text(0)) {
            return Err(self.expected("a name"));
        }
        let span = self.take();
        Ok(Word { name: Name::new(span.text()), span })
    }

    pub fn quoted(&mut self) -> Result<Word> {
        if self.kind(0) != Token::Quoted {
            return Err(self.expected("a name in double quotes"));
        }
        let span = self.take();
        Ok(Word { name: Name::new(span.text().trim_matches('"')), span })
    }
}
