//! What a model file says.

use std::path::Path;
use std::sync::Arc;

use sojourn_source::{Source, Span, Text, Warning};

/// A model as its file gives it. Every list is in the order of the file.
///
/// ```
/// use sojourn_model::{Kind, Model, Trigger};
/// use sojourn_source::Limits;
///
/// let file = br#"{"start": 0, "transitions": [{"from": 0, "to": 1, "rate": "2*lambda"}]}"#;
/// let model = Model::from_bytes("pair.json", file, &Limits::default())?;
/// let Kind::States(states) = &model.kind else { panic!() };
/// let Trigger::Rate(rate) = &states.transitions[0].event.trigger else { panic!() };
/// assert_eq!(format!("{} at {}", rate.value, rate.span), "2*lambda at pair.json:1:60");
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The decoded file.
    pub source: Arc<Source>,
    /// The system in one line.
    pub title: Option<String>,
    /// The system at more length.
    pub description: Option<String>,
    /// What it is listed under among other models.
    pub topic: Option<String>,
    /// The names under `let`, with their formulas.
    pub definitions: Vec<(Text, Text)>,
    /// Formulas to hold the model against.
    pub claims: Vec<Claim>,
    /// Costs and earnings.
    pub rewards: Vec<Reward>,
    /// Where diagrams put some of the states or nodes.
    pub positions: Vec<Position>,
    /// The clocks that keep their age while they do not run.
    pub resume: Vec<Text>,
    /// Those that keep it when they fire, too.
    pub minimal_repair: Vec<Text>,
    /// The model proper.
    pub kind: Kind,
    /// What reading had to assume, for the user to see.
    pub warnings: Vec<Warning>,
}

/// The ways to describe a system.
#[derive(Clone, Debug)]
pub enum Kind {
    /// Nodes and gains.
    Flow(FlowGraph),
    /// States and transitions, one by one.
    States(StateList),
    /// Variables and rules, which unfold into states and transitions.
    Family(Family),
    /// The PRISM language, left unparsed in [`Model::source`].
    Prism,
}

/// A signal-flow graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FlowGraph {
    /// The node where the signal enters; a CSV file names none.
    pub source: Option<Text>,
    /// The node where the signal is read; a CSV file names none.
    pub sink: Option<Text>,
    /// The edges.
    pub branches: Vec<Branch>,
}

/// An edge of a [`FlowGraph`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// The node that it leaves.
    pub from: Text,
    /// The node that it enters.
    pub to: Text,
    /// The formula that multiplies the signal.
    pub gain: Text,
}

/// A state model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StateList {
    /// Where it is at time zero.
    pub start: Start,
    /// Each label, with its states.
    pub labels: Vec<(Text, Vec<Text>)>,
    /// The moves between states.
    pub transitions: Vec<Transition>,
}

/// The start of a [`StateList`].
#[derive(Clone, Debug)]
pub enum Start {
    /// In this state.
    State(Text),
    /// In one of these, each with its probability. There is at least one.
    Distribution(Vec<(Text, Text)>),
}

impl Start {
    /// The states that it may be in.
    pub fn states(&self) -> Vec<&Text> {
        match self {
            Start::State(state) => vec![state],
            Start::Distribution(states) => states.iter().map(|entry| &entry.0).collect(),
        }
    }
}

/// A move between two named states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transition {
    /// The state before.
    pub from: Text,
    /// The state after.
    pub to: Text,
    /// When it happens.
    pub event: Event,
}

/// What a [`Transition`] and a [`Rule`] share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// What sets it off.
    pub trigger: Trigger,
    /// The probability of this outcome, once triggered.
    pub probability: Option<Text>,
    /// The name under which its firings are counted.
    pub label: Option<Text>,
    /// The clocks that it starts afresh.
    pub restart: Vec<Text>,
}

