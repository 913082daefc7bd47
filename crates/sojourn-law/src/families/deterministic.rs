//! A fixed time.

use sojourn_flint::Ball;

use crate::closed::alternating;
use crate::{
    ClosedForms, Dialect, Family, Numbers, Parameters, Profile, Requirement, Signature, Symbolic,
    Tail, Written,
};

pub(super) struct Deterministic;

impl Family for Deterministic {
    fn signature(&self) -> Signature {
        Signature {
            name: "deterministic",
            parameters: "time",
            density: "none: it ends at that time",
            mean: "time",
            is_bounded: true,
        }
    }
}

impl<E: Symbolic> ClosedForms<E> for Deterministic {
    fn requirements(&self, [fixed, _]: [E; 2]) -> Vec<Requirement<E>> {
        vec![Requirement::not_negative(fixed, "its time must not be negative")]
    }

    fn transform(&self, [fixed, _]: [E; 2], order: u32, x: E) -> Option<E> {
        Some(alternating::<E>(order) * fixed.powi(order.into()) * (-fixed * x).exp())
    }

    fn moment(&self, [fixed, _]: [E; 2], order: u32) -> Option<E> {
        Some(fixed.powi(order.into()))
    }

    fn cdf(&self, [fixed, _]: [E; 2], time: E) -> Option<E> {
        let lead = Some(time - fixed).filter(|lead| lead.is_constant())?;
        Some(i64::from(lead.visible_sign()?.is_ge()).into())
    }
}

impl Numbers for Deterministic {
    fn enclose_probability(&self, [fixed, _]: [&Ball; 2], time: &Ball, tail: Tail, p: u32) -> Ball {
        let of_sign =
            |sign: std::cmp::Ordering| i64::from(tail.pick(sign.is_ge(), sign.is_lt())).into();
        time.sub(fixed, p).sign().map_or_else(Ball::unknown, of_sign)
    }

    fn probability(&self, [fixed, _]: Parameters, time: f64, tail: Tail) -> f64 {
        f64::from(u8::from(tail.pick(time >= fixed, time < fixed)))
    }

    fn density(&self, _: Parameters, _: f64) -> f64 {
        f64::NAN
    }

    fn error(&self, _: Parameters) -> f64 {
        1e-15
    }

    fn profile(&self, [fixed, _]: Parameters) -> Profile {
        Profile::Sharp { corner: fixed, length: fixed }
    }

    fn corners(&self, [fixed, _]: Parameters) -> Vec<f64> {
        vec![fixed]
    }
}

impl Written for Deterministic {
    fn write_cdf(&self, dialect: Dialect, [fixed, _]: [&str; 2], x: &str) -> String {
        dialect.only_if("1", &format!("{x} >= {fixed}"))
    }

    fn write_density(&self, _: Dialect, _: [&str; 2], _: &str) -> Option<String> {
        None
    }

    fn write_expectation(
        &self,
        dialect: Dialect,
        [fixed, _]: [&str; 2],
        integrand: &str,
        x: &str,
        upper: &str,
    ) -> String {
        let function = dialect.apply(["Lambda", "Function"], &[x, integrand]);
        let value = dialect.apply([&function; 2], &[fixed]);
        if upper == dialect.infinity() {
            value
        } else {
            dialect.only_if(&value, &format!("{upper} >= {fixed}"))
        }
    }
}
