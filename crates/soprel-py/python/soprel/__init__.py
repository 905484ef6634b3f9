"""Exact probabilities of fault trees, event trees, cut-set lists and networks.

>>> import soprel
>>> cut_sets = [["valve"], ["pump", "spare"]]
>>> formula = soprel.Formula(cut_sets, {"valve": 0.001, "pump": 0.01, "spare": 0.02})
>>> float(soprel.probability(formula))
0.0011998

A model comes from `read`, `parse`, `Formula`, `Tree` or `from_networkx`. Every question takes any
model, and the keyword arguments of `Options`.
"""

from . import _native, records
from ._circuits import Circuit, compile
from ._errors import Error, InputError, LimitReached, ModelWarning
from ._models import Formula, Model, Network, Tree
from ._options import Limits, Options, Progress
from ._questions import (
    bounds,
    compare,
    count_cut_sets,
    cut_sets,
    estimate,
    fraction,
    group_importance,
    importance,
    mission,
    over_time,
    parameter_importance,
    polynomial,
    probabilities,
    probability,
    reach,
    tops,
    totals,
    uncertainty,
    variables,
)
from ._reading import ReadOptions, from_networkx, parse, read
from ._results import (
    Bounds,
    Comparison,
    CutSets,
    Estimate,
    Loss,
    Mission,
    Probability,
    Samples,
    Total,
    Totals,
)
from ._terms import (
    MISSION_TIME,
    Expression,
    Law,
    Logic,
    all_of,
    any_of,
    apply,
    at_least,
    between,
    event,
    exponential,
    lognormal,
    parameter,
)

__version__ = _native.VERSION

__all__ = [
    "Bounds",
    "Circuit",
    "Comparison",
    "CutSets",
    "Error",
    "Estimate",
    "Expression",
    "Formula",
    "InputError",
    "Law",
    "LimitReached",
    "Limits",
    "Logic",
    "Loss",
    "MISSION_TIME",
    "Mission",
    "Model",
    "ModelWarning",
    "Network",
    "Options",
    "Probability",
    "Progress",
    "ReadOptions",
    "Samples",
    "Total",
    "Totals",
    "Tree",
    "all_of",
    "any_of",
    "apply",
    "at_least",
    "between",
    "bounds",
    "compare",
    "compile",
    "count_cut_sets",
    "cut_sets",
    "estimate",
    "event",
    "exponential",
    "fraction",
    "from_networkx",
    "group_importance",
    "importance",
    "lognormal",
    "mission",
    "over_time",
    "parameter",
    "parameter_importance",
    "parse",
    "polynomial",
    "probabilities",
    "probability",
    "reach",
    "read",
    "records",
    "tops",
    "totals",
    "uncertainty",
    "variables",
]
