"""Every flat format is read back by readers that are not ours."""

import json
import re
from dataclasses import replace

import numpy as np
import pyagrum
import pytest
from lxml import etree
from pgmpy.readwrite import BIFReader, NETReader, XDSLReader, XMLBIFReader

from faultnet.exporters import rows
from faultnet.exporters.formats import FORMATS, format_named
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import SourceFile
from faultnet.model.network.header import parse_header
from sample_networks import asymmetric, network_of, node, random_table, saved, text_of

NETWORK_FORMATS = [entry.name for entry in FORMATS.values() if entry.writes_network]
PGMPY = {
    "bif": lambda text: BIFReader(string=text, include_properties=True),
    "bif-javabayes": lambda text: BIFReader(string=text, include_properties=True),
    "xmlbif": lambda text: XMLBIFReader(string=text),
    "xdsl": lambda text: XDSLReader(string=text.encode()),
    "net": lambda text: NETReader(string=text),
}
NASTY_NAMES = [
    *("node", "table", "Pump 1", "Pump_1", "pump_1", "7up", 'say "hi"', "a;b", "a<b", "Défaut"),
    *("Defaut", "泵", "阀", "anode", "turntable2", "property_x", "experience", "a\nb", "a\tb"),
    *("x" * 300, "e1", "stable"),
]
HOSTILE = (
    '"; } \\u0041 \\" -- --> ]]> */ /* // % <b> &amp; \x00\x1b\r\n\u2028\ud800\uffff node x '
    'states = ("a") potential (x) potential(y) data = (1 0) variable v { probability ( v ) é\\'
)


def assert_pgmpy_reads(network, format_name):
    """The file holds the very same doubles, on the same axes."""
    model = PGMPY[format_name](text_of(network, format_name)).get_model()
    assert sorted(model.nodes) == sorted(network.nodes)
    for name, ours in network.nodes.items():
        theirs = model.get_cpds(name)
        axes = [theirs.variables.index(each) for each in (*ours.parents, name)]
        assert tuple(theirs.state_names[name]) == ours.states
        np.testing.assert_array_equal(theirs.values.transpose(axes), ours.table)


def assert_pyagrum_reads(network, format_name, folder):
    net = pyagrum.loadBN(str(saved(network, format_name, folder)))
    assert net.names() == set(network.nodes)
    for name, ours in network.nodes.items():
        theirs = net.cpt(name)
        axes = [theirs.names[::-1].index(each) for each in (*ours.parents, name)]
        assert tuple(net.variable(name).labels()) == ours.states
        # pyAgrum reads BIF and NET in single precision.
        tolerance = 0 if format_name == "xmlbif" else 1e-7
        np.testing.assert_allclose(theirs.toarray().transpose(axes), ours.table, rtol=tolerance)


def nasty():
    """A chain with hostile text wherever a user's text can go."""
    states = ("working", "ok", "0", "table", "Table", "a b", "property")
    first = node(HOSTILE, table=random_table(0, 7), states=states, description=HOSTILE)
    nodes = [first]
    for seed, name in enumerate(NASTY_NAMES):
        table = random_table(seed, len(nodes[-1].states), 2)
        nodes.append(node(name, [nodes[-1].name], table, path=(HOSTILE,) * (seed % 2)))
    return network_of(
        *nodes,
        name="probability of a variable",
        sources=(SourceFile(HOSTILE.replace("/", "").replace("\\", "") + "node", "ab12"),),
        settings={"--set": HOSTILE + "data=1, data =2 -", "--exact": ""},
    )


@pytest.mark.parametrize("make", [asymmetric, nasty])
@pytest.mark.parametrize("format_name", PGMPY)
def test_pgmpy_reads(format_name, make):
    assert_pgmpy_reads(make(), format_name)


@pytest.mark.parametrize("make", [asymmetric, nasty])
@pytest.mark.parametrize("format_name", ["bif", "xmlbif", "net"])
def test_pyagrum_reads(format_name, make, tmp_path):
    assert_pyagrum_reads(make(), format_name, tmp_path)


def test_pyagrum_keeps_xdsl_nodes_apart_though_it_renames_them(tmp_path):
    names = [*NASTY_NAMES, HOSTILE, " Pump_1", "\n"]
    net = pyagrum.loadBN(str(saved(network_of(*map(node, names)), "xdsl", tmp_path)))
    assert len(net.names()) == len(names)
    assert {"Pump 1", "Pump_1", "7up", "Défaut", 'say "hi"'} <= net.names()


@pytest.mark.parametrize("format_name", PGMPY)
def test_a_table_in_several_batches_is_the_same_text(format_name, monkeypatch):
    whole = text_of(asymmetric(), format_name)
    monkeypatch.setattr(rows, "_BATCH_ENTRIES", 10)
    monkeypatch.setattr(rows, "_SMALL_ENTRIES", 0)
    monkeypatch.setattr(rows, "_REMEMBERED_BYTES", 40)
    assert text_of(asymmetric(), format_name) == whole


