//! The papers' form: a measure as N/D, each a sum of amounts weighted by cofactors.
//!
//! By Cramer's rule the weight of a regeneration point is a cofactor of I − P, which is the sum of
//! Mason's PₖΔₖ over the paths to that point.

mod cramer;
mod row_sums;
mod unknowns;

use std::cmp::Reverse;

use itertools::Itertools;
use sojourn_algebra::{Expr, Function, Label, Law, LawKind, Name, Quantity};

use sojourn_mason::{Equations, Rows, Solution};
use sojourn_source::Result;

use cramer::{by_cramer, term_count, too_long};
pub(crate) use row_sums::RowSums;
use unknowns::Unknowns;

/// With more regeneration points, the list of transition probabilities fills pages.
const MOST_POINTS: usize = 64;

/// A determinant with more terms is written in the cofactors.
const LONGEST_DETERMINANT: usize = 10;

/// What the equations are solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The moments from the first on, or one total until failure.
    Mean,
    /// The probability of ending in some states, and then the time that it takes.
    Ending,
    Transform,
    /// The amounts of one cycle, of which the last is its length.
    LongRun,
}

impl Purpose {
    /// The names of a numerator and of a denominator, and the stem of the cofactors.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Mean | Self::Ending => ["N", "D", "V"],
            Self::Transform => ["N_s", "D_s", "W"],
            Self::LongRun => ["N1", "D1", "U"],
        }
    }
}

pub(crate) fn labelled(value: Expr, name: &str, quantity: Quantity) -> Expr {
    Expr::atom(Function::Named(Label { name: Name::new(name), quantity }), &[value])
}

/// `value` under `name`, unless it is as short: a whole number, a symbol, or one call of a law.
pub(crate) fn named(value: Expr, name: &str, quantity: Quantity) -> Expr {
    let is_plain = |it: Expr| it.as_integer().is_some() || it.as_symbol().is_some();
    let is_call = matches!(value.function(), Some(Function::Transform(_)))
        && value.operands().last().is_some_and(|&it| is_plain(it));
    let is_opaque =
        value.unknowns().into_iter().filter_map(Law::of).any(|law| law.kind() == LawKind::Opaque);
    if is_plain(value) || (is_call && is_opaque) { value } else { labelled(value, name, quantity) }
}

/// The cofactors of the points. Each but the first is also the sum of those of the points before it,
/// times their branches to it; so only enough of them to cut every loop need to be written out.
struct Cofactors {
    /// For each point, the branches into it.
    inflows: Vec<Vec<(usize, Expr)>>,
    written_out: Vec<Expr>,
    is_by_inflows: Vec<bool>,
    weights: Vec<Option<Expr>>,
}

impl Cofactors {
    fn new(rows: &[Vec<(usize, Expr)>], written_out: Vec<Expr>, first: usize) -> Self {
        let mut inflows = vec![Vec::new(); rows.len()];
        for (from, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(to, gain)| inflows[to].push((from, gain)));
        }
        let mut all = Self {
            inflows,
            written_out,
            is_by_inflows: vec![false; rows.len()],
            weights: vec![None; rows.len()],
        };
        let lengths = all
            .written_out
            .iter()
            .map(|&it| term_count(it))
            .zip(0..)
            .filter(|it| it.1 != first)
            .collect_vec();
        // A point with one way in cuts no loop that the point before it would not.
        let by_gain = lengths.into_iter().sorted_by_key(|&(terms, point): &(usize, usize)| {
            (all.inflows[point].len() > 1, Reverse(terms))
        });
        for (terms, point) in by_gain {
            all.is_by_inflows[point] =
                terms > all.inflows[point].len() && !all.would_need_itself(point);
        }
        all
    }

    fn would_need_itself(&self, point: usize) -> bool {
        let (mut is_needed, mut pending) = (vec![false; self.inflows.len()], vec![point]);
        while let Some(next) = pending.pop() {
            let before = self.inflows[next].iter().map(|it| it.0);
            pending.extend(before.filter(|&it| {
                !std::mem::replace(&mut is_needed[it], true) && self.is_by_inflows[it]
            }));
        }
        is_needed[point]
    }

    fn weight(&mut self, point: usize, name: &dyn Fn(usize) -> String) -> Expr {
        if let Some(known) = self.weights[point] {
            return known;
        }
        let value = match self.is_by_inflows[point] {
            true => self.inflows[point]
                .clone()
                .into_iter()
                .map(|(from, gain)| self.weight(from, name) * gain)
                .sum(),
            false => self.written_out[point],
        };
        *self.weights[point].insert(labelled(value, &name(point), Quantity::Determinant))
    }
}

