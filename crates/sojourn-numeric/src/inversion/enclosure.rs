//! Bounds on a transform in closed form, over a segment or over all that lies far from the origin.
//!
//! Points are given as z = s·P, for the period P of the series.

use num_complex::Complex64;
use sojourn_algebra::{Expr, ExprMap, Function, Node};
use sojourn_flint::Ball;
use sojourn_source::Result;

use super::delays::{delay_of, divisors, parts_in_s};
use super::disc::Disc;
use crate::compiled::{BOUND_BITS, Bindings};

/// A set of points z.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Segment(Complex64, Complex64),
    /// All with |z| ≥ `radius` and Re z ≥ `left`, where `radius` is several times |`left`|.
    Far {
        radius: f64,
        left: f64,
    },
}

/// All over a place, a value is z to the `power`, times a number in `disc`. The power is 0 over a
/// segment.
#[derive(Clone)]
pub(super) struct Enclosure {
    pub power: f64,
    pub disc: Disc,
}

impl From<Disc> for Enclosure {
    fn from(disc: Disc) -> Self {
        Self { power: 0.0, disc }
    }
}

/// The enclosures of a transform and of its [`divisors`], none of which holds zero.
pub(super) struct Enclosures {
    pub transform: Enclosure,
    pub divisors: Vec<Enclosure>,
}

/// A transform made ready to be enclosed.
pub(super) struct Encloser {
    transform: Expr,
    parts: Vec<Expr>,
    divisors: Vec<Expr>,
    constants: ExprMap<Enclosure>,
    /// For each part exp(−d·s), its d/P.
    delays: ExprMap<Ball>,
    /// 1/P.
    unit: Ball,
    precision: u32,
}

fn ball(z: Complex64) -> Ball {
    Ball::from_f64(z.re, z.im)
}

impl Encloser {
    /// `transform` must have decaying delays.
    pub fn new(transform: Expr, period: &Ball, bindings: &Bindings) -> Result<Self> {
        let (parts, precision) = (parts_in_s(transform), bindings.precision);
        let is_constant = |x: &Expr| !x.depends_on(Expr::s());
        let operands = parts.iter().flat_map(|part| part.operands());
        let constants: Vec<Expr> = operands.chain([transform]).filter(is_constant).collect();
        let values = bindings.numbers(&constants)?;
        let mut delays = ExprMap::default();
        for (part, delay) in parts.iter().filter_map(|&part| Some((part, delay_of(part)?))) {
            delays.insert(part, bindings.number(delay)?.div(period, precision));
        }
        Ok(Self {
            transform,
            parts,
            divisors: divisors(transform),
            constants: constants
                .into_iter()
                .zip(values.iter().map(|x| Disc::point(x).into()))
                .collect(),
            delays,
            unit: period.powi(-1, precision),
            precision,
        })
    }

    /// The arithmetic operations for one place.
    pub fn cost(&self) -> usize {
        self.parts.iter().map(|part| part.node().operands().count()).sum()
    }

    pub fn has_delays(&self) -> bool {
        !self.delays.is_empty()
    }

    /// `None` if a singularity cannot be ruled out there.
    pub fn over(&self, place: Place) -> Option<Enclosures> {
        let mut found = self.constants.clone();
        for &part in &self.parts {
            let enclosure = self.of_part(part, &found, place)?;
            found.insert(part, enclosure.disc.size().is_finite().then_some(enclosure)?);
        }
        Some(Enclosures {
            transform: found[&self.transform].clone(),
            divisors: self.divisors.iter().map(|divisor| found[divisor].clone()).collect(),
        })
    }

