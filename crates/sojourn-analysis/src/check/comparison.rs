//! Whether a formula equals what a model gives.

use std::fmt;

use itertools::Itertools;
use serde::Serialize;
use sojourn_algebra::{Expr, Identity, Region};
use sojourn_numeric::{Choice, Evaluate, SamplePoint};
use sojourn_source::{Cause, Error, Limit, Result};

use super::samples::Domain;
use crate::session::Session;

/// A proof that needs more terms than this would take too long to wait for.
pub(super) const MOST_PROOF_TERMS: usize = 300_000;
/// Nor is a proof tried that takes more cases than this.
const MOST_CASES: usize = 512;
/// At how many ordinary points a formula must agree if algebra cannot prove it.
const ORDINARY_POINTS: usize = 3;
/// How many more points are tried, and over how many decades on either side of 1.
const SPREAD: (usize, u32) = (24, 9);
/// The same where a value takes quadrature, which is slow. Three points have one law of each shape.
const SPREAD_WITH_QUADRATURE: (usize, u32) = (3, 2);
/// The most corners whose sides are searched for a difference.
const MOST_CORNERS: usize = 32;
/// Bits for a comparison in numbers: 60 digits, past any agreement by accident.
const PRECISION: u32 = 200;
/// Agreement to fewer digits shows nothing.
const LEAST_DIGITS: i64 = 7;
/// Two values that differ are shown with this many digits, doubled until they read differently.
const FEWEST_SHOWN_DIGITS: usize = 10;
/// The doubling ends past this many, which nobody would compare by eye.
const MOST_SHOWN_DIGITS: usize = 1000;
/// Some radii are estimates, so a difference must be this many bits outside them.
const MARGIN_BITS: i64 = 3;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Setting {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub(crate) enum Comparison {
    /// Equal by exact algebra.
    Proven,
    /// The same, for the sizes that meet these conditions.
    ProvenForSizes {
        conditions: String,
    },
    /// Equal to this many digits, at this many points; at none if nothing is free.
    Numerical {
        digits: i64,
        points: usize,
    },
    WithinTolerance,
    /// Equal at each of these sizes, by exact algebra or not, which shows nothing about the others.
    AtSizes {
        sizes: Vec<String>,
        exactly: bool,
    },
    /// Equal at this many points, which shows nothing about the rest of a formula with corners.
    Undecided {
        points: usize,
    },
    Differs {
        point: Vec<Setting>,
        model: String,
        formula: String,
    },
}

impl Comparison {
    pub fn agrees(&self) -> bool {
        !self.differs() && !self.is_undecided()
    }

    pub fn differs(&self) -> bool {
        matches!(self, Comparison::Differs { .. })
    }

    pub fn is_undecided(&self) -> bool {
        matches!(self, Comparison::Undecided { .. })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Comparison::Proven => f.write_str("holds exactly"),
            Comparison::ProvenForSizes { conditions } => {
                write!(f, "holds exactly for every whole {conditions}")
            }
            Comparison::Numerical { digits, points: 0 } => write!(f, "holds to {digits} digits"),
            Comparison::Numerical { digits, points } => {
                write!(f, "holds to {digits} digits at {points} points, with no proof by algebra")
            }
            Comparison::AtSizes { sizes, exactly } => {
                let how = if *exactly { "exactly" } else { "numerically" };
                write!(f, "holds {how} at {}, with no proof for every size", sizes.join("; "))
            }
            Comparison::WithinTolerance => f.write_str("holds within its tolerance"),
            Comparison::Undecided { points } => write!(
                f,
                "is undecided: it agrees at {points} points, but it has corners, and algebra finds no proof"
            ),
            Comparison::Differs { point, model, formula } => {
                let settings = point
                    .iter()
                    .map(|setting| format!("{} = {}", setting.name, setting.value))
                    .join(", ");
                let at = if point.is_empty() { String::new() } else { format!("at {settings}, ") };
                write!(f, "differs: {at}the model gives {model} and the formula {formula}")
            }
        }
    }
}

