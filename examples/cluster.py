"""Shares a plant's event trees, and batches of its samples, over a Dask cluster.

    python examples/cluster.py examples/models/station.xml --samples 100000

Without --scheduler it starts a cluster on this machine. Every worker needs the same soprel.
"""

import argparse
from collections import defaultdict

from distributed import Client

import soprel
from soprel.records import Result


def sequences_by_initiator(plant: soprel.Model) -> list[list[str]]:
    """The sequences of one event tree share their fault trees, so they make one task."""
    groups = defaultdict(list)
    for top in soprel.tops(plant):
        initiator = top["initiating_event"]
        groups[initiator].append(f"{initiator}:{top['name']}" if initiator else top["name"])
    return [list(dict.fromkeys(names)) for names in groups.values()]


def solve(plant: soprel.Model, sequences: list[str]) -> list[Result]:
    return soprel.probabilities(plant, top=sequences, threads=1)


def sample(plant: soprel.Model, batch: range, seed: int) -> dict[str, soprel.Samples]:
    totals = soprel.totals(plant, samples=len(batch), seed=seed, first_sample=batch[0], threads=1)
    return {name: total.samples for name, total in totals.end_states.items() if total.samples}


def study(
    client: Client, plant: soprel.Model, samples: int, batch_size: int, seed: int = 0
) -> tuple[list[Result], dict[str, soprel.Samples]]:
    """Each sequence, and the samples of each end state, with the bits that one process gives."""
    shared = client.scatter(plant, broadcast=True, hash=False)
    trees = [client.submit(solve, shared, names) for names in sequences_by_initiator(plant)]
    batches = [
        range(samples)[first : first + batch_size] for first in range(0, samples, batch_size)
    ]
    drawn = client.gather([client.submit(sample, shared, batch, seed) for batch in batches])
    results = [result for tree in client.gather(trees) for result in tree]
    return results, {name: soprel.Samples.join(own[name] for own in drawn) for name in drawn[0]}


def local_client(workers: int | None = None) -> Client:
    """A cluster that listens on loopback only."""
    return Client(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Solves and samples a plant on a Dask cluster.")
    parser.add_argument("files", nargs="+")
    parser.add_argument("--samples", type=int, default=10_000)
    parser.add_argument("--batch-size", type=int, default=2_500)
    parser.add_argument("--scheduler", help="the address of a running cluster")
    arguments = parser.parse_args()

    plant = soprel.read(*arguments.files)
    with Client(arguments.scheduler) if arguments.scheduler else local_client() as client:
        results, end_states = study(client, plant, arguments.samples, arguments.batch_size)
    for result in results:
        print(f"{result['name']} after {result['initiating_event']}: {result['frequency']}")
    for name, samples in end_states.items():
        print(f"{name}: mean {samples.mean:.3e}, 95% below {samples.quantile(0.95):.3e}")


if __name__ == "__main__":
    main()
