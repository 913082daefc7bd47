//! A name means one thing in a whole output, also once it is typeset.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use serde_json::{Value, json};
use sojourn::{Example, Form, Model, Options, Solution};
use sojourn_algebra::Expr;

/// Each name that `json` defines with its text, every one after those that it uses.
fn definitions(json: &Value, found: &mut Vec<(String, String)>) {
    for key in ["where", "branches", "chances", "stays", "paths", "loops", "cofactors", "results"] {
        json[key].as_array().into_iter().flatten().for_each(|inner| definitions(inner, found));
    }
    for inner in ["determinant", "long_run"].into_iter().filter_map(|key| json.get(key)) {
        definitions(inner, found);
    }
    if let (Some(name), Some(text)) = (json["name"].as_str(), json["text"].as_str()) {
        found.push((name.to_owned(), text.to_owned()));
    }
}

/// Fails if `json` gives a name two values, or defines one that `model` has.
fn assert_one_meaning(model: &str, json: &str) {
    let (mut found, mut values) = (Vec::new(), HashMap::<Expr, Expr>::new());
    definitions(&serde_json::from_str(json).unwrap(), &mut found);
    let file: Value = serde_json::from_str(model).unwrap();
    let formulas = ["let", "transitions", "rules", "branches"].map(|key| file[key].to_string());
    let words: Vec<&str> = formulas
        .iter()
        .flat_map(|it| it.split(|c: char| !c.is_alphanumeric() && !"_[".contains(c)))
        .collect();
    for (name, text) in found {
        let name = name.trim_end_matches("(s)");
        assert!(!words.contains(&name), "{}: `{name}` is the model's", file["title"]);
        // Read on its own, every function is a law, which would be 1 at zero.
        let written: Expr = text.replace("(0)", "(zero)").parse().unwrap();
        let known = written.unknowns().into_iter().filter_map(|it| Some((it, *values.get(&it)?)));
        let value = known.fold(written, |value, (part, meaning)| value.substitute(part, meaning));
        let earlier = *values.entry(Expr::symbol(name)).or_insert(value);
        let is_same = (earlier - value).normal().is_zero();
        assert!(is_same, "{}: `{name}` is {earlier} and {value}", file["title"]);
    }
}

/// The left side of each displayed equation.
fn left_sides(latex: &str) -> Vec<&str> {
    let lefts = latex.lines().filter_map(|line| Some(line.split_once(" &")?.0));
    lefts.filter(|left| left.starts_with('{')).collect()
}

/// Fails if two of the queries and parts of `solution` are typeset alike.
fn assert_distinct_looks(title: &str, solution: &Solution) {
    let parts = solution.answers().iter().flat_map(|answer| answer.parts()).map(|part| part.name);
    let names = solution.answers().len() + parts.collect::<HashSet<_>>().len();
    let latex = solution.to_latex();
    assert_eq!(left_sides(&latex).into_iter().collect::<HashSet<_>>().len(), names, "{title}");
}

#[test]
fn no_output_of_the_library_defines_a_name_twice() {
    Example::all().par_iter().for_each(|example| {
        let (model, options) = (example.model().unwrap(), Options::new());
        for form in [Form::Auto, Form::Nested] {
            let solution = model.solve(&[], &options.clone().form(form)).unwrap();
            assert_one_meaning(example.text(), &solution.to_json());
            assert_distinct_looks(example.name(), &solution);
        }
        assert_one_meaning(example.text(), &model.explain(&options).unwrap().to_json());
    });
}

/// One branch with this gain.
fn branch(gain: &str) -> Model {
    let branches = json!([{"from": "in", "to": "out", "gain": gain}]);
    let file = json!({"source": "in", "sink": "out", "branches": branches});
    Model::from_text("m.json", &file.to_string()).unwrap()
}

fn latex(gain: &str) -> String {
    branch(gain).solve(&["gain"], &Options::new()).unwrap().answers()[0].latex()
}

