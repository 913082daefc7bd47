//! Giving names their meaning: from parsed formulas to values.

mod asymptotics;
mod calculus;
mod definitions;
mod functions;
mod indices;
mod laws;
mod operators;
mod precedence;
mod vocabulary;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use sojourn_source::{Cause, Error, Limit, Limits, Result, Text, Warning};

use crate::syntax::{Kind, Reference, Syntax};
use crate::{Expr, Law, Name, Parsed, Probe};
pub use definitions::Definitions;
pub use vocabulary::Vocabulary;

/// What a formula comes to.
#[derive(Clone, Copy, Debug)]
enum Value {
    /// Kept apart from expressions, since unfolding a family is mostly counting.
    Integer(i64),
    Number(Expr),
    Truth(bool),
    /// One that has symbols in it: 0 or 1, by cases.
    Condition(Expr),
    Law(Law),
}

impl From<Expr> for Value {
    fn from(number: Expr) -> Self {
        number.as_integer().map_or(Value::Number(number), Value::Integer)
    }
}

/// What was noticed on the way to a result.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Notes {
    /// For the user.
    pub warnings: Vec<Warning>,
    /// Quantities that were taken to be positive. Where they are, the result holds for any values
    /// of its symbols.
    pub assumed_positive: Vec<Expr>,
    /// What is not negative at the sizes for which a formula for any size holds.
    pub whole_and_not_negative: Vec<Expr>,
}

impl Notes {
    /// Adds a warning, unless it is there already.
    pub fn warn(&mut self, warning: impl Into<Warning>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Records that the result changes with `value` in a way that it does not show, so that it can
    /// be vouched for at no values of the symbols in it.
    pub fn depend_on(&mut self, value: Expr) {
        self.assume_positive(-value.powi(2));
    }

    /// What must be positive for the model to be a valid one.
    pub fn requirements(&self) -> impl Iterator<Item = Expr> {
        let is_never_met = |value: &Expr| {
            value.coefficient().sign().is_lt() && value.factors().iter().all(|it| it.1 % 2 == 0)
        };
        self.assumed_positive.iter().copied().filter(move |value| !is_never_met(value))
    }

    /// Records that `value` was taken to be positive, unless it is a constant.
    pub fn assume_positive(&mut self, value: Expr) {
        self.assumed_positive.extend((!value.is_constant()).then_some(value));
    }
}

/// The measures of a model, for queries to use.
pub trait Measures: Send + Sync {
    /// The value of one of the [measures](crate::measure_names), which has as many `arguments` as it
    /// takes. The scope has made sure that `name` is not meant as the model's own.
    fn measure(&self, name: &str, arguments: &mut Arguments<'_>) -> Result<Expr>;

    /// The measures of the same model under other definitions.
    fn under(&self, definitions: Arc<Definitions>) -> Arc<dyn Measures>;

    /// The measures in full, if these are only their lowest terms.
    fn in_full(&self) -> Option<Arc<dyn Measures>> {
        None
    }

    /// The same measures, of which some may be only their lowest terms in the `small` symbols, each
    /// times 1 plus an [unknown rest](Expr::rest). `None` where that would save no work.
    fn to_lowest_order(self: Arc<Self>, _small: &[Expr]) -> Option<Arc<dyn Measures>> {
        None
    }
}

/// The arguments of a measure, not yet evaluated.
pub struct Arguments<'a> {
    scope: &'a mut Scope,
    formula: &'a Parsed,
    syntax: &'a [Syntax],
}

impl Arguments<'_> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.syntax.len()
    }

    fn get(&self, index: usize) -> Result<&Syntax> {
        self.syntax.get(index).ok_or_else(|| Cause::Syntax.error("an argument is missing"))
    }

    /// An argument as a finite number.
    pub fn number(&mut self, index: usize) -> Result<Expr> {
        self.get(index)?;
        self.scope.finite(self.formula, &self.syntax[index])
    }

    /// An argument as the order of a moment.
    pub fn order(&mut self, index: usize) -> Result<u32> {
        self.get(index)?;
        self.scope.order(self.formula, &self.syntax[index])
    }

    /// An argument as the name of a label or state: as it is written, without any quotes.
    pub fn word(&mut self, index: usize) -> Result<Text> {
        let span = self.formula.locate(self.get(index)?);
        let syntax = &self.syntax[index];
        let written = &self.formula.text().value[syntax.range.clone()];
        let value = match &syntax.kind {
            Kind::Name(reference) if reference.index.is_some() => {
                self.scope.spell(self.formula, reference)?.to_string()
            }
            _ => written.trim_matches('"').to_owned(),
        };
        Ok(Text { value, span })
    }
}

