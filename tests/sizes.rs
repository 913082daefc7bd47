//! Formulas for any size, and leading terms of large models.

use serde_json::json;
use sojourn::{Example, Model, Options};

/// A count from 0 to N that rises at the rate `rise` and falls at the rate `fall`.
fn counter(rise: &str, fall: &str) -> Model {
    let rules = json!([{"when": "k < N", "rate": rise, "set": {"k": "k + 1"}}, {"when": "k > 0", "rate": fall, "set": {"k": "k - 1"}}]);
    let text = json!({"variables": {"k": 0}, "labels": {"down": "k == N"}, "rules": rules});
    Model::from_text("counter.json", &text.to_string()).unwrap()
}

#[test]
fn a_formula_for_any_size_holds_beyond_the_sizes_that_confirmed_it() {
    let machines = Example::named("takacs-machine-repair").unwrap().model().unwrap();
    let special = counter("if(k == 7, 3, 1)*(N - k)*lambda", "mu");
    for (model, query) in [(&machines, "mttf"), (&machines, "availability"), (&special, "mttf")] {
        let solution = model.solve(&[query], &Options::new().set("N", "N")).unwrap();
        let answer = &solution.answers()[0];
        assert!(answer.text().contains("sum(") && !answer.text().contains("/(-1)"), "{answer:?}");
        let options = answer.parts().iter().fold(Options::new().set("N", "9"), |options, part| {
            options.set(&part.name, &part.text)
        });
        assert!(
            model.check_formula(query, &answer.text(), &options).unwrap().holds(),
            "{answer:?}"
        );
    }
}

#[test]
fn a_verdict_says_for_which_sizes_it_holds() {
    let (model, options) = (counter("lambda", "mu"), Options::new());
    let own = model.solve(&["mttf"], &options).unwrap().answers()[0].text();
    let proven = model.check_formula("mttf", &own, &options).unwrap().to_text();
    assert!(proven.contains("holds exactly for every whole N >= 1"), "{proven}");
    // With equal rates, the way from k to k + 1 takes k + 1 on average.
    let confirmed = counter("1", "1").check_formula("mttf", "N*(N + 1)/2", &options).unwrap();
    assert!(confirmed.holds() && !confirmed.verdicts()[0].is_proven());
    assert!(
        !counter("if(k == 9, 2, 1)", "1")
            .check_formula("mttf", "N*(N + 1)/2", &options)
            .unwrap()
            .holds()
    );
}

#[test]
fn leading_terms_of_a_large_model_are_not_used_inside_a_limit() {
    // The counts past 2 are down, and only make the model large.
    let rules = json!([{"when": "k < 30", "rate": "lambda", "set": {"k": "k + 1"}}, {"when": "k > 0", "rate": "mu", "set": {"k": "k - 1"}}]);
    let text = json!({"variables": {"k": 0}, "labels": {"down": "k >= 2"}, "rules": rules});
    let model = Model::from_text("large.json", &text.to_string()).unwrap();
    for (query, expected) in [
        ("leading(mttf, lambda)", "mu/lambda^2"),
        ("leading(limit(mttf, mu, lambda), lambda)", "3/lambda"),
        ("leading(leading(mttf, mu), lambda)", "2/lambda"),
    ] {
        assert!(model.check_formula(query, expected, &Options::new()).unwrap().holds(), "{query}");
    }
}

#[test]
fn a_report_has_an_approximation_beside_the_exact_value() {
    // The exact mean is (2*lambda + mu)/lambda^2, so the error is 100/102 - 1.
    let options = Options::new().set("N", "2").set("lambda", "0.01").set("mu", "1");
    let report = counter("lambda", "mu")
        .report(&["leading(mttf, lambda)"], &[], &options)
        .unwrap()
        .to_latex();
    let row = report.lines().find(|line| line.contains("\\approx")).unwrap();
    assert!(["10000", "10200", "-0.0196"].iter().all(|number| row.contains(number)), "{row}");
}

#[test]
fn square_brackets_are_not_taken_for_a_product() {
    let model = sojourn::Example::named("warm-standby").unwrap().model().unwrap();
    let error = model.solve(&["mttf"], &Options::new().set("lambda", "a[1 - b]")).unwrap_err();
    assert!(error.to_string().contains("needs a value for `b`"), "{error}");
}
