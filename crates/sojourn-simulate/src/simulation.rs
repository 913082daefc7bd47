//! Runs the batches and gathers their means.

use sojourn_source::{Cause, Result};

use crate::batch::{Batch, in_parallel};
use crate::joint_walk::Networks;
use crate::long_run::LongRun;
use crate::network::Network;
use crate::passage::{Endings, Passage};
use crate::sample::Column;
use crate::statistics::{Mean, spread, student};
use crate::subject::Subject;
use crate::{
    Assembly, Caveat, JointReward, Measure, Sample, Settings, System, Tie, at_time, quantile, tails,
};

/// How sure a drift must be before it is reported.
const DRIFT_CONFIDENCE: f64 = 0.9999;

/// What one batch found, by measure.
struct Findings {
    means: Vec<Mean>,
    drifts: Vec<Mean>,
    endings: Endings,
    has_slow_part: bool,
    tie: Option<Tie>,
}

/// Simulates `system` on the threads of the current `rayon` pool.
///
/// The same seed gives the same bits on any number of threads, and a measure's estimate does not
/// depend on the other `measures`. Each call of `progress` gives a number of runs just finished;
/// they add up to `settings.runs`.
///
/// # Errors
///
/// An input error for an index, rate, probability, law or measure out of range. A limit error if
/// the events run out, as when failure is rare, or if clocks of duration 0 form a loop.
pub fn simulate(
    system: &System,
    measures: &[Measure],
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Sample> {
    sample(&Network::new(system)?, measures, settings, progress)
}

/// The same for independent parts, whose joint states may be too many to list.
///
/// # Errors
///
/// As for [`simulate`].
pub fn simulate_parts(
    assembly: &Assembly,
    measures: &[Measure<JointReward>],
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Sample> {
    sample(&Networks::new(assembly)?, measures, settings, progress)
}

fn check<S: Subject>(
    subject: &S,
    measures: &[Measure<S::Reward>],
    settings: &Settings,
) -> Result<()> {
    if settings.runs < 2 {
        return Err(Cause::Invalid.error("a confidence interval needs at least 2 runs"));
    }
    if settings.runs > settings.max_events {
        let most = settings.max_events;
        return Err(Cause::TooManyEvents.error(format!("past the limit of {most} runs")));
    }
    if settings.runs > quantile::MOST_RUNS
        && measures.iter().any(|it| matches!(it, Measure::Quantile(_)))
    {
        let most = quantile::MOST_RUNS;
        return Err(Cause::TooLarge
            .error(format!("a quantile keeps every run, and so takes at most {most}")));
    }
    measures.iter().try_for_each(|measure| measure.check(subject))
}

fn sample<S: Subject>(
    subject: &S,
    measures: &[Measure<S::Reward>],
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Sample> {
    check(subject, measures, settings)?;
    let batches = Batch::divide(settings);
    let passage = Passage::new(subject, measures);
    let long_run = LongRun::new(subject, measures, &batches)?;
    let findings = in_parallel(&batches, |batch| {
        let mut log = batch.log();
        let mut means = vec![Mean::default(); measures.len()];
        let mut drifts = means.clone();
        let endings = passage.run(batch, &mut log, &mut means)?;
        at_time::run(subject, measures, batch, &mut log, &mut means)?;
        let has_slow_part = long_run.run(batch, &mut log, &mut means, &mut drifts)?;
        progress(batch.size());
        Ok(Findings { means, drifts, endings, has_slow_part, tie: log.tie })
    })?;

    let sizes: Vec<f64> = batches.iter().map(|batch| batch.size() as f64).collect();
    let has_escaped = findings.iter().any(|found| found.endings.has_escaped);
    let has_slow_part =
        2 * findings.iter().filter(|found| found.has_slow_part).count() > findings.len();
    let column = |(at, measure): (usize, &Measure<S::Reward>)| {
        if let Measure::Quantile(level) = *measure {
            let lives = findings.iter().flat_map(|found| &found.endings.lives).copied().collect();
            return Ok(Column::of_quantile(quantile::Ranked::new(lives, level), &sizes));
        }
        let is_average = matches!(measure, Measure::Average(_));
        let paths = if is_average { batches.len() as f64 } else { settings.runs as f64 };
        let means = findings.iter().map(|found| found.means[at].value()).collect();
        let range = measure.range(subject);
        let mut column = Column::new(means, &sizes, range, paths);
        if column.value().is_nan() {
            return Err(Cause::Undefined
                .error("a reward has no mean: its gains and losses are both unbounded")
                .help("ask for the gains and the losses apart"));
        }
        if measure.grows_with_life(subject)
            && subject.may_escape()
            && !has_escaped
            && column.value().is_finite()
        {
            column.caveats.push(Caveat::MayBeInfinite);
        }
        if tails::are_too_heavy(subject, measure, settings.runs) {
            column.caveats.push(Caveat::HeavyTail);
        }
        if (is_average && has_slow_part)
            || is_drifting(
                &findings.iter().map(|found| found.drifts[at].value()).collect::<Vec<_>>(),
            )
        {
            column.caveats.push(Caveat::Unsettled);
        }
        Ok(column)
    };
    let columns = measures.iter().enumerate().map(column).collect::<Result<_>>()?;
    let tie = long_run.tie.or(findings.iter().find_map(|found| found.tie));
    Ok(Sample { columns, sizes, tie })
}

/// Student's test of whether `drifts` have a mean other than 0.
fn is_drifting(drifts: &[f64]) -> bool {
    let count = drifts.len() as f64;
    let error = spread(drifts) / (count * (count - 1.0)).sqrt();
    let mean = drifts.iter().sum::<f64>() / count;
    mean.abs() > student(DRIFT_CONFIDENCE, drifts.len() - 1) * error
}
