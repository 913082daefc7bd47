//! The numerical results: the sweep and the sensitivity.

use std::sync::Arc;

use itertools::Itertools;
use sojourn_analysis::Options;
use sojourn_analysis::sensitivity::{findings, sensitivity};
use sojourn_analysis::session::Session;
use sojourn_analysis::sweep::{Sweep, typeset};
use sojourn_model::Model;
use sojourn_page::Phrase;
use sojourn_source::Result;

use super::draft::Draft;

/// A sweep with more points is shown only as a plot.
const MOST_ROWS: usize = 120;
/// The first failures of a sweep show what is wrong, and the rest mostly repeat it.
const MOST_FAILURES: usize = 10;

impl Draft<'_> {
    /// The values that the model has as it is `given`, but neither in `general` nor in the sweep.
    fn fixed_values(&self, [given, general]: [&Session; 2], over: &[(&str, &str)]) -> Vec<Phrase> {
        let (valued, general) = (given.setup().definitions(), general.setup().definitions());
        let names = valued.names().unique().filter(|name| general.formula(*name).is_none());
        let names = names.filter(|name| over.iter().all(|(swept, _)| name.text() != swept.trim()));
        let value = |name: sojourn_algebra::Name| {
            let sign = if valued.is_function(name) { " distributed as " } else { " = " };
            let value = self.math(&valued.formula(name)?.text().value);
            Some(Phrase::from(self.symbols.of_name(&name.text())).text(sign).math(value))
        };
        names.filter_map(value).collect()
    }

    /// The `sessions` are the model as it is given, and as it is derived.
    pub(super) fn add_sweep(
        &mut self,
        sweep: Result<Sweep>,
        sessions: [&Session; 2],
        over: &[(&str, &str)],
    ) {
        self.document.heading("Numerical results");
        let mut sweep = match sweep {
            Ok(sweep) => sweep,
            Err(error) => return self.leave_out("the numerical results", error.message()),
        };
        let values = self.fixed_values(sessions, over);
        if !values.is_empty() {
            self.document.paragraph(
                Phrase::from("From here on we take ")
                    .then(Phrase::listing(values, " and "))
                    .text("."),
            );
        }
        let (plot, table, subject) = typeset(&mut sweep, &self.symbols, MOST_ROWS);
        let places = [
            plot.is_ok().then(|| format!("Figure {}", self.document.next_figure())),
            table.is_some().then(|| format!("Table {}", self.document.next_table())),
        ];
        let places = places.into_iter().flatten().collect_vec();
        if !places.is_empty() {
            let verb = if places.len() == 1 { " shows " } else { " show " };
            self.document.paragraph(
                Phrase::listing(places, " and ").text(verb).then(subject.clone()).text("."),
            );
        }
        let caption = subject.text(".");
        match plot {
            Ok(plot) => _ = self.document.plot(&plot, caption.clone()),
            Err(error) => self.leave_out("the plot", error.message()),
        }
        match table {
            Some(mut table) => {
                table.caption(caption);
                self.document.table(table);
            }
            None => self.leave_out("the table", &format!("it has {} rows", sweep.points())),
        }
        let failures = sweep.typed_failures().iter().take(MOST_FAILURES);
        self.document.list(failures.clone().map(|it| format!("There is no value {it}.")));
        self.warnings
            .extend(failures.chain(sweep.typed_warnings().iter().take(MOST_FAILURES)).cloned());
    }

    /// A table for each of `queries` that is a number.
    pub(super) fn add_sensitivity(
        &mut self,
        model: &Arc<Model>,
        queries: &[&str],
        options: &Options,
    ) {
        let all = queries.iter().filter_map(|query| sensitivity(model, Some(query), options).ok());
        for (place, found) in all.filter(|found| !found.effects().is_empty()).enumerate() {
            if place == 0 {
                self.document.heading("Sensitivity").paragraph(
                    "An elasticity is the relative change in a result per relative change in a parameter.",
                );
            }
            let (query, value, mut table) = findings(&found);
            let result = Phrase::from("The sensitivity of ").math(self.symbols.of_query(query));
            table.caption(result.text(" = ").math(value).text("."));
            let notes = found.warnings().iter().map(|note| self.prose(note)).collect_vec();
            self.document.table(table).list(notes);
        }
    }
}
