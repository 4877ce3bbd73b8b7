"""The refusal of a model that was loaded without its probabilities, as for a drawing."""

from __future__ import annotations

from faultnet.model.diagnostics import InputError, listing
from faultnet.model.elements import BasicEvent
from faultnet.model.graph import FailureModel


def require_data(model: FailureModel) -> None:
    if missing := [event for event in model.all_of(BasicEvent) if event.law is None]:
        names = listing((event.name for event in missing), None)
        raise InputError(f"no probability is given for {names}", missing[0].position)
