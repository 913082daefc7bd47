//! A model that has been read.

use std::path::Path;
use std::sync::Arc;

use sojourn_analysis::outline::outline;
use sojourn_analysis::session::Session;
use sojourn_model::Kind;

use crate::{Options, Outline, Result};

/// The way in which a model describes its system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelKind {
    /// By nodes and gains.
    FlowGraph,
    /// By states and transitions, one by one.
    StateList,
    /// By variables and rules.
    Family,
    /// In the PRISM language.
    Prism,
}

/// A flow graph, a state model or a family. It is cheap to clone, and may be shared between threads.
///
/// See the [crate] for an example.
#[derive(Clone, Debug)]
pub struct Model(pub(crate) Arc<sojourn_model::Model>);

impl Model {
    /// Reads a file of JSON, CSV or PRISM; the path `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Options::new())
    }

    /// The same, within the limits of `options`.
    pub fn open_with(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Ok(Self(sojourn_model::Model::read(path.as_ref(), &options.inner.overrides.limits)?.into()))
    }

    /// Reads `text` as if it were in a file called `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        Self::from_text_with(name, text, &Options::new())
    }

    /// The same, within the limits of `options`.
    pub fn from_text_with(name: &str, text: &str, options: &Options) -> Result<Self> {
        let limits = &options.inner.overrides.limits;
        Ok(Self(sojourn_model::Model::from_bytes(name, text.as_bytes(), limits)?.into()))
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        self.0.source.name()
    }

    /// Its title, or else the name of its file.
    pub fn title(&self) -> &str {
        self.0.heading()
    }

    /// What it is listed under among other models, if it says.
    pub fn topic(&self) -> Option<&str> {
        self.0.topic.as_deref()
    }

    /// Its description, if it has one.
    pub fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// The text that it was read from. With its name, that makes the same model again.
    pub fn text(&self) -> &str {
        self.0.source.text()
    }

    /// How it describes its system.
    pub fn kind(&self) -> ModelKind {
        match self.0.kind {
            Kind::Flow(_) => ModelKind::FlowGraph,
            Kind::States(_) => ModelKind::StateList,
            Kind::Family(_) => ModelKind::Family,
            Kind::Prism => ModelKind::Prism,
        }
    }

    /// Its parameters, clocks, states, labels and rewards under `options`. Nothing is derived.
    ///
    /// ```
    /// use sojourn::{Example, Options};
    ///
    /// let outline = Example::named("warm-standby")?.model()?.outline(&Options::new())?;
    /// assert_eq!(outline.states, ["ok", "one", "none"]);
    /// assert_eq!(outline.labels["down"], [2]);
    /// assert_eq!((outline.clocks[0].name.as_str(), &outline.clocks[0].definition), ("g", &None));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn outline(&self, options: &Options) -> Result<Outline> {
        options.run(|options| outline(&Session::new(&self.0, options, &[])?))
    }
}
