"""Times importance and uncertainty beside SCRAM, as whole processes, and prints a table.

For the samples, every probability of a tree becomes a lognormal deviate with an error factor of 3.
"""

import argparse
import json
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

SAMPLES = "10000"
SCRAM = ["scram", "--bdd", "-l", "1"]
DEVIATE = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


def timed(command: list[str]) -> tuple[float, str]:
    """The best time over a second of runs, and the output."""
    times: list[float] = []
    while True:
        started = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        times.append(time.perf_counter() - started)
        if sum(times) >= 1:
            return min(times), done.stdout


def importance(soprel: str, path: Path) -> tuple[float, float]:
    """Both times. SCRAM measures only the events of listed cut sets, so it must list all."""
    ours, text = timed([soprel, "importance", str(path), "--json"])
    theirs, report = timed([*SCRAM[:2], "--importance", "true", str(path)])
    birnbaum = {own["name"]: own["birnbaum"] for own in json.loads(text)["results"][0]["variables"]}
    for name, value in re.findall(r'<basic-event name="([^"]+)"[^>]* MIF="([^"]+)"', report):
        if not math.isclose(birnbaum[name], float(value), rel_tol=1e-4, abs_tol=1e-14):
            raise SystemExit(f"{path}: {name} has {value} in SCRAM, and {birnbaum[name]} here")
    return ours, theirs


def uncertainty(soprel: str, path: Path) -> tuple[float, float]:
    """Both times. The means must agree within their standard errors."""
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
        file.write(re.sub(r"<float [^>]*/>", DEVIATE, path.read_text()))
        file.flush()
        ours, text = timed([soprel, "probability", file.name, "--samples", SAMPLES, "--json"])
        theirs, report = timed(
            [*SCRAM, "--uncertainty", "true", "--num-trials", SAMPLES, file.name]
        )
    found, mean = (
        json.loads(text)["results"][0]["uncertainty"],
        re.findall(r'<mean value="([^"]+)"', report)[0],
    )
    if abs(found["mean"] - float(mean)) > 8 * found["standard_deviation"] / math.sqrt(int(SAMPLES)):
        raise SystemExit(f"{path}: SCRAM's mean is {mean}, and ours {found['mean']}")
    return ours, theirs


def main() -> None:
    """Fails if the answers differ."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soprel")
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    print("| tree | importance, ms | SCRAM, ms | 10,000 samples, ms | SCRAM, ms |")
    print("|---|--:|--:|--:|--:|")
    for path in arguments.files:
        times = (*importance(arguments.soprel, path), *uncertainty(arguments.soprel, path))
        print(f"| {path.stem} | {' | '.join(f'{1e3 * own:.1f}' for own in times)} |", flush=True)


if __name__ == "__main__":
    main()
