//! A family whose variables each move one way, until a rule sets them all back to the start.
//!
//! No state then recurs within a cycle, so what is still to be earned in it follows from the first
//! step: the rules themselves are a recurrence.

use itertools::Itertools;
use sojourn_algebra::{Expr, ExprMap, Name, Polyhedron, Sequence};
use sojourn_graph::{OpenReward, OpenRule};
use sojourn_source::Result;

use super::problem::{Answer, Problem, Question, reason};
use crate::measure::open::not_given;

/// Each rule may double the cases.
const MOST_RULES: usize = 12;

struct OneWay<'a> {
    problem: Problem<'a>,
    stop: Expr,
    /// What holds in every state that is reached.
    invariant: Polyhedron,
}

/// The condition under which `rule` has some instance.
fn applies(rule: &OpenRule) -> Expr {
    rule.range.map_or(rule.guard, |[low, high]| {
        (high - low).compared([false, true, true]).select(rule.guard, Expr::zero())
    })
}

impl OneWay<'_> {
    fn resets(&self, rule: &OpenRule) -> bool {
        rule.targets.iter().all(|(variable, &value)| value == self.problem.family.start[variable])
    }

    /// The states and indices at which `rule` is taken, in pieces; `None` if there are too many.
    fn taken(&self, rule: &OpenRule) -> Option<Vec<Polyhedron>> {
        let within = rule.range.map_or(self.invariant.clone(), |[low, high]| {
            self.invariant.between(OpenRule::index(), low, high)
        });
        let pieces = within.pieces(self.stop.select(Expr::zero(), rule.guard))?;
        Some(pieces.into_iter().filter(|piece| !piece.1.is_zero()).map(|piece| piece.0).collect())
    }

    fn holds_when_taken(&self, rule: &OpenRule, holds: impl Fn(&Polyhedron) -> bool) -> bool {
        self.taken(rule).is_some_and(|pieces| pieces.iter().all(holds))
    }

    /// Keeps those of `candidates` that hold at the start, and that no rule breaks while they all hold.
    fn find_invariant(&mut self, sizes: &Polyhedron, mut candidates: Vec<Expr>) {
        candidates.retain(|it| sizes.implies(it.substitute_all(&self.problem.family.start)));
        loop {
            self.invariant = candidates.iter().fold(sizes.clone(), |all, &it| all.with(it));
            let count = candidates.len();
            for rule in self.problem.rules {
                let pieces = self.taken(rule);
                candidates.retain(|it| {
                    pieces.as_ref().is_some_and(|all| {
                        all.iter().all(|piece| piece.implies(it.substitute_all(&rule.targets)))
                    })
                });
            }
            if candidates.len() == count {
                return;
            }
        }
    }

    /// Whether each variable only rises or only falls under `rules`, and each rule moves some.
    fn is_monotone(&self, rules: &[&OpenRule]) -> bool {
        let moves_by = |rule: &OpenRule, change: Expr, least: i64| {
            self.holds_when_taken(rule, |piece| piece.implies(change - least.into()))
        };
        let change = |rule: &OpenRule, variable: Expr, sign: i64| {
            Expr::combination([(rule.targets[&variable] - variable, sign.into())])
        };
        let direction = |&variable: &Expr| {
            [1, -1]
                .into_iter()
                .find(|&sign| {
                    rules.iter().all(|rule| moves_by(rule, change(rule, variable, sign), 0))
                })
                .map(|sign| (variable, sign))
        };
        let directions: Option<Vec<_>> =
            self.problem.family.variables.iter().map(direction).collect();
        directions.is_some_and(|all| {
            rules.iter().all(|rule| {
                moves_by(
                    rule,
                    all.iter().map(|&(variable, sign)| change(rule, variable, sign)).sum(),
                    1,
                )
            })
        })
    }

    /// What is earned from the start until the cycle ends, with `at_stop` on top if the process stops.
    fn earned(
        &self,
        name: &str,
        rules: &[&OpenRule],
        reward: &OpenReward,
        at_stop: Expr,
    ) -> Result<Expr> {
        let (name, family, none) = (Name::new(name), self.problem.family, ExprMap::default());
        let moving = family
            .variables
            .iter()
            .copied()
            .filter(|it| rules.iter().any(|rule| rule.targets[it] != *it && !self.resets(rule)))
            .collect_vec();
        let of_rule = |piece: &Polyhedron, rule: &OpenRule, counts: bool| {
            let next = moving.iter().map(|it| rule.targets[it]).collect_vec();
            let later =
                if self.resets(rule) { Expr::zero() } else { Sequence::recurring(name, &next) };
            let term = rule.weight
                * if counts {
                    Expr::one()
                } else {
                    reward.of_move(rule.label, &none, &rule.targets) + later
                };
            match rule.range {
                Some([low, high]) => piece
                    .between(OpenRule::index(), low, high)
                    .resolve(term)
                    .sum_over(OpenRule::index(), low, high),
                None => piece.resolve(term),
            }
        };
        // One number tells which rules apply.
        let code: Expr = rules
            .iter()
            .zip(1..)
            .map(|(rule, bit)| applies(rule) * (1 << bit).into())
            .chain([self.stop])
            .sum();
        let mut is_mixed = false;
        let term = self.invariant.by_cases(code, &mut |piece, code| {
            let code = code.as_integer()?;
            let enabled = rules
                .iter()
                .zip(1..)
                .filter(|(_, bit)| code >> bit & 1 == 1)
                .map(|it| *it.0)
                .collect_vec();
            let total = |counts: bool| {
                enabled.iter().map(|rule| of_rule(piece, rule, counts)).sum::<Expr>()
            };
            match enabled
                .iter()
                .map(|rule| rule.clock.as_ref().map(|it| (it.identity, it.law)))
                .all_equal_value()
            {
                _ if code & 1 == 1 => Some(at_stop),
                Ok(None) => Some((piece.resolve(reward.per_time) + total(false)) / total(true)),
                Ok(Some((identity, law))) if !identity.has_free_index() => {
                    Some(piece.resolve(reward.per_time) * law.moment(1) + total(false))
                }
                _ => {
                    is_mixed |= !enabled.is_empty();
                    None
                }
            }
        });
        let term = term
            .flatten()
            .filter(|_| !is_mixed)
            .ok_or_else(|| reason("a clock runs together with a rate or another clock"))?;
        let indices = (1..=moving.len()).map(Expr::index).collect_vec();
        let mut values = family.start.clone();
        values.extend(moving.iter().copied().zip(indices.iter().copied()));
        let start = moving.iter().map(|it| family.start[it]).collect_vec();
        Ok(Sequence::new(name, &indices, term.substitute_all(&values)).at(&start))
    }
}

