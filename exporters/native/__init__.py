"""A model in the native YAML format. Reading it back gives equal elements."""

from __future__ import annotations

from collections.abc import Iterator

from faultnet.exporters.native.definitions import SECTIONS, definition, section_of
from faultnet.exporters.native.syntax import entry, number
from faultnet.model.elements import BasicEvent, Dependency, Element, Restriction, RestrictionKind
from faultnet.model.graph import FailureModel
from faultnet.model.spares import spare_modules

VERSION = 1


def write(model: FailureModel) -> Iterator[str]:
    yield from entry("version", VERSION)
    if model.name:
        yield from entry("name", model.name)
    if model.top:
        yield from entry("top", model.tops if model.other_tops else model.top)
    if model.mission_time is not None:
        yield from entry("mission_time", model.mission_time)
    elif model.default_time != FailureModel().default_time:
        time = number(model.default_time)
        yield f"mission_time: {time}  # The source gave none; this is its format's default.\n"
    in_modules = spare_modules(model).unit_of
    for index, document in enumerate(_documents(model)):
        if index:
            yield "\n---\n"
        sections: dict[str, list[Element]] = {section: [] for section in SECTIONS}
        for element in document:
            sections[section_of(element)].append(element)
        for section, elements in sections.items():
            if elements:
                yield f"\n{section}:\n"
            for element in elements:
                value = definition(element, model, element.name in in_modules)
                yield from entry(element.name, value, 2)


def _documents(model: FailureModel) -> list[list[Element]]:
    """One, unless a forced gate must stay after an event: under a MUTEX the first one fails."""
    forced = set()
    if any(rule.kind is RestrictionKind.MUTEX for rule in model.all_of(Restriction)):
        forced = {name for cause in model.all_of(Dependency) for name in cause.dependents}
    documents: list[list[Element]] = [[]]
    after_an_event = False
    for element in model.elements.values():
        if isinstance(element, BasicEvent):
            after_an_event = True
        elif after_an_event and element.name in forced:
            documents.append([])
            after_an_event = False
        documents[-1].append(element)
    return documents
