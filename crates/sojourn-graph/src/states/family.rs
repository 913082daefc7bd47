//! Families: variables and rules, unfolded into the states that can be reached.

use std::fmt::Write;

use indexmap::IndexSet;
use petgraph::graph::NodeIndex;
use rustc_hash::FxBuildHasher;
use sojourn_algebra::{Expr, Name, Parsed, Scope};
use sojourn_model::{Family, Rule, Trigger};
use sojourn_source::{Cause, Error, Limit, Result, Text, progress};

use super::builder::{Builder, ParsedEvent};
use super::{DOWN, StateGraph};
use crate::Setup;

/// Each state may try this many instances of rules, on average, within the limit on states.
const TRIES_PER_STATE: usize = 16;

/// Each range of a `for` is one level of recursion, and counts as this many towards the limit on
/// nesting, since the stack is not grown for it.
const NESTING_PER_RANGE: usize = 4;

struct ParsedRule {
    ranges: Vec<(Name, Parsed, Parsed)>,
    when: Option<Parsed>,
    /// The index of each variable that is set, and its new value.
    set: Vec<(usize, Parsed)>,
    event: ParsedEvent,
}

struct Unfolding<'a> {
    builder: Builder<'a>,
    variables: Vec<Name>,
    seen: Seen,
    tries: usize,
}

pub(super) fn variable_index(variables: &[Name], name: Name, text: &Text) -> Result<usize> {
    let unknown = || {
        Cause::UnknownName
            .error(format!("unknown variable `{name}`"))
            .at(&text.span)
            .suggest(&name.text(), variables.iter().map(|known| known.text()))
    };
    variables.iter().position(|&variable| variable == name).ok_or_else(unknown)
}

/// The values that `--from` or `--to` gives, as in `i=2, done=0`; with one variable, `2` will do.
fn assignments(
    text: &Text,
    variables: &[Name],
    setup: &Setup,
    read: &mut dyn FnMut(&Text) -> Result<Expr>,
) -> Result<Vec<(usize, Expr)>> {
    let part = |value: &str| Text { value: value.trim().to_owned(), span: text.span.clone() };
    let assignment = |piece: &str| {
        let (index, value) = match piece.split_once('=') {
            Some((name, value)) => (
                variable_index(variables, setup.definitions().name_of(&part(name))?, text)?,
                value.trim_start_matches('='),
            ),
            None if variables.len() == 1 => (0, piece),
            None => {
                return Err(Cause::Syntax
                    .error("a state of a family is given by its variables")
                    .at(&text.span)
                    .help(format!(
                        "write it as `{}`",
                        name_of(variables, &vec![0; variables.len()])
                    )));
            }
        };
        Ok((index, read(&part(value))?))
    };
    text.value.split(',').map(assignment).collect()
}

fn name_of(variables: &[Name], values: &[i64]) -> String {
    let mut name = String::new();
    for (variable, value) in variables.iter().zip(values) {
        _ = write!(name, "{}{variable}={value}", if name.is_empty() { "" } else { ", " });
    }
    name
}

impl Unfolding<'_> {
    fn parse(&mut self, rule: &Rule) -> Result<ParsedRule> {
        let event = self.builder.parse(&rule.event, rule.when.as_ref())?;
        let scope = &self.builder.scope;
        let name = |text: &Text| scope.definitions().name_of(text);
        let ranges = rule.ranges.iter().map(|range| {
            Ok((name(&range.name)?, scope.parse(&range.low)?, scope.parse(&range.high)?))
        });
        let set = rule.set.iter().map(|(variable, value)| {
            Ok((variable_index(&self.variables, name(variable)?, variable)?, scope.parse(value)?))
        });
        scope
            .limits()
            .check(Limit::Nesting, rule.ranges.len().saturating_mul(NESTING_PER_RANGE))?;
        let when = rule.when.as_ref().map(|text| scope.parse(text)).transpose()?;
        Ok(ParsedRule {
            ranges: ranges.collect::<Result<_>>()?,
            when,
            set: set.collect::<Result<_>>()?,
            event,
        })
    }

    fn state(&mut self, values: Box<[i64]>) -> Result<NodeIndex> {
        let (index, is_new) = self.seen.insert_full(values);
        if is_new {
            let name = name_of(&self.variables, &self.seen[index]);
            let unbounded = |error: Error| {
                error.help(format!("the family has got to `{name}`; does every rule that raises a variable have a `when` that stops it?"))
            };
            self.builder.scope.limits().check(Limit::States, index + 1).map_err(unbounded)?;
            self.builder.states.graph.add_node(name);
        }
        Ok(NodeIndex::new(index))
    }

    /// Applies `rule` in the state `from`, for all values of the ranges that `bound` lacks so far.
    fn apply(
        &mut self,
        rule: &ParsedRule,
        from: NodeIndex,
        bound: &mut Vec<(Name, i64)>,
    ) -> Result<()> {
        let scope = &mut self.builder.scope;
        scope.set_variables(bound.iter().copied());
        if let Some((name, low, high)) = rule.ranges.get(bound.len() - self.variables.len()) {
            for value in scope.integer(low)?..=scope.integer(high)? {
                self.tries += 1;
                let too_many = |error: Error| {
                    error.at(&high.text().span).help("the ranges of `for` count towards it")
                };
                self.builder
                    .scope
                    .limits()
                    .check(Limit::States, self.tries / TRIES_PER_STATE)
                    .map_err(too_many)?;
                bound.push((*name, value));
                self.apply(rule, from, bound)?;
                bound.pop();
            }
            return Ok(());
        }
        if !rule.when.as_ref().map_or(Ok(true), |condition| scope.truth(condition))? {
            return Ok(());
        }
        let indices = &bound[self.variables.len()..];
        let Some(transition) = self.builder.transition(&rule.event, from, indices)? else {
            return Ok(());
        };
        let mut values = self.seen[from.index()].clone();
        for (variable, value) in &rule.set {
            values[*variable] = self.builder.scope.integer(value)?;
        }
        let to = self.state(values)?;
        let edges = self.builder.states.graph.add_edge(from, to, transition).index();
        self.builder.scope.limits().check(Limit::States, edges / TRIES_PER_STATE)
    }
}

