//! Independent parts in the simulator's plain numbers.

use itertools::Itertools;
use petgraph::graph::EdgeIndex;
use sojourn_algebra::Expr;
use sojourn_graph::{Decision, Decisions};
use sojourn_moments::Split;
use sojourn_simulate::{self as simulator, Assembly, JointReward, Measure};
use sojourn_source::Result;

use super::earning::{Earning, Mean, per_unit_of_time};
use super::system::{marks, number, system, transitions};

fn reward(split: &Split, earning: &Earning, decisions: &mut Decisions) -> Result<JointReward> {
    let reward = earning.in_family(&split.family)?;
    let (mut terms, mut per_move) = (vec![decisions.of(reward.per_time)?], Vec::new());
    let counts_moves = !reward.on.is_empty() || reward.entering.is_some();
    for (index, part) in split.parts().iter().enumerate().filter(|_| counts_moves) {
        let (states, amounts) = (part.states()?, part.on_moves(&reward));
        if *earning == Earning::RateOfFailing {
            let rates = per_unit_of_time(states, &amounts)?;
            let next = rates.into_iter().map(|rate| decisions.of(rate)).try_collect()?;
            terms.push(decisions.add(Decision::ByState { part: index, next }));
        } else {
            let mut amount = |edge: Option<EdgeIndex>| {
                decisions.of(edge.map_or_else(Expr::zero, |it| amounts[it.index()]))
            };
            let rows = transitions(states)
                .into_iter()
                .map(|moves| moves.into_iter().map(&mut amount).collect());
            per_move.push(rows.collect::<Result<_>>()?);
        }
    }
    Ok(JointReward { per_time: decisions.add(Decision::Sum(terms)), per_move })
}

/// The parts with the functions of their states that `means` need, and those means.
pub(super) fn assembly(
    split: &Split,
    means: &[Mean],
) -> Result<(Assembly, Vec<Measure<JointReward>>)> {
    let parts = split.parts().iter().map(|part| system(part.states()?)).try_collect()?;
    let mut decisions = split.decisions();
    let down = decisions.of(split.family.down().unwrap_or_else(|_| Expr::zero()))?;
    let measures =
        means.iter().map(|mean| mean.with_reward(|it| reward(split, it, &mut decisions)));
    let measures = measures.try_collect()?;
    let functions = decisions.nodes().iter().cloned().map(|node| match node {
        Decision::Value(value) => number(value).map(simulator::Decision::Value),
        Decision::Sum(terms) => Ok(simulator::Decision::Sum(terms)),
        Decision::ByState { part, next } => Ok(simulator::Decision::ByState {
            part,
            next: marks(split.parts()[part].states()?, &next),
        }),
    });
    Ok((Assembly { parts, functions: functions.try_collect()?, down }, measures))
}
