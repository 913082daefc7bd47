//! A process with clocks in `f64`, and the periods between its regeneration points.

use indexmap::IndexSet;
use itertools::Itertools;

use super::duration::{Corner, Duration};
use super::kernel::Layout;
use super::marks::Link;

#[derive(Clone)]
pub(super) struct Move {
    pub to: usize,
    /// The clock whose end it is. Without one, `weight` is a rate.
    pub clock: Option<usize>,
    pub weight: f64,
    /// For each reward.
    pub amounts: Vec<f64>,
    /// The clocks that keep their age. With none, the process regenerates.
    pub carried: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Place {
    /// For each reward.
    pub per_time: Vec<f64>,
    pub moves: Vec<Move>,
}

impl Place {
    pub fn running(&self) -> Vec<usize> {
        self.moves.iter().filter_map(|it| it.clock).sorted().dedup().collect()
    }

    pub fn exit_rate(&self) -> f64 {
        self.moves.iter().filter(|it| it.clock.is_none()).map(|it| it.weight).sum()
    }
}

/// What happens from a regeneration point to the next.
pub(super) struct Period {
    /// It starts in the first. A move that carries a clock leads to one of them, and any other to a target.
    pub places: Vec<Place>,
    /// The places of the whole process in which it may end.
    pub targets: Vec<usize>,
    pub layout: Layout,
}

impl Period {
    /// The one that begins in the place `start` of a process with `all` places.
    pub fn new(all: &[Place], start: usize) -> Self {
        let (mut inside, mut targets, mut places) =
            (IndexSet::from([start]), IndexSet::new(), Vec::new());
        while let Some(&next) = inside.get_index(places.len()) {
            let mut place = all[next].clone();
            for step in &mut place.moves {
                step.to = if step.carried.is_empty() { &mut targets } else { &mut inside }
                    .insert_full(step.to)
                    .0;
            }
            places.push(place);
        }
        let layout = Layout { rewards: all[start].per_time.len(), targets: targets.len() };
        Self { places, targets: targets.into_iter().collect(), layout }
    }

    fn inner_moves(&self) -> impl Iterator<Item = &Move> {
        self.places.iter().flat_map(|it| &it.moves).filter(|it| !it.carried.is_empty())
    }

    /// Whether every clock in it starts with it.
    pub fn is_race(&self) -> bool {
        self.inner_moves()
            .all(|step| self.places[step.to].running().iter().all(|it| step.carried.contains(it)))
    }

    /// A clock that runs all through it, and ends it.
    pub fn spanning_clock(&self, durations: &[Duration]) -> Option<usize> {
        self.places[0]
            .running()
            .into_iter()
            .filter(|&clock| !durations[clock].is_repaired_minimally)
            .find(|clock| self.inner_moves().all(|it| it.carried.contains(clock)))
    }

    /// The links through this period, which is that of `point`. `points` are those of its targets.
    pub fn links(&self, point: usize, points: &[usize], durations: &[Duration]) -> Vec<Link> {
        let clocks = self.places.iter().flat_map(Place::running).unique().collect_vec();
        let corners = || clocks.iter().flat_map(|&clock| &durations[clock].corners);
        let link = |next: Option<usize>, delay: Option<&Corner>, smooths: bool| Link {
            point,
            next,
            delay: delay.cloned(),
            smooths,
        };
        // Clocks that start anew inside it may add their corners again and again.
        let own = (!self.is_race()).then_some(point);
        let mut links = corners().map(|it| link(own, Some(it), it.mass == 0.0)).collect_vec();
        if own.is_some() {
            links.extend(points.iter().map(|&next| link(Some(next), None, false)));
            return links;
        }
        let has_spike = clocks.iter().any(|&clock| durations[clock].has_spike());
        let ends = self.places.iter().flat_map(|it| &it.moves).filter(|it| it.carried.is_empty());
        for (next, clock) in ends.map(|it| (Some(points[it.to]), it.clock)).unique() {
            let jumps =
                clock.iter().flat_map(|&it| &durations[it].corners).filter(|it| it.mass > 0.0);
            links.extend(jumps.map(|it| link(next, Some(it), false)));
            if clock.is_none_or(|it| durations[it].has_density()) {
                links.push(link(next, None, !has_spike));
                links.extend(corners().map(|it| link(next, Some(it), true)));
            }
        }
        links
    }

    /// What one `step` adds to each function of the kernel.
    pub fn yields(&self, step: &Move) -> Vec<f64> {
        let ends =
            (0..self.layout.targets).map(|it| f64::from(step.carried.is_empty() && it == step.to));
        [0.0].into_iter().chain(step.amounts.iter().copied()).chain(ends).collect()
    }

    /// What being in `place` adds to each.
    pub fn holds(&self, place: &Place) -> Vec<f64> {
        let ends = std::iter::repeat_n(0.0, self.layout.targets);
        [1.0].into_iter().chain(place.per_time.iter().copied()).chain(ends).collect()
    }
}
