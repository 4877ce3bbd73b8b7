"""The layers of the format that lie above fault trees, and what is said of leaving them out."""

from __future__ import annotations

from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Log, listing

OTHER_LAYERS = {
    "define-event-tree": "event trees",
    "define-initiating-event": "initiating events",
    "define-initiating-event-group": "groups of initiating events",
    "define-consequence": "consequences",
    "define-consequence-group": "groups of consequences",
    "define-rule": "rules",
    "define-substitution": "substitutions",
    "define-alignment": "alignments",
}

_EFFECTS = {
    "define-substitution": "remove or rewrite cut sets",
    "define-alignment": "divide the mission into phases, and set house events in each",
}


def report_left_out(nodes: list[Node], log: Log) -> None:
    for tag, what in OTHER_LAYERS.items():
        found = [node for node in nodes if node.name == tag]
        if not found:
            continue
        names = listing(node.value("name") for node in found)
        if tag in _EFFECTS:
            log.warn(
                f"the {what} {names} are NOT applied, so the probability is not the whole model's",
                found[0].position,
                f"they {_EFFECTS[tag]}; the result is that of the fault tree without them",
            )
        else:
            log.notice(f"only fault trees are read, not the {what} {names}", found[0].position)
