//! The JSON model format. `model.schema.json` describes the same keys.

mod escapes;
mod node;
mod syntax;

use std::collections::HashMap;
use std::sync::Arc;

use sojourn_source::{Cause, Limits, Result, Source, Text};

use self::node::{Node, Record};
use crate::text::part;
use crate::{
    Branch, Claim, Earned, Event, Family, FlowGraph, Kind, Model, Position, Range, Reward,
    RewardItem, Rule, Start, StateList, Transition, Trigger,
};

const MODEL_KEYS: &[&str] = &[
    "title",
    "description",
    "let",
    "source",
    "sink",
    "branches",
    "start",
    "transitions",
    "variables",
    "rules",
    "labels",
    "rewards",
    "resume",
    "minimal_repair",
    "topic",
    "claims",
    "positions",
    "format",
    "$schema",
];
const TRANSITION_KEYS: &[&str] =
    &["from", "to", "rate", "clock", "after", "probability", "label", "restart"];
const RULE_KEYS: &[&str] =
    &["for", "when", "set", "rate", "clock", "after", "probability", "label", "restart"];
const CLAIM_KEYS: &[&str] =
    &["ref", "query", "equals", "printed", "set", "from", "to", "tolerance", "note"];

/// No figure is so many steps wide.
const FARTHEST_POSITION: f64 = 1e4;

