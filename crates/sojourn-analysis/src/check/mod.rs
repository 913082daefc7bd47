//! `check`: formulas held against a model.

mod comparison;
mod samples;
mod sizes;
mod witness;

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;
use sojourn_algebra::{Expr, Parsed, map_in_parallel};
use sojourn_model::{Claim, Model};
use sojourn_source::{Result, Text, Warning, WarningCause};

use crate::Options;
use crate::session::Session;
use crate::simulate::Sampling;
use crate::warnings::Warnings;
use comparison::Comparison;
use witness::Witness;
pub use witness::{Agreement, Trial};

/// What was found of one claim.
#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    #[serde(rename = "ref")]
    reference: Option<String>,
    query: String,
    holds: bool,
    equals: Comparison,
    /// Of the published formula that is said to differ.
    printed: Option<Comparison>,
}

/// The verdicts on a model.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    model: String,
    #[serde(rename = "claims")]
    verdicts: Vec<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    simulation: Option<Witness>,
    warnings: Warnings,
}

impl Verdict {
    /// The claim's `ref`, if it has one.
    pub fn reference(&self) -> Option<&str> {
        self.reference.as_deref()
    }

    /// The query that the claim is about.
    pub fn query(&self) -> &str {
        &self.query
    }

    /// Whether the formula agrees with the model, and any `printed` one does not.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// Whether it agrees by exact algebra, and not only numerically.
    pub fn is_proven(&self) -> bool {
        matches!(self.equals, Comparison::Proven | Comparison::ProvenForSizes { .. })
    }

    /// Whether it fails to hold only because a formula with corners is neither proven nor refuted.
    pub fn is_undecided(&self) -> bool {
        let printed = || self.printed.iter();
        let is_refuted = self.equals.differs() || printed().any(Comparison::agrees);
        !is_refuted && printed().chain([&self.equals]).any(Comparison::is_undecided)
    }

    /// The verdict in a word.
    fn word(&self) -> &'static str {
        match (self.holds, self.is_undecided()) {
            (true, _) => "ok",
            (_, true) => "UNDECIDED",
            _ => "FAILED",
        }
    }
}

/// What `verdict` found, as the end of a sentence about its claim.
pub fn finding(verdict: &Verdict) -> String {
    let printed = match &verdict.printed {
        Some(printed) if printed.agrees() => "; the printed formula is said to differ, but holds",
        Some(printed) if printed.is_undecided() => "; the printed formula is undecided",
        Some(_) => " (as corrected: the printed formula does not hold)",
        None => "",
    };
    let word = if verdict.holds() { String::new() } else { format!("{}, ", verdict.word()) };
    format!("{word}{}{printed}", verdict.equals)
}

/// The formulas of a claim, wherever they come from.
struct Wording<'a> {
    query: &'a Text,
    equals: &'a Text,
    printed: Option<&'a Text>,
    tolerance: Option<&'a Text>,
}

/// Holds each of the claims of `model` against it.
pub fn check(model: &Arc<Model>, options: &Options) -> Result<Check> {
    // A name that is set for one claim must not be refused in the others.
    let formulas = model.claims.iter().flat_map(|claim| [&claim.query, &claim.equals]);
    let options = &options.clone().asking(formulas.filter(|_| !options.overrides.set.is_empty()));
    let mut warnings =
        Session::new(model, options, &[]).map(|session| session.warnings()).or_else(|error| {
            // A claim may give what the model needs before it can be built.
            if model.claims.is_empty() { Err(error) } else { Ok(Vec::new()) }
        })?;
    let judged: Vec<_> = map_in_parallel(&model.claims, |claim| judge_claim(model, claim, options));
    let mut verdicts = Vec::new();
    for result in judged {
        let (verdict, own) = result?;
        verdicts.push(verdict);
        warnings.extend(own);
    }
    warnings.extend(
        verdicts.is_empty().then(|| WarningCause::NoClaims.warning("the model has no claims")),
    );
    Ok(Check::new(model, verdicts, warnings))
}

/// Holds `formula` against the model's value of `query`.
pub fn check_formula(
    model: &Arc<Model>,
    query: &str,
    formula: &str,
    options: &Options,
) -> Result<Check> {
    let (query, equals) =
        (&Text::standalone("--query", query), &Text::standalone("--equals", formula));
    let (verdict, warnings) =
        judge(model, &Wording { query, equals, printed: None, tolerance: None }, options)?;
    Ok(Check::new(model, vec![verdict], warnings))
}

/// Holds the derived values of `queries` against simulation.
pub fn check_by_simulation(
    model: &Arc<Model>,
    queries: &[&str],
    options: &Options,
    sampling: &Sampling,
) -> Result<Check> {
    let (witness, warnings) = witness::witness(model, queries, options, sampling)?;
    Ok(Check { simulation: Some(witness), ..Check::new(model, Vec::new(), warnings) })
}

