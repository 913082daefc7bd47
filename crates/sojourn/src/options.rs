//! What every command can be told.

use sojourn_analysis::options::assignment;
use sojourn_source::Text;

use crate::{Form, Limit, Monitor, Result};

/// Values for a model, and the form of the results. Nothing is checked until they are used.
///
/// ```
/// use sojourn::{Form, Limit, Options};
///
/// let options = Options::new().set("N", "4").form(Form::Expanded).limit(Limit::States, 10_000);
/// # let _ = options;
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) inner: sojourn_analysis::Options,
    monitor: Option<Monitor>,
}

impl Options {
    /// The model as it is, formulas in their shortest form, and 15 digits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides a definition of `let`, or gives a symbol or clock its value.
    pub fn set(self, name: &str, formula: &str) -> Self {
        Self { inner: self.inner.set(name, formula), ..self }
    }

    /// Starts from this node or state. A state of a family is written as in `i=2, done=0`.
    pub fn from(mut self, state: &str) -> Self {
        self.inner.overrides.from = Some(Text::standalone("--from", state.trim()));
        self
    }

    /// Makes this node the sink, or this state the only one that is down.
    pub fn to(mut self, state: &str) -> Self {
        self.inner.overrides.to = Some(Text::standalone("--to", state.trim()));
        self
    }

    /// Adds or replaces a label.
    pub fn label(mut self, name: &str, condition: &str) -> Self {
        self.inner.overrides.labels.push(assignment("--label", name, condition));
        self
    }

    /// Asks what `text` does in PRISM's property language: one property, or several with their
    /// constants and labels. [`Model::solve`](crate::Model::solve) answers them after its queries,
    /// and any query can have one as `property(NAME)`.
    ///
    /// ```
    /// use sojourn::{Model, Options};
    ///
    /// let coin = "dtmc module coin heads : bool; [] !heads -> 0.5 : (heads' = true) + 0.5 : true; endmodule";
    /// let options = Options::new().property("P=? [ F<=3 heads ]");
    /// let solution = Model::from_text("coin.pm", coin)?.solve(&[], &options)?;
    /// assert_eq!(solution.answers()[0].value(), Some(0.875));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn property(self, text: &str) -> Self {
        Self { inner: self.inner.properties("--property", text), ..self }
    }

    /// The same for the properties in a file, which is read now.
    pub fn properties(self, path: impl AsRef<std::path::Path>) -> Result<Self> {
        let text = sojourn_model::read_text(path.as_ref(), &self.inner.overrides.limits)?;
        Ok(Self {
            inner: self.inner.properties(&path.as_ref().display().to_string(), &text),
            ..self
        })
    }

    /// Lays formulas out in this form.
    pub fn form(self, form: Form) -> Self {
        Self { inner: self.inner.form(form), ..self }
    }

    /// Gives numbers this many significant digits, from 1 to 10,000.
    pub fn digits(self, digits: usize) -> Self {
        Self { inner: self.inner.digits(digits), ..self }
    }

    /// Lets `monitor` watch and cancel each call that is given these options. What such a call
    /// returns does not keep it: later work on an analysis, a formula or a function is watched
    /// through [`Monitor::run`].
    ///
    /// ```
    /// use sojourn::{ErrorKind, Example, Monitor, Options};
    ///
    /// let (model, monitor) = (Example::named("warm-standby")?.model()?, Monitor::new());
    /// monitor.cancel();
    /// let error = model.solve(&["mttf"], &Options::new().monitor(&monitor)).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Cancelled);
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: Some(monitor.clone()), ..self }
    }

    /// Does `work` under the monitor and in a store of its own, which is freed when it ends.
    pub(crate) fn run<T>(
        &self,
        work: impl FnOnce(&sojourn_analysis::Options) -> Result<T>,
    ) -> Result<T> {
        let work = || sojourn_moments::new_store().enter(|| work(&self.inner));
        match &self.monitor {
            Some(monitor) => monitor.run(work),
            None => work(),
        }
    }

    /// Moves a bound on work.
    pub fn limit(mut self, limit: Limit, bound: usize) -> Self {
        self.inner.overrides.limits = self.inner.overrides.limits.with(limit, bound);
        self
    }
}
