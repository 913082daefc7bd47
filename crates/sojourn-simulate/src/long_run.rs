//! Long-run averages.
//!
//! Every run is walked into a closed class of the diagram, which weighs the classes. In each
//! batch, the first run to enter a class goes on: it warms up, and is then watched for a time
//! that a pilot fixed beforehand. An average over a fixed time has no ratio bias, needs no
//! regeneration, and stays right where the ages of clocks split a class further. The warm-up has
//! a random length, so that a periodic system is met at a random phase.

use std::collections::BTreeMap;

use sojourn_source::{Cause, Result};

use crate::batch::{Batch, in_parallel};
use crate::log::{Halt, Log};
use crate::random::{Purpose, uniform};
use crate::statistics::Mean;
use crate::subject::{Path, Subject};
use crate::{Measure, Tie};

/// A batch watches a class for about this many events per run, within the bounds below.
const EVENTS_PER_RUN: u64 = 200;
/// A shorter watch would be mostly the memory of its start.
const MIN_EVENTS: u64 = 4_000;
/// A longer watch would make the long run the whole cost of very many runs.
const MAX_EVENTS: u64 = 2_000_000;

/// The watch is this many times as long as the pilot.
const WATCH_PER_PILOT: u64 = 10;

/// The least warm-up, as a share of the watch. The greatest is twice that.
const WARM_UP: f64 = 0.25;

const NO_ENTRY: &str = "the system takes too long to reach the states that it stays in";
const TOO_LONG: &str = "its long run has too many fates, or time scales too far apart";

/// The runs of one batch that entered one class.
struct Arrivals<P> {
    count: u64,
    first_run: u64,
    first_walk: P,
}

pub(crate) struct LongRun<'a, S: Subject + 'a> {
    /// Each with the index of its measure.
    rewards: Vec<(usize, &'a S::Reward)>,
    /// By batch and class.
    arrivals: Vec<BTreeMap<S::Class, Arrivals<S::Path<'a>>>>,
    /// How long each class is watched.
    watches: BTreeMap<S::Class, Mean>,
    /// A tie met on the way into a class.
    pub tie: Option<Tie>,
}

impl<'a, S: Subject> LongRun<'a, S> {
    pub fn new(
        subject: &'a S,
        measures: &'a [Measure<S::Reward>],
        batches: &[Batch],
    ) -> Result<Self> {
        let rewards = measures.iter().enumerate().filter_map(|(at, measure)| match measure {
            Measure::Average(reward) => Some((at, reward)),
            _ => None,
        });
        let (arrivals, watches, tie) = Default::default();
        let mut this = Self { rewards: rewards.collect(), arrivals, watches, tie };
        if this.rewards.is_empty() {
            return Ok(this);
        }
        let surveys = in_parallel(batches, |batch| {
            let mut log = batch.log();
            let arrivals = arrive(subject, batch, &mut log).map_err(|h| h.explain(NO_ENTRY))?;
            let pilots = arrivals.values().map(|arrivals| pilot(arrivals, batch, &mut log));
            let times: Result<Vec<f64>, Halt> = pilots.collect();
            Ok((times.map_err(|halt| halt.explain(TOO_LONG))?, arrivals, log.tie))
        })?;
        for (times, arrivals, tie) in surveys {
            arrivals.keys().zip(times).for_each(|(class, time)| {
                this.watches.entry(class.clone()).or_default().add(time, 1.0)
            });
            this.arrivals.push(arrivals);
            this.tie = this.tie.or(tie);
        }
        Ok(this)
    }

    /// Adds the averages of `batch` to `means`, and to `drifts` how far they moved from the
    /// first half of the watch to the second. Says whether a part was too slow for the watch.
    pub fn run(
        &self,
        batch: &Batch,
        log: &mut Log,
        means: &mut [Mean],
        drifts: &mut [Mean],
    ) -> Result<bool> {
        let mut has_slow_part = false;
        for (class, arrivals) in self.arrivals.get(batch.index).into_iter().flatten() {
            let (mut walk, time) = (arrivals.first_walk.clone(), self.watches[class].value());
            let phase = uniform(&mut batch.stream(arrivals.first_run, Purpose::Observation));
            let [early, late] = self.halves(&mut walk, time, phase, log)?;
            has_slow_part |= walk.has_slow_part();
            for ((&(at, _), early), late) in self.rewards.iter().zip(early).zip(late) {
                means[at].add(early / 2.0 + late / 2.0, arrivals.count as f64);
                drifts[at].add(late - early, arrivals.count as f64);
            }
        }
        Ok(has_slow_part)
    }

