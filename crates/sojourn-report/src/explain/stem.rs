//! Letters for the quantities of a derivation, where the model has the usual ones.

/// The first of `stems` that `is_free`; failing that, the last with enough letters added.
pub(crate) fn free_stem(stems: [&str; 3], is_free: impl Fn(&str) -> bool) -> String {
    let longer = (1..).map(|count| format!("{}{}", stems[2], "x".repeat(count)));
    stems
        .map(str::to_owned)
        .into_iter()
        .chain(longer)
        .find(|stem| is_free(stem))
        .unwrap_or_default()
}
