//! The law of a clock, as fixed times and a density.

use itertools::{Itertools, izip};
use sojourn_algebra::{Expr, Law, LawKind};
use sojourn_flint::Ball;
use sojourn_law::Tail;

use super::density::{CORNER_BITS, Density, number};
use super::series::Rule;
use crate::Evaluate;

/// A time at which a law jumps or has a corner.
#[derive(Clone)]
pub(super) struct Corner {
    pub time: f64,
    pub exactly: Ball,
    /// The probability of ending just then.
    pub mass: f64,
}

/// A law with a density, which starts after a delay.
struct Component {
    weight: f64,
    delay: f64,
    law: Density,
    /// Whether the density is unbounded at its start.
    has_spike: bool,
}

impl Component {
    fn new(weight: f64, delay: f64, law: Density) -> Self {
        /// Two times before any law's scale. A bounded density is no larger at the first, but for rounding.
        const EARLY: [f64; 2] = [1e-250, 1e-125];
        const ROUNDED: f64 = 1.0 + 1e-9;
        Self { weight, delay, has_spike: law.at(EARLY[0]) > ROUNDED * law.at(EARLY[1]), law }
    }

    /// The density at the inner nodes between two `ages`. No series follows a spike from its start, so
    /// there it is scaled to have the right weight.
    fn densities(&self, ages: [f64; 2], rule: &Rule) -> Vec<f64> {
        let mut densities = rule.times(ages).map(|age| self.law.at(age)).collect_vec();
        if self.has_spike && ages[0] == 0.0 {
            let sum: f64 = izip!(&rule.inner_nodes, &densities).map(|(node, it)| node.1 * it).sum();
            let factor = self.law.probability(ages[1], Tail::AtMost) / (sum * ages[1] / 2.0);
            densities.iter_mut().filter(|_| factor.is_finite()).for_each(|it| *it *= factor);
        }
        densities
    }
}

pub(super) struct Duration {
    /// Those with a density.
    components: Vec<Component>,
    pub corners: Vec<Corner>,
    /// Whether it keeps its age when it ends. It is then a rate that changes with age, and always survives.
    pub is_repaired_minimally: bool,
}

impl Duration {
    /// `None` for a law that is given by its transform, or that may end at once.
    pub fn new(law: Law, is_repaired_minimally: bool) -> Option<Self> {
        let mut own = Self { components: Vec::new(), corners: Vec::new(), is_repaired_minimally };
        let exactly = |time: Expr| time.ball(CORNER_BITS).ok();
        let mut pending = vec![(Expr::one(), Expr::zero(), law)];
        while let Some((share, delay, law)) = pending.pop() {
            for (weight, law) in law.components() {
                let (weight, given) = (share * weight, law.parameters());
                match law.kind() {
                    LawKind::Shifted => pending.push((weight, delay + given[0], Law(given[1]))),
                    LawKind::Deterministic => {
                        own.add_corner(exactly(delay + given[0])?, number(weight)?)?
                    }
                    kind => {
                        let ends = given.iter().filter(|_| kind.is_bounded()).map(|&it| delay + it);
                        ends.chain([delay])
                            .filter(|it| !it.is_zero())
                            .try_for_each(|it| own.add_corner(exactly(it)?, 0.0))?;
                        let density = Density::new(law)?;
                        for corner in density.corners() {
                            own.add_corner(corner.add(&exactly(delay)?, CORNER_BITS), 0.0)?;
                        }
                        own.components.push(Component::new(
                            number(weight)?,
                            number(delay)?,
                            density,
                        ));
                    }
                }
            }
        }
        (!is_repaired_minimally || own.corners.iter().all(|it| it.mass == 0.0)).then_some(own)
    }

    fn add_corner(&mut self, exactly: Ball, mass: f64) -> Option<()> {
        let time = Some(exactly.to_f64()).filter(|it| it.is_normal() && *it > 0.0)?;
        self.corners.push(Corner { time, exactly, mass });
        Some(())
    }

    /// The probability of still running at `time`.
    pub fn survival(&self, time: f64) -> f64 {
        if self.is_repaired_minimally { 1.0 } else { self.tail(time) }
    }

    fn tail(&self, time: f64) -> f64 {
        let fixed = self.corners.iter().filter(|it| it.time > time).map(|it| it.mass);
        let spread = self
            .components
            .iter()
            .map(|it| it.weight * it.law.probability(time - it.delay, Tail::Above));
        fixed.chain(spread).sum()
    }

    /// The rate at which it ends, at the inner nodes between two `ends`.
    pub fn densities(&self, ends: [f64; 2], rule: &Rule) -> Vec<f64> {
        let mut totals = vec![0.0; rule.terms];
        for it in self.components.iter().filter(|it| ends[1] > it.delay) {
            let densities = it.densities(ends.map(|end| end - it.delay), rule);
            izip!(&mut totals, densities)
                .for_each(|(total, density)| *total += it.weight * density);
        }
        if self.is_repaired_minimally {
            izip!(&mut totals, rule.times(ends))
                .for_each(|(total, time)| *total /= self.tail(time));
        }
        totals
    }

    /// Whether a formula gives it a peak or a corner, which may be of any height.
    pub fn has_written_corner(&self) -> bool {
        self.components.iter().any(|it| !it.law.corners().is_empty())
    }

    /// Whether it may end at other times than fixed ones.
    pub fn has_density(&self) -> bool {
        !self.components.is_empty()
    }

    /// Whether its density is unbounded where some component starts.
    pub fn has_spike(&self) -> bool {
        self.components.iter().any(|it| it.has_spike)
    }

    /// Its first corner after `time`, or infinity.
    pub fn corner_after(&self, time: f64) -> f64 {
        self.corners.iter().map(|it| it.time).filter(|&it| it > time).fold(f64::INFINITY, f64::min)
    }

    /// The probability of ending just at `time`.
    pub fn mass_at(&self, time: f64) -> f64 {
        self.corners.iter().filter(|it| it.time == time).map(|it| it.mass).sum()
    }

    /// The greatest share that a component has by `time` after its delay, of what it has by `later`.
    pub fn early_share(&self, time: f64, later: f64) -> f64 {
        let share = |law: &Density| {
            law.probability(time, Tail::AtMost) / law.probability(later, Tail::AtMost)
        };
        self.components.iter().map(|it| share(&it.law)).fold(0.0, f64::max)
    }

    /// For each component, about where it has its weight, and over how long a time.
    pub fn humps(&self) -> impl Iterator<Item = (f64, f64)> {
        self.components
            .iter()
            .filter_map(|it| it.law.hump().map(|(centre, width)| (it.delay + centre, width)))
    }

    /// Whether the nodes of `rule` between two `ends` miss a part of it unawares, such as
    /// a short burn-in. The start of a spike is scaled to its weight instead.
    pub fn escapes(&self, ends: [f64; 2], rule: &Rule) -> bool {
        self.components.iter().any(|it| {
            let ages = ends.map(|end| end - it.delay);
            (ages[0] > 0.0 || (ages[0] == 0.0 && !it.has_spike)) && it.law.escapes(ages, rule)
        })
    }

    /// The relative error of its values.
    pub fn error(&self) -> f64 {
        self.components.iter().map(|it| it.law.error()).fold(0.0, f64::max)
    }
}