/// Evaluates formulas under some [`Definitions`].
///
/// A name that has no definition is a symbol. Definitions see the variables of whatever uses them:
/// a family's state, and the index of a `sum`.
///
/// ```
/// use std::sync::Arc;
/// use sojourn_algebra::{Definitions, Scope};
/// use sojourn_source::{Limits, Text};
///
/// let mut definitions = Definitions::new(Limits::default());
/// definitions.define(&Text::standalone("let", "n"), &Text::standalone("let", "3"))?;
/// let mut scope = Scope::new(Arc::new(definitions), Arc::default());
/// let sum = scope.parse(&Text::standalone("query", "sum(k, 1, n, k*λ[k])"))?;
/// assert_eq!(scope.number(&sum)?, "λ1 + 2*λ2 + 3*λ3".parse()?);
/// # Ok::<(), sojourn_source::Error>(())
/// ```
pub struct Scope {
    definitions: Arc<Definitions>,
    notes: Arc<Mutex<Notes>>,
    measures: Option<Arc<dyn Measures>>,
    /// Whether it evaluates the model proper, whose conditions decide its structure.
    is_in_model: bool,
    /// Whether a condition with symbols in it is kept as a formula.
    keeps_conditions: bool,
    /// The sequences whose terms are being made into formulas.
    open_sequences: Vec<Name>,
    /// The values of sequences so far.
    terms: FxHashMap<(Name, Vec<Expr>), Expr>,
    /// How many of them are being worked out.
    calls: usize,
    /// Whether formulas answer a query, and do not ask one.
    is_answer: bool,
    locals: Vec<(Name, Value)>,
    /// The definitions that are being evaluated, outermost first.
    active: Vec<Name>,
    /// Values of definitions, each with a filter of the names that it looked up.
    known: FxHashMap<Name, (Value, u128)>,
    /// The same for values that hold only until a local changes.
    known_here: FxHashMap<Name, (Value, u128)>,
    looked_up: u128,
    /// Terms of sums that the present formula has unrolled.
    unrolled: usize,
    probe: Probe,
}

fn filter_bit(name: Name) -> u128 {
    1 << (name.digest() % 128)
}

impl Scope {
    /// A scope that leaves its warnings and assumptions in `notes`.
    pub fn new(definitions: Arc<Definitions>, notes: Arc<Mutex<Notes>>) -> Self {
        let (known, known_here, probe) = Default::default();
        Self {
            definitions,
            notes,
            measures: None,
            is_in_model: false,
            is_answer: false,
            keeps_conditions: false,
            open_sequences: Vec::new(),
            terms: FxHashMap::default(),
            calls: 0,
            locals: Vec::new(),
            active: Vec::new(),
            known,
            known_here,
            looked_up: 0,
            unrolled: 0,
            probe,
        }
    }

    /// The same scope, in which the names of `measures` have their meaning.
    #[must_use]
    pub fn with_measures(self, measures: Arc<dyn Measures>) -> Self {
        Self { measures: Some(measures), is_in_model: false, ..self }
    }

    /// The same scope for the formulas of a model proper, in which every condition needs values.
    #[must_use]
    pub fn in_model(self) -> Self {
        Self { is_in_model: true, ..self }
    }

    /// The same scope, in which conditions, limits and indices may have symbols in them.
    #[must_use]
    pub fn for_any_values(self) -> Self {
        Self { keeps_conditions: true, ..self }
    }

    /// The definitions.
    pub fn definitions(&self) -> &Arc<Definitions> {
        &self.definitions
    }

    /// The bounds on work.
    pub fn limits(&self) -> &Limits {
        self.definitions.limits()
    }

    /// Where warnings and assumptions go.
    pub fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Parses `text` within the limits.
    pub fn parse(&self, text: &Text) -> Result<Parsed> {
        Parsed::new(text, self.limits())
    }

    /// Makes each of `variables` stand for its integer, in place of any earlier ones.
    pub fn set_variables(&mut self, variables: impl IntoIterator<Item = (Name, i64)>) {
        self.locals.clear();
        self.known_here.clear();
        self.locals
            .extend(variables.into_iter().map(|(name, value)| (name, Value::Integer(value))));
    }

    /// The same for values that need not be known.
    pub fn set_formulas(&mut self, variables: impl IntoIterator<Item = (Name, Expr)>) {
        self.set_variables([]);
        self.locals.extend(variables.into_iter().map(|(name, value)| (name, Value::from(value))));
    }

    /// `formula` as a condition, which is 1 where it holds and else 0.
    pub fn condition(&mut self, formula: &Parsed) -> Result<Expr> {
        self.unrolled = 0;
        self.as_condition(formula, &formula.tree)
    }

    /// The law of the clock that `formula` names, which may have an index that is not known.
    pub fn law(&mut self, formula: &Parsed) -> Result<Law> {
        self.as_law(formula, &formula.tree)
    }

