//! The flags that commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use sojourn::{Cause, Form, Limit, Model, Options, Result};

/// Splits `NAME=VALUE` at its first equals sign.
pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

const ONE_EACH: &str = "each value needs its own `--set`";

/// Whether `text` starts as `b=2` does.
fn starts_assignment(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    text.starts_with(char::is_alphabetic) && rest.starts_with('=') && !rest.starts_with("==")
}

/// One `NAME=EXPR`. The value in `a=1 b=2` would be read as the condition that `1*b` is 2.
fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = assignment(text)?;
    let mut depth = 0;
    let is_gap = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        depth == 0 && matches!(c, ' ' | ',' | ';')
    };
    let parts: Vec<&str> = value.split(is_gap).filter(|part| !part.is_empty()).collect();
    let ends_value = |part: &str| {
        part.ends_with(|c: char| c.is_alphanumeric() || c == ')')
            && !["and", "or", "not"].contains(&part)
    };
    match parts.windows(2).any(|pair| ends_value(pair[0]) && starts_assignment(pair[1])) {
        true => Err(ONE_EACH.to_owned()),
        false => Ok((name, value)),
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum FormFlag {
    /// The shortest form that is found
    Auto,
    /// One reduced fraction
    Expanded,
    /// As derived, with repeated parts named
    Nested,
    /// A function of time with decimal coefficients
    Decimal,
    /// N/D, in transition probabilities and mean sojourn times
    Paper,
}

impl From<FormFlag> for Form {
    fn from(flag: FormFlag) -> Self {
        match flag {
            FormFlag::Auto => Form::Auto,
            FormFlag::Expanded => Form::Expanded,
            FormFlag::Nested => Form::Nested,
            FormFlag::Decimal => Form::Decimal,
            FormFlag::Paper => Form::Paper,
        }
    }
}

/// The form that `--form` calls `name`.
pub fn form_named(name: &str) -> Result<Form> {
    FormFlag::from_str(name, false).map(Form::from).map_err(|_| {
        let flags = FormFlag::value_variants().iter().filter_map(ValueEnum::to_possible_value);
        let names: Vec<String> = flags.map(|flag| format!("`{}`", flag.get_name())).collect();
        let error = Cause::UnknownName.error(format!("unknown form `{name}`"));
        error.help(format!("the forms are {}", names.join(", ")))
    })
}

/// One model and the values for it.
#[derive(Args)]
pub struct Input {
    /// A JSON, CSV or PRISM file, or `-` for standard input
    #[arg(value_name = "MODEL")]
    pub path: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
}

impl Input {
    pub fn open(&self) -> Result<(Model, Options)> {
        self.settings.open(&self.path)
    }
}

#[derive(Args)]
pub struct Settings {
    /// Give a symbol a value or a clock a law, or override `let`
    #[arg(long, value_name = "NAME=EXPR", value_parser = setting)]
    set: Vec<(String, String)>,
    /// Start from this state or node
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    from: Option<String>,
    /// Take this node as the sink, or this state as the only one that is down
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    to: Option<String>,
    /// Add or replace a label
    #[arg(long, value_name = "NAME=CONDITION", value_parser = assignment)]
    label: Vec<(String, String)>,
    /// Ask a property of a PRISM model, such as 'P=? [ F<=10 "down" ]'
    #[arg(long, value_name = "TEXT")]
    property: Vec<String>,
    /// Ask the properties in a file
    #[arg(long, value_name = "FILE")]
    properties: Vec<PathBuf>,
    /// How formulas are laid out
    #[arg(long, value_enum, default_value = "auto")]
    form: FormFlag,
    /// Significant digits of numbers [default: 15]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    digits: Option<u16>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct LimitFlags {
    /// Bytes in the model file [default: 67108864]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_file_size: Option<usize>,
    /// Depth of brackets and definitions [default: 256]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_nesting: Option<usize>,
    /// Size of an exponent [default: 100000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_exponent: Option<usize>,
    /// States that a model unfolds to [default: 1000000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_states: Option<usize>,
    /// Loops, sets of loops and paths that are listed [default: 100000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_loops: Option<usize>,
    /// Terms in a formula [default: 4000000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_terms: Option<usize>,
    /// Order of a moment or derivative [default: 64]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_order: Option<usize>,
    /// Points in a sweep [default: 1000000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_points: Option<usize>,
}

impl Settings {
    fn options(&self) -> Options {
        let mut options = Options::new().form(self.form.into());
        options =
            self.digits.iter().fold(options, |options, &digits| options.digits(digits.into()));
        options = self.set.iter().fold(options, |options, (name, value)| options.set(name, value));
        options = self
            .label
            .iter()
            .fold(options, |options, (name, condition)| options.label(name, condition));
        options = self.from.iter().fold(options, |options, state| options.from(state));
        options = self.to.iter().fold(options, |options, state| options.to(state));
        let flags = &self.limits;
        let bounds = [
            (Limit::FileSize, flags.max_file_size),
            (Limit::Nesting, flags.max_nesting),
            (Limit::Exponent, flags.max_exponent),
            (Limit::States, flags.max_states),
            (Limit::Loops, flags.max_loops),
            (Limit::Terms, flags.max_terms),
            (Limit::Order, flags.max_order),
            (Limit::Points, flags.max_points),
        ];
        bounds
            .into_iter()
            .filter_map(|(limit, bound)| Some((limit, bound?)))
            .fold(options, |options, (limit, bound)| options.limit(limit, bound))
    }

    pub fn open(&self, path: &Path) -> Result<(Model, Options)> {
        let options = self.properties.iter().try_fold(self.options(), Options::properties)?;
        let options = self.property.iter().fold(options, |options, text| options.property(text));
        let is_stray = !path.exists() && path.to_str().is_some_and(starts_assignment);
        let model = Model::open_with(path, &options);
        Ok((model.map_err(|error| if is_stray { error.help(ONE_EACH) } else { error })?, options))
    }
}

/// Borrows each of `texts`, as the library takes them.
pub fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}
