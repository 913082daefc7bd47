//! From a plot to shapes.

use super::axis::Axis;
use super::{Panel, Plot};
use crate::Phrase;
use crate::scene::geometry::{Area, Point, point};
use crate::scene::label::Label;
use crate::scene::{Anchor, Colour, Pen, Scene, Shape};

/// The size of the box that the curves are in.
const SIZE: Point = point(340.0, 200.0);
/// Several panels share this height, as long as none is lower than [`LOWEST_PANEL`].
const STACK: f64 = 300.0;
const LOWEST_PANEL: f64 = 105.0;
/// Keeps the labels of two panels apart.
const BETWEEN_PANELS: f64 = 14.0;
/// Labels on the left get room for four digits, so that the names of most panels line up.
const NARROWEST_LABELS: f64 = 26.0;

/// Okabe and Ito's palette, which readers with colour blindness can tell apart, less its yellow.
const COLOURS: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [0, 0, 0],
    [230, 159, 0],
    [86, 180, 233],
];

/// So that curves also differ in black and white.
const DASHES: [&[f64]; 5] = [&[], &[5.0, 2.0], &[1.2, 1.6], &[5.0, 1.6, 1.2, 1.6], &[9.0, 2.5]];

const GRID: Pen = Pen { colour: [225; 3], width: 0.4, dashes: &[] };

/// A curve of up to this many points has a dot on each.
const FEW_POINTS: usize = 25;

/// Points nearer than this to the one before add nothing that can be seen.
const RESOLUTION: f64 = 0.4;

/// The share of its range that the y axis adds at each end, to keep curves off the frame.
const HEADROOM: f64 = 0.04;
/// Heavier than the frame, so that the curves stand out.
const CURVE_WIDTH: f64 = 1.1;
/// Half of a line in the legend, which must show the longest pattern of dashes.
const SAMPLE_HALF: Point = point(10.0, 0.0);
/// More would crowd the grid.
const MOST_TICKS: usize = 9;
/// The least room between the labels of two ticks.
const LABEL_SPACING: f64 = 6.0;
/// How far a tick stands out from the frame.
const TICK: f64 = 3.0;
/// From the frame to the end of a label on the left, and to the middle of one below.
const TO_LABEL: Point = point(5.5, 12.0);
/// The room for the name of an axis: on the left beside the widest label, and below the frame.
const TO_NAME: Point = point(11.0, 22.0);

/// The box of one panel.
struct Frame {
    top: f64,
    height: f64,
}

impl Plot {
    pub(crate) fn scene(&self) -> Scene {
        // A failed point still belongs to the range of x, so that its gap shows.
        let xs = self.panels.iter().flat_map(Panel::points).map(|it| it.0);
        let x = Axis::new(self.x.1, xs.filter(|x| self.x.1.can_show(*x)), 0.0);
        let height = (STACK / self.panels.len() as f64).clamp(LOWEST_PANEL, SIZE.y);
        // A pen belongs to a name, and to how many curves of the panel have had that name before.
        let (mut shapes, mut pens) = (Vec::new(), Vec::<(&Phrase, usize)>::new());
        for (place, panel) in self.panels.iter().enumerate() {
            let frame = Frame { top: place as f64 * (height + BETWEEN_PANELS), height };
            let can_show = |(x, y): &(f64, f64)| self.x.1.can_show(*x) && panel.y.1.can_show(*y);
            let y = Axis::new(panel.y.1, panel.points().filter(can_show).map(|it| it.1), HEADROOM);
            let name = (place + 1 == self.panels.len()).then(|| Label::new(self.x.0.clone()));
            shapes.extend(frame.horizontal_axis(&x, name));
            shapes.extend(frame.vertical_axis(&y, Label::new(panel.y.0.clone())));
            let corners = [point(0.0, frame.top), point(SIZE.x, frame.bottom())];
            shapes.push(Shape::Rectangle(Area::around(corners), Pen::PLAIN));
            for (index, series) in panel.series.iter().enumerate() {
                let namesakes = panel.series[..index].iter().filter(|it| it.name == series.name);
                let owner = (&series.name, namesakes.count());
                let known = pens.iter().position(|it| *it == owner);
                let pen = pen(known.unwrap_or(pens.len()));
                pens.extend(known.is_none().then_some(owner));
                for stretch in series.points.split(|it| !can_show(it)) {
                    let points = stretch.iter().map(|it| frame.at(x.place(it.0), y.place(it.1)));
                    shapes.extend(curve(points.collect(), series.points.len() <= FEW_POINTS, pen));
                }
            }
        }
        let mut scene = Scene { title: self.title.clone(), shapes };
        let named = pens.iter().enumerate().filter(|(_, it)| !it.0.to_text().is_empty());
        let (pens, names): (Vec<Pen>, Vec<Label>) =
            named.map(|(index, it)| (pen(index), Label::new(it.0.clone()))).unzip();
        scene.add_legend(names, (SIZE.x / 2.0, SIZE.x), |index, at| {
            vec![Shape::Line(vec![at - SAMPLE_HALF, at + SAMPLE_HALF], pens[index])]
        });
        scene
    }
}

impl Panel {
    fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }
}

fn curve(mut points: Vec<Point>, has_dots: bool, pen: Pen) -> Vec<Shape> {
    points.dedup_by(|next, kept| (*next - *kept).length() < RESOLUTION);
    let dots = points.iter().filter(|_| has_dots || points.len() == 1);
    let mut shapes: Vec<Shape> = dots.map(|it| Shape::Dot(*it, pen.colour)).collect();
    if points.len() > 1 {
        shapes.push(Shape::Line(points, pen));
    }
    shapes
}

