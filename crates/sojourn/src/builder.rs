//! Models that are put together in code.
//!
//! A builder writes a model file and reads it, so both are checked alike and a message can show
//! its place.

use serde::{Serialize, Serializer};

use crate::{Model, Result};

/// JSON whose objects keep their order, on which that of variables and definitions depends.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Json {
    Text(String),
    Number(f64),
    List(Vec<Json>),
    Object(Object),
}

#[derive(Clone, Debug, Default)]
struct Object(Vec<(String, Json)>);

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Json::Text(text.to_owned())
    }
}

impl Object {
    fn of<const N: usize>(entries: [(&str, &str); N]) -> Self {
        Self(entries.map(|(key, text)| (key.to_owned(), text.into())).into())
    }

    /// Changes what is under `key`, which keeps its place.
    fn update(mut self, key: &str, change: impl FnOnce(Option<Json>) -> Json) -> Self {
        let place = self.0.iter().position(|entry| entry.0 == key);
        let value = change(place.map(|place| self.0.remove(place).1));
        self.0.insert(place.unwrap_or(self.0.len()), (key.to_owned(), value));
        self
    }

    fn with(self, key: &str, value: impl Into<Json>) -> Self {
        self.update(key, |_| value.into())
    }

    /// Adds `item` to the list under `key`.
    fn push(self, key: &str, item: Json) -> Self {
        self.update(key, |earlier| {
            let mut items = if let Some(Json::List(items)) = earlier { items } else { Vec::new() };
            items.push(item);
            Json::List(items)
        })
    }

    /// Changes the object under `key`.
    fn within(self, key: &str, change: impl FnOnce(Self) -> Self) -> Self {
        self.update(key, |earlier| match earlier {
            Some(Json::Object(inner)) => Json::Object(change(inner)),
            _ => Json::Object(change(Self::default())),
        })
    }

    fn joined(self, other: Self) -> Json {
        Json::Object(Self(self.0.into_iter().chain(other.0).collect()))
    }
}

/// What sets off a transition or a rule, and what goes with it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Event(Object);

impl Event {
    /// After an exponential time with this rate.
    pub fn rate(formula: &str) -> Self {
        Self(Object::of([("rate", formula)]))
    }

    /// When the clock of this name ends.
    pub fn clock(name: &str) -> Self {
        Self(Object::of([("clock", name)]))
    }

    /// After a time with the law of this name, if it is drawn when its state is entered.
    pub fn after(law: &str) -> Self {
        Self(Object::of([("after", law)]))
    }

    /// At once, with this probability.
    pub fn at_once(probability: &str) -> Self {
        Self(Object::of([("probability", probability)]))
    }

    /// Makes this only one of the outcomes, with this probability.
    pub fn probability(self, formula: &str) -> Self {
        Self(self.0.with("probability", formula))
    }

    /// Counts it under this name.
    pub fn label(self, name: &str) -> Self {
        Self(self.0.with("label", name))
    }

    /// Has it start `clock` afresh, besides any others.
    pub fn restart(self, clock: &str) -> Self {
        Self(self.0.push("restart", clock.into()))
    }
}

/// A move of a family, from every state that meets its condition.
#[derive(Clone, Debug)]
#[must_use]
pub struct Rule(Object);

impl Rule {
    /// A rule that applies everywhere and changes nothing yet.
    pub fn new(event: Event) -> Self {
        Self(event.0)
    }

    /// Applies it only where `condition` holds.
    pub fn when(self, condition: &str) -> Self {
        Self(self.0.with("when", condition))
    }

    /// Has it give `variable` a new value.
    pub fn set(self, variable: &str, formula: &str) -> Self {
        Self(self.0.within("set", |set| set.with(variable, formula)))
    }

    /// Has it stand once for each `index` from `low` to `high`, both included.
    pub fn for_each(self, index: &str, low: &str, high: &str) -> Self {
        Self(self.0.within("for", |ranges| ranges.with(index, &*format!("{low} .. {high}"))))
    }
}

