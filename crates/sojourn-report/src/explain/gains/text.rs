//! The gains as a section of a document.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sojourn_analysis::answer::Printed;
use sojourn_analysis::math;
use sojourn_page::{Document, Math, Phrase, Table};
use sojourn_print::{Part, Role};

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
        let or_failure = if self.ends_in_failure { " or to the first failure" } else { "" };
        let of_gains = format!(
            "The gain of a branch is the transform of the time from one regeneration point to the next{or_failure}, times the probability of that step. \
             Its argument is left out in other gains and in the results:"
        );
        let first = [
            Phrase::from(if self.probabilities.is_empty() {
                "The subscripts are those of a branch's two ends."
            } else {
                &of_gains
            }),
            at_zero.text(" they are the transition probabilities:"),
            format!("The mean sojourn times, from a regeneration point to the next{or_failure}:")
                .into(),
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
            write_new_parts(document, new.iter().map(|it| &it.value), defined, width);
        }
    }
}

/// What a paper calls one part with this role, and several.
fn noun(role: Role) -> Option<[&'static str; 2]> {
    Some(match role {
        Role::Total => ["total rate", "total rates"],
        Role::Gain => ["gain", "gains"],
        Role::Probability => ["transition probability", "transition probabilities"],
        Role::SojournTime => ["mean sojourn time", "mean sojourn times"],
        Role::SojournMoment => {
            ["higher moment of a sojourn time", "higher moments of the sojourn times"]
        }
        Role::TimeSpent => [
            "mean time in the states that the measure counts, from a regeneration point to the next,",
            "mean times in the states that the measure counts, from a regeneration point to the next,",
        ],
        Role::Count => [
            "mean number of the transitions that the measure counts, from a regeneration point to the next,",
            "mean numbers of the transitions that the measure counts, from a regeneration point to the next,",
        ],
        Role::Amount => [
            "amount that is earned from a regeneration point to the next",
            "amounts that are earned from a regeneration point to the next",
        ],
        Role::BranchMoment => [
            "moment of the time of a branch, times its probability,",
            "moments of the times of the branches, times their probabilities,",
        ],
        Role::PassageMoment => [
            "moment of the time to failure from a regeneration point",
            "moments of the time to failure from the regeneration points",
        ],
        Role::EndingProbability => [
            "probability of this failure from a regeneration point",
            "probabilities of this failure from the regeneration points",
        ],
        Role::Minor => ["repeated minor", "repeated minors"],
        Role::Cofactor => ["cofactor", "cofactors"],
        Role::Value | Role::Side | Role::CycleTime | Role::Other => return None,
    })
}

/// Adds the parts that `values` need and that are not yet `defined`, and says what each is.
pub(crate) fn write_new_parts<'a>(
    document: &mut Document,
    values: impl IntoIterator<Item = &'a Printed>,
    defined: &mut Defined,
    width: f64,
) {
    let formulas = values
        .into_iter()
        .filter_map(|it| if let Printed::Formula(it) = it { Some(it) } else { None });
    let new = Part::merged(
        formulas.flat_map(|it| it.parts_beyond(|part| defined.contains(&part.name().text()))),
    );
    defined.extend(new.iter().map(|part| part.name().text()));
    let groups = new.chunk_by(|a, b| noun(a.role()) == noun(b.role())).collect_vec();
    for (place, group) in groups.iter().enumerate() {
        let joint = match place {
            0 => "where",
            _ if place + 1 == groups.len() => "and",
            _ => "",
        };
        let lead = match (noun(group[0].role()), group.len()) {
            (Some([one, _]), 1) => format!("{joint} the {one} is"),
            (Some([_, several]), _) => format!("{joint} the {several} are"),
            (None, _) => if joint.is_empty() { "with" } else { joint }.to_owned(),
        };
        let equations =
            group.iter().map(|it| math::equation(math::of(&it.name()), &it.value, width));
        document.paragraph(lead.trim_start()).equation_set(equations);
    }
}
