//! Sums, products and integer powers, with like terms collected.

use std::{iter, ops};

use sojourn_flint::Rational;

use super::table::Traits;
use super::{Expr, Function, Node};

/// Exponents stay far from overflow; a larger power is kept as an atom.
const LARGEST_EXPONENT: i64 = 1 << 40;

/// Sorts `items` and merges the weights of equal expressions.
fn collect<W>(mut items: Vec<(Expr, W)>, merge: impl Fn(&mut W, &W)) -> Vec<(Expr, W)> {
    items.sort_by_key(|(expr, _)| expr.digest());
    items.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            merge(&mut first.1, &later.1);
        }
        same
    });
    items
}

impl Expr {
    /// The rational coefficient, if it is not 1, and what it multiplies.
    #[inline]
    pub fn split_coefficient(self) -> (Option<Rational>, Expr) {
        if self.is_sum() || !(self.is_arithmetic() || self.is_rational()) {
            return (None, self);
        }
        match &*self.node() {
            Node::Number(number) => (Some(number.clone()), Expr::one()),
            Node::Sum(terms) if terms.len() == 1 => (Some(terms[0].1.clone()), terms[0].0),
            _ => (None, self),
        }
    }

    /// The rational coefficient; 1 where none is written.
    pub fn coefficient(self) -> Rational {
        self.split_coefficient().0.unwrap_or_else(|| 1.into())
    }

    /// The terms of a sum; of anything else, itself.
    pub fn terms(self) -> Vec<Expr> {
        match &*self.node() {
            Node::Sum(terms) => terms.iter().map(|(term, weight)| term.scale(weight)).collect(),
            _ if self.is_zero() => Vec::new(),
            _ => vec![self],
        }
    }

    /// The bases and exponents of a product, without its coefficient.
    pub fn factors(self) -> Vec<(Expr, i64)> {
        let rest = self.split_coefficient().1;
        match &*rest.node() {
            Node::Product(factors) => factors.to_vec(),
            Node::Number(_) => Vec::new(),
            _ => vec![(rest, 1)],
        }
    }

    /// Whether this is a sum of two terms or more.
    #[inline]
    pub fn is_sum(self) -> bool {
        self.traits.has(Traits::SUM)
    }

    /// This times a number. A sum keeps its brackets.
    pub fn scale(self, factor: &Rational) -> Expr {
        if factor.is_one() || self.is_undefined() {
            return self;
        }
        if let Some(product) = self.with_rational(|own| own * factor) {
            return product.into();
        }
        let (coefficient, rest) = self.split_coefficient();
        let coefficient = coefficient.map_or_else(|| factor.clone(), |own| &own * factor);
        if coefficient.is_zero() || rest == Expr::one() {
            coefficient.into()
        } else if coefficient.is_one() {
            rest
        } else {
            Expr::intern(Node::Sum(Box::new([(rest, coefficient)])))
        }
    }

    /// The sum of each expression times its weight.
    pub fn combination(parts: impl IntoIterator<Item = (Expr, Rational)>) -> Expr {
        let mut pending: Vec<(Expr, Rational)> = parts.into_iter().collect();
        let mut terms = Vec::with_capacity(pending.len());
        loop {
            while let Some((part, weight)) = pending.pop() {
                if part.is_undefined() {
                    return part;
                } else if !part.is_arithmetic() && !part.is_rational() {
                    terms.push((part, weight));
                    continue;
                }
                match &*part.node() {
                    Node::Number(number) => terms.push((Expr::one(), number * &weight)),
                    Node::Sum(inner) if inner.len() > 1 && weight.is_one() => {
                        terms.extend_from_slice(inner)
                    }
                    Node::Sum(inner) if inner.len() == 1 || weight.abs().is_one() => {
                        pending.extend(inner.iter().map(|(term, own)| (*term, own * &weight)));
                    }
                    _ => terms.push((part, weight)),
                }
            }
            terms = collect(terms, |total, more| *total = &*total + more);
            terms.retain(|(_, weight)| !weight.is_zero());
            // Merging can leave a bracket with the weight 1, which then opens.
            pending.extend(
                terms.extract_if(.., |(term, weight)| term.is_sum() && weight.abs().is_one()),
            );
            if pending.is_empty() {
                break;
            }
        }
        match &terms[..] {
            [] => Expr::zero(),
            [(term, weight)] => term.scale(weight),
            _ => Expr::intern(Node::Sum(terms.into())),
        }
    }

