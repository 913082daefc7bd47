//! The times at which a solution may jump or bend: the sums of its laws' corners.

use std::cmp::Ordering;

use sojourn_flint::Ball;

use super::duration::{CORNER_BITS, Corner};
use super::series::Instant;

/// Each corner without a jump makes the solution smoother. After so many, it shows no bend.
const MOST_BENDS: usize = 8;
/// Marks that are closer than this share of their time leave no room for panels between them.
const CLOSEST: f64 = 1e-9;

struct Mark {
    time: f64,
    exactly: Ball,
    /// The fewest corners without a jump in a sum that gives it.
    bends: usize,
}

pub(super) struct Marks {
    /// Each with the first mark that it has not been added to.
    corners: Vec<(Corner, usize)>,
    found: Vec<Mark>,
}

impl Marks {
    pub fn new(corners: impl Iterator<Item = Corner>) -> Self {
        let start = Mark { time: 0.0, exactly: 0.into(), bends: 0 };
        Self { corners: corners.map(|it| (it, 0)).collect(), found: vec![start] }
    }

    /// The first mark after `time`, or infinity. `None` if two are too close.
    pub fn after(&mut self, time: f64) -> Option<f64> {
        while self.found.last()?.time <= time {
            if !self.find_next()? {
                return Some(f64::INFINITY);
            }
        }
        Some(self.found[self.found.partition_point(|it| it.time <= time)].time)
    }

    /// Says whether there is another.
    fn find_next(&mut self) -> Option<bool> {
        let mut sums = Vec::new();
        for (index, (corner, next)) in self.corners.iter_mut().enumerate() {
            let bends = |mark: &Mark| mark.bends + usize::from(corner.mass == 0.0);
            *next += self.found[*next..].iter().take_while(|it| bends(it) > MOST_BENDS).count();
            sums.extend(self.found.get(*next).map(|mark| {
                let exactly = mark.exactly.add(&corner.exactly, CORNER_BITS);
                (index, Mark { time: exactly.to_f64(), exactly, bends: bends(mark) })
            }));
        }
        let first = sums.iter().map(|it| it.1.time).fold(f64::INFINITY, f64::min);
        let mut nearest = sums.into_iter().filter(|it| it.1.time - first < CLOSEST * first);
        let Some((index, mut mark)) = nearest.next() else { return Some(false) };
        self.corners[index].1 += 1;
        for (index, other) in nearest {
            other.exactly.sub(&mark.exactly, CORNER_BITS).contains_zero().then_some(())?;
            self.corners[index].1 += 1;
            mark.bends = mark.bends.min(other.bends);
        }
        self.found.push(mark);
        Some(true)
    }

    /// The mark that `time` is all but on, and on which side of it. They must have been found.
    pub fn near(&self, time: &Ball) -> Option<(f64, Ordering)> {
        let rough = time.to_f64();
        let slack = 4.0 * Instant::NUDGE * rough;
        let mark = self.found.get(self.found.partition_point(|it| it.time < rough - slack))?;
        let side = time.sub(&mark.exactly, CORNER_BITS).sign().unwrap_or(Ordering::Equal);
        (mark.time <= rough + slack).then_some((mark.time, side))
    }
}
