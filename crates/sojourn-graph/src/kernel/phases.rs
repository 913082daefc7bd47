//! Unfolding Erlang and hyperexponential clocks into exponential phases.

use std::fmt::Write;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::DiGraph;
use sojourn_algebra::Expr;
use sojourn_source::{Limit, Limits, Result};

use super::process::{Move, Place, Process};
use crate::{Clock, Memory, Trigger};

/// A law with more phases than this is treated as any other law.
const MOST_PHASES: usize = 64;

/// A stage of a law that is a mixture of Erlang laws.
struct Phase {
    /// The probability of starting here.
    probability: Expr,
    rate: Expr,
    /// Whether the clock fires after it; if not, the next phase follows.
    is_last: bool,
}

fn phases(clock: &Clock) -> Option<Vec<Phase>> {
    let mut phases = Vec::new();
    // Under minimal repair, the phase after a firing would depend on the age.
    for (weight, component) in (clock.memory != Memory::Minimal).then(|| clock.law.components())? {
        let (stages, rate) =
            component.as_erlang().filter(|law| phases.len() + law.0 <= MOST_PHASES)?;
        let phase = |stage| Phase {
            probability: if stage == 0 { weight } else { Expr::zero() },
            rate,
            is_last: stage + 1 == stages,
        };
        phases.extend((0..stages).map(phase));
    }
    Some(phases)
}

/// Each clock with its phase.
type Phases = Vec<(usize, usize)>;

struct Unfolding<'a> {
    process: &'a Process,
    /// For each clock, its phases if it is unfolded.
    laws: Vec<Option<Vec<Phase>>>,
    seen: IndexSet<(usize, Phases)>,
}

impl Unfolding<'_> {
    /// The new places that entering `place` leads to, with their probabilities. The clocks in
    /// `kept` stay in their phases; the others start.
    fn enter(
        &mut self,
        place: usize,
        kept: &Phases,
        limits: &Limits,
    ) -> Result<Vec<(usize, Expr)>> {
        let choices = self.process.places[place].aged().filter_map(|clock| {
            let law = self.laws[clock].as_ref()?;
            Some(match kept.iter().find(|entry| entry.0 == clock) {
                Some(&entry) => vec![(entry, Expr::one())],
                None => law
                    .iter()
                    .enumerate()
                    .filter(|(_, phase)| !phase.probability.is_zero())
                    .map(|(at, phase)| ((clock, at), phase.probability))
                    .collect(),
            })
        });
        let mut entries = Vec::new();
        for choice in choices.collect::<Vec<_>>().into_iter().multi_cartesian_product() {
            let (phases, probabilities): (Phases, Vec<Expr>) = choice.into_iter().unzip();
            entries.push((
                self.seen.insert_full((place, phases)).0,
                probabilities.into_iter().product(),
            ));
            limits.check(Limit::States, self.seen.len()).map_err(|error| {
                error.help(
                    "each phase of an overlapping Erlang or hyperexponential clock makes a state",
                )
            })?;
        }
        Ok(entries)
    }

    fn place(&mut self, index: usize, limits: &Limits) -> Result<Place> {
        let ((old, phases), process) = (self.seen[index].clone(), self.process);
        let mut moves = Vec::new();
        for step in &process.places[old].moves {
            let own_phase = phases
                .iter()
                .find(|entry| Some(entry.0) == step.clock())
                .and_then(|&(clock, at)| self.laws[clock].as_ref()?.get(at));
            let rate = match own_phase {
                Some(phase) if !phase.is_last => continue,
                phase => phase.map(|phase| phase.rate),
            };
            let kept = phases.iter().copied().filter(|entry| step.spares(entry.0)).collect();
            for (to, probability) in self.enter(step.to, &kept, limits)? {
                let trigger = match (step.trigger, rate) {
                    (Trigger::Clock { clock, probability: outcome }, None) => {
                        Trigger::Clock { clock, probability: outcome * probability }
                    }
                    _ => {
                        Trigger::Rate(step.weight() * probability * rate.unwrap_or_else(Expr::one))
                    }
                };
                moves.push(Move { to, trigger, ..step.clone() });
            }
        }
        let (outer, mut names) = (&process.places[old], process.places[old].phases.clone());
        for (position, &(clock, at)) in phases.iter().enumerate() {
            _ = write!(
                names,
                "{}{} in phase {}",
                if names.is_empty() { "" } else { ", " },
                process.clocks[clock].name,
                at + 1
            );
            if let Some(phase) = self.laws[clock]
                .as_ref()
                .map(|law| &law[at])
                .filter(|phase| !phase.is_last && outer.running.contains(&clock))
            {
                let (trigger, mut next) = (Trigger::Rate(phase.rate), phases.clone());
                next[position].1 += 1;
                moves.push(Move {
                    to: self.seen.insert_full((old, next)).0,
                    trigger,
                    restart: Vec::new(),
                    origin: None,
                });
            }
        }
        let paused =
            outer.paused.iter().copied().filter(|&clock| self.laws[clock].is_none()).collect();
        Ok(Place { phases: names, paused, ..Place::new(outer.origin, moves) })
    }
}

