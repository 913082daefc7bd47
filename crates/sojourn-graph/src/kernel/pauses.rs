//! Clocks that resume. A state becomes one place for each set of clocks that are paused in it.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use sojourn_source::{Limit, Limits, Result};

use super::process::{Move, Place, Process};
use crate::Memory;

impl Process {
    /// Whether an age of `clock` in each place may still count: it can run before it is restarted.
    fn may_run_on(&self, clock: usize) -> Vec<bool> {
        let mut backward = DiGraph::<(), ()>::default();
        self.places.iter().for_each(|_| _ = backward.add_node(()));
        for (from, place) in self.places.iter().enumerate() {
            let keeping = place.moves.iter().filter(|step| self.keeps(step, clock));
            backward.extend_with_edges(keeping.map(|step| (step.to as u32, from as u32)));
        }
        let mut search = Dfs::empty(&backward);
        search.stack.extend(
            self.places
                .iter()
                .positions(|place| place.running.contains(&clock))
                .map(NodeIndex::new),
        );
        while search.next(&backward).is_some() {}
        (0..self.places.len()).map(|place| search.discovered[place]).collect()
    }

    pub(super) fn with_pauses(self, limits: &Limits) -> Result<Self> {
        let resuming = self.clocks.iter().positions(|clock| clock.memory != Memory::Repeat);
        let resuming = resuming.map(|clock| (clock, self.may_run_on(clock))).collect_vec();
        if resuming.is_empty() {
            return Ok(self);
        }
        let mut seen: IndexSet<(usize, Vec<usize>)> =
            self.starts.iter().map(|start| (start.0, Vec::new())).collect();
        let (starts, mut places) =
            ((0..).zip(self.starts.iter().map(|start| start.1)).collect(), Vec::new());
        while let Some((old, paused)) = seen.get_index(places.len()).cloned() {
            let place = Place { paused, ..self.places[old].clone() };
            let moves = place.moves.iter().map(|step| {
                let pauses = |(clock, may_run_on): &&(usize, Vec<bool>)| {
                    place.aged().contains(clock)
                        && self.keeps(step, *clock)
                        && may_run_on[step.to]
                        && !self.places[step.to].running.contains(clock)
                };
                let paused = resuming.iter().filter(pauses).map(|it| it.0).collect();
                Move { to: seen.insert_full((step.to, paused)).0, ..step.clone() }
            });
            places.push(Place { moves: moves.collect(), ..place });
            limits.check(Limit::States, seen.len())?;
        }
        Ok(self.with(places, starts))
    }
}
