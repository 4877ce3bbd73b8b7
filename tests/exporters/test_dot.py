"""Drawings, as Graphviz itself understands them."""

import json
import shutil
import subprocess

import pytest
from lxml import etree

from faultnet.exporters.dot import write
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Fixed
from support import ROOT, model_of, read_files, read_text

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def rendered(model, form):
    text = "".join(write(model)).encode()
    result = subprocess.run(["dot", f"-T{form}"], input=text, capture_output=True, check=True)
    assert not result.stderr
    return result.stdout


def test_only_what_bears_on_the_top_is_drawn_and_it_needs_no_data():
    text = "top: T\ngates: {T: B < A}\nevents: {A: {}, B: {rate: 2}, Idle: {}}"
    drawing = "".join(write(read_text(text, "m.yaml", needs_data=False)))
    assert '"T" -> "B" [label="1"];\n  "T" -> "A" [label="2"];' in drawing
    assert '"A" [label="A\\nno data", shape=diamond' in drawing
    assert "Idle" not in drawing


@needs_graphviz
def test_every_element_and_reference_is_drawn_in_its_cluster():
    model = read_files(ROOT / "tests/data/everything.yaml")
    drawing = json.loads(rendered(model, "json"))
    names = [entry["name"] for entry in drawing["objects"]]
    clusters = {
        e["label"]: {names[n] for n in e["nodes"]} for e in drawing["objects"] if "nodes" in e
    }
    assert clusters == {"Plant": {"W", "Pumps", "P1", "P2"}, "Pumps": {"Pumps", "P1", "P2"}}
    assert set(names[len(clusters) :]) == set(model.elements)
    assert sorted(sorted((names[e["tail"]], names[e["head"]])) for e in drawing["edges"]) == sorted(
        sorted((name, other)) for name in model.elements for other in model[name].references
    )


@needs_graphviz
@pytest.mark.parametrize("text", ['"]; x -> y; //', "a\\", "\\N \\l", "<b>&lt;</b>", "node", "泵"])
def test_users_text_stays_text(text):
    model = model_of(
        Gate("T", GateKind.OR, (text,), label=text),
        BasicEvent(text, Fixed(0.5), path=(text,)),
    )
    model.name = text
    shown = [node.text for node in etree.fromstring(rendered(model, "svg")).iter("{*}text")]
    assert sorted(line.replace("\xa0", " ") for line in shown) == sorted(
        [text, text, text, "T", "OR", "p = 0.5"]
    )


@needs_graphviz
def test_a_very_long_name_is_cut_short():
    name = "x" * 20_000
    model = model_of(Gate("T", GateKind.OR, (name,)), BasicEvent(name, Fixed(0.5)))
    assert b"xx...<" in rendered(model, "svg")
