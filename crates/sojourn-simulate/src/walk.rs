//! One path through a system: the rules of clocks, and nothing else.

use crate::network::{Network, Node};
use crate::random::{Stream, exponential};
use crate::{Memory, Tie};

/// Instants this close, relative to the durations that led to them, are one instant.
const ROUNDING: f64 = 1e-12;

/// So many moves in a row at one instant are taken to go on for ever.
const MAX_INSTANT_MOVES: usize = 1_000_000;

/// Why a walk was given up.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    OutOfEvents,
    TimeStandsStill,
    /// A clock under minimal repair is so old that no longer life could be drawn.
    TooOld,
}

/// About a millisecond of work.
const EVENTS_PER_CHECKPOINT: u64 = 1 << 14;

/// What the walks of a batch may still spend, and what they met.
pub(crate) struct Log {
    pub events_left: u64,
    pub tie: Option<Tie>,
}

/// Clocks count down, so that their precision does not fall as a path grows long.
#[derive(Clone, Copy, Default)]
struct Countdown {
    left: f64,
    /// How far rounding may have moved `left`.
    slack: f64,
    /// The clock keeps its age across the move with this number.
    survives: u64,
    /// Whether it keeps its age across any move that does not restart it.
    is_held: bool,
    /// The age at which it fires next, or under minimal repair last did.
    life: f64,
}

#[derive(Clone)]
pub(crate) struct Walk<'a> {
    network: &'a Network<'a>,
    pub stream: Stream,
    pub state: usize,
    /// From entering the state to leaving it; infinite if nothing more happens.
    pub sojourn_time: f64,
    /// When the state was entered.
    pub time: f64,
    /// The rounding error of `time`, as in Kahan's summation.
    excess: f64,
    /// The place among the running clocks of the one that ends the sojourn, unless a rate does.
    winner: Option<usize>,
    tie: Option<Tie>,
    countdowns: Vec<Countdown>,
    moves: u64,
    instant_moves: usize,
    is_too_old: bool,
}

impl<'a> Walk<'a> {
    /// A walk that is yet to [`begin`](Self::begin).
    pub fn new(network: &'a Network<'a>) -> Self {
        Self {
            network,
            stream: Stream::new(0),
            state: network.system.start,
            sojourn_time: 0.0,
            time: 0.0,
            excess: 0.0,
            winner: None,
            tie: None,
            countdowns: vec![Countdown::default(); network.samplers.len()],
            moves: 0,
            instant_moves: 0,
            is_too_old: false,
        }
    }

    pub fn begin(&mut self, stream: Stream) {
        (self.stream, self.time, self.excess, self.instant_moves) = (stream, 0.0, 0.0, 0);
        self.countdowns.fill(Countdown::default());
        self.moves += 1;
        self.enter(self.network.system.start);
    }

    pub fn is_down(&self) -> bool {
        self.network.system.states[self.state].down
    }

    /// Whether the next move comes no later than `deadline`.
    pub fn moves_by(&self, deadline: f64) -> bool {
        self.sojourn_time.is_finite() && no_later(self.time + self.sojourn_time, deadline)
    }

    /// Ends the sojourn, which must be finite. Returns the place of the transition taken.
    pub fn step(&mut self, log: &mut Log) -> Result<usize, Halt> {
        log.events_left = log.events_left.checked_sub(1).ok_or(Halt::OutOfEvents)?;
        if log.events_left.is_multiple_of(EVENTS_PER_CHECKPOINT) {
            sojourn_source::progress::checkpoint();
        }
        if self.tie.is_some() {
            log.tie = log.tie.or(self.tie);
        }
        self.pass_time()?;
        let node = &self.network.nodes[self.state];
        self.moves += 1;
        if node.is_instant {
            self.countdowns
                .iter_mut()
                .filter(|it| it.survives == self.moves - 1)
                .for_each(|it| it.survives = self.moves);
        }
        for running in &node.clocks {
            let is_held = self.memory(running.clock) != Memory::Repeat;
            let countdown = &mut self.countdowns[running.clock];
            countdown.left -= self.sojourn_time;
            (countdown.survives, countdown.is_held) = (self.moves, is_held);
        }
        let outcomes = match self.winner {
            Some(winner) => {
                let clock = node.clocks[winner].clock;
                let life = if self.memory(clock) == Memory::Minimal {
                    self.countdowns[clock].life
                } else {
                    0.0
                };
                self.countdowns[clock] = Countdown { life, ..Countdown::default() };
                &node.clocks[winner].outcomes
            }
            None => &node.rates,
        };
        let place = *outcomes.pick(&mut self.stream);
        let transition = &self.network.system.states[self.state].transitions[place];
        for &clock in &transition.restart {
            self.countdowns[clock] = Countdown::default();
        }
        self.enter(transition.to);
        if self.is_too_old { Err(Halt::TooOld) } else { Ok(place) }
    }

    fn memory(&self, clock: usize) -> Memory {
        self.network.system.memories.get(clock).copied().unwrap_or_default()
    }

    fn pass_time(&mut self) -> Result<(), Halt> {
        let increment = self.sojourn_time - self.excess;
        let time = self.time + increment;
        self.excess = if time.is_finite() { (time - self.time) - increment } else { 0.0 };
        self.time = time;
        self.instant_moves = if self.sojourn_time > 0.0 { 0 } else { self.instant_moves + 1 };
        if self.instant_moves > MAX_INSTANT_MOVES { Err(Halt::TimeStandsStill) } else { Ok(()) }
    }

    fn enter(&mut self, state: usize) {
        let node = &self.network.nodes[state];
        (self.state, self.sojourn_time, self.winner, self.tie) = (state, f64::INFINITY, None, None);
        if node.mean_wait.is_finite() {
            self.sojourn_time = node.mean_wait * exponential(&mut self.stream);
        }
        for (place, running) in node.clocks.iter().enumerate() {
            let is_minimal = self.memory(running.clock) == Memory::Minimal;
            let countdown = &mut self.countdowns[running.clock];
            if countdown.survives != self.moves && !countdown.is_held {
                let age = if is_minimal { countdown.life } else { 0.0 };
                let life = self.network.samplers[running.clock].draw_beyond(age, &mut self.stream);
                self.is_too_old |= life.is_none();
                countdown.life = life.unwrap_or(age);
                countdown.left = countdown.life - age;
                countdown.slack = ROUNDING * countdown.left.min(f64::MAX);
            }
            if countdown.left < self.sojourn_time {
                (self.sojourn_time, self.winner) = (countdown.left, Some(place));
            }
        }
        if let Some(winner) = self.winner
            && node.clocks.len() > 1
            && node.clocks[winner].can_tie
        {
            self.settle_tie(node, self.countdowns[node.clocks[winner].clock].slack);
        }
    }

    /// Makes the clocks that end the sojourn, but for rounding, end it exactly. The first one wins.
    fn settle_tie(&mut self, node: &Node, slack: f64) {
        let mut first = None;
        for (place, running) in node.clocks.iter().enumerate() {
            let countdown = &mut self.countdowns[running.clock];
            if running.can_tie && countdown.left - self.sojourn_time <= slack + countdown.slack {
                countdown.left = self.sojourn_time;
                match first {
                    None => (first, self.winner) = (Some(running.clock), Some(place)),
                    Some(first) => {
                        self.tie = Some(Tie { state: self.state, first, second: running.clock });
                    }
                }
            }
        }
    }
}

/// Whether an event at `time` has happened at `deadline`.
pub(crate) fn no_later(time: f64, deadline: f64) -> bool {
    time <= deadline + ROUNDING * deadline
}
