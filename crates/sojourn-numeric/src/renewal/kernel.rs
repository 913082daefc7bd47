//! One row of the renewal equations: what a period earns, and where it ends, as functions of its age.

use super::series::{Instant, Panel, TINY};
use super::steps::{Budget, Setting, Stepper};

/// A function that has fallen this far below its own mean, faster than the period ends, is over.
const FADED: f64 = 1e-3;

/// Where each function of a kernel is. The first is the probability that the period still goes on.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub rewards: usize,
    pub targets: usize,
}

impl Layout {
    pub const SURVIVAL: usize = 0;

    pub fn len(self) -> usize {
        self.target(self.targets)
    }

    /// The rate at which a reward is earned.
    pub fn reward(self, reward: usize) -> usize {
        1 + reward
    }

    /// The rate at which the period ends in one of its targets.
    pub fn target(self, target: usize) -> usize {
        1 + self.rewards + target
    }
}

/// How a period goes on. It is asked for one stretch of time after another.
pub(super) trait Course: Send {
    /// The first time after this one at which the functions may jump or bend, or infinity.
    fn corner_after(&mut self, time: f64, setting: &Setting) -> Option<f64>;

    /// The end of the panel at this time in any solution that the functions are made from, or infinity.
    fn seam_after(&mut self, _time: f64, _setting: &Setting, _budget: &mut Budget) -> Option<f64> {
        Some(f64::INFINITY)
    }

    /// The size below which such a solution has not resolved `function` on the last panel tried.
    fn floor(&self, _function: usize) -> f64 {
        0.0
    }

    /// Each function at the rule's inner nodes between two times.
    fn try_panel(
        &mut self,
        ends: [f64; 2],
        setting: &Setting,
        budget: &mut Budget,
    ) -> Option<Vec<Vec<f64>>>;

    /// Goes on to the end of the last panel that was tried.
    fn accept_panel(&mut self) {}

    /// Passes the corner at `time`, and gives what falls on it of each function but the first.
    fn pass_corner(&mut self, time: f64, setting: &Setting) -> Vec<f64>;
}

pub(super) struct Kernel {
    /// The regeneration points in which the period may end.
    pub targets: Vec<usize>,
    pub layout: Layout,
    pub panels: Vec<Panel>,
    /// What falls on fixed times, for each function.
    pub atoms: Vec<(f64, Vec<f64>)>,
    /// The integral of each function up to the start of each panel, and up to the end of the last.
    masses: Vec<Vec<f64>>,
    course: Box<dyn Course>,
    stepper: Stepper,
}

impl Kernel {
    pub fn new(
        course: Box<dyn Course>,
        targets: Vec<usize>,
        layout: Layout,
        setting: &Setting,
    ) -> Self {
        let (masses, stepper) = (vec![vec![0.0; layout.len()]], Stepper::new(setting));
        Self { targets, layout, panels: Vec::new(), atoms: Vec::new(), masses, course, stepper }
    }

    /// Whether the period has so far ended in this `target` at other times than fixed ones.
    pub fn has_density(&self, target: usize) -> bool {
        self.masses[self.panels.len()][self.layout.target(target)] != 0.0
    }

    /// The integral of a `function` up to `instant`.
    pub fn integral(&self, instant: Instant, function: usize) -> f64 {
        let whole = self.panels.partition_point(|it| it.end <= instant.time + instant.nudge);
        let begun = self.panels.get(whole).map_or(0.0, |it| it.integral(function, instant.time));
        self.masses[whole][function] + begun
    }

    /// The same with its atoms.
    pub fn total(&self, instant: Instant, function: usize) -> f64 {
        let atoms = self.atoms.iter().take_while(|it| it.0 <= instant.time + instant.nudge);
        self.integral(instant, function) + atoms.map(|it| it.1[function]).sum::<f64>()
    }

    /// Finds the functions beyond `time`, or until the period is surely over.
    pub fn extend(&mut self, time: f64, setting: &Setting, budget: &mut Budget) -> Option<()> {
        let goes_on = |last: &Panel| last.end <= time && last.sizes[Layout::SURVIVAL] >= TINY;
        while self.panels.last().is_none_or(goes_on) {
            let start = self.panels.last().map_or(0.0, |last| last.end);
            let corner = self.course.corner_after(start, setting)?;
            let seam = self.course.seam_after(start, setting, budget)?;
            let limit =
                if seam >= corner || setting.is_shortest(seam, corner) { corner } else { seam };
            let end = self.stepper.next_end(start, limit, setting);
            let end = setting.end_that_sees_all(start, end, budget)?;
            let values = self.course.try_panel([start, end], setting, budget)?;
            let panel =
                Panel::new(start, end, values.iter().map(|it| setting.rule.series(it)).collect());
            let (survival, masses) =
                (panel.value(Layout::SURVIVAL, end).abs(), &self.masses[self.panels.len()]);
            let floor = |function: usize| {
                self.course.floor(function).max(FADED * survival * masses[function].abs() / end)
            };
            if self.stepper.accepts(&panel, floor, setting)? {
                self.course.accept_panel();
                let grown =
                    masses.iter().enumerate().map(|(at, mass)| mass + panel.integral(at, end));
                self.masses.push(grown.collect());
                self.panels.push(panel);
                if end == corner {
                    self.stepper.pass_corner(end, setting);
                    let atoms = self.course.pass_corner(end, setting);
                    self.atoms.extend(atoms.iter().any(|&it| it != 0.0).then_some((end, atoms)));
                }
            }
        }
        Some(())
    }
}
