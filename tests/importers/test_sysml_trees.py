"""MEMO fault trees and the causation library in SysML v2. Expected values are closed forms."""

import math
import re

import pytest

from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.laws import Exponential, Fixed
from solving import top_probability
from support import messages
from sysml_models import close, event, gate, read

EVENTS = "".join(event(name, probability=p) for name, p in (("a", 0.1), ("b", 0.2), ("c", 0.3)))
EVENTS += event("t", "topEvent")
EITHER = gate("g", "orGate", "a b", "t")
TRAIN = f"""part def Train {{ {event("a", probability=0.1)} {event("b", probability=0.2)}
    {event("down", "intermediateEvent")} {gate("g", "orGate", "a b", "down")} }}"""
BOTH = gate("g", "andGate", "x.down y.down", "t")
FED = f"""part def Fed {{ ref part feed : FaultTreeEvent; {event("down", "intermediateEvent")}
    {gate("g", "orGate", "feed", "down")} }}"""


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (EITHER, 0.28),
        (gate("g", "andGate", "a b", "t"), 0.02),
        (gate("g", "kOfNGate", "a b c", "t", kValue=2, nValue=3), 0.098),
        (gate("g", "xorGate", "a b", "t"), 0.26),
        (gate("g", "xorGate", "a b c", "t"), 0.398),
        (
            event("k", "conditionalEvent", probability=0.5) + gate("g", "inhibitGate", "a k", "t"),
            0.05,
        ),
        (event("k", "houseEvent", probability=1) + gate("g", "andGate", "a k", "t"), 0.1),
        (EITHER + "connection : InputToGate { connect c to g; }", 0.496),
        (EITHER + "connection : InputToGate { end gate ::> g; end input ::> c; }", 0.496),
        (TRAIN + "part x : Train; part y : Train;" + BOTH, 0.28**2),
        (TRAIN + "part x : Train[2];" + gate("g", "andGate", "x.down", "t"), 0.28**2),
        (TRAIN + "part x : Train; part y : Train { :>> a.probability = 0.5; }" + BOTH, 0.168),
        (FED + "part x : Fed { :>> feed = a; } part y : Fed { :>> feed = a; }" + BOTH, 0.1),
    ],
)
def test_memo_trees(tree, expected):
    assert top_probability(read(EVENTS + tree)) == close(expected)


def test_a_priority_gate_takes_its_order_from_the_connections():
    timed = event("x", failureRate=0.3) + event("y", failureRate=0.7) + event("t", "topEvent")
    model = read(timed + gate("g", "priorityAndGate", "y x", "t"))
    expected = 1 - math.exp(-0.3) - 0.3 * (1 - math.exp(-1))
    assert top_probability(model, time=1, exact=True) == close(expected)


def test_an_exposure_time_makes_a_rate_a_probability():
    text = event("z", failureRate=0.01, exposureTime=10) + EVENTS + gate("g", "orGate", "z", "t")
    assert read(text)["z"].law == Fixed(-math.expm1(-0.1))
    assert read(text, set={"z.failureRate": 0.02})["z"].law == Fixed(-math.expm1(-0.2))
    assert "not its exposureTime" in messages(read(text, set={"z.rate": 0.02}).log)
    rated = read(text, as_rates=True)
    assert (rated["z"].law, rated.mission_time) == (Exponential(0.01), 10)


