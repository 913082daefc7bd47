//! The values of queries at a point: from one derivation for many points, or from one of its own.

use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::{Ball, Expr, Parsed, Role, Store};
use sojourn_graph::{Setup, System};
use sojourn_model::Model;
use sojourn_numeric::{Bound, Evaluate, Tape, estimated_transforms};
use sojourn_source::{Cause, Error, Result, Warning};

use crate::Options;
use crate::answer::Printed;
use crate::session::Session;

/// A model with more states than this, and than points, is quicker to solve with its numbers in.
const FEW_STATES: usize = 200;
/// Bits for the sign of what was assumed. A point too near the edge for them is derived anew.
pub(crate) const CONDITION_BITS: u32 = 128;

/// A numerical method seldom gives more digits than this. A formula that gives fewer may be near a
/// removable singularity, which a derivation at the point would not have.
const USUAL_DIGITS: usize = 9;

/// Why a query has no number at a point.
#[derive(Clone)]
pub(crate) enum Failure {
    /// A symbol or a clock has no value, which is the same at other points.
    Unset(Error),
    /// The model or the query fails here.
    Here(Error),
}

/// The error for a `query` that should be a number but has the `unknowns` in it.
pub(crate) fn unset(query: &Parsed, unknowns: &[Expr]) -> Error {
    let names = unknowns.iter().map(Expr::to_string).sorted().collect_vec();
    let text = query.text();
    Cause::NeedsValue(names.clone())
        .error(format!("`{}` needs a value for `{}`", text.value, names.join("`, `")))
        .at(&text.span)
        .help(format!("give it with `--set {}=…`", names.first().map_or("NAME", String::as_str)))
}

/// Finds the faults that every point would have, where the last `count` names that `options` set
/// are varied. Gives a session whose model has not been evaluated.
pub(crate) fn check_varied(
    model: &Arc<Model>,
    options: &Options,
    count: usize,
    queries: &[Parsed],
) -> Result<Session> {
    let setup = Setup::new(Arc::clone(model), options.overrides.clone(), queries)?;
    let (set, mut names) = (&setup.overrides().set, Vec::new());
    for (text, _) in &set[set.len() - count..] {
        let name = setup.definitions().name_of(text)?;
        if names.contains(&name) {
            return Err(Cause::Invalid.error(format!("`{name}` is swept twice")).at(&text.span));
        }
        names.push(name);
    }
    let session = Session::unchecked(setup, options);
    queries.iter().try_for_each(|query| session.check_names(query)).map(|()| session)
}

/// What `solve` gives for each of `queries` under `options`, and its warnings.
pub(crate) fn solve_at(
    model: &Arc<Model>,
    options: &Options,
    queries: &[Parsed],
) -> (Vec<Result<Printed, Failure>>, Vec<Warning>) {
    // Only numbers are kept, and a million points must not keep a million derivations.
    Store::current().with_same_names().enter(|| solve_here(model, options, queries))
}

fn solve_here(
    model: &Arc<Model>,
    options: &Options,
    queries: &[Parsed],
) -> (Vec<Result<Printed, Failure>>, Vec<Warning>) {
    let session = match Session::new(model, options, queries) {
        Ok(session) => session,
        Err(error) => return (vec![Err(Failure::Here(error)); queries.len()], Vec::new()),
    };
    let value_of = |query: &Parsed| {
        let here = |error: Error| Failure::Here(error.at(&query.text().span));
        let expr = session.derive(query).map_err(here)?;
        match session.present(&query.text().value, expr, &mut session.typesetter(), |_| None) {
            Ok(Printed::Formula(_)) => Err(Failure::Unset(unset(query, &expr.unknowns()))),
            other => other.map_err(here),
        }
    };
    (queries.iter().map(value_of).collect(), session.warnings())
}

/// Queries derived once with some names left free. It may be shared between threads.
pub(crate) struct Evaluator {
    symbols: Vec<Expr>,
    formulas: Vec<Result<(Expr, Tape)>>,
    /// What the derivation took to be positive.
    conditions: Vec<Tape>,
    digits: usize,
    /// Whether only the queries have the free names, so that `solve` would evaluate the same formula.
    is_curve: bool,
    pub warnings: Vec<Warning>,
}

