//! Finds the states that can be reached, with their transitions, labels and rewards.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Expr, Name, Scope};
use sojourn_source::{Cause, Error, Limit, Limits, Result, progress};

use super::chain::{Chain, Reward, Transition};
use super::code::Code;
use super::compiler::{Compiler, Request};
use super::function::Operator;
use super::modules::{Command, Domain, Parties, RewardItem, Update, state_name};
use super::seen::Seen;
use super::syntax::{BUILT_IN_LABELS, Earned, Program, Type};

/// Each state may have this many transitions, on average, within the limit on states.
const TRANSITIONS_PER_STATE: usize = 16;

struct Exploration<'a> {
    limits: Limits,
    check_rate: &'a dyn Fn(Expr, &str) -> Result<()>,
    code: Code,
    domains: Vec<Domain>,
    seen: Seen,
    /// The rates that have been checked, and whether each is zero.
    vanishes: FxHashMap<Expr, bool>,
    /// The sums of probabilities that are known to be 1.
    whole: FxHashSet<Expr>,
    chain: Chain,
}

/// Lists that one action fills anew in each state.
#[derive(Default)]
struct Scratch<'a> {
    /// The enabled commands, and for each party where its own end.
    commands: Vec<&'a Command>,
    command_ends: Vec<usize>,
    /// Their updates with their rates, and for each party where its own lie.
    updates: Vec<(Expr, &'a Update)>,
    ranges: Vec<Range<usize>>,
    /// One update of each party.
    picked: Vec<usize>,
    next_state: Vec<i64>,
}

