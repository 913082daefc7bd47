//! The equation that holds at an optimum inside a range.

use std::sync::Arc;

use sojourn_algebra::{Budget, Expr, Function, FunctionField, Law, Parsed};
use sojourn_model::Model;

use crate::Options;
use crate::answer::{Answer, Printed};
use crate::session::Session;

/// The derivative of a query with more parts is not read.
pub(super) const MOST_PARTS: usize = 150;
/// Nor is a condition with more operations.
const LONGEST: usize = 80;

/// The factors of `slope` that may be zero as `variable` changes.
fn deciding_factors(slope: Expr, variable: Expr) -> Option<Expr> {
    let (field, ratio) = FunctionField::of(slope, Budget::SMALL)?;
    let factors = field
        .factor_polynomial(&ratio.numerator)?
        .factors
        .into_iter()
        .map(|it| field.to_expr(&it.0));
    let deciding = factors
        .filter(|it| it.depends_on(variable) && it.visible_sign().is_none_or(|sign| sign.is_eq()));
    Some(deciding.product::<Expr>()).filter(|it| it.depends_on(variable))
}

/// Whether `value` may have a corner in `variable`. An optimum there has no derivative of zero.
fn may_bend_in(value: Expr, variable: Expr) -> bool {
    let has_end = |law: Law| {
        let is_whole = |law: Law| law.support() == [Expr::zero(), Expr::infinity()];
        law.is_continuous() != Some(true) || !law.components().into_iter().all(|it| is_whole(it.1))
    };
    value.parts().into_iter().filter(|part| part.depends_on(variable)).any(|part| {
        match part.function() {
            Some(Function::If(_) | Function::Min | Function::Max | Function::Slope) => true,
            Some(Function::Cdf | Function::Survival | Function::Density | Function::Integral) => {
                part.parts().into_iter().filter_map(Law::of).any(has_end)
            }
            _ => false,
        }
    })
}

/// A short formula that is zero where the derivative of `query` in `name` is, if there is one.
pub(super) fn condition(
    model: &Arc<Model>,
    options: &Options,
    query: &[Parsed; 1],
    name: &str,
) -> Option<Answer> {
    let session = Session::new(model, &options.clone().set(name, name), query).ok()?;
    let variable = session
        .setup()
        .definitions()
        .name_of(&session.options.overrides.set.last()?.0)
        .ok()?
        .into();
    let value = session.derive(&query[0]).ok().filter(|it| it.size() <= MOST_PARTS)?;
    if may_bend_in(value, variable) {
        return None;
    }
    let deciding = deciding_factors(value.unnamed().derivative(variable), variable)?;
    match session.present("condition", deciding, &mut session.typesetter(), |_| None).ok()? {
        Printed::Formula(formula) if formula.length() <= LONGEST => {
            Some(Answer::new("condition", Printed::Formula(formula)))
        }
        _ => None,
    }
}