impl Process {
    /// Whether a clock that runs somewhere could be unfolded.
    pub fn has_phases(&self) -> bool {
        let running = self.places.iter().flat_map(|place| &place.running);
        running.unique().any(|&clock| phases(&self.clocks[clock]).is_some())
    }

    /// Whether `clock` keeps its age round a cycle of places.
    fn runs_over_cycle(&self, clock: usize) -> bool {
        let moves = self
            .places
            .iter()
            .enumerate()
            .flat_map(|(from, place)| place.moves.iter().map(move |step| (from, step)));
        let carrying = moves
            .filter(|&(from, step)| step.to != from && self.carried(from, step).contains(&clock));
        let graph = DiGraph::<(), ()>::from_edges(
            carrying.map(|(from, step)| (from as u32, step.to as u32)),
        );
        petgraph::algo::kosaraju_scc(&graph).iter().any(|component| component.len() > 1)
    }

    /// Whether each clock has phases that are worth unfolding, as it overlaps another or runs over a
    /// cycle; and whether that would leave at most one clock running in each place.
    pub fn worth_unfolding(&self) -> (Vec<bool>, bool) {
        if !self.has_phases() {
            return (Vec::new(), false);
        }
        let reached = self.reachable();
        let crowded = || {
            self.places
                .iter()
                .zip(&reached)
                .filter(|(place, reached)| {
                    **reached && (place.running.len() > 1 || !place.paused.is_empty())
                })
                .map(|(place, _)| place)
        };
        let is_worth = |clock: usize| {
            phases(&self.clocks[clock]).is_some()
                && (crowded().any(|place| place.aged().contains(&clock))
                    || self.runs_over_cycle(clock))
        };
        let chosen: Vec<bool> = (0..self.clocks.len()).map(is_worth).collect();
        let suffices =
            crowded().all(|place| place.aged().filter(|&clock| !chosen[clock]).count() <= 1);
        (chosen, suffices)
    }

    /// The same process with the `chosen` clocks as phases.
    pub fn unfolded(&self, chosen: &[bool], limits: &Limits) -> Result<Process> {
        let laws = self
            .clocks
            .iter()
            .zip(chosen)
            .map(|(clock, &chosen)| phases(clock).filter(|_| chosen))
            .collect();
        let mut unfolding = Unfolding { process: self, laws, seen: IndexSet::new() };
        let (mut starts, mut places) = (Vec::new(), Vec::new());
        for &(place, probability) in &self.starts {
            starts.extend(
                unfolding
                    .enter(place, &Phases::new(), limits)?
                    .into_iter()
                    .map(|(place, own)| (place, probability * own)),
            );
        }
        while places.len() < unfolding.seen.len() {
            places.push(unfolding.place(places.len(), limits)?);
        }
        Ok(self.with(places, starts))
    }
}
