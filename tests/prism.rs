//! PRISM files as models. Every expected value is derived from the model, not from a run.

use sojourn::{Limit, Model, Options};

use crate::program::{sojourn, sojourn_on};

const PUMPS: &str = include_str!("models/pumps.sm");

/// A model of one module with a variable `x` in 0..2, after `declarations`.
fn module(declarations: &str, commands: &str) -> String {
    format!("ctmc {declarations}\nmodule m x : [0..2];\n{commands}\nendmodule")
}

#[track_caller]
fn assert_equal(model: &str, flags: &[&str], query: &str, expected: &str) {
    let difference = format!("({query}) - ({expected})");
    let printed = sojourn_on(model, &[&["solve", "-", &difference], flags].concat()).ok();
    assert!(printed.ends_with("= 0\n"), "{printed}");
}

fn failure(model: &str, options: &Options) -> String {
    let solved = Model::from_text("m.sm", model).and_then(|model| model.solve(&["1"], options));
    solved.map(drop).expect_err(model).to_string()
}

#[test]
fn a_file_gives_the_formulas_of_its_twin() {
    let twin = r#"{"variables": {"k": 0}, "labels": {"down": "k == 2"}, "rules": [
        {"when": "k < 2", "rate": "(2 - k)*lambda", "set": {"k": "k + 1"}},
        {"when": "k > 0", "rate": "mu", "set": {"k": "k - 1"}}]}"#;
    assert_eq!(
        sojourn(&["solve", "tests/models/pumps.sm", "mttf", "availability"]).ok(),
        sojourn_on(twin, &["solve", "-", "mttf", "availability"]).ok()
    );
    assert_equal(PUMPS, &[], "mttf", "(3*lambda + mu)/(2*lambda^2)");
}

#[test]
fn actions_labels_and_rewards_keep_their_names() {
    // With 0, 1 and 2 pumps failed, the shares of time are as 1 : 2 : 2.
    let ones = ["--set", "lambda=1", "--set", "mu=1", "--label", "one=!\"down\" & running<2"];
    for (query, expected) in [
        ("fraction(down)", "2/5"),
        ("fraction(one)", "2/5"),
        ("fraction(init)", "1/5"),
        ("fraction(deadlock)", "0"),
        ("frequency(mend_b)", "2/5"),
        ("average(cost)", "10*4/5 + 3*4/5"),
        ("total(cost)", "10 + 3"),
    ] {
        assert_equal(PUMPS, &ones, query, expected);
    }
}

#[test]
fn states_are_named_by_their_variables() {
    assert_equal(PUMPS, &["--from", "a=false"], "mttf", "(2*lambda + mu)/(2*lambda^2)");
    assert_equal(PUMPS, &["--to", "b=false"], "mttf", "1/lambda");
    assert_equal(
        &module("", "[] x<2 -> 4 : (x'=x+1);"),
        &["--from", "1", "--to", "2"],
        "mttf",
        "1/4",
    );
}

#[test]
fn constants_are_definitions() {
    assert_equal(PUMPS, &["--set", "pace=2*p"], "mttf", "(3*lambda + 2*p*mu)/(2*lambda^2)");
    assert_equal(PUMPS, &[], "diff(mttf, pace)", "mu/(2*lambda^2)");
    let chain = module(
        "rate r = half*k; const k = 4; formula half = 1/2; const N; const bool on; label \"down\" = x=N;",
        "[] on & x<N -> r : (x'=x+1);",
    );
    let values = ["--set", "N=2", "--set", "on=true"];
    assert_equal(&chain, &values, "mttf + r", "1 + 2");
    assert_equal(&chain, &values, "diff(mttf, k)", "-1/4");
}

#[test]
fn s_may_name_a_variable_or_a_constant() {
    let variable = "ctmc module m s : [1..2]; [] s=1 -> 3*s : (s'=2); endmodule";
    assert_equal(variable, &["--to", "s=2"], "transform", "3/(s + 3)");
    let constant = module("const double s; label \"down\" = x=1;", "[] x=0 -> s : (x'=1);");
    assert_equal(&constant, &[], "transform", "s_const/(s + s_const)");
    assert_equal(&constant, &["--set", "s=2"], "transform", "2/(s + 2)");
}

