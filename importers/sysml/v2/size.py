"""Counting parts before they are made, as a few nested types can stand for any number."""

from __future__ import annotations

from typing import TypeAlias

from faultnet.importers.architecture.instances import MAX_DEPTH, check_size
from faultnet.importers.sysml.v2.instances import Feature, Instance, Instances
from faultnet.importers.sysml.v2.syntax import Declaration
from faultnet.model.traversal import postorder

_Usages: TypeAlias = tuple[Declaration, ...]


def check_part_count(instances: Instances, root: Instance, among: set[Declaration]) -> None:
    """Refuse what is sure to be over the limits. One instance stands for all of its usages."""
    start = tuple(root.feature.usages)
    samples = {start: root}
    inner: dict[_Usages, list[tuple[_Usages, int]]] = {}

    def parts(usages: _Usages) -> list[_Usages]:
        owner, found = samples[usages], []
        for feature in instances.layout(owner).features:
            if _is_alike_everywhere(feature) and not among.isdisjoint(feature.usages):
                members = instances.members(owner, feature)
                if members and _is_component(members[0]):
                    samples.setdefault(tuple(feature.usages), members[0])
                    found.append((tuple(feature.usages), len(members)))
        inner[usages] = found
        return [part for part, _ in found]

    counts: dict[_Usages, int] = {}
    for usages in postorder([start], parts):
        position = usages[0].position
        if any(part not in counts for part, _ in inner[usages]):
            check_size(0, MAX_DEPTH + 1, position)  # It holds itself, without end.
        counts[usages] = 1 + sum(counts[part] * number for part, number in inner[usages])
        check_size(counts[usages], 0, position)


def _is_alike_everywhere(feature: Feature) -> bool:
    """Whether it is a part whose number depends on no attribute and on no other feature."""
    counted = feature.first("multiplicity")
    is_literal = counted is None or all(token.kind == "number" for token in counted.multiplicity)
    return feature.kind in ("part", "item") and is_literal and not feature.subsets


def _is_component(instance: Instance) -> bool:
    words = {word for usage in instance.feature.usages for word in usage.modifiers}
    return instance.is_own and not instance.doubt and words.isdisjoint({"in", "out", "inout"})
