"""Architectures in YAML."""

import itertools
import textwrap

import pytest

from faultnet.importers.pandora import fold, parse
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import Exponential
from gate_times import NEVER, failure_time, gate_time
from support import EXAMPLES, messages, read_files, read_text

PLANT = """\
parameters: {base: 1e-3}
architecture:
  types:
    Pump:
      parameters: {rate: base}
      inputs: [feed]
      outputs: [flow]
      events:
        seized: {rate: rate}
      logic:
        Omission-flow: seized + Omission-feed
    Train:
      parameters: {wear: 2e-3}
      inputs: [feed]
      outputs: [flow]
      components:
        First: Pump
        Second: {type: Pump, parameters: {rate: wear}}
      connections:
        - feed -> First.feed
        - First.flow -> Second.feed
        - Second.flow -> flow
  components:
    Tank:
      outputs: [flow]
      events:
        empty: {probability: 0.01}
      logic:
        Omission-flow: empty
    A, B: Train
    C: {type: Train, parameters: {wear: 5e-3}}
  connections:
    - Tank.flow -> A.feed, B.feed, C.feed
  hazards:
    Dry: 2 of (Omission-A.flow, Omission-B.flow, Omission-C.flow)
"""


def read(text, **request):
    return read_text(textwrap.dedent(text), "m.yaml", **request)


def occurs(model, *failed):
    return failure_time(model, dict.fromkeys(failed, 1)) < NEVER


def rates(model):
    return {e.name: e.law.rate for e in model.all_of(BasicEvent) if isinstance(e.law, Exponential)}


def test_each_instance_of_a_type_has_its_own_events():
    model = read(PLANT)
    assert not list(model.log)
    assert occurs(model, "Tank.empty")
    assert occurs(model, "A.First.seized", "C.Second.seized")
    assert not occurs(model, "A.First.seized", "A.Second.seized")
    assert model["C.Second.seized"].path == ("C", "Second")


def test_the_most_particular_value_of_a_parameter_wins():
    assert list(rates(read(PLANT)).values()) == [1e-3, 2e-3, 1e-3, 2e-3, 1e-3, 5e-3]
    chosen = {"base": 1, "Train.wear": 2, "B.wear": 3, "B.First.rate": 4}
    assert list(rates(read(PLANT, set=chosen)).values()) == [1, 2, 4, 3, 1, 5e-3]


def test_an_instance_may_replace_and_add_to_its_type():
    own = "{type: Pump, events: {air: {rate: 9}}, logic: {Omission-flow: air}}"
    model = read(PLANT.replace("First: Pump", f"First: {own}"))
    assert occurs(model, "A.First.air", "B.First.air")
    assert not occurs(model, "Tank.empty", "A.First.seized", "B.First.seized")


def test_common_causes_are_listed_or_named_from_inside():
    causes = """\
  common_causes:
    Flood: {rate: 1e-6, affects: [A.First.seized, Omission-B.flow]}
    Frost: {rate: 1e-6}
"""
    model = read(PLANT.replace("seized + ", "seized + Frost + ") + causes)
    assert occurs(model, "Flood")
    assert occurs(model, "Frost")
    assert failure_time(model, {"Flood": 4}, "A.First.seized") == 4
    assert "'Frost' affects no component" in messages(read(PLANT + causes).log)


def test_a_ring_of_two_way_links_does_not_feed_itself():
    model = read("""
        architecture:
          types:
            Node:
              in_out: [bus]
              events: {babbles: {rate: 1}, guard: {rate: 1}}
              logic: {Noise-bus: babbles + guard . Noise-bus}
          components: {"A, B, C": Node}
          connections: [A.bus <-> B.bus, B.bus <-> C.bus]
          hazards: {H: Noise-A.bus}
    """)
    assert not occurs(model, "A.guard", "B.guard", "C.guard")
    assert not occurs(model, "A.guard", "C.babbles")
    assert occurs(model, "A.guard", "B.guard", "C.babbles")


def test_trees_and_architectures_can_use_each_other():
    tree = """\
events: {Grid: {rate: 1}, Alarm: {rate: 1}}
gates: {Loss: Dry . Alarm + "C.First.seized"}
"""
    model = read(PLANT.replace("Omission-flow: empty", "Omission-flow: empty + Grid") + tree)
    assert model.top == "Loss"
    assert occurs(model, "Grid", "Alarm")
    assert occurs(model, "C.First.seized")
    assert not occurs(model, "Grid")


