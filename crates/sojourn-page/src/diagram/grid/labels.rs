//! A place for each label: beside its own arrow, and away from all others.

use super::arcs::Arc;
use crate::diagram::routes::Outline;
use crate::scene::geometry::{Area, Point, point};
use crate::scene::label::Label;
use crate::scene::{Anchor, Text};

/// From an arrow to its label.
const BESIDE: f64 = 1.6;
/// Whatever is closer to a label touches it.
const TOUCH: f64 = 1.1;
/// A foreign arrow or node that is closer could be taken for the label's own.
const DOUBT: f64 = 5.0;
/// Nothing that is further from a label matters to it.
const CLEAR: f64 = 10.0;
/// Where along its arrow a label may stand.
const STATIONS: [f64; 13] =
    [0.5, 0.43, 0.57, 0.36, 0.64, 0.29, 0.71, 0.23, 0.77, 0.17, 0.83, 0.11, 0.89];
/// Costs are in points by which a foreign arrow or label comes closer than [`CLEAR`].
const COLLISION: f64 = 1000.0;
/// Of a label at the very end of its arrow.
const OFF_CENTRE: f64 = 5.0;
/// Of one inside the bend of its arrow, or under a straight one.
const WRONG_SIDE: f64 = 0.5;
/// Each label is placed so often, since the first time it knows only those before it.
const ROUNDS: usize = 3;

pub(super) struct Placed {
    pub text: Text,
    pub collides: bool,
    /// Whether it lies close to an arrow that is not its own.
    pub is_doubtful: bool,
    cost: f64,
}

/// The labels of `arcs`, in their order.
pub(super) fn beside(arcs: &[Arc], outlines: &[Outline]) -> Vec<Placed> {
    let labelled =
        arcs.iter().enumerate().filter_map(|(index, arc)| Some((index, arc.label.as_ref()?)));
    let mut choices: Vec<Vec<Placed>> =
        labelled.map(|(index, label)| choices(label, index, arcs, outlines)).collect();
    let mut taken: Vec<Option<Area>> = vec![None; choices.len()];
    let crowding = |area: Area, taken: &[Option<Area>]| -> f64 {
        let gaps = taken.iter().flatten().map(|other| area.gap(*other));
        gaps.map(|gap| if gap < TOUCH { COLLISION } else { (DOUBT - gap).max(0.0) }).sum()
    };
    for _ in 0..ROUNDS {
        for (index, choices) in choices.iter_mut().enumerate() {
            taken[index] = None;
            let costs = choices.iter().map(|it| it.cost + crowding(it.text.area(), &taken));
            let best = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0);
            choices.swap(0, best);
            taken[index] = Some(choices[0].text.area());
        }
    }
    let chosen = choices.into_iter().enumerate().map(|(index, mut choices)| {
        let (mut placed, own) = (choices.swap_remove(0), taken[index].take());
        placed.collides |= crowding(placed.text.area(), &taken) >= COLLISION;
        taken[index] = own;
        placed
    });
    chosen.collect()
}

/// Every place for the label of the arc `own`, judged without regard to other labels.
fn choices(label: &Label, own: usize, arcs: &[Arc], outlines: &[Outline]) -> Vec<Placed> {
    let curve = arcs[own].curve;
    let bulge = curve.at(0.5) - (curve.0[0] + curve.0[3]) * 0.5;
    let better_side = if bulge.length() > 1.0 { bulge } else { point(0.1, -1.0) };
    let choice = |station: f64, side: f64| {
        let outwards = curve.heading(station).turned() * side;
        let text = text_beside(label, curve.at(station), outwards);
        let area = text.area();
        let gap = |arc: &Arc| {
            let gaps = arc.within(area.grown(CLEAR)).map(|it| area.gap(Area::around([it])));
            gaps.fold(CLEAR, f64::min)
        };
        let foreign = arcs.iter().enumerate().filter(|it| it.0 != own).map(|it| gap(it.1));
        let strangers = outlines.iter().enumerate().filter(|it| !arcs[own].ends.contains(&it.0));
        let foreign = foreign.chain(strangers.map(|it| area.gap(it.1.area))).fold(CLEAR, f64::min);
        let node = outlines.iter().map(|node| area.gap(node.area)).fold(DOUBT, f64::min);
        let collides = foreign.min(node).min(gap(&arcs[own])) < TOUCH;
        let cost = (CLEAR - foreign)
            + (DOUBT - node) / 2.0
            + OFF_CENTRE * (2.0 * station - 1.0).abs()
            + if outwards.dot(better_side) < 0.0 { WRONG_SIDE } else { 0.0 }
            + if foreign < DOUBT { CLEAR } else { 0.0 }
            + if collides { COLLISION } else { 0.0 };
        Placed { text, collides, is_doubtful: foreign < DOUBT, cost }
    };
    STATIONS.into_iter().flat_map(|station| [1.0, -1.0].map(|side| choice(station, side))).collect()
}

/// `label` next to a line through `at`, in the direction `outwards`, and held by its nearer end.
fn text_beside(label: &Label, at: Point, outwards: Point) -> Text {
    let half = label.size * 0.5;
    let reach = outwards.x.abs() * half.x + outwards.y.abs() * half.y;
    let centre = at + outwards * (reach + BESIDE);
    let (anchor, shift) = match outwards.x {
        0.3.. => (Anchor::Start, -half.x),
        ..-0.3 => (Anchor::End, half.x),
        _ => (Anchor::Middle, 0.0),
    };
    Text { label: label.clone(), at: centre + point(shift, 0.0), anchor }
}
