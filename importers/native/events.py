"""Basic events and house events."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.native.definition import Definition, common, element_keys
from faultnet.importers.native.laws import LAW_KEYS, read_law, reciprocal
from faultnet.importers.native.nodes import Node, keyword
from faultnet.importers.native.parameters import Parameters
from faultnet.model.elements import BasicEvent, Element
from faultnet.model.expressions import TimeFunction
from faultnet.model.laws import Fixed

FAILURE_KEYS = (*LAW_KEYS.known, "house", "dormancy", "repair_rate", "mttr")
"""What says how an event fails and is repaired."""
EVENT_KEYS = element_keys(
    *FAILURE_KEYS,
    **LAW_KEYS.spellings,
    dorm="dormancy",
    dormancy_factor="dormancy",
    repair="repair_rate",
)


def read_event(head: Element, node: Node, parameters: Parameters) -> BasicEvent:
    """The event that `node` defines, under the name, path and position of `head`."""
    what = f"event '{head.name}'"
    if node.is_scalar and not node.is_empty:
        hint = "say what it is: {{rate: {0}}}, {{probability: {0}}} or {{house: true}}"
        node.mismatch(what, "a mapping", hint.format(node.value))
        return BasicEvent(head.name, **common(head))
    return event_of(head, Definition(node, what, EVENT_KEYS, parameters))


def event_of(head: Element, event: Definition) -> BasicEvent:
    """The same for a mapping that has other keys too."""
    head = event.head(head)
    if "house" in event:
        event.forbid("it is a house event", *(key for key in FAILURE_KEYS if key != "house"))
        value = event.parameters.number_or_flag(event["house"], event.about("house"))
        if value not in (None, 0, 1):
            event["house"].error(f"{event.about('house')} is {value:g}, not true or false")
        return BasicEvent(head.name, Fixed(float(value == 1)), house=True, **common(head))
    mean_is_given = event.one_of("repair_rate", "mttr") == "mttr"
    repair_rate = reciprocal(event, "mttr") if mean_is_given else event.number("repair_rate")
    law, dormancy = read_law(event), event.number("dormancy")
    if isinstance(law, TimeFunction):
        law = replace(law, owner=head.name)
    return BasicEvent(
        head.name,
        law,
        1.0 if dormancy is None else dormancy,
        repair_rate or 0.0,
        **common(head),
    )


def states_dormancy(node: Node) -> bool:
    """Whether the event's mapping gives a dormancy, rather than leaving it at 1."""
    words = map(keyword, node.value) if isinstance(node.value, dict) else ()
    return any(EVENT_KEYS.spellings.get(word, word) == "dormancy" for word in words)
