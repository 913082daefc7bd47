"""To SymPy and back. Only this module imports SymPy, and only once it is needed."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from ._messages import InputError, refusal

_DISTRIBUTION = "_cdf"
"""The ending by which the export tells a law's distribution function from its transform."""
_FUNCTIONS = {
    sympy.Abs: "abs",
    sympy.Max: "max",
    sympy.Min: "min",
    sympy.Mod: "mod",
    sympy.binomial: "binomial",
    sympy.ceiling: "ceil",
    sympy.cos: "cos",
    sympy.exp: "exp",
    sympy.factorial: "factorial",
    sympy.floor: "floor",
    sympy.log: "log",
    sympy.sin: "sin",
}
_CONSTANTS = {
    sympy.E: "exp(1)",
    sympy.oo: "infinity",
    -sympy.oo: "(-infinity)",
    sympy.true: "1",
    sympy.false: "0",
}
_DOUBLE_BITS = 53


def results_of(script: str, count: int) -> list[Any]:
    """The `count` results that a script in the format `sympy` assigns last."""
    names: dict[str, Any] = {}
    exec(script, names)
    return [sympy.sympify(value, strict=True) for value in list(names.values())[-count:]]


def text_of(expression: Any) -> str:
    """`expression` in Sojourn's syntax."""
    symbols: dict[str, Any] = {}
    for symbol in expression.free_symbols:
        if symbols.setdefault(str(symbol), symbol) != symbol:
            raise refusal("invalid", f"two different SymPy symbols are called `{symbol}`")
    return str(_Printer().doprint(expression))


def _unsupported(expression: Any) -> InputError:
    return refusal("unsupported", f"SymPy's `{expression}` has no counterpart in Sojourn")


def _checked(name: str) -> str:
    if not name.isidentifier() or name in ("infinity", "true", "false"):
        raise refusal("syntax", f"the SymPy name `{name}` cannot be a name in Sojourn")
    return name


def _law_of(function: Any) -> str | None:
    """The law whose distribution function is being called, if that is what `function` is."""
    is_distribution = isinstance(function, AppliedUndef) and function.name.endswith(_DISTRIBUTION)
    return _checked(function.name.removesuffix(_DISTRIBUTION)) if is_distribution else None


def _derivative(expression: Any) -> tuple[Any, int, Any] | None:
    """The call, the order and the point, if `expression` is an unknown function's derivative."""
    inner = expression.expr if isinstance(expression, sympy.Subs) else expression
    if not isinstance(inner, sympy.Derivative) or not isinstance(inner.expr, AppliedUndef):
        return None
    (variable, order), *others = inner.variable_count
    if others or inner.expr.args != (variable,) or not order.is_Integer:
        return None
    if inner is expression:
        return inner.expr, int(order), variable
    is_at_point = tuple(expression.variables) == (variable,)
    return (inner.expr, int(order), expression.point[0]) if is_at_point else None


class _Printer(StrPrinter):  # type: ignore[misc]
    """Writes only what means the same in Sojourn: `pi` and `I`, for example, would be symbols."""

    def _print(self, expression: Any, **_: Any) -> str:
        if isinstance(expression, sympy.Add) and len(expression.args) == 2:
            # Far out, 1 - cdf has no digits left, and an integral of it could not be found.
            one, rest = expression.as_coeff_Add()
            if one in (1, -1) and (law := _law_of(call := -one * rest)):
                return (
                    f"({'-' * (one == -1)}{self._call('survival', sympy.Symbol(law), *call.args)})"
                )
        if isinstance(expression, sympy.Add | sympy.Mul | sympy.Pow | sympy.Rational):
            return str(super()._print(expression))
        if expression in _CONSTANTS:
            return _CONSTANTS[expression]
        if isinstance(expression, sympy.Dummy):
            return _checked(f"{expression.name}_{expression.dummy_index}")
        if isinstance(expression, sympy.Symbol):
            return _checked(expression.name)
        if isinstance(expression, sympy.Float):
            is_double = expression._prec <= _DOUBLE_BITS and expression == float(expression)
            return repr(float(expression)) if is_double else str(expression)
        if type(expression) in _FUNCTIONS:
            return self._call(_FUNCTIONS[type(expression)], *expression.args)
        if isinstance(expression, AppliedUndef):
            law = _law_of(expression)
            if law:
                return self._call("cdf", sympy.Symbol(law), *expression.args)
            return self._call(_checked(expression.name), *expression.args)
        return self._condition(expression) or self._calculus(expression)

    def _call(self, name: str, *arguments: Any) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"

    def _condition(self, expression: Any) -> str | None:
        if isinstance(expression, sympy.Rel):
            left, right = map(self._print, expression.args)
            return f"{left} {expression.rel_op} {right}"
        if isinstance(expression, sympy.And | sympy.Or):
            joint = " and " if isinstance(expression, sympy.And) else " or "
            return joint.join(f"({self._print(part)})" for part in expression.args)
        if isinstance(expression, sympy.Not):
            return f"not ({self._print(expression.args[0])})"
        if isinstance(expression, sympy.Piecewise) and expression.args[-1].cond == sympy.true:
            text = self._print(expression.args[-1].expr)
            for value, condition in reversed(expression.args[:-1]):
                text = f"if({self._print(condition)}, {self._print(value)}, {text})"
            return text
        return None

    def _calculus(self, expression: Any) -> str:
        derivative = _derivative(expression)
        if derivative and not _law_of(derivative[0]):
            function, order, point = derivative
            return self._call(_checked(function.name) + "'" * order, point)
        has_limits = isinstance(expression, sympy.Sum | sympy.Product | sympy.Integral)
        if not has_limits or any(len(limits) != 3 for limits in expression.limits):
            raise _unsupported(expression)
        *inner, (variable, low, high) = expression.limits
        term = type(expression)(expression.function, *inner) if inner else expression.function
        if isinstance(expression, sympy.Sum):
            return self._call("sum", variable, low, high, term)
        if isinstance(expression, sympy.Product):
            return self._call("product", variable, low, high, term)
        factors = sympy.Mul.make_args(term)
        for factor in factors:
            density = _derivative(factor)
            if density and density[1:] == (1, variable) and (law := _law_of(density[0])):
                rest = sympy.Mul(*(other for other in factors if other is not factor))
                return self._call("integral", variable, low, high, rest, sympy.Symbol(law))
        return self._call("integral", variable, low, high, term)
