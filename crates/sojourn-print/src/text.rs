//! The text notation, which parses back.

use std::fmt::Write;

use super::shape::{Shape, Shared};

pub(super) fn write(shape: &Shape) -> String {
    let mut out = String::new();
    push(&mut out, shape);
    out
}

fn push_if_bracketed(out: &mut String, shape: &Shape, bracketed: bool) {
    if bracketed {
        out.push('(');
    }
    push(out, shape);
    if bracketed {
        out.push(')');
    }
}

fn push_arguments(out: &mut String, arguments: &[Shared]) {
    for (place, argument) in arguments.iter().enumerate() {
        out.push_str(if place == 0 { "(" } else { ", " });
        sojourn_algebra::with_stack(|| push(out, argument));
    }
    out.push(')');
}

fn push_factors(out: &mut String, factors: &[Shared]) {
    for (place, factor) in factors.iter().enumerate() {
        if place > 0 {
            out.push('*');
        }
        push_if_bracketed(out, factor, factor.is_sum() || matches!(**factor, Shape::Fraction(..)));
    }
}

fn push(out: &mut String, shape: &Shape) {
    match shape {
        Shape::Integer(number) => _ = write!(out, "{number}"),
        Shape::Name(name, _) => out.push_str(&name.text()),
        Shape::Transform(name, primes, argument) => {
            out.push_str(&name.text());
            out.extend((0..*primes).map(|_| '\''));
            push_if_bracketed(out, argument, true);
        }
        Shape::Call(sign @ ("<" | "<="), sides) => {
            _ = write!(out, "{} {sign} {}", write(&sides[0]), write(&sides[1]));
        }
        Shape::Call(name, arguments) => {
            out.push_str(name);
            push_arguments(out, arguments);
        }
        Shape::Indexed(stem, index) => _ = write!(out, "{stem}[{}]", write(index)),
        Shape::Applied(callee, primes, arguments) => {
            push(out, callee);
            out.extend((0..*primes).map(|_| '\''));
            push_arguments(out, arguments);
        }
        Shape::Power(base, exponent) => {
            push_if_bracketed(out, base, !base.is_simple());
            out.push('^');
            push_if_bracketed(out, exponent, !exponent.is_simple());
        }
        Shape::Fraction(above, below) if matches!((&above[..], &below[..]), ([_], [long]) if matches!(**long, Shape::Long(_))) =>
        {
            let (above, below) = sojourn_algebra::join(
                || write(&Shape::Fraction(above.clone(), Vec::new())),
                || write(&below[0]),
            );
            out.extend([&above, "/(", &below, ")"]);
        }
        Shape::Fraction(above, below) => {
            out.push_str(if above.is_empty() { "1" } else { "" });
            push_factors(out, above);
            out.push_str(["", "/", "/("][below.len().min(2)]);
            push_factors(out, below);
            out.push_str(if below.len() > 1 { ")" } else { "" });
        }
        Shape::Sum(_) | Shape::Long(_) => {
            let mut signs = ["", "-"];
            shape.for_each_term(|subtracted, term| {
                out.push_str(
                    std::mem::replace(&mut signs, [" + ", " - "])[usize::from(subtracted)],
                );
                sojourn_algebra::with_stack(|| push_if_bracketed(out, term, term.is_sum()));
            });
        }
    }
}
