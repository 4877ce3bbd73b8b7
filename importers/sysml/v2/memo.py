"""Explicit fault trees in the convention of the MEMO library, whose own files need not be there."""

from __future__ import annotations

import math
import re
from collections.abc import Collection

from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.tree import GATES, Shape, Symbol, lower
from faultnet.importers.sysml.v2.instances import Instance
from faultnet.importers.sysml.v2.names import named_value
from faultnet.importers.sysml.v2.project import Project, distinct_names
from faultnet.importers.sysml.v2.syntax import CONNECTORS, Declaration
from faultnet.model.diagnostics import InputError, did_you_mean
from faultnet.model.laws import Exponential, Fixed, Law

DESCRIPTION = "a MEMO fault tree (FaultTreeEvent, FaultTreeGate, InputToGate, ProducesEvent)"

_NODES = ("FaultTreeEvent", "FaultTreeGate", "FaultTreeNode")
_INPUTS = ("InputToGate", "inputToGate")
_OUTPUTS = ("ProducesEvent", "producesEvent")
_EVENT_KINDS = {
    "topEvent": Shape.TOP,
    "intermediateEvent": Shape.INTERMEDIATE,
    "basicEvent": Shape.BASIC,
    "undevelopedEvent": Shape.BASIC,
    "externalEvent": Shape.BASIC,
    "houseEvent": Shape.HOUSE,
    "conditionalEvent": Shape.CONDITION,
}
_GATE_KINDS = {
    "andGate": Shape.AND,
    "orGate": Shape.OR,
    "kOfNGate": Shape.VOTE,
    "xorGate": Shape.XOR,
    "inhibitGate": Shape.INHIBIT,
    "priorityAndGate": Shape.PRIORITY,
}
_OTHER_FAILURE_DATA = re.compile(r"(?i)repair|mtt[fr]|mtbf|beta|dormanc|weibull|testInterval")


def usages(project: Project) -> list[Declaration]:
    return _typed(project, (*_NODES, *_INPUTS, *_OUTPUTS))


def _typed(project: Project, words: Collection[str]) -> list[Declaration]:
    """Types are told by their names as written, so that they need no definitions."""
    marked = (
        d
        for d in project.declarations
        if (d.is_definition and d.name in words)
        or any(chain.last in words for chain in (*d.types, *d.subsets, *d.keywords))
    )
    found = project.usages_among(project.names.kinds_of(*marked))
    return [
        usage
        for usage in found
        if usage.kind != "metadata" and usage.modifiers.isdisjoint({"end", "abstract"})
    ]


def read(project: Project, side: SideData) -> None:
    project.refuse_unread((*_NODES, *_INPUTS, *_OUTPUTS))
    inputs, outputs = set(_typed(project, _INPUTS)), set(_typed(project, _OUTPUTS))
    connectors = inputs | outputs
    found = project.instances_of(usages(project))
    links = [i for i in found if not connectors.isdisjoint(i.feature.usages)]
    names = distinct_names([i for i in found if connectors.isdisjoint(i.feature.usages)])
    tree = _Tree(project, side)
    symbols = {instance: tree.symbol(instance, name) for instance, name in names.items()}
    if symbols and not links:
        message = "the fault tree's events and gates are not joined by any InputToGate connection"
        raise InputError(message, found[0].position, "name the file with the connections too")
    for link in links:
        with project.logging_errors():
            _link(project, link, symbols, is_input=not inputs.isdisjoint(link.feature.usages))
    _refuse_other_links(project, symbols, connectors)
    project.log.raise_errors()
    for instance, symbol in symbols.items():
        tree.check_count(instance, symbol)
    tree.finish(next(iter(symbols.values()), None))
    lower(list(symbols.values()), project.model, side, project.request)


def _link(
    project: Project, link: Instance, symbols: dict[Instance, Symbol], *, is_input: bool
) -> None:
    project.require_understood(link)
    what = _INPUTS[0] if is_input else _OUTPUTS[0]
    ends = project.ends(link)
    if len(ends) != 2:
        raise InputError(f"this {what} connection has {len(ends)} ends, not 2", link.position)
    first, second = (end.written.effective_name for end in ends)
    sources, targets = (
        (("input",), ("gate",)) if is_input else (("gate",), ("eventElement", "event"))
    )
    if first in (*targets, "target") or second in (*sources, "source"):
        ends.reverse()
    below: list[Symbol] = []
    above: list[Symbol] = []
    for end, joined in zip(ends, (below, above), strict=True):
        for instance in project.instances.referents(end.instances):
            if instance not in symbols:
                message = f"{instance} is neither a FaultTreeEvent nor a FaultTreeGate"
                raise InputError(message, end.written.position)
            joined.append(symbols[instance])
    for gate in above if is_input else below:
        if gate.shape not in GATES:
            order = "an input to its gate" if is_input else "a gate to its event"
            raise InputError(f"'{gate.name}' is not a gate", link.position, f"{what} joins {order}")
    for symbol in above:
        if not is_input and symbol.shape in GATES:
            message = f"'{symbol.name}' is a gate, not an event"
            raise InputError(message, link.position, "one gate feeds another by InputToGate")
        symbol.inputs += below


