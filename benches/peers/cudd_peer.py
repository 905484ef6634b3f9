"""The probability of a monotone DIMACS formula by CUDD, through the PyPI package `dd`."""

import gc
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dd.cudd
from dimacs import read

# A step is (level, with, without), and makes the operand (variable and with) or without.
# Operand 0 is false, 1 is true, and each step's result is the next.
Step = tuple[int, int, int]


@dataclass(frozen=True)
class Run:
    """One run's answer, and its times in seconds."""

    probability: float
    preparing: float
    solving: float


def factorize(rows: list[list[int]]) -> list[Step]:
    """The paper's factorization, as steps whose last gives the whole formula."""
    steps: list[Step] = []

    def operand(rows: list[list[int]], depth: int) -> int:
        groups: dict[int, list[list[int]]] = {}
        for row in rows:
            if len(row) == depth:
                return 1
            groups.setdefault(row[depth], []).append(row)
        total = 0
        for level in sorted(groups, reverse=True):
            steps.append((level, operand(groups[level], depth + 1), total))
            total = len(steps) + 1
        return total

    operand(rows, 0)
    return steps


def evaluate(root: Any, weights: dict[str, float]) -> float:
    """The probability of a BDD. Both sides are carried, as complement edges require."""
    known: dict[int, tuple[float, float]] = {}

    def sides(edge: Any) -> tuple[float, float]:
        key = int(edge)
        if (found := known.get(key)) is None:
            if (name := edge.var) is None:
                found = (1.0, 0.0)
            else:
                weight, high, low = weights[name], sides(edge.high), sides(edge.low)
                rest = 1.0 - weight
                found = (weight * high[0] + rest * low[0], weight * high[1] + rest * low[1])
            known[key] = found = found[::-1] if edge.negated else found
        return found

    return sides(root)[0]


def solve(path: Path, order: list[int], sifting: bool) -> Run:
    """One run in the given order. Making the manager is not on the clock."""
    names = [f"x{variable}" for variable in order]
    manager = dd.cudd.BDD()
    manager.configure(reordering=sifting)
    manager.declare(*names)
    variables = [manager.var(name) for name in names]
    gc.collect()
    gc.disable()

    started = time.perf_counter()
    rows, weights = read(path, order)
    steps = factorize(rows)
    prepared = time.perf_counter()
    operands = [manager.false, manager.true]
    for level, with_variable, without in steps:
        term = variables[level]
        if with_variable != 1:
            term &= operands[with_variable]
        if without != 0:
            term |= operands[without]
        # An operand is used once, and a dead one must not weigh on sifting.
        operands[with_variable] = operands[1]
        operands[without] = operands[0]
        operands.append(term)
    probability = evaluate(operands[-1], dict(zip(names, weights, strict=True)))
    solved = time.perf_counter()
    gc.enable()
    return Run(probability, prepared - started, solved - prepared)