impl Exploration<'_> {
    fn state(&mut self, values: &[i64]) -> Result<usize> {
        let (index, is_new) = self.seen.insert(values);
        if is_new {
            self.limits.check(Limit::States, index + 1)?;
            self.chain.states.push(state_name(&self.domains, values));
        }
        Ok(index)
    }

    fn in_state(&self, error: Error, state: usize) -> Error {
        error.help(format!("this is in state `{}`", self.chain.states[state]))
    }

    /// The rate of `update` in the present state, which is `from`, unless it is zero.
    fn rate(&mut self, update: &Update, from: usize) -> Result<Option<Expr>> {
        let rate = self.code.number(update.rate).map_err(|error| self.in_state(error, from))?;
        if !self.vanishes.contains_key(&rate) {
            (self.check_rate)(rate, &self.chain.states[from])
                .map_err(|error| error.at(&update.span))?;
            self.vanishes.insert(rate, rate.vanishes());
        }
        Ok((!self.vanishes[&rate]).then_some(rate))
    }

    /// Fails unless the probabilities of a command, which are `updates`, add up to 1.
    fn check_sum(
        &mut self,
        command: &Command,
        updates: &[(Expr, &Update)],
        from: usize,
    ) -> Result<()> {
        let total = updates
            .iter()
            .try_fold(Expr::zero(), |sum, it| self.code.combined(Operator::Add, sum, it.0))?;
        if total == Expr::one() || !self.whole.insert(total) || (total - Expr::one()).vanishes() {
            return Ok(());
        }
        let error = Cause::Invalid.error(format!(
            "the probabilities of this command add up to {}, not 1",
            sojourn_print::brief(total)
        ));
        Err(self.in_state(error.at(&command.updates[0].span), from))
    }

    /// Adds a transition out of `from` for each way to pick one enabled update from every party. Gives
    /// the number of ways to pick the commands.
    fn fire<'a>(
        &mut self,
        (action, parties): (Option<Name>, &'a Parties),
        from: usize,
        scratch: &mut Scratch<'a>,
    ) -> Result<usize> {
        let Scratch { commands, command_ends, updates, ranges, picked, next_state } = scratch;
        commands.clear();
        command_ends.clear();
        for own in parties.values() {
            let before = commands.len();
            for command in own {
                if self.code.truth(command.guard).map_err(|error| self.in_state(error, from))? {
                    commands.push(command);
                }
            }
            if commands.len() == before {
                return Ok(0);
            }
            command_ends.push(commands.len());
        }
        // Only now are rates evaluated: one party's guard may be what makes another's rate sound.
        let (mut choices, mut start) = (1_usize, 0);
        updates.clear();
        ranges.clear();
        for &end in command_ends.iter() {
            let first = updates.len();
            for command in &commands[start..end] {
                let own = updates.len();
                for update in &command.updates {
                    updates.extend(self.rate(update, from)?.map(|rate| (rate, update)));
                }
                if self.chain.is_discrete {
                    self.check_sum(command, &updates[own..], from)?;
                }
            }
            ranges.push(first..updates.len());
            (choices, start) = (choices.saturating_mul(end - start), end);
        }
        picked.clear();
        picked.extend(ranges.iter().map(|range| range.start));
        let mut has_more = ranges.iter().all(|range| !range.is_empty());
        while has_more {
            self.add_transition(action, from, picked.iter().map(|&at| updates[at]), next_state)?;
            has_more = picked.iter_mut().zip(ranges.iter()).rev().any(|(at, range)| {
                *at = if *at + 1 < range.end { *at + 1 } else { range.start };
                *at > range.start
            });
        }
        Ok(choices)
    }

    fn add_transition<'a>(
        &mut self,
        action: Option<Name>,
        from: usize,
        updates: impl Iterator<Item = (Expr, &'a Update)>,
        next_state: &mut Vec<i64>,
    ) -> Result<()> {
        next_state.clear();
        next_state.extend_from_slice(self.seen.get(from));
        let (one, mut rate) = (Expr::one(), Expr::one());
        for (factor, update) in updates {
            for assignment in &update.assignments {
                let domain = &self.domains[assignment.variable];
                next_state[assignment.variable] = (self.code.integer(assignment.value))
                    .and_then(|value| domain.admit(value, &assignment.span))
                    .map_err(|error| self.in_state(error, from))?;
            }
            rate = match (rate == one, factor == one) {
                (true, _) => factor,
                (_, true) => rate,
                _ => self.code.combined(Operator::Multiply, rate, factor)?,
            };
        }
        let to = self.state(next_state)?;
        self.limits.check(Limit::States, self.chain.transitions.len() / TRANSITIONS_PER_STATE)?;
        self.chain.transitions.push(Transition { from, to, rate, action });
        Ok(())
    }

    /// In a discrete time, makes each of the `choices` that gave the transitions from `first` on as likely.
    fn share(&mut self, first: usize, choices: usize) -> Result<()> {
        if self.chain.is_discrete && choices > 1 {
            let count = Expr::from(choices as i64);
            for Transition { rate, .. } in &mut self.chain.transitions[first..] {
                *rate = self.code.combined(Operator::Divide, *rate, count)?;
            }
        }
        Ok(())
    }

    /// Adds what `items` earn in the present state, which is `state`, and on its `exits`.
    fn earn(
        &self,
        items: &[RewardItem],
        state: usize,
        exits: Range<usize>,
        reward: &mut Reward,
    ) -> Result<()> {
        for item in items {
            let add = |total: &mut Expr| -> Result<()> {
                if self.code.truth(item.guard)? {
                    let amount = self.code.number(item.value)?;
                    *total = if total.is_zero() {
                        amount
                    } else {
                        self.code.combined(Operator::Add, *total, amount)?
                    };
                }
                Ok(())
            };
            match &item.earned {
                Earned::InState => add(&mut reward.per_state[state])?,
                Earned::OnAction(action) => {
                    let action = action.as_ref().map(|action| action.name);
                    (exits.clone())
                        .filter(|&exit| self.chain.transitions[exit].action == action)
                        .try_for_each(|exit| add(&mut reward.per_transition[exit]))?
                }
            }
        }
        Ok(())
    }

    fn reward(&mut self, items: &[RewardItem]) -> Result<Reward> {
        let Chain { states, transitions, .. } = &self.chain;
        let on_actions = items.iter().any(|item| matches!(item.earned, Earned::OnAction(_)));
        let mut reward = Reward {
            per_state: vec![Expr::zero(); states.len()],
            per_transition: vec![Expr::zero(); if on_actions { transitions.len() } else { 0 }],
        };
        let mut first = 0;
        for state in 0..states.len() {
            let count = transitions[first..].iter().take_while(|exit| exit.from == state).count();
            self.code.enter(self.seen.get(state));
            self.earn(items, state, first..first + count, &mut reward)
                .map_err(|error| self.in_state(error, state))?;
            first += count;
        }
        Ok(reward)
    }
}

