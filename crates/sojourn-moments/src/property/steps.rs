//! Properties that are found step by step: those of a discrete time, and those with two times.

use itertools::Itertools;
use petgraph::visit::EdgeRef;
use sojourn_algebra::{Expr, Rational};
use sojourn_graph::{Reward, Setup, StateGraph};
use sojourn_numeric::{Count, Evaluate, Stage, through_stages};
use sojourn_source::{Cause, Limit, Result};

/// Up to this many multiply-adds, numbers stay exact.
const MOST_EXACT_WORK: usize = 20_000;
/// Enough to find a rate a little above the highest.
const RATE_BITS: u32 = 64;

/// A part of a path: the states that it may pass, whether the others keep their value or have none,
/// and how long it lasts.
pub(super) type Leg<'a> = (&'a [bool], bool, Expr);

pub(crate) struct Steps<'a> {
    states: &'a StateGraph,
    setup: &'a Setup,
}

fn needs_values(constants: impl Iterator<Item = Expr>, what: &str) -> Result<()> {
    let names =
        constants.flat_map(Expr::unknowns).map(|it| it.to_string()).sorted().dedup().collect_vec();
    let Some(first) = names.first() else { return Ok(()) };
    Err(Cause::NeedsValue(names.clone())
        .error(format!("{what} needs a value for `{}`", names.join("`, `")))
        .help(format!("give it with `--set {first}=…`")))
}

pub(super) fn whole(count: Expr) -> Result<usize> {
    needs_values([count].into_iter(), "a number of steps")?;
    let count = count.as_integer().and_then(|count| usize::try_from(count).ok());
    count.ok_or_else(|| Cause::Invalid.error("a number of steps must be a whole number"))
}

impl<'a> Steps<'a> {
    pub fn new(states: &'a StateGraph, setup: &'a Setup) -> Self {
        Self { states, setup }
    }

    /// The rates or probabilities out of each state.
    fn rows(&self) -> Vec<Vec<(usize, Expr)>> {
        let graph = &self.states.graph;
        let row = |state| {
            graph
                .edges(state)
                .map(|edge| (edge.target().index(), edge.weight().trigger.weight()))
                .collect()
        };
        graph.node_indices().map(row).collect()
    }

    /// The steps of a discrete time, or those that come at a constant rate in a continuous one.
    fn stage(&self, length: Expr) -> Result<Stage> {
        let mut rows = self.rows();
        if self.states.is_discrete {
            return Ok(Stage { rows, earned: Vec::new(), count: Count::Fixed(whole(length)?) });
        }
        needs_values(
            rows.iter().flatten().map(|it| it.1).unique().chain([length]),
            "a probability between two times",
        )?;
        let totals: Vec<Expr> = rows.iter().map(|row| row.iter().map(|it| it.1).sum()).collect();
        let rough = totals
            .iter()
            .unique()
            .map(|&it| Ok((it.ball(RATE_BITS)?.to_f64(), it)))
            .collect::<Result<Vec<_>>>()?;
        let highest = rough
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|it| it.1)
            .filter(|it| !it.is_zero());
        // The margin keeps the probability of staying from being a cancellation.
        let rate = highest.unwrap_or_else(Expr::one).scale(&Rational::from(65)) / 64.into();
        for (state, (row, total)) in rows.iter_mut().zip(totals).enumerate() {
            row.push((state, rate - total));
            row.iter_mut().for_each(|it| it.1 = it.1 / rate);
        }
        Ok(Stage { rows, earned: Vec::new(), count: Count::Poisson(rate * length) })
    }

    /// The expected value `at_end` of the paths that go along `legs` in turn.
    pub(super) fn through(&self, legs: &[Leg], at_end: Vec<Expr>) -> Result<Expr> {
        let mut stages = Vec::new();
        for &(passes, others_keep, length) in legs {
            let mut stage = self.stage(length)?;
            let stay = |state: usize, is_kept: bool| {
                if is_kept { vec![(state, Expr::one())] } else { Vec::new() }
            };
            passes
                .iter()
                .positions(|passes| !passes)
                .for_each(|state| stage.rows[state] = stay(state, others_keep));
            stages.push(stage);
            // In a continuous time, the state at the end of a leg was entered during it.
            if !others_keep && !self.states.is_discrete {
                let rows =
                    passes.iter().enumerate().map(|(state, &passes)| stay(state, passes)).collect();
                stages.push(Stage { rows, earned: Vec::new(), count: Count::Fixed(1) });
            }
        }
        self.value(stages, at_end)
    }

    fn in_states(&self, reward: &Reward) -> Vec<Expr> {
        self.states.graph.node_indices().map(|state| reward.in_state(state)).collect()
    }

    /// What the state earns that is reached after `count` steps, if those in `stopped` are never left.
    pub fn at(&self, reward: &Reward, stopped: &[bool], count: Expr) -> Result<Expr> {
        let moving = super::sets::not(stopped);
        self.by_sign(self.in_states(reward), |amounts| {
            self.through(&[(&moving, true, count)], amounts)
        })
    }

    /// What the first `count` steps earn.
    pub fn earning(&self, reward: &Reward, count: Expr) -> Result<Expr> {
        let mut amounts = self.in_states(reward);
        for edge in
            self.states.graph.edge_references().filter(|edge| !reward.on(edge.id()).is_zero())
        {
            let own = &mut amounts[edge.source().index()];
            *own = *own + edge.weight().trigger.weight() * reward.on(edge.id());
        }
        self.by_sign(amounts, |earned| {
            let nothing = vec![Expr::zero(); earned.len()];
            self.value(vec![Stage { earned, ..self.stage(count)? }], nothing)
        })
    }

    /// `value` of the gains among `amounts`, less that of the losses.
    fn by_sign(
        &self,
        amounts: Vec<Expr>,
        value: impl Fn(Vec<Expr>) -> Result<Expr>,
    ) -> Result<Expr> {
        let split = |&amount: &Expr| match amount.constant_sign().is_some_and(|sign| sign.is_lt()) {
            true => (Expr::zero(), -amount),
            false => (amount, Expr::zero()),
        };
        let (gains, losses): (Vec<_>, Vec<Expr>) = amounts.iter().map(split).unzip();
        Ok(value(gains)?
            - if losses.iter().all(|it| it.is_zero()) { Expr::zero() } else { value(losses)? })
    }

    fn value(&self, stages: Vec<Stage>, mut vector: Vec<Expr>) -> Result<Expr> {
        let count =
            |stage: &Stage| if let Count::Fixed(count) = stage.count { count } else { usize::MAX };
        let work = stages
            .iter()
            .fold(0_usize, |sum, it| sum.saturating_add(count(it).saturating_mul(it.step_cost())));
        let amounts = stages.iter().flat_map(|stage| &stage.earned).chain(&vector);
        if work > MOST_EXACT_WORK
            && self.states.is_numeric()
            && amounts.into_iter().all(|it| it.is_constant())
        {
            return through_stages(stages, vector, self.states.start.index());
        }
        self.setup.limits().check(Limit::Terms, work)?;
        for stage in stages.iter().rev() {
            for _ in 0..count(stage) {
                let of_row = |(at, row): (usize, &Vec<(usize, Expr)>)| {
                    row.iter()
                        .map(|&(to, it)| it * vector[to])
                        .chain(stage.earned.get(at).copied())
                        .sum()
                };
                vector = stage.rows.iter().enumerate().map(of_row).collect();
            }
        }
        Ok(vector[self.states.start.index()])
    }
}
