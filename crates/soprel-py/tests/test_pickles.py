"""Pickles, of this release and of the first, and the cluster that lives on them."""

import copy
import pickle
from pathlib import Path

import cluster
import networkx
import pytest

import soprel
from soprel import event

HERE = Path(__file__).parent


def things():
    """`stored-1.pickle` holds these. Never write it again: add a file for a new version."""
    formula = soprel.Formula(
        [["a", "~b"], ["c"]], {"a": 0.3, "b": "1/3", "c": soprel.Law(1e-5, 0.1)}
    )
    tree = soprel.Tree().add_gate("top", event(" odd\0name ") ^ "b" ^ soprel.at_least(1, "b", "c"))
    tree.add_basic_event(" odd\0name ", 0.3).add_basic_event("b", soprel.lognormal(1e-3, 3))
    tree.add_basic_event("c", "0.999999")
    network = soprel.from_networkx(
        networkx.cycle_graph(4), default_probability=0.9, terminals=[0, 2]
    )
    plant = soprel.parse((HERE / "every-element.xml").read_text())
    models = [formula, tree, network, soprel.compile(formula), plant]
    return models, [
        soprel.probability(formula),
        soprel.bounds(formula),
        soprel.estimate(formula),
        soprel.compare(formula),
        soprel.cut_sets(formula, max_order=1, loss=True),
        soprel.uncertainty(tree, samples=3),
        soprel.mission(formula),
        soprel.totals(soprel.read(HERE.parents[2] / "examples/models/station.xml"), samples=2),
        event("a") | "b",
        soprel.exponential(1e-3),
        soprel.Law(1e-3),
    ]


def test_all_comes_back_equal():
    models, results = things()
    for thing in models + results:
        again = pickle.loads(pickle.dumps(thing))
        assert again == thing and type(again) is type(thing)
    assert pickle.loads(pickle.dumps(results[4])).loss == results[4].loss


def test_the_first_version_opens_whole():
    models, results = things()
    stored_models, stored_results = pickle.loads((HERE / "stored-1.pickle").read_bytes())
    # A later release may compile another circuit of the same function.
    for stored, model in zip(stored_models, models, strict=True):
        assert isinstance(model, soprel.Circuit) or stored == model
    assert float(soprel.probability(stored_models[3])) == pytest.approx(
        float(results[0]), rel=1e-12
    )
    for stored, result in zip(stored_results, results, strict=True):
        assert type(stored) is type(result)
        assert all(hasattr(stored, name) for name in getattr(result, "__dict__", ()))


def test_a_copy_of_a_tree_is_its_own():
    tree = soprel.Tree().add_gate("top", "a").add_basic_event("a", 0.5)
    copy.copy(tree).add_gate("other", "a")
    assert len(soprel.tops(tree)) == 1


def test_errors_keep_their_places():
    model = pickle.loads(pickle.dumps(soprel.parse("top := a & b\np(a) = 0.5\ng := b | g")))
    with pytest.raises(soprel.InputError) as caught:
        soprel.probability(model)
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.file, again.line, str(again)) == ("text", 3, str(caught.value))


def test_a_damaged_or_later_pickle_is_an_error(pumps):
    version, content = pumps.__getstate__()
    flipped = content[:20] + bytes([content[20] ^ 1]) + content[21:]
    for state, cause in [((version, flipped), "damaged"), ((version + 1, content), "later")]:
        with pytest.raises(soprel.InputError, match=cause):
            pumps.__setstate__(state)


def test_a_cluster_gives_the_bits_of_one_process(station):
    with cluster.local_client(workers=2) as client:
        addresses = [client.scheduler.address, *client.scheduler_info()["workers"]]
        assert len(addresses) == 3 and all("//127.0.0.1:" in address for address in addresses)
        results, end_states = cluster.study(client, station, samples=1000, batch_size=300, seed=7)
    assert results == soprel.probabilities(station)
    alone = soprel.totals(station, samples=1000, seed=7).end_states
    assert end_states == {name: total.samples for name, total in alone.items()}
    assert len(set(end_states["flooded"].values)) == 1000
