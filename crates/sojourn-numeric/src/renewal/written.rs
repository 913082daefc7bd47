//! A law that is written as its density or its hazard rate, in `f64`.
//!
//! The formula's integral is kept at knots, between which Gauss's rule finds it. It is summed from
//! either end with no subtraction, so both tails keep their digits.

use itertools::{Itertools, izip};
use sojourn_algebra::{Expr, ExprMap, Law, LawKind, post_order};
use sojourn_flint::Ball;
use sojourn_law::Tail;

use super::marks::CLOSEST;
use super::series::{Rule, TINY, integral_to, size, sum_at, unscaled};
use crate::compiled::{Bindings, Functions};
use crate::curve::Curve;
use crate::features;
use crate::tape::compile;

/// A formula is tried with the first. The second hold a difference from 1 that `f64` can hold.
const FORMULA_BITS: [u32; 2] = [96, 1200];
/// These integrate any power of time over [1, 4] to the last bit.
const NODES: u16 = 20;
/// The first knots are the powers of 4 up to this, and their reciprocals. Beyond them a formula counts
/// as a power of time.
const LAST_POWER: i32 = 200;
/// A stretch is halved until that changes its integral by this share, or by what the rounding of its times does.
const TOLERANCE: f64 = 4e-15;
const TIME_NOISE: f64 = 16.0 * f64::EPSILON;
/// The relative error of a value, for each time that the law's spread fits in its centre.
const ERROR: f64 = 1e-14;
/// More are the sign of a formula that oscillates without end.
const MOST_KNOTS: usize = 5000;
/// At this cumulative hazard, `f64` has no survival left.
const LAST_HAZARD: f64 = 750.0;
/// A peak is narrow if it has half its height within the first share of its time, against the second.
const PEAK_REACHES: [f64; 2] = [0.1, 0.5];
/// A height of a smaller share of the value is rounding.
const LEAST_PEAK: f64 = 4.0 * f64::EPSILON;
/// At the end of its panel, a series that sees all is within so many times its last terms.
const END_ERROR: f64 = 4.0;
/// The probabilities of a standard deviation below the mean of a normal law, the mean, and one above.
const LEVELS: [f64; 3] = [0.16, 0.5, 0.84];

struct Formula {
    /// For each of the [`FORMULA_BITS`].
    compiled: [Functions; 2],
    nodes: Vec<(f64, f64)>,
}

impl Formula {
    /// NaN where it has no value.
    fn at(&self, time: f64) -> f64 {
        let mut values =
            self.compiled.iter().filter_map(|it| it.last_at(Ball::from_f64(time, 0.0)).ok());
        let is_known = |it: &Ball| {
            it.accuracy() > f64::MANTISSA_DIGITS.into()
                || it.size_bound().to_f64() < f64::MIN_POSITIVE
        };
        values.find(is_known).map_or(f64::NAN, |it| it.to_f64())
    }

    fn integral(&self, start: f64, end: f64) -> f64 {
        let terms = self.nodes.iter().map(|it| it.1 * self.at(unscaled(it.0, start, end)));
        if end > start { terms.sum::<f64>() * (end - start) / 2.0 } else { 0.0 }
    }

    /// The integral of the power that it resembles at `time`, from there to 0 or infinity.
    fn as_power(&self, time: f64) -> f64 {
        let value = self.at(time);
        let exponent = (value / self.at(time / 2.0)).log2();
        if value == 0.0 { 0.0 } else { time * value / (1.0 + exponent).abs() }
    }

    /// Stretches from `start` to `end` that the rule resolves: the end of each, its integral, and
    /// by how much halving changed that.
    fn resolve(&self, start: f64, end: f64) -> Option<Vec<[f64; 3]>> {
        let (mut done, mut pending) = (Vec::new(), vec![(start, end, self.integral(start, end))]);
        while let Some((start, end, whole)) = pending.pop() {
            let middle = start.midpoint(end);
            let [first, second] = [self.integral(start, middle), self.integral(middle, end)];
            let change = (first + second - whole).abs();
            (change.is_finite() && done.len() < MOST_KNOTS).then_some(())?;
            let steepness = (first - second).abs() * end / (end - start);
            let underflow = TINY.max(f64::MIN_POSITIVE * end);
            if change <= TOLERANCE * whole.abs() + TIME_NOISE * steepness + underflow {
                done.extend([[middle, first, 0.0], [end, second, change]]);
            } else {
                pending.extend([(middle, end, second), (start, middle, first)]);
            }
        }
        Some(done)
    }
}

