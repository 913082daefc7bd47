//! Turning brackets so that they are positive: `1 - g(lambda)`, never `-(g(lambda) - 1)`.

use rustc_hash::FxHashSet;

use crate::expr::walk::post_order;
use crate::expr::{Expr, ExprMap, Function, Node};
use crate::{Law, LawKind};

/// An expression with more parts than this is not read, and is left as it is.
const MOST_PARTS: usize = 1500;

/// A typical point: rates and probabilities are small, counts are large, and durations are about 1.
pub struct TypicalPoint {
    counts: FxHashSet<Expr>,
    known: ExprMap<f64>,
}

impl TypicalPoint {
    /// A symbol is taken for a count if `origin` has it in a bracket such as `n - 1`.
    pub fn of(origin: Expr) -> Self {
        let count_in = |part: Expr| match &*part.node() {
            Node::Sum(terms) if terms.len() == 2 => {
                let (constant, other) = if terms[0].0 == Expr::one() {
                    (&terms[0], &terms[1])
                } else {
                    (&terms[1], &terms[0])
                };
                let is_count = other
                    .0
                    .as_symbol()
                    .is_some_and(|name| ["n", "m", "k", "r", "N", "M"].contains(&&*name.stem()));
                // Greek letters are rates and shares, as p, q and c are probabilities.
                let is_share = other.0.as_symbol().is_some_and(|name| {
                    ["p", "q", "c"].contains(&&*name.stem())
                        || crate::greek::name_of(&name.stem()).is_some()
                });
                let exceeds = constant.1.sign().is_lt() && other.1.is_one();
                (constant.0 == Expr::one()
                    && other.0.as_symbol().is_some()
                    && exceeds
                    && (is_count || !(constant.1.abs().is_one() || is_share)))
                    .then_some(other.0)
            }
            _ => None,
        };
        let counts = origin
            .parts()
            .into_iter()
            .filter_map(count_in)
            .chain(["n", "N"].map(Expr::symbol))
            .chain(origin.sizes())
            .collect();
        Self { counts, known: ExprMap::default() }
    }

    /// The rough value of `expr` there.
    pub fn value(&mut self, expr: Expr) -> f64 {
        for part in post_order(&[expr], |part| !self.known.contains_key(&part) && part.is_open()) {
            if self.known.contains_key(&part) {
                continue;
            }
            let of = |operand: &Expr| self.known[operand];
            let jitter = 1.0 + (part.digest() % 1024) as f64 / 1024.0;
            let value = match &*part.node() {
                Node::Number(number) => number.to_f64(),
                Node::Symbol(_) => jitter * if self.counts.contains(&part) { 40.0 } else { 0.03 },
                Node::Sum(terms) => {
                    terms.iter().map(|(term, weight)| of(term) * weight.to_f64()).sum()
                }
                Node::Product(factors) => {
                    factors.iter().map(|(base, exponent)| of(base).powf(*exponent as f64)).product()
                }
                Node::Call(function, operands) => match (*function, &operands[..]) {
                    (Function::Exp, [x]) => of(x).exp(),
                    (Function::Log, [x]) => of(x).ln(),
                    (Function::Power, [base, exponent]) => of(base).powf(of(exponent)),
                    (Function::Named(_), [value]) => of(value),
                    // An index lies between 1 and the sizes.
                    (Function::Index(_), _) => 4.0 * jitter,
                    (Function::Moment(order), _) => libm::tgamma(f64::from(order) + 1.0),
                    (Function::Transform(order), [law, x]) => {
                        let (sign, n) =
                            (if order % 2 == 0 { 1.0 } else { -1.0 }, f64::from(order) + 1.0);
                        sign * if Law(*law).kind() == LawKind::Opaque {
                            0.01 * jitter
                        } else {
                            libm::tgamma(n) / (1.0 + of(x).abs()).powf(n)
                        }
                    }
                    _ => 0.1 * jitter,
                },
            };
            self.known.insert(part, value);
        }
        self.known[&expr]
    }

