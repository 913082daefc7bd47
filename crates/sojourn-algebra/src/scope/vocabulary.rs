//! The names that a model uses.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_source::{Cause, Error, Result, Span};

use crate::greek;
use crate::syntax::words::has_form;
use crate::{Name, Parsed, Role};

/// A set of names, some given whole and some by the stem that an index follows.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    whole: FxHashSet<Name>,
    stems: BTreeSet<Name>,
}

impl Names {
    pub fn insert(&mut self, name: Name, indexed: bool) -> bool {
        if indexed { self.stems.insert(name) } else { self.whole.insert(name) }
    }

    pub fn contains(&self, name: Name) -> bool {
        self.whole.contains(&name) || self.stems.iter().any(|&stem| name.has_stem(stem))
    }

    pub fn whole(&self) -> impl Iterator<Item = Name> {
        self.whole.iter().copied()
    }
}

/// The error for `name(…)` where `name` is also a number.
pub(super) fn call_or_product(name: Name) -> Error {
    Cause::Syntax.error(format!(
        "`{name}(…)` is ambiguous: it reads as a function, but `{name}` is also used as a number"
    ))
    .help(format!("to multiply, write `{name}*(…)`; otherwise give the function another name"))
}

/// Every name in some formulas, by how it is used.
///
/// ```
/// use sojourn_algebra::{Name, Parsed, Vocabulary};
/// use sojourn_source::{Limits, Text};
///
/// let mut names = Vocabulary::default();
/// names.read(&Parsed::new(&Text::standalone("rate", "n*lambda[k]"), &Limits::default())?);
/// assert!(names.contains(Name::new("lambda7")) && !names.contains(Name::new("mu")));
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub(super) all: Names,
    pub(super) laws: Names,
    pub(super) functions: Names,
    numbers: FxHashSet<Name>,
    /// The first place where each name is called or stands for a law.
    calls: FxHashMap<Name, Span>,
}

impl Vocabulary {
    /// Adds a name with no particular use.
    pub fn add(&mut self, name: Name) {
        self.all.insert(name, false);
    }

    /// Adds the names that a query has and a user may set: all but the measures. The parameter of a
    /// `diff` is left out too, since a derivative in a name that nothing else has is a slip.
    pub fn read_settable(&mut self, query: &Parsed) {
        for mention in query.mentions() {
            if mention.role != Role::Parameter
                && (mention.indexed || !crate::is_measure(mention.name))
            {
                self.all.insert(mention.name, mention.indexed);
            }
        }
    }

    /// Adds the names in a formula for a number.
    pub fn read(&mut self, formula: &Parsed) {
        self.read_as(formula, Role::Number);
    }

    /// Adds the names in a formula; if it is one name, that has the role `alone`.
    pub fn read_as(&mut self, formula: &Parsed, alone: Role) {
        for mention in formula.mentions_and_labels() {
            let (name, indexed) = (mention.name, mention.indexed);
            self.all.insert(name, indexed);
            let uses = match if mention.role == Role::Alias { alone } else { mention.role } {
                Role::Law => &mut self.laws,
                Role::Function => &mut self.functions,
                Role::Alias | Role::Label => continue,
                _ => {
                    self.numbers.extend((!indexed).then_some(name));
                    continue;
                }
            };
            if uses.insert(name, indexed) && !indexed {
                self.calls.entry(name).or_insert_with(|| mention.span(formula));
            }
        }
    }

    pub(crate) fn take_functions_as_laws(&mut self) {
        self.laws.whole.extend(&self.functions.whole);
        self.laws.stems.extend(&self.functions.stems);
    }

    /// Whether `name` is used;  `lambda[k]` uses `lambda1`, `lambda2` and so on.
    pub fn contains(&self, name: Name) -> bool {
        self.all.contains(name)
    }

    /// Whether `name` is used where only a law can stand.
    pub fn is_law(&self, name: Name) -> bool {
        self.laws.contains(name)
    }

    /// Whether `name` is a law, or is called.
    pub fn is_function(&self, name: Name) -> bool {
        self.is_law(name) || self.functions.contains(name)
    }

    /// The names that are given whole, and the stems that an index follows.
    pub fn names(&self) -> [Vec<Name>; 2] {
        [self.all.whole().collect(), self.all.stems.iter().copied().collect()]
    }

    /// Whether some name is this stem with an index or a number after it.
    pub fn has_stem(&self, stem: Name) -> bool {
        self.all.stems.contains(&stem) || self.all.whole().any(|name| name.stem() == stem.text())
    }

    /// The name that is used, where `name` is not but differs from it only in that a Greek letter
    /// is spelled out in one of them.
    pub fn spelling(&self, name: Name) -> Name {
        if self.contains(name) {
            name
        } else {
            greek::other_spelling(name).filter(|other| self.contains(*other)).unwrap_or(name)
        }
    }

    /// The names that `name` might be a slip for.
    pub fn candidates(&self, name: Name) -> Vec<String> {
        let text = name.text();
        let number =
            Some(&text[name.stem().len()..]).filter(|digits| !digits.is_empty()).unwrap_or("1");
        self.all
            .whole()
            .map(|known| known.to_string())
            .chain(self.all.stems.iter().map(|stem| format!("{stem}{number}")))
            .collect()
    }

    /// Pairs such as `λ` and `lambda` that are both used, and so are two symbols that print alike.
    pub fn lookalikes(&self) -> Vec<(Name, Name)> {
        let with_twin = |name: Name| {
            Some((name, greek::other_spelling(name).filter(|other| self.contains(*other))?))
        };
        let pairs: BTreeSet<_> =
            self.all.whole().filter(|name| !name.text().is_ascii()).filter_map(with_twin).collect();
        pairs.into_iter().collect()
    }

    /// Fails if a name is used both as a number and as a function or law.
    pub fn check(&self) -> Result<()> {
        // As `availability` and `availability(t)` are.
        let is_both =
            |name: Name| has_form(name, true) && has_form(name, false) && !self.laws.contains(name);
        let clashes =
            self.calls.iter().filter(|(name, _)| self.numbers.contains(name) && !is_both(**name));
        match clashes.min_by_key(|(_, span)| span.range().start) {
            None => Ok(()),
            Some((name, span)) if self.functions.contains(*name) => {
                Err(call_or_product(*name).at(span))
            }
            Some((name, span)) => Err(Cause::Invalid
                .error(format!("`{name}` is a law here, but is also used as a number"))
                .at(span)
                .help(format!("`mean({name})` is the mean of the law"))),
        }
    }
}
