//! Many independent units in every command, against binomial probabilities and a birth-and-death chain.

use serde_json::{Value, json};
use sojourn::{Cause, Model, Options, Sampling};

use crate::program::sojourn_on;

/// So many units with their own lives `f` and repairs `g`, of which two may be out.
fn units(count: usize) -> String {
    let rule = |unit: usize, was: u8, stem: &str| {
        let variable = format!("x{unit}");
        json!({"when": format!("{variable} == {was}"), "clock": format!("{stem}{unit}"), "set": {variable: 1 - was}, "label": stem.repeat(2)})
    };
    let all = || 1..=count;
    let working = all().map(|unit| format!("x{unit}")).collect::<Vec<_>>().join(" + ");
    json!({
        "let": all().flat_map(|unit| ["f", "g"].map(|stem| (format!("{stem}{unit}"), stem))).collect::<Value>(),
        "variables": all().map(|unit| (format!("x{unit}"), 1)).collect::<Value>(),
        "labels": {"down": format!("{working} < {}", count - 2)},
        "rules": all().flat_map(|unit| [rule(unit, 1, "f"), rule(unit, 0, "g")]).collect::<Value>(),
        "rewards": {"cost": [{"on": "ff", "value": 3}, {"when": "x1 == 0", "value": 2}]}
    })
    .to_string()
}

fn twenty() -> Model {
    Model::from_text("twenty.json", &units(20)).unwrap()
}

#[track_caller]
fn assert_simulated(options: &Options, expected: &[(&str, f64)]) {
    let queries: Vec<&str> = expected.iter().map(|it| it.0).collect();
    let sampling = Sampling::new().runs(5000).confidence(0.99999);
    let simulation = twenty().simulate(&queries, options, &sampling).unwrap();
    for (estimate, (query, value)) in simulation.estimates().iter().zip(expected) {
        let is_near = estimate.low < *value && *value < estimate.high;
        assert!(is_near && estimate.high - estimate.low < 0.3 * value, "{query}: {estimate:?}");
    }
}

#[test]
fn twenty_units_are_simulated_with_any_laws() {
    let up: f64 = 0.9;
    let availability = up.powi(20) + 20.0 * up.powi(19) * 0.1 + 190.0 * up.powi(18) * 0.01;
    let failures = 190.0 * up.powi(18) * 0.01 * 18.0 / 9.0;
    assert_simulated(
        &Options::new().set("f", "uniform(2, 16)").set("g", "deterministic(1)"),
        &[("availability", availability), ("mtbf", 1.0 / failures), ("average(cost)", 6.2)],
    );
}

#[test]
fn their_time_to_failure_is_simulated_where_it_cannot_be_derived() {
    // The mean times from no unit out to one, from one to two, and from two to three.
    let (first, second) = (1.0 / 2.0, 1.5 / 1.9);
    let mttf = first + second + (1.0 + 2.0 * second) / 1.8;
    let options = Options::new().set("f", "exponential(0.1)").set("g", "exponential(1)");
    assert_simulated(&options, &[("mttf", mttf)]);
    let error = twenty().solve(&["mttf"], &options).unwrap_err();
    assert!(
        matches!(error.cause(), Cause::Limit(_))
            && error.to_string().contains("20 independent parts")
    );
}

#[test]
fn without_repair_the_third_failure_ends_them() {
    let options = Options::new().set("f", "exponential(1)").set("g", "never");
    let mttf = 1.0 / 20.0 + 1.0 / 19.0 + 1.0 / 18.0;
    assert_simulated(
        &options,
        &[("mttf", mttf), ("total(cost)", 9.0 + 2.0 * (1.0 / 19.0 + 2.0 / 18.0) / 20.0)],
    );
}

