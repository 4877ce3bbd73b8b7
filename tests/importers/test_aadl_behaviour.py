"""EMV2 conditions, state machines, flows and values. Expected values are closed forms."""

import math

import pytest

from aadl_models import (
    SINK,
    SOURCE,
    UNIT,
    annex,
    component,
    composite,
    dies_of,
    machine,
    package,
    probability,
    read,
    sends,
    system,
    value,
)
from faultnet.model.diagnostics import InputError
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import Exponential, Fixed, Weibull
from solving import top_probability
from support import EXAMPLES, messages, read_files, read_text

THREE = "subcomponents a: system unit; b: system unit; c: system unit;"
P, Q = 0.1, 0.9


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def events(model):
    return {event.name: event.law for event in model.all_of(BasicEvent)}


def test_the_example_needs_no_options():
    model = read_files(EXAMPLES / "redundant_pumps.aadl")
    assert top_probability(model) == close(1 - 0.999 * 0.9995 * (1 - 0.01**2))
    assert model["pump1.fails{NoFlow}"].path == model["pump1.outlet{NoFlow}"].path == ("pump1",)
    assert not [diagnostic for diagnostic in model.log if diagnostic.severity == "warning"]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("a.Dead and b.Dead", P * P),
        ("a.Dead or b.Dead", 2 * P * Q),
        ("a.Dead or b.Dead or c.Dead", 3 * P * Q * Q),
        ("(a.Dead or b.Dead) or c.Dead", 3 * P * Q * Q + P**3),
        ("a.Dead or b.Dead and c.Dead", P * (1 - P * P) + Q * P * P),
        ("1 ormore (a.Dead, b.Dead)", 1 - Q * Q),
        ("2 ormore (a.Dead, b.Dead, c.Dead)", 3 * P * P * Q + P**3),
        ("1 ormore (a.Dead and b.Dead, a.Dead and c.Dead, b.Dead and c.Dead)", 0.028),
        ("1 orless (a.Dead, b.Dead, c.Dead)", Q**3 + 3 * P * Q * Q),
        ("all (a.Dead, b.Dead, c.Dead)", P**3),
        ("all - 1 (a.Dead, b.Dead, c.Dead)", 3 * P * P * Q),
        ("a.Dead and b.Ok", P * Q),
        ("a.Dead and a.Ok", 0),
    ],
)
def test_conditions(condition, expected):
    top = system("top", THREE, "", composite(f"[{condition}]-> Dead;"))
    assert probability(UNIT, top) == close(expected)


def test_others_holds_when_no_other_rule_does():
    rules = "[a.Ok and b.Ok]-> Ok; [a.Dead and b.Dead]-> Dead; [others]-> Weak;"
    top = system("top", THREE, "", composite(rules))
    assert probability(UNIT, top, top="state Weak") == close(2 * P * Q)
    assert probability(UNIT, top, top="state Ok") == close(Q * Q)


def test_exclusive_or_comes_with_a_hint():
    model = read(UNIT, system("top", THREE, "", composite("[a.Dead or b.Dead]-> Dead;")))
    assert "1 ormore" in messages(model.log)


def gate(rule, flows="", types="A", **values):
    points = "".join(f"{p}: in propagation {{{types}}};" for p in ("x", "y"))
    text = f"error propagations {points} o: out propagation {{AB}}; {flows} end propagations;"
    text += f"component error behavior propagations {rule} end component;" if rule else ""
    return component("g", "x: in feature; y: in feature; o: out feature;", annex(text, **values))


