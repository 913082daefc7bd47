//! How long a formula is, and which of its parts are worth a name.

use std::cmp::Ordering;

use rustc_hash::{FxBuildHasher, FxHashSet};
use sojourn_algebra::{Expr, ExprMap, Function, Node, Quantity, Remembered, post_order};

use super::kinds::{is_parameter, is_shifted_s};

/// An expression with more parts than this is not read line by line, and is left as it is.
pub(super) const MOST_PARTS: usize = 1500;
/// A transform is read for its poles, so it stays one fraction unless another form saves more.
pub(super) const TRANSFORM_MARGIN: usize = 3;
/// A formula this short is read whole.
const SHORT: usize = 40;
/// An integral with no more parts, such as that of a survival function, takes little room.
const SHORT_INTEGRAL: usize = 8;
/// A name must save this many operations to be worth looking up.
const LEAST_SAVING: usize = 6;
/// A part with fewer operations is as quick to read as its name.
const LEAST_NAMED: usize = 3;
/// A bracket that is longer or deeper than this is named even if it occurs once.
const LONGEST_BRACKET: usize = 64;
const DEEPEST_BRACKET: usize = 8;
/// Written out, a formula of more operations than this, or than so many for each distinct part, would
/// not end.
const HUGE: usize = 2_000_000;
const HUGE_PER_PART: usize = 200;

// What makes a formula harder to read than its length shows, each in operations. The weights are
// those under which the papers' own formulas come out best.

/// Subtracting a fraction.
const MINUS_FRACTION: usize = 3;
/// Subtracting a number or a product of symbols, after which the sign is anyone's guess.
const MINUS_MONOMIAL: usize = 3;
/// Besides, a difference whose sign hangs on which of two rates is the larger.
const OPEN_SIGN: usize = 6;
/// Nobody sees the sign of a sum with more terms at a glance anyway.
const MOST_WEIGHED_TERMS: usize = 4;
/// Each fraction inside a fraction.
const NESTED_FRACTION: usize = 3;
/// Each repeat of a mean sojourn time: a mean is a sum in which each stands once.
const REPEATED_SOJOURN_TIME: usize = 8;
/// Each name to look up.
const NAME: usize = 2;

/// A minor with fewer operations is written wherever it stands.
const LEAST_MINOR: usize = 4;

/// Which parts get names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Naming {
    Nothing,
    /// Those that ask for one, integrals and roots.
    Given,
    /// Those, and the minors that repeat: long parts that are made of named ones.
    Minors,
    /// Those that ask, and the repeated ones whose name says what they are: a value of a function,
    /// s plus a rate, or a denominator.
    Telling,
    /// Those that ask, and the repeated and the long.
    All,
}

/// The signs and calls that the node itself is written with.
fn own_operations(part: Expr) -> usize {
    let of_weight = |weight: &sojourn_flint::Rational| {
        usize::from(!weight.numerator().abs().is_one()) + usize::from(!weight.is_integer())
    };
    match &*part.node() {
        Node::Number(number) => {
            usize::from(!number.is_integer()) + usize::from(number.sign().is_lt())
        }
        Node::Symbol(_)
        | Node::Call(
            Function::Law(..)
            | Function::Named(_)
            | Function::Bind
            | Function::Index(_)
            | Function::Indexed(_),
            _,
        ) => 0,
        Node::Sum(terms) => {
            let weights: usize = terms
                .iter()
                .map(|(term, weight)| {
                    if *term == Expr::one() {
                        usize::from(!weight.is_integer())
                    } else {
                        of_weight(weight)
                    }
                })
                .sum();
            terms.len() - usize::from(terms.iter().any(|(_, weight)| weight.sign().is_gt()))
                + weights
        }
        Node::Product(factors) => {
            let powers = factors.iter().filter(|(_, exponent)| exponent.abs() > 1).count();
            factors.len() - usize::from(factors.iter().any(|(_, exponent)| *exponent > 0)) + powers
        }
        Node::Call(..) => 1,
    }
}

fn is_open(part: Expr) -> bool {
    match part.function() {
        Some(Function::Law(..)) => false,
        Some(Function::Bind) => part.unbind().0.index_number().is_some(),
        _ => true,
    }
}

/// What makes a sum harder to read than its length shows. A formula is trusted when its terms are
/// visibly positive, so a minus counts, except in the likes of `1 - g(lambda)` and `n - 1`.
pub(super) fn awkward_signs(part: Expr) -> usize {
    let Node::Sum(terms) = &*part.node() else { return 0 };
    let from_one = terms.iter().any(|(term, weight)| *term == Expr::one() && weight.is_one());
    let is_count = matches!(&terms[..], [a, b] if a.0.as_symbol().or(b.0.as_symbol()).is_some());
    let charge = |(term, weight): &(Expr, sojourn_flint::Rational)| match term.factors() {
        factors if factors.iter().any(|factor| factor.1 < 0) => MINUS_FRACTION,
        factors if factors.is_empty() => MINUS_MONOMIAL * usize::from(!is_count),
        factors if from_one && weight.abs().is_one() => {
            factors.iter().filter(|factor| factor.0.is_sum()).count()
        }
        factors if factors.iter().all(|factor| factor.0.as_symbol().is_some()) => MINUS_MONOMIAL,
        factors => 1 + factors.iter().filter(|factor| factor.0.is_sum()).count(),
    };
    let charged: usize = terms.iter().filter(|(_, weight)| weight.sign().is_lt()).map(charge).sum();
    charged + if charged > 0 && has_open_sign(part) { OPEN_SIGN } else { 0 }
}

