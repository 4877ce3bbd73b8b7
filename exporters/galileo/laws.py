"""Laws that Galileo or Storm lacks, as gates over simpler events."""

from __future__ import annotations

from faultnet.exporters.galileo.instants import Instants
from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    GateKind,
    RestrictionKind,
)
from faultnet.model.laws import (
    Erlang,
    Exponential,
    Fixed,
    Law,
    Lognormal,
    PhaseType,
    Scaled,
    Weibull,
)
from faultnet.model.spares import spare_modules
from faultnet.model.traversal import cyclic_parts, postorder


def has_attributes(law: Law) -> bool:
    if isinstance(law, Weibull):
        return not law.shift
    return isinstance(law, Fixed | Exponential | Erlang | Lognormal)


def expand_laws(draft: Draft) -> None:
    restricted, repaired = draft.restricted(), draft.repaired()
    in_modules = spare_modules(draft.model).unit_of
    dependents = {name for cause in draft.model.all_of(Dependency) for name in cause.dependents}
    self_waiting = Instants(draft.model).self_waiting()
    for event in draft.model.all_of(BasicEvent):
        name, law = event.name, event.law
        # A forced event outlasts a trigger that is repaired, and a forced gate does not.
        if name in repaired or (repaired and name in dependents) or name in self_waiting:
            continue
        sleeps, is_free = name in in_modules and event.dormancy != 1, name not in restricted
        is_paced, clock = name in dependents, name
        while isinstance(law, Scaled):
            chance = draft.event(name, "possible", Fixed(law.factor))
            law, whole = law.law, clock
            clock = draft.event(name, "timed", law, event.dormancy)
            draft.redefine(whole, GateKind.AND, [chance, clock])
        clocks = [clock]
        # A restriction stops the whole clock of an event, but only the last of a gate's stages.
        if isinstance(law, PhaseType) and (is_free or len(law.initial) == 1):
            clocks = _expand_phases(draft, clock, law, event.dormancy, sleeps) or clocks
        elif isinstance(law, Erlang) and is_free and law.stages > 1 and (sleeps or is_paced):
            # Storm lets dormancy and dependencies act on only one stage of `phases=`.
            stage = Exponential(law.rate)
            clocks = [draft.event(name, "stage", stage, event.dormancy) for _ in range(law.stages)]
            draft.redefine(clock, GateKind.AND, clocks)
            draft.restrict(name, RestrictionKind.SEQ, clocks)
        if is_paced and clocks != [name]:
            draft.hand_down_clock(name, clocks)


def _expand_phases(
    draft: Draft, name: str, law: PhaseType, dormancy: float, sleeps: bool
) -> list[str]:
    """An event for each move, which waits for its phase and races the other moves from there.

    Returns them; none if the chain has a cycle or several starts, and is left as it is.
    """
    failure = len(law.initial)
    moves = [
        {target: rate for target, rate in enumerate((*row, exit_rate)) if rate}
        for row, exit_rate in zip(law.rates, law.exits, strict=True)
    ]
    moves.append({})
    starts = [phase for phase, chance in enumerate(law.initial) if chance]
    phases = postorder(starts, moves.__getitem__)[::-1]
    # A move to a dead end is under no gate, so it would not sleep with the spare's module.
    has_dead_end = any(not moves[phase] for phase in phases if phase != failure)
    if len(starts) > 1 or cyclic_parts(starts, moves.__getitem__) or (sleeps and has_dead_end):
        return []
    ways: dict[int, list[str]] = {phase: [] for phase in (*phases, failure)}
    if law.failed_at_start:
        ways[failure].append(draft.event(name, "at_start", Fixed(law.failed_at_start)))
    clocks = []
    for phase in (phase for phase in phases if moves[phase]):
        reached = [draft.gate(name, GateKind.OR, ways[phase])] if ways[phase] else []
        rivals = [
            draft.event(name, "move", Exponential(r), dormancy) for r in moves[phase].values()
        ]
        for target, move in zip(moves[phase], rivals, strict=True):
            draft.restrict(name, RestrictionKind.SEQ, [*reached, move])
            ways[target].append(
                draft.gate(name, GateKind.AND, [*reached, move]) if reached else move
            )
        draft.restrict(name, RestrictionKind.MUTEX, rivals)
        clocks += rivals
    if clocks:
        draft.redefine(name, GateKind.OR, ways[failure])
    else:
        draft.become(name, BasicEvent(name, Fixed(law.failed_at_start)))
    return clocks
