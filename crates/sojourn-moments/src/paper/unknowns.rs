//! The solution from every point, which a higher moment needs of those below it.
//!
//! Each is written in those that are known already, so most are one line such as T₁ = ξ₁ + p₁₀T₀.

use std::cmp::Reverse;

use itertools::Itertools;
use sojourn_algebra::Expr;
use sojourn_source::Result;

use super::cramer::by_cramer;

/// The equations x = b + Px, of which some unknowns have been found.
pub(super) struct Unknowns<'a> {
    pub rows: &'a [Vec<(usize, Expr)>],
    pub constants: &'a [Expr],
    pub known: Vec<Option<Expr>>,
    /// Those that have a name already.
    pub determinants: &'a [Expr],
}

impl Unknowns<'_> {
    /// All of them, each as `name` leaves it.
    pub fn solve(mut self, name: impl Fn(usize, Expr) -> Expr) -> Result<Vec<Expr>> {
        while let Some(points) = self.smallest_block() {
            self.known[points[0]] = Some(name(points[0], self.first_of(&points)?));
        }
        Ok(self.known.into_iter().flatten().collect())
    }

    /// `point`, and the unknown ones that its equation leads to.
    fn block_of(&self, point: usize) -> Vec<usize> {
        let (mut points, mut next) = (vec![point], 0);
        while let Some(&from) = points.get(next) {
            for &(to, _) in &self.rows[from] {
                if self.known[to].is_none() && !points.contains(&to) {
                    points.push(to);
                }
            }
            next += 1;
        }
        points
    }

    /// Among equals, that of the point with the most branches, which cuts the most loops.
    fn smallest_block(&self) -> Option<Vec<usize>> {
        let branches = |points: &[usize]| {
            let inward =
                points.iter().flat_map(|&it| &self.rows[it]).filter(|it| it.0 == points[0]);
            inward.count() * self.rows[points[0]].len()
        };
        let blocks = self.known.iter().positions(Option::is_none).map(|it| self.block_of(it));
        blocks.min_by_key(|points| (points.len(), Reverse(branches(points))))
    }

    /// The unknown of the first of `points`.
    fn first_of(&self, points: &[usize]) -> Result<Expr> {
        let inside = |&point: &usize| {
            let place = |to: usize| points.iter().position(|&it| it == to);
            self.rows[point].iter().filter_map(|&(to, gain)| Some((place(to)?, gain))).collect()
        };
        let (weights, determinant) = by_cramer(points.iter().map(inside).collect(), 0)?;
        let is_same = |it: &Expr| points.len() > 1 && it.is_shown_equal(determinant);
        let determinant = self.determinants.iter().copied().find(is_same).unwrap_or(determinant);
        let side = |&point: &usize| {
            let onward =
                self.rows[point].iter().filter_map(|&(to, gain)| Some(gain * self.known[to]?));
            self.constants[point] + onward.sum()
        };
        Ok(points.iter().zip(weights).map(|(it, weight)| weight * side(it)).sum::<Expr>()
            / determinant)
    }
}
