use serde_json::{Value, json};
use sojourn_model::SCHEMA;

use crate::json::{FAMILY, STATES};
use crate::read;

const FLOW: &str = r#"{"source": "a", "sink": 1, "branches": [{"from": "a", "to": 1, "gain": 2}],
    "positions": {"a": [0, -1.5]}}"#;

/// Every value one change from `value`: a part replaced, or a key dropped or added.
fn changes(value: &Value) -> Vec<Value> {
    let others = [json!("x"), json!(" "), json!(3), json!(true), json!([]), json!({})];
    let mut changed = others.to_vec();
    if let Value::Array(items) = value {
        for (index, item) in items.iter().enumerate() {
            for change in changes(item) {
                let mut copy = value.clone();
                copy[index] = change;
                changed.push(copy);
            }
        }
    }
    if let Value::Object(entries) = value {
        let with = |key: &str, entry: Value| {
            let mut copy = value.clone();
            copy[key] = entry;
            copy
        };
        for (key, entry) in entries {
            changed.extend(changes(entry).into_iter().map(|change| with(key, change)));
            let mut fewer = entries.clone();
            fewer.remove(key);
            changed.push(fewer.into());
        }
        for key in "other rate clock in on when from set sink start rules labels rewards".split(' ')
        {
            changed.extend(others.iter().map(|other| with(key, other.clone())));
        }
    }
    changed
}

#[test]
fn schema_and_reader_agree() {
    let mut schemas = boon::Schemas::new();
    let mut compiler = boon::Compiler::new();
    compiler.add_resource("urn:sojourn:model", serde_json::from_str(SCHEMA).unwrap()).unwrap();
    let schema = compiler.compile("urn:sojourn:model", &mut schemas).unwrap();
    for sample in [FLOW, STATES, FAMILY] {
        let sample: Value = serde_json::from_str(sample).unwrap();
        assert!(schemas.validate(&sample, schema).is_ok(), "{sample}");
        for model in changes(&sample) {
            let is_read = read("m.json", model.to_string()).is_ok();
            assert_eq!(schemas.validate(&model, schema).is_ok(), is_read, "{model}");
        }
    }
}
