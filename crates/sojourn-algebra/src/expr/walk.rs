//! Visiting and rewriting expressions. Nothing here recurses, since an expression may be very deep.

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Expr, ExprMap, FREE_S, FREE_TIME, Function, Node};
use crate::expr::law::LawKind;

/// Most walks meet no more parts, and so need not grow their tables.
const USUAL_PARTS: usize = 28;

/// The nodes under `roots`, each once and after its operands. A node for which `open` is false is
/// listed without what is under it.
pub fn post_order(roots: &[Expr], mut open: impl FnMut(Expr) -> bool) -> Vec<Expr> {
    let mut seen = FxHashSet::with_capacity_and_hasher(USUAL_PARTS, FxBuildHasher);
    let (mut order, mut stack) = (Vec::with_capacity(USUAL_PARTS), Vec::with_capacity(USUAL_PARTS));
    stack.extend(roots.iter().rev().map(|&root| (root, false)));
    while let Some((expr, finished)) = stack.pop() {
        if finished {
            order.push(expr);
        } else if seen.insert(expr) {
            if open(expr) && (expr.is_arithmetic() || expr.is_atom()) {
                stack.push((expr, true));
                let node = expr.node();
                let unseen = node.operands().filter(|operand| !seen.contains(operand));
                stack.extend(unseen.map(|operand| (operand, false)));
            } else {
                order.push(expr);
            }
        }
    }
    order
}

impl Expr {
    /// Every distinct part, each after its own parts.
    pub fn parts(self) -> Vec<Expr> {
        post_order(&[self], |_| true)
    }

    /// The number of distinct parts.
    pub fn size(self) -> usize {
        self.parts().len()
    }

    /// The same node over other operands. `call` makes the atoms.
    pub fn with_operands(
        self,
        mut new: impl FnMut(Expr) -> Expr,
        call: impl FnOnce(Function, &[Expr]) -> Expr,
    ) -> Expr {
        let node = self.node();
        let mut changes = node.operands().map(|old| (old, new(old))).enumerate();
        let Some((same, (_, first))) = changes.find(|(_, (old, new))| old != new) else {
            return self;
        };
        let changed = [first].into_iter().chain(changes.map(|(_, (_, new))| new));
        let operands: Vec<Expr> = node.operands().take(same).chain(changed).collect();
        match &*node {
            Node::Number(_) | Node::Symbol(_) => self,
            Node::Sum(terms) if terms.len() == 1 => operands[0].scale(&terms[0].1),
            Node::Sum(terms) => {
                Expr::combination(operands.into_iter().zip(terms.iter().map(|term| term.1.clone())))
            }
            Node::Product(factors) => {
                Expr::monomial(operands.into_iter().zip(factors.iter().map(|factor| factor.1)))
            }
            Node::Call(function, _) => call(*function, &operands),
        }
    }

    /// Rebuilds the nodes that `open` admits, from the leaves up, with `replace` tried first on each.
    pub fn rewrite(
        self,
        open: impl Fn(Expr) -> bool,
        mut replace: impl FnMut(Expr, &ExprMap<Expr>) -> Option<Expr>,
    ) -> Expr {
        let order = post_order(&[self], &open);
        let mut done = ExprMap::with_capacity_and_hasher(order.len(), FxBuildHasher);
        for part in order {
            let rebuilt =
                || if open(part) { part.with_operands(|x| done[&x], Expr::call) } else { part };
            let new = replace(part, &done).unwrap_or_else(rebuilt);
            done.insert(part, new);
        }
        done[&self]
    }

    /// Whether the operands of this node are formulas that may be rearranged.
    pub fn is_open(self) -> bool {
        use Function::{If, Integral, Law, Root, Slope};
        !matches!(self.function(), Some(Law(..) | Integral | Root(_) | Slope | If(_)))
    }

    /// Rebuilds the nodes that `open` admits, from the leaves up, passing each through `improve`.
    /// Atoms are not normalised again, which would undo the work on their arguments.
    pub fn rearranged(
        self,
        open: impl Fn(Expr) -> bool,
        mut improve: impl FnMut(Expr) -> Expr,
    ) -> Expr {
        self.rewrite(&open, |part, done| {
            open(part).then(|| improve(part.with_operands(|operand| done[&operand], Expr::atom)))
        })
    }

    /// This with `value` put for `old`: a symbol, an atom or a law. Where the value may make a
    /// divisor vanish, use [`Expr::limit`].
    pub fn substitute(self, old: Expr, value: Expr) -> Expr {
        self.rewrite(
            |part| part != old && part.may_hold(old) && !part.binds(old),
            |part, _| (part == old).then_some(value),
        )
    }

    /// This with all `values` put in at once, each for its symbol or law.
    pub fn substitute_all(self, values: &ExprMap<Expr>) -> Expr {
        self.rewrite(|part| !part.is_constant(), |part, _| values.get(&part).copied())
    }

    /// This with each name of a part replaced by its value.
    pub fn unnamed(self) -> Expr {
        self.rewrite(
            |part| !part.is_constant(),
            |part, done| match part.node().as_call() {
                Some((Function::Named(_), &[value])) => done.get(&value).copied(),
                _ => None,
            },
        )
    }

    /// Whether this holds an integral that has no closed form.
    pub fn has_integral(self) -> bool {
        self.parts().into_iter().any(|part| part.function() == Some(Function::Integral))
    }

    /// Whether the symbol `variable` is free in this.
    pub fn depends_on(self, variable: Expr) -> bool {
        self.may_hold(variable)
            && (matches!(variable.free(), FREE_S | FREE_TIME)
                || post_order(&[self], |part| part.may_hold(variable) && !part.binds(variable))
                    .contains(&variable))
    }

    /// Whether this is a formula in the index `variable`, which is then not free in it.
    fn binds(self, variable: Expr) -> bool {
        variable.is_atom() && self.function() == Some(Function::Bind) && self.unbind().0 == variable
    }

    /// The free symbols and general laws, in an order that is the same in every run.
    pub fn unknowns(self) -> Vec<Expr> {
        let parts = post_order(&[self], |part| !part.is_constant());
        let binds =
            |part: &Expr| (part.function() == Some(Function::Bind)).then(|| part.unbind().0);
        let bound: Vec<Expr> = parts.iter().filter_map(binds).collect();
        let is_unknown = |part: &Expr| match &*part.node() {
            Node::Symbol(_) if matches!(part.free(), FREE_S | FREE_TIME) => self.may_hold(*part),
            Node::Symbol(_) => !bound.contains(part),
            Node::Call(Function::Law(kind, _), _) => {
                matches!(kind, LawKind::General | LawKind::Opaque)
            }
            Node::Call(Function::Indexed(_), _) => true,
            _ => false,
        };
        parts.iter().copied().filter(is_unknown).collect()
    }
}
