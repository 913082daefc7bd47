//! A state graph in the simulator's plain numbers.

use petgraph::graph::{EdgeIndex, NodeIndex};
use sojourn_algebra::{Expr, Law, LawKind};
use sojourn_graph::{Clock, DOWN, Memory, Reward, StateGraph, System, Trigger};
use sojourn_numeric::Evaluate;
use sojourn_print::brief;
use sojourn_simulate as simulator;
use sojourn_source::{Cause, Result};

use super::hazards::hazards;
use crate::digits::ROUND_TRIP_DIGITS;

/// The states of `system`, which a flow graph does not have.
pub(crate) fn states_of(system: &System) -> Result<&StateGraph> {
    match system {
        System::States(states) => Ok(states),
        System::Flow(_) => Err(Cause::Unsupported
            .error("a flow graph cannot be simulated: its gains do not say which clocks run")
            .help("describe the system by its states and transitions")),
    }
}

/// The nearest `f64`.
pub(super) fn number(expr: Expr) -> Result<f64> {
    if let Some(unknown) = expr.unknowns().first() {
        let what = if Law::of(*unknown).is_some() { "a law" } else { "a value" };
        return Err(Cause::NeedsValue(vec![unknown.to_string()])
            .error(format!("simulation needs {what} for `{unknown}`"))
            .help(format!("give it with `--set {unknown}=…`")));
    }
    let value = match expr.as_rational() {
        Some(exact) => Some(exact.to_f64()).filter(|value| value.is_normal() || exact.is_zero()),
        None => expr.decimal(ROUND_TRIP_DIGITS)?.to_f64(),
    };
    value.ok_or_else(|| {
        Cause::Inaccurate.error(format!("`{}` is out of the simulator's range", brief(expr)))
    })
}

fn law(law: Law, ages_on: bool) -> Result<simulator::Law> {
    let parameter = |index: usize| number(law.parameters()[index]);
    Ok(match law.kind() {
        LawKind::Gamma if parameter(0)? == 1.0 => simulator::Law::Exponential(parameter(1)?),
        LawKind::Gamma => simulator::Law::Gamma(parameter(0)?, parameter(1)?),
        LawKind::Deterministic => simulator::Law::Deterministic(parameter(0)?),
        LawKind::Uniform => simulator::Law::Uniform(parameter(0)?, parameter(1)?),
        LawKind::Weibull => simulator::Law::Weibull(parameter(0)?, parameter(1)?),
        LawKind::Lognormal => simulator::Law::Lognormal(parameter(0)?, parameter(1)?),
        LawKind::InverseGaussian => simulator::Law::InverseGaussian(parameter(0)?, parameter(1)?),
        // No move waits for it.
        LawKind::Never => simulator::Law::Sum(Vec::new()),
        LawKind::Shifted => simulator::Law::Sum(vec![
            simulator::Law::Deterministic(parameter(0)?),
            self::law(Law(law.parameters()[1]), ages_on)?,
        ]),
        LawKind::Density | LawKind::Hazard => simulator::Law::Table(hazards(law, ages_on)?),
        LawKind::Mixture => {
            let part = |(weight, part)| Ok((number(weight)?, self::law(part, ages_on)?));
            simulator::Law::Mixture(law.components().into_iter().map(part).collect::<Result<_>>()?)
        }
        LawKind::Transform => {
            return Err(Cause::Unsupported
                .error("simulation cannot draw from a law that is given by `lst`")
                .help("give the clock a named law, or a `mixture` of such"));
        }
        _ => {
            let name = law.as_expr();
            return Err(Cause::NeedsValue(vec![name.to_string()])
                .error(format!("simulation needs a law for `{name}`"))
                .help(format!("give it one, as in `--set '{name}=weibull(2, 10)'`")));
        }
    })
}

/// A move of the simulator, with the transition that it is, if any.
type Move = (Option<EdgeIndex>, NodeIndex, Trigger);

