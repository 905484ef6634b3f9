"""Random formulas, trees and graphs against the sum over all their states, in fractions."""

import math
from fractions import Fraction
from itertools import combinations, product

import networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import soprel

NAMES = ["a", "b", "c", "d", "e", "f"]
ENGINES = ["auto", "bdd", "esop", "ida", "abraham", "kdh", "da", "soda", "elimination"]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

chances = st.sampled_from([0.0, 1.0, 0.5, 1e-30]) | st.floats(1e-9, 1)
weights = st.fixed_dictionaries({name: chances for name in NAMES})
literals = st.sampled_from(NAMES + [f"~{name}" for name in NAMES])
sums = st.lists(st.lists(literals, max_size=4), max_size=7)


def truth(holds, chance_of):
    whole = Fraction(0)
    for values in product([False, True], repeat=len(chance_of)):
        state = dict(zip(chance_of, values, strict=True))
        if holds(state):
            sides = ((Fraction(chance_of[name]), value) for name, value in state.items())
            whole += math.prod(chance if value else 1 - chance for chance, value in sides)
    return whole


def sum_holds(products):
    return lambda state: any(
        all(state[own.lstrip("~")] != own.startswith("~") for own in literals)
        for literals in products
    )


def assert_exact(found, expected):
    assert float(found) == pytest.approx(float(expected), rel=1e-12, abs=0)
    assert found.complement == pytest.approx(float(1 - expected), rel=1e-12, abs=0)


@seeded
@given(sums, weights, st.sampled_from(ENGINES))
def test_formulas(products, chance_of, engine):
    found = soprel.probability(soprel.Formula(products, chance_of), engine=engine)
    assert_exact(found, truth(sum_holds(products), chance_of))


@seeded
@given(sums, st.lists(weights, min_size=1, max_size=3))
def test_circuits(products, rows):
    circuit = soprel.compile(soprel.Formula(products, rows[0]))
    found = circuit.evaluate([[row[name] for name in NAMES] for row in rows], NAMES)
    expected = [float(truth(sum_holds(products), row)) for row in rows]
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


@seeded
@given(sums)
def test_cut_sets(products):
    holds = sum_holds(products)
    subsets = (set(own) for size in range(7) for own in combinations(NAMES, size))
    cuts = [own for own in subsets if holds({name: name in own for name in NAMES})]
    minimal = [sorted(own) for own in cuts if not any(other < own for other in cuts)]
    found = soprel.cut_sets(soprel.Formula(products))
    assert sorted(sorted(own["events"]) for own in found) == sorted(minimal)


def gates(parts):
    """Each is its logic, and the same as a function of the state."""

    def voting(make, passes):
        return lambda inputs: (
            make(*(logic for logic, _ in inputs)),
            lambda state: passes(sum(holds(state) for _, holds in inputs), len(inputs)),
        )

    inputs = st.lists(parts, min_size=2, max_size=3)
    return st.one_of(
        inputs.map(voting(soprel.all_of, lambda count, of: count == of)),
        inputs.map(voting(soprel.any_of, lambda count, _: count > 0)),
        inputs.map(voting(lambda *own: soprel.at_least(2, *own), lambda count, _: count >= 2)),
        inputs.map(
            voting(lambda *own: soprel.between(1, 2, *own), lambda count, _: 1 <= count <= 2)
        ),
        st.tuples(parts, parts).map(voting(lambda a, b: a ^ b, lambda count, _: count == 1)),
        st.tuples(parts).map(voting(lambda own: ~own, lambda count, _: count == 0)),
    )


events = st.sampled_from(NAMES).map(lambda name: (soprel.event(name), lambda state: state[name]))


@pytest.mark.filterwarnings("ignore::soprel.ModelWarning")  # An input may repeat.
@seeded
@given(st.recursive(events, gates, max_leaves=10), weights)
def test_trees(gate, chance_of):
    tree = soprel.Tree().add_gate("top", gate[0])
    for name, chance in chance_of.items():
        tree.add_basic_event(name, chance)
    assert_exact(soprel.probability(tree), truth(gate[1], chance_of))


nodes = st.integers(0, 4)


@pytest.mark.filterwarnings("ignore::soprel.ModelWarning")  # There may be no link.
@seeded
@given(st.lists(st.tuples(nodes, nodes, chances), max_size=7), st.booleans(), st.booleans())
def test_graphs(links, is_directed, of_failure):
    kind = networkx.MultiDiGraph if is_directed else networkx.MultiGraph
    graph = networkx.empty_graph(5, kind)
    graph.add_weighted_edges_from(links, "p")

    def connects(state):
        working = networkx.empty_graph(5, kind)
        working.add_edges_from(link[:2] for at, link in enumerate(links) if state[at] != of_failure)
        return networkx.has_path(working, 0, 4)

    network = soprel.from_networkx(graph, terminals=[0, 4], attribute="p", of_failure=of_failure)
    expected = truth(connects, {at: link[2] for at, link in enumerate(links)})
    assert_exact(soprel.probability(network), expected)
