//! A law that has a density, in `f64`: one of a family, or one that is written as a formula in time.

use sojourn_algebra::{Expr, Law};
use sojourn_flint::Ball;
use sojourn_law::{Profile, Tail};

use super::series::Rule;
use super::written::Written;
use crate::Evaluate;
use crate::distribution::Distribution;

/// Sums of corners are told apart, and from a time, with so many bits.
pub(super) const CORNER_BITS: u32 = 256;

/// `constant` in `f64`, if that can hold it.
pub(super) fn number(constant: Expr) -> Option<f64> {
    Some(constant.ball(CORNER_BITS).ok()?.to_f64())
        .filter(|it| it.is_normal() || constant.is_zero())
}

pub(super) enum Density {
    OfFamily(Distribution),
    Written(Box<Written>),
}

impl Density {
    pub fn new(law: Law) -> Option<Self> {
        if law.is_given_in_time() {
            return Some(Self::Written(Written::new(law)?.into()));
        }
        let (kind, given) = (law.kind(), law.parameters());
        kind.family()?;
        let parameter = |at: usize| given.get(at).map_or(Some(0.0), |&it| number(it));
        Some(Self::OfFamily(Distribution { kind, parameters: [parameter(0)?, parameter(1)?] }))
    }

    pub fn at(&self, time: f64) -> f64 {
        match self {
            Self::OfFamily(law) => law.density(time),
            Self::Written(law) => law.density(time),
        }
    }

    pub fn probability(&self, time: f64, tail: Tail) -> f64 {
        match self {
            Self::OfFamily(law) => law.probability(time, tail),
            Self::Written(law) => law.probability(time, tail),
        }
    }

    /// The times after its start at which a formula changes from one piece to another, or peaks.
    pub fn corners(&self) -> &[Ball] {
        match self {
            Self::OfFamily(_) => &[],
            Self::Written(law) => &law.corners,
        }
    }

    /// About where it has its weight, and over how long a time.
    pub fn hump(&self) -> Option<(f64, f64)> {
        Some(match self {
            Self::OfFamily(law) => match law.kind.family()?.profile(law.parameters) {
                Profile::Smooth { centre, relative_spread } => {
                    (centre, centre * relative_spread.min(1.0))
                }
                Profile::Sharp { corner, length } => (corner, length / 2.0),
            },
            Self::Written(law) => law.hump,
        })
    }

    /// Whether the nodes of `rule` between two ages miss a part of it unawares. A family has only its hump.
    pub fn escapes(&self, ages: [f64; 2], rule: &Rule) -> bool {
        matches!(self, Self::Written(law) if law.escapes(ages, rule))
    }

    /// The relative error of its values.
    pub fn error(&self) -> f64 {
        match self {
            Self::OfFamily(law) => law.error(),
            Self::Written(law) => law.error(),
        }
    }
}
