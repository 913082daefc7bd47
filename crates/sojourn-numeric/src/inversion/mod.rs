//! A function of time f, from its Laplace–Stieltjes transform F.
//!
//! Take a period P beyond the time, and measure in it: u = t/P and z = s·P. The trapezoid rule for
//! Bromwich's integral along Re z = γ is a Fourier series, and by Poisson's summation formula
//!
//! ```text
//! Σₖ exp(zₖu)·F(zₖ)/zₖ = f(t) + exp(−γ)·f(t + P) + exp(−2γ)·f(t + 2P) + …,    zₖ = γ + 2πik
//! ```
//!
//! (Abate and Whitt, "The Fourier-series method for inverting transforms of probability
//! distributions", 1992). This needs every singularity to lie left of the contour. And the terms
//! fall slowly, so they are cut off by a filter, which loses any ripple that is faster than the
//! last term. Two such sums agree on the smoothed function, so their agreement shows nothing.
//! A ripple that lasts is a singularity close to the imaginary axis, and must be ruled out as one.
//!
//! **Theorem.** Let F be analytic for Re z ≥ c, and also for Re z ≥ γ − x where |Im z| ≥ Ω. Let L
//! bound the integral of |F/z| along paths there. Let the filter be 1 up to Ω and then fall like
//! erfc, with the width w, over r widths to each side. Then for u ≤ 1/2 the filtered sum is within
//!
//! ```text
//! 4L·(exp(c·(1 + u) − γ) + exp(γu + x²/w² − xu) + exp(γu + x²/w² − r²))
//! ```
//!
//! of f(t). The first term is the later periods, since |f(t)| ≤ L·exp(cu). For the others, write
//! what the filter removes as the residues of an integral with the kernel 1/(exp(z − γ) − 1) around
//! the contour above Ω, and move its two sides out by x. The left side gains exp(−xu). On the right
//! the kernel falls as exp(−x), so that side gains exp(−x(1 − u)), which is no more than exp(−xu)
//! because u ≤ 1/2. Each costs exp(x²/w²), since |erfc(a + ib)| ≤ exp(b²)·erfc(a). That leaves a
//! crossing at Ω, between two poles of the kernel, where the filter removes only exp(−r²); so does
//! cutting it off at its far end. A path and its mirror image count 1/π, so 4 covers them all.
//!
//! For a transform in closed form, [`proof`] finds c, Ω and L. For any other, [`scan`] looks for c
//! and Ω by sampling; the terms are then doubled until the sum settles, and a second contour must
//! agree. That error is an estimate. If the ripples need too many terms, the value is refused.
//!
//! Where the model is known, an estimate is held against a [`second`] method.
//!
//! A delay makes corners, which no series of modest length resolves. So F is first expanded in
//! powers of exp(−d·s), and each power is inverted at the time that is left after its delay.
//! With nothing but delays, f is a [`staircase`], and needs no series.

mod delays;
mod disc;
mod enclosure;
mod jumps;
mod octave;
mod proof;
mod scan;
mod second;
mod series;
mod staircase;

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use sojourn_algebra::{Expr, Function, Remembered, map_in_parallel, post_order};
use sojourn_flint::Ball;
use sojourn_source::{Cause, Result};

use super::compiled::{Bindings, Compile, Compiled, Effort, Findings, require_real};
use octave::{Goal, Length, Octave, is_rough};
pub(super) use octave::{survey, too_steep};
pub(super) use scan::Scan;
pub(crate) use second::{Care, InTime, attach, reconciled};
use second::{SecondMethod, Transform};

pub(super) use staircase::Staircase;

/// Past this many repeats of a delay, its corners are too smooth to be worth taking out.
const MOST_REPEATS: usize = 16;
/// How many pieces the delays may cut a transform into.
const MOST_PIECES: usize = 64;
/// The same for several delays beside integrals, whose pieces are long and still have corners.
const MOST_ROUGH_PIECES: usize = 8;
/// The same for one delay whose corners are smoother on each round.
const MOST_SMOOTHED_PIECES: usize = 3;
/// The series that are kept for further times: two for each piece.
const MOST_KEPT: usize = 2 * MOST_PIECES;
/// The value at time 0 is read off at s = 2 to these powers, which `f64` can still hold.
const FAR_EXPONENTS: [i64; 3] = [300, 600, 900];
/// Makes up for the roundings in a series of thousands of terms.
const SPARE_BITS: u32 = 64;
/// More than the error of a number of repeats in `f64`.
const ROUNDING: f64 = 1e-9;

