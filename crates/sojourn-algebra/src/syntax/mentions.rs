//! The names that a formula uses, and how, before any of them has a meaning.

use std::ops::Range;

use sojourn_source::Span;

use super::words::{self, function_names};
use super::{Kind, Parsed, Reference, Syntax};
use crate::Name;

/// How a name is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// As a number.
    Number,
    /// As a number, in the time at which a function of time is taken.
    Time,
    /// As the parameter that a function such as `diff` varies.
    Parameter,
    /// As a function.
    Function,
    /// Where only a law can stand.
    Law,
    /// As the whole formula, which may be a number or a law.
    Alias,
    /// As the label of a measure, unless the model has a function of that measure's name.
    Label,
}

/// One use of a name that is not built in and not bound by `sum` or `integral`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mention {
    /// The name; of `lambda[k]`, the stem `lambda`.
    pub name: Name,
    /// Whether it has an index.
    pub indexed: bool,
    /// How it is used.
    pub role: Role,
    /// Whether it is raised to a power.
    pub is_base: bool,
    range: Range<usize>,
}

impl Mention {
    /// Where it stands in `formula`, which is the formula that it came from.
    pub fn span(&self, formula: &Parsed) -> Span {
        formula.text.locate(self.range.clone())
    }
}

fn collect(syntax: &Syntax, role: Role, bound: &mut Vec<Name>, found: &mut Vec<Mention>) {
    let mut note = |Reference { name, index }: &Reference, role: Role| {
        if index.is_some()
            || !(bound.contains(name)
                || ["s", "general", "infinity", "true", "false"].contains(&&*name.text()))
        {
            found.push(Mention {
                name: *name,
                indexed: index.is_some(),
                role,
                is_base: false,
                range: syntax.range.clone(),
            });
        }
    };
    let (mut called, mut count) = (None, 0);
    match &syntax.kind {
        Kind::Name(reference) => note(reference, role),
        Kind::Call { callee, arguments, .. } => {
            if callee.index.is_none() {
                (called, count) = (Some(callee.name), arguments.len());
            }
            // A later word may be a function of the model.
            let is_built_in = |name: Name| {
                words::is_first_word(name) && function_names().any(|word| word == name.text())
            };
            if !called.is_some_and(is_built_in) {
                note(callee, Role::Function);
            }
        }
        _ => {}
    }
    let spelling = called.map(Name::text);
    let (function, children) = (spelling.as_deref().unwrap_or(""), syntax.children());
    let binds = matches!(function, "sum" | "integral") || (function == "product" && count == 4);
    let variable = children.first().and_then(|first| first.as_name()).filter(|_| binds);
    for (place, child) in children.into_iter().enumerate() {
        let parameter =
            called.and_then(|name| words::parameter_at(name, place, count)).unwrap_or("");
        let inner = match (function, place) {
            _ if words::is_label(parameter) => match called.is_some_and(words::is_first_word) {
                true => continue,
                false if matches!(child.kind, Kind::Name(_)) => Role::Label,
                false => Role::Number,
            },
            (_, 0) if binds => continue,
            _ if parameter == "t" || parameter == "z" => Role::Time,
            _ if parameter == "parameter" => Role::Parameter,
            ("mean" | "cdf" | "survival" | "convolution", 0) | ("integral", 4) => Role::Law,
            ("moment" | "density" | "hazard" | "renewal", 0) | ("shifted", 1) if count == 2 => {
                Role::Law
            }
            ("mixture", _) if place % 2 == 1 => Role::Law,
            ("", _)
                if role == Role::Law && matches!(syntax.kind, Kind::Sum(_) | Kind::Product(_)) =>
            {
                Role::Law
            }
            ("", 0) if role == Role::Law && matches!(syntax.kind, Kind::Power(_)) => Role::Law,
            _ if role == Role::Time => Role::Time,
            _ => Role::Number,
        };
        let (outside, before) = (bound.len(), found.len());
        bound.extend(variable.filter(|_| place == 3));
        // Whoever calls a function of such a name with `s` means one of the model's.
        let is_in_time = matches!(function, "pdf" | "failure_rate") && !child.mentions(Name::s());
        bound.extend(is_in_time.then(|| Name::new("t")));
        crate::with_stack(|| collect(child, inner, bound, found));
        bound.truncate(outside);
        if let (Kind::Power(_), 0, Some(_)) = (&syntax.kind, place, child.as_name()) {
            found[before..].iter_mut().for_each(|base| base.is_base = true);
        }
    }
}

impl Parsed {
    /// Each use of a name, in the order of the text.
    pub fn mentions(&self) -> Vec<Mention> {
        let mut found = self.mentions_and_labels();
        found.retain(|mention| mention.role != Role::Label);
        found
    }

    /// The same, with what is a [label](Role::Label) only if the model leaves a measure its name.
    pub(crate) fn mentions_and_labels(&self) -> Vec<Mention> {
        let mut found = Vec::new();
        collect(&self.tree, Role::Alias, &mut Vec::new(), &mut found);
        found
    }
}
