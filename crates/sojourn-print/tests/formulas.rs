//! One case a line: a formula, and what comes of it.

use sojourn_algebra::{Expr, Identity};
use sojourn_numeric::Evaluate;
use sojourn_print::{Form, Formula, Typesetter};
use sojourn_source::{ErrorKind, Limits};

fn read(text: &str) -> Expr {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn formula(text: &str, form: Form) -> Formula {
    Typesetter::new(Limits::default(), |_| false).formula(read(text), form).unwrap()
}

#[test]
fn spellings_from_papers_and_python_mean_the_same() {
    for (pasted, plain) in [
        ("2λ₁ − μ·ν", "2*λ1 - μ*ν"),
        ("2(s + a)(s + b)", "2*(s + a)*(s + b)"),
        ("x**2 × y⁻¹ + z²", "x^2/y + z^2"),
        ("µ*[1 − g′(λ)]", "μ*(1 - g'(λ))"),
        ("math.exp(-x)*np.sqrt(y)", "exp(-x)*√y"),
        ("𝜆𝑥\u{a0}+ 1e−3", "λx + 0.001"),
        ("2e", "2*e"),
        ("-2^2 + 2^3^2 + 2^-1", "-4 + 512 + .5"),
        ("0.1 + 0.2 - 0.3", "0"),
        ("sum(k, 1, 3, binomial(3, k)*x[k])", "3*x1 + 3*x2 + x3"),
        ("if(2 > 1 and not 3 <= 2, mod(-1, 3), 9) + floor(-0.5) + ceil(0.5)", "2"),
    ] {
        assert_eq!(read(pasted), read(plain), "{pasted}");
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_by_its_cause() {
    for (text, cause) in [
        ("1/2λ", "multiplies or divides"),
        ("a^2b", "in the exponent"),
        ("exponential(0,5)", "decimal comma"),
        ("mean(hyperexponential(0,5, 2))", "decimal comma"),
        ("0,5*a", "decimal comma"),
        ("a b", "write `*`"),
        ("\\frac{a}{b}", "not LaTeX"),
        ("0 < a < 1", "do not chain"),
        ("1/((a + b)^2 - a^2 - 2*a*b - b^2)", "division by zero"),
        ("mean(uniform(3, 1))", "impossible `uniform` law"),
        ("mean(erlang(1.5, 1))", "must be whole"),
        ("mean(gamma(2, -x))", "negative"),
        ("mean(hyperexponential(1.5, 1, 2))", "between 0 and 1"),
        ("mean(mixture(0.5, deterministic(1), 0.4, deterministic(2)))", "add up to 9/10"),
        ("mean(lst(exp(-sqrt(s))))", "infinite"),
        ("integral(t, 0, infinity, integral(y, 0, t, t - y))", "outer variable"),
    ] {
        let error = text.parse::<Expr>().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(cause),
            "{text}: {error}"
        );
    }
}

#[test]
fn calculus_has_its_closed_forms() {
    for (text, value) in [
        ("moment(uniform(a, b), 2)", "(a^2 + a*b + b^2)/3"),
        ("moment(gamma(k, r), 3)", "k*(k + 1)*(k + 2)/r^3"),
        ("mean(lognormal(m, v))", "exp(m + v^2/2)"),
        ("mean(lst((1 - exp(-s))/s))", "1/2"),
        ("diff(g(2*x)/x, x)", "2*g'(2*x)/x - g(2*x)/x^2"),
        ("diff(x^y, y, 2)", "log(x)^2*x^y"),
        ("integral(t, 0, infinity, t*exp(-a*t), f)", "-f'(a)"),
        ("integral(t, 0, infinity, 1 - cdf(f, t))", "mean(f)"),
        ("integral(t, 0, infinity, exp(-s*t)*cdf(g, t), exponential(a))", "a*g(s + a)/(s + a)"),
        ("integral(t, 0, infinity, cdf(g, t) + survival(g, t), f)", "1"),
        ("integral(t, 0, infinity, cdf(g, t), deterministic(T))", "cdf(g, T)"),
        (
            "inverse(1/((s + a)^2*(s + b)), t)",
            "(exp(-b*t) - exp(-a*t))/(a - b)^2 - t*exp(-a*t)/(a - b)",
        ),
    ] {
        assert_eq!(
            (read(text) - read(value)).identity(1000),
            Identity::Zero,
            "{text} is {}",
            read(text)
        );
    }
}

#[test]
fn limits_go_through_removable_singularities() {
    let at_zero = |text: &str, order| {
        read(text).derivative_at(Expr::s(), Expr::zero(), order).map(Expr::normal)
    };
    assert_eq!(at_zero("(1 - g(s))/s", 1).unwrap(), read("-moment(g, 2)/2"));
    assert_eq!(at_zero("(exp(s) - 1 - s)^3/s^6", 0).unwrap(), read("1/8"));
    assert_eq!(
        at_zero("(g(s + a) - g(a))/(exp(s + a) - exp(s)*exp(a) + s)", 0).unwrap(),
        read("g'(a)")
    );
    for singular in ["1/s", "sqrt(s^2)/s", "log(s)"] {
        assert!(at_zero(singular, 0).is_err(), "{singular}");
    }
}

/// The values with no closed form are mpmath's, at 40 digits.
#[test]
fn every_digit_holds() {
    for (text, digits, printed) in [
        ("1 - exp(-1e-40)", 5, "1.0000e-40"),
        ("exp(1e6)", 10, "3.033215397e434294"),
        ("1 - 1e-16", 15, "1.00000000000000"),
        ("1 - 1e-15", 15, "0.999999999999999"),
        ("1 - exp(-35)", 15, "0.999999999999999"),
        ("1 - exp(-40)", 15, "1.00000000000000"),
        ("123456", 3, "1.23e5"),
        ("-1/1024", 15, "-0.0009765625"),
        ("1200", 15, "1200"),
        ("sqrt(2)*sqrt(8) - 3.875", 2, "0.13"),
        ("exp(1)*exp(2) - exp(3)", 15, "0"),
        ("mean(weibull(2, 3))", 20, "2.6586807763582740409"),
        ("root(s^3 - 2, 1)", 20, "1.2599210498948731648"),
        ("cdf(gamma(2, 1), 1)", 20, "0.26424111765711535681"),
    ] {
        assert_eq!(read(text).decimal(digits).unwrap().to_string(), printed, "{text}");
    }
    assert!(read("sqrt(-1)").decimal(5).is_err());
    assert_eq!(read("exp(1e6)").decimal(5).unwrap().to_f64(), None);
}

#[test]
fn formulas_are_turned_as_an_author_would() {
    for (text, tidy) in [
        ("-1/(g(lambda) - 1)", "1/(1 - g(lambda))"),
        ("(a*s + a*lambda)/(s^2 + 2*s*lambda + lambda^2)", "a/(s + lambda)"),
        (
            "(2*lambda + nu - (lambda + nu)*g(lambda))/(lambda*(lambda + nu)*(1 - g(lambda)))",
            "1/lambda + 1/((lambda + nu)*(1 - g(lambda)))",
        ),
        ("g(n*lambda - lambda)/(n*lambda - lambda)", "g((n - 1)*lambda)/((n - 1)*lambda)"),
        ("1/(2 + 3*s + s^2*k)", "1/(k*s^2 + 3*s + 2)"),
        ("exp(-a*t)*exp(-b*t)", "exp(-(a + b)*t)"),
    ] {
        assert_eq!(formula(text, Form::Auto).to_string(), tidy);
    }
}

#[test]
fn latex_is_as_an_author_would_write_it() {
    for (text, latex) in [
        ("lambda1_star*q01(s)", r"\lambda_{1}^{*} q_{01}(s)"),
        ("lambda1_star^2", r"\left(\lambda_{1}^{*}\right)^{2}"),
        ("λ_max/rate", r"\frac{\lambda_{\mathrm{max}}}{\mathrm{rate}}"),
        ("a*(1 - g'(a))", r"a \left(1 - g'(a)\right)"),
        ("exp(-lambda*T)", r"e^{-\lambda T}"),
        (
            "integral(t, 0, infinity, exp(-s*t)*survival(a, t)*cdf(g, t), f)",
            r"\int_{0}^{\infty} e^{-s t} \bar{A}(t) G(t)\,dF(t)",
        ),
        (
            "convolution((1 - h)/(1 - h*g), t)",
            r"\left[\bar{H}(t) * \left(1 - G(t) * H(t)\right)^{(-1)}\right]",
        ),
    ] {
        assert_eq!(formula(text, Form::Auto).body().latex(), latex);
    }
}

#[test]
fn long_latex_breaks_outside_sized_brackets() {
    let long = formula("(a + b + c + d)^4/(1 + sum(k, 1, 40, x[k]*y[k]))", Form::Expanded);
    let lines = long.body().latex_lines(30.0);
    assert!(lines.len() > 4, "{lines:?}");
    for line in lines {
        assert_eq!(line.matches(r"\left").count(), line.matches(r"\right").count(), "{line}");
        assert_eq!(line.matches('{').count(), line.matches('}').count(), "{line}");
    }
}

#[test]
fn a_line_breaks_before_a_long_term_and_before_a_slash() {
    let text = "(a + b + c + d + k*sum(j, 1, 12, x[j])*sum(j, 1, 12, y[j]))/sum(j, 1, 30, z[j])";
    let lines = formula(text, Form::Nested).body().latex_lines(30.0);
    let starts = |start: &str| lines.iter().any(|line| line.trim_start().starts_with(start));
    assert!(starts("{} + k") && starts(r"\Big/"), "{lines:#?}");
}
