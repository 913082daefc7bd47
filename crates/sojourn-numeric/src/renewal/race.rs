//! A period whose clocks all start with it.
//!
//! The probability of being in a place is the survival function of each clock that runs there, times
//! a factor y. The factors follow linear differential equations, which are solved by collocation.

use std::collections::HashMap;

use itertools::{Itertools, izip};

use super::dense::{Factors, dot};
use super::kernel::Course;
use super::process::{Move, Period};
use super::series::sum_at;
use super::steps::{Budget, Setting};

/// In a panel that is longer than so many mean sojourn times, the flows in and out cancel, and the
/// factor at its end is read from its series.
const STIFF: f64 = 8.0;

pub(super) struct Race {
    period: Period,
    /// The clocks of each place.
    running: Vec<Vec<usize>>,
    /// The factor y of each place now, and at the end of the panel that was tried.
    factors: Vec<f64>,
    tried: Vec<f64>,
}

/// Each clock at one age.
struct Ages {
    survivals: Vec<f64>,
    /// The density, or at a corner the mass.
    endings: Vec<f64>,
}

impl Race {
    pub fn new(period: Period) -> Self {
        let running = period.places.iter().map(|it| it.running()).collect_vec();
        let factors = (0..running.len()).map(|place| f64::from(place == 0)).collect();
        Self { period, running, factors, tried: Vec::new() }
    }

    fn moves(&self) -> impl Iterator<Item = (usize, &Move)> {
        self.period
            .places
            .iter()
            .enumerate()
            .flat_map(|(from, it)| it.moves.iter().map(move |step| (from, step)))
    }

    fn ages(&self, time: f64, setting: &Setting, ending: impl Fn(usize) -> f64) -> Ages {
        let clocks = setting.durations.iter().enumerate();
        let both = clocks.map(|(clock, it)| match self.running[0].contains(&clock) {
            true => (it.survival(time), ending(clock)),
            false => (1.0, 0.0),
        });
        let (survivals, endings) = both.unzip();
        Ages { survivals, endings }
    }

    /// The flow along `step` for a factor of 1 in `from`, without the survival of the clocks `apart`.
    fn flow(&self, from: usize, step: &Move, apart: &[usize], ages: &Ages) -> f64 {
        let others =
            self.running[from].iter().filter(|&&it| Some(it) != step.clock && !apart.contains(&it));
        step.weight
            * step.clock.map_or(1.0, |it| ages.endings[it])
            * others.map(|&it| ages.survivals[it]).product::<f64>()
    }

    /// The derivative of each factor at one age, as multiples of the factors.
    fn slopes(&self, ages: &Ages, setting: &Setting) -> Vec<Vec<f64>> {
        let mut slopes = vec![vec![0.0; self.factors.len()]; self.factors.len()];
        for (from, step) in self.moves() {
            let is_inner = !step.carried.is_empty();
            if is_inner && step.to == from {
                continue;
            } else if is_inner {
                slopes[step.to][from] += self.flow(from, step, &step.carried, ages);
            }
            // What any other clock takes out is in its survival function.
            slopes[from][from] -= match step.clock {
                None => step.weight,
                Some(clock) if setting.durations[clock].is_repaired_minimally => {
                    step.weight * ages.endings[clock]
                }
                Some(_) => 0.0,
            };
        }
        slopes
    }

    /// The factor of each place at the nodes of a panel with this `half` length.
    fn collocate(&self, slopes: &[Vec<Vec<f64>>], half: f64, setting: &Setting) -> Vec<f64> {
        let (terms, places) = (setting.rule.terms, self.factors.len());
        let row = |(to, node): (usize, usize)| {
            let columns = (0..places).cartesian_product(0..terms);
            let entry = |(from, other): (usize, usize)| {
                f64::from((from, other) == (to, node))
                    - half * setting.rule.running_integral[node][other] * slopes[other][to][from]
            };
            columns.map(entry).collect()
        };
        let side = self.factors.iter().flat_map(|&it| std::iter::repeat_n(it, terms)).collect_vec();
        Factors::new((0..places).cartesian_product(0..terms).map(row).collect()).solve(&side)
    }
}

