"""What questions give, besides plain tables. Pickles name these classes and their fields."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, Self, TypeAlias

from . import _native, records
from ._errors import LimitReached


def _only_bounds(result: "Probability | Total") -> LimitReached:
    message = f"`{result.name}` is known only to be from {result.lower!r} to {result.upper!r}"
    return LimitReached(f"{message} (limit: {result.limit})", str(result.limit), result)


@dataclass(frozen=True)
class Probability:
    """An exact probability, or bounds on it. `float` takes only the first.

    Where a `limit` ended the work, `probability`, `complement` and `frequency` are None.
    `underflow` says that the smaller side is above 0 but below 2.2e-308; see `fraction`.
    """

    name: str
    initiating_event: str | None
    alignment: str | None
    exact: bool
    probability: float | None
    complement: float | None
    frequency: float | None
    lower: float
    upper: float
    complement_lower: float
    complement_upper: float
    underflow: bool
    engine: str
    size: int
    limit: str | None

    def __float__(self) -> float:
        if self.probability is None:
            raise _only_bounds(self)
        return self.probability

    def __repr__(self) -> str:
        after = "" if self.initiating_event is None else f" after {self.initiating_event}"
        bounds = f"{self.lower!r} to {self.upper!r}, limit: {self.limit}"
        return f"<Probability of {self.name}{after}: {self.probability if self.exact else bounds}>"


def probability_of(fields: records.Result) -> Probability:
    # A frozen dataclass sets its fields one by one, which takes longer than a small formula does.
    result = object.__new__(Probability)
    result.__dict__.update(fields)
    return result


@dataclass(frozen=True)
class Bounds:
    """The classical approximations, and the `tightest` of what they guarantee.

    `limit` names one that cut a method short.
    """

    tightest: Probability
    methods: list[records.Approximation]
    limit: str | None


@dataclass(frozen=True)
class Estimate:
    """A statistical estimate. Its interval holds at the `confidence`, so it is no `float`.

    `limit` names one that kept the relative `error` from being as small as asked for.
    """

    estimate: float
    interval: tuple[float, float]
    complement: float
    complement_interval: tuple[float, float]
    error: float
    confidence: float
    samples: int
    limit: str | None


@dataclass(frozen=True)
class Comparison:
    """Each engine's result. They `agree` unless two of them cannot both be right."""

    runs: list[records.Run]
    agree: bool


@dataclass(frozen=True)
class Loss:
    """The probability of the model and of the listed sets, each as its two bounds."""

    top: tuple[float, float]
    listed: tuple[float, float]
    rare_event: float
    min_cut_upper_bound: float


class CutSets(list[records.CutSet]):
    """A table of sets, the most probable first. It is complete for `cutoff` and `max_order`,
    unless only the `most_probable` were asked for.

    With `drops_negation`, the sets leave out the events that must not occur.
    """

    cutoff: float | None = None
    max_order: int | None = None
    drops_negation: bool = False
    loss: Loss | None = None


# A seed, the first of its samples, and the one after the last.
Run: TypeAlias = tuple[int, int, int]


def _joined(runs: Iterable[Run]) -> list[Run]:
    joined: list[Run] = []
    for seed, first, end in sorted(runs):
        if not joined or joined[-1][0] != seed or joined[-1][2] < first:
            joined.append((seed, first, end))
        elif joined[-1][2] == first:
            joined[-1] = (seed, joined[-1][1], end)
        else:
            raise ValueError(f"two batches have sample {first}; give each its own first_sample")
    return joined


@dataclass(frozen=True)
class Samples:
    """Samples of a result, in ascending order. In `clamped` of them, a draw was out of range.

    Each of `runs` is a seed, the first of its samples that is here, and the one after the last.
    """

    values: tuple[float, ...] = field(repr=False)
    clamped: int
    mean: float
    standard_deviation: float
    runs: tuple[Run, ...]

    @classmethod
    def _of(cls, values: list[float], clamped: int, runs: list[Run]) -> Self:
        return cls(tuple(values), clamped, *_native.moments(values), tuple(runs))

    @classmethod
    def join(cls, batches: Iterable[Self]) -> Self:
        """Batches of one seed, each from its own `first_sample`, as the run that has them all."""
        parts = list(batches)
        values = sorted(chain.from_iterable(part.values for part in parts))
        runs = _joined(run for part in parts for run in part.runs)
        return cls._of(values, sum(part.clamped for part in parts), runs)

    def quantile(self, share: float) -> float:
        """The least sample that this share of them, from 0 to 1, does not exceed."""
        return _native.quantile(self.values, share)


@dataclass(frozen=True)
class Mission:
    """The figures of a mission: PFDavg is `average_probability`, and PFH `average_frequency`.

    By the name of a figure, `errors` has an estimate of its absolute error, and `reasons` says
    why it is None. `constant_events` have no rate, and so add no failures of their own.
    """

    mission_time: float
    average_probability: float
    average_complement: float
    peak_probability: float
    peak_time: float
    average_frequency: float | None
    expected_failures: float | None
    sil_low_demand: int | None
    sil_high_demand: int | None
    mean_time_to_failure: float | None
    errors: dict[str, float]
    reasons: dict[str, str]
    constant_events: list[str]
    instants: list[records.Instant]
    limit: str | None


@dataclass(frozen=True)
class Total:
    """A sum of the frequencies of so many `tops`, or bounds on it. `float` takes only the first."""

    name: str
    frequency: float | None
    lower: float
    upper: float
    tops: int
    limit: str | None
    initiating_events: dict[str, "Total"] = field(repr=False)
    importance: list[records.TotalImportance] = field(repr=False)
    samples: Samples | None

    def __float__(self) -> float:
        if self.frequency is None:
            raise _only_bounds(self)
        return self.frequency

    def _record(self, kind: Literal["end_state", "initiating_event", "all"]) -> records.Sum:
        return {
            "name": self.name,
            "kind": kind,
            "exact": self.frequency is not None,
            "frequency": self.frequency,
            "lower": self.lower,
            "upper": self.upper,
            "tops": self.tops,
        }


@dataclass(frozen=True)
class Totals:
    """A plant's frequencies by name, the greatest first."""

    end_states: dict[str, Total]
    initiating_events: dict[str, Total]
    all: Total

    def table(self) -> list[records.Sum]:
        """All of them as records."""
        return [
            *(total._record("end_state") for total in self.end_states.values()),
            *(total._record("initiating_event") for total in self.initiating_events.values()),
            self.all._record("all"),
        ]


for _result in (
    Probability,
    Bounds,
    Estimate,
    Comparison,
    Loss,
    CutSets,
    Samples,
    Mission,
    Total,
    Totals,
):
    _result.__module__ = "soprel"
