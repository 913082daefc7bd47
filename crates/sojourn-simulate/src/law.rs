//! Laws of durations, and how to draw from them.

use rand_distr::{Distribution, Gamma, InverseGaussian, LogNormal, OpenClosed01};
use sojourn_source::{Cause, Limit, Limits, Result};

use crate::random::{Choice, Stream, exponential, uniform};

/// The law of a clock. Parameters are in the order of the model format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Law {
    /// Rate.
    Exponential(f64),
    /// Shape and rate. A whole shape gives an Erlang law.
    Gamma(f64, f64),
    /// Duration.
    Deterministic(f64),
    /// Least and greatest duration.
    Uniform(f64, f64),
    /// Shape and scale.
    Weibull(f64, f64),
    /// Mean and standard deviation of the logarithm.
    Lognormal(f64, f64),
    /// Mean and shape.
    InverseGaussian(f64, f64),
    /// Some times, each with the cumulative hazard there. Both rise, and between them and beyond
    /// them one is a power of the other.
    Table(Vec<(f64, f64)>),
    /// One of several laws, each with its probability.
    Mixture(Vec<(f64, Law)>),
    /// Independent durations, one after another.
    Sum(Vec<Law>),
}

/// A law that is checked and ready to draw from.
pub(crate) enum Sampler {
    Exponential {
        mean: f64,
    },
    Gamma(Gamma<f64>),
    Fixed(f64),
    Uniform {
        low: f64,
        width: f64,
    },
    /// The logarithms of some times, each with that of the cumulative hazard there.
    Hazards(Vec<(f64, f64)>),
    InverseGaussian(InverseGaussian<f64>),
    Weibull {
        shape: f64,
        scale: f64,
    },
    Lognormal(LogNormal<f64>),
    Mixture(Choice<Sampler>),
    Sum(Vec<Sampler>),
}

/// A law with no formula for its later lives is drawn from this often for one of them.
const MOST_TRIES: usize = 10_000_000;

/// The value at `x` of the power law through the two nearest `rows`, which `read` gives as the
/// logarithms of an argument and a value.
fn interpolated(rows: &[(f64, f64)], x: f64, read: impl Fn(&(f64, f64)) -> (f64, f64)) -> f64 {
    let after = rows.partition_point(|row| read(row).0 < x.ln()).clamp(1, rows.len() - 1);
    let (low, high) = (read(&rows[after - 1]), read(&rows[after]));
    (low.1 + (high.1 - low.1) * (x.ln() - low.0) / (high.0 - low.0)).exp()
}

impl Sampler {
    pub fn new(law: &Law) -> Result<Self> {
        Self::nested(law, 0)
    }

    fn nested(law: &Law, depth: usize) -> Result<Self> {
        Limits::default().check(Limit::Nesting, depth)?;
        let part = |law| Self::nested(law, depth + 1);
        let positive = |x: f64| x > 0.0 && x.is_normal();
        let duration = |x: f64| x >= 0.0 && x.is_finite();
        let sampler = match *law {
            Law::Exponential(rate) if positive(rate) => {
                Some(Self::Exponential { mean: 1.0 / rate })
            }
            Law::Gamma(shape, rate) if positive(shape) && positive(rate) => {
                Gamma::new(shape, 1.0 / rate).ok().map(Self::Gamma)
            }
            Law::Deterministic(time) if duration(time) => Some(Self::Fixed(time)),
            Law::Uniform(low, high) if duration(low) && low == high => Some(Self::Fixed(low)),
            Law::Uniform(low, high) if duration(low) && duration(high - low) => {
                Some(Self::Uniform { low, width: high - low })
            }
            Law::Weibull(shape, scale) if positive(shape) && positive(scale) => {
                Some(Self::Weibull { shape, scale })
            }
            Law::InverseGaussian(mean, shape) => {
                InverseGaussian::new(mean, shape).ok().map(Self::InverseGaussian)
            }
            Law::Table(ref rows) => {
                let rises = rows.len() > 1
                    && rows.is_sorted_by(|a, b| 0.0 < a.0 && a.0 < b.0 && 0.0 < a.1 && a.1 < b.1);
                rises.then(|| {
                    Self::Hazards(
                        rows.iter().map(|(time, hazard)| (time.ln(), hazard.ln())).collect(),
                    )
                })
            }
            Law::Lognormal(mu, 0.0) if positive(mu.exp()) => Some(Self::Fixed(mu.exp())),
            Law::Lognormal(mu, sigma) if positive(mu.exp()) && positive(sigma) => {
                LogNormal::new(mu, sigma).ok().map(Self::Lognormal)
            }
            Law::Mixture(ref parts) => {
                let mut choice = Choice::new();
                for (probability, law) in parts {
                    choice.add(*probability, part(law)?);
                }
                let valid = choice.is_distribution() && parts.iter().all(|(p, _)| *p >= 0.0);
                valid.then_some(Self::Mixture(choice))
            }
            Law::Sum(ref parts) => Some(Self::Sum(parts.iter().map(part).collect::<Result<_>>()?)),
            _ => None,
        };
        sampler.ok_or_else(|| match law {
            Law::Mixture(_) => {
                Cause::Invalid.error("a mixture needs probabilities that add up to 1")
            }
            _ => Cause::Invalid
                .error(format!("cannot simulate the law {law:?}: a parameter is out of range")),
        })
    }

    /// Whether some one duration has a positive probability. Only such clocks can tie.
    pub fn has_atom(&self) -> bool {
        match self {
            Self::Fixed(_) => true,
            Self::Mixture(parts) => parts.items().any(Self::has_atom),
            Self::Sum(parts) => parts.iter().all(Self::has_atom),
            _ => false,
        }
    }

    /// A duration, given that it is longer than `age`. `None` if such ones are too rare to meet.
    pub fn draw_beyond(&self, age: f64, stream: &mut Stream) -> Option<f64> {
        match self {
            _ if age == 0.0 => Some(self.draw(stream)),
            Self::Exponential { .. } => Some(age + self.draw(stream)),
            Self::Weibull { shape, scale } => {
                Some(scale * ((age / scale).powf(*shape) + exponential(stream)).powf(shape.recip()))
            }
            Self::Hazards(rows) => {
                let hazard = interpolated(rows, age, |&row| row) + exponential(stream);
                Some(interpolated(rows, hazard, |&(time, hazard)| (hazard, time)))
            }
            _ => (0..MOST_TRIES).map(|_| self.draw(stream)).find(|&life| life > age),
        }
    }

    pub fn draw(&self, stream: &mut Stream) -> f64 {
        match self {
            Self::Exponential { mean } => mean * exponential(stream),
            Self::Gamma(law) => law.sample(stream),
            Self::Fixed(time) => *time,
            Self::Uniform { low, width } => low + width * uniform(stream),
            Self::Weibull { shape, scale } => {
                let share: f64 = OpenClosed01.sample(stream);
                scale * (-share.ln()).powf(shape.recip())
            }
            Self::Hazards(rows) => {
                interpolated(rows, exponential(stream), |&(time, hazard)| (hazard, time))
            }
            Self::InverseGaussian(law) => law.sample(stream),
            Self::Lognormal(law) => law.sample(stream),
            Self::Mixture(parts) => parts.pick(stream).draw(stream),
            Self::Sum(parts) => parts.iter().map(|part| part.draw(stream)).sum(),
        }
    }
}
