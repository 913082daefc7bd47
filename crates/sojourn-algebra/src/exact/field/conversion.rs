//! Multiplying an expression out, part by part.

use std::rc::Rc;

use sojourn_flint::{Polynomial, Rational};

use super::{FunctionField, Ratio};
use crate::expr::walk::post_order;
use crate::expr::{Expr, ExprMap, Node};

impl FunctionField {
    pub(super) fn convert(&self, expr: Expr) -> Option<Ratio> {
        let order = post_order(&[expr], Expr::is_arithmetic);
        let indices: ExprMap<usize> = self.variables.iter().copied().zip(0..).collect();
        // Each value is dropped after its last use, since together they may not fit in memory.
        let mut uses = ExprMap::<usize>::default();
        for part in order.iter().filter(|part| part.is_arithmetic()) {
            part.node().operands().for_each(|operand| *uses.entry(operand).or_default() += 1);
        }
        // A weight goes into a product that nothing else uses, where it meets the shortest factors first.
        let mut weights = ExprMap::<Rational>::default();
        for part in &order {
            if let Node::Sum(terms) = &*part.node() {
                let is_alone =
                    |term: &Expr| uses[term] == 1 && matches!(&*term.node(), Node::Product(_));
                weights
                    .extend(terms.iter().filter(|it| !it.1.is_one() && is_alone(&it.0)).cloned());
            }
        }
        let mut values = ExprMap::<Rc<Ratio>>::default();
        for part in order {
            let mut take = |operand: Expr| {
                let left = uses.get_mut(&operand)?;
                *left -= 1;
                if *left == 0 { values.remove(&operand) } else { values.get(&operand).cloned() }
            };
            let value = match &*part.node() {
                Node::Number(number) => self.constant(number).into(),
                Node::Sum(terms) => {
                    let terms = terms.iter().map(|(term, weight)| {
                        if weights.contains_key(term) {
                            take(*term)
                        } else {
                            self.scale(take(*term)?, weight)
                        }
                    });
                    balanced(terms.collect::<Option<_>>()?, |a, b| self.add_into(a, b))?
                }
                Node::Product(factors) => {
                    let factors =
                        factors.iter().map(|&(base, exponent)| self.pow(take(base)?, exponent));
                    let weight =
                        weights.get(&part).map(|weight| Some(self.constant(weight).into()));
                    let mut factors: Vec<Rc<Ratio>> =
                        weight.into_iter().chain(factors).collect::<Option<_>>()?;
                    factors.sort_by_key(|factor| factor.terms());
                    balanced(factors, |a, b| self.mul_into(a, b))?
                }
                _ => Ratio::from(self.ring.variable(indices[&part])).into(),
            };
            values.insert(part, value);
        }
        values.remove(&expr).map(Rc::unwrap_or_clone)
    }

    fn add_into(&self, a: Rc<Ratio>, b: Rc<Ratio>) -> Option<Rc<Ratio>> {
        let (mut long, short) = by_length(a, b);
        let Some(sum) = spare_polynomial(&mut long, &short) else {
            return self.add(&long, &short).map(Rc::new);
        };
        self.afford_sum(sum, &short.numerator)?;
        *sum += &short.numerator;
        (sum.len() <= self.most_terms).then_some(long)
    }

    fn mul_into(&self, a: Rc<Ratio>, b: Rc<Ratio>) -> Option<Rc<Ratio>> {
        let (mut long, short) = by_length(a, b);
        let Some(product) = spare_polynomial(&mut long, &short) else {
            return self.mul(&long, &short).map(Rc::new);
        };
        self.afford_product(product, &short.numerator)?;
        *product *= &short.numerator;
        Some(long)
    }

    fn scale(&self, ratio: Rc<Ratio>, weight: &Rational) -> Option<Rc<Ratio>> {
        if weight.is_one() {
            Some(ratio)
        } else if (-weight).is_one() {
            Some(Rc::new(Ratio {
                numerator: -&ratio.numerator,
                denominator: ratio.denominator.clone(),
            }))
        } else {
            self.mul_into(ratio, self.constant(weight).into())
        }
    }

    fn pow(&self, base: Rc<Ratio>, exponent: i64) -> Option<Rc<Ratio>> {
        if exponent == 1 {
            return Some(base);
        }
        let Ratio { mut numerator, mut denominator } = Rc::unwrap_or_clone(base);
        if exponent < 0 {
            std::mem::swap(&mut numerator, &mut denominator);
        }
        let power = |base: Polynomial| {
            let count = exponent.unsigned_abs();
            if count == 1 {
                return Some(base);
            }
            (0..count.checked_ilog2()?).rev().try_fold(base.clone(), |power, bit| {
                let square = self.multiply(&power, &power)?;
                if count >> bit & 1 == 1 { self.multiply(&square, &base) } else { Some(square) }
            })
        };
        if denominator.is_empty() || exponent.unsigned_abs() > u32::MAX.into() {
            return None;
        }
        Some(Ratio { numerator: power(numerator)?, denominator: power(denominator)? }.into())
    }
}

/// The longer of two ratios, and the other.
fn by_length(a: Rc<Ratio>, b: Rc<Ratio>) -> (Rc<Ratio>, Rc<Ratio>) {
    if a.terms() < b.terms() { (b, a) } else { (a, b) }
}

/// The numerator of `ratio`, if nothing else uses it and both it and `other` are polynomials. Working in
/// its place saves allocating each of its coefficients anew.
fn spare_polynomial<'a>(ratio: &'a mut Rc<Ratio>, other: &Ratio) -> Option<&'a mut Polynomial> {
    let own =
        Rc::get_mut(ratio).filter(|it| it.denominator.is_one() && other.denominator.is_one())?;
    Some(&mut own.numerator)
}

/// Combines neighbours until one is left, so that operands stay of like size.
fn balanced(
    mut items: Vec<Rc<Ratio>>,
    combine: impl Fn(Rc<Ratio>, Rc<Ratio>) -> Option<Rc<Ratio>>,
) -> Option<Rc<Ratio>> {
    while items.len() > 1 {
        let (mut rest, mut next) = (items.into_iter(), Vec::new());
        while let Some(first) = rest.next() {
            next.push(match rest.next() {
                Some(second) => combine(first, second)?,
                None => first,
            });
        }
        items = next;
    }
    items.pop()
}
