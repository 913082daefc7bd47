//! A sweep as curves.

use itertools::Itertools;
use sojourn_page::{Phrase, Plot, Scale};
use sojourn_source::{Cause, Result};

use super::Sweep;
use super::grid::entries_at;

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 24;
/// Positive values that differ by this factor get a logarithmic axis.
const WIDE_RATIO: f64 = 1000.0;
/// Steps that differ by no more, relative to the values, are equal but for rounding.
const ROUNDING: f64 = 1e-9;

/// Queries share a panel as long as the curves of each span this share of its height.
const LEAST_SHARE: f64 = 0.4;

/// The least and the greatest of the finite `values`.
fn range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).minmax().into_option()
}

fn fitting_scale(values: impl Iterator<Item = f64>) -> Scale {
    match range(values) {
        Some((low, high)) if low > 0.0 && high >= WIDE_RATIO * low => Scale::Logarithmic,
        _ => Scale::Linear,
    }
}

impl Sweep {
    /// The queries against the numeric name that has the most values, with a curve for each query
    /// and each value of the other names. Queries share a panel only if each is one curve and their
    /// scales agree. An axis is logarithmic where that fits its values.
    ///
    /// # Errors
    ///
    /// If no name is swept over numbers, or there would be more than 24 curves.
    pub fn plot(&self) -> Result<Plot> {
        let (across, axis) = (self.axes.iter().enumerate().rev())
            .filter(|(_, axis)| axis.entries.iter().all(|entry| entry.number.is_some()))
            .max_by_key(|(_, axis)| axis.entries.len())
            .ok_or_else(|| {
                Cause::Invalid.error("a plot needs a name that is swept over numbers")
            })?;
        let (length, count) = (axis.entries.len(), self.rows.len());
        let panels = match count / length {
            1 => self.panels(),
            // The legend then tells of the other names alone.
            _ => (0..self.queries.len()).map(|query| vec![query]).collect(),
        };
        let curves = count / length * panels.iter().map(Vec::len).max().unwrap_or(0);
        if curves > MOST_CURVES {
            return Err(Cause::Unsupported
                .error(format!(
                    "the plot would have {curves} curves, but only {MOST_CURVES} can be told apart"
                ))
                .help(format!("give fewer values to the names other than `{}`", axis.name)));
        }
        let stride: usize = self.axes[across + 1..].iter().map(|it| it.entries.len()).product();
        let xs = axis.entries.iter().map(|entry| entry.position.unwrap_or(f64::NAN)).collect_vec();
        let y_label = |queries: &[usize]| {
            Phrase::listing(queries.iter().map(|&it| self.symbols.on_axis(&self.queries[it])), ", ")
        };
        let mut plot = Plot::new(self.symbols.of_name(&axis.name), y_label(&panels[0]));
        let y = |point: usize, query: usize| self.value(point, query).unwrap_or(f64::NAN);
        let starts = (0..count).filter(|point| (point / stride).is_multiple_of(length));
        for (place, queries) in panels.iter().enumerate() {
            match (place, fitting_scale(self.values_of(queries))) {
                (0, scale) => plot.y_scale(scale),
                (_, scale) => plot.panel(y_label(queries), scale),
            };
            for (&query, start) in queries.iter().cartesian_product(starts.clone()) {
                let points =
                    xs.iter().enumerate().map(|(at, &x)| (x, y(start + at * stride, query)));
                let query = (queries.len() > 1).then_some(query);
                plot.series(self.curve_name(query, start, across), points);
            }
        }
        let is_even = xs
            .iter()
            .tuple_windows()
            .all(|(a, b, c)| (a + c - 2.0 * b).abs() <= ROUNDING * b.abs());
        plot.title(&self.title).x_scale(match is_even {
            _ if axis.is_logarithmic => Scale::Logarithmic,
            true => Scale::Linear,
            false => fitting_scale(xs.into_iter()),
        });
        Ok(plot)
    }

    fn values_of(&self, queries: &[usize]) -> impl Iterator<Item = f64> {
        let cells = (0..self.rows.len()).cartesian_product(queries);
        cells.filter_map(|(point, &query)| self.value(point, query))
    }

    /// The queries, grouped by their scale.
    fn panels(&self) -> Vec<Vec<usize>> {
        let span = |queries: &[usize]| range(self.values_of(queries)).map_or(0.0, |it| it.1 - it.0);
        let mut panels: Vec<Vec<usize>> = Vec::new();
        for query in 0..self.queries.len() {
            let has_room = |panel: &&mut Vec<usize>| {
                let together = [&panel[..], &[query]].concat();
                together.iter().all(|&it| span(&[it]) >= LEAST_SHARE * span(&together))
            };
            match panels.iter_mut().find(has_room) {
                Some(panel) => panel.push(query),
                None => panels.push(vec![query]),
            }
        }
        panels
    }

    /// What sets the curve through `point` apart from the others of its panel, if there are any.
    fn curve_name(&self, query: Option<usize>, point: usize, across: usize) -> Phrase {
        let query = query.map(|query| Phrase::from(self.symbols.on_axis(&self.queries[query])));
        let values = self.axes.iter().zip(entries_at(&self.axes, point)).enumerate();
        let values = values.filter(|(place, (axis, _))| *place != across && axis.entries.len() > 1);
        let values = values.map(|(_, (axis, entry))| {
            let name = Phrase::from(self.symbols.of_name(&axis.name));
            name.text(" = ").math(self.symbols.of_formula(&entry.text))
        });
        Phrase::listing(query.into_iter().chain(values), ", ")
    }
}
