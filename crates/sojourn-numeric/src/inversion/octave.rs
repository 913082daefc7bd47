//! One series for all the times in an octave: its contour, its terms, and its error.
//!
//! The letters are those of the theorem in the [parent module](super).

use std::cmp::Ordering;
use std::f64::consts::{LN_2, TAU};
use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::{Expr, Function};
use sojourn_flint::Ball;
use sojourn_source::{Cause, Error, Result};

use super::delays::{delays, divisors, lengths, replace_delays, with_decaying_delays};
use super::enclosure::Encloser;
use super::jumps::Pulses;
use super::proof::{HalfPlane, Prover, Strip};
use super::scan::{Scan, scan};
use super::series::{Filter, Series};
use crate::compiled::{BOUND_BITS, Bindings, Effort, Functions};

/// Terms that a series may have, beyond those that the wanted digits need at any rate.
const MOST_TERMS: usize = 8192;
/// Arithmetic operations that one series may take.
const MOST_WORK: usize = 40_000_000;
/// The abscissas c that are tried. The last lets the function grow by up to exp(1000).
const ABSCISSAS: [f64; 8] = [1.0, 4.0, 16.0, 64.0, 256.0, 512.0, 1024.0, 2048.0];
/// A larger transform is not multiplied out in the search for a proof.
const MOST_PARTS_TO_CANCEL: usize = 300;
/// Bits of the working precision that are spare for rounding, and that the series need not reach.
const SPARE_BITS: u32 = 8;
/// A bound on the transform may be this many times its size at no cost in digits.
const FREE_SLACK: f64 = 1e4;
/// The filter's w², over x. A wider filter needs more terms, and a narrower one a larger x.
const WIDTH_SQUARED: f64 = 32.0;
/// About 350 digits. The terms grow with the digits, and so does the cost of each.
const MOST_DECAY: f64 = 800.0;
/// The best for values in `f64`: exp(−30) leaks in, and rounding grows by exp(30/4).
const DECAY_IN_F64: f64 = 30.0;
/// With twice the length: the same, and the best where rare failures let the laws' moments give the terms.
const DECAYS_OF_DOUBLE: [f64; 2] = [33.0, 80.0];
/// How far right of the first contour the second lies.
const SECOND_CONTOUR: f64 = 2.0;
/// The harmonics of a delay that a series must hold before it can be said to have settled.
const HARMONICS: f64 = 2.0;
/// Doubling the terms makes a change at least this many times smaller if no jump is near. At a
/// corner the change only halves.
const FAST_FALL: i64 = 16;
/// A filter of the width w hides a jump u away by exp(−(uw/2)²). The earliest time of an octave
/// is half its latest, so this many reaches over the latest give exp(−reach²).
const WIDTH_PER_REACH: f64 = 4.0;
/// The transform may be zero on the real axis, so it is also looked at so many abscissas above.
const SECOND_LOOK: f64 = 4.0;
/// The function a period later is taken to be at most 2 to this power times its rough size.
const LEAK_BITS: i64 = 8;
/// The same where the transform has few bits, and none to spare.
const ROUGH_LEAK_BITS: i64 = 2;
/// The changes that are still to come add up to at most 2 to this power times the last.
const CHANGES_TO_COME_BITS: i64 = 3;

/// What a series aims at.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Goal {
    /// Errors are to be exp(−`decay`) of the transform's size.
    decay: f64,
    /// Whether the transform is known only to the accuracy of `f64`.
    pub is_rough: bool,
    length: Length,
}

/// Of a series whose terms have few bits. One of twice the length magnifies their rounding less.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Usual,
    Double,
}

/// Whether `transform` has parts that are found in `f64`.
pub(super) fn is_rough(transform: Expr) -> bool {
    let mut functions = transform.parts().into_iter().filter_map(Expr::function);
    functions.any(|it| matches!(it, Function::Transform(_) | Function::Integral))
}