impl Evaluator {
    /// Derives `queries` with the names `free` as symbols, for use at about `points` points.
    pub fn new(
        model: &Arc<Model>,
        options: &Options,
        queries: &[Parsed],
        free: &[&str],
        points: usize,
    ) -> Result<Self> {
        let mut freed = free.iter().fold(options.clone(), |options, name| options.set(name, name));
        let mut mentions = queries.iter().flat_map(Parsed::mentions);
        freed.overrides.numbers_suffice = !mentions.any(|it| it.role == Role::Parameter);
        let session = Session::new(model, &freed, queries)?;
        let is_of_any_size = !session.analysis.sizes().is_empty();
        let states = match if is_of_any_size {
            Some(session.analysis.system()?)
        } else {
            session.analysis.unfolded()?
        } {
            Some(System::Flow(flow)) => flow.graph.node_count(),
            // Only the queries have symbols, as for a curve.
            Some(System::States(states)) if states.is_numeric() && !free.contains(&"s") => 0,
            Some(System::States(states)) => states.graph.node_count(),
            None => 0,
        };
        if states > FEW_STATES.max(points) {
            return Err(Cause::TooLarge.error("the model is too large for a formula to pay"));
        }
        let symbols: Vec<Expr> = (freed.overrides.set[options.overrides.set.len()..].iter())
            .map(|(name, _)| session.setup().definitions().name_of(name).map(Expr::from))
            .try_collect()?;
        let warnings = session.warnings();
        let compile = |query: &Parsed| {
            let expr = session.derive(query)?;
            // An infinite mean, or an assumption that earns a warning, need not hold at each point.
            if expr.is_infinite() || session.setup().notes().warnings.len() > warnings.len() {
                return Err(Cause::Unsupported.error("the formula does not hold at every point"));
            }
            Ok((expr, Tape::new(expr, &symbols)?))
        };
        let formulas = queries.iter().map(compile).collect();
        let assumed = session.setup().notes().assumed_positive.clone();
        // What has only other symbols in it is assumed by `solve` as well.
        let conditions = (assumed.into_iter().unique())
            .filter(|condition| symbols.iter().any(|&symbol| condition.depends_on(symbol)))
            .filter(|condition| {
                condition.unknowns().iter().all(|unknown| symbols.contains(unknown))
                    || condition.visible_sign().is_none_or(|sign| !sign.is_gt())
            })
            .map(|condition| Tape::new(condition, &symbols))
            .try_collect()?;
        let is_in_model = |it: &Expr| {
            it.as_symbol().is_none_or(|name| {
                *it == Expr::s() || session.setup().definitions().is_parameter(name)
            })
        };
        let is_curve = !symbols.iter().any(is_in_model);
        Ok(Self { symbols, formulas, conditions, digits: options.digits, is_curve, warnings })
    }

    /// Why one of the queries has no formula, if one has none.
    pub fn obstacle(&self) -> Option<&Error> {
        self.formulas.iter().find_map(|formula| formula.as_ref().err())
    }

    fn estimated_transforms(&self) -> Vec<Expr> {
        self.formulas.iter().flatten().flat_map(|it| estimated_transforms(it.0)).collect()
    }

    /// Whether some query inverts a transform that is found numerically.
    pub fn has_estimated_inverse(&self) -> bool {
        !self.estimated_transforms().is_empty()
    }

    /// The position of a free name that stands in a transform whose inverse is only estimated. Such an
    /// estimate is held against a second method only where the name has a value.
    pub fn name_in_estimate(&self) -> Option<usize> {
        let transforms = self.estimated_transforms();
        self.symbols.iter().position(|&symbol| transforms.iter().any(|it| it.depends_on(symbol)))
    }

    /// Whether all that the derivation assumed is sure to hold at the constants `point`.
    pub fn covers(&self, point: &[Expr]) -> bool {
        let balls: Result<Vec<_>> = point.iter().map(|value| value.ball(CONDITION_BITS)).collect();
        balls.is_ok_and(|balls| self.covers_balls(&balls))
    }

    /// The same all over `point`.
    pub fn covers_balls(&self, point: &[Ball]) -> bool {
        let is_positive = |ball: &Ball| ball.sign().is_some_and(|sign| sign.is_gt());
        let holds =
            |tape: &Tape| tape.evaluate(point, CONDITION_BITS).is_ok_and(|it| is_positive(&it));
        point.iter().all(is_positive) && self.conditions.iter().all(holds)
    }

    /// The formula of a query, if it has one.
    pub fn formula(&self, query: usize) -> Option<Expr> {
        Some(self.formulas[query].as_ref().ok()?.0)
    }

    /// A ball around the value of a query at a point that is [covered](Self::covers).
    pub fn ball(&self, query: usize, point: &[Ball], precision: u32) -> Option<Ball> {
        let (_, tape) = self.formulas[query].as_ref().ok()?;
        let ball = tape.evaluate(point, precision).ok()?;
        (ball.is_finite() && ball.imaginary().contains_zero())
            .then(|| ball.real().widen(&ball.imaginary()))
    }

    /// The value of a query at a point that is [covered](Self::covers), unless the formula may give
    /// fewer digits there than [`solve_at`] would.
    pub fn value(&self, query: usize, point: &[Expr]) -> Option<Printed> {
        let (expr, tape) = self.formulas[query].as_ref().ok()?;
        let decimal = tape.decimal(point, self.digits).ok()?;
        if decimal.shortfall().is_some() {
            let is_usual =
                decimal.bound() == Bound::Estimated && decimal.digit_count() >= USUAL_DIGITS;
            return (self.is_curve || is_usual).then_some(Printed::Number(decimal));
        }
        // An exact number is written without the zeros that end it.
        let may_be_exact = decimal.to_string().split('e').next()?.ends_with('0');
        let exact = may_be_exact.then(|| expr.rational_at(&self.symbols, point)).flatten();
        let exact = exact.and_then(|number| Expr::from(number).decimal(self.digits).ok());
        Some(Printed::Number(exact.unwrap_or(decimal)))
    }
}
