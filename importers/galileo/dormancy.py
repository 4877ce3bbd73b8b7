"""The dormancy that `csp` and `hsp` imply for the events of their spares."""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import replace
from typing import cast

from faultnet.importers.spare_events import spare_events
from faultnet.model.diagnostics import listing
from faultnet.model.elements import BasicEvent
from faultnet.model.graph import FailureModel

_IMPLIED = {"csp": 0.0, "hsp": 1.0}


def settle_dormancy(model: FailureModel, keywords: Mapping[str, str], explicit: Set[str]) -> None:
    """`keywords` has each spare gate's spelling, and `explicit` the events with a `dorm=`."""
    holders: dict[str, list[str]] = {}
    for gate in keywords:
        for event in spare_events(model, gate):
            holders.setdefault(event.name, []).append(gate)
    for name, gates in holders.items():
        event = cast("BasicEvent", model[name])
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
