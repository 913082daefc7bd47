//! An independent part of a family, unfolded on its own.

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use sojourn_algebra::{Expr, ExprMap, Name};
use sojourn_model::Kind;
use sojourn_source::{Cause, Result};

use super::family::{Variables, explore};
use super::{StateGraph, Trigger};
use crate::Setup;

/// Some rules of a family, unfolded on their own.
pub struct Part {
    /// Its states, which have no labels and no rewards.
    pub states: StateGraph,
    /// For each state, the values of the variables that the part changes.
    pub values: Vec<ExprMap<Expr>>,
}

impl Setup {
    /// Fails for independent parts with `after`. A move of one must not draw anew in another, and a state
    /// of the whole does not say what has been drawn.
    pub(crate) fn check_draws(&self) -> Result<()> {
        let groups = if self.model().has_draws() { self.independent_rules()? } else { Vec::new() };
        if groups.len() < 2 {
            return Ok(());
        }
        groups.iter().try_for_each(|rules| self.part(rules).map(drop))?;
        Err(Cause::Unsupported
            .error("this needs the states of the independent parts together, which a transition with `after` rules out")
            .help("`solve` takes them one at a time for the long run and for `availability(t)`, and `simulate` for any measure")
            .help("a choice that takes no time, and then a `clock`, says the same and may have a formula"))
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
        let (mut builder, seen) = explore(&[rules.collect()], &variables, self)?;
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
                if let Trigger::Clock { clock, .. } | Trigger::Drawn { clock, .. } =
                    &mut transition.trigger
                {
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
