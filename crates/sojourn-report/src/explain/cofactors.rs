//! The step from transition probabilities and mean sojourn times to a mean or a long-run measure.

use sojourn_analysis::answer::{Answer, Printed, printed};
use sojourn_analysis::math::ARTICLE_WIDTH;
use sojourn_analysis::session::{Session, parse_queries};
use sojourn_graph::System;
use sojourn_moments::{Indices, Kind, Measure};
use sojourn_page::{Document, Math, Phrase};
use sojourn_print::{Role, Typesetter};
use sojourn_source::Result;

use super::gains::{Defined, write_new_parts};

const OF_MEAN: &str = "The mean is a sum over the \
    regeneration points, divided by the determinant. Each mean sojourn time in it is weighted by a cofactor: \
    Mason's sum over the paths from the start to that point.";
const OF_LONG_RUN: &str = "By the renewal–reward theorem, a long-run measure is what a cycle earns over how long it lasts. \
    Both are sums over the regeneration points. Each point is weighted by a cofactor: Mason's sum over the paths to \
    it from the point where cycles start, with the branches back to that point left out.";
const OF_ROW_SUMS: &str =
    "That the probabilities out of a point add up to 1 is used where it shortens a sum.";

/// After N/D, the mean and the availability are also given in the model's own symbols if that takes no
/// more operations than this, which is two lines.
const LONGEST_MAIN: usize = 48;
/// The same for any other measure.
const LONGEST_OTHER: usize = 14;

/// A measure as N/D, and as it is printed.
pub(crate) struct Worked {
    pub by_cofactors: Option<Answer>,
    pub answer: Answer,
    /// Why the step holds.
    reason: String,
}

/// Whether `query` is a number, or a formula of at most so many operations whose parts all say what they are,
/// and whose fractions each fit on a line.
pub(crate) fn is_plain(session: &Session, query: &str, longest: usize) -> bool {
    let answer = || {
        session.answer(&parse_queries(&[query], &session.options)?[0], &mut session.typesetter())
    };
    answer().is_ok_and(|answer| match printed(&answer) {
        Printed::Formula(formula) => {
            formula.length() <= longest
                && formula.body().slashes(ARTICLE_WIDTH) == 0
                && formula
                    .parts()
                    .iter()
                    .all(|it| !matches!(it.role(), Role::Other | Role::SojournTime))
        }
        _ => true,
    })
}

/// With a single regeneration point that is up, the only cofactor is 1.
fn has_several_points(session: &Session, is_long_run: bool) -> bool {
    match session.analysis.unfolded() {
        Ok(Some(System::States(_))) => session.analysis.kernel(!is_long_run).is_ok_and(|kernel| {
            (0..kernel.count()).filter(|&point| !kernel.successors(point).is_empty()).count() > 1
        }),
        system => system.is_ok_and(|it| it.is_some()),
    }
}

fn reason(session: &Session, is_long_run: bool) -> String {
    let Ok(states) = session.analysis.states() else { return OF_MEAN.to_owned() };
    let start = || {
        let indices = Indices::of_kernel(session.analysis.kernel(false).ok()?, states);
        Some(format!(" Cycles start at point {}.", indices.of(session.analysis.cycle_start()?)))
    };
    match is_long_run {
        true => format!("{OF_LONG_RUN}{} {OF_ROW_SUMS}", start().unwrap_or_default()),
        false => format!("{OF_MEAN} {OF_ROW_SUMS}"),
    }
}

impl Worked {
    /// `query` with its step, if it is a mean or of the long run and has symbols in it.
    pub fn new(session: &Session, query: &str, typesetter: &mut Typesetter) -> Result<Self> {
        let parsed = parse_queries(&[query], &session.options)?.remove(0);
        let measure = Measure::named(query.split('(').next().unwrap_or(query), query.contains('('));
        let is_long_run = measure.is_some_and(|it| it.kind() == Kind::LongRun);
        let is_long_transform = measure == Some(Measure::Transform)
            && session.chooses_form()
            && !is_plain(session, query, usize::MAX);
        let has_step = (is_long_run || is_long_transform || measure == Some(Measure::Mttf))
            && !session.derive(&parsed)?.is_constant()
            && has_several_points(session, is_long_run);
        let by_cofactors =
            has_step.then(|| session.answer_by_cofactors(&parsed, typesetter)).flatten();
        let is_main = matches!(measure, Some(Measure::Mttf | Measure::Availability));
        let longest = if is_main { LONGEST_MAIN } else { LONGEST_OTHER };
        let answer = match &by_cofactors {
            Some(step) if session.chooses_form() && !is_plain(session, query, longest) => {
                step.clone()
            }
            Some(_) if is_main => typesetter.as_if_alone(|it| session.answer(&parsed, it))?,
            _ => session.answer(&parsed, typesetter)?,
        };
        let by_cofactors = by_cofactors.filter(|_| !is_long_transform);
        let reason =
            by_cofactors.as_ref().map(|_| reason(session, is_long_run)).unwrap_or_default();
        Ok(Self { by_cofactors, answer, reason })
    }

    /// The operations of the result.
    pub fn length(&self) -> usize {
        if let Printed::Formula(formula) = printed(&self.answer) { formula.length() } else { 0 }
    }

    /// How many minors the result needs names for.
    pub fn minors(&self) -> usize {
        let Printed::Formula(formula) = printed(&self.answer) else { return 0 };
        formula.parts().iter().filter(|it| it.role() == Role::Minor).count()
    }

    /// The same without the step, unless that is the result.
    pub fn without_step(&self) -> Self {
        let by_cofactors = self.by_cofactors.clone().filter(|it| it.text() == self.answer.text());
        Self { by_cofactors, answer: self.answer.clone(), reason: self.reason.clone() }
    }

    /// Adds the step, with its reason if that is new, and the result if that is another formula.
    pub fn write(
        &self,
        document: &mut Document,
        lead: Phrase,
        symbol: Math,
        defined: &mut Defined,
        width: f64,
    ) {
        let step = self.by_cofactors.as_ref();
        let result =
            Some(&self.answer).filter(|it| step.is_none_or(|step| step.text() != it.text()));
        if step.is_some() && defined.insert(self.reason.clone()) {
            document.paragraph(self.reason.as_str());
        }
        for (lead, answer) in
            [lead, "That is,".into()].into_iter().zip(step.into_iter().chain(result))
        {
            if lead != Phrase::default() {
                document.paragraph(lead);
            }
            document.equations([printed(answer).equation(symbol.clone(), width)]);
            write_new_parts(document, [printed(answer)], defined, width);
        }
    }
}
