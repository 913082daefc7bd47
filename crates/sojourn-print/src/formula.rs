//! A formula that is laid out, with its parts.

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Expr, Name};

use crate::notation::Notation;
use crate::role::Role;
use crate::shape::{Shape, Shared};
use crate::term::{self, Term};
use crate::{lines, text};

/// One side of an equation, ready to be written in any notation. It outlives the expression
/// that it was made from.
#[derive(Clone)]
pub struct Typeset {
    pub(crate) shape: Shared,
    pub(crate) notation: Arc<Notation>,
}

impl Typeset {
    /// As text that parses back.
    pub fn text(&self) -> String {
        self.notation.enter(|| text::write(&self.shape))
    }

    /// As one line of LaTeX, for amsmath.
    pub fn latex(&self) -> String {
        self.notation.enter(|| self.notation.flat(&self.shape).code)
    }

    /// As lines of LaTeX that are each about `width` em wide at most.
    pub fn latex_lines(&self, width: f64) -> Vec<String> {
        self.notation.enter(|| lines::broken(&self.notation, &self.shape, width))
    }

    /// How many of its fractions are too wide for such lines, and are written with a slash.
    pub fn slashes(&self, width: f64) -> usize {
        self.latex_lines(width).iter().map(|line| line.matches(lines::SLASH).count()).sum()
    }

    /// As a tree.
    pub fn term(&self) -> Term {
        self.notation.enter(|| term::of(&self.shape))
    }

    /// About how wide [`Typeset::latex`] is, in em.
    pub fn latex_width(&self) -> f64 {
        self.notation.enter(|| self.notation.flat(&self.shape).width)
    }
}

impl From<Name> for Typeset {
    fn from(name: Name) -> Self {
        Self { shape: Shape::name(name), notation: Arc::default() }
    }
}

/// A named part of a [`Formula`].
#[derive(Clone)]
pub struct Part {
    pub(crate) name: Name,
    /// Its arguments, if it is a sequence.
    pub(crate) indices: Vec<Shared>,
    pub(crate) role: Role,
    /// What it stands for, in the model's names and earlier parts.
    pub value: Typeset,
}

impl Part {
    /// What it is.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Its name, which the model does not use.
    pub fn name(&self) -> Typeset {
        let shape = match self.indices.is_empty() {
            true => Shape::name(self.name),
            false => Shape::Applied(Shape::name(self.name), 0, self.indices.clone()).into(),
        };
        Typeset { shape, notation: Arc::clone(&self.value.notation) }
    }
}

/// An expression as it is to be printed: a body, and the parts that it names.
///
/// ```
/// use sojourn_algebra::Expr;
/// use sojourn_print::{Form, Typesetter};
///
/// let mean: Expr = "(g(lambda) - 2)/(lambda*g(lambda) - lambda)".parse()?;
/// let formula = Typesetter::new(Default::default(), |_| false).formula(mean, Form::Expanded)?;
/// assert_eq!(formula.to_string(), "(2 - g(lambda))/(lambda*(1 - g(lambda)))");
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula {
    pub(crate) body: Typeset,
    pub(crate) parts: Vec<Part>,
    /// The named laws in it, each with its family and parameters unless it is general.
    pub(crate) laws: FxHashMap<Name, Option<Shared>>,
    /// Whether `undefined` is a name of the model's in it, and not the value.
    pub(crate) has_symbol_undefined: bool,
    /// The symbols that must be whole numbers.
    pub(crate) sizes: Vec<Name>,
    /// The names that stand with an index that is not known.
    pub(crate) stems: Vec<Name>,
    pub(crate) constant: Option<Expr>,
    pub(crate) length: usize,
}

impl Formula {
    /// The formula itself.
    pub fn body(&self) -> &Typeset {
        &self.body
    }

    /// The parts, each after those that it uses.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The parts that a reader still needs who knows those for which `is_known` holds.
    pub fn parts_beyond(&self, is_known: impl Fn(&Part) -> bool) -> Vec<&Part> {
        let (mut used, mut needed) = (FxHashSet::default(), Vec::new());
        self.body.shape.for_each_name(&mut |name| _ = used.insert(name));
        for part in self.parts.iter().rev() {
            if (used.contains(&part.name) || !part.indices.is_empty()) && !is_known(part) {
                part.value.shape.for_each_name(&mut |name| _ = used.insert(name));
                needed.push(part);
            }
        }
        needed.reverse();
        needed
    }

    /// About how many signs and calls it is written with, the parts included.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The value, if every symbol has cancelled.
    pub fn constant(&self) -> Option<Expr> {
        self.constant
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.body.text())?;
        for (place, part) in self.parts.iter().enumerate() {
            write!(
                f,
                "{} {} = {}",
                if place == 0 { " where" } else { "," },
                part.name().text(),
                part.value.text()
            )?;
        }
        Ok(())
    }
}
