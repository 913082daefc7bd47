//! `sweep`: the values of some queries over a grid of parameters.

mod axis;
mod grid;
mod listing;
mod plot;
mod queue;

use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;
use serde_json::value::RawValue;
use sojourn_model::Model;
use sojourn_page::{Math, Phrase, Plot, Table};
use sojourn_source::{Cause, Limit, Limits, Result, Warning, WarningCause};

use crate::answer::Printed;
use crate::evaluator::check_varied;
use crate::json::to_json;
use crate::names::Symbols;
use crate::session::parse_queries;
use crate::value::Value;
use crate::warnings::Warnings;
use crate::{Options, math};
use axis::Axis;
use grid::{Grid, Outcome, entries_at};
pub use listing::Lines;
use listing::Listing;

/// A table of values, with a row for each point and a column for each query.
#[derive(Clone)]
pub struct Sweep {
    title: String,
    symbols: Symbols,
    axes: Vec<Axis>,
    queries: Vec<String>,
    rows: Vec<Vec<Option<Printed>>>,
    failures: Warnings,
    warnings: Warnings,
}

/// The columns of a sweep's table, with names as they are typed or else as they are typeset.
struct Columns<'a> {
    symbols: &'a Symbols,
    axes: &'a [Axis],
    queries: &'a [String],
    is_typeset: bool,
}

impl Columns<'_> {
    /// The table of these points, each with its values.
    fn table<'r>(
        &self,
        rows: impl IntoIterator<Item = (usize, &'r Vec<Option<Printed>>)>,
    ) -> Table {
        let shown = |math: Math| if self.is_typeset { math } else { Math::plain(math.text) };
        let names = self.axes.iter().map(|axis| self.symbols.of_name(&axis.name));
        let queries = self.queries.iter().map(|query| self.symbols.of_query(query));
        let mut table = Table::new(names.chain(queries).map(shown));
        for (point, row) in rows {
            let entries = entries_at(self.axes, point).into_iter();
            let values =
                row.iter().map(|value| value.as_ref().map(Printed::math).unwrap_or_default());
            table.row(entries.map(|entry| math::of_number(&entry.text)).chain(values).map(shown));
        }
        table
    }
}

