import importlib.metadata
import math
from pathlib import Path

import pytest

from faultnet.cli import faultnet_command, main, translate_main
from faultnet.cli.max_probability import standing_of
from faultnet.cli.translate import translate_command
from faultnet.model.estimate import Estimate
from support import EXAMPLES

PAIR = "toplevel T;\nT and A B;\nA prob=0.2;\nB prob=0.2;\n"
RACE = "toplevel T;\nT pand A B;\nA lambda=1;\nB lambda=1;\n"
DOUBTFUL = """<opsa-mef><define-fault-tree name="F">
<define-gate name="T"><or><house-event name="H"/><basic-event name="A"/></or></define-gate>
<define-house-event name="H"/>
<define-basic-event name="A"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""
COMMANDS = [
    ("translate", "--to", "bif"),
    ("translate", "--to", "bif", "--check"),
    ("translate", "--to", "yaml"),
    ("check",),
    ("analyze",),
    ("report",),
]


def saved(text, name="model.dft"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_strict_refuses_a_warning_and_writes_nothing(cli, command):
    model = saved(DOUBTFUL, "model.xml")
    run = cli(*command, model, "--strict", "--json")
    assert run.code == 2
    assert run.json == {
        "errors": ["model.xml:3: the house event 'H' has no value, so it is false [--strict]"]
    }
    assert [path.name for path in Path().iterdir()] == [model]
    assert cli(*command, model).code == 0


def test_strict_lets_a_notice_pass(cli):
    run = cli("translate", saved(PAIR), "--to", "bif", "--strict", "--check")
    assert (run.code, "notice:" in run.err) == (0, True)


def test_a_warning_of_the_check_leaves_no_file_either(cli):
    run = cli(
        "translate", saved(PAIR.replace("0.2", "1e-30")), "--to", "bif", "--strict", "--check"
    )
    assert (run.code, "precision" in run.err) == (2, True)
    assert not Path("model.bif").exists()


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_max_probability(cli, command):
    # 0.2 * 0.2 is a little over 0.04 in floating point.
    for limit, code, verdict in ((0.04, 0, "met"), (0.0399, 1, "exceeded")):
        run = cli(*command, saved(PAIR), "--max-probability", limit, "--json")
        assert (run.code, run.json["max_probability"]["verdict"]) == (code, verdict)
        assert not run.json.get("output") or Path(run.json["output"]).exists()


def test_the_limit_is_held_against_the_model_and_not_a_coarse_net(cli):
    exact = (1 - math.exp(-1)) ** 2 / 2
    coarse = "check", saved(RACE), "--intervals", 1, "--ties", "whole", "--json"
    run = cli(*coarse, "--max-probability", 1.01 * exact)
    assert run.json["probability"] == pytest.approx(2 * exact)
    assert run.json["max_probability"]["tops"][0]["probability"] == pytest.approx(exact)
    assert run.code == 0


@pytest.mark.parametrize(
    ("answers", "standing"),
    [
        ([(0.08, 0.01)], "met"),
        ([(0.095, 0.01)], "undecided"),
        ([(0.105, 0.01)], "undecided"),
        ([(0.12, 0.01)], "exceeded"),
        ([(0, 0.2)], "undecided"),
        ([(0.01, 0), (0.1, 0.01), (0.2, 0)], "exceeded"),
    ],
)
def test_an_answer_with_an_error_decides_only_from_one_side(answers, standing):
    assert standing_of([Estimate(p, "", error) for p, error in answers], 0.1) == standing


def test_an_undecided_limit_is_no_pass(cli, monkeypatch):
    rough = {"T": Estimate(0.04, "simulation", 0.01)}
    monkeypatch.setattr("faultnet.cli.check.top_estimates", lambda model, time: rough)
    run = cli("check", saved(PAIR), "--max-probability", 0.045)
    assert (run.code, "undecided: T has 0.04 +/- 1.0e-02" in run.out) == (3, True)


def test_every_top_is_held_to_the_limit(cli):
    tops = "--top", "Release", "--top", "NoSpray"
    run = cli("check", EXAMPLES / "tank_leak.xml", *tops, "--max-probability", 0.01, "--json")
    assert [top["verdict"] for top in run.json["max_probability"]["tops"]] == ["met", "exceeded"]
    assert (run.code, run.json["verdict"]) == (1, "agrees")


@pytest.mark.parametrize("limit", ["-0.1", "1.5", "nan"])
def test_a_limit_must_be_a_probability(cli, limit):
    run = cli("check", saved(PAIR), "--max-probability", limit)
    assert (run.code, "from 0 to 1" in run.err) == (2, True)


def test_a_net_that_keeps_only_the_top_is_checked_from_its_header(cli):
    model = saved("toplevel T;\nT or G C;\nG or A B;\nA prob=0.1;\nB prob=0.2;\nC prob=0.3;\n")
    assert cli("translate", model, "--to", "bif", "--keep", "top").code == 0
    assert "option keep: top" in Path("model.bif").read_text()
    run = cli("check", model, "--network", "model.bif", "--json")
    assert run.json["verdict"] == "agrees"
    assert run.json["probability"] == pytest.approx(1 - 0.9 * 0.8 * 0.7)
    assert "does nothing" in cli("check", saved(RACE), "--keep", "top").err


@pytest.mark.parametrize(
    ("entry", "line", "expected"),
    [
        (main, "faultnet an", ["analyze"]),
        (main, "faultnet check m.xml --max-p", ["--max-probability"]),
        (translate_main, "translate m.xml --to xd", ["xdsl"]),
        (translate_main, "translate m.xml --max-probability 7 --keep t", ["top"]),
    ],
)
def test_completion(entry, line, expected, monkeypatch, capfd):
    words = line.split()
    monkeypatch.setenv(f"_{words[0].upper()}_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", line)
    monkeypatch.setenv("COMP_CWORD", str(len(words) - 1))
    with pytest.raises(SystemExit, match="0"):
        entry([])
    assert capfd.readouterr().out.split() == [f"plain,{word}" for word in expected]


@pytest.mark.parametrize("shell", ["zsh", "fish"])
@pytest.mark.parametrize(("entry", "name"), [(main, "FAULTNET"), (translate_main, "TRANSLATE")])
def test_completion_scripts(entry, name, shell, monkeypatch, capfd):
    monkeypatch.setenv(f"_{name}_COMPLETE", f"{shell}_source")
    with pytest.raises(SystemExit, match="0"):
        entry([])
    assert f"_{name}_COMPLETE={shell}_complete" in capfd.readouterr().out


@pytest.mark.parametrize("command", [faultnet_command, translate_command])
def test_version_is_that_of_the_installed_package(command, monkeypatch, capsys):
    monkeypatch.setattr(importlib.metadata, "version", {"faultnet": "1.2.3"}.__getitem__)
    assert command.main(["--version"], standalone_mode=False) == 0
    assert capsys.readouterr().out == "faultnet 1.2.3\n"
