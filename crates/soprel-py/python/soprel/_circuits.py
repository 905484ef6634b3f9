"""Models that are solved once, for any probabilities."""

import sys
from array import array
from collections.abc import Iterable, KeysView, Sequence, Set
from itertools import chain
from typing import Any, Unpack

from . import _native
from ._errors import InputError
from ._models import Model, inside, name_list, wrap
from ._options import Options


class Circuit(Model):
    """What `compile` gives. Any question takes it, and `evaluate` takes many inputs at once."""

    __module__ = "soprel"
    __slots__ = ()

    def __init__(self) -> None:
        raise TypeError("soprel.compile and soprel.read give a circuit")

    @property
    def variables(self) -> list[str]:
        """The names of all variables, in the order of the columns that `evaluate` expects."""
        return [own["name"] for own in _native.variables(self._native, {})]

    def evaluate(
        self,
        inputs: Any,
        variables: Sequence[str] | None = None,
        *,
        complement: bool = False,
        **options: Unpack[Options],
    ) -> Any:
        """The probability, or its complement, for each row of probabilities.

        The columns are `variables`: by default those of a DataFrame, or else all. Other variables
        keep their probabilities. Rows in a list give a list. An array gives an array without its
        last axis, and a DataFrame gives a Series. A network's inputs are those that a part works.
        """
        if isinstance(variables, Set) and not isinstance(variables, KeysView):
            raise TypeError("the variables need an order")
        is_labelled = hasattr(inputs, "columns")
        if is_labelled and variables is not None:
            inputs = inputs[name_list(variables)]
        elif is_labelled:
            variables = list(inputs.columns)
        elif hasattr(inputs, "keys"):
            raise TypeError("inputs are rows; for one set by name, use with_probabilities")
        columns = None if variables is None else name_list(variables)
        width = len(self.variables if columns is None else columns)

        def run(values: object) -> bytes:
            return _native.evaluate(self._native, values, columns, complement, options)

        if not hasattr(inputs, "__array__"):
            flat = _flattened(inputs, width)
            return array("d", run(flat)).tolist() if flat else []

        import numpy

        if numpy.ma.is_masked(inputs):
            raise InputError("some inputs are masked")
        values = numpy.require(numpy.atleast_1d(inputs), numpy.float64, ["C_CONTIGUOUS", "ALIGNED"])
        _check_width(values.shape[-1], width)
        found = numpy.frombuffer(run(values), dtype=numpy.float64).reshape(values.shape[:-1]).copy()
        pandas = sys.modules.get("pandas")
        if pandas is not None and isinstance(inputs, pandas.DataFrame):
            return pandas.Series(found, index=inputs.index)
        return found[()]


def _check_width(found: int, expected: int) -> None:
    if found != expected:
        raise InputError(f"a row has {found} values for {expected} variables")


def _flattened(inputs: Iterable[Sequence[float]], width: int) -> "array[float]":
    rows = list(inputs)
    for row in rows:
        if hasattr(row, "keys"):
            raise TypeError("a row in a list is taken by position; give named rows as a DataFrame")
        _check_width(len(row), width)
    return array("d", chain.from_iterable(rows))


def compile(model: Model, **options: Unpack[Options]) -> Circuit:
    """Solves every result of the model once, for any probabilities."""
    return wrap(Circuit, _native.compile(inside(model), options))
