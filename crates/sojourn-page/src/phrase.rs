//! The smallest parts of a page: formulas, equations and runs of text.

use crate::latex::breaking::{PAGE, width};

/// A formula, typeset twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Math {
    /// For a terminal, such as `lambda1*(1 - g(lambda))`.
    pub text: String,
    /// One line of amsmath, trusted as it is. If empty, `text` is shown in its place.
    pub latex: String,
}

impl Math {
    /// The formula with these two spellings.
    pub fn new(text: impl Into<String>, latex: impl Into<String>) -> Self {
        Self { text: text.into(), latex: latex.into() }
    }

    /// Words in the place of a formula.
    pub fn plain(text: impl Into<String>) -> Self {
        Self::new(text, "")
    }
}

/// A displayed equation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Equation {
    /// What stands before the equals sign.
    pub left: Math,
    /// What stands after it.
    pub right: Math,
    /// The LaTeX of the right side, broken into lines. If empty, `right.latex` is used.
    pub lines: Vec<String>,
}

impl Equation {
    /// `left = right`, broken only where it would not fit the page.
    pub fn new(left: Math, right: Math) -> Self {
        Self { left, right, lines: Vec::new() }
    }

    /// `equations`, with neighbours that have one left side joined into `a = b = c`.
    pub(crate) fn chained(equations: &[Self]) -> Vec<Self> {
        let joined = |run: &[Self]| {
            let side = |of: fn(&Math) -> &str| {
                run.iter().map(|it| of(&it.right)).collect::<Vec<_>>().join(" = ")
            };
            let right = Math::new(side(|it| &it.text), side(|it| &it.latex));
            let mut lines = Vec::new();
            for equation in run.iter().filter(|_| width(&right.latex) > PAGE / 2.0) {
                let whole = std::slice::from_ref(&equation.right.latex);
                let (own, first) =
                    (if equation.lines.is_empty() { whole } else { &equation.lines }, lines.len());
                lines.extend_from_slice(own);
                lines[first].insert_str(0, if first == 0 { "" } else { "= " });
            }
            Self { left: run[0].left.clone(), right, lines }
        };
        let runs = equations.chunk_by(|a, b| a.left == b.left);
        runs.map(|run| if let [only] = run { only.clone() } else { joined(run) }).collect()
    }
}

/// Text with formulas in it: a paragraph, a list item, a cell or a caption.
///
/// Strings and [`Math`] convert into it.
///
/// ```
/// use sojourn_page::{Math, Phrase};
///
/// let phrase = Phrase::from("fails at rate ").math(Math::new("nu", r"\nu")).text(".");
/// assert_eq!(phrase.to_text(), "fails at rate nu.");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Phrase(pub(crate) Vec<Inline>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Inline {
    Text(String),
    Math(Math),
}

impl Phrase {
    /// This phrase, then `text`.
    #[must_use]
    pub fn text(mut self, text: impl Into<String>) -> Self {
        let text = text.into();
        // Joined, so that a word or a number that comes in two parts is seen whole.
        match self.0.last_mut() {
            Some(Inline::Text(last)) => last.push_str(&text),
            _ => self.0.push(Inline::Text(text)),
        }
        self
    }

    /// This phrase, then `math`.
    #[must_use]
    pub fn math(mut self, math: Math) -> Self {
        if math.latex.trim().is_empty() {
            return self.text(math.text);
        }
        self.0.push(Inline::Math(math));
        self
    }

    /// This phrase, then `other`.
    #[must_use]
    pub fn then(self, other: impl Into<Phrase>) -> Self {
        other.into().0.into_iter().fold(self, |all, inline| match inline {
            Inline::Text(text) => all.text(text),
            Inline::Math(math) => all.math(math),
        })
    }

    /// The `items` with commas between them, and `last` before the last of several.
    ///
    /// ```
    /// # use sojourn_page::Phrase;
    /// assert_eq!(Phrase::listing(["a", "b", "c"], " and ").to_text(), "a, b and c");
    /// ```
    pub fn listing(items: impl IntoIterator<Item = impl Into<Phrase>>, last: &str) -> Self {
        let mut items = items.into_iter().peekable();
        let mut all = items.next().map(Into::into).unwrap_or_default();
        while let Some(item) = items.next() {
            all = all.text(if items.peek().is_some() { ", " } else { last }).then(item);
        }
        all
    }

    /// The phrase on one line, without markup.
    pub fn to_text(&self) -> String {
        let parts = self.0.iter().map(|inline| match inline {
            Inline::Text(text) => one_line(text),
            Inline::Math(math) => one_line(&math.text),
        });
        parts.collect()
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        Self::default().text(text)
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self::default().text(text)
    }
}

impl From<&String> for Phrase {
    fn from(text: &String) -> Self {
        Self::default().text(text)
    }
}

impl From<Math> for Phrase {
    fn from(math: Math) -> Self {
        Self::default().math(math)
    }
}

/// `text` without the characters that move a cursor, reorder a line or are illegal in XML.
pub(crate) fn one_line(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    text.chars().map(shown).collect()
}
