//! Long runs that depend on the laws only through their means.
//!
//! Let each clock be exponential with its own mean. If then, in every state, a clock starts as often
//! as it ends there, and no move starts two, that chain's shares of time hold for any laws (Matthes;
//! Schassberger, 1977). Units in series that do not age while one is repaired are the known case.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use sojourn_algebra::{Expr, Probe};
use sojourn_mason::{Elimination, Rows};
use sojourn_source::{Limit, WarningCause};

use super::process::{Move, Process};
use crate::states::indicator;
use crate::{Memory, Reward, Setup, StateGraph, Symbolic};

/// The balance of a larger model takes too long to verify.
const MOST_PLACES: usize = 300;

/// A model with such a long run.
pub struct Insensitive {
    process: Process,
    /// The places that it keeps coming back to, each with a multiple of its share of time.
    shares: Vec<(usize, Expr)>,
}

impl Process {
    fn mean_rate(&self, step: &Move) -> Expr {
        step.clock().map_or(step.weight(), |clock| step.weight() / self.clocks[clock].law.moment(1))
    }

    /// The places that are never left, if they are one class.
    fn only_closed_class(&self) -> Option<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::default();
        self.places.iter().for_each(|_| _ = graph.add_node(()));
        for (from, place) in self.places.iter().enumerate() {
            graph.extend_with_edges(place.moves.iter().map(|step| (from as u32, step.to as u32)));
        }
        let reached = self.reachable();
        let is_closed = |class: &Vec<_>| {
            class.iter().flat_map(|&it| graph.neighbors(it)).all(|it| class.contains(&it))
        };
        let closed = kosaraju_scc(&graph)
            .into_iter()
            .filter(|class| reached[class[0].index()] && is_closed(class));
        Some(closed.exactly_one().ok()?.into_iter().map(|it| it.index()).sorted().collect())
    }
}

impl Insensitive {
    /// `None` unless `states` is shown to be such a model.
    pub fn new(states: &StateGraph, setup: &Setup) -> Option<Self> {
        let process =
            Process::new(states, &[], setup).ok().filter(|it| it.places.len() <= MOST_PLACES)?;
        let class = process.only_closed_class()?;
        let mut inflows = vec![Vec::new(); class.len()];
        for (row, &from) in class.iter().enumerate() {
            for step in &process.places[from].moves {
                let is_fresh = |clock: &usize| !process.carried(from, step).contains(clock);
                let started = process.places[step.to]
                    .running
                    .iter()
                    .copied()
                    .filter(is_fresh)
                    .at_most_one()
                    .ok()?;
                inflows[class.binary_search(&step.to).ok()?].push((
                    row,
                    process.mean_rate(step),
                    started,
                ));
            }
        }
        let balance = |(row, &place): (usize, &usize)| {
            let outflow: Expr =
                process.places[place].moves.iter().map(|step| process.mean_rate(step)).sum();
            inflows[row]
                .iter()
                .filter(|_| row > 0)
                .map(|&(from, rate, _)| (from, rate / outflow))
                .collect()
        };
        let (field, rows) =
            (&Symbolic::default(), Rows::General(class.iter().enumerate().map(balance).collect()));
        let elimination =
            Elimination::new(field, rows, 0, setup.limits().get(Limit::Terms)).ok()?;
        let shares =
            elimination.solve(field, (0..class.len()).map(|row| indicator(row == 0)).collect());
        let (mut probe, mut is_assumed) = (Probe::default(), false);
        for (row, place) in class.iter().map(|&place| &process.places[place]).enumerate() {
            for clock in place.aged() {
                let (law, runs) = (process.clocks[clock].law, place.running.contains(&clock));
                let starts = inflows[row]
                    .iter()
                    .filter(|it| it.2 == Some(clock))
                    .map(|it| shares[it.0] * it.1);
                let gap = starts.sum::<Expr>() - indicator(runs) * shares[row] / law.moment(1);
                // Fixed or bounded times side by side may keep in step for ever.
                let overlaps = runs && place.running.len() > 1;
                let may_lock =
                    law.is_continuous() == Some(false) || !law.support()[1].is_infinite();
                if !probe.vanishes(gap)
                    || (overlaps && may_lock)
                    || process.clocks[clock].memory == Memory::Minimal
                {
                    return None;
                }
                is_assumed |= overlaps && law.is_continuous().is_none();
            }
        }
        if is_assumed {
            let warning =
                "the long run assumes that the laws of clocks that overlap have densities";
            setup.notes().warn(WarningCause::Assumption.warning(warning));
        }
        Some(Self {
            process,
            shares: class.into_iter().zip(shares.into_iter().map(Expr::normal)).collect(),
        })
    }

    /// The long-run rate of `reward`, times a factor that is the same for all.
    pub fn scaled_average(&self, reward: &Reward) -> Expr {
        let process = &self.process;
        process.with_earnings(reward, |earnings| {
            let in_place = |&(place, share): &(usize, Expr)| {
                let on_moves = process.places[place]
                    .moves
                    .iter()
                    .map(|step| (earnings.on_move)(place, step) * process.mean_rate(step));
                share * ((earnings.in_place)(place) + on_moves.sum())
            };
            self.shares.iter().map(in_place).sum()
        })
    }
}
