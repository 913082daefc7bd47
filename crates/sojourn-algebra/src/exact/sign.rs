//! Signs that can be seen from the form of an expression.

use std::cmp::Ordering;

use super::{Budget, FunctionField};
use crate::expr::law::{Law, LawKind};
use crate::expr::walk::post_order;
use crate::expr::{Expr, ExprMap, Function, Node};

/// The signs that a value may have.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Signs {
    negative: bool,
    zero: bool,
    positive: bool,
}

impl Signs {
    const ANY: Self = Self { negative: true, zero: true, positive: true };
    const POSITIVE: Self = Self { negative: false, zero: false, positive: true };
    const NOT_NEGATIVE: Self = Self { zero: true, ..Self::POSITIVE };

    fn of(sign: Ordering) -> Self {
        Self { negative: sign.is_lt(), zero: sign.is_eq(), positive: sign.is_gt() }
    }

    fn either(self, other: Self) -> Self {
        Self {
            negative: self.negative || other.negative,
            zero: self.zero || other.zero,
            positive: self.positive || other.positive,
        }
    }

    fn plus(self, other: Self) -> Self {
        match self.either(other) {
            Self { negative: true, positive: true, .. } => Self::ANY,
            both => Self { zero: self.zero && other.zero, ..both },
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            negative: (self.negative && other.positive) || (self.positive && other.negative),
            zero: self.zero || other.zero,
            positive: (self.negative && other.negative) || (self.positive && other.positive),
        }
    }

    fn power(self, exponent: i64) -> Self {
        let either_way = self.negative || self.positive;
        if exponent % 2 == 0 {
            Self { negative: false, positive: either_way, ..self }
        } else {
            self
        }
    }

    fn only(self) -> Option<Ordering> {
        let all = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        all.into_iter().find(|&sign| Self::of(sign) == self)
    }
}

/// The signs of an atom, given those of its operands.
fn of_atom(function: Function, operands: &[Expr], signs: &ExprMap<Signs>) -> Signs {
    match (function, operands) {
        (Function::Transform(order), _) => Signs::of(Ordering::Less).power(order.into()),
        (Function::Exp | Function::Moment(_) | Function::Indexed(_) | Function::Factorial, _) => {
            Signs::POSITIVE
        }
        (Function::Density, _) => Signs::NOT_NEGATIVE,
        (Function::Power | Function::Named(_), [base, ..]) if !signs[base].negative => signs[base],
        (Function::Cdf | Function::Survival, [law, time]) => {
            let is_bounded = Law(*law).kind().is_bounded();
            let may_vanish = is_bounded || signs[time] != Signs::POSITIVE;
            if may_vanish { Signs::NOT_NEGATIVE } else { Signs::POSITIVE }
        }
        // Whoever writes `max(x, 0)` reckons with an x that is negative, even if it is a symbol.
        (Function::Max, [a, b]) if a.is_zero() || b.is_zero() => Signs::NOT_NEGATIVE,
        (Function::Min | Function::Max | Function::If(_), [.., a, b]) => signs[a].either(signs[b]),
        _ => Signs::ANY,
    }
}

/// The sign that `expr` has for all positive values of its symbols, by the rules of signs alone.
pub(super) fn sign_by_form(expr: Expr) -> Option<Ordering> {
    let mut signs = ExprMap::<Signs>::default();
    for part in post_order(&[expr], |part| !part.is_constant()) {
        let own = match &*part.node() {
            _ if Law::of(part).is_some() || part.function() == Some(Function::Bind) => Signs::ANY,
            _ if part.is_constant() => part.constant_sign().map_or(Signs::ANY, Signs::of),
            Node::Sum(terms) => (terms.iter())
                .map(|(term, weight)| signs[term].times(Signs::of(weight.sign())))
                .fold(Signs::of(Ordering::Equal), Signs::plus),
            Node::Product(factors) => (factors.iter())
                .map(|(base, exponent)| signs[base].power(*exponent))
                .fold(Signs::POSITIVE, Signs::times),
            Node::Call(function, operands) => of_atom(*function, operands, &signs),
            Node::Symbol(_) | Node::Number(_) => Signs::POSITIVE,
        };
        signs.insert(part, own);
    }
    signs[&expr].only()
}

impl Expr {
    /// The sign, if this is a real constant whose sign can be determined.
    pub fn constant_sign(self) -> Option<Ordering> {
        if let Some(sign) = self.with_rational(sojourn_flint::Rational::sign) {
            return Some(sign);
        }
        if !self.is_constant() {
            return None;
        }
        let at = |precision| {
            let value = self.enclosure(precision)?;
            value.sign().filter(|_| value.imaginary().contains_zero())
        };
        at(64).or_else(|| self.vanishes().then_some(Ordering::Equal)).or_else(|| at(1024))
    }

    /// Whether this atom lies between 0 and 1 for all positive values of its symbols.
    pub(crate) fn is_probability(self) -> bool {
        match self.node().as_call() {
            Some((Function::Transform(0), &[law, _])) => Law(law).kind() != LawKind::Opaque,
            Some((Function::Exp, &[argument])) => sign_by_form(argument) == Some(Ordering::Less),
            Some((Function::Cdf | Function::Survival, _)) => true,
            _ => false,
        }
    }

    /// The sign, if it is visibly the same for all positive values of the symbols and all laws.
    ///
    /// ```
    /// use std::cmp::Ordering;
    /// use sojourn_algebra::{Expr, Law, Name};
    ///
    /// let g = Law::general(Name::new("g")).transform(0, Expr::symbol("lambda"));
    /// assert_eq!((g - Expr::one()).visible_sign(), Some(Ordering::Less));
    /// assert_eq!((Expr::symbol("n") - Expr::one()).visible_sign(), None);
    /// ```
    pub fn visible_sign(self) -> Option<Ordering> {
        if self.is_constant() {
            return self.constant_sign();
        }
        sign_by_form(self).or_else(|| {
            // As u runs over the positive numbers, u/(1 + u) runs over those between 0 and 1.
            let stretched = self.rewrite(Expr::is_arithmetic, |part, _| {
                (!part.is_constant() && part.is_probability()).then(|| part / (Expr::one() + part))
            });
            let (field, ratio) = FunctionField::of(stretched, Budget::SMALL)?;
            sign_by_form(field.to_expr(&ratio.numerator) / field.to_expr(&ratio.denominator))
        })
    }
}
