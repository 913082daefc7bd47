//! A function of time at many points, from its Laplace–Stieltjes transform.
//!
//! Each octave of time has its own damped Fourier series, summed through a smooth filter. Near a
//! corner of the function the sum is a smoothed copy of it, but the smoothing has no low moments,
//! so an integral against a smooth law is still right. There the series of neighbouring octaves
//! are blended, since a cut between them would be no smooth weight.
//!
//! A ripple that is faster than the last term is smoothed away whole, and no further terms show
//! it. That is harmless under a wide law and fatal under a narrow one. So the transform is
//! surveyed for ripples, and what the laws would pass on of them counts as an error.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rustc_hash::FxHashMap;
use sojourn_algebra::Expr;
use sojourn_algebra::{Remembered, map_in_parallel};
use sojourn_flint::Ball;
use sojourn_source::Result;

use super::compiled::{Bindings, Compiled, Effort};
use super::distribution::Distribution;
use super::inversion::{Scan, survey, too_steep};

/// Later periods leak in by exp(−DAMPING), and rounding grows by exp(DAMPING/4).
const DAMPING: f64 = 30.0;
/// The filter is within rounding of 0 or 1 beyond this many widths from its centre.
const REACH: f64 = 6.0;
/// The fewest terms whose filter hides the jump at time 0 from the whole octave.
const FEWEST_TERMS: usize = 184;
/// Enough to compare a sum with that of the fewest terms.
const FIRST_TERMS: usize = 256;
/// With this many, a series holds for the octave below its own too, and resolves the blending.
const BLENDING_TERMS: usize = 768;
/// Chains of Horner's rule that the processor can work on at once.
const LANES: usize = 4;
/// Keeps the ends of octaves away from round times, where corners tend to be.
const ANCHOR: f64 = 1.090_507_7;

/// The times that leak into an octave from one period later lie so many octaves further on,
const OCTAVES_PER_PERIOD: i32 = 3;
/// among the first so many steps through that octave.
const LEAKING_STEPS: usize = STEPS as usize / LATEST_TIMES_PER_PERIOD as usize + 1;
/// An octave is looked at in so many steps, which no smooth function turns between.
const STEPS: i32 = 32;
/// A period holds the latest time of its octave so many times, and the earliest twice as many.
const LATEST_TIMES_PER_PERIOD: f64 = 4.0;
const EARLIEST_TIMES_PER_PERIOD: f64 = 2.0 * LATEST_TIMES_PER_PERIOD;
/// The rounding of one term: that of a complex product and quotient.
const TERM_ROUNDING: f64 = 4e-16;
/// Two sums have settled if they differ by no more than so many times their noise.
const SETTLED_NOISES: f64 = 4.0;
/// The terms are found with these bits, and more far out.
const LEAST_BITS: u32 = 128;

/// A ripple with all its harmonics is taken to be at most this many times the function.
const RIPPLE_HEIGHT: f64 = 8.0;

/// The function at one time.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    pub value: f64,
    /// The error from rounding and from later periods.
    pub noise: f64,
    /// The error that would move an integral as much as the ripples which the series misses.
    pub ripple: f64,
}

struct Octave {
    period: f64,
    coefficients: Vec<Complex64>,
    filtered: Vec<Complex64>,
    /// A bound on the error that does not fall with more terms.
    noise: f64,
    settled: bool,
    /// The largest value in the octave.
    height: f64,
    ripple: f64,
}

/// How many of a series' `terms` the filter falls over.
fn falling(terms: usize) -> usize {
    (terms / 2).max(FEWEST_TERMS)
}

fn filter(coefficients: &[Complex64]) -> Vec<Complex64> {
    let terms = coefficients.len() as f64;
    let width = falling(coefficients.len()) as f64 / (2.0 * REACH);
    let weight = |k: usize| libm::erfc((k as f64 - terms) / width + REACH) / 2.0;
    coefficients.iter().enumerate().map(|(k, coefficient)| coefficient * weight(k)).collect()
}

fn period_of(index: i32) -> f64 {
    LATEST_TIMES_PER_PERIOD * libm::ldexp(ANCHOR, index)
}

/// The fraction of its period that lies so many [`STEPS`] into an octave.
fn fraction_at(step: i32) -> f64 {
    (1.0 + f64::from(step) / f64::from(STEPS)) / EARLIEST_TIMES_PER_PERIOD
}

/// Far out, 1 less a transform cancels in proportion to the period.
fn precision_for(period: f64) -> u32 {
    LEAST_BITS + 2 * period.log2().abs() as u32
}

/// The series at this fraction of its period.
fn sum(filtered: &[Complex64], fraction: f64) -> f64 {
    let stride = Complex64::cis(TAU * fraction * LANES as f64);
    let mut lanes = [Complex64::ZERO; LANES];
    for terms in filtered.as_chunks::<LANES>().0.iter().rev() {
        lanes = std::array::from_fn(|lane| lanes[lane] * stride + terms[lane]);
    }
    let turn = Complex64::cis(TAU * fraction);
    (DAMPING * fraction).exp()
        * lanes.iter().rev().fold(Complex64::ZERO, |total, lane| total * turn + lane).re
}