/// Evaluates `queries` at every combination of the values in `over`; the last varies fastest.
/// `reader` gets the lines of the CSV as they finish.
pub fn sweep(
    model: &Arc<Model>,
    queries: &[&str],
    over: &[(&str, &str)],
    options: &Options,
    reader: Option<Lines>,
) -> Result<Sweep> {
    let limits = &options.overrides.limits;
    if queries.is_empty() || over.is_empty() {
        return Err(Cause::Invalid.error("a sweep needs a query, and a name to sweep over"));
    }
    let parsed = parse_queries(queries, options)?;
    let axes: Vec<Axis> =
        over.iter().map(|(name, values)| Axis::new(name, values, limits)).try_collect()?;
    let count = axes.iter().fold(1usize, |count, axis| count.saturating_mul(axis.entries.len()));
    limits.check(Limit::Points, count)?;
    let mut grid = Grid {
        model,
        options,
        queries: &parsed,
        axes: &axes,
        count,
        done: 0.into(),
        finished: &|_| (),
    };
    let symbols =
        check_varied(model, &grid.options_at(0, &[]), axes.len(), &parsed)?.symbols(queries);
    let queries = queries.iter().map(|query| query.trim().to_owned()).collect_vec();
    let columns = Columns { symbols: &symbols, axes: &axes, queries: &queries, is_typeset: false };
    let listing = reader.map(|reader| Listing::new(columns.table([]).to_csv(), reader));
    let list = |Outcome { point, values, .. }: &Outcome| {
        let Some(listing) = &listing else { return };
        let row = values.iter().map(|value| value.clone().ok()).collect_vec();
        let csv = columns.table([(*point, &row)]).to_csv();
        listing.add(*point, &csv, row.iter().any(Option::is_some));
    };
    grid.finished = &list;

    let (mut rows, mut failures, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    let mut first_error = None;
    for outcome in grid.evaluate()? {
        let errors = outcome.values.iter().filter_map(|value| value.as_ref().err());
        for error in errors.unique_by(|error| error.message()) {
            let values = axes.iter().zip(entries_at(&axes, outcome.point));
            let place = values.map(|(axis, at)| format!("{}={}", axis.name, at.text)).join(", ");
            failures.push(WarningCause::LeftOut.warning(format!("at {place}")).because(error));
            first_error.get_or_insert_with(|| error.clone());
        }
        warnings.extend(outcome.warnings);
        rows.push(outcome.values.into_iter().map(Result::ok).collect_vec());
    }
    if let Some(error) = first_error.filter(|_| rows.iter().flatten().all(Option::is_none)) {
        return Err(error.help("no point of the sweep has a value"));
    }
    Ok(Sweep {
        title: model.heading().to_owned(),
        queries,
        warnings: warnings.into_iter().unique().collect(),
        symbols,
        axes,
        rows,
        failures: failures.into(),
    })
}

/// The first of the `values` that `name` is to be swept over.
pub fn first_value(name: &str, values: &str, limits: &Limits) -> Result<String> {
    let entries = Axis::new(name, values, limits)?.entries;
    Ok(entries.into_iter().next().map(|entry| entry.text).unwrap_or_default())
}

/// The plot of `sweep` in a document's `symbols`, its table if that has few enough rows, and what
/// the two show.
pub fn typeset(
    sweep: &mut Sweep,
    symbols: &Symbols,
    most_rows: usize,
) -> (Result<Plot>, Option<Table>, Phrase) {
    sweep.symbols = symbols.clone();
    let queries = Phrase::listing(sweep.queries.iter().map(|it| symbols.of_query(it)), " and ");
    let names = Phrase::listing(sweep.axes.iter().map(|it| symbols.of_name(&it.name)), " and ");
    let table = (sweep.points() <= most_rows).then(|| sweep.table(true));
    (sweep.plot(), table, queries.text(" against ").then(names))
}

impl Sweep {
    /// The number of points.
    pub fn points(&self) -> usize {
        self.rows.len()
    }

    /// The value of each swept name at a point, as `Options::set` takes it.
    pub fn point(&self, point: usize) -> Vec<&str> {
        entries_at(&self.axes, point).into_iter().map(|entry| entry.text.as_str()).collect()
    }

    /// The value of a query at a point, if it has one in the range of `f64`.
    pub fn value(&self, point: usize, query: usize) -> Option<f64> {
        self.rows.get(point)?.get(query)?.as_ref()?.to_f64()
    }

    /// The value of a query at a point by its kind, unless it failed there.
    pub fn typed_value(&self, point: usize, query: usize) -> Option<Value> {
        Some(self.rows.get(point)?.get(query)?.as_ref()?.typed())
    }

    /// For each point that failed, where it is and why.
    pub fn failures(&self) -> &[String] {
        self.failures.messages()
    }

    /// The same failures, with their places.
    pub fn typed_failures(&self) -> &[Warning] {
        self.failures.typed()
    }

    /// What the user should know about the values.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    fn table(&self, is_typeset: bool) -> Table {
        let Self { symbols, axes, queries, rows, .. } = self;
        Columns { symbols, axes, queries, is_typeset }.table(rows.iter().enumerate())
    }

    /// CSV with a header: the swept names, then the queries. A cell that failed is empty.
    pub fn to_csv(&self) -> String {
        self.table(false).to_csv()
    }

    /// The same table in Markdown.
    pub fn to_markdown(&self) -> String {
        self.table(false).to_markdown()
    }

    /// The same table in LaTeX. Its first line names the packages that it needs.
    pub fn to_latex(&self) -> String {
        self.table(true).to_latex()
    }

    /// An object with `columns`, `rows`, `failures` and `warnings`. A cell is a number, or a string
    /// if it is a law, a formula or `infinity`, or `null` if it failed.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Json<'a> {
            columns: Vec<&'a String>,
            rows: Vec<Vec<Option<Box<RawValue>>>>,
            failures: &'a Warnings,
            warnings: &'a Warnings,
        }
        let cell = |text: &str| {
            let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
            let number = is_number.then(|| RawValue::from_string(text.to_owned()).ok()).flatten();
            number.or_else(|| serde_json::value::to_raw_value(text).ok())
        };
        let row = |(point, values): (usize, &Vec<Option<Printed>>)| {
            let values = values.iter().map(|value| cell(&value.as_ref()?.text()));
            self.point(point).into_iter().map(cell).chain(values).collect()
        };
        to_json(&Json {
            columns: self.axes.iter().map(|axis| &axis.name).chain(&self.queries).collect(),
            rows: self.rows.iter().enumerate().map(row).collect(),
            failures: &self.failures,
            warnings: &self.warnings,
        })
    }
}

impl std::fmt::Debug for Sweep {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.to_csv())
    }
}
