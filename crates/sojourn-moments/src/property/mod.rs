//! The values of PRISM's properties, in the initial state.

mod steps;

use std::cmp::Ordering;

use itertools::Itertools;
use petgraph::visit::EdgeRef;
use sojourn_algebra::Expr;
use sojourn_graph::{Operator, Property, PropertyLimit, Question, Reward, StateGraph};
use sojourn_numeric::Tally;
use sojourn_source::{Cause, Result, Text};

use crate::analysis::Analysis;
use steps::Steps;

/// That `goal` is reached between two times, through states in `hold`.
struct Until {
    hold: Vec<bool>,
    goal: Vec<bool>,
    earliest: Expr,
    latest: Option<Expr>,
}

fn not(states: &[bool]) -> Vec<bool> {
    states.iter().map(|holds| !holds).collect()
}

fn both(a: &[bool], b: &[bool]) -> Vec<bool> {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

/// The states from which one of `ends` can be reached through those in `through`.
fn leading_to(states: &StateGraph, ends: &[bool], through: &[bool]) -> Vec<bool> {
    let (mut leads, mut pending) =
        (ends.to_vec(), states.graph.node_indices().filter(|it| ends[it.index()]).collect_vec());
    while let Some(state) = pending.pop() {
        let before = states.graph.neighbors_directed(state, petgraph::Incoming);
        pending.extend(
            before.filter(|it| {
                through[it.index()] && !std::mem::replace(&mut leads[it.index()], true)
            }),
        );
    }
    leads
}

impl Until {
    /// The states in which the outcome is still open, once the earliest time has come.
    fn open(&self) -> Vec<bool> {
        both(&self.hold, &not(&self.goal))
    }

    /// The states from which the goal is sure to be reached, if from all others it never is.
    fn sure(&self, states: &StateGraph) -> Option<Vec<bool>> {
        let possible = leading_to(states, &self.goal, &self.open());
        let doubtful = leading_to(states, &not(&possible), &self.open());
        (!both(&possible, &doubtful).contains(&true)).then_some(possible)
    }
}

/// The probability that the first move leads into `goal`. A state that has none stays as it is.
fn next(states: &StateGraph, goal: &[bool]) -> Expr {
    let total = |counts: &dyn Fn(usize) -> bool| -> Expr {
        let exits = states.graph.edges(states.start).filter(|edge| counts(edge.target().index()));
        exits.map(|edge| edge.weight().trigger.weight()).sum()
    };
    match total(&|_| true) {
        all if all.is_zero() => i64::from(goal[states.start.index()]).into(),
        all => total(&|state| goal[state]) / all,
    }
}

/// Whether `value` is on `side` of `limit`.
fn meets(value: Expr, side: Ordering, limit: &PropertyLimit<Expr>) -> Result<bool> {
    let gap = if value.is_infinite() { Expr::one() } else { value - limit.value };
    let names = gap.unknowns().iter().map(Expr::to_string).sorted().collect_vec();
    match gap.constant_sign().or_else(|| gap.normal().is_zero().then_some(Ordering::Equal)) {
        Some(sign) => Ok(sign == side || (sign.is_eq() && !limit.is_strict)),
        None if names.is_empty() => Err(Cause::Inaccurate
            .error("the value cannot be told from its bound")
            .help("`=?` in place of the bound gives the value")),
        None => Err(Cause::NeedsValue(names.clone())
            .error(format!("a bound needs a value for `{}`", names.join("`, `")))
            .help("`=?` in place of the bound gives a formula")),
    }
}

impl Analysis {
    /// The properties that have been asked.
    pub fn properties(&self) -> Result<&[Property]> {
        Ok(if self.setup().overrides().properties.is_empty() {
            &[]
        } else {
            &self.states()?.properties
        })
    }

    /// The value of the property with this name or position. That of a bound is 1 or 0.
    pub(crate) fn property(&self, name: &Text) -> Result<Expr> {
        let all = self.properties()?;
        let by_position =
            name.value.parse::<usize>().ok().and_then(|from_one| all.get(from_one.checked_sub(1)?));
        let property = by_position
            .or_else(|| all.iter().find(|it| it.title == name.value))
            .ok_or_else(|| {
                let error = Cause::UnknownName
                    .error(format!("unknown property `{}`", name.value))
                    .at(&name.span);
                error
                    .suggest(&name.value, all.iter().map(|it| &it.title))
                    .help("`--property` and `--properties` add them")
            })?;
        let question = property.question.as_ref().map_err(Clone::clone)?;
        let value = self.value_of(question).and_then(|value| match &question.claim {
            Some((side, limit)) => meets(value, *side, limit).map(|holds| i64::from(holds).into()),
            None => Ok(value),
        });
        value.map_err(|error| error.at(&property.span))
    }

    /// The earliest and the latest time. A strict limit on steps is that of the next step inward.
    fn times_of(&self, question: &Question<Vec<bool>, Expr>) -> Result<(Expr, Option<Expr>)> {
        let is_discrete = self.states()?.is_discrete;
        let time = |at: usize, inward: i64| {
            question.times[at]
                .as_ref()
                .map(|it| it.value + Expr::from(inward * i64::from(is_discrete && it.is_strict)))
        };
        let (earliest, latest) = (time(0, 1).unwrap_or_else(Expr::zero), time(1, -1));
        let lengths = [earliest].into_iter().chain(latest.map(|latest| latest - earliest));
        let is_open = question.times.iter().flatten().any(|it| it.is_strict && it.value.is_zero());
        for length in lengths {
            if length.visible_sign() == Some(Ordering::Less) {
                return Err(
                    Cause::Invalid.error("the interval of time is empty, or starts before 0")
                );
            }
            self.setup().notes().assume_positive(length);
        }
        match is_open && !is_discrete {
            true => Err(Cause::Unsupported.error("a strict bound at the time 0 is not supported")),
            false => Ok((earliest, latest)),
        }
    }

    fn value_of(&self, question: &Question<Vec<bool>, Expr>) -> Result<Expr> {
        let (states, (earliest, latest)) = (self.states()?, self.times_of(question)?);
        let everywhere = vec![true; states.graph.node_count()];
        let [first, last] = [question.conditions.first(), question.conditions.last()]
            .map(|it| it.unwrap_or(&everywhere));
        let until = |hold: Vec<bool>, goal: Vec<bool>| {
            self.probability_of(&Until { hold, goal, earliest, latest })
        };
        let unless = |hold, goal| Ok(Expr::one() - until(hold, goal)?);
        let reward = || states.reward(&question.reward);
        match (question.operator, latest) {
            (Operator::Next, _) => Ok(next(states, last)),
            (Operator::Eventually, _) => until(everywhere.clone(), last.clone()),
            (Operator::Globally, _) => unless(everywhere.clone(), not(last)),
            (Operator::Until, _) => until(first.clone(), last.clone()),
            (Operator::WeakUntil, _) => unless(not(last), both(&not(first), &not(last))),
            (Operator::Release, _) => unless(not(first), not(last)),
            (Operator::LongRun, _) => {
                self.by_means().average(&Reward::time_in(last.iter().copied()))
            }
            (Operator::LongRunReward, _) => self.by_means().average(reward()?),
            (Operator::RewardUntil, _) => {
                let (model, reward) = (self.by_means().until(last.clone()), reward()?);
                let passage = model.passage()?;
                if passage.is_certain() { passage.total(reward) } else { Ok(Expr::infinity()) }
            }
            (_, None) => {
                let model = self.by_means().until(not(&everywhere));
                Ok(model.passage()?.finite_total(reward()?)?.unwrap_or_else(Expr::infinity))
            }
            (Operator::Cumulative, Some(time)) if states.is_discrete => {
                Steps::new(states, self.setup()).earning(reward()?, time)
            }
            (_, Some(time)) if states.is_discrete => {
                Steps::new(states, self.setup()).at(reward()?, time)
            }
            (Operator::Cumulative, Some(time)) => self.earned(reward()?, Tally::Total, time),
            (_, Some(time)) => self.earned(&reward()?.in_states(), Tally::Rate, time),
        }
    }

    fn probability_of(&self, until: &Until) -> Result<Expr> {
        let (states, Until { hold, goal, earliest, latest }) = (self.states()?, until);
        let decided = self.until(not(&until.open()));
        let ever = || decided.by_means().passage()?.ending_in(goal, false).map(|it| it[0]);
        let (steps, start) = (Steps::new(states, self.setup()), states.start.index());
        let by = |time: Expr| match (states.is_discrete, until.open()[start]) {
            (_, false) => Ok(i64::from(goal[start]).into()),
            (true, _) => steps.through(&[(&until.open(), true, time)], goal),
            (false, _) => decided.ended_in(goal, time),
        };
        let held_into = |ends: &[bool]| match states.is_discrete {
            true => steps.through(&[(hold, false, *earliest)], ends),
            false if !hold[start] => Ok(Expr::zero()),
            false => self.until(not(hold)).held_in(&both(hold, ends), *earliest),
        };
        // Where the goal ends the holding, the event is that it comes first and between the times.
        let is_first_arrival = !both(hold, goal).contains(&true);
        let too_early = || by(*earliest - i64::from(states.is_discrete).into());
        match *latest {
            None if earliest.is_zero() => ever(),
            Some(latest) if earliest.is_zero() => by(latest),
            Some(latest) if latest == *earliest => held_into(goal),
            Some(latest) if is_first_arrival && !(states.is_numeric() && (latest + *earliest).is_constant()) => Ok(by(latest)? - too_early()?),
            Some(latest) => steps.through(&[(hold, false, *earliest), (&until.open(), true, latest - *earliest)], goal),
            None => match until.sure(states) {
                Some(sure) => held_into(&sure),
                None if is_first_arrival => Ok(ever()? - too_early()?),
                None => Err(Cause::Unsupported.error("a lower bound alone is not supported where the goal may be met before it, and missed after it")
                    .help("an interval such as `[t, 1000]` is")),
            },
        }
    }
}
