//! What listed states and families share: turning events into checked transitions, and rewards.

use std::cmp::Ordering;

use indexmap::IndexMap;
use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, Reversed};
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, Law, LawKind, Name, Parsed, Scope, Zero};
use sojourn_model::{Earned, Event};
use sojourn_numeric::Evaluate;
use sojourn_print::brief;
use sojourn_source::{Cause, Error, Result, Span, Text};

use super::{Clock, DOWN, Memory, Reward, StateGraph, Transition, Trigger};
use crate::Setup;
use crate::slips::{self, split::Splits};

/// Enough for a reader to know a wrong value again.
const DIGITS_SHOWN: usize = 6;

/// What sets an event off.
enum Timing {
    Rate(Parsed),
    Clock(Parsed),
    After(Parsed),
    Instant,
}

/// Transitions out of one state whose probabilities must add up to 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Choice {
    OfClock(usize),
    Drawn,
    Instant,
}

/// An event with its formulas parsed.
pub(super) struct ParsedEvent {
    timing: Timing,
    probability: Option<Parsed>,
    /// The number in [`Splits`] of the rate that it takes a share of.
    split: Option<usize>,
    label: Option<Name>,
    restart: Vec<Parsed>,
}

impl ParsedEvent {
    pub fn is_instant(&self) -> bool {
        matches!(self.timing, Timing::Instant)
    }
}

pub(super) struct Builder<'a> {
    setup: &'a Setup,
    pub scope: Scope,
    pub states: StateGraph,
    /// By name, and by whether it is drawn: such a time only shares its law with the clock.
    clock_indices: FxHashMap<(Name, bool), usize>,
    /// Clocks that some transition waits for, as against those that are only restarted.
    awaited: Vec<bool>,
    /// The probabilities of each choice in each state, and where the last is written.
    outcomes: IndexMap<(NodeIndex, Choice), (Vec<Expr>, Span)>,
    splits: Splits,
}

/// What `resume` and `minimal_repair` say of the clock `name`. `g` there stands for `g1`, `g2` and so
/// on, unless it is a clock itself.
fn memory_of(name: Name, law: Law, setup: &Setup) -> Result<Memory> {
    let (model, definitions) = (setup.model(), setup.definitions());
    let is_clock = |name: Name| {
        let is_it = |event: &Event| matches!(&event.trigger, sojourn_model::Trigger::Clock(it) if definitions.name_of(it).is_ok_and(|it| it == name));
        model.events().any(is_it)
    };
    let mut memory = Memory::Repeat;
    for (listed, own) in [(&model.resume, Memory::Resume), (&model.minimal_repair, Memory::Minimal)]
    {
        for text in listed {
            let entry = definitions.name_of(text)?;
            if entry == name || (name.has_stem(entry) && !is_clock(entry)) {
                memory = own;
            }
        }
    }
    if memory == Memory::Minimal
        && !law.support()[1].is_infinite() | (law.is_continuous() == Some(false))
    {
        let error =
            Cause::Invalid.error(format!("`{name}` cannot be under minimal repair: it would fire without end at the age by which it is sure to have ended"));
        return Err(error.help("its law needs a hazard rate that is finite at every age"));
    }
    Ok(memory)
}

/// Fails if `value` is visibly negative, and notes that it is taken to be positive.
pub(crate) fn require_not_negative(
    value: Expr,
    what: &str,
    state: &str,
    setup: &Setup,
) -> Result<()> {
    if value.visible_sign() == Some(Ordering::Less) {
        let shown = if value.is_constant() {
            value.decimal(DIGITS_SHOWN)?.to_string()
        } else {
            brief(value)
        };
        return Err(
            Cause::Invalid.error(format!("{what} out of state `{state}` is negative: {shown}"))
        );
    }
    setup.notes().assume_positive(value);
    Ok(())
}

