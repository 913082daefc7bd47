//! The rules of a family in groups that share no variable and no clock.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use sojourn_algebra::{Definitions, Name, Parsed};
use sojourn_model::{Kind, Rule, Trigger};
use sojourn_source::{Result, Text};

use crate::Setup;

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
        Trigger::Clock(clock) => clocks.push(clock),
        // It names a law, which parts may share.
        Trigger::After(law) => formulas.push(law),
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
        if family.variables.len() < 2 {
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
}
