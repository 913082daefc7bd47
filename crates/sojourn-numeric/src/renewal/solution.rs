//! The solution of a process's renewal equations at one resolution.

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use sojourn_flint::Ball;

use super::duration::Duration;
use super::kernel::{Course, Kernel};
use super::march::March;
use super::marks::Marks;
use super::process::{Period, Place};
use super::race::Race;
use super::series::{Instant, Panel, Rule};
use super::spanned::{Spanned, inner_process};
use super::steps::{Budget, Setting};
use crate::Tally;

/// Equations for more regeneration points, or for more places in a race, take too long for each panel.
const MOST_POINTS: usize = 48;

/// Those of a time, and of the mark that its panel is counted from.
const TIME_ROUNDINGS: f64 = 2.0;

/// Where a time lies in a solution.
pub(super) struct Located {
    pub instant: Instant,
    /// Those of its panel.
    pub ends: [f64; 2],
    /// The value is only known to be that of some time this close.
    pub doubt: f64,
    /// Whether a rate of moves may have a peak there that the panel does not show.
    pub may_hide_spike: bool,
}

/// How finely a solution is found.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    pub terms: usize,
    pub tolerance: f64,
    /// See [`Setting::shortest_share`].
    pub shortest_share: f64,
    /// See [`Budget`].
    pub most_work: usize,
}

/// A process with one reward.
pub(super) struct Process {
    pub places: Vec<Place>,
    /// Where it starts, with what probability.
    pub starts: Vec<(usize, f64)>,
    pub durations: Arc<[Duration]>,
    pub tally: Tally,
}

impl Process {
    /// Whether any move earns something.
    pub fn counts_moves(&self) -> bool {
        self.places.iter().flat_map(|it| &it.moves).any(|step| step.amounts[0] != 0.0)
    }

    /// Whether what it earns does not jump where a fixed time ends.
    fn is_continuous(&self) -> bool {
        let is_fixed = |clock: usize| self.durations[clock].corners.iter().any(|it| it.mass > 0.0);
        let is_smooth = |place: &Place| {
            let mut jumps = place.moves.iter().filter(|it| it.clock.is_some_and(is_fixed));
            jumps.all(|step| match self.tally {
                Tally::Rate => self.places[step.to].per_time == place.per_time,
                Tally::Total => step.amounts[0] == 0.0,
            })
        };
        self.places.iter().all(is_smooth) && (self.tally == Tally::Total || !self.counts_moves())
    }

    /// The shortest time in which anything happens.
    pub fn time_scale(&self) -> f64 {
        let clocks =
            self.places.iter().flat_map(Place::running).map(|clock| &self.durations[clock]);
        let of_laws = clocks.flat_map(|it| {
            it.humps().map(|hump| hump.1).chain(it.corners.iter().map(|corner| corner.time))
        });
        self.places
            .iter()
            .map(|it| it.exit_rate().abs().recip())
            .chain(of_laws)
            .fold(f64::INFINITY, f64::min)
    }
}

/// The equations for the regeneration points that follow the places `points`, which come first.
fn equations(
    places: &[Place],
    mut points: IndexSet<usize>,
    tally: Tally,
    setting: &Setting,
) -> Option<March> {
    let (mut kernels, mut links) = (Vec::new(), Vec::new());
    while let Some(&start) = points.get_index(kernels.len()) {
        let period = Period::new(places, start);
        let targets = period.targets.iter().map(|&to| points.insert_full(to).0).collect_vec();
        links.extend(period.links(kernels.len(), &targets, &setting.durations));
        (points.len().max(period.places.len()) <= MOST_POINTS).then_some(())?;
        let layout = period.layout;
        let course: Box<dyn Course> = match period.is_race() {
            true => Box::new(Race::new(period)),
            false => {
                let clock = period.spanning_clock(&setting.durations)?;
                let inner =
                    equations(&inner_process(&period, clock), [0].into(), Tally::Rate, setting)?;
                Box::new(Spanned::new(clock, inner, layout))
            }
        };
        kernels.push(Kernel::new(course, targets, layout, setting));
    }
    let marks = Marks::new(kernels.len(), links);
    let level = |&start: &usize| {
        let Place { per_time, moves } = &places[start];
        let is_constant = tally == Tally::Rate || per_time.iter().all(|&it| it == 0.0);
        (moves.is_empty() && is_constant).then(|| per_time.clone())
    };
    Some(March::new(kernels, points.iter().map(level).collect(), marks, tally, setting))
}

