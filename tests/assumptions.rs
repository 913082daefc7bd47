//! Resumed clocks, kernels, parts, minimal repair and laws in time, against values derived by hand.

use serde_json::{Value, json};
use sojourn::{Model, Options, Sampling};

fn model(mut keys: Value, transitions: &[(&str, &str, Value)]) -> Model {
    let transition = |(from, to, event): &(&str, &str, Value)| {
        let mut event = event.clone();
        (event["from"], event["to"]) = ((*from).into(), (*to).into());
        event
    };
    keys["transitions"] = transitions.iter().map(transition).collect();
    keys["labels"] = json!({"down": ["dead"]});
    if keys["start"].is_null() {
        keys["start"] = transitions[0].0.into();
    }
    Model::from_text("model.json", &keys.to_string()).unwrap()
}

fn clock(name: &str) -> Value {
    json!({"clock": name})
}

fn rate(rate: &str) -> Value {
    json!({"rate": rate})
}

#[track_caller]
fn assert_equal(model: &Model, query: &str, expected: &str) {
    let check = model.check_formula(query, expected, &Options::new()).unwrap();
    assert!(check.holds(), "{}", check.to_text());
}

fn one_life(law: &str) -> Model {
    model(json!({"let": {"g": law}}), &[("up", "dead", clock("g"))])
}

#[test]
fn a_resumed_clock_is_stretched_by_its_pauses() {
    let job = model(
        json!({"resume": ["g"]}),
        &[("work", "dead", clock("g")), ("work", "wait", rate("a")), ("wait", "work", clock("h"))],
    );
    assert_equal(&job, "transform", "g(s + a*(1 - h(s)))");
    assert_equal(&job, "mttf", "mean(g)*(1 + a*mean(h))");
}

#[test]
fn a_cycle_of_instant_choices_is_summed() {
    let chance = |probability: &str| json!({"probability": probability});
    let steps = [
        ("up", "try", rate("l")),
        ("try", "again", chance("q")),
        ("try", "up", chance("1 - q")),
        ("again", "try", chance("1/2")),
        ("again", "dead", chance("1/2")),
    ];
    assert_equal(
        &model(json!({"start": {"up": "c", "dead": "1 - c"}}), &steps),
        "mttf",
        "c*(2 - q)/(q*l)",
    );
}

#[test]
fn a_transition_that_is_drawn_and_never_happens_keeps_its_probability() {
    let drawn = |law: &str| json!({"after": law, "probability": "1/2"});
    let steps = [
        ("s", "a", rate("1")),
        ("s", "dead", rate("1")),
        ("a", "dead", drawn("never")),
        ("a", "dead", drawn("g")),
        ("dead", "s", rate("1")),
    ];
    let stuck = model(json!({"let": {"g": "deterministic(2)"}}), &steps);
    for (query, expected) in
        [("first(down)", "3/4"), ("mttf_given(down)", "7/6"), ("availability", "1")]
    {
        assert_equal(&stuck, query, expected);
    }
}

#[test]
fn the_last_stage_before_failure_is_not_merged_into_it() {
    let laws = json!({"life": "deterministic(1)", "test": "deterministic(10)", "fix": "uniform(1, 2)", "last": "uniform(3, 4)"});
    let steps = [
        ("ok", "out", clock("life")),
        ("ok", "ok", clock("test")),
        ("out", "worn", clock("fix")),
        ("out", "dead", clock("test")),
        ("worn", "dead", clock("last")),
    ];
    let staged = model(json!({"let": laws}), &steps);
    assert_equal(&staged, "mttf", "6");
    assert_equal(&staged, "variance", "1/6");
}

#[test]
fn parts_that_keep_in_step_are_not_multiplied() {
    let unit = |x: &str| {
        let rule = |was: u8, clock: &str| json!({"when": format!("{x} == {was}"), "clock": format!("{clock}{x}"), "set": {x: 1 - was}});
        [rule(1, "T"), rule(1, "f"), rule(0, "g")]
    };
    let laws = ["a", "b"].into_iter().flat_map(|x| {
        [("T", "deterministic(1)"), ("g", "deterministic(1)"), ("f", "failure_rate(max(0, t - 2))")]
            .map(|(stem, law)| (format!("{stem}{x}"), law))
    });
    let rules = [unit("a"), unit("b")].concat();
    let text = json!({"let": laws.collect::<Value>(), "variables": {"a": 1, "b": 1}, "labels": {"down": "a + b == 0"}, "rules": rules});
    // Both are down half of the time; as independent parts they would be for a quarter.
    let solution = Model::from_text("pair.json", &text.to_string())
        .unwrap()
        .solve(&["unavailability"], &Options::new());
    assert_eq!(*solution.unwrap_err().cause(), sojourn::Cause::Unsupported);
}

#[test]
fn minimal_repairs_come_at_the_hazard_rate() {
    let keys = json!({"minimal_repair": ["f"], "let": {"f": "weibull(2, 1)"}, "rewards": {"n": [{"on": "fail", "value": 1}]}});
    let unit = model(
        keys,
        &[("up", "up", json!({"clock": "f", "label": "fail"})), ("up", "dead", rate("1"))],
    );
    assert_equal(&unit, "total(n)", "2");
}

#[test]
fn a_law_may_be_given_by_its_hazard_rate() {
    assert_equal(&one_life("failure_rate(2*t)"), "reliability(3)", "exp(-9)");
    assert_equal(&one_life("failure_rate(1 + 2*t)"), "hazard(3)", "7");
    // Gompertz's constant.
    let mean =
        one_life("failure_rate(exp(t))").solve(&["mttf"], &Options::new().digits(10)).unwrap();
    assert_eq!(mean.answers()[0].text(), "0.5963473623");
    let error =
        one_life("failure_rate((t - 3)^2 - 1/2)").solve(&["mttf"], &Options::new()).unwrap_err();
    assert!(error.message().contains("negative"), "{error}");
}

#[test]
fn a_narrow_law_far_from_zero_is_simulated_without_bias() {
    let (late, sampling) =
        (one_life("failure_rate(max(0, t - 100))"), Sampling::new().confidence(0.9999));
    let simulation = late.simulate(&["mttf", "variance"], &Options::new(), &sampling).unwrap();
    // 100 plus a Rayleigh time.
    let quarter_turn = std::f64::consts::FRAC_PI_2;
    for (estimate, exact) in
        simulation.estimates().iter().zip([100.0 + quarter_turn.sqrt(), 2.0 - quarter_turn])
    {
        assert!((estimate.low..=estimate.high).contains(&exact), "{estimate:?}");
    }
}
