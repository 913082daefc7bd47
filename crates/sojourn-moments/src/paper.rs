//! The papers' form: a measure as N/D, each a sum of amounts weighted by cofactors.
//!
//! By Cramer's rule the weight of a regeneration point is a cofactor of I − P, which is the sum of
//! Mason's PₖΔₖ over the paths to that point.

use sojourn_algebra::{Expr, Function, Label, Name, Quantity};
use sojourn_graph::Symbolic;
use sojourn_mason::{Equations, Rows, Solution};
use sojourn_source::{Cause, Result};

/// With more minors in one row of an expansion, the cofactors fill pages.
const WIDEST_EXPANSION: usize = 200;
/// With more regeneration points, so does the list of transition probabilities.
const MOST_POINTS: usize = 64;

/// What the equations are solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Mean,
    Transform,
    /// The amounts of one cycle, of which the last is its length.
    LongRun,
}

impl Purpose {
    /// The names of a numerator and of a denominator, and the stem of the cofactors.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Mean => ["N", "D", "V"],
            Self::Transform => ["N_s", "D_s", "W"],
            Self::LongRun => ["N1", "D1", "U"],
        }
    }
}

fn labelled(value: Expr, name: &str, quantity: Quantity) -> Expr {
    Expr::atom(Function::Named(Label { name: Name::new(name), quantity }), &[value])
}

/// `value` under `name`, unless it is as short: a whole number, a symbol, or one call of a law.
pub(crate) fn named(value: Expr, name: &str, quantity: Quantity) -> Expr {
    let is_plain = |it: Expr| it.as_integer().is_some() || it.as_symbol().is_some();
    let is_call = matches!(value.function(), Some(Function::Transform(_)))
        && value.operands().last().is_some_and(|&it| is_plain(it));
    let is_opaque = value
        .unknowns()
        .into_iter()
        .filter_map(sojourn_algebra::Law::of)
        .any(|law| law.kind() == sojourn_algebra::LawKind::Opaque);
    if is_plain(value) || (is_call && is_opaque) { value } else { labelled(value, name, quantity) }
}

/// Solves `equations` in general rows with no coupled side. `name` joins a stem and a row's subscript.
pub(crate) fn solve(
    equations: &Equations<Expr>,
    purpose: Purpose,
    name: &dyn Fn(&str, usize) -> String,
) -> Result<Solution<Expr>> {
    let (size, [above, below, stem]) = (equations.size(), purpose.names());
    let too_long =
        || Cause::TooLarge.error("the model has too many regeneration points for the papers' form");
    let (Rows::General(rows), true) = (&equations.rows, size <= MOST_POINTS) else {
        return Err(too_long());
    };
    let unit = |own: usize| {
        (0..size).map(|row| i64::from(row == own).into()).collect::<Vec<Expr>>().into()
    };
    let units = Equations {
        rows: equations.rows.clone(),
        wanted: equations.wanted,
        sides: (0..size).map(unit).collect(),
    };
    let minors =
        units.by_determinants(&Symbolic::default(), WIDEST_EXPANSION).ok_or_else(too_long)?;
    // An expansion may take the rows in any order, and the determinant is to start with 1.
    let gains =
        rows.iter().flatten().filter(|it| !it.1.is_rational()).map(|it| (it.1, Expr::zero()));
    let sign = if minors.denominator.substitute_all(&gains.collect()) == Expr::from(-1) {
        -Expr::one()
    } else {
        Expr::one()
    };
    let weight = |row: usize| {
        labelled(sign * minors.numerators[row], &name(stem, row), Quantity::Determinant)
    };
    let side = |(index, side): (usize, &sojourn_mason::RightSide<Expr>)| {
        let earning = (0..size)
            .filter(|&row| !side.constants[row].is_zero() && !minors.numerators[row].is_zero());
        let sum: Expr = earning.map(|row| weight(row) * side.constants[row]).sum();
        let is_length = purpose == Purpose::LongRun && index + 1 == equations.sides.len();
        if sum.is_zero() {
            sum
        } else {
            labelled(sum, if is_length { below } else { above }, Quantity::Side)
        }
    };
    let numerators = equations.sides.iter().enumerate().map(side).collect();
    Ok(Solution {
        numerators,
        denominator: labelled(sign * minors.denominator, below, Quantity::Side),
    })
}
