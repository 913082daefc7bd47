//! The renewal equations, solved for one panel of time after another.
//!
//! With uᵢ the rate of earning at a time after the point i, and eᵢ and kᵢⱼ from its [`Kernel`],
//!
//! ```text
//! uᵢ = eᵢ + Σⱼ kᵢⱼ ∗ uⱼ
//! ```
//!
//! where each of them may have atoms besides its density. The series on a new panel are to meet that
//! ([`equation`]) at nodes which include both its ends. So a panel may be far longer than a period lasts.
//!
//! For all that is earned up to a time, uᵢ and eᵢ are such totals. They are bounded where a rate is not.

use itertools::{Itertools, izip};

use super::equation::{self, DWARFED, Equation};
use super::kernel::{Kernel, Layout};
use super::marks::Marks;
use super::series::{Instant, Lanes, Panel, sum_at, unscaled};
use super::steps::{Budget, Setting, Stepper};
use crate::Tally;

/// The past is followed until what is left of it, on all cycles so far, is this share of the value.
const NEGLIGIBLE: f64 = 1e-16;
/// A function that has fallen by this factor more than the largest has need not be resolved.
const FADED: f64 = 1e-10;
/// The rounding of a series, as a share of its size.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A panel repeats no more panels of the past, so its nodes still see what those resolved.
const MOST_ECHOED_PANELS: usize = 4;

pub(super) struct March {
    /// One for each regeneration point. Their targets are positions in this list.
    kernels: Vec<Kernel>,
    /// For each point whose solution is constant, as that of a final state is, its value for each reward.
    levels: Vec<Option<Vec<f64>>>,
    rewards: usize,
    tally: Tally,
    /// A function for each point and each reward.
    panels: Vec<Panel>,
    /// What falls on fixed times, for each function.
    atoms: Vec<(f64, Vec<f64>)>,
    /// The largest size of each function so far, and that at the end of the last panel.
    peaks: Vec<f64>,
    latest: Vec<f64>,
    pub marks: Marks,
    stepper: Stepper,
}

fn product(these: &Lanes, those: &Lanes) -> Lanes {
    std::array::from_fn(|lane| these[lane] * those[lane])
}

impl March {
    pub fn new(
        kernels: Vec<Kernel>,
        levels: Vec<Option<Vec<f64>>>,
        marks: Marks,
        tally: Tally,
        setting: &Setting,
    ) -> Self {
        let rewards = kernels.first().map_or(0, |it| it.layout.rewards);
        let (peaks, stepper) = (vec![0.0; kernels.len() * rewards], Stepper::new(setting));
        Self {
            kernels,
            levels,
            rewards,
            tally,
            panels: Vec::new(),
            atoms: Vec::new(),
            latest: peaks.clone(),
            peaks,
            marks,
            stepper,
        }
    }

    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    /// What falls on the mark `time` of a `function`.
    pub fn atom(&self, time: f64, function: usize) -> f64 {
        at_time(&self.atoms, Instant::after(time)).map_or(0.0, |it| it[function])
    }

    /// Solves the equations beyond `time`.
    pub fn extend(&mut self, time: f64, setting: &Setting, budget: &mut Budget) -> Option<()> {
        let beyond = |time: f64| time + 2.0 * Instant::after(time).nudge;
        while self.panels.last().is_none_or(|last| last.end <= beyond(time)) {
            let start = self.panels.last().map_or(0.0, |last| last.end);
            let mark = self.marks.after(start)?;
            let end = self.stepper.next_end(start, mark, setting);
            let end = self.end_that_sees_echoes([start, end], setting);
            self.kernels
                .iter_mut()
                .try_for_each(|kernel| kernel.extend(beyond(end), setting, budget))?;
            let panel = self.collocate([start, end], setting, budget)?;
            let [largest, highest] =
                [&panel.sizes, &self.peaks].map(|it| it.iter().copied().fold(0.0, f64::max));
            let rounded = |it: usize| ROUNDING / setting.rule.tolerance * self.own_size(it, end);
            let faded = |it: usize| largest * DWARFED.max(FADED * self.peaks[it] / highest);
            let floors = (0..self.peaks.len()).map(|it| rounded(it).max(faded(it))).collect_vec();
            if self.stepper.accepts(&panel, |it| floors[it], setting)? {
                izip!(&mut self.peaks, &panel.sizes)
                    .for_each(|(peak, &size)| *peak = peak.max(size));
                self.latest = (0..self.peaks.len()).map(|it| panel.value(it, end).abs()).collect();
                self.panels.push(panel);
                if end == mark {
                    self.stepper.pass_corner(mark, setting);
                    if self.tally == Tally::Rate {
                        self.add_atoms(mark);
                    }
                }
            }
        }
        Some(())
    }

