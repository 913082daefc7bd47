//! The renewal equations, solved for one panel of time after another.
//!
//! With uᵢ the rate of earning at a time after the point i, and eᵢ and kᵢⱼ from its [`Kernel`],
//!
//! ```text
//! uᵢ = eᵢ + Σⱼ kᵢⱼ ∗ uⱼ
//! ```
//!
//! where each of them may have atoms besides its density. The series on a new panel are to meet that
//! at nodes which include both its ends. So a panel may be far longer than a period lasts.
//!
//! For all that is earned up to a time, uᵢ and eᵢ are such totals. They are bounded where a rate is not.

use itertools::{Itertools, izip};

use super::dense::Factors;
use super::kernel::{Kernel, Layout};
use super::marks::Marks;
use super::series::{Instant, LANES, Lanes, Panel, basis, size, sum_at, unscaled};
use super::steps::{Budget, Setting, Stepper};
use crate::Tally;

/// The past is followed until what is left of it is this share of the value.
const NEGLIGIBLE: f64 = 1e-18;
/// A function this far below the largest on its panel need not be resolved.
const DWARFED: f64 = 1e-40;
/// Nor need one that has fallen by this factor more than the largest has.
const FADED: f64 = 1e-10;

pub(super) struct March {
    /// One for each regeneration point. Their targets are positions in this list.
    kernels: Vec<Kernel>,
    rewards: usize,
    tally: Tally,
    /// A function for each point and each reward.
    panels: Vec<Panel>,
    /// What falls on fixed times, for each function.
    atoms: Vec<(f64, Vec<f64>)>,
    /// The largest size of each function so far.
    peaks: Vec<f64>,
    pub marks: Marks,
    stepper: Stepper,
}

/// The equation of one point at one node.
struct Equation {
    /// For the terms of each point's series on the new panel.
    weights: Vec<f64>,
    /// For each reward.
    known: Vec<f64>,
}

fn product(these: &Lanes, those: &Lanes) -> Lanes {
    std::array::from_fn(|lane| these[lane] * those[lane])
}

