//! From a path or bytes to the reader for their format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use sojourn_source::{Cause, Error, Limit, Limits, Result, Source};

use crate::decode::{decode, guessed_encoding};
use crate::{Kind, Model, csv, foreign, json};

impl Model {
    /// Reads the file at `path`, or standard input if that is `-`.
    ///
    /// Reading stops at [`Limit::FileSize`], so an endless stream is an error too.
    pub fn read(path: &Path, limits: &Limits) -> Result<Model> {
        let (name, bytes) = if path == Path::new("-") {
            ("<stdin>".into(), read_bounded(io::stdin().lock(), limits))
        } else {
            (path.to_string_lossy(), File::open(path).and_then(|file| read_bounded(file, limits)))
        };
        let bytes = bytes.map_err(|cause| unreadable(path, &cause))?;
        Self::from_bytes(&name, &bytes, limits)
    }

    /// Reads the content of a file that messages will call `name`.
    ///
    /// The extension of `name` gives the format: `.json` or `.jsonc`, `.csv` or `.tsv`, `.sm`,
    /// `.pm` or `.prism`. With any other, the content decides.
    pub fn from_bytes(name: &str, bytes: &[u8], limits: &Limits) -> Result<Model> {
        limits.check(Limit::FileSize, bytes.len())?;
        let (text, warning) = decode(name, bytes)?;
        if text.trim().is_empty() {
            return Err(Cause::Syntax.error(format!("{name} is empty")));
        }
        // A wrong guess at the encoding can be the cause of any fault.
        let mut model = parse(&Source::new(name, text), limits)
            .map_err(|error| warning.iter().fold(error, Error::help))?;
        model.warnings.extend(warning.map(|message| guessed_encoding(message, &model.source)));
        Ok(model)
    }
}

/// The text of a file that goes with a model, such as a list of properties.
pub fn read_text(path: &Path, limits: &Limits) -> Result<String> {
    let bytes = File::open(path).and_then(|file| read_bounded(file, limits));
    let bytes = bytes.map_err(|cause| unreadable(path, &cause))?;
    limits.check(Limit::FileSize, bytes.len())?;
    Ok(decode(&path.to_string_lossy(), &bytes)?.0)
}

fn parse(source: &Arc<Source>, limits: &Limits) -> Result<Model> {
    let format = Format::of_name(source.name()).map_or_else(|| Format::of_content(source), Ok);
    let model = format.and_then(|format| match format {
        Format::Json => json::read(source, limits),
        Format::Csv => csv::read(source),
        Format::Prism => Ok(Model::bare(source, Kind::Prism)),
    });
    model.map_err(|error| foreign::refusal(source).unwrap_or(error))
}

/// Reads one byte past the limit at most: enough to know that it is passed.
fn read_bounded(stream: impl Read, limits: &Limits) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take((limits.get(Limit::FileSize) as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    if cause.kind() != io::ErrorKind::NotFound {
        return Cause::Io.error(format!("cannot read {}: {cause}", path.display()));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
    let neighbours = entries.filter_map(|entry| entry.file_name().into_string().ok());
    Cause::Io
        .error(format!("cannot read {}: no such file", path.display()))
        .suggest(&path.file_name().unwrap_or_default().to_string_lossy(), neighbours)
}

enum Format {
    Json,
    Csv,
    Prism,
}

impl Format {
    fn of_name(name: &str) -> Option<Self> {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "json" | "jsonc" => Some(Self::Json),
            "csv" | "tsv" => Some(Self::Csv),
            "sm" | "pm" | "prism" => Some(Self::Prism),
            _ => None,
        }
    }

    fn of_content(source: &Arc<Source>) -> Result<Self> {
        const PRISM_WORDS: [&str; 6] =
            ["ctmc", "stochastic", "dtmc", "probabilistic", "module", "endmodule"];
        let lines = source.text().lines().map(|line| line.split("//").next().unwrap_or("").trim());
        let mut lines = lines.filter(|line| !line.is_empty());
        let first = lines.clone().next().unwrap_or("");
        let opens_prism = |line: &str| {
            line.split_whitespace().next().is_some_and(|word| PRISM_WORDS.contains(&word))
        };
        if first.starts_with('{') || first.starts_with("/*") {
            Ok(Self::Json)
        } else if csv::has_header(source) {
            Ok(Self::Csv)
        } else if lines.any(opens_prism) {
            Ok(Self::Prism)
        } else if first.starts_with('[') {
            Ok(Self::Json)
        } else {
            Err(Cause::Syntax
                .error(format!("cannot tell the format of {}", source.name()))
                .help("JSON starts with `{`, CSV with `from,to,gain`, and PRISM with `ctmc`"))
        }
    }
}
