//! Names, each stored once.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{LazyLock, Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::store::{Hold, Owner, hold};

/// The names that every store begins with. No formula can spell the second, the variable of an
/// integral, so it never meets a user's symbol.
const COMMON: [&str; 2] = ["s", "#t"];

/// The name of a symbol, law or state variable: cheap to copy and to compare. It is a handle into
/// the [`Store`](crate::Store) that it was made in.
///
/// Names sort as people sort them: by their letters, then by the number that ends them.
///
/// ```
/// use sojourn_algebra::Name;
///
/// assert!(Name::new("lambda2") < Name::new("lambda10"));
/// assert_eq!(Name::new("lambda10").stem(), "lambda");
/// ```
#[derive(Clone, Copy)]
pub struct Name {
    hash: u64,
    index: u32,
    owner: Owner,
}

struct Entry {
    text: Box<str>,
    /// The length of the text without the digits that end it, and their value.
    stem: usize,
    number: Option<u64>,
}

impl Entry {
    fn new(text: &str) -> Self {
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        Self { text: text.into(), stem, number: text[stem..].parse().ok() }
    }
}

/// The name of a measure, and its parameters as messages show them.
pub type Signature = (&'static str, &'static str);

/// The names of a store.
pub(crate) struct Names {
    owner: Owner,
    entries: boxcar::Vec<Entry>,
    handles: Mutex<HashTable<Name>>,
    /// The names that are measures.
    pub measures: &'static [Signature],
}

impl Default for Names {
    fn default() -> Self {
        let mut handles = HashTable::new();
        for name in [Name::s(), Name::time()] {
            handles.insert_unique(name.hash, name, |known: &Name| known.hash);
        }
        let entries = COMMON.into_iter().map(Entry::new).collect();
        Self { owner: Owner::next(), entries, handles: handles.into(), measures: &[] }
    }
}

/// The text of a [`Name`] or of its stem, on loan from its store.
#[derive(Clone)]
pub struct Spelling {
    store: Hold,
    index: u32,
    is_stem: bool,
}

fn hash_of(text: &str) -> u64 {
    scramble(FxBuildHasher.hash_one(text))
}

impl Name {
    /// The name with this spelling.
    pub fn new(text: &str) -> Self {
        let (store, hash) = (hold(), hash_of(text));
        let Names { owner, entries, handles, .. } = &*store.names;
        let mut handles = handles.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |known: &Name| *entries[known.index as usize].text == *text;
        let new = || Name { hash, index: entries.push(Entry::new(text)) as u32, owner: *owner };
        *handles.entry(hash, is_same, |known| known.hash).or_insert_with(new).get()
    }

    #[inline]
    fn common(index: u32) -> Self {
        static HASHES: LazyLock<[u64; 2]> = LazyLock::new(|| COMMON.map(hash_of));
        Self { hash: HASHES[index as usize], index, owner: Owner::EVERY }
    }

    /// `s`, the variable of every transform.
    #[inline]
    pub fn s() -> Self {
        Self::common(0)
    }

    /// The variable of the innermost integral.
    pub(crate) fn time() -> Self {
        Self::common(1)
    }

    /// The spelling.
    #[inline]
    pub fn text(self) -> Spelling {
        let store = hold();
        store.names.owner.check(self.owner);
        Spelling { store, index: self.index, is_stem: false }
    }

    /// The spelling without the digits that end it.
    pub fn stem(self) -> Spelling {
        Spelling { is_stem: true, ..self.text() }
    }

    /// Whether this is `stem` with an index, as `lambda2` is `lambda[2]`.
    pub fn has_stem(self, stem: Name) -> bool {
        let is_index =
            |rest: &str| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
        self.text().strip_prefix(&*stem.text()).is_some_and(is_index)
    }

    /// A well-mixed number that depends on the spelling alone.
    #[inline]
    pub(crate) fn digest(self) -> u64 {
        self.hash
    }
}

impl Spelling {
    #[inline]
    fn entry(&self) -> &Entry {
        &self.store.names.entries[self.index as usize]
    }
}

impl Deref for Spelling {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        let entry = self.entry();
        if self.is_stem { &entry.text[..entry.stem] } else { &entry.text }
    }
}

impl AsRef<str> for Spelling {
    fn as_ref(&self) -> &str {
        self
    }
}

impl<T: AsRef<str> + ?Sized> PartialEq<T> for Spelling {
    fn eq(&self, other: &T) -> bool {
        **self == *other.as_ref()
    }
}

impl PartialEq<Spelling> for &str {
    fn eq(&self, other: &Spelling) -> bool {
        other == self
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

/// Spreads every bit of `x` over the result (the finaliser of SplitMix64).
pub fn scramble(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        fn key(entry: &Entry) -> (&str, Option<u64>, &str) {
            (&entry.text[..entry.stem], entry.number, &entry.text)
        }
        if self == other {
            return Ordering::Equal;
        }
        key(self.text().entry()).cmp(&key(other.text().entry()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}
