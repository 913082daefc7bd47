//! Formulas as they are written.

mod mentions;
mod named;
mod parser;
mod token;
pub(crate) mod words;

use std::ops::Range;

use sojourn_flint::Rational;
use sojourn_source::{Limits, Result, Span, Text};

use crate::Name;
pub use mentions::{Mention, Role};

/// A formula that has been parsed. Its names get their meaning from a [`Scope`](crate::Scope).
///
/// ```
/// use sojourn_algebra::Parsed;
/// use sojourn_source::{Limits, Text};
///
/// let error = Parsed::new(&Text::standalone("gain", "b*(c + "), &Limits::default()).unwrap_err();
/// assert_eq!(error.span().unwrap().to_string(), "gain:1:8");
/// ```
#[derive(Debug)]
pub struct Parsed {
    text: Text,
    pub(crate) tree: Syntax,
}

/// A part of a formula, as it is written.
#[derive(Debug)]
pub struct Syntax {
    /// What it is.
    pub kind: Kind,
    pub(crate) range: Range<usize>,
}

/// The kinds of [`Syntax`].
#[derive(Debug)]
pub enum Kind {
    /// A number.
    Number(Rational),
    /// A name on its own.
    Name(Reference),
    /// A label or state in quotes.
    Quoted,
    /// A function, a law or a measure with its arguments.
    Call {
        /// What is called.
        callee: Reference,
        /// How often it is differentiated.
        primes: u32,
        /// In the order of the parameters.
        arguments: Vec<Syntax>,
    },
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Syntax)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Syntax)>),
    /// A base and its exponent.
    Power(Box<[Syntax; 2]>),
    /// The operands, and whether it holds when the first is less, equal and greater.
    Compare(Box<[Syntax; 2]>, [bool; 3]),
    /// The opposite of a condition.
    Not(Box<Syntax>),
    /// Conditions that all hold.
    And(Vec<Syntax>),
    /// Conditions of which one holds.
    Or(Vec<Syntax>),
}

/// A name, or `name[index]`.
#[derive(Debug)]
pub struct Reference {
    /// The name, or its stem.
    pub name: Name,
    /// What stands in the square brackets.
    pub index: Option<Box<Syntax>>,
}

/// Whether the argument of `function` in this `place`, among `count`, is a label, a state or a reward.
pub fn takes_label(function: Name, place: usize, count: usize) -> bool {
    words::parameter_at(function, place, count).is_some_and(words::is_label)
}

impl Parsed {
    /// Parses `text`.
    pub fn new(text: &Text, limits: &Limits) -> Result<Self> {
        Ok(Self { tree: parser::parse(text, limits)?, text: text.clone() })
    }

    /// The formula as it was given.
    pub fn text(&self) -> &Text {
        &self.text
    }

    /// The name, if the formula is one name and nothing else.
    pub fn as_name(&self) -> Option<Name> {
        self.tree.as_name()
    }

    /// The function and the text of each argument, if the formula is one call. Named arguments are
    /// in the order of the parameters, and without their names.
    pub fn as_call(&self) -> Option<(Name, Vec<&str>)> {
        let Kind::Call { callee: Reference { name, index: None }, primes: 0, arguments } =
            &self.tree.kind
        else {
            return None;
        };
        Some((
            *name,
            arguments.iter().map(|argument| &self.text.value[argument.range.clone()]).collect(),
        ))
    }

    /// The whole formula as a tree.
    pub fn tree(&self) -> &Syntax {
        &self.tree
    }

    /// The text of a `part` of that tree.
    pub fn source(&self, part: &Syntax) -> &str {
        self.text.value.get(part.range.clone()).unwrap_or_default()
    }

    pub(crate) fn locate(&self, syntax: &Syntax) -> Span {
        self.text.locate(syntax.range.clone())
    }
}

impl Syntax {
    /// The name, if this is one without an index.
    pub fn as_name(&self) -> Option<Name> {
        match &self.kind {
            Kind::Name(Reference { name, index: None }) => Some(*name),
            _ => None,
        }
    }

    fn mentions(&self, name: Name) -> bool {
        self.as_name() == Some(name)
            || self.children().into_iter().any(|child| crate::with_stack(|| child.mentions(name)))
    }

    fn children(&self) -> Vec<&Syntax> {
        match &self.kind {
            Kind::Number(_) | Kind::Quoted => Vec::new(),
            Kind::Name(reference) => reference.index.as_deref().into_iter().collect(),
            Kind::Call { callee, arguments, .. } => {
                callee.index.as_deref().into_iter().chain(arguments).collect()
            }
            Kind::Sum(parts) | Kind::Product(parts) => parts.iter().map(|(_, part)| part).collect(),
            Kind::Power(pair) | Kind::Compare(pair, _) => pair.iter().collect(),
            Kind::Not(inner) => vec![inner],
            Kind::And(parts) | Kind::Or(parts) => parts.iter().collect(),
        }
    }
}

impl Drop for Syntax {
    fn drop(&mut self) {
        // A raised nesting limit allows trees that are too deep for the stack.
        if !matches!(self.kind, Kind::Number(_) | Kind::Quoted) {
            let kind = std::mem::replace(&mut self.kind, Kind::Quoted);
            crate::with_stack(|| drop(kind));
        }
    }
}