/// The two values with enough digits to tell them apart.
fn differs(values: [Expr; 2], choices: Vec<Choice>) -> Result<Comparison> {
    let shown = |value: Expr, digits: usize| {
        if value.is_infinite() {
            Ok("infinity".to_owned())
        } else {
            value.decimal(digits).map(|decimal| decimal.to_string())
        }
    };
    let mut digits = FEWEST_SHOWN_DIGITS;
    while digits < MOST_SHOWN_DIGITS && shown(values[0], digits)? == shown(values[1], digits)? {
        digits *= 2;
    }
    let point = choices
        .into_iter()
        .map(|choice| Setting { name: choice.unknown.to_string(), value: choice.text })
        .collect();
    Ok(Comparison::Differs {
        point,
        model: shown(values[0], digits)?,
        formula: shown(values[1], digits)?,
    })
}

/// To how many digits the constants agree; `None` if they differ.
fn digits_in_common([model, formula]: [Expr; 2]) -> Result<Option<i64>> {
    if model.is_infinite() || formula.is_infinite() {
        return Ok((model == formula).then_some(i64::MAX));
    }
    let (size, difference) = (model.ball(PRECISION)?, (model - formula).ball(PRECISION)?);
    let difference = difference.widen(&difference.radius().shift(MARGIN_BITS));
    if !difference.is_finite() {
        return Err(Cause::Undefined.error("a value is not finite"));
    }
    let relative = size.midpoint().widen(&difference.radius());
    Ok(difference
        .contains_zero()
        .then(|| (relative.accuracy().min(PRECISION.into()) as f64 * 2f64.log10()) as i64))
}

/// Whether the constants are within the relative `tolerance` of each other.
fn is_within(tolerance: Expr, [model, formula]: [Expr; 2]) -> Result<bool> {
    let room = (tolerance * model).powi(2) - (model - formula).powi(2);
    let too_close =
        || Cause::Inaccurate.error("the difference is too close to the tolerance to tell");
    room.constant_sign().map(|sign| sign.is_ge()).ok_or_else(too_close)
}

/// What a model gives and a formula that is said to equal it.
struct Pair {
    values: [Expr; 2],
    tolerance: Option<Expr>,
    /// The digits in common at each point so far that showed enough of them.
    agreed: Vec<i64>,
    /// Why the last point that showed nothing did not.
    failure: Option<Error>,
}

impl Pair {
    /// Whether symbols may be negative. They may if there is a corner that is idle otherwise: in the
    /// model, or on a symbol of which a state model asks no sign, such as a lognormal law's mu.
    fn has_signed_symbols(&self, domain: &Domain) -> bool {
        let idle = |value: Expr| {
            let switches = value.corners().into_iter().map(|corner| corner.threshold.switch());
            switches.filter(|switch| switch.visible_sign().is_some()).collect_vec()
        };
        let is_free = |unknown| !domain.assumptions().is_empty() && !domain.constrains(unknown);
        let symbols = idle(self.values[1]).into_iter().flat_map(Expr::unknowns);
        !idle(self.values[0]).is_empty()
            || symbols.filter(|it| it.as_symbol().is_some()).any(is_free)
    }

    fn has_corner(&self) -> bool {
        self.values.iter().any(|value| !value.corners().is_empty() || value.has_hidden_corner())
    }

    /// Whether algebra shows the two to be equal, on every side of every corner.
    fn is_proven(&self, domain: impl FnOnce() -> Domain, most_terms: usize) -> bool {
        let are_equal = |[model, formula]: [Expr; 2]| {
            let is_finite = !model.is_infinite() && !formula.is_infinite();
            !model.is_undefined()
                && (model == formula
                    || (is_finite && (model - formula).identity(most_terms) == Identity::Zero))
        };
        let are_equal_in = |cell: &Region| {
            let pieces = self.values.map(|value| cell.resolve(value));
            let at_point = |(symbol, level)| pieces.map(|piece| piece.substitute(symbol, level));
            are_equal(pieces) || cell.fixed_symbol().map(at_point).is_some_and(are_equal)
        };
        let by_cases = || {
            let domain = domain();
            let all = if self.has_signed_symbols(&domain) {
                Region::default()
            } else {
                Region::of_positive_symbols()
            };
            let valid =
                domain.assumptions().iter().fold(all, |it, &value| it.where_not_negative(value));
            valid
                .cells(&self.values, MOST_CASES)
                .is_some_and(|cells| cells.iter().all(are_equal_in))
        };
        are_equal(self.values) || (self.values.iter().any(|it| it.may_have_corner()) && by_cases())
    }