    /// `end`, or an earlier one. A fixed time repeats the past, so a pulse that took short panels there
    /// must not fall between the nodes of a long one now.
    fn end_that_sees_echoes(&self, [start, end]: [f64; 2], setting: &Setting) -> f64 {
        let delays = self.kernels.iter().flat_map(|it| &it.atoms).map(|it| it.0);
        let limits = delays.filter_map(|delay| {
            let first = self.panels.partition_point(|it| it.end <= start - delay);
            Some(self.panels.get(first + MOST_ECHOED_PANELS - 1)?.end + delay)
        });
        let has_room = |&it: &f64| !setting.is_shortest(start, it) && !setting.is_shortest(it, end);
        limits.filter(has_room).fold(end, f64::min)
    }

    /// The size of what `function` takes from its own kernel at `time`, in proportion to which it is rounded.
    fn own_size(&self, function: usize, time: f64) -> f64 {
        let (kernel, reward) = (&self.kernels[function / self.rewards], function % self.rewards);
        let Some(panel) = Instant::before(time).among(&kernel.panels) else { return 0.0 };
        let length = panel.end - panel.start;
        let levels = kernel.targets.iter().enumerate().filter_map(|(at, &to)| {
            Some(self.levels[to].as_ref()?[reward] * panel.sizes[kernel.layout.target(at)] * length)
        });
        let earned = panel.sizes[kernel.layout.reward(reward)];
        levels.sum::<f64>() + earned * if self.tally == Tally::Total { length } else { 1.0 }
    }

    fn add_atoms(&mut self, time: f64) {
        let now = Instant::after(time);
        let of = |(kernel, reward): (&Kernel, usize)| {
            let own = at_time(&kernel.atoms, now).map(|it| it[kernel.layout.reward(reward)]);
            let earlier = kernel.atoms.iter().filter_map(|(delay, it)| {
                Some((it, at_time(&self.atoms, now.earlier_by(*delay))?))
            });
            let passed_on = earlier.cartesian_product(kernel.targets.iter().enumerate()).map(
                |((masses, atoms), (at, to))| {
                    masses[kernel.layout.target(at)] * atoms[to * self.rewards + reward]
                },
            );
            own.into_iter().chain(passed_on).sum()
        };
        let atoms: Vec<f64> =
            self.kernels.iter().cartesian_product(0..self.rewards).map(of).collect();
        self.atoms.extend(atoms.iter().any(|&it| it != 0.0).then_some((time, atoms)));
    }

    fn collocate(
        &self,
        [start, end]: [f64; 2],
        setting: &Setting,
        budget: &mut Budget,
    ) -> Option<Panel> {
        let (points, terms) = (self.kernels.len(), setting.rule.terms);
        budget.spend_on_equations(points * terms)?;
        let (new, mut equations) = (Panel::new(start, end, Vec::new()), Vec::new());
        for (point, &node) in (0..points).cartesian_product(&setting.rule.closed_nodes) {
            let instant = if node < 1.0 {
                Instant::after(unscaled(node, start, end))
            } else {
                Instant::before(end)
            };
            let known = self.by_atoms(point, instant);
            let mut equation = Equation::new(point, node, [points, terms], known);
            equation.longer = instant.value(&self.kernels[point].panels, Layout::SURVIVAL);
            budget.spend(
                self.convolve(point, instant.time, &new, setting, &mut equation) + self.atoms.len(),
            )?;
            self.add_delays(point, instant, &new, &mut equation);
            self.add_levels(point, instant, &mut equation);
            equations.push(equation);
        }
        Some(Panel::new(start, end, equation::solve(&equations, self.rewards)?))
    }

    /// For each reward, what `point` earns in its own period, and by the convolutions that have an atom.
    fn by_atoms(&self, point: usize, instant: Instant) -> Vec<f64> {
        let kernel @ Kernel { targets, layout, panels, atoms, .. } = &self.kernels[point];
        let of = |reward: usize| {
            let mut total = match self.tally {
                Tally::Rate => instant.value(panels, layout.reward(reward)),
                Tally::Total => kernel.total(instant, layout.reward(reward)),
            };
            for (at, to) in targets.iter().enumerate() {
                let (own, next) = (layout.target(at), to * self.rewards + reward);
                for (delay, masses) in atoms.iter().filter(|it| it.1[own] != 0.0) {
                    total += masses[own] * instant.earlier_by(*delay).value(&self.panels, next);
                }
                for (delay, amounts) in self.atoms.iter().filter(|it| it.1[next] != 0.0) {
                    total += amounts[next] * instant.earlier_by(*delay).value(panels, own);
                }
            }
            total
        };
        (0..self.rewards).map(of).collect()
    }

    /// Adds to the `equation` of `point` its fixed times that have passed by `instant`.
    fn add_delays(&self, point: usize, instant: Instant, new: &Panel, equation: &mut Equation) {
        let Kernel { targets, layout, atoms, .. } = &self.kernels[point];
        let alone = |value: f64| std::array::from_fn(|lane| if lane == 0 { value } else { 0.0 });
        for ((delay, masses), (at, &to)) in
            atoms.iter().cartesian_product(targets.iter().enumerate())
        {
            let (earlier, mass) = (instant.earlier_by(*delay), masses[layout.target(at)]);
            match earlier.time + earlier.nudge {
                ..0.0 => break,
                time if time < new.start => equation.longer += mass,
                _ => equation.add_recent(to, &alone(mass), &alone(new.scaled_length(*delay))),
            }
        }
    }