    /// The averages over the two halves of a watch of length `time`, after a warm-up that `phase` lengthens.
    fn halves(
        &self,
        walk: &mut S::Path<'a>,
        time: f64,
        phase: f64,
        log: &mut Log,
    ) -> Result<[Vec<f64>; 2]> {
        if !time.is_finite() {
            return Err(Cause::TooLarge
                .error("a simulated time is too large for floating point")
                .help("use `solve`, or a larger unit of time"));
        }
        // A pilot measures no time in an absorbing state, where any length will do.
        let time = if time > 0.0 { time } else { 1.0 };
        let mut remaining = walk.sojourn_time();
        let mut watch = |time| {
            self.watch(walk, &mut remaining, time, log).map_err(|halt| halt.explain(TOO_LONG))
        };
        watch(WARM_UP * (1.0 + phase) * time)?;
        Ok([watch(time / 2.0)?, watch(time / 2.0)?])
    }

    /// The averages over the next `time`. `remaining` is what is left of the current sojourn.
    fn watch(
        &self,
        walk: &mut S::Path<'a>,
        remaining: &mut f64,
        time: f64,
        log: &mut Log,
    ) -> Result<Vec<f64>, Halt> {
        // Earnings are counted beyond the first state's, so that a constant comes out exactly.
        let mut sums: Vec<_> = self.rewards.iter().map(|&(_, r)| (r, walk.rate(r), 0.0)).collect();
        let mut left = time;
        while *remaining <= left {
            for (reward, base, sum) in &mut sums {
                *sum += *remaining * (walk.rate(reward) - *base);
            }
            walk.step(log)?;
            sums.iter_mut().for_each(|(reward, _, sum)| *sum += walk.amount(reward));
            left -= *remaining;
            *remaining = walk.sojourn_time();
        }
        *remaining -= left;
        let average = |(reward, base, sum): (&S::Reward, f64, f64)| {
            base + (sum + left * (walk.rate(reward) - base)) / time
        };
        Ok(sums.into_iter().map(average).collect())
    }
}

fn arrive<'a, S: Subject>(
    subject: &'a S,
    batch: &Batch,
    log: &mut Log,
) -> Result<BTreeMap<S::Class, Arrivals<S::Path<'a>>>, Halt> {
    let mut arrivals = BTreeMap::new();
    let mut walk = subject.path();
    for run in batch.runs.clone() {
        walk.begin(batch.stream(run, Purpose::Path));
        let class = loop {
            match walk.class() {
                Some(class) => break class,
                None if walk.sojourn_time().is_finite() => walk.step(log)?,
                None => return Err(Halt::OutOfEvents),
            };
        };
        let first = || Arrivals { count: 0, first_run: run, first_walk: walk.clone() };
        arrivals.entry(class).or_insert_with(first).count += 1;
    }
    Ok(arrivals)
}

/// About how long the events that `batch` is to watch will take.
fn pilot(arrivals: &Arrivals<impl Path>, batch: &Batch, log: &mut Log) -> Result<f64, Halt> {
    let events = batch.size().saturating_mul(EVENTS_PER_RUN).clamp(MIN_EVENTS, MAX_EVENTS);
    let mut walk = arrivals.first_walk.clone();
    walk.draw_from(batch.stream(arrivals.first_run, Purpose::Pilot));
    let mut time = 0.0;
    for _ in 0..events / WATCH_PER_PILOT {
        if walk.sojourn_time().is_infinite() {
            break;
        }
        time += walk.sojourn_time();
        walk.step(log)?;
    }
    Ok(time * WATCH_PER_PILOT as f64)
}