    /// The product of each expression to its power.
    pub fn monomial(parts: impl IntoIterator<Item = (Expr, i64)>) -> Expr {
        let mut pending: Vec<(Expr, i64)> = parts.into_iter().collect();
        let (mut coefficient, mut factors) = (Rational::from(1), Vec::with_capacity(pending.len()));
        let huge =
            |base: Expr, exponent: i64| (Expr::atom(Function::Power, &[base, exponent.into()]), 1);
        loop {
            while let Some((part, exponent)) = pending.pop() {
                if part.is_undefined() || (part.is_zero() && exponent < 0) {
                    return Expr::undefined();
                }
                if !part.is_arithmetic()
                    && !part.is_rational()
                    && exponent.unsigned_abs() <= LARGEST_EXPONENT as u64
                {
                    factors.push((part, exponent));
                    continue;
                }
                let (number, rest) = part.split_coefficient();
                match number.map(|number| (number.pow(exponent), number)) {
                    Some((Some(power), _)) => coefficient = &coefficient * &power,
                    Some((None, number)) => factors.push(huge(number.into(), exponent)),
                    None => {}
                }
                let mut push = |base: Expr, own: i64| match own.checked_mul(exponent) {
                    Some(total) if total.unsigned_abs() <= LARGEST_EXPONENT as u64 => {
                        factors.push((base, total))
                    }
                    _ => factors
                        .push(huge(base.powi(own.signum()), own.abs().saturating_mul(exponent))),
                };
                match &*rest.node() {
                    Node::Number(_) => {}
                    Node::Product(inner) => inner.iter().for_each(|&(base, own)| push(base, own)),
                    _ => push(rest, 1),
                }
            }
            factors = collect(factors, |total, more| *total += more);
            for (base, exponent) in factors.iter_mut().filter(|(_, exponent)| exponent.abs() > 1) {
                if let Some(radicand) = base.radicand() {
                    pending.push((radicand, *exponent / 2));
                    *exponent %= 2;
                }
            }
            factors.retain(|(_, exponent)| *exponent != 0);
            if pending.is_empty() {
                break;
            }
        }
        match factors[..] {
            [] => coefficient.into(),
            [(base, 1)] => base.scale(&coefficient),
            _ => Expr::intern(Node::Product(factors.into())).scale(&coefficient),
        }
    }

    /// An integer power.
    pub fn powi(self, exponent: i64) -> Expr {
        if exponent == 1 { self } else { Expr::monomial([(self, exponent)]) }
    }
}

impl iter::Sum for Expr {
    fn sum<I: Iterator<Item = Expr>>(terms: I) -> Expr {
        Expr::combination(terms.map(|term| (term, 1.into())))
    }
}

impl iter::Product for Expr {
    fn product<I: Iterator<Item = Expr>>(factors: I) -> Expr {
        Expr::monomial(factors.map(|factor| (factor, 1)))
    }
}

impl ops::Add for Expr {
    type Output = Expr;

    fn add(self, other: Expr) -> Expr {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => other,
            (_, true) => self,
            _ => self
                .with_rational(|a| other.with_rational(|b| a + b))
                .flatten()
                .map_or_else(|| [self, other].into_iter().sum(), Expr::from),
        }
    }
}

impl ops::Sub for Expr {
    type Output = Expr;

    fn sub(self, other: Expr) -> Expr {
        Expr::combination([(self, 1.into()), (other, (-1).into())])
    }
}

impl ops::Mul for Expr {
    type Output = Expr;

    fn mul(self, other: Expr) -> Expr {
        if other == Expr::one() {
            return self;
        }
        match (self.as_rational(), other.as_rational()) {
            (Some(number), _) => other.scale(&number),
            (_, Some(number)) => self.scale(&number),
            _ => Expr::monomial([(self, 1), (other, 1)]),
        }
    }
}

impl ops::Div for Expr {
    type Output = Expr;

    fn div(self, divisor: Expr) -> Expr {
        Expr::monomial([(self, 1), (divisor, -1)])
    }
}

impl ops::Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.scale(&(-1).into())
    }
}
