//! `sojourn draw`.

use clap::{Args, ValueEnum};
use sojourn::Result;

use super::common::Input;
use super::output::Output;
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
Examples:
  sojourn draw standby.json --output states.svg
  sojourn draw standby.json --graph flow --output flow.tex";

#[derive(Clone, Copy, ValueEnum)]
enum Graph {
    /// The model as it is given, with down states and regeneration points marked
    States,
    /// The flow graph between the regeneration points
    Flow,
}

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Draw {
    #[command(flatten)]
    input: Input,
    /// What to draw
    #[arg(long, value_enum, default_value = "states")]
    graph: Graph,
    /// A .svg, .png, .tex or .dot file [default: DOT on standard output]
    #[arg(long, short, value_name = "FILE", value_parser = Output::among(&["svg", "png", "tex", "dot"]))]
    output: Option<Output>,
}

impl Draw {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let diagram = match self.graph {
            Graph::States => model.draw(&options)?,
            Graph::Flow => model.draw_flow(&options)?,
        };
        let Some(output) = self.output else {
            return terminal.print(&diagram.to_dot()).map(|()| true);
        };
        let bytes = match output.extension {
            "png" => {
                diagram.to_png().inspect(|_| terminal.warn(diagram.png_warning().as_slice()))?
            }
            "svg" => diagram.to_svg()?.into_bytes(),
            "tex" => terminal.checked(diagram.to_latex()?).into_bytes(),
            _ => diagram.to_dot().into_bytes(),
        };
        output.write(bytes, &self.input.path).map(|()| true)
    }
}