#[test]
fn every_command_takes_them() {
    let formula =
        "mean(f)^18*(190*mean(g)^2 + mean(f)*(mean(f) + 20*mean(g)))/(mean(f) + mean(g))^20";
    assert!(twenty().check_formula("availability", formula, &Options::new()).unwrap().holds());
    let explanation = twenty().explain(&Options::new()).unwrap().to_text();
    assert!(explanation.contains("P1 = mean(g)/(mean(f) + mean(g))"), "{explanation}");
    let report = twenty().report(&[], &[], &Options::new()).unwrap();
    assert!(
        report.warnings().iter().all(|it| !it.contains("leaves out")),
        "{:?}",
        report.warnings()
    );
    let arguments = [
        "check",
        "-",
        "--simulate",
        "--runs",
        "2000",
        "--set",
        "f=gamma(2, 0.2)",
        "--set",
        "g=uniform(0, 2)",
    ];
    let verdicts = sojourn_on(&units(20), &arguments).ok();
    assert!(verdicts.ends_with("6 passed, 0 failed\n"), "{verdicts}");
}

fn family(keys: Value) -> Model {
    Model::from_text("family.json", &keys.to_string()).unwrap()
}

#[track_caller]
fn assert_derived_and_simulated(model: &Model, query: &str, expected: f64) {
    let derived = model.solve(&[query], &Options::new()).unwrap().answers()[0].value().unwrap();
    let simulation =
        model.simulate(&[query], &Options::new(), &Sampling::new().runs(5000)).unwrap();
    let simulated = simulation.estimates()[0].value;
    assert!(
        (derived - expected).abs() < 1e-12 && (simulated - expected).abs() < 0.03,
        "{derived}, {simulated}"
    );
}

#[test]
fn a_stem_resumes_its_clocks_even_if_it_names_their_law() {
    let rule = |was: u8, key: &str, value: &str, to: u8| json!({"when": format!("x == {was}"), key: value, "set": {"x": to}});
    let rules = [
        rule(0, "rate", "1/3", 1),
        rule(1, "clock", "g1", 0),
        rule(1, "rate", "1/2", 2),
        rule(2, "rate", "1", 1),
    ];
    let keys = json!({"let": {"g": "uniform(1, 3)", "g1": "g"}, "resume": ["g"], "variables": {"x": 0}, "labels": {"down": "x > 0"}, "rules": rules});
    // A repair of mean 2 has one pause of mean 1 on average.
    assert_derived_and_simulated(&family(keys), "availability", 0.5);
}

#[test]
fn a_move_of_one_part_draws_nothing_anew_in_another() {
    let rules = json!([
        {"when": "a == 0", "rate": 1, "set": {"a": 1}},
        {"when": "a == 1", "after": "g", "probability": "1/4", "set": {"a": 0}, "label": "quick"},
        {"when": "a == 1", "after": "h", "probability": "3/4", "set": {"a": 0}},
        {"after": "g", "probability": 1, "set": {"b": "1 - b"}}]);
    let laws = json!({"g": "uniform(0, 2)", "h": "deterministic(11/3)"});
    let model = family(
        json!({"let": laws, "variables": {"a": 0, "b": 0}, "labels": {"down": "a + b == 2"}, "rules": rules}),
    );
    assert_derived_and_simulated(&model, "unavailability", 3.0 / 8.0);
    assert_derived_and_simulated(&model, "frequency(quick)", 1.0 / 16.0);
    assert_eq!(*model.solve(&["mttf"], &Options::new()).unwrap_err().cause(), Cause::Unsupported);
}

#[test]
fn parts_make_their_first_choices_one_after_another() {
    let unit = |x: &str| {
        let rule = |was: i8, key: &str, value: &str, to: u8| json!({"when": format!("{x} == {was}"), key: value, "set": {x: to}});
        [
            rule(-1, "probability", "1/2", 0),
            rule(-1, "probability", "1/2", 1),
            rule(0, "rate", "1", 1),
        ]
    };
    let rules = [unit("a"), unit("b")].concat();
    let model = family(
        json!({"variables": {"a": -1, "b": -1}, "labels": {"down": "a + b == 2"}, "rules": rules}),
    );
    assert_derived_and_simulated(&model, "mttf", 1.5 / 4.0 + 1.0 / 2.0);
}

#[test]
fn a_part_that_is_too_slow_for_the_runs_is_warned_of() {
    let options = Options::new()
        .set("f", "exponential(1)")
        .set("g", "exponential(9)")
        .set("f1", "exponential(1e-7)");
    let simulation =
        twenty().simulate(&["availability"], &options, &Sampling::new().runs(500)).unwrap();
    assert!(
        simulation.warnings().iter().any(|it| it.contains("not settled")),
        "{:?}",
        simulation.warnings()
    );
}
