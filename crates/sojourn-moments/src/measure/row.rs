//! What the table says of each measure.

use sojourn_algebra::{Arguments, Expr, Signature};
use sojourn_source::Result;

use crate::analysis::Analysis;

/// What a measure tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The system, as a function of `s`.
    Transform,
    /// The system, until its first failure.
    UntilFailure,
    /// The system, at a time.
    AtTime,
    /// The system, in the long run.
    LongRun,
    /// One regeneration point or node, as a step of the derivation; or one property.
    Step,
}

/// How the field writes a measure.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    latex: &'static str,
    /// The names that it would be mistaken for, if a model had them.
    pub lookalikes: &'static [&'static str],
}

impl Symbol {
    /// The symbol in LaTeX, with `argument` in its place.
    pub fn latex(&self, argument: &str) -> String {
        self.latex.replace('#', argument)
    }
}

type Derive = fn(&Analysis, &mut Arguments) -> Result<Expr>;

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub signature: Signature,
    pub kind: Kind,
    pub derive: Derive,
    pub symbol: Option<Symbol>,
    /// Whether the length of a step of a discrete time enters it only through its mean.
    pub is_by_means: bool,
    /// What parts it from the measure before it on its line of help.
    pub separator: &'static str,
}

impl Row {
    pub const fn new(name: &'static str, kind: Kind, derive: Derive) -> Self {
        Self {
            signature: (name, ""),
            kind,
            derive,
            symbol: None,
            is_by_means: false,
            separator: ", ",
        }
    }

    /// One in capitals is a label, a state or a reward, and `t` is a time.
    pub const fn taking(self, parameters: &'static str) -> Self {
        Self { signature: (self.signature.0, parameters), ..self }
    }

    /// In `latex`, `#` stands for the argument.
    pub const fn shown(self, latex: &'static str, lookalikes: &'static [&'static str]) -> Self {
        Self { symbol: Some(Symbol { latex, lookalikes }), ..self }
    }

    pub const fn by_means(self) -> Self {
        Self { is_by_means: true, ..self }
    }

    pub const fn listed_after(self, separator: &'static str) -> Self {
        Self { separator, ..self }
    }
}

/// Makes the type `Measure` and its constants from lines of help, each with the rows on it.
macro_rules! measures {
    ($($about:literal { $($variant:ident: $row:expr,)+ })+) => {
        /// What can be asked of a model.
        ///
        /// ```
        /// use sojourn_moments::{Kind, Measure};
        ///
        /// assert_eq!(Measure::named("availability", true), Some(Measure::AvailabilityAt));
        /// assert_eq!(Measure::Availability.kind(), Kind::LongRun);
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "each variant is the query of its name")]
        pub enum Measure {
            $($($variant,)+)+
        }

        /// In the order of the variants.
        pub(super) const ROWS: &[Row] = &[$($($row,)+)+];
        pub(super) const SIGNATURES: &[sojourn_algebra::Signature] = &[$($($row.signature,)+)+];
        pub(super) const LINES: &[(&[Measure], &str)] = &[$((&[$(Measure::$variant,)+], $about),)+];
    };
}
pub(super) use measures;
