//! The values of PRISM's properties, in the initial state.

mod sets;
mod steps;
mod until;

use std::cmp::Ordering;

use itertools::Itertools;
use petgraph::visit::EdgeRef;
use sojourn_algebra::Expr;
use sojourn_graph::{Operator, Property, PropertyLimit, Question, Reward, StateGraph};
use sojourn_numeric::Tally;
use sojourn_source::{Cause, Result, Text};

use crate::analysis::Analysis;
use sets::{both, meet, not};
pub(crate) use steps::Steps;
use until::{Outcomes, Until};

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
            if is_discrete {
                steps::whole(length)?;
            }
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
        let limit =
            question.claim.as_ref().map(|it| it.1.value).filter(|_| question.is_probability());
        if limit.is_some_and(|it| {
            [it, Expr::one() - it].iter().any(|it| it.constant_sign() == Some(Ordering::Less))
        }) {
            return Err(Cause::Invalid.error("a bound on a probability must lie between 0 and 1"));
        }
        // Against 0 or 1, every value between them is as good as a half.
        let is_qualitative = limit.is_some_and(|it| it.is_zero() || it == Expr::one());
        let decided = |Outcomes { can_hold, can_fail }| match can_hold && can_fail {
            true => is_qualitative.then(|| Expr::from(2).powi(-1)),
            false => Some(i64::from(can_hold).into()),
        };
        let until = |hold: Vec<bool>, goal: Vec<bool>| {
            let until = Until { hold, goal, earliest, latest };
            decided(until.outcomes(states)?).map_or_else(|| self.probability_of(&until), Ok)
        };
        let unless = |hold, goal| Ok(Expr::one() - until(hold, goal)?);
        let reward = || states.reward(&question.reward);
        match (question.operator, latest) {
            (Operator::Next, _) => Ok(next(states, last)),
            (Operator::Eventually, _) => until(everywhere.clone(), last.clone()),
            (Operator::Globally, _) => unless(everywhere.clone(), not(last)),
            (Operator::Until, _) => until(first.clone(), last.clone()),
            (Operator::WeakUntil, _) => {
                unless(both(first, &not(last)), both(&not(first), &not(last)))
            }
            (Operator::Release, _) => unless(not(first), not(last)),
            (Operator::LongRun, _) => {
                let chain = self.by_means().long_run()?;
                let ends_in = |wanted: bool| {
                    chain
                        .closed
                        .iter()
                        .flatten()
                        .any(|&point| last[chain.kernel.state(point).0.index()] == wanted)
                };
                let share = || self.by_means().average(&Reward::time_in(last.iter().copied()));
                decided(Outcomes { can_hold: ends_in(true), can_fail: ends_in(false) })
                    .map_or_else(share, Ok)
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

            (Operator::Cumulative, Some(time)) => self.earned(reward()?, Tally::Total, time),
            (_, Some(time)) => self.earned(&reward()?.in_states(), Tally::Rate, time),
        }
    }

    fn probability_of(&self, until: &Until) -> Result<Expr> {
        let (states, Until { hold, goal, earliest, latest }) = (self.states()?, until);
        let decided = self.until(not(&until.open()));
        let ever = || decided.by_means().passage()?.ending_in(goal, false).map(|it| it[0]);
        let (steps, in_goal) =
            (Steps::new(states, self.setup()), || Reward::time_in(goal.iter().copied()).per_state);
        let by = |time: Expr| match states.is_discrete {
            true => steps.through(&[(&until.open(), true, time)], in_goal()),
            false => decided.ended_in(goal, time),
        };
        let held_into = |values: Vec<Expr>| match states.is_discrete {
            true => steps.through(&[(hold, false, *earliest)], values),
            false => {
                let per_state = values
                    .into_iter()
                    .zip(hold)
                    .map(|(value, &holds)| if holds { value } else { Expr::zero() })
                    .collect();
                self.until(not(hold))
                    .held_in(&Reward { per_state, per_transition: Vec::new() }, *earliest)
            }
        };
        // Where the goal ends the holding, the event is that it comes first and between the times.
        let is_first_arrival = !meet(hold, goal);
        let too_early = || by(*earliest - i64::from(states.is_discrete).into());
        match *latest {
            None if earliest.is_zero() => ever(),
            Some(latest) if earliest.is_zero() => by(latest),
            Some(latest) if latest == *earliest => held_into(in_goal()),
            Some(latest)
                if is_first_arrival
                    && !(states.is_numeric() && (latest + *earliest).is_constant()) =>
            {
                Ok(by(latest)? - too_early()?)
            }
            Some(latest) => steps.through(
                &[(hold, false, *earliest), (&until.open(), true, latest - *earliest)],
                in_goal(),
            ),
            None if is_first_arrival && !until.is_plain(states) => Ok(ever()? - too_early()?),
            None => held_into(until.probabilities(states, self.setup().limits())?),
        }
    }
}