#[test]
fn expressions_mean_the_same_in_constants_and_in_states() {
    for (expression, expected) in [
        ("22/7 - 1 - 1", "8/7"),
        ("1 + 2*3^2/6/3", "2"),
        ("0.1 + .2 + 1e-1 - -1", "7/5"),
        ("mod(-7, 3) + mod(7, 3)", "3"),
        ("floor(-1.5) + 10*ceil(1.2)", "18"),
        ("round(-1.5) + 10*round(2.5)", "29"),
        ("pow(9.0, 0.5) + func(pow, 2, 3)", "11"),
        ("ceil(log(8, 2)) + floor(log(1000, 10))", "6"),
        ("min(3, 1.5, 2) + max(1, 4, 2)", "11/2"),
        ("min(3) + func(max, 0.5)", "7/2"),
        ("ceil(-1.5) + 10*ceil(2) + 100*round(1/3 - 1)", "-81"),
        ("pow(2, 70)/pow(2, 69)", "2"),
        ("false ? 1 : true ? 2 : 1/0", "2"),
        ("!1=2 & 1<2 = true ? 1 : 0", "1"),
        ("true | false & false ? 1 : 0", "1"),
        ("true | true <=> false ? 1 : 0", "0"),
        ("false => false <=> false ? 1 : 0", "1"),
        ("2>=2 & 2<=2 & 1!=2 & !2>2 ? 1 : 0", "1"),
    ] {
        let parts =
            format!("const double c = {expression}; rewards true : {expression}; endrewards");
        let model = module(&parts, "[] true -> (x'=mod(x + 1, 3));");
        assert_equal(&model, &[], "c", expected);
        assert_equal(&model, &[], "average(1)", expected);
    }
}

