"""Expected sets are from truth tables, closed forms, SCRAM, or the reports of HiP-HOPS."""

import math
from collections import Counter

import pytest

from faultnet import analyze
from faultnet.model.elements import BasicEvent, Gate, GateKind, StateEvent, TableGate
from faultnet.model.laws import Fixed
from other_tools import scram_results
from random_logic import TruthTable, random_logic
from support import CORPUS, messages, model_of, needs_corpus, needs_scram, read_files, read_text

ALL = 10**6


def sets_of(cut_sets):
    return {frozenset(cut_set.events) for cut_set in cut_sets.listed}


def tree(logic):
    events = ", ".join(f"{name}: {{probability: 0.{n}}}" for n, name in enumerate("ABCDEF", 1))
    return read_text(f"top: Top\nevents: {{{events}}}\ngates: {{Top: {logic}}}", "tree.yaml")


@pytest.mark.parametrize("seed", range(80))
def test_random_logic(seed):
    model = random_logic(seed)
    table, order = TruthTable(model), [None, None, None, 2, 3][seed % 5]
    everything = table.minimal_sets()
    expected = {events for events in everything if len(events) <= (order or ALL)}
    found = analyze(model, time=1, cut_sets=True, max_order=order).cut_sets
    assert sets_of(found) == expected
    assert found.by_order == Counter(map(len, expected))
    assert found.order_limit == (None if expected == everything else order)
    chances = [math.prod(map(table.chances.get, cut_set.events)) for cut_set in found.listed]
    assert [c.probability for c in found.listed] == pytest.approx(chances, rel=1e-12, abs=0)
    assert chances == pytest.approx(sorted(chances, reverse=True), rel=1e-8, abs=0)


@needs_corpus
@needs_scram
@pytest.mark.parametrize(
    "name",
    ["aralia/baobab2", "aralia/chinese", "aralia/das9601", "aralia/isp9606", "models/BSCU"],
)
def test_against_scram(name):
    path = CORPUS / "openpsa" / f"{name}.xml"
    expected = {
        frozenset(event.get("name") for event in product): float(product.get("probability"))
        for product in scram_results(path).iter("product")
    }
    listed = analyze(path, time=8760, cut_sets=True, max_cut_sets=ALL).cut_sets.listed
    found = {frozenset(cut_set.events): cut_set.probability for cut_set in listed}
    assert len(found) == len(listed)
    assert found == pytest.approx(expected, rel=5e-6, abs=0)


BRAKE = {1: 1, 2: 3}
HIP_HOPS = [
    ("tiriba-config04-MAP/Tiriba*.xml", "No_Pilot_Commands", {2: 60}),
    ("tiriba-config04-MAP/Tiriba*.xml", "Value_Pilot_Commands", {2: 88}),
    ("tiriba-config01-ALL/*.hipx", "No_Pilot_Commands", {2: 36, 3: 72}),
    ("tiriba-config01-ALL/*.hipx", "Value_Pilot_Commands", {2: 66, 3: 88}),
    ("brake-front/model*", "No_Braking_Front", BRAKE | {3: 18, 4: 81}),
    ("brake-front/model*", "Value_Braking", {1: 4, 2: 38}),
    ("brake-four/model*", "No_Braking_4_Wheels", BRAKE | {5: 162, 8: 6561}),
    ("brake-four/model*", "No_Braking_3_Wheels", BRAKE | {4: 216, 6: 2916}),
    ("brake-four/model*", "No_Braking_Diagonal", BRAKE | {3: 36, 4: 162}),
    ("brake-four/model*", "No_Braking_Front", BRAKE | {3: 18, 4: 81}),
    ("brake-four/model*", "No_Braking_Rear", BRAKE | {3: 18, 4: 81}),
    ("brake-four/model*", "Value_Braking", {1: 4, 2: 2, 4: 1296}),
]


@needs_corpus
@pytest.mark.parametrize(("files", "hazard", "counts"), HIP_HOPS)
def test_the_counts_that_hip_hops_reports(files, hazard, counts):
    model = read_files(*(CORPUS / "hiphops").glob(files), top=hazard, default_probability=0.01)
    assert analyze(model, cut_sets=True, max_cut_sets=0).cut_sets.by_order == counts


def test_far_more_are_counted_than_could_be_listed():
    events = [BasicEvent(f"E{n}", Fixed(1 / (n + 2))) for n in range(80)]
    model = model_of(Gate("Top", GateKind.VOTE, tuple(e.name for e in events), 40), *events)
    found = analyze(model, cut_sets=True, max_cut_sets=2)
    assert found.cut_sets.by_order == {40: math.comb(80, 40)}
    assert [cut_set.events[-1] for cut_set in found.cut_sets.listed] == ["E39", "E40"]
    assert found.cut_sets.count_limit == 2
    assert "only the 2 most probable" in messages(found.warnings)


def test_a_limit_is_reported_only_when_it_bites():
    model = tree("A + B . C + D . E . F")
    loose = analyze(model, cut_sets=True, max_order=3, max_cut_sets=3)
    assert [c.expression for c in loose.cut_sets.listed] == ["D . E . F", "A", "B . C"]
    assert (loose.cut_sets.order_limit, loose.cut_sets.count_limit) == (None, None)
    tight = analyze(model, cut_sets=True, max_order=2)
    assert [cut_set.expression for cut_set in tight.cut_sets.listed] == ["A", "B . C"]
    assert "more than 2 events are left out, by --max-order" in messages(tight.warnings)
    assert tight.probability == loose.probability


@pytest.mark.parametrize(
    ("logic", "expected", "said"),
    [
        ("A . ~B + B . C", ["BC", "A"], "not coherent"),
        ("A + ~B", [""], "holds when nothing has failed"),
        ("A . ~A", [], "not coherent"),
    ],
)
def test_negation(logic, expected, said):
    found = analyze(tree(logic), cut_sets=True)
    assert sets_of(found.cut_sets) == set(map(frozenset, expected))
    assert said in messages(found.warnings)


def test_a_table_gate_is_seen_through():
    rows = ((1, 0, 0), (0, 1, 0), (0, 1, 0), (0, 0, 1))
    model = model_of(
        Gate("Top", GateKind.OR, ("Dry", "C")),
        StateEvent("Dry", "Flow", ("none",)),
        TableGate("Flow", ("full", "half", "none"), ("A", "B"), rows),
        *(BasicEvent(name, Fixed(0.1)) for name in "ABC"),
    )
    assert sets_of(analyze(model, cut_sets=True).cut_sets) == {frozenset("AB"), frozenset("C")}
