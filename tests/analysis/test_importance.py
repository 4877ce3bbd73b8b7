"""Expected values are sums over truth tables, closed forms, or SCRAM's."""

import math

import pytest

from faultnet import analyze
from faultnet.analysis.importance import joints
from faultnet.model.diagnostics import LimitError
from other_tools import scram_results
from random_logic import TruthTable, random_logic
from support import CORPUS, messages, needs_corpus, needs_scram, read_text


def importance(gates, **events):
    events = ", ".join(f"{name}: {{{law}}}" for name, law in events.items())
    model = read_text(f"top: Top\nevents: {{{events}}}\ngates: {{{gates}}}", "tree.yaml")
    return {row.event: row for row in analyze(model, time=1, importance=True).importance}


def ratio(above, below):
    return above / below if below else math.inf if above else math.nan


@pytest.mark.parametrize("seed", range(60))
def test_random_logic(seed):
    model = random_logic(seed, events=6)
    table, rows = TruthTable(model), analyze(model, time=1, importance=True).importance
    assert {row.event for row in rows} == set(table.chances)
    top = table.probability()
    for row in rows:
        chance, birnbaum = table.chances[row.event], table.birnbaum(row.event)
        if_ok, if_failed = (table.probability(**{row.event: state}) for state in (0, 1))
        expected = {
            "probability": chance,
            "birnbaum": birnbaum,
            "fussell_vesely": ratio(chance * if_failed, top),
            "criticality": ratio(chance * birnbaum, top),
            "raw": ratio(if_failed, top),
            "rrw": ratio(top, if_ok),
        }
        found = {measure: getattr(row, measure) for measure in expected}
        assert found == pytest.approx(expected, rel=1e-6, abs=0, nan_ok=True)


@needs_corpus
@needs_scram
@pytest.mark.parametrize(
    "name", ["aralia/baobab2", "aralia/chinese", "aralia/isp9606", "models/BSCU", "models/ne574"]
)
def test_against_scram(name):
    path = CORPUS / "openpsa" / f"{name}.xml"
    found = {row.event: row for row in analyze(path, time=8760, importance=True).importance}
    reported = scram_results(path, "--importance", "true").findall("importance/basic-event")
    assert len(reported) > 5
    for event in reported:
        row = found.pop(event.get("name"))
        ours = [row.probability, row.birnbaum, row.criticality, row.fussell_vesely, row.raw]
        theirs = [float(event.get(key)) for key in ("probability", "MIF", "CIF", "DIF", "RAW")]
        assert ours == pytest.approx(theirs, rel=5e-6, abs=0)
        # SCRAM subtracts, and so prints 0 or a huge number for infinity.
        if row.rrw < math.inf:
            assert row.rrw == pytest.approx(float(event.get("RRW")), rel=5e-6)
    assert all(row.birnbaum == 0 for row in found.values())


def test_an_event_in_every_cut_set_has_infinite_rrw():
    rows = importance("Top: A . (B + C)", **dict.fromkeys("CBA", "probability: 0.1"))
    assert list(rows) == ["A", "C", "B"]
    assert (rows["A"].rrw, rows["A"].fussell_vesely) == (math.inf, 1)
    assert rows["B"].rrw == pytest.approx(1.9)


def test_a_likely_event_with_no_effect_comes_last():
    rows = importance("Top: A . B + B", A="probability: 0.9", B="probability: 0.01")
    assert list(rows) == ["B", "A"]
    assert (rows["A"].criticality, rows["A"].fussell_vesely) == (0, pytest.approx(0.9))


def test_an_impossible_event_still_has_its_worth():
    rows = importance("Top: A + B", A="probability: 0", B="probability: 0.01")
    assert (rows["A"].birnbaum, rows["A"].raw) == pytest.approx((0.99, 100))
    assert (rows["A"].fussell_vesely, rows["A"].rrw) == (0, 1)


def test_a_tiny_effect_beside_a_large_one():
    tiny = "probability: 1e-20"
    rows = importance("Top: A . B + B . C + ~C . D", A=tiny, B=tiny, C=tiny, D="probability: 0.5")
    assert rows["A"].birnbaum == pytest.approx(0.5e-20, rel=1e-9, abs=0)
    assert rows["C"].birnbaum == pytest.approx(-0.5)


def refuse(*arguments):
    raise LimitError("too large")


@pytest.mark.parametrize(
    ("refused", "tolerance"),
    [((), 1e-8), (("_by_exact_net",), 1e-8), (("_by_exact_net", "_by_chains"), 0.02)],
)
def test_a_dynamic_model_is_conditioned_on_each_event(refused, tolerance, monkeypatch):
    for method in refused:
        monkeypatch.setattr(joints, method, refuse)
    text = "top: Top\nevents: {A: {rate: 1}, B: {rate: 1}, C: {rate: 1}}\ngates: {Top: A < B + C}"
    found = analyze(read_text(text, "tree.yaml"), time=1, importance=True)
    p = -math.expm1(-1)
    top, if_a = p + (1 - p) * p**2 / 2, p + (1 - p) * p / 2
    row = next(row for row in found.importance if row.event == "A")
    assert (row.birnbaum, row.raw, row.rrw) == pytest.approx(
        (if_a - p, if_a / top, top / p), rel=tolerance
    )
    assert ("estimated from" in messages(found.warnings)) == (len(refused) == 2)


def test_a_repaired_event_counts_by_its_unavailability():
    rows = importance("Top: A . B", A="rate: 1, repair_rate: 3", B="probability: 0.1")
    down = -math.expm1(-4) / 4
    assert (rows["A"].probability, rows["B"].birnbaum) == pytest.approx((down, down))
    assert rows["A"].raw == pytest.approx(1 / down)