#[test]
fn synchronised_rates_multiply_and_a_party_can_block() {
    let model = "stochastic const double p;
        module a x : [0..2]; [go] x=0 -> p : (x'=1) + 2 : (x'=2); [go] x=0 -> (x'=1);
            [never] true -> (x'=2); endmodule
        module b y : [0..1]; [go] y=0 -> 5 : (y'=x+1); [never] false -> true; endmodule
        module c z : bool; endmodule
        label \"down\" = y=1;";
    assert_equal(model, &[], "mttf", "1/(5*(p + 3))");
    assert_equal(model, &["--label", "two=x=2 & \"deadlock\""], "fraction(two)", "2/(p + 3)");
}

#[test]
fn self_loops_earn_and_zero_rates_lead_nowhere() {
    let model = module(
        "rewards \"r\" [tick] true : 2; [] x=0 : 1; endrewards label \"down\" = x=1;",
        "[tick] true -> 6 : true; [] x=0 -> 3 : (x'=1) + 0 : (x'=9);",
    );
    assert_equal(&model, &[], "total(r)", "2*6/3 + 1");
}

/// The rate of a copy, renamed by `pairs`, of a module that fails at `rate`.
fn copy_with(rate: &str, pairs: &str) -> String {
    format!(
        "ctmc const a = 2; const b = 5; const least = min(a, b); formula gap = max(a, b) - a;
        module first x : [0..1]; [] x=0 -> {rate} : (x'=1); endmodule
        module second = first [x=y, {pairs}] endmodule label \"down\" = y=1;"
    )
}

#[test]
fn renaming_reaches_functions_and_constants_but_not_into_their_definitions() {
    for (rate, pairs, expected) in [
        ("func(min, 2, 4)", "min=max", "4"),
        ("min(2, 4) + 10*max(2, 4)", "min=max, max=min", "24"),
        ("floor(2.5) + 10*ceil(2.5)", "floor=round, ceil=floor", "23"),
        ("pow(7, 4)", "pow=mod", "3"),
        ("a + 10*b", "a=b, b=a", "25"),
        ("1 + gap", "a=b, b=a, max=min", "1 + 2 - 5"),
        ("least", "min=max, a=b", "2"),
    ] {
        let model = copy_with(&format!("10 + {rate}"), pairs);
        assert_equal(&model, &[], "1/mttf", &format!("10 + {expected}"));
    }
    let error = failure(&copy_with("min(1, 2)", "min=floor"), &Options::new());
    assert!(error.contains("written `floor(x)`"), "{error}");
    let outcome = sojourn_on(&copy_with("min(1, 2)", "min=mxa"), &["solve", "-", "mttf"]);
    assert!(outcome.stderr.contains("`mxa` is no function"), "{}", outcome.stderr);
}

#[test]
fn renaming_reaches_ranges_initial_values_and_actions_and_can_be_repeated() {
    let model = "ctmc const n = 1; const m = 3;
        module a x : [0..max(n, 1)] init min(n, 2); [go] x>0 -> (x'=x-1); endmodule
        module b = a [x=y, n=m, go=run] endmodule
        module c = b [y=z, min=max, max=pow, run=walk] endmodule
        rewards \"walks\" [walk] true : 1; endrewards label \"down\" = z=0;";
    assert_equal(model, &[], "mttf", "3");
    assert_equal(model, &[], "total(walks)", "3");
}

#[test]
fn a_named_reward_is_also_known_by_its_position() {
    let rewards = r#"label "down" = x=1; rewards "z" true : 2; endrewards
        rewards true : 3; endrewards rewards "a" true : 5; endrewards"#;
    let model = module(rewards, "[] x=0 -> (x'=1);");
    assert_equal(&model, &[], "total(1) + 10*total(2) + 100*average(3)", "532");
    for absent in ["total(0)", "total(4)"] {
        assert_eq!(sojourn_on(&model, &["solve", "-", absent]).code, Some(2));
    }
}

#[test]
fn renaming_is_simultaneous_and_reaches_into_formulas() {
    let model = "ctmc const double u; const double v; global n : int;
        formula mine = x=0 ? u : 0;
        module b = a [x=y, y=x, u=v] endmodule
        module a x : [0..1]; [] y=0 -> mine : (x'=1) & (n'=n+1); endmodule
        init x=0 & 0=y & n=-4 endinit label \"first\" = x=1 & n=-3;";
    assert_equal(model, &[], "fraction(first)", "u/(u + v)");
    let copies = "ctmc module a x : bool; [] !x -> (x'=true); endmodule
        module b = a [x=y] endmodule module c = b [y=z] endmodule label \"down\" = x & y & z;";
    assert_equal(copies, &[], "mttf", "1/3 + 1/2 + 1");
}

#[test]
fn faults_are_named_with_their_line() {
    let command = |text: &str| (module("", text), 3);
    let part = |text: &str| (module(text, ""), 1);
    for ((model, line), expected) in [
        (part("mdp"), "the model type `mdp` is not supported"),
        (part("dtmc"), "two model types"),
        (part("system m endsystem"), "`system … endsystem` is not supported"),
        (part("init x<2 endinit"), "several initial states"),
        (part("init x=3 endinit"), "holds in no state"),
        (part("const int N; global g : [0..N];"), "`--set N=2`"),
        (part("const bool b; label \"l\" = b;"), "`--set b=true`"),
        (part("const int k = 1/2;"), "an integer is wanted"),
        (part("const k = x;"), "depends on a variable"),
        (part("const a = b; const b = a;"), "circle"),
        (part("formula f = f + 1;"), "in terms of itself"),
        (part("module n = m [a=b] endmodule"), "must rename the variable `x`"),
        (part("module n y : bool; [] true -> (x'=1); endmodule"), "only module `m`"),
        (part("rewards [go] true : 1; endrewards"), "no command has the action `go`"),
        (part("const double p; label \"l\" = p>1;"), "needs a value for `p`"),
        (part("const k = -2^2;"), "ambiguous"),
        (("module m endmodule".into(), 1), "no model type"),
        ((module("global g : bool;", "[go] true -> (g'=true);"), 3), "`g` is global"),
        ((module("const double rho;", "[] true -> rh : true;"), 3), "did you mean `rho`?"),
        (command("x : bool;"), "declared twice"),
        (command("c : clock;"), "`clock` variable is not supported"),
        (command("[] true -> (x'=x+1);"), "`x` would be 3, outside its range 0..2"),
        (command("[] true -> x - 1 : true;"), "a rate out of state `x=0` is negative"),
        (command("[] true -> 1/x : true;"), "division by zero"),
        (command("[] x -> true;"), "a condition is wanted"),
        (command("[] true -> (x'=1) & (x'=2);"), "updated twice"),
        (command("[] true -> 1 (x'=1);"), "expected `:`"),
    ] {
        let said = failure(&model, &Options::new());
        assert!(said.contains(expected) && said.contains(&format!("m.sm:{line}:")), "{said}");
    }
}

#[test]
fn bad_options_are_named() {
    for (options, expected) in [
        (Options::new().set("lamda", "1"), "did you mean `lambda`?"),
        (Options::new().set("a", "true"), "`--from a=VALUE`"),
        (Options::new().set("running", "1"), "is a `formula`"),
        (Options::new().set("mu", "s"), "cannot depend on `s`"),
        (Options::new().label("l", "down"), "a label goes in double quotes"),
        (Options::new().from("c=true"), "unknown variable `c`"),
        (Options::new().limit(Limit::States, 3), "--max-states"),
    ] {
        let said = failure(PUMPS, &options);
        assert!(said.contains(expected), "{said}");
    }
    let half = Options::new().set("N", "1/2");
    assert!(failure(&module("const N = 1;", ""), &half).contains("is an `int`"));
}

#[test]
fn deep_and_wide_expressions_are_bounded() {
    let deep = format!("[] {}true{} -> true;", "(!".repeat(20_000), ")".repeat(20_000));
    assert!(failure(&module("", &deep), &Options::new()).contains("--max-nesting"));
    assert_equal(&module("", &deep), &["--max-nesting", "50000"], "fraction(deadlock)", "0");

    let doubling = |sign: &str| {
        let formulas = (0..100).map(|k| format!("formula f{} = f{k} {sign} f{k};", k + 1));
        let formulas = format!("formula f0 = x + 2; {}", formulas.collect::<String>());
        module(&formulas, "[] x=0 -> f100 : (x'=1);")
    };
    assert_equal(&doubling("+"), &["--to", "1"], "1/mttf", "2^101");
    assert!(failure(&doubling("*"), &Options::new()).contains("--max-exponent"));

    let long = module("", &format!("[] x=0 -> 1{} : (x'=1);", " + x + 1".repeat(9_999)));
    assert_equal(&long, &["--to", "1"], "1/mttf", "10000");
}

#[test]
fn a_file_that_is_cut_short_never_panics() {
    let solve = |end| Model::from_text("m.sm", &PUMPS[..end])?.solve(&["1"], &Options::new());
    let first_sound = (0..=PUMPS.len()).filter(|&end| solve(end).is_ok()).min();
    assert_eq!(first_sound, PUMPS.find("\n\nmodule crew"));
}
