//! The errors for clocks that are outside what can be derived.

use std::cmp::Reverse;

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_print::brief;
use sojourn_source::{Cause, Error};

use super::context::Context;
use super::period::Period;
use super::process::Process;

fn names(process: &Process, clocks: impl Iterator<Item = usize>) -> String {
    clocks.map(|clock| format!("`{}`", process.clocks[clock].name)).join(" and ")
}

/// The place that puts `period` outside every kind, and what its clocks do there.
fn obstacle(period: Period) -> (usize, String) {
    let (process, first) = (period.process, period.first_clocks());
    let paused = period.places.iter().find(|&&place| !process.places[place].paused.is_empty());
    if let Some(&place) = paused {
        let clocks = names(process, process.places[place].paused.iter().copied());
        return (
            place,
            format!(
                "{clocks} is paused there, and overlaps another clock or is under minimal repair"
            ),
        );
    }
    // Where the first clock is gone and the period still goes on, the cause is plainest.
    let plainest = period.late_starts().max_by_key(|&(from, step)| {
        let outlasts_first = !process.carried(from, step).any(|clock| first.contains(&clock));
        (outlasts_first, process.places[step.to].running.len(), Reverse(from))
    });
    let Some((from, step)) = plainest else {
        let clocks = names(process, first.iter().copied());
        let cause = match first {
            [_] if period.has_minimal_repair() => {
                format!("{clocks} is under minimal repair over a cycle of states")
            }
            _ => format!("{clocks} run together over a cycle of states"),
        };
        return (period.places[0], cause);
    };
    let carried = || process.carried(from, step);
    let running = process.places[step.to].running.iter().copied();
    let fresh = running.filter(|clock| !carried().contains(clock));
    let verb = |count: usize, forms: [&'static str; 2]| forms[usize::from(count > 1)];
    let (starts, is) =
        (verb(fresh.clone().count(), ["starts", "start"]), verb(carried().count(), ["is", "are"]));
    let cause = format!(
        "{} {starts} while {} {is} running already, and no one clock spans the others",
        names(process, fresh),
        names(process, carried())
    );
    (step.to, cause)
}

/// The error for a period of no known kind.
pub(super) fn no_kind_fits(period: Period) -> Error {
    let (place, cause) = obstacle(period);
    let place = &period.process.places[place];
    let state = period.context.state_name(place);
    let error = Cause::Unsupported
        .error(format!("no formula can be derived for the clocks in state `{state}`: {cause}"))
        .help("`sojourn simulate` estimates the measures of any model")
        .help(
            "with an exponential, Erlang or hyperexponential law for all but one of the clocks, \
             the result is exact",
        );
    match place.aged().next() {
        Some(clock) => error.at(&period.process.clocks[clock].span),
        None => error,
    }
}

/// The error for two clocks that can end at the same instant.
pub(super) fn tie(
    process: &Process,
    place: usize,
    clocks: [usize; 2],
    time: Expr,
    context: &Context,
) -> Error {
    let message = format!(
        "clocks {} can both end at time {} in state `{}`, and the model does not say which comes \
         first",
        names(process, clocks.into_iter()),
        brief(time),
        context.state_name(&process.places[place])
    );
    Cause::Unsupported.error(message).at(&process.clocks[clocks[1]].span).help(
        "make one of the times a little longer; `sojourn simulate` lets the transition that is \
         listed first win",
    )
}
