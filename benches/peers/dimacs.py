"""Reading the DIMACS files of the benchmarks, which have no negation."""

from fractions import Fraction
from pathlib import Path


def read(path: Path, order: list[int]) -> tuple[list[list[int]], list[float]]:
    """The products as sorted lists of levels, and the probability at each level."""
    levels = {str(variable): level for level, variable in enumerate(order)}
    weights = [0.5] * len(order)
    rows = []
    for words in map(str.split, path.read_text().splitlines()):
        if not words or words[0] in ("c", "p"):
            continue
        if words[0] != "w":
            rows.append(sorted(map(levels.__getitem__, words[:-1])))
        elif words[1] in levels:
            weights[levels[words[1]]] = float(Fraction(words[2]))
    return rows, weights
