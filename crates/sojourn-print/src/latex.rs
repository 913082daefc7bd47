//! Shapes in LaTeX, as an author would write them.

use std::sync::PoisonError;

use itertools::{Itertools, Position};
use sojourn_algebra::Name;

use super::Notation;
use super::shape::{Shape, Shared};
use super::tex::{
    CAPITAL, DIGIT, LETTER, OPERATOR, TALL_BRACKETS, Tex, capital, decorated, operator_name,
};

/// The width of a sign of summation, in em.
const BIG_SIGN: f64 = 1.5;

fn sum(shape: &Shape, of_term: &dyn Fn(&Shape) -> Tex) -> Tex {
    let (mut all, mut signs) = (Tex::default(), [("", 0.0), ("-", 0.8)]);
    shape.for_each_term(|subtracted, term| {
        let (sign, width) = std::mem::replace(&mut signs, [(" + ", OPERATOR), (" - ", OPERATOR)])
            [usize::from(subtracted)];
        all = std::mem::take(&mut all)
            .and(sign, width)
            .then(&sojourn_algebra::with_stack(|| of_term(term)));
    });
    all
}

impl Notation {
    /// A name, and whether it ends in a superscript.
    pub(super) fn name(&self, name: Name) -> (Tex, bool) {
        if self.is_literal(name) {
            let code = format!("\\mathtt{{{}}}", name.text().replace('_', "\\_"));
            return (Tex::new(code, LETTER * name.text().chars().count() as f64), false);
        }
        let mut known = self.spelled.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(name).or_insert_with(|| decorated(&name.text())).clone()
    }

    /// The distribution function of a law, or with `bar` its survival function: G for `g`, or F_g
    /// where the model has a G of its own.
    pub(super) fn distribution(&self, law: &Shape, bar: bool) -> Tex {
        let mark = if bar { "_bar" } else { "" };
        let is_free = |name: &str| !self.has(name) && !self.has(&format!("{name}{mark}"));
        if let Shape::Indexed(stem, index) = law
            && let Some(capital) = capital(&stem.text()).filter(|it| is_free(&format!("{it}1")))
        {
            return self.with_index(&decorated(&format!("{capital}{mark}")).0, index);
        }
        let mut letter = Tex::new(if bar { "\\bar{F}" } else { "F" }, CAPITAL);
        if let Shape::Name(name, _) = law {
            match capital(&name.text()).filter(|it| is_free(it) && !self.is_literal(*name)) {
                Some(capital) => return decorated(&format!("{capital}{mark}")).0,
                None if is_free(&format!("F_{name}")) && !self.has(&format!("f_{name}")) => {}
                None => letter.code = letter.code.replace('F', "\\mathsf{F}"),
            }
        }
        letter.then(&self.flat(law).as_script('_'))
    }

    /// The random time that has the law `name`, in LaTeX.
    pub fn duration(&self, name: Name) -> String {
        self.time_of(&Shape::name(name)).code
    }

    fn time_of(&self, law: &Shape) -> Tex {
        let is_taken = matches!(law, Shape::Name(law, _) if self.has(&format!("T_{law}")));
        Tex::new(if is_taken { "\\mathsf{T}" } else { "T" }, 0.7)
            .then(&self.flat(law).as_script('_'))
    }

    fn with_index(&self, stem: &Tex, index: &Shape) -> Tex {
        let stem = if stem.code.contains('_') { stem.between("{", "}", 0.0) } else { stem.clone() };
        stem.then(&self.flat(index).as_script('_'))
    }

    fn list(&self, shapes: &[Shared]) -> Tex {
        shapes
            .iter()
            .map(|x| self.flat(x))
            .reduce(|all, next| all.and(", ", 0.5).then(&next))
            .unwrap_or_default()
    }