    /// Adds to the `equation` of `point` the convolutions of its densities with constant solutions.
    fn add_levels(&self, point: usize, instant: Instant, equation: &mut Equation) {
        let kernel = &self.kernels[point];
        for (at, &to) in kernel.targets.iter().enumerate() {
            let Some(levels) = &self.levels[to] else { continue };
            let mass = kernel.integral(instant, kernel.layout.target(at));
            equation.longer += mass;
            izip!(&mut equation.known, levels).for_each(|(known, level)| *known += mass * level);
        }
    }

    /// The targets of `kernel` whose solutions change in time, each with its position among all.
    fn changing_targets(&self, kernel: &Kernel) -> impl Iterator<Item = (usize, usize)> {
        kernel.targets.iter().copied().enumerate().filter(|it| self.levels[it.1].is_none())
    }

    /// The probability of a period lasting below which a past of these `sizes` does not matter to `point`.
    fn least_survival(&self, point: usize, sizes: &[f64], setting: &Setting) -> f64 {
        let Some(last) = self.panels.last() else { return 0.0 };
        let of = |reward: usize| {
            let sizes = self
                .changing_targets(&self.kernels[point])
                .map(|it| sizes[it.1 * self.rewards + reward]);
            self.latest[point * self.rewards + reward] / sizes.fold(0.0, f64::max)
        };
        let most_cycles = 1.0 + last.end / setting.time_scale;
        NEGLIGIBLE / most_cycles * (0..self.rewards).map(of).fold(1.0, f64::min)
    }

    /// Adds the other convolutions of densities at `time` to the `equation` of `point`, and gives the work.
    /// Each piece of the integral lies in one panel of the kernel and in one of the solution.
    fn convolve(
        &self,
        point: usize,
        time: f64,
        new: &Panel,
        setting: &Setting,
        equation: &mut Equation,
    ) -> usize {
        let kernel = &self.kernels[point];
        if !self.changing_targets(kernel).any(|it| kernel.has_density(it.0)) {
            return 0;
        }
        let least = self.least_survival(point, &self.peaks, setting);
        let lasting = kernel.panels.iter().take_while(|it| it.sizes[Layout::SURVIVAL] > least);
        let (mut own, mut past) =
            (lasting.peekable(), [new].into_iter().chain(self.panels.iter().rev()).peekable());
        let (mut age, mut work) = (0.0, 0);
        while let (Some(&first), Some(&second)) = (own.peek(), past.peek()) {
            let end = first.end.min(time - second.start);
            let sizes =
                &self.panels.last().filter(|_| second.sizes.is_empty()).unwrap_or(second).sizes;
            if end > age
                && first.sizes[Layout::SURVIVAL] > self.least_survival(point, sizes, setting)
            {
                work +=
                    self.add_piece(kernel, [first, second], [age, end, time], setting, equation);
            }
            age = age.max(end);
            if first.end <= end {
                own.next()
            } else {
                past.next()
            };
        }
        work * setting.rule.terms
    }

    /// The same for the ages from `start` to `end`, which lie in one panel of each. Gives the series summed.
    fn add_piece(
        &self,
        kernel: &Kernel,
        [own, past]: [&Panel; 2],
        [start, end, time]: [f64; 3],
        setting: &Setting,
        equation: &mut Equation,
    ) -> usize {
        let mut sums = 1;
        // The ends are scaled first: the nodes of a very short piece are lost in the rounding of a time.
        let own_ends = [start, end].map(|age| own.scaled(age));
        let past_ends = [start, end].map(|age| past.scaled(time - age));
        for (nodes, weights) in &setting.rule.product_rule {
            let [ages, here, there] = [[start, end], own_ends, past_ends]
                .map(|[first, last]| nodes.map(|node| unscaled(node, first, last)));
            let weights = weights.map(|weight| weight * (end - start) / 2.0);
            for (at, to) in self.changing_targets(kernel) {
                let density = &own.functions[kernel.layout.target(at)];
                if density.is_empty() {
                    continue;
                }
                let masses = product(&weights, &sum_at(density, &here));
                if past.functions.is_empty() {
                    equation.add_recent(to, &masses, &ages.map(|age| past.scaled_length(age)));
                } else {
                    equation.longer += masses.iter().sum::<f64>();
                }
                let later = past.functions.iter().skip(to * self.rewards);
                for (known, series) in
                    izip!(&mut equation.known, later).filter(|it| !it.1.is_empty())
                {
                    *known += product(&masses, &sum_at(series, &there)).iter().sum::<f64>();
                    sums += 1;
                }
                sums += 2;
            }
        }
        sums
    }
}

/// Those of the `atoms`, which are in order, that fall on `instant`.
fn at_time(atoms: &[(f64, Vec<f64>)], Instant { time, nudge }: Instant) -> Option<&Vec<f64>> {
    let (found, amounts) = atoms.get(atoms.partition_point(|it| it.0 < time - nudge))?;
    (*found <= time + nudge).then_some(amounts)
}
