"""Models from files, from text and from networkx graphs."""

import os
from collections.abc import Hashable, Iterable
from typing import Any, Unpack

from . import _native
from ._circuits import Circuit
from ._errors import InputError
from ._models import Formula, Model, Network, Tree, wrap
from ._options import Limits
from ._terms import Number, Value

_Path = str | os.PathLike[str]
_KINDS: dict[str, type[Model]] = {
    "formula": Formula,
    "tree": Tree,
    "network": Network,
    "circuit": Circuit,
}


class ReadOptions(Limits, total=False):
    """How inputs are read. They are the command's options of the same names.

    format: such as "mef" or "ftrex"; by default it is recognised from the content.
    probabilities: tables that override the model's probabilities.
    default_probability: for the events or links that have none.
    name_column, probability_column: the headings to take from tables.
    terminals, sources: as for a question. They also say that rows of names are links.
    directed: links work one way, where their file does not say.
    report_top: the sum of products to take from a report of SCRAM's.
    """

    format: str | None
    probabilities: _Path | Iterable[_Path]
    default_probability: Number | None
    name_column: str | None
    probability_column: str | None
    terminals: Iterable[Hashable] | None
    sources: Iterable[Hashable] | None
    directed: bool
    report_top: str | None


def read(file: _Path, /, *more: _Path, **options: Unpack[ReadOptions]) -> Model:
    """Reads one model from files in any of soprel's formats, with any tables of probabilities."""
    return _read([file, *more], None, dict(options))


def parse(text: str, /, **options: Unpack[ReadOptions]) -> Model:
    """Like `read`, from text."""
    return _read([], text, dict(options))


def _read(files: list[_Path], text: str | None, options: dict[str, Any]) -> Model:
    tables = options.pop("probabilities", ())
    if hasattr(tables, "items"):
        raise TypeError("probabilities are files here; see Model.with_probabilities")
    inputs = {
        "files": files,
        "text": text,
        "overrides": [tables] if isinstance(tables, str | os.PathLike) else list(tables),
        "directed": options.pop("directed", False),
    }
    for key in ("format", "default_probability", "name_column", "probability_column", "report_top"):
        inputs[key] = options.pop(key, None)
    for key in options.keys() - ReadOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {key!r}; is it one for a question?")
    native = _native.read(inputs, options)
    return wrap(_KINDS[native.kind], native)


def from_networkx(
    graph: Any,
    *,
    terminals: Iterable[Hashable] | None = None,
    sources: Iterable[Hashable] | None = None,
    attribute: str = "probability",
    default_probability: Value | None = None,
    of_failure: bool = False,
) -> Network:
    """The network of a graph, which may be directed and have parallel edges.

    `attribute` holds the probability that an edge or a node works, or with `of_failure` that it
    fails; or a `Law`. An edge without it takes the default, and a node without it is perfect.
    Each node is known by `str(node)`, and each link as in "a-b".
    """
    nodes = [(str(node), value) for node, value in graph.nodes(data=attribute)]
    seen: set[str] = set()
    for name, _ in nodes:
        if name in seen:
            raise InputError(f"two nodes have the text `{name}`")
        seen.add(name)
    edges = graph.edges(data=attribute, default=default_probability)
    links = [(str(start), str(end), value) for start, end, value in edges]
    ends = {"terminals": terminals, "sources": sources}
    return wrap(Network, _native.network(nodes, links, graph.is_directed(), of_failure, ends))
