//! Measures of a model that goes on after failure.
//!
//! In a closed class, an average is what one cycle earns over what it lasts (the renewal–reward
//! theorem). Several classes are weighed by the probability of ending in each.

use sojourn_algebra::{Expr, Quantity};
use sojourn_graph::Reward;
use sojourn_mason::RightSide;
use sojourn_source::{Cause, Result};

use crate::chain::{Chain, quantity_earned};
use crate::paper::Purpose;

impl Chain {
    /// The probability of ending in each closed class.
    fn absorption_probabilities(&self) -> Result<Vec<Expr>> {
        if self.closed.len() == 1 {
            return Ok(vec![Expr::one()]);
        }
        let (points, mut class_of) =
            (self.outside(&self.closed), vec![usize::MAX; self.kernel.count()]);
        self.closed
            .iter()
            .enumerate()
            .for_each(|(class, members)| members.iter().for_each(|&point| class_of[point] = class));
        self.setup
            .limits()
            .check(sojourn_source::Limit::Terms, points.len().saturating_mul(self.closed.len()))?;
        let block = self.block(&points, Expr::zero(), false)?;
        let sides = (0..self.closed.len())
            .map(|class| block.gains_into(|to| class_of[to] == class).into())
            .collect();
        let solution = block.solve(self.kernel.start(), Purpose::Ending, sides)?;
        Ok((0..self.closed.len()).map(|class| solution.value(class)).collect())
    }

    /// The long-run rates of `rewards`, times a common factor, which comes last.
    pub fn scaled_averages(&self, rewards: &[&Reward]) -> Result<Vec<Expr>> {
        let mut of_classes = Vec::new();
        for class in &self.closed {
            let block = self.block(class, Expr::zero(), false)?;
            let all = rewards.iter().copied().chain([&self.time]);
            // Authors write v for visits, which are counted; and r is what is not a time either.
            let stem = |reward: &Reward| {
                let is_time = quantity_earned(reward) == Quantity::TimeSpent;
                match self.style == crate::Style::Paper && !is_time {
                    true if reward.per_state.is_empty() => "v",
                    true => "r",
                    false => "w",
                }
            };
            let sides: Vec<RightSide<Expr>> = all
                .map(|reward| block.earned(reward, stem(reward)).map(RightSide::from))
                .collect::<Result<_>>()?;
            let per_cycle = block.solve(class[0], Purpose::LongRun, sides)?.numerators;
            if per_cycle[rewards.len()].is_zero() {
                return Err(Cause::Undefined
                    .error("there is no long run: a cycle of states takes no time at all"));
            }
            of_classes.push(per_cycle);
        }
        if of_classes.len() == 1 {
            return Ok(of_classes.remove(0));
        }
        let weights = self.absorption_probabilities()?;
        let mixed = |index: usize| {
            of_classes
                .iter()
                .zip(&weights)
                .map(|(amounts, &weight)| weight * amounts[index] / amounts[rewards.len()])
                .sum()
        };
        Ok((0..rewards.len()).map(mixed).chain([Expr::one()]).collect())
    }

    /// The Laplace transform of the expected reward rate at time t, for `s` other than zero.
    pub fn transform_of(&self, reward: &Reward, s: Expr, in_gains: bool) -> Result<Expr> {
        let block = self.block(&self.reached, s, in_gains)?;
        Ok(block
            .solve(
                self.kernel.start(),
                Purpose::Transform,
                vec![block.earned(reward, "w")?.into()],
            )?
            .value(0))
    }
}
