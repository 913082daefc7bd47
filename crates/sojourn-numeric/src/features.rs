//! The times at which an integrand may jump, bend or peak.
//!
//! A grid refines only where its nodes see something, so it steps over a narrow bump and stops
//! short of a late one. But an integrand is a formula, and such a feature comes from a part of it:
//! where the arguments of `max` cross, where an exponent is largest, where a divisor is smallest.
//! Those parts vary far more slowly than the integrand, so they are searched instead.
//!
//! A feature that is narrower than a few steps of `f64` fits no grid, and is refused.

use sojourn_algebra::is_elementary;
use sojourn_algebra::{Expr, ExprMap, Function, Node, post_order};
use sojourn_flint::Ball;
use sojourn_source::{Cause, Result};

use super::compiled::Bindings;
use super::curve::{Curve, PRECISION, REACHES};
use super::distribution::Distribution;

/// Edges close in on a peak by factors of 4, down to 4 to this power of its time.
const CLOSEST: i32 = -22;
/// The exponents between which an exponential goes from about 1 to negligible.
const FADING: [f64; 2] = [-1.0, -40.0];

/// A part of an integrand, and the values at which it makes a feature.
struct Watch {
    part: Expr,
    levels: Vec<f64>,
}

fn watches(step: Expr, laws: &ExprMap<Distribution>) -> Vec<Watch> {
    let time = Expr::time();
    let zeros_of = |part: Expr| Watch { part, levels: vec![0.0] };
    match &*step.node() {
        Node::Product(factors) => {
            factors.iter().filter(|f| f.1 < 0).map(|f| zeros_of(f.0)).collect()
        }
        Node::Call(function, operands) => match (function, &operands[..]) {
            (Function::Min | Function::Max, &[x, y]) => vec![zeros_of(x - y)],
            (Function::Log | Function::Power | Function::If(_), &[x, ..])
            | (Function::Inverse, &[_, x]) => {
                vec![zeros_of(x)]
            }
            (Function::Cdf | Function::Survival | Function::Density, &[law, part]) => {
                vec![Watch { part, levels: [laws[&law].landmarks(), vec![0.0]].concat() }]
            }
            // Under a law, a plain decay is resolved from the start and ends with the law.
            (Function::Exp, &[part])
                if laws.is_empty() || part.derivative(time).depends_on(time) =>
            {
                vec![Watch { part, levels: FADING.to_vec() }]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// Whether `part` is a function of time, but not the time itself, that is cheap to evaluate.
fn is_worth_watching(part: Expr) -> bool {
    let in_time = |x: Expr| x.depends_on(Expr::time());
    let is_cheap = |x: Expr| {
        !in_time(x)
            || x == Expr::time()
            || is_elementary(x)
            || matches!(x.function(), Some(Function::Cdf | Function::Survival | Function::Density))
    };
    part != Expr::time() && in_time(part) && post_order(&[part], in_time).into_iter().all(is_cheap)
}

/// The watches that are worth keeping, each with its step.
fn all_watches(steps: &[Expr], laws: &ExprMap<Distribution>) -> Vec<(Expr, Watch)> {
    let of_step = |&step: &Expr| watches(step, laws).into_iter().map(move |watch| (step, watch));
    steps.iter().flat_map(of_step).filter(|(_, watch)| is_worth_watching(watch.part)).collect()
}

/// What is large where `part`, which is watched for the sake of `step`, makes a peak.
fn peaking(step: Expr, part: Expr) -> Option<Expr> {
    let factor = step.factors().into_iter().find(|factor| factor.0 == part);
    let alone = factor.map(|(base, exponent)| base.powi(exponent));
    [step].into_iter().chain(alone).find(|&whole| is_worth_watching(whole))
}

/// The times at which a grid for the functions of time `steps` needs an edge.
pub(super) fn marks(
    steps: &[Expr],
    laws: &ExprMap<Distribution>,
    upper: f64,
    bindings: &Bindings,
) -> Result<Vec<f64>> {
    let (curve, mut marks) = (|part: Expr| Curve::new(part, bindings), Vec::new());
    let is_inside = |time: &f64| *time <= upper * (1.0 + REACHES[1]);
    for (step, Watch { part, levels }) in all_watches(steps, laws) {
        let watched = curve(part)?;
        let (turns, crossings) = watched.turns_and_crossings(&levels);
        let mut is_hidden =
            crossings.iter().copied().filter(is_inside).any(|time| watched.leaps(time, &levels));
        for turn in turns.iter().copied().filter(is_inside) {
            let peak = peaking(step, part).map(curve).transpose()?;
            is_hidden |= watched.darts(turn, &levels) || peak.is_some_and(|x| x.spikes(turn));
        }
        if is_hidden {
            return Err(Cause::Inaccurate
                .error("an integrand has a pole, or a peak that is too narrow for its time")
                .help("a change of variable that moves a narrow peak to 0 may do"));
        }
        let around = itertools::iproduct!(&turns, CLOSEST..0, [-1.0, 1.0])
            .map(|(turn, power, side)| turn * (1.0 + side * 4f64.powi(power)));
        marks.extend(crossings.into_iter().chain(around));
    }
    Ok(marks)
}

/// Whether a feature is too close to another, or to one of the `corners`, for a node to lie between
/// them. An integrand that is zero at every node need not be zero there.
pub(super) fn leave_a_sliver(
    steps: &[Expr],
    laws: &ExprMap<Distribution>,
    corners: &[Expr],
    bindings: &Bindings,
) -> Result<bool> {
    let mut features = Vec::new();
    for (_, Watch { part, levels }) in all_watches(steps, laws) {
        let curve = Curve::new(part, bindings)?;
        for level in levels {
            let crossings = curve.turns_and_crossings(&[level]).1;
            features.extend(crossings.into_iter().map(|time| curve.fine_crossing(time, level)));
        }
    }
    let corners = Bindings { precision: PRECISION, ..*bindings }.numbers(corners)?;
    let are_close = |(a, b): (&Ball, &Ball)| {
        let gap = a.sub(b, PRECISION);
        !gap.contains_zero() && gap.to_f64().abs() < REACHES[1] * a.to_f64()
    };
    Ok(itertools::iproduct!(&features, features.iter().chain(&corners)).any(are_close))
}
