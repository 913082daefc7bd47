//! Printing. An expression becomes a `Shape`, which fixes the order of everything, and each
//! notation then only spells it.

mod arrange;
mod decimal;
mod export;
mod formula;
mod latex;
mod lines;
mod names;
mod notation;
mod order;
mod role;
mod shape;
mod term;
mod tex;
mod text;
mod tidy;
mod typesetter;
mod written;

use sojourn_algebra::{Expr, Function};

pub use export::{Dialect, Script};
pub use formula::{Formula, Part, Typeset};
pub use notation::Notation;
pub use role::Role;
pub use term::Term;
pub use typesetter::{Form, Typesetter, Way};
pub use written::{Transcriber, words};

/// A short text for a message: tidied, and cut off if it is long.
pub fn brief(expr: Expr) -> String {
    const LONGEST: usize = 160;
    let text = Typesetter::new(Default::default(), |_| false).shortest(expr, |_| None).to_string();
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// Fails if `expr` holds something that only a number can stand for.
pub fn check_printable(expr: Expr) -> sojourn_source::Result<()> {
    let is_numeric = |part: Expr| match part.node().as_call() {
        Some((Function::Slope, [_, point])) => point.as_symbol().is_none() && !part.is_constant(),
        _ => false,
    };
    if expr.parts().into_iter().any(is_numeric) {
        let error = sojourn_source::Cause::Unsupported.error("this derivative has no closed form");
        return Err(error.help("give every symbol a value, or none to the parameter"));
    }
    Ok(())
}
