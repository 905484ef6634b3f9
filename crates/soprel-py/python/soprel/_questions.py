"""The questions. Each takes a model, its own settings, and the `Options`."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, Unpack

from . import _native, records
from ._errors import LimitReached, warn
from ._models import Model, inside, name_list
from ._options import Options
from ._results import (
    Bounds,
    Comparison,
    CutSets,
    Estimate,
    Loss,
    Mission,
    Probability,
    Run,
    Samples,
    Total,
    Totals,
    probability_of,
)
from ._terms import Number


def tops(model: Model, **options: Unpack[Options]) -> list[records.Top]:
    """The model's results: its top gates, or its sequences."""
    return _native.tops(inside(model), options)


def variables(model: Model, **options: Unpack[Options]) -> list[records.Variable]:
    """The model's events or links, with their probabilities."""
    return _native.variables(inside(model), options)


def probability(model: Model, *, engine: str = "auto", **options: Unpack[Options]) -> Probability:
    """The exact probability of one result, or bounds on it if a limit ends the work.

    That of a network is its reliability, and the complement its unreliability.
    """
    return probability_of(_native.probability(inside(model), engine, options))


def probabilities(
    model: Model, *, engine: str = "auto", **options: Unpack[Options]
) -> list[records.Result]:
    """The same for every result, with the work shared between the sequences."""
    return _native.probabilities(inside(model), engine, options)


def fraction(model: Model, **options: Unpack[Options]) -> Fraction:
    """The probability in exact arithmetic.

    An input is exact if it has up to 12 digits, or a denominator up to 10**7. Any other counts as
    a decimal within a relative 2e-16 of it.
    """
    return Fraction(*_native.fraction(inside(model), options))


def bounds(model: Model, *, order: int = 2, **options: Unpack[Options]) -> Bounds:
    """The rare-event sum, the min-cut bound, Bonferroni's up to an order, and a short search."""
    tightest, methods, limit = _native.bounds(inside(model), order, options)
    return Bounds(probability_of(tightest), methods, limit)


def estimate(
    model: Model,
    *,
    error: float = 0.01,
    confidence: float = 0.99,
    seed: int = 0,
    only_sampling: bool = False,
    **options: Unpack[Options],
) -> Estimate:
    """Samples to a relative error. With `only_sampling`, exact methods settle no part."""
    settings = (error, confidence, seed, only_sampling)
    return Estimate(**_native.estimate(inside(model), settings, options))


def compare(
    model: Model,
    engines: Iterable[str] = ("auto", "bdd", "esop", "ida"),
    *,
    seconds_each: float = 10,
    **options: Unpack[Options],
) -> Comparison:
    """Checks engines against each other. `seconds_each` stands in for the time limit."""
    if options.get("time_limit") is not None:
        raise TypeError("each engine has its own time limit, which is seconds_each")
    names = name_list(engines)
    if len(names) < 2:
        raise ValueError("a comparison needs two engines or more")
    found, agree = _native.compare(inside(model), names, seconds_each, options)
    return Comparison([{**result, "seconds": seconds} for result, seconds in found], agree)


def cut_sets(
    model: Model,
    *,
    cutoff: Number | None = None,
    max_order: int | None = None,
    most_probable: int | None = None,
    coverage: float | None = None,
    prime_implicants: bool = False,
    cuts: bool = False,
    loss: bool = False,
    max_sets: int = 1_000_000,
    **options: Unpack[Options],
) -> CutSets:
    """The minimal cut sets that pass the cut-offs; for a network its minimal paths, or its `cuts`.

    `coverage` lowers the cut-off until the sets have that share of the probability. `loss` compares
    their probability with the model's. A limit raises `LimitReached`, whose `partial` may hold the
    sets of a higher cut-off. So do more sets than `max_sets`.
    """
    cut_offs = (cutoff, max_order, most_probable, coverage, prime_implicants, cuts)
    listed, summary = _native.cut_sets(inside(model), cut_offs, max_sets, loss, options)
    sets = CutSets(listed)
    sets.cutoff = summary["cutoff"]
    sets.max_order = summary["max_order"]
    sets.drops_negation = summary["drops_negation"]
    sets.loss = summary["loss"] and Loss(**summary["loss"])
    if limit := summary["limit"]:
        raise LimitReached(f"sets are missing (limit: {limit})", limit, sets)
    return sets


def count_cut_sets(
    model: Model,
    *,
    cutoff: Number | None = None,
    max_order: int | None = None,
    prime_implicants: bool = False,
    cuts: bool = False,
    **options: Unpack[Options],
) -> dict[int, int]:
    """How many such sets there are of each order, without listing them."""
    cut_offs = (cutoff, max_order, None, None, prime_implicants, cuts)
    counts = _native.count_cut_sets(inside(model), cut_offs, options)
    return {order: count for order, count in enumerate(counts) if count}