impl Goal {
    pub fn new(transform: Expr, precision: u32, length: Length) -> Self {
        let decay = (f64::from(precision.saturating_sub(SPARE_BITS).max(f64::MANTISSA_DIGITS))
            * LN_2)
            .ceil();
        match is_rough(transform) {
            true => Self { decay: DECAY_IN_F64, is_rough: true, length },
            false => Self { decay: decay.min(MOST_DECAY), is_rough: false, length: Length::Usual },
        }
    }

    /// The same with the decay at which later periods leak in as much as terms with so many right
    /// `bits` are rounded.
    fn balanced(self, bits: i64) -> Self {
        let decay = bits as f64 * LN_2 / (1.0 + self.latest());
        Self { decay: decay.clamp(DECAYS_OF_DOUBLE[0], DECAYS_OF_DOUBLE[1]), ..self }
    }

    /// The largest t/P; the smallest is half of it. A longer period needs more terms, but
    /// magnifies rounding less.
    fn latest(self) -> f64 {
        match (self.is_rough, self.length) {
            (false, _) => 0.5,
            (true, Length::Usual) => 0.25,
            (true, Length::Double) => 0.125,
        }
    }

    /// The power of 2 that is the period for `time`.
    pub fn period_exponent(self, time: &Ball) -> i64 {
        (time.midpoint().log(BOUND_BITS).to_f64() / LN_2 - self.latest().log2()).ceil() as i64
    }

    /// The γ that leaves exp(−decay) of the next period, if the function grows at the rate c.
    fn damping(self, abscissa: f64) -> f64 {
        self.decay + (1.0 + self.latest()) * (abscissa - 1.0)
    }

    /// The x that brings the theorem's second term to exp(−decay) at the start of the octave.
    fn shift(self, abscissa: f64) -> f64 {
        let earliest = self.latest() / 2.0;
        (self.decay + self.damping(abscissa) * earliest) / (earliest - 1.0 / WIDTH_SQUARED)
    }

    /// How far left of the imaginary axis a pole must lie to have died out in the octave.
    fn depth(self) -> f64 {
        2.0 * self.decay / self.latest()
    }

    /// The shortest filter that is flat up to `cutoff` and hides the function's jump at time 0.
    fn filter(self, damping: f64, cutoff: f64) -> Filter {
        let reach = (self.decay + damping * self.latest()).sqrt();
        Filter::new(cutoff, WIDTH_PER_REACH * reach / self.latest(), reach)
    }
}

/// How the error of a series is known.
enum Accuracy {
    /// The theorem gives this bound.
    Proven(Ball),
    Estimated(Box<Estimate>),
}

struct Estimate {
    /// What later periods add.
    leak: Ball,
    most_terms: usize,
    /// Whether the function may jump, so that a sum which settles slowly says nothing.
    may_jump: bool,
    pulses: Pulses,
    second: Series,
}

pub(super) struct Octave {
    goal: Goal,
    series: Series,
    filter: Filter,
    accuracy: Accuracy,
}

fn exp(x: f64) -> Ball {
    Ball::from_f64(x, 0.0).exp(BOUND_BITS)
}

fn is_below(a: &Ball, b: &Ball) -> bool {
    a.sub(b, BOUND_BITS).sign() == Some(Ordering::Less)
}

fn refusal(reason: &str) -> Error {
    Cause::Inaccurate
        .error(format!("no digit of this function of time can be vouched for: {reason}"))
        .help("an earlier time may do; for a state model, `sojourn simulate` gives an estimate")
}

fn too_fine() -> Error {
    refusal("it may jump or ripple faster than the numerical inversion can follow")
}

pub(crate) fn too_steep() -> Error {
    refusal("it grows too fast for the numerical inversion")
}

/// The scan of `transform` along Re s = 1/`period`.
pub(crate) fn survey(transform: Expr, period: &Ball, bindings: &Bindings) -> Result<Scan> {
    let divisors = divisors(with_decaying_delays(transform, bindings)?);
    scan(&divisors, bindings, period, 1.0)
}

/// The choice of a contour and a filter for one transform and period.
struct Planner<'a> {
    /// With decaying delays.
    transform: Expr,
    bindings: Bindings<'a>,
    goal: Goal,
    period: Ball,
    /// The transform, compiled.
    function: Functions,
}

