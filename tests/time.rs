//! Measures at a time, against textbook formulas, the inversion of transforms, and simulation.

use crate::program::{sojourn, sojourn_on};

/// A hidden failure that a test at every multiple of `T` finds.
const TESTED: &str = r#"{"start": "up", "labels": {"down": ["hidden"]},
    "let": {"test": "deterministic(T)"},
    "transitions": [
        {"from": "up", "to": "hidden", "rate": "lambda"},
        {"from": "up", "to": "up", "clock": "test", "label": "tested"},
        {"from": "hidden", "to": "up", "clock": "test", "label": "tested"}]}"#;

pub const ONE_UNIT: &str = r#"{"start": "up", "labels": {"down": ["out"]},
    "transitions": [
        {"from": "up", "to": "out", "clock": "f"},
        {"from": "out", "to": "up", "clock": "g", "label": "repaired"}],
    "rewards": {"cost": [{"in": "down", "value": 3}, {"on": "repaired", "value": 5}]}}"#;

/// A unit that wears out in two stages, or is hit at any time.
pub const TWO_ENDS: &str = r#"{"start": "new", "labels": {"down": ["worn_out", "hit"]},
    "transitions": [
        {"from": "new", "to": "worn", "clock": "f"},
        {"from": "worn", "to": "worn_out", "rate": "b"},
        {"from": "new", "to": "hit", "rate": "c"},
        {"from": "worn", "to": "hit", "rate": "c"}]}"#;

const EXPONENTIAL: &[&str] = &["f=exponential(a)", "g=exponential(b)"];

