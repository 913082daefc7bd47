"""Formulas and numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from . import _native, _text
from ._function import Function
from ._handle import Handle
from ._results import Result
from ._text import FormulaLike, Name, Pairs

_MOST_TYPESET = 20_000
"""Characters of LaTeX past which a notebook gets the text, since typesetting would stall it."""


def _display(equations: Pairs) -> str | None:
    lines = " \\\\\n".join(f"{{{left}}} &= {right}" for left, right in equations)
    is_short = 0 < len(lines) <= _MOST_TYPESET
    return f"$\\displaystyle \\begin{{aligned}}\n{lines}\n\\end{{aligned}}$" if is_short else None


class Part(NamedTuple):
    """A named part of a formula, as it is listed under "where"."""

    name: str
    text: str
    """What it stands for, in the model's names and the parts before it."""
    latex: str


class Answer:
    """The result of one query: a formula or a number. A notebook typesets it.

    It is taken wherever a formula is, and by `float` if it is a number.
    """

    query: str
    """What was asked."""
    text: str
    """The formula, or all the digits of the number. It may use the names of `parts`."""
    latex: str
    """The same as one line of LaTeX."""
    value: float | None
    """The number, which may be `inf`. A formula has none, nor has what a float cannot hold."""
    bound: str | None
    """How the digits of a number are known: `exact`, `proven` or `estimated`."""
    parts: tuple[Part, ...]
    """The parts that the formula names, each after those that it uses."""

    def __init__(
        self, fields: Mapping[str, Any], equations: Pairs, script: tuple[Result, int, int] | None
    ) -> None:
        self.query, self.text, self.latex = fields["query"], fields["text"], fields["latex"]
        self.bound = fields["bound"]
        self.value = math.inf if self.bound and self.text == "infinity" else fields["value"]
        self.parts = tuple(Part(it["name"], it["text"], it["latex"]) for it in fields["where"])
        self._equations = equations
        # A result that has the format `sympy`, this answer's place in it, and its length.
        self._script = script

    def sympy(self) -> Any:
        """The result as a SymPy expression, with its parts put in.

        Symbols have no assumptions: `lambda` is `Symbol("lambda")`. A general law `g` is
        `Function("g")`, its transform, and `Function("g_cdf")` is its distribution function.
        """
        try:
            import sympy
        except ModuleNotFoundError as error:
            advice = "this needs SymPy: pip install sympy"
            raise ModuleNotFoundError(advice, name="sympy") from error

        from ._sympy import results_of

        if self._script is None and self.bound is None:
            raise TypeError("this formula has no export; `solve` gives one for `diff(query, name)`")
        if self._script is None:
            return sympy.oo if self.value == math.inf else sympy.Float(self.text)
        result, place, count = self._script
        return results_of(result.render("sympy"), count)[place]

    def _sympy_(self) -> Any:
        return self.sympy()

    def _as_formula(self) -> str:
        # The names of parts mean nothing in another call.
        return _text.written_out(self.text, [(part.name, part.text) for part in self.parts])

    def __bool__(self) -> bool:
        """False for a property whose bound does not hold, and for nothing else."""
        return self.text != "false"

    def __float__(self) -> float:
        if self.value is not None:
            return self.value
        if self.bound:
            raise OverflowError(f"{self.text} is outside the range of a float")
        raise TypeError(f"`{self.query}` is a formula; give its symbols values with `set`")

    def __format__(self, specification: str) -> str:
        return format(float(self), specification) if specification else str(self)

    def __repr__(self) -> str:
        parts = [f"  {part.name} = {part.text}" for part in self.parts]
        return "\n".join([f"{self.query} = {self.text}", *(["where"] if parts else []), *parts])

    def _repr_latex_(self) -> str | None:
        return _display(self._equations)


