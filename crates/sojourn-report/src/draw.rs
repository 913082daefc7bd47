//! `draw`: a model as a diagram.

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_analysis::math;
use sojourn_analysis::session::Session;
use sojourn_graph::{DOWN, FlowGraph, StateGraph, System, Transition, Trigger};
use sojourn_model::{Kind, Position};
use sojourn_moments::{Indices, Split};
use sojourn_numeric::Evaluate;
use sojourn_page::{Diagram, Math, Node};
use sojourn_source::{Cause, Result};

use crate::explain::{States, flow_network, kernel_network};
use crate::key::Key;

/// A flow graph with a longer gain than this, in characters, shows its gains by name.
const LONGEST_GAIN: usize = 44;
/// A formula with more parts could be endless when written out.
const MOST_PARTS: usize = 60;
/// A fraction that is exact in this many digits is shown as a decimal.
const DIGITS: usize = 6;

/// Independent parts stand so many in a row, if none has more states than the second.
const PARTS_PER_ROW: usize = 7;
const MOST_IN_A_COLUMN: usize = 3;

fn label(session: &Session, expr: Expr) -> Math {
    let decimal = expr.is_constant().then(|| expr.decimal(DIGITS).ok()).flatten();
    match decimal.map(|it| Math::new(it.to_string(), it.latex())) {
        Some(number) if number.text.parse::<Expr>().is_ok_and(|back| back == expr) => number,
        _ if expr.size() > MOST_PARTS => Math::new("…", "\\dots"),
        _ => math::of(&session.typesetter().in_full(expr)),
    }
}

/// A rate, or a clock after the probability of this outcome.
fn transition_label(session: &Session, states: &StateGraph, transition: &Transition) -> Math {
    let (clock, probability) = match transition.trigger {
        Trigger::Rate(weight) | Trigger::Instant(weight) => return label(session, weight),
        Trigger::Clock { clock, probability } | Trigger::Drawn { clock, probability } => {
            (states.clocks[clock].name, probability)
        }
    };
    let (clock, Math { text, latex }) =
        (session.symbols(&[]).of_name(&clock.text()), label(session, probability));
    let (open, close) = if probability.terms().len() > 1 { ("(", ")") } else { ("", "") };
    match probability == Expr::one() {
        true => clock,
        false => Math::new(
            format!("{open}{text}{close}*{}", clock.text),
            format!("{open}{latex}{close}\\,{}", clock.latex),
        ),
    }
}

fn keyed(node: Node, name: &str, key: &Key) -> Node {
    key.symbol(name).cloned().into_iter().fold(node, Node::symbol)
}

/// Spaces do not count, so `i=2, done=0` may be typed without one.
fn is_of(position: &Position, name: &str) -> bool {
    position.name.value.replace(' ', "") == name.replace(' ', "")
}

/// Pins those of `names` that the model gives a position.
fn pin<'a>(session: &Session, diagram: &mut Diagram, names: impl Iterator<Item = &'a String>) {
    let positions = &session.setup().model().positions;
    for name in names {
        let exact = positions.iter().find(|it| it.name.value == *name);
        if let Some(position) = exact.or_else(|| positions.iter().find(|it| is_of(it, name))) {
            diagram.pin(name, position.column, position.row);
        }
    }
}

/// Puts small parts, whose `states` begin at `starts`, in rows that fit a page.
fn pin_in_rows(diagram: &mut Diagram, states: &StateGraph, starts: &[usize]) {
    let ends = starts.iter().copied().skip(1).chain([states.graph.node_count()]);
    let parts = starts.iter().copied().zip(ends).map(|(start, end)| start..end).collect_vec();
    let height = parts.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
    for (number, part) in parts.into_iter().enumerate().filter(|_| height <= MOST_IN_A_COLUMN) {
        for (place, state) in part.enumerate() {
            let (column, row) = (number % PARTS_PER_ROW, number / PARTS_PER_ROW * height + place);
            diagram.pin(&states.graph.raw_nodes()[state].weight, column as f64, row as f64);
        }
    }
}

