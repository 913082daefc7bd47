//! `check --simulate`: derived values held against simulated ones.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;
use sojourn_algebra::{Expr, Name, Parsed};
use sojourn_graph::{DOWN, System};
use sojourn_model::Model;
use sojourn_moments::{Kind, Measure};
use sojourn_numeric::{Evaluate, SamplePoint};
use sojourn_simulate::{Caveat, Settings};
use sojourn_source::{Cause, Error, Result, Warning};

use crate::Options;
use crate::digits::significant;
use crate::features::Features;
use crate::outline::quantities;
use crate::session::{Session, parse_queries};
use crate::simulate::{Estimate, Finding, Sampling, states_of};
use crate::solve::word;

/// Skewed samples miss their intervals more often than they should, so a value that falls outside
/// is tried again with this many times the runs.
const RETRY_FACTOR: u64 = 10;
/// The relative difference that rounding explains, where the runs do not vary.
const ROUNDING: f64 = 1e-9;
/// A check makes many comparisons, and a right derivation should fail none by accident.
const CHECK_CONFIDENCE: f64 = 0.999_999;
/// Digits of a derived value: more than [`ROUNDING`] forgives, and few enough for quadrature.
const DERIVED_DIGITS: usize = 12;
/// In a model with no measure of its own, the share of time is tried in this many states.
const MOST_STATES_TRIED: usize = 20;
/// The typical time over the mean: near the median of common laws, and no simple fraction.
const SHARE_OF_MEAN: f64 = 0.8317;
/// Stands for a mean time to failure that cannot be had. Sample rates are of the order of 1.
const STAND_IN_MEAN: f64 = 2.0;
/// Digits of the time that is tried: short to read, and still off the round numbers.
const TIME_DIGITS: i32 = 3;
/// Digits of the value of `s`, at which nothing can jump.
const S_DIGITS: i32 = 2;

/// Whether a derived value lies in its simulated interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Agreement {
    /// It does.
    Agrees,
    /// It does not.
    Differs,
    /// One of the two could not be had, or the runs show too little.
    Skipped,
}

/// One derived value held against simulation.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// What was derived and simulated.
    pub query: String,
    /// What came of it.
    pub outcome: Agreement,
    /// The derived value, as `solve` prints it.
    pub derived: Option<String>,
    /// The simulated value.
    pub simulated: Option<Estimate>,
    /// Why it was skipped.
    pub reason: Option<String>,
}

/// The trials of one model.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Witness {
    /// The values that were chosen for what the user left free.
    set: BTreeMap<String, String>,
    runs: u64,
    seed: u64,
    confidence: f64,
    #[serde(rename = "results")]
    pub trials: Vec<Trial>,
}

/// The measures that the model supports, with `time` for those that take one.
fn measures(features: &Features, time: &str) -> Vec<String> {
    let mut queries = Vec::new();
    if features.has_time_to_failure {
        queries.extend(["mttf", "moment(2)"].map(str::to_owned));
        queries.extend(features.is_unfolded.then(|| "transform".to_owned()));
        queries.push(format!("reliability({time})"));
    }
    if features.is_repaired {
        queries.extend([format!("availability({time})"), "availability".into(), "mtbf".into()]);
    }
    let call = |measure: &str, name: &str| format!("{measure}({})", word(name));
    if features.has_long_run() {
        let labels = features.labels.iter().filter(|label| *label != DOWN);
        queries.extend(labels.map(|label| call("fraction", label)));
        queries.extend(features.transition_labels.iter().map(|label| call("frequency", label)));
    }
    for reward in &features.rewards {
        queries.extend(features.has_long_run().then(|| call("average", reward)));
        queries
            .extend((features.can_fail() && features.is_unfolded).then(|| call("total", reward)));
    }
    queries
}

impl Trial {
    fn skipped(query: &str, reason: String) -> Self {
        let (query, reason) = (query.to_owned(), Some(reason));
        Self { query, outcome: Agreement::Skipped, derived: None, simulated: None, reason }
    }

    /// `derived` is the text of a number, which may have lost digits to a numerical method.
    fn new(derived: &str, (estimate, caveats): Finding) -> Self {
        let value: f64 = derived.parse().unwrap_or(f64::NAN);
        let slack =
            if value.is_finite() { ROUNDING * value.abs() + f64::MIN_POSITIVE } else { 0.0 };
        let is_inside = estimate.low - slack <= value && value <= estimate.high + slack;
        let is_same = value == estimate.value || (value - estimate.value).abs() <= slack;
        let is_bounded = (estimate.high - estimate.low).is_finite();
        let excuse = caveats.iter().find(|caveat| match caveat {
            Caveat::MayBeInfinite => value.is_infinite(),
            caveat => **caveat == Caveat::Unsettled,
        });
        let (outcome, reason) = match excuse {
            _ if is_same || (is_inside && is_bounded) => (Agreement::Agrees, None),
            Some(caveat) => (Agreement::Skipped, Some(caveat.to_string())),
            None if is_inside => (Agreement::Skipped, Some("the runs give no bound on it".into())),
            None => (Agreement::Differs, None),
        };
        let (query, derived) = (estimate.query.clone(), Some(derived.to_owned()));
        Self { query, outcome, derived, simulated: Some(estimate), reason }
    }
}

