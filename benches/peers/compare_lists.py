"""Times soprel beside CUDD and OxiDD on DIMACS files, and prints a Markdown table."""

import argparse
import json
import math
import statistics
import subprocess
import time
from dataclasses import astuple, dataclass
from pathlib import Path

import cudd_peer
from command import time_command

ROUNDS = 3
HEADINGS = (
    "list",
    "soprel, ms",
    "soprel process, ms",
    "peak MB",
    "CUDD from file, ms",
    "CUDD factorized, ms",
    "soprel kernel, ms",
    "OxiDD kernel, ms",
)


@dataclass(frozen=True)
class Row:
    """One file's figures, in the order and units of the headings."""

    soprel: float
    process: float
    memory: float
    cudd_from_file: float
    cudd_factorized: float
    soprel_kernel: float
    oxidd_kernel: float


def cudd_runs(path: Path, order: list[int], sifting: bool) -> list[cudd_peer.Run]:
    """Runs of CUDD for half a second, and at least one."""
    started, runs = time.perf_counter(), [cudd_peer.solve(path, order, sifting)]
    while time.perf_counter() - started < 0.5:
        runs.append(cudd_peer.solve(path, order, sifting))
    return runs


def measure(soprel: Path, peers: Path, path: Path) -> Row:
    """All figures of one file. The answers must agree."""
    rounds, runs = [], []
    # The sides take turns, so that a slow spell of the machine does not fall on one of them.
    for _ in range(ROUNDS):
        ours = json.loads(subprocess.run([peers, path], capture_output=True, check=True).stdout)
        rounds.append(ours)
        runs += cudd_runs(path, ours["paper_order"], sifting=False)
    runs += cudd_runs(path, ours["paper_order"], sifting=True)
    for run in runs:
        if not math.isclose(run.probability, ours["probability"], rel_tol=1e-10):
            raise SystemExit(f"{path}: CUDD gives {run.probability}, soprel {ours['probability']}")

    def best(figure: str) -> float:
        return 1e3 * min(float(figures[figure]) for figures in rounds)

    preparing = 1e3 * min(run.preparing for run in runs)
    solving = 1e3 * min(run.solving for run in runs)
    process = time_command(soprel, path)
    kernels = best("soprel_kernel"), best("oxidd_kernel")
    return Row(
        best("file_to_answer"),
        1e3 * process.seconds,
        process.megabytes,
        preparing + solving,
        solving,
        *kernels,
    )


def summarise(title: str, ratios: list[float]) -> None:
    """Prints one comparison as a row of the second table."""
    mean = statistics.geometric_mean(ratios)
    print(f"| {title} | {mean:.2f} | {min(ratios):.2f} | {max(ratios):.1f} |")


def main() -> None:
    """Prints the figures of each file, and then the ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel", type=Path)
    parser.add_argument("peers", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()

    print(f"| {' | '.join(HEADINGS)} |\n|---|{'--:|' * (len(HEADINGS) - 1)}")
    rows = []
    for path in arguments.files:
        rows.append(measure(arguments.soprel, arguments.peers, path))
        cells = [
            f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}" for value in astuple(rows[-1])
        ]
        print(f"| {path.stem} | {' | '.join(cells)} |", flush=True)

    print("\n| times faster | geometric mean | least | most |\n|---|--:|--:|--:|")
    summarise("soprel than CUDD from file", [row.cudd_from_file / row.soprel for row in rows])
    summarise("soprel than CUDD factorized", [row.cudd_factorized / row.soprel for row in rows])
    summarise(
        "soprel process than CUDD from file", [row.cudd_from_file / row.process for row in rows]
    )
    summarise(
        "soprel kernel than OxiDD kernel", [row.oxidd_kernel / row.soprel_kernel for row in rows]
    )


if __name__ == "__main__":
    main()