/// The variables of a family, with their values at the start and, under `--to`, in failure.
pub(super) struct Variables {
    pub names: Vec<Name>,
    pub start: Vec<Expr>,
    pub target: Option<Vec<(usize, Expr)>>,
}

impl Variables {
    /// `read` gives the value of a formula, which for a family of a known size is a whole number.
    pub fn new(
        family: &Family,
        setup: &Setup,
        read: &mut dyn FnMut(&Text) -> Result<Expr>,
    ) -> Result<Self> {
        let (overrides, definitions) = (setup.overrides(), setup.definitions());
        let (mut variables, mut start) = (Vec::new(), Vec::new());
        for (text, value) in &family.variables {
            let name = definitions.name_of(text)?;
            if let Some(formula) = definitions.formula(name) {
                let error = Cause::Invalid
                    .error(format!(
                        "`{name}` is a variable of the state, and cannot be defined or set"
                    ))
                    .at(&formula.text().span);
                return Err(error.help(format!("`--from {name}=VALUE` chooses the start")));
            }
            variables.push(name);
            start.push(read(value)?);
        }
        if let Some(from) = &overrides.from {
            assignments(from, &variables, setup, read)?
                .into_iter()
                .for_each(|(index, value)| start[index] = value);
        }
        let target =
            overrides.to.as_ref().map(|to| assignments(to, &variables, setup, read)).transpose()?;
        Ok(Self { names: variables, start, target })
    }

    /// Those of a family whose size is known.
    pub fn known(family: &Family, setup: &Setup) -> Result<Self> {
        let mut scope = setup.scope();
        Self::new(family, setup, &mut |text| Ok(scope.integer(&scope.parse(text)?)?.into()))
    }
}

/// The values of the variables in each state.
pub(super) type Seen = IndexSet<Box<[i64]>, FxBuildHasher>;

/// The states that some `groups` of rules reach from the start, with no labels or rewards yet. Of
/// choices that take no time, those of one group come first.
pub(super) fn explore<'a>(
    groups: &[Vec<&Rule>],
    variables: &Variables,
    setup: &'a Setup,
) -> Result<(Builder<'a>, Seen)> {
    progress::begin("unfolding states");
    let (builder, start) =
        (Builder::new(setup), variables.start.iter().filter_map(|it| it.as_integer()));
    let mut unfolding =
        Unfolding { builder, variables: variables.names.clone(), seen: Seen::default(), tries: 0 };
    let (mut instant, mut timed) = (Vec::new(), Vec::new());
    for group in groups {
        let rules = group.iter().map(|rule| unfolding.parse(rule)).collect::<Result<Vec<_>>>()?;
        let (choices, others): (Vec<_>, Vec<_>) =
            rules.into_iter().partition(|rule| rule.event.is_instant());
        instant.extend((!choices.is_empty()).then_some(choices));
        timed.extend(others);
    }
    unfolding.builder.states.start = unfolding.state(start.collect())?;
    let (mut next, mut bound) = (0, Vec::new());
    while let Some(values) = unfolding.seen.get_index(next) {
        let state = NodeIndex::new(next);
        bound.clear();
        bound.extend(unfolding.variables.iter().copied().zip(values.iter().copied()));
        for choices in &instant {
            if !unfolding.builder.is_instant(state) {
                choices.iter().try_for_each(|rule| unfolding.apply(rule, state, &mut bound))?;
            }
        }
        if instant.is_empty() || !unfolding.builder.is_instant(state) {
            timed.iter().try_for_each(|rule| unfolding.apply(rule, state, &mut bound))?;
        }
        next += 1;
        progress::reach(next);
    }
    Ok((unfolding.builder, unfolding.seen))
}

pub(crate) fn unfold(family: &Family, setup: &Setup) -> Result<StateGraph> {
    let (overrides, variables) = (setup.overrides(), Variables::known(family, setup)?);
    let groups =
        match family.rules.iter().any(|rule| matches!(rule.event.trigger, Trigger::Instant)) {
            true => setup.independent_rules()?,
            false => vec![(0..family.rules.len()).collect()],
        };
    let groups: Vec<_> =
        groups.iter().map(|rules| rules.iter().map(|&it| &family.rules[it]).collect()).collect();
    let (mut builder, seen) = explore(&groups, &variables, setup)?;
    let Variables { names: variables, target, .. } = variables;
    let enter = |scope: &mut Scope, state: NodeIndex| {
        scope.set_variables(variables.iter().copied().zip(seen[state.index()].iter().copied()))
    };
    for (label, condition) in family.labels.iter().chain(&overrides.labels) {
        let (condition, scope) = (builder.scope.parse(condition)?, &mut builder.scope);
        let holds = |state: usize| {
            enter(scope, NodeIndex::new(state));
            scope.truth(&condition)
        };
        builder
            .states
            .labels
            .insert(label.value.clone(), (0..seen.len()).map(holds).collect::<Result<_>>()?);
    }
    if let Some(target) = target {
        let is_target = seen.iter().map(|values| {
            target.iter().all(|&(index, value)| Some(values[index]) == value.as_integer())
        });
        builder.states.labels.insert(DOWN.to_owned(), is_target.collect());
    }
    builder.finish(enter)
}
