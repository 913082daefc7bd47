//! Bad input gets exit 2 with its place and cause; doubtful input gets a warning.

use crate::program::{sojourn, sojourn_on};

fn flow(gains: &[&str], more: &str) -> String {
    let ends = [("in", "x"), ("x", "out"), ("x", "x")];
    let branches: Vec<String> = ends
        .iter()
        .zip(gains)
        .map(|((from, to), gain)| {
            format!(r#"{{"from": "{from}", "to": "{to}", "gain": "{gain}"}}"#)
        })
        .collect();
    format!(
        "{{\"source\": \"in\", \"sink\": \"out\", {more}\"branches\": [\n{}]}}",
        branches.join(",\n")
    )
}

/// A model that fails from `up` to `broken`, with more transitions, one a line from line 3 on.
fn states(transitions: &[&str]) -> String {
    let more: String =
        transitions.iter().map(|transition| format!(",\n{{{transition}}}")).collect();
    format!(
        "{{\"start\": \"up\", \"labels\": {{\"down\": [\"broken\"]}}, \"transitions\": [\n{{\"from\": \"up\", \"to\": \"broken\", \"rate\": \"lambda\"}}{more}]}}"
    )
}

#[track_caller]
fn assert_refused(model: &str, arguments: &[&str], words: &[&str]) {
    let outcome = sojourn_on(model, &[&["solve", "-"], arguments].concat());
    assert!(
        outcome.code == Some(2)
            && outcome.stdout.is_empty()
            && words.iter().all(|word| outcome.stderr.contains(word)),
        "{outcome:#?}"
    );
}

#[track_caller]
fn assert_warned(model: &str, arguments: &[&str], words: &[&str]) {
    let outcome = sojourn_on(model, &[&["solve", "-"], arguments].concat());
    assert!(
        outcome.code == Some(0) && words.iter().all(|word| outcome.stderr.contains(word)),
        "{outcome:#?}"
    );
}

#[test]
fn faults_in_flow_graphs() {
    assert_refused(&flow(&["a", "b*(c + "], ""), &[], &["<stdin>:3:43", "end of the formula"]);
    assert_refused(&flow(&["a", "b", "c/c"], ""), &[], &["<stdin>:4:", "determinant", "`x`"]);
    assert_refused(&flow(&["a", "b", "c"], ""), &["--set", "c=1"], &["determinant"]);
    assert_refused(&flow(&["a", "a(b + c)"], ""), &[], &["<stdin>:3:", "ambiguous", "a*("]);
    assert_refused(
        &flow(&["a", "b"], r#""let": {"a": "b + 1", "b": "2*a"}, "#),
        &[],
        &["<stdin>:1:", "circle", "`a` uses `b`"],
    );
    assert_refused(&flow(&["a", "b"], ""), &["--to", "otu"], &["did you mean `out`"]);
    assert_refused(&flow(&["a", "b"], ""), &["availability"], &["needs a state model"]);
    assert_refused(&flow(&["1/s", "b"], ""), &["mttf"], &["<stdin>:2:", "s = 0"]);
}

#[test]
fn faults_in_state_models() {
    let repair = |more: &str| states(&[&format!(r#""from": "broken", "to": "up", {more}"#)]);
    assert_refused(
        &repair(r#""clock": "fix", "probability": "p""#),
        &[],
        &["<stdin>:3:", "`fix`", "`broken`", "add up to p"],
    );
    assert_refused(&repair(r#""rate": "-mu""#), &[], &["<stdin>:3:", "negative"]);
    assert_refused(&repair(r#""rate": "mu", "probability": 1.5"#), &[], &["above 1"]);
    assert_refused(&repair(r#""rate": "s""#), &[], &["cannot depend on `s`"]);
    assert_refused(&repair(r#""rate": "epx(1)""#), &[], &["did you mean `exp`"]);
    assert_refused(&repair(r#""clock": "fix", "restart": ["fox"]"#), &[], &["did you mean `fix`"]);
    assert_refused(&repair(r#""clock": "lambda""#), &[], &["also used as a number"]);
    let model = repair(r#""clock": "fix", "label": "mended""#);
    assert_refused(&model, &["--set", "fix=3"], &["must be a law", "deterministic"]);
    assert_refused(&model, &["--set", "fix=weibull(0, 1)"], &["impossible `weibull` law"]);
    assert_refused(&model, &["--set", "lamda=1"], &["did you mean `lambda`"]);
    assert_refused(&model, &["--from", "brokn"], &["did you mean `broken`"]);
    assert_refused(&model, &["mtttf"], &["did you mean `mttf`"]);
    assert_refused(&model, &["frequency(mendde)"], &["did you mean `mended`"]);
    assert_refused(&model, &["fraction(mended)"], &["frequency(mended)"]);
    assert_refused(&model, &["diff(mttf, lamda)"], &["did you mean `lambda`"]);
    assert_refused(&model, &["reliability(-1)"], &["negative"]);
    assert_refused(
        &model.replace(r#"["broken"]"#, r#"["borken"]"#),
        &[],
        &["<stdin>:1:", "did you mean `broken`"],
    );
}

#[test]
fn clocks_outside_the_solvable_classes_are_named() {
    let two_repairers = r#"{"variables": {"a": 0, "b": 0}, "labels": {"down": "a + b == 2"}, "rules": [
        {"when": "a == 0", "rate": "l", "set": {"a": 1}}, {"when": "a == 1", "clock": "g", "set": {"a": 0}},
        {"when": "b == 0", "rate": "l", "set": {"b": 1}}, {"when": "b == 1", "clock": "h", "set": {"b": 0}}]}"#;
    assert_refused(
        two_repairers,
        &["availability_transform"],
        &["state `a=1, b=1`", "`g`", "`h`", "simulate"],
    );
    let tie = [
        "solve",
        "graphs/osaki-cold-standby.json",
        "mttf",
        "--set",
        "f2=deterministic(2)",
        "--set",
        "g1=deterministic(2)",
    ];
    let outcome = sojourn(&tie);
    assert!(
        outcome.code == Some(2) && outcome.stderr.contains("can both end at time 2"),
        "{outcome:#?}"
    );
}

#[test]
fn doubtful_models_get_a_warning() {
    assert_warned(&flow(&["1", "a/(s + a)", "b/(s + 2*b)"], ""), &["mttf"], &["node `x`", "3/2"]);
    assert_warned(&flow(&["q(s)", "r(s)"], ""), &["mttf"], &["assume", "add up to 1"]);
    assert_warned(&flow(&["1", "1/(s + 4)"], ""), &["mttf"], &["not certain", "0.25"]);
    assert_warned(&flow(&["λ", "lambda"], ""), &[], &["two different names"]);
    assert_warned(
        &states(&[r#""from": "attic", "to": "up", "rate": 1"#]),
        &[],
        &["`attic` cannot be reached"],
    );
    let repaired = states(&[r#""from": "broken", "to": "up", "clock": "g""#]);
    assert_warned(
        &repaired,
        &["--set", "g=lst(1 - s^2/(s + mu)^2)"],
        &["not the transform of a distribution"],
    );
}

#[test]
fn a_false_claim_is_shown_a_point() {
    let check = |formula| {
        sojourn(&["check", "graphs/warm-standby.json", "--query", "mttf", "--equals", formula])
    };
    assert!(check("1/lambda + 1/((lambda + nu)*(1 - g(lambda)))").ok().contains("holds exactly"));
    let wrong = check("1/lambda + 1/((lambda + nu)*(1 - g(lambda))) + 1e-30");
    assert_eq!(wrong.code, Some(1));
    // The point that is shown gives the value that is shown.
    let (point, values) =
        wrong.stdout.split_once("at ").unwrap().1.split_once(", the model gives ").unwrap();
    let settings =
        point.replace(", lambda = ", ";lambda=").replace(", nu = ", ";nu=").replace("g = ", "g=");
    let mut arguments = vec!["solve", "graphs/warm-standby.json", "mttf", "--digits", "40"];
    arguments.extend(settings.split(';').flat_map(|setting| ["--set", setting]));
    assert_eq!(
        sojourn(&arguments).ok().trim_end(),
        format!("mttf = {}", values.split(' ').next().unwrap())
    );
}

#[test]
fn a_condition_on_the_time_in_a_law_is_not_said_to_need_a_value() {
    let model = states(&[r#""from": "broken", "to": "up", "clock": "g""#]);
    let arguments = ["availability", "--set", "g=failure_rate(if(t < 1, 2, 3))"];
    assert_refused(&model, &arguments, &["cannot depend on the time", "`min`, `max` and `abs`"]);
}
