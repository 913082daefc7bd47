//! Breaking LaTeX over lines.
//!
//! What fits a line stays whole. What does not is opened: a sum at its signs, a product between its
//! factors, and a fraction is written with a slash. Opened brackets have a fixed size, since `\left`
//! cannot be matched on another line.

use super::Notation;
use super::shape::{Shape, Shared};
use super::tex::{OPERATOR, Tex, operator_name};

/// Room kept on a line for a sign and the brackets that cling to a piece.
const MARGIN: f64 = 4.0;
const BRACKET: f64 = 0.65;
/// Between the sides of a fraction that is too wide to be stacked.
pub(super) const SLASH: &str = " \\Big/ ";
/// A line with less than this share of the width is not left for the sake of a whole bracket.
const SHORT_LINE: f64 = 0.25;

struct Breaker<'a> {
    notation: &'a Notation,
    width: f64,
    lines: Vec<String>,
    line: Tex,
    /// What clings to the front of the next piece.
    prefix: Tex,
    /// Whether the next piece starts a line.
    must_break: bool,
    /// What a line that starts with the next piece starts with.
    carry: &'static str,
}

impl Breaker<'_> {
    fn before(&mut self, code: &str, width: f64) {
        self.prefix = std::mem::take(&mut self.prefix).and(code, width);
    }

    fn after(&mut self, closing: &Tex) {
        self.line = std::mem::take(&mut self.line).then(closing);
    }

    fn piece(&mut self, piece: &Tex) {
        let (piece, carry) =
            (std::mem::take(&mut self.prefix).then(piece), std::mem::take(&mut self.carry));
        let is_full =
            std::mem::take(&mut self.must_break) || self.line.width + piece.width > self.width;
        if is_full && !self.line.code.is_empty() {
            let full = std::mem::replace(
                &mut self.line,
                Tex::new(carry, 1.0 + OPERATOR * f64::from(u8::from(!carry.is_empty()))),
            );
            self.lines.push(full.code);
        }
        self.after(&piece);
    }

    fn bracketed(&mut self, brackets: [&str; 2], inside: impl FnOnce(&mut Self)) {
        self.before(&format!("\\Bigl{} ", brackets[0]), BRACKET);
        sojourn_algebra::with_stack(|| inside(self));
        self.after(&Tex::new(format!(" \\Bigr{}", brackets[1]), BRACKET));
    }

    fn fits(&self, tex: &Tex) -> bool {
        tex.width + self.prefix.width.max(MARGIN) <= self.width
    }

    /// Whether `tex` would start a line and leave next to nothing on this one.
    fn strands_line(&self, tex: &Tex) -> bool {
        let used = self.line.width + self.prefix.width;
        !self.must_break && used < SHORT_LINE * self.width && used + tex.width > self.width
    }

    fn factors(&mut self, factors: &[Shared]) {
        for (place, factor) in factors.iter().enumerate() {
            if place > 0 {
                self.before(" ", 0.17);
                self.carry = "{}\\times";
            }
            match self.notation.factor(factor) {
                whole if self.fits(&whole) && !(factor.is_sum() && self.strands_line(&whole)) => {
                    self.piece(&whole)
                }
                _ if factor.is_sum() => self.bracketed(["[", "]"], |inner| inner.open(factor)),
                _ => self.open(factor),
            }
        }
    }

    fn shape(&mut self, shape: &Shape) {
        match (!matches!(shape, Shape::Long(_))).then(|| self.notation.flat(shape)) {
            Some(whole) if self.fits(&whole) => self.piece(&whole),
            _ => self.open(shape),
        }
    }

    fn open(&mut self, shape: &Shape) {
        match shape {
            Shape::Sum(_) | Shape::Long(_) => {
                let mut signs = ["", "-"];
                shape.for_each_term(|subtracted, term| {
                    let sign =
                        std::mem::replace(&mut signs, [" + ", " - "])[usize::from(subtracted)];
                    self.before(sign, if sign.is_empty() { 0.0 } else { OPERATOR });
                    if sign.len() > 1 {
                        self.carry = "{}";
                        // A product that runs on must not seem to take in the terms before it.
                        self.must_break = !self.fits(&self.notation.flat(term));
                    }
                    if term.is_sum() {
                        self.bracketed(["[", "]"], |inner| inner.shape(term))
                    } else {
                        self.shape(term)
                    }
                });
            }
            Shape::Fraction(above, below) => {
                if above.is_empty() {
                    self.piece(&Tex::new("1", 0.5));
                }
                self.factors(above);
                if !below.is_empty() {
                    self.before(SLASH, 1.2);
                    // Nor must a denominator seem to go on with the numerator's terms.
                    self.must_break = self.line.width > SHORT_LINE * self.width;
                    if below.len() == 1 {
                        self.factors(below)
                    } else {
                        self.bracketed(["\\{", "\\}"], |inner| inner.factors(below))
                    }
                }
            }
            Shape::Power(base, exponent) => {
                self.bracketed(["[", "]"], |inner| inner.shape(base));
                self.after(&self.notation.flat(exponent).as_script('^'));
            }
            Shape::Transform(name, primes, argument) => {
                let name = self.notation.primed(*name, *primes);
                self.before(&name.code, name.width);
                self.bracketed(["(", ")"], |inner| inner.shape(argument));
            }
            Shape::Call("integral", arguments) => {
                let (sign, measure) = self.notation.integral_ends(arguments);
                self.before(&sign.code, sign.width);
                self.bracketed(["[", "]"], |inner| inner.shape(&arguments[3]));
                self.after(&measure);
            }
            Shape::Call(name @ ("sum" | "product"), arguments) => {
                let sign = self.notation.big_operator(name, arguments);
                self.before(&sign.code, sign.width);
                self.bracketed(["[", "]"], |inner| inner.shape(&arguments[3]));
            }
            Shape::Call("sqrt", arguments) => {
                self.bracketed(["[", "]"], |inner| inner.shape(&arguments[0]));
                self.after(&Tex::new("^{1/2}", 1.3));
            }
            Shape::Call("inverse", arguments) => {
                self.before("\\mathcal{L}^{-1}", 1.9);
                self.bracketed(["[", "]"], |inner| inner.shape(&arguments[0]));
                self.after(
                    &Tex::new("(", 0.4).then(&self.notation.flat(&arguments[1])).and(")", 0.4),
                );
            }
            Shape::Call(name @ ("exp" | "log" | "min" | "max" | "root"), arguments) => {
                let name = operator_name(name);
                self.before(&name.code, name.width);
                self.bracketed(["(", ")"], |inner| {
                    for (place, argument) in arguments.iter().enumerate() {
                        inner.after(&Tex::new(if place > 0 { ", " } else { "" }, 0.3));
                        inner.shape(argument);
                    }
                });
            }
            _ => self.piece(&self.notation.flat(shape)),
        }
    }
}

pub(super) fn broken(notation: &Notation, shape: &Shape, width: f64) -> Vec<String> {
    let whole = (!matches!(shape, Shape::Long(_))).then(|| notation.flat(shape));
    if let Some(whole) = whole.filter(|whole| whole.width <= width) {
        return vec![whole.code];
    }
    let mut breaker = Breaker {
        notation,
        width: width.max(3.0 * MARGIN),
        lines: Vec::new(),
        line: Tex::default(),
        prefix: Tex::default(),
        must_break: false,
        carry: "",
    };
    breaker.open(shape);
    breaker.lines.push(breaker.line.code);
    breaker.lines
}
