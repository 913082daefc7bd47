//! The words that have a meaning before any model gives them one.
//!
//! A new function is one row here. Laws and measures have rows of the same form in their own
//! crates. The spelling of a word's parameters says how its arguments are read: one in capitals is
//! a label, a state or a reward, `t` is a time, and `parameter` is a name of the model. A new word
//! gives way to a model's own name, since it is not among the [`FIRST_WORDS`].

use std::sync::LazyLock;

use crate::name::Signature;
use crate::{LawKind, Name};

/// The laws, with their parameters as messages show them.
pub(crate) static LAWS: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let families = LawKind::FAMILIES.iter().filter_map(|kind| kind.family());
    let families = families.map(|it| (it.signature().name, it.signature().parameters));
    let of_gamma = [("exponential", "rate"), ("erlang", "k, rate")];
    let others = [
        ("hyperexponential", "p, rate1, rate2"),
        ("mixture", "p1, law1, p2, law2, …"),
        ("lst", "formula in s"),
        ("rayleigh", "sigma"),
        ("shifted", "delay, law"),
        ("pdf", "formula in t"),
        ("failure_rate", "formula in t"),
    ];
    of_gamma.into_iter().chain(families).chain(others).collect()
});

/// The other functions, likewise.
pub(crate) const BUILT_IN: &[(&str, &str)] = &[
    ("exp", "x"),
    ("log", "x"),
    ("ln", "x"),
    ("sqrt", "x"),
    ("cos", "x"),
    ("sin", "x"),
    ("abs", "x"),
    ("floor", "x"),
    ("ceil", "x"),
    ("mod", "a, b"),
    ("binomial", "n, k"),
    ("min", "a, b, …"),
    ("max", "a, b, …"),
    ("if", "condition, then, otherwise"),
    ("sum", "k, low, high, term"),
    ("product", "k, low, high, term"),
    ("factorial", "n"),
    ("diff", "formula, parameter"),
    ("limit", "formula, parameter, value"),
    ("series", "formula, parameter, n"),
    ("leading", "formula, parameter, …"),
    ("mean", "law"),
    ("moment", "law, k"),
    ("cdf", "law, t"),
    ("survival", "law, t"),
    ("density", "law, t"),
    ("hazard", "law, t"),
    ("renewal", "law, t"),
    ("integral", "t, 0, high, integrand, law"),
    ("convolution", "formula in laws, t"),
    ("inverse", "formula in s, t"),
    ("root", "polynomial in s, rank"),
];

/// The measures that this thread's store was [given](crate::Store::with_measures). One that may
/// stand with arguments or without has two rows.
fn measures() -> &'static [Signature] {
    crate::store::hold().names.measures
}

/// The words of the first release, which a model's own name does not displace from a query. This
/// list never grows: that is how no later word can change what an older model means.
const FIRST_WORDS: &str = "exponential erlang gamma deterministic uniform weibull lognormal \
    hyperexponential mixture lst exp log ln sqrt abs floor ceil mod binomial min max if sum diff \
    mean moment cdf survival integral convolution inverse root gain transform mttf mtsf variance \
    reliability_transform availability_transform availability fraction frequency mtbf mut mdt \
    average total reliability branch stay";

pub(crate) fn is_first_word(name: Name) -> bool {
    FIRST_WORDS.split(' ').any(|word| word == name.text())
}

/// The names of the built-in functions and laws.
pub fn function_names() -> impl Iterator<Item = &'static str> {
    LAWS.iter().chain(BUILT_IN).map(|(name, _)| *name)
}

/// The parameters of the law `name`, if each is one number with a name.
pub fn law_parameters(name: Name) -> Option<Vec<&'static str>> {
    parameters_in(&LAWS, name).and_then(|_| nameable(name))
}

/// The names of the measures.
pub fn measure_names() -> impl Iterator<Item = &'static str> {
    measures().iter().map(|(name, _)| *name)
}

/// Whether there is a measure called `name`.
pub fn is_measure(name: Name) -> bool {
    measure_names().any(|measure| measure == name.text())
}

/// The parameters of `name` in `table`, as it is written with arguments.
pub(crate) fn parameters_in(table: &[(&str, &'static str)], name: Name) -> Option<&'static str> {
    table.iter().find(|row| row.0 == name.text() && !row.1.is_empty()).map(|row| row.1)
}

/// The parameters of each way to write the measure `name`.
pub(crate) fn measure_forms(name: Name) -> impl Iterator<Item = &'static str> {
    measures().iter().filter(move |row| row.0 == name.text()).map(|row| row.1)
}

/// Whether the measure `name` is written with arguments, or else without.
pub(crate) fn has_form(name: Name, is_called: bool) -> bool {
    measure_forms(name).any(|parameters| parameters.is_empty() != is_called)
}

/// Whether a call of `name` with `count` arguments is of a law, though a measure has that name.
pub(crate) fn is_of_law(name: Name, count: usize) -> bool {
    count == 2 && parameters_in(BUILT_IN, name).is_some_and(|all| all.starts_with("law"))
}

/// The parameter that the argument at `place` of a function or measure stands for, among `count`.
pub(crate) fn parameter_at(name: Name, place: usize, count: usize) -> Option<&'static str> {
    let of_measure = parameters_in(measures(), name).filter(|_| !is_of_law(name, count));
    of_measure.or_else(|| parameters_in(BUILT_IN, name))?.split(", ").nth(place)
}

/// Whether `parameter` is a label, a state or a reward, and not a formula.
pub(crate) fn is_label(parameter: &str) -> bool {
    parameter.starts_with(char::is_uppercase)
}

/// The parameters of a law or measure whose arguments may be named.
pub(crate) fn nameable(name: Name) -> Option<Vec<&'static str>> {
    let of_measure = || parameters_in(measures(), name).filter(|_| name.text() != "moment");
    let all: Vec<&str> = parameters_in(&LAWS, name).or_else(of_measure)?.split(", ").collect();
    let is_name = |word: &&str| word.chars().all(char::is_alphanumeric) && !is_label(word);
    all.iter().all(is_name).then_some(all)
}
