//! Shapes in the syntax of another system.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::Name;

use super::Dialect;
use super::names::{Kind, Names};
use crate::shape::{Shape, Shared};
use crate::{Formula, Part};

/// Python compiles a chain of operators by recursion, so a longer sum is written as one call.
const LONGEST_CHAIN: usize = 100;

pub(super) struct Speller {
    pub dialect: Dialect,
    pub names: Names,
    /// The helpers that the script must define.
    pub helpers: FxHashSet<&'static str>,
    /// The laws of the present formula, each with its family and parameters if it has them.
    pub laws: FxHashMap<Name, Option<Shared>>,
    parts: FxHashSet<Name>,
    /// Whether the word is a symbol of the present formula, and not the mark of a missing value.
    has_symbol_undefined: bool,
    /// The symbols that every sequence takes as further arguments, so that it waits for their values.
    sizes: Vec<Name>,
    /// The stems that have an index somewhere in the present formula.
    stems: Vec<Name>,
    /// Whether only the case that holds may be evaluated, as in the term of a sequence.
    is_lazy: bool,
}

fn is_integer(shape: &Shared) -> bool {
    matches!(**shape, Shape::Integer(_))
}

impl Speller {
    pub fn new(dialect: Dialect) -> Self {
        let (helpers, laws, parts, has_symbol_undefined, sizes, stems) = Default::default();
        Self {
            dialect,
            names: Names::new(dialect),
            helpers,
            laws,
            parts,
            has_symbol_undefined,
            sizes,
            stems,
            is_lazy: false,
        }
    }

    /// Learns which names of `formula` are laws and which are parts.
    pub fn enter(&mut self, formula: &Formula) {
        self.laws = formula.laws.clone();
        self.has_symbol_undefined = formula.has_symbol_undefined;
        self.parts = formula.parts().iter().map(|part| part.name).collect();
        (self.sizes, self.stems) = (formula.sizes.clone(), formula.stems.clone());
    }

    /// The statement that defines `part`.
    pub fn definition(&mut self, part: &Part) -> String {
        self.is_lazy = !part.indices.is_empty();
        let (value, name) =
            (self.value(&part.value.shape), self.names.of(Kind::Part, &part.name.text()));
        if !std::mem::take(&mut self.is_lazy) {
            return format!("{name} = {value}{}", self.dialect.pick("", ";"));
        }
        let arguments = self.with_sizes(&part.indices);
        let (list, patterns) = (arguments.join(", "), arguments.join("_Integer, "));
        self.dialect.pick(
            format!("class {name}(Function):\n    @classmethod\n    def eval(cls, {list}):\n        if all(index.is_Integer for index in [{list}]):\n            return sympify({value}).doit()\n"),
            format!("{name}[{patterns}_Integer] := {name}[{list}] = {value};"),
        )
    }

    fn with_sizes(&mut self, arguments: &[Shared]) -> Vec<String> {
        let sizes = self.sizes.iter().map(|&size| Shape::name(size)).collect_vec();
        arguments.iter().chain(&sizes).map(|it| self.spell(it)).collect()
    }

    /// The stem and the index, if `shape` is a name that has one which is not known somewhere.
    pub fn indexed(&mut self, shape: &Shape) -> Option<(Name, String)> {
        match shape {
            Shape::Indexed(stem, index) => Some((*stem, self.spell(index))),
            Shape::Name(name, _) => {
                let stem = *self.stems.iter().find(|&&stem| name.has_stem(stem))?;
                Some((stem, name.text()[stem.text().len()..].to_owned()))
            }
            _ => None,
        }
    }

    /// A number that is written as a [`Decimal`](sojourn_numeric::Decimal) is.
    pub fn decimal(&self, text: &str) -> String {
        match self.dialect {
            Dialect::SymPy => format!("Float(\"{text}\")"),
            Dialect::Mathematica => text.replace('e', "*^"),
        }
    }

    /// `shape` so that it is exact even where it stands alone or among integers.
    pub fn value(&mut self, shape: &Shape) -> String {
        let is_whole = match shape {
            Shape::Sum(terms) => terms.iter().all(|(_, term)| is_integer(term)),
            other => matches!(other, Shape::Integer(_)),
        };
        let text = self.spell(shape);
        if is_whole && self.dialect == Dialect::SymPy { format!("Integer({text})") } else { text }
    }

