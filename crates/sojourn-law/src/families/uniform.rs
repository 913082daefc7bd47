//! A time that is spread evenly between two ends.

use std::cmp::Ordering;

use sojourn_flint::Ball;

use crate::{
    ClosedForms, Dialect, Family, Numbers, Parameters, Profile, Requirement, Signature, Symbolic,
    Tail, Written,
};

pub(super) struct Uniform;

impl Family for Uniform {
    fn signature(&self) -> Signature {
        Signature {
            name: "uniform",
            parameters: "a, b",
            density: "1/(b-a), from a to b",
            mean: "(a+b)/2",
            is_bounded: true,
        }
    }
}

impl<E: Symbolic> ClosedForms<E> for Uniform {
    fn requirements(&self, [a, b]: [E; 2]) -> Vec<Requirement<E>> {
        vec![
            Requirement::not_negative(a, "its lower end must not be negative"),
            Requirement::positive(b - a, "its lower end must be below its upper end"),
        ]
    }

    fn plain_transform(&self, [a, b]: [E; 2], s: E) -> Option<E> {
        Some(((-a * s).exp() - (-b * s).exp()) / ((b - a) * s))
    }

    fn moment(&self, [a, b]: [E; 2], order: u32) -> Option<E> {
        let k = i64::from(order);
        Some((0..=k).map(|i| a.powi(i) * b.powi(k - i)).sum::<E>() / (k + 1).into())
    }

    fn cdf(&self, [a, b]: [E; 2], time: E) -> Option<E> {
        let share = time.is_constant().then(|| (time - a) / (b - a))?;
        share.is_constant().then(|| share.min(1.into()).max(0.into()))
    }
}

impl Numbers for Uniform {
    fn enclose_probability(&self, [a, b]: [&Ball; 2], time: &Ball, tail: Tail, p: u32) -> Ball {
        let part = tail.pick(time.sub(a, p), b.sub(time, p));
        part.div(&b.sub(a, p), p).max(&0.into(), p).min(&1.into(), p)
    }

    fn enclose_density(&self, [a, b]: [&Ball; 2], time: &Ball, p: u32) -> Ball {
        match time.sub(a, p).mul(&b.sub(time, p), p).sign() {
            Some(Ordering::Greater) => b.sub(a, p).powi(-1, p),
            Some(Ordering::Less) => 0.into(),
            _ => Ball::unknown(),
        }
    }

    fn probability(&self, [a, b]: Parameters, time: f64, tail: Tail) -> f64 {
        (tail.pick(time - a, b - time) / (b - a)).clamp(0.0, 1.0)
    }

    fn density(&self, [a, b]: Parameters, time: f64) -> f64 {
        f64::from(u8::from(a < time && time < b)) / (b - a)
    }

    fn error(&self, [a, b]: Parameters) -> f64 {
        1e-15 * b / (b - a)
    }

    fn profile(&self, [a, b]: Parameters) -> Profile {
        Profile::Sharp { corner: if a > 0.0 { a } else { b }, length: b - a }
    }

    fn corners(&self, ends: Parameters) -> Vec<f64> {
        ends.to_vec()
    }
}

impl Written for Uniform {
    fn write_cdf(&self, dialect: Dialect, [a, b]: [&str; 2], x: &str) -> String {
        format!("({} - {a})/({b} - {a})", dialect.clamped(x, a, b))
    }

    fn write_density(&self, dialect: Dialect, [a, b]: [&str; 2], x: &str) -> Option<String> {
        Some(dialect.only_if(&format!("1/({b} - {a})"), &format!("({x} - {a})*({b} - {x}) > 0")))
    }

    fn write_expectation(
        &self,
        dialect: Dialect,
        [a, b]: [&str; 2],
        integrand: &str,
        x: &str,
        upper: &str,
    ) -> String {
        dialect.integral(&format!("{integrand}/({b} - {a})"), x, a, &dialect.clamped(upper, a, b))
    }
}
