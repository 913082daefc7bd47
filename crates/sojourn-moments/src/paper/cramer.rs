//! Cramer's rule, with each cofactor apart.

use sojourn_algebra::{Budget, Expr, FunctionField};
use sojourn_graph::Symbolic;
use sojourn_mason::{Equations, Rows, Solution};
use sojourn_source::{Cause, Error, Result};

/// With more minors in one row of an expansion, the cofactors fill pages.
const WIDEST_EXPANSION: usize = 200;

pub(super) fn too_long() -> Error {
    Cause::TooLarge.error("the model has too many regeneration points for the papers' form")
}

/// The weight of each row's right side in the unknown `wanted`, and the determinant that divides them.
pub(super) fn by_cramer(rows: Vec<Vec<(usize, Expr)>>, wanted: usize) -> Result<(Vec<Expr>, Expr)> {
    let size = rows.len();
    let gains = rows.iter().flatten().filter(|it| !it.1.is_rational());
    let without_gains = gains.map(|it| (it.1, Expr::zero())).collect();
    let unit = |own: usize| {
        (0..size).map(|row| i64::from(row == own).into()).collect::<Vec<Expr>>().into()
    };
    let units =
        Equations { rows: Rows::General(rows), wanted, sides: (0..size).map(unit).collect() };
    let Solution { numerators, denominator } =
        units.by_determinants(&Symbolic::default(), WIDEST_EXPANSION).ok_or_else(too_long)?;
    // An expansion may take the rows in any order, and the determinant is to start with 1.
    let is_turned = denominator.substitute_all(&without_gains) == Expr::from(-1);
    let sign = Expr::from(if is_turned { -1 } else { 1 });
    Ok((numerators.into_iter().map(|it| sign * it).collect(), sign * denominator))
}

pub(super) fn term_count(polynomial: Expr) -> usize {
    FunctionField::of(polynomial, Budget::SMALL)
        .map_or(usize::MAX, |(_, ratio)| ratio.numerator.len())
}
