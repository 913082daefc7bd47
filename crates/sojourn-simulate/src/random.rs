//! Random streams that depend on the seed and the run alone, and weighted choice.

use rand_distr::{Distribution, Exp1, StandardUniform};
use rand_pcg::Pcg64Mcg;

/// Far more than the rounding of a long sum of doubles, and far less than a slip in a model.
const ROUNDING: f64 = 1e-9;

pub(crate) type Stream = Pcg64Mcg;

/// What a stream is for. A run has one of each.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Path,
    Pilot,
    Observation,
}

/// The output function of SplitMix64 (Steele, Lea and Flood, 2014).
fn scramble(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

pub(crate) fn stream(seed: u64, run: u64, purpose: Purpose) -> Stream {
    let high = scramble(scramble(scramble(seed) ^ purpose as u64) ^ run);
    let low = scramble(high ^ run);
    Stream::new((u128::from(high) << 64) | u128::from(low))
}

/// A stream of its own, which starts where `stream` says.
pub(crate) fn branched(stream: &mut Stream) -> Stream {
    Stream::new(StandardUniform.sample(stream))
}

/// Uniform on [0, 1).
pub(crate) fn uniform(stream: &mut Stream) -> f64 {
    StandardUniform.sample(stream)
}

/// Exponential with mean 1.
pub(crate) fn exponential(stream: &mut Stream) -> f64 {
    Exp1.sample(stream)
}

/// Items to pick from, each with the sum of the weights up to it.
pub(crate) struct Choice<T>(Vec<(f64, T)>);

impl<T> Choice<T> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn add(&mut self, weight: f64, item: T) {
        if weight > 0.0 {
            self.0.push((self.total() + weight, item));
        }
    }

    pub fn total(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.0)
    }

    /// Whether the weights add up to 1, but for rounding.
    pub fn is_distribution(&self) -> bool {
        (self.total() - 1.0).abs() < ROUNDING
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(_, item)| item)
    }

    /// One of the items, of which there must be some.
    pub fn pick(&self, stream: &mut Stream) -> &T {
        let last = self.0.len() - 1;
        if last == 0 {
            return &self.0[0].1;
        }
        let point = uniform(stream) * self.total();
        &self.0[self.0[..last].partition_point(|(sum, _)| *sum <= point)].1
    }
}
