//! Files in the formats of other tools, which are known by name and not read.

use sojourn_source::{Cause, Error, Source};

struct Foreign {
    /// What the file is, after "is".
    what: &'static str,
    extensions: &'static [&'static str],
    /// Words that give it away.
    marks: &'static [&'static str],
    way_out: &'static str,
}

const AS_A_FAMILY: &str = "write it as a family, with a variable for each place or unit";

const FOREIGN: [Foreign; 5] = [
    Foreign {
        what: "a JANI model",
        extensions: &["jani"],
        marks: &["\"jani-version\""],
        way_out: "most JANI benchmarks also come in the PRISM language, which is read",
    },
    Foreign {
        what: "a fault tree in the Galileo format",
        extensions: &["dft"],
        marks: &["toplevel \"", "\" lambda="],
        way_out: AS_A_FAMILY,
    },
    Foreign {
        what: "a fault tree in the Open-PSA format",
        extensions: &["opsa"],
        marks: &["<opsa-mef"],
        way_out: AS_A_FAMILY,
    },
    Foreign {
        what: "a Petri net",
        extensions: &["pnml", "pnpro", "xpn", "andl", "spn"],
        marks: &["<pnml", "<gspn", "<tpn-editor"],
        way_out: AS_A_FAMILY,
    },
    Foreign {
        what: "a list of PRISM properties",
        extensions: &["props", "csl", "pctl"],
        marks: &["=? ["],
        way_out: "give the model first, and this file with `--properties`",
    },
];

/// The error that names the format of `source`, if it is one of these.
pub(crate) fn refusal(source: &Source) -> Option<Error> {
    let extension = source.name().rsplit_once('.').map(|(_, it)| it.to_ascii_lowercase());
    let has_name =
        |it: &&Foreign| extension.as_deref().is_some_and(|own| it.extensions.contains(&own));
    let has_mark = |it: &&Foreign| it.marks.iter().any(|mark| source.text().contains(mark));
    let Foreign { what, way_out, .. } =
        FOREIGN.iter().find(has_name).or_else(|| FOREIGN.iter().find(has_mark))?;
    let message = format!("{} is {what}, which Sojourn does not read as a model", source.name());
    Some(Cause::Unsupported.error(message).help(*way_out))
}