    /// The same, in brackets unless it is one word or call.
    pub fn operand(&mut self, shape: &Shape) -> String {
        let text = self.value(shape);
        Self::bracketed_unless(shape.is_simple(), text)
    }

    fn bracketed_unless(is_bare: bool, text: String) -> String {
        if is_bare { text } else { format!("({text})") }
    }

    fn factors(&mut self, factors: &[Shared]) -> String {
        let factor = |shape: &Shared| {
            let is_bare = !shape.is_sum() && !matches!(**shape, Shape::Fraction(..));
            Self::bracketed_unless(is_bare, self.spell(shape))
        };
        if factors.is_empty() { "1".to_owned() } else { factors.iter().map(factor).join("*") }
    }

    fn sum(&mut self, shape: &Shape) -> String {
        let mut terms = Vec::new();
        shape.for_each_term(|subtracted, term| {
            terms.push((subtracted, Self::bracketed_unless(!term.is_sum(), self.spell(term))));
        });
        let as_call = self.dialect == Dialect::SymPy && terms.len() > LONGEST_CHAIN;
        let between = if as_call { [", ", ", -"] } else { [" + ", " - "] };
        let (mut text, mut signs) = (String::new(), ["", "-"]);
        for (subtracted, term) in terms {
            text += std::mem::replace(&mut signs, between)[usize::from(subtracted)];
            text += &term;
        }
        if as_call { format!("Add({text})") } else { text }
    }

    pub fn s(&mut self) -> String {
        self.names.of(Kind::Symbol, "s")
    }

    fn name(&mut self, name: Name) -> String {
        match &*name.text() {
            "infinity" => self.dialect.infinity().to_owned(),
            "undefined" if !self.has_symbol_undefined => {
                self.dialect.pick("nan", "Indeterminate").to_owned()
            }
            // A constant that is known only by its digits.
            digits if digits.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => {
                format!("({})", self.decimal(digits))
            }
            // Only in a convolution does a law stand for a number: its transform.
            _ if self.laws.contains_key(&name) => {
                let s = self.s();
                self.transform(&Shape::name(name), 0, &s)
            }
            text if self.parts.contains(&name) => self.names.of(Kind::Part, text),
            text => self.names.of(Kind::Symbol, text),
        }
    }

    /// The function whose Laplace transform is `transform`, at `time`.
    pub fn inverse(&mut self, transform: &str, time: &str) -> String {
        let s = self.s();
        let arguments = [transform, &s, time, "None"];
        self.dialect.apply(["InverseLaplaceTransform"; 2], &arguments[..self.dialect.pick(4, 3)])
    }

    fn root(&mut self, polynomial: &Shape, rank: &Shape) -> String {
        self.helpers.insert("root");
        let (polynomial, rank, s) = (self.spell(polynomial), self.spell(rank), self.s());
        self.dialect.pick(
            format!("ranked_root({rank}, *Poly({polynomial}, {s}).all_coeffs())"),
            format!("rankedRoot[{rank}, CoefficientList[{polynomial}, {s}]]"),
        )
    }

