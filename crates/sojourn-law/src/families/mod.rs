//! The list of families. A new one is a file here, a kind, and a row of the list.

mod deterministic;
mod gamma;
mod inverse_gaussian;
mod lognormal;
mod uniform;
mod weibull;

use crate::{ClosedForms, Family, Symbolic};

/// A kind of law. A new one goes last: the position is part of the hash by which terms are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LawKind {
    /// Any distribution.
    General,
    /// Any function: a gain of a flow graph, which need not be 1 at 0.
    Opaque,
    /// Shape, rate. Exponential and Erlang laws are of this kind.
    Gamma,
    /// Time.
    Deterministic,
    /// Low, high.
    Uniform,
    /// Shape, scale.
    Weibull,
    /// Mean and standard deviation of the logarithm.
    Lognormal,
    /// Weight, law, weight, law, and so on.
    Mixture,
    /// A transform, bound in `s`.
    Transform,
    /// It does not end.
    Never,
    /// Delay, law.
    Shifted,
    /// A density, bound in time.
    Density,
    /// A hazard rate, bound in time.
    Hazard,
    /// Mean, shape.
    InverseGaussian,
}

macro_rules! families {
    ($($kind:ident => $family:path),* $(,)?) => {
        impl LawKind {
            /// The kinds that are families with numbers for parameters.
            pub const FAMILIES: &[LawKind] = &[$(LawKind::$kind),*];

            /// The family, if this is one.
            #[inline]
            pub fn family(self) -> Option<&'static dyn Family> {
                match self {
                    $(LawKind::$kind => Some(&$family),)*
                    _ => None,
                }
            }

            /// The formulas of the family, if this is one.
            pub fn closed_forms<E: Symbolic>(self) -> Option<&'static dyn ClosedForms<E>> {
                match self {
                    $(LawKind::$kind => Some(&$family),)*
                    _ => None,
                }
            }
        }
    };
}

families! {
    Gamma => gamma::Gamma,
    Deterministic => deterministic::Deterministic,
    Uniform => uniform::Uniform,
    Weibull => weibull::Weibull,
    Lognormal => lognormal::Lognormal,
    InverseGaussian => inverse_gaussian::InverseGaussian,
}

impl LawKind {
    /// The family that the function `name` makes in a formula.
    pub fn named(name: &str) -> Option<Self> {
        Self::FAMILIES.iter().copied().find(|kind| kind.name() == name)
    }

    /// The function that makes a law of this kind in a formula.
    pub fn name(self) -> &'static str {
        match (self.family(), self) {
            (Some(family), _) => family.signature().name,
            (None, LawKind::Mixture) => "mixture",
            (None, LawKind::Transform) => "lst",
            (None, LawKind::Never) => "never",
            (None, LawKind::Shifted) => "shifted",
            (None, LawKind::Density) => "pdf",
            (None, LawKind::Hazard) => "failure_rate",
            (None, _) => "general",
        }
    }

    /// Whether this is a family whose durations have a greatest value.
    pub fn is_bounded(self) -> bool {
        self.family().is_some_and(|family| family.signature().is_bounded)
    }

    /// Whether this is a family whose transform has no closed form.
    pub fn needs_quadrature(self) -> bool {
        self.family().is_some_and(|family| family.quadrature().is_some())
    }
}
