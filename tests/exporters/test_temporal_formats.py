"""A two-slice net means the same in each of its written forms."""

import re
from dataclasses import replace

import numpy as np
import pyagrum
import pytest
from lxml import etree
from pyagrum.ktbn import KTBN

from faultnet.exporters.formats import FORMATS
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.network import Network, Step
from faultnet.model.network.header import parse_header
from faultnet.model.network.slices import slice_name, split_slice_name, two_slices, unrolled
from sample_networks import (
    network_of,
    node,
    posterior,
    random_table,
    saved,
    text_of,
    two_slice,
    two_slice_answer,
)


def numbers(text):
    return np.array(text.replace("(", " ").replace(")", " ").split(), dtype=float)


def solved(families, name):
    """A node's distribution, from each node's states, parents and flat table."""
    nodes = {}
    for own, (states, parents, flat) in families.items():
        shape = [len(families[each][0]) for each in (*parents, own)]
        nodes[own] = node(own, parents, flat.reshape(shape), states)
    return posterior(Network(nodes=nodes, top=name, time=0).to_pyagrum(), name)


@pytest.mark.parametrize("format_name", ["bif", "xmlbif", "net"])
def test_pyagrum_unrolls_the_plain_slices(format_name, tmp_path):
    net = pyagrum.loadBN(str(saved(two_slice(), format_name, tmp_path)))
    temporal = KTBN.fromBN(net)
    assert temporal.k() == 2
    answer = posterior(temporal.unroll(5), "Fault_[4]")
    np.testing.assert_allclose(answer, two_slice_answer(4), rtol=1e-6)


def test_to_pyagrum_gives_the_plain_slices():
    answer = posterior(KTBN.fromBN(two_slice().to_pyagrum()).unroll(3), "Fault_[2]")
    np.testing.assert_allclose(answer, two_slice_answer(2), rtol=1e-13)


@pytest.mark.parametrize("format_name", ["bif", "bif-javabayes", "xmlbif", "net", "xdsl", "oobn"])
def test_the_header_describes_the_whole_mission(format_name):
    network = two_slice()
    header = parse_header(text_of(network, format_name))
    assert (header.kind, header.time, header.step, header.steps) == ("2tbn", 100, 25, 4)
    assert header.top == FORMATS[format_name].top_name(network)
    assert header.top == ("Fault" if format_name in ("xdsl", "oobn") else "Fault_1")


def test_the_plate_unrolled_by_smiles_rules():
    root = etree.fromstring(text_of(two_slice(), "xdsl").encode())
    later = {cpt.get("id"): cpt for cpt in root.find("dynamic")}
    slices = int(root.find("dynamic").get("numslices"))
    families = {}
    for index in range(slices):
        for cpt in root.find("nodes"):
            assert cpt.get("dynamic") == "plate"
            states = tuple(state.get("id") for state in cpt.iter("state"))
            parents = [f"{name}@{index}" for name in cpt.findtext("parents", "").split()]
            assert set(parents) <= set(families)
            table = later.get(cpt.get("id"), cpt) if index else cpt
            if table is not cpt:
                parents += [f"{name}@{index - 1}" for name in table.find("parents").text.split()]
            flat = numbers(table.findtext("probabilities"))
            families[f"{cpt.get('id')}@{index}"] = states, parents, flat
    answer = solved(families, f"Fault@{slices - 1}")
    np.testing.assert_allclose(answer, two_slice_answer(4), rtol=1e-13)


def test_nodes_lie_on_the_plate_clear_of_its_bands():
    root = etree.fromstring(text_of(two_slice(), "xdsl").encode())
    left, top, right, bottom = numbers(root.findtext(".//plate"))
    boxes = np.array([numbers(each.text) for each in root.iter("position")])
    assert (boxes[:, :2] > (left + 120, top)).all()
    assert (boxes[:, 2:] < (right - 120, bottom)).all()


def arcs_that_turn():
    return network_of(
        node("A", step=Step(("B",), (), random_table(0, 2, 2))),
        node("B", "A", random_table(1, 2, 2), step=Step((), ("A",), random_table(2, 2, 2))),
        kind="2tbn",
        step=50.0,
        steps=2,
    )


def test_the_plate_refuses_arcs_that_turn_before_it_writes():
    with pytest.raises(LimitError, match="change direction"):
        next(FORMATS["xdsl"].write(arcs_that_turn()))


def test_plain_slices_are_parents_first_even_if_arcs_turn():
    assert list(two_slices(arcs_that_turn()).nodes) == ["A_0", "B_0", "B_1", "A_1"]


def test_the_class_unrolled_by_hugins_rules():
    text = text_of(two_slice(), "oobn")
    slices = int(re.search(r'HR_DBN_Num_Slices = "(\d+)"', text)[1])
    masters = dict(re.findall(r"temporal (\w+) : (\w+)", text))
    states = {
        name: tuple(listed.replace('"', "").split())
        for name, listed in re.findall(r"node (\w+)\s*{[^}]*states = \((.*)\)", text)
    }

    def at(name, index):
        return f"{masters[name]}@{index - 1}" if name in masters else f"{name}@{index}"

    families = {}
    for name, listed, data in re.findall(r"potential \((\w+)(.*)\)\s*{\s*data =([^;]*)", text):
        parents = listed.replace("|", "").split()
        assert name not in masters or set(parents) <= set(masters)
        for index in [1] if name in masters else range(1, slices + 1):
            own_states = states[masters.get(name, name)]
            families[at(name, index)] = own_states, [at(p, index) for p in parents], numbers(data)
    np.testing.assert_allclose(solved(families, f"Fault@{slices}"), two_slice_answer(4), rtol=1e-13)


def test_a_clone_does_not_take_a_users_name():
    pump = node("A", step=Step((), ("A",), random_table(0, 2, 2)))
    network = network_of(node("T_A"), pump, kind="2tbn", step=1.0, steps=100)
    assert "temporal T_A_2 : A\n" in text_of(network, "oobn")


def test_the_class_refuses_a_mission_of_no_steps():
    with pytest.raises(InputError, match="no steps"):
        text_of(replace(two_slice(), steps=0), "oobn")


@pytest.mark.parametrize("steps", [0, 1, 12])
def test_an_unrolled_net_is_solved_as_any_other(steps, tmp_path):
    network = unrolled(replace(two_slice(), steps=steps))
    assert (network.kind, network.top) == ("unrolled", f"Fault_{steps}")
    assert len({each.position for each in network.nodes.values()}) == 5 * (steps + 1)
    net = pyagrum.loadBN(str(saved(network, "xmlbif", tmp_path)))
    np.testing.assert_allclose(posterior(net, network.top), two_slice_answer(steps), rtol=1e-13)


def test_an_unrolled_label_tells_the_slice():
    assert 'label = "Pump2 [3]"' in text_of(unrolled(two_slice()), "net")


def test_unrolling_past_the_limit_is_refused_at_once():
    with pytest.raises(LimitError, match="1,000,000,000 steps"):
        unrolled(two_slice(steps=10**9))


def test_slice_names_go_both_ways():
    for name, index in [("A", 10), ("A_1", 0), ("A_", 1), ("E1", 0)]:
        assert split_slice_name(slice_name(name, index)) == (name, index)
    assert split_slice_name("Pump2") is None
