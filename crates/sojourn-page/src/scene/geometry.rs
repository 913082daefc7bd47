//! Points, boxes and curves, in printer's points with y downwards.

use std::ops::{Add, Mul, Sub};

/// Keeps the direction of a point at the origin finite.
const NO_LENGTH: f64 = 1e-9;
/// Bounds the work on a curve of any length.
const MOST_SAMPLES: f64 = 1e4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(crate) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    pub fn unit(self) -> Self {
        self * self.length().max(NO_LENGTH).recip()
    }

    pub fn transposed(self) -> Self {
        point(self.y, self.x)
    }

    /// The unit vector at `angle` from the x axis, towards the y axis.
    pub fn at_angle(angle: f64) -> Self {
        point(angle.cos(), angle.sin())
    }

    /// Turned by a right angle, from the x axis towards the y axis.
    pub fn turned(self) -> Self {
        point(-self.y, self.x)
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Area {
    pub centre: Point,
    /// Half the width and half the height.
    pub half: Point,
}

impl Area {
    /// The least area that holds `points`.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        let (low, high) = points.fold((first, first), |(low, high), it| {
            (point(low.x.min(it.x), low.y.min(it.y)), point(high.x.max(it.x), high.y.max(it.y)))
        });
        Self { centre: (low + high) * 0.5, half: (high - low) * 0.5 }
    }

    /// The top left and the bottom right corner.
    pub fn corners(self) -> [Point; 2] {
        [self.centre - self.half, self.centre + self.half]
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { half: self.half + point(margin, margin), ..self }
    }

    pub fn contains(self, it: Point) -> bool {
        self.overlaps(Self { centre: it, half: Point::default() })
    }

    pub fn overlaps(self, other: Self) -> bool {
        let (apart, reach) = (self.centre - other.centre, self.half + other.half);
        apart.x.abs() < reach.x && apart.y.abs() < reach.y
    }

    /// The distance between the two, which is zero if they overlap.
    pub fn gap(self, other: Self) -> f64 {
        let (apart, reach) = (self.centre - other.centre, self.half + other.half);
        point((apart.x.abs() - reach.x).max(0.0), (apart.y.abs() - reach.y).max(0.0)).length()
    }

    pub fn transposed(self) -> Self {
        Self { centre: self.centre.transposed(), half: self.half.transposed() }
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Curve(pub [Point; 4]);

impl Curve {
    pub fn straight(from: Point, to: Point) -> Self {
        let third = (to - from) * (1.0 / 3.0);
        Self([from, from + third, to - third, to])
    }

    /// Points along the curve, about `step` apart or closer.
    pub fn samples(self, step: f64) -> impl Iterator<Item = Point> {
        let [a, b, c, d] = self.0;
        let length = (b - a).length() + (c - b).length() + (d - c).length();
        let count = (length / step).ceil().clamp(1.0, MOST_SAMPLES) as usize;
        (0..=count).map(move |index| self.at(index as f64 / count as f64))
    }

    /// The point at `t`, from 0 at the start to 1 at the end.
    pub fn at(self, t: f64) -> Point {
        let ([a, b, c, d], u) = (self.0, 1.0 - t);
        a * (u * u * u) + b * (3.0 * u * u * t) + c * (3.0 * u * t * t) + d * (t * t * t)
    }

    /// The unit vector along the curve at `t`.
    pub fn heading(self, t: f64) -> Point {
        let ([a, b, c, d], u) = (self.0, 1.0 - t);
        ((b - a) * (u * u) + (c - b) * (2.0 * u * t) + (d - c) * (t * t)).unit()
    }

    pub fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }
}