fn judge_claim(
    model: &Arc<Model>,
    claim: &Claim,
    options: &Options,
) -> Result<(Verdict, Vec<Warning>)> {
    let mut options = options.clone();
    let overrides = &mut options.overrides;
    overrides.set.extend(claim.set.iter().cloned());
    overrides.from = claim.from.clone().or(overrides.from.take());
    overrides.to = claim.to.clone().or(overrides.to.take());
    let wording = Wording {
        query: &claim.query,
        equals: &claim.equals,
        printed: claim.printed.as_ref(),
        tolerance: claim.tolerance.as_ref(),
    };
    let (verdict, warnings) =
        judge(model, &wording, &options).map_err(|error| error.at(&claim.span))?;
    Ok((Verdict { reference: claim.reference.clone(), ..verdict }, warnings))
}

fn judge(
    model: &Arc<Model>,
    wording: &Wording,
    options: &Options,
) -> Result<(Verdict, Vec<Warning>)> {
    let parse = |text: &Text| Parsed::new(text, &options.overrides.limits);
    let query = [parse(wording.query)?];
    let answers = [wording.equals].into_iter().chain(wording.printed);
    let options = options.clone().asking(answers).form(sojourn_print::Form::Auto);
    let session = Session::new(model, &options, &query)?;
    let value_of = |text: &Text| {
        parse(text).and_then(|formula| {
            session.check_names(&formula).and_then(|()| session.derive_answer(&formula))
        })
    };
    let value = session.derive(&query[0]);
    let is_of_any_size = |value: &Result<Expr>| {
        !session.analysis.sizes().is_empty()
            || value.as_ref().is_ok_and(|it| !it.sizes().is_empty())
    };
    if let (Err(error), false) = (&value, is_of_any_size(&value)) {
        return Err(error.clone());
    }
    let tolerance = wording.tolerance.map(value_of).transpose()?;
    let compare = |text: &Text| {
        let formula = value_of(text);
        let comparison = match is_of_any_size(&value) || is_of_any_size(&formula) {
            true => sizes::compare(&session, [value.clone(), formula], |options| {
                Ok(judge(model, &Wording { equals: text, printed: None, ..*wording }, options)?
                    .0
                    .equals)
            }),
            false => session.compare(value.clone()?, formula?, tolerance),
        };
        comparison.map_err(|error| error.at(&text.span))
    };
    let (equals, printed) = (compare(wording.equals)?, wording.printed.map(compare).transpose()?);
    let holds = equals.agrees() && printed.as_ref().is_none_or(Comparison::differs);
    Ok((
        Verdict { reference: None, query: wording.query.value.clone(), holds, equals, printed },
        session.warnings(),
    ))
}

impl Check {
    fn new(model: &Model, verdicts: Vec<Verdict>, warnings: Vec<Warning>) -> Self {
        Self {
            model: model.source.name().to_owned(),
            verdicts,
            simulation: None,
            warnings: warnings.into_iter().unique().collect(),
        }
    }

    /// This and another check of the same model as one. Of two simulations, the other's is kept.
    #[must_use]
    pub fn join(mut self, other: Self) -> Self {
        self.verdicts.extend(other.verdicts);
        self.simulation = other.simulation.or(self.simulation);
        let (own, others) = (self.warnings.typed(), other.warnings.typed());
        let kept =
            own.iter().filter(|it| it.cause() != WarningCause::NoClaims && !others.contains(it));
        self.warnings = kept.chain(others).cloned().collect();
        self
    }

    /// Whether every claim holds, and no derived value differs from its simulation.
    pub fn holds(&self) -> bool {
        self.verdicts.iter().all(Verdict::holds)
            && self.trials().iter().all(|trial| trial.outcome != Agreement::Differs)
    }

    /// One for each value that was to be held against simulation.
    pub fn trials(&self) -> &[Trial] {
        self.simulation.as_ref().map_or(&[], |witness| &witness.trials)
    }

    /// One for each claim, in order.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// What the user should know.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    /// The model's name, then a line for each claim and for each published formula.
    pub fn to_text(&self) -> String {
        let mut text = format!("{}\n", self.model);
        for verdict @ Verdict { reference, query, equals, printed, .. } in &self.verdicts {
            let name = reference
                .as_ref()
                .map_or_else(|| query.clone(), |reference| format!("{reference}: {query}"));
            _ = writeln!(text, "  {:<6} {name} {equals}", verdict.word());
            match printed {
                Some(printed) if printed.agrees() => {
                    _ = writeln!(
                        text,
                        "         the printed formula is said to differ, but {printed}"
                    )
                }
                Some(printed) => _ = writeln!(text, "         the printed formula {printed}"),
                None => {}
            }
        }
        self.simulation.iter().for_each(|witness| _ = write!(text, "{witness}"));
        text
    }

    /// An object with `model`, `claims`, `warnings`, and `simulation` if there was one.
    pub fn to_json(&self) -> String {
        crate::json::to_json(self)
    }
}
