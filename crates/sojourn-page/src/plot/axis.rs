//! The range of an axis, and ticks at round numbers.

use super::Scale;
use crate::Math;

/// Values closer than this, relatively, differ only by rounding and count as one.
const SAME: f64 = 1e-14;

/// Magnitudes beyond this, and below its inverse, leave no room for arithmetic.
const EXTREME: f64 = 1e300;

/// The logarithm of the widest margin, which keeps an axis up to [`EXTREME`] within doubles.
const LONGEST_LOG_MARGIN: f64 = 10.0;
/// A tick that rounding puts this share of the axis past its end is still drawn.
const AT_THE_END: f64 = 1e-6;
/// The digits of round numbers, which part a decade about evenly.
const ROUND_DIGITS: [i64; 3] = [1, 2, 5];
/// Fewer decades than this would have too few ticks with one each.
const FEW_DECADES: f64 = 2.5;
/// Round numbers of decades from one tick to the next.
const STRIDES: [i32; 8] = [1, 2, 3, 5, 10, 20, 50, 100];
/// Gives three ticks to the longest axis.
const LONGEST_STRIDE: i32 = 200;
/// Between these, a power of ten is short enough to write out.
const PLAIN_DECADES: (f64, f64) = (5e-4, 2e4);
/// The same for the largest value on a linear axis.
const PLAIN_MULTIPLES: std::ops::Range<f64> = 2e-3..1e6;
/// A little less than 1, so that rounding does not pass over a step that fits exactly.
const NEARLY: f64 = 0.999;

pub(super) struct Axis {
    scale: Scale,
    low: f64,
    high: f64,
    /// Whether it shows whole numbers only, between which a tick would mean nothing.
    is_whole: bool,
}

pub(super) struct Tick {
    pub value: f64,
    pub label: Math,
}

impl Scale {
    pub(super) fn can_show(self, value: f64) -> bool {
        value.abs() <= EXTREME && (self == Self::Linear || value * EXTREME >= 1.0)
    }
}

impl Axis {
    /// An axis over `values`, which `scale` can show, and longer by the share `margin` at each end.
    pub fn new(scale: Scale, values: impl Iterator<Item = f64> + Clone, margin: f64) -> Self {
        let low = values.clone().reduce(f64::min).unwrap_or(1.0);
        let high = values.clone().reduce(f64::max).unwrap_or(1.0);
        let size = low.abs().max(high.abs());
        let constant = high - low <= SAME * size;
        let (low, high) = match scale {
            Scale::Logarithmic if constant => (low / 10.0, high * 10.0),
            Scale::Logarithmic => {
                let factor = (log_ratio(high, low) * margin).min(LONGEST_LOG_MARGIN).exp();
                (low / factor, high * factor)
            }
            Scale::Linear if size * EXTREME < 1.0 => (-1.0, 1.0),
            Scale::Linear if constant => (low - size / 10.0, high + size / 10.0),
            Scale::Linear => (low - (high - low) * margin, high + (high - low) * margin),
        };
        Self {
            scale,
            low,
            high,
            is_whole: !constant && values.into_iter().all(|it| it.fract() == 0.0),
        }
    }

