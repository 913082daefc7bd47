//! A plain text for an expression, for messages and debugging. Results are laid out by
//! `sojourn-print`, which orders and names their parts as an author would.

use std::fmt;

use itertools::Itertools;

use super::law::Law;
use super::side::Side;
use super::walk::post_order;
use super::{Expr, ExprMap, Function, Node};

/// A longer text is cut off. Shared parts could otherwise make it endless.
const LONGEST: usize = 160;

fn bracketed_if(is_needed: bool, text: &str) -> String {
    if is_needed { format!("({text})") } else { text.to_owned() }
}

fn as_base(base: Expr, texts: &ExprMap<String>) -> String {
    let is_word = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_call = base.is_atom() && base.function() != Some(Function::Power);
    bracketed_if(!is_call && !is_word(&texts[&base]), &texts[&base])
}

/// A term without its sign.
fn magnitude(term: Expr, texts: &ExprMap<String>) -> String {
    let size = term.coefficient().abs();
    let side = |number: sojourn_flint::Rational, sign: i64| {
        let factors = term.factors().into_iter().filter(|factor| factor.1.signum() == sign);
        let power = |(base, exponent): (Expr, i64)| match exponent.abs() {
            1 => (base.is_sum(), base.is_atom(), bracketed_if(base.is_sum(), &texts[&base])),
            power => (base.is_sum(), base.is_atom(), format!("{}^{power}", as_base(base, texts))),
        };
        let factors = factors.map(power).sorted().map(|(_, _, text)| text);
        (!number.is_one()).then(|| number.to_string()).into_iter().chain(factors).collect_vec()
    };
    let (above, below) = (side(size.numerator(), 1), side(size.denominator(), -1));
    let top = if above.is_empty() { "1".to_owned() } else { above.join("*") };
    match below.len() {
        0 => top,
        count => format!("{top}/{}", bracketed_if(count > 1, &below.join("*"))),
    }
}

/// Added terms come first, and a number leads only where nothing else is added.
fn sum(expr: Expr, texts: &ExprMap<String>) -> String {
    let key = |term: Expr| {
        let is_subtracted = term.coefficient().sign().is_lt();
        (is_subtracted, term.is_rational(), term != Expr::s(), magnitude(term, texts))
    };
    let (mut text, mut signs) = (String::new(), ["", "-"]);
    for (is_subtracted, _, _, term) in expr.terms().into_iter().map(key).sorted() {
        text += std::mem::replace(&mut signs, [" + ", " - "])[usize::from(is_subtracted)];
        text += &term;
    }
    text
}

fn call(atom: Expr, function: Function, operands: &[Expr], texts: &ExprMap<String>) -> String {
    let all = || operands.iter().map(|operand| &texts[operand]).join(", ");
    let head = match (function, operands) {
        (Function::Indexed(stem) | Function::Law(crate::LawKind::General, Some(stem)), [index]) => {
            return format!("{stem}[{}]", texts[index]);
        }
        (Function::Law(_, Some(name)), _) => return name.to_string(),
        (Function::Index(number), _) => return format!("k{number}"),
        (Function::Sum | Function::Product, [term, low, high]) => {
            let head = if function == Function::Sum { "sum" } else { "product" };
            return format!(
                "{head}({}, {}, {}, {})",
                texts[&term.unbind().0],
                texts[low],
                texts[high],
                texts[term]
            );
        }
        (Function::Sequence(name), [_, arguments @ ..])
        | (Function::Recurrence(name), arguments) => {
            return format!("{name}({})", arguments.iter().map(|it| &texts[it]).join(", "));
        }
        (Function::Named(_) | Function::Bind, [.., value]) => return texts[value].clone(),
        (Function::Transform(order), [law, point]) => {
            return format!("{}{}({})", texts[law], "'".repeat(order as usize), texts[point]);
        }
        (Function::Power, &[base, exponent]) => match atom.radicand() {
            Some(_) => return format!("sqrt({})", texts[&base]),
            None => return format!("{}^{}", as_base(base, texts), as_base(exponent, texts)),
        },
        (Function::If(tie), [switch, below, above]) => {
            let sign = if tie == Side::Below { "<=" } else { "<" };
            return format!("if({} {sign} 0, {}, {})", texts[switch], texts[below], texts[above]);
        }
        (Function::Integral, [integrand, upper, law @ ..]) => {
            let law: String = law.iter().map(|law| format!(", {}", texts[law])).collect();
            return format!("integral(t, 0, {}, {}{law})", texts[upper], texts[integrand]);
        }
        (Function::Inverse, [transform, time]) => {
            return format!("inverse(({})/s, {})", texts[transform], texts[time]);
        }
        (Function::Moment(order @ 2..), _) => return format!("moment({}, {order})", all()),
        (Function::Root(rank), _) => return format!("root({}, {})", all(), rank + 1),
        (Function::Infinity, _) => return "infinity".to_owned(),
        (Function::Undefined, _) => return "undefined".to_owned(),
        (Function::Oracle(_), _) => return "<number>".to_owned(),
        (Function::Law(..), _) => Law(atom).kind().name(),
        (Function::Moment(_), _) => "mean",
        (Function::Exp, _) => "exp",
        (Function::Log, _) => "log",
        (Function::Min, _) => "min",
        (Function::Max, _) => "max",
        (Function::Cdf, _) => "cdf",
        (Function::Survival, _) => "survival",
        (Function::Density, _) => "density",
        (Function::Binomial, _) => "binomial",
        (Function::Factorial, _) => "factorial",
        _ => "diff",
    };
    format!("{head}({})", all())
}

/// As it stands, and cut off if it is long.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut texts = ExprMap::default();
        for part in post_order(&[*self], |_| true) {
            let mut text = match &*part.node() {
                Node::Number(number) => number.to_string(),
                Node::Symbol(_) if part == Expr::time() => "t".to_owned(),
                Node::Symbol(name) => name.to_string(),
                Node::Sum(_) | Node::Product(_) => sum(part, &texts),
                Node::Call(function, operands) => call(part, *function, operands, &texts),
            };
            if let Some((end, _)) =
                text.char_indices().nth(LONGEST).filter(|_| part.as_symbol().is_none())
            {
                text.replace_range(end.., "…");
            }
            texts.insert(part, text);
        }
        f.write_str(&texts[self])
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
