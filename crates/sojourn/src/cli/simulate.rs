//! `sojourn simulate`.

use clap::{Args, ValueEnum};
use sojourn::{Result, Sampling};

use super::common::{Input, borrowed};
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
Queries are those of `solve`. Every symbol needs a value and every clock a law; the clocks may
overlap in any way. A seed gives the same results on any number of cores.

Example:
  sojourn simulate standby.json mttf --set lambda=0.3 --set nu=0.11 --set 'g=weibull(2, 1)'";

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Args)]
pub struct SamplingFlags {
    /// Independent runs [default: 100000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(2..))]
    runs: Option<u64>,
    /// The seed of the random numbers [default: 1]
    #[arg(long, value_name = "K")]
    seed: Option<u64>,
    /// The level of the intervals [default: 0.95, and 0.999999 in a check]
    #[arg(long, value_name = "LEVEL")]
    confidence: Option<f64>,
    /// Events in a simulation [default: 2000000000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_events: Option<u64>,
}

impl SamplingFlags {
    pub fn sampling(&self) -> Sampling {
        let sampling = self.runs.into_iter().fold(Sampling::new(), Sampling::runs);
        let sampling = self.seed.into_iter().fold(sampling, Sampling::seed);
        let sampling = self.confidence.into_iter().fold(sampling, Sampling::confidence);
        self.max_events.into_iter().fold(sampling, Sampling::max_events)
    }
}

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Simulate {
    #[command(flatten)]
    input: Input,
    /// What to estimate; with none, the main measures
    #[arg(value_name = "QUERY")]
    queries: Vec<String>,
    #[command(flatten)]
    sampling: SamplingFlags,
    /// The notation of the results
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

impl Simulate {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let simulation =
            model.simulate(&borrowed(&self.queries), &options, &self.sampling.sampling())?;
        let text = match self.format {
            Format::Text => simulation.to_text(),
            Format::Json => simulation.to_json(),
        };
        terminal.warn(simulation.warnings());
        terminal.show(&text, matches!(self.format, Format::Text)).map(|()| true)
    }
}