@pytest.mark.parametrize(
    ("rule", "flows", "top", "expected"),
    [
        ("all -[x {A} and y {noerror}]-> o {B};", "", "B", 0.1 * 0.8),
        ("all -[x and y]-> o {A};", "flows f: error path x -> o;", "A", 0.02),
        ("all -[x and y]-> o {B};", "flows f: error path x -> o;", "A", 0.1),
        ("all -[x {B} and y]-> o {B};", "", "B", 0),
        ("all -[x and y]-> all {B};", "", "B", 0.02),
        ("", "flows f: error path all -> all;", "A", 1 - 0.9 * 0.8),
        ("", "flows f: error path x {A} -> o {B};", "B", 0.1),
        ("", "flows f: error path x -> o use mappings p::Swap;", "B", 0.1),
        ("", "o: not out propagation {A1}; flows f: error path x -> o;", "A1", 0),
    ],
)
def test_out_rules_and_flows(rule, flows, top, expected):
    assert probability(gate(rule, flows, x=0.1, y=0.2), top=f"o{{{top}}}") == close(expected)


def test_a_rule_hides_a_path_only_for_the_types_that_it_names():
    flows = "flows f: error path x {AB} -> o {B};"
    both = gate("all -[x {A} and y {A}]-> o {B};", flows, "AB", x=0.1, y=0.2)
    assert probability(both, top="o{B}") == close(1 - 0.98 * 0.9)


@pytest.mark.parametrize("weight", [0, 0.5])
def test_a_path_with_a_value_is_one_draw_for_all_that_is_below_it(weight):
    flows = "flows f: error path all -> o {B};"
    assert probability(gate("", flows, x=0.1, y=0.2, f=weight), top="o{B}") == close(weight * 0.28)


def wired(source, sink):
    body = "subcomponents s: system source; k: system sink; connections port s.o -> k.i;"
    return source, sink, system("top", body, "", composite("[k.Dead]-> Dead;"))


@pytest.mark.parametrize(
    ("sent", "received", "expected"),
    [("A1", "A", P), ("A", "A1", P), ("A1", "A2", 0), ("A * B", "A", 0), ("A1 * B", "B * A", P)],
)
def test_types_narrow_on_the_way(sent, received, expected):
    source = component("source", "o: out data port;", sends("o", P, sent))
    sink = component("sink", "i: in data port;", dies_of("i", received))
    assert probability(*wired(source, sink)) == close(expected)


def test_a_failure_that_sends_two_types_does_not_cancel_itself():
    flows = "o: out propagation {AB}; flows f: error source o when Dead;"
    source = component(
        "source",
        "o: out data port;",
        annex(f"error propagations {flows} end propagations;", Dead=P),
    )
    sink = component("sink", "i: in data port;", dies_of("i", "AB"))
    assert probability(*wired(source, sink)) == close(P)


def test_a_type_and_its_subtype_are_one_common_cause():
    narrow = component("narrow", "i: in data port;", dies_of("i", "A1"))
    body = """subcomponents s: system source; k: system sink; n: system narrow;
        connections port s.o -> k.i; port s.o -> n.i;"""
    top = system("top", body, "", composite("[k.Dead and n.Dead]-> Dead;"))
    assert probability(SOURCE, SINK, narrow, top) == close(P)


BRANCHES = "t: Ok -[e and f]-> (Ok with 0.5, Weak with 0.2, Dead with others);"


@pytest.mark.parametrize(
    ("condition", "share"),
    [
        ("a.Weak", 0.2),
        ("a.Dead", 0.3),
        ("1 ormore (a.Weak, a.Dead)", 0.5),
        ("a.Weak and a.Dead", 0),
    ],
)
def test_a_list_of_branches_is_one_draw(condition, share):
    top = system("top", "subcomponents a: system m;", "", composite(f"[{condition}]-> Dead;"))
    assert probability(machine("e f", BRANCHES, e=0.1, f=0.4), top) == close(0.04 * share)


def predeclared(name, properties="", **values):
    text = annex(f"properties {properties}" if properties else "", machine=name, **values)
    return component("m", "", text)


