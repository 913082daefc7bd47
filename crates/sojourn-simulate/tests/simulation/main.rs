//! Seeded simulations, held against values known exactly.

mod clocks;
mod intervals;
mod long_run;
mod refusals;
mod values;

use sojourn_simulate::{
    Estimate, Law, Measure, Sample, Settings, State, System, Transition, simulate,
};

/// About 4.6 standard errors.
const SURE: f64 = 0.99999;

fn up<const N: usize>(transitions: [Transition; N]) -> State {
    State { down: false, transitions: transitions.into() }
}

fn down<const N: usize>(transitions: [Transition; N]) -> State {
    State { down: true, transitions: transitions.into() }
}

fn rate(to: usize, rate: f64) -> Transition {
    Transition::rate(to, rate)
}

fn clock(to: usize, clock: usize) -> Transition {
    Transition::clock(to, clock)
}

fn system<const C: usize, const S: usize>(clocks: [Law; C], states: [State; S]) -> System {
    System { memories: Vec::new(), start: 0, clocks: clocks.into(), states: states.into() }
}

fn warm_standby(lambda: f64, nu: f64, repair: Law) -> System {
    let one = up([clock(0, 0), rate(2, lambda)]);
    system([repair], [up([rate(1, lambda + nu)]), one, down([clock(1, 0)])])
}

fn usual_standby() -> System {
    warm_standby(0.3, 0.11, Law::Gamma(2.5, 3.0))
}

fn run(system: &System, measures: &[Measure], runs: u64, seed: u64) -> Sample {
    simulate(system, measures, &Settings { runs, seed, ..Settings::default() }, &|_| ()).unwrap()
}

fn estimate(system: &System, measure: Measure) -> Estimate {
    run(system, &[measure], 100_000, 1).estimate(|m| m[0], SURE)
}

/// The interval holds `exact`, and is narrow enough for that to mean something.
#[track_caller]
fn assert_near(estimate: Estimate, exact: f64) {
    assert!(estimate.low <= exact && exact <= estimate.high, "{exact} is outside {estimate:?}");
    assert!(estimate.standard_error < 0.02 * exact.abs(), "{estimate:?}");
    assert_eq!(estimate.caveats, []);
}
