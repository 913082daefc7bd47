//! What the parts of a formula are to a reader.

use sojourn_algebra::{Expr, Quantity};

use crate::tidy::quantity_of;

/// What a [`Part`](crate::Part) is. A paper lists them in this order.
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
    /// The time in some states from one regeneration point to the next.
    TimeSpent,
    /// The number of some transitions from one regeneration point to the next.
    Count,
    /// What else is earned from one regeneration point to the next.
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
    /// U in a share U/(U + D).
    CycleTime,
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
        Some(Quantity::TimeSpent) => Role::TimeSpent,
        Some(Quantity::Count) => Role::Count,
        Some(Quantity::Amount) => Role::Amount,
        Some(Quantity::Determinant) => Role::Cofactor,
        Some(Quantity::BranchMoment) => Role::BranchMoment,
        Some(Quantity::PassageMoment) => Role::PassageMoment,
        Some(Quantity::EndingProbability) => Role::EndingProbability,
        Some(Quantity::Side) => Role::Side,
        Some(Quantity::CycleTime) => Role::CycleTime,
        None if part.function().is_some() => Role::Value,
        _ => Role::Other,
    }
}
