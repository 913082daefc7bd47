"""Verdicts on formulas, and estimates by simulation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._answers import ByQuery
from ._handle import Handle
from ._results import Result
from ._tables import data_frame

if TYPE_CHECKING:
    import pandas


class Estimate(NamedTuple):
    """The simulated value of one query, with its confidence interval."""

    query: str
    value: float
    """NaN where the runs give none, as when a divisor never occurred."""
    low: float
    high: float
    standard_error: float
    """The interval also allows for rare events that this cannot show."""


class Simulation(Result, ByQuery[Estimate]):
    """An `Estimate` for each of some queries, by query or by position."""

    runs: int
    seed: int
    confidence: float
    """The level of the intervals."""

    def __init__(self, outcome: Handle[_native.Outcome]) -> None:
        super().__init__(outcome)
        fields = self._json()
        self.runs, self.seed, self.confidence = fields["runs"], fields["seed"], fields["confidence"]
        found = zip(fields["results"], outcome.native.estimates(), strict=True)
        self._items = [Estimate(result["query"], *numbers) for result, numbers in found]

    def to_pandas(self) -> pandas.DataFrame:
        """The estimates as a `DataFrame`, indexed by query."""
        return data_frame(self._items, Estimate._fields).set_index("query")


class Verdict(NamedTuple):
    """What was found of one claim."""

    reference: str | None
    """The claim's `ref`."""
    query: str
    holds: bool
    """Whether the formula agrees with the model, and any `printed` one does not."""
    outcome: str
    """`proven`, `numerical` (evidence only), `within_tolerance`, `undecided` or `differs`."""
    counterexample: dict[str, str] | None
    """If the formula differs, values at which it does, as `set` takes them."""


def _verdict(claim: Mapping[str, Any]) -> Verdict:
    outcome, point = claim["equals"]["outcome"], claim["equals"].get("point")
    values = None if point is None else {it["name"]: it["value"] for it in point}
    return Verdict(claim["ref"], claim["query"], claim["holds"], outcome, values)


class Trial(NamedTuple):
    """One derived value, compared with simulation."""

    query: str
    outcome: str
    """`agrees`, `differs` or `skipped`."""
    derived: str | None
    """The derived value, as `solve` prints it."""
    simulated: Estimate | None
    reason: str | None
    """Why it was skipped."""


class Check(Result):
    """The verdicts on a model. It is true if it `holds`, so `assert model.check()` is a test."""

    verdicts: tuple[Verdict, ...]
    """One for each claim, in order."""
    trials: tuple[Trial, ...]
    """One for each value that was to be compared with simulation."""
    holds: bool
    """Whether every claim holds, and no derived value differs from its simulation."""

    def __init__(self, outcome: Handle[_native.Outcome]) -> None:
        super().__init__(outcome)
        fields, estimates = self._json(), iter(outcome.native.estimates())
        self.verdicts = tuple(map(_verdict, fields["claims"]))
        self.trials = tuple(
            Trial(
                trial["query"],
                trial["outcome"],
                trial["derived"],
                Estimate(trial["query"], *next(estimates)) if trial["simulated"] else None,
                trial["reason"],
            )
            for trial in fields.get("simulation", {}).get("results", [])
        )
        is_refuted = any(trial.outcome == "differs" for trial in self.trials)
        self.holds = all(verdict.holds for verdict in self.verdicts) and not is_refuted

    def __bool__(self) -> bool:
        return self.holds
