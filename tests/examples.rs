//! `examples`, `schema` and `completions`.

use std::process::Command;

use serde_json::Value;
use sojourn::Example;

use crate::program::{finish, library, root, sojourn, sojourn_on};

#[test]
fn the_examples_are_the_files_of_the_library() {
    let mut paths = Vec::new();
    for example in Example::all() {
        let path = format!("graphs/{}.json", example.name());
        assert_eq!(example.text(), std::fs::read_to_string(root().join(&path)).unwrap());
        paths.push(path);
    }
    paths.sort();
    assert_eq!(paths, library());
}

#[test]
fn the_list_has_each_name_with_its_title_under_its_topic() {
    let list = sojourn(&["examples"]).ok();
    let (mut topics, mut paths) = (Vec::new(), Vec::new());
    for group in list.split("\n\n") {
        let (topic, lines) = group.split_once('\n').unwrap();
        assert!(!topics.contains(&topic), "{topic} is listed twice");
        topics.push(topic);
        for line in lines.lines() {
            let (name, title) = line.trim_start().split_once(' ').unwrap();
            let file: Value = serde_json::from_str(Example::named(name).unwrap().text()).unwrap();
            assert_eq!(file["topic"], topic, "{name}");
            assert_eq!(file["title"], title.trim_start(), "{name}");
            paths.push(format!("graphs/{name}.json"));
        }
    }
    paths.sort();
    assert_eq!(paths, library());
}

#[test]
fn a_printed_example_can_be_solved() {
    let model = sojourn(&["examples", "warm-standby"]).ok();
    assert_eq!(model, sojourn(&["examples", "warm-standby.json"]).ok());
    assert_eq!(
        sojourn_on(&model, &["solve", "-", "mttf"]).ok(),
        "mttf = 1/lambda + 1/((lambda + nu)*(1 - g(lambda)))\n"
    );
}

#[test]
fn an_unknown_example_gets_a_suggestion() {
    for (name, hint) in [
        ("warm-stanby", "did you mean `warm-standby`?"),
        ("Ohi", "did you mean `ohi-model-1` or `ohi-model-2`?"),
        ("zzz", "`sojourn examples` lists them"),
        ("", "`sojourn examples` lists them"),
    ] {
        let outcome = sojourn(&["examples", name]);
        assert_eq!((outcome.code, outcome.stdout.as_str()), (Some(2), ""));
        assert!(outcome.stderr.contains(hint), "{}", outcome.stderr);
    }
}

#[test]
fn the_schema_is_printed_as_json() {
    let printed = sojourn(&["schema"]).ok();
    assert_eq!(printed, sojourn::SCHEMA);
    assert!(serde_json::from_str::<Value>(&printed).unwrap()["$schema"].is_string());
}

#[test]
fn every_shell_gets_a_script() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = sojourn(&["completions", shell]).ok();
        assert!(script.contains("solve") && script.contains("digits"), "{shell}");
    }
    assert_eq!(sojourn(&["completions", "dos"]).code, Some(2));
}

#[test]
fn bash_completes_commands_options_and_examples() {
    let script = sojourn(&["completions", "bash"]).ok();
    for (typed, word) in
        [("sol", "solve"), ("solve --dig", "--digits"), ("examples warm-s", "warm-standby")]
    {
        let ask = format!(
            r#"COMP_WORDS=(sojourn {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _sojourn sojourn "${{COMP_WORDS[COMP_CWORD]}}" "${{COMP_WORDS[COMP_CWORD - 1]}}"
            echo "${{COMPREPLY[@]}}""#
        );
        let reply = finish(&mut Command::new("bash"), format!("{script}\n{ask}\n").as_bytes());
        assert_eq!(reply.ok().trim_end(), word);
    }
}

#[test]
fn each_help_has_an_example() {
    for command in ["examples", "schema", "completions"] {
        let help = sojourn(&[command, "--help"]).ok();
        let (_, examples) = help.split_once("\nExample").unwrap();
        assert!(examples.contains(&format!("sojourn {command}")), "{help}");
    }
}

#[test]
fn the_help_has_a_row_for_every_law() {
    let help = sojourn(&["solve", "--help"]).ok();
    let arguments = ["solve", "graphs/warm-standby.json", "mttf", "--set", "g=unheard_of(1)"];
    let refusal = sojourn(&arguments).stderr;
    let (_, list) = refusal.split_once("the laws are ").unwrap();
    let laws: Vec<&str> = list.split('`').skip(1).step_by(2).collect();
    assert!(laws.contains(&"weibull(shape, scale)"), "{refusal}");
    for law in laws {
        assert!(help.contains(&format!("\n  {law} ")), "{law} is not in\n{help}");
    }
}
