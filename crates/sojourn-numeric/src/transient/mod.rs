//! What a chain earns at a time, or up to it, with no transform and with a proven bound.
//!
//! A Markov chain is solved by [`uniformisation`], or by [`squaring`] if it is small and stiff. One
//! with fixed times is solved from one epoch to the next, in [`epochs`].

mod epochs;
mod markov;
mod poisson;
mod squaring;
mod stages;
mod timed;
mod uniformisation;

use std::sync::Arc;

use crate::Tally;
use sojourn_algebra::Expr;

pub use stages::{Count, Stage, through_stages};
pub use timed::{Earnings, FixedClock, Jump, Place, TimedChain};

impl TimedChain {
    /// The expected `earnings` at `time`, or up to it. `None` if these methods do not apply, or
    /// would take too long.
    ///
    /// If `time` is not constant, the result is for evaluation alone: it cannot be printed, and
    /// has no finite value where the work would be too long.
    pub fn expected(
        self: &Arc<Self>,
        earnings: Earnings,
        tally: Tally,
        time: Expr,
    ) -> Option<Expr> {
        if !earnings.per_time.iter().chain(&earnings.per_firing).all(|it| it.is_constant()) {
            return None;
        }
        match self.has_clocks() {
            true => epochs::expected(self, earnings, tally, time),
            false => markov::expected(self, &earnings.per_time, tally, time),
        }
    }
}
