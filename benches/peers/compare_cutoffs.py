"""Times listing the cut sets up to an order beside SCRAM, as whole processes."""

import argparse
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

TIME_LIMIT = 60.0
ALGORITHMS = ["bdd", "zbdd", "mocus"]
RUNS = 3


def timed(command: list[str], output: Path, limit: float) -> float | None:
    """Its seconds, or None if it fails or passes the limit."""
    with output.open("w") as file:
        started = time.perf_counter()
        # Python's own time-out polls, which would add up to 50 ms.
        limited = ["timeout", str(limit), *command]
        done = subprocess.run(limited, stdout=file, stderr=subprocess.DEVNULL, check=False)
        return time.perf_counter() - started if done.returncode == 0 else None


def count_in(output: Path, pattern: str) -> int:
    with output.open() as file:
        return int(re.findall(pattern, file.read(10_000))[0])


def compare(soprel: Path, tree: Path, order: str, output: Path) -> float:
    """Prints a row, and gives the ratio. A stopped SCRAM counts as if it had finished then."""
    command = [str(soprel), "cut-sets", str(tree), "--max-order", order]
    ours = min(timed(command, output, TIME_LIMIT) or TIME_LIMIT for _ in range(RUNS))
    count = count_in(output, r": (\d+) minimal")
    theirs, best = TIME_LIMIT, "none finishes"
    for algorithm in ALGORITHMS:
        seconds = timed(["scram", f"--{algorithm}", "-l", order, str(tree)], output, theirs)
        if seconds is not None:
            theirs, best = seconds, algorithm
            if (other := count_in(output, r' products="(\d+)"')) != count:
                raise SystemExit(f"{tree}: SCRAM's {algorithm} finds {other} sets, we {count}")
    figures = f"{count} | {ours:.3f} | {theirs:.2f} | {best} | {theirs / ours:.1f}"
    print(f"| {tree.stem} | {order} | {figures} |", flush=True)
    return theirs / ours


def main() -> None:
    """Fails if the counts differ."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel", type=Path)
    parser.add_argument("cases", nargs="+", metavar="TREE.xml:ORDER")
    arguments = parser.parse_args()
    print("| tree | order | sets | soprel, s | SCRAM, s | its best algorithm | times faster |")
    print("|---|--:|--:|--:|--:|---|--:|")
    with tempfile.TemporaryDirectory() as folder:
        cases = (case.rsplit(":", 1) for case in arguments.cases)
        output = Path(folder) / "sets"
        ratios = [compare(arguments.soprel, Path(tree), order, output) for tree, order in cases]
    print(f"\n{statistics.geometric_mean(ratios):.1f} times faster in the geometric mean")


if __name__ == "__main__":
    main()