fn add_multiple(totals: &mut [f64], multiple: f64, amounts: &[f64]) {
    izip!(totals, amounts).for_each(|(total, amount)| *total += multiple * amount);
}

impl Course for Race {
    fn corner_after(&mut self, time: f64, setting: &Setting) -> Option<f64> {
        let corners =
            self.running[0].iter().map(|&clock| setting.durations[clock].corner_after(time));
        Some(corners.fold(f64::INFINITY, f64::min))
    }

    fn try_panel(
        &mut self,
        [start, end]: [f64; 2],
        setting: &Setting,
        budget: &mut Budget,
    ) -> Option<Vec<Vec<f64>>> {
        let (rule, half) = (&setting.rule, (end - start) / 2.0);
        budget.spend_on_equations(self.factors.len() * rule.terms)?;
        let densities: HashMap<usize, Vec<f64>> = self.running[0]
            .iter()
            .map(|&clock| (clock, setting.durations[clock].densities([start, end], rule)))
            .collect();
        let ages = rule
            .times([start, end])
            .enumerate()
            .map(|(node, time)| self.ages(time, setting, |clock| densities[&clock][node]))
            .collect_vec();
        let slopes = ages.iter().map(|ages| self.slopes(ages, setting)).collect_vec();
        let solved = self.collocate(&slopes, half, setting);
        let by_place = solved.chunks(rule.terms).collect_vec();
        let by_node = (0..rule.terms)
            .map(|node| by_place.iter().map(|it| it[node]).collect_vec())
            .collect_vec();
        let at_end = |place: usize| match -2.0 * half * slopes[0][place][place] > STIFF {
            true => sum_at(&rule.series(by_place[place]), &[1.0])[0],
            false => {
                let changes = izip!(&rule.inner_nodes, &slopes, &by_node)
                    .map(|(node, slopes, all)| node.1 * dot(&slopes[place], all));
                self.factors[place] + half * changes.sum::<f64>()
            }
        };
        self.tried = (0..self.factors.len()).map(at_end).collect();
        let mut functions = vec![Vec::new(); self.period.layout.len()];
        for (ages, factors) in izip!(&ages, &by_node) {
            let mut values = vec![0.0; functions.len()];
            for (place, running, factor) in izip!(&self.period.places, &self.running, factors) {
                let survival: f64 = running.iter().map(|&clock| ages.survivals[clock]).product();
                add_multiple(&mut values, factor * survival, &self.period.holds(place));
            }
            for (from, step) in self.moves() {
                add_multiple(
                    &mut values,
                    factors[from] * self.flow(from, step, &[], ages),
                    &self.period.yields(step),
                );
            }
            izip!(&mut functions, values).for_each(|(function, value)| function.push(value));
        }
        Some(functions)
    }

    fn accept_panel(&mut self) {
        std::mem::swap(&mut self.factors, &mut self.tried);
    }

    fn pass_corner(&mut self, time: f64, setting: &Setting) -> Vec<f64> {
        let ages = self.ages(time, setting, |clock| setting.durations[clock].mass_at(time));
        let (mut atoms, mut factors) = (vec![0.0; self.period.layout.len()], self.factors.clone());
        for (from, step) in self.moves().filter(|it| it.1.clock.is_some()) {
            add_multiple(
                &mut atoms,
                self.factors[from] * self.flow(from, step, &[], &ages),
                &self.period.yields(step),
            );
            if !step.carried.is_empty() {
                factors[step.to] +=
                    self.factors[from] * self.flow(from, step, &step.carried, &ages);
            }
        }
        self.factors = factors;
        atoms
    }
}
