"""The gates of many states at once, from the basic events and the states of an instant before."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import Gate, GateKind, StateEvent, TableGate, inputs_needed, states_of
from faultnet.model.markov.layout import Layout, Mask, States


def evaluate(layout: Layout, before: States, now: States) -> None:
    """Set every gate of `now`. All that differs from `before` counts as simultaneous."""
    if not layout.claims_are_circular:
        _sweep(layout, before, now)
        return
    # An outer gate shares a spare with an inner one: sweep up to the least fixed point.
    slots = [*layout.unit.values(), *(layout.value[element.name] for element in layout.logic)]
    now[slots] = 0
    for _ in range(sum(layout.sizes[slot] for slot in layout.unit.values())):
        last = now[slots]
        _sweep(layout, before, now)
        if np.array_equal(last, now[slots]):
            break


def _sweep(layout: Layout, before: States, now: States) -> None:
    for element in layout.logic:
        if isinstance(element, TableGate):
            now[layout.value[element.name]] = _look_up(layout, element, now)
            continue
        if isinstance(element, Gate):
            holds = _GATES[element.kind](layout, element, before, now)
        else:
            assert isinstance(element, StateEvent)
            states = states_of(layout.model[element.variable])
            failed = np.array([state in element.failed_states for state in states])
            holds = failed[now[layout.value[element.variable]]]
        if element.name in layout.forced:
            holds = holds | (now[layout.forced[element.name]] != 0)
        now[layout.value[element.name]] = holds


def _inputs(layout: Layout, gate: Gate, states: States) -> Mask:
    failed: Mask = states[[layout.value[name] for name in gate.inputs]] != 0
    return failed


def _look_up(layout: Layout, table: TableGate, now: States) -> States:
    row = np.zeros(now.shape[1], np.intp)
    for name in table.inputs:
        row = row * layout.sizes[layout.value[name]] + now[layout.value[name]]
    outcomes: States = np.argmax(table.rows, axis=1)
    return outcomes[row]


def _count(layout: Layout, gate: Gate, before: States, now: States) -> Mask:
    holds: Mask = _inputs(layout, gate, now).sum(axis=0, dtype=np.int32) >= inputs_needed(gate)
    return holds


def _in_order(layout: Layout, gate: Gate, before: States, now: States) -> Mask:
    was, failed = _inputs(layout, gate, before), _inputs(layout, gate, now)
    holds: Mask = failed[0]
    for right in range(1, len(gate.inputs)):
        slot, left = layout.in_order[gate.name, right], right - 1
        fresh = ~was[right]
        if gate.kind is GateKind.SAND:
            fresh &= ~was[left]
        elif not gate.inclusive:
            fresh &= was[left]
        pair = failed[left] & failed[right] & (fresh | (before[slot] != 0))
        now[slot] = pair
        holds = holds & pair
    return holds


def _first(layout: Layout, gate: Gate, before: States, now: States) -> Mask:
    was, failed = _inputs(layout, gate, before), _inputs(layout, gate, now)
    rivals = failed[1:] & was[1:] if gate.inclusive else failed[1:]
    slot = layout.first[gate.name]
    holds: Mask = failed[0] & ((before[slot] != 0) | ~(was[0] | rivals.any(axis=0)))
    now[slot] = holds
    return holds


def _claim(layout: Layout, gate: Gate, before: States, now: States) -> Mask:
    failed, none = _inputs(layout, gate, now), len(gate.inputs)
    slot = layout.unit[gate.name]
    unit = before[slot]
    leftmost = np.full_like(unit, none)
    keeps = np.zeros(len(unit), bool)
    for place in range(none - 1, 0, -1):
        keeps |= ~failed[place] & (unit == place)
        free = ~(failed[place] | _held_by_other(layout, gate, gate.inputs[place], before, now))
        leftmost -= free * (leftmost - place)
    now[slot] = np.where(keeps, unit, leftmost) * failed[0]
    holds: Mask = now[slot] == none
    return holds


def _held_by_other(layout: Layout, gate: Gate, spare: str, before: States, now: States) -> Mask:
    """A gate that is earlier in the file may just have claimed it; a later one can only keep it."""
    held = np.zeros(now.shape[1], bool)
    claims = now
    for other in layout.modules.users[spare]:
        if other is gate:
            claims = before
        elif place := other.inputs.index(spare):
            held |= (claims[layout.unit[other.name]] == place) & layout.holds(now, other.inputs[0])
        else:
            held[:] = True  # A primary that works is in use.
    return held


_GATES = {
    GateKind.AND: _count,
    GateKind.OR: _count,
    GateKind.VOTE: _count,
    GateKind.PAND: _in_order,
    GateKind.SAND: _in_order,
    GateKind.POR: _first,
    GateKind.SPARE: _claim,
}