impl Program {
    /// The chain under the values in `scope`, which has what [`Program::define`] defines.
    /// `check_rate` sees each distinct rate once, with the name of a state that it leaves.
    pub fn explore(
        &self,
        scope: Scope,
        request: Request<'_>,
        check_rate: impl Fn(Expr, &str) -> Result<()>,
    ) -> Result<Chain> {
        progress::begin("exploring states");
        let limits = *scope.limits();
        let mut compiler = Compiler::new(self, scope, request)?;
        let domains = compiler.domains()?;
        let start = compiler.start(&domains)?;
        let target = request.to.map(|to| compiler.assignments(to, &domains)).transpose()?;
        let actions = compiler.actions()?;
        let rewards = compiler.rewards(&actions)?;
        compiler.add_labels()?;

        // Each condition of a property is marked like a label, after those.
        let mut conditions: Vec<_> = compiler.labels.values().copied().collect();
        let mut properties = Vec::new();
        for property in &self.properties {
            let compiler = std::cell::RefCell::new(&mut compiler);
            let position = |condition: &_| {
                conditions.push(compiler.borrow_mut().compile(condition, Type::Bool, None)?);
                Ok(conditions.len() - 1)
            };
            properties.push(property.map(position, |number| compiler.borrow_mut().number(number)));
        }
        let Compiler { code, labels, .. } = compiler;
        let (vanishes, whole, mut scratch) = Default::default();
        let (seen, chain) =
            (Seen::new(domains.len()), Chain { is_discrete: self.is_discrete, ..Chain::default() });
        let check_rate = &check_rate;
        let mut work =
            Exploration { limits, check_rate, code, domains, seen, vanishes, whole, chain };
        work.state(&start)?;
        let (mut marks, mut faults) =
            (vec![Vec::new(); conditions.len()], vec![None; conditions.len()]);
        let mut state = 0;
        while state < work.seen.len() {
            let (known, mut choices) = (work.chain.transitions.len(), 0_usize);
            work.code.enter(work.seen.get(state));
            for (&action, parties) in &actions {
                choices =
                    choices.saturating_add(work.fire((action, parties), state, &mut scratch)?);
            }
            work.share(known, choices)?;
            let built_in = [state == 0, work.chain.transitions.len() == known].map(i64::from);
            work.code.enter(work.seen.get(state).iter().chain(&built_in));
            for (at, &condition) in conditions.iter().enumerate() {
                match work.code.truth(condition) {
                    Ok(holds) => marks[at].push(holds),
                    Err(error) if at < labels.len() => return Err(work.in_state(error, state)),
                    Err(error) => _ = faults[at].get_or_insert_with(|| work.in_state(error, state)),
                }
            }
            state += 1;
            progress::reach(state);
        }

        work.chain.actions.extend(actions.keys().flatten());
        work.chain.properties = properties
            .iter()
            .map(|it| {
                it.map(
                    |&at| faults[at].clone().map_or_else(|| Ok(marks[at].clone()), Err),
                    |&number| Ok(number),
                )
            })
            .collect();
        let mut labels = labels.into_keys().zip(marks);
        work.chain.built_in_labels.extend(labels.by_ref().take(BUILT_IN_LABELS.len()));
        work.chain.labels.extend(labels);
        work.chain.target = target.map(|target| {
            let fits = |values: &[i64]| target.iter().all(|&(index, value)| values[index] == value);
            (0..work.seen.len()).map(|state| fits(work.seen.get(state))).collect()
        });
        for (name, items) in rewards {
            let reward = work.reward(&items)?;
            work.chain.rewards.push((name, reward));
        }
        Ok(work.chain)
    }
}
