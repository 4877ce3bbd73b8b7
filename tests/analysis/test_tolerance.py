import math

import pytest
from scipy import integrate

import faultnet
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.laws import Exponential, Fixed, Weibull
from solving import failed
from support import EXAMPLES, messages, model_of

CARDIAC = EXAMPLES / "cardiac_assist.dft"
STORM = 0.657900296969


def refuse(*_):
    raise faultnet.LimitError("too large")


@pytest.mark.parametrize(("ties", "tolerance"), [("split", 1e-2), ("split", 2e-5), ("whole", 2e-3)])
def test_the_net_is_within_the_tolerance(ties, tolerance):
    network = faultnet.translate(CARDIAC, time=1000, ties=ties, tolerance=tolerance)
    assert failed(network.to_pyagrum(), network.top) == pytest.approx(STORM, rel=tolerance)
    assert f"{network.intervals} intervals meet" in messages(network.warnings)


def test_a_tighter_tolerance_takes_more_intervals():
    loose, tight = (faultnet.translate(CARDIAC, time=1000, tolerance=e) for e in (1e-2, 1e-4))
    assert loose.intervals < tight.intervals


def test_a_two_slice_net_gets_its_step():
    network = faultnet.translate(CARDIAC, time=1000, net="2tbn", tolerance=1e-4)
    assert faultnet.check(CARDIAC, network).probability == pytest.approx(STORM, rel=1e-4)


def test_a_model_with_no_markov_chain_is_judged_by_coarser_nets():
    """Three Weibull lives in a row; the expected value is their convolution."""
    law = Weibull(0.5, 2)
    lives = [BasicEvent(name, law, dormancy=0) for name in "ABC"]
    model = model_of(Gate("T", GateKind.SPARE, ("A", "B", "C")), *lives)

    def density(t):
        return 8 * t * math.exp(-4 * t * t)

    expected, _ = integrate.dblquad(
        lambda b, a: density(a) * density(b) * law.probability(1 - a - b), 0, 1, 0, lambda a: 1 - a
    )
    network = faultnet.translate(model, time=1, tolerance=1e-3)
    assert "coarser nets" in messages(network.warnings)
    assert failed(network.to_pyagrum(), "T") == pytest.approx(expected, rel=1e-3)


def test_a_tolerance_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr("faultnet.analysis.tolerance.MAX_ENTRIES", 10_000)
    with pytest.raises(faultnet.LimitError, match=r"are off by[\s\S]*--exact"):
        faultnet.translate(CARDIAC, time=1000, tolerance=1e-12)


def test_nets_too_coarse_for_a_long_sequence_do_not_vouch_for_each_other(monkeypatch):
    """With whole ties, a net of under nine intervals lacks the PAND: 98% of the top."""
    monkeypatch.setattr("faultnet.analysis.tolerance.exact_reference", refuse)
    events = [BasicEvent(f"E{n}", Exponential(1)) for n in range(9)]
    model = model_of(
        Gate("T", GateKind.OR, ("P", "X")),
        Gate("P", GateKind.PAND, tuple(event.name for event in events), inclusive=False),
        BasicEvent("X", Fixed(1e-9)),
        *events,
    )
    monkeypatch.setattr("faultnet.analysis.tolerance.MAX_ENTRIES", 10**6)
    with pytest.raises(faultnet.LimitError, match="no net that can be solved"):
        faultnet.translate(model, time=1, ties="whole", tolerance=1e-3)