impl Session {
    /// Values for whatever is free in the model or in `queries`, at which the model is a valid one.
    fn sample_values(&self, queries: &[Parsed]) -> Result<BTreeMap<String, String>> {
        let states = states_of(self.analysis.shown()?)?;
        let vocabulary = self.setup().definitions().vocabulary();
        let mentioned = queries.iter().flat_map(Parsed::mentions).map(|mention| mention.name);
        // A name in a query may be a time, or a definition with a price in it.
        let in_queries = mentioned.filter(|&name| vocabulary.contains(name)).filter_map(|name| {
            let name = parse_queries(&[&name.text()], &self.options).ok()?.pop()?;
            self.setup().scope().number(&name).ok()
        });
        let is_settable = |unknown: &Expr| {
            *unknown != Expr::s() && vocabulary.contains(Name::new(&unknown.to_string()))
        };
        let in_rewards =
            self.analysis.many_parts().into_iter().flat_map(|it| it.family.symbols_in_rewards());
        let unknowns: Vec<Expr> = quantities(states)
            .chain(in_rewards)
            .chain(in_queries)
            .flat_map(Expr::unknowns)
            .unique()
            .collect();
        let point =
            self.domain().ordinary_points().next().unwrap_or_else(|| SamplePoint::ordinary(0));
        let choices = unknowns.into_iter().filter(is_settable).flat_map(|u| point.value_of(u).1);
        Ok(choices.map(|choice| (choice.unknown.to_string(), choice.text)).collect())
    }

    /// The text of the number that `query` comes to.
    fn derived(&self, query: &Parsed) -> Result<String> {
        match self.derive(query)? {
            value if value.is_infinite() => Ok("infinity".to_owned()),
            value => Ok(value.decimal(DERIVED_DIGITS)?.to_string()),
        }
    }

    /// A time by which about half of the runs have failed, off any round number where a fixed time
    /// could make a jump.
    fn typical_time(&self) -> Result<f64> {
        let query = parse_queries(&["mttf"], &self.options)?.remove(0);
        let mean =
            self.features()?.has_time_to_failure.then(|| self.derived(&query).ok()).flatten();
        let mean = mean.and_then(|text| text.parse::<f64>().ok()).filter(|mean| mean.is_normal());
        Ok(SHARE_OF_MEAN * mean.unwrap_or(STAND_IN_MEAN))
    }

    /// Holds what `derived` gives for each of `queries` against the simulation of this model.
    fn try_all(
        &self,
        derived: impl Fn(&Parsed) -> Result<String>,
        queries: &[Parsed],
        settings: &Settings,
        confidence: f64,
    ) -> Vec<Trial> {
        let alone = |query: &Parsed, settings: &Settings| {
            Ok(self.simulate(std::slice::from_ref(query), settings, confidence)?.remove(0))
        };
        let longer = Settings {
            runs: settings.runs.saturating_mul(RETRY_FACTOR),
            seed: settings.seed.wrapping_add(1),
            max_events: settings.max_events.saturating_mul(RETRY_FACTOR),
        };
        let together = self.simulate(queries, settings, confidence).unwrap_or_default();
        let trial = |(place, query): (usize, &Parsed)| {
            let skip = |what: &str, error: Error| {
                Trial::skipped(&query.text().value, format!("not {what}: {}", error.message()))
            };
            let finding: Result<Finding> =
                together.get(place).cloned().map_or_else(|| alone(query, settings), Ok);
            let finding = finding.map_err(|error| Box::new(skip("simulated", error)))?;
            let value = derived(query).map_err(|error| Box::new(skip("derived", error)))?;
            let first = Trial::new(&value, finding);
            let second = (first.outcome == Agreement::Differs).then(|| alone(query, &longer).ok());
            Ok(second.flatten().map_or(first, |finding| Trial::new(&value, finding)))
        };
        let trials = queries.iter().enumerate().map(trial);
        trials.map(|trial| trial.unwrap_or_else(|skipped: Box<Trial>| *skipped)).collect()
    }
}

