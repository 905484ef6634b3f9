"""The formulas of gates, and the expressions of probabilities."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, NoReturn, SupportsFloat, TypeAlias

# A string, a Decimal or a Fraction keeps the digits of a complement, which a float near 1 has lost.
Number: TypeAlias = SupportsFloat | str


class Law(NamedTuple):
    """A component that fails at a constant rate, and may be repaired or tested. Times are hours."""

    failure_rate: float
    repair_rate: float | None = None
    test_interval: float | None = None
    first_test: float | None = None


Value: TypeAlias = Number | Law


@dataclass(frozen=True, slots=True)
class Logic:
    """A formula over events. Begin with `event`, `all_of` or the like; `& | ^ ~` combine them."""

    # Each after its arguments, so that no depth needs recursion.
    _nodes: tuple[str | bool | tuple[str, int, int, int], ...]

    def __and__(self, other: "LogicLike") -> "Logic":
        return all_of(self, other)

    def __rand__(self, other: "LogicLike") -> "Logic":
        return all_of(other, self)

    def __or__(self, other: "LogicLike") -> "Logic":
        return any_of(self, other)

    def __ror__(self, other: "LogicLike") -> "Logic":
        return any_of(other, self)

    def __xor__(self, other: "LogicLike") -> "Logic":
        return _gate("xor", (self, other))

    def __rxor__(self, other: "LogicLike") -> "Logic":
        return _gate("xor", (other, self))

    def __invert__(self) -> "Logic":
        return _gate("not", (self,))

    def __bool__(self) -> NoReturn:
        # `a and b` would otherwise be `b`.
        raise TypeError("combine logic with &, | and ~, not with and, or and not")


LogicLike: TypeAlias = Logic | str | bool


def as_logic(formula: LogicLike) -> Logic:
    if isinstance(formula, Logic):
        return formula
    if isinstance(formula, str | bool):
        return Logic((formula,))
    raise TypeError(f"expected a name or logic, not {formula!r}; pass a list as *names")


def _gate(connective: str, inputs: Iterable[LogicLike], least: int = 0, most: int = 0) -> Logic:
    parts = [as_logic(part)._nodes for part in inputs]
    return Logic((*chain.from_iterable(parts), (connective, len(parts), least, most)))


def event(name: str) -> Logic:
    """The gate, basic event or house event of this name."""
    return as_logic(name)


def all_of(*inputs: LogicLike) -> Logic:
    """An and-gate."""
    return _gate("and", inputs)


def any_of(*inputs: LogicLike) -> Logic:
    """An or-gate."""
    return _gate("or", inputs)


def at_least(count: int, *inputs: LogicLike) -> Logic:
    """A voting gate."""
    return _gate("atleast", inputs, count)


def between(least: int, most: int, *inputs: LogicLike) -> Logic:
    """From `least` to `most` of the inputs hold, both included."""
    return _gate("cardinality", inputs, least, most)


@dataclass(frozen=True, slots=True)
class Expression:
    """A number that may depend on parameters, on the mission time and on random deviates."""

    # Each after its arguments.
    _nodes: tuple[tuple[str, object], ...]


ExpressionLike: TypeAlias = Expression | Value

MISSION_TIME = Expression((("system-mission-time", None),))


def as_expression(value: ExpressionLike) -> Expression:
    return value if isinstance(value, Expression) else Expression((("constant", value),))


def apply(operation: str, *arguments: ExpressionLike) -> Expression:
    """An operation, a law or a deviate by its Open-PSA name, such as "mul" or "beta-deviate"."""
    parts = chain.from_iterable(as_expression(part)._nodes for part in arguments)
    return Expression((*parts, (operation, len(arguments))))


def parameter(name: str) -> Expression:
    """The parameter of this name. Events that share one vary together in samples."""
    return Expression((("parameter", name),))


def exponential(rate: ExpressionLike) -> Expression:
    """That a component of this hourly failure rate has failed by the mission time."""
    return apply("exponential", rate, MISSION_TIME)


def lognormal(
    mean: ExpressionLike, error_factor: ExpressionLike, level: float = 0.95
) -> Expression:
    """A lognormal deviate. Outside samples it counts as its mean."""
    return apply("lognormal-deviate", mean, error_factor, level)
