"""The check must pass what is right, and above all fail what is wrong."""

import math
from dataclasses import replace

import numpy as np
import pyagrum
import pytest

from faultnet import translators
from faultnet.analysis.check import check_file
from faultnet.api import save
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import Exponential
from faultnet.model.options import Options
from random_trees import DYNAMIC, REPAIR, describe, random_tree
from shared_triggers import ordered_pairs
from support import EXAMPLES, messages, read_files, read_text

FORMATS = ["bif", "bif-javabayes", "xmlbif", "xdsl", "net", "oobn"]

STATIC = """toplevel Top; Top or Big Rare; Rare and A B; Big or C Both; Both and A C;
A prob=1e-6; B prob=2e-7; C prob=0.25;"""
RARE = """toplevel Top; Top 2of3 G H C; G and A B; H and B D;
A prob=1e-3; B prob=1e-4; C prob=1e-3; D prob=2e-3;"""
ORDER = "toplevel Top; Top pand A S; S wsp B C; A lambda=1; B lambda=2; C lambda=1.5 dorm=0.5;"
REPAIRED = "toplevel Top; Top csp A B; A lambda=1 repair=2; B lambda=1.5 dorm=0 repair=1;"


@pytest.fixture(autouse=True)
def _fewer_runs(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.references.simulation.DEFAULT_RUNS", 200_000)
    monkeypatch.setattr("faultnet.analysis.inference.sampling.MAX_SAMPLES", 200_000)


@pytest.fixture
def check(tmp_path):
    """`edit` changes the network before it is written, and `rewrite` the file after."""

    def check(model, format="xmlbif", edit=None, rewrite=None, **options):
        model = read_text(model) if isinstance(model, str) else model
        options = Options(**{"time": 1.0, **options})
        network = translators.translate(model, options)
        path = save(edit(network) if edit else network, tmp_path / "net.txt", format)
        if rewrite:
            path.write_text(rewrite(path.read_text()))
        return check_file(path, model, network, options)

    return check


def with_row(name, row, values):
    def edit(network):
        node = network.nodes[name]
        table = (node.step or node).table.copy()
        table[row] = values
        changed = {"step": replace(node.step, table=table)} if node.step else {"table": table}
        return replace(network, nodes=network.nodes | {name: replace(node, **changed)})

    return edit


def names(result):
    return [mismatch.name for mismatch in result.mismatches]


def decline(*arguments, **options):
    raise LimitError("too large")


@pytest.fixture
def _no_exact_inference(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.inference.can_triangulate", lambda nodes: False)


@pytest.fixture
def _no_exact_reference(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.references.exact_reference", decline)


def mistranslate(monkeypatch, change):
    """Make the translator itself wrong, at every number of intervals or steps."""
    translate = translators.translate

    def wrong(model, options):
        return translate(model.with_elements(map(change, model.elements.values())), options)

    monkeypatch.setattr(translators, "translate", wrong)


def faster(name, factor):
    def change(element):
        if isinstance(element, BasicEvent) and element.name == name:
            return replace(element, law=Exponential(element.law.rate * factor))
        return element

    return change


def half_awake(element):
    return replace(element, dormancy=0.45) if element.name == "C" else element


def laxer_vote(element):
    return replace(element, minimum=1) if element.name == "Top" else element


@pytest.mark.parametrize("format", FORMATS)
def test_a_right_net_agrees(check, format):
    result = check(STATIC, format)
    assert (result.verdict, result.compared, result.reference_method) == ("agrees", 7, "BDD")
    assert result.reference == pytest.approx(0.25 + 0.75 * 2e-13, rel=1e-14)
    assert result.probability == pytest.approx(result.reference, rel=1e-6)
    assert (result.discretisation_error, result.warnings) == (None, ())
    assert result.junction_tree_entries > 0


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("name", "row", "values"),
    [
        ("C", (), [0.74, 0.26]),
        ("B", (), [1 - 2.001e-7, 2.001e-7]),
        ("Rare", (1, 1), [1, 0]),
        ("Top", (1, 1), [0.5, 0.5]),
        ("C", (), [0.375, 0.125]),
        ("C", (), [1.25, -0.25]),
        ("C", (), [0, 0]),
    ],
)
def test_one_corrupted_table_disagrees(check, format, name, row, values):
    result = check(STATIC, format, with_row(name, row, values))
    assert (result.verdict, names(result)[0]) == ("disagrees", name)


def test_a_wrong_static_translator_disagrees(check, monkeypatch):
    mistranslate(monkeypatch, laxer_vote)
    assert names(check(RARE)) == ["Top"]


def test_values_below_single_precision(check):
    result = check("toplevel T; T or A B; A prob=1e-50; B prob=1e-60;", "bif")
    assert result.verdict != "disagrees"
    assert "--to xmlbif" in messages(result.warnings)
    assert check("toplevel T; T or A B; A prob=1e-50; B prob=1e-320;").probability == 1e-50


def test_a_top_that_single_precision_loses_is_compared_where_it_is_frequent(check, monkeypatch):
    model = RARE.replace("e-3", "e-50").replace("e-4", "e-50")
    assert check(model, "bif").verdict == "agrees"
    mistranslate(monkeypatch, lambda e: replace(e, minimum=3) if e.name == "Top" else e)
    assert check(model, "bif").verdict == "disagrees"


def foreign(tmp_path, chance=0.1, top="Top", states=("True", "False")):
    """One table for the whole tree, with the failed state first, as pyAgrum saves it."""
    net = pyagrum.BayesNet()
    for name in ("A", "B", "C", top):
        net.add(pyagrum.LabelizedVariable(name, name, list(states)))
    for name, value in zip("ABC", (chance, 1 / 3, 0.3), strict=True):
        net.addArc(name, top)
        net.cpt(name).fillWith([value, 1 - value])
    net.cpt(top).fillWith([1, 0] * 5 + [0, 1] * 3)
    net.saveBIFXML(str(tmp_path / "foreign.xml"))
    model = read_text(
        f"toplevel Top; Top or G C; G and A B; A prob=0.1; B prob={1 / 3}; C prob=0.3;"
    )
    options = Options(time=1)
    return tmp_path / "foreign.xml", model, translators.translate(model, options), options


def test_a_foreign_net_is_judged_by_its_probabilities(tmp_path):
    result = check_file(*foreign(tmp_path))
    assert (result.verdict, result.compared) == ("agrees", 4)
    assert names(check_file(*foreign(tmp_path, chance=0.101))) == ["A", "Top"]


def test_a_missing_top_node(tmp_path):
    with pytest.raises(InputError, match=r"(?s)no node for the top event 'Top'.*'top'"):
        check_file(*foreign(tmp_path, top="top"))


def test_states_that_say_nothing_get_a_warning(tmp_path):
    result = check_file(*foreign(tmp_path, states=("x", "y")))
    assert "'x' is taken to be" in messages(result.warnings)


@pytest.mark.usefixtures("_no_exact_inference")
def test_a_sampled_net_says_so(check):
    result = check(STATIC)
    assert (result.verdict, result.solved_by) == ("agrees", "200,000 samples of the net")
    assert abs(result.probability - 0.25) < result.probability_error
    assert "too large for exact inference" in messages(result.warnings)


@pytest.mark.parametrize("missing", ["_no_exact_inference", "_no_exact_reference"])
def test_a_rare_top_is_compared_where_it_is_frequent(check, monkeypatch, request, missing):
    request.getfixturevalue(missing)
    result = check(RARE)
    assert result.verdict == "agrees"
    assert "too rare" in messages(result.warnings)
    mistranslate(monkeypatch, lambda e: replace(e, minimum=3) if e.name == "Top" else e)
    assert check(RARE).verdict == "disagrees"


@pytest.mark.usefixtures("_no_exact_inference")
def test_no_hits_prove_nothing(check, monkeypatch):
    monkeypatch.setattr("faultnet.analysis.check.judge.stressed", lambda model, time: None)
    result = check(RARE)
    assert (result.probability, result.verdict) == (0, "unverified")
    assert "power to fail" in messages(result.warnings)


@pytest.mark.parametrize("ties", ["split", "whole"])
@pytest.mark.parametrize("intervals", [1, 2, 10])
def test_a_coarse_net_agrees_and_its_error_is_told(check, intervals, ties):
    result = check(ORDER, "bif", intervals=intervals, ties=ties)
    assert (result.verdict, result.reference_method) == ("agrees", "Markov chain")
    assert result.discretisation_error == result.probability - result.reference != 0


@pytest.mark.parametrize(
    "options", [{"intervals": 1}, {}, {"ties": "whole"}, {"exact": True}, {"step": 0.25}]
)
@pytest.mark.parametrize("change", [half_awake, faster("A", 1.002)])
def test_a_biased_translator_disagrees(check, monkeypatch, change, options):
    mistranslate(monkeypatch, change)
    result = check(ORDER, **options)
    assert (result.verdict, result.discretisation_error) == ("disagrees", None)


def test_a_bias_at_one_number_of_intervals_disagrees(check, monkeypatch):
    translate = translators.translate
    wrong = read_text(ORDER.replace("lambda=2", "lambda=3"))
    monkeypatch.setattr(
        translators, "translate", lambda m, o: translate(wrong if o.intervals == 10 else m, o)
    )
    assert check(ORDER).verdict == "disagrees"


def test_a_corruption_smaller_than_the_discretisation_error(check):
    def edit(network):
        table = network.nodes["A"].table.copy()
        table[1:3] += (1e-5, -1e-5)
        return with_row("A", (), table)(network)

    assert names(check(ORDER, "net", edit, ties="whole")) == ["A"]


def test_a_net_of_other_intervals_is_not_taken_for_the_translation(check):
    def coarser(network):
        return translators.translate(read_text(ORDER), Options(time=1, intervals=4))

    def without_header(text):
        return text.replace("written by faultnet", "")

    assert check(ORDER, "xdsl", coarser).verdict == "disagrees"
    result = check(ORDER, "xdsl", coarser, without_header)
    assert result.verdict == "unverified"
    assert "--intervals" in messages(result.warnings)


def test_events_too_quick_for_any_interval(check, monkeypatch):
    result = check(ORDER, time=1e4, ties="whole")
    assert result.verdict == "agrees"
    assert result.discretisation_error > 0.1
    mistranslate(monkeypatch, half_awake)
    assert check(ORDER, time=1e4, ties="whole").verdict == "disagrees"


def test_a_coarse_net_in_which_the_impossible_is_certain(check):
    model = "toplevel T; T and P Q; P pand A B; Q pand B A; A lambda=1; B lambda=2;"
    result = check(model, time=1e4, ties="whole")
    assert (result.verdict, result.probability, result.reference) == ("agrees", 1, 0)


@pytest.mark.parametrize("time", [1, 1e-3])
@pytest.mark.parametrize("missing", ["_no_exact_inference", "_no_exact_reference"])
def test_a_discretised_net_by_sampling(check, monkeypatch, request, missing, time):
    request.getfixturevalue(missing)
    model = ORDER.replace("pand A S;", "or P X; X and A S; P pand A S;")
    assert check(model, time=time).verdict == "agrees"
    mistranslate(monkeypatch, faster("C", 2))
    assert check(model, time=time).verdict == "disagrees"


def test_a_wrong_markov_chain_is_caught_by_simulation(check, monkeypatch):
    from faultnet.analysis.references import exact_reference

    wrong = read_text(ORDER.replace("dorm=0.5", "dorm=0"))
    mistranslate(monkeypatch, lambda element: wrong[element.name])
    monkeypatch.setattr(
        "faultnet.analysis.references.exact_reference", lambda _, t: exact_reference(wrong, t)
    )
    result = check(ORDER, exact=True)
    assert result.probability == pytest.approx(result.reference)
    assert "simulation gives" in messages(result.mismatches)


@pytest.mark.parametrize("format", FORMATS)
def test_two_slices(check, format):
    result = check(REPAIRED, format, step=1e-4)
    assert result.verdict == "agrees"
    assert 0 < abs(result.discretisation_error) < 1e-4

    def edit(network):
        table = network.nodes["A"].step.table
        return with_row("A", (), 0.9999 * table + 0.0001 * np.flip(table, -1))(network)

    assert names(check(REPAIRED, format, edit, step=0.1)) == ["A"]


def test_a_plate_with_the_wrong_number_of_slices(check):
    result = check(REPAIRED, "xdsl", rewrite=lambda t: t.replace('s="11"', 's="10"'), step=0.1)
    assert "has 9 steps" in messages(result.mismatches)


@pytest.mark.parametrize("step", [0.25, 1e-3])
def test_an_unrolled_net(check, step):
    result = check(REPAIRED, "xdsl", step=step, unroll=True)
    assert (result.verdict, result.compared, result.probability_error) == ("agrees", 3, 0)
    assert result.probability == pytest.approx(check(REPAIRED, step=step).probability)


@pytest.mark.parametrize("options", [{}, {"net": "2tbn"}, {"exact": True}])
def test_no_time_at_all(check, options):
    assert check(ORDER, time=0, **options).verdict == "agrees"


@pytest.mark.parametrize("needed", [1, 3, 9])
def test_an_exact_net_on_shared_events_is_settled_for_the_gates_above(check, needed):
    model = ordered_pairs(Exponential(0.5), Exponential(1), count=9, needed=needed, rate=0.3)
    result = check(model, exact=True)
    assert result.verdict == "agrees"
    assert result.probability == pytest.approx(result.reference, rel=1e-8)


def test_a_slowly_converging_law(check):
    model = "toplevel T; T pand A B; A shape=0.5 rate=1; B shape=0.5 rate=1;"
    result = check(model, ties="whole")
    assert result.verdict == "agrees"
    assert 0 < result.reference_error < 1e-8
    assert result.reference == pytest.approx(math.expm1(-1) ** 2 / 2, abs=result.reference_error)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_examples(check, path):
    result = check(read_files(path), "xdsl", time=None)
    assert result.verdict == "agrees", messages([*result.mismatches, *result.warnings])


@pytest.mark.parametrize("seed", range(24))
def test_no_false_alarm_on_random_trees(check, seed):
    options = [{}, {"ties": "whole", "intervals": 3}, {"step": 0.1}][seed % 3]
    model = random_tree(seed, DYNAMIC | REPAIR if "step" in options else DYNAMIC)
    result = check(model, FORMATS[seed // 4], **options)
    assert result.verdict == "agrees", messages([*result.mismatches, describe(model)])
