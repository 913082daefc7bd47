//! Describe a repairable system; get its formulas.
//!
//! Each command of the program `sojourn` is a method of [`Model`], and its flags are [`Options`].
//!
//! ```
//! use sojourn::{Model, Options};
//!
//! let model = Model::from_text("standby.json", r#"{
//!     "start": "ok",
//!     "labels": {"down": ["none"]},
//!     "transitions": [
//!         {"from": "ok", "to": "one", "rate": "lambda + nu"},
//!         {"from": "one", "to": "ok", "clock": "g"},
//!         {"from": "one", "to": "none", "rate": "lambda"}
//!     ]
//! }"#)?;
//!
//! let formulas = model.solve(&["mttf"], &Options::new())?;
//! assert_eq!(formulas.answers()[0].text(), "1/lambda + 1/((lambda + nu)*(1 - g(lambda)))");
//!
//! let values = Options::new().set("lambda", "0.3").set("nu", "0.11").set("g", "gamma(2.5, 3)");
//! assert_eq!(model.solve(&["mttf"], &values)?.answers()[0].text(), "14.8373845495531");
//! # Ok::<(), sojourn::Error>(())
//! ```
//!
//! Each such call frees its working memory when it returns. To go further:
//!
//! | Type | What it is for |
//! |---|---|
//! | [`ModelBuilder`], [`Outline`] | Putting a model together in code, and looking into one |
//! | [`Analysis`] | Many queries on one derivation |
//! | [`Formula`], [`Value`] | A result to inspect, substitute into, differentiate and print |
//! | [`Function`] | A result at many points |
//! | [`Cause`], [`Warning`] | Acting on errors and warnings without reading their words |
//! | [`Monitor`] | Watching and cancelling work from another thread |

// The command calls the library by its name, as any other program does.
extern crate self as sojourn;

mod analysis;
mod builder;
// For the program and for the Python package, which installs the same command.
#[doc(hidden)]
pub mod cli;
mod commands;
mod examples;
mod formula;
mod function;
mod model;
mod options;

pub use analysis::Analysis;
pub use builder::{Earned, Event, ModelBuilder, Rule};
pub use examples::Example;
pub use formula::Formula;
pub use function::Function;
pub use model::{Model, ModelKind};
pub use options::Options;
pub use sojourn_analysis::answer::{Answer, Part};
pub use sojourn_analysis::check::{Agreement, Check, Trial, Verdict};
pub use sojourn_analysis::format::Format;
pub use sojourn_analysis::optimize::{Goal, Optimum};
pub use sojourn_analysis::outline::{Outline, Parameter};
pub use sojourn_analysis::pointwise::Evaluation;
pub use sojourn_analysis::recipe::Structure;
pub use sojourn_analysis::sensitivity::{Effect, Sensitivity};
pub use sojourn_analysis::simulate::{Estimate, Sampling, Simulation};
pub use sojourn_analysis::solve::Solution;
pub use sojourn_analysis::sweep::Sweep;
pub use sojourn_analysis::value::Value;
pub use sojourn_model::SCHEMA;
pub use sojourn_numeric::Bound;
pub use sojourn_page::{Diagram, Math, Node, Phrase, Plot, Scale, latex_warning, write_file};
pub use sojourn_print::{Form, Term};
pub use sojourn_report::{Explanation, Report};
pub use sojourn_source::{
    Cause, Error, ErrorKind, Limit, Monitor, Progress, Result, Source, Span, Warning, WarningCause,
};