    fn difference_at(&mut self, point: &SamplePoint) -> Result<Option<Comparison>> {
        let [(model, choices), (formula, more)] = self.values.map(|value| point.value_of(value));
        let values = [model, formula];
        let digits = match self.tolerance.filter(|_| !model.is_infinite() && !formula.is_infinite())
        {
            Some(tolerance) => is_within(tolerance, values)?.then_some(i64::MAX),
            None => digits_in_common(values)?,
        };
        let Some(digits) = digits else {
            let choices = choices.into_iter().chain(more).unique_by(|choice| choice.unknown);
            return differs(values, choices.collect()).map(Some);
        };
        self.agreed.extend((digits >= LEAST_DIGITS).then_some(digits));
        Ok(None)
    }

    /// The first difference at `points`. The search ends once `enough` points have agreed in all.
    fn search(
        &mut self,
        points: impl IntoIterator<Item = SamplePoint>,
        enough: usize,
    ) -> Option<Comparison> {
        for point in points {
            match self.difference_at(&point) {
                Ok(Some(difference)) => return Some(difference),
                Ok(None) if self.agreed.len() >= enough => break,
                Ok(None) => {}
                Err(error) => self.failure = Some(error),
            }
        }
        None
    }

    /// A difference at an ordinary point, beside a corner, or at values that are far apart.
    fn counterexample(&mut self, domain: &Domain) -> Option<Comparison> {
        if self.values.iter().all(|value| value.is_constant()) {
            return self.search([SamplePoint::ordinary(0)], 1);
        }
        let (signed, is_slow) = (
            self.has_signed_symbols(domain),
            self.values.iter().any(|it| sojourn_numeric::needs_quadrature(*it)),
        );
        let (count, decades) = if is_slow { SPREAD_WITH_QUADRATURE } else { SPREAD };
        let switches =
            self.values.into_iter().flat_map(Expr::corners).map(|it| it.threshold.switch());
        let beside_corners = switches
            .unique()
            .take(MOST_CORNERS)
            .flat_map(|switch| domain.points_around(switch, signed));
        self.search(domain.ordinary_points(), ORDINARY_POINTS).or_else(|| {
            self.search(beside_corners.chain(domain.spread_points(count, decades)), usize::MAX)
        })
    }
}

impl Session {
    /// Holds `formula` against `model`. With a relative `tolerance`, near enough will do.
    pub(crate) fn compare(
        &self,
        model: Expr,
        formula: Expr,
        tolerance: Option<Expr>,
    ) -> Result<Comparison> {
        let assumed = self.analysis.assumed_values()?;
        let values = [model, formula].map(|value| {
            assumed
                .iter()
                .fold(value.unnamed(), |value, &(gain, rest)| value.substitute(gain, rest))
        });
        let mut pair = Pair { values, tolerance, agreed: Vec::new(), failure: None };
        let most_terms = self.setup().limits().get(Limit::Terms).min(MOST_PROOF_TERMS);
        // Algebra on two formulas that differ can be long, and one evaluation shows it.
        let is_likely = values[0].has_integral() || (values[0] - values[1]).vanishes();
        if is_likely && pair.is_proven(|| self.domain(), most_terms) {
            return Ok(Comparison::Proven);
        }
        if let Some(difference) = pair.counterexample(&self.domain()) {
            return Ok(difference);
        }
        if !is_likely && tolerance.is_none() && pair.is_proven(|| self.domain(), most_terms) {
            return Ok(Comparison::Proven);
        }
        let is_constant = values.iter().all(|value| value.is_constant());
        let points = if is_constant { 0 } else { pair.agreed.len() };
        match (pair.agreed.iter().min(), tolerance) {
            _ if pair.has_corner() => Ok(Comparison::Undecided { points }),
            (Some(_), Some(_)) => Ok(Comparison::WithinTolerance),
            (Some(&digits), None) => Ok(Comparison::Numerical { digits, points }),
            (None, _) => Err(pair.failure.unwrap_or_else(|| {
                Cause::Inaccurate.error("the two can be neither proven equal nor told apart")
            })),
        }
    }
}
