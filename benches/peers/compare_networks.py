"""Times networks beside Graphillion, and prints a table.

Graphillion is timed within its process, from the links to the probability, with the best of several
link orders. soprel is timed as a whole process, from the file as it is.
"""

import argparse
import math
import multiprocessing
import re
import resource
import statistics
import time
from collections import Counter
from pathlib import Path

from command import time_command
from graphillion import GraphSet

TIME_LIMIT = 30.0
MEMORY_LIMIT = 12 << 30
NOTABLE_SECONDS = 0.1
WORKS = 0.9

Link = tuple[str, str]


def read(path: Path) -> tuple[list[str], list[Link]]:
    """The nodes, with the two terminals first and last, and the links."""
    text = path.read_text()
    if path.suffix == ".gml":
        nodes = re.findall(r"node \[\s*id (\d+)", text)
        return nodes, re.findall(r"source (\d+)\s*target (\d+)", text)
    links = [(row.split(",")[0], row.split(",")[1]) for row in text.splitlines()[1:]]
    ends = {end for link in links for end in link}
    return sorted(ends, key=lambda name: [int(n) for n in re.findall(r"\d+", name)]), links


def solve(nodes: list[str], links: list[Link], terminals: list[str], order: str) -> list[float]:
    """The probability and the seconds. Graphillion takes neither parallel links nor loops."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    rank = {node: position + 1 for position, node in enumerate(nodes)}
    counts = Counter((min(rank[a], rank[b]), max(rank[a], rank[b])) for a, b in links if a != b)
    chances = {link: 1 - (1 - WORKS) ** count for link, count in counts.items()}
    started = time.perf_counter()
    GraphSet.set_universe(sorted(chances), traversal=order)
    probability = GraphSet.reliability(chances, [rank[terminal] for terminal in terminals])
    return [probability, time.perf_counter() - started]


def time_graphillion(nodes: list[str], links: list[Link], terminals: list[str]) -> list[float]:
    """The result of its quickest order, or nothing. Sorted links sweep a grid row by row."""
    best: list[float] = []
    for order in ("as-is", "greedy", "bfs")[:: 1 if nodes[0].startswith("r") else -1]:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            job = pool.apply_async(solve, (nodes, links, terminals, order))
            try:
                found = job.get(best[1] + 1 if best else TIME_LIMIT)
            except (multiprocessing.TimeoutError, MemoryError):
                continue
        best = found if not best or found[1] < best[1] else best
    return best


def main() -> None:
    """Fails if the answers differ."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    print("| network | terminals | soprel, ms | peak MB | Graphillion, ms | times faster |")
    print("|---|---|--:|--:|--:|--:|")
    notable = []
    for path in arguments.files:
        nodes, links = read(path)
        for kind, terminals in (("two", [nodes[0], nodes[-1]]), ("all", nodes)):
            options = ["--terminals", ",".join(terminals), "--default-probability", str(WORKS)]
            ours = time_command(arguments.soprel, path, *options)
            if ours.probability == 0:
                continue
            row = f"| {path.stem} | {kind} | {1e3 * ours.seconds:.1f} | {ours.megabytes:.1f} |"
            theirs = time_graphillion(nodes, links, terminals)
            if not theirs:
                notable.append(TIME_LIMIT / ours.seconds)
                print(f"{row} over {1e3 * TIME_LIMIT:.0f} | over {notable[-1]:.1f} |", flush=True)
                continue
            if not math.isclose(theirs[0], ours.probability, rel_tol=1e-9):
                raise SystemExit(f"{path}: Graphillion gives {theirs[0]}, we {ours.probability}")
            if theirs[1] > NOTABLE_SECONDS:
                notable.append(theirs[1] / ours.seconds)
            print(f"{row} {1e3 * theirs[1]:.1f} | {theirs[1] / ours.seconds:.1f} |", flush=True)
    if notable:
        mean, least = statistics.geometric_mean(notable), min(notable)
        print(f"\nOver {NOTABLE_SECONDS} s: {mean:.1f} times faster, least {least:.1f}")


if __name__ == "__main__":
    main()
