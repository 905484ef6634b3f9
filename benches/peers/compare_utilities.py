"""Times queries on power grids and water networks beside the frontier method, and prints a table.

A query is a row of a tab-separated table, with a `file` below the folder above the table's own, its
`arguments`, and the `expected` value to a relative `tolerance`. Each run is one whole process.
"""

import argparse
import csv
import json
import subprocess
import time
from pathlib import Path

LIMITS = ["--memory-limit", "4GB", "--json", "--time-limit"]
SECONDS = 7
SECONDS_FOR_FRONTIER = 3


def run(soprel: Path, folder: Path, query: dict[str, str], *options: str) -> str:
    """The milliseconds, the peak memory and the result, as cells. Fails on a wrong one."""
    command = [str(soprel), "probability", str(folder / query["file"]), *query["arguments"].split()]
    started = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *command, *options], capture_output=True)
    seconds = time.perf_counter() - started
    result = json.loads(done.stdout)["results"][0]
    lower, upper = result["lower"], result["upper"]
    expected = float(query["expected"])
    slack = float(query["tolerance"]) * expected
    if not lower - slack <= expected <= upper + slack:
        raise SystemExit(f"{query['file']}: {lower} to {upper}, and not {expected}")
    megabytes = int(done.stderr.split()[-1]) * 1024 / 1e6
    found = "exact" if result["exact"] else f"{lower:.6g} to {upper:.6g}"
    return f"{1e3 * seconds:.0f} | {megabytes:.0f} | {found}"


def main() -> None:
    """Fails if an answer is wrong."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel", type=Path)
    parser.add_argument("tables", type=Path, nargs="+")
    arguments = parser.parse_args()
    print("| network | terminals | ms | peak MB | result | frontier method, ms | MB | result |")
    print("|---|---|--:|--:|---|--:|--:|---|")
    for table in arguments.tables:
        folder = table.resolve().parent.parent
        for query in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            name = Path(query["file"]).stem
            cells = run(arguments.soprel, folder, query, *LIMITS, str(SECONDS))
            options = [*LIMITS, str(SECONDS_FOR_FRONTIER), "--engine", "frontier"]
            is_directed = "directed 1" in (folder / query["file"]).read_text()
            theirs = "| |" if is_directed else run(arguments.soprel, folder, query, *options)
            print(f"| {name} | {query['arguments'].split()[1]} | {cells} | {theirs} |", flush=True)


if __name__ == "__main__":
    main()
