//! A result that can be worked on further.

use std::fmt;
use std::sync::Arc;

use sojourn_analysis::recipe::{Derived, Recipe};

use crate::{
    Answer, Form, Format, Function, Model, Options, Result, Solution, Structure, Value, Warning,
};

/// The result of one query, which may be a number too. It is cheap to clone, may be shared between
/// threads, and keeps no derivation alive.
///
/// Whatever makes a new formula of it goes back to the model, and so takes about as long as the
/// query did. That is why a rate may become zero, or equal to another.
///
/// ```
/// use sojourn::{Example, Options, Value};
///
/// let mttf = Example::named("warm-standby")?.model()?.formula("mttf", &Options::new())?;
/// assert_eq!(mttf.symbols(), ["lambda", "nu"]);
/// assert_eq!(mttf.laws(), ["g"]);
///
/// let cold = mttf.substitute(&[("nu", "0"), ("g", "exponential(mu)")])?;
/// assert_eq!(cold.derivative("mu")?.to_string(), "1/lambda^2");
/// assert_eq!(cold.substitute(&[("lambda", "0")])?.value(), Value::Infinite);
/// # Ok::<(), sojourn::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula(Arc<Derived>);

impl Model {
    /// The result of `query`, to work on further.
    pub fn formula(&self, query: &str, options: &Options) -> Result<Formula> {
        options.run(|options| Recipe::new(&self.0, options, query).derive().map(Formula::new))
    }
}

impl Formula {
    pub(crate) fn new(derived: Derived) -> Self {
        Self(derived.into())
    }

    fn derived_by(recipe: impl FnOnce() -> Result<Recipe>) -> Result<Self> {
        sojourn_moments::new_store().enter(|| recipe()?.derive().map(Self::new))
    }

    /// Its text, its LaTeX and its named parts.
    pub fn answer(&self) -> &Answer {
        self.0.answer()
    }

    /// It alone, as [`Model::solve`] would give it.
    pub fn solution(&self) -> &Solution {
        &self.0.solution
    }

    /// What kind of result it is.
    pub fn value(&self) -> Value {
        self.answer().typed_value()
    }

    /// What the user should know about it.
    pub fn warnings(&self) -> &[Warning] {
        self.0.solution.typed_warnings()
    }

    /// Its free symbols, in the order of their names.
    pub fn symbols(&self) -> &[String] {
        &self.0.symbols
    }

    /// The clocks in it that have no law, and the gains that are not defined.
    pub fn laws(&self) -> &[String] {
        &self.0.laws
    }

    /// Its tree, as it is printed.
    pub fn structure(&self) -> Structure {
        self.0.structure()
    }

    /// The query and its result in `format`, as the command `solve` prints them.
    pub fn render(&self, format: Format) -> String {
        self.0.solution.render(format)
    }

    /// The same result, laid out in `form`.
    pub fn in_form(&self, form: Form) -> Result<Self> {
        Self::derived_by(|| Ok(self.0.recipe.in_form(form)))
    }

    /// The result with a number, formula or law in place of each of some names, all at once. A
    /// name in a value is a symbol, also if the model defines it.
    ///
    /// # Errors
    ///
    /// If a name has a value already or means nothing, or the model is no valid one with the values.
    pub fn substitute(&self, values: &[(&str, &str)]) -> Result<Self> {
        Self::derived_by(|| self.0.substituted(values))
    }

    /// The partial derivative in the symbol `name`.
    pub fn derivative(&self, name: &str) -> Result<Self> {
        Self::derived_by(|| self.0.recipe.derivative(name))
    }

    /// Compiles it to a function of `names`, which must include all its [symbols](Self::symbols).
    pub fn function(&self, names: &[&str]) -> Result<Function> {
        Function::new(names, || self.0.pointwise(names))
    }
}

/// The formula on one line, with its named parts after "where".
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.answer().text())?;
        let joints = [" where"].into_iter().chain(std::iter::repeat(","));
        joints
            .zip(self.answer().parts())
            .try_for_each(|(joint, part)| write!(f, "{joint} {} = {}", part.name, part.text))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {self}", self.answer().query())
    }
}