#[test]
fn the_long_run_marks_only_the_names_whose_values_change() {
    let model = Example::named("warm-standby").unwrap().model().unwrap();
    let report = model.report(&[], &[], &Options::new()).unwrap().to_latex();
    let count = |name: &str| report.matches(&format!("{{{name}}} &=")).count();
    assert_eq!([r"\xi_{0}", r"\xi_{1}", r"\hat{\xi}_{1}"].map(count), [1, 1, 1]);
}

#[test]
fn names_that_would_look_alike_are_set_apart() {
    assert_eq!(latex("lambda1 + 2*lambda_1"), r"\lambda_{1} + 2\,\mathtt{lambda\_1}");
    assert_eq!(latex("sum(k, 1, 1, mu[k])/mu_1"), r"\frac{\mu_{1}}{\mathtt{mu\_1}}");
    assert_eq!(latex("λ/lambda"), r"\frac{\lambda}{\mathtt{lambda}}");
    assert_eq!(latex("g'(s)/g_prime(s)"), r"\frac{g'(s)}{\mathtt{g\_prime}(s)}");
    let svg = branch("mu1 + mu_1").draw(&Options::new()).unwrap().to_svg().unwrap();
    assert!(svg.contains('μ') && svg.contains("mu_1"), "{svg}");
}

#[test]
fn the_signs_of_the_notation_give_way_to_the_model() {
    assert_eq!(latex("cdf(g, x)/y"), r"\frac{G(x)}{y}");
    assert_eq!(latex("cdf(g, x)/G"), r"\frac{F_{g}(x)}{G}");
    assert_eq!(latex("cdf(g, F_g)/G"), r"\frac{\mathsf{F}_{g}(F_{g})}{G}");
    assert_eq!(latex("exp(-e)"), r"\exp(-e)");
    assert_eq!(latex("mean(g)/T_g"), r"\frac{\mathrm{E}[\mathsf{T}_{g}]}{T_{g}}");
    let solved = |gain, queries| branch(gain).solve(queries, &Options::new()).unwrap().to_latex();
    assert!(solved("1/T", &["gain"]).contains(r"\text{gain}"));
    assert!(solved("a/(s + a)", &["gain", "variance"]).contains(r"\text{gain}"));
    assert!(solved("r(s)", &["reliability_transform"]).contains(r"\text{reliability\_transform}"));
}

#[test]
fn a_bound_variable_is_no_name_of_the_model_or_of_a_later_query() {
    let model = Example::named("warm-standby").unwrap().model().unwrap();
    let queries = ["integral(x, 0, nu, survival(g, x))", "reliability(t)"];
    let text = model.solve(&queries, &Options::new()).unwrap().answers()[0].text();
    assert_eq!(text, "integral(y, 0, nu, survival(g, y))");
}

#[test]
fn a_total_is_not_named_after_the_variable_of_transforms() {
    let gain = "(s1 + s2 + s3)/((s + s1 + s2 + s3)*(a + s1 + s2 + s3)*(b + s1 + s2 + s3))";
    let solution = branch(gain).solve(&["gain"], &Options::new()).unwrap();
    assert_eq!(solution.answers()[0].parts()[0].name, "s_hat");
}

#[test]
fn long_indices_do_not_run_together() {
    let ends = [(0, 1), (1, 10), (10, 11), (11, 0), (11, 12)];
    let branches = ends.map(|(from, to)| {
        json!({"from": format!("n{from}"), "to": format!("n{to}"), "gain": format!("a + b{from}x{to}")})
    });
    let file = json!({"source": "n0", "sink": "n12", "branches": branches}).to_string();
    let explanation = Model::from_text("m.json", &file).unwrap().explain(&Options::new()).unwrap();
    assert_one_meaning(&file, &explanation.to_json());
    let latex = explanation.to_latex();
    assert!(latex.contains("q_{1,10}") && latex.contains("q_{11,0}"), "{latex}");
}
