"""The layers of the format that lie above fault trees, and what is said of leaving one out."""

from __future__ import annotations

from collections.abc import Collection

from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Log, listing

_LEFT_OUT = {
    "define-initiating-event-group": "groups of initiating events",
    "define-consequence": "consequences",
    "define-consequence-group": "groups of consequences",
}
"""They only put names to what is read, and change no probability."""

OTHER_LAYERS = (
    "define-event-tree",
    "define-initiating-event",
    "define-rule",
    "define-substitution",
    "define-alignment",
    *_LEFT_OUT,
)


def report_left_out(nodes: Collection[Node], log: Log) -> None:
    for tag, what in _LEFT_OUT.items():
        if found := [node for node in nodes if node.name == tag]:
            names = listing(node.value("name") for node in found)
            log.notice(f"the {what} {names} are not read", found[0].position)
