//! `sojourn explain`.

use clap::{Args, ValueEnum};
use sojourn::Result;

use super::common::Input;
use super::terminal::{Holds, Terminal};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Latex,
    Json,
}

#[derive(Args)]
#[command(after_help = "Example:\n  sojourn explain standby.json --format latex")]
pub struct Explain {
    #[command(flatten)]
    input: Input,
    /// The notation of the derivation
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

impl Explain {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let explanation = model.explain(&options)?;
        let text = match self.format {
            Format::Text => explanation.to_text(),
            Format::Latex => terminal.checked(explanation.to_latex()),
            Format::Json => explanation.to_json(),
        };
        terminal.warn(explanation.warnings());
        terminal.show(&text, matches!(self.format, Format::Text)).map(|()| true)
    }
}
