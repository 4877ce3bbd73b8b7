"""Where Storm still refuses the written file, or can read it to another number."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, pairwise

from faultnet.exporters.galileo.instants import Instants, compared_pairs
from faultnet.exporters.galileo.storm import sleepers
from faultnet.exporters.rewriting.draft import Draft, Remark
from faultnet.exporters.rewriting.forcing import forcing_dependencies
from faultnet.model.elements import (
    ORDER_KINDS,
    BasicEvent,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
)
from faultnet.model.influence import below
from faultnet.model.laws import Erlang, Fixed, Lognormal, Weibull
from faultnet.model.spares import SpareModules, is_spare_gate, spare_modules

Caveats = Iterator[tuple[str, Remark]]

_HINT = "faultnet reads the file to the same probability as the model"


def storm_caveats(draft: Draft) -> Caveats:
    modules = spare_modules(draft.model)
    for name, what in _unread(draft, modules):
        yield name, (f"Storm does not solve a file with {what}", _HINT)
    if not draft.model.has_repair:
        instants = Instants(draft.model)
        for name, why in chain(
            _misread(draft, modules, instants), _misread_sharing(draft, modules, instants)
        ):
            yield name, (f"Storm's answer may differ, as {why}", _HINT)


def _unread(draft: Draft, modules: SpareModules) -> Iterator[tuple[str, str]]:
    model = draft.model
    for element in model.elements.values():
        match element:
            case BasicEvent() if element.repair_rate:
                yield element.name, "repair"
            case BasicEvent(law=Lognormal() | Weibull() as law) if not law.phases():
                yield element.name, "a Weibull or lognormal law, except by a BDD in a static tree"
            case Dependency(kind=DependencyKind.PDEP_PERSISTENT):
                yield element.name, "rdep"
    for unit, gates in modules.users.items():
        owners = sum(gate.inputs[0] == unit for gate in gates)
        if owners > 1:
            yield unit, "one primary for several spare gates"
        for name in modules.members[unit] if owners else ():
            match model[name]:
                case BasicEvent(law=Fixed(1)) | Gate(kind=GateKind.AND, inputs=()):
                    yield name, "a primary that holds an event which is certain"


def _misread(draft: Draft, modules: SpareModules, instants: Instants) -> Iterator[tuple[str, str]]:
    model = draft.model
    restricted, hidden = draft.restricted(), sleepers(model)
    in_turn = "it lets simultaneous failures happen one after another"
    for element in model.elements.values():
        name = element.name
        match element:
            case BasicEvent(law=Erlang(stages=stages)) if stages > 1 and name in restricted:
                yield name, "a restriction there blocks only one phase of an Erlang law"
            case Gate(kind=kind) if kind in ORDER_KINDS and _ties_differ(element, instants):
                yield name, in_turn
            case Restriction(kind=RestrictionKind.MUTEX) if instants.any_coincide(element.inputs):
                yield name, in_turn
            case Restriction(kind=RestrictionKind.SEQ, inputs=inputs):
                for earlier, later in pairwise(inputs):
                    if not instants.causes(earlier).isdisjoint(below(model, [later])):
                        yield name, "it does not let the inputs of a SEQ fail together"
        is_outside = name not in modules.unit_of and not is_spare_gate(element)
        if isinstance(element, Gate) and is_outside and not hidden.isdisjoint(element.inputs):
            yield name, "it keeps a spare awake that also feeds an ordinary gate"


def _misread_sharing(
    draft: Draft, modules: SpareModules, instants: Instants
) -> Iterator[tuple[str, str]]:
    rivals = (gate for gates in modules.users.values() if len(gates) > 1 for gate in gates)
    contested = set(below(draft.model, (gate.name for gate in rivals)))
    for cause in forcing_dependencies(draft):
        if len(contested.intersection(cause.dependents)) > 1:
            yield cause.name, "its symmetry reduction can be unsound where spares are shared"
    for unit, gates in modules.users.items():
        for one, other in combinations((g.inputs[: g.inputs.index(unit)] for g in gates), 2):
            if any(instants.coincide(first, second) for first in one for second in other):
                yield unit, "it settles simultaneous claims on a spare in its own order"


def _ties_differ(gate: Gate, instants: Instants) -> bool:
    if gate.inclusive:
        return any(instants.can_lag(first, second) for first, second in compared_pairs(gate))
    return any(
        instants.can_lag(second, first)
        or (instants.coincide(first, second) and not instants.always_lags(first))
        for first, second in compared_pairs(gate)
    )
