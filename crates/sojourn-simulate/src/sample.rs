//! Batch means, and confidence intervals for any formula in them.

use std::fmt;

use crate::Tie;
use crate::quantile::Ranked;
use crate::statistics::{Mean, spread, student};

/// With fewer batches than this off the commonest value, the normal law is a poor guide.
const FEW_BATCHES: usize = 20;

/// A reason to distrust an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Caveat {
    /// A run can never fail, so a measure is infinite.
    Infinite,
    /// The diagram has a way to states that cannot fail, though no run took it.
    MayBeInfinite,
    /// A measure was the same in all batches. The interval allows for what so many runs can
    /// miss (the rule of three), and is unbounded if the measure is.
    NeverVaried,
    /// A measure varied in few batches. The interval is widened by the rule of three on each
    /// side where the measure is bounded.
    RarelyVaried,
    /// A long-run average was still drifting, so the start may bias it.
    Unsettled,
    /// A clock has a tail so heavy that the runs may have missed the durations that matter.
    HeavyTail,
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Infinite => "some runs can never fail, which makes the result infinite",
            Self::MayBeInfinite => {
                "the diagram leads to states that cannot fail; no run went there, \
                 but if one can, the mean is infinite"
            }
            Self::NeverVaried => "all runs gave the same value; a rare event may have been missed",
            Self::RarelyVaried => "few runs differed from the rest, so the interval is rough",
            Self::HeavyTail => {
                "a clock has a heavy tail, of which these runs see too little, \
                 so the interval may well miss the truth"
            }
            Self::Unsettled => "the long run had not settled; more runs make the paths longer",
        })
    }
}

/// A value with its confidence interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The formula at the means of the measures.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
    /// The jackknife's standard error: 0 if nothing varied, infinite if the formula is not finite.
    /// To test a value, use the interval, which allows for the caveats.
    pub standard_error: f64,
    /// The caveats of the measures that the formula depends on, the gravest first.
    pub caveats: Vec<Caveat>,
}

/// What is known of one measure.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    batch_means: Vec<f64>,
    mean: Mean,
    range: [f64; 2],
    /// The number of independent paths behind the mean.
    paths: f64,
    /// For a quantile, whose interval comes from these and not from the batches.
    ranked: Option<Ranked>,
    pub caveats: Vec<Caveat>,
}

impl Column {
    pub fn new(batch_means: Vec<f64>, sizes: &[f64], range: [f64; 2], paths: f64) -> Self {
        let mut mean = Mean::default();
        batch_means.iter().zip(sizes).for_each(|(&value, &size)| mean.add(value, size));
        let mut sorted = batch_means.clone();
        sorted.sort_by(f64::total_cmp);
        let commonest = sorted.chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(0);
        let caveats = match sorted.len() - commonest {
            _ if !mean.value().is_finite() => vec![Caveat::Infinite],
            _ if range[0] == range[1] => vec![],
            0 => vec![Caveat::NeverVaried],
            1..FEW_BATCHES => vec![Caveat::RarelyVaried],
            _ => vec![],
        };
        Self { batch_means, mean, range, paths, ranked: None, caveats }
    }

    pub fn of_quantile(ranked: Ranked, sizes: &[f64]) -> Self {
        let value = ranked.quantile();
        let column = Self::new(vec![value; sizes.len()], sizes, [value; 2], sizes.iter().sum());
        Self { ranked: Some(ranked), ..column }
    }

    pub fn value(&self) -> f64 {
        self.mean.value()
    }

    /// Where the mean would be if an outcome that the runs missed lay at an end of the range; or the
    /// ends of a quantile's interval.
    fn unseen(&self, confidence: f64) -> impl Iterator<Item = f64> {
        let probability = -((-confidence).ln_1p() / self.paths).exp_m1();
        let never = self.caveats.contains(&Caveat::NeverVaried);
        let rarely = self.caveats.contains(&Caveat::RarelyVaried);
        let ends = self.range.into_iter().filter(move |end| never || (rarely && end.is_finite()));
        ends.map(move |end| self.value() + probability * (end - self.value()))
            .chain(self.ranked.iter().flat_map(move |it| it.interval(confidence)))
    }
}

