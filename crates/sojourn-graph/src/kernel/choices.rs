//! Choices that take no time. A process goes straight to where they lead, so that no clock notices.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, LawKind};
use sojourn_mason::{Elimination, Rows};
use sojourn_source::{Cause, Limit, Limits, Result};

use super::process::{Move, Place, Process};
use crate::states::indicator;
use crate::{Symbolic, Trigger};

/// A place, with the clocks that were restarted on the way to it.
type Visit = (usize, Vec<usize>);

/// Where some choices may end.
struct Outcome {
    end: Visit,
    probability: Expr,
    /// How often each transition is taken on average, given that end.
    counts: Vec<(usize, Expr)>,
}

fn union(one: &[usize], other: &[usize]) -> Vec<usize> {
    one.iter().chain(other).copied().sorted().dedup().collect()
}

impl Process {
    /// Makes each state with `after` a choice among places, in each of which one such transition
    /// waits. `ending` gives the trigger for the end of a clock.
    pub(super) fn separate_draws(&mut self, ending: impl Fn(usize) -> Trigger) {
        for state in 0..self.places.len() {
            let is_drawn = |step: &Move| matches!(step.trigger, Trigger::Drawn { .. });
            if !self.places[state].moves.iter().any(is_drawn) {
                continue;
            }
            let (drawn, others): (Vec<Move>, Vec<Move>) =
                std::mem::take(&mut self.places[state].moves).into_iter().partition(is_drawn);
            let mut choices = Vec::new();
            for (step, clock) in drawn.iter().filter_map(|step| Some((step, step.clock()?))) {
                let ends = self.clocks[clock].law.kind() != LawKind::Never;
                let own = ends.then(|| Move { trigger: ending(clock), ..step.clone() });
                let trigger = Trigger::Instant(step.weight());
                choices.push(Move {
                    to: self.places.len(),
                    trigger,
                    restart: vec![clock],
                    origin: None,
                });
                self.places.push(Place {
                    phases: format!("after {}", self.clocks[clock].name),
                    drawn: Some(step.weight()),
                    ..Place::new(state, own.into_iter().chain(others.iter().cloned()).collect())
                });
            }
            self.places[state] = Place::new(state, choices);
        }
    }

    fn is_instant(&self, place: usize) -> bool {
        self.places[place]
            .moves
            .first()
            .is_some_and(|step| matches!(step.trigger, Trigger::Instant(_)))
    }

    /// Where the choices from `entry` on end. A cycle among them is summed.
    fn outcomes(&self, entry: usize, limits: &Limits) -> Result<Vec<Outcome>> {
        let (mut visits, mut steps) = (IndexSet::<Visit>::from([(entry, Vec::new())]), Vec::new());
        let mut from = 0;
        while let Some((place, restarted)) = visits.get_index(from).cloned() {
            for step in self.places[place].moves.iter().filter(|_| self.is_instant(place)) {
                steps.push((
                    from,
                    visits.insert_full((step.to, union(&restarted, &step.restart))).0,
                    step,
                ));
            }
            from += 1;
        }
        let ends = visits.iter().positions(|visit| !self.is_instant(visit.0)).collect_vec();
        limits.check(Limit::Terms, ends.len().saturating_mul(steps.len()))?;
        let (field, count) = (&Symbolic::default(), visits.len());
        let [onward, backward] = [false, true].map(|is_reversed| {
            let mut rows = vec![Vec::new(); count];
            for &(from, to, step) in &steps {
                let (row, column) = if is_reversed { (to, from) } else { (from, to) };
                rows[row].push((column, step.weight()));
            }
            Elimination::new(field, Rows::General(rows), 0, limits.get(Limit::Terms)).map_err(
                |_| Cause::Undefined.error("a cycle of choices that take no time is never left"),
            )
        });
        let only = |visit: usize| (0..count).map(|other| indicator(other == visit)).collect_vec();
        let (onward, passes) = (onward?, backward?.solve(field, only(0)));
        let outcome = |end: usize| {
            let (ending, mut counts) =
                (onward.solve(field, only(end)), IndexMap::<usize, Expr>::new());
            for &(from, to, step) in steps.iter().filter(|it| !ending[it.1].is_zero()) {
                let Some(edge) = step.origin else { continue };
                let count = counts.entry(edge).or_insert_with(Expr::zero);
                *count = (*count + passes[from] * step.weight() * ending[to] / ending[0]).normal();
            }
            Outcome {
                end: visits[end].clone(),
                probability: ending[0].normal(),
                counts: counts.into_iter().collect(),
            }
        };
        Ok(ends.into_iter().map(outcome).collect())
    }

    fn add_way(&mut self, counts: Vec<(usize, Expr)>) -> usize {
        self.ways.counts.push(counts);
        self.ways.first + self.ways.counts.len() - 1
    }

    /// Leads every move into a place that takes no time, and the start, on to where it ends.
    pub(super) fn bypass_instants(&mut self, limits: &Limits) -> Result<()> {
        let (instant, timed): (Vec<usize>, Vec<usize>) =
            (0..self.places.len()).partition(|&it| self.is_instant(it));
        let entered = timed.iter().flat_map(|&place| &self.places[place].moves).map(|step| step.to);
        let entries =
            entered.chain([self.first_state]).filter(|&place| self.is_instant(place)).unique();
        let outcomes: FxHashMap<usize, Vec<Outcome>> = entries
            .map(|entry| self.outcomes(entry, limits).map(|all| (entry, all)))
            .try_collect()?;
        for place in timed {
            for step in std::mem::take(&mut self.places[place].moves) {
                let Some(outcomes) = outcomes.get(&step.to) else {
                    self.places[place].moves.push(step);
                    continue;
                };
                for Outcome { end: (to, restarted), probability, counts } in outcomes {
                    let own = step.origin.map(|edge| (edge, Expr::one()));
                    let origin = Some(self.add_way(counts.iter().copied().chain(own).collect()));
                    let (trigger, restart) =
                        (step.trigger.times(*probability), union(&step.restart, restarted));
                    self.places[place].moves.push(Move { to: *to, trigger, restart, origin });
                }
            }
        }
        if let Some(outcomes) = outcomes.get(&self.first_state) {
            let weighted = |it: &Outcome| {
                it.counts.iter().map(|&(edge, count)| (edge, count * it.probability)).collect_vec()
            };
            let counts = outcomes.iter().flat_map(weighted).collect_vec();
            self.ways.at_start = (!counts.is_empty()).then(|| self.add_way(counts));
            let mut starts = IndexMap::<usize, Expr>::new();
            for Outcome { end, probability, .. } in outcomes {
                starts
                    .entry(end.0)
                    .and_modify(|sum| *sum = *sum + *probability)
                    .or_insert(*probability);
            }
            self.starts = starts.into_iter().collect();
        }
        instant.into_iter().for_each(|place| self.places[place].moves.clear());
        Ok(())
    }
}
