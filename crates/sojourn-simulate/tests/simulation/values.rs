use sojourn_simulate::{Caveat, Law::*, Measure::*, Reward, Trigger};

use crate::*;

#[test]
fn warm_standby_agrees_with_its_formulas() {
    let system = usual_standby();
    let cases = [
        (Moment(1), 14.8373845495531),
        (Moment(2), 208.237121378031 + 14.8373845495531_f64.powi(2)),
        (Transform(0.37), 0.136525235159134),
        (ReliabilityTransform(0.37), 2.33371558065099),
        (ReliabilityTransform(0.0), 14.8373845495531),
        (AvailabilityTransform(0.37), 2.61388706592955),
        (Reliability(10.0), 0.51457238606),
        (Availability(5.0), 0.95407796575),
        (Total(Reward::uptime(&system)), 14.8373845495531),
        (Average(Reward::uptime(&system)), 0.954044559265976),
        (Average(Reward::failures(&system)), 1.0 / 12.9955776581843),
    ];
    let sample = run(&system, &cases.clone().map(|case| case.0), 100_000, 1);
    for (at, (_, exact)) in cases.iter().enumerate() {
        assert_near(sample.estimate(|m| m[at], SURE), *exact);
    }
    assert_near(sample.estimate(|m| m[1] - m[0] * m[0], SURE), 208.237121378031);
    assert_near(sample.estimate(|m| (1.0 - m[9]) / m[10], SURE), 0.597217498875098);
    assert_eq!(sample.tie(), None);
    assert_eq!(estimate(&system, Total(Reward::failures(&system))).value, 1.0);
}

/// Osaki 1970, section 4.3. The clocks are life, inspection age, repair and service.
fn maintenance(laws: [Law; 4]) -> System {
    let [f, a, g, b] = [0, 1, 2, 3];
    let [ready, fix, fix_late, service, service_late, late, failed] = [0, 1, 2, 3, 4, 5, 6];
    let states = [
        up([clock(fix, f).restarting(a), clock(service, a).restarting(f)]),
        up([clock(ready, g), clock(fix_late, a), clock(failed, f)]),
        up([clock(late, g), clock(failed, f)]),
        up([clock(ready, b), clock(service_late, a), clock(failed, f)]),
        up([clock(late, b), clock(failed, f)]),
        up([clock(fix, f)]),
        down([]),
    ];
    system(laws, states)
}

#[test]
fn overlapping_clocks_with_restarts() {
    let phases = [Gamma(3.0, 0.3), Gamma(2.0, 0.3), Deterministic(4.0), Uniform(1.0, 2.0)];
    assert_near(estimate(&maintenance(phases), Moment(1)), 114.94538697);
    let wear = [Weibull(3.0, 10.0), Deterministic(6.0), Lognormal(1.4, 0.5), Lognormal(0.2, 0.4)];
    assert_near(estimate(&maintenance(wear), Moment(1)), 194.46430133);
}

#[test]
fn laws_have_their_second_moments() {
    let cases = [
        (Exponential(2.0), 0.5),
        (Gamma(0.5, 2.0), 0.1875),
        (Uniform(1.0, 4.0), 7.0),
        (Weibull(2.0, 3.0), 9.0),
        (Lognormal(0.5, 0.5), 1.5_f64.exp()),
        (Mixture(vec![(0.25, Deterministic(2.0)), (0.75, Exponential(1.0))]), 2.5),
        (Sum(vec![Deterministic(1.0), Exponential(1.0)]), 5.0),
    ];
    for (law, exact) in cases {
        assert_near(estimate(&system([law], [up([clock(1, 0)]), down([])]), Moment(2)), exact);
    }
}

#[test]
fn outcomes_split_a_clock() {
    let outcome = |to, probability| Transition {
        trigger: Trigger::Clock { clock: 0, probability },
        ..clock(to, 0)
    };
    let system = system([Deterministic(2.0)], [up([outcome(0, 0.75), outcome(1, 0.25)]), down([])]);
    assert_near(estimate(&system, Moment(1)), 8.0);
}

#[test]
fn escape_from_failure_makes_moments_infinite() {
    let states =
        [up([rate(1, 3.0), rate(3, 1.0)]), up([rate(2, 2.0)]), up([rate(2, 1.0)]), down([])];
    let system = system([], states);
    let mean = estimate(&system, Moment(1));
    assert_eq!((mean.low, mean.caveats), (f64::INFINITY, vec![Caveat::Infinite]));
    assert_near(estimate(&system, Transform(0.0)), 0.25);
    let total = |rates: &[f64]| Total(Reward { per_state: rates.into(), ..Reward::default() });
    assert!((estimate(&system, total(&[0.0, 1.0])).value - 0.375).abs() < 0.007);
    assert_eq!(estimate(&system, total(&[0.0, 1.0, -1.0])).value, f64::NEG_INFINITY);
}

#[test]
fn an_unseen_escape_is_flagged() {
    let system = system([], [up([rate(1, 1.0), rate(2, 1e-12)]), down([]), up([])]);
    assert_eq!(estimate(&system, Moment(1)).caveats, [Caveat::MayBeInfinite]);
}

#[test]
fn quantiles_of_an_exponential_life_are_covered_at_their_level() {
    let unit = system([], [up([rate(1, 2.0)]), down([])]);
    for level in [0.05, 0.5, 0.9] {
        let exact = -f64::ln(1.0 - level) / 2.0;
        let covers = |&seed: &u64| {
            let found = run(&unit, &[Measure::Quantile(level)], 2000, seed).estimate(|m| m[0], 0.9);
            found.low <= exact && exact <= found.high
        };
        let covered = (0..200).filter(covers).count();
        assert!((170..199).contains(&covered), "{level}: {covered} of 200");
    }
}

#[test]
fn a_quantile_on_a_fixed_time_is_that_time() {
    let unit = system([Law::Deterministic(3.0)], [up([clock(1, 0), rate(1, 0.1)]), down([])]);
    let found = estimate(&unit, Measure::Quantile(0.5));
    assert_eq!((found.low, found.high, found.caveats), (3.0, 3.0, vec![]));
}

#[test]
fn a_quantile_just_before_a_fixed_time_is_covered() {
    let unit = system([Law::Deterministic(1.0)], [up([clock(1, 0), rate(1, 1.0)]), down([])]);
    let exact = -f64::ln(1.0 - 0.63);
    let covers = |&seed: &u64| {
        let found = run(&unit, &[Measure::Quantile(0.63)], 2000, seed).estimate(|m| m[0], 0.9);
        found.low <= exact && exact <= found.high
    };
    assert!((0..100).filter(covers).count() >= 88);
}

#[test]
fn a_quantile_beyond_the_runs_has_an_open_side() {
    let unit = system([], [up([rate(1, 1.0)]), down([])]);
    let of = |level| run(&unit, &[Measure::Quantile(level)], 2000, 1).estimate(|m| m[0], 0.95);
    assert_eq!((of(1e-4).low, of(1.0 - 1e-4).high), (0.0, f64::INFINITY));
}
