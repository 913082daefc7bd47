//! A formula as it stands on the page.

use std::cmp::Ordering;
use std::sync::Arc;

use sojourn_flint::{Polynomial, Rational};

use sojourn_algebra::{Name, Quantity};

pub(super) type Shared = Arc<Shape>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// Not negative.
    Integer(Rational),
    /// With its role, if it is a part that has one.
    Name(Name, Option<Quantity>),
    /// The transform of a law, with this many primes.
    Transform(Name, u32, Shared),
    /// A built-in function, or the comparison `<` or `<=`, with the arguments that it has in the text syntax.
    Call(&'static str, Vec<Shared>),
    Power(Shared, Shared),
    /// The factors above and below the line; either list may be empty.
    Fraction(Vec<Shared>, Vec<Shared>),
    /// Terms, each with whether it is subtracted. There may be just one, subtracted.
    Sum(Vec<(bool, Shared)>),
    Long(Long),
    /// A name with an index that is not known, as `lambda[k]`.
    Indexed(Name, Shared),
    /// An indexed law or a sequence, with this many primes, at its arguments.
    Applied(Shared, u32, Vec<Shared>),
}

/// A sum with too many terms to hold each as a shape.
#[derive(PartialEq, Eq)]
pub(super) struct Long {
    pub polynomial: Polynomial,
    pub variables: Vec<Shared>,
}

impl Ord for Long {
    fn cmp(&self, other: &Self) -> Ordering {
        self.polynomial.len().cmp(&other.polynomial.len())
    }
}

impl PartialOrd for Long {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Shape {
    pub fn integer(value: impl Into<Rational>) -> Shared {
        Shape::Integer(value.into()).into()
    }

    pub fn name(name: Name) -> Shared {
        Shape::Name(name, None).into()
    }

    pub fn raised(base: &Shared, exponent: u64) -> Shared {
        match exponent {
            1 => Arc::clone(base),
            _ => Shape::Power(Arc::clone(base), Shape::integer(exponent as i64)).into(),
        }
    }

    /// The quotient of the two products, without a needless wrapping.
    pub fn fraction(mut above: Vec<Shared>, below: Vec<Shared>) -> Shared {
        match (above.len(), below.len()) {
            (0, 0) => Shape::integer(1),
            (1, 0) => above.remove(0),
            _ => Shape::Fraction(above, below).into(),
        }
    }

    /// Whether it needs no brackets as the base or the exponent of a power in a linear notation.
    pub fn is_simple(&self) -> bool {
        !matches!(self, Shape::Power(..) | Shape::Fraction(..)) && !self.is_sum()
    }

    pub fn is_sum(&self) -> bool {
        matches!(self, Shape::Sum(_) | Shape::Long(_))
    }

    /// Calls `visit` with each name in this.
    pub fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        let mut pending = vec![self];
        while let Some(shape) = pending.pop() {
            let first = pending.len();
            match shape {
                Shape::Integer(_) => {}
                Shape::Name(name, _) => visit(*name),
                Shape::Transform(_, _, inner) | Shape::Indexed(_, inner) => pending.push(inner),
                Shape::Call(_, all) | Shape::Long(Long { variables: all, .. }) => {
                    pending.extend(all.iter().map(Arc::as_ref))
                }
                Shape::Power(base, exponent) => pending.extend([&**base, &**exponent]),
                Shape::Fraction(above, below) => {
                    pending.extend(above.iter().chain(below).map(Arc::as_ref))
                }
                Shape::Sum(terms) => pending.extend(terms.iter().map(|term| &*term.1)),
                Shape::Applied(callee, _, arguments) => {
                    pending.extend(arguments.iter().chain([callee]).map(Arc::as_ref))
                }
            }
            pending[first..].reverse();
        }
    }

    /// Calls `visit` with each term and whether it is subtracted. What is no sum is its one term.
    pub fn for_each_term(&self, mut visit: impl FnMut(bool, &Shape)) {
        match self {
            Shape::Sum(terms) => {
                terms.iter().for_each(|(subtracted, term)| visit(*subtracted, term))
            }
            Shape::Long(Long { polynomial, variables }) => {
                polynomial.for_each_term(|coefficient, exponents| {
                    let size = coefficient.abs();
                    let powers =
                        variables.iter().zip(exponents).filter(|(_, exponent)| **exponent > 0);
                    let powers =
                        powers.map(|(variable, &exponent)| Shape::raised(variable, exponent));
                    let factors =
                        (!size.is_one()).then(|| Shape::integer(size)).into_iter().chain(powers);
                    visit(
                        coefficient.sign().is_lt(),
                        &Shape::fraction(factors.collect(), Vec::new()),
                    );
                })
            }
            _ => visit(false, self),
        }
    }
}
