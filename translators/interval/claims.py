"""When spare gates ask for each unit, who gets it, and when they run out."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from faultnet.model.elements import Element, Gate
from faultnet.model.spares import SpareModules
from faultnet.translators.interval.program import Program, earliest, latest
from faultnet.translators.interval.terms import Choice, Condition


class Claims:
    """A gate asks for a spare once all that it had are gone, and the first to ask gets it.

    Whether the spare still works needs no comparison: if it does not, the later of the asking
    and its failure is the asking, and the gate moves on at once.
    """

    def __init__(
        self,
        program: Program,
        modules: SpareModules,
        gates: Iterable[Gate],
        time_of: Callable[[str], str],
    ) -> None:
        self._program, self._modules, self._time_of = program, modules, time_of
        self._demands: dict[tuple[str, str], str] = {}
        self._races: dict[str, tuple[str, dict[str, Condition]]] = {}
        for gate in gates:
            for index, unit in enumerate(gate.inputs[1:], 1):
                self._demands[gate.name, unit] = (
                    time_of(gate.inputs[0])
                    if index == 1
                    else program.reserve_name(f"{gate.name}_needs_{unit}")
                )

    def failure(self, gate: Gate) -> Element:
        """The time at which the gate has no unit left. Call it once for every gate."""
        term: Element = latest(f"{gate.name}_own", [self._time_of(gate.inputs[0])])
        for index, unit in enumerate(gate.inputs[1:], 1):
            demand = self._demands[gate.name, unit]
            if index > 1:
                self._program.define(demand, term)
            term = latest(f"{gate.name}_own", [demand, self._time_of(unit)])
            if self._is_primary(unit):
                term = latest(term.name, [demand])
            elif won := self._won(gate, unit):
                used_up = self._program.helper(latest(f"{gate.name}_used_{unit}", term.references))
                term = Choice(term.name, won, used_up, demand)
        return term

    def waking(self, unit: str, awake: Callable[[Gate], str | None]) -> str | None:
        """When an awake gate first holds the unit, failed or not; None is from the start."""
        gates = self._modules.users[unit]
        if self._is_primary(unit):
            times = [awake(gate) for gate in gates if gate.inputs[0] == unit]
            later = [time for time in times if time is not None]
            return (
                self._program.helper(earliest(f"{unit}_wakes", later)) if later == times else None
            )
        if len(gates) > 1 and not any(awake(gate) for gate in gates):
            return self._race(unit)[0]
        starts = []
        for gate in gates:
            times = [self._demands[gate.name, unit], awake(gate)]
            start = self._program.helper(latest(f"{unit}_wakes", filter(None, times)))
            if won := self._won(gate, unit):
                start = self._program.helper(Choice(f"{gate.name}_wakes_{unit}", won, start))
            starts.append(start)
        return self._program.helper(earliest(f"{unit}_wakes", starts))

    def _is_primary(self, unit: str) -> bool:
        return any(gate.inputs[0] == unit for gate in self._modules.users[unit])

    def _won(self, gate: Gate, unit: str) -> Condition | None:
        return self._race(unit)[1][gate.name] if len(self._modules.users[unit]) > 1 else None

    def _race(self, unit: str) -> tuple[str, dict[str, Condition]]:
        if unit not in self._races:
            names = [gate.name for gate in self._modules.users[unit]]
            demands = [self._demands[name, unit] for name in names]
            first, wins = self._program.race(f"{unit}_claim", demands)
            self._races[unit] = first, dict(zip(names, wins, strict=True))
        return self._races[unit]
