//! What can be worked on further: an analysis, a formula and a function.

use std::collections::HashSet;
use std::sync::Arc;

use pyo3::prelude::*;
use sojourn::{Cause, Evaluation, Result, Value, WarningCause};

use crate::messages::{Note, note};
use crate::options::{Pairs, borrowed, borrowed_pairs};
use crate::outcome::{Content, Outcome};
use crate::work;

#[pyclass(frozen, module = "sojourn._native")]
pub struct Analysis(Arc<sojourn::Analysis>);

impl From<sojourn::Analysis> for Analysis {
    fn from(analysis: sojourn::Analysis) -> Self {
        Self(analysis.into())
    }
}

#[pymethods]
impl Analysis {
    fn formula(&self, py: Python, query: String) -> PyResult<Formula> {
        let analysis = Arc::clone(&self.0);
        work::run(py, move || analysis.formula(&query).map(Formula))
    }

    fn solve(&self, py: Python, queries: Vec<String>) -> PyResult<Outcome> {
        let analysis = Arc::clone(&self.0);
        work::run(py, move || Ok(Content::Solution(analysis.solve(&borrowed(&queries))?).into()))
    }
}

#[pyclass(frozen, module = "sojourn._native")]
pub struct Formula(pub sojourn::Formula);

#[pymethods]
impl Formula {
    #[getter]
    fn symbols(&self) -> &[String] {
        self.0.symbols()
    }

    #[getter]
    fn laws(&self) -> &[String] {
        self.0.laws()
    }

    fn solution(&self) -> Outcome {
        Content::Solution(self.0.solution().clone()).into()
    }

    fn in_form(&self, py: Python, form: String) -> PyResult<Self> {
        let formula = self.0.clone();
        work::run(py, move || formula.in_form(sojourn::cli::form_named(&form)?).map(Self))
    }

    fn substitute(&self, py: Python, values: Pairs) -> PyResult<Self> {
        let formula = self.0.clone();
        work::run(py, move || formula.substitute(&borrowed_pairs(&values)).map(Self))
    }

    fn derivative(&self, py: Python, name: String) -> PyResult<Self> {
        let formula = self.0.clone();
        work::run(py, move || formula.derivative(&name).map(Self))
    }

    fn function(&self, py: Python, names: Vec<String>) -> PyResult<Function> {
        let formula = self.0.clone();
        work::run(py, move || formula.function(&borrowed(&names)).map(Function))
    }
}

#[pyclass(frozen, module = "sojourn._native")]
pub struct Function(pub sojourn::Function);

#[pymethods]
impl Function {
    #[getter]
    fn is_compiled(&self) -> bool {
        self.0.is_compiled()
    }

    /// The values at `count` points, with their warnings. `points` holds one after another, and all
    /// numbers are native doubles. A point that fails among others gives NaN.
    fn at_each(&self, py: Python, points: &[u8], count: usize) -> PyResult<(Vec<u8>, Vec<Note>)> {
        let numbers: Vec<f64> =
            points.as_chunks().0.iter().map(|it| f64::from_ne_bytes(*it)).collect();
        let function = self.0.clone();
        work::run(py, move || {
            let width = function.names().len();
            if width.checked_mul(count) != Some(numbers.len()) {
                return Err(Cause::Invalid.error("the points do not fit the function"));
            }
            let points: Vec<_> = (0..count).map(|at| &numbers[at * width..][..width]).collect();
            let outcomes = function.at_each(&points)?;
            let notes = notes(function.names(), &points, &outcomes)?;
            let value = |it: &Result<Evaluation>| it.as_ref().map_or(f64::NAN, Evaluation::to_f64);
            Ok((outcomes.iter().map(value).flat_map(f64::to_ne_bytes).collect(), notes))
        })
    }
}

/// What the user should know about the `outcomes` at `points`. It is an error if all have failed.
fn notes(
    names: &[String],
    points: &[&[f64]],
    outcomes: &[Result<Evaluation>],
) -> Result<Vec<Note>> {
    let share = |count: usize| format!("{count} of {} points", points.len());
    let (mut warnings, mut seen, mut beyond) = (Vec::new(), HashSet::new(), Vec::new());
    for evaluation in outcomes.iter().flatten() {
        warnings.extend(evaluation.warnings.iter().filter(|it| seen.insert(*it)).cloned());
        if let Value::OutOfRange(digits) = &evaluation.value {
            beyond.push(digits);
        }
    }
    warnings.extend(beyond.first().map(|digits| {
        let share = share(beyond.len());
        WarningCause::FewDigits.warning(format!(
            "at {share} the value is outside the range of a float; the first is {digits}"
        ))
    }));
    let failures =
        points.iter().zip(outcomes).filter_map(|(at, it)| Some((at, it.as_ref().err()?)));
    match failures.collect::<Vec<_>>()[..] {
        [] => {}
        ref all @ [(_, error), ..] if all.len() == points.len() => return Err(error.clone()),
        ref some @ [(point, error), ..] => {
            let values = names.iter().zip(*point).map(|(name, value)| format!("{name}={value:?}"));
            let (share, place) = (share(some.len()), values.collect::<Vec<_>>().join(", "));
            let message = format!("no value at {share}; the first is {place}");
            warnings.insert(0, WarningCause::LeftOut.warning(message).because(error));
        }
    }
    Ok(warnings.iter().map(note).collect())
}