pub(super) struct Sampler<'a> {
    transform: Expr,
    compiled: &'a dyn Compiled,
    bindings: Bindings<'a>,
    /// The laws against which the function is integrated.
    laws: Vec<Distribution>,
    /// The survey of the transform, and the period in whose units it speaks.
    ripples: Option<(Scan, f64)>,
    octaves: FxHashMap<i32, Octave>,
    /// What later periods add to each octave, as measured there. Before a delay, nothing in the
    /// octave itself shows it.
    leaks: FxHashMap<i32, [f64; LEAKING_STEPS]>,
    known: FxHashMap<u64, Sample>,
    terms: usize,
}

impl<'a> Sampler<'a> {
    /// The `compiled` transform takes the values of the `bindings`, and then `s`.
    pub fn new(
        transform: Expr,
        compiled: &'a dyn Compiled,
        bindings: Bindings<'a>,
        laws: Vec<Distribution>,
    ) -> Self {
        let (octaves, leaks, known) = Default::default();
        Self {
            transform,
            compiled,
            bindings,
            laws,
            ripples: None,
            octaves,
            leaks,
            known,
            terms: FIRST_TERMS,
        }
    }

    /// Looks for ripples and for growth, up to the latest time that has been asked for.
    pub fn survey(&mut self) -> Result<()> {
        let Some(period) = self.octaves.values().map(|octave| octave.period).reduce(f64::max)
        else {
            return Ok(());
        };
        let bindings = Bindings { precision: precision_for(period), ..self.bindings };
        let scan = survey(self.transform, &Ball::from_f64(period, 0.0), &bindings)?;
        if scan.finds_growth {
            return Err(too_steep());
        }
        self.ripples = Some((scan, period));
        // An octave that has not settled will be blended with the next.
        let blended = self.octaves.iter().filter(|entry| !entry.1.settled).map(|entry| entry.0 + 1);
        let used: BTreeSet<i32> = self.octaves.keys().copied().chain(blended).collect();
        for index in used {
            self.leaks.insert(index, self.leak_into(index)?);
        }
        let mut octaves = std::mem::take(&mut self.octaves);
        octaves.values_mut().for_each(|octave| self.judge_ripples(octave));
        self.octaves = octaves;
        self.known.clear();
        Ok(())
    }

    /// About how much the later periods add to the octave numbered `index`.
    fn leak_into(&self, index: i32) -> Result<[f64; LEAKING_STEPS]> {
        let later = index + OCTAVES_PER_PERIOD;
        let coefficients = match self.octaves.get(&later) {
            Some(octave) => octave.coefficients.clone(),
            None => self.new_terms(period_of(later), 0)?.into_iter().map(|term| term.0).collect(),
        };
        let filtered = filter(&coefficients);
        // The first coefficient is a mean of the function at an eighth of the damping. From two
        // periods on, the other seven eighths take off exp(−7·DAMPING/4), and the sum gives back
        // exp(DAMPING/4). The octave is a 64th of the later period.
        let further =
            EARLIEST_TIMES_PER_PERIOD.powi(2) * coefficients[0].norm() * (-1.5 * DAMPING).exp();
        let next = |step: usize| sum(&filtered, fraction_at(step as i32)).abs() * (-DAMPING).exp();
        Ok(std::array::from_fn(|step| 2.0 * next(step) + further))
    }

    /// What the later periods add at this `fraction` of the period of the octave numbered `index`.
    fn leak_at(&self, index: i32, fraction: f64) -> f64 {
        let step = ((f64::from(STEPS) * fraction) as usize).min(LEAKING_STEPS - 2);
        self.leaks.get(&index).map_or(0.0, |leak| leak[step].max(leak[step + 1]))
    }

    fn judge_ripples(&self, octave: &mut Octave) {
        let Some((scan, surveyed)) = &self.ripples else { return };
        let terms = octave.coefficients.len();
        let resolved = TAU * (terms - falling(terms)) as f64 / octave.period;
        let earliest = octave.period / EARLIEST_TIMES_PER_PERIOD;
        let is_missed = scan.cutoff(DAMPING * surveyed / earliest) / surveyed > resolved;
        let passed = self.laws.iter().map(|law| law.transmission(earliest, resolved));
        let share = if is_missed { passed.reduce(f64::max).unwrap_or(1.0) } else { 0.0 };
        octave.ripple = RIPPLE_HEIGHT * octave.height * share;
        octave.settled &= octave.ripple <= octave.noise;
    }

    /// Multiplies the terms of the octaves that need more, and says if there are any.
    pub fn sharpen(&mut self) -> bool {
        self.terms = (2 * self.terms).max(BLENDING_TERMS);
        self.known.clear();
        self.octaves.values().any(|octave| !octave.settled)
    }

