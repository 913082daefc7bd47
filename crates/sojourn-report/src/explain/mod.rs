//! `explain`: the worked derivation.

mod gains;
mod mason;
mod network;
mod states;
mod stem;

use serde::Serialize;
use sojourn_analysis::answer::{Answer, AnswerJson, write_answer};
use sojourn_analysis::math::ARTICLE_WIDTH;
use sojourn_analysis::names::Symbols;
use sojourn_analysis::session::{Session, parse_queries};
use sojourn_analysis::warnings::Warnings;
use sojourn_graph::{DOWN, System};
use sojourn_moments::Measure::{self, Availability, Gain, Mttf, Transform};
use sojourn_page::Document;
use sojourn_print::Typesetter;
use sojourn_source::{Result, Warning, WarningCause};

use crate::key::Key;
pub(crate) use gains::{Defined, Gains, write_new_parts};
pub(crate) use mason::Mason;
use mason::MasonJson;
pub(crate) use network::{branch_stem, flow_network, kernel_network, point_name};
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
    results: Vec<Answer>,
    /// With failure not the end.
    long_run: Option<(Gains, Vec<Answer>)>,
    warnings: Warnings,
}

/// Works the derivation of `session` out step by step.
pub fn explain(session: &Session) -> Result<Explanation> {
    let typesetter = &mut session.typesetter();
    let answers = |queries: &[Measure], typesetter: &mut Typesetter| {
        parse_queries(&queries.iter().map(|it| it.name()).collect::<Vec<_>>(), &session.options)?
            .iter()
            .map(|query| session.answer(query, typesetter))
            .collect::<Result<Vec<_>>>()
    };
    let mut explanation = Explanation {
        title: session.setup().model().heading().to_owned(),
        symbols: session.symbols(&[]),
        states: None,
        gains: None,
        mason: None,
        results: Vec::new(),
        long_run: None,
        warnings: Warnings::default(),
    };
    let main = session.main_queries()?;
    match session.analysis.system()? {
        System::Flow(flow) => {
            let stochastic = main.has(Mttf);
            let whole = if stochastic { flow.stopped() } else { flow.clone() };
            let (network, names) = flow_network(session, &whole.trimmed());
            explanation.gains = Some(Gains::of_flow(session, names, typesetter));
            explanation.mason = Some(Mason::new(session, &network, flow, typesetter)?);
            explanation.results =
                answers(if stochastic { &[Transform, Mttf] } else { &[Gain] }, typesetter)?;
        }
        System::States(states) => {
            let can_fail = states.labels.contains_key(DOWN);
            if can_fail {
                let network = kernel_network(session, true)?;
                explanation.mason =
                    Some(Mason::new(session, &network.trimmed(), &network, typesetter)?);
                explanation.gains = Some(Gains::of_kernel(session, true, typesetter)?);
                explanation.results = answers(&[Transform, Mttf], typesetter)?;
            }
            if main.has(Availability) || !can_fail {
                let queries: &[Measure] = if can_fail { &[Availability] } else { &[] };
                match Gains::of_kernel(session, false, typesetter)
                    .and_then(|gains| Ok((gains, answers(queries, typesetter)?)))
                {
                    Err(error) if can_fail => session
                        .setup()
                        .notes()
                        .warn(WarningCause::LeftOut.warning("no long run").because(&error)),
                    long_run => explanation.long_run = Some(long_run?),
                }
            }
            explanation.states = Some(States::new(session, explanation.long_run.is_none())?);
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

    /// Adds the sections up to and including Mason's formula, with lines of at most `width` em.
    fn write_derivation(&self, document: &mut Document, width: f64) {
        self.states.iter().for_each(|states| states.write(document));
        self.gains.iter().for_each(|gains| {
            gains.write(document, "Branch gains", &mut Defined::default(), width)
        });
        self.mason.iter().for_each(|mason| mason.write(document, &Key::default(), width));
    }

    /// Adds the gains of the long run, if there is one, and says if so.
    fn write_long_run(&self, document: &mut Document, width: f64) -> bool {
        self.long_run
            .iter()
            .map(|(gains, _)| gains.write(document, "The long run", &mut Defined::default(), width))
            .count()
            > 0
    }

    fn to_document(&self) -> Document {
        let mut document = Document::new(&self.title);
        self.write_derivation(&mut document, ARTICLE_WIDTH);
        if !self.results.is_empty() {
            document.heading("Results");
        }
        self.results
            .iter()
            .for_each(|answer| write_answer(&mut document, answer, &self.symbols, ARTICLE_WIDTH));
        self.write_long_run(&mut document, ARTICLE_WIDTH);
        self.long_run
            .iter()
            .flat_map(|(_, answers)| answers)
            .for_each(|answer| write_answer(&mut document, answer, &self.symbols, ARTICLE_WIDTH));
        document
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
            results: Vec<AnswerJson<'a>>,
            warnings: &'a Warnings,
        }
        sojourn_analysis::json::to_json(&Json {
            title: &self.title,
            states: self.states.as_ref(),
            gains: self.gains.as_ref().map(Gains::to_json),
            mason: self.mason.as_ref().map(Mason::to_json),
            long_run: self.long_run.as_ref().map(|(gains, _)| gains.to_json()),
            results: self
                .results
                .iter()
                .chain(self.long_run.iter().flat_map(|(_, answers)| answers))
                .map(AnswerJson::from)
                .collect(),
            warnings: &self.warnings,
        })
    }
}