/// The trials of `queries`, and the warnings on the way.
pub(super) fn witness(
    model: &Arc<Model>,
    queries: &[&str],
    options: &Options,
    sampling: &Sampling,
) -> Result<(Witness, Vec<Warning>)> {
    let (confidence, settings) = (sampling.confidence_or(CHECK_CONFIDENCE)?, sampling.settings);
    let Settings { runs, seed, .. } = settings;
    if runs < 2 {
        return Err(Cause::Invalid.error("a confidence interval needs at least 2 runs"));
    }
    let mut witness = Witness { set: BTreeMap::new(), runs, seed, confidence, trials: vec![] };
    let mut queries = parse_queries(queries, options)?;
    let general = Session::new(model, options, &queries)?;
    let with = |set: &BTreeMap<String, String>, queries: &[Parsed]| {
        let options = set.iter().fold(options.clone(), |all, (name, to)| all.set(name, to));
        Session::new(model, &options, queries)
    };
    let prepared = general.sample_values(&queries).and_then(|set| {
        witness.set = set;
        let session = with(&witness.set, &queries)?;
        let uses_s = |query: &Parsed| {
            let is_transform =
                |name: &str| Measure::all_named(name).any(|it| it.kind() == Kind::Transform);
            query.mentions().iter().any(|mention| is_transform(&mention.name.text()))
        };
        if !queries.is_empty() && !queries.iter().any(uses_s) {
            return Ok(session);
        }
        let time = session.typical_time()?;
        if queries.is_empty() {
            let mut all = measures(&session.features()?, &significant(time, TIME_DIGITS));
            if all.is_empty()
                && let Some(System::States(states)) = session.analysis.unfolded()?
            {
                let tried = states.graph.node_weights().take(MOST_STATES_TRIED);
                all.extend(tried.map(|state| format!("fraction({})", word(state))));
            }
            queries = parse_queries(&all.iter().map(String::as_str).collect_vec(), options)?;
        }
        let has_s = session.setup().definitions().formula(Name::new("s")).is_some();
        if has_s || !queries.iter().any(uses_s) {
            return Ok(session);
        }
        witness.set.insert("s".to_owned(), significant(1.0 / time, S_DIGITS));
        with(&witness.set, &queries)
    });
    let warnings;
    (witness.trials, warnings) = match prepared {
        Ok(session) => (
            session.try_all(|query| session.derived(query), &queries, &settings, confidence),
            session.warnings(),
        ),
        Err(error) => (vec![Trial::skipped("simulation", error.message().into())], Vec::new()),
    };
    Ok((witness, warnings))
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.set.is_empty() {
            let values = self.set.iter().map(|(name, value)| format!("{name} = {value}"));
            writeln!(f, "  simulated at {}", values.format(", "))?;
        }
        for Trial { query, outcome, derived, simulated, reason } in &self.trials {
            let (derived, interval) = (
                derived.as_deref().unwrap_or_default(),
                simulated.as_ref().map(Estimate::interval),
            );
            let (interval, reason) =
                (interval.unwrap_or_default(), reason.as_deref().unwrap_or(""));
            match outcome {
                Agreement::Agrees => {
                    writeln!(f, "  ok     {query} = {derived}, within the simulated {interval}")
                }
                Agreement::Differs => {
                    writeln!(f, "  FAILED {query} = {derived}, outside the simulated {interval}")
                }
                Agreement::Skipped => writeln!(f, "  skip   {query}: {reason}"),
            }?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_derivation_that_forgets_a_restart_is_caught() {
        sojourn_moments::new_store().enter(try_with_and_without_a_restart);
    }

    fn try_with_and_without_a_restart() {
        let session = |restart: &str| {
            let json = format!(
                r#"{{"start": "a", "labels": {{"down": ["b"]}}, "let": {{"g": "weibull(2, 1)"}},
                "transitions": [{{"from": "a", "to": "b", "clock": "g"}},
                    {{"from": "a", "to": "a", "rate": "0.1", "restart": [{restart}]}},
                    {{"from": "b", "to": "a", "rate": "1"}}]}}"#
            );
            let model = Model::from_bytes("m.json", json.as_bytes(), &Default::default()).unwrap();
            Session::new(&model.into(), &Options::default(), &[]).unwrap()
        };
        let (right, wrong) = (session("\"g\""), session(""));
        let queries = ["mttf", "reliability(1)", "availability"];
        let queries = parse_queries(&queries, &Options::default()).unwrap();
        for (source, outcome) in [(&right, Agreement::Agrees), (&wrong, Agreement::Differs)] {
            let settings = Settings::default();
            let trials =
                right.try_all(|query| source.derived(query), &queries, &settings, 0.999_999);
            assert_eq!(trials.iter().map(|trial| trial.outcome).collect_vec(), [outcome; 3]);
        }
    }
}
