"""The standard CauseAndEffect library. It defines no gates, so the mapping is our own."""

from __future__ import annotations

from dataclasses import dataclass

from faultnet.importers.architecture import (
    Architecture,
    Component,
    Definition,
    Logic,
    Reference,
    synthesise,
)
from faultnet.importers.pandora import Operation
from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.v2.instances import Instance
from faultnet.importers.sysml.v2.project import ConnectorEnd, Project, distinct_names
from faultnet.importers.sysml.v2.syntax import CONNECTORS, Declaration
from faultnet.model.diagnostics import InputError, Position, listing
from faultnet.model.elements import BasicEvent, GateKind
from faultnet.model.laws import Exponential, Fixed

DESCRIPTION = "connections of the standard CauseAndEffect library (#causation, #multicausation)"
WORDS = ("causation", "multicausation", "Causation", "Multicausation", "CausationMetadata")

_MAPPING = (
    "the causation library defines no gates, so this is faultnet's own reading: the causes of one"
    " connection are joined by AND, and the connections to one effect by OR; a connection's"
    " probability is one draw for all its effects, and 1 if none is given; an effect has no"
    " other causes"
)


@dataclass
class _Causation:
    position: Position
    causes: list[Instance]
    effects: list[Instance]
    is_necessary: bool = False
    is_sufficient: bool = False
    probability: float | None = None
    draw: str = ""
    """The basic event that stands for its probability."""


def _kinds(project: Project) -> set[Declaration]:
    return project.names.kinds_of(*project.names.library("CausationConnections", "Multicausation"))


def usages(project: Project) -> list[Declaration]:
    found = project.usages_among(_kinds(project))
    return [u for u in found if u.kind in CONNECTORS and "abstract" not in u.modifiers]


def read(project: Project, side: SideData) -> None:
    project.refuse_unread(WORDS)
    _refuse_other_links(project)
    reader = _Reader(project)
    links = []
    for connector in project.instances_of(usages(project)):
        with project.logging_errors():
            links.append(reader.causation(connector))
    project.log.raise_errors()
    if not links:
        raise InputError("no causation connection is instantiated", project.names.root.position)
    names = distinct_names(dict.fromkeys(i for c in links for i in (*c.causes, *c.effects)))
    architecture = Architecture(root=Component())
    by_effect = _by_effect(links, names, architecture.root)
    causes = {cause for link in links for cause in link.causes}
    for instance, name in names.items():
        with project.logging_errors():
            event = reader.event(instance, name)
            if instance not in by_effect:
                architecture.root.events[name] = event
                continue
            if event.law:
                message = f"'{name}' is an effect, so it cannot have a probability of its own"
                raise InputError(message, event.position, "add a cause that stands for it")
            holder = architecture.root.conditions if instance in causes else architecture.hazards
            logic = _effect_logic(by_effect[instance], names, name)
            holder[name] = Definition(logic, event.position, event.label)
    project.log.raise_errors()
    _report_mapping(project, links)
    if not architecture.hazards and not project.request.top:
        effects = listing(architecture.root.conditions)
        raise InputError(f"every effect is also a cause: {effects}", links[0].position, "use --top")
    synthesise(architecture, project.model, project.request)


def _refuse_other_links(project: Project) -> None:
    kinds = _kinds(project)
    for link in project.declarations:
        if link in kinds and link.keywords and link.kind not in CONNECTORS:
            message = "a causation is read only on a connection"
            project.log.error(message, link.position, "write `#causation connect a to b;`")


def _by_effect(
    links: list[_Causation], names: dict[Instance, str], root: Component
) -> dict[Instance, list[_Causation]]:
    by_effect: dict[Instance, list[_Causation]] = {}
    taken = set(names.values())
    for link in links:
        for effect in link.effects:
            by_effect.setdefault(effect, []).append(link)
        if link.probability is not None:
            link.draw = f"{names[link.causes[0]]}_causes_{names[link.effects[0]]}"
            while link.draw in taken:
                link.draw += "_again"
            taken.add(link.draw)
            law = Fixed(link.probability)
            root.events[link.draw] = BasicEvent(link.draw, law, position=link.position)
    return by_effect


def _effect_logic(links: list[_Causation], names: dict[Instance, str], effect: str) -> Logic:
    """Any connection brings the effect about, but never without a cause that is necessary."""
    necessary = dict.fromkeys(c for link in links if link.is_necessary for c in link.causes)
    ways: list[Logic] = []
    for link in links:
        lacking = [names[cause] for cause in necessary if cause not in link.causes]
        if link.is_sufficient and lacking:
            message = f"these causes are sufficient for '{effect}', yet it needs {listing(lacking)}"
            raise InputError(message, link.position, "drop isSufficient or isNecessary")
        needed = (*(names[cause] for cause in link.causes), *lacking, link.draw)
        operands = tuple(Reference(name) for name in dict.fromkeys(needed) if name)
        ways.append(operands[0] if len(operands) == 1 else Operation(GateKind.AND, operands))
    return ways[0] if len(ways) == 1 else Operation(GateKind.OR, tuple(ways))


