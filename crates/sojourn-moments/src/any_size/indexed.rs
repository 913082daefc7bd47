//! A family whose states differ only in an index, as where unit j of n dissimilar ones has failed.
//!
//! One index stands for all. The states that have it form excursions from those that do not, and what
//! an excursion earns, and where it ends, is summed over the index.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::NodeIndex;
use sojourn_algebra::{Expr, ExprMap, Function, Name, Polyhedron, Quantity};
use sojourn_graph::{Clock, Method, OpenReward, OpenRule, Reward, StateGraph, Transition, Trigger};
use sojourn_mason::{Equations, Row, Rows};
use sojourn_source::Result;

use super::problem::{Answer, Problem, Question, reason};
use crate::Style;
use crate::chain::Chain;
use crate::paper::Purpose;

/// Past this many states, some variable counts on without end.
const MOST_STATES: usize = 2000;

/// The index that a state has.
fn held() -> Expr {
    Expr::index(1)
}

/// The values of the variables, and the excursion that the state belongs to if they hold the index.
type State = (Vec<Expr>, Option<usize>);

struct Unfolding<'a> {
    problem: Problem<'a>,
    range: [Expr; 2],
    /// The values that the index of a state, and that of a rule, may have.
    indices: Polyhedron,
    seen: IndexSet<State>,
    states: StateGraph,
    identities: Vec<Expr>,
    /// For each excursion, the probability of each value of its index.
    weights: Vec<Expr>,
    /// Whether a rule needs a second index besides that of its state.
    needs_two: bool,
}