    /// `formula` as a number, which may be [`Expr::infinity`].
    pub fn number_or_infinity(&mut self, formula: &Parsed) -> Result<Expr> {
        self.unrolled = 0;
        self.as_number(formula, &formula.tree)
    }

    /// `formula` as a finite number.
    pub fn number(&mut self, formula: &Parsed) -> Result<Expr> {
        self.unrolled = 0;
        self.finite(formula, &formula.tree)
    }

    /// `formula` as an integer.
    pub fn integer(&mut self, formula: &Parsed) -> Result<i64> {
        self.unrolled = 0;
        self.as_integer(formula, &formula.tree)
    }

    /// `formula` as a condition.
    pub fn truth(&mut self, formula: &Parsed) -> Result<bool> {
        self.unrolled = 0;
        self.as_truth(formula, &formula.tree)
    }

    /// The name that `formula` is, with any index put in.
    pub fn name(&mut self, formula: &Parsed) -> Result<Name> {
        self.as_name(formula, &formula.tree)
    }

    /// The number that `name` is defined as, if it is defined. This also gives the value of `s`,
    /// which is always a symbol inside a formula.
    pub fn defined_number(&mut self, name: Name) -> Result<Option<Expr>> {
        self.definitions.formula(name).map(|formula| self.number(&formula)).transpose()
    }

    /// Evaluates the definition of `name` for the sake of its faults alone.
    pub fn validate(&mut self, name: Name) -> Result<()> {
        self.definition(name).map(|_| ())
    }

    fn as_name(&mut self, formula: &Parsed, syntax: &Syntax) -> Result<Name> {
        match &syntax.kind {
            Kind::Name(reference) => self.spell(formula, reference),
            _ => Err(Cause::Syntax.error("expected a name").at(&formula.locate(syntax))),
        }
    }

    fn spell(&mut self, formula: &Parsed, reference: &Reference) -> Result<Name> {
        let Some(index) = &reference.index else {
            return Ok(self.definitions.spelling(reference.name));
        };
        let as_index = |error: Error| {
            error
                .help(format!("`{}[…]` is an indexed name; to multiply, write `*`", reference.name))
        };
        let number = self.as_integer(formula, index).map_err(as_index)?;
        if number < 0 {
            return Err(Cause::Invalid
                .error(format!("an index must not be negative, but this is {number}"))
                .at(&formula.locate(index)));
        }
        Ok(self.definitions.spelling(Name::new(&format!("{}{number}", reference.name))))
    }

    fn with_local<T>(
        &mut self,
        name: Name,
        value: Value,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.locals.push((name, value));
        self.known_here.clear();
        let result = body(self);
        self.locals.pop();
        self.known_here.clear();
        result
    }

    /// The value of the definition of `name`, if it has one.
    fn definition(&mut self, name: Name) -> Result<Option<Value>> {
        let Some(formula) = self.definitions.formula(name) else { return Ok(None) };
        let local_names =
            self.locals.iter().fold(0, |filter, (local, _)| filter | filter_bit(*local));
        let unaffected = self.known.get(&name).filter(|(_, names)| names & local_names == 0);
        if let Some(&(value, names)) = unaffected.or_else(|| self.known_here.get(&name)) {
            self.looked_up |= names;
            return Ok(Some(value));
        }
        if let Some(start) = self.active.iter().position(|&active| active == name) {
            return Err(definitions::circle(&self.active[start..]));
        }
        self.unrolled += 1;
        self.limits().check(Limit::Nesting, self.active.len() + 1)?;
        self.limits().check(Limit::Terms, self.unrolled)?;
        let outside = std::mem::take(&mut self.looked_up);
        self.active.push(name);
        let value = self.defining(name, &formula);
        self.active.pop();
        let (value, names) = (value?, self.looked_up);
        self.looked_up |= outside;
        if names & local_names == 0 { &mut self.known } else { &mut self.known_here }
            .insert(name, (value, names));
        Ok(Some(value))
    }

    fn look_up(&mut self, name: Name, formula: &Parsed) -> Result<Value> {
        self.looked_up |= filter_bit(name);
        if let Some(&(_, value)) = self.locals.iter().rev().find(|(local, _)| *local == name) {
            return Ok(value);
        }
        if name == Name::s() {
            return Ok(Value::Number(Expr::s()));
        }
        if let Some(measure) = self.measure(name, formula, &[]) {
            return measure;
        }
        Ok(match (self.definition(name)?, &*name.text()) {
            (Some(value), _) => value,
            (None, "infinity") => Value::Number(Expr::infinity()),
            (None, truth @ ("true" | "false")) => Value::Truth(truth == "true"),
            (None, _) if self.definitions.is_general(name) => Value::Law(Law::general(name)),
            (None, _) => Value::Number(name.into()),
        })
    }
}