def _report_mapping(project: Project, links: list[_Causation]) -> None:
    project.log.notice(_MAPPING, links[0].position)
    unsaid = [c for c in links if len(c.causes) > 1 and not (c.is_necessary or c.is_sufficient)]
    if unsaid:
        project.log.warn(
            f"{len(unsaid)} connection(s) do not say whether all their causes are needed, and are"
            " read as AND",
            unsaid[0].position,
            "confirm it with @CausationMetadata { isSufficient = true; }; for OR, write a"
            " #causation for each cause",
        )


def _check_end_name(end: ConnectorEnd, role: str) -> None:
    name = end.written.effective_name
    if name.lower() in {"cause", "effect"} - {role}:
        message = f"the end '{name}' is in the place of the {role}"
        raise InputError(message, end.written.position, "write the cause first")


class _Reader:
    def __init__(self, project: Project) -> None:
        self._project, names = project, project.names
        self._roles = {
            "cause": names.kinds_of(*names.library("CausationConnections", "causes")),
            "effect": names.kinds_of(*names.library("CausationConnections", "effects")),
        }
        self._binary = names.kinds_of(*names.library("CausationConnections", "Causation"))
        self._metadata = names.kinds_of(*names.library("CauseAndEffect", "CausationMetadata"))

    def causation(self, connector: Instance) -> _Causation:
        project = self._project
        project.require_understood(connector)
        ends = project.ends(connector)
        is_binary = connector.usage in self._binary and len(ends) == 2
        link = _Causation(connector.position, [], [])
        for index, end in enumerate(ends):
            role = self._role(end, ("cause", "effect")[index] if is_binary else "")
            _check_end_name(end, role)
            joined = link.causes if role == "cause" else link.effects
            for instance in project.instances.referents(end.instances):
                if instance.doubt:
                    raise instance.doubt
                joined.append(instance)
        if not link.causes or not link.effects:
            raise InputError("this connection needs a cause and an effect", link.position)
        if own := project.values.attribute(connector, "probability", "isNecessary", "isSufficient"):
            message = f"{own.usage} is not read as an attribute of the connection"
            raise InputError(message, own.position, "put it in @CausationMetadata { }")
        owners = set()
        for metadata in project.instances.children(connector, self._metadata):
            if metadata.usage.owner in owners:
                raise InputError("this connection has CausationMetadata twice", metadata.position)
            owners.add(metadata.usage.owner)
            self._annotate(link, metadata)
        if link.is_sufficient and link.probability not in (None, 1):
            message = "causes that are sufficient cannot have a probability below 1"
            raise InputError(message, link.position, "drop isSufficient")
        return link

    def _annotate(self, link: _Causation, metadata: Instance) -> None:
        self._project.require_understood(metadata)
        self._project.check_attributes(metadata)
        values = self._project.values
        if (necessary := values.number(metadata, "isNecessary")) is not None:
            link.is_necessary = bool(necessary)
        if (sufficient := values.number(metadata, "isSufficient")) is not None:
            link.is_sufficient = bool(sufficient)
        if (probability := values.number(metadata, "probability")) is not None:
            link.probability = probability

    def _role(self, end: ConnectorEnd, by_position: str) -> str:
        def marked(*usages: Declaration | None) -> str:
            roles = [r for r, kinds in self._roles.items() if not kinds.isdisjoint(usages)]
            return roles[0] if len(roles) == 1 else ""

        # What an end names may be the effect of one connection and the cause of the next.
        named = (usage for instance in end.instances for usage in instance.feature.usages)
        if role := marked(end.written) or marked(end.formal) or by_position or marked(*named):
            return role
        name = end.written.effective_name
        if role := next((role for role in self._roles if name.lower().startswith(role)), ""):
            message = f"the end '{name}' is not marked, so its name is taken to make it a #{role}"
            self._project.log.notice(message, end.written.position)
            return role
        hint = "write the ends in the body, as `end #cause ::> a;` and `end #effect ::> b;`"
        raise InputError("this end is neither a cause nor an effect", end.written.position, hint)

    def event(self, instance: Instance, name: str) -> BasicEvent:
        project = self._project
        project.require_understood(instance)
        probability = project.values.number(instance, "probability")
        rate = project.values.number(instance, "failureRate")
        if probability is not None and rate is not None:
            raise InputError(f"'{name}' has both a probability and a rate", instance.position)
        if project.values.attribute(instance, "exposureTime"):
            message = f"the exposureTime of '{name}' is not read in a causation model"
            raise InputError(message, instance.position, "give its probability instead")
        fixed = None if probability is None else Fixed(probability)
        law = fixed if rate is None else Exponential(rate)
        return BasicEvent(name, law, label=project.doc(instance), position=instance.position)