impl Unfolding<'_> {
    fn values(&self, state: usize) -> ExprMap<Expr> {
        self.problem
            .family
            .variables
            .iter()
            .copied()
            .zip(self.seen[state].0.iter().copied())
            .collect()
    }

    /// `formula` without cases, which must not depend on the indices or the sizes.
    fn settled(&self, formula: Expr, within: &Polyhedron) -> Result<Expr> {
        let values = within.pieces(formula).into_iter().flatten().map(|piece| piece.1);
        values
            .into_iter()
            .all_equal_value()
            .map_err(|_| reason("a condition tells some of its units from the others"))
    }

    /// The sum of a rate over all values of the index of its rule.
    fn total(&self, rate: Expr) -> Expr {
        let ([low, high], [fixed, moving]) = (self.range, rate.split_at_index(OpenRule::index()));
        let name = match moving.function() {
            _ if moving == Expr::one() => return fixed * (high - low + Expr::one()),
            Some(Function::Indexed(stem)) => stem
                .text()
                .chars()
                .enumerate()
                .flat_map(|(at, c)| {
                    c.to_uppercase().filter(move |_| at == 0).chain((at > 0).then_some(c))
                })
                .collect(),
            _ => "S".to_owned(),
        };
        let sum = moving.sum_over(OpenRule::index(), low, high);
        fixed * if sum.has_free_index() { sum } else { sum.named(&name, Quantity::Total) }
    }

    fn add(&mut self, from: usize, rule: &OpenRule, weight: Expr, target: State) -> Result<()> {
        let values = self.values(from);
        let trigger = match &rule.clock {
            None => Trigger::Rate(weight),
            Some(clock) => {
                let identity = clock.identity.substitute_all(&values);
                let law = sojourn_algebra::Law(clock.law.as_expr().substitute_all(&values));
                let name = identity.as_symbol().or(law.name()).unwrap_or_else(Name::s);
                let identity = if identity.has_free_index() { identity } else { name.into() };
                let index =
                    self.identities.iter().position(|&it| it == identity).unwrap_or_else(|| {
                        self.states.clocks.push(Clock::new(name, law, clock.span.clone()));
                        self.identities.push(identity);
                        self.identities.len() - 1
                    });
                Trigger::Clock { clock: index, probability: weight }
            }
        };
        let to = self.state(target)?;
        self.states.graph.add_edge(NodeIndex::new(from), to, Transition::new(trigger, rule.label));
        Ok(())
    }

    fn state(&mut self, state: State) -> Result<NodeIndex> {
        let is_known = |value: &Expr| value.as_integer().is_some() || *value == held();
        if !state.0.iter().all(is_known) || self.seen.len() > MOST_STATES {
            return Err(reason("a variable holds more than an index or one of a few numbers"));
        }
        let (index, is_new) = self.seen.insert_full(state);
        if is_new {
            self.states.graph.add_node(self.seen[index].0.iter().join(", "));
        }
        Ok(NodeIndex::new(index))
    }

    fn apply(&mut self, rule: &OpenRule, from: usize) -> Result<()> {
        let (values, excursion, index) = (self.values(from), self.seen[from].1, OpenRule::index());
        let [guard, weight] = [rule.guard, rule.weight].map(|it| it.substitute_all(&values));
        let targets = self
            .problem
            .family
            .variables
            .iter()
            .map(|it| rule.targets[it].substitute_all(&values))
            .collect_vec();
        let at_held = |formula: Expr| formula.substitute(index, held());
        let own_targets = targets.iter().map(|&it| at_held(it)).collect_vec();
        let within = |targets: Vec<Expr>| {
            let own = excursion.filter(|_| targets.contains(&held()));
            (targets, own)
        };
        let (applies_to_own, own_weight) =
            (!self.settled(at_held(guard), &self.indices)?.is_zero(), || {
                self.settled(at_held(weight), &self.indices)
            });
        if applies_to_own && (rule.range.is_none() || excursion.is_some()) {
            self.add(from, rule, own_weight()?, within(own_targets.clone()))?;
        }
        let others =
            [index - held(), held() - index].map(|gap| self.indices.with(gap - Expr::one()));
        let applies: Vec<Expr> =
            others.iter().map(|side| self.settled(guard, side)).try_collect()?;
        if rule.range.is_none() || applies.iter().all(|it| it.is_zero()) {
            return Ok(());
        }
        let is_even = applies[0] == applies[1] && (excursion.is_some() || applies_to_own);
        if rule.clock.is_some() || !is_even || !weight.switches().is_empty() {
            return Err(reason(
                "a rule with `for` has a clock, or tells some of its units from the others",
            ));
        }
        let total = self.total(weight) - excursion.map_or_else(Expr::zero, |_| at_held(weight));
        self.needs_two |= excursion.is_some();
        let target = match (targets.iter().any(|it| it.depends_on(index)), excursion) {
            (false, _) => within(targets),
            (true, None) => {
                self.weights.push(at_held(weight) / total);
                (own_targets, Some(self.weights.len() - 1))
            }
            (true, Some(_)) => {
                let after = self.problem.family.variables.iter().copied().zip(targets).collect();
                if self
                    .settled(self.problem.stop()?.substitute_all(&after), &self.indices)?
                    .is_zero()
                {
                    return Err(reason("a state has two indices"));
                }
                // The process stops there, so the second index does not matter.
                within(own_targets)
            }
        };
        self.add(from, rule, total, target)
    }

    /// Unfolds the states, and tells for each whether the process stops in it.
    fn unfold(&mut self) -> Result<Vec<bool>> {
        let Problem { family, rules, .. } = self.problem;
        self.state((family.variables.iter().map(|it| family.start[it]).collect(), None))?;
        let mut stopped = Vec::new();
        while stopped.len() < self.seen.len() {
            let state = stopped.len();
            stopped.push(
                !self
                    .settled(
                        self.problem.stop()?.substitute_all(&self.values(state)),
                        &self.indices,
                    )?
                    .is_zero(),
            );
            rules
                .iter()
                .filter(|_| !stopped[state])
                .try_for_each(|rule| self.apply(rule, state))?;
        }
        Ok(stopped)
    }

    fn reward(&self, reward: &OpenReward) -> Result<Reward> {
        let values = (0..self.seen.len()).map(|state| self.values(state)).collect_vec();
        let settled = |amount: Expr| self.settled(amount, &self.indices);
        let on_moves = self.states.graph.raw_edges().iter().map(|edge| {
            settled(reward.of_move(
                edge.weight.label,
                &values[edge.source().index()],
                &values[edge.target().index()],
            ))
        });
        let in_states = values.iter().map(|values| settled(reward.per_time.substitute_all(values)));
        Ok(Reward { per_state: in_states.try_collect()?, per_transition: on_moves.try_collect()? })
    }

    /// The mean of `value` over the index of `excursion`.
    fn mean(&self, value: Expr, excursion: usize) -> Expr {
        let value = value.normal();
        match value.depends_on(held()) {
            true => {
                (self.weights[excursion] * value).sum_over(held(), self.range[0], self.range[1])
            }
            false => value,
        }
    }
}