/// The outcome of [`simulate`](crate::simulate).
#[derive(Clone, Debug)]
pub struct Sample {
    pub(crate) columns: Vec<Column>,
    /// The runs in each batch.
    pub(crate) sizes: Vec<f64>,
    pub(crate) tie: Option<Tie>,
}

impl Sample {
    /// A tie between clocks, if any occurred. [`System`](crate::System) gives the rule for them.
    pub fn tie(&self) -> Option<Tie> {
        self.tie
    }

    /// Estimates `formula`, which is given the values of the measures in the order they were
    /// asked for. The interval comes from the jackknife over batches and Student's law; its ends
    /// are NaN unless `confidence` lies strictly between 0 and 1.
    pub fn estimate(&self, mut formula: impl FnMut(&[f64]) -> f64, confidence: f64) -> Estimate {
        let means: Vec<f64> = self.columns.iter().map(Column::value).collect();
        let value = formula(&means);
        let mut standard_error = self.jackknife(&mut formula);
        let deviations = student(confidence, self.sizes.len() - 1);
        let margin = deviations * standard_error;
        let (mut below, mut above) = (margin, margin);
        let mut caveats = Vec::new();
        let mut may_be_finite = false;
        let is_plain = |column: &Column| column.caveats.is_empty() && column.ranked.is_none();
        for (at, column) in self.columns.iter().enumerate().filter(|it| !is_plain(it.1)) {
            let mut with = |mean: f64| {
                let mut means = means.clone();
                means[at] = mean;
                formula(&means)
            };
            let probes = [0.5, 2.0, means[at] * 0.5, means[at] * 2.0];
            if column.ranked.is_none()
                && probes.into_iter().all(|probe| with(probe).total_cmp(&value).is_eq())
                && !value.is_nan()
            {
                continue;
            }
            caveats.extend(&column.caveats);
            let reached: Vec<f64> = column.unseen(confidence).map(with).collect();
            let shifts: Vec<f64> = reached.iter().map(|it| it - value).collect();
            let furthest = |sign: f64| {
                let distance = |s: &f64| if s.is_nan() { f64::INFINITY } else { sign * s };
                shifts.iter().map(distance).fold(0.0, f64::max)
            };
            below += furthest(-1.0);
            above += furthest(1.0);
            if column.ranked.is_some() {
                may_be_finite |= reached.iter().any(|it| it.is_finite());
                let half_width = f64::midpoint(furthest(-1.0), furthest(1.0));
                standard_error = standard_error.hypot(half_width / deviations);
            }
        }
        caveats.sort();
        caveats.dedup();
        let (low, high) = if !(confidence > 0.0 && confidence < 1.0) {
            (f64::NAN, f64::NAN)
        } else if value.is_finite() {
            (value - below, value + above)
        } else if value.is_infinite()
            && !may_be_finite
            && is_infinite_by_escape(&mut formula, &means)
        {
            (value, value)
        } else {
            (f64::NEG_INFINITY, f64::INFINITY)
        };
        Estimate { value, low, high, standard_error, caveats }
    }

    fn jackknife(&self, formula: &mut impl FnMut(&[f64]) -> f64) -> f64 {
        let without = |(batch, &size): (usize, &f64)| {
            let means = self.columns.iter().map(|c| c.mean.without(c.batch_means[batch], size));
            formula(&means.collect::<Vec<_>>())
        };
        let values: Vec<f64> = self.sizes.iter().enumerate().map(without).collect();
        let error = spread(&values) * (1.0 - 1.0 / values.len() as f64).sqrt();
        if error.is_nan() { f64::INFINITY } else { error }
    }
}

/// Whether the infinite measures alone make the formula infinite, as opposed to, say, a
/// division by a frequency of which nothing was seen.
fn is_infinite_by_escape(formula: &mut impl FnMut(&[f64]) -> f64, means: &[f64]) -> bool {
    let finite: Vec<f64> = means.iter().map(|&m| if m.is_finite() { m } else { 1.0 }).collect();
    !formula(&finite).is_infinite()
}
