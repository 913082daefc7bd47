//! An integral on a grid that is refined until the integral settles.
//!
//! Each panel has a Gauss–Legendre rule. The Legendre coefficients of a smooth function fall fast,
//! so the last two on a panel say how far its interpolant may be off (Gonnet, "A review of error
//! estimation in adaptive quadrature", 2012), and a panel where that matters is cut in two. The
//! first grid has an edge wherever a law or a formula may hide something between the nodes.
//!
//! The error is an estimate. It adds up what cutting every panel once more changes, what is still
//! rough, and what the integral does when the integrand is moved by the errors of its values.

use num_complex::Complex64;
use sojourn_algebra::{Expr, Function};
use sojourn_source::{Cause, Result};

use super::distribution::Distribution;
use super::fourier::Sampler;
use super::grid::{Grid, Panel};
use super::integrand::{Integrand, Nudge, Pass};
use super::scaled::Scaled;
use super::spectrum::Spectrum;

/// About 100,000 nodes, at which a pass takes a noticeable time.
const MOST_PANELS: usize = 6000;
/// Halvings enough to close in on a jump to the resolution of `f64`.
const MOST_ROUNDS: usize = 80;
/// The share of a panel's roughness that is an error in its interpolant.
const INTERPOLATED: f64 = 0.03;
/// The share that is an error in its integral, for which the rule has twice the degree.
const INTEGRATED: f64 = 1e-4;
/// A panel that stays rough may be off by this many times its fault.
const STILL_ROUGH: f64 = 1e3;
/// A panel with such a fault may be wrong by any factor.
const UNRESOLVED: f64 = 1e-5;
/// The relative error aimed at: a little above the rounding of the integrand's values,
const GOAL: f64 = 2e-14;
/// which is higher if they hold inverse transforms.
const GOAL_WITH_INVERSES: f64 = 2e-12;
/// The terms of inverse transforms are no longer multiplied once that changes so little.
const SHARP_ENOUGH: f64 = 1e-11;
/// How often the terms of an inverse transform are multiplied.
const MOST_SHARPENINGS: usize = 4;
/// An integrand that still matters at this time is taken not to converge.
const LATEST: f64 = 1e250;

/// The multiple of its difference from the last version that counts as a result's error,
const LAST_CHANGE: f64 = 2.0;
/// and of that from the version before.
const EARLIER_CHANGE: f64 = 0.25;
/// A first attempt that is within this many times the goal is kept.
const NEAR_GOAL: f64 = 10.0;
/// Otherwise the grid is refined to a tolerance this many times finer.
const SECOND_ATTEMPT: f64 = 100.0;

/// The first panel takes this share of the shortest time scale, within which nothing has happened.
const FIRST_PANEL: f64 = 0.25;
/// With inverse transforms each octave costs a Fourier series, so the first panel takes this share
/// of the shortest law, and the far left is left to refinement.
const FIRST_SAMPLED_PANEL: f64 = 1e-4;
/// The last panel may hold this share of the tolerance, which leaves room for a slow tail beyond.
const LAST_PANEL: f64 = 0.01;
/// A new panel at the end reaches this many times as far, over which a power of time is smooth.
const LENGTHENING: f64 = 3.0;
/// With so many new panels in a round, [`MOST_ROUNDS`] reach the [`LATEST`] time.
const MOST_NEW_PANELS: usize = 9;
/// An edge beyond this would overflow once the grid is made longer.
const LAST_EDGE: f64 = 1e280;
/// A tail that has not underflowed so many doublings after the last landmark sets no horizon.
const MOST_DOUBLINGS: usize = 64;

/// An integrand as it was found, from which its integral against any exp(−iωt) follows.
#[derive(Default)]
pub(super) struct Outcome {
    best: Spectrum,
    /// Cruder versions, each with the multiple of its difference that counts as error.
    cruder: Vec<(Spectrum, f64)>,
    /// The error that none of those shows.
    pub error: f64,
    /// The integral of the integrand's size.
    pub mass: f64,
}

impl Outcome {
    /// The integral at this angular frequency, and its error.
    pub fn at(&self, frequency: f64) -> (Complex64, f64) {
        let (value, rounding) = self.best.at(frequency);
        let differences = self
            .cruder
            .iter()
            .map(|(cruder, weight)| weight * (cruder.at(frequency).0 - value).norm());
        (value, self.error + rounding + differences.sum::<f64>())
    }
}

pub(super) struct Work<'a> {
    pub integrand: Integrand<'a>,
    /// Further times at which the first grid needs an edge.
    pub marks: Vec<f64>,
    pub upper: f64,
    /// The angular frequencies at which the integral must settle; only 0 for a plain integral.
    pub frequencies: Vec<f64>,
}

