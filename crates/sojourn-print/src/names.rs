//! The names of one output. Each means one thing, and none looks like the model's or a query's.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Expr, Function, Label, Law, Name, Quantity, Sequence, function_names};

use super::Notation;
use super::tex::{capital, look};

/// The variables of transforms and of time, the base of the exponential, and the letters under
/// which the field knows availability, reliability, the time to failure and its transform.
const RESERVED: [&str; 7] = ["s", "t", "e", "A", "R", "T", "varphi"];
/// For the second and third meaning of a name. A prime would read as a derivative.
const MARKS: [&str; 3] = ["", "_hat", "_tilde"];
/// Integrals that are nested deeper than this use their variables again.
const MOST_VARIABLES: usize = 12;

/// The letters for the indices of sums, the innermost first.
const INDICES: [&str; 9] = ["i", "j", "k", "l", "m", "n", "r", "h", "u"];

/// The names that are bound in one formula.
#[derive(Default)]
pub(super) struct Variables {
    /// Outermost first.
    pub of_integrals: Vec<Name>,
    /// By how many nest inside them.
    of_indices: Vec<Name>,
    pub of_sequences: FxHashMap<Sequence, Name>,
}

impl Variables {
    pub fn of_index(&self, number: u32) -> Name {
        self.of_indices.get(number as usize).copied().unwrap_or_else(|| Name::new("k"))
    }
}

pub(super) struct Names<'a> {
    pub notation: Arc<Notation>,
    is_taken: Box<dyn Fn(Name) -> bool + 'a>,
    /// The looks of the names in the formulas so far, the parts' included.
    used: FxHashSet<String>,
    met: FxHashSet<Name>,
    /// The variables that integrals so far may have bound.
    bound: FxHashSet<Name>,
    /// For each name that was asked for, its values so far and what each is called.
    meanings: FxHashMap<Name, Vec<(Expr, Name)>>,
    /// The mean sojourn times so far: each one's subscript, value and name.
    sojourn_times: Vec<(String, Expr, Name)>,
    counts: FxHashMap<&'static str, usize>,
    sequences: FxHashMap<Sequence, Name>,
    /// Whether a mean is N0/D0, since N or D was taken when the first one came.
    has_zero: Option<bool>,
}

pub(super) fn subscript(name: Name) -> String {
    name.text().trim_start_matches(char::is_alphabetic).to_owned()
}

/// Whether `part` is printed as an integral.
fn binds_time(part: Expr) -> bool {
    match part.node().as_call() {
        Some((Function::Transform(_), &[law, _])) => Law(law).name().is_none(),
        call => matches!(call, Some((Function::Integral, _))),
    }
}

impl<'a> Names<'a> {
    pub fn new(is_taken: impl Fn(Name) -> bool + 'a) -> Self {
        let (notation, used, met, bound, meanings, counts, sequences) = Default::default();
        Self {
            notation,
            is_taken: Box::new(is_taken),
            used,
            met,
            bound,
            meanings,
            counts,
            sequences,
            has_zero: None,
            sojourn_times: Vec::new(),
        }
    }

    pub fn take(&mut self, name: Name) -> Name {
        if self.met.insert(name) {
            self.used.insert(look(&name.text()));
        }
        name
    }

    /// Notes the name in `part`, if it is a symbol or a law.
    pub fn meet(&mut self, part: Expr) {
        if let Some(symbol) = part.as_symbol() {
            self.take(symbol);
        } else if let Some(law) = Law::of(part).and_then(Law::name) {
            self.take(law);
            self.used.extend(capital(&law.text()).map(|name| look(&name)));
        }
    }

    fn is_unused(&self, name: Name) -> bool {
        let (text, look) = (name.text(), look(&name.text()));
        !self.used.contains(&look)
            && !self.notation.has_look(&text, &look)
            && !(self.is_taken)(name)
    }

    /// Whether a part may be called `name`.
    pub fn is_free(&self, name: Name) -> bool {
        let mut reserved = RESERVED.into_iter().chain(function_names());
        self.is_unused(name)
            && !self.bound.contains(&name)
            && !reserved.any(|word| word == name.text())
    }

    /// Names for all that is bound in a formula with these `parts`.
    pub fn variables(&mut self, parts: &[Expr]) -> Variables {
        let of_integrals = self.of_integrals(parts);
        let bound = parts
            .iter()
            .filter(|it| it.function() == Some(Function::Bind))
            .filter_map(|it| it.unbind().0.index_number());
        let further = (1..).flat_map(|k: usize| [format!("i{k}"), format!("i_{}", "x".repeat(k))]);
        let letters =
            INDICES.map(str::to_owned).into_iter().chain(further).map(|name| Name::new(&name));
        let free = letters.filter(|it| self.is_unused(*it) && !of_integrals.contains(it));
        let of_indices: Vec<Name> =
            free.take(bound.max().map_or(0, |last| last as usize + 1)).collect();
        self.bound.extend(&of_indices);
        for (sequence, _) in parts.iter().copied().filter_map(Sequence::of) {
            if !self.sequences.contains_key(&sequence) {
                let wish = sequence.name;
                let numbered = (1..)
                    .flat_map(|k: usize| {
                        [format!("{wish}{k}"), format!("{wish}_{}", "x".repeat(k))]
                    })
                    .map(|it| Name::new(&it));
                // With arguments, T is not the time to failure.
                let is_free = |name: &Name| {
                    self.is_free(*name) || (name.text() == "T" && self.is_unused(*name))
                };
                let name = [wish].into_iter().chain(numbered).find(is_free).unwrap_or(wish);
                self.sequences.insert(sequence, name);
                self.take(name);
            }
        }
        Variables { of_integrals, of_indices, of_sequences: self.sequences.clone() }
    }

