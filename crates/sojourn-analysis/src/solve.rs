//! `solve`: the formulas or numbers for some queries.

use std::sync::Arc;

use sojourn_algebra::Parsed;
use sojourn_graph::{DOWN, Property, Question, System};
use sojourn_model::Model;
use sojourn_moments::{Kind, Measure, is_stochastic};
use sojourn_print::Typesetter;
use sojourn_source::{Result, Warning, WarningCause};

use crate::Options;
use crate::answer::{Answer, Printed};
use crate::names::Symbols;
use crate::query_names::warn_of_displaced;
use crate::session::{Session, parse_queries};
use crate::warnings::Warnings;

/// With more states than this, the transform is not given unasked.
const MOST_STATES_FOR_TRANSFORM: usize = 20;

/// The answers to some queries.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) answers: Vec<Answer>,
    pub(crate) symbols: Symbols,
    pub(crate) warnings: Warnings,
}

/// A label or state as it is written in a query.
pub fn word(name: &str) -> String {
    if name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        name.to_owned()
    } else {
        format!("\"{name}\"")
    }
}

/// What is given of a model if nothing is asked.
pub struct MainQueries {
    /// Those that are a measure alone.
    measures: Vec<Measure>,
    others: Vec<String>,
}

impl MainQueries {
    /// Whether `measure` is one of them.
    pub fn has(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    /// Their texts, without the measures that are `left_out`.
    pub fn except(&self, left_out: &[Measure]) -> Vec<&str> {
        let measures = self.measures.iter().filter(|it| !left_out.contains(it));
        measures.map(|it| it.name()).chain(self.others.iter().map(String::as_str)).collect()
    }
}

impl Session {
    /// The measures that the model supports and a reader expects, then those that `let` names.
    pub fn main_queries(&self) -> Result<MainQueries> {
        let (mut measures, mut others) = (Vec::new(), Vec::new());
        let mut of_long_run = |labels: Vec<&str>, rewards: Vec<&str>| {
            let of = |measure: Measure, name: &str| format!("{}({})", measure.name(), word(name));
            others.extend(labels.into_iter().map(|label| of(Measure::Fraction, label)));
            others.extend(rewards.into_iter().map(|reward| of(Measure::Average, reward)));
        };
        match self.analysis.unfolded()? {
            Some(System::Flow(flow)) if is_stochastic(flow) => {
                measures.extend([Measure::Transform, Measure::Mttf, Measure::Variance])
            }
            Some(System::Flow(_)) => measures.push(Measure::Gain),
            None if !self.analysis.sizes().is_empty() => {
                match self.analysis.family().map(|it| it.names()).unwrap_or_default() {
                    [labels, rewards]
                        if !labels.contains(&DOWN) && labels.len() + rewards.len() > 0 =>
                    {
                        of_long_run(labels, rewards)
                    }
                    _ => measures.extend([Measure::Mttf, Measure::Availability]),
                }
            }
            system => {
                let features = self.features()?;
                let [labels, rewards] = [&features.labels, &features.rewards]
                    .map(|it| it.iter().map(String::as_str).collect::<Vec<_>>());
                if !features.can_fail() && labels.len() + rewards.len() > 0 {
                    of_long_run(labels, rewards);
                } else if let Some(System::States(states)) = system {
                    let is_small = states.down()?.len() <= MOST_STATES_FOR_TRANSFORM;
                    measures.extend(is_small.then_some(Measure::Transform));
                } else if let Some(family) = self.analysis.family() {
                    family.down()?;
                }
                measures.extend(features.has_time_to_failure.then_some(Measure::Mttf));
                let is_all_there_is = features.can_fail() && measures.is_empty();
                measures.extend(
                    (features.is_repaired || is_all_there_is).then_some(Measure::Availability),
                );
            }
        }
        let definitions = self.setup().definitions();
        let is_measure = |name: sojourn_algebra::Name| {
            !definitions.is_own(name)
                && Measure::all_named(&name.text()).any(|measure| measure.kind() != Kind::Step)
        };
        let uses_measure =
            |formula: Arc<Parsed>| formula.mentions().iter().any(|it| is_measure(it.name));
        let named =
            definitions.names().filter(|&name| definitions.formula(name).is_some_and(uses_measure));
        others.extend(named.map(|name| name.to_string()));
        let main = MainQueries { measures, others };
        warn_of_displaced(self.setup(), &parse_queries(&main.except(&[]), &self.options)?);
        Ok(main)
    }

