//! A system of parts that do not affect each other. Its states are never listed.

use crate::System;
use crate::subject::{EMPTY, Range, joined};

/// Independent parts, and the functions of their states that are asked about.
///
/// Of parts that move at the same instant, the first goes first. A [`Tie`](crate::Tie) numbers the
/// states and the clocks through all the parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    /// The parts, in which `down` means nothing.
    pub parts: Vec<System>,
    /// Functions of the parts' states, named by their indices. Each uses only those before it.
    pub functions: Vec<Decision>,
    /// The function that is not 0 while the system has failed.
    pub down: usize,
}

/// A node of a decision diagram.
#[derive(Clone, Debug, PartialEq)]
pub enum Decision {
    /// A constant.
    Value(f64),
    /// The sum of some functions.
    Sum(Vec<usize>),
    /// Another function for each state of one part.
    ByState {
        /// The part.
        part: usize,
        /// The functions, none of which depends on that part.
        next: Vec<usize>,
    },
}

/// Earnings of an [`Assembly`], as its functions.
#[derive(Clone, Debug, PartialEq)]
pub struct JointReward {
    /// The reward per unit time.
    pub per_time: usize,
    /// The reward for each move, by part, state and place among its transitions; or empty. None of
    /// them depends on the part that moves.
    pub per_move: Vec<Vec<Vec<usize>>>,
}

impl Assembly {
    /// `function` while each part is in the state that `state_of` gives.
    pub(crate) fn value(&self, mut function: usize, state_of: &impl Fn(usize) -> usize) -> f64 {
        loop {
            match &self.functions[function] {
                Decision::Value(value) => return *value,
                Decision::Sum(terms) => {
                    return terms.iter().map(|&term| self.value(term, state_of)).sum();
                }
                Decision::ByState { part, next } => function = next[state_of(*part)],
            }
        }
    }

    /// Bounds on each function, while each part keeps to some `states`.
    pub(crate) fn ranges(&self, states: &[Vec<usize>]) -> Vec<Range> {
        let mut ranges: Vec<Range> = Vec::new();
        for function in &self.functions {
            ranges.push(match function {
                Decision::Value(value) => [*value; 2],
                Decision::Sum(terms) => {
                    [0, 1].map(|end| terms.iter().map(|&it| ranges[it][end]).sum())
                }
                Decision::ByState { part, next } => {
                    states[*part].iter().map(|&state| ranges[next[state]]).fold(EMPTY, joined)
                }
            });
        }
        ranges
    }

    /// Whether every index is in range, and every value finite.
    pub(crate) fn is_sound(&self) -> bool {
        let is_sound = |(own, function): (usize, &Decision)| match function {
            Decision::Value(value) => value.is_finite(),
            Decision::Sum(terms) => terms.iter().all(|&term| term < own),
            Decision::ByState { part, next } => {
                self.parts.get(*part).is_some_and(|it| it.states.len() == next.len())
                    && next.iter().all(|&it| it < own)
            }
        };
        !self.parts.is_empty()
            && self.down < self.functions.len()
            && self.functions.iter().enumerate().all(is_sound)
    }
}

impl JointReward {
    pub(crate) fn on_move(&self, part: usize, (state, place): (usize, usize)) -> Option<usize> {
        self.per_move.get(part)?.get(state)?.get(place).copied()
    }
}
