//! The probabilities within a cell, and from one epoch to the next.
//!
//! At x after an epoch, the probabilities are Σₖ P(N = k)·pₖ, where N counts steps at the rate q.
//! The rate at which clocks start is q·Σₖ P(N = k)·aₖ. Then pₖ₊₁ is one step from pₖ, after which
//! the clocks end that the aₖ of an earlier cell started. Clocks also start on the epochs themselves.
//!
//! **The bound.** What is rounded, or cut off a series, is a little probability that is added to
//! the process or taken from it. The process moves such probability about, but never makes more of
//! it. So the error is at most the sum of all these amounts, and each cell may start from the
//! centres of its balls, whose radii would otherwise grow with every subtraction.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use sojourn_algebra::Ball;
use sojourn_source::Result;
use sojourn_source::progress::checkpoint;

use super::layout::Layout;
use crate::Tally;
use crate::compiled::BOUND_BITS;
use crate::transient::poisson::{Head, Poisson};
use crate::transient::timed::{Earnings, Jump, Values, largest};

/// The clocks that started in one place, in one cell.
struct Cohort {
    /// The probability of a start on the epoch.
    on_epoch: Ball,
    /// The aₖ; empty if all are zero.
    within: Vec<Ball>,
}

/// The process on an epoch, once the clocks that are due have ended.
#[derive(Clone)]
pub(super) struct State {
    pub epoch: usize,
    probabilities: Vec<Ball>,
    /// For each entry, the probability that its clock starts on this epoch.
    starting: Vec<Ball>,
    /// For each entry, the earlier cells whose clocks may still run, the oldest first. Those in
    /// which none started are left out.
    running: Vec<VecDeque<(usize, Arc<Cohort>)>>,
    earned: Ball,
    /// A bound on the probability that has been added or lost.
    error: Ball,
}

/// The process at some time in a cell.
struct Passage {
    probabilities: Vec<Ball>,
    /// For each entry, the aₖ.
    starts: Vec<Vec<Ball>>,
    earned: Ball,
    error: Ball,
}

/// The weights of the terms, for some time after an epoch.
struct Weights {
    head: Head,
    /// The mean time that is spent after exactly k steps.
    durations: Vec<Ball>,
    /// Bounds what is cut off, for each unit of probability after the last step.
    cut: Ball,
}

/// A chain and its earnings at some precision.
pub(super) struct March {
    layout: Arc<Layout>,
    values: Values,
    precision: u32,
    rate: Ball,
    /// For each place, the probability that a step keeps it, and that of each of its moves.
    steps: Vec<(Ball, Vec<Ball>)>,
    per_time: Vec<Ball>,
    per_firing: Vec<Ball>,
    whole_cell: Weights,
    /// For each entry, the probability that its clock ends in each place of its period.
    ends: Vec<OnceLock<Vec<Ball>>>,
    pub is_estimate: bool,
}

impl Weights {
    fn new(rate: &Ball, time: &Ball, length: usize, precision: u32) -> Self {
        let mean = rate.mul(time, precision);
        let head = Poisson { mean: mean.clone(), precision }.head(length);
        if mean.is_zero() {
            let mut durations = vec![Ball::from(0); length + 1];
            durations[0] = time.clone();
            return Self { head, durations, cut: 0.into() };
        }
        // The later terms of the probabilities, and the clocks that later steps would start.
        let cut = head.rest.mul(&mean.add(&1.into(), BOUND_BITS), BOUND_BITS);
        let durations = head.beyond.iter().map(|it| it.div(rate, precision)).collect();
        Self { head, durations, cut }
    }
}

fn zeros(count: usize) -> Vec<Ball> {
    vec![Ball::from(0); count]
}

fn dot(a: &[Ball], b: &[Ball], precision: u32) -> Ball {
    let mut total = Ball::from(0);
    a.iter().zip(b).for_each(|(a, b)| total.add_product(a, b, precision));
    total
}

/// Replaces `ball` by its centre, and gives its radius.
fn centre(ball: &mut Ball) -> Ball {
    let radius = ball.radius();
    *ball = ball.midpoint();
    radius
}

impl March {
    pub fn new(layout: Arc<Layout>, earnings: &Earnings, precision: u32) -> Result<Self> {
        let Layout { chain, exit_rates, cell, .. } = &*layout;
        let amounts = earnings.per_time.iter().chain(&earnings.per_firing);
        let constants = chain.weights().chain(exit_rates.iter().chain(amounts).copied());
        let values = Values::of(constants.chain([*cell]), precision)?;
        let rate = Ball::from_f64(layout.rate, 0.0);
        let share = |it| if rate.is_zero() { 0.into() } else { values[it].div(&rate, precision) };
        let steps = chain.places.iter().zip(exit_rates).map(|(place, &exit_rate)| {
            let moves = place.moves.iter().map(|jump| share(jump.weight)).collect();
            (Ball::from(1).sub(&share(exit_rate), precision), moves)
        });
        let [per_time, per_firing] = [&earnings.per_time, &earnings.per_firing]
            .map(|amounts| amounts.iter().map(|&it| values[it].clone()).collect());
        let length = layout.series_length(1, precision) as usize;
        Ok(Self {
            steps: steps.collect(),
            whole_cell: Weights::new(&rate, &values[*cell], length, precision),
            ends: layout.entries.iter().map(|_| OnceLock::new()).collect(),
            is_estimate: values.is_estimate,
            layout,
            values,
            precision,
            rate,
            per_time,
            per_firing,
        })
    }

