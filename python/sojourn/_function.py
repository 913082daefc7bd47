"""A query as a function of numbers."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol, overload

from . import _native, _text
from ._handle import Handle
from ._messages import warn

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


class _Array(Protocol):
    def __array__(self) -> Any: ...


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError("a function takes numbers, not text; `substitute` takes formulas and laws")
    return float(value)


class Function:
    """A query that is derived once and evaluated at many points, on all cores.

    Call it with a value for each of its `names`, by position or by keyword; `lambda_` stands for
    `lambda`. Numbers give a float, lists a list, and NumPy arrays an array, after broadcasting.

    A value is what `solve` gives there: the precision rises where the formula cancels, and where
    the formula may not hold, as at a rate of zero, the model is solved anew. A point that fails
    among others gives NaN, with a warning.

    >>> model = sojourn.example("warm-standby")
    >>> mttf = model.function("mttf", ["lambda"], set={"nu": 0, "g": "deterministic(1)"})
    >>> mttf([1e-20, 1e-30])  # With floats, the divisor 1 - exp(-lambda) would be zero.
    [1e+40, 1e+60]
    """

    query: str
    """What it evaluates."""
    names: tuple[str, ...]
    """Its arguments, in order."""
    is_compiled: bool
    """Whether one formula serves all ordinary points. If not, the model is solved at each."""

    def __init__(self, function: Handle[_native.Function], query: str, names: list[str]) -> None:
        self._function = function
        self.query, self.names, self.is_compiled = query, tuple(names), function.native.is_compiled

    @overload
    def __call__(self, /, *values: float, **named: float) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, /, *values: float | Sequence[float], **named: float | Sequence[float]
    ) -> list[float]: ...
    @overload
    def __call__(
        self,
        /,
        *values: float | Sequence[float] | _Array,
        **named: float | Sequence[float] | _Array,
    ) -> NDArray[numpy.float64]: ...

    def __call__(self, /, *values: Any, **named: Any) -> Any:
        arguments = self._in_order(values, named)
        if any(hasattr(it, "__array__") and hasattr(it, "__len__") for it in arguments):
            return self._at_arrays(arguments)
        columns = [list(it) if _text.is_several(it) else _number(it) for it in arguments]
        lengths = {len(column) for column in columns if isinstance(column, list)}
        if len(lengths) > 1:
            raise ValueError(f"the lists have different lengths: {sorted(lengths)}")
        count = max(lengths, default=1)
        filled = (it if isinstance(it, list) else [it] * count for it in columns)
        points = array("d", (_number(it) for point in zip(*filled, strict=True) for it in point))
        results = array("d", self._at_each(points.tobytes(), count)).tolist()
        return results if lengths else results[0]

    def _in_order(self, values: tuple[Any, ...], named: dict[str, Any]) -> list[Any]:
        rest = self.names[len(values) :]
        given = {key if key in self.names else key.removesuffix("_"): named[key] for key in named}
        if len(values) + len(named) != len(self.names) or given.keys() != set(rest):
            raise TypeError(f"{self!r} takes one value for each of its names")
        return [*values, *(given[name] for name in rest)]

    def _at_arrays(self, arguments: list[Any]) -> NDArray[numpy.float64]:
        import numpy

        arrays = numpy.broadcast_arrays(*arguments)
        if any(it.dtype.kind not in "biufO" for it in arrays):
            raise TypeError("a function takes arrays of real numbers")
        points = numpy.stack([it.astype(float) for it in arrays], axis=-1)
        results = self._at_each(points.tobytes(), arrays[0].size)
        return numpy.frombuffer(bytearray(results)).reshape(arrays[0].shape)

    def _at_each(self, points: bytes, count: int) -> bytes:
        results, notes = self._function.native.at_each(points, count)
        warn(notes)
        return results

    def __repr__(self) -> str:
        return f"<sojourn.Function ({', '.join(self.names)}) -> {self.query}>"
