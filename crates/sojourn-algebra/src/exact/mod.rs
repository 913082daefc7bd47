//! Exact algebra: expressions as rational functions of their symbols and atoms.

pub(crate) mod elementary;
mod factor;
mod field;
mod identity;
mod orientation;
mod poles;
mod polyhedron;
mod probe;
mod region;
mod sign;

pub use factor::Factored;
pub use field::{Budget, FunctionField, Ratio};
pub use identity::Identity;
pub use orientation::TypicalPoint;
pub use poles::Exponential;
pub use polyhedron::Polyhedron;
pub use probe::{Probe, Zero};
pub use region::Region;