/// Where a part of a reward is earned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Earned<'a> {
    /// Per unit of time, in every state.
    Always,
    /// Per unit of time, under this label or in this state.
    In(&'a str),
    /// Per unit of time, while this condition on a family's variables holds.
    When(&'a str),
    /// Each time that an event with this label happens.
    On(&'a str),
}

/// A model in the making. Its parts are those of a model file, and nothing is checked until it is
/// [built](Self::build). Of two definitions, variables or labels of one name, the later holds.
///
/// ```
/// use sojourn::{Event, ModelBuilder, Options};
///
/// let model = ModelBuilder::states("working")
///     .transition("working", "failed", Event::rate("lambda"))
///     .transition("failed", "working", Event::clock("repair"))
///     .label("down", &["failed"])
///     .define("repair", "uniform(1, 3)")
///     .build()?;
/// assert_eq!(model.solve(&["mdt"], &Options::new())?.to_text(), "mdt = 2\n");
/// # Ok::<(), sojourn::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelBuilder(Object);

impl ModelBuilder {
    /// A flow graph, to be given its [branches](Self::branch).
    pub fn flow_graph(source: &str, sink: &str) -> Self {
        Self(Object::of([("source", source), ("sink", sink)]))
    }

    /// A state model, to be given its [transitions](Self::transition).
    pub fn states(start: &str) -> Self {
        Self(Object::of([("start", start)]))
    }

    /// A family, to be given its [variables](Self::variable) and [rules](Self::rule).
    pub fn family() -> Self {
        Self(Object::default())
    }

    /// Names the system in one line.
    pub fn title(self, title: &str) -> Self {
        Self(self.0.with("title", title))
    }

    /// Describes the system at more length.
    pub fn description(self, description: &str) -> Self {
        Self(self.0.with("description", description))
    }

    /// Lets `name` stand for a formula or a law, as `let` does.
    pub fn define(self, name: &str, formula: &str) -> Self {
        Self(self.0.within("let", |definitions| definitions.with(name, formula)))
    }

    /// Has a state model start in `state` with this probability, besides any others that are given so.
    pub fn start_in(self, state: &str, probability: &str) -> Self {
        Self(self.0.within("start", |states| states.with(state, probability)))
    }

    /// Has `clock` keep its age while it does not run.
    pub fn resume(self, clock: &str) -> Self {
        Self(self.0.push("resume", clock.into()))
    }

    /// Has `clock` keep its age when it fires, as well as while it does not run.
    pub fn minimal_repair(self, clock: &str) -> Self {
        Self(self.0.push("minimal_repair", clock.into()))
    }

    /// Adds a branch to a flow graph.
    pub fn branch(self, from: &str, to: &str, gain: &str) -> Self {
        let branch = Object::of([("from", from), ("to", to), ("gain", gain)]);
        Self(self.0.push("branches", Json::Object(branch)))
    }

    /// Adds a transition to a state model.
    pub fn transition(self, from: &str, to: &str, event: Event) -> Self {
        Self(self.0.push("transitions", Object::of([("from", from), ("to", to)]).joined(event.0)))
    }

    /// Labels some states of a state model. The label `down` marks failure.
    pub fn label(self, name: &str, states: &[&str]) -> Self {
        let states = Json::List(states.iter().map(|&state| state.into()).collect());
        Self(self.0.within("labels", |labels| labels.with(name, states)))
    }

    /// Adds a variable to a family, with its value at the start.
    pub fn variable(self, name: &str, start: &str) -> Self {
        Self(self.0.within("variables", |variables| variables.with(name, start)))
    }

    /// Adds a rule to a family.
    pub fn rule(self, rule: Rule) -> Self {
        Self(self.0.push("rules", Json::Object(rule.0)))
    }

    /// Labels the states of a family that meet `condition`. The label `down` marks failure.
    pub fn label_when(self, name: &str, condition: &str) -> Self {
        Self(self.0.within("labels", |labels| labels.with(name, condition)))
    }

    /// Adds a part to the reward `name`.
    pub fn reward(self, name: &str, earned: Earned<'_>, amount: &str) -> Self {
        let place = match earned {
            Earned::Always => Object::default(),
            Earned::In(states) => Object::of([("in", states)]),
            Earned::When(condition) => Object::of([("when", condition)]),
            Earned::On(label) => Object::of([("on", label)]),
        };
        let part = Json::Object(place.with("value", amount));
        Self(self.0.within("rewards", |rewards| rewards.push(name, part)))
    }

    /// Has diagrams put a state or node in this column and row. Rows run downwards.
    pub fn position(self, name: &str, column: f64, row: f64) -> Self {
        let place = Json::List(vec![Json::Number(column), Json::Number(row)]);
        Self(self.0.within("positions", |positions| positions.with(name, place)))
    }

    /// The model. Its [text](Model::text) is a model file, which messages call `model.json`.
    pub fn build(&self) -> Result<Model> {
        Model::from_text(
            "model.json",
            &(serde_json::to_string_pretty(&self.0).unwrap_or_default() + "\n"),
        )
    }
}
