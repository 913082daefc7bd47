//! The renewal equations at the nodes of one panel, in a form that loses no probability.
//!
//! A period that has begun has ended somewhere or still goes on, so with Sᵢ its survival function
//!
//! ```text
//! Sᵢ(t)·uᵢ(t) + Σⱼ ∫ kᵢⱼ(x)·(uᵢ(t) − uⱼ(t − x)) dx = eᵢ(t)
//! ```
//!
//! An error in k then changes a rate by that share, and does not leak away on each of a billion
//! cycles. It is the idea of Grassmann, Taksar and Heyman's elimination. The differences are formed
//! before they are weighted, and the solution is refined until it meets the equations in this form.

use itertools::{Itertools, izip};

use super::dense::{Factors, dot};
use super::series::{LANES, Lanes, TINY, basis, size};

/// Enough rounds of refinement where each gains a digit and a half, as in a panel of 1e13 cycles.
const MOST_REFINEMENTS: usize = 12;
/// A function this far below the largest on its panel need not be resolved.
pub(super) const DWARFED: f64 = 1e-40;

/// The equation of one point at one node.
pub(super) struct Equation {
    point: usize,
    /// Where it holds on the new panel, from −1 to 1, and the Chebyshev polynomials there.
    node: f64,
    basis: Vec<f64>,
    /// For each point, the probability that the period ends in it so soon that the rest lies in the new panel.
    recent: Vec<f64>,
    /// For the terms of each point's series, the growth of that term over such periods, times their probability.
    growths: Vec<f64>,
    /// The probability that the period is longer.
    pub longer: f64,
    /// For each reward, what is earned in the period and after a longer one.
    pub known: Vec<f64>,
}

impl Equation {
    pub fn new(point: usize, node: f64, [points, terms]: [usize; 2], known: Vec<f64>) -> Self {
        let (recent, growths) = (vec![0.0; points], vec![0.0; points * terms]);
        let basis = basis(node).take(terms).collect();
        Self { point, node, basis, recent, growths, longer: 0.0, known }
    }

    /// Adds periods that end in the point `to`, with these `masses`, and `lengths` on the scale of the node.
    pub fn add_recent(&mut self, to: usize, masses: &Lanes, lengths: &Lanes) {
        self.recent[to] += masses.iter().sum::<f64>();
        let first: Lanes = std::array::from_fn(|lane| masses[lane] * lengths[lane]);
        let earlier = lengths.map(|length| self.node - length);
        let (mut last, mut this) = ([0.0; LANES], first);
        // Chebyshev's recurrence, for the difference of two values.
        for (growth, now) in izip!(&mut self.growths[to * self.basis.len()..], &self.basis).skip(1)
        {
            *growth += this.iter().sum::<f64>();
            for lane in 0..LANES {
                let next = 2.0 * (earlier[lane] * this[lane] + first[lane] * now) - last[lane];
                (last[lane], this[lane]) = (this[lane], next);
            }
        }
    }

    /// The other points in which a recent period may end, with its probability.
    fn departures(&self) -> impl Iterator<Item = (usize, f64)> {
        self.recent
            .iter()
            .copied()
            .enumerate()
            .filter(|&(to, mass)| to != self.point && mass != 0.0)
    }

    /// The weight of each unknown.
    fn row(&self) -> Vec<f64> {
        let (terms, mut row) = (self.basis.len(), self.growths.clone());
        let own = self.longer + self.departures().map(|it| it.1).sum::<f64>();
        for (point, weight) in self.departures().map(|it| (it.0, -it.1)).chain([(self.point, own)])
        {
            izip!(&mut row[point * terms..], &self.basis).for_each(|(it, at)| *it += weight * at);
        }
        row
    }

    /// By how much the series `all` fall short for a `reward`.
    fn residue(&self, all: &[f64], reward: usize) -> f64 {
        let series = |point: usize| &all[point * self.basis.len()..];
        let own = series(self.point);
        let lead = |to: usize| -> f64 {
            izip!(own, series(to), &self.basis).map(|(own, other, at)| (own - other) * at).sum()
        };
        let departed: f64 = self.departures().map(|(to, mass)| mass * lead(to)).sum();
        self.known[reward]
            - self.longer * dot(own, &self.basis)
            - departed
            - dot(&self.growths, all)
    }
}

/// For each point and each of so many `rewards`, the series that meets the `equations`. `None` if the panel
/// holds more cycles than `f64` can count.
pub(super) fn solve(equations: &[Equation], rewards: usize) -> Option<Vec<Vec<f64>>> {
    let (points, terms) = equations.first().map(|it| (it.recent.len(), it.basis.len()))?;
    let factors = Factors::new(equations.iter().map(Equation::row).collect());
    let refined = |reward: usize| {
        let mut all =
            factors.substitute(&equations.iter().map(|it| it.known[reward]).collect_vec());
        let mut last_change = 1.0;
        for _ in 0..MOST_REFINEMENTS {
            let residues = equations.iter().map(|it| it.residue(&all, reward)).collect_vec();
            let changes = factors.substitute(&residues);
            izip!(&mut all, &changes).for_each(|(it, change)| *it += change);
            let floor = TINY.max(DWARFED * size(&all));
            let change = izip!(changes.chunks(terms), all.chunks(terms))
                .map(|(change, series)| size(change) / size(series).max(floor))
                .fold(0.0, f64::max);
            // The changes fall geometrically, so this is about what the next would be.
            if change * change / last_change <= f64::EPSILON {
                return Some(all);
            }
            last_change = change;
        }
        None
    };
    let solved: Vec<_> = (0..rewards).map(refined).collect::<Option<_>>()?;
    let series = (0..points).cartesian_product(&solved);
    Some(series.map(|(point, all)| all[point * terms..][..terms].to_vec()).collect())
}