impl Planner<'_> {
    fn most_terms(&self) -> usize {
        let fewest = self.goal.filter(self.goal.decay, 0.0).terms();
        (MOST_WORK / self.function.cost().max(1)).min(MOST_TERMS) + 4 * fewest
    }

    /// The transform with the bits that a contour at `damping` cancels.
    fn for_contour(&self, damping: f64) -> Result<Arc<Functions>> {
        let precision = self.bindings.precision + (damping - self.goal.decay) as u32;
        let bindings = Bindings { precision, ..self.bindings };
        Ok(Arc::new(bindings.functions(&[self.transform], Expr::s())?))
    }

    fn prover(&self) -> Result<Prover> {
        // Elimination writes 1 as (1 − g) + g, in which discs cannot see that a delay cancels.
        let cancels =
            !delays(self.transform).is_empty() && self.transform.size() <= MOST_PARTS_TO_CANCEL;
        let transform = match cancels {
            true => with_decaying_delays(self.transform.normal(), &self.bindings)?,
            false => self.transform,
        };
        Ok(Prover::new(Encloser::new(transform, &self.period, &self.bindings)?))
    }

    fn plan(&self) -> Result<Octave> {
        let mut right = None;
        if !self.goal.is_rough {
            let prover = self.prover()?;
            right = ABSCISSAS.into_iter().find_map(|abscissa| prover.half_plane(abscissa));
            let octave = right.as_ref().map(|right| self.by_proof(&prover, right)).transpose()?;
            if let Some(octave) = octave.flatten() {
                return Ok(octave);
            }
        }
        match (self.by_scan(right.as_ref().map_or(0.0, |right| right.abscissa))?, right) {
            (Some(octave), _) => Ok(octave),
            (None, Some(right)) => self.between_jumps(right.abscissa)?.ok_or_else(too_fine),
            (None, None) => Err(too_fine()),
        }
    }

    /// The theorem's Ω and L, for the x that `goal` needs.
    fn strip(&self, prover: &Prover, right: &HalfPlane, goal: Goal) -> Option<Strip> {
        let (damping, shift) = (goal.damping(right.abscissa), goal.shift(right.abscissa));
        let highest = TAU * self.most_terms() as f64;
        let halving = std::iter::successors(Some(highest), |cutoff| Some(cutoff / 2.0));
        let cutoffs: Vec<f64> = halving.take_while(|&cutoff| cutoff > shift).collect();
        prover.strip(right, shift - damping, &cutoffs)
    }

    /// A series with the theorem's bound, or at least with a proof that it misses no ripple.
    fn by_proof(&self, prover: &Prover, right: &HalfPlane) -> Result<Option<Octave>> {
        let Some(strip) = self.strip(prover, right, self.goal) else { return Ok(None) };
        let fair = self.size(right.abscissa)?.mul(&Ball::from_f64(FREE_SLACK, 0.0), BOUND_BITS);
        let slack = |strip: &Strip| {
            strip
                .mass
                .as_ref()
                .map_or(f64::INFINITY, |mass| mass.div(&fair, BOUND_BITS).log(BOUND_BITS).to_f64())
        };
        if slack(&strip) <= 0.0 {
            return self.proven(self.goal, right.abscissa, strip);
        }
        // Discs overstate what cancels, and a higher aim makes up for that. It does not for a
        // delay, which grows to the left as fast as the aim rises.
        let extra = slack(&strip) + FREE_SLACK.ln() / 2.0;
        let higher = Goal { decay: self.goal.decay + extra, ..self.goal };
        let deeper = (extra < 2.0 * self.goal.decay).then(|| self.strip(prover, right, higher));
        match deeper.flatten().filter(|deeper| slack(deeper) <= extra) {
            Some(deeper) => self.proven(higher, right.abscissa, deeper),
            None => self.estimated(right.abscissa, strip.cutoff, false),
        }
    }

    /// `None` if the strip has no bound.
    fn proven(&self, goal: Goal, abscissa: f64, strip: Strip) -> Result<Option<Octave>> {
        let Some(mass) = strip.mass else { return Ok(None) };
        let (damping, shift) = (goal.damping(abscissa), goal.shift(abscissa));
        let reach = (goal.decay + damping * goal.latest() + shift / WIDTH_SQUARED).sqrt();
        Ok(Some(Octave {
            goal,
            series: Series::new(self.for_contour(damping)?, self.period.clone(), damping, false),
            filter: Filter::new(strip.cutoff, (WIDTH_SQUARED * shift).sqrt(), reach),
            // Of the theorem's three terms, the first is below exp(1.5 − decay) and the others
            // below exp(−decay). Four times their sum is under 32 exp(−decay).
            accuracy: Accuracy::Proven(mass.mul(&exp(-goal.decay), BOUND_BITS).shift(5)),
        }))
    }

    /// A series that resolves every ripple which a scan finds.
    fn by_scan(&self, least_abscissa: f64) -> Result<Option<Octave>> {
        let divisors = divisors(self.transform);
        for abscissa in ABSCISSAS.into_iter().filter(|&abscissa| abscissa >= least_abscissa) {
            let found = scan(&divisors, &self.bindings, &self.period, abscissa)?;
            if !found.finds_growth {
                return self.estimated(abscissa, found.cutoff(self.goal.depth() + abscissa), false);
            }
        }
        Err(too_steep())
    }

    /// A series for a function that jumps again and again after fixed times. It resolves each
    /// delay, the gaps between them, and all that changes in the divisors with the delays left out.
    fn between_jumps(&self, abscissa: f64) -> Result<Option<Octave>> {
        let lengths = lengths(self.transform, &self.bindings)?;
        let ends = std::iter::once(Ball::from(0)).chain(lengths.into_iter().map(|(_, end)| end));
        let gaps =
            ends.tuple_windows().map(|(a, b)| b.sub(&a, BOUND_BITS)).filter(|x| !x.contains_zero());
        let Some(most) =
            gaps.map(|gap| self.period.div(&gap, BOUND_BITS).to_f64()).reduce(f64::max)
        else {
            return Ok(None);
        };
        let without_delays = |divisor| replace_delays(divisor, |_, _| Some(Expr::zero()));
        let rest: Vec<Expr> = divisors(self.transform).into_iter().map(without_delays).collect();
        let others = scan(&rest, &self.bindings, &self.period, abscissa)?;
        self.estimated(abscissa, others.cutoff(f64::INFINITY).max(HARMONICS * TAU * most), true)
    }

    /// The transform near the abscissa, which is about the size of the function a period later.
    fn size(&self, abscissa: f64) -> Result<Ball> {
        let at = |frequency: f64| {
            let s = Ball::from_f64(abscissa, frequency).div(&self.period, self.bindings.precision);
            Ok::<_, Error>(self.function.last_at(s)?.size_bound())
        };
        Ok(at(0.0)?.max(&at(SECOND_LOOK * abscissa)?, BOUND_BITS))
    }

    /// `None` if the series would be too long.
    fn estimated(&self, abscissa: f64, cutoff: f64, may_jump: bool) -> Result<Option<Octave>> {
        let damping = self.goal.damping(abscissa);
        let (filter, most_terms) = (self.goal.filter(damping, cutoff), self.most_terms());
        if filter.terms() > most_terms / 2 {
            return Ok(None);
        }
        let size = self.size(abscissa)?;
        let leak = size.mul(&exp(-self.goal.decay), BOUND_BITS).shift(if self.goal.is_rough {
            ROUGH_LEAK_BITS
        } else {
            LEAK_BITS
        });
        let transform = self.for_contour(damping)?;
        let series = |damping| {
            Series::new(Arc::clone(&transform), self.period.clone(), damping, self.goal.is_rough)
        };
        // Delays that repeat and leave no ripple are smoothed or damped on each round.
        let repeats = divisors(self.transform).into_iter().any(|x| !delays(x).is_empty());
        let pulses = match may_jump || !(repeats || self.goal.is_rough) {
            true => Pulses::of(self.transform, &self.period, &self.bindings)?,
            false => Pulses::NOWHERE,
        };
        let second = series(damping + SECOND_CONTOUR);
        let estimate = Estimate { leak, most_terms, may_jump, pulses, second };
        let accuracy = Accuracy::Estimated(Box::new(estimate));
        Ok(Some(Octave { goal: self.goal, series: series(damping), filter, accuracy }))
    }
}

