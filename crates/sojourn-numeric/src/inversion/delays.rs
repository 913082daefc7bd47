//! The delays in a transform: its factors exp(−d·s), which make the function jump or bend at d.

use std::cmp::Ordering;

use itertools::Itertools;
use sojourn_algebra::is_elementary;
use sojourn_algebra::{Expr, ExprMap, Function, Node, post_order};
use sojourn_flint::Ball;
use sojourn_source::{Cause, Error, Result};

use crate::compiled::Bindings;

/// The parts of `transform` in which `s` is free, outside of integrals and laws; operands first.
pub(super) fn parts_in_s(transform: Expr) -> Vec<Expr> {
    let has_s = |part: Expr| part.depends_on(Expr::s());
    let mut parts = post_order(&[transform], |part| has_s(part) && is_elementary(part));
    parts.retain(|&part| has_s(part));
    parts
}

/// The d of exp(c − d·s). It may be negative.
pub(super) fn delay_of(part: Expr) -> Option<Expr> {
    let (Function::Exp, &[argument]) = part.node().as_call()? else { return None };
    Some((-argument.derivative(Expr::s())).normal()).filter(|delay| !delay.depends_on(Expr::s()))
}

/// Each exponential in `transform` that is a delay, with its d.
pub(super) fn delays(transform: Expr) -> Vec<(Expr, Expr)> {
    parts_in_s(transform).into_iter().filter_map(|part| Some((part, delay_of(part)?))).collect()
}

/// The delays of `transform` that are not zero, made positive, with their values; shortest first.
pub(super) fn lengths(transform: Expr, bindings: &Bindings) -> Result<Vec<(Expr, Ball)>> {
    let mut lengths = Vec::new();
    for (_, delay) in delays(transform) {
        let length = bindings.number(delay)?;
        match length.sign() {
            Some(Ordering::Greater) => lengths.push((delay, length)),
            Some(Ordering::Less) => lengths.push((-delay, length.neg())),
            _ => {}
        }
    }
    lengths.sort_by(|a, b| a.1.to_f64().total_cmp(&b.1.to_f64()));
    Ok(lengths)
}

/// `transform` with `value(exponential, d)` in the place of each delay for which that is given.
pub(super) fn replace_delays(transform: Expr, value: impl Fn(Expr, Expr) -> Option<Expr>) -> Expr {
    let new = |(part, delay)| Some((part, value(part, delay)?));
    let new: ExprMap<Expr> = delays(transform).into_iter().filter_map(new).collect();
    transform.rewrite(|part| part.depends_on(Expr::s()), |part, _| new.get(&part).copied())
}

pub(super) fn starts_too_early() -> Error {
    Cause::Undefined.error("this is not the transform of a function that starts at time 0")
}

/// The coefficients of the powers 0 to `repeats` of exp(−`delay`·s) in `transform`.
pub(super) fn expand(transform: Expr, delay: Expr, repeats: usize) -> Result<Vec<Expr>> {
    let marker = Expr::symbol("#delay");
    let marked = replace_delays(transform, |part, own| {
        let power = [1, -1].into_iter().find(|&sign| own == delay * Expr::from(sign))?;
        Some(part.substitute(Expr::s(), Expr::zero()) * marker.powi(power))
    });
    marked.taylor(marker, Expr::zero(), repeats).map_err(|_| starts_too_early())
}

/// A formula as exp(−`delay`·s) times a `rest` that does not wait.
#[derive(Clone, Copy)]
struct Delayed {
    delay: Expr,
    rest: Expr,
}

impl Delayed {
    /// The formula over exp(−`common`·s).
    fn after(self, common: Expr) -> Expr {
        match (self.delay - common).normal() {
            none if none.is_zero() => self.rest,
            more => self.rest * Expr::atom(Function::Exp, &[-more * Expr::s()]),
        }
    }
}

/// The same transform with every delay written as exp(−d·s), d ≥ 0, and none common to a whole
/// divisor. Then 1/(exp(s) − 1) is exp(−s)/(1 − exp(−s)), whose parts are bounded to the right.
pub(super) fn with_decaying_delays(transform: Expr, bindings: &Bindings) -> Result<Expr> {
    if delays(transform).is_empty() {
        return Ok(transform);
    }
    let (transform, zero) = (transform.unnamed(), Expr::zero());
    let is_negative = |x: Expr| Ok::<_, Error>(bindings.number(x)?.sign() == Some(Ordering::Less));
    let mut done: ExprMap<Delayed> = ExprMap::default();
    for part in parts_in_s(transform) {
        let of = |x: Expr| done.get(&x).copied().unwrap_or(Delayed { delay: zero, rest: x });
        let rebuilt = |new: &dyn Fn(Expr) -> Expr| part.with_operands(new, Expr::atom);
        let split = match (&*part.node(), delay_of(part)) {
            (_, Some(delay)) => Delayed { delay, rest: part.substitute(Expr::s(), zero) },
            (Node::Sum(terms), _) => {
                let mut least = of(terms[0].0).delay;
                for delay in terms.iter().map(|term| of(term.0).delay) {
                    if delay != least && is_negative(delay - least)? {
                        least = delay;
                    }
                }
                Delayed { delay: least, rest: rebuilt(&|term| of(term).after(least)) }
            }
            (Node::Product(factors), _) => Delayed {
                delay: factors.iter().map(|&(base, power)| of(base).delay * power.into()).sum(),
                rest: rebuilt(&|base| of(base).rest),
            },
            _ => Delayed { delay: zero, rest: rebuilt(&|operand| of(operand).after(zero)) },
        };
        done.insert(part, split);
    }
    let Some(whole) = done.get(&transform) else { return Ok(transform) };
    if is_negative(whole.delay)? { Err(starts_too_early()) } else { Ok(whole.after(zero)) }
}

/// The parts whose zeros are the only singularities of `transform` right of the imaginary axis:
/// what it divides by, and what it takes a logarithm or a fractional power of.
pub(super) fn divisors(transform: Expr) -> Vec<Expr> {
    let of_part = |part: Expr| match &*part.node() {
        Node::Product(factors) => factors.iter().filter(|f| f.1 < 0).map(|f| f.0).collect(),
        Node::Call(Function::Power | Function::Log, operands) => vec![operands[0]],
        _ => Vec::new(),
    };
    let may_vanish = |x: &Expr| x.depends_on(Expr::s()) && x.function() != Some(Function::Exp);
    parts_in_s(transform).into_iter().flat_map(of_part).unique().filter(may_vanish).collect()
}
