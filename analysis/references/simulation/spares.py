"""Who uses which unit, and which modules are awake."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from faultnet.analysis.references.simulation.logic import Row, any_of
from faultnet.analysis.references.simulation.plan import Group
from faultnet.analysis.references.simulation.state import Rows, State
from faultnet.model.elements import Gate


def claims(pool: list[Gate], using: Rows, failed: Mapping[str, Row]) -> Rows:
    """The unit that each gate of the pool uses now, given the one that it used before."""
    free = {unit: ~failed[unit] for gate in pool for unit in gate.inputs}
    now = {}
    for gate in pool:
        choice = np.where(failed[gate.inputs[0]], np.int32(-1), np.int32(0))
        for index, unit in enumerate(gate.inputs[1:], 1):
            choice[(choice < 0) & (using[gate.name] == index) & ~failed[unit]] = index
        now[gate.name] = choice
    for gate in pool:
        for index, unit in enumerate(gate.inputs):
            free[unit] &= now[gate.name] != index
    for gate in pool:
        for index, unit in enumerate(gate.inputs[1:], 1):
            takes = (now[gate.name] < 0) & free[unit]
            now[gate.name][takes] = index
            free[unit] &= ~takes
    return now


def wake(group: Group, state: State) -> None:
    for unit in group.units:
        uses = []
        for gate in group.modules.users[unit]:
            use = state.using[gate.name] == gate.inputs.index(unit)
            outer = group.modules.unit_of.get(gate.name)
            uses.append(use if outer is None else use & state.awake[outer])
        stays = state.values[unit] & state.awake.get(unit, False)
        state.awake[unit] = stays | any_of(uses, state.runs)