/// A kind of model: its name, the keys that only it has, and its reader.
type Shape = (&'static str, &'static [&'static str], fn(&Record) -> Result<Kind>);

const SHAPES: [Shape; 3] = [
    ("a flow graph", &["branches", "source", "sink"], flow_graph),
    ("a state model", &["transitions", "start"], state_list),
    ("a family", &["rules", "variables"], family),
];

pub(crate) fn read(source: &Arc<Source>, limits: &Limits) -> Result<Model> {
    let tree = syntax::parse(source, limits)?;
    let root = Node::root(source, &tree);
    // A later format may have other keys, so its number is the first thing to report.
    root.peek("format").map(check_format).transpose()?;
    let model = root.record("a model", MODEL_KEYS)?;
    model.optional("$schema", Node::prose)?;
    let kind = kind(&model)?;
    Ok(Model {
        title: model.optional("title", Node::prose)?,
        description: model.optional("description", Node::prose)?,
        topic: model.optional("topic", Node::prose)?,
        resume: model.optional("resume", Node::names)?.unwrap_or_default(),
        minimal_repair: model.optional("minimal_repair", Node::names)?.unwrap_or_default(),
        definitions: model.map("let", Node::text)?,
        claims: model.optional("claims", |claims| claims.list(claim))?.unwrap_or_default(),
        rewards: rewards(&model, &kind)?,
        positions: positions(&model)?,
        warnings: escapes::slips(source).into_iter().map(Into::into).collect(),
        ..Model::bare(source, kind)
    })
}

fn check_format(node: Node) -> Result<()> {
    let Text { value, span } = node.text()?;
    if matches!(value.as_str(), "1" | "1.0") {
        return Ok(());
    }
    Err(Cause::Unsupported
        .error(format!("the file has format {value}, but this version reads only format 1"))
        .at(&span))
}

fn kind(model: &Record) -> Result<Kind> {
    let mut shapes = SHAPES.iter().filter_map(|(name, keys, read)| {
        Some((name, keys.iter().find_map(|key| model.key(key))?, read))
    });
    match (shapes.next(), shapes.next()) {
        (Some((_, _, read)), None) => read(model),
        (Some((one, first, _)), Some((other, second, _))) => Err(Cause::Syntax
            .error(format!(
                "`{}` belongs to {other}, but `{}` at {} belongs to {one}",
                second.value, first.value, first.span
            ))
            .at(&second.span)
            .help("a file holds one kind of model")),
        (None, _) => Err(model.error("a model needs `branches`, `transitions` or `rules`")),
    }
}

fn flow_graph(model: &Record) -> Result<Kind> {
    if let Some(key) =
        ["labels", "rewards", "resume", "minimal_repair"].iter().find_map(|key| model.key(key))
    {
        return Err(Cause::Syntax
            .error(format!("a flow graph has no `{}`", key.value))
            .at(&key.span)
            .help("they belong to a state model or a family"));
    }
    Ok(Kind::Flow(FlowGraph {
        source: Some(model.required("source")?.text()?),
        sink: Some(model.required("sink")?.text()?),
        branches: model.required("branches")?.list(branch)?,
    }))
}

fn branch(node: Node) -> Result<Branch> {
    let branch = node.record("a branch", &["from", "to", "gain"])?;
    Ok(Branch {
        from: branch.required("from")?.text()?,
        to: branch.required("to")?.text()?,
        gain: branch.required("gain")?.text()?,
    })
}

fn state_list(model: &Record) -> Result<Kind> {
    Ok(Kind::States(StateList {
        start: start(model.required("start")?)?,
        labels: model.map("labels", Node::names)?,
        transitions: model.required("transitions")?.list(transition)?,
    }))
}

fn start(node: Node) -> Result<Start> {
    if !node.is_object() {
        return node.text().map(Start::State);
    }
    match node.map(Node::text)? {
        states if states.is_empty() => {
            Err(Cause::Syntax.error("`start` has no state").at(&node.span()))
        }
        states => Ok(Start::Distribution(states)),
    }
}

fn transition(node: Node) -> Result<Transition> {
    let transition = node.record("a transition", TRANSITION_KEYS)?;
    Ok(Transition {
        from: transition.required("from")?.text()?,
        to: transition.required("to")?.text()?,
        event: event(&transition)?,
    })
}

fn event(record: &Record) -> Result<Event> {
    record.at_most_one(&["rate", "clock", "after"])?;
    let trigger = match ["rate", "clock", "after", "probability"].map(|key| record.get(key)) {
        [Some(rate), ..] => Trigger::Rate(rate.text()?),
        [_, Some(clock), ..] => Trigger::Clock(clock.text()?),
        [_, _, Some(law), _] => Trigger::After(law.text()?),
        [.., Some(_)] => Trigger::Instant,
        [None, None, None, None] => {
            return Err(record
                .error("`rate` or `clock` is missing")
                .help("`rate` gives an exponential time, `clock` names a time with any law")
                .help("`after` gives a semi-Markov kernel, and `probability` alone a choice that takes no time"));
        }
    };
    Ok(Event {
        trigger,
        probability: record.optional("probability", Node::text)?,
        label: record.optional("label", Node::text)?,
        restart: record.optional("restart", Node::names)?.unwrap_or_default(),
    })
}

fn family(model: &Record) -> Result<Kind> {
    Ok(Kind::Family(Family {
        variables: model.required("variables")?.map(Node::text)?,
        labels: model.map("labels", Node::text)?,
        rules: model.required("rules")?.list(rule)?,
    }))
}

fn rule(node: Node) -> Result<Rule> {
    let rule = node.record("a rule", RULE_KEYS)?;
    Ok(Rule {
        ranges: rule.map("for", Node::text)?.into_iter().map(range).collect::<Result<_>>()?,
        when: rule.optional("when", Node::text)?,
        set: rule.map("set", Node::text)?,
        event: event(&rule)?,
    })
}

fn range((name, bounds): (Text, Text)) -> Result<Range> {
    let text = &bounds.value;
    match text.find("..") {
        Some(dots) if dots > 0 && dots + 2 < text.len() && text.rfind("..") == Some(dots) => {
            let (low, high) = (part(&bounds, 0..dots), part(&bounds, dots + 2..text.len()));
            Ok(Range { name, low, high })
        }
        _ => Err(Cause::Syntax
            .error(format!("`{text}` is not a range"))
            .at(&bounds.span)
            .help("put two dots between the first and the last value: \"1..n\"")),
    }
}

fn rewards(model: &Record, kind: &Kind) -> Result<Vec<Reward>> {
    let items = |node: Node| node.list(|item| reward_item(item, kind));
    let rewards = model.optional("rewards", |node| node.map(items))?.unwrap_or_default();
    Ok(rewards.into_iter().map(|(name, items)| Reward { name, items }).collect())
}

fn reward_item(node: Node, kind: &Kind) -> Result<RewardItem> {
    let item = node.record("a reward", &["in", "when", "on", "value"])?;
    item.at_most_one(&["in", "when", "on"])?;
    if let (Some(key), Kind::States(_)) = (item.key("when"), kind) {
        return Err(Cause::Syntax
            .error("`when` needs the variables of a family")
            .at(&key.span)
            .help("in a state model, `in` names a label or a state"));
    }
    let earned = match (item.get("in"), item.get("when"), item.get("on")) {
        (Some(place), ..) => Earned::In(place.text()?),
        (_, Some(condition), _) => Earned::When(condition.text()?),
        (.., Some(label)) => Earned::On(label.text()?),
        (None, None, None) => Earned::Always,
    };
    Ok(RewardItem { earned, value: item.required("value")?.text()? })
}

fn positions(model: &Record) -> Result<Vec<Position>> {
    let mut taken = HashMap::new();
    let position = |(name, [column, row]): (Text, [f64; 2])| {
        // Adding zero makes -0 and 0 one place.
        match taken.insert([column, row].map(|it| (it + 0.0).to_bits()), name.value.clone()) {
            Some(other) => Err(Cause::Invalid
                .error(format!("`{}` has the same position as `{other}`", name.value))
                .at(&name.span)),
            None => Ok(Position { name, column, row }),
        }
    };
    model.map("positions", column_and_row)?.into_iter().map(position).collect()
}

fn column_and_row(node: Node) -> Result<[f64; 2]> {
    let numbers = node.list(|item| Ok(item.number().filter(|it| it.abs() <= FARTHEST_POSITION)));
    match numbers.as_deref() {
        Ok(&[Some(column), Some(row)]) => Ok([column, row]),
        _ => Err(Cause::Syntax
            .error(format!("a position is two numbers, each within {FARTHEST_POSITION} of 0"))
            .at(&node.span())
            .help("give the column and the row, as in [2, 0.5]")),
    }
}

fn claim(node: Node) -> Result<Claim> {
    let claim = node.record("a claim", CLAIM_KEYS)?;
    Ok(Claim {
        span: node.span(),
        reference: claim.optional("ref", Node::prose)?,
        query: claim.required("query")?.text()?,
        equals: claim.required("equals")?.text()?,
        printed: claim.optional("printed", Node::text)?,
        set: claim.map("set", Node::text)?,
        from: claim.optional("from", Node::text)?,
        to: claim.optional("to", Node::text)?,
        tolerance: claim.optional("tolerance", Node::text)?,
        note: claim.optional("note", Node::prose)?,
    })
}
