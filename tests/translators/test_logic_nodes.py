"""Tables of static logic, written out from the definitions."""

import math

import numpy as np
import pytest

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Gate, GateKind, StateEvent, TableGate
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Exponential
from faultnet.translators.builder import NetBuilder
from faultnet.translators.logic import add_logic
from faultnet.translators.static import add_static

BINARY, INTERVAL = ("ok", "failed"), ("ok", "t1", "t2")


def nodes_of(operands, *elements):
    builder = NetBuilder(FailureModel())
    for name, states in operands.items():
        builder.add(name, states, (), np.full(len(states), 1 / len(states)))
    add_logic(builder, elements)
    return builder.nodes


def test_an_interval_node_is_failed_in_every_state_but_the_first():
    nodes = nodes_of({"a": INTERVAL, "b": BINARY}, Gate("g", GateKind.IMPLY, ("a", "b")))
    assert nodes["g"].table[..., 1].tolist() == [[1, 1], [0, 1], [0, 1]]


def test_a_repeated_input_is_one_parent_and_counts_twice():
    nodes = nodes_of({"a": BINARY, "b": BINARY}, Gate("g", GateKind.VOTE, ("b", "a", "b"), 2))
    assert nodes["g"].parents == ("b", "a")
    assert nodes["g"].table[..., 1].tolist() == [[0, 0], [1, 1]]


def test_empty_gates_are_constants():
    nodes = nodes_of({}, Gate("true", GateKind.AND, ()), Gate("false", GateKind.OR, ()))
    assert [node.table.tolist() for node in nodes.values()] == [[0, 1], [1, 0]]


def test_like_gates_share_one_table():
    gates = Gate("g", GateKind.OR, ("a", "b")), Gate("h", GateKind.OR, ("g", "a"))
    nodes = nodes_of({"a": BINARY, "b": BINARY}, *gates)
    assert nodes["g"].table is nodes["h"].table


def test_a_table_gate_reads_an_interval_node_as_an_event_and_another_table_gate_as_it_is():
    level = TableGate("level", ("low", "mid", "high"), ("a",), ((1, 0, 0), (0.1, 0.2, 0.7)))
    alarm = TableGate("alarm", BINARY, ("level", "a"), tuple((1 - k / 8, k / 8) for k in range(6)))
    nodes = nodes_of({"a": INTERVAL}, level, alarm, StateEvent("high", "level", ("high",)))
    assert nodes["level"].table.tolist() == [[1, 0, 0], [0.1, 0.2, 0.7], [0.1, 0.2, 0.7]]
    assert (8 * nodes["alarm"].table[..., 1]).tolist() == [[0, 1, 1], [2, 3, 3], [4, 5, 5]]
    assert nodes["high"].table[..., 1].tolist() == [0, 0, 1]


def test_a_table_past_the_limit_is_refused_before_it_is_made():
    operands = {f"e{index}": BINARY for index in range(40)}
    with pytest.raises(LimitError, match="'wide'"):
        nodes_of(operands, Gate("wide", GateKind.OR, tuple(operands)))


@pytest.mark.parametrize("rate", [1e-20, 50.0])
def test_neither_state_of_an_event_is_lost_to_rounding(rate):
    model = FailureModel({"a": BasicEvent("a", Exponential(rate))}, top="a")
    add_static(builder := NetBuilder(model), model, 2.0)
    expected = [math.exp(-2 * rate), -math.expm1(-2 * rate)]
    assert builder.nodes["a"].table == pytest.approx(expected, rel=1e-14, abs=0)
