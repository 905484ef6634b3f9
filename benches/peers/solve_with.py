"""One peer as a whole process: `solve_with.py cudd|ganak FILE ORDER...` prints the probability."""

import sys
from pathlib import Path

from dimacs import read


def by_cudd(path: Path, order: list[int]) -> float:
    """Sifting finds nothing in a formula without structure, so it stays off."""
    import cudd_peer

    return cudd_peer.solve(path, order, sifting=False).probability


def by_ganak(path: Path, order: list[int]) -> float:
    """Ganak weighs the models of a CNF, which here is the formula's negation."""
    import pyganak

    rows, weights = read(path, order)
    counter = pyganak.WeightedCounter()
    counter.new_vars(len(weights))
    counter.add_clauses([[-1 - level for level in row] for row in rows])
    for variable, weight in enumerate(weights, 1):
        counter.set_lit_weight(variable, weight)
        counter.set_lit_weight(-variable, 1.0 - weight)
    return 1.0 - float(counter.count())


if __name__ == "__main__":
    peer = {"cudd": by_cudd, "ganak": by_ganak}[sys.argv[1]]
    print(peer(Path(sys.argv[2]), [int(word) for word in sys.argv[3:]]))
