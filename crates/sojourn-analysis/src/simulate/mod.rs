//! `simulate`: estimates from running the clocks, with none of the derivation's mathematics.

mod earning;
mod estimate;
mod hazards;
mod means;
mod parts;
mod subject;
mod system;

use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;
use sojourn_algebra::{Ball, Expr, Name, Parsed};
use sojourn_model::Model;
use sojourn_numeric::Tape;
use sojourn_simulate::{Caveat, Sample, Settings, Tie};
use sojourn_source::{Cause, Result, Warning, WarningCause, progress};

use crate::Options;
use crate::session::{Session, parse_queries};
use crate::warnings::Warnings;
use earning::Mean;
pub use estimate::Estimate;
use means::Means;
use subject::Subject;
pub(crate) use system::states_of;

/// Bits for a formula in the means, which may cancel as a variance does.
const PRECISION: u32 = 128;
/// The level that papers give their intervals at.
const USUAL_CONFIDENCE: f64 = 0.95;
/// A value past this comes from `f64::MAX`, scaled by some rate, and not from the runs.
const AS_GOOD_AS_INFINITE: f64 = 1e290;
/// Digits of a level in percent: all that were typed, and none of the rounding.
const LEVEL_DIGITS: i32 = 12;

/// How much to simulate. The same settings give the same results on any number of cores.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Sampling {
    pub(crate) settings: Settings,
    confidence: Option<f64>,
}

impl Sampling {
    /// 100,000 runs from seed 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes this many independent runs, at least 2.
    pub fn runs(self, runs: u64) -> Self {
        Self { settings: Settings { runs, ..self.settings }, ..self }
    }

    /// Draws the random numbers from this seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { settings: Settings { seed, ..self.settings }, ..self }
    }

    /// Gives up after this many events, and not after 2,000,000,000.
    pub fn max_events(self, max_events: u64) -> Self {
        Self { settings: Settings { max_events, ..self.settings }, ..self }
    }

    /// Gives intervals this level. Otherwise it is 0.95 for estimates and 0.999999 for checks.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence: Some(confidence), ..self }
    }

    pub(crate) fn confidence_or(&self, usual: f64) -> Result<f64> {
        Some(self.confidence.unwrap_or(usual))
            .filter(|&level| level > 0.0 && level < 1.0)
            .ok_or_else(|| {
                Cause::Invalid.error("the confidence must lie between 0 and 1, as 0.99 does")
            })
    }
}

/// The estimates for some queries.
#[derive(Clone, Debug, Serialize)]
pub struct Simulation {
    #[serde(rename = "results")]
    estimates: Vec<Estimate>,
    runs: u64,
    seed: u64,
    confidence: f64,
    warnings: Warnings,
}

/// An estimate with the reasons to distrust it.
pub(crate) type Finding = (Estimate, Vec<Caveat>);

impl Session {
    /// Estimates each of `queries` from one set of runs.
    pub(crate) fn simulate(
        &self,
        queries: &[Parsed],
        settings: &Settings,
        confidence: f64,
    ) -> Result<Vec<Finding>> {
        let subject = Subject::of(&self.analysis)?;
        subject.check_values()?;
        let means = Means::new(&self.analysis);
        // A fault in a query should not wait for the runs.
        queries.iter().try_for_each(|query| compile(&means, query).map(drop))?;
        let measures: Vec<Mean> = means.asked().iter().map(|asked| asked.0.clone()).collect();
        progress::begin_counted("simulating", settings.runs as usize);
        let done = AtomicU64::new(0);
        let advance = |runs| progress::reach((done.fetch_add(runs, Relaxed) + runs) as usize);
        let sample = subject.run(&measures, settings, &advance).map_err(|error| {
            match *error.cause() == Cause::TooManyEvents {
                true => error.help("`--max-events N` raises the limit"),
                false => error,
            }
        })?;
        sample.tie().map_or(Ok(()), |tie| self.warn_of(tie))?;
        // With infinite means put in, a query means what it does to `solve`.
        for (place, asked) in means.asked().iter_mut().enumerate() {
            if sample.estimate(|means| means[place], confidence).value == f64::INFINITY {
                asked.1 = Expr::infinity();
            }
        }
        queries.iter().map(|query| estimate(&means, query, &sample, confidence)).collect()
    }

    fn warn_of(&self, tie: Tie) -> Result<()> {
        let states = states_of(self.analysis.shown()?)?;
        let [first, second] = [tie.first, tie.second].map(|clock| states.clocks[clock].name);
        let graphs = match self.analysis.many_parts() {
            Some(split) => split.parts().iter().map(|part| part.states()).collect::<Result<_>>()?,
            None => vec![states],
        };
        let names = graphs
            .into_iter()
            .flat_map(|it| system::marks(it, &it.graph.node_weights().collect::<Vec<_>>()));
        let state = names.collect::<Vec<_>>()[tie.state];
        self.setup().notes().warn(WarningCause::SimultaneousClocks.warning(format!(
            "clocks `{first}` and `{second}` ended at the same instant in state `{state}`; \
             `{first}` went first, since its transition is listed first"
        )));
        Ok(())
    }
}