/// Whether `part` takes either sign: what it adds and what it subtracts each have a symbol as a factor
/// that the other lacks, as in λ − μ; or it is 1 − 3c, for a probability c.
pub(super) fn has_open_sign(part: Expr) -> bool {
    let Node::Sum(terms) = &*part.node() else { return false };
    let side = |sign: Ordering| terms.iter().filter(move |it| it.1.sign() == sign).map(|it| it.0);
    let has_own = |sign: Ordering| {
        let mut factors = side(sign).flat_map(Expr::factors).filter(|it| it.1 > 0).map(|it| it.0);
        factors.any(|it| is_parameter(it) && !side(sign.reverse()).any(|rest| rest.depends_on(it)))
    };
    let is_multiple =
        |it: Expr| is_parameter(it.split_coefficient().1) && it.coefficient().to_f64() > 1.0;
    terms.len() <= MOST_WEIGHED_TERMS
        && ((has_own(Ordering::Less) && has_own(Ordering::Greater))
            || (terms.len() == 2 && is_multiple(Expr::one() - part)))
}

/// What some part of `parts` divides by.
pub(crate) fn divisors(parts: &[Expr]) -> FxHashSet<Expr> {
    let mut divisors = FxHashSet::default();
    for part in parts {
        if let Node::Product(factors) = &*part.node() {
            divisors.extend(factors.iter().filter(|it| it.1 < 0).map(|it| it.0));
        }
    }
    divisors
}

/// What a part adds to the formula at each place where it is written.
#[derive(Clone, Copy, Default)]
struct Written {
    length: usize,
    /// Of brackets.
    depth: usize,
    /// Fractions in it, outside any atom.
    fractions: usize,
    /// For signs, and for fractions within fractions.
    penalty: usize,
}

/// The named parts of a formula, each after those in it, and its measures with them included.
pub(crate) struct Plan {
    pub named: Vec<Expr>,
    pub length: usize,
    penalty: usize,
}

/// The integrals and roots that are better named: all but those in a part that has its own name,
/// and those of a formula that is only a sum of them.
fn bare_integrals(expr: Expr) -> Vec<Expr> {
    let is_list = expr.terms().iter().all(|term| {
        term.factors().iter().filter(|factor| factor.0.as_symbol().is_none()).count() <= 1
            && term.factors().iter().all(|factor| factor.1 > 0 && !factor.0.is_sum())
    });
    let mut found = post_order(&[expr], |part| {
        is_open(part) && !matches!(part.function(), Some(Function::Named(_)))
    });
    found.retain(|part| {
        matches!(part.function(), Some(Function::Root(_)))
            || (!is_list && part.function() == Some(Function::Integral))
    });
    // One short integral in a short formula is read in its place.
    let uses = |integral: Expr| {
        expr.parts().into_iter().filter(|it| it.node().operands().any(|it| it == integral)).count()
    };
    match found[..] {
        [only]
            if only.function() == Some(Function::Integral)
                && expr.size() <= SHORT
                && only.size() <= SHORT_INTEGRAL
                && uses(only) == 1 =>
        {
            Vec::new()
        }
        _ => found,
    }
}

/// Whether `part` is a sum of products of named parts and given gains.
pub(crate) fn is_minor(part: Expr) -> bool {
    let mut leaves = post_order(&[part], Expr::is_arithmetic)
        .into_iter()
        .filter(|it| !it.is_arithmetic() && !it.is_rational());
    part.is_sum()
        && leaves
            .all(|it| matches!(it.function(), Some(Function::Named(_) | Function::Transform(_))))
}

