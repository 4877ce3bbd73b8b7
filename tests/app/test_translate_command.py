import math
import os
import subprocess
import sys
from pathlib import Path

import pyagrum
import pytest

from solving import failed
from support import CORPUS, EXAMPLES, needs_corpus

TREE = "toplevel T;\nT and A B;\nA prob=0.1;\nB lambda=0.5;\n"
FORMATS = {"bif": ".bif", "xmlbif": ".bifxml", "xdsl": ".xdsl", "net": ".net"}


@pytest.fixture
def tree(cli):
    Path("tree.dft").write_text(TREE)
    return "tree.dft"


def files():
    return sorted(path.name for path in Path().iterdir())


@needs_corpus
@pytest.mark.parametrize("to", FORMATS)
def test_an_industrial_tree_goes_to_every_format(cli, to):
    run = cli("translate", CORPUS / "openpsa/aralia/baobab1.xml", "--to", to, "--check")
    assert run.code == 0
    assert files() == ["baobab1" + FORMATS[to]]
    assert run.out.count("1.01708e-04") == 2  # SCRAM's value, from the net and the reference.


def test_json_describes_what_was_written(cli, tree):
    run = cli("translate", tree, "--to", "bif", "--time", 2, "--json")
    assert run.code == 0
    expected = {"output": "tree.bif", "top": "T", "time": 2, "nodes": 3, "table_entries": 12}
    assert expected.items() | {("measure", "unreliability")} <= {
        item for item in run.json.items() if not isinstance(item[1], list)
    }
    assert failed(pyagrum.loadBN("tree.bif"), "T") == pytest.approx(0.1 * -math.expm1(-1))


def test_a_default_mission_time_is_announced(cli, tree):
    run = cli("translate", tree, "--to", "bif", "--json")
    assert run.json["time"] == 1
    assert "--time" in run.err
    assert "--time" in run.json["warnings"][0]


def test_standard_output_holds_the_net_alone(cli, tree):
    cli("translate", tree, "-o", "net.bif")
    run = cli("translate", tree, "--to", "bif", "-o", "-", "--check")
    assert run.out == Path("net.bif").read_text()
    assert "agrees" in run.err
    assert files() == ["net.bif", tree]


def test_set_changes_an_event(cli, tree):
    run = cli("check", tree, "--set", "B=0.25", "--json")
    assert run.json["probability"] == pytest.approx(0.025)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "Bee=1"], "no parameter or event"),
        (["--set", "B"], "NAME=VALUE"),
        (["--set", "B=2"], "from 0 to 1"),
        (["--set", "B=often"], "not a number"),
        (["--top", "t"], "did you mean 'T'"),
        (["--time", "-1"], "--time is -1"),
        (["--time", "nan"], "--time is nan"),
        (["--intervals", "0"], "--intervals is 0"),
        (["--tolerance", "0.1", "--intervals", "3"], "only one"),
        (["--net", "interval", "--step", "1"], "--net 2tbn"),
        (["-o", "tree.dft"], "would replace an input"),
        (["-o", "nowhere/tree.bif"], "cannot be written"),
        (["-o", "-", "--json"], "standard output"),
        (["missing.dft"], "missing.dft: cannot be read"),
        (["--frobnicate"], "No such option"),
    ],
)
def test_bad_usage_is_refused_and_writes_nothing(cli, tree, arguments, message):
    run = cli("translate", tree, "--to", "bif", *arguments)
    assert (run.code, files()) == (2, [tree])
    assert message in run.err
    assert Path(tree).read_text() == TREE


def test_all_errors_are_located_and_the_old_output_survives(cli):
    Path("bad.dft").write_text("toplevel T;\nT and A B G;\nA prob=1.5;\nG or H;\nH or G;\n")
    Path("bad.bif").write_text("earlier")
    run = cli("translate", "bad.dft", "--to", "bif")
    assert run.code == 2
    places = [line.split(":")[:2] for line in run.err.splitlines() if line.startswith("bad.dft")]
    assert places == [["bad.dft", "2"], ["bad.dft", "3"], ["bad.dft", "4"]]
    assert "G -> H -> G" in run.err
    assert Path("bad.bif").read_text() == "earlier"


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_write_that_stops_leaves_the_old_file(cli, tree, monkeypatch, fault, code):
    def write(_):
        yield "half a net"
        raise fault

    monkeypatch.setattr("faultnet.exporters.bif.write", write)
    Path("tree.bif").write_text("earlier")
    assert cli("translate", tree, "--to", "bif").code == code
    assert files() == ["tree.bif", tree]
    assert Path("tree.bif").read_text() == "earlier"


def test_a_net_past_a_limit_ends_with_3(cli):
    run = cli("translate", EXAMPLES / "cardiac_assist.dft", "--to", "bif", "--intervals", 5000)
    assert (run.code, files()) == (3, [])
    assert "--intervals" in run.err


def test_every_process_writes_the_same_bytes():
    command = [sys.executable, "-c", "from faultnet.cli import translate_main as m; m()"]
    arguments = [EXAMPLES / "cardiac_assist.dft", "--to", "xdsl", "-o", "-"]
    first, second = (
        subprocess.run(
            [*command, *arguments],
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            check=True,
        ).stdout
        for seed in "12"
    )
    assert first == second
    assert b"<smile" in first


def test_formats_lists_both_directions(cli):
    listed = cli("formats", "--json").json
    assert {"openpsa", "galileo"} <= {entry["name"] for entry in listed["input"]}
    assert set(FORMATS) <= {entry["name"] for entry in listed["output"]}


def test_a_root_that_can_choose_nothing_gets_a_warning_and_is_not_recorded(cli):
    run = cli("translate", EXAMPLES / "fuel_system.yaml", "--to", "bif", "--root", "P1", "-o", "-")
    assert "warning: --root P1 does nothing" in run.err
    assert (run.code, "--root" in run.out) == (0, False)


@pytest.mark.parametrize(
    ("to", "name", "misleads"),
    [("bif", "a.NET", True), ("xmlbif", "a.xml", False), ("bif-javabayes", "a.bif", False)],
)
def test_the_extension_of_another_format_gets_a_notice(cli, to, name, misleads):
    run = cli("translate", EXAMPLES / "bridge.yaml", "--to", to, "-o", name)
    assert (run.code, "stands for another format" in run.err) == (0, misleads)


def test_a_missing_folder_is_named(cli):
    run = cli("translate", EXAMPLES / "bridge.yaml", "-o", "nets/a.bif")
    assert (run.code, "make the folder nets first" in run.err) == (2, True)


def test_one_of_a_thing_is_in_the_singular(cli):
    Path("a.dft").write_text("toplevel A; A lambda=0.01;")
    run = cli("translate", "a.dft", "--to", "bif", "--time", 1, "--step", 1, "--check")
    assert "of 1 step of 1, 1 node," in run.out
    assert "(1 node compared)" in run.out


@pytest.mark.parametrize(
    ("top", "warns"), [("T or F;", True), ("T and A G;", True), ("T or A G;", False)]
)
def test_an_or_of_dependencies_alone_gets_a_warning_where_it_decides(cli, top, warns):
    Path("a.dft").write_text(f"toplevel T; {top} G or F; F fdep A B; A prob=0.5; B prob=0.5;")
    run = cli("translate", "a.dft", "--to", "bif")
    assert (run.code, "never occurs: it has only dependencies" in run.err) == (0, warns)
