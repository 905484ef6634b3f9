"""Times the figures of a mission of one year beside SCRAM's `--sil` at a step of one hour.

Each probability of a tree becomes a periodic test, in several ways. Both run as whole processes.
"""

import argparse
import itertools
import json
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from compare_analyses import SCRAM, timed

# By an event's number: the arguments of its law, before the time.
SCHEDULES: dict[str, Callable[[int], list[float]]] = {
    "all monthly": lambda number: [1e-5 * (1 + number / 50), 730, 730],
    "three intervals, four shifts": lambda number: [
        1e-5 * (1 + number / 50),
        [730, 2190, 4380][number % 3],
        182.5 * (1 + number % 4),
    ],
    "all monthly, with repair": lambda number: [1e-5 * (1 + number / 50), 0.125, 730, 730],
    "monthly, each at its own time": lambda number: [1e-5 * (1 + number / 50), 730, 11.3 * number],
    "the same, with repair": lambda number: [1e-5 * (1 + number / 50), 0.125, 730, 11.3 * number],
}
# SCRAM's step misses a part of each jump.
AGREEMENT = 0.01


def with_tests(text: str, schedule: Callable[[int], list[float]]) -> str:
    """The tree with a law in place of each probability."""
    numbers = itertools.count(1)

    def law(_: re.Match[str]) -> str:
        arguments = "".join(f'<float value="{own}"/>' for own in schedule(next(numbers)))
        return f"<periodic-test>{arguments}<system-mission-time/></periodic-test>"

    return re.sub(r"<float [^>]*/>", law, text)


def main() -> None:
    """Fails if the averages differ by more than the step explains."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel")
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    print("| tree | tests | ms | SCRAM, ms | ratio | SCRAM's relative error |")
    print("|---|---|--:|--:|--:|--:|")
    for path, (name, schedule) in itertools.product(arguments.files, SCHEDULES.items()):
        with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
            file.write(with_tests(path.read_text(), schedule))
            file.flush()
            ours, text = timed([arguments.soprel, "mission", file.name, "--json"])
            options = ["--probability", "true", "--sil", "true", "--time-step", "1"]
            theirs, report = timed([*SCRAM, *options, file.name])
        average = json.loads(text)["results"][0]["average_probability"]
        error = abs(float(re.findall(r'PFD-avg="([^"]+)"', report)[0]) / average - 1)
        if error > AGREEMENT:
            raise SystemExit(f"{path}, {name}: SCRAM's average is off ours by {error}")
        cells = f"{1e3 * ours:.1f} | {1e3 * theirs:.0f} | {theirs / ours:.0f} | {error:.0e}"
        print(f"| {path.stem} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