/// `query` as a function of the means that are asked for so far; `None` if it is infinite.
fn compile(means: &Arc<Means>, query: &Parsed) -> Result<Option<Tape>> {
    let compiled = means.formula(query).and_then(|formula| {
        let inputs: Vec<Expr> = means.asked().iter().map(|asked| asked.1).collect();
        (!formula.is_infinite()).then(|| Tape::new(formula, &inputs)).transpose()
    });
    compiled.map_err(|error| error.at(&query.text().span))
}

fn estimate(means: &Arc<Means>, query: &Parsed, sample: &Sample, level: f64) -> Result<Finding> {
    let (tape, query) = (compile(means, query)?, query.text().value.clone());
    let Some(tape) = tape else {
        let [value, low, high] = [f64::INFINITY; 3];
        let estimate = Estimate { query, value, low, high, standard_error: 0.0 };
        return Ok((estimate, vec![Caveat::Infinite]));
    };
    let formula = |means: &[f64]| {
        let ball = |&mean: &f64| Ball::from_f64(mean.clamp(-f64::MAX, f64::MAX), 0.0);
        let value = tape.evaluate(&means.iter().map(ball).collect::<Vec<_>>(), PRECISION).ok();
        let value = value.filter(|value| value.is_finite() && value.imaginary().contains_zero());
        // The largest number stood in for an end of a range that is open.
        let opened = |x: f64| if x.abs() > AS_GOOD_AS_INFINITE { x * f64::INFINITY } else { x };
        value.map_or(f64::NAN, |value| opened(value.to_f64()))
    };
    let found = sample.estimate(formula, level);
    let (value, low, high) = (found.value, found.low, found.high);
    Ok((Estimate { query, value, low, high, standard_error: found.standard_error }, found.caveats))
}

/// Estimates `queries` by simulation; with none, the main measures.
pub fn simulate(
    model: &Arc<Model>,
    queries: &[&str],
    options: &Options,
    sampling: &Sampling,
) -> Result<Simulation> {
    let confidence = sampling.confidence_or(USUAL_CONFIDENCE)?;
    let mut queries = parse_queries(queries, options)?;
    let session = Session::new(model, options, &queries)?;
    if queries.is_empty() {
        let main = session.main_queries()?;
        queries = parse_queries(&main.except(&[sojourn_moments::Measure::Transform]), options)?;
        // A named measure may need a value that nothing else does.
        let means = Means::new(&session.analysis);
        queries.retain(|query| {
            let (name, setup) = (&query.text().value, session.setup());
            let fault = setup
                .definitions()
                .formula(Name::new(name))
                .and_then(|_| compile(&means, query).err());
            fault
                .map(|error| {
                    setup
                        .notes()
                        .warn(WarningCause::LeftOut.warning(format!("no `{name}`")).because(&error))
                })
                .is_none()
        });
    }
    let mut estimates = Vec::new();
    for (estimate, caveats) in session.simulate(&queries, &sampling.settings, confidence)? {
        for caveat in caveats {
            let cause = match caveat {
                Caveat::Infinite => WarningCause::InfiniteMean,
                _ => WarningCause::DoubtfulInterval,
            };
            session.setup().notes().warn(cause.warning(format!("{}: {caveat}", estimate.query)));
        }
        estimates.push(estimate);
    }
    let Settings { runs, seed, .. } = sampling.settings;
    Ok(Simulation { estimates, runs, seed, confidence, warnings: session.warnings().into() })
}

fn percent(confidence: f64) -> String {
    format!("{}%", crate::digits::significant(100.0 * confidence, LEVEL_DIGITS))
}

impl Simulation {
    /// One for each query, in order.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// Reasons to distrust an interval, ties between clocks, and the model's own warnings.
    pub fn warnings(&self) -> &[String] {
        self.warnings.messages()
    }

    /// The same warnings, with their causes and places.
    pub fn typed_warnings(&self) -> &[Warning] {
        self.warnings.typed()
    }

    /// A line for each estimate, with its interval.
    pub fn to_text(&self) -> String {
        let (mut text, level) = (String::new(), percent(self.confidence));
        for estimate in &self.estimates {
            _ = write!(text, "{} = {}", estimate.query, estimate.text());
            if estimate.low != estimate.high {
                _ = write!(text, " ({level} interval {})", estimate.interval());
            }
            text.push('\n');
        }
        text
    }

    /// An object with `results`, `runs`, `seed`, `confidence` and `warnings`.
    pub fn to_json(&self) -> String {
        crate::json::to_json(self)
    }
}