pub(super) struct Written {
    formula: Formula,
    is_hazard: bool,
    /// The times at which the formula changes from one piece to another, or has a narrow peak or dip.
    pub corners: Vec<Ball>,
    knots: Vec<f64>,
    /// The integral of the formula up to each knot, and from it on.
    below: Vec<f64>,
    above: Vec<f64>,
    /// The median, and about a standard deviation.
    pub hump: (f64, f64),
}

/// The times at which `formula`, in the symbol `age`, has a corner.
fn corners_of(formula: Expr, age: Expr, bindings: &Bindings) -> Option<Vec<Ball>> {
    let mut corners = Vec::new();
    for corner in formula.corners() {
        let switch = corner.threshold.switch().substitute(age, Expr::time());
        let curve = Curve::new(switch, bindings).ok()?;
        let crossings = curve.turns_and_crossings(&[0.0]).1;
        corners.extend(crossings.into_iter().map(|it| curve.fine_crossing(it, 0.0)));
    }
    Some(corners)
}

impl Written {
    /// `None` if the formula holds an integral or another law, or has weight that `f64` cannot place.
    pub fn new(law: Law) -> Option<Self> {
        let (given, age) = (law.parameters()[0].unbind().1, Expr::symbol("#age"));
        (!given.has_integral() && given.parts().into_iter().all(|it| Law::of(it).is_none()))
            .then_some(())?;
        let bindings = FORMULA_BITS.map(|precision| Bindings {
            compile,
            symbols: &[],
            values: &[],
            precision,
        });
        let [rough, fine] = bindings.map(|it| it.functions(&[given], Expr::time()).ok());
        let steps = post_order(&[given], |it| it.depends_on(Expr::time()));
        let mut own = Self {
            formula: Formula {
                compiled: [rough?, fine?],
                nodes: sojourn_flint::gauss_legendre(NODES),
            },
            is_hazard: law.kind() == LawKind::Hazard,
            corners: corners_of(given.substitute(Expr::time(), age), age, &bindings[0])?,
            knots: Vec::new(),
            below: Vec::new(),
            above: Vec::new(),
            hump: Default::default(),
        };
        own.tabulate(
            features::marks(&steps, &ExprMap::default(), f64::INFINITY, &bindings[0]).ok()?,
        )?;
        let [early, median, late] = LEVELS.map(|level| own.quantile(level));
        own.hump = (median, median.min((late - early) / 2.0));
        let peaks = own.narrow_peaks().map(|time| Ball::from_f64(time, 0.0)).collect_vec();
        own.corners.extend(peaks);
        Some(own)
    }

    /// Finds the knots, with `marks` among them.
    fn tabulate(&mut self, marks: Vec<f64>) -> Option<()> {
        let powers = (-LAST_POWER..=LAST_POWER).map(|power| 4f64.powi(power));
        let edges = powers.chain(marks).sorted_by(f64::total_cmp).dedup().collect_vec();
        let (mut pieces, mut doubt) = (Vec::new(), 0.0);
        (self.knots, self.below) = (vec![edges[0]], vec![self.formula.as_power(edges[0])]);
        for (&start, &end) in edges.iter().tuple_windows() {
            for [knot, piece, change] in self.formula.resolve(start, end)? {
                let before = self.below[pieces.len()];
                // The error that a large cumulative hazard may have grows with it.
                doubt += change / if self.is_hazard { before.exp() * piece.max(1.0) } else { 1.0 };
                self.knots.push(knot);
                self.below.push(before + piece);
                pieces.push(piece);
            }
            if self.below[pieces.len()] > LAST_HAZARD {
                break;
            }
        }
        let mut rest = self.formula.as_power(self.knots[pieces.len()]);
        for piece in [0.0].into_iter().chain(pieces.into_iter().rev()) {
            rest += piece;
            self.above.push(rest);
        }
        self.above.reverse();
        let is_whole = self.is_hazard || (self.below[0] + rest - 1.0).abs() < ERROR;
        (is_whole && doubt < ERROR).then_some(())
    }

