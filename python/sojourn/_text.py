"""Python's values as the texts that Sojourn reads."""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, Protocol, SupportsFloat, TypeAlias

from ._messages import LimitError, refusal

Pairs: TypeAlias = list[tuple[str, str]]


class Symbolic(Protocol):
    """A SymPy expression."""

    @property
    def free_symbols(self) -> Any: ...


FormulaLike: TypeAlias = str | SupportsFloat | Symbolic
"""Text in Sojourn's syntax, a number, a SymPy expression or an `Answer`."""
Name: TypeAlias = str | Symbolic
"""Text or a SymPy symbol."""

_MOST_WRITTEN_OUT = 10_000_000
"""Characters of a formula with its parts put in, which can double with each part."""


def _is_instance(value: object, module: str, kind: str) -> bool:
    """A library that nobody has imported has no instances, so this imports none."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def _real(digits: str) -> str:
    number = Decimal(digits)
    if number.is_nan():
        raise refusal("invalid", "NaN cannot stand in a formula")
    return str(number).lower()


def formula(value: object) -> str:
    """`value` as a formula. A float stands for its shortest decimal, so 0.1 is one tenth."""
    if isinstance(value, str):
        return value
    if hasattr(value, "_as_formula"):
        return str(value._as_formula())
    if _is_instance(value, "sympy", "Basic"):
        from ._sympy import text_of

        return text_of(value)
    if _is_instance(value, "numpy", "generic") and isinstance(value, numbers.Real):
        # The digits of a narrow float are not those of the double that it widens to.
        return _real(str(value))
    if _is_instance(value, "numpy", "bool_"):
        return str(int(bool(value)))
    if isinstance(value, numbers.Rational):
        # Unlike an integer, a decimal is written out at any length.
        above, below = Decimal(int(value.numerator)), Decimal(int(value.denominator))
        return str(above) if below == 1 else f"{above}/{below}"
    if isinstance(value, numbers.Real | Decimal):
        return _real(str(value))
    raise TypeError(
        f"a formula is text, a real number or a SymPy expression, not {type(value).__name__}"
    )


def written_out(text: str, parts: Pairs) -> str:
    """`text` with its named `parts` put in, each of which may use those before it."""
    if not parts:
        return text
    names = re.compile(rf"(?<!\w)(?:{'|'.join(re.escape(name) for name, _ in parts)})(?![\w'(])")
    known: dict[str, str] = {}

    def put_in(text: str) -> str:
        if sum(len(known[name]) for name in names.findall(text)) > _MOST_WRITTEN_OUT:
            error = LimitError("the formula is too long to be used without its named parts")
            error.cause, error.message = "too_large", str(error)
            raise error
        return names.sub(lambda name: f"({known[name[0]]})", text)

    for name, value in parts:
        known[name] = put_in(value)
    return put_in(text)


def name(value: object) -> str:
    """`value` as the name of a symbol or a clock."""
    if isinstance(value, str) or _is_instance(value, "sympy", "Symbol"):
        return formula(value)
    raise TypeError(f"a name is text or a SymPy symbol, not {type(value).__name__}")


def is_several(value: object) -> bool:
    """Whether `value` is a collection, and no text or expression."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def each(value: Any) -> list[Any]:
    """The items of a collection, or else `value` alone."""
    return list(value) if is_several(value) else [value]


def items(keyword: str, mapping: object) -> list[tuple[str, Any]]:
    """The names and values in the argument `keyword`."""
    if not hasattr(mapping, "items"):
        raise TypeError(f"`{keyword}` takes a dictionary, not {type(mapping).__name__}")
    return [(name(key), value) for key, value in mapping.items()]


def assignments(keyword: str, mapping: object) -> Pairs:
    """The names and formulas in the argument `keyword`."""
    return [(key, formula(value)) for key, value in items(keyword, mapping)]


def for_json(value: object) -> object:
    """A model, or a piece of one, with text for all that JSON lacks."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Mapping):
        pairs = {formula(key): for_json(item) for key, item in value.items()}
        if len(pairs) < len(value):
            raise refusal("invalid", f"two keys are the same name: {', '.join(map(repr, value))}")
        return pairs
    if is_several(value):
        return [for_json(item) for item in each(value)]
    # Some keys, such as `format` and `positions`, take only numbers.
    if isinstance(value, float) and math.isfinite(value):
        return value
    return int(value) if isinstance(value, numbers.Integral) else formula(value)
