//! What a part of a formula is.

use sojourn_algebra::{Expr, Function, Quantity};

/// What `part` is, if it has a name.
pub(crate) fn quantity_of(part: Expr) -> Option<Quantity> {
    if let Some(Function::Named(label)) = part.function() { Some(label.quantity) } else { None }
}

/// Whether `part` is s plus something without it.
pub(crate) fn is_shifted_s(part: Expr) -> bool {
    part.is_sum() && part.depends_on(Expr::s()) && !(part - Expr::s()).depends_on(Expr::s())
}

/// No model can write a name that starts so.
const STAND_IN: &str = "#p";

/// A symbol that takes the place of a named part while the formula around it is tidied.
pub(super) fn stand_in(number: usize) -> Expr {
    Expr::symbol(&format!("{STAND_IN}{number}"))
}

/// Whether `part` is a symbol of the model's own.
pub(super) fn is_parameter(part: Expr) -> bool {
    part.as_symbol().is_some_and(|name| !name.text().starts_with(STAND_IN))
}
