//! What a command gives, and the formats in which it can be written.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use sojourn::{
    Cause, Check, Diagram, Estimate, Explanation, Format, Optimum, Plot, Report, Result, Scale,
    Sensitivity, Simulation, Solution, Sweep, latex_warning,
};

use crate::messages::{Note, note};
use crate::work;

#[expect(clippy::large_enum_variant, reason = "each is made once, and then shared")]
pub enum Content {
    Solution(Solution),
    Explanation(Explanation),
    Check(Check),
    Sweep(Sweep),
    Sensitivity(Sensitivity),
    Optimum(Optimum),
    Simulation(Simulation),
    Diagram(Diagram),
    Plot(Plot),
    Report(Report),
}

/// The bytes of one format, and a warning if it cannot show some of the text.
type Page = (Vec<u8>, Option<String>);
/// The name of a format, and its writer.
type Writer<'a> = (&'static str, Box<dyn Fn() -> Result<Page> + 'a>);

fn checked<'a>(format: &'static str, write: impl Fn() -> Result<String> + 'a) -> Writer<'a> {
    let page = move |text: String| {
        let warning = (format == "latex").then(|| latex_warning(&text)).flatten();
        (text.into_bytes(), warning)
    };
    (format, Box::new(move || write().map(page)))
}

fn text<'a>(format: &'static str, write: impl Fn() -> String + 'a) -> Writer<'a> {
    checked(format, move || Ok(write()))
}

impl Content {
    fn writers(&self) -> Vec<Writer<'_>> {
        match self {
            Self::Solution(it) => Format::ALL
                .iter()
                .map(|format| text(format.name(), || it.render(*format)))
                .collect(),
            Self::Explanation(it) => vec![
                text("text", || it.to_text()),
                text("latex", || it.to_latex()),
                text("json", || it.to_json()),
            ],
            Self::Check(it) => vec![text("text", || it.to_text()), text("json", || it.to_json())],
            Self::Sweep(it) => vec![
                text("csv", || it.to_csv()),
                text("latex", || it.to_latex()),
                text("markdown", || it.to_markdown()),
                text("json", || it.to_json()),
            ],
            Self::Sensitivity(it) => vec![
                text("text", || it.to_text()),
                text("csv", || it.to_csv()),
                text("latex", || it.to_latex()),
                text("markdown", || it.to_markdown()),
                text("json", || it.to_json()),
            ],
            Self::Optimum(it) => vec![text("text", || it.to_text()), text("json", || it.to_json())],
            Self::Simulation(it) => {
                vec![text("text", || it.to_text()), text("json", || it.to_json())]
            }
            Self::Diagram(it) => vec![
                text("dot", || it.to_dot()),
                checked("svg", || it.to_svg()),
                checked("latex", || it.to_latex()),
                ("png", Box::new(|| Ok((it.to_png()?, it.png_warning())))),
            ],
            Self::Plot(it) => vec![
                text("svg", || it.to_svg()),
                text("latex", || it.to_latex()),
                ("png", Box::new(|| Ok((it.to_png()?, it.png_warning())))),
            ],
            Self::Report(it) => {
                vec![text("latex", || it.to_latex()), text("html", || it.to_html())]
            }
        }
    }

    fn write(&self, format: &str) -> Result<Page> {
        let writers = self.writers();
        let (_, write) = writers.iter().find(|(name, _)| *name == format).ok_or_else(|| {
            let names: Vec<_> = writers.iter().map(|(name, _)| format!("`{name}`")).collect();
            let error = Cause::UnknownName.error(format!("this result has no format `{format}`"));
            error.help(format!("it has {}", names.join(", ")))
        })?;
        write()
    }
}

#[pyclass(frozen, module = "sojourn._native")]
pub struct Outcome(Arc<Content>);

impl From<Content> for Outcome {
    fn from(content: Content) -> Self {
        Self(content.into())
    }
}

#[pymethods]
impl Outcome {
    #[getter]
    fn formats(&self) -> Vec<&'static str> {
        self.0.writers().iter().map(|(name, _)| *name).collect()
    }

    #[getter]
    fn warnings(&self) -> Vec<Note> {
        let warnings = match &*self.0 {
            Content::Solution(it) => it.typed_warnings(),
            Content::Explanation(it) => it.typed_warnings(),
            Content::Check(it) => it.typed_warnings(),
            Content::Sweep(it) => it.typed_warnings(),
            Content::Sensitivity(it) => it.typed_warnings(),
            Content::Optimum(it) => it.typed_warnings(),
            Content::Simulation(it) => it.typed_warnings(),
            Content::Report(it) => it.typed_warnings(),
            Content::Diagram(_) | Content::Plot(_) => &[],
        };
        warnings.iter().map(note).collect()
    }

    fn write(&self, py: Python, format: String) -> PyResult<Page> {
        let content = Arc::clone(&self.0);
        work::run(py, move || content.write(&format))
    }

    /// Of a solution: for each answer, the two sides of its equation and of those of its parts.
    fn equations(&self, py: Python) -> PyResult<Vec<Vec<(String, String)>>> {
        let Content::Solution(solution) = &*self.0 else {
            return Err(PyTypeError::new_err("only a solution has equations"));
        };
        let solution = solution.clone();
        work::run(py, move || Ok(solution.equations()))
    }

    /// Of a simulation, or of the trials of a check that have one: each value, the ends of its
    /// interval and its standard error. JSON has them rounded, and none that is not finite.
    fn estimates(&self) -> Vec<(f64, f64, f64, f64)> {
        let numbers = |it: &Estimate| (it.value, it.low, it.high, it.standard_error);
        match &*self.0 {
            Content::Simulation(it) => it.estimates().iter().map(numbers).collect(),
            Content::Check(it) => {
                it.trials().iter().flat_map(|it| &it.simulated).map(numbers).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Of a sweep. Each axis is logarithmic or not, or else what fits.
    fn plot(&self, py: Python, is_x_log: Option<bool>, is_y_log: Option<bool>) -> PyResult<Self> {
        let scale = |is_log| if is_log { Scale::Logarithmic } else { Scale::Linear };
        let content = Arc::clone(&self.0);
        work::run(py, move || {
            let Content::Sweep(sweep) = &*content else {
                return Err(Cause::Invalid.error("only a sweep has a plot"));
            };
            let mut plot = sweep.plot()?;
            is_x_log.map(scale).into_iter().fold(&mut plot, Plot::x_scale);
            is_y_log.map(scale).into_iter().fold(&mut plot, Plot::y_scale);
            Ok(Content::Plot(plot).into())
        })
    }
}
