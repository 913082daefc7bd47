//! The time to the first failure of a state model, and what is earned until then.

use std::cmp::Ordering;

use itertools::Itertools;

use sojourn_algebra::Expr;
use sojourn_graph::{Reward, Setup, StateGraph, Weighting};
use sojourn_mason::{Coupling, RightSide};
use sojourn_source::{Cause, Result};

use crate::arrival::never;
use crate::chain::Chain;
use crate::paper::Purpose;
use crate::style::Style;

/// A model that stops when it is first down.
pub(crate) struct Passage {
    pub chain: Chain,
    /// Whether each point is a down state.
    pub is_down: Vec<bool>,
    /// The reached points that are not.
    up: Vec<usize>,
    /// The closed classes in which the system never fails.
    safe: Vec<Vec<usize>>,
}

impl Passage {
    pub fn new(states: &StateGraph, down: &[bool], setup: &Setup, style: Style) -> Result<Self> {
        let chain = Chain::new(states, down, setup, style)?;
        let is_down: Vec<bool> = (0..chain.kernel.count())
            .map(|point| down[chain.kernel.state(point).0.index()])
            .collect();
        let up = chain.reached.iter().copied().filter(|&point| !is_down[point]).collect();
        let safe = chain.closed.iter().filter(|class| !is_down[class[0]]).cloned().collect();
        Ok(Self { chain, is_down, up, safe })
    }

    fn start(&self) -> usize {
        self.chain.kernel.start()
    }

    /// The probability of failing at all.
    pub fn probability_of_failure(&self) -> Result<Expr> {
        Ok(self.ending_at(&|point| self.is_down[point], false)?[0])
    }

    /// Whether it is sure to fail.
    pub fn is_certain(&self) -> bool {
        self.safe.is_empty()
    }

    /// Whether `point` is a down state that `counts` marks.
    fn is_end(&self, point: usize, counts: &[bool]) -> bool {
        self.is_down[point] && counts[self.chain.kernel.state(point).0.index()]
    }

    /// The probability that the first down state is one that `counts` marks; and with `timed`, the
    /// mean of the time to failure in that event, and of 0 in any other.
    pub fn ending_in(&self, counts: &[bool], timed: bool) -> Result<Vec<Expr>> {
        self.ending_at(&|point| self.is_end(point, counts), timed)
    }

    fn ending_at(&self, is_end: &dyn Fn(usize) -> bool, timed: bool) -> Result<Vec<Expr>> {
        let (Chain { kernel, closed, .. }, orders) = (&self.chain, 1 + usize::from(timed));
        let points = self.chain.outside(closed);
        match closed.iter().map(|class| is_end(class[0])).all_equal_value() {
            Ok(is_sure) if !(is_sure && timed) || points.is_empty() => {
                return Ok([i64::from(is_sure).into(), Expr::zero()][..orders].to_vec());
            }
            _ => {}
        }
        let block = self.chain.block(&points, Expr::zero(), false)?;
        let mut sides = vec![RightSide::from(block.gains_into(is_end))];
        if timed {
            let mut side = RightSide::default();
            for (row, &point) in points.iter().enumerate() {
                let durations = match block.is_scaled[row] {
                    true => vec![(point, Expr::one())],
                    false => kernel.branches(point, Weighting::moment(1))?,
                };
                side.constants
                    .push(durations.iter().filter(|it| is_end(it.0)).map(|it| it.1).sum());
                let onward = block.timed(point, 1, &durations).into_iter();
                side.couplings.extend(onward.map(|(node, weight)| Coupling {
                    row,
                    side: 0,
                    node,
                    weight,
                }));
            }
            sides.push(side);
        }
        let solution = block.solve(self.start(), Purpose::Ending, sides)?;
        Ok((0..orders).map(|order| solution.value(order)).collect())
    }

    fn never(&self) -> Result<Expr> {
        Ok(never(self.probability_of_failure()?, "`down`", &self.chain.setup))
    }

