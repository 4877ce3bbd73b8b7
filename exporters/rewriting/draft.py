"""The copy of a model that a writer rewrites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from faultnet.model.diagnostics import Log, listing
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    Element,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    RestrictionKind,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on, below, influences
from faultnet.model.laws import Law
from faultnet.model.traversal import postorder

Remark = tuple[str, str]
"""What is the matter, and a hint."""


class Draft:
    """Holds only what bears on the tops. An element that is rewritten keeps its name."""

    def __init__(self, source: FailureModel) -> None:
        self.source, self.model = source, source.copy()
        self._owners: dict[str, str] = {}
        self._strains: defaultdict[str, list[str]] = defaultdict(list)
        """For each event, the persistent PDEPs that change its pace."""
        for cause in source.all_of(Dependency):
            for name in () if cause.forces else cause.dependents:
                self._strains[name].append(cause.name)
        self.prune()
        self._idle = [e for e in source.elements.values() if not (e.helper or e.name in self.model)]

    def prune(self) -> None:
        kept = set(postorder(self.model.tops, influences(self.model).__getitem__))
        for table in self.model.all_of(TableGate):
            if table.name not in kept:  # Or it would stay, as a means to observe the rest.
                self.model.put(replace(table, inputs=()))
        self.model = bearing_on(self.model, self.model.tops)

    def add(self, owner: str, suffix: str, element: Element) -> str:
        """Define a helper, which is named after its owner and stands after it in the file."""
        owner = self.owner(owner)
        name = self.model.unused_name(f"{owner}_{suffix}")
        while name in self.source or name in self._owners:  # Taken by something that was pruned.
            name = self.model.unused_name(f"{name}_{suffix}")
        self._owners[name] = owner
        return self.model.add(replace(element, name=name, label="", helper=True))

    def gate(self, owner: str, kind: GateKind, inputs: Iterable[str], minimum: int = 0) -> str:
        return self.add(owner, str(kind), Gate("", kind, tuple(inputs), minimum))

    def event(self, owner: str, suffix: str, law: Law, dormancy: float = 1.0) -> str:
        return self.add(owner, suffix, BasicEvent("", law, dormancy))

    def restrict(self, owner: str, kind: RestrictionKind, inputs: Sequence[str]) -> None:
        if len(inputs) > 1:
            suffix = "order" if kind is RestrictionKind.SEQ else "race"
            self.add(owner, suffix, Restriction("", kind, tuple(inputs)))

    def redefine(self, name: str, kind: GateKind, inputs: Iterable[str], minimum: int = 0) -> None:
        self.become(name, Gate(name, kind, tuple(inputs), minimum))

    def become(self, name: str, element: Element) -> None:
        old = self.model[name]
        element = replace(element, name=name, label=old.label, helper=old.helper)
        self.model.put(replace(element, path=old.path, position=old.position))

    def hand_down_clock(self, name: str, events: Sequence[str]) -> None:
        """Let what changed the pace of the event `name` act on `events` instead."""
        for strain in self._strains.pop(name, ()):
            cause = self.model.elements.get(strain)
            if isinstance(cause, Dependency) and name in cause.dependents:
                others = (other for other in cause.dependents if other != name)
                self.model.put(replace(cause, dependents=(*others, *events)))
                for event in events:
                    self._strains[event].append(strain)

    def owner(self, name: str) -> str:
        return self._owners.get(name, name)

    def restricted(self) -> set[str]:
        """The elements whose failure a SEQ or a MUTEX can block."""
        rules = self.model.all_of(Restriction)
        return set(below(self.model, (name for rule in rules for name in rule.restricted)))

    def repaired(self) -> set[str]:
        covered = {name for box in self.model.all_of(RepairBox) for name in box.covered}
        return covered | {e.name for e in self.model.all_of(BasicEvent) if e.repair_rate}

    def elements(self) -> list[Element]:
        """In the order of the source, which settles simultaneous claims."""
        rank = {name: index for index, name in enumerate(self.source.elements)}
        return sorted(
            self.model.elements.values(), key=lambda e: rank.get(self.owner(e.name), len(rank))
        )

    def refuse(self, title: str, obstacle: Callable[[Element], Remark | None]) -> None:
        """Raise one InputError that names every element with an obstacle."""
        log = Log()
        found = ((e.name, remark) for e in self.elements() if (remark := obstacle(e)))
        for (reason, hint), names in self._grouped(found).items():
            message = f"{listing(names, None)} cannot be written as {title}: {reason}"
            log.error(message, self._element(names[0]).position, hint)
        log.raise_errors()

    def warn(self, remarks: Iterable[tuple[str, Remark]]) -> None:
        """Log on the source each remark once, with the elements that it concerns."""
        for (message, hint), names in self._grouped(remarks).items():
            place = self._element(names[0]).position
            self.source.log.warn(f"{listing(names)}: {message}", place, hint)

    def report_omissions(self) -> None:
        if self._idle:
            names = listing(element.name for element in self._idle)
            message = f"left out, as the top does not depend on them: {names}"
            self.source.log.notice(message, self._idle[0].position)

    def _element(self, name: str) -> Element:
        return self.source[name] if name in self.source else self.model[name]

    def _grouped(self, remarks: Iterable[tuple[str, Remark]]) -> dict[Remark, list[str]]:
        groups: dict[Remark, dict[str, None]] = {}
        for name, remark in remarks:
            groups.setdefault(remark, {})[self.owner(name)] = None
        return {remark: list(names) for remark, names in groups.items()}
