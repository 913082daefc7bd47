//! Measures at a time or up to it, and those that are discounted.

use sojourn_source::Result;

use crate::Measure;
use crate::batch::Batch;
use crate::log::{Halt, Log};
use crate::random::{Purpose, exponential};
use crate::statistics::Mean;
use crate::subject::{Path, Subject};

/// The transform is integrated along the path up to this many times `1/s`.
const INTEGRATED: f64 = 5.0;

const CAUSE: &str = "the time asked for is long beside the time between events";

/// Adds the runs of `batch` to the means of these measures.
pub(crate) fn run<S: Subject>(
    subject: &S,
    measures: &[Measure<S::Reward>],
    batch: &Batch,
    log: &mut Log,
    means: &mut [Mean],
) -> Result<()> {
    let mut walk = subject.path();
    for (measure, mean) in measures.iter().zip(means) {
        for run in batch.runs.clone() {
            let path = || batch.stream(run, Purpose::Path);
            let value = match *measure {
                Measure::Availability(time) => {
                    walk.begin(path());
                    is_down_at(&mut walk, log, time).map(|down| f64::from(!down))
                }
                Measure::AvailabilityTransform(s) => {
                    walk.begin(path());
                    let delay = exponential(&mut batch.stream(run, Purpose::Observation));
                    discounted_uptime(&mut walk, log, s, delay)
                }
                Measure::RateAt(ref reward, time) => {
                    walk.begin(path());
                    is_down_at(&mut walk, log, time).map(|_| walk.rate(reward))
                }
                Measure::RateBeforeFailure(ref reward, time) => {
                    walk.begin(path());
                    survives(&mut walk, log, time).map(|up| f64::from(up) * walk.rate(reward))
                }
                Measure::EarnedBy(ref reward, time) => {
                    walk.begin(path());
                    earned(&mut walk, log, reward, [0.0, time], 0.0)
                }
                Measure::Discounted(ref reward, rate) => {
                    walk.begin(path());
                    let delay = exponential(&mut batch.stream(run, Purpose::Observation));
                    discounted(&mut walk, log, reward, rate, delay)
                }
                _ => break,
            };
            mean.add(value.map_err(|halt| halt.explain(CAUSE))?, 1.0);
        }
    }
    Ok(())
}

fn is_down_at(walk: &mut impl Path, log: &mut Log, time: f64) -> Result<bool, Halt> {
    while walk.moves_by(time) {
        walk.step(log)?;
    }
    Ok(walk.is_down())
}

fn survives(walk: &mut impl Path, log: &mut Log, time: f64) -> Result<bool, Halt> {
    while !walk.is_down() && walk.moves_by(time) {
        walk.step(log)?;
    }
    Ok(!walk.is_down())
}

/// The integral of `exp(-s*t)` over the time up. One look at the path, an exponential `delay`
/// after the integrated part, stands for the endless tail without bias.
fn discounted_uptime(walk: &mut impl Path, log: &mut Log, s: f64, delay: f64) -> Result<f64, Halt> {
    let end = INTEGRATED / s;
    let mut lost = 0.0;
    loop {
        if walk.is_down() {
            lost -= (-s * walk.time()).exp()
                * (-s * walk.sojourn_time().min(end - walk.time())).exp_m1();
        }
        if !walk.moves_by(end) {
            break;
        }
        walk.step(log)?;
    }
    if is_down_at(walk, log, end + delay / s)? {
        lost += (-INTEGRATED).exp();
    }
    Ok((1.0 - lost).max(0.0) / s)
}

/// What is earned between two times, discounted at `rate`. The walk is at the first.
fn earned<P: Path>(
    walk: &mut P,
    log: &mut Log,
    reward: &P::Reward,
    [start, end]: [f64; 2],
    rate: f64,
) -> Result<f64, Halt> {
    let mut total = 0.0;
    loop {
        let from = walk.time().max(start);
        let stay = ((walk.time() + walk.sojourn_time()).min(end) - from).max(0.0);
        let worth = if rate > 0.0 { -(-rate * stay).exp_m1() / rate } else { stay };
        total += walk.rate(reward) * (-rate * from).exp() * worth;
        if !walk.moves_by(end) {
            return Ok(total);
        }
        walk.step(log)?;
        total += walk.amount(reward) * (-rate * walk.time()).exp();
    }
}

/// All that is ever earned, discounted at `rate`. What is earned without discount in an exponential
/// `delay` after the integrated part stands for the endless tail without bias.
fn discounted<P: Path>(
    walk: &mut P,
    log: &mut Log,
    reward: &P::Reward,
    rate: f64,
    delay: f64,
) -> Result<f64, Halt> {
    let end = INTEGRATED / rate;
    let head = earned(walk, log, reward, [0.0, end], rate)?;
    Ok(head + (-INTEGRATED).exp() * earned(walk, log, reward, [end, end + delay / rate], 0.0)?)
}
