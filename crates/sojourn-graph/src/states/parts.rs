//! The independent parts of a family: groups of rules that share no variable and no clock.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::NodeIndex;
use petgraph::unionfind::UnionFind;
use sojourn_algebra::{Definitions, Expr, ExprMap, Name, Parsed};
use sojourn_model::{Kind, Rule, Trigger};
use sojourn_source::{Result, Text};

use super::StateGraph;
use super::family::{Variables, explore};
use crate::Setup;

/// Some rules of a family, unfolded on their own.
pub struct Part {
    /// Its states, which have no labels and no rewards.
    pub states: StateGraph,
    /// For each state, the values of the variables that the part changes.
    pub values: Vec<ExprMap<Expr>>,
}

/// A name, or with `true` a stem that any index may follow.
type Used = (Name, bool);

fn overlap((one, is_stem): Used, (other, other_is_stem): Used) -> bool {
    one == other || (is_stem && other.has_stem(one)) || (other_is_stem && one.has_stem(other))
}

/// The names in `formulas`, and in the definitions that they reach.
fn names_in(formulas: &[&Text], definitions: &Definitions) -> Result<IndexSet<Used>> {
    let used_in = |formula: &Parsed| {
        let spelled = |name: Name, indexed: bool| match indexed {
            true => Name::new(
                definitions
                    .vocabulary()
                    .spelling(Name::new(&format!("{name}1")))
                    .text()
                    .strip_suffix('1')
                    .unwrap_or_default(),
            ),
            false => definitions.vocabulary().spelling(name),
        };
        formula.mentions().into_iter().map(move |it| (spelled(it.name, it.indexed), it.indexed))
    };
    let mut used = IndexSet::new();
    for text in formulas {
        used.extend(used_in(&Parsed::new(text, definitions.limits())?));
    }
    let mut next = 0;
    while let Some(&own) = used.get_index(next) {
        let defined = if own.1 {
            definitions.names().filter(|&name| overlap(own, (name, false))).collect()
        } else {
            vec![own.0]
        };
        let terms = definitions.sequence(own.0).map(|sequence| sequence.1);
        for formula in defined.into_iter().filter_map(|name| definitions.formula(name)).chain(terms)
        {
            used.extend(used_in(&formula));
        }
        next += 1;
    }
    Ok(used)
}

/// The variables that `rule` reads or sets, among those that `change`, and its clocks.
fn touched(rule: &Rule, change: &[Name], setup: &Setup) -> Result<Vec<Used>> {
    let (event, mut formulas, mut clocks) =
        (&rule.event, Vec::new(), rule.event.restart.iter().collect_vec());
    match &event.trigger {
        Trigger::Rate(rate) => formulas.push(rate),
        Trigger::Clock(clock) | Trigger::After(clock) => clocks.push(clock),
        Trigger::Instant => {}
    }
    formulas.extend(rule.ranges.iter().flat_map(|range| [&range.low, &range.high]));
    formulas.extend(rule.set.iter().flat_map(|(name, value)| [name, value]));
    formulas.extend(rule.when.iter().chain(&event.probability).chain(clocks.iter().copied()));
    let used = names_in(&formulas, setup.definitions())?;
    let variables = change.iter().map(|&name| (name, false));
    let mut touched =
        variables.filter(|&variable| used.iter().any(|&it| overlap(it, variable))).collect_vec();
    for clock in clocks {
        let own = setup
            .scope()
            .name(&Parsed::new(clock, setup.limits())?)
            .ok()
            .filter(|_| rule.ranges.is_empty());
        touched.extend(
            own.map(|name| (name, false))
                .or(names_in(&[clock], setup.definitions())?.first().copied()),
        );
    }
    Ok(touched)
}

impl Setup {
    /// The rules of a family by their positions, in groups that do not affect each other.
    pub fn independent_rules(&self) -> Result<Vec<Vec<usize>>> {
        let Kind::Family(family) = &self.model().kind else { return Ok(Vec::new()) };
        // A transition with `after` is drawn anew whenever any variable changes.
        if family.variables.len() < 2
            || family.rules.iter().any(|it| matches!(it.event.trigger, Trigger::After(_)))
        {
            return Ok(vec![(0..family.rules.len()).collect()]);
        }
        let set = family.rules.iter().flat_map(|rule| &rule.set);
        let change: Vec<Name> = set
            .map(|(name, _)| self.definitions().name_of(name))
            .process_results(|it| it.unique().collect())?;
        let (mut groups, mut seen) =
            (UnionFind::new(family.rules.len()), Vec::<(Used, usize)>::new());
        for (position, rule) in family.rules.iter().enumerate() {
            for used in touched(rule, &change, self)? {
                seen.iter()
                    .filter(|it| overlap(it.0, used))
                    .for_each(|it| _ = groups.union(it.1, position));
                if seen.iter().all(|it| it.0 != used) {
                    seen.push((used, position));
                }
            }
        }
        let groups = (0..family.rules.len()).into_group_map_by(|&position| groups.find(position));
        Ok(groups.into_values().sorted().collect())
    }

    /// What the `rules` of a family do on their own.
    pub fn part(&self, rules: &[usize]) -> Result<Option<Part>> {
        let Kind::Family(family) = &self.model().kind else { return Ok(None) };
        let (variables, rules) =
            (Variables::known(family, self)?, rules.iter().map(|&it| &family.rules[it]));
        let own: Vec<Name> = rules
            .clone()
            .flat_map(|rule| &rule.set)
            .map(|it| self.definitions().name_of(&it.0))
            .try_collect()?;
        let (mut builder, seen) = explore(rules, &variables, self)?;
        builder.check()?;
        let of_own = |values: &[i64]| {
            let all = variables.names.iter().copied().zip(values.iter().copied());
            all.filter(|(name, _)| own.contains(name)).collect_vec()
        };
        let mut values = Vec::new();
        for (name, own) in
            builder.states.graph.node_weights_mut().zip(seen.iter().map(|it| of_own(it)))
        {
            if !own.is_empty() {
                *name =
                    own.iter().map(|(variable, value)| format!("{variable}={value}")).join(", ");
            }
            values.push(own.into_iter().map(|(name, value)| (name.into(), value.into())).collect());
        }
        Ok(Some(Part { states: builder.states, values }))
    }
}

impl StateGraph {
    /// The states, transitions and clocks of some `parts` in one graph, to be shown and not solved.
    /// Its start is that of the first.
    pub fn side_by_side<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            let (states, clocks) = (all.graph.node_count(), all.clocks.len());
            for name in part.graph.node_weights() {
                // Parts that set no variable have the same name.
                let is_taken = |name: &String| all.graph.node_weights().contains(name);
                let name = std::iter::successors(Some(name.clone()), |it| Some(format!("{it}'")))
                    .find(|it| !is_taken(it));
                all.graph.add_node(name.unwrap_or_default());
            }
            for edge in part.graph.raw_edges() {
                let mut transition = edge.weight.clone();
                if let super::Trigger::Clock { clock, .. } = &mut transition.trigger {
                    *clock += clocks;
                }
                transition.restart.iter_mut().for_each(|clock| *clock += clocks);
                let [from, to] =
                    [edge.source(), edge.target()].map(|it| NodeIndex::new(states + it.index()));
                all.graph.add_edge(from, to, transition);
            }
            all.clocks.extend(part.clocks.iter().cloned());
            all.transition_labels.extend(&part.transition_labels);
        }
        all
    }
}
