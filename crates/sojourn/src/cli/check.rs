//! `sojourn check`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use sojourn::{Agreement, Result};

use super::common::Settings;
use super::simulate::SamplingFlags;
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
Examples:
  sojourn check graphs/*.json
  sojourn check standby.json --simulate
  sojourn check standby.json --query mttf --equals '1/lambda + 1/((lambda + nu)*(1 - g(lambda)))'";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    /// One line for each model
    Json,
}

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
#[command(group(ArgGroup::new("against").args(["equals", "simulate"]).multiple(true)))]
#[command(mut_group("SamplingFlags", |flags| flags.requires("simulate")))]
pub struct Check {
    /// JSON, CSV or PRISM files, or `-` for standard input
    #[arg(value_name = "MODEL", required = true)]
    paths: Vec<PathBuf>,
    /// Check this query, and not the model's claims
    #[arg(long, requires = "against", allow_hyphen_values = true)]
    query: Option<String>,
    /// The formula that the query should equal
    #[arg(long, value_name = "FORMULA", requires = "query", allow_hyphen_values = true)]
    equals: Option<String>,
    /// Also compare derived values with simulation, at sample values for whatever is not set
    #[arg(long)]
    simulate: bool,
    #[command(flatten)]
    sampling: SamplingFlags,
    /// The notation of the verdicts
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    settings: Settings,
}

impl Check {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (mut held, mut failed, mut skipped) = (0, 0, 0);
        for path in &self.paths {
            let (model, options) = self.settings.open(path)?;
            let simulated = || {
                let (query, sampling) = (self.query.as_deref(), self.sampling.sampling());
                model.check_by_simulation(query.as_slice(), &options, &sampling)
            };
            let check = match (&self.query, &self.equals) {
                (Some(query), Some(formula)) => model.check_formula(query, formula, &options)?,
                (Some(_), None) => simulated()?,
                _ => model.check(&options)?,
            };
            let wants_both = self.simulate && self.query.is_some() == self.equals.is_some();
            let check = if wants_both { check.join(simulated()?) } else { check };
            let is_text = self.format == Format::Text;
            terminal.show(&if is_text { check.to_text() } else { check.to_json() }, is_text)?;
            check
                .warnings()
                .iter()
                .for_each(|warning| terminal.say(&format!("warning: {}: {warning}", model.name())));
            check
                .verdicts()
                .iter()
                .for_each(|verdict| *if verdict.holds() { &mut held } else { &mut failed } += 1);
            for trial in check.trials() {
                *match trial.outcome {
                    Agreement::Agrees => &mut held,
                    Agreement::Differs => &mut failed,
                    Agreement::Skipped => &mut skipped,
                } += 1;
            }
        }
        if self.format == Format::Text {
            let skipped = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
            terminal.print(&format!("{held} passed, {failed} failed{skipped}\n"))?;
        }
        Ok(failed == 0)
    }
}
