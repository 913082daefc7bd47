//! The measures: one row and one short function each.
//!
//! The parser, the help and the typeset names all read this table. The simulator refuses a new
//! measure until it is given an estimator of its own.

use std::cmp::Ordering;

use sojourn_algebra::{Arguments, Expr};
use sojourn_graph::{Reward, Weighting};
use sojourn_numeric::Tally;
use sojourn_source::{Cause, Result};

use super::row::Kind::{AtTime, LongRun, Step, Transform, UntilFailure};
use super::row::{Row, measures};
use crate::analysis::Analysis;
use crate::{flow_gain, flow_moments};

measures! {
    "Mason's gain of a flow graph" {
        Gain: Row::new("gain", Transform, gain).shown("T", &["T"]),
    }
    "of the time to the first failure" {
        Transform: Row::new("transform", Transform, transform).shown(r"\varphi(s)", &["varphi"]),
    }
    "of the number of steps, in a discrete time" {
        GeneratingFunction: Row::new("generating_function", UntilFailure, generating_function)
            .taking("z").shown("G(#)", &["G"]),
    }
    "the moments of that time" {
        Mttf: Row::new("mttf", UntilFailure, mttf).by_means().shown(r"\mathrm{MTTF}", &["MTTF"]),
        Mtsf: Row::new("mtsf", UntilFailure, mttf).by_means().shown(r"\mathrm{MTSF}", &["MTSF"]),
        Moment: Row::new("moment", UntilFailure, moment)
            .taking("k").shown(r"\mathrm{E}[T^{#}]", &["T"]),
        Variance: Row::new("variance", UntilFailure, variance)
            .shown(r"\operatorname{Var}[T]", &["T"]),
    }
    "at a time" {
        ReliabilityAt: Row::new("reliability", AtTime, reliability_at)
            .taking("t").shown("R(#)", &["R"]),
        AvailabilityAt: Row::new("availability", AtTime, availability_at)
            .taking("t").shown("A(#)", &["A"]),
    }
    "their complements" {
        UnreliabilityAt: Row::new("unreliability", AtTime, unreliability_at).taking("t"),
        UnavailabilityAt: Row::new("unavailability", AtTime, unavailability_at).taking("t"),
    }
    "of the time to the first failure" {
        Density: Row::new("density", AtTime, density).taking("t").shown("f(#)", &["f"]),
        Hazard: Row::new("hazard", AtTime, hazard).taking("t").shown("h(#)", &["h"]),
        Quantile: Row::new("quantile", UntilFailure, quantile).taking("p"),
    }
    "that the first down state has the label; the mttf then" {
        First: Row::new("first", UntilFailure, first).by_means().taking("LABEL"),
        MttfGiven: Row::new("mttf_given", UntilFailure, mttf_given).by_means().taking("LABEL"),
    }
    "of being in labelled states at a time" {
        Probability: Row::new("probability", AtTime, probability).taking("LABEL, t"),
    }
    "expected up to a time" {
        Uptime: Row::new("uptime", AtTime, uptime).taking("t"),
        Count: Row::new("count", AtTime, count).taking("LABEL, t"),
    }
    "the rate that states earn at a time" {
        Expected: Row::new("expected", AtTime, expected).taking("REWARD, t"),
    }
    "all that is earned up to a time" {
        Accumulated: Row::new("accumulated", AtTime, accumulated).taking("REWARD, t"),
    }
    "all that is ever earned, weighted by exp(-r*t)" {
        Discounted: Row::new("discounted", LongRun, discounted).taking("REWARD, r"),
    }
    "" {
        ReliabilityTransform: Row::new("reliability_transform", Transform, reliability_transform)
            .shown("R^{*}(s)", &["R", "R_star"]),
        AvailabilityTransform: Row::new("availability_transform", Transform, availability_transform)
            .shown("A^{*}(s)", &["A", "A_star"]),
    }
    "long-run share of time up, or in labelled states" {
        Availability: Row::new("availability", LongRun, availability).by_means().shown("A", &["A"]),
        Fraction: Row::new("fraction", LongRun, fraction).by_means().taking("LABEL")
            .shown(r"\operatorname{Pr}(#)", &["Pr"]),
    }
    "long-run share of time down" {
        Unavailability: Row::new("unavailability", LongRun, unavailability).by_means(),
    }
    "labelled transitions per unit of time" {
        Frequency: Row::new("frequency", LongRun, frequency).by_means().taking("LABEL")
            .shown(r"\operatorname{Fr}(#)", &["Fr"]),
    }
    "mean time between failures, and its up and down parts" {
        Mtbf: Row::new("mtbf", LongRun, mtbf).by_means().shown(r"\mathrm{MTBF}", &["MTBF"]),
        Mut: Row::new("mut", LongRun, mean_up_time).by_means().shown(r"\mathrm{MUT}", &["MUT"]),
        Mdt: Row::new("mdt", LongRun, mean_down_time).by_means().shown(r"\mathrm{MDT}", &["MDT"]),
        Mttr: Row::new("mttr", LongRun, mean_down_time).by_means()
            .shown(r"\mathrm{MTTR}", &["MTTR"]).listed_after(" or "),
    }
    "per unit of time in the long run; until failure" {
        Average: Row::new("average", LongRun, average).by_means().taking("REWARD"),
        Total: Row::new("total", UntilFailure, total).by_means().taking("REWARD"),
    }
    "of a PRISM model, by its name or position" {
        Property: Row::new("property", Step, property).taking("NAME"),
    }
    "a gain q_ij(s); a mean sojourn time" {
        Branch: Row::new("branch", Step, branch).taking("FROM, TO"),
        MeanSojournTime: Row::new("stay", Step, mean_sojourn_time).taking("STATE"),
    }
}

