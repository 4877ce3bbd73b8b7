import math

import numpy as np
import pyagrum
import pytest
from scipy import integrate

from faultnet.analysis.references.markov import markov_distributions
from faultnet.analysis.two_slice import marginals_after
from faultnet.api import save
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import states_of
from faultnet.model.groups import find_groups
from faultnet.model.options import Options
from faultnet.translators import translate
from faultnet.translators.builder import NetBuilder
from faultnet.translators.exact import add_exact_group, add_exact_group_2tbn
from ftpp import processors
from random_trees import DYNAMIC, REPAIR, describe, random_tree
from solving import distributions, failed, junction_tree_entries, top_probability
from support import EXAMPLES, corpus_rows, messages, read_files, read_text

CARDIAC = EXAMPLES / "cardiac_assist.dft"
PAND = "toplevel T; T pand A B; A lambda=1; B lambda=1;"


def exact(model, time=1.0, **options):
    return translate(model, Options(time=time, exact=True, **options))


def variables(model):
    return [name for name, element in model.elements.items() if states_of(element)]


def test_the_cardiac_assist_system_from_xmlbif(tmp_path):
    path = save(exact(read_files(CARDIAC), 1000.0), tmp_path / "net.xml", "xmlbif")
    net = pyagrum.BayesNet()
    net.loadBIFXML(str(path))
    assert failed(net, "System") == pytest.approx(0.657900296969, abs=1e-11)  # Storm


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("cardiac_assist.dft", {100: 0.0460314, 1000: 0.6579003}),  # Galileo; Storm
        ("cardiac_assist_cpu_repair.yaml", {100: 0.0443301, 1000: 0.608973}),  # Recomputed
        ("cardiac_assist_repair.yaml", {100: 0.0112820, 1000: 0.420148}),  # DRPFTproc
    ],
)
def test_a_step_of_100_hours_gives_the_continuous_values(file, expected):
    model = read_files(EXAMPLES / file)
    for time, value in expected.items():
        found = top_probability(model, time=time, exact=True, step=100.0, unroll=True)
        assert found == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("row", corpus_rows("galileo", lambda row: row.probability is not None))
def test_the_corpus(row):
    network = exact(row.model(), row.time, net="interval")
    assert not network.discretised
    assert failed(network.to_pyagrum(), network.top) == pytest.approx(row.probability, 1e-6, 0)


def test_evidence_on_an_event_reaches_the_others():
    engine = pyagrum.LazyPropagation(exact(read_text(PAND)).to_pyagrum())
    engine.setEvidence({"A": "failed", "T": "ok"})
    f = -math.expm1(-1)
    assert engine.posterior("B").tolist()[1] == pytest.approx((f**2 / 2) / (f - f**2 / 2), 1e-12)


def test_a_large_group_on_shared_triggers_is_a_mixture():
    model = processors(4)
    network = exact(model)
    assert not network.discretised
    assert junction_tree_entries(network.to_pyagrum()) < 2**24
    names = ["System", "N0", "U13", "G21"]
    found = distributions(network.to_pyagrum(), names)
    for name in names:
        assert found[name] == pytest.approx(markov_distributions(model, 1.0, [name])[name], 1e-8)


@pytest.mark.parametrize("seed", range(30))
def test_flat_nets_meet_the_reference_at_every_node(seed):
    model = random_tree(seed)
    found = distributions(exact(model).to_pyagrum(), variables(model))
    for name, expected in markov_distributions(model, 1.0, variables(model)).items():
        assert found[name] == pytest.approx(expected, abs=1e-12), describe(model)


@pytest.mark.parametrize("seed", range(30))
def test_steps_of_a_group_lead_to_the_reference(seed):
    model = random_tree(seed, DYNAMIC | REPAIR, events=3)
    for group in find_groups(model):
        builder = NetBuilder(model)
        add_exact_group_2tbn(builder, model, group, 0.25)
        (root,) = (node for node in builder.nodes.values() if node.step)
        assert root.states[0] == "ok"
        last = root.table @ np.linalg.matrix_power(root.step.table, 4)
        for name, expected in markov_distributions(model, 1.0, group.members).items():
            found = last if name == root.name else last @ builder.nodes[name].table
            assert found == pytest.approx(expected, abs=1e-12), describe(model)


def test_rates_that_depend_on_time_get_a_table_for_each_step():
    model = read_text("toplevel T; T pand A B; A rate=1 shape=2; B lambda=1;")
    builder = NetBuilder(model)
    add_exact_group_2tbn(builder, model, find_groups(model)[0], 0.25, 4)
    expected, _ = integrate.quad(lambda t: -math.expm1(-t * t) * math.exp(-t), 0, 1)
    assert marginals_after(builder.nodes, 4)["T"][1] == pytest.approx(expected, 1e-8)


def test_timed_nodes_hold_the_whole_curve():
    model = read_text("toplevel T; T pand H A B; H prob=0.5; A lambda=1; B lambda=1;")
    network = exact(model, timed=True, intervals=4)
    assert network.nodes["H"].states == ("ok", "t0", "t1", "t2", "t3", "t4")
    assert network.nodes["T"].states == ("ok", "t1", "t2", "t3", "t4")
    curve = np.cumsum(distributions(network.to_pyagrum(), ["T"])["T"][1:])
    assert curve == pytest.approx(np.expm1(-np.arange(1, 5) / 4) ** 2 / 4, 1e-12)


@pytest.mark.parametrize(("law", "chance"), [("prob=1", 1), ("prob=0", 0)])
@pytest.mark.parametrize("options", [{}, {"step": 0.5, "unroll": True}], ids=["flat", "2tbn"])
def test_a_group_with_a_single_outcome(law, chance, options):
    model = read_text(f"toplevel T; T pand A B; A {law}; B {law};")
    assert top_probability(model, time=1.0, exact=True, **options) == chance


def test_a_group_with_no_chain_stays_discretised_with_a_notice():
    network = exact(read_text("toplevel T; T csp A B; A lambda=1; B rate=1 shape=2 dorm=0;"))
    assert network.discretised
    assert "stays discretised: 'B' has no Markov chain" in messages(network.warnings)


WIDE = "toplevel T; T pand A B; B lambda=1; A and {};{}".format(
    " ".join(f"E{i}" for i in range(24)), "".join(f"E{i} lambda=1;" for i in range(24))
)


@pytest.mark.parametrize(
    ("add", "text", "reason"),
    [
        (add_exact_group, WIDE, "more than 200,000 states"),
        (add_exact_group_2tbn, WIDE, "more than 1,200 states"),
        (add_exact_group_2tbn, PAND.replace("B lambda=1", "B rate=1 shape=2"), "depends on time"),
    ],
    ids=["flat", "2tbn", "ageing"],
)
def test_a_refusal_adds_nothing(add, text, reason):
    model = read_text(text)
    builder = NetBuilder(model)
    with pytest.raises(LimitError, match=reason):
        add(builder, model, find_groups(model)[0], 1.0)
    assert not builder.nodes
