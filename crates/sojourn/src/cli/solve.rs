//! `sojourn solve`.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use sojourn::{Format, Result};
use sojourn_algebra::LawKind;
use sojourn_moments::Measure;

use super::common::{Input, borrowed};
use super::terminal::{Holds, Terminal};

/// The rows of the help before those of the families, and after them.
const FIRST_LAWS: &str = "\
A clock has one of these laws, as in `--set 'g=weibull(2, 10)'`:
  LAW                                DENSITY AT t                             MEAN
  general                            any; the default                         mean(g)
  exponential(rate)                  r*exp(-r*t), for the rate r              1/r
  erlang(k, rate)                    r^k*t^(k-1)*exp(-r*t)/(k-1)!             k/r";
const OTHER_LAWS: &str = "
  rayleigh(sigma)                    t/sigma^2*exp(-t^2/(2*sigma^2))          sigma*sqrt(pi/2)
  hyperexponential(p, rate1, rate2)  p*r1*exp(-r1*t) + (1-p)*r2*exp(-r2*t)    p/r1 + (1-p)/r2
  mixture(p1, law1, p2, law2, …)     p1*f1(t) + p2*f2(t) + …                  p1*m1 + p2*m2 + …
  shifted(delay, law)                f(t-delay), from the delay on            delay + m
  pdf(formula in t)                  the formula f(t)                         integral of t*f(t)
  failure_rate(formula in t)         h(t)*exp(-H(t)), where H integrates h    integral of exp(-H)
  lst(formula in s)                  that with the transform g(s)             -g'(0)
  never                              none: it does not end                    none";

/// The rows of the families, each after a line break.
fn families() -> String {
    let row = |kind: &LawKind| {
        let law = kind.family()?.signature();
        let (first, rest) = law.density.split_once('\n').unzip();
        let (call, density) =
            (format!("{}({})", law.name, law.parameters), first.unwrap_or(law.density));
        let rest = rest.map(|it| format!("\n  {:36} {it}", "")).unwrap_or_default();
        Some(format!("\n  {call:34} {density:40} {}{rest}", law.mean))
    };
    LawKind::FAMILIES.iter().filter_map(row).collect()
}

const EXAMPLES: &str = "\
Examples:
  sojourn solve standby.json mttf availability --format latex
  sojourn solve standby.json mttf --set lambda=0.3 --set nu=0.11 --set 'g=gamma(2.5, 3)'";

fn after_help() -> String {
    format!(
        "A query is any formula in these measures, such as `1 - availability` or \
         `diff(mttf, lambda)`:\n{}\n{FIRST_LAWS}{}{OTHER_LAWS}\n\n{EXAMPLES}",
        Measure::help(),
        families()
    )
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let value = |format: &Format| {
        format.summary().into_iter().fold(PossibleValue::new(format.name()), PossibleValue::help)
    };
    PossibleValuesParser::new(Format::ALL.iter().map(value)).try_map(|name| name.parse())
}

#[derive(Args)]
#[command(after_help = after_help())]
pub struct Solve {
    #[command(flatten)]
    input: Input,
    /// What to derive; with none, the main measures
    #[arg(value_name = "QUERY")]
    queries: Vec<String>,
    /// The notation of the results
    #[arg(long, value_parser = formats(), default_value = "text")]
    format: Format,
}

impl Solve {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let solution = model.solve(&borrowed(&self.queries), &options)?;
        let text = solution.render(self.format);
        let text = if self.format == Format::Latex { terminal.checked(text) } else { text };
        terminal.warn(solution.warnings());
        terminal.show(&text, self.format == Format::Text).map(|()| true)
    }
}
