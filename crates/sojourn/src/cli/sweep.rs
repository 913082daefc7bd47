//! `sojourn sweep`.

use std::sync::OnceLock;

use clap::{Args, ValueEnum};
use sojourn::{Result, Scale};

use super::common::{Input, assignment, borrowed};
use super::output::Output;
use super::terminal::{Holds, Terminal};

const AFTER_HELP: &str = "\
VALUES is one of:
  FROM:TO:STEP         exact steps, up or down, with TO included
  a,b,c                a list of numbers, formulas or laws
  log:FROM:TO:COUNT    equal ratios

A point that fails is reported and leaves an empty cell. The exit code is 0 if any cell has a value.

Examples:
  sojourn sweep standby.json mttf --over lambda=0.1:0.5:0.1 --set nu=0 --set 'g=gamma(2, 3)'
  sojourn sweep standby.json 'reliability(t)' --over t=0:50:1 --over nu=0,0.1,0.3 \\
      --set lambda=0.3 --set 'g=exponential(2)' --plot reliability.svg";

/// Further lines of one kind are only counted.
const MOST_LINES: usize = 20;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Csv,
    Latex,
    Markdown,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum ScaleFlag {
    Linear,
    Log,
}

impl From<ScaleFlag> for Scale {
    fn from(flag: ScaleFlag) -> Self {
        match flag {
            ScaleFlag::Linear => Scale::Linear,
            ScaleFlag::Log => Scale::Logarithmic,
        }
    }
}

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Sweep {
    #[command(flatten)]
    input: Input,
    /// What to evaluate
    #[arg(value_name = "QUERY", required = true)]
    queries: Vec<String>,
    /// A name and its values; several make a grid, in which the last varies fastest
    #[arg(long, value_name = "NAME=VALUES", value_parser = assignment, required = true)]
    over: Vec<(String, String)>,
    /// The notation of the table
    #[arg(long, value_enum, default_value = "csv")]
    format: Format,
    /// Also plot the table, to a .svg, .png or .tex file
    #[arg(long, value_name = "FILE", value_parser = Output::among(&["svg", "png", "tex"]))]
    plot: Option<Output>,
    /// The scale of the horizontal axis [default: what fits]
    #[arg(long, value_enum, value_name = "SCALE", requires = "plot")]
    x_scale: Option<ScaleFlag>,
    /// The scale of the vertical axis [default: what fits]
    #[arg(long, value_enum, value_name = "SCALE", requires = "plot")]
    y_scale: Option<ScaleFlag>,
}

/// Borrows each of `pairs`, as the library takes them.
pub fn borrowed_pairs(pairs: &[(String, String)]) -> Vec<(&str, &str)> {
    pairs.iter().map(|(name, values)| (name.as_str(), values.as_str())).collect()
}

impl Sweep {
    pub fn run(self, terminal: &Terminal) -> Result<Holds> {
        let (model, options) = self.input.open()?;
        let (queries, over) = (borrowed(&self.queries), borrowed_pairs(&self.over));
        let fault = OnceLock::new();
        let sweep = match self.format {
            Format::Csv => model.sweep_line_by_line(&queries, &over, &options, |lines| {
                terminal.print_meanwhile(lines).unwrap_or_else(|error| _ = fault.set(error));
            }),
            _ => model.sweep(&queries, &over, &options),
        }?;
        fault.into_inner().map_or(Ok(()), Err)?;
        for lines in [sweep.warnings(), sweep.failures()] {
            terminal.warn(&lines[..lines.len().min(MOST_LINES)]);
            if lines.len() > MOST_LINES {
                let more = lines.len() - MOST_LINES;
                terminal.warn(&[format!("and {more} more, which `--format json` lists")]);
            }
        }
        terminal.print(&match self.format {
            Format::Csv => String::new(),
            Format::Latex => terminal.checked(sweep.to_latex()),
            Format::Markdown => sweep.to_markdown(),
            Format::Json => sweep.to_json(),
        })?;
        let Some(output) = &self.plot else { return Ok(true) };
        let mut plot = sweep.plot()?;
        if let Some(scale) = self.x_scale {
            plot.x_scale(scale.into());
        }
        if let Some(scale) = self.y_scale {
            plot.y_scale(scale.into());
        }
        let bytes = match output.extension {
            "png" => plot.to_png().inspect(|_| terminal.warn(plot.png_warning().as_slice()))?,
            "tex" => terminal.checked(plot.to_latex()).into_bytes(),
            _ => plot.to_svg().into_bytes(),
        };
        output.write(bytes, &self.input.path).map(|()| true)
    }
}
