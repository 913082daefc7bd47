//! Functions of time as Chebyshev series on panels.

use std::f64::consts::PI;

use super::dense::Factors;

/// A series is summed at so many points at once, which the processor does side by side.
pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f64; LANES];

/// Values below this are about to underflow, and count as 0.
pub(super) const TINY: f64 = 1e-285;

/// The Chebyshev polynomials at `x`.
pub(super) fn basis(x: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some((1.0, x)), move |&(this, next)| Some((next, 2.0 * x * next - this)))
        .map(|it| it.0)
}

/// The `series` at each of the `points` in [−1, 1], by Clenshaw's recurrence.
pub(super) fn sum_at<const N: usize>(series: &[f64], points: &[f64; N]) -> [f64; N] {
    let (mut next, mut after) = ([0.0; N], [0.0; N]);
    for &coefficient in series[1..].iter().rev() {
        for lane in 0..N {
            (next[lane], after[lane]) =
                (coefficient + 2.0 * points[lane] * next[lane] - after[lane], next[lane]);
        }
    }
    std::array::from_fn(|lane| series[0] + points[lane] * next[lane] - after[lane])
}

/// The integral of `series` from −1 to `x`.
pub(super) fn integral_to(series: &[f64], x: f64) -> f64 {
    let of =
        |order: usize| series.get(order).map_or(0.0, |&it| if order == 0 { 2.0 * it } else { it });
    let terms =
        (1..=series.len()).map(|order| (of(order - 1) - of(order + 1)) / (2 * order) as f64);
    let [start, end] = sum_at(&[0.0].into_iter().chain(terms).collect::<Vec<_>>(), &[-1.0, x]);
    end - start
}

/// How finely functions are resolved.
pub(super) struct Rule {
    pub terms: usize,
    /// The relative size of the last terms of a series that is resolved.
    pub tolerance: f64,
    /// As many nodes of Gauss's rule as there are terms, with their weights. None is at an end.
    pub inner_nodes: Vec<(f64, f64)>,
    /// From values at those to the integral up to each of them.
    pub running_integral: Vec<Vec<f64>>,
    /// As many nodes that include both ends.
    pub closed_nodes: Vec<f64>,
    /// The nodes and weights for a product of two series.
    pub product_rule: Vec<(Lanes, Lanes)>,
    interpolation: Factors,
}

impl Rule {
    pub fn new(terms: usize, tolerance: f64) -> Self {
        let inner_nodes = sojourn_flint::gauss_legendre(terms as u16);
        let interpolation =
            Factors::new(inner_nodes.iter().map(|it| basis(it.0).take(terms).collect()).collect());
        let unit = |own: usize| (0..terms).map(|it| f64::from(it == own)).collect::<Vec<_>>();
        let units: Vec<Vec<f64>> = (0..terms).map(|own| interpolation.solve(&unit(own))).collect();
        let row = |node: &(f64, f64)| units.iter().map(|unit| integral_to(unit, node.0)).collect();
        let products = sojourn_flint::gauss_legendre(((terms + LANES / 2) / LANES * LANES) as u16);
        let lanes = |chunk: &[(f64, f64); LANES]| (chunk.map(|it| it.0), chunk.map(|it| it.1));
        Self {
            terms,
            tolerance,
            running_integral: inner_nodes.iter().map(row).collect(),
            closed_nodes: (0..terms).map(|k| -(PI * k as f64 / (terms - 1) as f64).cos()).collect(),
            product_rule: products.as_chunks().0.iter().map(lanes).collect(),
            inner_nodes,
            interpolation,
        }
    }

    /// The inner nodes between two times.
    pub fn times(&self, [start, end]: [f64; 2]) -> impl Iterator<Item = f64> {
        self.inner_nodes.iter().map(move |node| unscaled(node.0, start, end))
    }

    /// The series through `values` at the inner nodes.
    pub fn series(&self, values: &[f64]) -> Vec<f64> {
        self.interpolation.solve(values)
    }
}

/// Some functions between two times.
pub(super) struct Panel {
    pub start: f64,
    pub end: f64,
    /// A series for each; empty for one that is 0.
    pub functions: Vec<Vec<f64>>,
    /// A bound on each.
    pub sizes: Vec<f64>,
}

impl Panel {
    pub fn new(start: f64, end: f64, mut functions: Vec<Vec<f64>>) -> Self {
        functions.iter_mut().filter(|series| size(series) < TINY).for_each(Vec::clear);
        let sizes = functions.iter().map(|it| size(it)).collect();
        Self { start, end, functions, sizes }
    }

    /// `time` on the scale from −1 to 1.
    pub fn scaled(&self, time: f64) -> f64 {
        (2.0 * (time - self.start) / (self.end - self.start) - 1.0).clamp(-1.0, 1.0)
    }

    /// A `length` of time on that scale.
    pub fn scaled_length(&self, length: f64) -> f64 {
        2.0 * length / (self.end - self.start)
    }

    pub fn value(&self, function: usize, time: f64) -> f64 {
        let series = &self.functions[function];
        if series.is_empty() { 0.0 } else { sum_at(series, &[self.scaled(time)])[0] }
    }

    /// The integral of `function` from the start to `time`.
    pub fn integral(&self, function: usize, time: f64) -> f64 {
        integral_to(&self.functions[function], self.scaled(time)) * (self.end - self.start) / 2.0
    }
}

/// A bound on `series`.
pub(super) fn size(series: &[f64]) -> f64 {
    series.iter().map(|it| it.abs()).sum()
}

/// The time between `start` and `end` that is `x` on the scale from −1 to 1.
pub(super) fn unscaled(x: f64, start: f64, end: f64) -> f64 {
    start + (end - start) * (x + 1.0) / 2.0
}

/// A time, and the side of it that counts if a function jumps there.
#[derive(Clone, Copy)]
pub(super) struct Instant {
    pub time: f64,
    /// A little to that side, by more than rounding has moved the time.
    pub nudge: f64,
}

impl Instant {
    /// Rounding moves a sum of times by less than this share, and no panel is as short.
    pub const NUDGE: f64 = 1e-14;

    pub fn after(time: f64) -> Self {
        Self { time, nudge: Self::NUDGE * time }
    }

    pub fn before(time: f64) -> Self {
        Self { time, nudge: -Self::NUDGE * time }
    }

    pub fn earlier_by(self, delay: f64) -> Self {
        Self { time: self.time - delay, ..self }
    }

    /// The one of `panels` that it lies in.
    pub fn among(self, panels: &[Panel]) -> Option<&Panel> {
        let place = self.time + self.nudge;
        panels.get(panels.partition_point(|it| it.end <= place)).filter(|_| place >= 0.0)
    }

    /// The value of `function`, which is 0 outside `panels`.
    pub fn value(self, panels: &[Panel], function: usize) -> f64 {
        self.among(panels).map_or(0.0, |panel| panel.value(function, self.time))
    }
}