pub(super) fn solve(problem: Problem) -> Result<Answer> {
    let ranges = problem.rules.iter().filter_map(|rule| rule.range);
    let is_fixed = |range: &[Expr; 2]| {
        !problem.family.variables.iter().any(|&it| range.iter().any(|end| end.depends_on(it)))
    };
    let range @ [low, high] = ranges
        .into_iter()
        .all_equal_value()
        .ok()
        .filter(is_fixed)
        .ok_or_else(|| reason("its indices do not all have one fixed range"))?;
    let indices = problem.sizes.between(held(), low, high).between(OpenRule::index(), low, high);
    let (seen, states, identities, weights) = Default::default();
    let mut model =
        Unfolding { problem, range, indices, seen, states, identities, weights, needs_two: false };
    let stopped = model.unfold()?;
    let chain = Chain::new(&model.states, &stopped, &problem.setup.unheard(), Style::Direct)?;
    let (kernel, state) = (&chain.kernel, |point: usize| chain.kernel.state(point).0.index());
    let excursion = |point: usize| model.seen[state(point)].1.filter(|_| !stopped[state(point)]);
    let is_crossed = |&point: &usize| {
        kernel.passes_through(point).iter().any(|it| model.seen[it.index()].1 != excursion(point))
    };
    let is_picked = |identity: &Expr| {
        identity.as_symbol().is_some_and(|name| model.identities.iter().any(|it| it.may_pick(name)))
    };
    if chain.reached.iter().any(is_crossed) || model.identities.iter().any(is_picked) {
        return Err(reason("a clock runs on while a unit is picked or let go"));
    }
    let hubs = chain
        .reached
        .iter()
        .copied()
        .filter(|&point| excursion(point).is_none() && !stopped[state(point)])
        .collect_vec();
    let (s, rewards, hubs) = match (problem.question, &chain.closed[..]) {
        (Question::Averages(rewards), [class]) => (
            Expr::zero(),
            rewards.to_vec(),
            hubs.into_iter().filter(|it| class.contains(it)).collect(),
        ),
        (Question::Total(reward), closed) if closed.iter().all(|it| stopped[state(it[0])]) => {
            (Expr::zero(), vec![reward], hubs)
        }
        (Question::Transform, _) => (Expr::s(), Vec::new(), hubs),
        _ => (Expr::zero(), Vec::new(), Vec::new()),
    };
    if hubs.is_empty() {
        return Err(reason("it does not keep coming back to a state with no index"));
    }
    let mut rewards: Vec<Reward> = rewards.into_iter().map(|it| model.reward(it)).try_collect()?;
    rewards.push(chain.time.clone());

    // For some points: what each reward earns, the gain into failure, and that into each hub.
    let columns = |points: &[usize]| {
        let block = chain.block(points, s, false)?;
        let mut columns: Vec<Vec<Expr>> =
            rewards.iter().map(|it| block.earned(it, "w")).try_collect()?;
        columns.push(block.gains_into(|to| stopped[state(to)]));
        columns.extend(hubs.iter().map(|&hub| block.gains_into(|to| to == hub)));
        Result::Ok(columns)
    };
    let mut of_hubs = columns(&hubs)?;
    for (row, branches) in chain.block(&hubs, s, false)?.branches.into_iter().enumerate() {
        for (entry, gain, own) in
            branches.into_iter().filter_map(|(to, gain)| Some((to, gain, excursion(to)?)))
        {
            let points = chain
                .reached
                .iter()
                .copied()
                .filter(|&point| excursion(point) == Some(own))
                .collect_vec();
            let sides = columns(&points)?.into_iter().map(Into::into).collect();
            let solution =
                chain.block(&points, s, false)?.solve(entry, Purpose::Transform, sides)?;
            for (index, column) in of_hubs.iter_mut().enumerate() {
                column[row] = column[row] + gain * model.mean(solution.value(index), own);
            }
        }
    }
    let (time, failure) = (rewards.len() - 1, rewards.len());
    let row = |row: usize| Row {
        branches: (0..hubs.len()).map(|to| (to, of_hubs[failure + 1 + to][row])).collect(),
        leak: of_hubs[failure][row] + s * of_hubs[time][row],
    };
    let (rows, sides) = (
        Rows::Conserving((0..hubs.len()).map(row).collect()),
        of_hubs[..=failure].iter().cloned().map(Into::into).collect(),
    );
    let solution =
        Method::Elimination.solve(Equations { rows, wanted: 0, sides }, problem.setup.limits())?;
    let solution = solution.ok_or_else(|| reason("a cycle of its states is never left"))?;
    let values = match problem.question {
        Question::Total(_) => vec![solution.value(0)],
        Question::Transform => vec![solution.value(failure)],
        Question::Averages(_) => solution.numerators[..=time].to_vec(),
    };
    Ok(Answer {
        values,
        sizes: problem.sizes.with(high - low - i64::from(model.needs_two).into()),
        needs_distinct_rates: false,
    })
}
