//! The text in a drawing: set as an author would set it, and measured.

use std::sync::LazyLock;

use ttf_parser::Face;
use unicode_width::UnicodeWidthChar;

use super::geometry::{Point, point};
use crate::latex::{breaking, escape};
use crate::phrase::{Inline, one_line};
use crate::{Phrase, greek};

/// In points: a little smaller than the text around a figure.
pub(crate) const FONT_SIZE: f64 = 9.0;

/// The size of a subscript or a superscript, relative to its base.
pub(crate) const SCRIPT: f64 = 0.72;

/// The height of a label, in points.
const LINE_HEIGHT: f64 = 11.0;
/// The same with a fraction in it.
const FRACTION_HEIGHT: f64 = 17.0;
/// A character that the font lacks gets room for the widest stand-in, in em.
const UNKNOWN_GLYPH: f64 = 1.3;

/// The upright and the italic font. Few fonts are wider, so a stand-in fits the room measured.
pub(crate) fn fonts() -> [&'static [u8]; 2] {
    [dejavu::serif::regular(), dejavu::serif::italic()]
}

static FACES: LazyLock<[Option<Face<'static>>; 2]> =
    LazyLock::new(|| fonts().map(|font| Face::parse(font, 0).ok()));

/// Whether the built-in fonts can show `c`. Either stands in for the other.
pub(crate) fn has_glyph(c: char) -> bool {
    c.is_control() || FACES.iter().flatten().any(|face| face.glyph_index(c).is_some())
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub runs: Vec<Run>,
    pub latex: String,
    /// Room enough for either form.
    pub size: Point,
}

/// Characters in one style.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub text: String,
    pub italic: bool,
    pub level: Level,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Base,
    Subscript,
    Superscript,
}

impl Label {
    pub fn new(phrase: impl Into<Phrase>) -> Self {
        let mut label =
            Self { runs: Vec::new(), latex: String::new(), size: point(0.0, LINE_HEIGHT) };
        let mut latex_width = 0.0;
        for inline in &phrase.into().0 {
            match inline {
                Inline::Text(text) => {
                    label.push(&one_line(text), false, Level::Base);
                    label.latex += &escape::unbroken(text);
                    latex_width += escape::width(text);
                }
                Inline::Math(math) => {
                    let latex = escape::math(math);
                    label.push_formula(&one_line(&math.text), &math.latex);
                    label.latex += &format!("${latex}$");
                    latex_width += breaking::width(&latex);
                }
            }
        }
        label.size.x = label.runs.iter().map(Run::width).sum::<f64>().max(latex_width * FONT_SIZE);
        if label.latex.contains("frac{") {
            label.size.y = FRACTION_HEIGHT;
        }
        label
    }

    fn push(&mut self, text: &str, italic: bool, level: Level) {
        match self.runs.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if (last.italic, last.level) == (italic, level) => last.text += text,
            _ => self.runs.push(Run { text: text.to_owned(), italic, level }),
        }
    }

    fn push_formula(&mut self, mut rest: &str, latex: &str) {
        let mut previous = "";
        // For each open bracket, whether its current term has a division.
        let mut divided = vec![false];
        while let Some(token) = first_token(rest) {
            rest = &rest[token.len()..];
            match token {
                "(" => divided.push(false),
                ")" if divided.len() > 1 => drop(divided.pop()),
                "/" | " " => divided.last_mut().into_iter().for_each(|it| *it = token == "/"),
                _ => {}
            }
            match (token, exponent(rest)) {
                ("*", _) => {
                    // Side by side, `a/b*c`, `a*2` and `ab*c` would read as something else.
                    let next = first_token(rest).unwrap_or_default();
                    let unclear = divided.last() == Some(&true)
                        || next.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-')
                        || is_word(previous)
                        || is_word(next);
                    self.push(if unclear { "·" } else { "" }, false, Level::Base);
                }
                ("^", Some((mut exponent, after))) => {
                    while let Some(token) = first_token(exponent) {
                        self.push_token(token, Level::Superscript, latex);
                        exponent = &exponent[token.len()..];
                    }
                    rest = after;
                }
                _ => self.push_token(token, Level::Base, latex),
            }
            previous = token;
        }
    }

    fn push_token(&mut self, token: &str, level: Level, latex: &str) {
        if !token.starts_with(char::is_alphabetic) {
            return self.push(
                &token.replace('-', "−").replace('\'', "′").replace('*', "·"),
                false,
                level,
            );
        }
        // A name that LaTeX sets as it is typed would otherwise look like another.
        let is_set_in =
            |font| latex.contains(&format!("\\{font}{{{}}}", token.replace('_', "\\_")));
        if ["mathtt", "operatorname"].into_iter().any(is_set_in) {
            return self.push(token, false, level);
        }
        let (stem, index) = stem_and_index(token);
        match greek::letter(stem) {
            Some(letter) => self.push(&letter.to_string(), letter.is_lowercase(), level),
            None => self.push(stem, !is_word(token), level),
        }
        match level {
            Level::Base => self.push(&index.replace('_', ","), false, Level::Subscript),
            _ => self.push(&index.chars().map(lowered).collect::<String>(), false, level),
        }
    }
}