    /// Whether `sum` reads better turned round. Where all its terms have one sign, that decides.
    pub fn is_negative(&mut self, sum: Expr) -> bool {
        let Node::Sum(terms) = &*sum.node() else { return sum.coefficient().sign().is_lt() };
        let signs = terms.iter().map(|(_, weight)| weight.sign().is_lt());
        itertools::Itertools::all_equal_value(&mut signs.into_iter())
            .unwrap_or_else(|_| self.value(sum) < 0.0)
    }

    /// `product` with each bracket for which `wanted` holds turned round.
    fn turned(product: Expr, mut wanted: impl FnMut(Expr, i64) -> bool) -> Expr {
        let (mut factors, mut is_turned) = (product.factors(), false);
        for (base, exponent) in &mut factors {
            if base.is_sum() && wanted(*base, *exponent) {
                (*base, is_turned) = (-(Expr::zero() - *base), true);
            }
        }
        if is_turned { Expr::monomial(factors).scale(&product.coefficient()) } else { product }
    }

    /// `term` with its minus put into a difference of two symbols, if it has both: (b − a)·x for −(a − b)·x.
    fn without_minus(term: Expr) -> Expr {
        let mut minus = term.coefficient().sign().is_lt() && !term.split_coefficient().1.is_sum();
        if !minus {
            return term;
        }
        Self::turned(term, |base, exponent| {
            let is_of_symbols = base.node().operands().all(|it| it.as_symbol().is_some());
            let takes_it = minus
                && exponent == 1
                && is_of_symbols
                && base.terms().len() == 2
                && base.visible_sign().is_none();
            minus &= !takes_it;
            takes_it
        })
    }

    /// `expr` with its brackets positive at this point.
    pub fn orient(&mut self, expr: Expr) -> Expr {
        let oriented = expr.rearranged(Expr::is_open, |part| match &*part.node() {
            Node::Product(_) => Self::turned(part, |base, _| self.is_negative(base)),
            Node::Sum(terms) if terms.iter().any(|(term, _)| term.is_sum()) => part
                .terms()
                .into_iter()
                .map(|term| Self::turned(term, |base, _| self.is_negative(base)))
                .sum(),
            _ => part,
        });
        let has_minus_product = |part: Expr| match &*part.node() {
            Node::Sum(terms) => terms.iter().any(|(term, weight)| {
                weight.sign().is_lt() && term.node().operands().any(Expr::is_sum)
            }),
            _ => false,
        };
        let oriented = oriented.rearranged(Expr::is_arithmetic, |part| {
            match part.is_sum() && has_minus_product(part) {
                true if part.terms().into_iter().any(|term| Self::without_minus(term) != term) => {
                    part.terms().into_iter().map(Self::without_minus).sum()
                }
                _ => part,
            }
        });
        // A leading minus goes into a bracket whose sign is open anyway.
        let mut minus = oriented.coefficient().sign().is_lt() && !oriented.is_sum();
        Self::turned(oriented, |base, exponent| {
            let takes_it = minus && exponent == 1 && base.visible_sign().is_none();
            minus &= !takes_it;
            takes_it
        })
    }
}

impl Expr {
    /// This with its brackets turned to be positive, and nothing else changed.
    pub(crate) fn oriented(self) -> Expr {
        if self.size() > MOST_PARTS { self } else { TypicalPoint::of(self).orient(self) }
    }

    /// This product with its own brackets positive, and its sign in front.
    pub(crate) fn with_positive_brackets(self) -> Expr {
        let mut point = None;
        TypicalPoint::turned(self, |base, _| {
            point.get_or_insert_with(|| TypicalPoint::of(self)).is_negative(base)
        })
    }

    /// This with each bracket turned round that is the negative of `positive`.
    #[must_use]
    pub fn with_positive(self, positive: Expr) -> Expr {
        self.rearranged(Expr::is_open, |part| match &*part.node() {
            Node::Product(_) => TypicalPoint::turned(part, |base, _| (base + positive).is_zero()),
            _ => part,
        })
    }
}