def importance(
    model: Model,
    *,
    sort: Literal["birnbaum", "criticality", "diagnostic", "fussell_vesely", "raw", "rrw"] = (
        "criticality"
    ),
    **options: Unpack[Options],
) -> list[records.Importance]:
    """The measures of each event, the most important first. A network's are about failure."""
    return _native.importance(inside(model), sort, options)


def group_importance(
    model: Model,
    groups: Mapping[str, Iterable[str]] | Iterable[str],
    **options: Unpack[Options],
) -> list[records.GroupImportance]:
    """The measures of groups of events, given as lists by label or as one name each.

    A name is that of an event, a common-cause group, a gate, a fault tree or a component.
    A `*` matches any part of an event's name.
    """
    if isinstance(groups, Mapping):
        members = [(label, name_list(names)) for label, names in groups.items()]
    else:
        members = [(name, [name]) for name in name_list(groups)]
    return _native.group_importance(inside(model), members, options)


def parameter_importance(
    model: Model, **options: Unpack[Options]
) -> list[records.ParameterImportance]:
    """How a top's probability follows each parameter of its tree."""
    return _native.parameter_importance(inside(model), options)


def over_time(
    model: Model, hours: Iterable[float] | None = None, **options: Unpack[Options]
) -> list[records.Point]:
    """The probability at some times: by default at 101, from 0 to the mission time."""
    return _native.over_time(inside(model), None if hours is None else list(hours), options)


def mission(
    model: Model,
    hours: Iterable[float] = (),
    *,
    only_probabilities: bool = False,
    **options: Unpack[Options],
) -> Mission:
    """PFDavg, PFH, SIL and the mean time to failure, and the system at some `hours`.

    `only_probabilities` leaves out the figures that take far longer on a hard model.
    """
    return Mission(**_native.mission(inside(model), list(hours), only_probabilities, options))


def uncertainty(
    model: Model,
    *,
    samples: int = 1000,
    seed: int = 0,
    first_sample: int = 0,
    **options: Unpack[Options],
) -> Samples:
    """The exact probability in each of some samples of the model's random deviates."""
    draws = (samples, seed, first_sample)
    values, clamped = _native.uncertainty(inside(model), draws, options)
    found = Samples._of(values, clamped, [(seed, first_sample, first_sample + samples)])
    _warn_of(found)
    return found


def _warn_of(samples: Samples) -> None:
    count = len(samples.values)
    if samples.clamped:
        warn(f"in {samples.clamped} of {count} samples, a draw was moved into its range")
    elif count > 1 and samples.values[0] == samples.values[-1]:
        warn("all samples are the same; the result may depend on no random deviate")


def totals(
    model: Model,
    *,
    importance: bool = False,
    samples: int = 0,
    seed: int = 0,
    first_sample: int = 0,
    **options: Unpack[Options],
) -> Totals:
    """The frequencies of a plant's sequences, added up by end state and by initiating event.

    Under a limit they may be bounds. If measures or samples are then missing, `LimitReached` is
    raised, with the frequencies as its `partial`.
    """
    found = _native.totals(inside(model), importance, (samples, seed, first_sample), options)
    run = (seed, first_sample, first_sample + samples)
    whole = _total(found["all"], run)
    result = Totals(
        _by_name(found["end_states"], run), _by_name(found["initiating_events"], run), whole
    )
    if (limit := found["limit"]) and (importance or samples):
        raise LimitReached(f"measures or samples are missing (limit: {limit})", limit, result)
    if whole.samples:
        _warn_of(whole.samples)
    return result


def _total(fields: dict[str, Any], run: Run) -> Total:
    values = fields.pop("samples")
    clamped = fields.pop("clamped")
    parts = _by_name(fields.pop("initiating_events"), run)
    samples = Samples._of(values, clamped, [run]) if values else None
    return Total(**fields, initiating_events=parts, samples=samples)


def _by_name(totals: list[dict[str, Any]], run: Run) -> dict[str, Total]:
    return {fields["name"]: _total(fields, run) for fields in totals}


def reach(model: Model, **options: Unpack[Options]) -> list[records.Reach]:
    """For each node of a network, the probability that one of the `sources` reaches it."""
    return _native.reach(inside(model), options)


def polynomial(model: Model, **options: Unpack[Options]) -> list[records.Term]:
    """A network's reliability as a polynomial in the probability that any one part works."""
    return _native.polynomial(inside(model), options)
