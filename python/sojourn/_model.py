"""Models, with a method for each command."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, overload

from . import _native, _text
from ._answers import Formula, Optimum, Solution
from ._checks import Check, Simulation
from ._function import Function
from ._handle import Handle, Recipe
from ._messages import Error, refusal, warn
from ._options import Options, Settings, choice, sampling, settings
from ._results import Explanation, Picture, Report
from ._tables import Sensitivity, Sweep
from ._text import FormulaLike, Name, Pairs, Symbolic

if TYPE_CHECKING:
    from _typeshed import StrPath
    from typing_extensions import Unpack

Query: TypeAlias = str | Symbolic
"""A formula in the measures, such as `"1 - availability"`."""
Grid: TypeAlias = Mapping[Any, FormulaLike | Iterable[FormulaLike]]
"""For each name its values: a collection, `"FROM:TO:STEP"` or `"log:FROM:TO:COUNT"`."""

_MOST_STATES_SHOWN = 60
"""A larger model is slow to lay out and hard to read, so a notebook draws it only when asked."""
_FILE_ENDINGS = (".json", ".csv", ".sm", ".pm", ".prism")


def _queries(arguments: Iterable[object]) -> list[str]:
    return [_text.formula(query) for argument in arguments for query in _text.each(argument)]


def _is_one(arguments: tuple[object, ...]) -> bool:
    return len(arguments) == 1 and not _text.is_several(arguments[0])


def _grid(over: Grid) -> Pairs:
    return [(name, ",".join(_queries([values]))) for name, values in _text.items("over", over)]


class Outline(NamedTuple):
    """The parts of a model, with any family unfolded."""

    parameters: dict[str, str | None]
    """Each name but the clocks, with its definition, or `None` if it is free."""
    clocks: dict[str, str | None]
    """Each clock with its law, or `None` if it is general."""
    states: list[str]
    """The states, or the nodes of a flow graph."""
    start: str
    """The start, or the source."""
    sink: str | None
    """The sink of a flow graph."""
    transitions: list[tuple[str, str]]
    """The two ends of each transition or branch."""
    labels: dict[str, list[str]]
    """Each label of states, with the states that have it."""
    transition_labels: list[str]
    rewards: list[str]


class Model:
    """A state model, a family of them, or a signal-flow graph. A notebook draws it.

    `source` is a dictionary with the keys of a model file, or the text of a file in JSON, CSV or
    PRISM's language. Numbers and SymPy expressions may stand for formulas in the dictionary.
    Messages call the model `name`, and the `max_…` limits among the options apply to reading it.

    >>> unit = sojourn.Model({
    ...     "start": "up",
    ...     "labels": {"down": ["out"]},
    ...     "transitions": [
    ...         {"from": "up", "to": "out", "rate": "lambda"},
    ...         {"from": "out", "to": "up", "clock": "g"},
    ...     ],
    ... })
    >>> unit.solve("availability")
    availability = 1/(1 + lambda*mean(g))

    Every method takes the keywords in `Options`, and raises `InputError` or `LimitError`. A model
    never changes, so it may be shared between threads, and pickled for other processes.
    """

    def __init__(
        self, source: Mapping[str, Any] | str, name: str = "model", **options: Unpack[Options]
    ) -> None:
        if isinstance(source, Mapping):
            source = json.dumps(_text.for_json(source), indent=2, ensure_ascii=False)
        elif not isinstance(source, str) or source.lower().endswith(_FILE_ENDINGS):
            raise TypeError("a model is a dictionary or a file's text; `sojourn.load` takes a path")
        self._hold(_native.Model.from_text(name, source, _limits(options)), options, path="")

    def _hold(self, model: _native.Model, options: Options, path: str) -> None:
        self._model = Handle(model, Recipe(model.name, model.text, _limits(options), path))

    @property
    def name(self) -> str:
        """The name of its file."""
        return self._model.native.name

    @property
    def title(self) -> str:
        """Its title, or else its name."""
        return self._model.native.title

    @property
    def description(self) -> str | None:
        """Its description, if it has one."""
        return self._model.native.description

    @property
    def text(self) -> str:
        """Its file. Save it to use the model with the command."""
        return self._model.native.text

    @property
    def kind(self) -> str:
        """`flow_graph`, `state_list`, `family` or `prism`."""
        return self._model.native.kind

    def outline(self, **options: Unpack[Options]) -> Outline:
        """Its parameters, clocks, states, labels and rewards. Nothing is derived."""
        fields = self._model.native.outline(settings(options))
        warn(fields["warnings"])
        states = fields["states"]
        return Outline(
            parameters=dict(fields["parameters"]),
            clocks=dict(fields["clocks"]),
            states=states,
            start=states[fields["start"]],
            sink=None if fields["sink"] is None else states[fields["sink"]],
            transitions=[(states[start], states[end]) for start, end in fields["transitions"]],
            labels={name: [states[it] for it in has] for name, has in fields["labels"].items()},
            transition_labels=fields["transition_labels"],
            rewards=fields["rewards"],
        )

    @overload
    def solve(self, query: Query, /, **options: Unpack[Options]) -> Formula: ...  # type: ignore[overload-overlap]
    @overload
    def solve(self, *queries: Query | Iterable[Query], **options: Unpack[Options]) -> Solution: ...

    def solve(
        self, *queries: Query | Iterable[Query], **options: Unpack[Options]
    ) -> Formula | Solution:
        """Derives formulas, or numbers once every symbol has a value.

        One query gives a `Formula`. Several, or a list of any length, give a `Solution`; so does
        none, for the main measures.

        >>> sojourn.example("raid").solve("mttf", set={"p": 1, "n": 2})
        mttf = (3*lambda + mu)/(2*lambda^2)
        """
        if _is_one(queries):
            return Formula(self._model.then("formula", *_queries(queries), settings(options)))
        return Solution(self._model.then("solve", _queries(queries), settings(options)))

    def function(
        self, query: Query, names: Name | Iterable[Name], **options: Unpack[Options]
    ) -> Function:
        """Compiles `query` to a `Function` of `names`, whatever values the model gives them.

        A name may be a time, as in `reliability(t)`, or decide the structure, as a number of units
        does. All other symbols need values.
        """
        query, texts = _text.formula(query), [_text.name(name) for name in _text.each(names)]
        return Function(self._model.then("function", query, texts, settings(options)), query, texts)

    def analysis(self, **options: Unpack[Options]) -> Analysis:
        """The model under `options`, for many queries on one derivation."""
        return Analysis(self._model.then("analysis", settings(options)))

    def explain(self, **options: Unpack[Options]) -> Explanation:
        """Shows the derivation: states, branch gains, paths, loops and Mason's formula."""
        return Explanation(self._model.then("explain", settings(options)))

    def check(
        self,
        query: Query | None = None,
        equals: FormulaLike | None = None,
        *,
        simulate: bool = False,
        runs: int | None = None,
        seed: int | None = None,
        confidence: float | None = None,
        max_events: int | None = None,
        **options: Unpack[Options],
    ) -> Check:
        """Proves or refutes that `query` `equals` a formula; with neither, the model's claims.

        With `simulate`, derived values are also compared with simulation, at sample values for
        whatever is not set. The other keywords are those of `Model.simulate`, but `confidence` is
        0.999999 by default.

        >>> sojourn.example("warm-standby").check("mttf", "2/lambda").verdicts[0].outcome
        'differs'
        """
        amount = sampling(runs, seed, confidence, max_events)
        if query is None and equals is not None:
            raise TypeError("`equals` needs a query")
        if query is not None and equals is None and not simulate:
            raise TypeError("a query needs `equals` or `simulate=True`")
        if not simulate and any(it is not None for it in amount):
            raise TypeError("`runs`, `seed`, `confidence` and `max_events` need `simulate=True`")
        texts = [None if it is None else _text.formula(it) for it in (query, equals)]
        arguments = (*texts, amount if simulate else None, settings(options))
        return Check(self._model.then("check", *arguments))

    def sweep(
        self, *queries: Query | Iterable[Query], over: Grid, **options: Unpack[Options]
    ) -> Sweep:
        """Evaluates `queries` at every combination of the values in `over`.

        A name's values are a list or array of numbers, formulas or laws, or else text:
        `"FROM:TO:STEP"`, with TO included, or `"log:FROM:TO:COUNT"`. The last name varies fastest.

        >>> sojourn.example("raid").sweep("mttf", over={"n": [4, 8]}, set={"lambda": 1, "mu": 0})
        n  mttf
        4  1.08333333333333
        8  0.434523809523810
        """
        grid = _grid(over)
        outcome = self._model.then("sweep", _queries(queries), grid, settings(options))
        return Sweep(outcome, len(grid))

    def sensitivity(self, query: Query | None = None, **options: Unpack[Options]) -> Sensitivity:
        """Ranks the parameters by how much they move `query`, which is `mttf` by default.

        A parameter is any number that `let` or `set` gives, also inside a law.
        """
        text = None if query is None else _text.formula(query)
        return Sensitivity(self._model.then("sensitivity", text, settings(options)))

    def optimize(
        self,
        query: Query,
        *,
        over: Mapping[Any, str | tuple[FormulaLike, FormulaLike]],
        goal: Literal["max", "min"],
        **options: Unpack[Options],
    ) -> Optimum:
        """Finds where `query` is largest or smallest, with `over` as in `{"T": (1, 100)}`.

        The range is scanned and its best peaks are refined, so a peak that is narrower than a step
        of the scan can be missed. A name that counts something takes only integers.
        """
        ranges = [(name, ":".join(_queries([ends]))) for name, ends in _text.items("over", over)]
        if len(ranges) != 1:
            raise refusal("invalid", "`over` needs one name, with the two ends of its range")
        seeks_minimum = choice("goal", goal, {"max": False, "min": True})
        arguments = (_text.formula(query), ranges[0], seeks_minimum, settings(options))
        return Optimum(self._model.then("optimize", *arguments))

    def simulate(
        self,
        *queries: Query | Iterable[Query],
        runs: int | None = None,
        seed: int | None = None,
        confidence: float | None = None,
        max_events: int | None = None,
        **options: Unpack[Options],
    ) -> Simulation:
        """Estimates `queries` by running the clocks; with none, the main measures.

        Every symbol needs a value and every clock a law, but the clocks may overlap in any way.
        The defaults are 100,000 runs from seed 1, intervals at the level 0.95, and at most 2e9
        events. A seed gives the same results on any number of cores.
        """
        amount = sampling(runs, seed, confidence, max_events)
        outcome = self._model.then("simulate", _queries(queries), amount, settings(options))
        return Simulation(outcome)

    def draw(
        self, graph: Literal["states", "flow"] = "states", **options: Unpack[Options]
    ) -> Picture:
        """Draws the model as it is given, or the flow graph between its regeneration points."""
        is_flow = choice("graph", graph, {"states": False, "flow": True})
        return Picture(self._model.then("draw", is_flow, settings(options)))

    def report(
        self,
        *queries: Query | Iterable[Query],
        over: Grid | None = None,
        **options: Unpack[Options],
    ) -> Report:
        """Writes the diagram, derivation, results and claims as one document.

        `queries` are further results. With `over`, as `sweep` takes it, there is also a table and a
        plot of them.
        """
        grid = [] if over is None else _grid(over)
        return Report(self._model.then("report", _queries(queries), grid, settings(options)))

    def __repr__(self) -> str:
        return f"<sojourn.Model {self.title!r}>"

    def _repr_svg_(self) -> str | None:
        try:
            return self.draw(max_states=_MOST_STATES_SHOWN).render("svg")
        except Error:
            return None


