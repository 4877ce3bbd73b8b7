"""Where files come from, and that a model leads to none outside its folder."""

import io
import os
import shutil
from pathlib import Path

import pytest

import faultnet
from support import EXAMPLES

TREE = """<opsa-mef><define-fault-tree name="F"><define-gate name="T"><basic-event name="A"/>
</define-gate></define-fault-tree><include file="{}"/></opsa-mef>"""
DATA = """<opsa-mef><model-data><define-basic-event name="A"><float value="0.25"/>
</define-basic-event></model-data></opsa-mef>"""


def link(path, target):
    try:
        Path(path).symlink_to(Path(target).absolute(), Path(target).is_dir())
    except OSError:
        pytest.skip("this user may not make symbolic links")


def save(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "name", ["cooling.xml", "power_supply.dft", *(p.name for p in EXAMPLES.glob("redundant_*"))]
)
def test_standard_input_and_awkward_paths(cli, monkeypatch, name):
    expected = cli("analyze", EXAMPLES / name, "--json").json["probability"]
    text = (EXAMPLES / name).read_text(encoding="utf-8")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    assert cli("analyze", "-", "--json").json["probability"] == expected
    path = save(f"Étude (n° 2) 泵/my {name.upper()}", text)
    assert cli("translate", path, "--to", "bif", "-o", Path(path).parent, "--check").code == 0
    assert len(list(Path(path).parent.glob("my *.bif"))) == 1


@pytest.mark.parametrize(
    ("name", "format"),
    [("cooling.xml", format) for format in ("bif", "xmlbif", "xdsl", "net")]
    + [("repair_box.yaml", "oobn")],
)
def test_a_network_that_an_editor_saved_is_checked(cli, name, format):
    cli("translate", EXAMPLES / name, "--to", format, "-o", "net", "--time", 70)
    text = Path("net").read_text(encoding="utf-8")
    for end, encoding in [("\r\n", "utf-8-sig"), ("\r\n", "utf-16"), ("\r", "utf-16-be")]:
        Path("net").write_bytes(text.replace("\n", end).encode(encoding))
        facts = cli("check", EXAMPLES / name, "--network", "net", "--json").json
        assert (facts["verdict"], facts["time"]) == ("agrees", 70)


@pytest.mark.parametrize(
    "reference", ["../data.xml", "..\\data.xml", "{}/data.xml", "link.xml", "up/data.xml"]
)
def test_an_inclusion_leaves_the_folder_only_if_allowed(cli, tmp_path, reference):
    save("data.xml", DATA)
    model = save("model/tree.xml", TREE.format(reference.format(tmp_path)))
    if reference in ("link.xml", "up/data.xml"):
        link("model/link.xml", "data.xml")
        link("model/up", ".")
    run = cli("analyze", model)
    assert run.code == 2
    assert "--allow-outside" in run.err
    assert cli("analyze", model, "--allow-outside", "--json").json["probability"] == 0.25
    assert faultnet.load(model, allow_outside=True)["A"].law.value == 0.25


def test_an_included_file_is_not_replaced(cli):
    save("data.xml", DATA)
    model = save("tree.xml", TREE.format("data.xml"))
    run = cli("translate", model, "--to", "xmlbif", "-o", "data.xml")
    assert (run.code, Path("data.xml").read_text(encoding="utf-8")) == (2, DATA)


@pytest.mark.parametrize(
    "command", [["analyze"], ["batch", "--to=bif", "--output=out", "--no-check"]]
)
@pytest.mark.parametrize("target", ["library", "library/redundant_pumps.aadl"])
def test_a_link_leaves_a_folder_only_if_allowed(cli, command, target):
    for folder in ("library", "project"):
        Path(folder).mkdir()
    shutil.copy(EXAMPLES / "redundant_pumps.aadl", "library")
    link(Path("project", Path(target).name), target)
    run = cli(*command, "project")
    assert run.code == 2
    assert "this link leads outside the folder project" in run.err
    assert cli(*command, "project", "--allow-outside").code == 0


def test_a_folder_may_hold_loops_pipes_and_hidden_files(cli):
    Path("project").mkdir()
    shutil.copy(EXAMPLES / "redundant_pumps.aadl", "project")
    save("project/._redundant_pumps.aadl", "\0\5\26\7")
    link("project/again", "project")
    if hasattr(os, "mkfifo"):
        os.mkfifo("project/pipe.aadl")
    assert cli("analyze", "project").code == 0


@pytest.mark.parametrize(
    ("word", "hint"), [("analyse", "did you mean 'analyze'?"), ("m.xml", "translate m.xml --to")]
)
def test_a_word_that_is_no_command_gets_a_hint(cli, word, hint):
    run = cli(word)
    assert run.code == 2
    assert hint in run.err
