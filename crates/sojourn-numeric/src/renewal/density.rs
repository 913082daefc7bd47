//! A law that has a density, in `f64`: one of a family, or one that is written as a formula in time.

use sojourn_algebra::{Expr, Law};
use sojourn_flint::Ball;
use sojourn_law::{Profile, Tail};

use crate::distribution::Distribution;
use crate::{Evaluate, Tape};

/// Sums of corners are told apart, and from a time, with so many bits.
pub(super) const CORNER_BITS: u32 = 256;
/// A formula is tried with the first. The second hold all of 1 less a probability that `f64` can hold.
const FORMULA_BITS: [u32; 2] = [96, 1200];
/// The relative error that the rounding of a time brings to a formula, for each time its spread fits in it.
const FORMULA_ERROR: f64 = 1e-14;

/// `constant` in `f64`, if that can hold it.
pub(super) fn number(constant: Expr) -> Option<f64> {
    Some(constant.ball(CORNER_BITS).ok()?.to_f64())
        .filter(|it| it.is_normal() || constant.is_zero())
}

pub(super) enum Density {
    OfFamily(Distribution),
    Written(Box<Written>),
}

pub(super) struct Written {
    density: Tape,
    distribution: Tape,
    survival: Tape,
    mean: f64,
    spread: f64,
}

impl Written {
    /// `None` if a function of `law` has a corner, or needs quadrature.
    fn new(law: Law) -> Option<Self> {
        let age = Expr::symbol("#age");
        let compile = |formula: Expr| {
            (!formula.has_integral() && !formula.may_have_corner()).then_some(())?;
            Tape::new(formula, &[age]).ok()
        };
        let (density, distribution, survival) =
            (compile(law.density(age))?, compile(law.cdf(age))?, compile(law.survival(age))?);
        let mean = number(law.moment(1))?;
        let spread =
            number(law.moment(2)).map_or(mean, |second| (second - mean * mean).sqrt().min(mean));
        Some(Self { density, distribution, survival, mean, spread })
    }
}

/// NaN where `formula` has no value.
fn value_at(formula: &Tape, time: f64) -> f64 {
    let mut values = FORMULA_BITS
        .iter()
        .filter_map(|&bits| formula.evaluate(&[Ball::from_f64(time, 0.0)], bits).ok());
    let is_known = |it: &Ball| {
        it.accuracy() > f64::MANTISSA_DIGITS.into() || it.radius().to_f64() < f64::MIN_POSITIVE
    };
    values.find(is_known).map_or(f64::NAN, |it| it.to_f64())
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
            Self::Written(law) => value_at(&law.density, time),
        }
    }

    pub fn probability(&self, time: f64, tail: Tail) -> f64 {
        match self {
            Self::OfFamily(law) => law.probability(time, tail),
            Self::Written(_) if time <= 0.0 => tail.pick(0.0, 1.0),
            Self::Written(law) => value_at(tail.pick(&law.distribution, &law.survival), time),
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
            Self::Written(law) => (law.mean, law.spread),
        })
    }

    /// The relative error of its values.
    pub fn error(&self) -> f64 {
        match self {
            Self::OfFamily(law) => law.error(),
            Self::Written(law) => FORMULA_ERROR * law.mean / law.spread,
        }
    }
}
