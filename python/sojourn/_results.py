"""What all results share, and those that are only pages."""

from __future__ import annotations

import contextlib
import html
import json
import os
from typing import TYPE_CHECKING, Any

from . import _native
from ._handle import Handle
from ._messages import Error, ModelWarning, refusal, warn

if TYPE_CHECKING:
    from _typeshed import StrPath

_FORMAT_OF_ENDING = {
    ".txt": "text",
    ".tex": "latex",
    ".md": "markdown",
    ".py": "sympy",
    ".wl": "mathematica",
}
"""Any other ending is the name of its format."""


class Result:
    """What a command gives. It can be written in the command's formats, saved and pickled."""

    formats: tuple[str, ...]
    """The formats that `render` and `save` have for it. `str` gives the first."""
    warnings: tuple[ModelWarning, ...]
    """The warnings that were issued with it."""

    def __init__(self, outcome: Handle[_native.Outcome]) -> None:
        self._outcome = outcome
        self._pages: dict[str, tuple[bytes, str | None]] = {}
        self.formats = tuple(outcome.native.formats)
        self.warnings = warn(outcome.native.warnings)

    def _page(self, format: str) -> tuple[bytes, str | None]:
        return self._pages.get(format) or self._outcome.native.write(format)

    def _bytes(self, format: str) -> bytes:
        content, missing = self._page(format)
        warn([("left_out", missing, None)] if missing else [])
        return content

    def _json(self, **options: Any) -> Any:
        return json.loads(self._page("json")[0], **options)

    def render(self, format: str) -> str:
        """The result in one of its `formats`, as the command prints it."""
        if format == "png":
            raise refusal("invalid", "a PNG is no text; use `save`, or `png()` of a picture")
        return self._bytes(format).decode()

    def save(self, path: StrPath, format: str | None = None) -> None:
        """Writes a file, whole or not at all, and never over the model.

        Without `format`, the ending tells it: `.txt`, `.tex`, `.md`, `.py` for SymPy, `.wl` for
        Mathematica, or the name of a format, as in `.svg`.
        """
        path = os.fspath(path)
        ending = os.path.splitext(path)[1].lower()
        if format is None:
            format = _FORMAT_OF_ENDING.get(ending, ending[1:])
            if format not in self.formats:
                endings = {name: ending for ending, name in _FORMAT_OF_ENDING.items()}
                known = " or ".join(endings.get(name, f".{name}") for name in self.formats)
                raise refusal("invalid", f"the name `{path}` must end in {known}")
        _native.write_file(path, self._bytes(format), self._outcome.path)

    def __str__(self) -> str:
        return self._page(self.formats[0])[0].decode().rstrip("\n")

    def __repr__(self) -> str:
        return str(self)

    def __getstate__(self) -> dict[str, Any]:
        # Writing a page is far cheaper than repeating the work in another process.
        pages = {}
        for format in self.formats:
            with contextlib.suppress(Error):
                pages[format] = self._page(format)
        return self.__dict__ | {"_pages": pages}


class Explanation(Result):
    """A derivation, step by step. Its formats are `text`, `latex` and `json`."""


class Picture(Result):
    """A diagram or a plot. A notebook shows it, and `save` writes `.svg`, `.png` or `.tex`.

    A diagram also has the format `dot`, which alone goes past 300 states or 900 arrows.
    """

    def png(self) -> bytes:
        """The picture as a PNG file."""
        return self._bytes("png")

    def __repr__(self) -> str:
        return f"<sojourn.Picture in {', '.join(self.formats)}>"

    def _repr_svg_(self) -> str:
        return self.render("svg")


class Report(Result):
    """A whole document. A notebook shows it, and `save` writes `.tex` or `.html`."""

    def __repr__(self) -> str:
        return f"<sojourn.Report in {', '.join(self.formats)}>"

    def _repr_html_(self) -> str:
        # A frame keeps the report's style out of the notebook.
        style = "width: 100%; height: 40em; border: 1px solid #ccc; background: white"
        page = html.escape(self.render("html"))
        return f'<div><iframe sandbox style="{style}" srcdoc="{page}"></iframe></div>'
