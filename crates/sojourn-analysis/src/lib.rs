//! What is asked of a model: each query answered, and the studies that are built on answers.
//!
//! A [`Session`](session::Session) is one model under one set of [`Options`], and derives queries.
//! [`solve`], [`check`], [`sweep`], [`sensitivity`], [`optimize`] and [`simulate`] are one command
//! each. [`recipe`] and [`pointwise`] are behind the library's formulas and functions.
//! All work is done in the caller's store, which is one from [`sojourn_moments::new_store`].
//!
//! ```
//! use sojourn_analysis::{Options, solve::solve};
//! use sojourn_model::Model;
//!
//! let json = r#"{"source": "in", "sink": "out", "branches": [{"from": "in", "to": "out", "gain": "2*a"}]}"#;
//! let model = Model::from_bytes("wire.json", json.as_bytes(), &Default::default())?.into();
//! let options = Options::default().set("a", "3");
//! let solution = sojourn_moments::new_store().enter(|| solve(&model, &["gain"], &options))?;
//! assert_eq!(solution.to_text(), "gain = 6\n");
//! # Ok::<(), sojourn_source::Error>(())
//! ```

pub mod answer;
pub mod check;
mod digits;
mod evaluator;
pub mod features;
pub mod format;
pub mod json;
pub mod math;
pub mod names;
pub mod optimize;
pub mod options;
pub mod outline;
pub mod pointwise;
mod query_names;
pub mod recipe;
pub mod sensitivity;
pub mod session;
pub mod simulate;
pub mod solve;
pub mod sweep;
pub mod value;
pub mod warnings;

pub use options::Options;