/// `name` for the first moment, and for a higher one with its order, as in `xi1_2nd`.
pub(crate) fn of_order(name: String, order: usize) -> String {
    match order {
        1 => name,
        2 => name + "_2nd",
        3 => name + "_3rd",
        _ => format!("{name}_{order}th"),
    }
}

/// Solves `equations` in general rows. `name` joins a stem and a row's subscript.
pub(crate) fn solve(
    equations: &Equations<Expr>,
    row_sums: &RowSums,
    purpose: Purpose,
    name: &dyn Fn(&str, usize) -> String,
) -> Result<Solution<Expr>> {
    let (size, [above, below, stem]) = (equations.size(), purpose.names());
    let (Rows::General(rows), true) = (&equations.rows, size <= MOST_POINTS) else {
        return Err(too_long());
    };
    let (minors, determinant) = by_cramer(rows.clone(), equations.wanted)?;
    let minors = minors.into_iter().map(|it| row_sums.shortened(it)).collect_vec();
    let determinant = row_sums.shortened(determinant);
    let mut cofactors = Cofactors::new(rows, minors.clone(), equations.wanted);
    // A start that is never entered again has the determinant as its cofactor.
    let is_left_for_good =
        purpose != Purpose::LongRun && cofactors.inflows[equations.wanted].is_empty();
    cofactors.weights[equations.wanted] = Some(labelled(determinant, below, Quantity::Side))
        .filter(|_| is_left_for_good && term_count(determinant) > 2);
    let weights: Vec<Expr> =
        (0..size).map(|row| cofactors.weight(row, &|row| name(stem, row))).collect();
    let returns =
        cofactors.inflows[equations.wanted].iter().map(|&(from, gain)| weights[from] * gain);
    let determinant = match !is_left_for_good && term_count(determinant) > LONGEST_DETERMINANT {
        true => weights[equations.wanted] - returns.sum(),
        false => determinant,
    };
    let denominator = labelled(determinant, below, Quantity::Side);

    let (mut numerators, mut solutions) = (Vec::new(), Vec::<Vec<Expr>>::new());
    for (index, side) in equations.sides.iter().enumerate() {
        let mut constants = side.constants.clone();
        for it in &side.couplings {
            constants[it.row] = constants[it.row] + it.weight * solutions[it.side][it.node];
        }
        let earning = (0..size).filter(|&row| !constants[row].is_zero() && !minors[row].is_zero());
        let products = earning.clone().map(|row| (minors[row], constants[row])).collect_vec();
        let sum = row_sums
            .collapsed(&products)
            .unwrap_or_else(|| earning.map(|row| weights[row] * constants[row]).sum());
        let is_length = purpose == Purpose::LongRun
            && equations.sides.last().is_some_and(|it| it.constants == constants);
        let own_name = match side.couplings.is_empty() {
            true => if is_length { below } else { above }.to_owned(),
            false => format!("{above}{}", index + 1),
        };
        let numerator = if sum.is_zero() { sum } else { labelled(sum, &own_name, Quantity::Side) };
        numerators.push(numerator);
        if equations.sides[index + 1..].iter().any(|it| !it.couplings.is_empty()) {
            let from_point = |row: usize, value: Expr| match purpose {
                Purpose::Ending => named(value, &name("P", row), Quantity::EndingProbability),
                _ => named(value, &of_order(name("T", row), index + 1), Quantity::PassageMoment),
            };
            let mut known = vec![None; size];
            known[equations.wanted] = Some(from_point(equations.wanted, numerator / denominator));
            let determinants = &[denominator, weights[equations.wanted]];
            let unknowns = Unknowns { rows, constants: &constants, known, determinants };
            solutions.push(unknowns.solve(from_point)?);
        }
    }
    Ok(Solution { numerators, denominator })
}
