//! Measures of the time to first failure, all read from the same paths.

use std::collections::BTreeMap;

use sojourn_source::{Cause, Result};

use crate::Measure;
use crate::batch::Batch;
use crate::log::{Halt, Log};
use crate::random::Purpose;
use crate::statistics::Mean;
use crate::subject::{Path, Subject, no_later};

/// `exp(-x)` counts as 0 beyond this `x`, where it is under 5e-18.
const NEGLIGIBLE: f64 = 40.0;

const CAUSE: &str = "failure is too rare, or the clocks never allow it";

/// A measure, as a function of a path up to its first failure.
enum Reading<'a, R> {
    Power(u32),
    Discount(f64),
    DiscountedLife(f64),
    Survival(f64),
    EndingIn(&'a R, u32),
    Total(&'a R),
}

impl<R> Reading<'_, R> {
    /// The time beyond which a failure is as good as none.
    fn horizon(&self) -> f64 {
        match *self {
            Self::Power(0) => 0.0,
            Self::Power(_) | Self::Total(..) | Self::EndingIn(..) => f64::INFINITY,
            Self::Discount(s) | Self::DiscountedLife(s) => NEGLIGIBLE / s.abs(),
            Self::Survival(time) => time,
        }
    }

    /// Its value at the end of `walk`, which has `earned` so much.
    fn read(&self, walk: &impl Path<Reward = R>, earned: f64) -> f64 {
        // Each reading keeps to its own horizon, however far the others took the walk.
        let failed = walk.is_down() && no_later(walk.time(), self.horizon());
        let life = if failed { walk.time() } else { f64::INFINITY };
        match self {
            Self::Power(order) => life.powf(f64::from(*order)),
            Self::Discount(s) if failed => (-s * life).exp(),
            Self::DiscountedLife(s) => -(-s * life).exp_m1() / s,
            Self::Survival(_) => f64::from(!failed),
            Self::EndingIn(marks, order) if failed && walk.rate(marks) != 0.0 => {
                life.powf(f64::from(*order))
            }
            Self::Discount(_) | Self::EndingIn(..) => 0.0,
            Self::Total(_) => earned,
        }
    }
}

/// How the runs of a batch ended.
#[derive(Default)]
pub(crate) struct Endings {
    /// Each run's time to failure, if a quantile needs them.
    pub lives: Vec<f64>,
    /// Whether one got to where it cannot fail.
    pub has_escaped: bool,
}

pub(crate) struct Passage<'a, S: Subject> {
    subject: &'a S,
    /// Each with the index of its measure.
    readings: Vec<(usize, Reading<'a, S::Reward>)>,
    rewards: Vec<(usize, &'a S::Reward)>,
    horizon: f64,
    keeps_lives: bool,
}

impl<'a, S: Subject> Passage<'a, S> {
    pub fn new(subject: &'a S, measures: &'a [Measure<S::Reward>]) -> Self {
        let reading = |measure: &'a Measure<S::Reward>| match *measure {
            Measure::Moment(order) => Some(Reading::Power(order)),
            Measure::Transform(s) => Some(Reading::Discount(s)),
            Measure::ReliabilityTransform(0.0) | Measure::Quantile(_) => Some(Reading::Power(1)),
            Measure::ReliabilityTransform(s) => Some(Reading::DiscountedLife(s)),
            Measure::Reliability(time) => Some(Reading::Survival(time)),
            Measure::EndingIn(ref marks, order) => Some(Reading::EndingIn(marks, order)),
            Measure::Total(ref reward) => Some(Reading::Total(reward)),
            _ => None,
        };
        let readings: Vec<_> =
            measures.iter().enumerate().filter_map(|(at, m)| Some((at, reading(m)?))).collect();
        let rewards = readings.iter().filter_map(|(at, reading)| match reading {
            Reading::Total(reward) => Some((*at, *reward)),
            _ => None,
        });
        let horizon = readings.iter().map(|(_, reading)| reading.horizon()).fold(0.0, f64::max);
        let keeps_lives = measures.iter().any(|it| matches!(it, Measure::Quantile(_)));
        Self { subject, rewards: rewards.collect(), readings, horizon, keeps_lives }
    }

    /// Adds the runs of `batch` to the means of the measures that are read here.
    pub fn run(&self, batch: &Batch, log: &mut Log, means: &mut [Mean]) -> Result<Endings> {
        let (mut earned, mut endings) = (vec![0.0; means.len()], Endings::default());
        let (mut walk, mut endless) = (self.subject.path(), BTreeMap::new());
        for run in batch.runs.clone().take_while(|_| !self.readings.is_empty()) {
            walk.begin(batch.stream(run, Purpose::Path));
            earned.fill(0.0);
            self.follow(&mut walk, log, &mut earned).map_err(|halt| halt.explain(CAUSE))?;
            for &(at, reward) in self.rewards.iter().filter(|_| !walk.is_down()) {
                earned[at] += walk.class().map_or(f64::NAN, |class| {
                    *endless
                        .entry((at, class))
                        .or_insert_with_key(|(_, class)| self.endless_total(reward, class))
                });
            }
            for (at, reading) in &self.readings {
                let value = reading.read(&walk, earned[*at]);
                if !value.is_finite() && walk.can_fail() {
                    return Err(Cause::TooLarge
                        .error("a simulated value is too large for floating point")
                        .help("use `solve`, or a larger unit of time"));
                }
                means[*at].add(value, 1.0);
            }
            endings.has_escaped |= !walk.can_fail();
            endings.lives.extend(self.keeps_lives.then(|| Reading::Power(1).read(&walk, 0.0)));
        }
        Ok(endings)
    }

    /// Walks until failure, or until nothing that follows can matter.
    fn follow(
        &self,
        walk: &mut S::Path<'a>,
        log: &mut Log,
        earned: &mut [f64],
    ) -> Result<(), Halt> {
        while !walk.is_down()
            && (walk.can_fail() || (!self.rewards.is_empty() && walk.class().is_none()))
            && walk.moves_by(self.horizon)
        {
            for &(at, reward) in &self.rewards {
                earned[at] += walk.sojourn_time() * walk.rate(reward);
            }
            walk.step(log)?;
            self.rewards.iter().for_each(|&(at, reward)| earned[at] += walk.amount(reward));
        }
        Ok(())
    }

    /// What staying in `class` for ever earns: 0, an infinity, or NaN if it both gains and loses.
    fn endless_total(&self, reward: &S::Reward, class: &S::Class) -> f64 {
        self.subject.bounds(reward, Some(class)).endless().iter().sum()
    }
}