def test_only_the_chosen_trees_must_be_sound():
    text = EVENTS + EITHER + event("u", "topEvent", id='"FTE-9"') + gate("h", "spareGate", "c", "u")
    assert top_probability(read(text, top="t")) == close(0.28)
    for request in ({"top": "FTE-9"}, {"top": "t", "other_tops": ("u",)}, {"all_tops": True}):
        with pytest.raises(InputError, match="the gateKind 'spareGate', which is not read"):
            read(text, **request)


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("", "not joined by any InputToGate"),
        (EITHER + gate("h", "andGate", "a c", "t"), "has several inputs: 'g', 'h'"),
        (gate("g", "orGate", "a t", "t"), "the tree has a loop"),
        (gate("g", "orGate", "a d", "t"), "'d' is not defined"),
        (gate("g", "orGate", "a b", "c"), "no gate leads|has an input"),
        (gate("g", "kOfNGate", "a b c", "t"), "has no threshold"),
        (gate("g", "kOfNGate", "a b", "t", kValue=2, nValue=3), "but 2 inputs are connected"),
        (gate("g", "orGate", "a b c", "t", kValue=2), "has a threshold, but is no vote"),
        (gate("g", "inhibitGate", "a b", "t", probability=0.5), "a probability of its own"),
        (event("z", probabilty=0.1) + gate("g", "orGate", "z", "t"), "did you mean 'probability'"),
        (event("z", rate=1, mttr=5) + gate("g", "orGate", "z", "t"), "'mttr' of 'z' is not part"),
        (EITHER + "connection { end ::> c; end ::> g; }", "is no InputToGate"),
        (EITHER + "bind a = b;", "a binding of events"),
        (TRAIN + "part x : Train; part y : Train { :>> aa.probability = 1; }" + BOTH, "'aa'"),
    ],
)
def test_a_bad_memo_tree_is_refused(tree, message):
    with pytest.raises(InputError, match=message):
        read(EVENTS + tree, top="c" if "has an input" in message else None)


def test_nested_trees_are_counted_before_they_are_made():
    types = "".join(f"part def L{n + 1} {{ part a : L{n}; part b : L{n}; }}" for n in range(40))
    with pytest.raises(LimitError, match="more than 200,000 components"):
        read(f"{TRAIN} part def L0 :> Train; {types} part all : L40;")


def causes(text, **request):
    occurrences = """private import CauseAndEffect::*; occurrence e; occurrence f;
        occurrence a { attribute probability = 0.1; }
        occurrence b { attribute probability = 0.2; }"""
    return read(occurrences + text, **request)


def marked(cause, values):
    return f"#causation connect {cause} to e {{ @CausationMetadata {{ {values} }} }}"


A_TO_E, B_TO_E = "#causation connect a to e;", "#causation connect b to e;"
JOINT = "#multicausation connection { end #cause ::> a; end #cause ::> b; end #effect ::> e; }"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (A_TO_E + B_TO_E, 0.28),
        (JOINT, 0.02),
        (A_TO_E + "#causation connect e to f;", 0.1),
        ("connection : Causation connect theEffect ::> e to theCause ::> a;", 0.1),
        (marked("a", "probability = 0.5;"), 0.05),
        (marked("a", "isNecessary = true;") + B_TO_E, 0.1),
        (
            "#causation connection def Must { @CausationMetadata { isNecessary = true; } }"
            "connection : Must connect a to e { @CausationMetadata { isNecessary = false; } }"
            + B_TO_E,
            0.28,
        ),
        (
            "part def Unit { occurrence x { attribute probability = 0.1; }"
            "#causation connect x to e; } part units : Unit[2];",
            0.19,
        ),
    ],
)
def test_causation(text, expected):
    model = causes(text)
    assert top_probability(model) == close(expected)
    assert "faultnet's own reading" in messages(model.log)


def test_joint_causes_that_are_not_said_to_be_sufficient_get_a_warning():
    assert "are read as AND" in messages(causes(JOINT).log)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#causation connect b to a;", "cannot have a probability of its own"),
        ("#causaton connect b to e;", "did you mean 'causation'"),
        ("#causation succession first b then e;", "only on a connection"),
        ("#causation connect effect ::> f to cause ::> b;", "in the place of the cause"),
        ("#causation connect b to e { attribute probability = 0.5; }", "put it in @Causation"),
        ("#multicausation connect (a, b, e);", "neither a cause nor an effect"),
        (marked("b", "isSufficient = true; probability = 0.5;"), "probability below 1"),
        (marked("b", "} @CausationMetadata {"), "CausationMetadata twice"),
    ],
)
def test_a_bad_causation_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        causes(A_TO_E + text)
