"""Native objects that can be pickled."""

from __future__ import annotations

from typing import Any, Generic, NamedTuple, TypeVar

from . import _native
from ._options import Settings

T = TypeVar("T")


class Recipe(NamedTuple):
    """A model, and the methods to call on it one after another."""

    name: str
    text: str
    settings: Settings
    path: str
    calls: tuple[tuple[str, tuple[object, ...]], ...] = ()

    def then(self, method: str, arguments: tuple[object, ...]) -> Recipe:
        return self._replace(calls=(*self.calls, (method, arguments)))

    def follow(self) -> Any:
        made = _native.Model.from_text(self.name, self.text, self.settings)
        for method, arguments in self.calls:
            made = getattr(made, method)(*arguments)
        return made


class Handle(Generic[T]):
    """A native object, with the way to make it again.

    The object cannot leave its process. So a pickle holds only the text of the model and the calls
    that led here, and they are repeated when the object is first needed.
    """

    def __init__(self, made: T, recipe: Recipe) -> None:
        self._made: T | None = made
        self._recipe = recipe

    @property
    def native(self) -> T:
        if self._made is None:
            self._made = self._recipe.follow()
        return self._made

    @property
    def path(self) -> str:
        """The file of the model, or nothing."""
        return self._recipe.path

    def then(self, method: str, *arguments: object) -> Handle[Any]:
        """The handle of what a method of the object returns."""
        made = getattr(self.native, method)(*arguments)
        return Handle(made, self._recipe.then(method, arguments))

    def __getstate__(self) -> dict[str, object]:
        return {"_made": None, "_recipe": self._recipe}
