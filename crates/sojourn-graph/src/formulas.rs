//! The formulas of a model, each with what it stands for.

use sojourn_model::{Earned, Event, Kind, Model, Start, Trigger};
use sojourn_source::Text;

/// What a formula of the model proper stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    /// A rate, or a probability that goes with a rate or a clock.
    Rate,
    Clock,
    Other,
}

/// Every formula of the model proper.
pub(crate) fn formulas(model: &Model) -> Vec<(&Text, Slot)> {
    fn of_event(event: &Event) -> impl Iterator<Item = (&Text, Slot)> {
        let trigger = match &event.trigger {
            Trigger::Rate(rate) => Some((rate, Slot::Rate)),
            Trigger::Clock(clock) | Trigger::After(clock) => Some((clock, Slot::Clock)),
            Trigger::Instant => None,
        };
        trigger.into_iter().chain(event.probability.iter().map(|text| (text, Slot::Rate)))
    }
    let (mut events, mut numbers) = (Vec::new(), Vec::new());
    match &model.kind {
        Kind::Flow(graph) => numbers.extend(graph.branches.iter().map(|branch| &branch.gain)),
        Kind::States(list) => {
            if let Start::Distribution(states) = &list.start {
                numbers.extend(states.iter().map(|(_, probability)| probability));
            }
            events.extend(list.transitions.iter().map(|transition| &transition.event))
        }
        Kind::Family(family) => {
            numbers.extend(family.variables.iter().chain(&family.labels).map(|(_, value)| value));
            for rule in &family.rules {
                numbers.extend(rule.ranges.iter().flat_map(|range| [&range.low, &range.high]));
                numbers.extend(rule.when.iter().chain(rule.set.iter().map(|(_, value)| value)));
                events.push(&rule.event);
            }
        }
        Kind::Prism => {}
    }
    for item in model.rewards.iter().flat_map(|reward| &reward.items) {
        numbers.push(&item.value);
        if let Earned::When(condition) = &item.earned {
            numbers.push(condition);
        }
    }
    numbers
        .into_iter()
        .map(|text| (text, Slot::Other))
        .chain(events.into_iter().flat_map(of_event))
        .collect()
}
