//! A family in the syntax of another system.

/// A system that formulas are exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Python with SymPy.
    SymPy,
    /// The Wolfram Language.
    Mathematica,
}

impl Dialect {
    /// The one of the two that belongs to this dialect.
    pub fn pick<T>(self, sympy: T, mathematica: T) -> T {
        match self {
            Dialect::SymPy => sympy,
            Dialect::Mathematica => mathematica,
        }
    }

    /// A call of the function that has these names in the two dialects.
    pub fn apply(self, [sympy, mathematica]: [&str; 2], arguments: &[&str]) -> String {
        let arguments = arguments.join(", ");
        self.pick(format!("{sympy}({arguments})"), format!("{mathematica}[{arguments}]"))
    }

    /// A power of two operands.
    pub fn power(self, base: &str, exponent: &str) -> String {
        format!("{base}{}{exponent}", self.pick("**", "^"))
    }

    /// The exponential function.
    pub fn exp(self, x: &str) -> String {
        self.apply(["exp", "Exp"], &[x])
    }

    /// `x`, moved between `low` and `high`.
    pub fn clamped(self, x: &str, low: &str, high: &str) -> String {
        self.apply(["Max"; 2], &[low, &self.apply(["Min"; 2], &[x, high])])
    }

    /// `value` where `condition` holds, and else 0.
    pub fn only_if(self, value: &str, condition: &str) -> String {
        self.pick(
            format!("Piecewise(({value}, {condition}), (0, True))"),
            format!("Piecewise[{{{{{value}, {condition}}}}}, 0]"),
        )
    }

    /// The integral over `x` from `low` to `high`.
    pub fn integral(self, integrand: &str, x: &str, low: &str, high: &str) -> String {
        self.pick(
            format!("Integral({integrand}, ({x}, {low}, {high}))"),
            format!("Integrate[{integrand}, {{{x}, {low}, {high}}}]"),
        )
    }

    /// Infinity.
    pub fn infinity(self) -> &'static str {
        self.pick("oo", "Infinity")
    }

    /// The time `x`, or 0 if it is negative, as one such as `t - d` may be.
    pub(crate) fn elapsed(self, x: &str) -> String {
        self.apply(["Max"; 2], &["0", x])
    }
}

/// A family's functions as text. Every parameter and time comes as one operand.
pub trait Written {
    /// The distribution function at `x`.
    fn write_cdf(&self, dialect: Dialect, parameters: [&str; 2], x: &str) -> String;

    /// The density at a positive `x`, if there is one.
    fn write_density(&self, dialect: Dialect, parameters: [&str; 2], x: &str) -> Option<String>;

    /// The integral of `integrand` over `x` from 0 to `upper`, with the law as the measure.
    fn write_expectation(
        &self,
        dialect: Dialect,
        parameters: [&str; 2],
        integrand: &str,
        x: &str,
        upper: &str,
    ) -> String {
        let density = self.write_density(dialect, parameters, x).unwrap_or_default();
        dialect.integral(&format!("{integrand}*{density}"), x, "0", upper)
    }

    /// The moment, if the other system has a function for it that Sojourn's formulas lack.
    fn write_moment(
        &self,
        _dialect: Dialect,
        _parameters: [&str; 2],
        _order: &str,
    ) -> Option<String> {
        None
    }
}