    /// The times of the peaks and dips that the nodes of a panel could step over, but for those on a corner.
    fn narrow_peaks(&self) -> impl Iterator<Item = f64> {
        let points = self.knots.iter().map(|&time| (time, self.formula.at(time)));
        // Of a flat top, the first knot is kept.
        let turns = (points.dedup_by(|a, b| a.1 == b.1).tuple_windows())
            .filter(|(before, here, after)| (before.1 < here.1) != (here.1 < after.1));
        let is_narrow = |&(time, value): &(f64, f64)| {
            let [near, far] = PEAK_REACHES.map(|reach| {
                let fall = |side: f64| (self.formula.at(time * (1.0 + side * reach)) - value).abs();
                fall(-1.0).min(fall(1.0))
            });
            let is_corner = |it: &Ball| (it.to_f64() - time).abs() <= CLOSEST * time;
            near > (far / 2.0).max(LEAST_PEAK * value.abs() + TINY)
                && !self.corners.iter().any(is_corner)
        };
        turns.map(|it| it.1).filter(is_narrow).map(|it| it.0)
    }

    /// Whether the nodes of `rule` between two ages miss a part of the formula, and their series shows no
    /// sign of it: some of its integral, or a peak at an end.
    pub fn escapes(&self, [start, end]: [f64; 2], rule: &Rule) -> bool {
        let before = if start > 0.0 { self.up_to(start) } else { 0.0 };
        let (more, less) = match self.is_hazard || before < LEVELS[1] {
            true => (self.up_to(end), before),
            false => (self.beyond(start), self.beyond(end)),
        };
        let series =
            rule.series(&rule.times([start, end]).map(|it| self.formula.at(it)).collect_vec());
        let (length, roughness) = (end - start, size(&series[rule.terms - 2..]));
        let noise = TIME_NOISE * end / length * size(&series) + TINY;

        let missed = more - less - integral_to(&series, 1.0) * length / 2.0;
        let misses_weight =
            missed.abs() > (roughness + noise) * length + self.error() * more + TINY;
        let misses_end = |(age, value): (f64, f64)| {
            age > 0.0 && (self.formula.at(age) - value).abs() > END_ERROR * (roughness + noise)
        };
        more < LAST_HAZARD
            && (misses_weight || izip!([start, end], sum_at(&series, &[-1.0, 1.0])).any(misses_end))
    }

    fn quantile(&self, level: f64) -> f64 {
        /// A law that is narrower than so many halvings of a knot's stretch has no digits anyway.
        const HALVINGS: usize = 40;
        let sought = if self.is_hazard { -(-level).ln_1p() } else { level };
        let after = self.below.partition_point(|&it| it < sought).clamp(1, self.knots.len() - 1);
        let halve = |[low, high]: [f64; 2], _| {
            let middle = low.midpoint(high);
            if self.up_to(middle) < sought { [middle, high] } else { [low, middle] }
        };
        (0..HALVINGS).fold([self.knots[after - 1], self.knots[after]], halve)[1]
    }

    /// The integral of the formula up to a positive `time`.
    fn up_to(&self, time: f64) -> f64 {
        match self.knots.partition_point(|&it| it <= time).checked_sub(1) {
            Some(at) => self.below[at] + self.formula.integral(self.knots[at], time),
            None => self.formula.as_power(time),
        }
    }

    /// The same from `time` on.
    fn beyond(&self, time: f64) -> f64 {
        match self.knots.partition_point(|&it| it < time) {
            0 => 1.0 - self.up_to(time),
            at if at == self.knots.len() => self.formula.as_power(time),
            at => self.above[at] + self.formula.integral(time, self.knots[at]),
        }
    }

    pub fn density(&self, time: f64) -> f64 {
        match if self.is_hazard { self.probability(time, Tail::Above) } else { 1.0 } {
            0.0 => 0.0,
            survival => survival * self.formula.at(time),
        }
    }

    pub fn probability(&self, time: f64, tail: Tail) -> f64 {
        match tail {
            _ if time <= 0.0 => tail.pick(0.0, 1.0),
            _ if self.is_hazard => {
                let hazard = self.up_to(time);
                tail.pick(-(-hazard).exp_m1(), (-hazard).exp())
            }
            Tail::AtMost => self.up_to(time),
            Tail::Above => self.beyond(time),
        }
    }

    /// The relative error of its values.
    pub fn error(&self) -> f64 {
        ERROR * self.hump.0 / self.hump.1
    }
}
