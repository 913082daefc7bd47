"""Describe a repairable system; get its formulas.

Make a `Model` with `load`, `example` or `Model({...})`. Each command of the program `sojourn` is
one of its methods, and the flags are keywords, as `Options` lists them.

>>> import sojourn
>>> model = sojourn.example("warm-standby")
>>> model.solve("mttf")
mttf = 1/lambda + 1/((lambda + nu)*(1 - g(lambda)))
>>> model.solve("mttf", set={"lambda": 0.3, "nu": 0.11, "g": "gamma(2.5, 3)"}).value
14.8373845495531
"""

from . import _native
from ._answers import Answer, Formula, Optimum, Part, Solution
from ._checks import Check, Estimate, Simulation, Trial, Verdict
from ._function import Function
from ._messages import Error, InputError, LimitError, ModelWarning, Place
from ._model import Analysis, Model, Outline, example, examples, load, schema
from ._options import Options
from ._results import Explanation, Picture, Report, Result
from ._tables import Effect, Sensitivity, Sweep

__version__ = _native.VERSION

__all__ = [
    "Analysis",
    "Answer",
    "Check",
    "Effect",
    "Error",
    "Estimate",
    "Explanation",
    "Formula",
    "Function",
    "InputError",
    "LimitError",
    "Model",
    "ModelWarning",
    "Optimum",
    "Options",
    "Outline",
    "Part",
    "Picture",
    "Place",
    "Report",
    "Result",
    "Sensitivity",
    "Simulation",
    "Solution",
    "Sweep",
    "Trial",
    "Verdict",
    "example",
    "examples",
    "load",
    "schema",
]

# So that a traceback has the public name.
for _kind in (Error, InputError, LimitError, ModelWarning):
    _kind.__module__ = __name__
