//! Which results a report has.

use itertools::Itertools;
use sojourn_algebra::Name;
use sojourn_analysis::features::Features;
use sojourn_analysis::session::Session;
use sojourn_analysis::solve::word;
use sojourn_graph::System;
use sojourn_moments::Measure::{self, *};
use sojourn_source::Result;

/// A measure of one label or reward.
pub(super) struct Labelled {
    pub measure: Measure,
    pub label: String,
    pub query: String,
}

#[derive(Default)]
pub(super) struct Plan {
    /// The measures that take no argument.
    pub measures: Vec<Measure>,
    /// Whether the system goes on for ever, and so has a long run.
    pub has_long_run: bool,
    pub labelled: Vec<Labelled>,
    /// The names that `let` defines in measures, such as a profit.
    pub defined: Vec<String>,
    /// What `solve` gives if nothing is asked.
    main: Vec<String>,
    pub asked: Vec<String>,
}

impl Plan {
    pub fn new(session: &Session, asked: &[&str]) -> Result<Self> {
        let mut plan = Self {
            asked: asked.iter().map(|it| it.trim().to_owned()).collect(),
            ..Self::default()
        };
        // A model that names no failure, label or reward has no main measures.
        if let Ok(main) = session.main_queries() {
            let is_given = |measure: &Measure| match measure {
                Variance => main.has(Mttf),
                Mtbf => main.has(Availability),
                _ => main.has(*measure),
            };
            plan.measures = [Gain, Transform, Mttf, Variance, Availability, Mtbf]
                .into_iter()
                .filter(is_given)
                .collect();
            plan.main =
                main.except(&[Transform, Variance]).into_iter().map(str::to_owned).collect();
            let is_defined =
                |name: &&str| session.setup().definitions().formula(Name::new(name)).is_some();
            plan.defined = main
                .except(&plan.measures)
                .into_iter()
                .filter(is_defined)
                .map(str::to_owned)
                .collect();
        }
        if let System::States(_) = session.analysis.shown()? {
            let features = session.features()?;
            plan.has_long_run = features.has_long_run();
            plan.add_labelled(&features);
        }
        Ok(plan)
    }

    fn add_labelled(&mut self, features: &Features) {
        let of = |measure: Measure, label: &str| Labelled {
            measure,
            label: label.to_owned(),
            query: format!("{}({})", measure.name(), word(label)),
        };
        if self.has_long_run {
            self.labelled.extend(features.labels.iter().map(|label| of(Fraction, label)));
            self.labelled.extend(features.transition_labels.iter().map(|it| of(Frequency, it)));
        }
        let earned = if self.has_long_run { Average } else { Total };
        let rewards = features.rewards.iter().filter(|_| self.has_long_run || features.is_unfolded);
        self.labelled.extend(rewards.map(|reward| of(earned, reward)));
    }

    pub fn has(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    pub fn of(&self, measure: Measure) -> Vec<&Labelled> {
        self.labelled.iter().filter(|it| it.measure == measure).collect()
    }

    /// Every query.
    pub fn all(&self) -> Vec<&str> {
        let measures = self.measures.iter().map(|it| it.name());
        let others =
            self.labelled.iter().map(|it| &it.query).chain(&self.defined).chain(&self.asked);
        measures.chain(others.map(String::as_str)).unique().collect()
    }

    /// The queries of the sweep and of the sensitivity.
    pub fn studied(&self) -> Vec<&str> {
        let queries = if self.asked.is_empty() { &self.main } else { &self.asked };
        queries.iter().map(String::as_str).collect()
    }
}
