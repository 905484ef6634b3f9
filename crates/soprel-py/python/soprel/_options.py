"""The keyword arguments that all questions take."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple, TypedDict


class Progress(NamedTuple):
    """How far a call has come. `memory` is in bytes; `fraction` is None where it is not known."""

    phase: str
    seconds: float
    work: int
    memory: int
    fraction: float | None


class Limits(TypedDict, total=False):
    """Limits on one call. None stands for the default.

    time_limit: seconds.
    memory_limit: bytes; by default three quarters of what is free.
    work_limit: counted steps, which end at the same point on every machine.
    threads: by default one for each core. Results do not depend on their number.
    progress: called about every 50 ms, on the caller's thread. An exception in it ends the call.
    """

    time_limit: float | None
    memory_limit: float | None
    work_limit: float | None
    threads: int | None
    progress: Callable[[Progress], object] | None


class Options(Limits, total=False):
    """The limits, and what a question is about.

    top: a gate, a sequence, "INITIATOR:SEQUENCE", an initiating event or an end state; or a list.
    phase: one phase or alignment of a tree; by default the mean over the phases.
    mission_time: hours; by default 8760.
    given: events that have occurred (True) or have not (False).
    terminals: the nodes that a network must connect, the source first; or "all".
    sources: the nodes that supply a network. Any one must then reach each terminal.
    tolerance: the relative width at which bounds are enough.
    """

    top: str | Iterable[str] | None
    phase: str | None
    mission_time: float | None
    given: Mapping[str, bool] | None
    terminals: Iterable[Hashable] | None
    sources: Iterable[Hashable] | None
    tolerance: float | None
