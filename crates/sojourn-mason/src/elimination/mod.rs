//! Sparse elimination for the equations of a flow graph.

mod batch;
mod crowded;
mod factor;
mod order;
mod pattern;
mod rows;

use crate::arithmetic::Total;
use crate::{Failure, Field};
use rows::Factors;
pub use rows::{Row, Rows};

/// A system with every node but one eliminated, ready for any number of right sides.
///
/// ```
/// use sojourn_mason::{Elimination, Field, Ring, Row, Rows};
/// # struct Reals;
/// # impl Ring for Reals {
/// #     type Value = f64;
/// #     fn zero(&self) -> f64 { 0.0 }
/// #     fn one(&self) -> f64 { 1.0 }
/// #     fn add(&self, a: &f64, b: &f64) -> f64 { a + b }
/// #     fn neg(&self, a: &f64) -> f64 { -a }
/// #     fn mul(&self, a: &f64, b: &f64) -> f64 { a * b }
/// #     fn is_zero(&self, a: &f64) -> bool { *a == 0.0 }
/// # }
/// # impl Field for Reals {
/// #     fn div(&self, a: &f64, b: &f64) -> f64 { a / b }
/// #     fn vanishes(&self, a: &f64) -> bool { *a == 0.0 }
/// # }
///
/// // Mean times to failure of two units that fail at rate 1 and are repaired at rate 3.
/// let rows = Rows::Conserving(vec![
///     Row { branches: vec![(1, 2.0)], leak: 0.0 },
///     Row { branches: vec![(0, 3.0)], leak: 1.0 },
/// ]);
/// let system = Elimination::new(&Reals, rows, 0, 1000)?;
/// assert_eq!(system.solve(&Reals, vec![1.0, 1.0]), [3.0, 2.5]);
/// # Ok::<(), sojourn_mason::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct Elimination<V>(Factors<V>);

impl<V: Clone> Elimination<V> {
    /// Eliminates every node but `last`, in an order that keeps fill and nesting low.
    ///
    /// # Errors
    /// [`Failure::TooLong`] if that takes more than `max_steps` [steps](Self::steps). The pattern
    /// decides this before any arithmetic, unless a vanishing pivot forces a longer way.
    ///
    /// [`Failure::Singular`] if the determinant is zero, except that a conserving system may
    /// have one closed class, which must hold `last`.
    ///
    /// # Panics
    /// If `last` or the target of a branch is not the index of a row.
    pub fn new(
        field: &impl Field<Value = V>,
        rows: Rows<V>,
        last: usize,
        max_steps: usize,
    ) -> Result<Self, Failure> {
        factor::factor(field, rows, last, max_steps).map(Self)
    }

    /// Like [`new`](Self::new) for [conserving](Rows::Conserving) rows of numbers, with heavy fill
    /// shared among threads. The result does not depend on how many there are.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    ///
    /// # Panics
    /// If `last` or the target of a branch is not the index of a row.
    pub fn in_parallel(
        field: &(impl Field<Value = V> + Sync),
        rows: Vec<Row<V>>,
        last: usize,
        max_steps: usize,
    ) -> Result<Self, Failure>
    where
        V: Send + Sync,
    {
        factor::factor_in_batches(field, Rows::Conserving(rows), last, max_steps).map(Self)
    }

    /// The pivot of the last node. It is zero if that node is in a conserving closed class.
    pub fn pivot(&self) -> &V {
        &self.0.last.pivot
    }

    /// The pivots of the other nodes. In a conserving system, all pivots multiply to the determinant.
    pub fn earlier_pivots(&self) -> impl Iterator<Item = &V> {
        self.0.eliminated.iter().map(|equation| &equation.pivot)
    }

    /// The right side `b` as it arrives at the last node, whose value is this over the pivot.
    ///
    /// # Panics
    /// If `b` has fewer entries than the system has rows.
    pub fn reduce(&self, field: &impl Field<Value = V>, b: Vec<V>) -> V {
        let sides = self.right_sides(field, &b);
        combine(field, &b[self.0.last.row], &self.0.last.shares, &sides)
    }

    /// Every unknown, for the right side `b`. If the [pivot](Self::pivot) is plainly zero, the
    /// last node's equation is dropped and its unknown is taken to be zero.
    ///
    /// # Panics
    /// If `b` has fewer entries than the system has rows.
    pub fn solve(&self, field: &impl Field<Value = V>, b: Vec<V>) -> Vec<V> {
        let sides = self.right_sides(field, &b);
        let mut x = vec![field.zero(); sides.len() + 1];
        if !field.is_zero(self.pivot()) {
            let side = combine(field, &b[self.0.last.row], &self.0.last.shares, &sides);
            x[self.0.last.unknown] = field.div(&side, self.pivot());
        }
        for (equation, side) in self.0.eliminated.iter().zip(&sides).rev() {
            let total = combine(field, side, &equation.branches, &x);
            x[equation.unknown] = field.div(&total, &equation.pivot);
        }
        x
    }

    /// The multiply-adds done: for each eliminated node, the rows it touched times one more
    /// than its branches.
    pub fn steps(&self) -> usize {
        self.0.steps
    }

    /// The sum over eliminated nodes of `(rows touched + 1) * (branches + 4)`, from which a
    /// bound on the rounding error of a conserving system follows.
    pub fn roundings(&self) -> f64 {
        let mut touched = vec![0.0; self.0.eliminated.len()];
        for equation in self.0.eliminated.iter().chain([&self.0.last]) {
            equation.shares.iter().for_each(|share| touched[share.0] += 1.0);
        }
        let nodes = self.0.eliminated.iter().zip(touched);
        nodes.map(|(equation, rows)| (rows + 1.0) * (equation.branches.len() as f64 + 4.0)).sum()
    }

    fn right_sides(&self, field: &impl Field<Value = V>, b: &[V]) -> Vec<V> {
        let mut sides = Vec::with_capacity(self.0.eliminated.len());
        for equation in &self.0.eliminated {
            sides.push(combine(field, &b[equation.row], &equation.shares, &sides));
        }
        sides
    }
}

/// `start + Σ weight * values[index]`.
fn combine<F: Field>(
    field: &F,
    start: &F::Value,
    weights: &[(usize, F::Value)],
    values: &[F::Value],
) -> F::Value {
    let mut total = Total::new();
    total.add(start.clone());
    for (index, weight) in weights.iter().filter(|(index, _)| !field.is_zero(&values[*index])) {
        total.add_product(field, weight, &values[*index]);
    }
    total.take(field).unwrap_or_else(|| field.zero())
}
