//! The times at which a solution may jump or bend: the sums of its laws' corners along the ways
//! from one regeneration point to another.

use std::cmp::Ordering;

use sojourn_flint::Ball;

use super::density::CORNER_BITS;
use super::duration::Corner;
use super::series::Instant;

/// Each convolution with a density makes the solution smoother. After so many, it shows no bend.
const MOST_BENDS: usize = 8;
/// Marks that are closer than this share of their time leave no room for panels between them.
pub(super) const CLOSEST: f64 = 1e-9;

/// How a mark of the solution from one point makes one of that from another.
pub(super) struct Link {
    /// The point whose period it goes through.
    pub point: usize,
    /// The point in which that period ends. With none, the mark is the period's own.
    pub next: Option<usize>,
    /// By how much it is later.
    pub delay: Option<Corner>,
    /// Whether it is then smoother.
    pub smooths: bool,
}

impl Link {
    /// The bends of the mark that it makes from `mark`, if that still shows.
    fn bends_after(&self, mark: &Mark) -> Option<usize> {
        let before = self.next.map_or((mark.time == 0.0).then_some(0), |next| mark.bends[next])?;
        Some(before + usize::from(self.smooths)).filter(|&bends| bends <= MOST_BENDS)
    }
}

struct Mark {
    time: f64,
    exactly: Ball,
    /// For each point whose solution has this mark, the fewest smoothings on a way that gives it.
    bends: Vec<Option<usize>>,
}

impl Mark {
    /// Notes that the solution from `point` has it with so many `bends`, and says whether that is news.
    fn reaches(&mut self, point: usize, bends: usize) -> bool {
        let is_news = self.bends[point].is_none_or(|known| bends < known);
        if is_news {
            self.bends[point] = Some(bends);
        }
        is_news
    }
}

pub(super) struct Marks {
    /// Each with the first mark that it has not been followed from.
    links: Vec<(Link, usize)>,
    found: Vec<Mark>,
}

impl Marks {
    pub fn new(points: usize, links: Vec<Link>) -> Self {
        let start = Mark { time: 0.0, exactly: 0.into(), bends: vec![Some(0); points] };
        Self { links: links.into_iter().map(|it| (it, 0)).collect(), found: vec![start] }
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
        for (index, (link, next)) in self.links.iter_mut().enumerate() {
            let Some(delay) = &link.delay else { continue };
            *next +=
                self.found[*next..].iter().take_while(|it| link.bends_after(it).is_none()).count();
            sums.extend(self.found.get(*next).map(|mark| (index, mark.time + delay.time)));
        }
        let first = sums.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
        let mut new: Option<Mark> = None;
        for (index, _) in sums.into_iter().filter(|it| it.1 - first < CLOSEST * first) {
            let (link, next) = &mut self.links[index];
            let from = &self.found[std::mem::replace(next, *next + 1)];
            let exactly = from.exactly.add(&link.delay.as_ref()?.exactly, CORNER_BITS);
            let (time, bends) = (exactly.to_f64(), vec![None; from.bends.len()]);
            let mark = new.get_or_insert_with(|| Mark { time, exactly: exactly.clone(), bends });
            exactly.sub(&mark.exactly, CORNER_BITS).contains_zero().then_some(())?;
            mark.reaches(link.point, link.bends_after(from)?);
        }
        let Some(mut mark) = new else { return Some(false) };
        let at_once = self.links.iter().map(|it| &it.0).filter(|it| it.delay.is_none());
        while at_once
            .clone()
            .any(|it| it.bends_after(&mark).is_some_and(|bends| mark.reaches(it.point, bends)))
        {
        }
        self.found.push(mark);
        Some(true)
    }

    /// The last mark that is not after `time`. They must have been found.
    pub fn before(&self, time: f64) -> f64 {
        self.found.iter().rev().map(|it| it.time).find(|&it| it <= time).unwrap_or(0.0)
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