def _refuse_other_links(
    project: Project, symbols: dict[Instance, Symbol], connectors: set[Declaration]
) -> None:
    shapes = {u: symbol.shape for i, symbol in symbols.items() for u in i.feature.usages}
    for link in project.declarations:
        if link.kind in CONNECTORS and link not in connectors:
            chains = (end.target or named_value(end) for end in project.names.ends_of(link))
            named = (project.names.candidates(chain, link.owner) for chain in chains if chain)
            joined = [shapes[found[0]] for found in named if found and found[0] in shapes]
            if len(joined) > 1 and link.kind == "binding":
                message = "a binding of events or gates is not followed"
                project.log.error(message, link.position, "write it as `ref part a = b;`")
            elif len(joined) > 1 and any(shape in GATES for shape in joined):
                message = "this connection joins a gate, but is no InputToGate or ProducesEvent"
                project.log.error(message, link.position)


class _Tree:
    def __init__(self, project: Project, side: SideData) -> None:
        self._project, self._values, self._side = project, project.values, side
        self._exposures: set[float] = set()

    def symbol(self, instance: Instance, name: str) -> Symbol:
        lineage = self._project.instances.lineage(instance)
        typed_as_gate = any(
            chain.last == "FaultTreeGate" for d in lineage for chain in (*d.types, *d.subsets)
        )
        is_gate = typed_as_gate or self._values.attribute(instance, "gateKind")
        symbol = Symbol(name, Shape.OR if is_gate else Shape.INTERMEDIATE, instance.position)
        try:
            self._project.require_understood(instance)
            self._describe(instance, symbol)
            if is_gate:
                symbol.shape = self._kind(instance, "gateKind", _GATE_KINDS)
                symbol.threshold = self._values.number(instance, "kValue")
                symbol.is_ordered = True
            elif self._values.attribute(instance, "eventKind"):
                symbol.shape = self._kind(instance, "eventKind", _EVENT_KINDS)
            symbol.law = self._law(instance)
            self._check_exposure(instance, symbol)
            self._refuse_other_data(instance)
        except InputError as error:
            symbol.fault = error
        return symbol

    def _describe(self, instance: Instance, symbol: Symbol) -> None:
        def text(name: str) -> str:
            attribute = self._values.attribute(instance, name)
            usage = attribute and attribute.feature.first("value")
            return usage.value[0].text if usage and usage.value[0].kind == "string" else ""

        symbol.label = text("description") or self._project.doc(instance) or text("name")
        symbol.aliases = (
            text("id"),
            text("name"),
            instance.usage.short_name,
            instance.usage.qualified_name,
        )

    def _kind(self, instance: Instance, attribute: str, kinds: dict[str, Shape]) -> Shape:
        literal = self._values.literal(instance, attribute)
        if literal not in kinds:
            problem = (
                f"the {attribute} '{literal}', which is not read" if literal else f"no {attribute}"
            )
            hint = f"the kinds are {', '.join(kinds)}"
            raise InputError(f"{instance} has {problem}", instance.position, hint)
        return kinds[literal]

    def _law(self, event: Instance) -> Law | None:
        probability = self._values.number(event, "probability")
        rate = self._values.number(event, "failureRate")
        exposure = self._values.number(event, "exposureTime")
        if rate is None:
            return None if probability is None else Fixed(probability)
        if rate < 0 or (exposure or 0) < 0:
            raise InputError(f"{event} has a negative rate or exposure time", event.position)
        if probability is not None and not self._project.request.as_rates:
            message = f"{event} has a probability and a failureRate; the probability is used"
            self._project.log.warn(message, event.position, "--as-rates uses the rate")
            return Fixed(probability)
        if exposure is None:
            return Exponential(rate)
        self._exposures.add(exposure)
        if self._project.request.as_rates:
            return Exponential(rate)
        return Fixed(-math.expm1(-rate * exposure))

    def _check_exposure(self, event: Instance, symbol: Symbol) -> None:
        has_exposure = self._values.attribute(event, "exposureTime")
        if has_exposure and self._side.gives_rate((symbol.name, *symbol.aliases)):
            message = f"the rate given to {event} runs over the mission time, not its exposureTime"
            hint = "give it a probability, or set its failureRate"
            self._project.log.warn(message, event.position, hint)

    def _refuse_other_data(self, instance: Instance) -> None:
        """A value that a project added, or misspelt, would change the probability."""
        known = ("probability", "failureRate", "exposureTime")
        for name, feature in self._project.instances.layout(instance).by_name.items():
            usage = feature.first("value")
            if usage and name not in known:
                is_misspelt = (
                    name[:4] in ("prob", "fail", "expo") and usage.value[0].kind == "number"
                )
                if is_misspelt or _OTHER_FAILURE_DATA.search(name):
                    message = f"'{name}' of {instance} is not part of the MEMO convention"
                    hint = did_you_mean(name, known) or "give such data in a YAML side file"
                    raise InputError(message, usage.position, hint)

    def check_count(self, gate: Instance, symbol: Symbol) -> None:
        if symbol.shape is Shape.VOTE and not symbol.fault:
            count, connected = self._values.number(gate, "nValue"), len(set(symbol.inputs))
            if count not in (None, connected):
                message = f"{gate} has nValue = {count:g}, but {connected} inputs are connected"
                symbol.fault = InputError(message, gate.position)

    def finish(self, first: Symbol | None) -> None:
        model = self._project.model
        if not self._exposures or first is None:
            return
        if not self._project.request.as_rates:
            message = (
                "a failureRate with an exposureTime is a fixed probability, whatever --time is"
            )
            model.log.notice(
                message, first.position, "--as-rates reads the rates over the mission time"
            )
        elif len(self._exposures) == 1 and model.mission_time is None:
            (model.mission_time,) = self._exposures
        else:
            message = "with --as-rates, the mission time takes the place of every exposureTime"
            model.log.warn(message, first.position)