/// The transforms that `formula` inverts and that are found in `f64`, so that the error of their inverse
/// is sure to be only estimated.
pub fn estimated_transforms(formula: Expr) -> Vec<Expr> {
    let inverses = post_order(&[formula], Expr::is_arithmetic)
        .into_iter()
        .filter(|it| it.function() == Some(Function::Inverse));
    inverses.map(|it| it.operands()[0]).filter(|&it| is_rough(it)).collect()
}

/// What decides a series.
struct Key {
    piece: Expr,
    goal: Goal,
    exponent: i64,
    precision: u32,
    /// The values of the symbols in the transform.
    parameters: Vec<Ball>,
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        (self.piece, self.goal, self.exponent, self.precision)
            == (other.piece, other.goal, other.exponent, other.precision)
            && self.parameters.iter().zip(&other.parameters).all(|(a, b)| a.is_identical(b))
    }
}

/// An inverse transform made ready for evaluation.
pub(super) struct Inversion {
    transform: Expr,
    staircase: Option<Staircase>,
    second_method: Option<Arc<SecondMethod>>,
    time: (Expr, Box<dyn Compiled>),
    symbols: Vec<Expr>,
    compile: Compile,
    /// Whether a longer series has more digits, and is worth its time. With integrals it is not.
    may_lengthen: bool,
    /// The latest series, which the times of a curve share.
    kept: Mutex<VecDeque<(Key, Result<Arc<Octave>>)>>,
}

impl Inversion {
    pub fn new(transform: Expr, time: Expr, symbols: &[Expr], compile: Compile) -> Result<Self> {
        compile(&[transform], &[symbols, &[Expr::s()]].concat())?;
        let (time, symbols) = ((time, compile(&[time], symbols)?), symbols.to_vec());
        let staircase = Staircase::of(transform);
        let second_method = Transform(transform).recall();
        Ok(Self {
            transform,
            staircase,
            second_method,
            time,
            symbols,
            compile,
            may_lengthen: is_rough(transform) && !transform.has_integral(),
            kept: Mutex::default(),
        })
    }

    pub fn evaluate(&self, values: &[Ball], effort: &Effort) -> Result<Ball> {
        // The terms are larger than their sum by up to half of the wanted bits.
        let precision = 2 * effort.precision + SPARE_BITS;
        let time = self.time.1.value(values, &Effort::new(precision, false))?;
        require_real([&time], "a time")?;
        if !time.is_finite() {
            return Ok(time);
        }
        let bindings =
            Bindings { compile: self.compile, symbols: &self.symbols, values, precision };
        if let Some(staircase) = &self.staircase
            && let Some(height) = staircase.at(self.time.0, &bindings)?.filter(Ball::is_finite)
        {
            return Ok(height);
        }
        let pieces = self.most_pieces(&time.real());
        let by_series = |own: &Effort, length: Length| {
            self.in_pieces(
                self.transform,
                (self.time.0, time.real()),
                (pieces, length),
                &bindings,
                own,
            )
        };
        let own = Effort::new(effort.precision, effort.rough);
        let mut found = by_series(&own, Length::Usual);
        effort.note(own.findings());
        if found.is_ok() && !own.findings().is_estimated {
            return found;
        }
        if let Some(method) = &self.second_method {
            let is_refused = found.is_err();
            let (value, is_confirmed) = method.confirm(found, &time.real(), &bindings)?;
            if is_confirmed && is_refused {
                effort.mark_limited();
                return Ok(value);
            }
            found = Ok(value);
        }
        let value = found?;
        effort.note(Findings { may_sharpen: self.may_lengthen, ..Findings::default() });
        let may_gain = self.may_lengthen && effort.is_thorough;
        let sharper = may_gain.then(|| by_series(&own, Length::Double).ok()).flatten();
        Ok(sharper.into_iter().filter(Ball::is_finite).fold(value, reconciled))
    }

    /// Where the second method gives the digits, several delays are left in, and so is one that has
    /// been smoothed.
    fn most_pieces(&self, time: &Ball) -> usize {
        let Some(method) = self.second_method.as_ref().filter(|_| is_rough(self.transform)) else {
            return MOST_PIECES;
        };
        match delays::delays(self.transform).len() {
            1 if method.equations.smooths_jumps() && method.reaches(time) => MOST_SMOOTHED_PIECES,
            0 | 1 => MOST_PIECES,
            _ if method.reaches(time) => 1,
            _ => MOST_ROUGH_PIECES,
        }
    }

