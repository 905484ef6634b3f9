"""Times pivotal decomposition beside Ganak and CUDD, as whole processes, and prints tables."""

import argparse
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from command import time_command

TIME_LIMIT = 100.0
# Variables, products and literals in each: formulas that take one thread over a second.
LONG_RUNS = ((50, 2000, 4), (45, 1800, 5), (64, 1280, 3))


def paper_order(path: Path) -> list[int]:
    """The variable order of Rauzy et al., which CUDD is given for free."""
    lines = map(str.split, path.read_text().splitlines())
    rows = [set(map(int, words[:-1])) for words in lines if words and words[0].isdigit()]
    lengths = range(1, 1 + max(map(len, rows)))
    order: list[int] = []
    while counts := Counter((variable, len(row)) for row in rows for variable in row):
        ranks = {var: ([counts[var, length] for length in lengths], -var) for var, _ in counts}
        order.append(max(ranks, key=ranks.__getitem__))
        rows = [row - {order[-1]} for row in rows]
    return order


def time_peer(peer: str, path: Path, expected: float, limit: float) -> float | None:
    """The peer's best time over one second of runs, or None if it passes the limit."""
    script = Path(__file__).with_name("solve_with.py")
    command = [sys.executable, str(script), peer, str(path), *map(str, paper_order(path))]
    times: list[float] = []
    while sum(times) < 1:
        started = time.perf_counter()
        try:
            done = subprocess.run(command, capture_output=True, check=True, timeout=limit)
        except subprocess.TimeoutExpired:
            break
        times.append(time.perf_counter() - started)
        if not math.isclose(found := float(done.stdout.split()[-1]), expected, rel_tol=1e-9):
            raise SystemExit(f"{path}: {peer} gives {found}, soprel {expected}")
    return min(times, default=None)


def beside_peers(soprel: Path, paths: list[Path]) -> None:
    """A peer that passes its limit counts as if it had finished there."""
    print("| formula | soprel, ms | one thread, ms | peak MB | Ganak, s | CUDD, s | times faster |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios, one_thread_ratios = [], []
    for path in paths:
        ours = time_command(soprel, path, "--engine", "esop")
        alone = time_command(soprel, path, "--engine", "esop", "--threads", "1")
        limit, cells = TIME_LIMIT, []
        for peer in ("ganak", "cudd"):
            seconds = time_peer(peer, path, ours.probability, limit)
            cells.append(f"over {limit:.3g}" if seconds is None else f"{seconds:.3g}")
            limit = seconds or limit
        ratios.append(limit / ours.seconds)
        one_thread_ratios.append(limit / alone.seconds)
        figures = f"{1e3 * ours.seconds:.1f} | {1e3 * alone.seconds:.1f} | {ours.megabytes:.1f}"
        print(f"| {path.stem} | {figures} | {' | '.join(cells)} | {ratios[-1]:.0f} |", flush=True)
    both, one = statistics.geometric_mean(ratios), statistics.geometric_mean(one_thread_ratios)
    print(f"\nGeometric mean: {both:.0f} times faster, and {one:.0f} times on one thread.")


def second_thread(soprel: Path, folder: Path) -> None:
    """The gain from a second thread, on seeded formulas. The two settings take turns."""
    print("\n| formula | one thread, s | two threads, s | gain | peak MB |\n|---|--:|--:|--:|--:|")
    for variables, products, length in LONG_RUNS:
        draw, numbers = random.Random(1), range(1, variables + 1)
        lines = [f"p dnf {variables} {products}", *(f"w {number} 0.1" for number in numbers)]
        lines += [" ".join(map(str, [*draw.sample(numbers, length), 0])) for _ in range(products)]
        path = folder / f"fl-{variables}-{products}-{length}.dnf"
        path.write_text("\n".join(lines) + "\n")
        runs = [time_command(soprel, path, "--engine", "esop", "--threads", n) for n in "121212"]
        if len({run.probability for run in runs}) != 1:
            raise SystemExit(f"{path.stem}: the answer depends on the threads")
        one, two = (min(run.seconds for run in runs[first::2]) for first in (0, 1))
        peak = max(run.megabytes for run in runs)
        print(f"| {path.stem} | {one:.2f} | {two:.2f} | {one / two:.2f} | {peak:.1f} |", flush=True)


def main() -> None:
    """Prints both tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    beside_peers(arguments.soprel, arguments.files)
    with tempfile.TemporaryDirectory() as folder:
        second_thread(arguments.soprel, Path(folder))


if __name__ == "__main__":
    main()
