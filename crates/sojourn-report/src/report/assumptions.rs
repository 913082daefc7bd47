//! What the model assumes, in sentences.

use std::collections::BTreeMap;

use itertools::Itertools;
use sojourn_algebra::{Law, LawKind};
use sojourn_graph::{DOWN, FlowGraph, Memory, StateGraph, System, Trigger};
use sojourn_model::{Earned, Kind, Reward};
use sojourn_moments::{Measure, Split};
use sojourn_page::{Math, Phrase};
use sojourn_source::Result;

use super::draft::Draft;
use super::plan::Plan;

/// A sentence names no more states or transitions than this, and counts them otherwise.
const MOST_NAMED: usize = 16;

/// `one` or `several`, whichever goes with `items`.
pub(super) fn agreeing<'a, T>(items: &[T], one: &'a str, several: &'a str) -> &'a str {
    if items.len() == 1 { one } else { several }
}

impl Draft<'_> {
    pub(super) fn add_assumptions(&mut self, plan: &Plan) -> Result<()> {
        let mut items = match self.session.analysis.shown()? {
            System::Flow(flow) => self.of_flow(flow, plan),
            System::States(states) => {
                let of_parts =
                    self.session.analysis.many_parts().map(|split| self.of_parts(split, states));
                [of_parts.unwrap_or_else(|| self.of_states(states)), self.of_times(states)].concat()
            }
        };
        items.extend(self.session.setup().model().rewards.iter().map(|it| self.of_reward(it)));
        self.document.heading("Assumptions").list(items);
        self.add_definitions(plan);
        Ok(())
    }

    fn of_flow(&self, flow: &FlowGraph, plan: &Plan) -> Vec<Phrase> {
        let [source, sink] = [flow.source, flow.sink].map(|node| self.key.show(&flow.graph[node]));
        if !plan.has(Measure::Mttf) {
            return vec![
                Phrase::from("The signal enters at ")
                    .then(source)
                    .text(" and is read at ")
                    .then(sink)
                    .text("."),
                "A branch multiplies the signal by its gain, and a node adds what arrives.".into(),
            ];
        }
        vec![
            Phrase::from("The system starts in ").then(source).text(" and has failed when it reaches ").then(sink).text("."),
            "Each node is a regeneration point. The gain of a branch is the Laplace–Stieltjes transform \
             of the time that it takes, times the probability that it is taken."
                .into(),
        ]
    }

    /// The `states` are those of the parts side by side.
    fn of_parts(&self, split: &Split, states: &StateGraph) -> Vec<Phrase> {
        let count = split.parts().len();
        let starts = split
            .starts()
            .into_iter()
            .map(|it| self.key.show(&states.graph.raw_nodes()[it].weight));
        let lead = Phrase::from(format!(
            "The system has {count} parts that do not affect each other. They start in "
        ));
        let mut items = vec![lead.then(Phrase::listing(starts, " and ")).text(".")];
        let setup = self.session.setup();
        if let Kind::Family(family) = &setup.model().kind {
            let labels = family.labels.iter().chain(&setup.overrides().labels);
            let conditions = labels.map(|(name, it)| (name.value.as_str(), &it.value));
            let mut conditions: BTreeMap<_, _> = conditions.collect();
            if let Some(state) = &setup.overrides().to {
                conditions.remove(DOWN);
                items.push(format!("It is down where {}, and up otherwise.", state.value).into());
            }
            items.extend(conditions.into_iter().map(|(name, condition)| {
                match name {
                    DOWN => Phrase::from("It is down while ")
                        .math(self.math(condition))
                        .text(", and up otherwise."),
                    _ => Phrase::from(format!("It is in “{name}” while "))
                        .math(self.math(condition))
                        .text("."),
                }
            }));
        }
        items
    }

    fn of_states(&self, states: &StateGraph) -> Vec<Phrase> {
        let start = self.key.show(&states.graph[states.start]);
        let start =
            if states.starts_at_random { "a state that is drawn at random".into() } else { start };
        let mut items =
            vec![match states.graph.node_count() - usize::from(states.starts_at_random) {
                1 => Phrase::from("The system has one state, ").then(start).text("."),
                count => Phrase::from(format!("The system has {count} states, and starts in "))
                    .then(start)
                    .text("."),
            }];
        if let Some(down) = states.labels.get(DOWN) {
            let names = states.graph.node_weights().zip(down).filter(|it| *it.1);
            let names = names.map(|it| self.key.show(it.0)).collect_vec();
            let place = match names.len() {
                1..=MOST_NAMED => Phrase::listing(names, " and "),
                count => format!("{count} of them").into(),
            };
            items.push(Phrase::from("It is down in ").then(place).text(", and up otherwise."));
        }
        items
    }

    fn of_times(&self, states: &StateGraph) -> Vec<Phrase> {
        let mut items = Vec::new();
        if states.graph.edge_weights().any(|it| matches!(it.trigger, Trigger::Rate(_))) {
            items.push(
                "A transition that has a rate happens after an exponential time with that rate."
                    .into(),
            );
        }
        if states.is_discrete {
            return vec!["Time goes in steps of length 1, and each step takes one transition with its probability.".into()];
        }
        let has = |is_kind: fn(&Trigger) -> bool| {
            states.graph.edge_weights().any(|it| is_kind(&it.trigger))
        };
        if has(|it| matches!(it, Trigger::Instant(_))) {
            items.push("A transition that has only a probability takes no time.".into());
        }
        if has(|it| matches!(it, Trigger::Drawn { .. })) {
            items.push("A transition of the semi-Markov kernel is drawn with its probability when its state is entered, and happens after its own time.".into());
        }
        let name = |clock: usize| self.symbols.of_name(&states.clocks[clock].name.text());
        let is_general = |law: Law| law.kind() == LawKind::General;
        let general = states
            .clocks
            .iter()
            .positions(|clock| is_general(clock.law))
            .sorted_by_key(|&clock| states.clocks[clock].name)
            .map(name)
            .collect_vec();
        if !general.is_empty() {
            let lead = Phrase::from(agreeing(&general, "The time ", "The times "));
            let rest = agreeing(
                &general,
                " has an arbitrary distribution.",
                " have arbitrary distributions.",
            );
            items.push(lead.then(Phrase::listing(general.clone(), " and ")).text(rest));
        }
        for (index, clock) in states.clocks.iter().enumerate() {
            let law = self.session.setup().definitions().formula(clock.name);
            if let Some(law) = law.filter(|_| !is_general(clock.law)) {
                let law: Math = self.math(&law.text().value);
                items.push(
                    Phrase::from("The time ")
                        .math(name(index))
                        .text(" has the distribution ")
                        .math(law)
                        .text("."),
                );
            }
            let restarting =
                states.graph.raw_edges().iter().filter(|it| it.weight.restart.contains(&index));
            let causes = restarting.map(|edge| match edge.weight.trigger {
                Trigger::Clock { clock, .. } if edge.source() == edge.target() => {
                    Phrase::from("the end of ")
                        .math(name(clock))
                        .text(" in ")
                        .then(self.key.show(&states.graph[edge.source()]))
                }
                _ => {
                    let [from, to] =
                        [edge.source(), edge.target()].map(|it| self.key.show(&states.graph[it]));
                    from.text(" → ").then(to)
                }
            });
            let causes = causes.unique_by(Phrase::to_text).collect_vec();
            let causes = match causes.len() {
                0 => continue,
                1..=MOST_NAMED => Phrase::listing(causes, " and "),
                count => format!("{count} of the transitions").into(),
            };
            items.push(
                Phrase::from("The time ")
                    .math(name(index))
                    .text(" starts afresh on ")
                    .then(causes)
                    .text("."),
            );
        }
        for (index, clock) in states.clocks.iter().enumerate() {
            let rule = match clock.memory {
                Memory::Repeat => continue,
                Memory::Resume => " goes on where it stopped after it has been interrupted.",
                Memory::Minimal => {
                    " keeps its age when it ends or is interrupted, so that it ends at its hazard rate (minimal repair)."
                }
            };
            items.push(Phrase::from("The time ").math(name(index)).text(rule));
        }
        if states.clocks.iter().any(|it| it.memory == Memory::Repeat)
            && has(|it| matches!(it, Trigger::Clock { .. }))
        {
            let has_restarts = states.graph.edge_weights().any(|it| !it.restart.is_empty())
                || states.clocks.iter().any(|it| it.memory != Memory::Repeat);
            items.push(Phrase::from(if has_restarts { "Otherwise a" } else { "A" }).text(
                " time keeps its age from one state in which it runs to the next. It starts afresh \
                 after it has ended or has been interrupted.",
            ));
        }
        items.push("All times and outcomes are independent of one another.".into());
        items
    }

    fn of_reward(&self, reward: &Reward) -> Phrase {
        let parts = reward.items.iter().map(|item| {
            let amount = Phrase::from(self.math(&item.value.value));
            match &item.earned {
                Earned::Always => amount.text(" per unit of time"),
                Earned::In(label) => amount.text(format!(" per unit of time in “{}”", label.value)),
                Earned::When(condition) => {
                    amount.text(" per unit of time while ").math(self.math(&condition.value))
                }
                Earned::On(label) => amount.text(format!(" for each transition “{}”", label.value)),
            }
        });
        let parts = if reward.items.is_empty() {
            "nothing".into()
        } else {
            Phrase::listing(parts, " and ")
        };
        Phrase::from(format!("The reward “{}” counts ", reward.name.value)).then(parts).text(".")
    }
}
