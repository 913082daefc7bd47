//! `sojourn schema`.

use clap::Args;
use sojourn::Result;

use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = r#"Example:
  sojourn schema > model.schema.json

Then put "$schema": "model.schema.json" in a model in the same folder."#;

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Schema {}

impl Schema {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        terminal.print(sojourn::SCHEMA).map(|()| true)
    }
}
