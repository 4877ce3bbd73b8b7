"""Persistent PDEPs, which Storm does not solve, as further events that wait for the trigger."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from faultnet.exporters.galileo.instants import Instants
from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.elements import BasicEvent, Dependency, GateKind, RestrictionKind
from faultnet.model.laws import Exponential, Fixed

_MAX_FACTORS = 5  # Each factor on one event's rate doubles the events that stand for it.


def split_rates(draft: Draft) -> None:
    """A multiplied rate is the old one, and a surplus that waits for the trigger."""
    model = draft.model
    strains = [cause for cause in model.all_of(Dependency) if not cause.forces]
    if not strains:
        return
    factors = Counter(name for strain in strains for name in strain.dependents)
    instants = Instants(model)
    self_waiting = instants.self_waiting()
    origins = {name: name for name in factors}  # For each part, the event that was split.
    for stale in strains:
        strain = model[stale.name]
        assert isinstance(strain, Dependency)
        left = []
        for name in dict.fromkeys(strain.dependents):
            origin = origins[name]
            # A SEQ lets its inputs fail together, so a surplus must not be able to trigger itself.
            can_split = (
                strain.factor >= 1
                and factors[origin] <= _MAX_FACTORS
                and origin not in self_waiting
                and origin not in instants.causes(strain.trigger)
            )
            match model[name]:
                case BasicEvent(law=Fixed()):
                    pass
                case BasicEvent(law=Exponential(rate)) as event if can_split:
                    origins |= dict.fromkeys(_split(draft, strain, event, rate), origin)
                case _:
                    left.append(name)
        model.put(replace(strain, dependents=tuple(left)))
    draft.prune()


def _split(draft: Draft, strain: Dependency, event: BasicEvent, rate: float) -> list[str]:
    name, surplus = event.name, Exponential(rate * (strain.factor - 1))
    parts = [draft.add(name, "own", event), draft.event(name, "strained", surplus, event.dormancy)]
    draft.redefine(name, GateKind.OR, parts)
    draft.restrict(strain.name, RestrictionKind.SEQ, [strain.trigger, parts[1]])
    draft.hand_down_clock(name, parts)
    return parts
