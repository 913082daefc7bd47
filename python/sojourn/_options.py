"""The keywords that the commands share."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias, TypedDict

from . import _text
from ._messages import refusal
from ._text import FormulaLike, Pairs

State: TypeAlias = str | int | Mapping[Any, FormulaLike]
"""The name of a state or node, or the values of a family's variables."""
_ANY_COUNT = range(2**64)
_DIGITS = range(1, 10_001)


class Options(TypedDict, total=False):
    """The keywords of every command. Each is the flag of that name, and `from_` is `--from`."""

    set: Mapping[Any, FormulaLike]
    """For some names, a number, formula or law. It overrides the model's `let`."""
    label: Mapping[str, FormulaLike]
    """Labels to add or replace, each with its condition."""
    from_: State
    """Another start or source."""
    to: State
    """Another sink, or the one state that counts as down."""
    property: str | Iterable[str]
    """Properties of a PRISM model, such as `'P=? [ F<=10 "down" ]'`, for `solve` to answer."""
    properties: str | os.PathLike[str]
    """A file of them."""
    form: str
    """How formulas are laid out, such as `"paper"`, `"expanded"` or `"nested"`."""
    digits: int
    """Significant digits of numbers: 15 by default, and at most 10,000."""
    max_file_size: int
    """Bytes in the model."""
    max_nesting: int
    """Depth of brackets and definitions."""
    max_exponent: int
    """Size of an exponent."""
    max_states: int
    """States that a model unfolds to."""
    max_loops: int
    """Loops, sets of loops and paths that are listed."""
    max_terms: int
    """Terms in a formula."""
    max_order: int
    """Order of a moment or derivative."""
    max_points: int
    """Points in a sweep."""


class Settings(NamedTuple):
    """Options as the native module reads them."""

    set: Pairs
    label: Pairs
    from_: str | None
    to: str | None
    property: list[str]
    properties: str | None
    form: str | None
    digits: int | None
    limits: list[tuple[str, int]]


class Runs(NamedTuple):
    """How much to simulate, as the native module reads it."""

    runs: int | None
    seed: int | None
    confidence: float | None
    max_events: int | None


def _count(keyword: str, value: Any, allowed: range = _ANY_COUNT) -> int:
    """A whole number, which may be written as `1e6` is."""
    try:
        is_whole_float = isinstance(value, float) and value.is_integer()
        count = int(value) if is_whole_float else operator.index(value)
    except TypeError:
        raise TypeError(f"`{keyword}` takes a whole number, not {value!r}") from None
    if count not in allowed:
        raise refusal("invalid", f"`{keyword}` goes from {allowed[0]} to {allowed[-1]:,}")
    return count


def _state(keyword: str, state: object) -> str:
    if isinstance(state, Mapping):
        return ", ".join(f"{name}={value}" for name, value in _text.assignments(keyword, state))
    return _text.formula(state)


def settings(options: Mapping[str, Any]) -> Settings:
    """Checks the keywords of a call. One that is `None` counts as left out."""
    for keyword in options.keys() - Options.__annotations__.keys():
        known = ", ".join(Options.__annotations__)
        raise TypeError(f"unexpected keyword `{keyword}`; the options are {known}")
    given = {keyword: value for keyword, value in options.items() if value is not None}
    return Settings(
        set=_text.assignments("set", given.get("set", {})),
        label=_text.assignments("label", given.get("label", {})),
        from_=_state("from_", given["from_"]) if "from_" in given else None,
        to=_state("to", given["to"]) if "to" in given else None,
        property=_text.each(given.get("property", [])),
        properties=os.path.abspath(given["properties"]) if "properties" in given else None,
        form=given.get("form"),
        digits=_count("digits", given["digits"], _DIGITS) if "digits" in given else None,
        limits=[
            (keyword.removeprefix("max_"), _count(keyword, bound))
            for keyword, bound in given.items()
            if keyword.startswith("max_")
        ],
    )


def sampling(
    runs: int | None, seed: int | None, confidence: float | None, max_events: int | None
) -> Runs:
    """Checks the keywords of a simulation."""
    return Runs(
        runs=None if runs is None else _count("runs", runs),
        seed=None if seed is None else _count("seed", seed),
        confidence=None if confidence is None else float(confidence),
        max_events=None if max_events is None else _count("max_events", max_events),
    )


def choice(keyword: str, value: str, meanings: Mapping[str, bool]) -> bool:
    """What `value` means, of the few words that `keyword` takes."""
    if value not in meanings:
        words = " or ".join(map(repr, meanings))
        raise refusal("unknown_name", f"`{keyword}` is {words}, not {value!r}")
    return meanings[value]
