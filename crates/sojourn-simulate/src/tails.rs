//! Whether a law's tail is too heavy for the normal law to describe a mean of so many runs.

use crate::subject::Subject;
use crate::{Law, Measure, System, Trigger};

/// Cochran's rule (Sampling Techniques, §2.15): a sample should have this many times the square of
/// the skewness.
const RUNS_PER_SQUARED_SKEWNESS: f64 = 25.0;
/// Below this skewness, an interval is rough only in the way that any of few runs is.
const LEAST_HEAVY: f64 = 4.0;

/// The skewness of a law with the moments mₖ, from the logarithms of m₂/m₁² and m₃/m₁³.
fn skewness_from(second: f64, third: f64) -> f64 {
    let rest = 1.0 - 3.0 * (second - third).exp() + 2.0 * (-third).exp();
    (third - 1.5 * second).exp() * rest / (-(-second).exp_m1()).powf(1.5)
}

/// The greatest skewness of `law` or of a part of it.
fn skewness(law: &Law) -> f64 {
    match law {
        Law::Gamma(shape, _) => 2.0 / shape.sqrt(),
        Law::Weibull(shape, _) if *shape < 1.0 => {
            let log_moment = |order: f64| libm::lgamma(1.0 + order / shape);
            let [second, third] =
                [2.0, 3.0].map(|order| log_moment(order) - order * log_moment(1.0));
            skewness_from(second, third)
        }
        Law::Lognormal(_, sigma) => ((sigma * sigma).exp() + 2.0) * (sigma * sigma).exp_m1().sqrt(),
        Law::InverseGaussian(mean, shape) => 3.0 * (mean / shape).sqrt(),
        Law::Mixture(parts) => parts.iter().map(|part| skewness(&part.1)).fold(0.0, f64::max),
        Law::Sum(parts) => parts.iter().map(skewness).fold(0.0, f64::max),
        _ => 0.0,
    }
}

/// Whether `clock` may run for as long as it likes: in some states nothing stops or restarts it.
fn may_last(system: &System, clock: usize, until_down: bool) -> bool {
    let is_own =
        |trigger: Trigger| matches!(trigger, Trigger::Clock { clock: own, .. } if own == clock);
    let mut lasts: Vec<bool> = (system.states.iter())
        .map(|state| {
            !(until_down && state.down) && state.transitions.iter().any(|it| is_own(it.trigger))
        })
        .collect();
    // Moves that never happen, or that another heavy tail may delay, cut nothing short.
    let is_slow = |trigger: Trigger| match trigger {
        Trigger::Rate(rate) | Trigger::Instant(rate) => rate == 0.0,
        Trigger::Clock { clock, .. } => skewness(&system.clocks[clock]) > LEAST_HEAVY,
    };
    loop {
        let before = lasts.clone();
        for (state, lasts) in system.states.iter().zip(&mut lasts) {
            *lasts &= state
                .transitions
                .iter()
                .all(|it| is_slow(it.trigger) || (before[it.to] && !it.restart.contains(&clock)));
        }
        if lasts == before {
            return lasts.contains(&true);
        }
    }
}

/// Whether `measure` grows with the duration of a clock that `runs` are too few for.
pub(crate) fn are_too_heavy<S: Subject>(
    subject: &S,
    measure: &Measure<S::Reward>,
    runs: u64,
) -> bool {
    let until_down =
        measure.grows_with_life(subject) || matches!(measure, Measure::EndingIn(_, 1..));
    let has_heavy = |system: &System| {
        system.clocks.iter().map(skewness).enumerate().any(|(clock, skewness)| {
            skewness > LEAST_HEAVY
                && (runs as f64) < RUNS_PER_SQUARED_SKEWNESS * skewness * skewness
                && may_last(system, clock, until_down)
        })
    };
    (until_down || matches!(measure, Measure::Average(_)))
        && subject.systems().iter().any(has_heavy)
}