    /// Adds `amount` times `factor` to the place that `jump` leads to, and to the `starts` if a
    /// clock starts there.
    fn arrive(
        &self,
        jump: &Jump,
        [amount, factor]: [&Ball; 2],
        at: &mut [Ball],
        starts: &mut [Ball],
    ) {
        at[jump.to].add_product(amount, factor, self.precision);
        if let Some(entry) = self.layout.entry_of[jump.to].filter(|_| jump.starts_clock) {
            starts[entry].add_product(amount, factor, self.precision);
        }
    }

    pub fn start(&self) -> State {
        let Layout { chain, entries, .. } = &*self.layout;
        let (mut probabilities, mut starting) = (zeros(chain.places.len()), zeros(entries.len()));
        for jump in &chain.starts {
            self.arrive(
                jump,
                [&1.into(), &self.values[jump.weight]],
                &mut probabilities,
                &mut starting,
            );
        }
        let running = vec![VecDeque::new(); entries.len()];
        State { epoch: 0, probabilities, starting, running, earned: 0.into(), error: 0.into() }
    }

    /// Where the clock of `entry` ends, by uniformisation of the moves that keep it running.
    fn ends_of(&self, entry: usize) -> Vec<Ball> {
        let (Layout { chain, entries, cell, .. }, p) = (&*self.layout, self.precision);
        let (period, cells) = (&entries[entry].period, entries[entry].cells);
        let positions: FxHashMap<usize, usize> = period.iter().copied().zip(0..).collect();
        let mean = self.rate.mul(&self.values[*cell], p).mul(&(cells as i64).into(), p);
        let (law, length) =
            (Poisson { mean, precision: p }, self.layout.series_length(cells, p) as usize);
        let (mut current, mut total, mut weight) =
            (zeros(period.len()), zeros(period.len()), law.at(0));
        current[0] = 1.into();
        for count in 0..=length {
            checkpoint();
            let mut next = zeros(period.len());
            for (position, (&place, amount)) in period.iter().zip(&current).enumerate() {
                total[position].add_product(&weight, amount, p);
                next[position].add_product(amount, &self.steps[place].0, p);
                for (jump, share) in chain.places[place].moves.iter().zip(&self.steps[place].1) {
                    if let Some(&to) = positions.get(&jump.to).filter(|_| !jump.starts_clock) {
                        next[to].add_product(amount, share, p);
                    }
                }
            }
            (current, weight) = (next, law.after(count, &weight));
        }
        let rest = law.bound_from(length + 1, &weight);
        total.iter().map(|probability| probability.widen(&rest).real()).collect()
    }

    /// Ends the clocks that started at `entry` with the probability `amount`. Gives what that earns.
    fn fire(&self, entry: usize, amount: &Ball, at: &mut [Ball], starts: &mut [Ball]) -> Ball {
        let (p, mut earned) = (self.precision, Ball::from(0));
        if amount.is_zero() {
            return earned;
        }
        let ends = self.ends[entry].get_or_init(|| self.ends_of(entry));
        for (&place, probability) in self.layout.entries[entry].period.iter().zip(ends) {
            let ending = amount.mul(probability, p);
            at[place] = at[place].sub(&ending, p);
            earned.add_product(&ending, &self.per_firing[place], p);
            for jump in self.layout.chain.places[place].clock.iter().flat_map(|it| &it.outcomes) {
                self.arrive(jump, [&ending, &self.values[jump.weight]], at, starts);
            }
        }
        earned
    }

