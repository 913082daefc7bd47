//! What the estimators need of a system, be it one whole or several parts.

use crate::System;
use crate::log::{Halt, Log};
use crate::random::Stream;

/// Instants this close, relative to the durations that led to them, are one instant.
pub(crate) const ROUNDING: f64 = 1e-12;

/// The least and the greatest of some values.
pub(crate) type Range = [f64; 2];

/// The range of no values.
pub(crate) const EMPTY: Range = [f64::INFINITY, f64::NEG_INFINITY];

pub(crate) fn joined([a, b]: Range, [c, d]: Range) -> Range {
    [a.min(c), b.max(d)]
}

/// What a reward earns, at least and at most.
pub(crate) struct Bounds {
    pub per_time: Range,
    pub per_move: Range,
}

/// A system that is checked and laid out.
pub(crate) trait Subject: Sync {
    type Reward: Sync;
    /// A set of states that all reach each other, and nothing else.
    type Class: Ord + Clone + Send + Sync;
    type Path<'a>: Path<Reward = Self::Reward, Class = Self::Class>
    where
        Self: 'a;

    /// A path that is yet to [`begin`](Path::begin).
    fn path(&self) -> Self::Path<'_>;

    /// Its parts, or just itself.
    fn systems(&self) -> &[System];

    /// Whether the diagram has a way from the start to a state that cannot fail.
    fn may_escape(&self) -> bool;

    /// Whether `reward` is finite, and of states and transitions that exist.
    fn fits(&self, reward: &Self::Reward) -> bool;

    /// What `reward` earns in `class`, or else anywhere.
    fn bounds(&self, reward: &Self::Reward, class: Option<&Self::Class>) -> Bounds;
}

/// One history of a [`Subject`].
pub(crate) trait Path: Clone + Send + Sync {
    type Reward;
    type Class;

    /// Goes back to time 0.
    fn begin(&mut self, stream: Stream);

    /// Takes all further random numbers from `stream`.
    fn draw_from(&mut self, stream: Stream);

    /// When the state was entered.
    fn time(&self) -> f64;

    /// From entering the state to leaving it; infinite if nothing more happens.
    fn sojourn_time(&self) -> f64;

    fn is_down(&self) -> bool;

    /// False only if no down state can follow.
    fn can_fail(&self) -> bool;

    fn class(&self) -> Option<Self::Class>;

    /// Ends the sojourn, which must be finite.
    fn step(&mut self, log: &mut Log) -> Result<(), Halt>;

    /// What the state earns per unit of time.
    fn rate(&self, reward: &Self::Reward) -> f64;

    /// What the last [`step`](Self::step) earned.
    fn amount(&self, reward: &Self::Reward) -> f64;

    /// Whether some part of it has moved too seldom to have forgotten how it began.
    fn has_slow_part(&self) -> bool {
        false
    }

    /// Whether the next move comes no later than `deadline`.
    fn moves_by(&self, deadline: f64) -> bool {
        self.sojourn_time().is_finite() && no_later(self.time() + self.sojourn_time(), deadline)
    }
}

/// Whether an event at `time` has happened at `deadline`.
pub(crate) fn no_later(time: f64, deadline: f64) -> bool {
    time <= deadline + ROUNDING * deadline
}
