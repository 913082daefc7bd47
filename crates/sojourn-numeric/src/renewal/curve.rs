//! The value of a process at a time, with an error from its solutions at two resolutions.

use std::sync::{Mutex, OnceLock, PoisonError};

use sojourn_flint::Ball;

use super::duration::Duration;
use super::series::{Instant, TINY, unscaled};
use super::solution::{Located, Process, Resolution, Solution};
use crate::Tally;
use crate::inversion::{Care, reconciled};

/// The shortest panels of two resolutions, as shares of their time; `f64` resolves none much shorter
/// than the second. Such a panel misses weight of an unbounded density, and their difference must show it.
const SHORTEST_SHARES: [f64; 2] = [1e-10, 1e-12];
/// Two resolutions that give about 7 digits in some hundredths of a second.
const COARSE: [Resolution; 2] = [
    Resolution {
        terms: 9,
        tolerance: 1e-6,
        shortest_share: SHORTEST_SHARES[0],
        most_work: 60_000_000,
    },
    Resolution {
        terms: 11,
        tolerance: 1e-8,
        shortest_share: SHORTEST_SHARES[1],
        most_work: 120_000_000,
    },
];
/// Two that give about 12. Each is given up after a second or two.
const FINE: [Resolution; 2] = [
    Resolution {
        terms: 15,
        tolerance: 5e-12,
        shortest_share: SHORTEST_SHARES[0],
        most_work: 300_000_000,
    },
    Resolution {
        terms: 17,
        tolerance: 5e-13,
        shortest_share: SHORTEST_SHARES[1],
        most_work: 500_000_000,
    },
];
/// Two that give about 9, for some seconds of work, where the others are given up.
const PATIENT: [Resolution; 2] = [
    Resolution {
        terms: 11,
        tolerance: 1e-8,
        shortest_share: SHORTEST_SHARES[0],
        most_work: 1_500_000_000,
    },
    Resolution {
        terms: 13,
        tolerance: 1e-10,
        shortest_share: SHORTEST_SHARES[1],
        most_work: 3_000_000_000,
    },
];
/// The two are also compared at these places of a panel, since they may agree at one by luck.
const FURTHER_PLACES: [f64; 4] = [-0.93, -0.41, 0.27, 0.88];
/// The multiple of their difference that counts as the error of the finer.
const DIFFERENCES: f64 = 2.0;
/// The relative error that rounding brings to each panel, and to each factor of e in a small value.
const ROUNDING: f64 = 2e-15;
/// So many of them stand for the rest of the work.
const LEAST_ROUNDINGS: f64 = 20.0;
/// Smaller values are too close to those that count as 0. So is a density that does, times a long time.
const SMALLEST: f64 = 1e-250;
/// A value with fewer right bits, which are 11 digits, is worth a closer look
const ENOUGH_BITS: i64 = 37;
/// if its time is within this share of the time scale after a mark,
const SOON_AFTER: f64 = 0.5;
/// but not within this share of itself, which no panels resolve.
const TOO_SOON: f64 = 1e-8;

/// A process, and its solutions for each [`Care`] as far as they have been asked for.
pub(super) struct Curve {
    pub process: Process,
    pairs: [OnceLock<Option<Mutex<[Solution; 2]>>>; 3],
}

impl Curve {
    pub fn new(process: Process) -> Self {
        Self { process, pairs: Default::default() }
    }

    fn pair(&self, care: Care, time_scale: f64) -> Option<[Solution; 2]> {
        let resolutions = [COARSE, FINE, PATIENT][care as usize];
        let [coarser, finer] = resolutions.map(|it| Solution::new(&self.process, time_scale, it));
        Some([coarser?, finer?])
    }

    pub fn at(&self, time: &Ball, care: Care) -> Option<Ball> {
        let (rough, time_scale) = (time.to_f64(), self.process.time_scale());
        (rough.is_normal() && rough > 0.0).then_some(())?;
        let kept =
            self.pairs[care as usize].get_or_init(|| self.pair(care, time_scale).map(Mutex::new));
        let mut pair = kept.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner);
        let value = self.compare(&mut pair, time)?;
        // What rises from 0 after a mark is at first far below the rounding of its panel.
        let age = pair[1].age_at(rough);
        let is_early = (TOO_SOON * rough..SOON_AFTER * time_scale).contains(&age);
        let is_worth = care == Care::Fine && is_early && value.accuracy() < ENOUGH_BITS;
        let closer = is_worth.then(|| self.compare(&mut self.pair(care, age / 2.0)?, time));
        Some(closer.flatten().into_iter().fold(value, reconciled))
    }

    /// The value of the finer solution at `time`, and its error.
    fn compare(&self, [coarser, finer]: &mut [Solution; 2], time: &Ball) -> Option<Ball> {
        let (process, rough) = (&self.process, time.to_f64());
        coarser.reach(rough)?;
        let Located { instant, ends: [start, end], doubt, may_hide_spike } = finer.locate(time)?;
        let is_rate_of_moves = process.tally == Tally::Rate && process.counts_moves();
        if may_hide_spike && is_rate_of_moves {
            return None;
        }
        coarser.reach(end.min(2.0 * rough))?;
        let further =
            FURTHER_PLACES.map(|x| Instant::after(unscaled(x, start, end.min(2.0 * rough))));
        let differences = further
            .into_iter()
            .chain([instant])
            .map(|it| (finer.value(it) - coarser.value(it)).abs());
        let (value, difference) = (finer.value(instant), differences.fold(0.0, f64::max));
        let law_error = process.durations.iter().map(Duration::error).fold(0.0, f64::max);
        let depth = value.abs().max(SMALLEST).ln().abs();
        // The rate at which a value decays is a product with at most one factor for each place.
        let factors = (process.places.len() as f64 * depth).min(rough / process.time_scale());
        let roundings = LEAST_ROUNDINGS + depth + factors + finer.long_panels(rough) as f64;
        let within_panel = |time: f64| {
            let nudge = Instant::NUDGE * time;
            let instant = match time {
                _ if time + nudge >= end => Instant::before(end),
                _ => Instant::after(time.max(start)),
            };
            finer.value(instant)
        };
        let drift = [instant.time - doubt, instant.time + doubt]
            .map(|it| if doubt > 0.0 { (within_panel(it) - value).abs() } else { 0.0 });
        // A series that passes near 0 is still rounded in proportion to its largest values.
        let height = within_panel(start).abs().max(within_panel(end).abs());
        // Where the weight of a density falls slowly with the length of a panel, the finer misses nearly as much.
        let [longer, shorter] = SHORTEST_SHARES.map(|share| share * finer.time_scale());
        let kept =
            process.durations.iter().map(|it| it.early_share(shorter, longer)).fold(0.0, f64::max);
        // Once random times have moved a faint peak off the marks, both resolutions may lose it.
        let has_peaks =
            is_rate_of_moves && process.durations.iter().any(Duration::has_written_corner);
        let faint = if has_peaks { finer.least_peak() } else { 0.0 };
        let error = DIFFERENCES / (1.0 - kept) * (difference + drift[0].max(drift[1]))
            + (law_error + ROUNDING) * roundings * value.abs()
            + (ROUNDING + faint) * height
            + SMALLEST.max(TINY * rough);
        (value.is_finite() && error.is_finite())
            .then(|| Ball::from_f64(value, 0.0).widen(&Ball::from_f64(error, 0.0)).real())
    }
}
