"""Expected values are closed forms, matrix exponentials of chains written out here, or Storm's."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from faultnet.analysis.references.simulation import simulate
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
    Restriction,
    RestrictionKind,
    StateEvent,
    TableGate,
    Transition,
)
from faultnet.model.expressions.time_function import TimeFunction
from faultnet.model.laws import Erlang, Exponential, Fixed, Lognormal, PhaseType, Scaled, Weibull
from support import corpus_rows, model_of

P = 1 - math.exp(-1)
"""That an event of rate 1 has failed at time 1."""
SECOND = 1 - 2 * math.exp(-1)
"""That two have, one after the other."""


def event(name, rate=1.0, **options):
    return BasicEvent(name, Exponential(rate), **options)


def gate(name, kind, inputs, **options):
    return Gate(name, GateKind(kind), tuple(inputs), **options)


def fdep(trigger, dependents, kind="fdep", **options):
    name = f"{trigger}_forces"
    return Dependency(name, DependencyKind(kind), trigger, tuple(dependents), **options)


def restriction(kind, inputs):
    return Restriction(kind, RestrictionKind(kind), tuple(inputs))


def assert_simulates(expected, *elements, time=1.0):
    model = model_of(*elements)
    estimate = simulate(model, time, runs=60_000).estimate(model.top)
    assert abs(estimate.probability - expected) <= estimate.error < 0.008
    assert expected or not estimate.probability


def chain(rates, failed, time=1.0):
    """The chance of the `failed` states, starting in the first state named."""
    states = list(dict.fromkeys(state for move in rates for state in move))
    generator = np.zeros((len(states), len(states)))
    for (source, target), rate in rates.items():
        generator[states.index(source), states.index(target)] = rate
    row = expm((generator - np.diag(generator.sum(axis=1))) * time)[0]
    return sum(row[states.index(state)] for state in failed)


@pytest.mark.parametrize(
    "law",
    [
        Fixed(0.3),
        Weibull(0.8, 0.5, 0.1),
        Lognormal(-0.2, 0.7),
        Erlang(3, 2),
        Scaled(0.4, Exponential(2)),
        PhaseType((0.5, 0.4), ((0, 2), (1, 0)), (0.2, 1.5), 0.1),
        TimeFunction.parse("1 - exp(-(2 * t)^2)"),
    ],
    ids=lambda law: type(law).__name__,
)
def test_dormancy_slows_the_clock_of_any_law(law):
    spare = BasicEvent("S", law, dormancy=0.5)
    assert_simulates(law.probability(0.5), spare, gate("G", "spare", "AS"), event("A", 0))


@pytest.mark.parametrize(
    ("kind", "inclusive", "expected"),
    [("pand", True, P), ("pand", False, 0), ("por", True, P), ("por", False, 0), ("sand", True, P)],
)
def test_a_common_cause_is_simultaneous(kind, inclusive, expected):
    top = gate("G", kind, "TA", inclusive=inclusive)
    assert_simulates(expected, top, event("T"), event("A", 0), fdep("T", "A"))


def test_an_order_gate_is_judged_after_all_that_the_instant_brings():
    assert_simulates(
        0,
        event("C", 0),
        gate("First", "por", "AB", inclusive=False),
        gate("Inner", "sand", "A"),
        fdep("First", "C"),
        fdep("Inner", "B"),
        event("A"),
        event("B", 0),
    )


@pytest.mark.parametrize(("kind", "both"), [("pdep-shared", 0.5), ("pdep-each", 0.25)])
def test_one_shot_dependencies(kind, both):
    events = event("T"), event("A", 0), event("B", 0)
    assert_simulates(
        P * both, gate("G", "and", "AB"), fdep("T", "AB", kind, probability=0.5), *events
    )


def test_a_persistent_dependency():
    expected = chain({"ot": 2, "of": 0.5, "tf": 2}, "f")
    dependency = fdep("T", "A", "pdep-persistent", factor=4)
    assert_simulates(expected, event("A", 0.5), event("T", 2), dependency)


def test_a_forced_gate_may_have_no_failure_time():
    elements = gate("G", "not", "A"), event("A"), event("T"), fdep("T", "G")
    assert_simulates(1 - P * (1 - P), *elements)


def test_a_forced_failure_waits_for_a_seq():
    elements = event("B", 0), event("A"), event("T"), fdep("T", "B"), restriction("seq", "AB")
    assert_simulates(P * P, *elements)


def test_a_seq_blocks_only_what_would_break_it():
    elements = gate("Any", "or", "BC"), gate("G", "and", "BC"), event("B"), event("C")
    assert_simulates(1 - math.exp(-2), *elements, event("A", 0), restriction("seq", "AG"))
    assert_simulates(SECOND, event("B"), event("A"), restriction("seq", "AB"))


def test_a_mutex_lets_the_first_in_the_file_fail():
    elements = event("A", 0), event("B", 0), event("T"), fdep("T", "BA"), restriction("mutex", "BA")
    assert_simulates(P, *elements)
    assert_simulates(0, gate("G", "or", "B"), *elements)


def test_simultaneous_claims_go_by_the_file():
    events = event("A", 0), event("B", 0), event("S", 0), event("T"), fdep("T", "BA")
    first, second = gate("G", "spare", "AS"), gate("H", "spare", "BS")
    assert_simulates(0, first, second, *events)
    assert_simulates(P, gate("Top", "or", "H"), first, second, *events)


# States are named by what is failed; a capital is an event or a box under repair.
@pytest.mark.parametrize(
    ("policy", "repairs"),
    [
        (None, {("a", ""): 3, ("b", ""): 3, ("AB", "b"): 3, ("AB", "a"): 3}),
        ("sgr", {("AB", ""): 3}),
        ("slr-min", {("AB", "b"): 3, ("AB", "a"): 3}),
        ("slr", {("AB", "A"): 3, ("AB", "B"): 3, ("A", ""): 3, ("B", ""): 3}),
    ],
)
def test_repair_policies(policy, repairs):
    failures = {("", "a"): 1, ("", "b"): 1} | {(one, "AB"): 1 for one in "abAB"}
    own, box = (0, 3) if policy == "sgr" else (3, 0)
    boxes = [RepairBox("Box", RepairPolicy(policy), "G", ("A", "B"), box)] if policy else []
    events = event("A", repair_rate=own), event("B", repair_rate=own)
    expected = chain(failures | repairs, ["AB"], 3)
    assert_simulates(expected, gate("G", "and", "AB"), *events, *boxes, time=3)


def test_a_forced_event_needs_its_own_repair_after_the_trigger():
    expected = chain({"ot": 1, "ta": 2, "at": 1, "ao": 3}, "ta")
    events = event("A", 0, repair_rate=3), event("T", repair_rate=2)
    assert_simulates(expected, *events, fdep("T", "A"))


def test_a_repaired_primary_sends_the_spare_back_to_sleep():
    expected = chain({"oa": 2, "ao": 3, "af": 1, "fs": 3, "sf": 2}, "f")
    units = event("A", 2, repair_rate=3), event("S", dormancy=0)
    assert_simulates(expected, gate("G", "spare", "AS"), *units)


def pump(*transitions):
    component = Component("C", ("new", "worn", "broken"), (1, 0, 0), transitions)
    return StateEvent("Broken", "C", ("broken",)), component


def test_a_rate_follows_the_mission_time_and_a_covariate():
    move = Transition("new", "broken", Weibull(1, 2), when=(("Hot", "failed"),))
    hot = BasicEvent("Hot", Weibull(1e-9, 1, shift=0.5))
    assert_simulates(1 - math.exp(-(1 - 0.5**2)), *pump(move), hot)


def test_a_rate_follows_earlier_states():
    moves = (
        Transition("new", "worn", 2),
        Transition("worn", "new", 3),
        Transition("new", "broken", 4, earlier=("worn",)),
    )
    assert_simulates(chain({"nw": 2, "wm": 3, "mw": 2, "mb": 4}, "b"), *pump(*moves))


def test_an_emission():
    rows = ((0.9, 0.1), (0.5, 0.5), (0.2, 0.8))
    alarm = StateEvent("Rings", "Alarm", ("on",)), TableGate("Alarm", ("off", "on"), ("C",), rows)
    assert_simulates(0.1 * (1 - P) + 0.8 * P, *alarm, *pump(Transition("new", "broken", 1)))


def test_several_times_and_elements():
    model = model_of(gate("G", "pand", "AB"), event("A"), event("B"))
    simulation = simulate(model, [0, 0.5, 2], runs=50_000)
    for index, time in enumerate(simulation.times):
        failed = -math.expm1(-time)
        for name, expected in [("A", failed), ("G", failed**2 / 2)]:
            estimate = simulation.estimate(name, index)
            assert abs(estimate.probability - expected) <= estimate.error


def test_no_hits_still_give_an_interval():
    estimate = simulate(model_of(event("A", 1e-12)), 1, runs=10_000).estimate("A")
    assert estimate.probability == 0
    assert estimate.error == pytest.approx(1 - 0.0005 ** (1 / 10_000))


def test_the_seed_decides():
    model = model_of(event("A", repair_rate=1))
    first, again, other = (simulate(model, 1, runs=9000, seed=s).estimate("A") for s in (1, 1, 2))
    assert first == again != other


def test_the_work_budget(monkeypatch):
    model = model_of(event("A", 50, repair_rate=50))
    assert 0 < simulate(model, 1, work=1e8).runs < 50_000
    monkeypatch.setattr("faultnet.analysis.references.simulation.DEFAULT_WORK", 1e6)
    with pytest.raises(LimitError, match="too often"):
        simulate(model, 1e6, work=1e6)


@pytest.mark.parametrize("row", corpus_rows("galileo", lambda row: row.probability is not None))
def test_the_corpus(row):
    model = row.model()
    estimate = simulate(model, row.time, runs=30_000).estimate(model.top)
    assert abs(estimate.probability - row.probability) <= 1.25 * estimate.error
