import numpy as np
import pytest

from faultnet.analysis.readers import read_network
from faultnet.api import save
from faultnet.model.diagnostics import InputError
from faultnet.model.network import Network, Node
from support import CORPUS, needs_corpus

FORMATS = ["bif", "bif-javabayes", "xmlbif", "xdsl", "net", "oobn"]
SAMPLES = CORPUS / "networks"

FAILS = np.array([[0.01, 0.02, 1e-13], [0.4, 0.5, 0.625]])
NODES = [
    Node("A", ("ok", "ko"), (), np.array([0.9, 0.1])),
    Node("B", ("ok", "mid", "hi"), (), np.array([0.5, 0.3, 0.2])),
    Node("C", ("ok", "ko"), ("A", "B"), np.stack([1 - FAILS, FAILS], axis=-1)),
]


@pytest.fixture(params=["pyagrum", "ours"])
def _either_reader(request, monkeypatch):
    """Ours are for nets of very many nodes."""
    if request.param == "ours":
        monkeypatch.setattr("faultnet.analysis.readers.stock.MAX_NODES", 0)


def written(folder, format):
    network = Network(nodes={node.name: node for node in NODES}, top="C", time=1)
    return save(network, folder / "n\N{LATIN SMALL LETTER E WITH ACUTE}t.txt", format)


def table_of(node, parents):
    return node.table.transpose(*map(node.parents.index, parents), len(parents))


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    "edit", [lambda b: b, lambda b: b"\xef\xbb\xbf" + b.replace(b"\n", b"\r\n")]
)
def test_the_content_tells_the_format(tmp_path, format, edit):
    path = written(tmp_path, format)
    path.write_bytes(edit(path.read_bytes()))
    net = read_network(path)
    assert (net.format, net.header.top) == (format, "C")
    for node in NODES:
        assert net.nodes[node.name].states == node.states
        found = table_of(net.nodes[node.name], node.parents)
        assert found == pytest.approx(node.table, rel=1e-7 * net.single_precision, abs=0)


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("damage", ["zero", "", "0.625 0.625", "nan", "1e999 x"])
def test_a_broken_table_is_a_located_error(tmp_path, format, damage):
    path = written(tmp_path, format)
    path.write_text(path.read_text().replace("0.625", damage))
    with pytest.raises(InputError) as raised:
        read_network(path)
    position = raised.value.diagnostics[0].position
    assert position.file == str(path)
    assert position.line > 10


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("format", FORMATS)
def test_a_file_cut_short(tmp_path, format):
    path = written(tmp_path, format)
    path.write_text(path.read_text().partition("0.625")[0])
    with pytest.raises(InputError, match=r"t\.txt:\d+"):
        read_network(path)


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("format", FORMATS)
def test_rows_are_not_rescaled(tmp_path, format):
    path = written(tmp_path, format)
    path.write_text(path.read_text().replace("0.625", "0.125"))
    assert read_network(path).nodes["C"].table.sum() == pytest.approx(5.5)


def many_parents():
    names = [f"V{n}" for n in range(40)]
    variables = "".join(f"variable {n} {{ type discrete [ 2 ] {{ a, b }}; }}\n" for n in names)
    return f"network n {{ }}\n{variables}probability ( V0 | {', '.join(names[1:])} ) {{ }}"


def xdsl(nodes, doctype=""):
    return f"{doctype}<smile><nodes>{nodes}</nodes></smile>"


def cpt(name, parents):
    return (
        f'<cpt id="{name}"><state id="a"/><state id="b"/><parents>{parents}</parents>'
        "<probabilities>1 0 0 1</probabilities></cpt>"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a Bayesian network"),
        ("<opsa-mef/>", "not a Bayesian network"),
        ('toplevel "A";', "not a Bayesian network"),
        (xdsl(""), "no nodes"),
        (xdsl(cpt("A", "B")), "'B' is not defined"),
        (xdsl(cpt("A", "B") + cpt("B", "A")), "cycle"),
        (xdsl('<noisymax id="A"/>'), "<noisymax>"),
        (xdsl("&e;", '<!DOCTYPE smile [<!ENTITY e "x">]>'), "entity"),
        (many_parents(), "rows of the table of 'V0' are missing"),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "net").write_text(text)
    with pytest.raises(InputError, match=message):
        read_network(tmp_path / "net")


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_network(tmp_path / "absent.bif")


def test_quoted_bif_by_rows(tmp_path):
    (tmp_path / "net").write_text(
        'network "n" { }\n'
        'variable "A" { type discrete[2] { "x" "y" }; property "a = { b }"; }\n'
        'variable "B" { type discrete[2] { "x" "y" }; }\n'
        'probability ( "A" ) { table 0.5 0.5; }\n'
        'probability ( "B" "A" ) { ("y") 0.3, 0.7; default 0.9 0.1; }\n'
    )
    assert read_network(tmp_path / "net").nodes["B"].table.tolist() == [[0.9, 0.1], [0.3, 0.7]]


@needs_corpus
def test_xdsl_is_read_as_pgmpy_reads_it():
    from pgmpy.readwrite import XDSLReader

    path = SAMPLES / "smile_tutorial1.xdsl"
    nodes = read_network(path).nodes
    for cpd in XDSLReader(str(path)).get_model().get_cpds():
        found = table_of(nodes[cpd.variable], cpd.variables[1:])
        assert found == pytest.approx(np.moveaxis(cpd.values, 0, -1))


@needs_corpus
def test_genie_s_deterministic_and_temporal_nodes():
    either = read_network(SAMPLES / "genie_asia.xdsl").nodes["either"]
    assert either.table[..., 0].tolist() == [[1, 1], [1, 0]]
    net = read_network(SAMPLES / "smile_tutorial6_temporal.xdsl")
    rain = net.nodes["Rain"].step
    assert (net.steps, rain.parents, rain.previous) == (4, ("Location",), ("Rain",))
    assert rain.table[1, 0].tolist() == [0.001, 0.999]


@needs_corpus
def test_javabayes_two_formats_hold_one_net():
    ours = read_network(SAMPLES / "javabayes_dog.bif").nodes
    stock = read_network(SAMPLES / "javabayes_dog_v03.xml").nodes
    assert ours.keys() == stock.keys()
    for name, node in ours.items():
        assert node.table == pytest.approx(table_of(stock[name], node.parents))


@needs_corpus
def test_our_net_reader_reads_hugin_s_file_as_pyagrum_does(monkeypatch):
    stock = read_network(SAMPLES / "hugin_asia.net").nodes
    monkeypatch.setattr("faultnet.analysis.readers.stock.MAX_NODES", 0)
    ours = read_network(SAMPLES / "hugin_asia.net").nodes
    assert ours.keys() == stock.keys()
    for name, node in ours.items():
        assert node.table == pytest.approx(table_of(stock[name], node.parents))
