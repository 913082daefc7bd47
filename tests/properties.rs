//! PRISM's properties and discrete time. Every expected value is derived from the model.

use sojourn::{Model, Options, Value};

use crate::program::sojourn_on;

/// A pure birth process in which x goes 0, 1, 2 at the rates `a` and `b`, or from 0 to 3 at `c`.
const BIRTHS: &str = r#"ctmc const double a; const double b; const double c;
    module m x : [0..3]; [go] x=0 -> a : (x'=1); [] x=0 -> c : (x'=3); [go] x=1 -> b : (x'=2); endmodule
    rewards "time" x<2 : 1; endrewards rewards "goes" [go] true : 1; endrewards
    rewards "all" true : 1; endrewards"#;

/// Tosses until the second head.
const TOSSES: &str = r#"dtmc const double p;
    module m heads : [0..2]; [toss] heads<2 -> p : (heads'=heads+1) + 1-p : true; endmodule
    label "down" = heads=2; rewards "tosses" [toss] true : 1; endrewards
    rewards "heads" true : heads; endrewards"#;

fn options(values: &[(&str, &str)]) -> Options {
    values.iter().fold(Options::new(), |options, (name, value)| options.set(name, value))
}

#[track_caller]
fn assert_equal(model: &str, values: &[(&str, &str)], property: &str, expected: &str) {
    let (model, options) =
        (Model::from_text("m.prism", model).unwrap(), options(values).property(property));
    let check = model.check_formula("property(1)", expected, &options).unwrap();
    assert!(check.holds(), "{property}: {}", check.to_text());
}

fn value(model: &str, values: &[(&str, &str)], property: &str) -> Value {
    let solution =
        Model::from_text("m.prism", model).unwrap().solve(&[], &options(values).property(property));
    solution.unwrap().answers()[0].typed_value()
}

#[test]
fn properties_without_times_are_formulas() {
    for (property, expected) in [
        ("P=? [ F x=2 ]", "a/(a + c)"),
        ("P=? [ G x<3 ]", "a/(a + c)"),
        ("P=? [ X x=3 ]", "c/(a + c)"),
        ("P=? [ x=0 U x=2 ]", "0"),
        ("P=? [ x<3 W false ]", "a/(a + c)"),
        ("P=? [ x=1 R x<2 ]", "a/(a + c)"),
        ("S=? [ x=3 ]", "c/(a + c)"),
        ("R=? [ F x>1 ]", "(1 + a/b)/(a + c)"),
        ("R{\"goes\"}=? [ C ]", "2*a/(a + c)"),
        ("R{3}=? [ S ]", "1"),
    ] {
        assert_equal(BIRTHS, &[], property, expected);
    }
}

#[test]
fn a_reward_is_infinite_where_arrival_is_not_certain() {
    assert_eq!(value(BIRTHS, &[], "R=? [ F x=2 ]"), Value::Infinite);
    assert_eq!(value(BIRTHS, &[], "R{\"all\"}=? [ C ]"), Value::Infinite);
}

#[test]
fn properties_with_times() {
    // In state 1 at t with the probability exp(-t) - exp(-2*t), and in state 2 with (1 - exp(-t))^2/2.
    let ones = [("a", "1"), ("b", "1"), ("c", "1")];
    for (property, expected) in [
        ("P=? [ F<=3 x=1 ]", "(1 - exp(-6))/2"),
        ("P=? [ F=3 x=1 ]", "exp(-3) - exp(-6)"),
        ("P=? [ F[1,3] x=1 ]", "exp(-1) - exp(-2) + (exp(-2) - exp(-6))/2"),
        ("P=? [ x=0 U[1,3] x=1 ]", "(exp(-2) - exp(-6))/2"),
        ("P=? [ x=0 U>=1 x=1 ]", "exp(-2)/2"),
        ("P=? [ x<2 U>=1 x>1 ]", "exp(-1)"),
        ("P=? [ G<=3 x=0 ]", "exp(-6)"),
        ("P=? [ x=1 W[1,2] x=2 ]", "1"),
        ("P=? [ x=1 U[2,7] x=2 ]", "0"),
        ("P=? [ F>=1 x=1 ]", "exp(-1) - exp(-2)/2"),
        ("R=? [ I=3 ]", "exp(-3)"),
        ("R=? [ C<=3 ]", "1 - exp(-3)"),
        ("const double T; P=? [ F<=T (x=2) ]", "(1 - exp(-T))^2/2"),
    ] {
        assert_equal(BIRTHS, &ones, property, expected);
    }
}

#[test]
fn a_bound_is_true_or_false() {
    let ones = [("a", "1"), ("b", "1"), ("c", "1")];
    for (property, holds) in [
        ("P>=0.5 [ F x=2 ]", true),
        ("P>0.5 [ F x=2 ]", false),
        ("P>0 [ F[5000,5001] x=1 ]", true),
        ("S>=1 [ x>1 ]", true),
        ("P>=1 [ F<=50 x>0 ]", false),
        ("R<1e9 [ F x=2 ]", false),
    ] {
        assert_eq!(value(BIRTHS, &ones, property), Value::Truth(holds), "{property}");
    }
}

#[test]
fn steps_are_counted() {
    for (property, expected) in [
        ("P=? [ F<=3 \"down\" ]", "p^2*(3 - 2*p)"),
        ("P=? [ F<3 \"down\" ]", "p^2"),
        ("P=? [ heads<2 U[3,3] heads=2 ]", "2*p^2*(1 - p)"),
        ("P=? [ heads=0 U>1 heads=1 ]", "1 - p"),
        ("R=? [ F \"down\" ]", "2/p"),
        ("R=? [ C<=3 ]", "3 - p^2"),
        ("R{\"heads\"}=? [ I=2 ]", "2*p"),
    ] {
        assert_equal(TOSSES, &[], property, expected);
    }
    // So many steps are taken in floating point.
    assert_equal(TOSSES, &[("p", "1e-4")], "P=? [ G<=10000 heads=0 ]", "exp(10000*log(0.9999))");
    let model = Model::from_text("m.pm", TOSSES).unwrap();
    for (query, expected) in [
        ("mttf", "2/p"),
        ("reliability(2.5)", "1 - p^2"),
        ("variance", "2*(1 - p)/p^2"),
        ("generating_function(z)", "(p*z/(1 - (1 - p)*z))^2"),
    ] {
        assert!(model.check_formula(query, expected, &Options::new()).unwrap().holds(), "{query}");
    }
}

#[test]
fn enabled_commands_of_a_step_are_equally_likely() {
    let model = "dtmc module m x : [0..3]; [] x=0 -> (x'=1); [a] x=0 -> (x'=2); endmodule
        module n y : bool; [a] !y -> (y'=true); [a] !y -> 0.5 : true + 0.5 : (y'=true); endmodule";
    assert_equal(model, &[], "P=? [ F x=1 ]", "1/3");
    assert_equal(model, &[], "P=? [ X y ]", "1/2");
    let short = sojourn_on(
        "dtmc module m x : bool; [] !x -> 0.3 : (x'=true); endmodule",
        &["solve", "-", "1"],
    );
    assert!(short.stderr.contains("add up to 3/10, not 1"), "{short:?}");
}

#[test]
fn what_is_not_supported_is_named_and_loses_no_other_property() {
    let list = r#"label "gone" = x=3;
        "one": filter(max, P=? [ F x=2 ], x=0)
        "two": P=? [ F P>0.5 [ X x=2 ] ]
        P=? [ F G x=2 ]
        P=? [ F y=2 ]
        P=? [ F 1/x>0 ]
        P=? [ F x=2 @ ]
        x=0
        1 - P=? [ F x=2 ];
        "last": P=? [ F "gone" ]"#;
    let outcome = sojourn_on(BIRTHS, &["solve", "-", "--property", list]);
    for words in [
        "a filter",
        "inside another",
        "(LTL)",
        "unknown name `y`",
        "several properties",
        "division by zero",
        "`@`",
    ] {
        assert!(outcome.stderr.contains(words), "{words}: {outcome:?}");
    }
    assert_eq!(outcome.ok(), "last = c/(a + c)\n");
}

/// `count` units that fail at the rate `l` and are each repaired at the rate 1.
fn units(count: usize) -> String {
    let unit = |k| {
        format!(
            "module u{k} x{k} : [0..1]; [] x{k}=0 -> l : (x{k}'=1); [] x{k}=1 -> 1 : (x{k}'=0); endmodule\n"
        )
    };
    let failed: Vec<String> = (0..count).map(|k| format!("x{k}")).collect();
    format!(
        "ctmc const double l; formula failed = {};\n{}",
        failed.join("+"),
        (0..count).map(unit).collect::<String>()
    )
}

#[test]
fn a_chain_too_tangled_to_eliminate_keeps_the_digits_of_a_rare_event() {
    for rate in ["1e-3", "30"] {
        assert_equal(&units(13), &[("l", rate)], "S=? [ failed=13 ]", "(l/(1 + l))^13");
        assert_equal(&units(13), &[("l", rate)], "S=? [ failed=0 ]", "1/(1 + l)^13");
    }
}

#[test]
fn alike_states_are_merged_and_others_interpolated() {
    assert_equal(&units(9), &[], "S=? [ failed=9 ]", "(l/(1 + l))^9");
    // Unit k is repaired at the rate k + 1, so no two states are alike.
    let distinct = (0..6).fold(units(6), |text, k| {
        text.replace(&format!("x{k}=1 -> 1 "), &format!("x{k}=1 -> {}/7 ", k + 1))
    });
    let options = Options::new().property("S=? [ failed=0 ]").form(sojourn::Form::Expanded);
    let solution = Model::from_text("m.sm", &distinct).unwrap().solve(&[], &options).unwrap();
    assert_equal(&distinct, &[], "S=? [ failed=0 ]", &solution.answers()[0].text());
    assert_equal(&distinct, &[], "S=? [ failed=0 ]", "product(k, 1, 6, k/(k + 7*l))");
}
