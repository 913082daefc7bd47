//! The events that walks may spend, and the reasons to give one up.

use sojourn_source::{Cause, Error};

use crate::Tie;

/// What the walks of a batch may still spend, and what they met.
pub(crate) struct Log {
    pub events_left: u64,
    pub tie: Option<Tie>,
}

/// Why a walk was given up.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    OutOfEvents,
    TimeStandsStill,
    /// A clock under minimal repair is so old that no longer life could be drawn.
    TooOld,
}

impl Halt {
    /// The error for this halt, given the likely `cause` of running out of events.
    pub fn explain(self, cause: &str) -> Error {
        match self {
            Self::OutOfEvents => Cause::TooManyEvents
                .error(format!("the simulation needs too many events: {cause}"))
                .help("use `solve`, which does not wait for events, or ask for fewer runs"),
            Self::TooOld => Cause::TooLarge
                .error("a clock under minimal repair has outlived nearly every duration of its law")
                .help("restart it sooner, or give it a `weibull` or `failure_rate` law"),
            Self::TimeStandsStill => Cause::TooLarge
                .error("time stands still: clocks of duration 0 fire over and over")
                .help("give one clock of the loop a positive duration"),
        }
    }
}