    /// Takes out the longest delay if it makes no more than `pieces`, and then the next. The time
    /// comes with its formula, which tells one that is on a jump from one that is next to it.
    fn in_pieces(
        &self,
        transform: Expr,
        (formula, time): (Expr, Ball),
        (pieces, series): (usize, Length),
        bindings: &Bindings,
        effort: &Effort,
    ) -> Result<Ball> {
        let p = bindings.precision;
        let time =
            &if time.sign().is_none() { bindings.close_number(formula)?.real() } else { time };
        if transform.is_zero() || time.sign() == Some(Ordering::Less) {
            return Ok(0.into());
        }
        let Some((delay, length)) = delays::lengths(transform, bindings)?.pop() else {
            return self.whole(transform, time, series, bindings, effort);
        };
        // Rounded up a little: a piece too many starts after the time, and adds nothing.
        let repeats = (time.div(&length, p).to_f64() + ROUNDING) as usize;
        if repeats > MOST_REPEATS || repeats >= pieces {
            return self.whole(transform, time, series, bindings, effort);
        }
        let powers = delays::expand(transform, delay, repeats)?;
        let piece = |power: usize| {
            let left = time.sub(&length.mul(&(power as i64).into(), p), p);
            let left = (formula - delay * (power as i64).into(), left);
            self.in_pieces(powers[power], left, (pieces / (repeats + 1), series), bindings, effort)
        };
        let values =
            map_in_parallel(0..powers.len(), piece).into_iter().collect::<Result<Vec<_>>>()?;
        Ok(values.iter().fold(Ball::from(0), |total, value| total.add(value, p)))
    }

    fn whole(
        &self,
        piece: Expr,
        time: &Ball,
        length: Length,
        bindings: &Bindings,
        effort: &Effort,
    ) -> Result<Ball> {
        if time.contains_zero() {
            if piece.depends_on(Expr::s()) {
                effort.mark_estimated();
            }
            let start = at_start(piece, bindings)?;
            // No precision tells on which side of a jump a time lies that is found numerically.
            let is_uncertain = !time.is_zero() && self.time.0.has_integral();
            return Ok(if is_uncertain { start.widen(&start) } else { start });
        } else if !piece.depends_on(Expr::s()) {
            return bindings.number(piece);
        }
        let goal = Goal::new(piece, effort.precision, length);
        let is_parameter = |symbol: Expr| symbol != Expr::s() && piece.depends_on(symbol);
        let parameters = self.symbols.iter().zip(bindings.values).filter(|x| is_parameter(*x.0));
        let key = Key {
            piece,
            goal,
            exponent: goal.period_exponent(time),
            precision: effort.precision,
            parameters: parameters.map(|(_, value)| value.clone()).collect(),
        };
        // The lock is not held during the work, in which a thread may take up another time.
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept().iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone());
        let octave = match known {
            Some(octave) => octave,
            None => {
                let octave = Octave::new(piece, key.exponent, goal, bindings).map(Arc::new);
                let mut kept = kept();
                kept.push_front((key, octave.clone()));
                kept.truncate(MOST_KEPT);
                octave
            }
        };
        octave?.at(time, effort)
    }
}

/// The function at time 0, which is what its transform tends to.
fn at_start(transform: Expr, bindings: &Bindings) -> Result<Ball> {
    if !transform.depends_on(Expr::s()) {
        return bindings.number(transform);
    }
    let (function, p) = (bindings.functions(&[transform], Expr::s())?, bindings.precision);
    let [far, farther, farthest] = FAR_EXPONENTS.map(|k| function.last_at(Ball::from(1).shift(k)));
    let (farther, farthest) = (farther?, farthest?);
    let (first, second) = (farther.sub(&far?, p).abs(p), farthest.sub(&farther, p).abs(p));
    // Changes that at least halve leave no more than the last of them to come.
    let is_slow = second.shift(1).sub(&first, p).sign() == Some(Ordering::Greater);
    match is_slow {
        true => Err(Cause::Inaccurate
            .error("this transform settles too slowly to give the value at time 0")),
        false => Ok(farthest.widen(&second).real()),
    }
}
