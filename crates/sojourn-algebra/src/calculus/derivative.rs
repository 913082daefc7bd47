//! Differentiation.

use crate::expr::law::Law;
use crate::expr::side::Side;
use crate::expr::walk::post_order;
use crate::expr::{Expr, ExprMap, Function, Node};

/// The derivative of `atom` in `variable`, left to be found numerically.
fn slope(atom: Expr, variable: Expr) -> Expr {
    // Named after the atom, so that it differs from the variable of any slope inside.
    let dummy = Expr::symbol(&format!("#{:x}", atom.digest()));
    Expr::atom(Function::Slope, &[Expr::bind(dummy, atom.substitute(variable, dummy)), variable])
}

/// Whether the derivative of this node follows from those of its operands.
fn obeys_chain_rule(expr: Expr, variable: Expr) -> bool {
    match expr.node().as_call() {
        None => true,
        Some((Function::Transform(_), &[law, _])) => !law.depends_on(variable),
        Some((function, _)) => {
            matches!(function, Function::Exp | Function::Log | Function::Power | Function::Named(_))
        }
    }
}

/// Whether `law` has a density, which does not change with `variable`.
fn keeps_density(law: Law, variable: Expr) -> bool {
    !law.kind().is_bounded() && !law.as_expr().depends_on(variable)
}

/// The derivative of an integral by Leibniz's rule, unless a jump may move with `variable`.
fn of_integral(integrand: Expr, upper: Expr, law: Option<Law>, variable: Expr) -> Option<Expr> {
    let moves = |part: Expr| Law::of(part).is_some() && part.depends_on(variable);
    let inner =
        if variable == Expr::time() { Expr::zero() } else { integrand.derivative(variable) };
    let is_numeric = |part: Expr| part.function() == Some(Function::Slope);
    if integrand.parts().into_iter().chain(law.map(Law::as_expr)).any(moves)
        || inner.parts().into_iter().any(is_numeric)
    {
        return None;
    }
    if !upper.depends_on(variable) {
        return Some(inner.integral(upper, law));
    }
    let density = law.map_or(Some(Expr::one()), |law| {
        keeps_density(law, variable).then(|| law.density(upper))
    })?;
    let at_end = integrand.substitute(Expr::time(), upper) * density * upper.derivative(variable);
    Some(at_end + inner.integral(upper, law))
}

/// The derivative of an atom that does not obey the chain rule.
fn of_atom(atom: Expr, variable: Expr) -> Expr {
    if !atom.depends_on(variable) {
        return Expr::zero();
    }
    match atom.node().as_call() {
        Some((Function::Integral, [body, upper, law @ ..])) => {
            of_integral(body.unbind().1, *upper, law.first().copied().map(Law), variable)
                .unwrap_or_else(|| slope(atom, variable))
        }
        Some((function @ (Function::Cdf | Function::Survival), &[law, time]))
            if keeps_density(Law(law), variable) =>
        {
            let rise = Law(law).density(time) * time.derivative(variable);
            if function == Function::Cdf { rise } else { -rise }
        }
        Some((Function::Sum, &[bound, low, high]))
            if !low.depends_on(variable) && !high.depends_on(variable) =>
        {
            let (index, term) = bound.unbind();
            term.derivative(variable).sum_over(index, low, high)
        }
        Some((Function::Inverse, &[body, time]))
            if !time.depends_on(variable) && variable != Expr::s() =>
        {
            let transform = body.unbind().1;
            let delays =
                |part: Expr| part.function() == Some(Function::Exp) && part.depends_on(variable);
            if transform.parts().into_iter().any(delays) {
                return slope(atom, variable);
            }
            transform.derivative(variable).inverse_stieltjes(time)
        }
        Some((Function::Root(_), &[bound])) => {
            let (s, polynomial) = bound.unbind();
            (-polynomial.derivative(variable) / polynomial.derivative(s)).substitute(s, atom)
        }
        Some((Function::Min | Function::Max | Function::If(_), _)) => match atom.as_corner() {
            Some(corner) => {
                let slopes = [Side::Below, Side::Above]
                    .map(|side| crate::with_stack(|| corner.piece(side).derivative(variable)));
                let tie = corner.tie.unwrap_or(Side::Above);
                Expr::piecewise(corner.threshold.switch(), slopes, tie)
            }
            None => slope(atom, variable),
        },
        _ => slope(atom, variable),
    }
}

impl Expr {
    /// The derivative with respect to the symbol `variable`. It holds off the corners of this, and
    /// [`Expr::derivative_at`] looks after those.
    ///
    /// ```
    /// use sojourn_algebra::{Expr, Law, Name};
    ///
    /// let x = Expr::symbol("x");
    /// let g = Law::general(Name::new("g")).transform(0, x * 2.into());
    /// assert_eq!(g.derivative(x).to_string(), "2*g'(2*x)");
    /// ```
    pub fn derivative(self, variable: Expr) -> Expr {
        let open = |part: Expr| part.may_hold(variable) && obeys_chain_rule(part, variable);
        let mut known = ExprMap::<Expr>::default();
        for part in post_order(&[self], open) {
            let derivative = match &*part.node() {
                _ if part == variable => Expr::one(),
                _ if !part.may_hold(variable) || Law::of(part).is_some() => Expr::zero(),
                _ if !open(part) => of_atom(part, variable),
                Node::Number(_) | Node::Symbol(_) => Expr::zero(),
                Node::Sum(terms) => Expr::combination(
                    terms.iter().map(|(term, weight)| (known[term], weight.clone())),
                ),
                Node::Product(factors) => {
                    let moving = factors.iter().filter(|(base, _)| !known[base].is_zero());
                    Expr::combination(moving.map(|&(base, exponent)| {
                        (
                            Expr::monomial([(part, 1), (base, -1), (known[&base], 1)]),
                            exponent.into(),
                        )
                    }))
                }
                Node::Call(function, operands) => match (*function, &operands[..]) {
                    (Function::Exp, [x]) => part * known[x],
                    (Function::Log, [x]) => known[x] / *x,
                    (Function::Power, &[base, exponent]) => {
                        let growth = known[&exponent];
                        let by_exponent =
                            if growth.is_zero() { growth } else { growth * base.log() };
                        part * (exponent * known[&base] / base + by_exponent)
                    }
                    (Function::Transform(order), &[law, x]) => {
                        Law(law).transform(order + 1, x) * known[&x]
                    }
                    _ => known[&operands[0]],
                },
            };
            known.insert(part, derivative);
        }
        known[&self]
    }
}
