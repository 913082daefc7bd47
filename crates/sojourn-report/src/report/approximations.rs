//! Each approximation that is asked for, beside the exact value.

use sojourn_algebra::Parsed;
use sojourn_analysis::answer::Answer;
use sojourn_analysis::session::{Session, parse_queries};
use sojourn_page::{Math, Phrase, Table};

use super::draft::Draft;

/// A relative error is read for its size.
const DIGITS_OF_ERROR: usize = 3;
/// The values beside it show where they part.
const DIGITS_OF_VALUE: usize = 8;

/// What `query` approximates, if it is an approximation.
fn exact(query: &Parsed) -> Option<&str> {
    let (function, arguments) = query.as_call()?;
    arguments
        .first()
        .copied()
        .filter(|_| ["leading", "series", "limit"].contains(&&*function.text()))
}

impl Draft<'_> {
    /// A table of those of `queries` that are approximations and have a value in `given`.
    pub(super) fn add_approximations(&mut self, given: &Session, queries: &[Parsed]) {
        let answer = |query: &str, options: sojourn_analysis::Options| -> Option<Answer> {
            let parsed = parse_queries(&[query], &options).ok()?;
            let session = Session::new(given.setup().model(), &options, &parsed).ok()?;
            session.answer(&parsed[0], &mut session.typesetter()).ok()
        };
        let number = |query: &str, digits: usize| {
            answer(query, given.options.clone().digits(digits)).filter(|it| it.bound().is_some())
        };
        // The formula is shown with a symbol for each plain number that is set, or else for each that is no count.
        let freed = |is_freed: fn(f64) -> bool| {
            let mut options = given.options.clone();
            options
                .overrides
                .set
                .retain(|(_, value)| !value.value.trim().parse().is_ok_and(is_freed));
            options
        };
        let free = [freed(|_| true), freed(|value| value < 2.0 || value.fract() != 0.0)];
        let mut table = Table::new(["approximation", "its value", "exact value", "relative error"]);
        let mut has_rows = false;
        for (query, exact) in
            queries.iter().filter_map(|query| Some((query.text().value.as_str(), exact(query)?)))
        {
            let error = format!("({query})/({exact}) - 1");
            let numbers =
                [(query, DIGITS_OF_VALUE), (exact, DIGITS_OF_VALUE), (&error, DIGITS_OF_ERROR)]
                    .map(|(query, digits)| number(query, digits));
            let [Some(near), Some(value), Some(error)] = numbers else { continue };
            let formula = free
                .iter()
                .find_map(|options| answer(query, options.clone()))
                .filter(|it| it.bound().is_none() && it.parts().is_empty());
            let math = |it: &Answer| Phrase::from(Math::new(it.text(), it.latex()));
            let left = Phrase::from(self.symbols.of_query(exact));
            let name = formula.as_ref().map_or_else(
                || self.symbols.of_query(query).into(),
                |it| left.math(Math::new(" ≈ ", "{}\\approx{}")).then(math(it)),
            );
            table.row([name, math(&near), math(&value), math(&error)]);
            has_rows = true;
        }
        if has_rows {
            table.caption("The approximations at the given values.");
            let sentence = format!(
                "Table {} compares each approximation with the exact value.",
                self.document.next_table()
            );
            self.document.heading("Approximations").paragraph(sentence).table(table);
        }
    }
}
