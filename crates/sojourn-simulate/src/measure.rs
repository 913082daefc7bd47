//! What can be estimated.

use sojourn_source::{Cause, Result};

use crate::subject::{Bounds, Range, Subject};
use crate::{State, System};

/// A mean that simulation estimates. `T` is the time of first arrival in a `down` state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measure<R = Reward> {
    /// The mean of `T` to this power.
    Moment(u32),
    /// The mean of `exp(-s*T)`, for `s` ≥ 0. At 0 it is the probability of ever failing.
    Transform(f64),
    /// The probability that `T` is later than this time.
    Reliability(f64),
    /// The Laplace transform of the reliability, for `s` ≥ 0.
    ReliabilityTransform(f64),
    /// The probability of being up at this time.
    Availability(f64),
    /// The Laplace transform of the availability, for `s` > 0.
    AvailabilityTransform(f64),
    /// The reward earned until `T`, that of the move into `down` included.
    Total(R),
    /// The reward per unit time in the long run.
    Average(R),
    /// What states earn per unit time, at this time.
    RateAt(R, f64),
    /// The same, but nothing from `T` on.
    RateBeforeFailure(R, f64),
    /// The reward earned up to this time, with what falls on it.
    EarnedBy(R, f64),
    /// The reward for all time, weighted by `exp(-r*t)`, for `r` > 0.
    Discounted(R, f64),
    /// The mean of `T` to this power if the state at `T` earns anything, and of 0 if not.
    EndingIn(R, u32),
    /// The least time that `T` does not pass with this probability, which is between 0 and 1.
    Quantile(f64),
}

/// Earnings for time and for moves. Entries missing from the end of a list are 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reward {
    /// The reward per unit time in each state.
    pub per_state: Vec<f64>,
    /// The reward for each move, by state and then by place among its transitions.
    pub per_transition: Vec<Vec<f64>>,
}

impl Reward {
    /// Time spent up. Its average is the availability.
    pub fn uptime(system: &System) -> Self {
        let per_state = system.states.iter().map(|state| f64::from(!state.down)).collect();
        Self { per_state, ..Self::default() }
    }

    /// Moves from up to down. Their average is the reciprocal of the mean time between failures.
    pub fn failures(system: &System) -> Self {
        let is_down = |to: usize| system.states.get(to).is_some_and(|state| state.down);
        let moves = |state: &State| {
            state.transitions.iter().map(|t| f64::from(!state.down && is_down(t.to))).collect()
        };
        Self { per_transition: system.states.iter().map(moves).collect(), ..Self::default() }
    }

    pub(crate) fn in_state(&self, state: usize) -> f64 {
        self.per_state.get(state).copied().unwrap_or(0.0)
    }

    pub(crate) fn on_move(&self, state: usize, transition: usize) -> f64 {
        self.per_transition.get(state).and_then(|row| row.get(transition)).copied().unwrap_or(0.0)
    }

    fn on_moves(&self) -> impl Iterator<Item = &f64> {
        self.per_transition.iter().flatten()
    }

    pub(crate) fn fits(&self, system: &System) -> bool {
        let mut rows = self.per_transition.iter().zip(&system.states);
        self.per_state.len().max(self.per_transition.len()) <= system.states.len()
            && rows.all(|(row, state)| row.len() <= state.transitions.len())
            && self.per_state.iter().chain(self.on_moves()).all(|amount| amount.is_finite())
    }
}

/// `range`, opened to infinity on each side that one of `amounts` pushes towards.
fn opened([low, high]: Range, [least, greatest]: Range) -> Range {
    [
        if least < 0.0 { f64::NEG_INFINITY } else { low },
        if greatest > 0.0 { f64::INFINITY } else { high },
    ]
}

impl Bounds {
    /// Bounds on what is earned in a `time`.
    fn over(&self, time: f64) -> Range {
        opened(self.per_time.map(|rate| time * rate), self.per_move)
    }

    /// Bounds on what is earned in any time.
    pub fn endless(&self) -> Range {
        opened(opened([0.0; 2], self.per_time), self.per_move)
    }
}

