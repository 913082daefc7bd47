//! The law of a clock, as fixed times and a density.

use sojourn_algebra::{Expr, Law, LawKind};
use sojourn_flint::Ball;
use sojourn_law::{Profile, Tail};

use crate::Evaluate;
use crate::distribution::Distribution;

/// Sums of corners are told apart, and from a time, with so many bits.
pub(super) const CORNER_BITS: u32 = 256;

/// A time at which a law jumps or has a corner.
#[derive(Clone)]
pub(super) struct Corner {
    pub time: f64,
    pub exactly: Ball,
    /// The probability of ending just then.
    pub mass: f64,
}

/// A law of a family, which starts after a delay.
struct Component {
    weight: f64,
    delay: f64,
    law: Distribution,
}

pub(super) struct Duration {
    /// Those with a density.
    components: Vec<Component>,
    pub corners: Vec<Corner>,
}

/// `constant` in `f64`, if that can hold it.
pub(super) fn number(constant: Expr) -> Option<f64> {
    Some(constant.ball(CORNER_BITS).ok()?.to_f64())
        .filter(|it| it.is_normal() || constant.is_zero())
}

impl Duration {
    /// `None` for a law that is not made of the families, or that may end at once.
    pub fn new(law: Law) -> Option<Self> {
        let mut own = Self { components: Vec::new(), corners: Vec::new() };
        let mut pending = vec![(Expr::one(), Expr::zero(), law)];
        while let Some((share, delay, law)) = pending.pop() {
            for (weight, law) in law.components() {
                let (weight, given) = (share * weight, law.parameters());
                match law.kind() {
                    LawKind::Shifted => pending.push((weight, delay + given[0], Law(given[1]))),
                    LawKind::Deterministic => own.add_corner(delay + given[0], number(weight)?)?,
                    kind => {
                        kind.family()?;
                        let ends = given.iter().filter(|_| kind.is_bounded()).map(|&it| delay + it);
                        ends.chain([delay])
                            .filter(|it| !it.is_zero())
                            .try_for_each(|it| own.add_corner(it, 0.0))?;
                        let parameter =
                            |at: usize| given.get(at).map_or(Some(0.0), |&it| number(it));
                        let law = Distribution { kind, parameters: [parameter(0)?, parameter(1)?] };
                        own.components.push(Component {
                            weight: number(weight)?,
                            delay: number(delay)?,
                            law,
                        });
                    }
                }
            }
        }
        Some(own)
    }

    fn add_corner(&mut self, time: Expr, mass: f64) -> Option<()> {
        let exactly = time.ball(CORNER_BITS).ok()?;
        self.corners.push(Corner { time: number(time).filter(|&it| it > 0.0)?, exactly, mass });
        Some(())
    }

    /// The probability of lasting beyond `time`.
    pub fn survival(&self, time: f64) -> f64 {
        let fixed = self.corners.iter().filter(|it| it.time > time).map(|it| it.mass);
        let spread = self
            .components
            .iter()
            .map(|it| it.weight * it.law.probability(time - it.delay, Tail::Above));
        fixed.chain(spread).sum()
    }

    pub fn density(&self, time: f64) -> f64 {
        let begun = self.components.iter().filter(|it| time > it.delay);
        begun.map(|it| it.weight * it.law.density(time - it.delay)).sum()
    }

    /// Whether its density is unbounded where some component starts.
    pub fn has_spike(&self) -> bool {
        /// Two times before any law's scale. A bounded density is no larger at the first, but for rounding.
        const EARLY: [f64; 2] = [1e-250, 1e-125];
        const ROUNDED: f64 = 1.0 + 1e-9;
        self.components
            .iter()
            .any(|it| it.law.density(EARLY[0]) > ROUNDED * it.law.density(EARLY[1]))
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
        let share = |law: Distribution| {
            law.probability(time, Tail::AtMost) / law.probability(later, Tail::AtMost)
        };
        self.components.iter().map(|it| share(it.law)).fold(0.0, f64::max)
    }

    /// For each component, about where it has its weight, and over how long a time.
    pub fn humps(&self) -> impl Iterator<Item = (f64, f64)> {
        self.components.iter().filter_map(|Component { delay, law, .. }| {
            Some(match law.kind.family()?.profile(law.parameters) {
                Profile::Smooth { centre, relative_spread } => {
                    (delay + centre, centre * relative_spread.min(1.0))
                }
                Profile::Sharp { corner, length } => (delay + corner, length / 2.0),
            })
        })
    }

    /// The relative error of its values.
    pub fn error(&self) -> f64 {
        self.components.iter().map(|it| it.law.error()).fold(0.0, f64::max)
    }
}
