"""The dormancy that `csp` and `hsp` imply for the events of their spares."""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import replace

from faultnet.model.diagnostics import listing
from faultnet.model.elements import BasicEvent, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.spares import is_spare_gate
from faultnet.model.traversal import postorder

_IMPLIED = {"csp": 0.0, "hsp": 1.0}


def settle_dormancy(model: FailureModel, keywords: Mapping[str, str], explicit: Set[str]) -> None:
    """`keywords` has each spare gate's spelling, and `explicit` the events with a `dorm=`."""
    for name, gates in _gates_of_events(model, keywords).items():
        event = model[name]
        if not isinstance(event, BasicEvent) or isinstance(event.law, Fixed):
            continue
        cold = [gate for gate in gates if keywords[gate] == "csp"]
        if name in explicit:
            for gate in gates:
                if _IMPLIED.get(keywords[gate], event.dormancy) != event.dormancy:
                    message = f"'{name}' has dorm={event.dormancy:g}, which overrides the"
                    model.log.warn(f"{message} {keywords[gate]} of '{gate}'", event.position)
        elif cold and len(cold) < len(gates):
            message = f"'{name}' is a spare of {listing(gates)}, of which only some are csp"
            model.log.error(message, event.position, "give it a dorm=")
        elif cold:
            model.put(replace(event, dormancy=0.0))
            message = f"'{name}' has no dorm=, so the csp of '{cold[0]}' makes it cold"
            model.log.warn(message, event.position, "Storm would take dorm=1")
        elif any(keywords[gate] != "hsp" for gate in gates):
            message = f"the spare '{name}' has no dorm=, so it fails at its full rate while dormant"
            model.log.warn(message, event.position)


def _gates_of_events(model: FailureModel, keywords: Mapping[str, str]) -> dict[str, list[str]]:
    """For each element, the nearest spare gates above it that hold it as a spare."""

    # The model is not validated yet, so a name may be undefined.
    def woken_with(name: str) -> tuple[str, ...]:
        inputs = operands_of(model[name]) if name in model else ()
        return inputs[:1] if inputs and is_spare_gate(model[name]) else inputs

    gates: dict[str, list[str]] = {}
    for gate in keywords:
        for name in postorder(operands_of(model[gate])[1:], woken_with):
            if name in model:
                gates.setdefault(name, []).append(gate)
    return gates
