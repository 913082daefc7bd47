//! Equations whose entries are polynomials in a few symbols, solved by evaluation and interpolation.
//!
//! Cramer's determinants are polynomials whose degrees and coefficients have known bounds. So their
//! values at enough points, modulo enough primes, fix them: no step is a guess. That avoids the swell
//! and the greatest common divisors of an elimination in fractions.

use std::cell::Cell;

use itertools::Itertools;
use rayon::prelude::*;
use sojourn_algebra::{Expr, ExprMap, Node, Rational};
use sojourn_mason::{Elimination, Equations, Field, Ring, Row, Rows, Solution};
use sojourn_source::progress;

use crate::residue::{Remainders, Residues, is_prime};

/// Interpolation is quadratic in the number of points.
const MOST_POINTS: usize = 2500;
/// So many multiply-adds take a few seconds.
const MOST_WORK: usize = 2_000_000_000;
const PRIME_BITS: u64 = 61;
/// The points are the powers of this number, which no model's rates single out.
const POINT_BASE: u64 = 0x9e37_79b9;

/// Terms, each with its coefficient and its power of each symbol.
type Terms = Vec<(Rational, Vec<usize>)>;

/// `entry` as a polynomial in `symbols`, if it is written as a sum of their monomials.
fn terms_of(entry: Expr, symbols: &[Expr]) -> Option<Terms> {
    let of_term = |term: Expr| {
        let mut powers = vec![0; symbols.len()];
        for (base, exponent) in term.factors() {
            powers[symbols.iter().position(|&it| it == base)?] =
                usize::try_from(exponent).ok().filter(|&it| it < MOST_POINTS)?;
        }
        Some((term.coefficient(), powers))
    };
    let scale = entry.coefficient();
    match &*entry.node() {
        Node::Number(number) => Some(vec![(number.clone(), vec![0; symbols.len()])]),
        // A multiple of a sum.
        _ if !scale.is_one() && !entry.is_sum() => Some(
            terms_of(entry / scale.clone().into(), symbols)?
                .into_iter()
                .map(|(own, powers)| (&own * &scale, powers))
                .collect(),
        ),
        _ => entry.terms().into_iter().map(of_term).collect(),
    }
}

/// The values at all points at once, modulo one prime. An empty list is zero.
struct Pointwise {
    field: Residues,
    count: usize,
    /// Whether a divisor was zero at some point.
    has_failed: Cell<bool>,
}

impl Ring for Pointwise {
    type Value = Vec<u64>;

    fn zero(&self) -> Vec<u64> {
        Vec::new()
    }

    fn one(&self) -> Vec<u64> {
        vec![1; self.count]
    }

    fn add(&self, a: &Vec<u64>, b: &Vec<u64>) -> Vec<u64> {
        a.iter()
            .zip_longest(b)
            .map(|pair| pair.map_any(|a| *a, |b| *b).reduce(|a, b| self.field.plus(a, b)))
            .collect()
    }

    fn neg(&self, a: &Vec<u64>) -> Vec<u64> {
        a.iter().map(|&a| self.field.minus(0, a)).collect()
    }

    fn mul(&self, a: &Vec<u64>, b: &Vec<u64>) -> Vec<u64> {
        a.iter().zip(b).map(|(&a, &b)| self.field.times(a, b)).collect()
    }

    fn is_zero(&self, a: &Vec<u64>) -> bool {
        a.is_empty()
    }

    fn add_product(&self, total: &mut Vec<u64>, a: &Vec<u64>, b: &Vec<u64>) {
        total.resize(total.len().max(a.len().min(b.len())), 0);
        for ((total, &a), &b) in total.iter_mut().zip(a).zip(b) {
            *total = self.field.plus(*total, self.field.times(a, b));
        }
    }
}