    fn of_integrals(&mut self, parts: &[Expr]) -> Vec<Name> {
        if !parts.iter().copied().any(binds_time) {
            return vec![Name::new("t")];
        }
        let usual = ["t", "y", "x", "u", "v", "w"].map(str::to_owned).into_iter();
        // A model may take `t[k]` for every k.
        let further = (1..).flat_map(|k: usize| [format!("t{k}"), format!("t_{}", "x".repeat(k))]);
        let free =
            usual.chain(further).map(|name| Name::new(&name)).filter(|&it| self.is_unused(it));
        let variables: Vec<Name> = free.take(MOST_VARIABLES).collect();
        self.bound.extend(&variables);
        variables
    }

    /// `wish` for the first value that asks for it and for any that is shown to be equal to that;
    /// for other values, `wish` with a mark.
    pub fn of_value(&mut self, wish: Name, value: Expr) -> Name {
        let mut known = self.meanings.get(&wish).into_iter().flatten();
        if let Some(&(_, name)) = known.find(|(other, _)| crate::tidy::are_equal(*other, value)) {
            return name;
        }
        let marked = MARKS.into_iter().map(|mark| format!("{wish}{mark}"));
        let numbered = (MARKS.len() + 1..).map(|k| format!("{wish}_v{k}"));
        let mut candidates = marked.chain(numbered).map(|name| Name::new(&name));
        let name = candidates.find(|&name| self.is_free(name)).unwrap_or(wish);
        self.meanings.entry(wish).or_default().push((value, name));
        self.take(name)
    }

    /// The name of `part`, which has this `label`.
    pub fn of_label(&mut self, Label { name: wish, quantity }: Label, part: Expr) -> Name {
        let name = match quantity {
            Quantity::Side => self.numbered(wish),
            Quantity::Amount | Quantity::TimeSpent | Quantity::Count => self.of_amount(wish, part),
            _ => self.of_value(wish, part),
        };
        if quantity == Quantity::SojournTime {
            self.sojourn_times.push((subscript(wish), part, name));
        }
        name
    }

    /// The name of an amount. The time up from a point is its mean sojourn time until failure.
    fn of_amount(&mut self, wish: Name, value: Expr) -> Name {
        let mut of_point = self.sojourn_times.iter().filter(|it| it.0 == subscript(wish));
        let same = of_point.find(|it| it.1.is_shown_equal(value)).map(|it| it.2);
        same.unwrap_or_else(|| self.of_value(wish, value))
    }

    /// A new name for a value of the transform of `law`.
    pub fn of_transform(&mut self, law: Name) -> Name {
        let joint = if law.text().ends_with(char::is_alphabetic) && !law.text().contains('_') {
            ""
        } else {
            "_"
        };
        let mut names = (1..).map(|k: usize| Name::new(&format!("{law}{joint}{k}_tilde")));
        let name = names.find(|&name| self.is_free(name)).unwrap_or(law);
        self.take(name)
    }

    /// `wish` if it is free, and else its letter with the first number that is.
    fn numbered(&mut self, wish: Name) -> Name {
        let letter: String = wish.text().chars().take(1).collect();

        // A model may take the letter with every index.
        let is_family = !self.is_unused(Name::new(&format!("{letter}{}", u64::MAX)));
        let others = (1..)
            .map(|k: usize| Name::new(&format!("{letter}{k}{}", MARKS[usize::from(is_family)])));
        let is_taken = !["N", "D"].into_iter().all(|it| self.is_free(Name::new(it)));
        let has_zero = wish.text() == letter && *self.has_zero.get_or_insert(is_taken);
        let first = if has_zero { Name::new(&format!("{letter}0")) } else { wish };
        let name =
            [first].into_iter().chain(others).find(|&name| self.is_free(name)).unwrap_or(wish);
        self.take(name)
    }

    /// A new name from the first of `stems` that the model leaves free; bare if it is the only one.
    pub fn fresh(&mut self, stems: [&'static str; 3], is_only: bool) -> Name {
        let is_clear = |stem: &&str| {
            self.counts.contains_key(stem)
                || ["", "0", "1", "2"]
                    .iter()
                    .all(|k| self.is_unused(Name::new(&format!("{stem}{k}"))))
        };
        let stem = stems.into_iter().find(is_clear).unwrap_or(stems[0]);
        let is_first = !self.counts.contains_key(stem);
        let mut count = *self.counts.entry(stem).or_default();
        if is_first && is_only && self.is_free(Name::new(stem)) {
            return self.take(Name::new(stem));
        }
        // A model may take the stem with every index.
        let is_family = !self.is_unused(Name::new(&format!("{stem}{}", u64::MAX)));
        let mark = MARKS[usize::from(is_family)];
        loop {
            count += 1;
            let name = Name::new(&format!("{stem}{count}{mark}"));
            if self.is_free(name) {
                self.counts.insert(stem, count);
                return self.take(name);
            }
        }
    }
}
