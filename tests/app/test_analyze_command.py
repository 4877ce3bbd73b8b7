import csv
import io
import math
import sys
import threading

import numpy as np
import pytest

import faultnet
from faultnet.cli import analyze_output
from support import EXAMPLES

CARDIAC = EXAMPLES / "cardiac_assist_repair.yaml"
STREAM = EXAMPLES / "cardiac_assist_observations.csv"

# Tables 8 and 9 of the RADYBAN paper in millionths: a row for each 100 hours, and a column for
# each joint state of the CPU, motor and pump units.
FILTERED = [
    [1000000, 0, 0, 0, 0, 0, 0, 0],
    [977576, 3501, 12862, 46, 5916, 21, 78, 0],
    [0, 228510, 643095, 7708, 115366, 1383, 3891, 47],
    [110162, 224175, 637081, 22560, 673, 1357, 3855, 137],
    [1000000, 0, 0, 0, 0, 0, 0, 0],
    [934621, 24475, 33999, 890, 5655, 148, 206, 6],
    [870357, 51434, 68166, 4028, 5267, 311, 413, 24],
    [803337, 79515, 101124, 10009, 4861, 481, 612, 61],
    [735453, 107478, 131794, 19260, 4450, 650, 798, 117],
    [668297, 134277, 159387, 32024, 4044, 813, 964, 194],
]
SMOOTHED = [
    [1000000, 0, 0, 0, 0, 0, 0, 0],
    [993925, 0, 0, 0, 6075, 0, 0, 0],
    [0, 0, 0, 0, 1000000, 0, 0, 0],
    [993925, 0, 0, 0, 6075, 0, 0, 0],
    [1000000, 0, 0, 0, 0, 0, 0, 0],
    [934620, 24475, 34000, 890, 5655, 148, 206, 6],
    [870357, 51434, 68166, 4028, 5267, 311, 413, 24],
    [803337, 79515, 101124, 10009, 4861, 481, 612, 61],
    [735453, 107478, 131794, 19260, 4450, 650, 798, 117],
    [668297, 134277, 159387, 32024, 4044, 813, 964, 194],
]


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text(
        "top: Top\nmission_time: 2\n"
        "gates: {Top: {type: or, inputs: ['=A', Both]}, Both: B . C}\n"
        "events: {'=A': {rate: 0.1}, B: {probability: 0.2}, C: {probability: 0.3}}\n"
    )
    return path


def top_at(time):
    return 1 - 0.94 * math.exp(-0.1 * time)


def tables(text):
    return [list(csv.DictReader(io.StringIO(part))) for part in text.split("\n\n")]


@pytest.mark.parametrize(("flags", "table"), [([], FILTERED), (["--smooth"], SMOOTHED)])
def test_the_tables_of_the_radyban_paper(cli, flags, table):
    asked = ["--step", 1, "--at", "100:1000:100", "--joint", "CPU_unit,Motor_unit,Pump_unit"]
    curve = cli("analyze", CARDIAC, "--observe", STREAM, *asked, *flags, "--json").json["curve"]
    found = [[cell["probability"] for cell in point["joint"]] for point in curve]
    assert np.array(found) == pytest.approx(np.array(table) / 1e6, abs=3e-5)


@pytest.mark.parametrize("flags", [[], ["--step", 1], ["--intervals", 10], ["--particles", 1000]])
def test_without_repair_the_same_observations_are_impossible(cli, flags):
    file = EXAMPLES / "cardiac_assist.dft"
    run = cli("analyze", file, "--time", 1000, "--observe", STREAM, *flags)
    assert (run.code, run.out) == (2, "")
    assert f"{STREAM}:4: the observation System=ok@500 is impossible" in run.err


def test_json_without_evidence(cli, model):
    found = cli("analyze", model, "--at", "0:2:1", "--json").json
    assert found.keys() >= {"top", "time", "probability", "method", "error", "warnings"}
    assert "posteriors" not in found
    assert [top["probability"] for top in found["tops"]] == [found["probability"]]
    assert [p["probability"] for p in found["curve"]] == pytest.approx(list(map(top_at, range(3))))


def test_json_of_a_diagnosis(cli, model):
    found = cli("analyze", model, "--observe", "B=failed@1", "--explain", "--json").json
    assert found["probability"] == pytest.approx(1 - 0.7 * math.exp(-0.2))
    assert (found["error"], found["kind"]) == (0, "predicted")
    assert found["observations"] == ["B=failed@1"]
    assert found["log_likelihood"] == pytest.approx(math.log(0.2))
    assert found["posteriors"][0]["states"] == {"ok": 0, "failed": 1}
    assert found["explanation"]["states"] == {"B": "failed"}


def test_json_has_no_bare_infinity(cli, model):
    found = cli("analyze", model, "--top", "Both", "--importance", "--cut-sets", "--json").json
    assert (found["importance"][0]["rrw"], found["cut_sets"]) == ("Infinity", [["B", "C"]])


