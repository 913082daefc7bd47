//! Numerical methods where they are most easily fooled. The values are from closed forms, series
//! of distribution functions, residues, and quadrature at 60 digits.

use sojourn_algebra::Expr;
use sojourn_numeric::Evaluate;
use sojourn_numeric::Tape;

fn digits(text: &str) -> sojourn_source::Result<String> {
    Ok(text.parse::<Expr>()?.decimal(15)?.to_string())
}

/// Each formula prints only digits of its value, and at least so many. With 0 it may be refused.
fn assert_digits(cases: &[(&str, f64, usize)]) {
    let fault = |&(text, value, least): &(&str, f64, usize)| {
        let printed = match digits(text) {
            Ok(printed) if printed != "0" => printed,
            other => return (least > 0).then(|| format!("{text}: {other:?}")),
        };
        let (mantissa, exponent) = printed.split_once('e').unwrap_or((&printed, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        let half_unit = 0.5 * 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
        let error = (printed.parse::<f64>().unwrap() - value).abs() - 3e-16 * value.abs();
        let count = mantissa.trim_start_matches(['-', '0', '.']).replace('.', "").len();
        (error > half_unit || count < least).then(|| format!("{text}: {printed}, not {value}"))
    };
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_inversion_follows_growth_and_ripples_or_refuses() {
    assert_digits(&[
        ("inverse(exp(-sqrt(s))/s, 2)", 0.6170750774519738, 15),
        ("inverse(1/sqrt(s), 3)", 0.32573500793527993, 15),
        ("inverse(-log(s)/s, 2)", 1.2703628454614782, 15),
        ("inverse(1/(sqrt(s)*(s - 3)), 40)", 7.529691812125262e+51, 15),
        ("inverse(1/(s*(1 - 2*exp(-s)/(1 + s))), 100)", 2.9317393928491256e+16, 15),
        ("inverse(1/(s*(1 - exp(-s)/(1 + s))), 20.5)", 10.874999999999998, 15),
        ("inverse(1/(s*((1 + s)^2.5 - 1)), 7)", 2.499998272228377, 15),
        ("inverse(1/(s*((1 + s)^400.5 - 1)), 100000)", 249.18913727787802, 15),
        ("inverse(1/(s*((1 + s)^100 - 1)), 10000)", 99.50499999968049, 15),
        ("inverse(1/(s*(exp(s) - 1)), 30.5)", 30.0, 2),
        ("inverse(1/(s*(exp(s) - 1)), 10000.25)", 10000.0, 0),
        ("inverse((1 - exp(-s/10^7))/(s*(1 - exp(-s))), 20 + 1/10^8)", 1.0, 0),
        ("inverse(1/(s*(exp(s)*(1 + s/10^7) - 1)), 1000.25)", 1000.0, 0),
        ("inverse(1/(sqrt(s + 1)*((s - 1)^2 + 10^6)), 10)", 0.3178187648073069, 0),
        ("1 + inverse(1/(s*(1 + s)^(1/10^6)), 0)", 1.0, 0),
    ]);
}

#[test]
fn an_integral_finds_narrow_late_and_tiny_parts_or_refuses() {
    assert_digits(&[
        (
            "integral(t, 0, infinity, survival(gamma(1e-6, 1), t), weibull(2, 1))",
            4.050567717624668e-07,
            11,
        ),
        ("integral(t, 0, 10, max(0, 1/1000 - abs(t - 5.3)))", 1e-06, 8),
        ("integral(t, 0, 10, sqrt(1 + exp(-10^8*(t - 5.3)^2)))", 10.000077191228272, 11),
        ("integral(t, 0, infinity, max(0, t - 1000)*exp(-t/100))", 0.45399929762484853, 11),
        ("integral(t, 0, infinity, exp(-(t - 1000)^2))", std::f64::consts::PI.sqrt(), 10),
        ("integral(t, 0, infinity, max(exp(-t), exp(-t/10^20)/10^20))", 2.0, 11),
        (
            "integral(t, 0, 10, cdf(uniform(7, 7.001), 2*t)*survival(uniform(7, 7.001), 2*t))",
            8.333333333333333e-05,
            8,
        ),
        ("integral(t, 0, infinity, 1/(1 + t)^1.1)", 10.0, 11),
        ("integral(t, 0, 1, t^(-0.9)*sqrt(1 + t))", 10.408990748177407, 11),
        ("integral(t, 0, 1, log(t)^2)", 2.0, 11),
        (
            "integral(t, 0, infinity, t^3*cdf(weibull(2, 1), t), lognormal(0, 3))",
            3.8808469624362035e+17,
            11,
        ),
        (
            "integral(t, 0, infinity, exp(0.995*t)*survival(gamma(1.5, 1), t))",
            2841.6353012524523,
            0,
        ),
        ("integral(t, 0, 1, sqrt(1 - exp(-t/10^20)))", 6.666666666666667e-11, 0),
        ("integral(t, 0, 1, log(1 + t/10^13))", 4.9999999999998335e-14, 0),
        ("integral(t, 0, 1, sqrt(1 + t/10^400)*log(10^(-400) + t/10^400))", -920.6477428364984, 0),
        (
            "integral(t, 0, infinity, survival(uniform(10^9, 10^9 + 1), t)^2*cdf(uniform(10^9, 10^9 + 1), t))",
            0.08333333333333333,
            3,
        ),
        (
            "integral(t, 0, infinity, inverse(1/(s*(exp(s) - 1)), t), uniform(5000.1, 5000.3))",
            5000.0,
            0,
        ),
        (
            "integral(t, 0, infinity, inverse(1/(s*(exp(s) - 1)), t), lognormal(8.5172, 0.000001))",
            5000.0,
            0,
        ),
    ]);
}

#[test]
fn a_fixed_time_folds_into_an_integral() {
    for (time, exact) in [("1.001", "0.001"), ("1 + 3e-9", "3e-9")] {
        let text =
            format!("integral(t, 0, infinity, survival(deterministic({time}), t), uniform(1, 2))");
        assert_eq!(digits(&text).unwrap(), exact);
    }
}

#[test]
fn fixed_times_close_together_cost_digits() {
    assert_digits(&[
        ("integral(t, 0, 3, survival(uniform(0, 1 + 1e-9), t), uniform(1, 2))", 4.999999995e-19, 4),
        (
            "integral(t, 0, 3, integral(y, 0, t, survival(deterministic(1.000001), y), uniform(1, 2)), uniform(2, 3))",
            1e-6,
            7,
        ),
    ]);
}

#[test]
fn an_integral_over_a_sliver_is_not_taken_for_zero() {
    for (gap, is_zero) in [("1e-20", false), ("1e-80", false), ("0", true), ("(-1e-20)", true)] {
        let of_laws = "integral(t, 0, 3, survival(deterministic(1/3 + GAP), t), uniform(1/3, 2))";
        let of_limit = "integral(t, 0, 1/3 + GAP, t, uniform(1/3, 2))";
        for text in [of_laws, of_limit].map(|text| text.replace("GAP", gap)) {
            assert_eq!(text.parse::<Expr>().unwrap().evaluates_to_zero(), is_zero, "{text}");
        }
    }
    for (limit, is_zero) in [("1/3 + 1e-20", false), ("1/3", true)] {
        let text = format!("integral(t, 0, {limit}, max(0, t - 1/3))");
        assert_eq!(text.parse::<Expr>().unwrap().evaluates_to_zero(), is_zero, "{text}");
    }
}

#[test]
fn weight_that_no_node_sees_is_not_dropped() {
    let early = ["gamma(1e-8, 1)", "gamma(1e-20, 1)", "weibull(2, 1e-300)", "lognormal(-800, 1)"];
    let races =
        early.map(|law| format!("1 + integral(t, 0, 3, survival(uniform(0, 2), t), {law})"));
    assert_digits(&races.each_ref().map(|race| (&race[..], 2.0, 0)));
    assert_digits(&[
        ("1 + integral(t, 0, 3, survival(uniform(0, 2), t), lognormal(0, 1e-18))", 1.5, 0),
        ("1 + integral(t, 0, infinity, cdf(weibull(2, 1), t), lognormal(800, 1))", 2.0, 0),
        ("1 + integral(t, 0, 1, survival(lognormal(-800, 1), t), lognormal(-800, 1))", 1.5, 0),
        ("integral(t, 0, 2, 1 + 1e-20/((t - 1)^2 + 1e-40))", 2.0 + std::f64::consts::PI, 0),
        ("integral(t, 0, 2, 1 + 1e18*exp(-1e36*(t - 1/3)^2))", 3.772453850905516, 0),
        ("integral(t, 0, 2, 1 + 1e40*max(0, 1e-20 - abs(t - 1/3)))", 3.0, 0),
        ("integral(t, 0, 1, 1 + 1e20*exp(1e20*(t^2 - 1)))", 1.5, 0),
        ("integral(t, 0, infinity, exp(-t) + 1e-20*t^(1e-20 - 1)*exp(-t))", 2.0, 0),
    ]);
}

#[test]
fn what_comes_after_a_delay_does_not_leak_into_earlier_times() {
    let late = "integral(t, 0, infinity, inverse((exp(-4*s) - exp(-5*s))/s, t), weibull(2, 1))";
    assert_digits(&[(late, (-16f64).exp() - (-25f64).exp(), 4)]);
}

#[test]
fn an_inversion_misses_nothing_that_is_brief_beside_its_time() {
    assert_digits(&[
        ("inverse(1/(s*(1 + exp(-s))), 1e25 + 0.5)", 1.0, 0),
        ("inverse(1/(s*(1 + exp(-s/1e30))), 1 + 0.5e-30)", 1.0, 0),
        (
            "inverse(1/s + 1/(s*(1 - exp(-s))) - (1 + exp(-s))/(s*(1 - exp(-(2 + 1e-25)*s))), 40 + 1e-25)",
            2.0,
            0,
        ),
    ]);
    assert!(digits("inverse(1/(sqrt(s)*(s - 1)), 1e25)").is_err());
    assert!(digits("inverse(1/(sqrt(s)*(s - exp(70))), 1)").is_err());
}

#[test]
fn a_time_next_to_a_jump_is_on_its_own_side() {
    let (step, x) = ("1 + inverse(exp(-s/3)/s, x)".parse::<Expr>().unwrap(), Expr::symbol("x"));
    let curve = Tape::new(step, &[x]).unwrap();
    for (time, value) in [("1/3 - 1e-80", 1.0), ("1/3", 2.0), ("1/3 + 1e-80", 2.0)] {
        let time = time.parse::<Expr>().unwrap();
        assert_eq!(step.substitute(x, time).decimal(15).unwrap().to_f64(), Some(value), "{time}");
        assert_eq!(curve.decimal(&[time], 15).unwrap().to_f64(), Some(value), "{time}");
    }
}

#[test]
fn what_needs_a_real_number_refuses_a_complex_one() {
    for text in [
        "cdf(weibull(2, 1), 1 + sqrt(-1))",
        "integral(t, 0, 2, max(sqrt(t - 1), 1))",
        "integral(t, 0, 2, cdf(weibull(2, 1), sqrt(1 - t)))",
        "integral(t, 0, 1 + sqrt(-1), sqrt(1 + t))",
        "inverse(exp(-sqrt(s)), 1 + sqrt(-1))",
        "inverse(exp(-sqrt(s + sqrt(-1))), 1)",
        "inverse(1/max(s, 1), 1)",
    ] {
        assert!(digits(text).is_err(), "{text}: {:?}", digits(text));
    }
    let x = Expr::symbol("x");
    let tape = Tape::new(x.sqrt().max(Expr::one()), &[x]).unwrap();
    assert!(tape.decimal(&[(-4).into()], 15).unwrap_err().message().contains("not a real number"));
}

#[test]
fn a_numerical_derivative_shortens_its_step_to_fit_the_function() {
    // The density of a lognormal law at its median is 1/(sigma √(2π)).
    let x = Expr::symbol("x");
    let law = "integral(t, 0, x, t^0.5/sqrt(t + 10^(-30)), lognormal(0, 0.00001))";
    let slope = law.parse::<Expr>().unwrap().derivative(x).substitute(x, Expr::one());
    let found = slope.decimal(3).unwrap().to_f64().unwrap();
    assert_eq!(found, 3.99e4);
}

#[test]
fn the_times_of_a_curve_do_not_depend_on_each_other() {
    let symbols = [Expr::symbol("a"), Expr::symbol("x")];
    let curve: Expr = "inverse(1/(s*((1 + s)^a - 1)), x)".parse().unwrap();
    let shared = Tape::new(curve, &symbols).unwrap();
    for point in [["2.5", "5"], ["2.5", "7"], ["3.5", "7"], ["2.5", "70"], ["2.5", "6"]] {
        let point = point.map(|text| text.parse::<Expr>().unwrap());
        let alone = Tape::new(curve, &symbols).unwrap().decimal(&point, 30).unwrap();
        assert_eq!(shared.decimal(&point, 30).unwrap(), alone);
        assert_eq!(alone.shortfall(), None);
    }
}