impl<'a> Builder<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let (states, clock_indices, awaited, outcomes, splits) = Default::default();
        Self { setup, scope: setup.scope(), states, clock_indices, awaited, outcomes, splits }
    }

    /// Parses `event`, which happens under `condition` if it is a rule's.
    pub fn parse(&mut self, event: &Event, condition: Option<&Text>) -> Result<ParsedEvent> {
        let timing = match &event.trigger {
            sojourn_model::Trigger::Rate(rate) => Timing::Rate(self.scope.parse(rate)?),
            sojourn_model::Trigger::Clock(clock) => Timing::Clock(self.scope.parse(clock)?),
            sojourn_model::Trigger::After(law) => Timing::After(self.scope.parse(law)?),
            sojourn_model::Trigger::Instant => Timing::Instant,
        };
        let label = event.label.as_ref().map(|label| Name::new(&label.value));
        self.states.transition_labels.extend(label);
        Ok(ParsedEvent {
            timing,
            probability: event
                .probability
                .as_ref()
                .map(|text| self.scope.parse(text))
                .transpose()?,
            split: self.splits.rate_of(event, condition),
            label,
            restart: event
                .restart
                .iter()
                .map(|text| self.scope.parse(text))
                .collect::<Result<_>>()?,
        })
    }

    fn clock(&mut self, formula: &Parsed, is_drawn: bool) -> Result<usize> {
        let name_it = |error: Error| {
            error.help("a clock is a name; give it a law in `let`, as in `\"g\": \"gamma(2, 3)\"`")
        };
        let (name, span) = (self.scope.name(formula).map_err(name_it)?, &formula.text().span);
        if let Some(&index) = self.clock_indices.get(&(name, is_drawn)) {
            return Ok(index);
        }
        if name.text() == "s" {
            return Err(Cause::Invalid
                .error("`s` is the variable of the transforms, and cannot name a clock")
                .at(span));
        }
        // A clock has one law in all states, so the state's variables are out of its sight.
        let law = self.setup.scope().clock_law(name).map_err(|error| error.at(span))?;
        let is_never = is_drawn && law == Law::general(Name::new(LawKind::Never.name()));
        let law = if is_never { Law::new(LawKind::Never, &[]).called(name) } else { law };
        let memory = if is_drawn {
            Memory::Repeat
        } else {
            memory_of(name, law, self.setup).map_err(|error| error.at(span))?
        };
        self.clock_indices.insert((name, is_drawn), self.states.clocks.len());
        self.states.clocks.push(Clock { name, law, memory, span: span.clone() });
        self.awaited.push(false);
        Ok(self.states.clocks.len() - 1)
    }

    fn quantity(&mut self, formula: &Parsed, what: &str, from: NodeIndex) -> Result<Expr> {
        let value = self.scope.number(formula)?;
        let checked = match value.depends_on(Expr::s()) {
            true => Err(Cause::Invalid
                .error(format!("{what} cannot depend on `s`, the variable of the transforms"))),
            false => require_not_negative(value, what, &self.states.graph[from], self.setup),
        };
        checked.map_err(|error| error.at(&formula.text().span))?;
        Ok(if value.vanishes() { Expr::zero() } else { value })
    }

    fn probability(&mut self, formula: &Parsed, from: NodeIndex) -> Result<Expr> {
        let value = self.quantity(formula, "a probability", from)?;
        if (value - Expr::one()).visible_sign() == Some(Ordering::Greater) {
            let message = format!(
                "a probability out of state `{}` is above 1: {}",
                self.states.graph[from],
                brief(value)
            );
            return Err(Cause::Invalid.error(message).at(&formula.text().span));
        }
        self.setup.notes().assume_positive(Expr::one() - value);
        Ok(value)
    }

    /// The transition that `event` makes out of `from`, unless the values rule it out. `indices`
    /// are those of a rule's `for`.
    pub fn transition(
        &mut self,
        event: &ParsedEvent,
        from: NodeIndex,
        indices: &[(Name, i64)],
    ) -> Result<Option<Transition>> {
        let probability = event
            .probability
            .as_ref()
            .map_or(Ok(Expr::one()), |formula| self.probability(formula, from))?;
        if let (Some(rate), Some(written)) = (event.split, &event.probability) {
            self.splits.add(from, rate, indices, probability, &written.text().span);
        }
        let written = event.probability.as_ref();
        let trigger = match &event.timing {
            Timing::Rate(rate) => Trigger::Rate(self.quantity(rate, "a rate", from)? * probability),
            Timing::Clock(name) => {
                let clock = self.clock(name, false)?;
                self.awaited[clock] = true;
                self.add_outcome(from, Choice::OfClock(clock), probability, written.or(Some(name)));
                if self.states.clocks[clock].law.kind() == LawKind::Never {
                    return Ok(None);
                }
                Trigger::Clock { clock, probability }
            }
            Timing::After(name) => {
                self.add_outcome(from, Choice::Drawn, probability, written.or(Some(name)));
                Trigger::Drawn { clock: self.clock(name, true)?, probability }
            }
            Timing::Instant => {
                self.add_outcome(from, Choice::Instant, probability, written);
                Trigger::Instant(probability)
            }
        };
        if trigger.weight().is_zero() {
            return Ok(None);
        }
        let restart = event
            .restart
            .iter()
            .map(|formula| self.clock(formula, false))
            .collect::<Result<_>>()?;
        Ok(Some(Transition { trigger, label: event.label, restart }))
    }

    fn add_outcome(
        &mut self,
        from: NodeIndex,
        choice: Choice,
        probability: Expr,
        written: Option<&Parsed>,
    ) {
        let Some(span) = written.map(|it| &it.text().span) else { return };
        let entry =
            self.outcomes.entry((from, choice)).or_insert_with(|| (Vec::new(), span.clone()));
        entry.0.push(probability);
        entry.1 = span.clone();
    }

    /// Whether `state` has a transition that takes no time, even if its probability is zero.
    pub fn is_instant(&self, state: NodeIndex) -> bool {
        self.outcomes.contains_key(&(state, Choice::Instant))
    }

    /// Starts the model in a new state, from which it goes at once to each of `states`.
    pub fn start_at_random(&mut self, states: &[(NodeIndex, &Text)]) -> Result<()> {
        let StateGraph { graph, labels, .. } = &mut self.states;
        let mut name = "start".to_owned();
        while graph.node_weights().any(|known| *known == name) {
            name.push('_');
        }
        let start = graph.add_node(name);
        labels.values_mut().for_each(|has| has.push(false));
        (self.states.start, self.states.starts_at_random) = (start, true);
        for &(state, written) in states {
            let written = self.scope.parse(written)?;
            let probability = self.probability(&written, start)?;
            self.add_outcome(start, Choice::Instant, probability, Some(&written));
            if !probability.is_zero() {
                self.states.graph.add_edge(
                    start,
                    state,
                    Transition::new(Trigger::Instant(probability), None),
                );
            }
        }
        Ok(())
    }

    fn check_choices(&self) -> Result<()> {
        let StateGraph { graph, clocks, start, starts_at_random, .. } = &self.states;
        for (&(state, choice), (outcomes, span)) in &self.outcomes {
            let total: Expr = outcomes.iter().copied().sum();
            let adds_up = (total - Expr::one()).zero_test();
            if adds_up == Zero::Yes {
                continue;
            }
            let name = &graph[state];
            let what = match choice {
                Choice::OfClock(clock) => {
                    format!("the outcomes of clock `{}` in state `{name}`", clocks[clock].name)
                }
                Choice::Drawn => format!("the probabilities with `after` out of state `{name}`"),
                Choice::Instant if *starts_at_random && state == *start => {
                    "the probabilities under `start`".to_owned()
                }
                Choice::Instant => format!("the choices that take no time in state `{name}`"),
            };
            let doubt = if adds_up == Zero::No { "not" } else { "which need not be" };
            let error = Cause::Invalid
                .error(format!("{what} add up to {}, {doubt} 1", brief(total)))
                .at(span);
            let error = error.help("give each outcome a `probability`, such as `p` and `1 - p`");
            return Err(match choice {
                Choice::OfClock(clock) if total.as_integer() > Some(1) => error.help(format!(
                    "two crews need a second clock: put `\"{0}_b\": \"{0}\"` in `let` for one with the same law",
                    clocks[clock].name
                )),
                Choice::Instant if outcomes.len() == 1 => error.help("for a transition that takes time, add `rate`, `clock` or `after`"),
                _ => error,
            });
        }
        Ok(())
    }

    /// Fails if a state that is left at once has another transition, or no way to one that is not.
    fn check_instants(&self) -> Result<()> {
        let (graph, instants) =
            (&self.states.graph, || self.outcomes.iter().filter(|it| it.0.1 == Choice::Instant));
        let mut takes_time = Dfs::empty(graph);
        if instants().next().is_some() {
            takes_time.stack.extend(graph.node_indices().filter(|&state| !self.is_instant(state)));
            while takes_time.next(Reversed(graph)).is_some() {}
        }
        for (&(state, _), (_, span)) in instants() {
            let name = &graph[state];
            let fault = if graph
                .edges(state)
                .any(|edge| !matches!(edge.weight().trigger, Trigger::Instant(_)))
            {
                format!(
                    "state `{name}` has a choice that takes no time, so its other transitions never happen"
                )
            } else if !takes_time.discovered[state.index()] {
                format!(
                    "state `{name}` is in a cycle of choices that take no time, with no way out"
                )
            } else {
                continue;
            };
            return Err(Cause::Invalid.error(fault).at(span));
        }
        Ok(())
    }

    fn check_clocks(&self) -> Result<()> {
        let (clocks, model) = (&self.states.clocks, self.setup.model());
        for text in model.resume.iter().chain(&model.minimal_repair) {
            let (name, known) =
                (self.setup.definitions().name_of(text)?, self.setup.definitions().vocabulary());
            if !known.is_law(name) && !known.is_law(Name::new(&format!("{name}1"))) {
                let error = Cause::UnknownName
                    .error(format!("no transition has the clock `{name}`"))
                    .at(&text.span);
                return Err(
                    error.suggest(&name.text(), clocks.iter().map(|clock| clock.name.text()))
                );
            }
        }
        let vocabulary = self.setup.definitions().vocabulary();
        let is_unknown =
            |(clock, awaited): &(&Clock, &bool)| !**awaited && !vocabulary.is_law(clock.name);
        match clocks.iter().zip(&self.awaited).find(is_unknown) {
            Some((clock, _)) => {
                let error = Cause::UnknownName
                    .error(format!("cannot restart `{}`: no transition has that clock", clock.name))
                    .at(&clock.span);
                Err(error.suggest(&clock.name.text(), clocks.iter().map(|clock| clock.name.text())))
            }
            None => Ok(()),
        }
    }

    /// Checks the whole.
    pub fn check(&self) -> Result<()> {
        self.check_choices()?;
        self.check_instants()?;
        self.check_clocks()?;
        slips::report(self.splits.slips(&self.states), &mut self.setup.notes());
        Ok(())
    }

    /// Checks the whole, and adds the rewards. `enter` makes a state's variables known to a scope.
    pub fn finish(mut self, enter: impl Fn(&mut Scope, NodeIndex)) -> Result<StateGraph> {
        self.check()?;
        for reward in &self.setup.model().rewards {
            let graph = &self.states.graph;
            let mut total = Reward {
                per_state: vec![Expr::zero(); graph.node_count()],
                per_transition: vec![Expr::zero(); graph.edge_count()],
            };
            for item in &reward.items {
                let (value, scope) = (self.scope.parse(&item.value)?, &mut self.scope);
                let (marked, condition) = match &item.earned {
                    Earned::Always => (vec![true; graph.node_count()], None),
                    Earned::When(condition) => {
                        (vec![true; graph.node_count()], Some(scope.parse(condition)?))
                    }
                    Earned::In(label) => (self.states.labelled(label)?, None),
                    Earned::On(label) => (self.states.transitions_labelled(label)?, None),
                };
                let on_transitions = matches!(item.earned, Earned::On(_));
                let amounts =
                    if on_transitions { &mut total.per_transition } else { &mut total.per_state };
                for index in (0..marked.len()).filter(|&index| marked[index]) {
                    enter(
                        scope,
                        if on_transitions {
                            graph.raw_edges()[index].source()
                        } else {
                            NodeIndex::new(index)
                        },
                    );
                    if condition.as_ref().map_or(Ok(true), |condition| scope.truth(condition))? {
                        amounts[index] = amounts[index] + scope.number(&value)?;
                    }
                }
                if amounts.iter().any(|amount| amount.depends_on(Expr::s())) {
                    return Err(Cause::Invalid
                        .error("a reward cannot depend on `s`, the variable of the transforms")
                        .at(&item.value.span));
                }
            }
            self.states.rewards.insert(reward.name.value.clone(), total);
        }
        Ok(self.states)
    }
}

impl StateGraph {
    /// Makes `state` the only one that is down.
    pub(crate) fn stop_at(&mut self, state: NodeIndex) {
        self.labels.insert(
            DOWN.to_owned(),
            self.graph.node_indices().map(|other| other == state).collect(),
        );
    }
}