impl Field for Pointwise {
    /// With one inversion for all points, after Montgomery.
    fn div(&self, a: &Vec<u64>, b: &Vec<u64>) -> Vec<u64> {
        let (field, mut product) = (self.field, 1);
        let before = b
            .iter()
            .map(|&b| {
                let next = field.times(product, b);
                std::mem::replace(&mut product, next)
            })
            .collect_vec();
        self.has_failed.set(self.has_failed.get() || product == 0 || b.is_empty());
        let (mut inverse, mut quotient) = (field.inverse(product), a.clone());
        for at in (0..a.len().min(b.len())).rev() {
            quotient[at] = field.times(a[at], field.times(inverse, before[at]));
            inverse = field.times(inverse, b[at]);
        }
        quotient
    }

    fn vanishes(&self, a: &Vec<u64>) -> bool {
        a.is_empty()
    }
}

/// The coefficients, from the lowest, of the polynomial with `values` at the powers `points`.
fn interpolated(pointwise: &Pointwise, points: &[u64], mut values: Vec<u64>) -> Vec<u64> {
    let field = pointwise.field;
    values.resize(points.len(), 0);
    for order in 1..points.len() {
        let differences = |all: &[u64], gap: usize| {
            (order..all.len()).map(|at| field.minus(all[at], all[at - gap])).collect_vec()
        };
        let quotients = pointwise.div(&differences(&values, 1), &differences(points, order));
        values[order..].copy_from_slice(&quotients);
    }
    for order in (0..points.len() - 1).rev() {
        for at in order..points.len() - 1 {
            values[at] = field.minus(values[at], field.times(points[order], values[at + 1]));
        }
    }
    values
}

/// Equations with what bounds their determinants.
struct Problem<'a> {
    rows: &'a [Row<Expr>],
    equations: &'a Equations<Expr>,
    entries: Vec<Terms>,
    position: ExprMap<usize>,
    /// Each symbol stands for the power of one variable that is its stride, after Kronecker.
    strides: Vec<usize>,
    count: usize,
    /// The determinants times this have whole coefficients.
    scale: Rational,
}

impl Problem<'_> {
    /// The coefficients of the numerators and of the determinant, from the `residues` of the scale and of
    /// the entries' coefficients. `None` if that is too much work, or meets a pivot that is zero.
    fn modulo(
        &self,
        field: Residues,
        (scale, residues): &(u64, Vec<Vec<u64>>),
        most_steps: usize,
    ) -> Option<Vec<Vec<u64>>> {
        let pointwise = Pointwise { field, count: self.count, has_failed: false.into() };
        let points = std::iter::successors(Some(POINT_BASE), |&x| Some(field.times(x, POINT_BASE)))
            .take(self.count)
            .collect_vec();
        let evaluate = |(terms, residues): (&Terms, &Vec<u64>)| {
            let of_term = |((coefficient, powers), &residue): (&(Rational, Vec<usize>), &u64)| {
                let power = powers
                    .iter()
                    .zip(&self.strides)
                    .map(|(power, stride)| power * stride)
                    .sum::<usize>() as u64;
                let values = points.iter().filter(|_| !coefficient.is_zero());
                values.map(|&x| field.times(residue, field.power(x, power))).collect_vec()
            };
            pointwise.sum(terms.iter().zip(residues).map(of_term).collect())
        };
        let values = self.entries.iter().zip(residues).map(evaluate).collect_vec();
        let lift = |entry: &Expr| values[self.position[entry]].clone();
        let lift_row = |row: &Row<Expr>| Row {
            branches: row.branches.iter().map(|(to, gain)| (*to, lift(gain))).collect(),
            leak: lift(&row.leak),
        };
        let rows = Rows::Conserving(self.rows.iter().map(lift_row).collect());
        let elimination =
            Elimination::new(&pointwise, rows, self.equations.wanted, most_steps).ok()?;
        let Solution { numerators, denominator } =
            elimination.solve_sides(&pointwise, &self.equations.sides, lift);
        let minor = elimination
            .earlier_pivots()
            .fold(vec![*scale; self.count], |product, pivot| pointwise.mul(&product, pivot));
        let all = numerators.into_iter().chain([denominator]);
        let coefficients = all
            .map(|values| interpolated(&pointwise, &points, pointwise.mul(&values, &minor)))
            .collect();
        (!pointwise.has_failed.get() && !minor.contains(&0)).then_some(coefficients)
    }
}