/// It goes on in time as far as it is asked, in steps that do not depend on that.
pub(super) struct Solution {
    march: March,
    /// The regeneration points at time 0, with their probabilities.
    starts: Vec<(usize, f64)>,
    setting: Setting,
    budget: Budget,
    is_given_up: bool,
    is_continuous: bool,
}

impl Solution {
    /// It resolves what happens within `time_scale` of each mark. `None` if some period is of no kind
    /// that is known here.
    pub fn new(
        process: &Process,
        time_scale: f64,
        Resolution { terms, tolerance, shortest_share, most_work }: Resolution,
    ) -> Option<Self> {
        time_scale.is_normal().then_some(())?;
        let setting = Setting {
            rule: Rule::new(terms, tolerance),
            durations: Arc::clone(&process.durations),
            time_scale,
            has_spike: process.durations.iter().any(Duration::has_spike),
            shortest_share,
        };
        let mut points = IndexSet::new();
        let starts = process
            .starts
            .iter()
            .map(|&(place, weight)| (points.insert_full(place).0, weight))
            .collect();
        let march = equations(&process.places, points, process.tally, &setting)?;
        Some(Self {
            march,
            starts,
            setting,
            budget: Budget(most_work),
            is_given_up: false,
            is_continuous: process.is_continuous(),
        })
    }

    /// Goes on beyond `time`, unless that takes too long.
    pub fn reach(&mut self, time: f64) -> Option<()> {
        // A cancellation leaves it given up.
        if !std::mem::replace(&mut self.is_given_up, true) {
            self.is_given_up = self.march.extend(time, &self.setting, &mut self.budget).is_none();
        }
        Instant::after(time).among(self.march.panels()).map(drop)
    }

    /// `time` on the side of a jump that it is on, and the ends of its panel.
    pub fn locate(&mut self, time: &Ball) -> Option<Located> {
        let rough = time.to_f64();
        self.reach(rough)?;
        let side = self.march.marks.near(time);
        let instant = match side {
            Some((mark, Ordering::Less)) => Instant::before(mark),
            // The side before is resolved even where an unbounded density starts.
            Some((mark, Ordering::Equal)) if self.is_continuous && mark > 0.0 => {
                Instant::before(mark)
            }
            Some((mark, _)) => Instant::after(mark),
            None => Instant::after(rough),
        };
        self.reach(instant.time)?;
        let &Panel { start, end, .. } = instant.among(self.march.panels())?;
        let doubt = match side {
            Some((_, Ordering::Equal)) if !self.setting.has_spike => 0.0,
            _ if self.setting.is_shortest(start, end) => end - start,
            _ => (rough - instant.time).abs() + TIME_ROUNDINGS * f64::EPSILON * rough,
        };
        let may_hide_spike =
            self.setting.has_spike && (start == 0.0 || self.setting.is_shortest(start, end));
        Some(Located { instant, ends: [start, end], doubt, may_hide_spike })
    }

    /// The share of a function's size below which a peak does not make a panel shorter.
    pub fn least_peak(&self) -> f64 {
        self.setting.rule.tolerance * self.setting.rule.terms as f64
    }

    pub fn time_scale(&self) -> f64 {
        self.setting.time_scale
    }

    /// The time from the last mark to a `time` that has been reached.
    pub fn age_at(&self, time: f64) -> f64 {
        time - self.march.marks.before(time)
    }

    /// How many panels up to `time` end after the time scale. The earlier ones pass on little of their error.
    pub fn long_panels(&self, time: f64) -> usize {
        let ended_by = |time: f64| self.march.panels().partition_point(|it| it.end <= time);
        ended_by(time).saturating_sub(ended_by(self.setting.time_scale))
    }

    /// The expected earnings at or up to an `instant` that has been reached.
    pub fn value(&self, instant: Instant) -> f64 {
        let of = |point: usize| instant.value(self.march.panels(), point);
        self.starts.iter().map(|&(point, weight)| weight * of(point)).sum()
    }
}