    /// The sign of a sum or product, with its range.
    pub(super) fn big_operator(&self, name: &str, arguments: &[Shared]) -> Tex {
        let below =
            self.flat(&arguments[0]).and("=", 0.8).then(&self.flat(&arguments[1])).as_script('_');
        let above = self.flat(&arguments[2]).as_script('^');
        let code = format!(
            "\\{}{}{} ",
            if name == "sum" { "sum" } else { "prod" },
            below.code,
            above.code
        );
        Tex { code, width: below.width.max(above.width).max(BIG_SIGN) + 0.2, tall: true }
    }

    /// The name of a transform with its primes.
    pub(super) fn primed(&self, name: Name, primes: u32) -> Tex {
        let (name, has_superscript) = self.name(name);
        let name = if has_superscript && primes > 0 { name.between("{", "}", 0.0) } else { name };
        match primes {
            0..=3 => name.and(&"'".repeat(primes as usize), 0.28 * f64::from(primes)),
            _ => name.then(&Tex::new(format!("({primes})"), 1.5).as_script('^')),
        }
    }

    /// A formula in laws as convolutions of their distribution functions, in Osaki's notation.
    fn convolution(&self, shape: &Shape, time: &Tex) -> Tex {
        let of = |law: &Shape, bar: bool| self.distribution(law, bar).then(&time.as_argument());
        let complement = |shape: &Shape| match shape {
            Shape::Sum(terms) => match &terms[..] {
                [(false, one), (true, law)]
                    if *one == Shape::integer(1) && matches!(**law, Shape::Name(..)) =>
                {
                    Some(of(law, true))
                }
                _ => None,
            },
            _ => None,
        };
        let operand = |shape: &Shape| {
            if shape.is_sum() && complement(shape).is_none() {
                self.convolution(shape, time).grouped('(', ')')
            } else {
                self.convolution(shape, time)
            }
        };
        match shape {
            Shape::Name(..) => of(shape, false),
            Shape::Power(base, exponent) => self
                .convolution(base, time)
                .grouped('[', ']')
                .then(&self.flat(exponent).and("*", DIGIT).as_script('^')),
            Shape::Fraction(above, below) => {
                let series = below.iter().map(|shape| {
                    self.convolution(shape, time).grouped('(', ')').and("^{(-1)}", 1.7)
                });
                above
                    .iter()
                    .map(|shape| operand(shape))
                    .chain(series)
                    .reduce(|all, next| all.and(" * ", 1.0).then(&next))
                    .unwrap_or_default()
            }
            Shape::Sum(_) => complement(shape).unwrap_or_else(|| sum(shape, &operand)),
            _ => self.flat(shape),
        }
    }

    /// What stands before and after the integrand of an integral.
    pub(super) fn integral_ends(&self, arguments: &[Shared]) -> (Tex, Tex) {
        let (variable, upper) = (self.flat(&arguments[0]), self.flat(&arguments[2]));
        let lower = self.flat(&arguments[1]).as_script('_');
        let sign = Tex { tall: true, ..Tex::new(format!("\\int{}", lower.code), 1.3) }
            .then(&upper.as_script('^'))
            .and(" ", 0.2);
        let measure = arguments.get(4).map_or_else(
            || variable.clone(),
            |law| self.distribution(law, false).then(&variable.as_argument()),
        );
        (sign, Tex::new(if self.has("d") { "\\,\\mathrm{d}" } else { "\\,d" }, 0.75).then(&measure))
    }

    /// A value by cases, one row each. Further conditions in the last case become further rows.
    fn cases(&self, condition: &Shape, then: &Shape, otherwise: &Shape) -> Tex {
        /// The brace, the gap between the columns, and the word "otherwise".
        const FRAME: f64 = 6.5;
        let (mut rows, mut last) = (vec![(self.flat(then), self.flat(condition))], otherwise);
        while let Shape::Call("if", arguments) = last {
            rows.push((self.flat(&arguments[1]), self.flat(&arguments[0])));
            last = &arguments[2];
        }
        rows.push((self.flat(last), Tex::new("\\text{otherwise}", 0.0)));
        let width = rows.iter().map(|(value, condition)| value.width + condition.width);
        let lines =
            rows.iter().map(|(value, condition)| format!("{}, & {}", value.code, condition.code));
        Tex {
            code: format!(
                "\\begin{{cases}} {} \\end{{cases}}",
                lines.collect::<Vec<_>>().join(" \\\\ ")
            ),
            width: width.fold(0.0, f64::max) + FRAME,
            tall: true,
        }
    }