def test_a_branch_takes_its_ratio_from_a_property_or_from_the_user():
    name, top = "ErrorLibrary::PermanentTransientFailure", "state FailedPermanent"
    ratio = "EMV2::TransientFailureRatio => 0.75 applies to failtransition;"
    assert probability(predeclared(name, ratio, Failure=P), top=top) == close(0.025)
    with pytest.raises(InputError, match=r"no probability .* 'failtransition\.FailedTransient'"):
        read(predeclared(name, Failure=P), top=top)
    given = {"FailTransition.failedtransient": 0.75}
    assert probability(predeclared(name, Failure=P), top=top, set=given) == close(0.025)


def test_a_failed_recovery_is_a_cause():
    ratio = "EMV2::RecoveryFailureRatio => 0.75 applies to RecoveryTransition;"
    unit = predeclared("ErrorLibrary::FailRecoveryFailure", ratio, Failure=P, Recovery=0.8)
    assert probability(unit, top="state FailStop") == close(P * 0.8 * 0.25)


def test_a_cycle_of_states_adds_no_cause():
    moves = "Ok -[e]-> Weak; Weak -[f]-> Dead; Dead -[g]-> Weak;"
    cyclic = machine("e f g", moves, e=0.1, f=0.2, g=0.3)
    assert probability(cyclic, top="state Dead") == close(0.02)
    assert probability(cyclic, top="state Weak") == close(0.1)


def test_typed_states():
    text = (
        """component error behavior events e: error event {A, B}; f: error event;
        transitions Ok -[e]-> Weak; Ok -[f]-> Weak {B}; end component;
        properties """
        + value(0.1, "e.A")
        + value(0.2, "e.B")
        + value(0.5, "f")
    )
    unit = component("m", "", annex(text))
    assert probability(unit, top="state Weak{B}") == close(1 - 0.8 * 0.5)


def at_one(*declarations, **request):
    return top_probability(read(*declarations, as_rates=True, **request), time=1, exact=True)


def ordered(a, b):
    """P(an event of rate a, then one of rate b, both by time 1)."""
    return 1 - math.exp(-b) - b / (a + b) * (1 - math.exp(-a - b))


def test_order_matters_only_with_rates():
    chain = machine(
        "e f", "Ok -[e]-> Weak; Weak -[f]-> Dead;", distribution="Poisson", e=0.3, f=0.7
    )
    plain = read(chain, top="state Dead")
    assert plain.is_static
    assert "--as-rates" in messages(plain.log)
    assert top_probability(plain) == close(0.21)
    assert at_one(chain, top="state Dead") == close(ordered(0.3, 0.7))


def test_branches_stay_exclusive_under_a_priority_gate():
    moves = """t: Ok -[e]-> (Weak with 0.2, Dead with 0.3, Ok with others); Weak -[f]-> Dead;"""
    unit = machine("e f", moves, distribution="Exponential", e=0.3, f=0.7)
    expected = 0.3 * (1 - math.exp(-0.3)) + 0.2 * ordered(0.3, 0.7)
    assert at_one(unit, top="state Dead") == close(expected)


def test_events_race_out_of_the_initial_state():
    unit = machine("e f", "Ok -[e]-> Weak; Ok -[f]-> Dead;", distribution="Poisson", e=0.3, f=0.7)
    assert at_one(unit, top="state Dead") == close(0.7 * (1 - math.exp(-1)))


def test_a_fixed_trigger_after_a_timed_state_is_a_failure_on_demand():
    text = """component error behavior events e: error event; f: error event;
        transitions Ok -[e]-> Weak; Weak -[f]-> Dead; end component; properties """
    unit = component("m", "", annex(text + value(0.3, "e", "Poisson") + value(0.2, "f")))
    assert at_one(unit, top="state Dead") == close(0.2 * (1 - math.exp(-0.3)))