impl Octave {
    /// The series whose period is 2 to the power `exponent`.
    pub fn new(transform: Expr, exponent: i64, goal: Goal, bindings: &Bindings) -> Result<Self> {
        // At a long time, 1 less a transform cancels in proportion to the period.
        let precision =
            bindings.precision + 2 * exponent.unsigned_abs().min(f64::MAX_EXP as u64) as u32;
        let bindings = Bindings { precision, ..*bindings };
        let transform = with_decaying_delays(transform, &bindings)?;
        let function = bindings.functions(&[transform], Expr::s())?;
        let period = Ball::from(1).shift(exponent);
        let goal = match goal.length {
            Length::Usual => goal,
            Length::Double => {
                let last =
                    Ball::from_f64(goal.decay, TAU * goal.filter(goal.decay, 0.0).terms() as f64);
                goal.balanced(function.last_at(last.div(&period, precision))?.accuracy())
            }
        };
        Planner { transform, bindings, goal, period, function }.plan()
    }

    /// The function at a `time` in the octave.
    pub fn at(&self, time: &Ball, effort: &Effort) -> Result<Ball> {
        if self.goal.is_rough {
            effort.mark_limited();
        }
        match &self.accuracy {
            Accuracy::Proven(bound) => Ok(self.series.sum(self.filter, time)?.real().widen(bound)),
            Accuracy::Estimated(estimate) => {
                if estimate.pulses.may_hold(self.series.fraction(time).to_f64()) {
                    return Err(too_fine());
                }
                effort.mark_estimated();
                let (value, filter, error) = self.converge(estimate, time, effort)?;
                let second = estimate.second.sum(filter, time)?.real();
                let (value, difference) = (value.widen(&error), value.sub(&second, BOUND_BITS));
                let agrees = difference.widen(&error.shift(1)).contains_zero();
                Ok(if agrees { value } else { value.widen(&difference.shift(1)) })
            }
        }
    }