/// The simulator's states, each with the model's state that it is and its moves. One with `after`
/// chooses at once among further states, in each of which one such transition waits.
fn layout(states: &StateGraph) -> Vec<(NodeIndex, Vec<Move>)> {
    let (mut own, mut further) = (Vec::new(), Vec::new());
    for state in states.graph.node_indices() {
        let exits =
            states.exits(state).into_iter().map(|(edge, to, it)| (Some(edge), to, it.trigger));
        let (drawn, others): (Vec<Move>, Vec<Move>) =
            exits.partition(|it| matches!(it.2, Trigger::Drawn { .. }));
        let choices = drawn.iter().map(|&(edge, to, trigger)| {
            let clock =
                trigger.clock().filter(|&clock| states.clocks[clock].law.kind() != LawKind::Never);
            let waiting =
                clock.map(|clock| (edge, to, Trigger::Clock { clock, probability: Expr::one() }));
            further.push((state, waiting.into_iter().chain(others.iter().copied()).collect()));
            (
                None,
                NodeIndex::new(states.graph.node_count() + further.len() - 1),
                Trigger::Instant(trigger.weight()),
            )
        });
        let choices: Vec<Move> = choices.collect();
        own.push((state, if choices.is_empty() { others } else { choices }));
    }
    [own, further].concat()
}

/// For each of the simulator's states, what `marks` say of the model's.
pub(super) fn marks<T: Copy>(states: &StateGraph, marks: &[T]) -> Vec<T> {
    layout(states).into_iter().filter_map(|(state, _)| marks.get(state.index()).copied()).collect()
}

/// For each of the simulator's states and each of its moves, the transition that it is, if any.
pub(super) fn transitions(states: &StateGraph) -> Vec<Vec<Option<EdgeIndex>>> {
    layout(states).into_iter().map(|(_, moves)| moves.iter().map(|it| it.0).collect()).collect()
}

pub(super) fn system(states: &StateGraph) -> Result<simulator::System> {
    let layout = layout(states);
    let transition = |&(edge, to, trigger): &Move| {
        let restart = match edge {
            Some(edge) => states.graph[edge].restart.clone(),
            None => layout[to.index()]
                .1
                .first()
                .and_then(|it| it.0)
                .map(|edge| states.graph[edge].trigger)
                .filter(|it| matches!(it, Trigger::Drawn { .. }))
                .and_then(Trigger::clock)
                .into_iter()
                .collect(),
        };
        let trigger = match (trigger, number(trigger.weight())?) {
            (Trigger::Rate(_), rate) => simulator::Trigger::Rate(rate),
            (Trigger::Instant(_), probability) => simulator::Trigger::Instant(probability),
            (Trigger::Clock { clock, .. } | Trigger::Drawn { clock, .. }, probability) => {
                simulator::Trigger::Clock { clock, probability }
            }
        };
        Ok(simulator::Transition { to: to.index(), trigger, restart })
    };
    let state = |(state, moves): &(NodeIndex, Vec<Move>)| {
        Ok(simulator::State {
            down: states.labels.get(DOWN).is_some_and(|down| down[state.index()]),
            transitions: moves.iter().map(transition).collect::<Result<_>>()?,
        })
    };
    let memory = |clock: &Clock| match clock.memory {
        Memory::Repeat => simulator::Memory::Repeat,
        Memory::Resume => simulator::Memory::Resume,
        Memory::Minimal => simulator::Memory::Minimal,
    };
    let clocks = states.clocks.iter().map(|clock| {
        law(clock.law, clock.memory == Memory::Minimal).map_err(|error| error.at(&clock.span))
    });
    Ok(simulator::System {
        start: states.start.index(),
        states: layout.iter().map(state).collect::<Result<_>>()?,
        clocks: clocks.collect::<Result<_>>()?,
        memories: states.clocks.iter().map(memory).collect(),
    })
}

pub(super) fn reward(states: &StateGraph, reward: &Reward) -> Result<simulator::Reward> {
    let amount = |edge: Option<EdgeIndex>| edge.map_or(Ok(0.0), |edge| number(reward.on(edge)));
    let rows = transitions(states).into_iter().filter(|_| !reward.per_transition.is_empty());
    Ok(simulator::Reward {
        per_state: marks(states, &reward.per_state)
            .into_iter()
            .map(number)
            .collect::<Result<_>>()?,
        per_transition: rows
            .map(|moves| moves.into_iter().map(amount).collect())
            .collect::<Result<_>>()?,
    })
}
