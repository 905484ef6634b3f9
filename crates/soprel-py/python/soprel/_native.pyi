import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final, TypeAlias, final

from . import records

__all__ = [
    "Model",
    "VERSION",
    "bounds",
    "compare",
    "compile",
    "count_cut_sets",
    "cut_sets",
    "define",
    "dump",
    "empty_tree",
    "estimate",
    "evaluate",
    "formula",
    "fraction",
    "group_importance",
    "importance",
    "load",
    "mission",
    "moments",
    "network",
    "over_time",
    "parameter_importance",
    "polynomial",
    "probabilities",
    "probability",
    "quantile",
    "reach",
    "read",
    "tops",
    "totals",
    "uncertainty",
    "variables",
    "with_probabilities",
    "write",
]

_Options: TypeAlias = Mapping[str, object]
_Fields: TypeAlias = dict[str, Any]
_Draws: TypeAlias = tuple[int, int, int]
_CutOffs: TypeAlias = tuple[object, int | None, int | None, float | None, bool, bool]

VERSION: Final[str]

@final
class Model:
    @property
    def kind(self) -> str: ...
    def equals(self, other: Model) -> bool: ...

def formula(
    products: Iterable[Iterable[str]],
    probabilities: Mapping[str, object],
    default: object,
    exclusive: list[list[str]],
) -> Model: ...
def network(
    nodes: Sequence[tuple[str, object]],
    links: Sequence[tuple[str, str, object]],
    directed: bool,
    of_failure: bool,
    ends: _Options,
) -> Model: ...
def empty_tree() -> Model: ...
def define(model: Model, kind: str, name: str, parts: tuple[object, ...]) -> None: ...
def with_probabilities(
    model: Model, probabilities: Mapping[str, object], of_failure: bool | None
) -> Model: ...
def read(inputs: Mapping[str, object], options: _Options) -> Model: ...
def write(model: Model, format: str | None, path: str | os.PathLike[str]) -> bytes: ...
def dump(model: Model) -> bytes: ...
def load(text: bytes) -> Model: ...
def compile(model: Model, options: _Options) -> Model: ...
def evaluate(
    model: Model, inputs: object, columns: list[str] | None, complement: bool, options: _Options
) -> bytes: ...
def tops(model: Model, options: _Options) -> list[records.Top]: ...
def variables(model: Model, options: _Options) -> list[records.Variable]: ...
def probability(model: Model, engine: str, options: _Options) -> records.Result: ...
def probabilities(model: Model, engine: str, options: _Options) -> list[records.Result]: ...
def fraction(model: Model, options: _Options) -> tuple[int, int]: ...
def bounds(
    model: Model, order: int, options: _Options
) -> tuple[records.Result, list[records.Approximation], str | None]: ...
def estimate(
    model: Model, settings: tuple[float, float, int, bool], options: _Options
) -> _Fields: ...
def compare(
    model: Model, engines: list[str], seconds_each: float, options: _Options
) -> tuple[list[tuple[records.Result, float]], bool]: ...
def cut_sets(
    model: Model, cut_offs: _CutOffs, most_sets: int, with_loss: bool, options: _Options
) -> tuple[list[records.CutSet], _Fields]: ...
def count_cut_sets(model: Model, cut_offs: _CutOffs, options: _Options) -> list[int]: ...
def importance(model: Model, sort: str, options: _Options) -> list[records.Importance]: ...
def group_importance(
    model: Model, groups: list[tuple[str, list[str]]], options: _Options
) -> list[records.GroupImportance]: ...
def parameter_importance(model: Model, options: _Options) -> list[records.ParameterImportance]: ...
def over_time(
    model: Model, hours: list[float] | None, options: _Options
) -> list[records.Point]: ...
def mission(
    model: Model, hours: list[float], only_probabilities: bool, options: _Options
) -> _Fields: ...
def uncertainty(model: Model, draws: _Draws, options: _Options) -> tuple[list[float], int]: ...
def moments(samples: Sequence[float]) -> tuple[float, float]: ...
def quantile(samples: Sequence[float], share: float) -> float: ...
def totals(model: Model, importance: bool, draws: _Draws, options: _Options) -> _Fields: ...
def reach(model: Model, options: _Options) -> list[records.Reach]: ...
def polynomial(model: Model, options: _Options) -> list[records.Term]: ...
