//! Floating-point arithmetic for methods that never subtract, and so need no balls.

mod double;
mod floating;
mod wide;

use sojourn_algebra::{Ball, Float};
use sojourn_mason::Ring;

pub(crate) use double::Double;
pub(crate) use floating::Floating;
pub(crate) use wide::{Wide, WideArithmetic};

/// Arithmetic on numbers that are not negative.
pub(crate) trait Positive: Ring<Value: Send + Sync> + Send + Sync {
    /// Each operation, and [`lift`](Self::lift), has a relative error below 2^(1 − this).
    fn precision(&self) -> u32;

    /// The centre of `ball`, unless it is out of range.
    fn lift(&self, ball: &Ball) -> Option<Self::Value>;

    fn to_ball(&self, value: &Self::Value) -> Ball;

    /// `value`, or zero if it is close to underflow.
    fn flushed(&self, value: Self::Value) -> Self::Value {
        value
    }

    /// A bound on what a sum of products loses to underflow and flushing.
    fn flushed_at_most(&self) -> Ball {
        0.into()
    }
}

impl Positive for WideArithmetic {
    fn precision(&self) -> u32 {
        wide::PRECISION
    }

    fn lift(&self, ball: &Ball) -> Option<Wide> {
        Wide::midpoint_of(ball)
    }

    fn to_ball(&self, value: &Wide) -> Ball {
        value.to_ball()
    }
}

impl Positive for Floating {
    fn precision(&self) -> u32 {
        self.0
    }

    fn lift(&self, ball: &Ball) -> Option<Float> {
        ball.is_finite().then(|| Float::midpoint_of(ball))
    }

    fn to_ball(&self, value: &Float) -> Ball {
        value.to_ball()
    }
}
