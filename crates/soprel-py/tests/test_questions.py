"""Each question against a closed form."""

import math
from decimal import Decimal
from fractions import Fraction

import networkx
import numpy
import pandas
import pytest

import soprel
from soprel import event, records


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


def by_name(table):
    return {row["name"]: row for row in table}


@pytest.fixture
def plant():
    tree = soprel.Tree().add_parameter("rate", soprel.apply("uniform-deviate", 1e-5, 3e-5))
    tree.add_basic_event("pump", soprel.exponential(soprel.parameter("rate")))
    tree.add_event_tree("response", {"safe": ~event("pump"), "damage": "pump"})
    tree.add_initiating_event("trip", "response", 2).add_initiating_event("leak", "response", 0.5)
    return tree


PUMP = -math.expm1(-2e-5 * 8760)


@pytest.mark.parametrize("value", ["0.999999", Decimal("0.999999"), Fraction(999999, 10**6)])
def test_digits_keep_their_complement(value):
    assert soprel.probability(soprel.Formula([["a"]], {"a": value})).complement == 1e-6
    tree = soprel.Tree().add_gate("top", "a").add_basic_event("a", value)
    assert soprel.probability(tree).complement == 1e-6


def test_numpy_and_pandas_give_values_too():
    series = pandas.Series({"a": 0.25, "b": 0.5}, dtype=numpy.float32)
    formula = soprel.Formula([["a", "b", "c"]], {**series, "c": numpy.int64(1)})
    assert float(soprel.probability(formula)) == 0.125
    assert float(soprel.probability(formula.with_probabilities(series / 2))) == 0.03125


def test_a_name_with_a_probability_is_never_negated():
    assert float(soprel.probability(soprel.Formula([["~a"]], {"a": 0.25}))) == 0.75
    assert float(soprel.probability(soprel.Formula([["~a"]], {"~a": 0.25}))) == 0.25


def test_exclusive_events_and_evidence(pumps):
    modes = soprel.Formula([["a"], ["b"]], {"a": 0.25, "b": 0.5}, exclusive=[["a", "b"]])
    assert float(soprel.probability(modes)) == 0.75
    assert float(soprel.probability(pumps, given={"pump": True, "valve": False})) == 0.5
    assert float(soprel.probability(pumps)) == 0.5625


def test_a_tree_follows_its_changes():
    tree = soprel.Tree().add_gate("top", event("a") & "on").add_house_event("on", True)
    tree.add_common_cause_group("pair", "beta-factor", ["a", "b"], 0.5, [0.5])
    assert float(soprel.probability(tree)) == 1 - 0.75**2
    assert float(soprel.probability(tree.with_probabilities({"on": False}))) == 0
    tree.add_gate("above", event("top") & "b")
    assert float(soprel.probability(tree)) == 0.25 + 0.75 * 0.25**2


def test_a_deep_formula_needs_no_recursion():
    logic = event("a")
    for _ in range(5001):
        logic = ~logic
    assert (
        float(soprel.probability(soprel.Tree().add_gate("top", logic).add_basic_event("a", 0.25)))
        == 0.75
    )


def test_fraction_bounds_estimate_and_comparison(pumps):
    assert soprel.fraction(pumps.with_probabilities({"valve": "1/3"})) == Fraction(5, 12)
    bounds = soprel.bounds(pumps)
    assert {own["method"]: own["value"] for own in bounds.methods}["rare event"] == 0.625
    assert float(bounds.tightest) == 0.5625
    estimate = soprel.estimate(pumps, only_sampling=True, seed=3)
    assert estimate.interval[0] < 0.5625 < estimate.interval[1] and estimate.error <= 0.01
    comparison = soprel.compare(pumps, ["bdd", "soda"])
    assert comparison.agree and [run["probability"] for run in comparison.runs] == [0.5625] * 2