fn pen(index: usize) -> Pen {
    Pen {
        colour: COLOURS[index % COLOURS.len()],
        width: CURVE_WIDTH,
        dashes: DASHES[index % DASHES.len()],
    }
}

/// The most ticks whose labels keep apart along an axis of `length`, with their places on it.
fn ticks(axis: &Axis, length: f64, extent: fn(&Label) -> f64) -> Vec<(f64, Label)> {
    let mut ticks = Vec::new();
    for most in (2..=MOST_TICKS).rev() {
        let placed = axis.ticks(most).into_iter();
        ticks = placed.map(|it| (axis.place(it.value) * length, Label::new(it.label))).collect();
        let apart = |a: &(f64, Label), b: &(f64, Label)| {
            b.0 - a.0 > (extent(&a.1) + extent(&b.1)) / 2.0 + LABEL_SPACING
        };
        if ticks.is_sorted_by(apart) {
            break;
        }
    }
    ticks
}

impl Frame {
    fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The point at these shares of the two axes.
    fn at(&self, x: f64, y: f64) -> Point {
        point(x * SIZE.x, self.bottom() - y * self.height)
    }

    /// Only the lowest panel has a `name` for it, and labels.
    fn horizontal_axis(&self, axis: &Axis, name: Option<Label>) -> Vec<Shape> {
        let (mut shapes, bottom) = (Vec::new(), self.bottom());
        for (x, label) in ticks(axis, SIZE.x, |label| label.size.x) {
            shapes.push(Shape::Line(vec![point(x, self.top), point(x, bottom)], GRID));
            shapes.push(Shape::Line(vec![point(x, bottom), point(x, bottom + TICK)], Pen::PLAIN));
            if name.is_some() {
                shapes.push(Shape::text(label, point(x, bottom + TO_LABEL.y), Anchor::Middle));
            }
        }
        shapes.extend(name.map(|name| {
            let at = point(SIZE.x / 2.0, bottom + TO_NAME.y + name.size.y / 2.0);
            Shape::text(name, at, Anchor::Middle)
        }));
        shapes
    }

    fn vertical_axis(&self, axis: &Axis, name: Label) -> Vec<Shape> {
        let mut shapes = Vec::new();
        let mut widest = NARROWEST_LABELS;
        for (height, label) in ticks(axis, self.height, |label| label.size.y) {
            let y = self.bottom() - height;
            widest = widest.max(label.size.x);
            shapes.push(Shape::Line(vec![point(0.0, y), point(SIZE.x, y)], GRID));
            shapes.push(Shape::Line(vec![point(-TICK, y), point(0.0, y)], Pen::PLAIN));
            shapes.push(Shape::text(label, point(-TO_LABEL.x, y), Anchor::End));
        }
        // A name longer than the axis grows upwards, away from the labels below it.
        let at = point(
            -widest - TO_NAME.x - name.size.y / 2.0,
            self.bottom() - self.height.max(name.size.x) / 2.0,
        );
        shapes.push(Shape::text(name, at, Anchor::Upwards));
        shapes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scale;

    #[test]
    fn labels_keep_apart_and_out_of_the_box_at_any_range() {
        let values =
            [-1e300, -2.5, 0.0, 5e-324, 1e-300, 1e-9, 1e-3, 0.99999, 1.0 - 1e-13, 1.0, 9.0, 1e300];
        let pairs = values.iter().flat_map(|low| values.map(|high| (*low, high)));
        for ((low, high), scale) in
            pairs.flat_map(|it| [(it, Scale::Linear), (it, Scale::Logarithmic)])
        {
            let mut plot = Plot::new("x", "y".repeat(60));
            plot.title(format!("{low:e} {high:e} {scale:?}")).x_scale(scale).y_scale(scale);
            let scene = plot.series("a", [(low, low), (high, high)]).series("b", []).scene();
            scene.assert_texts_apart();
            let inside = Area::around([Point::default(), SIZE]).grown(0.01);
            assert!(scene.texts().all(|text| !text.area().overlaps(inside)), "{}", scene.title);
            for anchor in [Anchor::End, Anchor::Middle] {
                let count = scene
                    .texts()
                    .filter(|it| it.anchor == anchor && it.at.y < SIZE.y + 20.0)
                    .count();
                assert!(count >= 2, "{}", scene.title);
            }
            for shape in &scene.shapes {
                assert!(
                    !matches!(shape, Shape::Dot(at, _) if !inside.contains(*at)),
                    "{}",
                    scene.title
                );
            }
        }
    }

    #[test]
    fn a_failed_point_breaks_the_curve() {
        let points = [(4.0, 0.0), (0.0, 0.0), (1.0, 1.0), (2.0, f64::NAN), (3.0, 1.0)];
        let scene = Plot::new("x", "y").series("", points).scene();
        let stretches = scene.shapes.iter().filter_map(|shape| match shape {
            Shape::Line(points, pen) if pen.colour == COLOURS[0] => {
                Some(points.iter().map(|it| it.x / SIZE.x).collect::<Vec<_>>())
            }
            _ => None,
        });
        assert_eq!(stretches.collect::<Vec<_>>(), [[0.0, 0.25], [0.75, 1.0]]);
    }
}
