//! A period in which one clock spans others.
//!
//! Without that clock the period is a process of its own. Its renewal equations give two rates for
//! each function of the kernel: one counts while the clock runs, and the other when it ends.

use itertools::{Itertools, izip};

use super::kernel::{Course, Layout};
use super::march::March;
use super::process::{Move, Period, Place};
use super::series::Instant;
use super::steps::{Budget, Setting};

pub(super) struct Spanned {
    clock: usize,
    /// That of the [`inner_process`], which starts in its first regeneration point.
    inner: March,
    layout: Layout,
    /// See [`Course::floor`].
    floors: Vec<f64>,
}

impl Spanned {
    pub fn new(clock: usize, inner: March, layout: Layout) -> Self {
        Self { clock, inner, layout, floors: Vec::new() }
    }
}

/// `period` without the spanning `clock`, and with a last place for having ended. Its rewards are the
/// functions of the kernel while the clock runs, and then the same for when it ends.
pub(super) fn inner_process(period: &Period, clock: usize) -> Vec<Place> {
    let nothing = vec![0.0; period.layout.len()];
    let without = |place: &Place| {
        let (own, others): (Vec<&Move>, Vec<&Move>) =
            place.moves.iter().partition(|it| it.clock == Some(clock));
        let mut at_end = nothing.clone();
        for step in own {
            izip!(&mut at_end, period.yields(step))
                .for_each(|(total, it)| *total += step.weight * it);
        }
        let moves = others.into_iter().map(|step| Move {
            to: if step.carried.is_empty() { period.places.len() } else { step.to },
            amounts: [period.yields(step), nothing.clone()].concat(),
            carried: step.carried.iter().copied().filter(|&it| it != clock).collect(),
            ..step.clone()
        });
        Place { per_time: [period.holds(place), at_end].concat(), moves: moves.collect() }
    };
    let ended = Place { per_time: nothing.repeat(2), moves: Vec::new() };
    period.places.iter().map(without).chain([ended]).collect()
}

impl Course for Spanned {
    fn corner_after(&mut self, time: f64, setting: &Setting) -> Option<f64> {
        let mark = self.inner.marks.after(time + Instant::after(time).nudge)?;
        Some(setting.durations[self.clock].corner_after(time).min(mark))
    }

    fn seam_after(&mut self, time: f64, setting: &Setting, budget: &mut Budget) -> Option<f64> {
        self.inner.extend(time, setting, budget)?;
        Some(Instant::after(time).among(self.inner.panels())?.end)
    }

    fn floor(&self, function: usize) -> f64 {
        self.floors[function]
    }

    fn try_panel(
        &mut self,
        [start, end]: [f64; 2],
        setting: &Setting,
        budget: &mut Budget,
    ) -> Option<Vec<Vec<f64>>> {
        self.inner.extend(end, setting, budget)?;
        budget.spend_on_equations(setting.rule.terms)?;
        let duration = &setting.durations[self.clock];
        let inner =
            |function: usize, time: f64| Instant::after(time).value(self.inner.panels(), function);
        let laws = izip!(
            setting.rule.times([start, end]),
            duration.densities([start, end], &setting.rule)
        )
        .map(|(time, density)| (time, duration.survival(time), density))
        .collect_vec();
        let of = |function: usize| {
            let values = laws.iter().map(|&(time, survival, density)| {
                survival * inner(function, time)
                    + density * inner(self.layout.len() + function, time)
            });
            values.collect()
        };
        let sizes = &Instant::after(start).among(self.inner.panels())?.sizes;
        let floor = |(running, ending): (&f64, &f64)| {
            laws.iter().map(|it| it.1 * running + it.2 * ending).fold(0.0, f64::max)
        };
        self.floors =
            izip!(sizes, &sizes[self.layout.len()..]).take(self.layout.len()).map(floor).collect();
        Some((0..self.layout.len()).map(of).collect())
    }

    fn pass_corner(&mut self, time: f64, setting: &Setting) -> Vec<f64> {
        let duration = &setting.durations[self.clock];
        let of = |function: usize| {
            let level =
                Instant::before(time).value(self.inner.panels(), self.layout.len() + function);
            duration.mass_at(time) * level
                + duration.survival(time) * self.inner.atom(time, function)
        };
        (0..self.layout.len()).map(of).collect()
    }
}
