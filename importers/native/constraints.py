"""What acts on events from outside the tree: dependencies, restrictions and repair boxes."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.native.definition import Definition, common, element_keys
from faultnet.importers.native.laws import reciprocal
from faultnet.importers.native.nodes import Node, keyword
from faultnet.importers.native.scope import Scope
from faultnet.model.elements import (
    Dependency,
    DependencyKind,
    Element,
    RepairBox,
    RepairPolicy,
    Restriction,
    RestrictionKind,
)

DEPENDENCY_TYPES = tuple(map(str, DependencyKind))
RESTRICTION_TYPES = tuple(map(str, RestrictionKind))
REPAIR_POLICIES = tuple(map(str, RepairPolicy))

DEPENDENCY_KEYS = element_keys(
    *("type", "trigger", "dependents", "probability", "factor"),
    kind="type",
    dependants="dependents",
    prob="probability",
    p="probability",
)
RESTRICTION_KEYS = element_keys("type", "inputs", kind="type", events="inputs")
REPAIR_BOX_KEYS = element_keys(
    *("policy", "trigger", "covers", "rate", "mttr"),
    type="policy",
    covered="covers",
    events="covers",
    repair_rate="rate",
)


def read_dependency(head: Element, node: Node, scope: Scope) -> None:
    entry = scope.definition(node, f"dependency '{head.name}'", DEPENDENCY_KEYS)
    head, kind = entry.head(head), _dependency_kind(entry)
    if not entry.require("trigger", "dependents"):
        return
    trigger = scope.event(entry["trigger"], entry.about("trigger"))
    dependents = scope.events(entry, "dependents")
    if kind is None:
        return
    dependency = Dependency(head.name, kind, trigger, dependents, **common(head))
    if kind is DependencyKind.FDEP:
        entry.forbid("an fdep is certain; choose a pdep type", "probability", "factor")
        scope.model.put(dependency)
    elif kind is not DependencyKind.PDEP_PERSISTENT:
        entry.forbid("only a pdep-persistent has it", "factor")
        entry.require("probability")
        if (probability := entry.number("probability")) is not None:
            scope.model.put(replace(dependency, probability=probability))
    elif (factor := _factor(entry)) is not None:
        scope.model.put(replace(dependency, factor=factor))


def named_dependents(node: Node) -> list[str]:
    """A look ahead at a dependency. Whatever is wrong in it is reported when it is read."""
    entries = node.entries("a dependency") if node.is_mapping else []
    lists = (value for key, _, value in entries if keyword(key) in ("dependents", "dependants"))
    items = (item for value in lists if not value.is_mapping for item in value.items("dependents"))
    return [str(item.value) for item in items if item.is_scalar]


def _dependency_kind(entry: Definition) -> DependencyKind | None:
    if "type" not in entry:
        return DependencyKind.FDEP
    if keyword(str(entry["type"].value)) == "pdep":
        entry["type"].error(
            f"{entry.what} must say which kind of pdep it is",
            "pdep-shared draws once for all dependents, pdep-each draws for each, "
            "and pdep-persistent raises their rates",
        )
        return None
    word = entry["type"].choice(entry.about("type"), DEPENDENCY_TYPES)
    return DependencyKind(word) if word else None


def _factor(entry: Definition) -> float | None:
    key = entry.one_of("probability", "factor")
    if key is None:
        entry.lacks("a 'probability' or a 'factor'")
    if key != "probability" or (probability := entry.number(key)) is None:
        return entry.number("factor")
    if not 0 <= probability < 1:
        hint = "the rates are multiplied by 1 / (1 - p); for a certain failure use an fdep"
        entry[key].mismatch(entry.about(key), "0 or more and below 1", hint)
        return None
    return 1 / (1 - probability)


def read_restriction(head: Element, node: Node, scope: Scope) -> None:
    entry = scope.definition(node, f"restriction '{head.name}'", RESTRICTION_KEYS)
    head, inputs = entry.head(head), scope.events(entry, "inputs")
    if entry.require("type", "inputs") and (
        word := entry["type"].choice(entry.about("type"), RESTRICTION_TYPES)
    ):
        scope.model.put(Restriction(head.name, RestrictionKind(word), inputs, **common(head)))


def read_repair_box(head: Element, node: Node, scope: Scope) -> None:
    entry = scope.definition(node, f"repair box '{head.name}'", REPAIR_BOX_KEYS)
    head = entry.head(head)
    if "policy" in entry and keyword(str(entry["policy"].value)) == "cr":
        hint = "give each event a repair_rate, and remove the box"
        entry["policy"].error("component repair needs no repair box", hint)
        return
    if not entry.require("policy", "trigger", "covers"):
        return
    trigger = scope.event(entry["trigger"], entry.about("trigger"))
    covered = scope.events(entry, "covers")
    if not covered:
        entry["covers"].error(f"{entry.what} covers no event")
    word = entry["policy"].choice(entry.about("policy"), REPAIR_POLICIES)
    key = entry.one_of("rate", "mttr")
    rate = reciprocal(entry, key) if key == "mttr" else entry.number("rate", 0.0)
    if word == RepairPolicy.SGR and key is None:
        entry.lacks("a 'rate', as it repairs all its events at once")
    elif word and rate is not None:
        box = RepairBox(head.name, RepairPolicy(word), trigger, covered, rate, **common(head))
        scope.model.put(box)
