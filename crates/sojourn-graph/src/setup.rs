//! A model together with what the user has set.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use sojourn_algebra::{
    Definitions, Expr, Name, Notes, Parsed, Region, Role, Scope, Vocabulary, is_measure,
};
use sojourn_model::{Kind, Model};
use sojourn_prism::Program;
use sojourn_source::{Cause, Limits, Result, Text, WarningCause};

use crate::formulas::{Slot, formulas};
use crate::slips;

/// What the user changes in a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// Definitions that replace or add to `let`; of two for one name, the later holds.
    pub set: Vec<(Text, Text)>,
    /// The source, or the start state.
    pub from: Option<Text>,
    /// The sink, or the one state that counts as down.
    pub to: Option<Text>,
    /// Labels, each with its condition.
    pub labels: Vec<(Text, Text)>,
    /// Lists of properties in PRISM's language.
    pub properties: Vec<Text>,
    /// Names that only other queries of the same run have, and that `set` may bind all the same.
    pub asked: Vocabulary,
    /// Whether results will only be evaluated, and neither printed nor differentiated.
    pub numbers_suffice: bool,
    /// The bounds on work.
    pub limits: Limits,
}

/// A model, the overrides, and the definitions that result. See the [crate] for an example.
#[derive(Clone)]
pub struct Setup {
    model: Arc<Model>,
    /// What a PRISM file says; empty for any other.
    program: Arc<Program>,
    overrides: Arc<Overrides>,
    definitions: Arc<Definitions>,
    notes: Arc<Mutex<Notes>>,
    region: Arc<Region>,
    /// Whether each step of a discrete time is given an exponential length.
    has_exponential_steps: bool,
}

impl Setup {
    /// Joins `model` and `overrides`. Names that only `queries` have may be set too.
    pub fn new(model: Arc<Model>, mut overrides: Overrides, queries: &[Parsed]) -> Result<Self> {
        let limits = overrides.limits;
        let mut program = match model.kind {
            Kind::Prism => Program::parse(&model.source, &limits)?,
            _ => Program::default(),
        };
        for list in &overrides.properties {
            if !matches!(model.kind, Kind::Prism) {
                let error =
                    Cause::Unsupported.error("a property needs a model in the PRISM language");
                return Err(error.at(&list.span).help("other models take queries, such as `mttf`"));
            }
            program.add_properties(list, &limits)?;
        }
        let mut vocabulary = Vocabulary::default();
        program.symbols().for_each(|symbol| vocabulary.add(symbol));
        let formulas: Vec<(Parsed, Slot)> = (formulas(&model).into_iter())
            .unique_by(|&(text, slot)| (&text.value, slot))
            .map(|(text, slot)| Ok((Parsed::new(text, &limits)?, slot)))
            .collect::<Result<_>>()?;
        for (formula, slot) in &formulas {
            vocabulary
                .read_as(formula, if *slot == Slot::Clock { Role::Law } else { Role::Number });
        }
        let mut definitions =
            Definitions::for_model(limits, vocabulary, matches!(model.kind, Kind::Flow(_)));
        for (name, formula) in &model.definitions {
            definitions.define(name, formula)?;
        }
        let mut notes = Notes::default();
        program.define(&mut definitions, &mut notes)?;
        for (name, _) in &mut overrides.set {
            *name = program.settable(name)?;
        }
        model.warnings.iter().cloned().for_each(|warning| notes.warn(warning));
        for (letter, spelled) in definitions.vocabulary().lookalikes() {
            notes.warn(WarningCause::NameClash.warning(format!(
                "the model has both `{letter}` and `{spelled}`, which are two different names"
            )));
        }
        let mentions = queries.iter().flat_map(Parsed::mentions);
        for time in mentions.filter(|it| it.role == Role::Time && !is_measure(it.name)) {
            definitions.mention(definitions.vocabulary().spelling(time.name));
        }
        queries.iter().for_each(|query| overrides.asked.read_settable(query));
        apply(&mut definitions, &overrides)?;
        definitions.finish()?;
        slips::in_names(&model, &program, &formulas, &definitions, queries, &mut notes);
        Ok(Self {
            model,
            program: program.into(),
            overrides: overrides.into(),
            definitions: definitions.into(),
            notes: Arc::new(notes.into()),
            region: Arc::default(),
            has_exponential_steps: false,
        })
    }

    /// The same model under other definitions. Notes go to the same place.
    #[must_use]
    pub fn under(&self, definitions: Arc<Definitions>) -> Self {
        Self { definitions, ..self.clone() }
    }

    /// The same model for the values of its symbols that lie in `region`.
    #[must_use]
    pub fn within(&self, region: Region) -> Self {
        Self { region: region.into(), ..self.clone() }
    }

    /// The same model with an exponential time of mean 1 for each step of a discrete time. That keeps
    /// every mean, and makes it a Markov chain like any other.
    #[must_use]
    pub fn with_exponential_steps(&self) -> Self {
        Self { has_exponential_steps: true, ..self.clone() }
    }

    /// Whether this is such a model.
    pub fn has_exponential_steps(&self) -> bool {
        self.has_exponential_steps
    }

    /// The same model with a whole number for each of some symbols.
    pub fn at_sizes(&self, sizes: &[(Expr, i64)]) -> Result<Self> {
        let mut named = sizes.iter().filter_map(|&(size, value)| Some((size.as_symbol()?, value)));
        let definitions = named
            .try_fold(Definitions::clone(&self.definitions), |all, (name, value)| {
                all.with_integer(name, value)
            })?;
        Ok(self.under(definitions.into()))
    }

    /// The same model, whose warnings and assumptions go nowhere.
    #[must_use]
    pub fn unheard(&self) -> Self {
        Self { notes: Arc::default(), ..self.clone() }
    }

    /// The values of the symbols that results are derived for.
    pub fn region(&self) -> &Region {
        &self.region
    }

    /// The model.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// The overrides.
    pub fn overrides(&self) -> &Overrides {
        &self.overrides
    }

    /// The model's `let` with the overrides in it.
    pub fn definitions(&self) -> &Arc<Definitions> {
        &self.definitions
    }

    /// The bounds on work.
    pub fn limits(&self) -> &Limits {
        &self.overrides.limits
    }

    /// The warnings and assumptions so far.
    pub fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A scope for the model's formulas.
    pub fn scope(&self) -> Scope {
        Scope::new(Arc::clone(&self.definitions), Arc::clone(&self.notes)).in_model()
    }
}

/// Makes the definitions in `set`, each of whose names the model, a query or another of them must
/// mention.
fn apply(definitions: &mut Definitions, Overrides { set, asked, .. }: &Overrides) -> Result<()> {
    let mut known = definitions.vocabulary().clone();
    known.add(Name::new("s"));
    for (text, formula) in set {
        let name = definitions.name_of(text)?;
        for mention in Parsed::new(formula, definitions.limits())?.mentions() {
            let mentioned = known.spelling(mention.name);
            if mentioned != name {
                known.add(mentioned);
            }
        }
    }
    for (text, formula) in set {
        let name = definitions.name_of(text)?;
        if ![&known, asked].iter().any(|names| names.contains(names.spelling(name))) {
            let error = Cause::UnknownName
                .error(format!("cannot set `{name}`: the model never mentions it"))
                .at(&text.span);
            return Err(if is_measure(name) {
                error.help(format!(
                    "`{name}` is a measure, which follows from the model's rates and laws"
                ))
            } else {
                error.suggest(
                    &name.text(),
                    [known.candidates(name), asked.candidates(name)].concat(),
                )
            });
        }
        definitions.define(text, formula)?;
    }
    Ok(())
}
