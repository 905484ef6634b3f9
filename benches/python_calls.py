"""Times calls from Python: on a small formula, and on files beside the command.

python benches/python_calls.py target/release/soprel FILE...
"""

import subprocess
import sys
import time
import timeit
from collections.abc import Callable

import soprel

CALLS = 20_000
RUNS = 25
BRIDGE = [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def small_calls() -> None:
    chances = dict.fromkeys("abcde", 0.9)
    formula = soprel.Formula(BRIDGE, chances)
    calls: dict[str, Callable[[], float]] = {
        "the bridge": lambda: float(soprel.probability(formula)),
        "the same, made each time": lambda: float(
            soprel.probability(soprel.Formula(BRIDGE, chances))
        ),
    }
    for name, call in calls.items():
        best = min(timeit.repeat(call, number=CALLS, repeat=RUNS))
        print(f"{name}: {1e6 * best / CALLS:.1f} us")


def beside_command(command: str, file: str) -> None:
    """Both read the file and solve all its results. They take turns, and the best run counts."""

    def run() -> None:
        subprocess.run([command, "probability", file], check=True, capture_output=True)

    pairs = [
        (seconds(lambda: soprel.probabilities(soprel.read(file))), seconds(run))
        for _ in range(RUNS)
    ]
    ours, theirs = map(min, zip(*pairs, strict=True))
    print(f"{file}: {ours:.3f} s, the command {theirs:.3f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    small_calls()
    for path in sys.argv[2:]:
        beside_command(sys.argv[1], path)
