//! A model, with a method for each command.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use sojourn::{Goal, Options, Parameter, Result};

use crate::formula::{Analysis, Formula, Function};
use crate::messages::{Note, note, variant_name};
use crate::options::{Pairs, Runs, Settings, borrowed, borrowed_pairs};
use crate::outcome::{Content, Outcome};
use crate::work;

#[pyclass(frozen, module = "sojourn._native")]
pub struct Model(sojourn::Model);

/// [`sojourn::Outline`], which becomes a dictionary.
#[derive(IntoPyObject)]
struct Outline {
    parameters: Vec<(String, Option<String>)>,
    clocks: Vec<(String, Option<String>)>,
    states: Vec<String>,
    start: usize,
    sink: Option<usize>,
    transitions: Vec<(usize, usize)>,
    labels: BTreeMap<String, Vec<usize>>,
    transition_labels: Vec<String>,
    rewards: Vec<String>,
    warnings: Vec<Note>,
}

impl From<sojourn::Outline> for Outline {
    fn from(outline: sojourn::Outline) -> Self {
        let pairs =
            |all: Vec<Parameter>| all.into_iter().map(|it| (it.name, it.definition)).collect();
        Self {
            parameters: pairs(outline.parameters),
            clocks: pairs(outline.clocks),
            states: outline.states,
            start: outline.start,
            sink: outline.sink,
            transitions: outline.transitions,
            labels: outline.labels,
            transition_labels: outline.transition_labels,
            rewards: outline.rewards,
            warnings: outline.warnings.iter().map(note).collect(),
        }
    }
}

impl Model {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        settings: Settings,
        command: impl FnOnce(&sojourn::Model, &Options) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let model = self.0.clone();
        work::run(py, move || command(&model, &settings.options()?))
    }

    fn outcome(
        &self,
        py: Python,
        settings: Settings,
        command: impl FnOnce(&sojourn::Model, &Options) -> Result<Content> + Send + 'static,
    ) -> PyResult<Outcome> {
        self.run(py, settings, command).map(Outcome::from)
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn open(py: Python, path: PathBuf, settings: Settings) -> PyResult<Self> {
        work::run(py, move || sojourn::Model::open_with(path, &settings.options()?)).map(Self)
    }

    #[staticmethod]
    fn from_text(py: Python, name: String, text: String, settings: Settings) -> PyResult<Self> {
        let read = move || sojourn::Model::from_text_with(&name, &text, &settings.options()?);
        work::run(py, read).map(Self)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn title(&self) -> &str {
        self.0.title()
    }

    #[getter]
    fn description(&self) -> Option<&str> {
        self.0.description()
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    #[getter]
    fn kind(&self) -> String {
        variant_name(self.0.kind())
    }

    fn outline(&self, py: Python, settings: Settings) -> PyResult<Outline> {
        self.run(py, settings, |model, options| model.outline(options).map(Outline::from))
    }

    fn analysis(&self, py: Python, settings: Settings) -> PyResult<Analysis> {
        self.run(py, settings, |model, options| model.analysis(options).map(Analysis::from))
    }

    fn formula(&self, py: Python, query: String, settings: Settings) -> PyResult<Formula> {
        self.run(py, settings, move |model, options| model.formula(&query, options).map(Formula))
    }

    fn function(
        &self,
        py: Python,
        query: String,
        names: Vec<String>,
        settings: Settings,
    ) -> PyResult<Function> {
        self.run(py, settings, move |model, options| {
            model.function(&query, &borrowed(&names), options).map(Function)
        })
    }

    fn solve(&self, py: Python, queries: Vec<String>, settings: Settings) -> PyResult<Outcome> {
        self.outcome(py, settings, move |model, options| {
            model.solve(&borrowed(&queries), options).map(Content::Solution)
        })
    }

    fn explain(&self, py: Python, settings: Settings) -> PyResult<Outcome> {
        self.outcome(py, settings, |model, options| {
            model.explain(options).map(Content::Explanation)
        })
    }

    /// What the command does with `--query`, `--equals` and, if there are `runs`, `--simulate`.
    fn check(
        &self,
        py: Python,
        query: Option<String>,
        equals: Option<String>,
        runs: Option<Runs>,
        settings: Settings,
    ) -> PyResult<Outcome> {
        self.outcome(py, settings, move |model, options| {
            let query = query.as_deref();
            let simulated = |runs: &Runs| {
                model.check_by_simulation(query.as_slice(), options, &runs.sampling())
            };
            let derived = match (query, &equals, &runs) {
                (Some(query), Some(formula), _) => model.check_formula(query, formula, options)?,
                (Some(_), None, Some(runs)) => return simulated(runs).map(Content::Check),
                _ => model.check(options)?,
            };
            let simulated = runs.as_ref().map(simulated).transpose()?;
            Ok(Content::Check(simulated.into_iter().fold(derived, sojourn::Check::join)))
        })
    }

    fn sweep(
        &self,
        py: Python,
        queries: Vec<String>,
        over: Pairs,
        settings: Settings,
    ) -> PyResult<Outcome> {
        self.outcome(py, settings, move |model, options| {
            model.sweep(&borrowed(&queries), &borrowed_pairs(&over), options).map(Content::Sweep)
        })
    }

    fn sensitivity(
        &self,
        py: Python,
        query: Option<String>,
        settings: Settings,
    ) -> PyResult<Outcome> {
        self.outcome(py, settings, move |model, options| {
            model.sensitivity(query.as_deref(), options).map(Content::Sensitivity)
        })
    }

    fn optimize(
        &self,
        py: Python,
        query: String,
        over: (String, String),
        seeks_minimum: bool,
        settings: Settings,
    ) -> PyResult<Outcome> {
        let goal = if seeks_minimum { Goal::Minimum } else { Goal::Maximum };
        self.outcome(py, settings, move |model, options| {
            model.optimize(&query, (&over.0, &over.1), goal, options).map(Content::Optimum)
        })
    }

    fn simulate(
        &self,
        py: Python,
        queries: Vec<String>,
        runs: Runs,
        settings: Settings,
    ) -> PyResult<Outcome> {
        self.outcome(py, settings, move |model, options| {
            model.simulate(&borrowed(&queries), options, &runs.sampling()).map(Content::Simulation)
        })
    }

    fn draw(&self, py: Python, is_flow: bool, settings: Settings) -> PyResult<Outcome> {
        let draw = if is_flow { sojourn::Model::draw_flow } else { sojourn::Model::draw };
        self.outcome(py, settings, move |model, options| draw(model, options).map(Content::Diagram))
    }

    fn report(
        &self,
        py: Python,
        queries: Vec<String>,
        over: Pairs,
        settings: Settings,
    ) -> PyResult<Outcome> {
        self.outcome(py, settings, move |model, options| {
            model.report(&borrowed(&queries), &borrowed_pairs(&over), options).map(Content::Report)
        })
    }
}
