//! `sojourn examples`.

use std::collections::BTreeMap;

use clap::Args;
use sojourn::{Example, Result};

use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
Examples:
  sojourn examples
  sojourn examples warm-standby > standby.json
  sojourn examples raid | sojourn solve - mttf --set p=1";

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

/// Each topic, and under it a line for each of its examples, with the name and title.
fn list() -> Result<String> {
    let width = Example::all().iter().map(|example| example.name().len()).max().unwrap_or(0);
    let mut topics = BTreeMap::<String, String>::new();
    for example in Example::all() {
        let model = example.model()?;
        let lines = topics.entry(model.topic().unwrap_or("Others").to_owned()).or_default();
        lines.push_str(&format!("  {:width$}  {}\n", example.name(), model.title()));
    }
    let groups: Vec<_> = topics.iter().map(|(topic, lines)| format!("{topic}\n{lines}")).collect();
    Ok(groups.join("\n"))
}