impl<R> Measure<R> {
    /// The same measure of what `convert` makes of its reward.
    ///
    /// # Errors
    ///
    /// That of `convert`.
    pub fn with_reward<S>(&self, convert: impl FnOnce(&R) -> Result<S>) -> Result<Measure<S>> {
        Ok(match *self {
            Self::Moment(order) => Measure::Moment(order),
            Self::Transform(s) => Measure::Transform(s),
            Self::Reliability(time) => Measure::Reliability(time),
            Self::ReliabilityTransform(s) => Measure::ReliabilityTransform(s),
            Self::Availability(time) => Measure::Availability(time),
            Self::AvailabilityTransform(s) => Measure::AvailabilityTransform(s),
            Self::Quantile(level) => Measure::Quantile(level),
            Self::Total(ref it) => Measure::Total(convert(it)?),
            Self::Average(ref it) => Measure::Average(convert(it)?),
            Self::RateAt(ref it, time) => Measure::RateAt(convert(it)?, time),
            Self::RateBeforeFailure(ref it, time) => Measure::RateBeforeFailure(convert(it)?, time),
            Self::EarnedBy(ref it, time) => Measure::EarnedBy(convert(it)?, time),
            Self::Discounted(ref it, rate) => Measure::Discounted(convert(it)?, rate),
            Self::EndingIn(ref it, order) => Measure::EndingIn(convert(it)?, order),
        })
    }

    pub(crate) fn check(&self, subject: &impl Subject<Reward = R>) -> Result<()> {
        let nonnegative = |x: &f64| *x >= 0.0 && x.is_finite();
        let need = match self {
            Self::Reliability(t)
            | Self::Availability(t)
            | Self::RateAt(_, t)
            | Self::RateBeforeFailure(_, t)
            | Self::EarnedBy(_, t)
                if !nonnegative(t) =>
            {
                "a finite time that is not negative"
            }
            Self::Transform(s) | Self::ReliabilityTransform(s) if !nonnegative(s) => {
                "a finite `s` that is not negative"
            }
            Self::AvailabilityTransform(s) if !(*s > 0.0 && s.is_normal()) => {
                "a finite, positive `s` for the transform of the availability"
            }
            Self::Discounted(_, rate) if !(*rate > 0.0 && rate.is_normal()) => {
                "a finite, positive rate of discount"
            }
            Self::Quantile(level) if !(*level > 0.0 && *level < 1.0) => {
                "a probability between 0 and 1 for a quantile"
            }
            Self::EndingIn(reward, _)
            | Self::Total(reward)
            | Self::Average(reward)
            | Self::RateAt(reward, _)
            | Self::RateBeforeFailure(reward, _)
            | Self::EarnedBy(reward, _)
            | Self::Discounted(reward, _)
                if !subject.fits(reward) =>
            {
                "finite rewards, on states and transitions that exist"
            }
            _ => return Ok(()),
        };
        Err(Cause::Invalid.error(format!("simulation needs {need}")))
    }

    /// Bounds on what one run can give.
    pub(crate) fn range(&self, subject: &impl Subject<Reward = R>) -> Range {
        let bounds = |reward| subject.bounds(reward, None);
        match self {
            Self::Moment(0) => [1.0, 1.0],
            Self::Transform(_)
            | Self::Reliability(_)
            | Self::Availability(_)
            | Self::EndingIn(_, 0) => [0.0, 1.0],
            Self::Moment(_) | Self::EndingIn(..) | Self::Quantile(_) => [0.0, f64::INFINITY],
            Self::ReliabilityTransform(s) | Self::AvailabilityTransform(s) => [0.0, 1.0 / s.abs()],
            Self::Total(reward) => bounds(reward).endless(),
            Self::Average(reward) | Self::RateAt(reward, _) => bounds(reward).over(1.0),
            Self::RateBeforeFailure(reward, _) => {
                let [low, high] = bounds(reward).over(1.0);
                [low.min(0.0), high.max(0.0)]
            }
            Self::EarnedBy(reward, time) => bounds(reward).over(*time),
            Self::Discounted(reward, rate) => bounds(reward).over(1.0 / rate),
        }
    }

    /// Whether one long run before the first failure can outweigh all others.
    pub(crate) fn grows_with_life(&self, subject: &impl Subject<Reward = R>) -> bool {
        match *self {
            Self::Moment(order) => order > 0,
            Self::ReliabilityTransform(s) => s == 0.0,
            Self::Total(_) => self.range(subject) != [0.0; 2],
            _ => false,
        }
    }
}
