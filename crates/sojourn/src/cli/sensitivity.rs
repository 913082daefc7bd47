//! `sojourn sensitivity`.

use clap::{Args, ValueEnum};
use sojourn::Result;

use super::common::Input;
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
An elasticity of -2 says that 1% more of the parameter gives about 2% less of the result.

Example:
  sojourn sensitivity standby.json mttf --set lambda=0.3 --set nu=0.11 --set 'g=gamma(2.5, 3)'";

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Csv,
    Latex,
    Markdown,
    Json,
}

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Sensitivity {
    #[command(flatten)]
    input: Input,
    /// The result to study [default: mttf, or else the first main measure]
    query: Option<String>,
    /// The notation of the table
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

impl Sensitivity {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let sensitivity = model.sensitivity(self.query.as_deref(), &options)?;
        let text = match self.format {
            Format::Text => sensitivity.to_text(),
            Format::Csv => sensitivity.to_csv(),
            Format::Latex => terminal.checked(sensitivity.to_latex()),
            Format::Markdown => sensitivity.to_markdown(),
            Format::Json => sensitivity.to_json(),
        };
        terminal.warn(sensitivity.warnings());
        terminal.show(&text, matches!(self.format, Format::Text)).map(|()| true)
    }
}