    fn call(&self, name: &str, arguments: &[Shared]) -> Tex {
        let expectation = |law: &Shape, power: Tex| {
            self.time_of(law).then(&power).between("\\mathrm{E}[", "]", 1.3)
        };
        match (name, arguments) {
            ("exp", [x]) => match self.flat(x) {
                x if x.tall || x.width > 14.0 || self.has("e") => {
                    Tex::new("\\exp", 1.6).then(&x.as_argument())
                }
                x => Tex::new("e", DIGIT).then(&x.as_script('^')),
            },
            ("<", [left, right]) => self.flat(left).and(" < ", OPERATOR).then(&self.flat(right)),
            ("<=", [left, right]) => {
                self.flat(left).and(" \\le ", OPERATOR).then(&self.flat(right))
            }
            ("if", [condition, then, otherwise]) => self.cases(condition, then, otherwise),
            ("sqrt", [x]) => self.flat(x).between("\\sqrt{", "}", 1.1),
            ("mean", [law]) => expectation(law, Tex::default()),
            ("moment", [law, order]) => expectation(law, self.flat(order).as_script('^')),
            ("cdf" | "survival", [law, time]) => {
                self.distribution(law, name == "survival").then(&self.flat(time).as_argument())
            }
            ("integral", [_, _, _, integrand, ..]) => {
                let (sign, measure) = self.integral_ends(arguments);
                sign.then(&self.factor(integrand)).then(&measure)
            }
            ("convolution", [laws, time]) => {
                self.convolution(laws, &self.flat(time)).grouped('[', ']')
            }
            ("inverse", [transform, time]) => Tex::new("\\mathcal{L}^{-1}", 1.9)
                .then(&self.flat(transform).grouped('[', ']'))
                .then(&self.flat(time).as_argument()),
            ("root", [polynomial, rank]) => Tex::new("\\operatorname{root}", 2.0)
                .then(&self.flat(rank).as_script('_'))
                .then(&self.flat(polynomial).as_argument()),
            ("diff", [body, x]) => self
                .flat(x)
                .between("\\frac{\\partial}{\\partial ", "}", 1.0)
                .then(&self.flat(body).grouped('(', ')')),
            ("sum" | "product", [.., term]) => {
                let term = if term.is_sum() { self.factor(term) } else { self.flat(term) };
                self.big_operator(name, arguments).then(&term)
            }
            ("binomial", [n, k]) => {
                let (n, k) = (self.flat(n), self.flat(k));
                Tex {
                    code: format!("\\binom{{{}}}{{{}}}", n.code, k.code),
                    width: n.width.max(k.width) + TALL_BRACKETS,
                    tall: true,
                }
            }
            ("factorial", [n]) if matches!(**n, Shape::Name(..)) => self.flat(n).and("!", 0.3),
            ("factorial", [n]) => self.flat(n).grouped('(', ')').and("!", 0.3),
            ("density", [law, time]) => self
                .distribution(law, false)
                .between("{", "}'", 0.3)
                .then(&self.flat(time).as_argument()),
            ("renewal", [law, time]) => {
                let letter = Tex::new(if self.has("M") { "\\mathsf{M}" } else { "M" }, CAPITAL);
                letter.then(&self.flat(law).as_script('_')).then(&self.flat(time).as_argument())
            }
            _ => operator_name(name).then(&self.list(arguments).as_argument()),
        }
    }