def test_cut_offs(pumps):
    assert soprel.cut_sets(pumps) == [
        {"events": ("valve",), "order": 1, "probability": 0.5},
        {"events": ("pump", "spare"), "order": 2, "probability": 0.125},
    ]
    for cut_off in ({"cutoff": 0.2}, {"max_order": 1}, {"most_probable": 1}):
        assert soprel.cut_sets(pumps, **cut_off) == soprel.cut_sets(pumps)[:1]
    loss = soprel.cut_sets(pumps, max_order=1, loss=True).loss
    assert (loss.top, loss.listed) == ((0.5625, 0.5625), (0.5, 0.5))
    with pytest.raises(soprel.LimitReached, match="2 products"):
        soprel.cut_sets(pumps, max_sets=1)
    negated = soprel.Formula([["a", "~b"]])
    assert soprel.cut_sets(negated).drops_negation
    assert soprel.cut_sets(negated, prime_implicants=True)[0]["events"] == ("a", "~b")


def test_counts_pass_64_bits():
    tree = soprel.Tree().add_gate(
        "top", soprel.all_of(*(event(f"a{n}") | f"b{n}" for n in range(70)))
    )
    for number in range(70):
        tree.add_basic_event(f"a{number}").add_basic_event(f"b{number}")
    assert soprel.count_cut_sets(tree) == {70: 2**70}


def test_importance(pumps, plant):
    table = soprel.importance(pumps, sort="birnbaum")
    assert [(row["name"], row["birnbaum"]) for row in table] == [
        ("valve", 0.875),
        ("pump", 0.25),
        ("spare", 0.125),
    ]
    [group] = soprel.group_importance(pumps, {"pumps": ["pump", "sp*"]})
    assert (group["name"], group["given_true"], group["given_false"]) == ("pumps", 1, 0.5)
    [rate] = soprel.parameter_importance(plant, top="trip:damage")
    assert rate["derivative"] == close(8760 * (1 - PUMP), 1e-9)


def test_laws_follow_the_time():
    formula = soprel.Formula([["a"]], {"a": soprel.Law(1e-3)})
    assert float(soprel.probability(formula, mission_time=100)) == close(-math.expm1(-0.1))
    curve = soprel.over_time(formula, numpy.array([0, 500]))
    assert [point["probability"] for point in curve] == [0, close(-math.expm1(-0.5))]
    mission = soprel.mission(formula, mission_time=1000)
    assert mission.average_probability == close(math.exp(-1), 1e-8)
    assert mission.mean_time_to_failure == close(1000, 1e-8)
    repaired = soprel.mission(formula.with_probabilities({"a": soprel.Law(1e-3, repair_rate=0.1)}))
    assert repaired.mean_time_to_failure is None and "mean_time_to_failure" in repaired.reasons


def test_a_plant(plant):
    results = {(row["initiating_event"], row["name"]): row for row in soprel.probabilities(plant)}
    assert len(results) == len(soprel.tops(plant)) == 4
    assert results["leak", "damage"]["frequency"] == close(0.5 * PUMP)
    totals = soprel.totals(plant, importance=True)
    damage = totals.end_states["damage"]
    assert float(damage) == close(2.5 * PUMP)
    assert float(damage.initiating_events["trip"]) == close(2 * PUMP)
    assert damage.importance[0]["given_true"] == close(2.5)
    assert float(totals.all) == close(2.5)


def test_batches_of_samples_join_to_the_whole(plant):
    whole = soprel.uncertainty(plant, top="trip:damage", samples=1000, seed=5)
    assert whole.quantile(0.5) == close(PUMP, 0.05)
    batches = [
        soprel.uncertainty(plant, top="trip:damage", samples=count, seed=5, first_sample=first)
        for first, count in [(0, 333), (333, 667)]
    ]
    assert soprel.Samples.join(reversed(batches)) == whole
    with pytest.raises(ValueError, match="first_sample"):
        soprel.Samples.join([whole, batches[1]])


def test_networks():
    graph = networkx.cycle_graph([(0, 0), (0, 1), (1, 1)])
    ring = soprel.from_networkx(graph, default_probability=0.5)
    assert float(soprel.probability(ring, terminals="all")) == 0.5
    assert float(soprel.probability(ring, terminals=[(0, 0), (1, 1)])) == 0.625
    assert [row["probability"] for row in soprel.reach(ring, sources=[(0, 0)])] == [1, 0.625, 0.625]
    assert [row["coefficient"] for row in soprel.polynomial(ring, terminals="all")] == [0, 0, 3, -2]
    assert soprel.count_cut_sets(ring, terminals="all", cuts=True) == {2: 3}
    graph.nodes[0, 1]["probability"] = 0.5
    frail = soprel.from_networkx(graph, default_probability=0.5, terminals=[(0, 0), (1, 1)])
    assert float(soprel.probability(frail)) == 0.5625


