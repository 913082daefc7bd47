//! Compiles variables, commands, rewards and labels.

use std::fmt::Write;
use std::ops::RangeInclusive;

use indexmap::IndexMap;
use sojourn_algebra::Name;
use sojourn_source::{Cause, Result, Span};

use super::code::{Id, Node};
use super::compiler::Compiler;
use super::syntax::{self, BUILT_IN_LABELS, Earned, Type};
use super::token::Cursor;
use super::word::Word;

/// The length of `false`; few numbers are longer.
const USUAL_VALUE_LENGTH: usize = 5;

/// The values that a variable can have.
pub(super) struct Domain {
    pub name: Name,
    pub of_type: Type,
    pub range: RangeInclusive<i64>,
    /// What stands before its value in the name of a state.
    prefix: String,
}

impl Domain {
    /// `value`, if it is in the range.
    pub fn admit(&self, value: i64, span: &Span) -> Result<i64> {
        if self.range.contains(&value) {
            return Ok(value);
        }
        let (name, low, high) = (self.name, self.range.start(), self.range.end());
        Err(Cause::Invalid
            .error(format!("`{name}` would be {value}, outside its range {low}..{high}"))
            .at(span))
    }
}

/// A state as in `x=1, b=true`.
pub(super) fn state_name(domains: &[Domain], values: &[i64]) -> String {
    let mut text = String::with_capacity(
        domains.iter().map(|domain| domain.prefix.len() + USUAL_VALUE_LENGTH).sum(),
    );
    for (domain, &value) in domains.iter().zip(values) {
        text += &domain.prefix;
        match (domain.of_type, u8::try_from(value)) {
            (Type::Bool, _) => text += if value == 0 { "false" } else { "true" },
            (_, Ok(digit @ 0..=9)) => text.push(char::from(b'0' + digit)),
            _ => _ = write!(text, "{value}"),
        }
    }
    text
}

pub(super) struct Assignment {
    pub variable: usize,
    pub value: Id,
    pub span: Span,
}

pub(super) struct Update {
    pub rate: Id,
    pub span: Span,
    pub assignments: Vec<Assignment>,
}

pub(super) struct Command {
    pub guard: Id,
    pub updates: Vec<Update>,
}

/// The commands of an action, by the modules that take part in it. The commands that have no
/// action count as those of one module, since each of them happens alone.
pub(super) type Parties = IndexMap<Option<usize>, Vec<Command>>;

pub(super) type Actions = IndexMap<Option<Name>, Parties>;

pub(super) struct RewardItem {
    pub earned: Earned,
    pub guard: Id,
    pub value: Id,
}

impl Compiler<'_> {
    pub fn domains(&mut self) -> Result<Vec<Domain>> {
        let mut domains = Vec::new();
        for (word, variable, home) in self.program.variables() {
            let range = match (&variable.range, variable.of_type) {
                (Some([low, high]), _) => {
                    self.integer(low, Type::Int, home)?..=self.integer(high, Type::Int, home)?
                }
                (None, Type::Bool) => 0..=1,
                (None, _) => i64::MIN..=i64::MAX,
            };
            if range.is_empty() {
                return Err(word.error(format!(
                    "the range of `{}` is empty: {}..{}",
                    word.name,
                    range.start(),
                    range.end()
                )));
            }
            let prefix = format!("{}{}=", if domains.is_empty() { "" } else { ", " }, word.name);
            domains.push(Domain { name: word.name, of_type: variable.of_type, range, prefix });
        }
        Ok(domains)
    }

    pub fn actions(&mut self) -> Result<Actions> {
        let mut actions = Actions::new();
        for (index, module) in self.program.modules.iter().enumerate() {
            for command in &module.body.commands {
                let action = command.action.as_ref().map(|action| module.renamed(action).name);
                let guard = self.compile(&command.guard, Type::Bool, Some(index))?;
                let updates =
                    command.updates.iter().map(|update| self.update(update, action, index));
                let command = Command { guard, updates: updates.collect::<Result<_>>()? };
                let party = action.map(|_| index);
                actions.entry(action).or_default().entry(party).or_default().push(command);
            }
        }
        Ok(actions)
    }

    fn update(
        &mut self,
        update: &syntax::Update,
        action: Option<Name>,
        index: usize,
    ) -> Result<Update> {
        let (modules, mut assignments) = (&self.program.modules, Vec::<Assignment>::new());
        let rate = self.compile(&update.rate, Type::Double, Some(index))?;
        for (word, value) in &update.assignments {
            let Word { name, span } = modules[index].renamed(word);
            let (variable, of_type, home) = self.variable(*name, span)?;
            let fault = match (home, action) {
                (Some(owner), _) if owner != index => {
                    format!("only module `{}` can update `{name}`", modules[owner].word.name)
                }
                (None, Some(action)) => {
                    format!(
                        "`{name}` is global, so a command of action `{action}` cannot update it"
                    )
                }
                _ if assignments.iter().any(|earlier| earlier.variable == variable) => {
                    format!("`{name}` is updated twice")
                }
                _ => {
                    let span = word.span.to(&value.span);
                    let value = self.compile(value, of_type, Some(index))?;
                    assignments.push(Assignment { variable, value, span });
                    continue;
                }
            };
            return Err(word.error(fault));
        }
        Ok(Update { rate, span: update.rate.span.clone(), assignments })
    }

    pub fn rewards(&mut self, actions: &Actions) -> Result<Vec<(Name, Vec<RewardItem>)>> {
        let mut rewards = Vec::new();
        for (&name, items) in &self.program.rewards {
            let items = items.iter().map(|item| {
                if let Earned::OnAction(Some(action)) = &item.earned
                    && !actions.contains_key(&Some(action.name))
                {
                    let error =
                        action.error(format!("no command has the action `{}`", action.name));
                    return Err(error.suggest(
                        &action.name.text(),
                        actions.keys().flatten().map(|known| known.text()),
                    ));
                }
                Ok(RewardItem {
                    earned: item.earned.clone(),
                    guard: self.compile(&item.guard, Type::Bool, None)?,
                    value: self.compile(&item.value, Type::Double, None)?,
                })
            });
            rewards.push((name, items.collect::<Result<_>>()?));
        }
        Ok(rewards)
    }

    /// Compiles the file's labels and the user's. They are evaluated with two more values after the
    /// state: whether it is the initial one, and whether it is a deadlock.
    pub fn add_labels(&mut self) -> Result<()> {
        let file = Span::new(self.request.source, 0..0);
        for (place, name) in BUILT_IN_LABELS.into_iter().enumerate() {
            let id = self.code.add(Node::Variable(self.variables.len() + place), &file)?;
            self.labels.insert(Name::new(name), id);
        }
        for (&name, condition) in &self.program.labels {
            self.add_label(name, condition)?;
        }
        for (name, text) in self.request.labels {
            let mut cursor = Cursor::new(text, self.scope.limits())?;
            let condition = cursor.expression()?;
            cursor.expect_end()?;
            self.add_label(Name::new(name.value.trim().trim_matches('"')), &condition)?;
        }
        Ok(())
    }

    fn add_label(&mut self, name: Name, condition: &syntax::Expression) -> Result<()> {
        let id = self.compile(condition, Type::Bool, None)?;
        self.labels.insert(name, self.code.add(Node::Shared(id, None.into()), &condition.span)?);
        Ok(())
    }
}
