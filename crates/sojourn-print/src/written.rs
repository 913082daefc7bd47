//! A formula in LaTeX as its author wrote it: nothing is evaluated, sorted or simplified.

use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::written::{Kind, Reference, Syntax, takes_label};
use sojourn_algebra::{Name, Parsed, function_names, with_stack};

use super::Notation;
use super::shape::Shape;
use super::tex::{decorated, operator_name};

/// `text` as words in math mode, safe whatever it holds.
pub fn words(text: &str) -> String {
    let escaped = |c: char| match c {
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '_' | '%' | '&' | '#' | '$' | '{' | '}' => format!("\\{c}"),
        _ => c.to_string(),
    };
    format!("\\text{{{}}}", text.chars().map(escaped).collect::<String>())
}

/// Typesets formulas as they are written.
///
/// ```
/// use sojourn_algebra::Parsed;
/// use sojourn_print::{Notation, Transcriber};
/// use sojourn_source::Text;
///
/// let formula = Parsed::new(&Text::standalone("gain", "0.5*(b + a)/mu[k]"), &Default::default())?;
/// let notation = &Notation::default();
/// let plain = Transcriber { notation, measure: &|_, _| None, definition: &|_| None };
/// assert_eq!(plain.latex(&formula), r"\frac{0.5 \left(b + a\right)}{\mu_{k}}");
/// # Ok::<(), sojourn_source::Error>(())
/// ```
pub struct Transcriber<'a> {
    /// How names look.
    pub notation: &'a Notation,
    /// The LaTeX of a name with these arguments, if it is a measure.
    pub measure: &'a dyn Fn(Name, &[String]) -> Option<String>,
    /// What is written in place of a name, if anything. This must come to an end.
    pub definition: &'a dyn Fn(Name) -> Option<Arc<Parsed>>,
}

/// How tightly a piece holds together, from loose to tight.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Alternative,
    Condition,
    Sum,
    /// A sum over an index, or an integral, which would take in a factor after it.
    Operator,
    Product,
    Atom,
}

struct Piece(String, Grip);

impl Piece {
    /// Its LaTeX, in brackets if it is looser than `grip`.
    fn at_least(self, grip: Grip) -> String {
        if self.1 < grip { format!("\\left({}\\right)", self.0) } else { self.0 }
    }
}

fn called(function: &str, argument: &str) -> Piece {
    let is_tall = ["\\frac", "\\sum", "\\int", "\\binom"].iter().any(|it| argument.contains(it));
    let (open, close) = if is_tall { ("\\mathopen{}\\left(", "\\right)") } else { ("(", ")") };
    Piece(format!("{function}{open}{argument}{close}"), Grip::Atom)
}

/// `factors` side by side, with a dot or a space where they would run together.
fn side_by_side(mut factors: Vec<Piece>) -> Piece {
    let is_word =
        |latex: &str| ["\\math", "\\text", "\\oper"].iter().any(|it| latex.starts_with(it));
    if factors.len() < 2 {
        return factors.pop().unwrap_or(Piece("1".to_owned(), Grip::Atom));
    }
    let factors = factors.into_iter().map(|it| it.at_least(Grip::Product)).collect_vec();
    let mut latex = factors[0].clone();
    for (before, next) in factors.iter().tuple_windows() {
        latex += match next.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            true => " \\cdot ",
            false if next.starts_with("\\frac") && before.parse::<f64>().is_ok() => " \\cdot ",
            false if is_word(before) || is_word(next) => "\\,",
            false => " ",
        };
        latex += next;
    }
    Piece(latex, Grip::Product)
}

