//! Identifiers that the other system accepts and has no meaning for.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sojourn_algebra::greek;

use super::Dialect;

/// All that a script may import from SymPy.
#[rustfmt::skip]
pub(super) const IMPORTS: [&str; 33] = [
    "Add", "Derivative", "Dummy", "Float", "Function", "Integer", "Integral",
    "InverseLaplaceTransform", "Lambda", "Max", "Min", "Mul", "Piecewise", "Poly", "Product",
    "Rational", "Sum", "Symbol", "binomial", "cos", "erf", "erfc", "exp", "factorial", "gamma", "log",
    "lowergamma", "nan", "oo", "pi", "sin", "sqrt", "sympify",
];

/// Python's keywords, what the helpers use, and what a SymPy user counts on.
const TAKEN_IN_PYTHON: &str = "False None True and as assert async await break class continue def \
    del elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield all classmethod round sorted derivative ranked_root \
    TermByTerm FiniteSum FiniteProduct range \
    E I N O Q S beta zeta";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Symbol,
    /// Of an integral that the script writes of its own accord.
    Variable,
    Transform,
    Distribution,
    Indexed,
    Part,
}

pub(super) struct Names {
    dialect: Dialect,
    given: BTreeMap<(Kind, String), String>,
    taken: FxHashSet<String>,
}

/// `name` in ASCII letters, digits and underscores.
fn ascii(name: &str) -> String {
    let spelled = |c: char| match greek::name_of(c.encode_utf8(&mut [0; 4])) {
        _ if c.is_ascii_alphanumeric() || c == '_' => c.to_string(),
        Some(letter) => letter.to_owned(),
        None => format!("u{:x}", u32::from(c)),
    };
    name.chars().map(spelled).collect()
}

/// An underscore marks a pattern in the Wolfram Language, whose own names start with a capital.
fn wolfram(name: &str) -> String {
    let mut words = name.split('_');
    let mut joined = words.next().unwrap_or_default().to_owned();
    for word in words {
        match word.starts_with(|c: char| c.is_ascii_lowercase()) {
            true => joined += &(word[..1].to_uppercase() + &word[1..]),
            false => joined += &format!("x{word}"),
        }
    }
    let is_indexed_letter = joined.chars().skip(1).all(|c| c.is_ascii_digit());
    let is_free = is_indexed_letter && !["C", "D", "E", "I", "K", "N", "O"].contains(&&*joined);
    if is_free || joined.starts_with(char::is_lowercase) { joined } else { format!("cap{joined}") }
}

impl Names {
    pub fn new(dialect: Dialect) -> Self {
        let python = TAKEN_IN_PYTHON.split(' ').chain(IMPORTS).collect();
        let taken = dialect.pick(python, vec!["rankedRoot"]).into_iter().map(str::to_owned);
        Self { dialect, given: BTreeMap::new(), taken: taken.collect() }
    }

    fn fresh(&mut self, wish: &str) -> String {
        let wish = ascii(wish);
        let mut identifier = if self.dialect == Dialect::SymPy { wish } else { wolfram(&wish) };
        while !self.taken.insert(identifier.clone()) {
            identifier.push(self.dialect.pick('_', '0'));
        }
        identifier
    }

    /// The identifier of `name`, which is the same each time.
    pub fn of(&mut self, kind: Kind, name: &str) -> String {
        let key = (kind, name.to_owned());
        if let Some(known) = self.given.get(&key) {
            return known.clone();
        }
        let suffix = if kind == Kind::Distribution { "_cdf" } else { "" };
        let identifier = self.fresh(&format!("{name}{suffix}"));
        self.given.insert(key, identifier.clone());
        identifier
    }

    /// A new identifier: `moment_2` for `moment(2)`, and a numbered one for a formula.
    pub fn of_query(&mut self, query: &str) -> String {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        if query.starts_with(char::is_alphabetic)
            && query.chars().all(|c| is_word(c) || "(), .\"".contains(c))
        {
            return self.fresh(&query.split(|c| !is_word(c)).filter(|it| !it.is_empty()).join("_"));
        }
        let numbered = (1..).map(|number| format!("result{number}"));
        let free = numbered.into_iter().find(|name| !self.taken.contains(name));
        self.fresh(&free.unwrap_or_default())
    }

    pub fn all(&self) -> impl Iterator<Item = (&(Kind, String), &String)> {
        self.given.iter()
    }
}
