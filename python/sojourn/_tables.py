"""Results that are tables."""

from __future__ import annotations

import csv
import html
import io
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._handle import Handle
from ._messages import warn
from ._options import choice
from ._results import Picture, Result

if TYPE_CHECKING:
    import pandas

Scale = Literal["linear", "log"]
_MOST_SHOWN_ROWS = 20
"""Of a longer table, a notebook shows the two ends."""


def data_frame(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> pandas.DataFrame:
    import pandas

    return pandas.DataFrame(list(rows), columns=list(columns))


def _shortened(rows: list[list[str]]) -> list[list[str]]:
    if len(rows) <= _MOST_SHOWN_ROWS + 1:
        return rows
    half = _MOST_SHOWN_ROWS // 2
    return [*rows[: half + 1], ["…"] * len(rows[0]), *rows[-half:]]


def _cells(result: Result) -> list[list[str]]:
    return list(csv.reader(io.StringIO(result.render("csv"))))


def _html(rows: list[list[str]], caption: str = "") -> str:
    def line(row: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

    head, body = line(rows[0], "th"), "\n".join(line(row, "td") for row in rows[1:])
    caption = caption and f"<caption>{html.escape(caption)}</caption>"
    return f"<table>{caption}\n<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table>"


class Sweep(Result):
    """A table with a row for each point. `sweep["mttf"]` is a column.

    Its formats are `csv`, `latex`, `markdown` and `json`. They have all the digits.
    """

    columns: tuple[str, ...]
    """The swept names, then the queries."""
    rows: list[tuple[Any, ...]]
    """A swept value is a number, or text for a law or formula. A result is a float, or NaN."""
    failures: tuple[str, ...]
    """For each point that has a NaN, where it is and why."""

    def __init__(self, outcome: Handle[_native.Outcome], name_count: int) -> None:
        super().__init__(outcome)
        fields = self._json(parse_float=str)
        self.columns, self.failures = tuple(fields["columns"]), tuple(fields["failures"])
        self.rows, beyond = [], []
        for row in fields["rows"]:
            texts = ["nan" if cell is None else str(cell) for cell in row[name_count:]]
            values = [float(text) for text in texts]
            self.rows.append((*map(_swept, row[:name_count]), *values))
            beyond += [
                text
                for text, value in zip(texts, values, strict=True)
                if value in (0, math.inf, -math.inf) and "e" in text
            ]
        notes = []
        if self.failures:
            more = len(self.failures) - 1
            rest = f"; and {more} more, which `failures` lists" if more else ""
            notes.append(("left_out", f"no value {self.failures[0]}{rest}", None))
        if beyond:
            words = f"a float cannot hold every value, such as {beyond[0]}; the formats have them"
            notes.append(("few_digits", words, None))
        self.warnings += warn(notes)

    def to_pandas(self) -> pandas.DataFrame:
        """The table as a `DataFrame` with the same columns."""
        return data_frame(self.rows, self.columns)

    def plot(self, x_scale: Scale | None = None, y_scale: Scale | None = None) -> Picture:
        """A curve for each query and each value of the other names, over the numeric name with the
        most values. An axis with no scale is logarithmic where that fits."""
        are_logarithmic = [
            None if scale is None else choice(keyword, scale, {"linear": False, "log": True})
            for keyword, scale in [("x_scale", x_scale), ("y_scale", y_scale)]
        ]
        return Picture(self._outcome.then("plot", *are_logarithmic))

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise KeyError(f"{column} is not among {', '.join(self.columns)}")
        place = self.columns.index(column)
        return [row[place] for row in self.rows]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        rows = _shortened(_cells(self))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        return _html(_shortened(_cells(self)))


def _swept(cell: int | str) -> int | float | str:
    """The value of a swept name, as a number if it is one."""
    if isinstance(cell, int):
        return cell
    above, bar, below = cell.partition("/")
    try:
        return int(above) / int(below) if bar else float(cell)
    except (ValueError, ArithmeticError):
        return cell


class Effect(NamedTuple):
    """The effect of one parameter. A number that a float cannot hold is `None`."""

    parameter: str
    """Its name, or for a number inside a law a phrase such as `rate of g`."""
    value: float | None
    derivative: float | None
    elasticity: float | None
    """The derivative in relative changes, unless the result is zero."""


class Sensitivity(Result):
    """The effects of the parameters on one result.

    Its formats are `text`, `csv`, `latex`, `markdown` and `json`.
    """

    query: str
    """What was studied."""
    value: float | None
    """Its value, if a float can hold it."""
    effects: tuple[Effect, ...]
    """One for each parameter that moves the result, the largest elasticity first."""

    def __init__(self, outcome: Handle[_native.Outcome]) -> None:
        super().__init__(outcome)
        fields = self._json(parse_int=float)
        self.query, self.value = fields["query"], fields["value"]
        self.effects = tuple(
            Effect(row["name"], row["value"], row["derivative"], row["elasticity"])
            for row in fields["parameters"]
        )

    def to_pandas(self) -> pandas.DataFrame:
        """The effects as a `DataFrame`, indexed by parameter."""
        return data_frame(self.effects, Effect._fields).set_index("parameter")

    def _repr_html_(self) -> str:
        return _html(_cells(self), caption=str(self).partition("\n")[0])