/// The solution as a quotient of polynomials, if the equations are of this kind and not too large.
pub(crate) fn by_interpolation(equations: &Equations<Expr>) -> Option<Solution<Expr>> {
    let (Rows::Conserving(rows), sides) = (&equations.rows, &equations.sides) else { return None };
    if sides.iter().any(|side| !side.couplings.is_empty()) || rows.len() > MOST_POINTS {
        return None;
    }
    let of_row = |at: usize| {
        rows[at]
            .branches
            .iter()
            .map(|it| it.1)
            .chain([rows[at].leak])
            .chain(sides.iter().map(move |it| it.constants[at]))
    };
    let distinct = (0..rows.len()).flat_map(of_row).unique().collect_vec();
    let symbols = distinct.iter().flat_map(|entry| entry.unknowns()).unique().collect_vec();
    let entries: Vec<Terms> =
        distinct.iter().map(|&entry| terms_of(entry, &symbols)).collect::<Option<_>>()?;
    let position: ExprMap<usize> = distinct.into_iter().zip(0..).collect();
    // A determinant takes one entry from each row, so the rows' degrees add up and their norms multiply.
    let (mut degrees, mut scale, mut bits) = (vec![0; symbols.len()], Rational::from(1), 2);
    for at in 0..rows.len() {
        let terms = || of_row(at).flat_map(|entry| &entries[position[&entry]]);
        for (symbol, degree) in degrees.iter_mut().enumerate() {
            *degree += terms().map(|term| term.1[symbol]).max()?;
        }
        let content = terms().fold(Rational::from(0), |content, term| content.gcd(&term.0));
        let norm = terms()
            .fold(Rational::from(0), |norm, term| &norm + &term.0.abs())
            .checked_div(&content)?;
        (scale, bits) = (scale.checked_div(&content)?, bits + norm.bits() + 1);
    }
    let (mut strides, mut count) = (Vec::new(), 1_usize);
    for degree in &degrees {
        strides.push(count);
        count = count.checked_mul(degree + 1).filter(|&count| count <= MOST_POINTS)?;
    }
    let primes = ((1 << PRIME_BITS) + 1..).step_by(2).filter(|&it| is_prime(it)).map(Residues);
    let needed = bits.div_ceil(PRIME_BITS) as usize;
    let most_steps = (MOST_WORK / (needed * count)).checked_sub(3 * count * (sides.len() + 1))?;
    progress::begin("interpolating");
    let problem = Problem { rows, equations, entries, position, strides, count, scale };
    let residues = |field: Residues| {
        let of_entry = |terms: &Terms| terms.iter().map(|term| field.of(&term.0)).collect();
        Some((
            field,
            (
                field.of(&problem.scale)?,
                problem.entries.iter().map(of_entry).collect::<Option<Vec<_>>>()?,
            ),
        ))
    };
    let fields = primes.filter_map(residues).take(needed).collect_vec();
    let mut images = Vec::new();
    for some in fields.chunks(rayon::current_num_threads()) {
        progress::reach(images.len());
        images.extend(
            some.par_iter()
                .map(|(field, residues)| problem.modulo(*field, residues, most_steps))
                .collect::<Option<Vec<_>>>()?,
        );
    }
    let remainders = Remainders::new(fields.iter().map(|it| it.0).collect())?;
    let polynomial = |index: usize| {
        let term = |at: usize| {
            let powers =
                symbols.iter().zip(&problem.strides).zip(&degrees).map(
                    |((&symbol, stride), degree)| (symbol, (at / stride % (degree + 1)) as i64),
                );
            let coefficient = remainders.number(images.iter().map(|image| image[index][at]))?;
            Some(Expr::monomial(powers.filter(|it| it.1 > 0).collect_vec()).scale(&coefficient))
        };
        (0..count).map(term).sum::<Option<Expr>>()
    };
    let numerators = (0..sides.len()).map(polynomial).collect::<Option<_>>()?;
    Some(Solution { numerators, denominator: polynomial(sides.len())? })
}
