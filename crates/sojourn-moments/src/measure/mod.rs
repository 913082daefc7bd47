//! The measures as a type, and their meaning in queries.

pub(crate) mod open;
mod row;
mod table;

use sojourn_graph::System;
use std::fmt::Write;
use std::sync::Arc;

use sojourn_algebra::{Arguments, Definitions, Expr, Measures, Scope, Store};
use sojourn_source::{Cause, Result};

use crate::analysis::Analysis;
use crate::lowest_terms::LowestTerms;
use row::Row;
pub use row::{Kind, Symbol};
pub use table::Measure;
use table::{LINES, ROWS, SIGNATURES};

/// The help keeps this many columns for the measures on a line, before the words about them.
const USAGE_COLUMNS: usize = 35;

/// An empty store in which queries can be read and evaluated. An [`Analysis`] works in no other.
pub fn new_store() -> Store {
    sojourn_numeric::new_store().with_measures(SIGNATURES)
}

impl Measure {
    /// Every measure, in the order of the help.
    pub fn all() -> impl Iterator<Item = Self> {
        LINES.iter().flat_map(|line| line.0).copied()
    }

    /// Each measure that is called `name`: one with arguments, one without, or both.
    pub fn all_named(name: &str) -> impl Iterator<Item = Self> {
        Self::all().filter(move |measure| measure.name() == name)
    }

    /// The measure that `name` means with arguments, or else without.
    pub fn named(name: &str, has_arguments: bool) -> Option<Self> {
        Self::all_named(name).find(|measure| measure.parameters().is_empty() != has_arguments)
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    /// Its name in a query.
    pub fn name(self) -> &'static str {
        self.row().signature.0
    }

    fn parameters(self) -> &'static str {
        self.row().signature.1
    }

    /// Whether it presumes that the system goes on failing and being repaired.
    fn is_of_failures(self) -> bool {
        self.kind() == Kind::LongRun && self.parameters().is_empty()
    }

    /// What it tells of.
    pub fn kind(self) -> Kind {
        self.row().kind
    }

    /// The symbol under which the field knows it, if there is one.
    pub fn symbol(self) -> Option<Symbol> {
        self.row().symbol
    }

    /// Every measure as it is written, on indented lines that say what they are.
    pub fn help() -> String {
        let mut help = String::new();
        for (measures, about) in LINES {
            let mut usage = String::new();
            for measure in *measures {
                usage += if usage.is_empty() { "" } else { measure.row().separator };
                usage += measure.name();
                if !measure.parameters().is_empty() {
                    _ = write!(usage, "({})", measure.parameters());
                }
            }
            _ = writeln!(help, "{}", format!("  {usage:USAGE_COLUMNS$} {about}").trim_end());
        }
        help
    }
}

impl Analysis {
    /// A scope in which queries have their meaning. A value that `s` is set to may or may not be in
    /// a result already; [`Analysis::with_s`] makes sure.
    ///
    /// # Panics
    /// Outside a [`new_store`], where a measure would silently be read as a symbol.
    pub fn scope(self: &Arc<Self>) -> Scope {
        let has_measures = sojourn_algebra::measure_names().next().is_some();
        assert!(has_measures, "queries need a store from `sojourn_moments::new_store`");
        self.setup().scope().with_measures(Arc::clone(self) as Arc<dyn Measures>)
    }
}

impl Analysis {
    /// `measure` from the parts of a family, for any size of it, or else from its graph.
    pub(crate) fn derive(&self, measure: Measure, arguments: &mut Arguments) -> Result<Expr> {
        if let Some(value) =
            self.split().and_then(|split| open::derive(split, measure, arguments).ok())
        {
            if let (Some(System::States(_)), true) = (self.unfolded()?, measure.is_of_failures()) {
                self.warn_of_long_run()?;
            }
            return Ok(value);
        }
        if let Some(split) = self.many_parts().filter(|_| measure.kind() == Kind::LongRun) {
            split.check_periods()?;
        }
        if let Some(family) = self.any_size() {
            return family.derive(measure, arguments);
        }
        self.system()?;
        let model = if measure.row().is_by_means { self.by_means() } else { self };
        model.by_cases(&mut |case| (measure.row().derive)(case, arguments))
    }
}

impl Measures for Analysis {
    fn measure(&self, name: &str, arguments: &mut Arguments<'_>) -> Result<Expr> {
        let has_arguments = arguments.count() > 0;
        let measure = Measure::named(name, has_arguments)
            .ok_or_else(|| Cause::Unsupported.error(format!("`{name}` cannot be derived")))?;
        let mut derive = || self.derive(measure, arguments);
        if has_arguments { derive() } else { self.remembered(measure.name(), derive) }
    }

    fn under(&self, definitions: Arc<Definitions>) -> Arc<dyn Measures> {
        Arc::new(Analysis::under(self, self.setup().under(definitions)))
    }

    fn to_lowest_order(self: Arc<Self>, small: &[Expr]) -> Option<Arc<dyn Measures>> {
        Some(Arc::new(LowestTerms::new(self, small)?))
    }
}
