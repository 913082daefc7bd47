//! A law that is given by a formula, as a table of its cumulative hazard.

use sojourn_algebra::{Ball, Expr, Law};
use sojourn_numeric::Tape;
use sojourn_source::Result;

/// So little lies below this hazard, or above the next, that no number of runs would show it.
const LEAST_HAZARD: f64 = 1e-9;
const MOST_HAZARD: f64 = 30.0;
/// Under minimal repair, the hazard is the number of failures since the clock was new.
const MOST_FAILURES: f64 = 1e7;
/// The rows that the table starts with for each doubling of the time.
const ROWS_PER_OCTAVE: f64 = 4.0;
/// The table is sought among the times from 2 to minus this power to 2 to this power.
const OCTAVES: i32 = 100;
/// An interval is halved until interpolation is this close at its middle: relative to the hazard,
/// or to the second number if that is larger.
const TOLERANCE: f64 = 2e-5;
const SMALL_HAZARD: f64 = 1e-2;
/// Times that are closer, and a hazard that rises by less, are not told apart in logarithms.
const LEAST_RISE: f64 = 1.0 + 1e-12;
/// Bits for a row, of which a small hazard loses some.
const ROW_BITS: u32 = 96;

/// Rising times, each with the cumulative hazard of `law` there. With `ages_on`, its end does not renew it.
pub(super) fn hazards(law: Law, ages_on: bool) -> Result<Vec<(f64, f64)>> {
    let (time, most) = (Expr::symbol("#time"), if ages_on { MOST_FAILURES } else { MOST_HAZARD });
    let tape = Tape::new(law.cumulative_hazard(time), &[time])?;
    // A law that ends at some time has no hazard beyond it.
    let at = |time: f64| {
        let hazard =
            tape.evaluate(&[Ball::from_f64(time, 0.0)], ROW_BITS).ok().filter(Ball::is_finite);
        (time, hazard.map_or(most, |hazard| hazard.to_f64()).clamp(LEAST_HAZARD, 2.0 * most))
    };
    let octaves: Vec<i32> = (-OCTAVES..OCTAVES).collect();
    let first = octaves[octaves
        .partition_point(|&octave| at(2f64.powi(octave)).1 <= LEAST_HAZARD)
        .saturating_sub(1)];
    let mut times = (0..)
        .map(|row| (f64::from(first) + f64::from(row) / ROWS_PER_OCTAVE).exp2())
        .take_while(|&time| time < 2f64.powi(OCTAVES));
    let (mut rows, mut pending) = (Vec::from_iter(times.next().map(at)), Vec::new());
    while let Some(&low) = rows.last().filter(|row| row.1 < most) {
        let Some(high) = pending.pop().or_else(|| times.next().map(at)) else { break };
        let (middle, guess) = (at((low.0 * high.0).sqrt()), (low.1 * high.1).sqrt());
        // A step in the middle of an interval would pass the first test by luck.
        let is_close = (middle.1 - guess).abs() <= TOLERANCE * guess.max(SMALL_HAZARD)
            && high.1 <= 2.0 * low.1.max(SMALL_HAZARD * TOLERANCE);
        if is_close || middle.0 <= low.0 * LEAST_RISE {
            rows.push((high.0, high.1.max(low.1 * LEAST_RISE)));
        } else {
            pending.extend([high, middle]);
        }
    }
    Ok(rows)
}
