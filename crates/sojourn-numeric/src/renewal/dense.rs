//! Small systems of linear equations in `f64`, whose unknowns may differ widely in size.

use itertools::izip;

/// A square matrix with its LU factors.
pub(super) struct Factors {
    matrix: Vec<Vec<f64>>,
    factors: Vec<Vec<f64>>,
    /// The row of the matrix that each row of the factors came from.
    order: Vec<usize>,
}

pub(super) fn dot(these: &[f64], those: &[f64]) -> f64 {
    these.iter().zip(those).map(|(a, b)| a * b).sum()
}

impl Factors {
    /// Gauss's elimination with partial pivoting. It skips zeros, of which these matrices have many.
    pub fn new(matrix: Vec<Vec<f64>>) -> Self {
        let (mut factors, mut order) = (matrix.clone(), Vec::from_iter(0..matrix.len()));
        for column in 0..matrix.len() {
            let size = |row: &usize| factors[*row][column].abs();
            let best =
                (column..matrix.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(column);
            factors.swap(column, best);
            order.swap(column, best);
            let (done, rest) = factors.split_at_mut(column + 1);
            let pivot = &done[column];
            for row in rest.iter_mut().filter(|row| row[column] != 0.0) {
                let multiple = row[column] / pivot[column];
                row[column] = multiple;
                izip!(&mut row[column + 1..], &pivot[column + 1..])
                    .for_each(|(own, it)| *own -= multiple * it);
            }
        }
        Self { matrix, factors, order }
    }

    /// The solution for a right `side`, with an error that is small beside the largest unknown.
    pub fn substitute(&self, side: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.order.iter().map(|&row| side[row]).collect();
        for (at, row) in self.factors.iter().enumerate() {
            values[at] -= dot(&row[..at], &values);
        }
        for (at, row) in self.factors.iter().enumerate().rev() {
            values[at] = (values[at] - dot(&row[at + 1..], &values[at + 1..])) / row[at];
        }
        values
    }

    /// The solution for a right `side`. One step of refinement gives each unknown an error that is
    /// small beside itself, and not only beside the largest (Skeel, 1980).
    pub fn solve(&self, side: &[f64]) -> Vec<f64> {
        let first = self.substitute(side);
        let residue: Vec<f64> =
            izip!(side, &self.matrix).map(|(it, row)| it - dot(row, &first)).collect();
        izip!(first, self.substitute(&residue)).map(|(value, change)| value + change).collect()
    }
}
