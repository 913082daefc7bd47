//! The model's claims, typeset, with their verdicts.

use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::written::Kind;
use sojourn_algebra::{Definitions, Name, Parsed, Role};
use sojourn_analysis::Options;
use sojourn_analysis::check::{check, finding};
use sojourn_analysis::session::Session;
use sojourn_model::Claim;
use sojourn_page::{Math, Phrase};
use sojourn_source::{Text, WarningCause};

use super::definitions::{meanings, names_in_use};
use super::draft::Draft;
use super::plan::Plan;
use super::system::{capitalised, description};

/// A longer formula, in characters with its definitions put in, is not quoted.
const LONGEST_CLAIM: usize = 170;
/// More claims in a row on one query, with one outcome, are the cells of a table.
const LONGEST_RUN: usize = 6;

/// Where `claim` comes from. A bare number is that of a formula.
fn source(claim: &Claim) -> String {
    match claim.reference.as_deref().unwrap_or("claim") {
        number if number.starts_with(|c: char| c.is_ascii_digit()) => format!("Formula {number}"),
        words => capitalised(words),
    }
}

/// Quotes the formulas of claims.
struct Quoter<'a> {
    draft: &'a Draft<'a>,
    /// With those that only claims use.
    definitions: &'a Definitions,
    /// The names that the report defines.
    shown: Vec<Name>,
}

impl Draft<'_> {
    /// The claims of the `whole` model.
    pub(super) fn add_claims(&mut self, whole: &Session, plan: &Plan, options: &Options) {
        let model = whole.setup().model();
        if model.claims.is_empty() {
            return;
        }
        self.document.heading("Claims");
        // A value that the derivation does without is not forced on the claims either.
        let (definitions, mut options) = (whole.setup().definitions(), options.clone());
        let is_valued = |name: Name| definitions.formula(name).is_some();
        let is_own_symbol = |(name, value): &(Text, Text)| name.value.trim() == value.value.trim();
        options
            .overrides
            .set
            .retain(|it| is_own_symbol(it) || definitions.name_of(&it.0).is_ok_and(is_valued));
        let check = match check(model, &options) {
            Ok(check) => check,
            Err(error) => return self.leave_out("the claims", error.message()),
        };
        let quoter = Quoter { draft: self, definitions, shown: names_in_use(whole, plan) };
        let judged = model.claims.iter().zip(check.verdicts().iter().map(finding)).collect_vec();
        let runs = judged.chunk_by(|a, b| a.0.query.value == b.0.query.value && a.1 == b.1);
        let sentences = runs.flat_map(|run| quoter.sentences(run)).collect_vec();
        let lead = "Each formula quoted in the model is compared with the derived one. ".to_owned();
        let lead = self.prose((lead + &description(model, true).unwrap_or_default()).trim_end());
        self.document.paragraph(lead).list(sentences);
        self.warnings.extend(
            (!check.holds())
                .then(|| WarningCause::FailedClaim.warning("a claim of the model fails")),
        );
    }
}

impl Quoter<'_> {
    /// For claims on one query with one finding: a sentence for each, or just one if they are many.
    fn sentences(&self, run: &[(&Claim, String)]) -> Vec<Phrase> {
        match run {
            [(first, found), .., (last, _)] if run.len() > LONGEST_RUN => {
                let lead = format!(
                    "{} to {}: each of {} claims on ",
                    source(first),
                    source(last),
                    run.len()
                );
                let sentence =
                    self.noted(Phrase::from(lead).math(self.query_of(first)), &format!("{found}."));
                let notes = run.iter().filter_map(|it| it.0.note.as_deref()).unique();
                vec![notes.fold(sentence, |all, note| self.noted(all, note))]
            }
            _ => run
                .iter()
                .map(|(claim, found)| {
                    let sentence = self.noted(self.statement(claim), &format!("{found}."));
                    claim.note.iter().fold(sentence, |all, note| self.noted(all, note))
                })
                .collect(),
        }
    }

    /// A note may limit what a verdict says of its source, so the two stay together.
    fn noted(&self, sentence: Phrase, note: &str) -> Phrase {
        sentence.text(" ").then(self.draft.prose(note))
    }

    fn query_of(&self, claim: &Claim) -> Math {
        let query = self.quoted(&claim.query, claim, false);
        query.unwrap_or_else(|| self.draft.symbols.of_query(&claim.query.value))
    }

    /// What the claim says, and under which values, as far as that is short.
    fn statement(&self, claim: &Claim) -> Phrase {
        let values = claim.set.iter().map(|(name, value)| {
            if name.value.trim() == value.value.trim() {
                return Phrase::from("any ").math(self.draft.math(&name.value));
            }
            let value = self.quoted(value, claim, true).unwrap_or_else(|| Math::new("…", "\\dots"));
            Phrase::from(self.draft.math(&name.value)).text(" = ").math(value)
        });
        let values = (!claim.set.is_empty())
            .then(|| Phrase::from("with ").then(Phrase::listing(values, " and ")));
        let ends =
            [("from ", &claim.from), ("to ", &claim.to)].into_iter().filter_map(|(word, end)| {
                Some(Phrase::from(word).then(self.draft.key.show(&end.as_ref()?.value)))
            });
        let lead = Phrase::from(source(claim) + ": ");
        let lead = values.into_iter().chain(ends).fold(lead, |all, it| all.then(it).text(", "));
        let is_condition = Parsed::new(&claim.query, self.definitions.limits()).is_ok_and(|it| {
            matches!(it.tree().kind, Kind::Compare(..) | Kind::And(_) | Kind::Or(_) | Kind::Not(_))
        });
        match self.quoted(&claim.equals, claim, true) {
            Some(truth) if is_condition && truth.text == "1" => lead.math(self.query_of(claim)),
            Some(truth) if is_condition => {
                let (lead, condition) =
                    (lead.text("the truth value ").math(truth), self.query_of(claim));
                lead.text(" of ").math(condition)
            }
            Some(Math { text, latex }) => {
                let formula = Math::new(text, format!("\\displaystyle {latex}"));
                lead.math(self.query_of(claim)).text(" = ").math(formula)
            }
            None => lead.text("the formula for ").math(self.query_of(claim)),
        }
    }

    /// A formula of `claim`, with the definitions put in that are not shown; unless it is then
    /// long, or needs one that cannot be put in. In an answer, the model's names win over measures.
    fn quoted(&self, formula: &Text, claim: &Claim, is_answer: bool) -> Option<Math> {
        let Self { definitions, shown, draft } = self;
        let is_hidden = |name: &Name| {
            !shown.contains(name) && !claim.set.iter().any(|it| name.text() == it.0.value)
        };
        let formula = Arc::new(Parsed::new(formula, definitions.limits()).ok()?);
        let (mut open, mut room) = (vec![Arc::clone(&formula)], LONGEST_CLAIM);
        while let Some(part) = open.pop() {
            room = room.checked_sub(part.text().value.len())?;
            for mention in part.mentions() {
                for name in meanings(definitions, &mention).into_iter().filter(is_hidden) {
                    let is_number =
                        !mention.indexed && !matches!(mention.role, Role::Function | Role::Law);
                    open.push(definitions.formula(name).filter(|_| is_number)?);
                }
            }
        }
        let is_own = |name| is_answer && definitions.is_own(name);
        let definition = |name| definitions.formula(name).filter(|_| is_hidden(&name));
        Some(draft.symbols.of_written(&formula, &is_own, &definition))
    }
}
