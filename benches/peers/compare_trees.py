"""Times fault trees beside SCRAM, as whole processes, and prints a table."""

import argparse
import math
import re
import statistics
import subprocess
import time
from pathlib import Path

from command import Timing, time_command

TIME_LIMIT = 120
# Below this, starting the process is much of SCRAM's time.
NOTABLE_SECONDS = 0.2


def time_scram(path: Path) -> Timing | None:
    """Its best time over a second of runs, or None if it passes the limit."""
    # A limit of one on the order skips most of its work on cut sets.
    scram = ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)]
    command = ["time", "-f", "%M", "timeout", str(TIME_LIMIT), *scram]
    times: list[float] = []
    while True:
        started = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        times.append(time.perf_counter() - started)
        found = re.search(r'<sum-of-products[^>]* probability="([^"]+)"', done.stdout)
        if found is None:
            return None
        if sum(times) >= 1:
            return Timing(float(found[1]), min(times), int(done.stderr.split()[-1]) * 1024 / 1e6)


def main() -> None:
    """Fails if the answers differ within the six digits that SCRAM prints."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    print("| tree | soprel, ms | peak MB | SCRAM, ms | peak MB | times faster |")
    print("|---|--:|--:|--:|--:|--:|")
    ratios, notable = [], []
    for path in arguments.files:
        ours, theirs = time_command(arguments.soprel, path), time_scram(path)
        row = f"| {path.stem} | {1e3 * ours.seconds:.1f} | {ours.megabytes:.1f} |"
        if theirs is None:
            print(f"{row} no answer within {TIME_LIMIT} s | | |", flush=True)
            continue
        if not math.isclose(theirs.probability, ours.probability, rel_tol=1e-5):
            raise SystemExit(f"{path}: SCRAM gives {theirs.probability}, we {ours.probability}")
        ratios.append(theirs.seconds / ours.seconds)
        if theirs.seconds > NOTABLE_SECONDS:
            notable.append(ratios[-1])
        figures = f"{1e3 * theirs.seconds:.0f} | {theirs.megabytes:.0f} | {ratios[-1]:.1f}"
        print(f"{row} {figures} |", flush=True)
    for name, some in (("All trees", ratios), (f"SCRAM over {NOTABLE_SECONDS} s", notable)):
        if some:
            mean = statistics.geometric_mean(some)
            print(f"\n{name}: {mean:.1f} times faster in the geometric mean, least {min(some):.1f}")


if __name__ == "__main__":
    main()
