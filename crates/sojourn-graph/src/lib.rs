//! From a model to the graph that is solved.
//!
//! A [`Setup`] joins a model with the user's values and builds its [`System`]: a [`FlowGraph`], or a
//! [`StateGraph`], whose [`Kernel`] holds the regeneration points and derives the gains between
//! them. A [`Method`] solves the equations of either.
//!
//! ```
//! use sojourn_algebra::Expr;
//! use sojourn_graph::{Kernel, Overrides, Setup, System, Weighting};
//! use sojourn_model::Model;
//!
//! let json = r#"{"start": "one", "transitions": [
//!     {"from": "one", "to": "ok", "clock": "g"}, {"from": "one", "to": "none", "rate": "lambda"}]}"#;
//! let model = Model::from_bytes("standby.json", json.as_bytes(), &Default::default())?;
//! let setup = Setup::new(model.into(), Overrides::default(), &[])?;
//! let System::States(states) = setup.system()? else { unreachable!() };
//! let kernel = Kernel::new(&states, &[], &setup)?;
//! let gains = kernel.branches(kernel.start(), Weighting::at(Expr::s()))?;
//! assert_eq!(gains[0].1.to_string(), "g(s + lambda)");
//! # Ok::<(), sojourn_source::Error>(())
//! ```

mod corners;
mod flow;
mod formulas;
mod interpolation;
mod kernel;
mod lumping;
mod residue;
mod setup;
mod slips;
mod states;
mod symbolic;
mod system;

pub use flow::FlowGraph;
pub use kernel::{Evolution, Insensitive, Kernel, Weighting, with_any_values};
pub use setup::{Overrides, Setup};
pub use slips::{intent_of_constant, long_run_slip};
pub use sojourn_prism::{Limit as PropertyLimit, Operator, Property, Question};
pub use states::decisions::{Decision, Decisions};
pub use states::open::{OpenClock, OpenFamily, OpenReward, OpenRule};
pub use states::parts::Part;
pub use states::{Clock, DOWN, Memory, Reward, StateGraph, Transition, Trigger};
pub use symbolic::{Method, Symbolic};
pub use system::System;
