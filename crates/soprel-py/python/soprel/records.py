"""The rows of the tables that questions give. `pandas.DataFrame` takes a list of any of them."""

from typing import Literal, TypedDict


class Top(TypedDict):
    """One result of a model. A sequence is conditional on its initiating event."""

    name: str
    initiating_event: str | None
    alignment: str | None


class Variable(TypedDict):
    name: str
    probability: float | None
    label: str | None


class Result(Top):
    """The fields of a `Probability`."""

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


class Run(Result):
    seconds: float


class Approximation(TypedDict):
    """`lower` and `upper` are what the method guarantees, whatever its value."""

    method: str
    value: float | None
    guarantee: Literal["exact", "bounds", "lower bound", "upper bound", "none"]
    lower: float
    upper: float


class CutSet(TypedDict):
    """A negated event has a `~` before its name."""

    events: tuple[str, ...]
    order: int
    probability: float | None


class Measures(TypedDict):
    name: str
    birnbaum: float
    fussell_vesely: float
    risk_achievement_worth: float
    risk_reduction_worth: float


class Importance(Measures):
    probability: float
    criticality: float
    diagnostic: float
    given_true: float
    given_false: float


class GroupImportance(Measures):
    given_true: float | None
    given_false: float | None


class TotalImportance(Measures):
    probability: float | None
    given_true: float
    given_false: float


class ParameterImportance(TypedDict):
    name: str
    value: float
    derivative: float
    elasticity: float


class Point(TypedDict):
    hours: float
    probability: float
    complement: float


class Instant(Point):
    frequency: float | None


class Sum(TypedDict):
    name: str
    kind: Literal["end_state", "initiating_event", "all"]
    exact: bool
    frequency: float | None
    lower: float
    upper: float
    tops: int


class Reach(TypedDict):
    name: str
    label: str | None
    probability: float
    complement: float


class Term(TypedDict):
    """`working_states` counts the sets of `power` parts with which alone the network works."""

    power: int
    working_states: int
    coefficient: int
