"""What must not pass for an answer."""

import subprocess
import sys

import networkx
import numpy
import pandas
import pytest

import soprel


def test_an_error_has_its_file_and_line(tmp_path):
    path = tmp_path / "tree.txt"
    path.write_text("top := a & b\np(a) = 0.5\np(b) = much\n")
    with pytest.raises(soprel.InputError, match=r"tree.txt, line 3: .*much") as caught:
        soprel.read(path)
    assert (caught.value.file, caught.value.line) == (str(path), 3)


def test_so_has_one_that_a_question_finds():
    cycle = soprel.parse("top := a & g\ng := b | top2\ntop2 := g & a\n", default_probability=0.5)
    with pytest.raises(soprel.InputError) as caught:
        soprel.probability(cycle)
    assert caught.value.file == "text" and caught.value.line in (2, 3)


def test_a_row_with_a_probability_and_a_rate_has_no_curve(tmp_path):
    (tmp_path / "sets.txt").write_text("a b\n")
    (tmp_path / "events.csv").write_text("name,probability,rate (1/h)\na,0.5,1e-3\nb,0.5,\n")
    model = soprel.read(tmp_path / "sets.txt", tmp_path / "events.csv")
    assert float(soprel.probability(model)) == 0.25
    with pytest.raises(soprel.InputError, match="line 2: .*both a probability and"):
        soprel.over_time(model)


def test_one_of_several_results_must_be_chosen(station):
    with pytest.raises(soprel.InputError, match='5 results.*top="storm:flooded"'):
        soprel.probability(station)


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"timelimit": 1}, TypeError),
        ({"time_limit": -1}, ValueError),
        ({"time_limit": float("nan")}, ValueError),
        ({"memory_limit": "2G"}, TypeError),
        ({"threads": 0}, ValueError),
        ({"given": ["pump"]}, TypeError),
        ({"given": {"pump": 0.5}}, TypeError),
        ({"given": {"pmup": True}}, soprel.InputError),
        ({"top": "other"}, soprel.InputError),
        ({"top": []}, ValueError),
        ({"phase": "outage"}, soprel.InputError),
        ({"terminals": "all"}, soprel.InputError),
        ({"engine": "magic"}, soprel.InputError),
    ],
)
def test_no_keyword_is_passed_over(pumps, keywords, error):
    with pytest.raises(error):
        soprel.probability(pumps, **keywords)


@pytest.mark.parametrize("value", [1.5, -0.1, float("nan"), 2, "often", soprel.Law(-1)])
def test_a_bad_probability_is_named(value):
    with pytest.raises(soprel.InputError, match="`a`"):
        soprel.Formula([["a"]], {"a": value})


def test_slips_in_building(pumps):
    with pytest.raises(TypeError, match="list of names"):
        soprel.Formula(["ab", "c"])
    with pytest.raises(TypeError, match="not with and"):
        soprel.event("a") and soprel.event("b")  # noqa: B018
    with pytest.raises(soprel.InputError, match="`b` has no probability"):
        soprel.probability(soprel.Formula([["a", "b"]], {"a": 0.5}))
    with pytest.raises(soprel.InputError, match="two nodes"):
        soprel.from_networkx(networkx.Graph([(1, "1")]))
    with pytest.raises(soprel.InputError, match="0-1"):
        soprel.probability(soprel.from_networkx(networkx.path_graph(2), terminals="all"))
    with pytest.raises(TypeError, match="from_networkx"):
        soprel.probability(networkx.path_graph(2))
    with pytest.raises(TypeError, match="mission_time"):
        soprel.parse("a*b", mission_time=24)
    with pytest.raises(soprel.InputError, match="did you mean"):
        pumps.with_probabilities({"valves": 0.1})


def test_a_gate_takes_no_probability(station):
    with pytest.raises(soprel.InputError, match="is a gate"):
        station.with_probabilities({"no-power": 0.1})


