//! One path through an assembly: a walk through each part, of which the earliest moves next.

use sojourn_source::{Cause, Result};

use crate::log::{Halt, Log};
use crate::network::Network;
use crate::random::{Stream, branched};
use crate::subject::{Bounds, EMPTY, Path, ROUNDING, Subject, joined};
use crate::walk::Walk;
use crate::{Assembly, Decision, JointReward, System, Tie};

/// A part that has moved fewer times is still much where it began.
const FEWEST_MOVES: u64 = 20;

/// An assembly, checked and laid out for walking.
pub(crate) struct Networks<'a> {
    assembly: &'a Assembly,
    parts: Vec<Network<'a>>,
}

impl<'a> Networks<'a> {
    pub fn new(assembly: &'a Assembly) -> Result<Self> {
        if !assembly.is_sound() {
            return Err(Cause::Invalid.error("a function of the parts' states is out of range"));
        }
        Ok(Self {
            assembly,
            parts: assembly.parts.iter().map(Network::new).collect::<Result<_>>()?,
        })
    }

    /// For each part, the states of its closed class, or else all.
    fn states(&self, classes: Option<&Vec<usize>>) -> Vec<Vec<usize>> {
        let of = |(part, network): (usize, &Network)| network.states(classes.map(|it| it[part]));
        self.parts.iter().enumerate().map(of).collect()
    }

    /// The numbers of the first state and the first clock of `part`.
    fn offsets(&self, part: usize) -> (usize, usize) {
        let before = self.assembly.parts[..part].iter();
        before.fold((0, 0), |(states, clocks), it| {
            (states + it.states.len(), clocks + it.clocks.len())
        })
    }
}

impl Subject for Networks<'_> {
    type Reward = JointReward;
    type Class = Vec<usize>;
    type Path<'a>
        = JointWalk<'a>
    where
        Self: 'a;

    fn path(&self) -> JointWalk<'_> {
        JointWalk {
            networks: self,
            walks: self.parts.iter().map(Walk::new).collect(),
            left: vec![0.0; self.parts.len()],
            moves: vec![0; self.parts.len()],
            next: 0,
            last: 0,
            time: 0.0,
            is_settled: false,
            verdict: (Vec::new(), true),
        }
    }

    fn systems(&self) -> &[System] {
        &self.assembly.parts
    }

    /// Errs towards yes: it lets a part end in one class or another as suits each state of the others.
    fn may_escape(&self) -> bool {
        let mut may_vanish: Vec<bool> = Vec::new();
        for function in &self.assembly.functions[..=self.assembly.down] {
            may_vanish.push(match function {
                Decision::Value(value) => *value == 0.0,
                Decision::Sum(_) => true,
                Decision::ByState { part, next } => (self.parts[*part].classes.members.iter())
                    .any(|class| class.iter().all(|&state| may_vanish[next[state]])),
            });
        }
        may_vanish[self.assembly.down]
    }

    fn fits(&self, reward: &JointReward) -> bool {
        let mut functions = reward.per_move.iter().flatten().flatten().chain([&reward.per_time]);
        functions.all(|&function| function < self.assembly.functions.len())
    }

    fn bounds(&self, reward: &JointReward, class: Option<&Vec<usize>>) -> Bounds {
        let states = self.states(class);
        let (ranges, mut per_move) = (self.assembly.ranges(&states), EMPTY);
        for (part, states) in states.iter().enumerate() {
            for &state in states {
                let places = self.parts[part].nodes[state].moves();
                let amounts = places.filter_map(|place| reward.on_move(part, (state, place)));
                per_move = amounts.map(|function| ranges[function]).fold(per_move, joined);
            }
        }
        Bounds { per_time: ranges[reward.per_time], per_move }
    }
}

#[derive(Clone)]
pub(crate) struct JointWalk<'a> {
    networks: &'a Networks<'a>,
    walks: Vec<Walk<'a>>,
    /// What is left of the sojourn of each part.
    left: Vec<f64>,
    /// How often each has moved.
    moves: Vec<u64>,
    /// The part that moves next, and the one that moved last.
    next: usize,
    last: usize,
    time: f64,
    /// Whether every part is in a closed class.
    is_settled: bool,
    /// The classes that a run last settled in, and whether the system can fail there.
    verdict: (Vec<usize>, bool),
}