def test_a_law_of_a_link_is_one_of_failure():
    network = soprel.from_networkx(
        networkx.path_graph(2), default_probability=soprel.Law(1e-3), terminals="all"
    )
    assert float(soprel.probability(network, mission_time=100)) == close(math.exp(-0.1))
    faster = network.with_probabilities({"0-1": soprel.Law(2e-3)}, of_failure=True)
    assert float(soprel.probability(faster, mission_time=100)) == close(math.exp(-0.2))


def test_circuits_take_arrays_and_frames(pumps):
    circuit = soprel.compile(pumps)
    assert circuit.variables == ["valve", "pump", "spare"]
    inputs = numpy.random.default_rng(0).random((3, 100_000, 2))
    valve, pump = inputs[..., 1], inputs[..., 0]
    found = circuit.evaluate(inputs, ["pump", "valve"])
    numpy.testing.assert_allclose(found, valve + (1 - valve) * pump * 0.5, rtol=1e-12)
    transposed = numpy.array([[0.0, 1], [1, 1], [0.5, 0.5]], dtype=numpy.float32).T
    assert circuit.evaluate(transposed, complement=True).tolist() == [0.5, 0]
    assert circuit.evaluate(numpy.array([0, 1, 0.25])) == 0.25
    frame = pandas.DataFrame({"spare": [0, 1], "valve": [0, 0]}, index=["now", "later"])
    assert circuit.evaluate(frame).to_dict() == {"now": 0, "later": 0.25}
    assert circuit.evaluate(numpy.empty((0, 3))).shape == (0,) and circuit.evaluate([]) == []


def test_tables_have_the_columns_of_their_types(plant, pumps):
    ring = soprel.from_networkx(networkx.cycle_graph(3), default_probability=0.5, terminals="all")
    totals = soprel.totals(plant, importance=True)
    tables = {
        records.Top: soprel.tops(plant),
        records.Variable: soprel.variables(plant),
        records.Result: soprel.probabilities(plant),
        records.Run: soprel.compare(pumps).runs,
        records.Approximation: soprel.bounds(pumps).methods,
        records.CutSet: soprel.cut_sets(pumps),
        records.Importance: soprel.importance(pumps),
        records.GroupImportance: soprel.group_importance(pumps, ["pump"]),
        records.TotalImportance: totals.all.importance,
        records.ParameterImportance: soprel.parameter_importance(plant, top="trip:damage"),
        records.Point: soprel.over_time(plant, top="trip:damage"),
        records.Instant: soprel.mission(plant, [24], top="trip:damage").instants,
        records.Sum: totals.table(),
        records.Reach: soprel.reach(ring),
        records.Term: soprel.polynomial(ring),
    }
    for kind, table in tables.items():
        assert set(pandas.DataFrame(table).columns) == kind.__required_keys__
    assert vars(soprel.probability(pumps)).keys() == soprel.Probability.__annotations__.keys()


def test_files_are_read_and_written(models, tmp_path):
    bridge = soprel.read(models / "bridge.dnf")
    assert float(soprel.probability(bridge)) == close(0.97848)
    cooling = soprel.read(models / "cooling.xml")
    for model, name in [(bridge, "b.dnf"), (cooling, "c.xml"), (soprel.compile(cooling), "c.json")]:
        model.write(tmp_path / name)
        again = soprel.read(str(tmp_path / name))
        assert type(again) is type(model)
        assert float(soprel.probability(again)) == close(float(soprel.probability(model)))
    (tmp_path / "new.csv").write_text("name,probability\ntank-empty,1\n")
    emptied = soprel.read(models / "cooling.xml", probabilities=tmp_path / "new.csv")
    assert float(soprel.probability(emptied)) == 1
    assert by_name(soprel.variables(emptied))["diesel"]["probability"] == 0.02