/// Fails for the position of a state or node that the model lacks. A family may have it at
/// another size, so its positions are not checked.
fn check_positions(session: &Session) -> Result<()> {
    let model = session.setup().model();
    let names: Vec<&String> = match &model.kind {
        Kind::Flow(flow) => {
            flow.branches.iter().flat_map(|it| [&it.from.value, &it.to.value]).collect()
        }
        Kind::States(list) => {
            let ends = list.transitions.iter().flat_map(|it| [&it.from.value, &it.to.value]);
            ends.chain(list.start.states().into_iter().map(|it| &it.value)).collect()
        }
        Kind::Family(_) | Kind::Prism => return Ok(()),
    };
    match model.positions.iter().find(|it| !names.iter().any(|name| is_of(it, name))) {
        Some(Position { name, .. }) => Err(Cause::UnknownName
            .error(format!("`{}` has a position, but is no state or node", name.value))
            .at(&name.span)
            .suggest(&name.value, names)),
        None => Ok(()),
    }
}

/// It needs no derivation: where there is none, regeneration points are just not marked.
fn state_diagram(session: &Session, states: &StateGraph, title: &str) -> Diagram {
    let (entries, key) = (States::wherever_known(session), Key::of_states(session, states));
    let parts = session.analysis.many_parts();
    let starts = parts.map_or_else(|| vec![states.start.index()], Split::starts);
    let mut diagram = Diagram::new(title);
    for state in states.graph.node_indices() {
        let (name, index) = (&states.graph[state], state.index());
        let is_down = states.labels.get(DOWN).is_some_and(|down| down[index]);
        let node = match is_down {
            // No state of a part is up or down by itself.
            _ if parts.is_some() => Node::plain(name),
            true => Node::down(name),
            false => Node::up(name),
        };
        let node = match entries.as_ref().map(|rows| &rows.0[index]) {
            Some(row) if row.regenerates || row.carries_a_clock => {
                node.regenerative(row.regenerates)
            }
            _ => node,
        };
        diagram.node(keyed(node, name, &key).start(starts.contains(&index)));
    }
    for edge in states.graph.raw_edges() {
        let (from, to) = (&states.graph[edge.source()], &states.graph[edge.target()]);
        diagram.edge(from, to, transition_label(session, states, &edge.weight));
    }
    if parts.is_some() {
        pin_in_rows(&mut diagram, states, &starts);
    }
    pin(session, &mut diagram, states.graph.node_weights());
    diagram
}

fn flow_diagram(session: &Session, flow: &FlowGraph, key: &Key, title: &str) -> Diagram {
    let mut diagram = Diagram::new(title);
    for node in flow.graph.node_indices() {
        let plain = keyed(Node::plain(&flow.graph[node]), &flow.graph[node], key);
        diagram.node(plain.source(node == flow.source).sink(node == flow.sink));
    }
    for edge in flow.graph.raw_edges() {
        let (from, to) = (&flow.graph[edge.source()], &flow.graph[edge.target()]);
        diagram.edge(from, to, label(session, edge.weight));
    }
    pin(session, &mut diagram, flow.graph.node_weights());
    diagram
}

/// The nodes of a flow graph keep their names, unless those are `s0`, `s1`, … or gains go by the
/// nodes' subscripts.
pub(crate) fn flow_key(session: &Session, flow: &FlowGraph) -> Key {
    let indices = Indices::new(flow.graph.node_weights());
    let mut names = flow.graph.node_weights().enumerate();
    let are_numbered =
        names.all(|(node, name)| name.strip_prefix(['s', 'S']) == Some(indices.of(node)));
    match !are_numbered && flow_network(session, flow).1.is_empty() {
        true => Key::default(),
        false => Key::new(session, flow.graph.raw_nodes().iter().map(|node| &node.weight)),
    }
}

/// The model as it is given.
pub fn draw(session: &Session, title: &str) -> Result<Diagram> {
    check_positions(session)?;
    let is_long = |&gain: &Expr| {
        gain.size() > MOST_PARTS || label(session, gain).text.chars().count() > LONGEST_GAIN
    };
    Ok(match session.analysis.shown()? {
        System::States(states) => state_diagram(session, states, title),
        System::Flow(flow) if flow.graph.edge_weights().any(is_long) => {
            flow_diagram(session, &flow_network(session, flow).0, &flow_key(session, flow), title)
        }
        System::Flow(flow) => flow_diagram(session, flow, &flow_key(session, flow), title),
    })
}

/// The graph that Mason's formula is applied to.
pub fn draw_flow(session: &Session, title: &str) -> Result<Diagram> {
    let System::States(states) = session.analysis.system()? else { return draw(session, title) };
    check_positions(session)?;
    let until_down = states.labels.contains_key(DOWN);
    let (network, key) =
        (kernel_network(session, until_down)?, Key::of_points(session, until_down)?);
    Ok(flow_diagram(session, &network, &key, title))
}