def _limits(options: Options) -> Settings:
    """The options for reading a model. Others would be ignored, and so are refused."""
    for keyword in options:
        if not keyword.startswith("max_"):
            raise TypeError(f"`{keyword}` goes with a method such as `solve`, not with the model")
    return settings(options)


class Analysis:
    """A model under some options, which keeps what it derives from one query to the next."""

    def __init__(self, analysis: Handle[_native.Analysis]) -> None:
        self._analysis = analysis

    @overload
    def solve(self, query: Query, /) -> Formula: ...  # type: ignore[overload-overlap]
    @overload
    def solve(self, *queries: Query | Iterable[Query]) -> Solution: ...

    def solve(self, *queries: Query | Iterable[Query]) -> Formula | Solution:
        """What `Model.solve` gives. The warnings include those of what earlier calls derived."""
        if _is_one(queries):
            return Formula(self._analysis.then("formula", *_queries(queries)))
        return Solution(self._analysis.then("solve", _queries(queries)))


def load(path: StrPath, **options: Unpack[Options]) -> Model:
    """Reads a model from a file in JSON, CSV or PRISM's language.

    The `max_…` limits among the options apply to reading it.
    """
    path = os.fspath(path)
    # To the command, `-` is standard input.
    native = _native.Model.open(os.path.join(".", path) if path == "-" else path, _limits(options))
    model = Model.__new__(Model)
    model._hold(native, options, os.path.abspath(path))
    return model


def example(name: str) -> Model:
    """One of the built-in models, which `examples` lists."""
    name, text = _native.example(name)
    return Model(text, f"{name}.json")


def examples() -> dict[str, str]:
    """The name and the title of each built-in model."""
    return {name: example(name).title for name in _native.example_names()}


def schema() -> dict[str, Any]:
    """The JSON Schema of models."""
    return dict(json.loads(_native.SCHEMA))
