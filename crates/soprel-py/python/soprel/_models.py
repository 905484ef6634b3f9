"""The kinds of model."""

import os
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from . import _native
from ._errors import InputError
from ._terms import ExpressionLike, LogicLike, Number, Value, as_expression, as_logic

_PICKLE_VERSION = 1


class Model:
    """What questions are asked of: a `Formula`, a `Tree`, a `Network` or a `Circuit`."""

    __module__ = "soprel"
    __slots__ = ("_native", "__weakref__")
    _native: _native.Model

    def with_probabilities(
        self, probabilities: Mapping[str, Value], *, of_failure: bool | None = None
    ) -> Self:
        """A copy in which some events have other probabilities, or house events other states.

        For a network, `of_failure` must say whether they are those that a part fails or works.
        """
        return wrap(type(self), _native.with_probabilities(self._native, probabilities, of_failure))

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes it in a format, by default that of the file's name. It warns of what is lost."""
        Path(path).write_bytes(_native.write(self._native, format, path))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._native.equals(other._native)

    def __getstate__(self) -> tuple[int, bytes]:
        # Compressing adds a checksum too.
        return _PICKLE_VERSION, zlib.compress(_native.dump(self._native), 1)

    def __setstate__(self, state: tuple[int, Any]) -> None:
        version, content = state
        if version > _PICKLE_VERSION:
            raise InputError("this pickle is of a later release of soprel")
        try:
            self._native = _native.load(zlib.decompress(content))
        except zlib.error as error:
            raise InputError(f"the pickle is damaged: {error}") from None


_Kind = TypeVar("_Kind", bound=Model)


def wrap(kind: type[_Kind], native: _native.Model) -> _Kind:
    model = kind.__new__(kind)
    model._native = native
    return model


def inside(model: Model) -> _native.Model:
    if not isinstance(model, Model):
        makers = "soprel.read, soprel.Formula, soprel.Tree or soprel.from_networkx"
        raise TypeError(f"expected a model from {makers}, not {type(model).__name__}")
    return model._native


def name_list(names: Iterable[str]) -> list[str]:
    if isinstance(names, str):
        raise TypeError(f"expected a list of names, not the text {names!r}")
    return list(names)


class Formula(Model):
    """A sum of products, such as minimal cut sets: `Formula([["a", "b"], ["~c"]], ...)`.

    A `~` before a name negates it. In each `exclusive` group, at most one event occurs.
    """

    __module__ = "soprel"
    __slots__ = ()

    def __init__(
        self,
        products: Iterable[Iterable[str]],
        probabilities: Mapping[str, Value] | None = None,
        *,
        default_probability: Number | None = None,
        exclusive: Iterable[Iterable[str]] = (),
    ) -> None:
        groups = list(map(name_list, exclusive))
        given = {} if probabilities is None else probabilities
        self._native = _native.formula(products, given, default_probability, groups)


class Network(Model):
    """Nodes and links that may fail. `read` and `from_networkx` give one."""

    __module__ = "soprel"
    __slots__ = ()

    def __init__(self) -> None:
        raise TypeError("soprel.read and soprel.from_networkx give a network")


class Tree(Model):
    """Fault trees and event trees. Definitions come in any order; a question checks them."""

    __module__ = "soprel"
    __slots__ = ()

    def __init__(self) -> None:
        self._native = _native.empty_tree()

    def _add(self, kind: str, name: str, *parts: object) -> Self:
        _native.define(self._native, kind, name, parts)
        return self

    def add_gate(self, name: str, formula: LogicLike) -> Self:
        """A gate that no other uses is a top."""
        return self._add("gate", name, as_logic(formula)._nodes)

    def add_basic_event(self, name: str, probability: ExpressionLike | None = None) -> Self:
        """Cut sets need no probability."""
        value = None if probability is None else as_expression(probability)._nodes
        return self._add("basic-event", name, value)

    def add_house_event(self, name: str, state: bool) -> Self:
        """A switch that is on or off."""
        return self._add("house-event", name, state)

    def add_parameter(self, name: str, value: ExpressionLike) -> Self:
        """A value for `parameter(name)`."""
        return self._add("parameter", name, as_expression(value)._nodes)

    def add_common_cause_group(
        self,
        name: str,
        model: Literal["beta-factor", "MGL", "alpha-factor", "phi-factor"],
        members: Iterable[str],
        total: ExpressionLike,
        factors: Iterable[ExpressionLike],
    ) -> Self:
        """Defines the members too. Each fails with the probability `total` in all."""
        levels = [as_expression(factor)._nodes for factor in factors]
        whole = as_expression(total)._nodes
        return self._add("common-cause-group", name, model, name_list(members), whole, levels)

    def add_exclusive_group(self, name: str, members: Iterable[str]) -> Self:
        """At most one of these basic events occurs."""
        return self._add("exclusive-group", name, name_list(members))

    def add_event_tree(self, name: str, sequences: Mapping[str, LogicLike]) -> Self:
        """An event tree, by what holds and fails in each of its sequences."""
        paths = [(end, as_logic(formula)._nodes) for end, formula in sequences.items()]
        return self._add("event-tree", name, paths)

    def add_initiating_event(
        self, name: str, event_tree: str, frequency: ExpressionLike | None = None
    ) -> Self:
        """Where an event tree begins. The results are then the sequences."""
        value = None if frequency is None else as_expression(frequency)._nodes
        return self._add("initiating-event", name, event_tree, value)
