//! The equations of a large chain, solved by following one cycle.
//!
//! Let whatever leaks return to the wanted state. Its unknown is then what the chain earns in the long
//! run over what it leaks, and both are in proportion to their amounts in a cycle from any state back
//! to it. So the chain is cut at a state that is often visited, and a unit of mass is pushed from
//! there until next to none is left. Nothing is subtracted, and states that hardly any mass reaches
//! cost nothing. What is left, times a bound on the steps still to come, bounds the error.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Ball, Expr};
use sojourn_mason::{Field, RightSide, Ring, Row};
use sojourn_source::progress;

use crate::compiled::BOUND_BITS;
use crate::positive::{Positive, Wide, WideArithmetic as Arithmetic};

/// A sweep passes over the mass that is smaller than the largest by more than so many bits.
const WINDOW_BITS: i64 = 24;
/// The cut moves to a state with 2 to this power visits in a cycle.
const BITS_FOR_NEW_CUT: i64 = 2;
/// Sweeps between two looks at the error.
const SWEEPS_PER_LOOK: usize = 16;
/// Looking at so many states costs as much as one multiply-add.
const SCANS_PER_STEP: usize = 4;
/// A bound on the steps to come is proven once each step is sure to lower it by this much.
const LEAST_DESCENT: f64 = 1e-3;

/// A chain in which nothing leaks.
pub(super) struct Cycle<'a> {
    rows: &'a [Row<Expr>],
    sides: &'a [RightSide<Expr>],
    values: &'a FxHashMap<Expr, Wide>,
    wanted: usize,
    /// The branches of all rows: where each leads, and the position of its rate.
    branches: Vec<(u32, u32)>,
    row_starts: Vec<usize>,
    rates: Vec<Wide>,
    /// The mean time of a visit to each state.
    stays: Vec<Wide>,
}

/// The mass of one cycle on its way.
struct Mass {
    cut: usize,
    /// What has arrived in each state and has not gone on.
    waiting: Vec<Wide>,
    visits: Vec<Wide>,
    /// No state from this one on has been reached.
    reached: usize,
    /// Mass below 2 to this power is passed over.
    threshold: i64,
}

impl<'a> Cycle<'a> {
    /// `None` if a side is coupled to another, or a state has no way out.
    pub fn new(
        rows: &'a [Row<Expr>],
        sides: &'a [RightSide<Expr>],
        wanted: usize,
        values: &'a FxHashMap<Expr, Wide>,
    ) -> Option<Self> {
        if sides.iter().any(|side| !side.couplings.is_empty()) || u32::try_from(rows.len()).is_err()
        {
            return None;
        }
        let (positions, rates): (FxHashMap<Expr, u32>, Vec<Wide>) =
            values.iter().zip(0..).map(|((&entry, &value), at)| ((entry, at), value)).unzip();
        let (mut branches, mut row_starts, mut stays) =
            (Vec::new(), vec![0], Vec::with_capacity(rows.len()));
        for (own, row) in rows.iter().enumerate() {
            let onward = row.branches.iter().copied().filter(|branch| branch.0 != own);
            let all = onward.chain([(wanted, row.leak)]).filter(|branch| !branch.1.is_zero());
            branches.extend(all.map(|(to, rate)| (to as u32, positions[&rate])));
            let own_rates =
                branches[row_starts[own]..].iter().map(|branch| rates[branch.1 as usize]);
            stays.push(
                Arithmetic
                    .div(&Arithmetic.one(), &own_rates.reduce(|a, b| Arithmetic.add(&a, &b))?),
            );
            row_starts.push(branches.len());
        }
        Some(Self { rows, sides, values, wanted, branches, row_starts, rates, stays })
    }

    fn branches(&self, state: usize) -> &[(u32, u32)] {
        &self.branches[self.row_starts[state]..self.row_starts[state + 1]]
    }

    fn cut_at(&self, cut: usize) -> Mass {
        let nothing = vec![Arithmetic.zero(); self.rows.len()];
        let mut mass = Mass {
            cut,
            waiting: nothing.clone(),
            visits: nothing,
            reached: cut + 1,
            threshold: -WINDOW_BITS,
        };
        mass.waiting[cut] = Arithmetic.one();
        self.push(&mut mass, cut);
        mass
    }

    /// Sends on what waits in `state`, and gives the work done.
    #[inline]
    fn push(&self, mass: &mut Mass, state: usize) -> usize {
        let arrived = std::mem::replace(&mut mass.waiting[state], Arithmetic.zero());
        mass.visits[state] = Arithmetic.add(&mass.visits[state], &arrived);
        let time = Arithmetic.mul(&arrived, &self.stays[state]);
        for &(to, rate) in self.branches(state).iter().filter(|it| it.0 as usize != mass.cut) {
            Arithmetic.add_product(
                &mut mass.waiting[to as usize],
                &time,
                &self.rates[rate as usize],
            );
            mass.reached = mass.reached.max(to as usize + 1);
        }
        self.branches(state).len() + 2
    }

    /// Passes over all states, in the order in which they were found, and gives the work done.
    fn sweep(&self, mass: &mut Mass) -> usize {
        progress::checkpoint();
        let (mut work, mut largest, mut state) = (0, i64::MIN, 0);
        while state < mass.reached {
            let size = mass.waiting[state].magnitude();
            largest = largest.max(size);
            if size >= mass.threshold {
                work += self.push(mass, state);
            }
            state += 1;
        }
        if largest > i64::MIN {
            mass.threshold = largest - WINDOW_BITS;
        }
        work + state / SCANS_PER_STEP + 1
    }

