//! The kinds of period. A new kind is a file here, with its entry in [`KINDS`].

mod occupancy;
mod one_clock;
mod race;
mod renewal;
mod resumed;

use super::period::Kind;

/// The first that fits a period derives it, so those with the simpler formulas come first.
pub(super) const KINDS: &[Kind] =
    &[one_clock::course, race::course, renewal::course, resumed::course];
