"""Real trees give nets that stock pyAgrum solves. Probabilities are SCRAM's, to six digits."""

import math
from itertools import combinations

import pyagrum
import pytest

from faultnet.model.influence import bearing_on
from faultnet.model.network import Network
from faultnet.model.options import Options
from faultnet.translators import translate
from faultnet.translators.builder import NetBuilder
from faultnet.translators.static import add_static
from solving import failed, junction_tree_entries
from support import corpus_rows, messages

OUT_OF_REACH = ("das9701", "nus9601", "200_event")
MOST_ENTRIES = 2**25  # 270 MB of tables, which pyAgrum solves in seconds.
MOST_ENTRIES_TO_SOLVE = 2**21
# The order of the nodes alone moves pyAgrum's tree a little, even on the very same graph.
TIE_ALLOWANCE = 1.02


def is_out_of_reach(row):
    return any(name in row.id for name in OUT_OF_REACH)


def is_within_reach(row):
    kinds = ("aralia/", "models/", "plant/fire", "plant/offsite")
    return row.id.startswith(kinds) and not row.refused and not is_out_of_reach(row)


def gate_for_gate_entries(model):
    """From the moral graph, as the table of a wide gate would not fit in memory."""
    elements = bearing_on(model, [model.top]).elements
    graph = pyagrum.UndiGraph()
    places = {name: graph.addNode() for name in elements}
    for name, element in elements.items():
        for one, other in combinations(dict.fromkeys([name, *element.references]), 2):
            graph.addEdge(places[one], places[other])
    tree = pyagrum.JunctionTreeGenerator().junctionTree(graph)
    return sum(2 ** len(tree.clique(clique)) for clique in tree.nodes())


@pytest.mark.parametrize("row", corpus_rows("openpsa", is_within_reach))
def test_the_net_is_small_keeps_every_gate_and_is_right(row):
    model = row.model()
    network = translate(model, Options(time=row.time))
    net = network.to_pyagrum()
    entries = junction_tree_entries(net)
    assert entries <= min(MOST_ENTRIES, TIE_ALLOWANCE * gate_for_gate_entries(model))
    assert "too large" not in messages(network.warnings)
    named = {e.name for e in bearing_on(model, [model.top]).elements.values() if not e.helper}
    assert {node.element for node in network.nodes.values()} - {None} == named
    if row.probability is not None and entries <= MOST_ENTRIES_TO_SOLVE:
        assert math.isclose(failed(net, network.top), row.probability, rel_tol=1e-5)


@pytest.mark.parametrize("row", corpus_rows("openpsa", is_out_of_reach))
def test_the_user_is_told_of_a_net_that_is_too_large(row):
    network = translate(row.model(), Options(time=row.time))
    assert "too large for exact inference" in messages(network.warnings)


@pytest.mark.parametrize("row", corpus_rows("openpsa", lambda row: "200_event" in row.id))
def test_a_dense_tree_is_solved_if_only_the_top_is_kept(row):
    builder = NetBuilder(model := row.model())
    add_static(builder, model, row.time, effort=0, keep="top")
    net = Network(nodes=builder.nodes, top=model.top, time=row.time).to_pyagrum()
    assert junction_tree_entries(net) <= MOST_ENTRIES
    assert math.isclose(failed(net, model.top), row.probability, rel_tol=1e-5)