pub fn arguments<'a>(head: &[&'a str], values: &[&'a str]) -> Vec<&'a str> {
    head.iter().copied().chain(values.iter().flat_map(|value| ["--set", value])).collect()
}

/// What is printed for each of `queries`.
#[track_caller]
pub fn values(model: &str, queries: &[&str], set: &[&str]) -> Vec<String> {
    let output = sojourn_on(model, &arguments(&[&["solve", "-"], queries].concat(), set)).ok();
    output.lines().map(|line| line.rsplit(" = ").next().unwrap().to_owned()).collect()
}

#[track_caller]
pub fn assert_same_digits(model: &str, query: &str, formula: &str, set: &[&str]) {
    let found = values(model, &[query, formula], set);
    assert!(found[0] == found[1] && found[0].len() > 15, "{query}: {found:?}");
}

#[track_caller]
fn assert_proven(model: &str, query: &str, formula: &str, set: &[&str]) {
    let head = ["check", "-", "--query", query, "--equals", formula];
    let verdict = sojourn_on(model, &arguments(&head, set)).ok();
    assert!(verdict.contains("exactly"), "{verdict}");
}

#[test]
fn the_measures_of_one_unit_have_their_closed_forms() {
    let down = "a/(a + b)*(1 - exp(-(a + b)*t))";
    let downtime = "a/(a + b)*(t - (1 - exp(-(a + b)*t))/(a + b))";
    for (query, formula) in [
        ("density(t)", "a*exp(-a*t)"),
        ("hazard(t)", "a"),
        ("quantile(1/2)", "log(2)/a"),
        ("probability(down, t)", down),
        ("expected(cost, t)", &format!("3*{down}")),
        ("uptime(t)", &format!("t - {downtime}")),
        ("count(repaired, t)", &format!("b*{downtime}")),
        ("accumulated(cost, t)", &format!("(3 + 5*b)*{downtime}")),
        ("discounted(cost, 1/10)", "10*(3 + 5*b)*a/(a + b + 1/10)"),
    ] {
        let found = values(
            ONE_UNIT,
            &[query, formula, "t"],
            &[EXPONENTIAL, &["a=0.3", "b=2", "t=7"]].concat(),
        );
        let [left, right] = [0, 1].map(|at| found[at].parse::<f64>().unwrap());
        assert_eq!(left, right, "{query}");
    }
    assert_proven(ONE_UNIT, "probability(down, t)", down, EXPONENTIAL);
    assert_proven(ONE_UNIT, "hazard(t)", "a", EXPONENTIAL);
}

#[test]
fn the_way_of_failing_has_its_probability_and_mean() {
    assert_proven(TWO_ENDS, "first(worn_out)", "f(c)*b/(b + c)", &[]);
    assert_proven(TWO_ENDS, "mttf_given(worn_out)", "1/(b + c) - f'(c)/f(c)", &[]);
    let mixed = "first(hit)*mttf_given(hit) + first(worn_out)*mttf_given(worn_out)";
    assert_proven(TWO_ENDS, mixed, "mttf", &[]);
    assert_eq!(sojourn_on(TWO_ENDS, &["solve", "-", "mttf_given(worn)"]).code, Some(2));
}

#[test]
fn a_quantile_inverts_the_distribution() {
    let set = ["f=erlang(2, 1)", "g=exponential(1)"];
    assert_eq!(values(ONE_UNIT, &["quantile(1 - 4*exp(-3))"], &set), ["3.00000000000000"]);
    assert_eq!(values(ONE_UNIT, &["quantile(1e-40)"], &set), ["1.41421356237310e-20"]);
    assert_eq!(
        sojourn_on(ONE_UNIT, &arguments(&["solve", "-", "quantile(1)"], &set)).code,
        Some(2)
    );
}

#[test]
fn periodic_tests_are_followed_for_years() {
    let set = ["lambda=1e-6", "T=24"];
    assert_same_digits(TESTED, "unavailability(87590)", "1 - exp(-14*lambda)", &set);
    assert_same_digits(TESTED, "count(down, 87600)", "3650*(1 - exp(-24*lambda))", &set);
    assert_eq!(values(TESTED, &["unavailability(87600)"], &set), ["0"]);
    let counts = values(TESTED, &["count(tested, 2400)", "count(tested, 2399.999)"], &set);
    assert_eq!(counts, ["100.000000000000", "99.0000000000000"]);
}

#[test]
fn fixed_times_alone_give_exact_values() {
    let set = ["f=deterministic(23.5)", "g=deterministic(0.5)"];
    let queries = ["availability(2399.4)", "availability(2399.5)", "uptime(2400)"];
    let found = values(ONE_UNIT, &queries, &set).into_iter().map(|it| it.parse::<f64>().unwrap());
    assert_eq!(found.collect::<Vec<_>>(), [1.0, 0.0, 2350.0]);
}

#[test]
fn a_fixed_repair_time_agrees_with_the_series_of_its_delays() {
    // Up at t after exactly k repairs: k failures in the time up, which is t − 2k.
    let series = "sum(k, 0, 12, ((25 - 2*k)*0.7)^k*exp(-0.7*(25 - 2*k))/\
                  sum(j, 0, k, (-1)^(k - j)*binomial(k, j)*j^k))";
    let set = ["f=exponential(0.7)", "g=deterministic(2)"];
    assert_same_digits(ONE_UNIT, "availability(25)", series, &set);
}

#[test]
fn a_long_chain_keeps_the_digits_of_both_tails() {
    let set = ["f=erlang(40, 1)", "g=exponential(1)"];
    let terms = |time: &str| {
        format!("sum(k, 0, 39, {time}^k/sum(j, 0, k, (-1)^(k - j)*binomial(k, j)*j^k))")
    };
    assert_same_digits(ONE_UNIT, "reliability(500)", &format!("exp(-500)*{}", terms("500")), &set);
    assert_same_digits(
        ONE_UNIT,
        "1 - reliability(1)",
        &format!("1 - exp(-1)*{}", terms("1")),
        &set,
    );
}

#[test]
fn a_curve_has_the_values_of_its_points() {
    for set in
        [["f=exponential(0.7)", "g=deterministic(0.3)"], ["f=erlang(20, 9)", "g=erlang(5, 9)"]]
    {
        let head = ["sweep", "-", "availability(t)", "--over", "t=0:6:0.3"];
        let curve = sojourn_on(ONE_UNIT, &arguments(&head, &set)).ok();
        assert_eq!(curve.lines().count(), 22);
        for (time, value) in curve.lines().skip(1).step_by(5).filter_map(|it| it.split_once(',')) {
            assert_eq!(values(ONE_UNIT, &[&format!("availability({time})")], &set), [value]);
        }
    }
}

#[test]
fn the_decimal_form_has_waves_that_parse_back() {
    let set = ["f=erlang(2, 1)", "g=exponential(1)"];
    let head = ["solve", "-", "unavailability(t)", "--form", "decimal", "--digits", "4"];
    // A ring of three: 1/3 + (2/3)·exp(−3t/2)·cos(√3·t/2 − 4π/3).
    let formula = "0.3333 - 0.3333*exp(-1.5*t)*cos(0.866*t) - 0.5774*exp(-1.5*t)*sin(0.866*t)";
    assert_eq!(
        sojourn_on(ONE_UNIT, &arguments(&head, &set)).ok(),
        format!("unavailability(t) = {formula}\n")
    );
    let found = values(ONE_UNIT, &["unavailability(t)", formula], &[&set[..], &["t=2"]].concat());
    let [exact, rounded] = [0, 1].map(|at| found[at].parse::<f64>().unwrap());
    assert!((exact - rounded).abs() < 1e-4, "{found:?}");
}

#[test]
fn json_says_how_a_number_is_known() {
    for (query, life, bound) in [
        ("mttf", "f=exponential(3)", r#""exact""#),
        ("reliability(2)", "f=erlang(30, 9)", r#""proven""#),
        ("availability(2)", "f=weibull(2, 1)", r#""estimated""#),
        ("mttf", "f=exponential(a)", "null"),
    ] {
        let head = ["solve", "-", query, "--format", "json"];
        let json = sojourn_on(ONE_UNIT, &arguments(&head, &[life, "g=exponential(1)"])).ok();
        assert!(json.contains(&format!(r#""bound":{bound}"#)), "{json}");
    }
}

#[test]
fn simulation_agrees_with_each_measure() {
    let of_unit = [
        "probability(down, 3)",
        "uptime(3)",
        "count(down, 3)",
        "expected(cost, 3)",
        "accumulated(cost, 3)",
        "discounted(cost, 0.5)",
        "density(3)",
        "hazard(3)",
    ];
    let cases = [
        (ONE_UNIT, &of_unit[..], &["f=exponential(0.7)", "g=deterministic(0.8)"][..]),
        (TWO_ENDS, &["first(hit)", "mttf_given(hit)"], &["f=gamma(2.5, 2)", "b=1", "c=0.3"]),
    ];
    for (model, queries, set) in cases {
        for query in queries {
            let head = ["check", "-", "--simulate", "--runs", "40000", "--query", query];
            let verdict = sojourn_on(model, &arguments(&head, set)).ok();
            assert!(verdict.contains("1 passed"), "{verdict}");
        }
    }
}

#[test]
fn a_heavy_tail_makes_an_interval_doubtful() {
    let warns = |query: &str, law: &str| {
        let head = ["simulate", "graphs/warm-standby.json", query, "--runs", "1000"];
        sojourn(&arguments(&head, &["lambda=0.3", "nu=0.1", law])).stderr.contains("heavy tail")
    };
    assert!(warns("mdt", "g=lognormal(2, 3)"));
    assert!(!warns("mdt", "g=lognormal(2, 0.5)"));
    // A failure cuts a long repair short.
    assert!(!warns("mttf", "g=lognormal(2, 3)"));
}

#[test]
fn a_flow_graph_keeps_gains_that_are_named_like_measures() {
    let model = r#"{"source": "a", "sink": "b",
        "branches": [{"from": "a", "to": "b", "gain": "first(x)*count(s + y)*cos(s)"}]}"#;
    assert_eq!(values(model, &["gain"], &["x=1", "y=2"]).len(), 1);
    assert_proven(model, "gain", "first(1)*count(s + 2)*cos(s)", &["x=1", "y=2"]);
}

#[test]
fn a_discrete_time_is_followed_step_by_step() {
    let model = r#"{"source": "a", "sink": "b", "branches": [
        {"from": "a", "to": "a", "gain": "9/10*exp(-s/10)"}, {"from": "a", "to": "b", "gain": "exp(-s/10)/10"}]}"#;
    assert_same_digits(model, "reliability(30)", "0.9^300", &[]);
    assert_same_digits(model, "reliability(29.99)", "0.9^299", &[]);
}

#[test]
fn a_long_clock_over_a_regular_cycle_sees_every_step() {
    let model = r#"{"start": "work", "labels": {"down": ["out"]}, "transitions": [
        {"from": "work", "to": "service", "clock": "h"}, {"from": "service", "to": "work", "clock": "g"},
        {"from": "work", "to": "done", "clock": "f"}, {"from": "service", "to": "out", "clock": "f"}]}"#;
    // Service takes the last 8 of each 24 hours: 41 whole ones, then 8992 to 9000.
    let set = ["f=uniform(8000, 9000)", "h=deterministic(16)", "g=deterministic(8)"];
    let found = values(model, &["first(out)"], &set).remove(0);
    assert!(found.len() > 11 && found.parse::<f64>() == Ok(0.336), "{found}");
}

#[test]
fn quantiles_of_stiff_chains_and_at_jumps_are_found() {
    let stiff = ["f=erlang(20, 1e-25)", "g=exponential(1)"];
    let level = "quantile(unreliability(3e26))";
    assert_eq!(values(ONE_UNIT, &[level], &stiff), ["3.00000000000000e26"]);
    let at_once = ["f=mixture(0.5, deterministic(0), 0.5, exponential(2))", "g=exponential(1)"];
    assert_eq!(values(ONE_UNIT, &["quantile(0.25)"], &at_once), ["0"]);
    let tosses = r#"{"source": "a", "sink": "b", "branches": [{"from": "a", "to": "b", "gain": "1/(2*exp(s) - 1)"}]}"#;
    assert_eq!(values(tosses, &["quantile(0.75)"], &[]), ["2.00000000000000"]);
}

#[test]
fn the_logarithm_of_a_negative_cosine_is_no_real_number() {
    for query in ["log(cos(2))", "sqrt(cos(2))", "max(log(cos(2)), 1)"] {
        assert_eq!(sojourn_on(ONE_UNIT, &["solve", "-", query]).code, Some(2), "{query}");
    }
    assert_same_digits(ONE_UNIT, "log(cos(1)^2)", "log(1 - sin(1)^2)", &[]);
}

#[test]
fn a_life_that_races_a_fixed_time_has_a_reliability() {
    let model = r#"{"start": "up", "labels": {"down": ["out"]}, "transitions": [
        {"from": "up", "to": "up", "clock": "g", "restart": ["f"]},
        {"from": "up", "to": "out", "clock": "f"}]}"#;
    let set = ["f=weibull(2, 3)", "g=deterministic(1)"];
    for (query, truth) in [("reliability(0.5)", -0.25 / 9.0), ("reliability(2.5)", -2.25 / 9.0)] {
        let found: f64 = values(model, &[query], &set)[0].parse().unwrap();
        assert!((found - f64::exp(truth)).abs() < 1e-8, "{query}: {found}");
    }
}
