//! `sojourn optimize`.

use clap::{ArgGroup, Args, ValueEnum};
use sojourn::{Goal, Result};

use super::common::{Input, assignment};
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
A name that counts something, such as the size of a family, takes only integers.

Example:
  sojourn optimize maintenance.json mttf --max --over t0=0.1:5 --set 'a=deterministic(t0)' \\
      --set 'f=weibull(3, 1)' --set 'g=exponential(5)' --set 'b=exponential(50)'";

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Args)]
#[command(after_help = AFTER_HELP, group(ArgGroup::new("goal").required(true)))]
pub struct Optimize {
    #[command(flatten)]
    input: Input,
    /// What to make best
    query: String,
    /// The name to vary, and its range
    #[arg(long, value_name = "NAME=LOW:HIGH", value_parser = assignment)]
    over: (String, String),
    /// Seek the largest value
    #[arg(long, group = "goal")]
    max: bool,
    /// Seek the smallest value
    #[arg(long, group = "goal")]
    min: bool,
    /// The notation of the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

impl Optimize {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let goal = if self.min { Goal::Minimum } else { Goal::Maximum };
        let optimum = model.optimize(&self.query, (&self.over.0, &self.over.1), goal, &options)?;
        terminal.warn(optimum.warnings());
        let text = match self.format {
            Format::Text => optimum.to_text(),
            Format::Json => optimum.to_json(),
        };
        terminal.show(&text, matches!(self.format, Format::Text)).map(|()| true)
    }
}