/// How much each panel may spoil the result, relative to the result.
fn faults(pass: &Pass, oscillates: bool) -> Vec<f64> {
    let (outer, mass) = (pass.outer(), pass.mass());
    // A Gauss rule integrates far better than it interpolates, except up to a singularity at 0.
    // Inner integrals and those with a frequency interpolate.
    let share = |at: usize| if at == 0 || oscillates { INTERPOLATED } else { INTEGRATED };
    let own = |(at, panel): (usize, &Panel)| panel.roughness.share_of(mass) * share(at);
    let mut faults: Vec<f64> = outer.iter().enumerate().map(own).collect();
    for inner in pass.inner() {
        let running_total = |total: &mut Scaled, panel: &Panel| {
            *total = *total + panel.mass;
            Some(*total)
        };
        let so_far: Vec<Scaled> = inner.iter().scan(Scaled::ZERO, running_total).collect();
        // An error in an inner integral stays in it, and so spoils every later outer panel.
        let mut influence = Scaled::ZERO;
        for at in (0..inner.len()).rev().filter(|&at| !so_far[at].is_zero()) {
            influence = influence + outer[at].mass * so_far[at].powi(-1);
            let fault = (inner[at].roughness * influence).share_of(mass) * INTERPOLATED;
            faults[at] = faults[at].max(fault);
        }
    }
    faults
}

fn last_landmark(law: Distribution) -> f64 {
    law.landmarks().into_iter().fold(f64::MIN_POSITIVE, f64::max)
}

/// A time beyond which `law` has no weight that `f64` can hold.
fn underflow_of(law: Distribution) -> Option<f64> {
    let times = std::iter::successors(Some(last_landmark(law)), |time| Some(2.0 * time));
    times.take(MOST_DOUBLINGS).find(|&time| law.probability(time, sojourn_law::Tail::Above) == 0.0)
}