    /// A shape as a factor among others.
    pub(super) fn factor(&self, shape: &Shape) -> Tex {
        match shape {
            Shape::Call("integral" | "sum" | "product", _) => self.flat(shape).grouped('[', ']'),
            _ if shape.is_sum() => self.flat(shape).grouped('(', ')'),
            _ => self.flat(shape),
        }
    }

    fn product(&self, factors: &[Shared]) -> Tex {
        let is_word =
            |tex: &Tex| ["\\mathrm", "\\mathtt"].iter().any(|it| tex.code.starts_with(it));
        let join = |all: Tex, next: Tex| {
            let sign = if next.code.starts_with(|c: char| c.is_ascii_digit()) {
                (" \\cdot ", 0.75)
            } else if is_word(&next) || all.code.ends_with('}') && is_word(&all) {
                ("\\,", 0.17)
            } else {
                (" ", 0.0)
            };
            all.and(sign.0, sign.1).then(&next)
        };
        match factors {
            [only] => self.flat(only),
            _ => (factors.iter().with_position())
                // Nothing follows that it could be taken to reach over.
                .map(|(place, shape)| match (place, &**shape) {
                    (Position::Last, Shape::Call("sum" | "product", _)) => self.flat(shape),
                    _ => self.factor(shape),
                })
                .reduce(join)
                .unwrap_or_else(|| Tex::new("1", DIGIT)),
        }
    }

    /// The shape on one line.
    pub(super) fn flat(&self, shape: &Shape) -> Tex {
        match shape {
            Shape::Integer(number) => {
                let digits = number.to_string();
                let width = DIGIT * digits.len() as f64;
                Tex::new(digits, width)
            }
            Shape::Name(name, _) => self.name(*name).0,
            Shape::Transform(name, primes, argument) => {
                self.primed(*name, *primes).then(&self.flat(argument).as_argument())
            }
            Shape::Call(name, arguments) => {
                sojourn_algebra::with_stack(|| self.call(name, arguments))
            }
            Shape::Indexed(stem, index) => self.with_index(&decorated(&stem.text()).0, index),
            Shape::Applied(callee, primes, arguments) => {
                let marks = if *primes > 3 {
                    format!("^{{({primes})}}")
                } else {
                    "'".repeat(*primes as usize)
                };
                self.flat(callee)
                    .and(&marks, 0.28 * f64::from(*primes))
                    .then(&self.list(arguments).as_argument())
            }
            Shape::Power(base, exponent) => {
                let is_bare = match &**base {
                    Shape::Name(name, _) => !self.name(*name).1,
                    other => matches!(
                        other,
                        Shape::Integer(_)
                            | Shape::Transform(..)
                            | Shape::Indexed(..)
                            | Shape::Applied(..)
                            | Shape::Call("binomial" | "mean" | "cdf" | "survival", _)
                    ),
                };
                let exponent = match &**exponent {
                    Shape::Fraction(above, below)
                        if above.len() < 2
                            && below.len() == 1
                            && !above.iter().chain(below).any(|x| x.is_sum()) =>
                    {
                        self.product(above).and("/", DIGIT).then(&self.product(below))
                    }
                    other => self.flat(other),
                };
                if is_bare { self.flat(base) } else { self.flat(base).grouped('(', ')') }
                    .then(&exponent.as_script('^'))
            }
            Shape::Fraction(above, below) if below.is_empty() => self.product(above),
            Shape::Fraction(above, below) => {
                let (above, below) = (self.product(above), self.product(below));
                Tex {
                    code: format!("\\frac{{{}}}{{{}}}", above.code, below.code),
                    width: above.width.max(below.width) + 0.25,
                    tall: true,
                }
            }
            Shape::Sum(_) | Shape::Long(_) => {
                sum(shape, &|term| if term.is_sum() { self.factor(term) } else { self.flat(term) })
            }
        }
    }
}
