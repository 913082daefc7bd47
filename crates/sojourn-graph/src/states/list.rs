//! Models that list their states.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use sojourn_algebra::{Name, Scope};
use sojourn_model::{Start, StateList};
use sojourn_source::{Cause, Limit, Result, Text, WarningCause};

use super::StateGraph;
use super::builder::Builder;
use crate::{Setup, slips};

/// So many states fit in one line of a warning.
const MOST_NAMED: usize = 8;

/// The states that `--label` means: a list of them, or a condition on states and labels.
fn chosen(states: &StateGraph, condition: &Text, scope: &mut Scope) -> Result<Vec<bool>> {
    let word = |value: &str| Text { value: value.trim().to_owned(), span: condition.span.clone() };
    let listed: Result<Vec<Vec<bool>>> =
        condition.value.split(',').map(|name| states.labelled(&word(name))).collect();
    let count = states.graph.node_count();
    let formula = match (listed, scope.parse(condition)) {
        (Ok(sets), _) => {
            return Ok((0..count).map(|state| sets.iter().any(|set| set[state])).collect());
        }
        (Err(error), Err(_)) => return Err(error),
        (_, Ok(formula)) => formula,
    };
    let names = formula.mentions().into_iter().map(|mention| mention.name);
    let sets: Vec<(Name, Vec<bool>)> = names
        .map(|name| Ok((name, states.labelled(&word(&name.text()))?)))
        .collect::<Result<_>>()?;
    let holds = |state: usize| {
        scope.set_variables(sets.iter().map(|(name, set)| (*name, set[state].into())));
        scope.truth(&formula)
    };
    (0..count).map(holds).collect()
}

/// Warns of states that no values could make reachable.
fn warn_of_unreachable(
    names: &IndexSet<&str>,
    ends: &[(NodeIndex, NodeIndex)],
    starts: &[NodeIndex],
    setup: &Setup,
) {
    let graph = DiGraph::<(), ()>::from_edges(ends);
    let mut search = Dfs::empty(&graph);
    search.stack.extend(starts);
    while search.next(&graph).is_some() {}
    let lost: Vec<usize> = search.discovered.zeroes().collect();
    if !lost.is_empty() {
        let shown =
            lost.iter().take(MOST_NAMED).map(|&state| format!("`{}`", names[state])).join(", ");
        let more = if lost.len() > MOST_NAMED {
            format!(" and {} more", lost.len() - MOST_NAMED)
        } else {
            String::new()
        };
        let noun = if lost.len() == 1 { "state" } else { "states" };
        setup.notes().warn(WarningCause::Unreachable.warning(format!(
            "{noun} {shown}{more} cannot be reached from the start, `{}`",
            starts.iter().map(|start| names[start.index()]).join("` or `")
        )));
    }
}

pub(crate) fn build(list: &StateList, setup: &Setup) -> Result<StateGraph> {
    let (mut builder, overrides) = (Builder::new(setup), setup.overrides());
    // States with a way out come first, which is the order in which people number them.
    let froms = list.transitions.iter().map(|transition| &transition.from);
    let mut names: IndexSet<&str> = froms
        .chain(list.transitions.iter().map(|transition| &transition.to))
        .map(|name| name.value.as_str())
        .collect();
    if names.is_empty() {
        names.extend(list.start.states().iter().map(|state| state.value.as_str()));
    }
    setup.limits().check(Limit::States, names.len())?;
    names.iter().for_each(|&name| _ = builder.states.graph.add_node(name.to_owned()));
    let find = |name: &Text| {
        let unknown = || {
            Cause::UnknownName
                .error(format!("unknown state `{}`: no transition has it", name.value))
                .at(&name.span)
                .suggest(&name.value, &names)
        };
        names.get_index_of(name.value.as_str()).map(NodeIndex::new).ok_or_else(unknown)
    };
    let starts: Vec<NodeIndex> = list.start.states().into_iter().map(find).try_collect()?;
    builder.states.start = overrides.from.as_ref().map_or(Ok(starts[0]), find)?;
    let mut ends = Vec::new();
    for written in &list.transitions {
        let (from, to, event) =
            (find(&written.from)?, find(&written.to)?, builder.parse(&written.event, None)?);
        ends.push((from, to));
        if let Some(transition) = builder.transition(&event, from, &[])? {
            builder.states.graph.add_edge(from, to, transition);
        }
    }
    if !ends.is_empty() {
        warn_of_unreachable(&names, &ends, &starts, setup);
    }
    for (label, members) in &list.labels {
        let mut states = vec![false; names.len()];
        for member in members {
            states[find(member)?.index()] = true;
        }
        builder.states.labels.insert(label.value.clone(), states);
    }
    for (label, condition) in &overrides.labels {
        let states = chosen(&builder.states, condition, &mut setup.scope())?;
        builder.states.labels.insert(label.value.clone(), states);
    }
    slips::report(slips::dead_end::slips(list, &ends, &builder.states), &mut setup.notes());
    if let Some(target) = &overrides.to {
        builder.states.stop_at(find(target)?);
    }
    if let (Start::Distribution(states), None) = (&list.start, &overrides.from) {
        builder.start_at_random(
            &starts.into_iter().zip(states.iter().map(|it| &it.1)).collect_vec(),
        )?;
    }
    builder.finish(|_, _| ())
}
