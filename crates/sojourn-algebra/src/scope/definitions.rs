//! What names stand for: a model's `let`, and the user's overrides.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_source::{Cause, Error, Limits, Result, Text};

use super::Vocabulary;
use super::vocabulary::Names;
use crate::syntax::Kind;
use crate::syntax::words::{self, LAWS, parameters_in};
use crate::{LawKind, Name, Parsed, Role};

pub(super) fn circle(names: &[Name]) -> Error {
    let steps = names.iter().chain(names.first()).map(|name| format!("`{name}`")).join(" uses ");
    Cause::Invalid.error(format!("definitions go in a circle: {steps}"))
}

/// Whether `formula` is visibly a law.
fn is_law(formula: &Parsed) -> bool {
    match &formula.tree.kind {
        Kind::Call { callee, .. } => parameters_in(&LAWS, callee.name).is_some(),
        _ => formula.as_name().is_some_and(|word| word.text() == "general"),
    }
}

/// The indices, if `head` is that of a sequence: `T(k)` or `p(i, j)`.
fn indices_of(head: &Parsed) -> Option<Vec<Name>> {
    let Kind::Call { arguments, .. } = &head.tree.kind else { return None };
    let indices: Vec<Name> = arguments.iter().map(|it| it.as_name()).collect::<Option<_>>()?;
    let is_plain = head.as_call().is_some_and(|call| !words::is_first_word(call.0));
    (is_plain && !indices.contains(&Name::s()) && indices.iter().all_unique()).then_some(indices)
}

/// The formulas that names stand for, and what is known of the names that have none.
///
/// See [`Scope`](crate::Scope) for an example.
#[derive(Clone, Debug)]
pub struct Definitions {
    limits: Limits,
    formulas: FxHashMap<Name, Arc<Parsed>>,
    order: Vec<Name>,
    /// Those such as `T(k)`, each with its indices.
    sequences: FxHashMap<Name, (Vec<Name>, Arc<Parsed>)>,
    /// The names that were made symbols on purpose, and so stay the model's own.
    freed: FxHashSet<Name>,
    /// The names in the model's own formulas, and in all the definitions that those reach.
    parameters: Names,
    vocabulary: Vocabulary,
    opaque_gains: bool,
    /// Whether the model proper has the name `never`, which is then not the law.
    owns_never: bool,
}

impl Definitions {
    /// No definitions.
    pub fn new(limits: Limits) -> Self {
        let (formulas, order, sequences, freed, parameters, vocabulary) = Default::default();
        Self {
            limits,
            formulas,
            order,
            sequences,
            freed,
            parameters,
            vocabulary,
            opaque_gains: false,
            owns_never: false,
        }
    }

    /// No definitions yet, for a model that uses `vocabulary`. With `opaque_gains`, a function that
    /// is not defined is an opaque gain and not an error.
    pub fn for_model(limits: Limits, vocabulary: Vocabulary, opaque_gains: bool) -> Self {
        let owns_never = vocabulary.contains(Name::new(LawKind::Never.name()));
        Self {
            parameters: vocabulary.all.clone(),
            vocabulary,
            opaque_gains,
            owns_never,
            ..Self::new(limits)
        }
    }

    /// The bounds on work.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The names in the model and its definitions.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    /// Makes a name known that only a query uses.
    pub fn mention(&mut self, name: Name) {
        self.vocabulary.add(name);
    }

