//! `sojourn examples`.

use clap::Args;
use sojourn::{Example, Result};

use super::{Holds, Terminal};

const AFTER_HELP: &str = "\
Examples:
  sojourn examples
  sojourn examples warm-standby > standby.json
  sojourn examples raid | sojourn solve - mttf --set p=1";

/// List the built-in models, or print one to start from
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Examples {
    /// The model to print
    name: Option<String>,
}

impl Examples {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        match self.name {
            Some(name) => terminal.print(Example::named(&name)?.text())?,
            None => terminal.print(&list()?)?,
        }
        Ok(true)
    }
}

/// A line for each example, with its name and title.
fn list() -> Result<String> {
    let width = Example::all().iter().map(|example| example.name().len()).max().unwrap_or(0);
    Example::all()
        .iter()
        .map(|example| Ok(format!("{:width$}  {}\n", example.name(), example.model()?.title())))
        .collect()
}
