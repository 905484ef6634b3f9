"""Timing the `soprel` command as a whole process."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Timing:
    """The command's answer, its best time, and its peak resident memory."""

    probability: float
    seconds: float
    megabytes: float


def time_command(soprel: Path, path: Path, *options: str) -> Timing:
    """Runs it up to twenty times, or for two seconds."""
    command = [str(soprel), "probability", str(path), "--json", *options]
    times: list[float] = []
    while len(times) < 20 and sum(times) < 2:
        started = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - started)
    # A child of this interpreter would inherit its peak; a child of GNU time does not.
    timed = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True)
    probability = json.loads(timed.stdout)["results"][0]["probability"]
    return Timing(probability, min(times), int(timed.stderr.split()[-1]) * 1024 / 1e6)
