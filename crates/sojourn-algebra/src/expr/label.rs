//! What a named part of a formula stands for.

use std::hash::{Hash, Hasher};

use crate::Name;

/// The role of a named part. Tidying and printing go by this, and never by how a name is spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quantity {
    /// The probability p_ij that one regeneration point follows another.
    TransitionProbability,
    /// The transform q_ij(s) of a branch.
    Gain,
    /// The mean ξ_i of the time from one regeneration point to the next.
    SojournTime,
    /// A higher moment of that time.
    SojournMoment,
    /// What is earned from one regeneration point to the next.
    Amount,
    /// A sum of symbols that always stand together.
    Total,
    /// A sum of rates that repeats, and is named only to be printed.
    TotalRate,
    /// A forward path or a loop of Mason's formula.
    Route,
    /// Mason's determinant, or a cofactor of it.
    Determinant,
    /// The cumulative hazard of a law.
    CumulativeHazard,
    /// The time up or down in one cycle, times a factor that both share.
    CycleTime,
    /// The numerator or the denominator of a measure.
    Side,
    /// A moment of the time that a branch takes, times its probability.
    BranchMoment,
    /// The mean T_i, or a higher moment, of the time to failure from a regeneration point.
    PassageMoment,
    /// The probability that the first failure after a regeneration point is of a given kind.
    EndingProbability,
    /// The mean time in some states from one regeneration point to the next.
    TimeSpent,
    /// The expected number of some transitions from one regeneration point to the next.
    Count,
}

/// The name that a part asks for, and its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// The name.
    pub name: Name,
    /// The role.
    pub quantity: Quantity,
}

/// Operands sort by their hash, and their order is to follow from what is written alone.
impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
