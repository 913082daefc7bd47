//! Linear equations with several right sides, and their solution over any field.

use std::ops::Div;

use crate::arithmetic::Field;
use crate::elimination::{Elimination, Rows};
use crate::failure::Failure;
use crate::minors::minors;

/// A term of a right side that is a multiple of an earlier side's solution.
#[derive(Clone, Copy, Debug)]
pub struct Coupling<V> {
    /// The equation that has the term.
    pub row: usize,
    /// The earlier side.
    pub side: usize,
    /// The unknown in that side's solution.
    pub node: usize,
    /// The multiple.
    pub weight: V,
}

/// A right side.
#[derive(Clone, Debug)]
pub struct RightSide<V> {
    /// One for each equation.
    pub constants: Vec<V>,
    /// Added to those.
    pub couplings: Vec<Coupling<V>>,
}

impl<V> Default for RightSide<V> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<V> From<Vec<V>> for RightSide<V> {
    fn from(constants: Vec<V>) -> Self {
        Self { constants, couplings: Vec::new() }
    }
}

/// Linear equations with several right sides, of which one unknown is wanted.
#[derive(Clone, Debug)]
pub struct Equations<V> {
    /// The left sides.
    pub rows: Rows<V>,
    /// The unknown that is wanted.
    pub wanted: usize,
    /// The right sides, each after those that it is coupled to.
    pub sides: Vec<RightSide<V>>,
}

/// The wanted unknown for each right side, over a common denominator.
#[derive(Clone, Debug)]
pub struct Solution<V> {
    /// One for each side.
    pub numerators: Vec<V>,
    /// Zero if the wanted node has no way out.
    pub denominator: V,
}

impl<V: Clone + Div<Output = V>> Solution<V> {
    /// The unknown for the side at `index`.
    pub fn value(&self, index: usize) -> V {
        self.numerators[index].clone() / self.denominator.clone()
    }
}

impl<V: Clone> Elimination<V> {
    /// The last node's unknown for each of `sides`, whose entries `lift` brings into `field`.
    pub fn solve_sides<Entry>(
        &self,
        field: &impl Field<Value = V>,
        sides: &[RightSide<Entry>],
        lift: impl Fn(&Entry) -> V,
    ) -> Solution<V> {
        let mut solutions: Vec<Vec<V>> = Vec::new();
        let mut numerators = Vec::new();
        for (index, side) in sides.iter().enumerate() {
            let mut right: Vec<V> = side.constants.iter().map(&lift).collect();
            for Coupling { row, side, node, weight } in &side.couplings {
                field.add_product(&mut right[*row], &lift(weight), &solutions[*side][*node]);
            }
            let is_used = sides[index..]
                .iter()
                .flat_map(|later| &later.couplings)
                .any(|coupling| coupling.side == index);
            solutions.push(if is_used { self.solve(field, right.clone()) } else { Vec::new() });
            numerators.push(self.reduce(field, right));
        }
        Solution { numerators, denominator: self.pivot().clone() }
    }
}

impl<V: Clone> Equations<V> {
    /// The number of unknowns.
    pub fn size(&self) -> usize {
        match &self.rows {
            Rows::General(rows) => rows.len(),
            Rows::Conserving(rows) => rows.len(),
        }
    }

    /// The number of branches in all rows.
    pub fn branch_count(&self) -> usize {
        match &self.rows {
            Rows::General(rows) => rows.iter().map(Vec::len).sum(),
            Rows::Conserving(rows) => rows.iter().map(|row| row.branches.len()).sum(),
        }
    }

    /// The matrix of the left sides, by sparse rows.
    fn matrix(&self, field: &impl Field<Value = V>) -> Vec<Vec<(usize, V)>> {
        let row = |own: usize, diagonal: V, branches: &[(usize, V)]| {
            let others = branches.iter().filter(|(to, _)| *to != own);
            others.map(|(to, gain)| (*to, field.neg(gain))).chain([(own, diagonal)]).collect()
        };
        let total = |branches: &[(usize, V)], counts: &dyn Fn(usize) -> bool| {
            let counted = branches.iter().filter(|(to, _)| counts(*to));
            field.sum(counted.map(|(_, gain)| gain.clone()).collect())
        };
        match &self.rows {
            Rows::General(rows) => (rows.iter().zip(0..))
                .map(|(branches, own)| {
                    row(own, field.sub(&field.one(), &total(branches, &|to| to == own)), branches)
                })
                .collect(),
            Rows::Conserving(rows) => (rows.iter().zip(0..))
                .map(|(it, own)| {
                    let onward = total(&it.branches, &|to| to != own);
                    row(own, field.add(&it.leak, &onward), &it.branches)
                })
                .collect(),
        }
    }

    /// The solution by Cramer's rule, with no division. `None` if a side is coupled, a row of the
    /// expansion would keep more than `max_width` minors, or the determinant is zero.
    pub fn by_determinants(
        &self,
        field: &impl Field<Value = V>,
        max_width: usize,
    ) -> Option<Solution<V>> {
        let matrix = self.matrix(field);
        let mut solution = Solution { numerators: Vec::new(), denominator: field.zero() };
        for side in &self.sides {
            if !side.couplings.is_empty() {
                return None;
            }
            let (numerator, determinant) =
                minors(field, &matrix, &side.constants, self.wanted, max_width).ok()?;
            // The order of the rows, and with it the sign, may differ from side to side.
            let same_sign = solution.numerators.is_empty()
                || field.vanishes(&field.sub(&determinant, &solution.denominator));
            if !same_sign && !field.vanishes(&field.add(&determinant, &solution.denominator)) {
                return None;
            }
            if solution.numerators.is_empty() {
                solution.denominator = determinant;
            }
            solution.numerators.push(if same_sign { numerator } else { field.neg(&numerator) });
        }
        (!field.vanishes(&solution.denominator)).then_some(solution)
    }

    /// The solution by [`Elimination`].
    ///
    /// # Errors
    /// As for [`Elimination::new`]. The passes for coupled sides must keep to `max_steps` too.
    pub fn by_elimination(
        self,
        field: &impl Field<Value = V>,
        max_steps: usize,
    ) -> Result<Solution<V>, Failure> {
        let passes = self.sides.iter().filter(|side| !side.couplings.is_empty()).count();
        let size = self.size();
        let elimination = Elimination::new(field, self.rows, self.wanted, max_steps)?;
        if passes.saturating_mul(elimination.steps().min(size * size)) > max_steps {
            return Err(Failure::TooLong);
        }
        Ok(elimination.solve_sides(field, &self.sides, V::clone))
    }
}
