"""The failure logic of deviations and hazards, wherever each version of HiP-HOPS puts it."""

from __future__ import annotations

from collections.abc import Container

from faultnet.importers.architecture import Logic
from faultnet.importers.architecture.notation import parse_logic
from faultnet.importers.hiphops.tags import Tag
from faultnet.importers.pandora import Operation
from faultnet.model.diagnostics import Log
from faultnet.model.elements import GateKind

_PLACES = ("Causes/Cause/FailureLogic", "FailureExpression", "Logic")


def read_logic(owner: Tag, events: Container[str], log: Log) -> Logic | None:
    """None if there is no expression. Raises InputError if one cannot be parsed."""
    places = [[tag for tag in owner.all(place) if tag.content.strip()] for place in _PLACES]
    causes = next(filter(None, places), None)
    if causes is None:
        return None
    name, texts = owner.text("Name"), {_bare(tag) for tag in causes}
    if len(causes) > 1:
        log.warn(f"the {len(causes)} causes of '{name}' are joined by OR", owner.position)
    elif other := next((tag for tags in places for tag in tags if _bare(tag) not in texts), None):
        message = f"<{other.kind}> of '{name}' differs from its <{causes[0].kind}>, which is used"
        log.warn(message, other.position)
    if any(cause.number("Probability") not in (None, 0, 1) for cause in owner.all("Causes/Cause")):
        log.warn(f"the <Probability> of a cause of '{name}' is not used", owner.position)
    return any_of([parse_logic(tag.content, tag.position, events) for tag in causes])


def any_of(causes: list[Logic]) -> Logic:
    return causes[0] if len(causes) == 1 else Operation(GateKind.OR, tuple(causes))


def _bare(tag: Tag) -> str:
    return "".join(tag.content.split())
