use sojourn_model::{Earned, Kind, Model, Trigger};
use sojourn_source::{ErrorKind, Limit, Limits, Text};

use crate::{branches, formulas, read, refused};

pub const STATES: &str = r#"{
  "$schema": "model.schema.json", "format": 1, "title": "Pair", "description": "",
  "let": {"c": 0.10, "C": "2*c"},
  "start": 0,
  "labels": {"down": 2, "Busy": [" 1 ", 2]},
  "transitions": [
    {"from": 0, "to": 1, "rate": "lambda", "probability": "p", "restart": "h"},
    {"from": 1, "to": 0, "clock": "g", "label": "repaired"}
  ],
  "rewards": {"cost": [{"in": "Busy", "value": "c1"}, {"on": "repaired", "value": 40}]},
  "claims": [{"ref": 2.10, "query": "mttf", "equals": "x", "printed": "y", "set": {"p": 1},
              "from": 1, "to": 2, "tolerance": 1e-3, "note": "A table"}]
}"#;

pub const FAMILY: &str = r#"{
  "variables": {"k": 0},
  "labels": {"down": "k > n"},
  "rules": [
    {"for": {"j": "1 .. n - 1", "i": "0..j"}, "when": true, "rate": "a[j]", "set": {"k": "k + i"}},
    {"clock": "g", "restart": ["h"]}
  ],
  "rewards": {"cost": [{"when": "k > 0", "value": "c"}, {"value": 7}]}
}"#;

fn values<'a>(texts: impl IntoIterator<Item = &'a Text>) -> Vec<&'a str> {
    texts.into_iter().map(|text| text.value.as_str()).collect()
}

/// A flow graph whose one branch, alone on line 2, is `branch`.
fn flow(branch: &str) -> String {
    format!("{{\"source\": 1, \"sink\": 2, \"branches\": [\n{branch}\n]}}")
}

#[test]
fn a_state_model_keeps_every_part() {
    let model = read("m.json", STATES).unwrap();
    let Kind::States(list) = &model.kind else { panic!("not a state model") };
    assert_eq!(
        (model.title.as_deref(), list.start.states()[0].value.as_str()),
        (Some("Pair"), "0")
    );
    assert_eq!(values(formulas(&model)), ["0.10", "2*c", "lambda", "p", "h", "g", "c1", "40"]);
    assert_eq!(values(list.labels.iter().map(|label| &label.0)), ["down", "Busy"]);
    assert_eq!(values(list.labels.iter().flat_map(|label| &label.1)), ["2", "1", "2"]);
    let [failure, repair] = &list.transitions[..] else { panic!("not two transitions") };
    assert!(matches!(failure.event.trigger, Trigger::Rate(_)));
    assert!(matches!(repair.event.trigger, Trigger::Clock(_)));
    assert_eq!(values([&repair.from, &repair.to]), ["1", "0"]);
    assert_eq!(values(&repair.event.label), ["repaired"]);
    let items = &model.rewards[0].items;
    assert!(matches!(&items[0].earned, Earned::In(label) if label.value == "Busy"));
    assert!(matches!(&items[1].earned, Earned::On(label) if label.value == "repaired"));
}

#[test]
fn a_claim_keeps_every_part() {
    let claim = &read("m.json", STATES).unwrap().claims[0];
    let optional = [&claim.printed, &claim.from, &claim.to, &claim.tolerance];
    assert_eq!(values(optional.into_iter().flatten()), ["y", "1", "2", "1e-3"]);
    assert_eq!(values([&claim.query, &claim.equals, &claim.set[0].0]), ["mttf", "x", "p"]);
    assert_eq!(claim.reference.as_deref(), Some("2.10"));
    assert_eq!(claim.note.as_deref(), Some("A table"));
    assert_eq!(claim.span.to_string(), "m.json:11:14");
}

#[test]
fn a_family_keeps_every_part() {
    let model = read("m.json", FAMILY).unwrap();
    let rule = ["1", "n - 1", "0", "j", "true", "k + i", "a[j]"];
    let expected = [&["0", "k > n"][..], &rule, &["g", "h", "k > 0", "c", "7"]].concat();
    assert_eq!(values(formulas(&model)), expected);
    assert!(formulas(&model).all(|formula| formula.span.text() == formula.value));
    assert!(matches!(model.rewards[0].items[1].earned, Earned::Always));
}