    /// Where `value` is, from 0 at the low end to 1 at the high end.
    pub fn place(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear => (value - self.low) / (self.high - self.low),
            Scale::Logarithmic => log_ratio(value, self.low) / log_ratio(self.high, self.low),
        }
    }

    /// At most about `most` ticks, in ascending order.
    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        let decades = log_ratio(self.high, self.low) / std::f64::consts::LN_10;
        let mut ticks = match self.scale {
            Scale::Logarithmic if decades >= 1.0 => self.decades(decades, most as f64),
            _ => self.multiples(most as f64),
        };
        ticks.retain(|tick| (-AT_THE_END..=1.0 + AT_THE_END).contains(&self.place(tick.value)));
        ticks
    }

    fn decades(&self, decades: f64, most: f64) -> Vec<Tick> {
        let digits: &[i64] = if decades < FEW_DECADES { &ROUND_DIGITS } else { &[1] };
        let stride = STRIDES.into_iter().find(|it| decades / f64::from(*it) <= most);
        let exponents = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let exponents = exponents.filter(|it| it % stride.unwrap_or(LONGEST_STRIDE) == 0);
        let scientific = self.low < PLAIN_DECADES.0 || self.high > PLAIN_DECADES.1;
        let ticks = exponents.flat_map(|exponent| {
            digits.iter().map(move |digit| tick(*digit, exponent, scientific))
        });
        ticks.collect()
    }

    fn multiples(&self, most: f64) -> Vec<Tick> {
        let least_step = NEARLY * (self.high - self.low) / most;
        let least_step = if self.is_whole { least_step.max(1.0) } else { least_step };
        let exponent = least_step.log10().floor() as i32;
        let digit = ROUND_DIGITS.into_iter().find(|digit| decimal(*digit, exponent) >= least_step);
        let (digit, exponent) = digit.map_or((1, exponent + 1), |digit| (digit, exponent));
        let step = decimal(digit, exponent);
        let size = self.low.abs().max(self.high.abs());
        let scientific = !PLAIN_MULTIPLES.contains(&size);
        let first = (self.low / step).floor() as i64;
        let counts = first..=first.saturating_add(most as i64 + 2);
        counts.map(|count| tick(count.saturating_mul(digit), exponent, scientific)).collect()
    }
}

/// ln(a/b), without the loss of a difference of logarithms or the overflow of the quotient.
fn log_ratio(a: f64, b: f64) -> f64 {
    if (a / b).is_normal() { (a / b).ln() } else { a.ln() - b.ln() }
}

/// The nearest float to `digits` × 10^`exponent`.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The label is made from the integers, so that it shows no rounding error.
fn tick(digits: i64, exponent: i32, scientific: bool) -> Tick {
    let sign = if digits < 0 { "-" } else { "" };
    let figures = digits.unsigned_abs().to_string();
    let label = if digits == 0 && (scientific || exponent >= 0) {
        Math::new("0", "0")
    } else if scientific {
        let power = exponent + figures.len() as i32 - 1;
        let factor = match figures.trim_end_matches('0').split_at(1) {
            ("1", "") => String::new(),
            (first, "") => format!("{first}×"),
            (first, rest) => format!("{first}.{rest}×"),
        };
        let latex = format!("{sign}{}10^{{{power}}}", factor.replace('×', r"{\times}"));
        Math::new(format!("{sign}{factor}10^({power})"), latex)
    } else {
        let decimals = (-exponent).max(0) as usize;
        let padded =
            format!("{figures:0>0$}{1}", decimals + 1, "0".repeat(exponent.max(0) as usize));
        let (whole, fraction) = padded.split_at(padded.len() - decimals);
        let text = format!("{sign}{whole}{}{fraction}", if decimals > 0 { "." } else { "" });
        Math::new(&text, &text)
    };
    Tick { value: decimal(digits, exponent), label }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Scale::{Linear, Logarithmic};

    #[test]
    fn ticks_are_round_and_tell_values_apart() {
        for (scale, low, high, expected) in [
            (Linear, 0.99999, 1.0, "0.999990 0.999992 0.999994 0.999996 0.999998 1.000000"),
            (Linear, -0.3, 0.3, "-0.2 0.0 0.2"),
            (Linear, 0.0, 2500.0, "0 500 1000 1500 2000 2500"),
            (Linear, 1e-9, 5e-4, "10^(-4) 2×10^(-4) 3×10^(-4) 4×10^(-4) 5×10^(-4)"),
            (Linear, 5.0, 5.0, "4.6 4.8 5.0 5.2 5.4"),
            (Linear, 0.0, 0.0, "-1.0 -0.5 0.0 0.5 1.0"),
            (Logarithmic, 1e-9, 1e-3, "10^(-8) 10^(-6) 10^(-4)"),
            (Logarithmic, 0.1, 5.0, "0.1 0.2 0.5 1 2 5"),
            (Logarithmic, 2.0, 4.5, "2.0 2.5 3.0 3.5 4.0 4.5"),
            (Linear, 2.0, 4.0, "2 3 4"),
        ] {
            let ticks = Axis::new(scale, [low, high].into_iter(), 0.0).ticks(5);
            let labels: Vec<&str> = ticks.iter().map(|tick| tick.label.text.as_str()).collect();
            assert_eq!(labels.join(" "), expected);
        }
    }
}
