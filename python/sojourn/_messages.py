"""Errors and warnings."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import NamedTuple

_Place = tuple[str, int, int]
Note = tuple[str, str, _Place | None]
"""The cause, message and place of a warning, as the native module gives them."""


class Place(NamedTuple):
    """Where something stands in the input. Lines and columns count from 1."""

    source: str
    """The name of a model, or of an argument such as `query` or `set`."""
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.source}:{self.line}:{self.column}"


class Error(Exception):
    """Why Sojourn gave no result. Its text shows the place, and a way out if one is known."""

    cause: str = "other"
    """A word to act on, such as `syntax`, `unknown_name`, `needs_value` or `unsupported`."""
    message: str = ""
    """The cause in words, without the place and the way out."""
    hint: str | None = None
    """The way out."""
    place: Place | None = None
    """The place of the fault."""


class InputError(Error):
    """The input is wrong, or outside what can be solved."""

    names: tuple[str, ...] = ()
    """If the cause is `needs_value`, the symbols and clocks that need a value or a law."""


class LimitError(Error):
    """The work would pass a limit."""

    limit: str | None = None
    """The keyword that raises the limit, such as `max_states`, if one does."""


class ModelWarning(UserWarning):
    """What you should know about a result that was still given."""

    cause: str = "other"
    """A word to act on, such as `slip`, `assumption`, `few_digits` or `left_out`."""
    place: Place | None = None
    """The place in the input that it is about."""


_FLAG = re.compile(r"`--([a-z-]+)(?: ([^`]*))?`")
_FLAG_AS_SOURCE = re.compile(r"^--([a-z-]+)(?=$|:\d)")
_EXCERPT = re.compile(r"\s*\d*\s\|")
_COMMANDS = {
    "`sojourn examples`": "`sojourn.examples()`",
    "`sojourn solve --help`": "the command `sojourn solve --help`",
}


def _keyword(flag: str) -> str:
    return "from_" if flag == "from" else flag.replace("-", "_")


def _argument(flag: re.Match[str]) -> str:
    keyword, value = _keyword(flag[1]), (flag[2] or "").strip("'")
    name, _, definition = value.partition("=")
    if not value:
        return f"`{keyword}`"
    if keyword in ("set", "label", "over") and definition:
        return f'`{keyword}={{"{name}": "{definition}"}}`'
    return f"`{keyword}={value}`" if keyword.startswith("max_") else f'`{keyword}="{value}"`'


def _in_python(text: str) -> str:
    """`text` with keywords where the command has flags."""
    for command, words in _COMMANDS.items():
        text = text.replace(command, words)
    return _FLAG.sub(_argument, _FLAG_AS_SOURCE.sub(lambda flag: _keyword(flag[1]), text))


def _place(place: _Place | None) -> Place | None:
    return Place(_in_python(place[0]), place[1], place[2]) if place else None


def error(
    is_limit: bool,
    cause: str,
    text: str,
    message: str,
    hint: str | None,
    place: _Place | None,
    names: list[str],
) -> Error:
    """The exception for an error of the native module."""
    lines = text.removeprefix("error: ").split("\n")
    text = "\n".join(line if _EXCERPT.match(line) else _in_python(line) for line in lines)
    made: InputError | LimitError
    if is_limit:
        made = LimitError(text)
        made.limit = names[0] if names else None
    else:
        made = InputError(text)
        made.names = tuple(names)
    made.cause, made.message = cause, _in_python(message)
    made.hint, made.place = hint and _in_python(hint), _place(place)
    return made


def bug(words: str) -> Error:
    """The exception for a panic of the native module."""
    made = Error(f"this is a bug in Sojourn: {words}")
    made.message = str(made)
    return made


def refusal(cause: str, message: str) -> InputError:
    """The exception for a fault that is found on this side."""
    made = InputError(message)
    made.cause, made.message = cause, message
    return made


def warn(notes: Iterable[Note]) -> tuple[ModelWarning, ...]:
    """Issues a warning for each of `notes`, from the line that called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    issued = []
    for cause, message, place in notes:
        warning = ModelWarning(_in_python(message))
        warning.cause, warning.place = cause, _place(place)
        warnings.warn(warning, stacklevel=level)
        issued.append(warning)
    return tuple(issued)