/// Unlike the transform, the gain of a flow graph counts the loops through its sink.
fn gain(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    match model.flow()? {
        Some(flow) => flow_gain::gain(flow, model.style(), model.setup()),
        None => transform(model, arguments),
    }
}

fn transform(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    model.transform(model.s()?, true)
}

/// With exponential steps, each has the transform 1/(1 + s), which is z.
fn generating_function(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let z = arguments.number(0)?;
    if model.flow()?.is_some() || !model.states()?.is_discrete {
        let error = Cause::Unsupported
            .error("a generating function needs a discrete time, as a `dtmc` has");
        return Err(error.help("`transform` is its counterpart, with exp(-s) for z"));
    }
    if (z.powi(2) - Expr::one()).constant_sign() == Some(Ordering::Greater) {
        let error =
            Cause::Unsupported.error("a generating function may diverge where z is beyond 1");
        return Err(
            error.help("with a symbol for z it is a fraction, which holds up to its first pole")
        );
    }
    let (chain, variable) = (model.by_means(), Expr::symbol("#z"));
    match z.constant_sign().zip((Expr::one() - z).constant_sign()) {
        Some((Ordering::Greater, Ordering::Greater | Ordering::Equal)) => {
            chain.transform(z.powi(-1) - Expr::one(), false)
        }
        _ => {
            let in_variable = chain
                .transform(Expr::s(), false)?
                .substitute(Expr::s(), variable.powi(-1) - Expr::one());
            if z.is_constant() {
                in_variable.limit(variable, z)
            } else {
                Ok(in_variable.substitute(variable, z))
            }
        }
    }
}

fn mttf(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    model.moment(1)
}

fn moment(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.moment(arguments.order(0)?)
}

fn variance(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    let second = model.moment(2)?;
    Ok(if second.is_infinite() { second } else { second - model.moment(1)?.powi(2) })
}

fn reliability_at(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    Ok(Expr::one() - unreliability_at(model, arguments)?)
}

fn availability_at(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    Ok(Expr::one() - unavailability_at(model, arguments)?)
}

fn unreliability_at(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.unreliability(arguments.number(0)?)
}

fn unavailability_at(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.earned(&model.states()?.time_spent(false)?, Tally::Rate, arguments.number(0)?)
}

fn density(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.density(arguments.number(0)?)
}

fn hazard(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    Ok(density(model, arguments)? / reliability_at(model, arguments)?)
}

fn quantile(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.quantile(arguments.number(0)?)
}

fn first(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    Ok(model.passage()?.ending_in(&model.states()?.labelled(&arguments.word(0)?)?, false)?[0])
}

fn mttf_given(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let label = arguments.word(0)?;
    let moments = model.passage()?.ending_in(&model.states()?.labelled(&label)?, true)?;
    if moments[0].is_zero() {
        let message = format!("the first down state is never in `{}`", label.value);
        return Err(Cause::Undefined.error(message).at(&label.span));
    }
    Ok(moments[1] / moments[0])
}