    /// The terms for `period` from the one numbered `first` on, each with its error.
    fn new_terms(&self, period: f64, first: usize) -> Result<Vec<(Complex64, f64)>> {
        let key = Terms(self.transform, period.to_bits(), first, self.terms);
        if let Some(terms) = key.recall() {
            return Ok(terms);
        }
        let term = |k: usize| {
            let z = Complex64::new(DAMPING, TAU * k as f64) / period;
            let point = [self.bindings.values, &[Ball::from_f64(z.re, z.im)]].concat();
            let value = self.compiled.value(&point, &Effort::new(precision_for(period), true))?;
            let factor = if k == 0 { 1.0 } else { 2.0 } / (z * period);
            Ok((
                Complex64::new(value.to_f64(), value.imaginary_f64()) * factor,
                value.radius().to_f64() * factor.norm(),
            ))
        };
        let terms: Vec<_> =
            map_in_parallel(first..self.terms, term).into_iter().collect::<Result<_>>()?;
        if key.0.unknowns().iter().all(|&unknown| unknown == Expr::s()) {
            key.remember(terms.clone());
        }
        Ok(terms)
    }

    fn extend(&self, octave: &mut Octave) -> Result<()> {
        let new = self.new_terms(octave.period, octave.coefficients.len())?;
        let rounding: f64 =
            new.iter().map(|(value, error)| (error + TERM_ROUNDING * value.norm()).powi(2)).sum();
        octave.noise += rounding.sqrt() * (DAMPING / LATEST_TIMES_PER_PERIOD).exp();
        octave.coefficients.extend(new.into_iter().map(|(value, _)| value));
        octave.filtered = filter(&octave.coefficients);
        let shorter = filter(&octave.coefficients[..(self.terms / 2).max(FEWEST_TERMS)]);
        let fractions = (0..=STEPS).map(fraction_at);
        let values: Vec<(f64, f64)> =
            fractions.map(|x| (sum(&octave.filtered, x), sum(&shorter, x))).collect();
        // What leaks in is the function a period later, taken to have grown no faster than here.
        let (first, last) = (values[0].0.abs() + octave.noise, values[STEPS as usize].0.abs());
        let later = (last * (last / first).powi(OCTAVES_PER_PERIOD).max(2.0)).min(last.max(1.0));
        octave.noise = octave.noise.max(later * (-DAMPING).exp());
        octave.settled = values
            .iter()
            .all(|(long, short)| (long - short).abs() <= SETTLED_NOISES * octave.noise);
        octave.height = values.iter().map(|(long, _)| long.abs()).fold(0.0, f64::max);
        self.judge_ripples(octave);
        Ok(())
    }

    /// The function at `time`.
    pub fn at(&mut self, time: f64) -> Result<Sample> {
        if time <= 0.0 || !time.is_finite() {
            return Ok(Sample::default());
        }
        if let Some(&known) = self.known.get(&time.to_bits()) {
            return Ok(known);
        }
        let index = (time / ANCHOR).log2().ceil() as i32;
        let may_blend = self.terms >= BLENDING_TERMS;
        let own = self.octave(index, false)?;
        let (fraction, settled) = (time / own.period, own.settled);
        let (mut value, mut noise, mut ripple) =
            (sum(&own.filtered, fraction), own.noise, own.ripple);
        // From −1 at the start of the octave to 1 at its end.
        let place = 2.0 * (EARLIEST_TIMES_PER_PERIOD * fraction - 1.0) - 1.0;
        let share = if settled { 0.0 } else { libm::erfc(-REACH * place) / 2.0 };
        let leak = self.leak_at(index, fraction) + share * self.leak_at(index + 1, fraction / 2.0);
        noise = noise.max(leak);
        if may_blend && !settled {
            let next = self.octave(index + 1, true)?;
            value += share * (sum(&next.filtered, fraction / 2.0) - value);
            (noise, ripple) = (noise.max(next.noise), ripple.max(share * next.ripple));
        }
        Ok(*self.known.entry(time.to_bits()).or_insert(Sample { value, noise, ripple }))
    }

    /// The octave numbered `index`. With `in_full` it has all the terms even if it has settled.
    fn octave(&mut self, index: i32, in_full: bool) -> Result<&Octave> {
        let fresh = || Octave {
            period: period_of(index),
            coefficients: Vec::new(),
            filtered: Vec::new(),
            noise: 0.0,
            settled: false,
            height: 0.0,
            ripple: 0.0,
        };
        let mut octave = self.octaves.remove(&index).unwrap_or_else(fresh);
        if (in_full || !octave.settled) && octave.coefficients.len() < self.terms {
            self.extend(&mut octave)?;
        }
        Ok(self.octaves.entry(index).or_insert(octave))
    }
}

/// A transform, the bits of a period, and a range of terms. One inverse stands in several integrals:
/// those of each moment, and of each time.
#[derive(PartialEq, Eq, Hash)]
struct Terms(Expr, u64, usize, usize);

impl Remembered for Terms {
    type Answer = Vec<(Complex64, f64)>;
    /// Each answer may have thousands of terms.
    const MOST: usize = 1 << 12;
}