    /// A proven bound on the mean number of steps from any state to `cut`. It is any h for which
    /// h − Ph is positive everywhere, over the least of that.
    fn most_steps(&self, cut: usize, budget: &mut usize) -> Option<f64> {
        let probability = |state: usize, rate: u32| {
            Arithmetic.mul(&self.stays[state], &self.rates[rate as usize]).rough()
        };
        let size = self.rows.len();
        let probabilities = (0..size)
            .flat_map(|state| self.branches(state).iter().map(move |it| probability(state, it.1)))
            .collect_vec();
        let onward = |steps: &[f64], state: usize| -> f64 {
            let own = self.branches(state).iter().zip(&probabilities[self.row_starts[state]..]);
            own.map(|(branch, probability)| probability * steps[branch.0 as usize]).sum()
        };
        let longest = (0..size).map(|state| self.branches(state).len()).max()? as f64;
        let (mut steps, others) = (vec![0.0; size], (0..size).filter(|&state| state != cut));
        loop {
            progress::checkpoint();
            *budget = budget.checked_sub(self.branches.len())?;
            for state in others.clone().chain(others.clone().rev()) {
                steps[state] = 1.0 + onward(&steps, state);
            }
            if others
                .clone()
                .all(|state| steps[state] - onward(&steps, state) >= 2.0 * LEAST_DESCENT)
            {
                let most = steps.iter().copied().fold(1.0, f64::max);
                let rounding = 4.0 * (longest + 4.0) * f64::EPSILON * most;
                return (rounding < LEAST_DESCENT).then_some(most / LEAST_DESCENT);
            }
        }
    }

    /// The entry in `state` of the side at `index`. The leaks come after the sides.
    fn entry(&self, index: usize, state: usize) -> Expr {
        self.sides.get(index).map_or(self.rows[state].leak, |side| side.constants[state])
    }

    /// What one visit to each state earns of the side at `index`, where that is not zero.
    fn per_visit(&self, index: usize) -> Vec<(usize, Wide)> {
        let earning = (0..self.rows.len()).filter(|&state| !self.entry(index, state).is_zero());
        earning
            .map(|state| {
                (state, Arithmetic.mul(&self.values[&self.entry(index, state)], &self.stays[state]))
            })
            .collect()
    }

    /// Balls around the numerators and the denominator, to `bits`. `None` if that would take more
    /// multiply-adds than the `budget`.
    pub fn solve(&self, bits: i64, mut budget: usize) -> Option<Vec<Ball>> {
        progress::begin("following a cycle");
        let (allowed, sides) =
            (budget, (0..=self.sides.len()).map(|index| self.per_visit(index)).collect_vec());
        let highest =
            sides.iter().map(|side| side.iter().map(|it| it.1.magnitude()).max()).collect_vec();
        let farthest = sides.iter().filter_map(|side| Some(side.first()?.0)).max().unwrap_or(0);
        let (mut mass, mut most_steps, mut last_look) = (self.cut_at(self.wanted), None, None);
        loop {
            let work: usize = (0..SWEEPS_PER_LOOK).map(|_| self.sweep(&mut mass)).sum();
            budget = budget.checked_sub(work)?;
            let (busiest, visits) =
                mass.visits[..mass.reached].iter().enumerate().max_by_key(|it| it.1.magnitude())?;
            if visits.magnitude() > BITS_FOR_NEW_CUT {
                (mass, most_steps, last_look) = (self.cut_at(busiest), None, None);
                continue;
            }
            let left = mass.waiting[..mass.reached]
                .iter()
                .fold(Arithmetic.zero(), |sum, it| Arithmetic.add(&sum, it));
            // Mass that drains too slowly would use up the budget to no end.
            if let Some(before) = last_look.replace(left.magnitude()) {
                let looks = bits.saturating_add(left.magnitude()).max(0)
                    / before.saturating_sub(left.magnitude()).max(1);
                budget.checked_sub(work.saturating_mul(looks as usize))?;
            }
            // So would mass that is far from reaching a side, since each further state costs more than the last.
            if (allowed - budget) / mass.reached > allowed / farthest.max(1)
                && mass.reached <= farthest
            {
                return None;
            }
            if left.magnitude() > -bits {
                continue;
            }
            let steps = match most_steps {
                Some(steps) => steps,
                None => *most_steps.insert(self.most_steps(mass.cut, &mut budget)?),
            };
            let to_come = left.to_ball().mul(&Ball::from_f64(2.0 * steps, 0.0), BOUND_BITS);
            let roundings = Ball::from((allowed - budget + self.branches.len()) as i64)
                .shift(4 - i64::from(Arithmetic.precision()));
            let enclose = |(side, highest): (&Vec<(usize, Wide)>, &Option<i64>)| {
                let mut total = Arithmetic.zero();
                side.iter().for_each(|(state, amount)| {
                    Arithmetic.add_product(&mut total, amount, &mass.visits[*state])
                });
                let cut_short = total
                    .to_ball()
                    .widen(&highest.map_or(0.into(), |size| to_come.shift(size)))
                    .real();
                (cut_short.accuracy() >= bits)
                    .then(|| cut_short.widen(&cut_short.mul(&roundings, BOUND_BITS)).real())
            };
            if let Some(balls) = sides.iter().zip(&highest).map(enclose).collect() {
                return Some(balls);
            }
        }
    }
}