fn plan(expr: Expr, order: &[Expr], naming: Naming) -> Plan {
    let mut uses = ExprMap::<usize>::default();
    for part in order.iter().filter(|part| naming != Naming::Nothing && is_open(**part)) {
        part.node().operands().for_each(|operand| *uses.entry(operand).or_default() += 1);
    }
    let is_named = |part: &&Expr| matches!(part.function(), Some(Function::Named(_)));
    let definitions: Vec<Expr> = order.iter().filter(is_named).map(|it| it.operands()[0]).collect();
    let has_integrals = order
        .iter()
        .any(|part| matches!(part.function(), Some(Function::Integral | Function::Root(_))));
    let is_indexed = order.iter().any(|part| part.index_number().is_some());
    let integrals = if has_integrals { bare_integrals(expr) } else { Vec::new() };
    let divisors = if naming == Naming::Telling { divisors(order) } else { FxHashSet::default() };
    let mut plan = Plan { named: Vec::new(), length: 0, penalty: 0 };
    let mut known = ExprMap::<Written>::with_capacity_and_hasher(order.len(), FxBuildHasher);
    for &part in order {
        let mut own = Written {
            length: own_operations(part),
            penalty: awkward_signs(part),
            ..Written::default()
        };
        // The term of a sequence is written once, apart.
        let apart = usize::from(matches!(part.function(), Some(Function::Sequence(_))));
        for inner in part
            .node()
            .operands()
            .skip(apart)
            .filter(|_| is_open(part))
            .map(|operand| known[&operand])
        {
            own.length = own.length.saturating_add(inner.length);
            own.penalty = own.penalty.saturating_add(inner.penalty);
            own.fractions = own.fractions.saturating_add(inner.fractions);
            own.depth = own.depth.max(inner.depth);
        }
        own.depth += usize::from(part.is_sum() || part.is_atom());
        match &*part.node() {
            Node::Product(factors) if factors.iter().any(|factor| factor.1 < 0) => {
                own.penalty =
                    own.penalty.saturating_add(own.fractions.saturating_mul(NESTED_FRACTION));
                own.fractions = own.fractions.saturating_add(1);
            }
            Node::Sum(terms) if terms.len() > 1 => {
                own.fractions = own
                    .fractions
                    .saturating_add(terms.iter().filter(|term| !term.1.is_integer()).count());
            }
            Node::Call(..) => own.fractions = 0,
            _ => {}
        }
        let repeats = uses.get(&part).map_or(0, |uses| uses - 1);
        let asks = match part.function() {
            Some(Function::Named(label)) => {
                plan.penalty +=
                    if matches!(label.quantity, Quantity::SojournTime | Quantity::SojournMoment) {
                        REPEATED_SOJOURN_TIME * repeats
                    } else {
                        0
                    };
                true
            }
            _ => integrals.contains(&part),
        };
        let too_long = ((part.is_sum() && own.length > LONGEST_BRACKET)
            || (own.depth > DEEPEST_BRACKET && is_open(part)))
            && !(repeats == 0 && definitions.contains(&part));
        let saves = own.length >= LEAST_NAMED && repeats.saturating_mul(own.length) >= LEAST_SAVING;
        let has_index = |part: Expr| {
            is_indexed && (part.function() == Some(Function::Bind) || part.has_free_index())
        };
        let is_named = match naming {
            _ if (asks || too_long || saves) && has_index(part) => false,
            Naming::Nothing => false,
            Naming::Given => asks,

            Naming::Minors => {
                asks || too_long || (saves && own.length >= LEAST_MINOR && is_minor(part))
            }
            Naming::Telling => {
                let tells = || part.is_atom() || divisors.contains(&part) || is_shifted_s(part);
                asks || too_long || (saves && tells())
            }
            Naming::All => asks || too_long || saves,
        };
        if is_named || part == expr {
            plan.named.extend((part != expr).then_some(part));
            plan.length = plan.length.saturating_add(own.length);
            plan.penalty = plan.penalty.saturating_add(own.penalty);
        }
        known.insert(part, if is_named { Written::default() } else { own });
    }
    plan
}

/// Which parts of `expr` to name.
pub(crate) fn parts_to_name(expr: Expr, naming: Naming) -> Plan {
    let order = post_order(&[expr], is_open);
    let may_be_short = matches!(naming, Naming::Telling | Naming::All) && order.len() <= 3 * SHORT;
    may_be_short
        .then(|| plan(expr, &order, Naming::Given))
        .filter(|whole| whole.length <= SHORT)
        .unwrap_or_else(|| plan(expr, &order, naming))
}

/// Whether `expr` has more than so many `operations`, with no names but those that are given.
pub(crate) fn is_longer(expr: Expr, operations: usize) -> bool {
    let order = post_order(&[expr], is_open);
    order.len() > 3 * operations || plan(expr, &order, Naming::Given).length > operations
}

/// Whether `expr` is too long to write without names.
pub(crate) fn is_huge(expr: Expr) -> bool {
    let order = post_order(&[expr], is_open);
    plan(expr, &order, Naming::Nothing).length > HUGE.min(HUGE_PER_PART * order.len())
}

/// How hard `expr` is to read: its operations, the names to look up, and what is awkward in it.
pub(crate) fn cost(expr: Expr) -> usize {
    Cost(expr).recall_or(|| {
        let plan = parts_to_name(expr, Naming::All);
        plan.length.saturating_add(plan.penalty).saturating_add(NAME * plan.named.len())
    })
}

/// The search weighs the same forms many times.
#[derive(PartialEq, Eq, Hash)]
struct Cost(Expr);

impl Remembered for Cost {
    type Answer = usize;
}
