//! The algebra of Sojourn: from the text of a formula to an expression, and exact work on it.
//!
//! | Stage | Types |
//! |---|---|
//! | Own | [`Store`] |
//! | Read | [`Parsed`], [`Definitions`], [`Scope`] |
//! | Work | [`Expr`], [`Law`], [`Probe`], [`Region`] |
//! | Take apart, to evaluate or print | [`Node`], [`FunctionField`] |
//!
//! ```
//! use sojourn_algebra::Expr;
//!
//! let transform: Expr = "lambda/(s + lambda) * mu/(s + mu)".parse()?;
//! let mean = -transform.derivative_at(Expr::s(), Expr::zero(), 1)?;
//! assert!((mean - "1/lambda + 1/mu".parse()?).vanishes());
//! # Ok::<(), sojourn_source::Error>(())
//! ```

mod calculus;
mod exact;
mod expr;
pub mod greek;
mod likeness;
mod memo;
mod name;
mod scope;
mod stack;
mod store;
mod syntax;

pub use calculus::{NearZero, PowerTerm};
pub use exact::elementary::{elementary, is_complex, is_elementary, ranked_root};
pub use exact::{
    Budget, Exponential, Factored, FunctionField, Identity, Polyhedron, Probe, Ratio, Region,
    TypicalPoint, Zero,
};
pub use expr::corner::{Corner, Threshold};
pub use expr::indexed::Sequence;
pub use expr::label::{Label, Quantity};
pub use expr::law::Law;
pub use expr::side::Side;
pub use expr::walk::post_order;
pub use expr::{
    Enclosure, Expr, ExprMap, FREE_S, FREE_TIME, Function, Node, NodeRef, consult_oracle,
};
pub use likeness::{Likeness, Lookalikes};
pub use memo::Remembered;
pub use name::{Name, Signature, Spelling, scramble};
pub use scope::{Arguments, Definitions, Measures, Notes, Scope, Vocabulary};
pub use sojourn_flint::{Ball, Float, Rational};
pub use sojourn_law::LawKind;
pub use stack::with_stack;
pub use store::{Enclose, NameTable, Store, join, map_in_parallel};
pub use syntax::words::{function_names, is_measure, law_parameters, measure_names};
pub use syntax::{Mention, Parsed, Role};

/// A [`Parsed`] formula as a tree, for showing it as it is written.
pub mod written {
    pub use crate::syntax::{Kind, Reference, Syntax, takes_label};
}

impl std::str::FromStr for Expr {
    type Err = sojourn_source::Error;

    /// Reads a formula on its own. Every function that is not built in is a general law.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let limits = sojourn_source::Limits::default();
        let parsed = Parsed::new(&sojourn_source::Text::standalone("formula", text), &limits)?;
        let mut vocabulary = Vocabulary::default();
        vocabulary.read(&parsed);
        vocabulary.take_functions_as_laws();
        let definitions = Definitions::for_model(limits, vocabulary, false);
        Scope::new(definitions.into(), Default::default()).number(&parsed)
    }
}