    /// The defined names, in the order of their first definition.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.order.iter().copied().filter(|name| self.formulas.contains_key(name))
    }

    /// Reads the left side of a definition.
    pub fn name_of(&self, name: &Text) -> Result<Name> {
        let error = || {
            Cause::Syntax
                .error(format!("`{}` cannot be defined, since it is not a name", name.value))
                .at(&name.span)
                .help("a name is a letter, then letters, digits and `_`")
        };
        let parsed = Parsed::new(name, &self.limits).map_err(|_| error())?;
        match &parsed.tree.kind {
            Kind::Name(reference) => match reference.index.as_deref().map(|index| &index.kind) {
                None => Ok(self.spelling(reference.name)),
                Some(Kind::Number(index)) if index.is_integer() => {
                    Ok(self.spelling(Name::new(&format!("{}{index}", reference.name))))
                }
                Some(_) => Err(error()),
            },
            Kind::Call { callee, .. } if indices_of(&parsed).is_some() => Ok(callee.name),
            _ => Err(error()),
        }
    }

    /// Defines `name`, in place of any earlier definition. Defined as itself, it is a symbol again.
    pub fn define(&mut self, name: &Text, formula: &Text) -> Result<Name> {
        let indices = Parsed::new(name, &self.limits).ok().and_then(|head| indices_of(&head));
        let (name, formula) = (self.name_of(name)?, Parsed::new(formula, &self.limits)?);
        if let Some(indices) = indices {
            self.vocabulary.add(name);
            self.vocabulary.read(&formula);
            self.sequences.insert(name, (indices, formula.into()));
            return Ok(name);
        }
        if self.formulas.get(&name).is_some_and(|earlier| is_law(earlier)) {
            self.vocabulary.laws.insert(name, false);
        }
        self.vocabulary.add(name);
        self.vocabulary.read_as(&formula, Role::Alias);
        if formula.as_name().is_some_and(|other| self.spelling(other) == name) {
            self.formulas.remove(&name);
            self.freed.insert(name);
        } else if self.formulas.insert(name, Arc::new(formula)).is_none() {
            self.order.push(name);
        }
        Ok(name)
    }

    /// The same with the whole number `value` for `name`.
    pub fn with_integer(&self, name: Name, value: i64) -> Result<Self> {
        let (mut sized, text) = (self.clone(), |text: String| Text::standalone("size", text));
        sized.define(&text(name.to_string()), &text(value.to_string())).map(|_| sized)
    }

    /// Takes the definition of `name` away, which leaves it a symbol.
    #[must_use]
    pub fn without(&self, name: Name) -> Self {
        let mut rest = self.clone();
        rest.formulas.remove(&name);
        rest.freed.insert(name);
        rest
    }

    /// Checks the definitions as a whole, once they are all made.
    pub fn finish(&mut self) -> Result<()> {
        let order = self.in_order_of_use()?;
        for name in order.into_iter().rev() {
            let formula = Arc::clone(&self.formulas[&name]);
            if self.parameters.contains(name) {
                formula
                    .mentions_and_labels()
                    .into_iter()
                    .for_each(|used| _ = self.parameters.insert(used.name, used.indexed));
            }
            // Another name for a law or gain is one too.
            for uses in [&mut self.vocabulary.laws, &mut self.vocabulary.functions] {
                if let Some(other) = formula
                    .as_name()
                    .filter(|other| other.text() != "general" && uses.contains(name))
                {
                    uses.insert(other, false);
                }
            }
        }
        self.vocabulary.check()
    }

    /// The defined names, each after those that it uses; an error if there is no such order.
    fn in_order_of_use(&self) -> Result<Vec<Name>> {
        let (mut order, mut finished) = (Vec::new(), FxHashSet::default());
        let (mut path, mut on_path) = (Vec::<(Name, Vec<_>)>::new(), FxHashSet::default());
        for root in self.names() {
            let mut next = Some(root);
            loop {
                if let Some(name) = next.take().filter(|name| !finished.contains(name)) {
                    on_path.insert(name);
                    path.push((name, self.formulas[&name].mentions()));
                }
                let Some((name, uses)) = path.last_mut() else { break };
                let name = *name;
                match uses.pop() {
                    Some(used) if used.indexed || !self.formulas.contains_key(&used.name) => {}
                    Some(used) if on_path.contains(&used.name) => {
                        let names: Vec<Name> = path
                            .iter()
                            .map(|step| step.0)
                            .skip_while(|&step| step != used.name)
                            .collect();
                        return Err(circle(&names).at(&used.span(&self.formulas[&name])));
                    }
                    Some(used) => next = Some(used.name),
                    None => {
                        on_path.remove(&name);
                        finished.insert(name);
                        order.push(name);
                        path.pop();
                    }
                }
            }
        }
        Ok(order)
    }

    /// The definition of `name`, if it has one.
    pub fn formula(&self, name: Name) -> Option<Arc<Parsed>> {
        self.formulas.get(&name).cloned()
    }

    /// The indices and the term of the sequence `name`, if it is one.
    pub fn sequence(&self, name: Name) -> Option<(Vec<Name>, Arc<Parsed>)> {
        self.sequences.get(&name).cloned()
    }

    /// Whether `name` stands for the law that does not end.
    pub(super) fn is_never(&self, name: Name) -> bool {
        name.text() == LawKind::Never.name() && !self.owns_never && !self.is_given(name)
    }

    /// Whether `name` is defined, or was made a symbol on purpose.
    pub fn is_given(&self, name: Name) -> bool {
        self.formulas.contains_key(&name) || self.freed.contains(&name)
    }

    /// Whether `name` is used by the model proper, or by a definition that it reaches.
    pub fn is_parameter(&self, name: Name) -> bool {
        self.parameters.contains(name)
    }

    /// Whether `name` is the model's own: given, or a parameter.
    pub fn is_own(&self, name: Name) -> bool {
        self.is_given(name) || self.is_parameter(name)
    }

    /// Whether `name` is a law or an opaque gain, and so can be called.
    pub fn is_function(&self, name: Name) -> bool {
        self.is_general(name)
            || self.is_gain(name)
            || self.formulas.get(&name).is_some_and(|formula| is_law(formula))
    }

    pub(super) fn spelling(&self, name: Name) -> Name {
        self.vocabulary.spelling(name)
    }

    /// Whether `name` is used as a law, and so is a general one unless it is defined.
    pub(super) fn is_general(&self, name: Name) -> bool {
        self.vocabulary.laws.contains(name)
    }

    /// Whether `name` is a function of a flow graph that need not be a law.
    pub(super) fn is_gain(&self, name: Name) -> bool {
        self.opaque_gains && self.vocabulary.functions.contains(name) && !self.is_general(name)
    }

    pub(super) fn function_names(&self) -> impl Iterator<Item = Name> {
        self.vocabulary
            .laws
            .whole()
            .chain(self.vocabulary.functions.whole().filter(|_| self.opaque_gains))
    }
}
