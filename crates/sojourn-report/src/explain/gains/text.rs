//! The gains as a section of a document.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sojourn_analysis::math;
use sojourn_page::{Document, Math, Phrase, Table};
use sojourn_print::Part;

use super::Gains;

/// The names that a document has defined so far. A gain is there without its `(s)`, as a part has it.
pub(crate) type Defined = FxHashSet<String>;

impl Gains {
    /// An empty `heading` continues the present section. What is `defined` is not given again.
    pub fn write(&self, document: &mut Document, heading: &str, defined: &mut Defined, width: f64) {
        if self.branches.is_empty() {
            return;
        }
        if !heading.is_empty() {
            document.heading(heading);
        }
        if !self.points.is_empty() {
            let mut table = Table::new(["index", "regeneration point"]);
            self.points
                .iter()
                .for_each(|(index, point)| _ = table.row([index.as_str(), point.as_str()]));
            table.caption("The regeneration points.");
            document.paragraph("Clocks with exponential phases are unfolded, and the subscripts below are those of this table.").table(table);
        }
        if self.has_marks {
            document
                .paragraph("A hat or a tilde marks a name whose value is not the same as before.");
        }
        let at_zero = Phrase::from("At ").math(Math::new("s = 0", "s = 0"));
        let first = [
            Phrase::from(if self.probabilities.is_empty() {
                "The subscripts are those of a branch's two ends."
            } else {
                "The gain of a branch is the transform of the time from one regeneration point to the next, times the probability of that step:"
            }),
            at_zero.text(" they are the transition probabilities:"),
            "The mean sojourn times, from a regeneration point to the next:".into(),
        ];
        let kinds = ["gains", "transition probabilities", "mean sojourn times"];
        let groups = [&self.branches, &self.probabilities, &self.sojourn_times];
        for (first, kind, all) in
            itertools::izip!(first, kinds, groups).filter(|it| !it.2.is_empty())
        {
            let (new, old): (Vec<_>, Vec<_>) =
                all.iter().partition(|it| defined.insert(it.name.text.replace("(s)", "")));
            let lead = Phrase::from(format!("Of the {kind}, "))
                .then(Phrase::listing(old.iter().map(|it| it.name.clone()), " and "));
            let lead = lead.text(if old.len() == 1 { " is as before" } else { " are as before" });
            document
                .paragraph(match (old.len(), new.len()) {
                    (0, _) => first,
                    (_, 0) => format!("The {kind} are as before.").into(),
                    _ => lead.text(", and the rest are"),
                })
                .equation_set(new.iter().map(|it| it.value.equation(it.name.clone(), width)));
            write_new_parts(
                document,
                new.iter().flat_map(|it| it.value.named_parts()),
                defined,
                width,
            );
        }
    }
}

/// Adds "where" and those of `parts` that are not yet `defined`, if there are any.
pub(crate) fn write_new_parts<'a>(
    document: &mut Document,
    parts: impl IntoIterator<Item = &'a Part>,
    defined: &mut Defined,
    width: f64,
) {
    let new = parts.into_iter().filter(|part| defined.insert(part.name().text()));
    let new = new.map(|it| math::equation(math::of(&it.name()), &it.value, width)).collect_vec();
    if !new.is_empty() {
        document.paragraph("where").equation_set(new);
    }
}
