//! Elementary functions and other atoms. Arguments are put in normal form, so that equal atoms
//! are one atom.

use std::cmp::Ordering;

use sojourn_flint::Rational;

use super::label::{Label, Quantity};
use super::{Expr, Function};
use crate::Name;

fn half() -> Expr {
    Expr::from(2).powi(-1)
}

impl Expr {
    /// n!
    pub fn factorial(n: usize) -> Expr {
        (2..=n as i64).fold(Rational::from(1), |product, k| &product * &k.into()).into()
    }

    /// The binomial coefficient, which is a polynomial in `self`.
    pub fn binomial(self, k: usize) -> Expr {
        (0..k as i64).map(|i| self - i.into()).product::<Expr>() / Expr::factorial(k)
    }

    /// The exponential function.
    pub fn exp(self) -> Expr {
        let argument = self.normal();
        if argument.is_zero() {
            return Expr::one();
        }
        let argument =
            if argument.is_constant() { argument } else { argument.with_positive_brackets() };
        let (coefficient, rest) = argument.split_coefficient();
        // exp(-2*x) is held as exp(-x)^2, so that the two can cancel; and x is positive, so that it decays.
        match coefficient.map_or(Some(1), |number| number.to_i64()) {
            Some(times) if !argument.is_constant() && times.unsigned_abs() <= 64 => {
                Expr::atom(Function::Exp, &[-rest]).powi(-times)
            }
            _ => Expr::atom(Function::Exp, &[argument]),
        }
    }

    /// The natural logarithm.
    pub fn log(self) -> Expr {
        match self.normal() {
            argument if argument == Expr::one() => Expr::zero(),
            argument if argument.is_zero() => Expr::undefined(),
            argument => Expr::atom(Function::Log, &[argument]),
        }
    }

    /// The square root.
    pub fn sqrt(self) -> Expr {
        self.pow(half())
    }

    /// What this is the square root of, if it is one.
    pub(crate) fn radicand(self) -> Option<Expr> {
        match self.node().as_call() {
            Some((Function::Power, &[base, exponent])) if exponent == half() => Some(base),
            _ => None,
        }
    }

    /// Any power.
    pub fn pow(self, exponent: Expr) -> Expr {
        let exponent = exponent.normal();
        if let Some(integer) = exponent.as_integer() {
            return self.powi(integer);
        }
        if exponent.coefficient().sign().is_lt() {
            return self.pow(-exponent).powi(-1);
        }
        let base = self.normal();
        let exact = || {
            let exponent = exponent.as_rational()?;
            let degree = exponent.denominator().to_i64()?.try_into().ok()?;
            base.as_rational()?.root(degree)?.pow(exponent.numerator().to_i64()?)
        };
        match exact() {
            Some(number) => number.into(),
            None if base == Expr::one() && !exponent.is_undefined() => base,
            None => Expr::atom(Function::Power, &[base, exponent]),
        }
    }

    /// The largest integer that is not above this, if nothing is free in it.
    pub fn floor(self) -> Option<Expr> {
        if let Some(exact) = self.as_rational().or_else(|| self.normal().as_rational()) {
            return Some(exact.floor().into());
        }
        let by_ball = |x: Expr| x.enclosure(512)?.floor(512).map(Expr::from);
        // No ball decides it for an integer in disguise, such as log(8)/log(2).
        by_ball(self).or_else(|| {
            by_ball(self + Expr::from(2).powi(-1)).filter(|&nearest| (self - nearest).vanishes())
        })
    }

    /// The smaller of the two.
    pub fn min(self, other: Expr) -> Expr {
        self.extreme(other, Function::Min, Ordering::Less)
    }

    /// The larger of the two.
    pub fn max(self, other: Expr) -> Expr {
        self.extreme(other, Function::Max, Ordering::Greater)
    }

    fn extreme(self, other: Expr, function: Function, wanted: Ordering) -> Expr {
        match (self - other).constant_sign() {
            Some(sign) if sign == wanted => self,
            Some(_) => other,
            None => {
                let mut operands = [self.normal(), other.normal()];
                operands.sort_by_key(|operand| operand.digest());
                Expr::atom(function, &operands)
            }
        }
    }

    /// The same value, to be printed as a part in this role, with a name like `name`.
    pub fn named(self, name: &str, quantity: Quantity) -> Expr {
        if self.is_constant() || self.as_symbol().is_some() {
            return self;
        }
        Expr::atom(Function::Named(Label { name: Name::new(name), quantity }), &[self])
    }

    /// `body` as a function of `variable`.
    pub(crate) fn bind(variable: Expr, body: Expr) -> Expr {
        Expr::atom(Function::Bind, &[variable, body])
    }

    /// The variable and body of a [`Function::Bind`]; for anything else, itself twice.
    pub fn unbind(self) -> (Expr, Expr) {
        match self.node().as_call() {
            Some((Function::Bind, &[variable, body])) => (variable, body),
            _ => (self, self),
        }
    }

    /// The root of this polynomial in `s` that has `rank` others before it, in the order of falling
    /// real part, then falling imaginary part. The roots must be distinct.
    pub fn root(self, rank: u32) -> Expr {
        Expr::atom(Function::Root(rank), &[Expr::bind(Expr::s(), self)])
    }

    /// The atom `function` of `operands`, simplified as far as its constructor goes.
    pub fn call(function: Function, operands: &[Expr]) -> Expr {
        // The piece that does not hold may be undefined.
        if let (Function::If(tie), &[switch, below, above]) = (function, operands) {
            return Expr::piecewise(switch, [below, above], tie);
        }
        if operands.iter().any(|operand| operand.is_undefined()) {
            return Expr::undefined();
        }
        let law = |index: usize| crate::Law(operands[index]);
        match (function, operands) {
            (Function::Exp, &[x]) => x.exp(),
            (Function::Log, &[x]) => x.log(),
            (Function::Power, &[base, exponent]) => base.pow(exponent),
            (Function::Min, &[a, b]) => a.min(b),
            (Function::Max, &[a, b]) => a.max(b),
            (Function::Transform(order), &[_, x]) => law(0).transform(order, x),
            (Function::Moment(order), _) => law(0).moment(order),
            (Function::Cdf, &[_, time]) => law(0).cdf(time),
            (Function::Survival, &[_, time]) => law(0).survival(time),
            (Function::Density, &[_, time]) => law(0).density(time),
            (Function::Indexed(stem), &[index]) => Expr::indexed(stem, index),
            (Function::Law(crate::LawKind::General, Some(stem)), &[index]) => {
                crate::Law::indexed(stem, index).as_expr()
            }
            (Function::Sum, &[bound, low, high]) => {
                let (index, term) = bound.unbind();
                term.sum_over(index, low, high)
            }
            (Function::Product, &[bound, low, high]) => {
                let (index, term) = bound.unbind();
                term.product_over(index, low, high)
            }
            (Function::Binomial, &[n, k]) => n.choose(k),
            (Function::Factorial, &[n]) => n.factorial_of(),
            (Function::Integral, &[body, upper]) => body.unbind().1.integral(upper, None),
            (Function::Integral, &[body, upper, _]) => {
                body.unbind().1.integral(upper, Some(law(2)))
            }
            (Function::Inverse, &[body, time]) => body.unbind().1.inverse_stieltjes(time),
            (Function::Named(label), &[value]) => value.named(&label.name.text(), label.quantity),
            _ => Expr::atom(function, operands),
        }
    }
}