impl March {
    pub fn new(kernels: Vec<Kernel>, marks: Marks, tally: Tally, setting: &Setting) -> Self {
        let rewards = kernels.first().map_or(0, |it| it.layout.rewards);
        let (peaks, stepper) = (vec![0.0; kernels.len() * rewards], Stepper::new(setting));
        Self {
            kernels,
            rewards,
            tally,
            panels: Vec::new(),
            atoms: Vec::new(),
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
            self.kernels
                .iter_mut()
                .try_for_each(|kernel| kernel.extend(beyond(end), setting, budget))?;
            let panel = self.collocate([start, end], setting, budget)?;
            let sizes = panel.functions.iter().map(|it| size(it)).collect_vec();
            let [largest, highest] =
                [&sizes, &self.peaks].map(|it| it.iter().copied().fold(0.0, f64::max));
            let floor =
                |function: usize| largest * DWARFED.max(FADED * self.peaks[function] / highest);
            if self.stepper.accepts(&panel, floor, setting)? {
                izip!(&mut self.peaks, sizes).for_each(|(peak, size)| *peak = peak.max(size));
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
        let terms = setting.rule.terms;
        let (new, unknowns) = (Panel::new(start, end, Vec::new()), self.kernels.len() * terms);
        budget.spend_on_equations(unknowns)?;
        let (mut matrix, mut known) = (Vec::new(), Vec::new());
        for (point, &node) in (0..self.kernels.len()).cartesian_product(&setting.rule.closed_nodes)
        {
            let instant = if node < 1.0 {
                Instant::after(unscaled(node, start, end))
            } else {
                Instant::before(end)
            };
            let mut equation =
                Equation { weights: vec![0.0; unknowns], known: self.by_atoms(point, instant) };
            budget.spend(
                self.convolve(point, instant.time, &new, setting, &mut equation) + self.atoms.len(),
            )?;
            izip!(&mut equation.weights[point * terms..][..terms], basis(node))
                .for_each(|(it, own)| *it += own);
            self.add_short_delays(point, instant, &new, &mut equation.weights);
            matrix.push(equation.weights);
            known.push(equation.known);
        }
        let factors = Factors::new(matrix);
        let solved = (0..self.rewards)
            .map(|reward| factors.solve(&known.iter().map(|it| it[reward]).collect_vec()))
            .collect_vec();
        let functions = (0..self.kernels.len())
            .cartesian_product(&solved)
            .map(|(point, all)| all[point * terms..][..terms].to_vec());
        Some(Panel::new(start, end, functions.collect()))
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

    /// Adds to the `weights` of `point` its fixed times that lead back from `instant` into the `new` panel.
    fn add_short_delays(&self, point: usize, instant: Instant, new: &Panel, weights: &mut [f64]) {
        let Kernel { targets, layout, atoms, .. } = &self.kernels[point];
        let terms = weights.len() / self.kernels.len();
        for (delay, masses) in atoms {
            let earlier = instant.earlier_by(*delay);
            if earlier.time + earlier.nudge < new.start {
                break;
            }
            for (at, to) in targets.iter().enumerate() {
                izip!(&mut weights[to * terms..][..terms], basis(new.scaled(earlier.time)))
                    .for_each(|(weight, it)| *weight -= masses[layout.target(at)] * it);
            }
        }
    }

    /// The probability of a period lasting below which the past before it does not matter to `point`.
    fn least_survival(&self, point: usize) -> f64 {
        let Some(last) = self.panels.last() else { return 0.0 };
        let of = |reward: usize| {
            let peaks =
                self.kernels[point].targets.iter().map(|to| self.peaks[to * self.rewards + reward]);
            last.value(point * self.rewards + reward, last.end).abs() / peaks.fold(0.0, f64::max)
        };
        NEGLIGIBLE * (0..self.rewards).map(of).fold(1.0, f64::min)
    }

    /// Adds the convolutions of densities at `time` to the `equation` of `point`, and gives the work.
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
        if !kernel.has_density() {
            return 0;
        }
        let least = self.least_survival(point);
        let lasting =
            kernel.panels.iter().take_while(|it| size(&it.functions[Layout::SURVIVAL]) > least);
        let (mut own, mut past) =
            (lasting.peekable(), [new].into_iter().chain(self.panels.iter().rev()).peekable());
        let (mut age, mut work) = (0.0, 0);
        while let (Some(&first), Some(&second)) = (own.peek(), past.peek()) {
            let end = first.end.min(time - second.start);
            if end > age {
                work +=
                    self.add_piece(kernel, [first, second], [age, end, time], setting, equation);
                age = end;
            }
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
        let (terms, mut sums) = (setting.rule.terms, 1);
        for (nodes, weights) in &setting.rule.product_rule {
            let ages = nodes.map(|node| unscaled(node, start, end));
            let (here, there) =
                (ages.map(|age| own.scaled(age)), ages.map(|age| past.scaled(time - age)));
            let weights = weights.map(|weight| weight * (end - start) / 2.0);
            for (at, &to) in kernel.targets.iter().enumerate() {
                let density = &own.functions[kernel.layout.target(at)];
                if density.is_empty() {
                    continue;
                }
                let masses = product(&weights, &sum_at(density, &here));
                if past.functions.is_empty() {
                    subtract_moments(&mut equation.weights[to * terms..][..terms], &masses, &there);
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

/// Takes from each of the `weights` the sum of its Chebyshev polynomial at `points`, times `masses`.
fn subtract_moments(weights: &mut [f64], masses: &Lanes, points: &Lanes) {
    let (mut this, mut next) = (*masses, product(masses, points));
    for weight in weights {
        *weight -= this.iter().sum::<f64>();
        for lane in 0..LANES {
            (this[lane], next[lane]) = (next[lane], 2.0 * points[lane] * next[lane] - this[lane]);
        }
    }
}

/// Those of the `atoms`, which are in order, that fall on `instant`.
fn at_time(atoms: &[(f64, Vec<f64>)], Instant { time, nudge }: Instant) -> Option<&Vec<f64>> {
    let (found, amounts) = atoms.get(atoms.partition_point(|it| it.0 < time - nudge))?;
    (*found <= time + nudge).then_some(amounts)
}