    /// Doubles the terms until the sum settles. Gives the last sum, the filter before the last,
    /// and the error.
    fn converge(
        &self,
        estimate: &Estimate,
        time: &Ball,
        effort: &Effort,
    ) -> Result<(Ball, Filter, Ball)> {
        let (mut filter, mut sum) = (self.filter, self.series.sum(self.filter, time)?);
        let (mut shorter_filter, mut changes) = (filter, Vec::new());
        while 2 * filter.terms() <= estimate.most_terms {
            (shorter_filter, filter) = (filter, filter.doubled());
            let shorter = std::mem::replace(&mut sum, self.series.sum(filter, time)?);
            // The imaginary part counts too: at a jump the real part alone settles on the midpoint.
            let change = sum.midpoint().sub(&shorter.midpoint(), BOUND_BITS).size_bound();
            if is_below(&change, &estimate.leak.add(&sum.radius(), BOUND_BITS))
                || !sum.is_finite()
                || change.is_zero()
            {
                return Ok((sum.real(), shorter_filter, estimate.leak.add(&change, BOUND_BITS)));
            }
            changes.push(change);
        }
        effort.mark_limited();
        let fall = Ball::from(if estimate.may_jump { FAST_FALL } else { 1 });
        match &changes[..] {
            // Near a corner the changes fall like a power of the terms, and those to come add up
            // to a few times the last. Changes that do not fall may hide anything.
            [.., earlier, last] if is_below(&last.mul(&fall, BOUND_BITS), earlier) => Ok((
                sum.real(),
                shorter_filter,
                estimate.leak.add(&last.shift(CHANGES_TO_COME_BITS), BOUND_BITS),
            )),
            _ => Err(too_fine()),
        }
    }
}
