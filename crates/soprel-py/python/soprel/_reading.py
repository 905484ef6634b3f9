"""Models from files, from text and from networkx graphs."""

import os
import re
from collections.abc import Hashable, Iterable
from itertools import chain
from typing import Any, Unpack

from . import _native
from ._circuits import Circuit
from ._errors import InputError, warn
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
    probabilities: _Path | Iterable[_Path] | None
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
    tables = options.pop("probabilities", None)
    if tables is None:
        tables = []
    elif hasattr(tables, "items"):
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


_LIKE_A_PROBABILITY = re.compile(r"prob|reliab|avail|fail|mt[bt]f|lambda|^[pqr]$", re.IGNORECASE)


def _checked_attribute(graph: Any, asked: str | None) -> str:
    """With a default, or on a node, a value under another name would be passed over."""
    parts = chain(graph.nodes(data=True), graph.edges(data=True))
    present = {key for *_, attributes in parts for key in attributes}
    if asked is not None and asked not in present:
        warn(f"no edge or node has the attribute `{asked}`")
    others = sorted(filter(_LIKE_A_PROBABILITY.search, map(str, present - {"probability"})))
    if asked is None and others:
        raise InputError(f"`{others[0]}` may hold probabilities; say which attribute does")
    return "probability" if asked is None else asked


def from_networkx(
    graph: Any,
    *,
    terminals: Iterable[Hashable] | None = None,
    sources: Iterable[Hashable] | None = None,
    attribute: str | None = None,
    default_probability: Value | None = None,
    of_failure: bool = False,
) -> Network:
    """The network of a graph, which may be directed and have parallel edges.

    `attribute`, by default "probability", holds the probability that an edge or a node works, or
    with `of_failure` that it fails; or a `Law`. An edge without it takes the default, and a node
    without it is perfect. Each node is known by `str(node)`, and each link as in "a-b".
    """
    attribute = _checked_attribute(graph, attribute)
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
