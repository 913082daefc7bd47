//! Files in, models or messages out.

mod csv;
mod decoding;
mod files;
mod json;
mod schema;

use sojourn_model::{Earned, Event, Kind, Model, Trigger};
use sojourn_source::{Limits, Result, Text};

fn read(name: &str, file: impl AsRef<[u8]>) -> Result<Model> {
    Model::from_bytes(name, file.as_ref(), &Limits::default())
}

/// The branches of a flow graph, as `from>to:gain`.
#[track_caller]
fn branches(model: &Model) -> String {
    let Kind::Flow(graph) = &model.kind else { panic!("not a flow graph") };
    let branches = graph.branches.iter();
    let shown = branches.map(|b| format!("{}>{}:{}", b.from.value, b.to.value, b.gain.value));
    shown.collect::<Vec<_>>().join(" ")
}

/// Asserts that the file is refused with a message or hint that has `expected` in it.
#[track_caller]
fn refused(name: &str, file: impl AsRef<[u8]>, expected: &str) {
    let error = read(name, file).expect_err("the file was read");
    let place = error.span().map(|span| format!("{span}: ")).unwrap_or_default();
    let said = format!("{place}{}; {}", error.message(), error.hint().unwrap_or(""));
    assert!(said.contains(expected), "{said}");
    assert!(error.to_string().contains(error.message()));
}

/// Every formula and clock name under `let`, in the model proper and in its rewards.
fn formulas(model: &Model) -> impl Iterator<Item = &Text> {
    fn of_event(event: &Event) -> impl Iterator<Item = &Text> {
        let trigger = match &event.trigger {
            Trigger::Rate(it) | Trigger::Clock(it) | Trigger::After(it) => Some(it),
            Trigger::Instant => None,
        };
        trigger.into_iter().chain(&event.probability).chain(&event.restart)
    }
    let mut all: Vec<_> = model.definitions.iter().map(|pair| &pair.1).collect();
    match &model.kind {
        Kind::Flow(graph) => all.extend(graph.branches.iter().map(|branch| &branch.gain)),
        Kind::States(list) => all.extend(list.transitions.iter().flat_map(|t| of_event(&t.event))),
        Kind::Family(family) => {
            all.extend(family.variables.iter().chain(&family.labels).map(|pair| &pair.1));
            for rule in &family.rules {
                all.extend(rule.ranges.iter().flat_map(|range| [&range.low, &range.high]));
                all.extend(rule.when.iter().chain(rule.set.iter().map(|pair| &pair.1)));
                all.extend(of_event(&rule.event));
            }
        }
        Kind::Prism => {}
    }
    for item in model.rewards.iter().flat_map(|reward| &reward.items) {
        if let Earned::When(condition) = &item.earned {
            all.push(condition);
        }
        all.push(&item.value);
    }
    all.into_iter()
}
