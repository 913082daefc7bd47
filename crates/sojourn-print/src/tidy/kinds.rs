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
