//! The lengths of panels. They decide how good a solution is, but not how good it is taken to be.

use std::sync::Arc;

use super::duration::Duration;
use super::series::{Panel, Rule, TINY, size, sum_at};

/// A panel is at most this many times as long as the time since the last corner.
const GROWTH: f64 = 3.0;
/// One that starts at a corner and fails is cut by this factor, since a power of time may start there.
const CUT_AT_CORNER: f64 = 16.0;
/// No panel is shorter than this, or than its [share](Setting::shortest_share) of its time.
const SHORTEST: f64 = 1e-200;
/// A law whose width is less than this share of its time makes pulses that a panel could step over.
const NARROW: f64 = 0.2;
/// A panel spans no more than so many widths of such a pulse.
const WIDTHS: f64 = 6.0;
/// The next panel aims this far below the length that would just do.
const CAUTION: f64 = 0.85;
/// Shares of the last length. The roughness is too rough a guide to go further, and a retry must gain.
const SHORTEST_AFTER_SUCCESS: f64 = 0.5;
const AFTER_FAILURE: [f64; 2] = [0.2, 0.7];

/// The rounding of a time, as it shows in the last terms of a series.
const TIME_NOISE: f64 = 4.0 * f64::EPSILON;

/// What all parts of one solution share.
pub(super) struct Setting {
    pub rule: Rule,
    pub durations: Arc<[Duration]>,
    /// The shortest time in which anything happens.
    pub time_scale: f64,
    /// Whether a density is unbounded. However little weight it has, it then towers over the rest just
    /// after a corner.
    pub has_spike: bool,
    /// No panel is shorter than this share of its time.
    pub shortest_share: f64,
}

impl Setting {
    fn shortest_at(&self, time: f64) -> f64 {
        (self.shortest_share * time).max(SHORTEST)
    }

    /// Whether a panel between these times is too short to be cut, and so may not be resolved.
    pub fn is_shortest(&self, start: f64, end: f64) -> bool {
        end - start <= 3.0 * self.shortest_at(start)
    }

    /// `end`, or an earlier one, such that no part of a law escapes a panel of ages from `start`.
    pub fn end_that_sees_all(&self, start: f64, mut end: f64, budget: &mut Budget) -> Option<f64> {
        while !self.is_shortest(start, end)
            && self.durations.iter().any(|it| it.escapes([start, end], &self.rule))
        {
            budget.spend_on_equations(self.rule.terms)?;
            end = start.midpoint(end);
        }
        Some(end)
    }

    /// About what share of a law's weight, or of the time scale, lies in the first `time`.
    fn early_share(&self, time: f64) -> f64 {
        let of_laws = self.durations.iter().map(|it| it.early_share(time, self.time_scale));
        if time >= self.time_scale { 1.0 } else { of_laws.fold(time / self.time_scale, f64::max) }
    }

    /// The longest panel at `time` that sees every pulse. Pulses widen with each round, and then merge.
    fn longest_at(&self, time: f64) -> f64 {
        let narrow =
            self.durations.iter().flat_map(Duration::humps).filter(|it| it.1 < NARROW * it.0);
        let widths =
            narrow.map(|(centre, width)| (centre, width * (time / centre).max(1.0).sqrt()));
        widths.filter(|it| it.1 < it.0).map(|it| WIDTHS * it.1).fold(f64::INFINITY, f64::min)
    }
}

pub(super) struct Stepper {
    /// The last corner.
    corner: f64,
    length: f64,
    /// That of the first panel after the last corner.
    first_length: f64,
}

impl Stepper {
    pub fn new(setting: &Setting) -> Self {
        Self { corner: 0.0, length: setting.time_scale, first_length: setting.time_scale }
    }

    pub fn pass_corner(&mut self, time: f64, setting: &Setting) {
        (self.corner, self.length) =
            (time, setting.time_scale.min(CUT_AT_CORNER * self.first_length));
    }

    /// The end of the panel to try from `start`, which is `limit` at the latest.
    pub fn next_end(&self, start: f64, limit: f64, setting: &Setting) -> f64 {
        let grown = match start > self.corner {
            true => GROWTH * (start - self.corner),
            false if setting.has_spike => setting.shortest_at(start.max(setting.time_scale)),
            false => f64::INFINITY,
        };
        let length =
            self.length.min(grown).min(setting.longest_at(start)).max(setting.shortest_at(start));
        // No sliver is left before the limit.
        if start + length / CAUTION.sqrt() + setting.shortest_at(start) >= limit {
            limit
        } else {
            start + length
        }
    }

    /// Whether `panel` will do. A function need not be resolved below its `floor`. `None` if it is no number.
    pub fn accepts(
        &mut self,
        panel: &Panel,
        floor: impl Fn(usize) -> f64,
        setting: &Setting,
    ) -> Option<bool> {
        let (Rule { terms, tolerance, .. }, is_first) = (&setting.rule, panel.start == self.corner);
        let (length, age) = (panel.end - panel.start, panel.end - self.corner);
        let mut roughness = 0.0f64;
        for (function, series) in panel.functions.iter().enumerate().filter(|it| !it.1.is_empty()) {
            // An error in what rises steeply is soon dwarfed.
            let [first, last] = sum_at(series, &[-1.0, 1.0]);
            let rise = if is_first { 1.0 } else { (last / first).abs().max(1.0) };
            let scale = Some(panel.sizes[function])
                .filter(|it| it.is_finite())?
                .max(floor(function))
                .max(TINY / tolerance);
            // No shorter panel removes what the rounding of its times does to a steep function.
            let noise = TIME_NOISE * panel.end / length * size(&series[1..]);
            let allowed = tolerance * scale * rise + noise;
            roughness = roughness.max(size(&series[terms - 2..]) / allowed);
        }

        roughness *= setting.early_share(age);
        let fitting = CAUTION * roughness.powf(-1.0 / *terms as f64);
        let is_accepted = roughness <= 1.0 || setting.is_shortest(panel.start, panel.end);
        // Close to a corner a function looks alike at every scale.
        let zoom = if age < setting.time_scale {
            (age / (panel.start - self.corner)).min(GROWTH)
        } else {
            1.0
        };
        self.length = length
            * match (is_accepted, is_first) {
                (true, _) => (zoom * fitting).clamp(SHORTEST_AFTER_SUCCESS, 1.0 + GROWTH),
                (false, true) if age < setting.time_scale => 1.0 / CUT_AT_CORNER,
                (false, _) => fitting.clamp(AFTER_FAILURE[0], AFTER_FAILURE[1]),
            };
        if is_first {
            self.first_length = length;
        }
        Some(is_accepted)
    }
}

/// The work that a solution may still take, in sums of one term of a series at a few points.
pub(super) struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, work: usize) -> Option<()> {
        sojourn_source::progress::checkpoint();
        self.0 = self.0.checked_sub(work)?;
        Some(())
    }

    /// Spends what equations in so many `unknowns` take.
    pub fn spend_on_equations(&mut self, unknowns: usize) -> Option<()> {
        /// With the zeros that are skipped, the cube of the unknowns is this many times too much.
        const CUBE_PER_WORK: usize = 64;
        /// Setting them up, which is most of the work for a few.
        const LEAST_WORK: usize = 5000;
        self.spend(unknowns.pow(3) / CUBE_PER_WORK + unknowns.pow(2) + LEAST_WORK)
    }
}
