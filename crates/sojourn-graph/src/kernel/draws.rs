//! The points of a semi-Markov state, one for each transition that may be drawn in it, taken as one.

use indexmap::IndexMap;
use itertools::{Either, Itertools};
use sojourn_algebra::Expr;

use super::points::Points;

/// Some points in groups. A group is entered at each of its points with a probability.
pub(super) struct Draws {
    pub groups: Vec<Vec<(usize, Expr)>>,
    /// For each point.
    pub group_of: Vec<usize>,
}

impl Draws {
    /// `None` if no point is that of a drawn transition; or if one is never left, since its group
    /// would be left with a probability below 1.
    pub fn new(points: &Points) -> Option<Self> {
        let place = |point: usize| {
            points.places.get_index(point).map(|&place| &points.process.places[place])
        };
        let drawn =
            |point: usize| place(point).and_then(|place| Some((place.origin, place.drawn?)));
        (0..points.len()).find_map(drawn)?;
        if (0..points.len())
            .filter_map(place)
            .any(|place| place.drawn.is_some() && place.moves.is_empty())
        {
            return None;
        }
        let key = |point: usize| drawn(point).map_or(Either::Right(point), |it| Either::Left(it.0));
        // A start that only draws its transition is the point of that state.
        let is_only_drawn = |point: usize| {
            place(point).is_none()
                && points.process.ways.at_start.is_none()
                && (0..points.process.starts.len()).map(key).all_equal()
        };
        let (mut groups, mut group_of) = (IndexMap::<_, Vec<_>>::new(), Vec::new());
        for point in 0..points.len() {
            if is_only_drawn(point) {
                group_of.push(0);
                continue;
            }
            let entry = groups.entry(key(point));
            group_of.push(entry.index());
            entry.or_default().push((point, drawn(point).map_or_else(Expr::one, |it| it.1)));
        }
        Some(Self { groups: groups.into_values().collect(), group_of })
    }

    /// The sum of the `branches` of the points of `group`, each weighted, by the groups that they enter.
    pub fn joined<E>(
        &self,
        group: usize,
        branches: impl Fn(usize) -> Result<Vec<(usize, Expr)>, E>,
    ) -> Result<Vec<(usize, Expr)>, E> {
        let mut sums = IndexMap::<usize, Vec<Expr>>::new();
        for &(point, probability) in &self.groups[group] {
            branches(point)?.into_iter().for_each(|(to, gain)| {
                sums.entry(self.group_of[to]).or_default().push(probability * gain)
            });
        }
        Ok(sums
            .into_iter()
            .map(|(to, gains)| (to, gains.into_iter().sum::<Expr>().normal()))
            .collect())
    }
}