    /// The clocks of `entry` that end in the cell after the epoch of `state`.
    fn due<'a>(&self, state: &'a State, entry: usize) -> Option<&'a Cohort> {
        let (epoch, cohort) = state.running[entry].front()?;
        (state.epoch - epoch == self.layout.entries[entry].cells).then_some(cohort)
    }

    /// Follows the cell after the epoch of `state`, for the time that `weights` are for.
    fn pass(&self, state: &State, weights: &Weights) -> Passage {
        let (Layout { chain, entries, .. }, p) = (&*self.layout, self.precision);
        let Weights { head, durations, cut } = weights;
        let mut current = state.probabilities.clone();
        let (mut probabilities, mut starts) =
            (zeros(current.len()), vec![Vec::new(); entries.len()]);
        let (mut earned, mut error) = (state.earned.clone(), state.error.clone());
        for (count, weight) in head.exactly.iter().enumerate() {
            checkpoint();
            probabilities
                .iter_mut()
                .zip(&current)
                .for_each(|(sum, it)| sum.add_product(weight, it, p));
            earned.add_product(&durations[count], &dot(&current, &self.per_time, p), p);
            if count + 1 == head.exactly.len() {
                break;
            }
            let (mut next, mut starting) = (zeros(current.len()), zeros(entries.len()));
            for (place, amount) in current.iter().enumerate().filter(|(_, it)| !it.is_zero()) {
                next[place].add_product(amount, &self.steps[place].0, p);
                for (jump, share) in chain.places[place].moves.iter().zip(&self.steps[place].1) {
                    self.arrive(jump, [amount, share], &mut next, &mut starting);
                }
            }
            for entry in 0..entries.len() {
                if let Some(amount) = self.due(state, entry).and_then(|it| it.within.get(count)) {
                    let fired = self.fire(entry, amount, &mut next, &mut starting);
                    earned.add_product(&head.beyond[count], &fired, p);
                }
            }
            for (all, mut amount) in starts.iter_mut().zip(starting) {
                // The difference stays in its place, but without a clock: it is lost and added.
                error.add_product(&centre(&mut amount).shift(1), &head.beyond[count], BOUND_BITS);
                all.push(amount);
            }
            current = next;
        }
        current.iter().for_each(|it| error.add_product(cut, &it.size_bound(), BOUND_BITS));
        Passage { probabilities, starts, earned, error }
    }

    /// Moves `state` on to the next epoch.
    pub fn advance(&self, state: &mut State) {
        let Passage { mut probabilities, starts, mut earned, mut error } =
            self.pass(state, &self.whole_cell);
        let mut starting = zeros(starts.len());
        let on_epoch = std::mem::take(&mut state.starting);
        for (entry, (on_epoch, mut within)) in on_epoch.into_iter().zip(starts).enumerate() {
            if self.due(state, entry).is_some() {
                state.running[entry].pop_front();
            }
            if within.iter().all(Ball::is_zero) {
                within = Vec::new();
            }
            if !on_epoch.is_zero() || !within.is_empty() {
                state.running[entry]
                    .push_back((state.epoch, Arc::new(Cohort { on_epoch, within })));
            }
        }
        state.epoch += 1;
        for entry in 0..starting.len() {
            if let Some(cohort) = self.due(state, entry) {
                let fired = self.fire(entry, &cohort.on_epoch, &mut probabilities, &mut starting);
                earned = earned.add(&fired, self.precision);
            }
        }
        for probability in &mut probabilities {
            error = error.add(&centre(probability), BOUND_BITS);
        }
        (state.probabilities, state.starting) = (probabilities, starting);
        (state.earned, state.error) = (earned, error.size_bound());
    }

    /// Whether the process is surely in no place that earns, as just after a periodic test.
    fn earns_nothing(&self, state: &State, is_on_epoch: bool) -> bool {
        let Layout { chain, entries, .. } = &*self.layout;
        let earns = |place: &usize| !self.per_time[*place].is_zero();
        let may_earn = |(index, entry): (usize, &super::layout::Entry)| {
            let goes_on = |(epoch, _): &(usize, _)| state.epoch - epoch < entry.cells;
            let reach = match state.starting[index].is_zero() {
                _ if state.running[index].iter().any(goes_on) => entry.period.len(),
                true => 0,
                false if is_on_epoch => 1,
                false => entry.period.len(),
            };
            entry.period[..reach].iter().any(earns)
        };
        self.layout.is_periodic()
            && (0..chain.places.len())
                .filter(earns)
                .all(|place| chain.places[place].clock.is_some())
            && !entries.iter().enumerate().any(may_earn)
    }

    /// The value at a `part` of the cell after the epoch of `state`.
    pub fn read(&self, state: &State, part: &Ball, tally: Tally) -> Ball {
        if tally == Tally::Rate && self.earns_nothing(state, part.is_zero()) {
            return 0.into();
        }
        let (cell, p) = (&self.values[self.layout.cell], self.precision);
        let length = self.whole_cell.durations.len() - 1;
        let passage = self.pass(state, &Weights::new(&self.rate, &cell.mul(part, p), length, p));
        let (value, at_stake) = match tally {
            Tally::Rate => {
                (dot(&passage.probabilities, &self.per_time, p), largest(&self.per_time))
            }
            Tally::Total => {
                // A clock ends at most once in a cell.
                let per_cell = largest(&self.per_time).mul(cell, BOUND_BITS);
                let per_cell = per_cell.add(&largest(&self.per_firing), BOUND_BITS);
                (passage.earned, per_cell.mul(&(state.epoch as i64 + 2).into(), BOUND_BITS))
            }
        };
        value.widen(&passage.error.mul(&at_stake, BOUND_BITS)).real()
    }
}
