//! `sojourn completions`.

use clap::builder::PossibleValuesParser;
use clap::{Args, CommandFactory};
use clap_complete::Shell;
use sojourn::{Example, Result};

use super::Cli;
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
Examples:
  source <(sojourn completions bash)
  sojourn completions fish > ~/.config/fish/completions/sojourn.fish";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        // Only the script learns the names: the command has its own message for a wrong one.
        let names = PossibleValuesParser::new(Example::all().iter().map(Example::name));
        let mut command = Cli::command();
        command.build();
        let mut command = command.mut_subcommand("examples", |examples| {
            examples.mut_arg("name", |name| name.value_parser(names))
        });
        // Written straight to a closed pipe, it would panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "sojourn", &mut script);
        terminal.print(&String::from_utf8_lossy(&script)).map(|()| true)
    }
}
