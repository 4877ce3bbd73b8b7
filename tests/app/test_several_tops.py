"""Expected values are closed forms, or those of each top on its own."""

import math
from pathlib import Path

import pyagrum
import pytest

import faultnet
from support import EXAMPLES

LEAK = EXAMPLES / "tank_leak.xml"
RELEASE = 0.001 + 0.999 * 0.02 * 0.05
SHARED = """
mission_time: 1
events: {A: {rate: 1}, B: {rate: 1}, C: {rate: 0.5}}
gates:
  In order: {type: pand, inputs: [A, B]}
  Either: {type: or, inputs: [B, C]}
"""
EXPECTED = {"In order": (1 - math.exp(-1)) ** 2 / 2, "Either": 1 - math.exp(-1.5)}


@pytest.fixture
def shared(cli):
    Path("shared.yaml").write_text(SHARED)
    return "shared.yaml"


def test_shared_events_are_shared():
    network = faultnet.translate(faultnet.load(LEAK, top=["NoIsolation", "NoSpray"]))
    net = network.to_pyagrum()
    both = pyagrum.getPosterior(net, evs={"NoIsolation": "failed"}, target="NoSpray")[1]
    assert both == pytest.approx(RELEASE / (1 - 0.999 * 0.98))


@pytest.mark.parametrize(
    "options",
    [
        "--to bif",
        "--to xdsl --timed",
        "--to xmlbif --exact",
        "--to bif --net 2tbn",
        "--to xdsl --net 2tbn --exact",
        "--to net --unroll --step 0.005",
        "--to xmlbif --ties whole --tolerance 0.01",
    ],
)
def test_each_top_is_checked_in_every_kind_of_net(cli, shared, options):
    run = cli("translate", shared, "--all-tops", "--check", "--json", *options.split())
    assert run.code == 0
    tops = run.json["tops"]
    assert {top["top_event"]: top["reference"] for top in tops} == pytest.approx(EXPECTED)
    assert {t["top_event"]: t["probability"] for t in tops} == pytest.approx(EXPECTED, rel=0.011)
    assert all(run.json[key] == tops[0][key] for key in ("top", "top_event", "probability"))
    again = cli("check", shared, "--network", run.json["output"], "--json")
    assert again.code == 0
    assert [top["top"] for top in again.json["tops"]] == [top["top"] for top in tops]


def test_a_fault_under_the_second_top_alone_is_found(cli):
    cli("translate", LEAK, "--top", "NoIsolation", "--top", "NoSpray", "-o", "net.bif")
    run = cli("check", LEAK, "--network", "net.bif", "--set", "Pump=0.06", "--json")
    assert (run.code, run.json["verdict"]) == (1, "disagrees")
    assert any("'NoSpray'" in mismatch for mismatch in run.json["mismatches"])


def test_a_net_that_lacks_a_top_is_refused(cli):
    cli("translate", LEAK, "--top", "NoIsolation", "-o", "net.bif")
    run = cli("check", LEAK, "--network", "net.bif", "--top", "NoIsolation", "--top", "NoSpray")
    assert (run.code, "no node for the top event 'NoSpray'" in run.err) == (2, True)
    network = faultnet.translate(faultnet.load(LEAK, top="NoSpray"))
    with pytest.raises(faultnet.InputError, match="other top events"):
        faultnet.check(faultnet.load(LEAK, all_tops=True), network)


def test_each_top_is_solved_exactly_where_the_whole_net_is_too_large(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.inference.MAX_ENTRIES_FOR_ALL", 1)
    result = faultnet.check(faultnet.load(LEAK, top=["NoSpray", "Release"]))
    assert result.verdict == "agrees"
    assert result.tops[1].probability == pytest.approx(RELEASE, rel=1e-9)


def test_keep_top_keeps_every_top():
    result = faultnet.check(faultnet.load(LEAK, all_tops=True), keep="top")
    assert [top.probability for top in result.tops] == pytest.approx([1 - RELEASE, RELEASE])


def test_named_tops_come_first_and_count_once():
    model = faultnet.load(LEAK, top=["Leak.Release", "Release", "Bus"], all_tops=True)
    assert model.tops == ("Release", "Bus", "Contained")


def test_every_top_is_validated(cli, shared):
    run = cli("check", shared, "--top", "Either", "--top", "Eithr")
    assert (run.code, "did you mean 'Either'" in run.err) == (2, True)
    Path(shared).write_text(SHARED.replace("C: {rate: 0.5}", "C: {}"))
    assert cli("check", shared, "--top", "In order").code == 0
    assert "no probability is given for 'C'" in cli("check", shared, "--all-tops").err


def test_a_component_with_failed_states_can_be_a_top(cli, shared):
    pump = "{states: [ok, worn], failed: [worn], transitions: [{from: ok, to: worn, rate: 2}]}"
    Path(shared).write_text(f"{SHARED}components:\n  Pump: {pump}\n")
    cli("translate", shared, "--top", "Either", "--top", "Pump", "--exact", "-o", "net.xdsl")
    run = cli("check", shared, "--network", "net.xdsl", "--json")
    assert run.code == 0
    assert run.json["tops"][1]["probability"] == pytest.approx(1 - math.exp(-2))
