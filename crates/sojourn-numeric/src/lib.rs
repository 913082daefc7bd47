//! Numbers from expressions.
//!
//! Everything is computed in balls. The radius is a proven bound, except for integrals over several
//! laws, numerical derivatives, and the inversion of a transform that cannot be enclosed, where it
//! is an estimate.
//!
//! `decimal` raises the precision until the digits hold, and `tape` hands each atom to its
//! method: `quadrature` for one law, `integral` for several, `inversion` and `slope`. `chain` solves
//! the equations of a large chain, `transient` follows a chain through time, and `renewal` does so
//! for any clocks.

mod adaptive;
mod chain;
mod compiled;
mod corners;
mod curve;
mod decimal;
mod distribution;
mod evaluate;
mod features;
mod fourier;
mod grid;
mod integral;
mod integrand;
mod inversion;
mod modes;
mod positive;
mod quadrature;
mod quantile;
mod renewal;
mod sample;
mod scaled;
mod slope;
mod spectrum;
mod stairs;
mod tally;
mod tape;
mod transient;
mod unseen;

pub use chain::solve_chain;
pub use decimal::{Bound, Decimal};
pub use evaluate::{Evaluate, new_store};
pub use inversion::estimated_transforms;
pub use modes::{Mode, modes};
pub use quantile::quantile;
pub use renewal::{ClockedChain, ClockedMove, attach_chain};
pub use sample::{Choice, SamplePoint, needs_quadrature};
pub use tally::Tally;
pub use tape::Tape;
pub use transient::{Count, Earnings, FixedClock, Jump, Place, Stage, TimedChain, through_stages};