impl Run {
    fn width(&self) -> f64 {
        let face = FACES[usize::from(self.italic)].as_ref();
        let advance = |c: char| {
            let face = face?;
            let units = face.glyph_hor_advance(face.glyph_index(c)?)?;
            Some(f64::from(units) / f64::from(face.units_per_em()))
        };
        let guess = |c: char| if c.width() == Some(0) { 0.0 } else { UNKNOWN_GLYPH };
        let ems: f64 = self.text.chars().map(|c| advance(c).unwrap_or_else(|| guess(c))).sum();
        ems * FONT_SIZE * if self.level == Level::Base { 1.0 } else { SCRIPT }
    }
}

/// The name, number or other character that `text` starts with.
fn first_token(text: &str) -> Option<&str> {
    let first = text.chars().next()?;
    let end = if first.is_alphabetic() {
        text.find(|c: char| !c.is_alphanumeric() && c != '_')
    } else if first.is_ascii_digit() {
        let in_number = |(at, c): &(usize, char)| {
            c.is_ascii_digit()
                || ".e".contains(*c)
                || ("+-".contains(*c) && text[..*at].ends_with('e'))
        };
        text.char_indices().find(|it| !in_number(it)).map(|(at, _)| at)
    } else {
        Some(first.len_utf8())
    };
    Some(&text[..end.unwrap_or(text.len())])
}

/// The exponent that `text` starts with and what follows it, if it can be raised as one run.
fn exponent(text: &str) -> Option<(&str, &str)> {
    let (exponent, rest) = match text.strip_prefix('(') {
        Some(inner) => inner.split_once(')')?,
        None => text
            .split_at(first_token(text).filter(|it| it.starts_with(char::is_alphanumeric))?.len()),
    };
    (!exponent.contains(['(', '^']) && !rest.starts_with(['(', '^', '\'']))
        .then_some((exponent, rest))
}

/// `lambda1` and `lambda_a` in two parts. A word such as `repair_rate` stays whole.
fn stem_and_index(name: &str) -> (&str, &str) {
    let (stem, index) =
        name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
    let index = index.strip_prefix('_').filter(|it| !it.is_empty()).unwrap_or(index);
    let is_letter = stem.chars().count() == 1 || greek::letter(stem).is_some();
    if is_letter { (stem, index) } else { (name, "") }
}

fn is_word(token: &str) -> bool {
    let stem = stem_and_index(token).0;
    token.starts_with(char::is_alphabetic)
        && stem.chars().count() > 1
        && greek::letter(stem).is_none()
}

/// A digit as a subscript character, for use inside an exponent.
fn lowered(c: char) -> char {
    c.to_digit(10).and_then(|digit| char::from_u32(u32::from('₀') + digit)).unwrap_or(c)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Math;

    #[test]
    fn formulas_are_set_as_an_author_would() {
        for (text, expected) in [
            ("lambda1*(1 - g(lambda))", "λ_[1](1 − g(λ))"),
            ("2*mu_a^2*q01'(s)", "2μ_[a]^[2]q_[01]′(s)"),
            ("q4_12(s)", "q_[4,12](s)"),
            ("a/b*c + a*b*2", "a/b·c + ab·2"),
            ("repair_rate*x^(n1 - 1)", "repair_rate·x^[n₁ − 1]"),
            ("2^3^x + a^g(s) + 1e-3", "2^3^[x] + a^g(s) + 1e−3"),
        ] {
            let shown =
                Label::new(Math::new(text, "x")).runs.into_iter().map(|run| match run.level {
                    Level::Base => run.text,
                    Level::Subscript => format!("_[{}]", run.text),
                    Level::Superscript => format!("^[{}]", run.text),
                });
            assert_eq!(shown.collect::<String>().replace("n]^[", "n"), expected);
        }
    }
}