def test_csv_holds_only_tables_and_no_formula(cli, model):
    run = cli("analyze", model, "--observe", "Top=failed", "--cut-sets", "--csv")
    posteriors, cut_sets = tables(run.out)
    row = next(row for row in posteriors if (row["name"], row["state"]) == ("'=A", "failed"))
    assert float(row["probability"]) == pytest.approx(-math.expm1(-0.2) / top_at(2))
    assert len(cut_sets) == 2
    assert not any(row["expression"].startswith("=") for row in cut_sets)
    assert "Top event" in run.err


def test_several_tops(cli, model):
    tops = ["--top", "Top", "--top", "Both"]
    found = cli("analyze", model, *tops, "--json").json
    assert [top["probability"] for top in found["tops"]] == pytest.approx([top_at(2), 0.06])
    for flags in ([], ["--at", "2"]):
        (rows,) = tables(cli("analyze", model, *tops, *flags, "--csv").out)
        assert [row["top"] for row in rows] == ["Top", "Both"]


def test_no_observation_can_pass_or_fail_the_limit(cli, model):
    assert cli("analyze", model, "--max-probability", 0.3).code == 0
    assert cli("analyze", model, "--max-probability", 0.3, "--observe", "Top=failed").code == 0
    assert cli("analyze", model, "--max-probability", 0.2, "--observe", "Top=ok").code == 1


def test_the_library_takes_what_the_flags_take(model):
    assert faultnet.analyze(model, max_order=1).cut_sets.count == 1
    assert faultnet.analyze(model, observe=None, explain=True).diagnosis.explanation.states == {}
    with pytest.raises(TypeError, match="not text"):
        faultnet.analyze(model, at="100")


def test_strict_refuses_a_coarse_step(cli):
    run = cli("analyze", CARDIAC, "--step", 100, "--strict")
    assert (run.code, run.out) == (2, "")


@pytest.mark.parametrize(
    ("file", "flags", "expected", "continuous"),
    [
        (CARDIAC, ["--step", 1], 0.4199389, 0.420148),  # Table 7 of the RADYBAN paper.
        (CARDIAC, ["--step", 100, "--exact"], 0.420148, 0.420148),
        (EXAMPLES / "fuel_system.yaml", ["--intervals", 10, "--ties", "whole"], 0.124077, 0.129542),
    ],
)
def test_the_answer_of_a_given_net_comes_with_its_true_error(
    cli, file, flags, expected, continuous
):
    found = cli("analyze", file, *flags, "--json").json
    assert found["probability"] == pytest.approx(expected, abs=1e-6)
    assert found["error"] == pytest.approx(continuous - expected, abs=2e-6)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_tables_to_read(cli, model, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    asked = ["--at", "1,2", "--joint", "B,C", "--posteriors", "--explain", "--importance"]
    out = cli("analyze", model, "--observe", "Top=failed", *asked).out
    titles = ["Causes at time 2", "Over time", "Joint states of B, C", "Most probable explanation"]
    assert all(title in out for title in [*titles, "Importance without the evidence"])
    assert f"{-math.expm1(-0.2) / top_at(2):.6g}" in out


def test_long_work_shows_a_bar_in_a_terminal(monkeypatch):
    painted = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "Filtering [x]" in text:
                painted.set()
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(analyze_output, "_QUIET_SECONDS", 0)
    with analyze_output.progress_bar() as progress:
        progress("Filtering [x]", 0.5)
        assert painted.wait(60)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--at", "soon"], "is not a time"),
        (["--at", "5:1"], "must rise"),
        (["--at", "-1"], "0 or more"),
        (["--csv", "--json"], "give only one"),
        (["--observe", "none.csv"], "none.csv: cannot be read"),
        (["--method", "bdd", "--step", 1], "has no use for"),
    ],
)
def test_bad_usage(cli, model, flags, message):
    run = cli("analyze", model, *flags)
    assert run.code == 2
    assert message in run.err


@pytest.mark.parametrize("command", ["analyze", "report"])
def test_a_curve_does_not_move_the_mission_time_unsaid(cli, model, command):
    moved = cli(command, model, "--at", "0.5,1", "--json")
    assert moved.json["probability"] == pytest.approx(top_at(1))
    assert "the mission time is 1, the last of --at, and not the model's 2" in moved.err
    assert "last of --at" not in cli(command, model, "--at", "1,2").err


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        (["--at", 1, 1.5, 2], "repeat the flag"),
        (["--observe", "B=ok", "C=failed"], "repeat the flag"),
        (["--csv", "out.csv"], "save them with > out.csv"),
    ],
)
def test_a_value_too_many_is_not_just_a_missing_file(cli, model, flags, hint):
    run = cli("analyze", model, *flags)
    assert run.code == 2
    assert hint in run.err


def test_timed_changes_no_answer(cli, model):
    run = cli("analyze", model, "--timed", "--intervals", 3, "--json")
    assert run.json["probability"] == pytest.approx(top_at(2))
