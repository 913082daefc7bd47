//! Markov chains and their properties in the PRISM language.
//!
//! A file is parsed once, into a [`Program`] whose constants become ordinary definitions. Under
//! each set of values it is then compiled, and explored from its initial state into a [`Chain`].
//!
//! ```
//! use sojourn_algebra::{Definitions, Expr, Scope};
//! use sojourn_prism::{Program, Request};
//! use sojourn_source::{Limits, Source};
//!
//! let text = "ctmc module unit failed : [0..2]; [] failed < 2 -> 2 - failed : (failed' = failed + 1); endmodule";
//! let (source, limits) = (Source::new("pair.sm", text), Limits::default());
//! let definitions = Definitions::for_model(limits, Default::default(), false);
//! let scope = Scope::new(definitions.into(), Default::default());
//! let request = Request { source: &source, set: &[], from: None, to: None, labels: &[] };
//! let chain = Program::parse(&source, &limits)?.explore(scope, request, |_, _| Ok(()))?;
//! assert_eq!(chain.states, ["failed=0", "failed=1", "failed=2"]);
//! assert_eq!(chain.transitions[0].rate, Expr::from(2));
//! # Ok::<(), sojourn_source::Error>(())
//! ```

mod chain;
mod code;
mod compiler;
mod constants;
mod explore;
mod expression;
mod function;
mod modules;
mod parser;
mod property;
mod property_parser;
mod seen;
mod start;
mod syntax;
mod token;
mod word;

pub use chain::{Chain, Reward, Transition};
pub use compiler::Request;
pub use property::{Limit, Operator, Question};
pub use syntax::Program;

/// A property with, for each condition, whether each state meets it.
pub type Property = property::Property<Vec<bool>, sojourn_algebra::Expr>;
