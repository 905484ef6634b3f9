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

REPEATS = 5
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


def whole_process(soprel: Path, path: Path) -> tuple[float, float]:
    """The command's best time in milliseconds, and its peak resident memory in megabytes."""
    command = [str(soprel), "probability", str(path), "--json"]
    times = []
    for _ in range(4 * REPEATS):
        started = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - started)
    # A child of this interpreter would inherit its peak; a child of GNU time does not.
    timed = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True)
    return 1e3 * min(times), int(timed.stderr.split()[-1]) * 1024 / 1e6


def measure(soprel: Path, peers: Path, path: Path) -> Row:
    """All figures of one file. The answers must agree."""
    ours = json.loads(subprocess.run([peers, path], capture_output=True, check=True).stdout)
    order = ours["paper_order"]
    runs = [
        cudd_peer.solve(path, order, sifting) for sifting in (False, True) for _ in range(REPEATS)
    ]
    for run in runs:
        if not math.isclose(run.probability, ours["probability"], rel_tol=1e-10):
            raise SystemExit(f"{path}: CUDD gives {run.probability}, soprel {ours['probability']}")
    preparing = min(run.preparing for run in runs)
    solving = min(run.solving for run in runs)
    return Row(
        1e3 * ours["file_to_answer"],
        *whole_process(soprel, path),
        1e3 * (preparing + solving),
        1e3 * solving,
        1e3 * ours["soprel_kernel"],
        1e3 * ours["oxidd_kernel"],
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