/// What sets off an [`Event`].
#[derive(Clone, Debug)]
pub enum Trigger {
    /// An exponential time with this rate.
    Rate(Text),
    /// The clock of this name.
    Clock(Text),
    /// A time with the law of this name, if the event is drawn when its state is entered.
    After(Text),
    /// Nothing: it takes no time, and has a probability.
    Instant,
}

/// A state model given by rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Family {
    /// Each variable, with its starting value.
    pub variables: Vec<(Text, Text)>,
    /// Each label, with its condition.
    pub labels: Vec<(Text, Text)>,
    /// The ways in which the variables change.
    pub rules: Vec<Rule>,
}

/// A move from every state that meets a condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The indices under `for`: the rule stands once for each choice of them.
    pub ranges: Vec<Range>,
    /// The condition; without one the rule applies everywhere.
    pub when: Option<Text>,
    /// Each variable that changes, with its new value.
    pub set: Vec<(Text, Text)>,
    /// When it happens.
    pub event: Event,
}

/// An index that runs through the integers between two bounds, both included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Range {
    /// The index.
    pub name: Text,
    /// Its first value.
    pub low: Text,
    /// Its last value.
    pub high: Text,
}

/// A named cost or earning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reward {
    /// The name that queries use.
    pub name: Text,
    /// The parts, which add up.
    pub items: Vec<RewardItem>,
}

/// One part of a [`Reward`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RewardItem {
    /// Where it is earned.
    pub earned: Earned,
    /// How much.
    pub value: Text,
}

/// Where a [`RewardItem`] is earned.
#[derive(Clone, Debug)]
pub enum Earned {
    /// Per unit time, in every state.
    Always,
    /// Per unit time, under this label or in this state.
    In(Text),
    /// Per unit time, while this condition holds; only in a [`Family`].
    When(Text),
    /// Per firing of a transition with this label.
    On(Text),
}

/// The place of a state or a node in a diagram.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Position {
    /// The state or node.
    pub name: Text,
    /// Steps to the right.
    pub column: f64,
    /// Steps downwards.
    pub row: f64,
}

/// A formula that a query is said to equal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// The whole claim in the file.
    pub span: Span,
    /// Where it comes from: the key `ref`.
    pub reference: Option<String>,
    /// What is asked of the model.
    pub query: Text,
    /// The answer.
    pub equals: Text,
    /// A published answer that is known to differ.
    pub printed: Option<Text>,
    /// Names bound for this claim alone.
    pub set: Vec<(Text, Text)>,
    /// Another start or source.
    pub from: Option<Text>,
    /// Another target or sink.
    pub to: Option<Text>,
    /// The relative error allowed in a number.
    pub tolerance: Option<Text>,
    /// A remark for the reader.
    pub note: Option<String>,
}

impl Model {
    /// Its title, or else the name of its file.
    pub fn heading(&self) -> &str {
        let file = || Path::new(self.source.name()).file_name().and_then(|name| name.to_str());
        self.title.as_deref().or_else(file).unwrap_or_default()
    }

    /// What sets off each of its transitions or rules.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        let (transitions, rules): (&[Transition], &[Rule]) = match &self.kind {
            Kind::States(list) => (&list.transitions, &[]),
            Kind::Family(family) => (&[], &family.rules),
            Kind::Flow(_) | Kind::Prism => (&[], &[]),
        };
        transitions.iter().map(|it| &it.event).chain(rules.iter().map(|it| &it.event))
    }

    /// Whether a transition is drawn when its state is entered.
    pub fn has_draws(&self) -> bool {
        self.events().any(|event| matches!(event.trigger, Trigger::After(_)))
    }

    /// A model with nothing but `kind`.
    pub(crate) fn bare(source: &Arc<Source>, kind: Kind) -> Self {
        Self {
            source: Arc::clone(source),
            title: None,
            description: None,
            topic: None,
            resume: Vec::new(),
            minimal_repair: Vec::new(),
            definitions: Vec::new(),
            claims: Vec::new(),
            rewards: Vec::new(),
            positions: Vec::new(),
            kind,
            warnings: Vec::new(),
        }
    }
}