def test_a_faulty_hazard_that_is_not_the_top_is_only_warned_of():
    model = read(PLANT + "    Wet: Omission-D.flow\ntop: Dry\n")
    assert "'Wet' is left out: the system has no component 'D'" in messages(model.log)


@pytest.mark.parametrize(
    ("right", "wrong", "skip", "message"),
    [
        ("seized + ", "siezed + ", 0, "has no event 'siezed'\n  hint: did you mean 'seized'?"),
        ("+ Omission-feed", "+ Omission-fed", 2, "no port 'fed'\n  hint: did you mean 'feed'?"),
        ("+ Omission-feed", "+ Omision-feed", 2, "did you mean 'Omission'?"),
        ("+ Omission-feed", "+ feed", 2, "as in Omission-feed"),
        ("seized + Omission-feed", "seized.Omission-feed", 0, "write 'seized . Omission-feed'"),
        ("Omission-flow: empty", "Omission-flaw: empty", 0, "did you mean 'flow'?"),
        ("B.feed, C", "B.fed, C", 0, "'B' has no port 'fed'\n  hint: did you mean 'feed'?"),
        ("Tank.flow ->", "Tanc.flow ->", 0, "did you mean 'Tank'?"),
        ("Second.flow -> flow", "Second.feed -> flow", 0, "is an input"),
        ("Tank.flow ->", "Tank.flow =>", 0, "needs one arrow"),
        ("Omission-C.flow", "Omission-C.flo", 0, "did you mean 'flow'?"),
        ("First: Pump", "First: Pmup", 7, "did you mean 'Pump'?"),
        ("First: Pump", "First: Train", 7, "holds itself: Train -> Train"),
        ("wear: 5e-3", "waer: 5e-3", 0, "did you mean 'wear'?"),
        ("empty: {", "is-dry: {}\n        empty: {", 0, "cannot name an event"),
    ],
)
def test_a_mistake_is_reported_once_at_its_column(right, wrong, skip, message):
    text = PLANT.replace(right, wrong)
    before = text[: text.index(wrong) + skip].split("\n")
    with pytest.raises(InputError) as refusal:
        read(text)
    (error,) = refusal.value.diagnostics
    assert str(error).startswith(f"m.yaml:{len(before)}:{len(before[-1]) + 1}: ")
    assert message in str(error)


def test_types_that_multiply_are_stopped_before_they_are_built():
    types = "".join(f"    T{n}: {{components: {{a: T{n + 1}, b: T{n + 1}}}}}\n" for n in range(40))
    with pytest.raises(LimitError, match="more than 200,000 components"):
        read(f"architecture:\n  types:\n{types}    T40: {{}}\n  components: {{a: T0}}\n")


def test_the_fuel_system_synthesises_to_the_papers_function():
    model = read_files(EXAMPLES / "fuel_system.yaml")
    assert model.mission_time == 10000
    assert not list(model.log)
    formula = parse("(P1|P2).(P3+V1+V3) + (S1+Controller)<(P1|P2) + P2<P1")
    names = ["P1", "P2", "P3", "V1", "V3", "S1", "Controller"]
    assert [rates(model)[f"{n}.fails"] for n in names] == [*[3.2e-5] * 3, 1e-5, 6e-6, 2.5e-6, 5e-7]
    for values in itertools.product([1, 2, NEVER], repeat=len(names)):
        times = dict(zip(names, values, strict=True))
        expected = fold(formula, lambda leaf, times=times: times[leaf.text], gate_time)
        others = dict.fromkeys(["V2.fails", "V4.fails", "S2.fails"], 1)
        assert failure_time(model, others | {f"{n}.fails": times[n] for n in names}) == expected


def test_a_components_parameter_may_be_a_flag():
    text = """
    architecture:
      types:
        V: {parameters: {shut: true}, outputs: [o], events: {h: {house: shut}}, logic: {Om-o: h}}
      components: {A: V, B: {type: V, parameters: {shut: false}}}
      hazards: {H: Om-A.o + Om-B.o}
    """
    model = read_text(text, "m.yaml")
    assert [model[name].law.probability(1) for name in ("A.h", "B.h")] == [1, 0]