class Formula(Result, Answer):
    """An `Answer` that can be worked on further.

    Whatever makes a new formula of it goes back to the model, and so takes about as long as the
    query did. That is why a rate may become zero, or equal to another.

    >>> mttf = sojourn.example("warm-standby").solve("mttf")
    >>> mttf.substitute({"nu": 0, "g": "exponential(mu)"}).derivative("mu").text
    '1/lambda^2'
    """

    symbols: tuple[str, ...]
    """Its free symbols, in the order of their names."""
    laws: tuple[str, ...]
    """The clocks in it that have no law, and the gains that are not defined."""

    def __init__(self, formula: Handle[_native.Formula]) -> None:
        outcome = formula.then("solution")
        Result.__init__(self, outcome)
        (fields,), (equations,) = self._json(parse_int=float)["results"], outcome.native.equations()
        Answer.__init__(self, fields, equations, (self, 0, 1))
        self.symbols, self.laws = tuple(formula.native.symbols), tuple(formula.native.laws)
        self._formula = formula

    def substitute(self, values: Mapping[Any, FormulaLike]) -> Formula:
        """The result with a number, formula or law for each of some names, all at once."""
        return Formula(self._formula.then("substitute", _text.assignments("values", values)))

    def derivative(self, name: Name) -> Formula:
        """The partial derivative in the symbol `name`."""
        return Formula(self._formula.then("derivative", _text.name(name)))

    def in_form(self, form: str) -> Formula:
        """The same result in another layout, such as `"expanded"` or `"nested"`."""
        return Formula(self._formula.then("in_form", form))

    def function(self, names: Name | Iterable[Name] | None = None) -> Function:
        """Compiles it to a function of `names`, which must include its `symbols` and default to
        them."""
        texts = [_text.name(it) for it in _text.each(self.symbols if names is None else names)]
        return Function(self._formula.then("function", texts), self.query, texts)


class _OfQuery(Protocol):
    @property
    def query(self) -> str: ...


Item = TypeVar("Item", bound=_OfQuery)


class ByQuery(Generic[Item]):
    """Items in the order of their queries, to be looked up by query or by position."""

    _items: Sequence[Item]

    def __getitem__(self, key: str | int) -> Item:
        if not isinstance(key, str):
            return self._items[key]
        for item in self._items:
            if item.query.strip() == key.strip():
                return item
        raise KeyError(f"{key} is not among {', '.join(item.query for item in self._items)}")

    def __contains__(self, key: object) -> bool:
        return any(key in (item, item.query) for item in self._items)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)


class Solution(Result, ByQuery[Answer]):
    """An `Answer` for each of some queries. The name of a part means one thing in all of them.

    >>> solution = sojourn.example("warm-standby").solve(["mttf", "mtbf"], set={"nu": 0})
    >>> mttf, mtbf = solution
    >>> solution["mttf"] is mttf
    True
    """

    def __init__(self, outcome: Handle[_native.Outcome]) -> None:
        super().__init__(outcome)
        results, equations = self._json(parse_int=float)["results"], outcome.native.equations()
        self._items = [
            Answer(fields, equations[place], (self, place, len(results)))
            for place, fields in enumerate(results)
        ]

    def _repr_latex_(self) -> str | None:
        equations = [answer._equations[0] for answer in self]
        parts = dict.fromkeys(part for answer in self for part in answer._equations[1:])
        return _display([*equations, *parts])


class Optimum(Result):
    """The best value of a name, and the query there."""

    name: str
    """The name that was varied."""
    point: float
    """Its best value."""
    answer: Answer
    """What `solve` gives for the query at that point."""
    condition: Answer | None
    """A formula in the name that is zero at the point, if there is a short one."""
    is_on_boundary: bool
    """Whether the point is an end of the range."""

    def __init__(self, outcome: Handle[_native.Outcome]) -> None:
        super().__init__(outcome)
        fields = self._json(parse_int=float)
        optimum, (result,) = fields["optimum"], fields["results"]
        self.name, self.point = optimum["name"], float(optimum["text"])
        self.is_on_boundary = optimum["boundary"]
        self.answer = Answer(result, [], None)
        condition = fields["condition"]
        self.condition = condition and Answer({"query": "condition", **condition}, [], None)

    @property
    def value(self) -> float | None:
        """The best value of the query."""
        return self.answer.value