    fn call(&mut self, name: &str, arguments: &[Shared]) -> String {
        match (name, arguments) {
            ("mean", [law]) => self.moment(law, "1"),
            ("moment", [law, order]) => {
                let order = self.spell(order);
                self.moment(law, &order)
            }
            ("cdf" | "survival", [law, time]) => {
                let time = self.operand(time);
                let cdf = self.cdf(law, &time);
                if name == "cdf" { cdf } else { format!("(1 - {cdf})") }
            }
            ("integral", [variable, lower, upper, integrand, law @ ..]) => {
                let starts_at_zero = matches!(&**lower, Shape::Integer(number) if number.is_zero());
                let [variable, lower, upper, integrand] =
                    [variable, lower, upper, integrand].map(|shape| self.operand(shape));
                let from_lower = self.dialect.pick(
                    format!("Piecewise(({integrand}, {variable} >= {lower}), (0, True))"),
                    format!("Piecewise[{{{{{integrand}, {variable} >= {lower}}}}}, 0]"),
                );
                let (lower, weighted) =
                    if starts_at_zero { ("0", &integrand) } else { (&*lower, &from_lower) };
                match law.first() {
                    Some(law) => self.expectation(law, weighted, &variable, &upper),
                    None => self.dialect.integral(&integrand, &variable, lower, &upper),
                }
            }
            ("convolution" | "inverse", [transform, time]) => {
                let (transform, time, s) = (self.operand(transform), self.value(time), self.s());
                let is_plain = name == "inverse";
                self.inverse(&if is_plain { transform } else { format!("{transform}/{s}") }, &time)
            }
            ("<" | "<=", [left, right]) => {
                format!("{} {name} {}", self.spell(left), self.spell(right))
            }
            ("sum" | "product", [index, low, high, term]) => {
                let was_lazy = std::mem::take(&mut self.is_lazy);
                let [index, low, high, term] =
                    [index, low, high, term].map(|shape| self.value(shape));
                self.is_lazy = was_lazy;
                let head = if name == "sum" { "Sum" } else { "Product" };
                self.helpers.insert("finite");
                self.dialect.pick(
                    format!("Finite{head}({term}, ({index}, {low}, {high}))"),
                    format!("{head}[{term}, {{{index}, {low}, {high}}}]"),
                )
            }
            ("density", [law, time]) => {
                let time = self.operand(time);
                self.density(law, &time)
            }
            ("renewal", [law, time]) => {
                let (s, time) = (self.s(), self.value(time));
                let transform = self.transform(law, 0, &s);
                self.inverse(&format!("{transform}/({s}*(1 - {transform}))"), &time)
            }
            ("if", [condition, then, otherwise]) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|shape| self.spell(shape));
                if self.is_lazy {
                    return self.dialect.pick(
                        format!("({then} if {condition} else {otherwise})"),
                        format!("If[{condition}, {then}, {otherwise}]"),
                    );
                }
                self.dialect.pick(
                    format!("Piecewise(({then}, {condition}), ({otherwise}, True))"),
                    format!("Piecewise[{{{{{then}, {condition}}}}}, {otherwise}]"),
                )
            }
            ("root", [polynomial, rank]) => self.root(polynomial, rank),
            _ => {
                let names = match name {
                    "exp" => ["exp", "Exp"],
                    "cos" => ["cos", "Cos"],
                    "sin" => ["sin", "Sin"],
                    "log" => ["log", "Log"],
                    "sqrt" => ["sqrt", "Sqrt"],
                    "binomial" => ["binomial", "Binomial"],
                    "factorial" => ["factorial", "Factorial"],
                    "min" => ["Min"; 2],
                    "max" => ["Max"; 2],
                    "diff" => ["Derivative", "D"],
                    other => [other; 2],
                };
                let arguments = arguments.iter().map(|shape| self.spell(shape)).collect_vec();
                self.dialect.apply(names, &arguments.iter().map(String::as_str).collect_vec())
            }
        }
    }

    fn spell(&mut self, shape: &Shape) -> String {
        if let Some((stem, index)) = self.indexed(shape) {
            let function = self.names.of(Kind::Indexed, &stem.text());
            return self.dialect.apply([&function; 2], &[&index]);
        }
        sojourn_algebra::with_stack(|| match shape {
            Shape::Indexed(stem, _) => self.name(*stem),
            Shape::Applied(callee, order, arguments) => match &**callee {
                Shape::Name(name, _) => {
                    let (name, arguments) =
                        (self.names.of(Kind::Part, &name.text()), self.with_sizes(arguments));
                    self.dialect.apply([&name; 2], &[&arguments.join(", ")])
                }
                law => {
                    let point = arguments.iter().map(|it| self.spell(it)).join(", ");
                    self.transform(law, *order, &point)
                }
            },
            Shape::Integer(number) => number.to_string(),
            Shape::Name(name, _) => self.name(*name),
            Shape::Transform(name, order, point) => {
                let point = self.spell(point);
                self.transform(&Shape::name(*name), *order, &point)
            }
            Shape::Call(name, arguments) => self.call(name, arguments),
            Shape::Power(base, exponent) => {
                let power = Self::bracketed_unless(exponent.is_simple(), self.spell(exponent));
                let base = self.operand(base);
                self.dialect.power(&base, &power)
            }
            Shape::Fraction(above, below) => {
                let (top, bottom) = (self.factors(above), self.factors(below));
                // Python divides integers in floating point.
                let is_number = above.iter().chain(below).all(is_integer);
                match below.len() {
                    0 => top,
                    _ if is_number && self.dialect == Dialect::SymPy => {
                        format!("Rational({top}, {bottom})")
                    }
                    count => format!("{top}/{}", Self::bracketed_unless(count == 1, bottom)),
                }
            }
            Shape::Sum(_) | Shape::Long(_) => self.sum(shape),
        })
    }
}