#[test]
fn loose_forms_are_read() {
    for (branch, expected) in [
        (r#"{"from": 1, "to": 2.0, "gain": 0.1}"#, "1>2.0:0.1"),
        (r#"{"from": 1, "to": 2, "gain": -1E400}"#, "1>2:-1E400"),
        (r#"{"From": " A", " TO ": "a ", "gain": "\u03bb"}"#, "A>a:λ"),
        (r#"/* [ */ {"from": 1, "to": 2, "gain": "g",}, // “last”"#, "1>2:g"),
        (r#"{from: 1, 'to': 'x', gain: .5}"#, "1>x:.5"),
    ] {
        assert_eq!(branches(&read("m.json", flow(branch)).unwrap()), expected);
    }
}

#[test]
fn null_is_absent() {
    let model = read("m.json", STATES.replace(r#""clock""#, r#""rate": null, "clock""#));
    assert_eq!(values(formulas(&model.unwrap()))[5], "g");
}

#[test]
fn faults_in_a_branch_have_place_and_cause() {
    for (branch, expected) in [
        (r#"{"gian": 1}"#, "m.json:2:3: unknown key `gian` in a branch; did you mean `gain`?"),
        (r#"{"weight": 1}"#, "the keys are `from`, `to`, `gain`"),
        (r#"{"to": 1, "To": 2}"#, "2:12: the key `To` is given twice, first at m.json:2:3"),
        (r#"{"from": 1, "to": 2}"#, "2:1: a branch needs `gain`"),
        (r#"{"from": [1]}"#, "2:10: expected a name or formula in `from`, found a list"),
        (r#"{"from": " "}"#, "2:10: `from` is empty"),
        ("[1, 2, 3]", "2:1: expected a branch `{…}` in `branches`, found a list"),
        (r#"{"from": 1 "to": 2}"#, "2:11: not valid JSON: expected comma"),
        ("{} {}", "2:3: not valid JSON: expected comma"),
        ("{“from”: 1}", "2:2: a curly quote"),
        (r#"{"from": ‘a’}"#, "2:10: a curly quote"),
        (r#"{"from”: "a"}"#, "this line has a curly quote"),
        (r#"{"gain": 0,5}"#, "decimal comma"),
        (r#"{"gain": lambda}"#, "go in double quotes"),
        (r#"{"gain": 1/3}"#, "go in double quotes"),
        ("# note", "a comment starts with `//`"),
    ] {
        refused("m.json", flow(branch), expected);
    }
}

#[test]
fn faults_in_a_model_have_place_and_cause() {
    for (model, old, new, expected) in [
        (STATES, r#""format": 1"#, r#""new": 0, "format": 2"#, "format 2, but this version"),
        (STATES, r#""C""#, r#""c""#, "3:23: the key `c` is given twice, first at m.json:3:12"),
        (STATES, r#""C""#, r#""""#, "a name in `let` is empty"),
        (STATES, r#""start": 0,"#, "", "1:1: a model needs `start`"),
        (STATES, r#""start""#, r#""sink""#, "to a state model, but `sink` at m.json:4:4 belongs"),
        (STATES, "probability", "clock", "7:45: a transition takes `rate` or `clock`, not both"),
        (STATES, r#""clock": "g","#, "", "8:5: `rate` or `clock` is missing"),
        (STATES, r#""down": 2"#, r#""down": {}"#, "expected a list of names in `down`"),
        (STATES, r#""in""#, r#""when""#, "`when` needs the variables of a family"),
        (STATES, r#""on""#, r#""in": 1, "on""#, "a reward takes `in` or `on`, not both"),
        (STATES, r#""equals": "x","#, "", "a claim needs `equals`"),
        (FAMILY, r#"{"k": 0}"#, "[]", "expected an object `{…}` in `variables`, found a list"),
        (FAMILY, "0..j", "0...j", "`0...j` is not a range"),
        (FAMILY, "0..j", "0..", "`0..` is not a range"),
        (FAMILY, "0..j", "0-j", "`0-j` is not a range"),
    ] {
        refused("m.json", model.replace(old, new), expected);
    }
    refused("m.json", "{}", "a model needs `branches`, `transitions` or `rules`");
    refused("m.json", "[]", "expected a model `{…}`, found a list");
    refused("m.json", "// later", "m.json has only comments");
    refused("m.json", r#"{"sink": 1, "rewards": {}}"#, "1:14: a flow graph has no `rewards`");
}

#[test]
fn deep_nesting_is_a_limit() {
    for open in ["[", "{\"a\":"] {
        let deep = open.repeat(100_000);
        assert_eq!(read("m.json", &deep).unwrap_err().kind(), ErrorKind::Limit);
        let unbounded = Limits::default().with(Limit::Nesting, usize::MAX);
        assert!(Model::from_bytes("m.json", deep.as_bytes(), &unbounded).is_err());
    }
    let brackets = format!(r#"{{"from": 1, "to": 2, "gain": "{}"}}"#, "[".repeat(1000));
    assert!(read("m.json", flow(&brackets)).is_ok());
}
