//! The order of the parts under "where": as a paper has them, and each after those that it uses.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Expr, Name, Quantity};

use crate::Part;
use crate::tidy::quantity_of;

/// What a [`Part`] is. A paper lists them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A sum of rates.
    Total,
    /// An integral, a root or a value of a transform.
    Value,
    /// The gain of a branch.
    Gain,
    /// A transition probability.
    Probability,
    /// A mean sojourn time.
    SojournTime,
    /// A higher moment of a sojourn time.
    SojournMoment,
    /// A moment of the time of a branch, times its probability.
    BranchMoment,
    /// What is earned from one regeneration point to the next.
    Amount,
    /// A part that several cofactors share.
    Minor,
    /// The weight of a regeneration point.
    Cofactor,
    /// A moment of the time to failure from a regeneration point.
    PassageMoment,
    /// The probability of one kind of failure from a regeneration point.
    EndingProbability,
    /// The numerator or the denominator of a measure. These keep the order in which they come.
    Side,
    /// Anything else.
    Other,
}

pub(crate) fn role(part: Expr) -> Role {
    match quantity_of(part) {
        Some(Quantity::Total | Quantity::TotalRate) => Role::Total,
        Some(Quantity::Gain) => Role::Gain,
        Some(Quantity::TransitionProbability) => Role::Probability,
        Some(Quantity::SojournTime) => Role::SojournTime,
        Some(Quantity::SojournMoment) => Role::SojournMoment,
        Some(Quantity::Amount) => Role::Amount,
        Some(Quantity::Determinant) => Role::Cofactor,
        Some(Quantity::BranchMoment) => Role::BranchMoment,
        Some(Quantity::PassageMoment) => Role::PassageMoment,
        Some(Quantity::EndingProbability) => Role::EndingProbability,
        Some(Quantity::Side) => Role::Side,

        None if part.function().is_some() => Role::Value,
        _ => Role::Other,
    }
}

/// `parts`, and those that they use and that `find` has.
pub(crate) fn in_order<'a>(
    parts: Vec<&'a Part>,
    find: impl Fn(Name) -> Option<&'a Part>,
) -> Vec<&'a Part> {
    let ranked = parts
        .into_iter()
        .sorted_by_cached_key(|part| (part.role, (part.role < Role::Side).then_some(part.name)));
    let mut pending = ranked.rev().map(|part| (part, false)).collect_vec();
    let (mut ordered, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((part, is_ready)) = pending.pop() {
        if is_ready {
            ordered.push(part);
        } else if seen.insert(part.name) {
            pending.push((part, true));
            let mut used = Vec::new();
            part.value.shape.for_each_name(&mut |name| {
                used.extend(find(name).filter(|_| !seen.contains(&name)))
            });
            pending.extend(used.into_iter().rev().map(|part| (part, false)));
        }
    }
    ordered
}

impl Part {
    /// The `parts` of several formulas of one output as one list.
    pub fn merged<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Vec<&'a Part> {
        let parts = parts.into_iter().collect_vec();
        let by_name: FxHashMap<Name, &Part> = parts.iter().map(|&part| (part.name, part)).collect();
        let Some(notation) = parts.first().map(|part| &part.value.notation) else { return parts };
        notation.enter(|| in_order(parts, |name| by_name.get(&name).copied()))
    }
}
