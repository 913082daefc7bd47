//! `explain`: the worked derivation.

mod cofactors;
mod gains;
mod mason;
mod network;
mod parts;
mod states;
mod stem;

use serde::Serialize;
use sojourn_analysis::answer::AnswerJson;
use sojourn_analysis::math::ARTICLE_WIDTH;
use sojourn_analysis::names::Symbols;
use sojourn_analysis::session::Session;
use sojourn_analysis::warnings::Warnings;
use sojourn_graph::{DOWN, System};
use sojourn_moments::Measure::{Availability, Gain, Mttf, Transform};
use sojourn_moments::Split;
use sojourn_page::Document;
use sojourn_print::Typesetter;
use sojourn_source::{Cause, Result, Warning, WarningCause};

use crate::key::Key;
pub(crate) use cofactors::{Worked, is_plain};
pub(crate) use gains::{Defined, Gains};
pub(crate) use mason::Mason;
use mason::MasonJson;
pub(crate) use network::{branch_stem, flow_network, kernel_network, point_name};
pub(crate) use parts::Parts;
pub(crate) use states::States;
pub(crate) use stem::free_stem;

/// How a model's results come about: its states, branch gains, loops and paths, and Mason's formula.
pub struct Explanation {
    title: String,
    symbols: Symbols,
    states: Option<States>,
    /// Until the first failure; or of a flow graph, those that are too long to use as they are.
    gains: Option<Gains>,
    mason: Option<Mason>,
    results: Vec<Worked>,
    /// With failure not the end.
    long_run: Option<(Gains, Vec<Worked>)>,
    /// In its place, or in that of all else, where independent parts are solved one at a time.
    by_parts: Option<(Parts, Vec<Worked>)>,
    warnings: Warnings,
}

/// The independent parts of a family, if its states are not listed, or if they have no regeneration
/// points: until failure, or else in the long run.
pub(crate) fn parts_in_place_of_kernel(session: &Session, until_down: bool) -> Option<&Split> {
    let is_refused =
        || session.analysis.kernel(until_down).is_err_and(|it| *it.cause() == Cause::Unsupported);
    session.analysis.many_parts().or_else(|| session.analysis.split().filter(|_| is_refused()))
}

/// Works the derivation of `session` out step by step.
pub fn explain(session: &Session) -> Result<Explanation> {
    let typesetter = &mut session.typesetter().in_a_derivation();
    let answers = |queries: &[&str], typesetter: &mut Typesetter| {
        queries
            .iter()
            .map(|query| Worked::new(session, query, typesetter))
            .collect::<Result<Vec<_>>>()
    };
    let [of_failure, of_gain]: [&[&str]; 2] = [&[Transform.name(), Mttf.name()], &[Gain.name()]];
    let mut explanation = Explanation {
        title: session.setup().model().heading().to_owned(),
        symbols: session.symbols(&[]),
        states: None,
        gains: None,
        mason: None,
        results: Vec::new(),
        long_run: None,
        by_parts: None,
        warnings: Warnings::default(),
    };
    let main = session.main_queries()?;
    let by_parts = |split, typesetter: &mut Typesetter| {
        let is_long_run = session.features()?.has_long_run();
        let parts = Parts::new(session, split, is_long_run, typesetter)?;
        let left_out: &[_] = if is_long_run { &[Transform, Mttf] } else { &[Transform] };
        Result::Ok((parts, answers(&main.except(left_out), typesetter)?))
    };
    if let Some(split) = parts_in_place_of_kernel(session, main.has(Mttf)) {
        explanation.by_parts = Some(by_parts(split, typesetter)?);
        return Ok(Explanation { warnings: session.warnings().into(), ..explanation });
    }
    match session.analysis.system()? {
        System::Flow(flow) => {
            let stochastic = main.has(Mttf);
            let whole = if stochastic { flow.stopped() } else { flow.clone() };
            let (network, names) = flow_network(session, &whole.trimmed());
            explanation.gains = Some(Gains::of_flow(session, names, typesetter));
            explanation.mason = Some(Mason::new(session, &network, flow, typesetter)?);
            explanation.results =
                answers(if stochastic { of_failure } else { of_gain }, typesetter)?;
        }
        System::States(states) => {
            let can_fail = states.labels.contains_key(DOWN);
            if can_fail {
                let network = kernel_network(session, true)?;
                explanation.mason =
                    Some(Mason::new(session, &network.trimmed(), &network, typesetter)?);
                explanation.gains = Some(Gains::of_kernel(session, true, typesetter)?);
                explanation.results = answers(of_failure, typesetter)?;
            }
            if let Some(split) =
                main.has(Availability).then(|| parts_in_place_of_kernel(session, false)).flatten()
                && let Ok(found) = by_parts(split, typesetter)
            {
                explanation.by_parts = Some(found);
            } else if main.has(Availability) || !can_fail {
                let queries = &if can_fail { vec![Availability.name()] } else { main.except(&[]) };
                // A long run that needs only means has no regeneration points.
                let gains = Gains::of_kernel(session, false, typesetter);
                let long_run = match (gains, answers(queries, typesetter)) {
                    (Err(error), Ok(answers))
                        if *error.cause() == Cause::Unsupported && can_fail =>
                    {
                        Ok((Gains::default(), answers))
                    }
                    (gains, answers) => gains.and_then(|gains| Ok((gains, answers?))),
                };
                match long_run {
                    Err(error) if can_fail => session
                        .setup()
                        .notes()
                        .warn(WarningCause::LeftOut.warning("no long run").because(&error)),
                    long_run => explanation.long_run = Some(long_run?),
                }
            }
            explanation.states = Some(
                States::new(session, explanation.long_run.is_none())
                    .or_else(|_| States::new(session, true))?,
            );
        }
    }
    Ok(Explanation { warnings: session.warnings().into(), ..explanation })
}

