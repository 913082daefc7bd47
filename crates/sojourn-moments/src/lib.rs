//! Measures from gains: transforms, moments, long-run averages, and values at a time.
//!
//! Each [`Measure`] is a row of one table. An [`Analysis`] gives them their meaning in a
//! [`Scope`](sojourn_algebra::Scope).
//!
//! ```
//! use std::sync::Arc;
//! use sojourn_graph::{Overrides, Setup};
//! use sojourn_model::Model;
//! use sojourn_moments::{Analysis, Style, new_store};
//! use sojourn_source::Text;
//!
//! let json = r#"{"source": "up", "sink": "down",
//!     "branches": [{"from": "up", "to": "down", "gain": "lambda/(s + lambda)"}]}"#;
//! let model = Model::from_bytes("unit.json", json.as_bytes(), &Default::default())?;
//! let variance = new_store().enter(|| {
//!     let setup = Setup::new(model.into(), Overrides::default(), &[])?;
//!     let mut scope = Arc::new(Analysis::new(setup, Style::Direct)).scope();
//!     let query = scope.parse(&Text::standalone("query", "variance"))?;
//!     scope.number(&query).map(|variance| variance.to_string())
//! })?;
//! assert_eq!(variance, "1/lambda^2");
//! # Ok::<(), sojourn_source::Error>(())
//! ```

mod analysis;
mod any_size;
mod arrival;
mod cases;
mod chain;
mod flow_gain;
mod flow_moments;
mod indices;
mod long_run;
mod lowest_terms;
mod measure;
mod paper;
mod parts;
mod passage;
mod prices;
mod property;
mod style;
mod time;

pub use analysis::Analysis;
pub use any_size::{Sizes, conditions_in_words, sizes_in_words, small_sizes};
pub use flow_gain::derivation;
pub use flow_moments::is_stochastic;
pub use indices::Indices;
pub use measure::{Kind, Measure, Symbol, new_store};
pub use parts::{Part, Split};
pub use style::Style;