pub(super) fn solve(problem: Problem) -> Result<Answer> {
    let (Problem { family, rules, .. }, stop) = (problem, problem.stop()?);
    if rules.len() > MOST_RULES || rules.iter().any(|rule| rule.guard.depends_on(OpenRule::index()))
    {
        return Err(reason("its rules have too many cases for a recurrence"));
    }
    let any_applies =
        rules.iter().fold(Expr::zero(), |any, rule| applies(rule).select(Expr::one(), any));
    let is_stuck = stop.select(Expr::zero(), any_applies.select(Expr::zero(), Expr::one()));
    let is_up = family
        .down()
        .unwrap_or(Expr::zero())
        .select(Expr::zero(), any_applies)
        .substitute_all(&family.start);
    let sizes = problem.sizes.pieces(is_up).into_iter().flatten().find(|piece| !piece.1.is_zero());
    let sizes = sizes.ok_or_else(|| reason("it does not start in an up state that it leaves"))?.0;

    let limits = rules.iter().map(applies).chain([stop]).flat_map(Expr::switches);
    let limits = limits.chain(family.variables.iter().map(|it| *it - family.start[it]));
    let candidates = limits
        .flat_map(|it| [it, Expr::zero() - it])
        .cartesian_product(-1..=2)
        .map(|(it, shift): (Expr, i64)| it + shift.into());
    let mut model = OneWay { problem, stop, invariant: Polyhedron::default() };
    model.find_invariant(&sizes, candidates.unique().collect());
    let used = rules
        .iter()
        .filter(|rule| model.taken(rule).is_none_or(|pieces| !pieces.is_empty()))
        .collect_vec();
    let (resetting, onward): (Vec<&OpenRule>, Vec<&OpenRule>) =
        used.iter().partition(|rule| model.resets(rule));
    if onward.is_empty() || !model.is_monotone(&onward) {
        return Err(reason("its variables do not each move one way between returns to the start"));
    }
    if !onward.iter().all(|rule| {
        model.holds_when_taken(rule, |piece| piece.annuls(is_stuck.substitute_all(&rule.targets)))
    }) {
        return Err(reason("it may get to a state that it never leaves"));
    }
    let (zero, time) = (Expr::zero(), OpenReward::per_time(Expr::one()));
    let values = match problem.question {
        Question::Transform => return Err(not_given()),
        Question::Total(reward) if resetting.is_empty() => {
            vec![model.earned("T", &used, reward, zero)?]
        }
        Question::Total(reward) => {
            vec![
                model.earned("T", &used, reward, zero)?
                    / model.earned("P", &used, &OpenReward::per_time(zero), Expr::one())?,
            ]
        }
        Question::Averages(rewards) => {
            let named = rewards.iter().map(|&it| ("U", it)).chain([("C", &time)]);
            named.map(|(name, reward)| model.earned(name, &used, reward, zero)).try_collect()?
        }
    };
    Ok(Answer { values, sizes, needs_distinct_rates: false })
}