def test_extreme_numbers_are_exact_and_zero_has_no_sign():
    table = np.array([[-0.0, 1.0], [5e-324, 1 - 2**-53]])
    assert "".join(rows.RowWriter().joined(table, "|")) == "0 1|5e-324 0.9999999999999999"


@pytest.mark.parametrize("format_name", PGMPY)
def test_a_dense_table_is_read_back_exactly(format_name, monkeypatch):
    monkeypatch.setattr(rows, "_SMALL_ENTRIES", 0)
    monkeypatch.setattr(rows, "_DENSE_ENTRIES", 0)
    table = random_table(9, 9, 9) * np.logspace(-30, 0, 9)
    table[:, :3] = -0.0, 5e-324, 1e-5
    table[:, -1] = 1 - table[:, :-1].sum(axis=1)
    states = ("ok", *(f"t{i}" for i in range(1, 9)))
    parent = node("A", table=random_table(1, 9), states=states)
    text = text_of(network_of(parent, node("B", "A", table, states)), format_name)
    assert "-0.0" not in text
    assert np.array_equal(PGMPY[format_name](text).get_model().get_cpds("B").values, table.T)


def test_net_nests_a_bracket_for_each_parent():
    network = asymmetric()
    data = re.findall(r"data = (.*?);", text_of(network, "net"), re.DOTALL)[-1]
    nested = json.loads(re.sub(r"\s+", ",", data).replace("(", "[").replace(")", "]"))
    assert nested == network.nodes["D"].table.tolist()


def test_net_draws_the_top_highest_with_y_growing_upwards():
    heights = [
        int(y) for y in re.findall(r"position = \(\d+ (\d+)\)", text_of(asymmetric(), "net"))
    ]
    assert len(heights) == 4
    assert heights[-1] > max(heights[:-1])


@pytest.mark.parametrize("format_name", NETWORK_FORMATS)
def test_labels_and_helper_marks_are_written(format_name):
    pump = node("Pump 1", description="Fails to start")
    assert "helper" not in text_of(network_of(pump), format_name)
    text = text_of(network_of(pump, node("extra", helper=True)), format_name)
    assert text.count("helper") == 1
    assert "Pump 1" in text
    assert "Fails to start" in text


@pytest.mark.parametrize("format_name", NETWORK_FORMATS)
def test_the_header_is_read_back(format_name):
    network = replace(nasty(), time=0.1 + 0.2, kind="interval", intervals=7)
    header = parse_header(text_of(network, format_name).replace("\n", "\r\n"))
    assert (header.top, header.time, header.kind) == (network.top, network.time, "interval")
    assert (header.intervals, header.step, header.measure) == (7, None, "unreliability")
    assert (header.sources, header.settings) == (network.sources, network.settings)


@pytest.mark.parametrize("path", ["/home/a/tree.dft", "C:\\a\\tree.dft"])
def test_the_header_names_no_folder(path):
    network = replace(asymmetric(), sources=(SourceFile(path, "ab12"),))
    assert "// source: tree.dft sha256 ab12\n" in text_of(network, "bif")


@pytest.mark.parametrize(
    ("old", "new"),
    [("written by", "by"), ("// top: D\n", ""), ("100.0", "long"), ("100.0", "nan")],
)
def test_a_damaged_header_is_none(old, new):
    assert parse_header(text_of(asymmetric(), "bif").replace(old, new, 1)) is None


def test_a_long_header_does_not_lead_a_bif_file(tmp_path):
    network = replace(asymmetric(), settings={"--set": "a=1, " * 2000 + "b=2"})
    text = text_of(network, "bif")
    assert text.startswith("network")
    assert parse_header(text).settings == network.settings
    assert_pyagrum_reads(network, "bif", tmp_path)


def test_xdsl_nests_submodels_by_path():
    either = [[1.0, 0.0], [0.0, 1.0]]
    network = network_of(
        node("seal", path=("plant", "pump", "shaft")),
        node("link", ["seal"], either, helper=True),
        node("pump", ["link"], either, path=("plant", "pump")),
        node("stuck", path=("plant", "valve")),
        node("top", ["pump", "stuck"], random_table(0, 2, 2, 2), path=("plant",)),
    )
    root = etree.fromstring(text_of(network, "xdsl").encode())
    homes = {
        each.get("id"): [box.findtext("name") for box in each.iterancestors("submodel")]
        for each in root.iter("node")
    }
    assert homes == {
        "seal": ["shaft", "pump"],
        "link": ["pump"],
        "pump": ["pump"],
        "stuck": ["valve"],
        "top": [],
    }
    ids = [each.get("id") for each in root.iter("node", "submodel")]
    assert len(set(ids)) == len(ids)


def test_an_unknown_format_gets_a_hint():
    with pytest.raises(InputError, match="did you mean 'xdsl'"):
        format_named("xsdl")
