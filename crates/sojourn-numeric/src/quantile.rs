//! The least time at which a distribution function reaches a level.
//!
//! The function never falls, so a time at which it is surely lower and one at which it is surely
//! not enclose the answer. The search for them needs no proof.

use std::cmp::Ordering;

use sojourn_algebra::{Ball, Enclosure, Expr};
use sojourn_source::{Cause, Result};

use crate::compiled::{Compiled, Effort};
use crate::tape::Tape;

/// The search starts at the time 1, and goes out by factors of 2 to this power.
const STRIDE: i64 = 3;
/// So many strides pass 1e±300.
const MOST_STRIDES: usize = 340;
/// So many times in a row at which the level is neither passed nor not call for more precision.
const MOST_UNDECIDED: usize = 3;
/// From this precision on, more is not expected to decide them.
const HIGH_PRECISION: u32 = 1024;
/// Secants need some dozens of evaluations. A jump takes halvings, and gets 100 digits from these.
const MOST_EVALUATIONS: usize = 1000;
/// Bits of the asked precision that the answer can do without.
const SPARE_BITS: u32 = 28;

/// A time, and the function there less the level.
#[derive(Clone)]
struct Point {
    time: Ball,
    excess: Ball,
}

struct Search<'a> {
    excess: &'a Tape,
    effort: Effort,
}

impl Search<'_> {
    fn at(&self, time: Ball) -> Result<Point> {
        let time = time.real().midpoint();
        let excess = self.excess.value(std::slice::from_ref(&time), &self.effort)?.real();
        Ok(Point { time, excess })
    }

    /// A point below the level and one that is not, at most a few strides apart. `None` if more
    /// precision may find them.
    fn bracket(&self) -> Result<Option<[Point; 2]>> {
        let (mut low, mut high, mut exponent, mut direction) = (None, None, 0, -1);
        let mut undecided = 0;
        for _ in 0..MOST_STRIDES {
            let point = self.at(Ball::from(1).shift(exponent))?;
            match point.excess.sign() {
                Some(Ordering::Less) => (low, direction, undecided) = (Some(point), 1, 0),
                Some(_) => (high, direction, undecided) = (Some(point), -1, 0),
                None if undecided < MOST_UNDECIDED => undecided += 1,
                None if self.effort.findings().is_final
                    || self.effort.precision > HIGH_PRECISION =>
                {
                    break;
                }
                None => return Ok(None),
            }
            if let (Some(low), Some(high)) = (&low, &high) {
                return Ok(Some([low.clone(), high.clone()]));
            }
            exponent += STRIDE * direction;
        }
        Err(Cause::Inaccurate.error("no time is found at which that probability is surely passed"))
    }

    /// Narrows the bracket by secants through the last two points, with a halving wherever two
    /// secants have not halved it.
    fn narrowed(&self, [mut low, mut high]: [Point; 2], bits: u32) -> Result<Ball> {
        let p = self.effort.precision;
        let is_less = |a: &Ball, b: &Ball| a.sub(b, p).sign() == Some(Ordering::Less);
        let (mut latest, mut earlier_width) = ([low.clone(), high.clone()], Ball::unknown());
        for round in 0..MOST_EVALUATIONS {
            let (width, tolerance) =
                (high.time.sub(&low.time, p), low.time.shift(-i64::from(bits)));
            if is_less(&width, &tolerance.shift(2)) {
                break;
            }
            let [a, b] = &latest;
            let slope =
                b.excess.midpoint().sub(&a.excess.midpoint(), p).div(&b.time.sub(&a.time, p), p);
            let mut guess = b.time.sub(&b.excess.midpoint().div(&slope, p), p).midpoint();
            let is_slow = round % 3 == 2 && !is_less(&width.shift(1), &earlier_width);
            if round % 3 == 0 {
                earlier_width = width.clone();
            }
            if is_slow || !is_less(&low.time, &guess) || !is_less(&guess, &high.time) {
                guess = low.time.add(&width.shift(-1), p);
            }
            let point = self.at(guess)?;
            match point.excess.sign() {
                Some(Ordering::Less) => low = point.clone(),
                Some(_) => high = point.clone(),
                None => {
                    let step = point.excess.size_bound().div(&slope, p).abs(p).shift(1);
                    let step = if step.is_finite() { step.max(&tolerance, p) } else { tolerance };
                    low = self.nearest_sure(&point.time, step.neg(), low)?;
                    high = self.nearest_sure(&point.time, step, high)?;
                    break;
                }
            }
            latest = [b.clone(), point];
        }
        let half = high.time.sub(&low.time, p).shift(-1);
        Ok(low.time.add(&half, p).widen(&half).real())
    }

    /// A point with the sign of `end`, as few `step`s from `time` as can be found.
    fn nearest_sure(&self, time: &Ball, mut step: Ball, end: Point) -> Result<Point> {
        let p = self.effort.precision;
        let room = end.time.sub(time, p).abs(p);
        while step.abs(p).sub(&room, p).sign() == Some(Ordering::Less) {
            let point = self.at(time.add(&step, p))?;
            if point.excess.sign().map(Ordering::is_lt) == end.excess.sign().map(Ordering::is_lt) {
                return Ok(point);
            }
            step = step.shift(STRIDE);
        }
        Ok(end)
    }
}

/// The time at which `distribution`, a function of the symbol `time` alone, passes `level`. It must
/// be below that at time 0.
pub fn quantile(distribution: Expr, time: Expr, level: Expr) -> Result<Expr> {
    let excess = Tape::new(distribution - level, &[time])?;
    Ok(Expr::computed(move |precision| {
        let search = Search { excess: &excess, effort: Effort::new(precision, false) };
        let narrowed = |bracket| search.narrowed(bracket, precision.saturating_sub(SPARE_BITS));
        let ball = search.bracket()?.map_or_else(|| Ok(Ball::unknown()), narrowed)?;
        Ok(Enclosure::new(ball, search.effort.findings().is_estimated))
    }))
}