impl JointWalk<'_> {
    fn value(&self, function: usize) -> f64 {
        self.networks.assembly.value(function, &|part| self.walks[part].state)
    }

    /// The parts whose sojourns end with the shortest one, but for rounding, and on a fixed time.
    fn punctual(&self) -> impl Iterator<Item = (usize, usize)> {
        let soonest = self.left[self.next];
        self.walks.iter().enumerate().filter_map(move |(part, walk)| {
            let is_due = self.left[part] - soonest <= ROUNDING * walk.sojourn_time();
            Some((part, is_due.then(|| walk.punctual_clock())??))
        })
    }

    fn plan_next_move(&mut self) {
        let soonest = (0..self.left.len()).min_by(|&a, &b| self.left[a].total_cmp(&self.left[b]));
        self.next = soonest.unwrap_or_default();
        if self.walks[self.last].is_instant() {
            self.next = self.last;
        } else if self.walks[self.next].punctual_clock().is_some() {
            let tied: Vec<usize> = self.punctual().map(|it| it.0).collect();
            let soonest = self.left[self.next];
            tied.iter().for_each(|&part| self.left[part] = soonest);
            self.next = tied.first().copied().unwrap_or(self.next);
        }
        if !self.is_settled
            && let Some(classes) = self.class()
        {
            self.is_settled = true;
            if classes != self.verdict.0 {
                let Networks { assembly, .. } = self.networks;
                let range = assembly.ranges(&self.networks.states(Some(&classes)))[assembly.down];
                self.verdict = (classes, range != [0.0; 2]);
            }
        }
    }

    /// The tie of the part that moves next with another part.
    fn tie(&self) -> Option<Tie> {
        let first = self.walks[self.next].punctual_clock()?;
        let (other, second) = self.punctual().find(|it| it.0 != self.next)?;
        let (states, clocks) = self.networks.offsets(self.next);
        let state = states + self.walks[self.next].state;
        Some(Tie { state, first: clocks + first, second: self.networks.offsets(other).1 + second })
    }
}

impl Path for JointWalk<'_> {
    type Reward = JointReward;
    type Class = Vec<usize>;

    fn begin(&mut self, mut stream: Stream) {
        for (walk, left) in self.walks.iter_mut().zip(&mut self.left) {
            walk.begin(branched(&mut stream));
            *left = walk.sojourn_time();
        }
        self.moves.fill(0);
        (self.time, self.last, self.is_settled) = (0.0, 0, false);
        self.plan_next_move();
    }

    fn draw_from(&mut self, mut stream: Stream) {
        self.walks.iter_mut().for_each(|walk| walk.draw_from(branched(&mut stream)));
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn sojourn_time(&self) -> f64 {
        self.left[self.next]
    }

    fn is_down(&self) -> bool {
        self.value(self.networks.assembly.down) != 0.0
    }

    fn can_fail(&self) -> bool {
        !self.is_settled || self.verdict.1
    }

    fn class(&self) -> Option<Vec<usize>> {
        self.walks.iter().map(Walk::class).collect()
    }

    fn step(&mut self, log: &mut Log) -> Result<(), Halt> {
        let (part, elapsed) = (self.next, self.sojourn_time());
        let known = log.tie.or_else(|| self.tie());
        self.walks[part].step(log)?;
        log.tie = known.or_else(|| {
            let (Tie { state, first, second }, (states, clocks)) =
                (log.tie?, self.networks.offsets(part));
            Some(Tie { state: states + state, first: clocks + first, second: clocks + second })
        });
        self.left.iter_mut().for_each(|left| *left -= elapsed);
        self.left[part] = self.walks[part].sojourn_time();
        self.moves[part] += 1;
        // The part's own time is a sum with less rounding.
        (self.time, self.last) = (self.time.max(self.walks[part].time()), part);
        self.plan_next_move();
        Ok(())
    }

    fn has_slow_part(&self) -> bool {
        self.moves
            .iter()
            .zip(&self.left)
            .any(|(&moves, left)| moves < FEWEST_MOVES && left.is_finite())
    }

    fn rate(&self, reward: &JointReward) -> f64 {
        self.value(reward.per_time)
    }

    fn amount(&self, reward: &JointReward) -> f64 {
        reward.on_move(self.last, self.walks[self.last].last_move).map_or(0.0, |it| self.value(it))
    }
}