    fn of_part(&self, part: Expr, found: &ExprMap<Enclosure>, place: Place) -> Option<Enclosure> {
        let p = self.precision;
        if let Some(delay) = self.delays.get(&part) {
            return Some(self.of_delay(delay, place)?.into());
        }
        let bounded = |x: &Expr| self.as_power(&found[x], 0.0, place);
        match &*part.node() {
            Node::Symbol(_) => Some(self.of_s(place)),
            Node::Sum(terms) => {
                let power = terms.iter().map(|term| found[&term.0].power).reduce(f64::max)?;
                let mut disc = Disc::point(&0.into());
                for (term, weight) in terms.iter() {
                    let weight = Disc::point(&Ball::from_rational(weight, p));
                    disc = disc.add(&self.as_power(&found[term], power, place)?.mul(&weight, p), p);
                }
                Some(Enclosure { power, disc })
            }
            Node::Product(factors) => {
                let mut product = Enclosure::from(Disc::point(&1.into()));
                for (base, exponent) in factors.iter() {
                    product.power += found[base].power * *exponent as f64;
                    product.disc = product.disc.mul(&found[base].disc.powi(*exponent, p)?, p);
                }
                Some(product)
            }
            Node::Call(function, operands) => match (function, &operands[..]) {
                (Function::Named(_), [value]) => Some(found[value].clone()),
                (Function::Exp, [x]) => Some(bounded(x)?.exp(p).into()),
                (Function::Log, [x]) => Some(bounded(x)?.log(p)?.into()),
                (Function::Power, [base, exponent]) => {
                    self.of_power(&found[base], &self.constants.get(exponent)?.disc)
                }
                _ => None,
            },
            Node::Number(_) => None,
        }
    }

    fn of_s(&self, place: Place) -> Enclosure {
        let unit = Disc::point(&self.unit);
        match place {
            Place::Segment(from, to) => self.around(from, to).mul(&unit, self.precision).into(),
            Place::Far { .. } => Enclosure { power: 1.0, disc: unit },
        }
    }

    fn around(&self, from: Complex64, to: Complex64) -> Disc {
        let (from, to, p) = (ball(from), ball(to), self.precision);
        Disc::new(&from.add(&to, p).shift(-1), &to.sub(&from, p).shift(-1).size_bound())
    }

    /// exp(−`delay`·z). Its size depends on Re z alone, which a disc around a segment overstates.
    fn of_delay(&self, delay: &Ball, place: Place) -> Option<Disc> {
        let p = self.precision;
        let at = |z: &Ball| delay.mul(z, p).neg().exp(p);
        if !delay.is_real() || delay.sign().is_some_and(|sign| sign.is_lt()) {
            return None;
        }
        Some(match place {
            Place::Far { left, .. } => Disc::about_zero(&at(&ball(left.into()))),
            Place::Segment(from, to) => {
                let (size, segment) = (at(&ball(from.re.min(to.re).into())), self.around(from, to));
                match delay.mul(segment.radius(), p) {
                    turn if turn.to_f64() < 1.0 => {
                        Disc::new(&at(segment.centre()), &size.mul(&turn, p))
                    }
                    _ => Disc::about_zero(&size),
                }
            }
        })
    }

    fn of_power(&self, base: &Enclosure, exponent: &Disc) -> Option<Enclosure> {
        let (p, logarithm) = (self.precision, base.disc.log(self.precision)?);
        // A power of z turns by little more than a right angle, so this keeps off the cut.
        let keeps_off_cut = base.power.abs() <= 1.0
            && base.disc.angle().abs() + logarithm.radius().to_f64() < 1.0
            && exponent.centre().is_real();
        (base.power == 0.0 || keeps_off_cut).then(|| Enclosure {
            power: base.power * exponent.centre().to_f64(),
            disc: logarithm.mul(exponent, p).exp(p),
        })
    }

    /// A disc that holds `value` over z to the `power`, if that is bounded.
    fn as_power(&self, value: &Enclosure, power: f64, place: Place) -> Option<Disc> {
        match place {
            _ if value.power == power => Some(value.disc.clone()),
            Place::Far { radius, .. } if value.power < power => {
                let decay =
                    ball(radius.into()).pow(&ball((value.power - power).into()), BOUND_BITS);
                Some(Disc::about_zero(&value.disc.size().mul(&decay, BOUND_BITS)))
            }
            _ => None,
        }
    }
}