def test_a_doubt_is_a_warning_at_the_caller(pumps):
    with pytest.warns(soprel.ModelWarning, match="`pmup`") as caught:
        soprel.Formula([["pump"]], {"pmup": 0.5}, default_probability=0.1)
    assert caught[0].filename == __file__
    with pytest.warns(soprel.ModelWarning, match="mission_time"):
        soprel.probability(pumps, mission_time=24)


def test_faulty_inputs_of_a_circuit(pumps):
    circuit = soprel.compile(pumps)
    with pytest.raises(soprel.InputError, match="row 1, `pump`"):
        circuit.evaluate(numpy.array([[0, 0, 0], [0, numpy.nan, 0]]))
    for rows in (numpy.zeros((3, 2)), [[0, 0], [0, 0, 0, 0]]):
        with pytest.raises(soprel.InputError, match="2 values for 3"):
            circuit.evaluate(rows)
    with pytest.raises(soprel.InputError, match="twice"):
        circuit.evaluate([[0, 1]], ["pump", "pump"])
    with pytest.raises(soprel.InputError, match="`b` has no probability"):
        soprel.compile(soprel.Formula([["a", "b"]])).evaluate([[0.5]], ["a"])


def test_neither_numpy_nor_pandas_is_needed():
    script = """
import sys
sys.modules.update(numpy=None, pandas=None, networkx=None)
import soprel
print(soprel.compile(soprel.Formula([["a", "b"]])).evaluate([[0.5, 0.25]]))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[0.125]"


def test_the_most_probable_sets_claim_no_more_than_they_are(pumps):
    for keywords in ({"loss": True}, {"coverage": 0.99}):
        with pytest.raises(soprel.InputError, match="most probable"):
            soprel.cut_sets(pumps, most_probable=1, **keywords)
    assert soprel.cut_sets(pumps, most_probable=1, cutoff=0.01).cutoff is None


def test_a_graph_says_what_its_numbers_are():
    graph = networkx.Graph([("a", "b", {"reliability": 0.25})])
    with pytest.raises(soprel.InputError, match="`reliability`"):
        soprel.from_networkx(graph, default_probability=0.9)
    with pytest.warns(soprel.ModelWarning, match="`reliabilty`"):
        soprel.from_networkx(graph, attribute="reliabilty", default_probability=0.9)
    network = soprel.from_networkx(graph, attribute="reliability", terminals="all")
    for model in (network, soprel.compile(network)):
        with pytest.raises(soprel.InputError, match="of_failure"):
            model.with_probabilities({"a-b": 0.125})
        for of_failure, expected in [(True, 0.875), (False, 0.125)]:
            changed = model.with_probabilities({"a-b": 0.125}, of_failure=of_failure)
            assert float(soprel.probability(changed)) == expected
    for question in (soprel.polynomial, soprel.count_cut_sets):
        with pytest.raises(soprel.InputError, match="no part here"):
            question(network, given={"a-b": False})
    with pytest.raises(TypeError, match="order"):
        soprel.probability(network, terminals={"a", "b"})


def test_no_name_or_mask_is_dropped(pumps):
    circuit = soprel.compile(pumps)
    with pytest.raises(TypeError, match="by position"):
        circuit.evaluate([pandas.Series({"pump": 1.0, "valve": 0.0})], ["valve", "pump"])
    with pytest.raises(TypeError, match="order"):
        circuit.evaluate([[0, 1]], {"valve", "pump"})
    with pytest.raises(soprel.InputError, match="masked"):
        circuit.evaluate(numpy.ma.masked_equal([[0, 1, 0.5]], 1))
    with pytest.raises(TypeError, match="list of names"):
        soprel.Formula([{"a": True, "b": False}])
    with pytest.raises(soprel.InputError, match="two probabilities"):
        pumps.with_probabilities(pandas.Series([0.1, 0.2], ["pump", "pump"]))
