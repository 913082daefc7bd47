//! `sojourn report`.

use clap::Args;
use sojourn::Result;

use super::common::{Input, assignment, borrowed};
use super::output::Output;
use super::sweep::borrowed_pairs;
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
Examples:
  sojourn report standby.json --output standby.tex
  sojourn report standby.json --output standby.html --query mttf --over lambda=0.1:1:0.1 \\
      --set nu=0.11 --set 'g=gamma(2.5, 3)'";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Report {
    #[command(flatten)]
    input: Input,
    /// A .tex file for pdflatex, or a .html file [default: LaTeX on standard output]
    #[arg(long, short, value_name = "FILE", value_parser = Output::among(&["tex", "html"]))]
    output: Option<Output>,
    /// A further result; these take the place of the main measures in the sweep and sensitivity
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    query: Vec<String>,
    /// Add a table and a plot over these values, as `sojourn sweep` takes them
    #[arg(long, value_name = "NAME=VALUES", value_parser = assignment)]
    over: Vec<(String, String)>,
}

impl Report {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let report = model.report(&borrowed(&self.query), &borrowed_pairs(&self.over), &options)?;
        terminal.warn(report.warnings());
        match self.output {
            Some(output) if output.extension == "html" => {
                output.write(report.to_html(), &self.input.path)?
            }
            Some(output) => output.write(terminal.checked(report.to_latex()), &self.input.path)?,
            None => terminal.print(&terminal.checked(report.to_latex()))?,
        }
        Ok(true)
    }
}
