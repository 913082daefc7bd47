//! A family that is not unfolded: its labels, rewards and rules as formulas in its variables.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Law, LawKind, Name, Scope};
use sojourn_model::{Earned, Family, Kind, Rule, Trigger};
use sojourn_source::{Cause, Result, Span, Text};

use super::family::{Variables, variable_index};
use super::{DOWN, unknown};
use crate::Setup;

/// What is earned, by the values of the variables.
#[derive(Clone, Debug)]
pub struct OpenReward {
    /// Per unit of time.
    pub per_time: Expr,
    /// On each move with a label, by the values before it.
    pub on: Vec<(Name, Expr)>,
    /// A condition, each entry into which earns 1.
    pub entering: Option<Expr>,
}

impl OpenReward {
    /// `amount` per unit of time.
    pub fn per_time(amount: Expr) -> Self {
        Self { per_time: amount, on: Vec::new(), entering: None }
    }

    /// One for each entry into `condition`.
    pub fn entering(condition: Expr) -> Self {
        Self { entering: Some(condition), ..Self::per_time(Expr::zero()) }
    }

    /// What a move with `label` earns between two sets of values. Variables that they lack stay.
    pub fn of_move(
        &self,
        label: Option<Name>,
        before: &ExprMap<Expr>,
        after: &ExprMap<Expr>,
    ) -> Expr {
        let labelled =
            self.on.iter().filter(|it| Some(it.0) == label).map(|it| it.1.substitute_all(before));
        let entry = |inside: Expr| {
            inside.substitute_all(before).select(Expr::zero(), inside.substitute_all(after))
        };
        labelled.chain(self.entering.map(entry)).sum()
    }
}

/// A clock of an [`OpenRule`].
#[derive(Clone, Debug)]
pub struct OpenClock {
    /// What tells it from other clocks, which may have the same law.
    pub identity: Expr,
    /// Its law.
    pub law: Law,
    /// Where it is written.
    pub span: Span,
}

/// A rule, as formulas in the variables and in [`OpenRule::index`].
#[derive(Clone, Debug)]
pub struct OpenRule {
    /// The first and the last value of the index, if it has one.
    pub range: Option<[Expr; 2]>,
    /// The condition under which it applies.
    pub guard: Expr,
    /// The clock that it waits for, if any.
    pub clock: Option<OpenClock>,
    /// Its rate, or the probability of this outcome of the clock.
    pub weight: Expr,
    /// The new value of each variable.
    pub targets: ExprMap<Expr>,
    /// The name under which it is counted.
    pub label: Option<Name>,
}

impl OpenRule {
    /// The index of a rule with `for`.
    pub fn index() -> Expr {
        Expr::index(0)
    }
}

/// The variables, labels and rewards of a family.
pub struct OpenFamily {
    /// The variables, as symbols.
    pub variables: Vec<Expr>,
    /// The value of each at the start.
    pub start: ExprMap<Expr>,
    labels: BTreeMap<String, Expr>,
    transition_labels: BTreeSet<Name>,
    rewards: BTreeMap<String, OpenReward>,
    setup: Setup,
}

fn number(scope: &mut Scope, text: &Text) -> Result<Expr> {
    scope.number(&scope.parse(text)?)
}

fn condition(scope: &mut Scope, text: &Text) -> Result<Expr> {
    scope.condition(&scope.parse(text)?)
}

impl OpenFamily {
    /// `None` unless the model of `setup` is a family.
    pub fn new(setup: &Setup) -> Result<Option<Self>> {
        let Kind::Family(family) = &setup.model().kind else { return Ok(None) };
        let scope = &mut setup.scope().for_any_values();
        let Variables { names, start, target } =
            Variables::new(family, setup, &mut |text| number(scope, text))?;
        let variables = names.into_iter().map(Expr::from).collect_vec();
        let mut labels = BTreeMap::new();
        for (label, text) in family.labels.iter().chain(&setup.overrides().labels) {
            labels.insert(label.value.clone(), condition(scope, text)?);
        }
        let is_at = |rest, &(variable, value): &(usize, Expr)| {
            (variables[variable] - value).compared([false, true, false]).select(rest, Expr::zero())
        };
        labels
            .extend(target.map(|target| (DOWN.to_owned(), target.iter().fold(Expr::one(), is_at))));
        let transition_labels = family
            .rules
            .iter()
            .flat_map(|rule| &rule.event.label)
            .map(|it| Name::new(&it.value))
            .collect();
        let (start, rewards) = (variables.iter().copied().zip(start).collect(), BTreeMap::new());
        let mut open =
            Self { variables, start, labels, transition_labels, rewards, setup: setup.clone() };
        for written in &setup.model().rewards {
            let mut reward = OpenReward::per_time(Expr::zero());
            for item in &written.items {
                let value = number(scope, &item.value)?;
                let counts = match &item.earned {
                    Earned::Always => Expr::one(),
                    Earned::In(label) => open.label(label)?,
                    Earned::When(text) => condition(scope, text)?,
                    Earned::On(label) => {
                        reward.on.push((open.transition_label(label)?, value));
                        continue;
                    }
                };
                reward.per_time = reward.per_time + counts * value;
            }
            open.rewards.insert(written.name.value.clone(), reward);
        }
        Ok(Some(open))
    }

    pub(super) fn written(&self) -> Option<&Family> {
        if let Kind::Family(family) = &self.setup.model().kind { Some(family) } else { None }
    }

