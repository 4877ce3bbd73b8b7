"""The benchmarks run and report what happened. How long anything takes is not tested."""

import subprocess
import sys

import pytest

from support import ROOT, needs_scram, needs_storm

pytest.importorskip("psutil", reason="the bench extra is not installed")
pytest.importorskip("matplotlib", reason="the bench extra is not installed")

# Both models have the top probability 0.5 * 0.25.
OPENPSA = """<opsa-mef><define-fault-tree name="tree">
<define-gate name="T"><and><event name="A"/><event name="B"/></and></define-gate>
<define-basic-event name="A"><float value="0.5"/></define-basic-event>
<define-basic-event name="B"><float value="0.25"/></define-basic-event>
</define-fault-tree></opsa-mef>"""
GALILEO = """toplevel T;
T and A B;
A lambda=0.346573590280 dorm=0;
B lambda=0.143841036226 dorm=0;"""


def benchmark(*arguments):
    command = [sys.executable, "-m", "benchmarks", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout


@pytest.fixture
def static(tmp_path):
    (tmp_path / "static.xml").write_text(OPENPSA)
    return tmp_path / "static.xml"


@needs_scram
@needs_storm
@pytest.mark.usefixtures("static")
def test_a_folder_is_compared_with_every_peer(tmp_path):
    (tmp_path / "dynamic.dft").write_text(GALILEO)
    (tmp_path / "expected.tsv").write_text("files\ttop\ttime\ndynamic.dft\t\t2\n")
    text = benchmark("compare", tmp_path, "--plot", tmp_path / "plot.png")
    assert "| static | 1.25000e-01 |" in text
    assert "| dynamic | 1.25000e-01 |" in text
    assert text.count("| 1 of 1 |") == 6
    assert text.count("relative: none") == 3
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("cap", "problem"), [("--seconds", "*time*"), ("--gigabytes", "*memory*")])
def test_a_run_past_a_cap_is_a_miss(static, cap, problem):
    text = benchmark(cap, 0.001, "solvable", static)
    assert problem in text
    assert "formats: 0 of 1. Solved gate for gate: 0." in text


def test_written_nets_are_solved(static):
    text = benchmark("solvable", static)
    assert "| static | 3 | 3 | 3.0 | 3.0 |" in text
    assert "1.25000e-01" in text
    assert "formats: 1 of 1" in text


def test_every_generated_tree_translates():
    text = benchmark("growth", "--gates", 2, "--intervals", 2)
    assert text.count("| Deep chain") == text.count("| Wide tree") == 2
    assert "*" not in text
