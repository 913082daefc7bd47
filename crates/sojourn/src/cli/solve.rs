//! `sojourn solve`.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use sojourn::{Format, Result};
use sojourn_moments::Measure;

use super::common::{Input, borrowed};
use super::{Holds, Terminal};

const EXAMPLES: &str = "\
Examples:
  sojourn solve standby.json mttf availability --format latex
  sojourn solve standby.json mttf --set lambda=0.3 --set nu=0.11 --set 'g=gamma(2.5, 3)'";

fn after_help() -> String {
    format!(
        "A query is any formula in these measures, such as `1 - availability` or \
         `diff(mttf, lambda)`:\n{}\n{EXAMPLES}",
        Measure::help()
    )
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let value = |format: &Format| {
        format.summary().into_iter().fold(PossibleValue::new(format.name()), PossibleValue::help)
    };
    PossibleValuesParser::new(Format::ALL.iter().map(value)).try_map(|name| name.parse())
}

/// Derive formulas, or numbers once every symbol has a value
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
