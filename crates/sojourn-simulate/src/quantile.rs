//! A quantile of the time to failure, as a mean over batches.
//!
//! The quantile of all runs is off by about the error of their distribution function there, times
//! the slope of the quantile function (Bahadur, 1966). So each batch counts as that quantile plus
//! its own share of the error, and the slope is read from the order statistics (Woodruff, 1952).

use crate::Caveat;
use crate::sample::Column;

/// The slope is the steepest over so many standard errors to either side. The first suits an
/// interval at 95%, and the second one at 99.9999%.
const SPANS: [f64; 2] = [2.0, 5.0];

/// Each time to failure is kept, twice, in 8 bytes.
pub(crate) const MOST_RUNS: u64 = 50_000_000;

/// The quantile at `level` of the `lives`, by batch, which have these `sizes`.
pub(crate) fn column(lives: &[&[f64]], sizes: &[f64], level: f64) -> Column {
    let mut sorted = lives.concat();
    sorted.sort_unstable_by(f64::total_cmp);
    let runs = sorted.len() as f64;
    let at = |level: f64| sorted[((level * runs).ceil() as usize).clamp(1, sorted.len()) - 1];
    let (quantile, error) = (at(level), (level * (1.0 - level) / runs).sqrt());
    let [low, high] = [level - SPANS[1] * error, level + SPANS[1] * error];
    let steps = SPANS.into_iter().flat_map(|span| [-span * error, span * error]);
    let slopes = steps.map(|step| (at(level + step) - quantile) / step);
    let slope = slopes.filter(|slope| slope.is_finite()).fold(0.0, f64::max);
    let count = |lives: &[f64]| lives.iter().filter(|&&life| life <= quantile).count() as f64;
    let share = count(&sorted) / runs;
    let of_batch = |lives: &&[f64]| quantile + slope * (share - count(lives) / lives.len() as f64);
    let range =
        [if low > 0.0 { at(low) } else { 0.0 }, if high < 1.0 { at(high) } else { f64::INFINITY }];
    let mut column = Column::new(lives.iter().map(of_batch).collect(), sizes, range, runs);
    if low <= 0.0 || (range[0].is_finite() && range[1].is_infinite()) {
        column.caveats.push(Caveat::FewBeyond);
    }
    column
}
