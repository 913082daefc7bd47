//! A discrete-event simulator of repairable systems. It runs the clocks directly, in `f64`, and
//! shares no mathematics with the derivation of formulas, so that each can test the other.
//!
//! ```
//! use sojourn_simulate::{Law, Measure, Settings, State, System, Transition, simulate};
//!
//! // One unit that fails at rate 0.5 and takes 2 to repair.
//! let system = System {
//!     memories: Vec::new(),
//!     start: 0,
//!     clocks: vec![Law::Deterministic(2.0)],
//!     states: vec![
//!         State { down: false, transitions: vec![Transition::rate(1, 0.5)] },
//!         State { down: true, transitions: vec![Transition::clock(0, 0)] },
//!     ],
//! };
//! let measures = [Measure::Moment(1), Measure::Moment(2)];
//! let sample = simulate(&system, &measures, &Settings::default(), &|_| ())?;
//! let variance = sample.estimate(|m| m[1] - m[0] * m[0], 0.999);
//! assert!(variance.low < 4.0 && 4.0 < variance.high);
//! # Ok::<(), sojourn_source::Error>(())
//! ```

mod assembly;
mod at_time;
mod batch;
mod classes;
mod joint_walk;
mod law;
mod log;
mod long_run;
mod measure;
mod network;
mod passage;
mod quantile;
mod random;
mod sample;
mod settings;
mod simulation;
mod statistics;
mod subject;
mod system;
mod tails;
mod walk;

pub use assembly::{Assembly, Decision, JointReward};
pub use law::Law;
pub use measure::{Measure, Reward};
pub use sample::{Caveat, Estimate, Sample};
pub use settings::Settings;
pub use simulation::{simulate, simulate_parts};
pub use system::{Memory, State, System, Tie, Transition, Trigger};
