//! `report`: a model as the sections of a paper, each of which has a file here.

mod approximations;
mod assumptions;
mod claims;
mod definitions;
mod derivation;
mod determinants;
mod draft;
mod notation;
mod numbers;
mod plan;
mod symbolic;
mod system;

use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::Parsed;
use sojourn_analysis::Options;
use sojourn_analysis::session::{Session, parse_queries};
use sojourn_analysis::sweep::sweep;
use sojourn_analysis::warnings::Warnings;
use sojourn_graph::System;
use sojourn_model::Model;
use sojourn_page::Document;
use sojourn_source::{Cause, Limit, Result, Warning};

use crate::draw::flow_key;
use crate::key::Key;
use draft::Draft;
use plan::Plan;

/// A derivation that lists more than this is far too long for a report, so it is not worked out.
const MOST_LOOPS: usize = 10_000;

/// A document with a model's diagram, assumptions, notation, derivation, results and claims.
#[derive(Clone, Debug)]
pub struct Report {
    document: Document,
    warnings: Warnings,
}

/// Writes a report, with `queries` besides the main measures, and a sweep if `over` has any names.
pub fn report(
    model: &Arc<Model>,
    queries: &[&str],
    over: &[(&str, &str)],
    options: &Options,
) -> Result<Report> {
    let parsed = parse_queries(queries, options)?;
    let options = &options.clone().asking(parsed.iter().map(Parsed::text));
    let loops = options.overrides.limits.get(Limit::Loops).min(MOST_LOOPS);
    let mut bounded = options.clone();
    bounded.overrides.limits = bounded.overrides.limits.with(Limit::Loops, loops);
    let given = symbolic::as_given(model, &bounded, over, &parsed)?;
    let general = symbolic::generalised(&given, over, &parsed);
    let whole = general.as_ref().unwrap_or(&given);
    let plan = Plan::new(whole, queries)?;
    let lean = definitions::without_unused(whole, &plan, &parsed);
    let session: &Session = lean.as_ref().unwrap_or(whole);

    let studied = plan.studied();
    let sweep = match (!over.is_empty()).then(|| sweep(model, &studied, over, options, None)) {
        Some(Err(error)) if !matches!(error.cause(), Cause::Unsupported | Cause::Inaccurate) => {
            return Err(error);
        }
        sweep => sweep,
    };
    let key = match session.analysis.shown()? {
        System::States(states) if states.graph.node_count() > draft::MOST_STATES => Key::default(),
        System::States(states) => Key::of_states(session, states),
        System::Flow(flow) => flow_key(session, flow),
    };
    let mut report = Draft::new(session, session.symbols(&plan.all()), key);
    report.add_system()?;
    report.add_assumptions(&plan)?;
    report.add_notation(&plan)?;
    report.add_derivation(&plan)?;
    report.add_approximations(&given, &parsed);
    sweep.into_iter().for_each(|sweep| report.add_sweep(sweep, [&given, whole], over));
    report.add_sensitivity(model, &studied, options);
    report.add_claims(whole, &plan, options);
    let notes = whole.warnings().into_iter().chain(session.warnings()).unique().collect_vec();
    if !notes.is_empty() {
        let sentences = notes
            .iter()
            .map(|note| report.prose(&system::capitalised(&note.to_string())).text("."))
            .collect_vec();
        report.document.heading("Notes").list(sentences);
    }
    let warnings = notes.into_iter().chain(report.warnings).unique().collect();
    Ok(Report { document: report.document, warnings })
}

impl Report {
    /// What was left out, and whatever else the user should know.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    /// A whole A4 document for pdflatex.
    pub fn to_latex(&self) -> String {
        self.document.to_latex()
    }

    /// One page that needs no other file and no network.
    pub fn to_html(&self) -> String {
        self.document.to_html()
    }
}
