"""Expected values are from every order of failures, closed forms, or Markov chains."""

import itertools
import math
from dataclasses import replace

import pytest

from faultnet import analyze
from faultnet.analysis.cut_sets import temporal
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Dependency, Gate, GateKind
from faultnet.model.laws import Exponential
from gate_times import NEVER, failure_time
from random_trees import ORDER, SPARES, describe, random_tree
from support import EXAMPLES, messages, read_text

P = -math.expm1(-1)


def sequences(model, **options):
    return analyze(model, time=1, cut_sets=True, **options).cut_sets


def galileo(gates, dormancy=1):
    events = "".join(f"{name} lambda=1 dorm={dormancy};" for name in "ABC" if name in gates)
    return read_text(f"toplevel T; {gates}; {events}")


def add_expression(model, expression):
    """As gates, read with none of the importer's code."""
    parts = []
    for part in expression.split(" . "):
        kind = "pand" if "<" in part else "por" if "|" in part else "not" if "~" in part else "or"
        inputs = tuple(part.strip("(~)").split()[::2])
        parts.append(model.add(Gate(model.unused_name("part"), GateKind(kind), inputs)))
    return model.add(Gate(model.unused_name("sequence"), GateKind.AND, tuple(parts)))


def top_time(model, own_times):
    """The least fixed point of the dependencies."""
    times, before = dict(own_times), None
    while times != before:
        before = dict(times)
        for fdep in model.all_of(Dependency):
            trigger = failure_time(model, times, fdep.trigger)
            times |= {name: min(times.get(name, NEVER), trigger) for name in fdep.dependents}
    return failure_time(model, times)


@pytest.mark.parametrize("seed", [*range(40), 131, 133, 172])
def test_the_sequences_hold_in_just_the_orders_in_which_the_top_does(seed):
    model = random_tree(seed, ORDER | {"shared_events"} | ({"fdep"} if seed % 2 else set()))
    written = model.copy()
    gates = [add_expression(written, found.expression) for found in sequences(model).listed]
    events = [event.name for event in model.all_of(BasicEvent)]
    needed = set()
    for size in range(len(events) + 1):
        for order in itertools.permutations(events, size):
            times = {name: time for time, name in enumerate(order, 1)}
            holding = [gate for gate in gates if failure_time(written, times, gate) < NEVER]
            assert bool(holding) == (top_time(model, times) < NEVER), (order, describe(model))
            needed.update(holding if len(holding) == 1 else [])
    assert needed == set(gates), describe(model)


def tree_with_clocks(seed):
    features = SPARES | {"order", "seq", "mutex", "persistent", "shared_events"}
    return random_tree(seed, features, events=3)


CIRCULAR = [4, 12]


@pytest.mark.parametrize("seed", CIRCULAR)
def test_what_cannot_be_expanded_is_refused(seed):
    with pytest.raises(LimitError, match="that depend on each other"):
        sequences(tree_with_clocks(seed))


@pytest.mark.parametrize("seed", [n for n in (*range(16), 32, 55, 58) if n not in CIRCULAR])
def test_spares_and_sequences_against_the_markov_chain(seed):
    model = tree_with_clocks(seed)
    listed = sequences(model).listed
    written = model.copy()
    gates = tuple(add_expression(written, found.expression) for found in listed)
    written.add(Gate("Any", GateKind.OR, gates))
    written.top = written.add(Gate("Differ", GateKind.XOR, (model.top, "Any")))
    assert analyze(written, time=1).probability < 1e-12, describe(model)
    for found, gate in list(zip(listed, gates, strict=True))[:2]:
        alone = replace(written.copy(), top=gate)
        for event in model.all_of(BasicEvent):
            if event.name not in found.expression:
                alone.put(replace(event, law=Exponential(0)))
        assert found.probability == pytest.approx(analyze(alone, time=1).probability, abs=1e-8)


@pytest.mark.parametrize(
    ("gates", "dormancy", "expected"),
    [
        ("T pand A B C", 1, {"A < B < C": P**3 / 6}),
        ("T por A B", 1, {"A | B": -math.expm1(-2) / 2}),
        ("T or X Y; X pand A B; Y pand B A", 1, {"A . B": P**2}),
        ("T wsp A B", 0, {"A < B": 1 - 2 / math.e}),
        ("T wsp A B", 0.5, {"A . B": P - 2 / math.e * -math.expm1(-0.5)}),
        ("T wsp A B", 1, {"A . B": P**2}),
        ("T and A B; D fdep C A B", 1, {"C": P, "A . B": P**2}),
        ("T and A B; S seq A B", 1, {"A < B": 1 - 2 / math.e}),
        ("T and A B; S mutex A B", 1, {}),
    ],
)
def test_closed_forms(gates, dormancy, expected):
    listed = sequences(galileo(gates, dormancy)).listed
    assert {found.expression: found.probability for found in listed} == pytest.approx(expected)


def test_the_draw_of_a_pdep_is_an_event():
    listed = sequences(galileo("T and A B; D pdep=0.25 C A B")).listed
    assert [found.probability for found in listed] == pytest.approx([P**2, P / 4])


def test_the_fuel_system():
    """By Pandora's laws from (P1|P2).(P3+V1+V3) + (S1+C)<(P1|P2) + P2<P1. They read back."""
    found = analyze(EXAMPLES / "fuel_system.yaml", cut_sets=True).cut_sets
    plain = [s.expression.replace('"', "").replace(".fails", "") for s in found.listed]
    assert found.ordered
    assert plain == ["P1 . P3", "P2 < P1", "P1 . V1", "P1 . V3", "S1 < P1", "Controller < P1"]
    events = "events: {P1.fails: {rate: 3.2e-5}, P2.fails: {rate: 3.2e-5}}"
    text = f"top: T\n{events}\ngates: {{T: '{found.listed[1].expression}'}}"
    again = analyze(read_text(text, "again.yaml"), time=10_000)
    assert again.probability == pytest.approx(found.listed[1].probability)


def test_the_limit_on_order():
    found = sequences(galileo("T or C X; X pand A B"), max_order=1)
    assert ([s.expression for s in found.listed], found.order_limit) == (["C"], 1)


def test_the_limit_on_work_is_a_warning(monkeypatch):
    names = [f"E{n}" for n in range(8)]
    gates = f"T pand A X; X or B V; V 4of8 {' '.join(names)}"
    model = galileo(gates + "".join(f"; {name} lambda=1" for name in names))
    monkeypatch.setattr(temporal, "_WORK", 300_000)
    monkeypatch.setattr(temporal, "_LEAST_WORK", 0)
    found = analyze(model, time=1, cut_sets=True)
    assert found.cut_sets.order_limit < 5
    assert "left out, by the limit on work" in messages(found.warnings)


def test_repaired_events_count_by_their_unavailability():
    model = read_text("toplevel T; T and A B; A lambda=1 repair=3; B lambda=1;")
    (found,) = sequences(model).listed
    assert found.probability == pytest.approx(P * -math.expm1(-4) / 4)