@pytest.mark.parametrize(
    ("record", "as_rates", "law"),
    [
        ("ProbabilityValue => 1_0.0E-3;", True, Fixed(0.01)),
        ("ProbabilityValue => Rates::Low;", False, Fixed(0.25)),
        ("ProbabilityValue => 2; Distribution => Poisson;", True, Exponential(2)),
        ("OccurrenceRate => 0.5; Distribution => Poisson;", True, Exponential(0.5)),
        ("OccurrenceRate => 0.5; Distribution => Poisson;", False, None),
        ("ScaleParameter => 9; ShapeParameter => 2; Distribution => Weibull;", True, Weibull(9, 2)),
    ],
)
def test_laws(record, as_rates, law):
    given = f"EMV2::OccurrenceDistribution => [{record}] applies to Failure;"
    constants = "property set Rates is Low: constant aadlreal => 0.25; end Rates;"
    unit = predeclared("ErrorLibrary::FailStop", given)
    model = read(unit, before=constants, as_rates=as_rates, needs_data=False)
    assert events(model) == {"Failure": law}


def test_a_constant_can_be_set():
    constants = "property set Rates is Low: constant aadlreal => 0.25; end Rates;"
    unit = predeclared("ErrorLibrary::FailStop", Failure="Rates::Low")
    assert probability(unit, before=constants, set={"rates::low": 0.5}) == 0.5


@pytest.mark.parametrize(
    ("given", "asked", "expected"),
    [
        ({"f.A1": 0.1, "f.A2": 0.2}, "A", 0.3),
        ({"f": 0.5, "f.A": 0.4, "f.A1": 0.1}, "A1", 0.1),
        ({"f": 0.5, "f.A": 0.4, "f.A1": 0.1}, "A2", 0.4),
        ({"A": 0.4}, "A2", 0.4),
    ],
)
def test_the_value_for_a_type(given, asked, expected):
    unit = gate("", "flows f: error source o {A};", **given)
    assert probability(unit, top=f"o{{{asked}}}") == close(expected)


def test_the_outermost_value_wins_and_a_misspelt_one_is_reported():
    values = {"^a@e": 0.5, "^z@e": 0.7}
    model = read(UNIT, system("top", THREE, "", composite("[a.Dead and b.Dead]-> Dead;", **values)))
    assert events(model) == {"a.e": Fixed(0.5), "b.e": Fixed(0.1)}
    assert "'z@e' names nothing" in messages(model.log)


def test_a_library_of_the_users_replaces_the_predeclared_one():
    own = """package ErrorLibrary public annex EMV2 {** error behavior FailStop
        events Crash: error event; states Up: initial state; Down: state;
        transitions Up -[Crash]-> Down; end behavior; **}; end ErrorLibrary;"""
    text = own + package(predeclared("ErrorLibrary::FailStop", Crash=P))
    assert events(read_text(text, "model.aadl")) == {"Crash": Fixed(P)}


def test_an_or_that_feeds_itself_is_inclusive():
    ports = "i: in propagation {A}; back: in propagation {A}; o: out propagation {A};"
    rule = "component error behavior propagations all -[i or back]-> o {A}; end component;"
    features = "i: in data port; back: in data port; o: out data port;"
    relay = component(
        "relay", features, annex(f"error propagations {ports} end propagations;{rule}")
    )
    body = """subcomponents s: system source; r: system relay;
        connections port s.o -> r.i; port r.o -> r.back;"""
    model = read(SOURCE, relay, system("top", body), root="top.i", top="r.o{A}")
    assert top_probability(model) == close(P)
    assert "'or' is read as inclusive" in messages(model.log)


def test_an_or_that_must_come_after_its_source_state_is_inclusive():
    transitions = "Ok -[e]-> Weak; Weak -[f or g]-> Dead;"
    unit = machine("e f g", transitions, distribution="Poisson", e=1, f=0.5, g=1.5)
    model = read(unit, top="Dead", as_rates=True)
    in_order = -math.expm1(-2) + 2 / 3 * math.expm1(-3)
    assert top_probability(model, time=1.0, exact=True) == close(in_order)
