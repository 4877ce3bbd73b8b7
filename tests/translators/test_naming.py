import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faultnet.model.elements import Component, StateEvent
from faultnet.model.network import Step
from faultnet.model.network.identifiers import is_safe
from faultnet.model.options import Options
from faultnet.translators import translate
from faultnet.translators.naming import with_safe_names
from sample_networks import node
from support import messages, model_of


def safely_named(*nodes):
    return with_safe_names({each.name: each for each in nodes})


@pytest.mark.parametrize(
    "expected",
    [
        {"Pump 1": "Pump_1_2", "Pump_1": "Pump_1"},
        {"pump": "pump", "Pump": "Pump_2", "PUMP": "PUMP_3"},
        {"a": "a", "A": "A_3", "A_2": "A_2"},
        {"node": "node_", "Table": "Table_", "anode": "anode_", "turntable2": "turntable_2"},
        {"7up": "n_7up", "_x": "x", "property_a": "Property_a", "泵": "n", "阀": "n_2"},
        {"Défaut": "Defaut", "Straße": "Strasse", "a.b": "a_b"},
        {"PumpNode": "PumpNode", "stable": "stable", "Function": "Function", "a__b_": "a__b_"},
    ],
)
def test_names(expected):
    assert safely_named(*map(node, expected))[1] == expected


def test_a_helper_gives_way_even_to_a_name_that_had_to_change():
    nodes, names = safely_named(node("Pump_1", helper=True), node("Pump 1"))
    assert names == {"Pump 1": "Pump_1", "Pump_1": "Pump_1_2"}
    assert nodes["Pump_1"].label == "Pump 1"


PIECES = st.sampled_from(["node", "table", "property", "e", "E", "_", "2", " ", "é", "x" * 185])


@given(st.lists(st.text("aA_ 1é泵\n") | st.lists(PIECES).map("".join), unique=True))
def test_any_names_become_safe_and_distinct(old):
    new = safely_named(*map(node, old))[1].values()
    assert all(map(is_safe, new))
    assert len({name.lower() for name in new}) == len(old)


def test_parents_come_first_and_are_renamed_in_both_slices():
    step = Step(("a 1",), ("c 1",), np.full((2, 2, 2), 0.5))
    nodes, _ = safely_named(node("c 1", ["a 1"], np.eye(2), step=step), node("a 1"))
    assert list(nodes) == ["a_1", "c_1"]
    child = nodes["c_1"]
    assert (child.parents, child.step.parents, child.step.previous) == (
        ("a_1",),
        ("a_1",),
        ("c_1",),
    )


def test_the_first_state_is_ok_and_the_description_says_what_it_was():
    pump = node("P", table=[1, 0, 0], states=("new", "ok", "2"), description="A pump")
    [renamed] = safely_named(pump)[0].values()
    assert renamed.states == ("ok", "ok_2", "s_2")
    assert renamed.description == "A pump (states: ok is 'new', ok_2 is 'ok', s_2 is '2')"


def test_a_node_with_one_state_gets_a_second_that_it_never_takes():
    constant = node("A", table=[1.0], states=("ok",), step=Step((), ("A",), np.ones((1, 1))))
    nodes, _ = safely_named(constant, node("B", "A", [[0.3, 0.7]]))
    assert nodes["A"].states == ("ok", "never")
    assert nodes["A"].table.tolist() == [1, 0]
    assert nodes["A"].step.table.tolist() == [[1, 0], [1, 0]]
    assert nodes["B"].table.tolist() == [[0.3, 0.7], [0.3, 0.7]]


@pytest.mark.parametrize(
    ("states", "warned"),
    [(("down", "OK"), True), (("failed", "up"), True), (("up", "failed"), False)],
)
def test_a_first_state_that_is_not_ok_gets_a_warning(states, warned):
    model = model_of(StateEvent("T", "C", states[1:]), Component("C", states, (0.5, 0.5)))
    text = messages(translate(model, Options(time=1, step=1)).warnings)
    assert ("the state 'ok' of 'C' is its first" in text) == warned
