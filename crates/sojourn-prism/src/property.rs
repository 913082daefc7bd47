//! What a property asks.

use std::cmp::Ordering;

use sojourn_source::{Result, Span, Text};

/// The operator of a property, with that of its path or reward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `P [ X a ]`.
    Next,
    /// `P [ F a ]`.
    Eventually,
    /// `P [ G a ]`.
    Globally,
    /// `P [ a U b ]`.
    Until,
    /// `P [ a W b ]`.
    WeakUntil,
    /// `P [ a R b ]`.
    Release,
    /// `S [ a ]`.
    LongRun,
    /// `R [ F a ]`.
    RewardUntil,
    /// `R [ C ]`, up to the latest time if there is one.
    Cumulative,
    /// `R [ I=t ]`.
    Instantaneous,
    /// `R [ S ]`.
    LongRunReward,
}

/// A number that something is compared with.
#[derive(Clone, Debug)]
pub struct Limit<Number> {
    /// The number.
    pub value: Number,
    /// Whether being equal to it is not enough.
    pub is_strict: bool,
}

/// What is asked of the initial state.
#[derive(Clone, Debug)]
pub struct Question<Condition, Number> {
    /// Its kind.
    pub operator: Operator,
    /// The conditions on states, from left to right.
    pub conditions: Vec<Condition>,
    /// The earliest and the latest time.
    pub times: [Option<Limit<Number>>; 2],
    /// The name or the position of the reward, for those operators that have one.
    pub reward: Text,
    /// The side of a limit on which the value is said to be, as in `P>=0.9`.
    pub claim: Option<(Ordering, Limit<Number>)>,
}

/// One property of a list.
#[derive(Clone, Debug)]
pub struct Property<Condition, Number> {
    /// Its name, or else its text.
    pub title: String,
    /// Where it is written.
    pub span: Span,
    /// A fault in it is its own, and leaves the others as they are.
    pub question: Result<Question<Condition, Number>>,
}

impl<Condition, Number> Question<Condition, Number> {
    /// Whether its operator is `P` or `S`.
    pub fn is_probability(&self) -> bool {
        !matches!(
            self.operator,
            Operator::RewardUntil
                | Operator::Cumulative
                | Operator::Instantaneous
                | Operator::LongRunReward
        )
    }
}

impl<Condition, Number> Property<Condition, Number> {
    /// The same with other conditions and numbers.
    pub(super) fn map<C, N>(
        &self,
        condition: impl FnMut(&Condition) -> Result<C>,
        mut number: impl FnMut(&Number) -> Result<N>,
    ) -> Property<C, N> {
        let mut limit = |it: &Limit<Number>| {
            Result::Ok(Limit { value: number(&it.value)?, is_strict: it.is_strict })
        };
        let question = self.question.as_ref().map_err(Clone::clone).and_then(|old| {
            let [earliest, latest] =
                old.times.each_ref().map(|time| time.as_ref().map(&mut limit).transpose());
            Ok(Question {
                operator: old.operator,
                conditions: old.conditions.iter().map(condition).collect::<Result<_>>()?,
                times: [earliest?, latest?],
                reward: old.reward.clone(),
                claim: old
                    .claim
                    .as_ref()
                    .map(|(side, it)| limit(it).map(|it| (*side, it)))
                    .transpose()?,
            })
        });
        Property { title: self.title.clone(), span: self.span.clone(), question }
    }
}