impl Explanation {
    /// What the user should know.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    fn to_document(&self) -> Document {
        let mut whole = Document::new(&self.title);
        let (document, defined) = (&mut whole, &mut Defined::default());
        let write_all = |results: &[Worked], document: &mut Document, defined: &mut Defined| {
            results.iter().for_each(|it| {
                it.write(
                    document,
                    Default::default(),
                    self.symbols.of_query(it.answer.query()),
                    defined,
                    ARTICLE_WIDTH,
                )
            });
        };
        self.states.iter().for_each(|states| states.write(document));
        self.gains
            .iter()
            .for_each(|gains| gains.write(document, "Branch gains", defined, ARTICLE_WIDTH));
        self.mason.iter().for_each(|mason| mason.write(document, &Key::default(), ARTICLE_WIDTH));
        if !self.results.is_empty() {
            write_all(&self.results, document.heading("Results"), defined);
        }
        if let Some((gains, results)) = &self.long_run {
            gains.write(document, "The long run", defined, ARTICLE_WIDTH);
            write_all(results, document, defined);
        }
        if let Some((parts, results)) = &self.by_parts {
            let up = self.symbols.of_query(parts.query_of_up());
            parts.write(document.heading("Independent parts"), up, defined, ARTICLE_WIDTH);
            write_all(results, document, defined);
        }
        whole
    }

    /// As plain text.
    pub fn to_text(&self) -> String {
        self.to_document().to_text()
    }

    /// As sections for a paper that uses amsmath, booktabs and longtable.
    pub fn to_latex(&self) -> String {
        self.to_document().to_latex_fragment()
    }

    /// As one object.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Json<'a> {
            title: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            states: Option<&'a States>,
            #[serde(flatten)]
            gains: Option<gains::GainsJson<'a>>,
            #[serde(flatten)]
            mason: Option<MasonJson<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            long_run: Option<gains::GainsJson<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            independent_parts: Option<Vec<parts::RowJson<'a>>>,
            results: Vec<AnswerJson<'a>>,
            by_cofactors: Vec<AnswerJson<'a>>,
            warnings: &'a Warnings,
        }
        let later =
            self.long_run.iter().map(|it| &it.1).chain(self.by_parts.iter().map(|it| &it.1));
        let results = self.results.iter().chain(later.flatten());
        sojourn_analysis::json::to_json(&Json {
            title: &self.title,
            states: self.states.as_ref(),
            gains: self.gains.as_ref().map(Gains::to_json),
            mason: self.mason.as_ref().map(Mason::to_json),
            long_run: self.long_run.as_ref().map(|(gains, _)| gains.to_json()),
            independent_parts: self.by_parts.as_ref().map(|it| it.0.to_json()),
            results: results.clone().map(|it| AnswerJson::from(&it.answer)).collect(),
            by_cofactors: results.flat_map(|it| &it.by_cofactors).map(AnswerJson::from).collect(),
            warnings: &self.warnings,
        })
    }
}
