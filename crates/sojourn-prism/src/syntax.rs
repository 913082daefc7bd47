//! What a PRISM file says.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Name, Rational, with_stack};
use sojourn_source::Span;

use super::function::{Function, Operator};
use super::property::Property;
use super::word::Word;

pub(super) const BUILT_IN_LABELS: [&str; 2] = ["init", "deadlock"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Int,
    Double,
}

pub(super) struct Expression {
    pub kind: Kind,
    pub span: Span,
}

pub(super) enum Kind {
    /// Truth is 1 or 0.
    Literal(Rational, Type),
    Name(Name),
    Label(Name),
    Not(Box<Expression>),
    /// The name as it is written, what it means where nothing renames it, and the arguments.
    Call(Word, Function, Box<Expression>, Vec<Expression>),
    If(Box<[Expression; 3]>),
    /// Operations of one precedence, from left to right. A long sum is thus no deep tree.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

impl Drop for Expression {
    fn drop(&mut self) {
        // A raised nesting limit allows trees that are too deep for the stack.
        let kind = std::mem::replace(&mut self.kind, Kind::Literal(0.into(), Type::Int));
        with_stack(|| drop(kind));
    }
}

pub(super) struct Constant {
    pub word: Word,
    pub of_type: Type,
    pub value: Option<Expression>,
}

pub(super) struct Variable {
    pub word: Word,
    pub of_type: Type,
    pub range: Option<[Expression; 2]>,
    pub initial: Option<Expression>,
}

pub(super) struct Update {
    pub rate: Expression,
    pub assignments: Vec<(Word, Expression)>,
}

pub(super) struct Command {
    pub action: Option<Word>,
    pub guard: Expression,
    pub updates: Vec<Update>,
}

#[derive(Default)]
pub(super) struct Body {
    pub variables: Vec<Variable>,
    pub commands: Vec<Command>,
}

/// A module; one that is made by renaming shares the body of its original.
pub(super) struct Module {
    pub word: Word,
    pub body: Arc<Body>,
    pub renaming: FxHashMap<Name, Word>,
}

impl Module {
    /// What `word` of the body is in this module.
    pub fn renamed<'a>(&'a self, word: &'a Word) -> &'a Word {
        self.renaming.get(&word.name).unwrap_or(word)
    }
}

/// Where a reward is earned.
#[derive(Clone)]
pub(super) enum Earned {
    InState,
    /// By the transitions of this action, or by those that have none.
    OnAction(Option<Word>),
}

pub(super) struct RewardItem {
    pub earned: Earned,
    pub guard: Expression,
    pub value: Expression,
}

/// A parsed file. Every list is in the order of the file. See the [crate] for an example.
#[derive(Default)]
pub struct Program {
    pub(super) constants: IndexMap<Name, Constant>,
    pub(super) formulas: IndexMap<Name, Expression>,
    pub(super) globals: Vec<Variable>,
    pub(super) modules: Vec<Module>,
    /// The condition between `init` and `endinit`.
    pub(super) initial: Option<Expression>,
    pub(super) labels: IndexMap<Name, Expression>,
    pub(super) rewards: IndexMap<Name, Vec<RewardItem>>,
    pub(super) properties: Vec<Property<Expression, Expression>>,
    pub(super) is_discrete: bool,
}

impl Program {
    /// Every variable in the order of the state, with its name and the index of its module.
    pub(super) fn variables(&self) -> impl Iterator<Item = (&Word, &Variable, Option<usize>)> {
        let locals = self.modules.iter().enumerate().flat_map(|(index, module)| {
            let own = module.body.variables.iter();
            own.map(move |variable| (module.renamed(&variable.word), variable, Some(index)))
        });
        self.globals.iter().map(|variable| (&variable.word, variable, None)).chain(locals)
    }

    /// Whether it is a `dtmc`, whose time goes in steps.
    pub fn is_discrete(&self) -> bool {
        self.is_discrete
    }
}