    /// The names of the labels of states, and those of the rewards.
    pub fn names(&self) -> [Vec<&str>; 2] {
        [
            self.labels.keys().map(String::as_str).collect(),
            self.rewards.keys().map(String::as_str).collect(),
        ]
    }

    /// The symbols besides the variables that the labels need values for.
    pub fn symbols_in_labels(&self) -> impl Iterator<Item = Expr> {
        self.labels.values().flat_map(|it| it.unknowns()).filter(|it| !self.variables.contains(it))
    }

    /// The labels of transitions.
    pub fn transition_labels(&self) -> &BTreeSet<Name> {
        &self.transition_labels
    }

    /// The symbols besides the variables that the rewards have.
    pub fn symbols_in_rewards(&self) -> impl Iterator<Item = Expr> {
        let amounts =
            self.rewards.values().flat_map(|it| it.on.iter().map(|it| it.1).chain([it.per_time]));
        amounts.flat_map(Expr::unknowns).filter(|it| !self.variables.contains(it))
    }

    /// The condition of working.
    pub fn up(&self) -> Result<Expr> {
        Ok(self.down()?.select(Expr::zero(), Expr::one()))
    }

    /// The condition of the label `name`.
    pub fn label(&self, name: &Text) -> Result<Expr> {
        self.labels
            .get(&name.value)
            .copied()
            .ok_or_else(|| unknown("label", name, self.labels.keys()))
    }

    /// The condition of failure.
    pub fn down(&self) -> Result<Expr> {
        self.labels.get(DOWN).copied().ok_or_else(|| super::no_down(self.labels.keys()))
    }

    fn transition_label(&self, name: &Text) -> Result<Name> {
        let known = || self.transition_labels.iter().map(|known| known.text());
        self.transition_labels
            .get(&Name::new(&name.value))
            .copied()
            .ok_or_else(|| unknown("transition label", name, known()))
    }

    /// One for each move with the label `name`; or, where that labels states, for each entry.
    pub fn counted(&self, name: &Text) -> Result<OpenReward> {
        match self.transition_label(name) {
            Ok(label) => Ok(OpenReward {
                on: vec![(label, Expr::one())],
                ..OpenReward::per_time(Expr::zero())
            }),
            Err(error) => self.label(name).map(OpenReward::entering).map_err(|_| error),
        }
    }

    /// The reward called `name`.
    pub fn reward(&self, name: &Text) -> Result<&OpenReward> {
        self.rewards.get(&name.value).ok_or_else(|| unknown("reward", name, self.rewards.keys()))
    }

    /// The rules that can happen.
    pub fn rules(&self) -> Result<Vec<OpenRule>> {
        let model = self.setup.model();
        if let Some(clock) = model.resume.iter().chain(&model.minimal_repair).next() {
            return Err(Cause::Unsupported
                .error("a clock keeps its age while it does not run")
                .at(&clock.span));
        }
        let rules: Vec<OpenRule> = self
            .written()
            .iter()
            .flat_map(|it| &it.rules)
            .map(|rule| self.rule(rule))
            .try_collect()?;
        let ends = |rule: &OpenRule| {
            rule.clock.as_ref().is_none_or(|clock| clock.law.kind() != LawKind::Never)
        };
        Ok(rules
            .into_iter()
            .filter(|rule| ends(rule) && !rule.guard.is_zero() && !rule.weight.is_zero())
            .collect())
    }

    fn rule(&self, rule: &Rule) -> Result<OpenRule> {
        let (scope, event) = (&mut self.setup.scope().for_any_values(), &rule.event);
        let refuse = |what: &str| Err(Cause::Unsupported.error(format!("a rule has {what}")));
        let range = match &rule.ranges[..] {
            _ if !event.restart.is_empty() => return refuse("a `restart`"),
            [] => None,
            [range] => {
                let limits = [number(scope, &range.low)?, number(scope, &range.high)?];
                scope.set_formulas([(
                    self.setup.definitions().name_of(&range.name)?,
                    OpenRule::index(),
                )]);
                Some(limits)
            }
            _ => return refuse("several indices"),
        };
        let guard = rule.when.as_ref().map_or(Ok(Expr::one()), |text| condition(scope, text))?;
        let probability =
            event.probability.as_ref().map_or(Ok(Expr::one()), |text| number(scope, text))?;
        let (clock, weight) = match &event.trigger {
            Trigger::Rate(rate) => (None, number(scope, rate)? * probability),
            Trigger::Clock(text) => {
                let name = scope.parse(text)?;
                let law = scope.law(&name)?;
                let identity = scope.name(&name).map_or(law.as_expr(), Expr::from);
                match law.as_erlang() {
                    Some((1, rate)) if range.is_none() => (None, rate * probability),
                    _ => (Some(OpenClock { identity, law, span: text.span.clone() }), probability),
                }
            }
            Trigger::After(_) | Trigger::Instant => return refuse("neither `rate` nor `clock`"),
        };
        let names = self.variables.iter().filter_map(|it| it.as_symbol()).collect_vec();
        let mut targets: ExprMap<Expr> = self.variables.iter().map(|&it| (it, it)).collect();
        for (name, value) in &rule.set {
            let variable = variable_index(&names, self.setup.definitions().name_of(name)?, name)?;
            targets.insert(self.variables[variable], number(scope, value)?);
        }
        let label = event.label.as_ref().map(|label| Name::new(&label.value));
        Ok(OpenRule { range, guard, clock, weight, targets, label })
    }
}
