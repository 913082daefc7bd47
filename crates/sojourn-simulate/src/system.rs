//! The system to simulate. States and clocks are named by their indices.

use crate::Law;

/// States, and the clocks and rates that move between them.
///
/// A clock runs in every state that has a transition on it, and keeps its age across a move
/// between two such states. It starts afresh after it fires, when it was not running before, and
/// when the move lists it in `restart`. A transition from a state to itself is a move.
///
/// Of clocks due at the same instant, to 12 digits of their durations, the one whose transition
/// the current state lists first fires first. The others follow at that instant, unless the move
/// stops or restarts them. At a time `t`, all events due at `t` have happened.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    /// The state at time 0, where all clocks are fresh.
    pub start: usize,
    /// The law of each clock.
    pub clocks: Vec<Law>,
    /// For each clock, when else it keeps its age. Those past the end of the list never do.
    pub memories: Vec<Memory>,
    /// The states.
    pub states: Vec<State>,
}

/// When a clock keeps its age, besides while it runs. A restart always ends it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Memory {
    /// At no other time.
    #[default]
    Repeat,
    /// While it does not run.
    Resume,
    /// Then, and when it fires.
    Minimal,
}

/// A state and the ways out of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// Whether the system has failed in this state.
    pub down: bool,
    /// The ways out, in the order that settles ties.
    pub transitions: Vec<Transition>,
}

/// A move to a state.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    /// The state moved to.
    pub to: usize,
    /// What causes the move.
    pub trigger: Trigger,
    /// Clocks that lose their age.
    pub restart: Vec<usize>,
}

/// What causes a move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    /// An exponential time with this rate.
    Rate(f64),
    /// The firing of a clock.
    Clock {
        /// The clock.
        clock: usize,
        /// The probability of this outcome. A clock's outcomes in a state add up to 1.
        probability: f64,
    },
    /// Nothing: it takes no time, and has this probability. The state has only such transitions,
    /// and every clock keeps its age through it.
    Instant(f64),
}

impl Transition {
    /// A move to `to` at `rate`.
    pub fn rate(to: usize, rate: f64) -> Self {
        Self { to, trigger: Trigger::Rate(rate), restart: Vec::new() }
    }

    /// A move to `to` whenever `clock` fires.
    pub fn clock(to: usize, clock: usize) -> Self {
        Self { to, trigger: Trigger::Clock { clock, probability: 1.0 }, restart: Vec::new() }
    }

    /// This move, restarting `clock` too.
    #[must_use]
    pub fn restarting(mut self, clock: usize) -> Self {
        self.restart.push(clock);
        self
    }
}

/// Two clocks that were due at the same instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tie {
    /// The state in which they were due.
    pub state: usize,
    /// The clock that fired.
    pub first: usize,
    /// A clock that had to wait.
    pub second: usize,
}
