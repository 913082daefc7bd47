//! Keeping names apart once they are typeset.
//!
//! Different names can look alike (`lambda1` and `lambda_1`), and LaTeX has signs of its own (G for
//! the distribution function of `g`, e, d). The model's names come first, and the signs give way.

use std::fmt;
use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Name, NameTable, Vocabulary};

use super::tex::{Tex, capital, look};

/// How some names look.
#[derive(Debug, Default)]
struct Looks {
    whole: FxHashSet<String>,
    /// Of the names that any index may follow.
    stems: Vec<String>,
}

impl Looks {
    /// Whether one of the stems looks like `name` with some index.
    fn has_indexed(&self, name: &str) -> bool {
        let runs = name.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
        let own = std::cell::LazyCell::new(|| look(name));
        itertools::iproduct!(runs, &self.stems)
            .any(|(index, stem)| look(&format!("{stem}{index}")) == *own)
    }

    fn contains(&self, name: &str, look: &str) -> bool {
        self.whole.contains(look) || self.has_indexed(name)
    }
}

/// How the names of one model are typeset, so that no two look alike.
///
/// ```
/// use sojourn_algebra::{Name, Vocabulary};
/// use sojourn_print::Notation;
///
/// let mut names = Vocabulary::default();
/// names.add(Name::new("mu1"));
/// names.add(Name::new("mu_1"));
/// let notation = Notation::of(&names);
/// assert_eq!(notation.latex(Name::new("mu1")), r"\mu_{1}");
/// assert_eq!(notation.latex(Name::new("mu_1")), r"\mathtt{mu\_1}");
/// ```
#[derive(Default)]
pub struct Notation {
    table: NameTable,
    names: Looks,
    /// The laws' names with a capital, which stand for their distribution functions.
    capitals: Looks,
    /// Names that would look like another, and so are set as they are typed.
    literal: FxHashSet<Name>,
    literal_stems: Vec<Name>,
    /// A long sum spells the same few names a million times.
    pub(super) spelled: Mutex<FxHashMap<Name, (Tex, bool)>>,
}

impl fmt::Debug for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Notation").field("names", &self.names).finish_non_exhaustive()
    }
}

impl Notation {
    /// Does `work` where the names that this was made among have their meaning.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.table.enter(work)
    }

    /// The notation for the names in `vocabulary`.
    pub fn of(vocabulary: &Vocabulary) -> Self {
        let mut notation = Self::default();
        // A Greek letter cannot be set as it is typed, so it keeps its look; else the shortest does.
        let precedence = |name: &Name| (name.text().is_ascii(), name.text().len(), *name);
        let [mut whole, mut stems] = vocabulary.names();
        whole.sort_by_key(precedence);
        stems.sort_by_key(precedence);
        for &stem in &stems {
            if notation.names.has_indexed(&format!("{stem}1")) {
                notation.literal_stems.push(stem);
            }
            notation.names.stems.push(stem.to_string());
            if vocabulary.is_function(Name::new(&format!("{stem}1"))) {
                notation.capitals.stems.extend(capital(&stem.text()));
            }
        }
        let mut derivatives = FxHashSet::default();
        for law in whole.iter().filter(|name| vocabulary.is_function(**name)) {
            notation.capitals.whole.extend(capital(&law.text()).map(|name| look(&name)));
            derivatives.extend((1..=3).map(|k| look(&format!("{law}{}", "_prime".repeat(k)))));
        }
        for name in whole {
            let looks_indexed = notation.names.has_indexed(&name.text())
                && !stems.iter().any(|stem| name.has_stem(*stem));
            let look = look(&name.text());
            if (looks_indexed || derivatives.contains(&look)) | !notation.names.whole.insert(look) {
                notation.literal.insert(name);
            }
        }
        notation
    }

    /// Whether `name` would look like one of the model's, or like a distribution function.
    pub fn is_taken(&self, name: &str) -> bool {
        self.has_look(name, &look(name))
    }

    /// The same for a `name` whose `look` is known.
    pub(super) fn has_look(&self, name: &str, look: &str) -> bool {
        self.names.contains(name, look) || self.capitals.contains(name, look)
    }

    /// `name` in LaTeX.
    pub fn latex(&self, name: Name) -> String {
        self.name(name).0.code
    }

    /// Whether `name` would look like one of the model's.
    pub(super) fn has(&self, name: &str) -> bool {
        self.names.contains(name, &look(name))
    }

    pub(super) fn is_literal(&self, name: Name) -> bool {
        self.literal.contains(&name) || self.literal_stems.iter().any(|stem| name.has_stem(*stem))
    }
}