impl Transcriber<'_> {
    /// `formula` as one line of LaTeX.
    pub fn latex(&self, formula: &Parsed) -> String {
        self.piece(formula.tree(), formula).0
    }

    fn piece(&self, syntax: &Syntax, formula: &Parsed) -> Piece {
        let of = |inner: &Syntax| with_stack(|| self.piece(inner, formula));
        let joined = |parts: &[Syntax], word: &str| {
            let mut parts = parts.iter().map(|it| of(it).at_least(Grip::Condition));
            Piece(parts.join(&format!("\\;\\text{{{word}}}\\;")), Grip::Alternative)
        };
        match &syntax.kind {
            Kind::Number(number) => {
                let typed = formula.source(syntax).trim_matches(|c| "()[]{} ".contains(c));
                let digits = typed
                    .parse::<f64>()
                    .map_or_else(|_| number.to_string(), |_| typed.to_lowercase());
                let is_bare = !digits.contains(['e', '/', '-']);
                Piece(decorated(&digits).0.code, if is_bare { Grip::Atom } else { Grip::Product })
            }
            Kind::Quoted => {
                Piece(words(formula.source(syntax).trim_matches(['"', '\''])), Grip::Atom)
            }
            Kind::Name(reference) => {
                let whole = Some(reference.name).filter(|_| reference.index.is_none());
                if let Some(definition) = whole.and_then(self.definition) {
                    return with_stack(|| self.piece(definition.tree(), &definition));
                }
                let measure = whole.and_then(|name| (self.measure)(name, &[]));
                Piece(measure.unwrap_or_else(|| self.name(reference, formula)), Grip::Atom)
            }
            Kind::Call { callee, primes, arguments } => {
                self.call(callee, *primes, arguments, formula)
            }
            Kind::Sum(terms) => {
                let term = |(place, (subtracted, term)): (usize, &(bool, Syntax))| {
                    let sign = [["", "-"], [" + ", " - "]][place.min(1)][usize::from(*subtracted)];
                    let grip = if sign.is_empty() { Grip::Sum } else { Grip::Operator };
                    format!("{sign}{}", of(term).at_least(grip))
                };
                Piece(terms.iter().enumerate().map(term).collect(), Grip::Sum)
            }
            Kind::Product(factors) => {
                // The parser gives the sign of `-a*b` to its first factor.
                let (mut sides, mut sign) = ([Vec::new(), Vec::new()], "");
                for (place, (divides, factor)) in factors.iter().enumerate() {
                    sides[usize::from(*divides)].push(match &factor.kind {
                        Kind::Sum(terms) if place == 0 && matches!(terms[..], [(true, _)]) => {
                            sign = "-";
                            of(&terms[0].1)
                        }
                        _ => of(factor),
                    });
                }
                let is_fraction = !sides[1].is_empty();
                let [above, below] = sides.map(|side| side_by_side(side).0);
                let latex =
                    if is_fraction { format!("\\frac{{{above}}}{{{below}}}") } else { above };
                Piece(
                    format!("{sign}{latex}"),
                    if sign.is_empty() { Grip::Product } else { Grip::Sum },
                )
            }
            Kind::Power(pair) => {
                let base = of(&pair[0]).at_least(Grip::Atom);
                let base = if base.ends_with(['}', '\'']) && base.contains(['^', '\'']) {
                    format!("{{{base}}}")
                } else {
                    base
                };
                Piece(format!("{base}^{{{}}}", of(&pair[1]).0), Grip::Product)
            }
            Kind::Compare(pair, holds) => {
                let sign = match holds {
                    [true, false, false] => "<",
                    [true, true, _] => "\\le",
                    [true, false, true] => "\\ne",
                    [false, true, false] => "=",
                    [false, true, true] => "\\ge",
                    [false, false, _] => ">",
                };
                let [left, right] = pair.each_ref().map(|it| of(it).at_least(Grip::Sum));
                Piece(format!("{left} {sign} {right}"), Grip::Condition)
            }
            Kind::Not(inner) => {
                Piece(format!("\\neg {}", of(inner).at_least(Grip::Atom)), Grip::Condition)
            }
            Kind::And(parts) => joined(parts, "and"),
            Kind::Or(parts) => joined(parts, "or"),
        }
    }

    fn name(&self, reference: &Reference, formula: &Parsed) -> String {
        self.indexed(self.notation.latex(reference.name), reference, formula)
    }

    /// `stem` with the index of `reference`, if that has one.
    fn indexed(&self, stem: String, reference: &Reference, formula: &Parsed) -> String {
        let Some(index) = &reference.index else { return stem };
        let stem = if stem.contains('_') { format!("{{{stem}}}") } else { stem };
        format!("{stem}_{{{}}}", with_stack(|| self.piece(index, formula)).0)
    }

    /// The distribution function of `law`, or with `bar` its survival function.
    fn distribution(&self, law: &Syntax, bar: bool, formula: &Parsed) -> String {
        match &law.kind {
            Kind::Name(law) => self.indexed(
                self.notation.distribution(&Shape::name(law.name), bar).code,
                law,
                formula,
            ),
            _ => {
                format!("{}_{{{}}}", if bar { "\\bar{F}" } else { "F" }, self.piece(law, formula).0)
            }
        }
    }

    fn call(
        &self,
        callee: &Reference,
        primes: u32,
        arguments: &[Syntax],
        formula: &Parsed,
    ) -> Piece {
        let of = |inner: &Syntax| with_stack(|| self.piece(inner, formula));
        let word = callee.name.text();
        let is_plain = callee.index.is_none() && primes == 0;
        let mean = |law: &Syntax, power: String| {
            let time = match law.as_name() {
                Some(name) => self.notation.duration(name),
                None => format!("T_{{{}}}", of(law).0),
            };
            Piece(format!("\\mathrm{{E}}[{time}{power}]"), Grip::Atom)
        };
        let atom = |latex: String| Piece(latex, Grip::Atom);
        match (if is_plain { &*word } else { "" }, arguments) {
            ("sqrt", [x]) => Piece(format!("\\sqrt{{{}}}", of(x).0), Grip::Product),
            ("abs", [x]) => atom(format!("\\left|{}\\right|", of(x).0)),
            ("binomial", [n, k]) => atom(format!("\\binom{{{}}}{{{}}}", of(n).0, of(k).0)),
            ("mean", [law]) => mean(law, String::new()),
            ("moment", [law, order]) => mean(law, format!("^{{{}}}", of(order).0)),
            ("cdf" | "survival", [law, time]) => {
                called(&self.distribution(law, word == "survival", formula), &of(time).0)
            }
            ("sum" | "product", [index, low, high, term]) => {
                let sign = if word == "sum" { "sum" } else { "prod" };
                let [index, low, high] = [index, low, high].map(|it| of(it).0);
                let term = of(term).at_least(Grip::Operator);
                Piece(format!("\\{sign}_{{{index} = {low}}}^{{{high}}} {term}"), Grip::Operator)
            }
            ("integral", [time, low, high, integrand, law @ ..]) if law.len() < 2 => {
                let [time, low, high] = [time, low, high].map(|it| of(it).0);
                let measure = match law.first() {
                    Some(law) => called(&self.distribution(law, false, formula), &time).0,
                    None => time,
                };
                let integrand = of(integrand).at_least(Grip::Product);
                Piece(
                    format!("\\int_{{{low}}}^{{{high}}} {integrand}\\,\\mathrm{{d}}{measure}"),
                    Grip::Operator,
                )
            }
            _ => {
                let argument = |(place, it): (usize, &Syntax)| match it.as_name() {
                    Some(label) if takes_label(callee.name, place, arguments.len()) => {
                        words(&label.text())
                    }
                    _ => of(it).0,
                };
                let arguments = arguments.iter().enumerate().map(argument).collect_vec();
                let measure = is_plain.then(|| (self.measure)(callee.name, &arguments)).flatten();
                measure.map(atom).unwrap_or_else(|| {
                    let function = match is_plain && function_names().any(|it| word == it) {
                        true => operator_name(&word).code,
                        false if callee.index.is_none() => {
                            self.notation.primed(callee.name, primes).code
                        }
                        false => self.name(callee, formula) + &"'".repeat(primes as usize),
                    };
                    called(&function, &arguments.join(", "))
                })
            }
        }
    }
}
