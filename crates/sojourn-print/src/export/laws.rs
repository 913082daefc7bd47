//! What is asked of a law: by an unknown function if it is general, and else written out.
//!
//! Every result here can stand as a factor or as the base of a power.

use itertools::Itertools;
use sojourn_algebra::Name;
use sojourn_law::{Family, LawKind};

use super::Dialect;
use super::names::Kind;
use super::spelling::Speller;
use crate::shape::{Shape, Shared};

enum Spelled {
    /// Its name, and its index if it is one of several.
    General(Name, Option<String>),
    Mixture(Vec<(String, Shared)>),
    /// The family and its parameters.
    Family(&'static dyn Family, [String; 2]),
    /// The transform in `s`.
    Transform(String),
}

fn borrowed([first, second]: &[String; 2]) -> [&str; 2] {
    [first, second]
}

impl Speller {
    fn law(&mut self, law: &Shape) -> Spelled {
        if let Some((stem, index)) = self.indexed(law) {
            return Spelled::General(stem, Some(index));
        }
        match law {
            Shape::Name(name, _) => match self.laws.get(name).cloned().flatten() {
                Some(definition) => self.law(&definition),
                None => Spelled::General(*name, None),
            },
            Shape::Call("mixture", all) => Spelled::Mixture(
                all.iter().tuples().map(|(p, law)| (self.operand(p), law.clone())).collect(),
            ),
            Shape::Call(name, all) => {
                let mut operands = all.iter().map(|shape| self.operand(shape));
                let mut next = || operands.next().unwrap_or_default();
                match LawKind::named(name).and_then(LawKind::family) {
                    Some(family) => Spelled::Family(family, [next(), next()]),
                    None => Spelled::Transform(next()),
                }
            }
            _ => Spelled::Transform(String::new()),
        }
    }

    /// The function of one argument that stands for the transform or the distribution of a general law.
    fn unknown_function(&mut self, kind: Kind, name: Name, index: Option<String>) -> String {
        let function = self.names.of(kind, &name.text());
        match index {
            Some(index) => self.dialect.pick(
                format!("(lambda _: {function}({index}, _))"),
                format!("{function}[{index}]"),
            ),
            None => function,
        }
    }

    fn mixed(
        &mut self,
        parts: &[(String, Shared)],
        of: impl Fn(&mut Self, &Shape) -> String,
    ) -> String {
        let mut terms = parts.iter().map(|(weight, law)| format!("{weight}*{}", of(self, law)));
        format!("({})", sojourn_algebra::with_stack(|| terms.join(" + ")))
    }

    /// The derivative of an unknown function at a point.
    fn derivative(&mut self, function: &str, order: &str, point: &str) -> String {
        match (order, self.dialect) {
            ("0", _) => self.dialect.apply([function; 2], &[point]),
            (_, Dialect::Mathematica) => format!("Derivative[{order}][{function}][{point}]"),
            (_, Dialect::SymPy) => {
                self.helpers.insert("derivative");
                format!("derivative({function}, {order}, {point})")
            }
        }
    }

    pub fn transform(&mut self, law: &Shape, order: u32, point: &str) -> String {
        if let Spelled::General(name, index) = self.law(law) {
            let function = self.unknown_function(Kind::Transform, name, index);
            return self.derivative(&function, &order.to_string(), point);
        }
        let x = self.names.of(Kind::Variable, "x");
        let mut integrand = self.dialect.exp(&format!("-({point})*{x}"));
        if order > 0 {
            integrand +=
                &format!("*{}", self.dialect.power(&format!("(-{x})"), &order.to_string()));
        }
        self.expectation(law, &integrand, &x, self.dialect.infinity())
    }

    pub fn moment(&mut self, law: &Shape, order: &str) -> String {
        match self.law(law) {
            Spelled::General(name, index) => {
                let function = self.unknown_function(Kind::Transform, name, index);
                let slope = self.derivative(&function, order, "0");
                if order.ends_with(['1', '3', '5', '7', '9']) {
                    format!("(-{slope})")
                } else {
                    slope
                }
            }
            Spelled::Mixture(parts) => self.mixed(&parts, |this, law| this.moment(law, order)),
            other => {
                let closed = match &other {
                    Spelled::Family(family, it) => {
                        family.write_moment(self.dialect, borrowed(it), order)
                    }
                    _ => None,
                };
                closed.unwrap_or_else(|| {
                    let x = self.names.of(Kind::Variable, "x");
                    self.expectation(
                        law,
                        &self.dialect.power(&x, order),
                        &x,
                        self.dialect.infinity(),
                    )
                })
            }
        }
    }

    pub fn cdf(&mut self, law: &Shape, x: &str) -> String {
        match self.law(law) {
            Spelled::General(name, index) => {
                let function = self.unknown_function(Kind::Distribution, name, index);
                self.dialect.apply([&function; 2], &[x])
            }
            Spelled::Mixture(parts) => self.mixed(&parts, |this, law| this.cdf(law, x)),
            Spelled::Family(family, it) => {
                format!("({})", family.write_cdf(self.dialect, borrowed(&it), x))
            }
            Spelled::Transform(transform) => {
                let transform = format!("{transform}/{}", self.s());
                format!("({})", self.inverse(&transform, x))
            }
        }
    }

    pub fn density(&mut self, law: &Shape, x: &str) -> String {
        match self.law(law) {
            Spelled::General(name, index) => {
                let function = self.unknown_function(Kind::Distribution, name, index);
                self.derivative(&function, "1", x)
            }
            Spelled::Mixture(parts) => self.mixed(&parts, |this, law| this.density(law, x)),
            Spelled::Family(family, it) => {
                let density =
                    family.write_density(self.dialect, borrowed(&it), x).unwrap_or_default();
                self.dialect.only_if(&density, &format!("{x} > 0"))
            }
            Spelled::Transform(transform) => self.inverse(&transform, x),
        }
    }

    /// The integral of `integrand` over `x` from 0 to `upper`, with the law as the measure.
    pub fn expectation(&mut self, law: &Shape, integrand: &str, x: &str, upper: &str) -> String {
        let density = match self.law(law) {
            Spelled::Mixture(parts) => {
                return self.mixed(&parts, |this, law| this.expectation(law, integrand, x, upper));
            }
            Spelled::Family(family, it) => {
                return family.write_expectation(self.dialect, borrowed(&it), integrand, x, upper);
            }
            _ => self.density(law, x),
        };
        self.dialect.integral(&format!("{integrand}*{density}"), x, "0", upper)
    }
}