    /// The transform of the time to failure in a state that `counts` marks. With `in_gains` it has the
    /// form of Mason's formula; without, it is free of subtraction.
    pub fn transform(&self, counts: &[bool], s: Expr, in_gains: bool) -> Result<Expr> {
        if s.is_zero() || self.is_down[self.start()] {
            return Ok(self.ending_in(counts, false)?[0]);
        }
        let block = self.chain.block(&self.up, s, in_gains)?;
        Ok(block
            .solve(
                self.start(),
                Purpose::Transform,
                vec![block.gains_into(|to| self.is_end(to, counts)).into()],
            )?
            .value(0))
    }

    /// The Laplace transform of the reliability.
    pub fn reliability_transform(&self, s: Expr, in_gains: bool) -> Result<Expr> {
        if s.is_zero() || self.is_down[self.start()] {
            return Ok(self.moments(1)?[0]);
        }
        self.transform_of(&self.chain.time, s, in_gains)
    }

    /// The Laplace transform of the rate at which `reward` is earned before failure, from a start that is up.
    pub fn transform_of(&self, reward: &Reward, s: Expr, in_gains: bool) -> Result<Expr> {
        let block = self.chain.block(&self.up, s, in_gains)?;
        Ok(block
            .solve(self.start(), Purpose::Transform, vec![block.earned(reward, "w")?.into()])?
            .value(0))
    }

    /// The moments from order 1 to `order`, by Osaki's recurrence.
    pub fn moments(&self, order: u32) -> Result<Vec<Expr>> {
        if self.is_down[self.start()] || !self.safe.is_empty() {
            return Ok(vec![
                if self.safe.is_empty() { Expr::zero() } else { self.never()? };
                order as usize
            ]);
        }
        let Chain { kernel, time, .. } = &self.chain;
        let block = self.chain.block(&self.up, Expr::zero(), false)?;
        let means = block.earned(time, "xi")?;
        let mut sides = vec![RightSide::from(means.clone())];
        // For each point, its branches weighted by each power of their duration from the first on.
        let mut timed: Vec<Vec<Vec<(usize, Expr)>>> = vec![Vec::new(); self.up.len()];
        for n in 2..=order as usize {
            let (mut side, times) = (RightSide::default(), Expr::from(n as i64));
            for (row, &point) in self.up.iter().enumerate() {
                // Where no clock runs, the time that has passed says nothing of what is to come.
                if kernel.rates(point).is_some() {
                    side.constants.push(Expr::zero());
                    let weight = times * means[row];
                    side.couplings.push(Coupling { row, side: n - 2, node: row, weight });
                    continue;
                }
                let branches = kernel.branches(point, Weighting::moment(n as u32 - 1))?;
                timed[row].push(block.timed(point, n - 1, &branches));
                side.constants.push(block.sojourn_moment(point, n)?);
                for k in 1..n {
                    side.couplings.extend(timed[row][n - k - 1].iter().map(|&(node, gain)| {
                        Coupling { row, side: k - 1, node, weight: times.binomial(k) * gain }
                    }));
                }
            }
            sides.push(side);
        }
        let solution = block.solve(self.start(), Purpose::Mean, sides)?;
        Ok((0..order as usize).map(|index| solution.value(index)).collect())
    }

    /// The expected reward until failure, or for ever where there is none.
    pub fn total(&self, reward: &Reward) -> Result<Expr> {
        self.finite_total(reward)?.map_or_else(|| self.never(), Ok)
    }

    /// The same, unless it is infinite.
    pub fn finite_total(&self, reward: &Reward) -> Result<Option<Expr>> {
        let mut for_ever = Vec::new();
        for class in &self.safe {
            for_ever.extend(
                self.chain
                    .block(class, Expr::zero(), false)?
                    .earned(reward, "r")?
                    .into_iter()
                    .filter(|amount| !amount.is_zero()),
            );
        }
        if for_ever.iter().any(|amount| amount.visible_sign() != Some(Ordering::Greater)) {
            return Err(Cause::Undefined.error(
                "the total has no limit: the system may never fail, and goes on earning amounts that may be negative",
            ));
        } else if !for_ever.is_empty() {
            return Ok(None);
        }
        let points = self.chain.outside(&self.chain.closed);
        if !points.contains(&self.start()) {
            return Ok(Some(Expr::zero()));
        }
        let block = self.chain.block(&points, Expr::zero(), false)?;
        Ok(Some(
            block
                .solve(self.start(), Purpose::Mean, vec![block.earned(reward, "r")?.into()])?
                .value(0),
        ))
    }
}