    /// The answers to the main queries. One that cannot be had becomes a warning, unless all fail.
    fn main_answers(&self, typesetter: &mut Typesetter) -> Result<Vec<Answer>> {
        let queries = self.main_queries()?;
        let queries = parse_queries(&queries.except(&[]), &self.options)?;
        self.those_found(
            queries
                .iter()
                .map(|query| (query.text().value.as_str(), self.answer(query, typesetter))),
        )
    }

    /// The answers that could be had. Each other becomes a warning, unless all fail.
    fn those_found<'a>(
        &self,
        all: impl Iterator<Item = (&'a str, Result<Answer>)>,
    ) -> Result<Vec<Answer>> {
        let (mut answers, mut first_error) = (Vec::new(), None);
        for (title, answer) in all {
            match answer {
                Ok(answer) => answers.push(answer),
                Err(error) => {
                    let missing = WarningCause::LeftOut.warning(format!("no `{title}`"));
                    self.setup().notes().warn(missing.because(&error));
                    first_error.get_or_insert(error);
                }
            }
        }
        first_error.filter(|_| answers.is_empty()).map_or(Ok(answers), Err)
    }

    fn answer_property(
        &self,
        position: usize,
        property: &Property,
        typesetter: &mut Typesetter,
    ) -> Result<Answer> {
        let query =
            &parse_queries(&[&format!("{}({position})", Measure::Property.name())], &self.options)?
                [0];
        let value = self.derive(query)?;
        let printed = match &property.question {
            Ok(Question { claim: Some(_), .. }) => Printed::Truth(!value.is_zero()),
            _ => self
                .present(&property.title, value, typesetter, |way| self.derive_by(way, query))
                .map_err(|error| error.at(&property.span))?,
        };
        Ok(Answer::new(&property.title, printed))
    }

    /// Answers `queries` and then the properties; with none of either, the main measures that the
    /// model supports. Queries that ask for a property leave the others out.
    pub fn solve(&self, queries: &[Parsed]) -> Result<Solution> {
        let mut typesetter = self.typesetter();
        let mut answers = self.answers(queries, &mut typesetter)?;
        // The results before one in the papers' form can share its parts.
        if typesetter.wants_paper_form() && answers.len() > 1 {
            answers = self.answers(queries, &mut self.typesetter().beside_paper_form())?;
        }
        Ok(self.solution(answers))
    }

    fn answers(&self, queries: &[Parsed], typesetter: &mut Typesetter) -> Result<Vec<Answer>> {
        let is_property =
            |it: &sojourn_algebra::Mention| it.name.text() == Measure::Property.name();
        let picks = queries.iter().any(|query| query.mentions().iter().any(is_property));
        let properties = if picks { &[] } else { self.analysis.properties()? };
        if queries.is_empty() && properties.is_empty() {
            return self.main_answers(typesetter);
        }
        let mut answers = queries
            .iter()
            .map(|query| self.answer(query, typesetter))
            .collect::<Result<Vec<_>>>()?;
        let of_properties = properties.iter().zip(1..).map(|(it, position)| {
            (it.title.as_str(), self.answer_property(position, it, typesetter))
        });
        answers.extend(self.those_found(of_properties)?);
        Ok(answers)
    }

    pub(crate) fn solution(&self, answers: Vec<Answer>) -> Solution {
        let symbols = self.symbols(&answers.iter().map(Answer::query).collect::<Vec<_>>());
        Solution { answers, symbols, warnings: self.warnings().into() }
    }
}

/// Answers `queries` in a session of their own.
pub fn solve(model: &Arc<Model>, queries: &[&str], options: &Options) -> Result<Solution> {
    let queries = parse_queries(queries, options)?;
    Session::new(model, options, &queries)?.solve(&queries)
}

impl Solution {
    /// One for each query, in order.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// What the user should know about them.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }
}
