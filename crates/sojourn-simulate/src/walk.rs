//! One path through a system: the rules of clocks, and nothing else.

use crate::log::{Halt, Log};
use crate::network::{Network, Node};
use crate::random::{Stream, exponential};
use crate::subject::{Bounds, EMPTY, Path, ROUNDING, Subject, joined};
use crate::{Memory, Reward, System, Tie};

/// So many moves in a row at one instant are taken to go on for ever.
const MAX_INSTANT_MOVES: usize = 1_000_000;

/// About a millisecond of work.
const EVENTS_PER_CHECKPOINT: u64 = 1 << 14;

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
    stream: Stream,
    pub state: usize,
    /// The state before, and the place among its transitions of the one taken.
    pub last_move: (usize, usize),
    sojourn_time: f64,
    time: f64,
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
    pub fn new(network: &'a Network<'a>) -> Self {
        Self {
            network,
            stream: Stream::new(0),
            state: network.system.start,
            last_move: (0, 0),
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

    /// The clock that ends the sojourn, if it may end at the same instant as another.
    pub fn punctual_clock(&self) -> Option<usize> {
        let running = &self.network.nodes[self.state].clocks[self.winner?];
        running.can_tie.then_some(running.clock)
    }

    pub fn is_instant(&self) -> bool {
        self.network.nodes[self.state].is_instant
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

impl Path for Walk<'_> {
    type Reward = Reward;
    type Class = usize;

    fn begin(&mut self, stream: Stream) {
        (self.stream, self.time, self.excess, self.instant_moves) = (stream, 0.0, 0.0, 0);
        self.countdowns.fill(Countdown::default());
        self.moves += 1;
        self.enter(self.network.system.start);
    }

    fn draw_from(&mut self, stream: Stream) {
        self.stream = stream;
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn sojourn_time(&self) -> f64 {
        self.sojourn_time
    }

    fn is_down(&self) -> bool {
        self.network.system.states[self.state].down
    }

    fn can_fail(&self) -> bool {
        self.network.can_fail[self.state]
    }

    fn class(&self) -> Option<usize> {
        self.network.classes.of[self.state]
    }

    fn step(&mut self, log: &mut Log) -> Result<(), Halt> {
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
        self.last_move = (self.state, place);
        self.enter(transition.to);
        if self.is_too_old { Err(Halt::TooOld) } else { Ok(()) }
    }

    fn rate(&self, reward: &Reward) -> f64 {
        reward.in_state(self.state)
    }

    fn amount(&self, reward: &Reward) -> f64 {
        reward.on_move(self.last_move.0, self.last_move.1)
    }
}

impl Subject for Network<'_> {
    type Reward = Reward;
    type Class = usize;
    type Path<'a>
        = Walk<'a>
    where
        Self: 'a;

    fn path(&self) -> Walk<'_> {
        Walk::new(self)
    }

    fn systems(&self) -> &[System] {
        std::slice::from_ref(self.system)
    }

    fn may_escape(&self) -> bool {
        self.may_escape
    }

    fn fits(&self, reward: &Reward) -> bool {
        reward.fits(self.system)
    }

    fn bounds(&self, reward: &Reward, class: Option<&usize>) -> Bounds {
        let states = self.states(class.copied());
        let rates = states.iter().map(|&state| [reward.in_state(state); 2]);
        let amounts = states.iter().flat_map(|&state| {
            self.nodes[state].moves().map(move |place| [reward.on_move(state, place); 2])
        });
        Bounds { per_time: rates.fold(EMPTY, joined), per_move: amounts.fold(EMPTY, joined) }
    }
}
