//! The command `sojourn`. Each subcommand has a file with its arguments, and calls the library.

mod check;
mod common;
mod completions;
mod draw;
mod examples;
mod explain;
mod optimize;
mod output;
mod report;
mod schema;
mod sensitivity;
mod simulate;
mod solve;
mod sweep;
mod terminal;

use std::ffi::OsString;

use clap::{Parser, Subcommand};
use sojourn::{ErrorKind, Monitor, Result};

pub use common::form_named;
use terminal::{Holds, Terminal};

/// Describe a repairable system; get its formulas.
///
/// A model is a signal-flow graph, a list of states and transitions, or a family of such, in JSON;
/// or an edge list in CSV; or a PRISM model of a Markov chain. `-` reads it from standard input.
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  sojourn examples warm-standby > standby.json
  sojourn solve standby.json mttf

`sojourn solve --help` lists the measures, and the laws with their densities and means.

Exit codes: 0 done, 1 a claim fails, 2 bad input, 3 a limit is reached.";

// Only the arguments of the command that is run are built.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Derive formulas, or numbers once every symbol has a value
    Solve(solve::Solve),
    /// Show the derivation: states, branch gains, paths, loops and Mason's formula
    Explain(explain::Explain),
    /// Prove or refute the claims in models, or a formula of your own
    Check(check::Check),
    /// Tabulate and plot queries over ranges of parameters
    Sweep(sweep::Sweep),
    /// Rank the parameters by how much they move a result
    Sensitivity(sensitivity::Sensitivity),
    /// Draw the state diagram or the flow graph
    Draw(draw::Draw),
    /// Write the diagram, derivation, results, claims, tables and plots as one document
    Report(report::Report),
    /// Find the value of a name at which a query is largest or smallest
    Optimize(optimize::Optimize),
    /// Estimate measures by running the clocks, with confidence intervals
    Simulate(simulate::Simulate),
    /// List the built-in models, or print one to start from
    Examples(examples::Examples),
    /// Print the JSON Schema of models, with which an editor completes and checks them
    Schema(schema::Schema),
    /// Print a script with which a shell completes commands and options
    Completions(completions::Completions),
}

impl Command {
    fn run(self, terminal: &Terminal) -> Result<Holds> {
        match self {
            Command::Solve(command) => command.run(terminal),
            Command::Explain(command) => command.run(terminal),
            Command::Check(command) => command.run(terminal),
            Command::Sweep(command) => command.run(terminal),
            Command::Sensitivity(command) => command.run(terminal),
            Command::Draw(command) => command.run(terminal),
            Command::Report(command) => command.run(terminal),
            Command::Optimize(command) => command.run(terminal),
            Command::Simulate(command) => command.run(terminal),
            Command::Examples(command) => command.run(terminal),
            Command::Schema(command) => command.run(terminal),
            Command::Completions(command) => command.run(terminal),
        }
    }
}

/// Runs the command on the standard streams, and gives its exit code. The first of `arguments` is
/// the name of the program.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(usage) => {
            _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let monitor = Monitor::new();
    let terminal = Terminal::new(&monitor);
    let outcome = monitor.run(|| command.run(&terminal));
    terminal.clear();
    match outcome {
        Ok(holds) => u8::from(!holds),
        Err(error) => {
            terminal.say(&error.to_string());
            if error.kind() == ErrorKind::Limit { 3 } else { 2 }
        }
    }
}