fn probability(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let inside = Reward::time_in(model.states()?.labelled(&arguments.word(0)?)?);
    model.earned(&inside, Tally::Rate, arguments.number(1)?)
}

/// Written so, `t - uptime(t)` keeps its digits.
fn uptime(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let time = arguments.number(0)?;
    Ok(time - model.earned(&model.states()?.time_spent(false)?, Tally::Total, time)?)
}

fn count(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let counted = Reward::count_of(model.states()?.counted(&arguments.word(0)?)?);
    model.earned(&counted, Tally::Total, arguments.number(1)?)
}

fn expected(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let in_states = model.states()?.reward(&arguments.word(0)?)?.in_states();
    model.earned(&in_states, Tally::Rate, arguments.number(1)?)
}

fn accumulated(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.earned(model.states()?.reward(&arguments.word(0)?)?, Tally::Total, arguments.number(1)?)
}

fn discounted(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let (reward, rate) = (model.states()?.reward(&arguments.word(0)?)?, arguments.number(1)?);
    if rate.visible_sign().is_some_and(|sign| sign.is_le()) {
        return Err(Cause::Invalid.error("a rate of discount must be positive"));
    }
    model.setup().notes().assume_positive(rate);
    model.long_run()?.transform_of(reward, rate, false)
}

fn reliability_transform(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    if model.flow()?.is_some() {
        return Ok((Expr::one() - model.transform(Expr::s(), true)?) / Expr::s());
    }
    let (passage, s) = (model.passage()?, model.s()?);
    passage.reliability_transform(s, model.in_gains(s)?)
}

fn availability_transform(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    let (chain, uptime, s) = (model.long_run()?, model.states()?.time_spent(true)?, model.s()?);
    chain.transform_of(&uptime, s, model.in_gains(s)?)
}

fn availability(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    let [up, down] = model.shares()?;
    // Written so, `1 - availability` keeps its digits even where the numbers have few.
    Ok(if down.is_constant() && !up.is_zero() { Expr::one() - down } else { up })
}

fn fraction(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.average(&Reward::time_in(model.states()?.labelled(&arguments.word(0)?)?))
}

fn unavailability(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    model.shares().map(|[_, down]| down)
}

fn frequency(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.average(&Reward::count_of(model.states()?.counted(&arguments.word(0)?)?))
}

fn mtbf(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    model.time_between_failures()
}

fn mean_up_time(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    model.per_failure(&model.states()?.time_spent(true)?)
}

fn mean_down_time(model: &Analysis, _: &mut Arguments) -> Result<Expr> {
    model.per_failure(&model.states()?.time_spent(false)?)
}

fn average(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.average_by_prices(model.states()?.reward(&arguments.word(0)?)?)
}

fn total(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.passage()?.total(model.states()?.reward(&arguments.word(0)?)?)
}

fn property(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    model.property(&arguments.word(0)?)
}

fn branch(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let (from, to) = (arguments.word(0)?, arguments.word(1)?);
    if let Some(flow) = model.flow()? {
        let edge = flow.graph.find_edge(flow.node(&from)?, flow.node(&to)?);
        return Ok(edge.map_or_else(Expr::zero, |edge| flow.graph[edge]));
    }
    let (targets, kernel) = (model.states()?.labelled(&to)?, model.kernel(true)?);
    let branches = kernel.branches(model.point(&from)?, Weighting::at(Expr::s()))?.into_iter();
    Ok(branches.filter(|(to, _)| targets[kernel.state(*to).0.index()]).map(|it| it.1).sum())
}

fn mean_sojourn_time(model: &Analysis, arguments: &mut Arguments) -> Result<Expr> {
    let name = arguments.word(0)?;
    if let Some(flow) = model.flow()? {
        let gains: Expr = flow.graph.edges(flow.node(&name)?).map(|edge| *edge.weight()).sum();
        return Ok(flow_moments::moments_of(gains, 1)?[1]);
    }
    let (chain, point) = (&model.passage()?.chain, model.point(&name)?);
    if chain.kernel.successors(point).is_empty() {
        return Ok(Expr::infinity());
    }
    chain.kernel.expect(point, &chain.time, Weighting::moment(0))
}