impl Work<'_> {
    /// The laws whose density or survival function is a factor of the outermost integrand.
    fn weighting_laws(&self) -> Vec<Distribution> {
        let operands = self.integrand.steps.last().map(|step| step.operands()).unwrap_or_default();
        let [bound, _, outer @ ..] = &operands[..] else { return Vec::new() };
        let factors = bound.unbind().1.factors().into_iter();
        let surviving = factors.filter_map(|(base, exponent)| match base.node().as_call()? {
            (Function::Survival, &[law, time]) if exponent > 0 && time == Expr::time() => Some(law),
            _ => None,
        });
        surviving.chain(outer.iter().copied()).map(|law| self.integrand.laws[&law]).collect()
    }

    /// `end`, or an earlier time from which a law has made the integrand underflow. Far beyond
    /// that, where a slower law may reach, the exponentials of inner integrals overflow.
    pub fn horizon(&self, end: f64) -> f64 {
        let underflows = self.weighting_laws().into_iter().filter_map(underflow_of);
        underflows.map(|time| 2.0 * time).fold(end, f64::min)
    }

    /// The time scale of each constant, which may be a rate that no law shows.
    fn scales_of_rates(&self) -> impl Iterator<Item = f64> {
        let has_rates = self.integrand.steps.iter().any(|it| it.function() == Some(Function::Exp));
        let scales = self.integrand.constants.values().map(|constant| 1.0 / constant.norm());
        scales.filter(move |time| has_rates && time.is_normal())
    }

    /// A grid with an edge at each landmark of a law and at each of the marks.
    fn first_grid(&self) -> Grid {
        let laws = || self.integrand.laws.values().copied();
        let mut marks: Vec<f64> = laws().flat_map(|law| law.landmarks()).collect();
        marks.extend(&self.marks);
        let scales = self.scales_of_rates().chain(marks.iter().copied().filter(|&it| it > 0.0));
        let shortest = scales.fold(self.upper.min(1.0), f64::min);
        let end = match self.upper.is_finite() {
            true => self.upper,
            false => self.horizon(2.0 * marks.iter().copied().fold(shortest, f64::max)),
        };
        marks.push(shortest * FIRST_PANEL);
        if !self.integrand.samplers.is_empty() {
            let floor = FIRST_SAMPLED_PANEL * laws().map(last_landmark).fold(end, f64::min);
            marks.iter_mut().for_each(|mark| *mark = mark.max(floor));
            marks.extend(laws().flat_map(|law| law.corners()));
            marks.extend(&self.marks);
        }
        Grid::through(marks, end.min(LAST_EDGE))
    }

    /// Refines `grid` until no panel has a fault above `tolerance`, or it can be refined no more.
    fn refine(&mut self, grid: &mut Grid, tolerance: f64) -> Result<Pass> {
        let mut round = 0;
        loop {
            let pass = self.integrand.pass(grid, Nudge::None)?;
            let (faults, end) = (faults(&pass, self.oscillates()), grid.0[grid.panels()]);
            let last_share = pass.outer()[grid.panels() - 1].mass.share_of(pass.mass());
            let unfinished = self.upper.is_infinite() && last_share > LAST_PANEL * tolerance;
            let mut finer = grid.split(|panel| faults[panel] > tolerance);
            if unfinished && (end > LATEST || round >= MOST_ROUNDS) {
                return Err(Cause::Undefined.error("an integral does not converge"));
            } else if unfinished {
                // The mass of a panel that is far from resolved says nothing about the tail.
                let count = (round + 1).min(MOST_NEW_PANELS) as i32;
                let further = (1..=count).map(|k| end * LENGTHENING.powi(k));
                finer.0.extend(further.filter(|_| faults[grid.panels() - 1] < UNRESOLVED));
            } else if finer.panels() == grid.panels()
                || finer.panels() > MOST_PANELS
                || round >= MOST_ROUNDS
            {
                return Ok(pass);
            }
            *grid = match finer.panels() > MOST_PANELS {
                true => Grid([&grid.0[..], &[LENGTHENING * end]].concat()),
                false => finer,
            };
            round += 1;
        }
    }

    fn oscillates(&self) -> bool {
        self.frequencies.len() > 1
    }

    /// The largest difference between two versions of the integral.
    fn distance(&self, one: &Spectrum, other: &Spectrum) -> f64 {
        let at = |&frequency: &f64| (one.at(frequency).0 - other.at(frequency).0).norm();
        self.frequencies.iter().map(at).fold(0.0, f64::max)
    }

    /// The integral with the inverse transforms as they are.
    fn converge(&mut self, grid: &mut Grid) -> Result<Outcome> {
        let goal = if self.integrand.samplers.is_empty() { GOAL } else { GOAL_WITH_INVERSES };
        let first = self.attempt(grid, goal, goal)?;
        let error = first.error + LAST_CHANGE * self.distance(&first.best, &first.cruder[0].0);
        let suffices =
            error <= NEAR_GOAL * goal * first.mass || !self.integrand.samplers.is_empty();
        if suffices { Ok(first) } else { self.attempt(grid, goal, goal / SECOND_ATTEMPT) }
    }

    /// The integrand on `grid`, refined to `tolerance` and then halved once more for comparison.
    fn attempt(&mut self, grid: &mut Grid, goal: f64, tolerance: f64) -> Result<Outcome> {
        let coarse = self.refine(grid, tolerance)?;
        let halved = grid.split(|_| true);
        let fine = self.integrand.pass(&halved, Nudge::None)?;
        let mass = fine.mass().complex().re;
        // Agreement may be luck, so a panel that is still rough counts as well.
        let rough: f64 =
            faults(&fine, self.oscillates()).into_iter().filter(|&fault| fault > goal).sum();
        let cruder = vec![(grid.spectrum(&coarse.values), LAST_CHANGE)];
        Ok(Outcome {
            best: halved.spectrum(&fine.values),
            cruder,
            error: STILL_ROUGH * rough * mass,
            mass,
        })
    }

    /// How much the integral may change if the integrand's values are nudged so.
    fn effect(&mut self, grid: &Grid, nudge: Nudge) -> Result<f64> {
        let plain = self.integrand.pass(grid, Nudge::None)?.values;
        let nudged = self.integrand.pass(grid, nudge)?.values;
        let difference = |(a, b): (Scaled, Scaled)| a + b * Scaled::from(-1.0);
        let differences: Vec<Scaled> = nudged.into_iter().zip(plain).map(difference).collect();
        Ok(grid.measure(&differences).iter().map(|panel| panel.mass).sum::<Scaled>().complex().re)
    }

    /// Gives the inverse transforms more terms until `outcome` no longer depends on them.
    fn sharpen(&mut self, grid: &mut Grid, mut outcome: Outcome) -> Result<Outcome> {
        self.integrand.samplers.values_mut().try_for_each(Sampler::survey)?;
        let noise = self.effect(grid, Nudge::Noise)?;
        let (mut ripple, mut earlier) = (self.effect(grid, Nudge::Ripple)?, Vec::new());
        for _ in 0..MOST_SHARPENINGS {
            let samplers = self.integrand.samplers.values_mut();
            if samplers.map(Sampler::sharpen).filter(|&more| more).count() == 0 {
                earlier.clear();
                break;
            }
            let before = std::mem::replace(&mut outcome, self.converge(grid)?).best;
            let change = self.distance(&outcome.best, &before);
            earlier.push(before);
            if ripple > 0.0 {
                ripple = self.effect(grid, Nudge::Ripple)?;
            }
            if change + ripple <= noise + outcome.at(0.0).1 + SHARP_ENOUGH * outcome.mass {
                earlier.drain(..earlier.len() - 1);
                break;
            }
        }
        // Where the series have not settled, the last change alone may be small by luck.
        outcome.cruder.extend(earlier.into_iter().rev().zip([LAST_CHANGE, EARLIER_CHANGE]));
        outcome.error += noise + ripple;
        Ok(outcome)
    }

    pub fn integrate(&mut self) -> Result<Outcome> {
        let mut grid = self.first_grid();
        let mut outcome = self.converge(&mut grid)?;
        if !self.integrand.samplers.is_empty() {
            outcome = self.sharpen(&mut grid, outcome)?;
        }
        outcome.error += self.effect(&grid, Nudge::Rounding)? / Nudge::MAGNIFICATION;
        Ok(outcome)
    }
}
