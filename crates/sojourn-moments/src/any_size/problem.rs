//! What each kind of family is asked, and what it answers.

use sojourn_algebra::{Expr, Polyhedron};
use sojourn_graph::{OpenFamily, OpenReward, OpenRule, Setup};
use sojourn_source::{Cause, Error, Result};

/// What is asked of a family.
#[derive(Clone, Copy)]
pub(super) enum Question<'a> {
    /// The expected reward until the first failure.
    Total(&'a OpenReward),
    /// The transform of the time until then.
    Transform,
    /// The long-run rates of the rewards, times a common factor, which comes last.
    Averages(&'a [&'a OpenReward]),
}

pub(super) struct Answer {
    pub values: Vec<Expr>,
    /// The sizes for which they hold.
    pub sizes: Polyhedron,
    /// Whether they divide by differences of rates.
    pub needs_distinct_rates: bool,
}

/// What each kind is given.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub family: &'a OpenFamily,
    pub rules: &'a [OpenRule],
    /// What is known of the sizes.
    pub sizes: &'a Polyhedron,
    pub setup: &'a Setup,
    pub question: Question<'a>,
}

impl Problem<'_> {
    /// The condition under which the process stops, which in the long run is never.
    pub fn stop(&self) -> Result<Expr> {
        if matches!(self.question, Question::Averages(_)) {
            Ok(Expr::zero())
        } else {
            self.family.down()
        }
    }
}

/// The reason for which a family is not of some kind.
pub(super) fn reason(why: &str) -> Error {
    Cause::Unsupported.error(why)
}
