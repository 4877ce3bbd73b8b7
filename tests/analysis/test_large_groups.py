"""Twins, counted parts and truncated chains, against closed forms and the plain chain."""

import math
from dataclasses import replace

import pytest
from scipy import integrate, stats

from faultnet import analyze
from faultnet.analysis.answer import hard_groups
from faultnet.analysis.references.markov import groups, markov_distributions
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Component, Gate, GateKind, StateEvent, Transition
from faultnet.model.laws import Weibull
from faultnet.model.markov import numbering, truncation
from faultnet.model.markov.chain import explore
from faultnet.model.markov.joint import joint_of
from ftpp import processors
from random_trees import DYNAMIC, REPAIR, SPARES, describe
from replicas import replicated_tree
from shared_triggers import ordered_pairs
from support import model_of, read_text

FEATURES = [
    SPARES | {"shared_events"},
    SPARES | {"fdep", "erlang", "fixed", "order", "shared_events"},
    SPARES | {"repair", "fdep", "shared_events"},
    DYNAMIC | REPAIR,
]


@pytest.mark.parametrize("seed", range(40))
def test_every_shortcut_agrees_with_the_plain_chain(seed, monkeypatch):
    model = replicated_tree(seed, FEATURES[seed % 4], copies=2 + seed % 3 // 2)
    with monkeypatch.context() as plain:
        plain.setattr(numbering, "interchangeable", lambda *_: [])
        plain.setattr(groups, "_SPLIT_EVENTS", math.inf)
        expected = markov_distributions(model, 1.0, [model.top])[model.top][1]
    monkeypatch.setattr(groups, "_MANY_OUTPUTS", 2)
    monkeypatch.setattr(truncation, "_FIRST_STATES", 2)
    monkeypatch.setattr(hard_groups, "_AIM", 0.01)
    for limit, value in [("_MANY_OUTPUTS", 2), ("_BRIEF_STATES", 3), ("_SPLIT_EVENTS", 1)]:
        monkeypatch.setattr(groups, limit, value)
        found = analyze(model, time=1, method="markov")
        assert abs(found.probability - expected) <= found.error + 1e-12, (limit, describe(model))


def test_thirty_modules_share_a_spare():
    """A chain that told them apart would have over 2**30 states."""
    lines = ["toplevel T;", f"T and {' '.join(f'C{n}' for n in range(30))}; S lambda=0 dorm=0;"]
    for n in range(30):
        lines.append(f"C{n} or P{n} M{n}; M{n} csp A{n} S; P{n} lambda=1; A{n} lambda=2;")
    # The spare never fails, so the first module to claim it is down only if its P has failed.
    other = -math.expm1(-1)
    expected = sum(
        stats.binom.pmf(k, 30, -math.expm1(-2)) * other ** (31 - k) for k in range(1, 31)
    )
    expected += math.exp(-60) * other**30
    found = analyze(read_text("\n".join(lines)), time=1)
    assert (found.probability, found.error) == (pytest.approx(expected, rel=1e-10), 0)


@pytest.mark.parametrize("needed", [1, 12, 25])
@pytest.mark.parametrize("shape", [1, 0.6])
def test_many_parts_on_one_trigger_are_counted(needed, shape):
    lines = ["toplevel T;", f"T {needed}of25 {' '.join(f'G{n}' for n in range(25))};"]
    lines += [f"G{n} csp A{n} B{n}; A{n} lambda=0; B{n} lambda=2 dorm=0;" for n in range(25)]
    lines.append(f"D fdep X {' '.join(f'A{n}' for n in range(25))}; X rate=1 shape={shape};")

    def given(hazard):
        failed = -math.expm1(-2 * (1 - hazard ** (1 / shape)))
        return math.exp(-hazard) * stats.binom.sf(needed - 1, 25, failed)

    found = analyze(read_text("\n".join(lines)), time=1)
    assert found.method.startswith("Markov chain")
    assert found.probability == pytest.approx(integrate.quad(given, 0, 1, epsabs=0)[0], rel=1e-7)


def test_a_top_that_is_all_but_certain_needs_no_finer_scenarios():
    """A triad needs one of its three primaries, so it survives with less than 3 exp(-16.5)."""
    found = analyze(processors(8), time=150)
    assert found.method.startswith("Markov chain")
    assert found.probability == pytest.approx(1, abs=1e-12)


def test_triads_that_share_a_spare_within_are_twins():
    model = processors(3)
    for event in model.all_of(BasicEvent):
        model.put(replace(event, repair_rate=2.0))
    merged, apart = explore(model, ["System"]), explore(model, ["System", "T0", "T1"])
    assert 4 * len(merged) < len(apart)
    whole = joint_of(apart, [1.0])
    expected = whole.weights[0, whole.outcomes[:, 0] == 1].sum()
    assert joint_of(merged, [1.0]).weights[0, 1] == pytest.approx(expected, rel=1e-10)


def test_like_components_are_twins():
    moves = Transition("ok", "worn", 1.0), Transition("worn", "down", 1.0)
    model = model_of(
        Gate("T", GateKind.VOTE, tuple(f"F{n}" for n in range(20)), 5),
        *(StateEvent(f"F{n}", f"C{n}", ("down",)) for n in range(20)),
        *(Component(f"C{n}", ("ok", "worn", "down"), (1, 0, 0), moves) for n in range(20)),
    )
    chain = explore(model, ["T"])
    assert len(chain) == math.comb(22, 2)
    expected = stats.binom.sf(4, 20, 1 - 2 / math.e)
    assert joint_of(chain, [1.0]).weights[0, 1] == pytest.approx(expected, rel=1e-10)


def test_a_truncated_chain_bounds_its_error():
    """A repair too slow to matter keeps all 2**25 states apart, but few of them are likely."""
    rates = [2e-5 * (n + 1) for n in range(24)]
    lines = [
        "toplevel T; T pand V Z; Z lambda=1;",
        f"V 2of24 {' '.join(f'E{n}' for n in range(24))};",
    ]
    lines += [f"E{n} lambda={rate} repair=1e-30;" for n, rate in enumerate(rates)]
    model = read_text("\n".join(lines))

    def two_by(time):
        odds = [math.expm1(rate * time) for rate in rates]
        return 1 - math.exp(-sum(rates) * time) * (1 + sum(odds))

    for point in analyze(model, at=[0.5, 1]).curve:
        expected = integrate.quad(lambda t: math.exp(-t) * two_by(t), 0, point.time, epsabs=0)[0]
        assert abs(point.probability - expected) <= point.error + 1e-10 * expected
        assert 0 < point.error <= 1e-6 * point.probability


def test_shared_events_that_fail_early_in_the_mission_keep_their_order():
    """The parts' own events are next to nothing, so the top is that S fails before R."""
    model = ordered_pairs(Weibull(0.01, 2), Weibull(0.012, 2), count=5, needed=5, rate=1e-9)
    assert analyze(model, time=1).probability == pytest.approx(1.44 / 2.44, rel=1e-7)


def test_like_groups_are_found_too_large_only_once(monkeypatch):
    tries = []

    def explore(*_, **__):
        tries.append(1)
        raise LimitError("too large")

    monkeypatch.setattr(groups, "explore", explore)
    pairs = "".join(f"G{n} pand A{n} B{n}; A{n} lambda=1; B{n} lambda=2;" for n in range(3))
    model = read_text(f"toplevel T; T and G0 G1 G2; {pairs}")
    assert len(groups.solve_groups(model, [1.0], ["T"], [], brief=True).unsolved) == 3
    assert len(tries) == 1
