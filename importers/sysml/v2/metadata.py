"""Architectures whose parts and ports carry the metadata of FailureLogic.sysml."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.architecture import (
    Architecture,
    CommonCause,
    Definition,
    Direction,
    Unsupported,
    synthesise,
)
from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.v2 import causation
from faultnet.importers.sysml.v2.instances import Instance
from faultnet.importers.sysml.v2.logic import Scope
from faultnet.importers.sysml.v2.project import Project
from faultnet.importers.sysml.v2.size import check_part_count
from faultnet.importers.sysml.v2.strays import refuse_strays
from faultnet.importers.sysml.v2.structure import PARTS, Port, Structure, is_port
from faultnet.importers.sysml.v2.syntax import CONNECTORS, Chain, Declaration
from faultnet.importers.sysml.v2.tokens import Token
from faultnet.model.diagnostics import InputError, did_you_mean, listing
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import Exponential, Fixed, Law, Weibull

DESCRIPTION = "the metadata of faultnet's FailureLogic library (@FailureMode, @Deviation, @Hazard)"
WORDS = ("CommonCause", "FailureMode", "Deviation", "Condition", "Hazard")
"""The library's definitions, each before that which it specialises."""


def _kinds(project: Project, *words: str) -> set[Declaration]:
    names = project.names
    return names.kinds_of(*(d for word in words for d in names.library("FailureLogic", word)))


def usages(project: Project) -> list[Declaration]:
    return project.usages_among(_kinds(project, *WORDS))


def read(project: Project, side: SideData) -> None:
    project.refuse_unread(WORDS)
    _check_placing(project)
    root = project.instances.as_root(project.root or _only_root(project))
    lowering = _Lowering(project, root)
    architecture = lowering.run()
    project.log.raise_errors()
    if not architecture.hazards and not project.request.top:
        hint = 'add @Hazard { name = "Loss"; logic = "..."; }, or name a deviation with --top'
        if lowering.inner_hazards:
            hint = f"choose one of its parts' with --top: {listing(lowering.inner_hazards)}"
        raise InputError(f"{root} has no hazard", root.position, hint)
    synthesise(architecture, project.model, project.request)


def _check_placing(project: Project) -> None:
    ours = _kinds(project, *WORDS)
    for declaration in project.declarations:
        if not ours.isdisjoint(project.names.keywords(declaration)):
            message = "failure metadata has values, so it cannot be written as a #keyword"
            project.log.error(message, declaration.position, "write it with @ in the body")
        for chain in declaration.about if declaration in ours else ():
            with project.logging_errors():
                if chain.features:
                    hint = "put the metadata in a redefinition of that feature"
                    raise InputError("'about' cannot name a path with dots", chain.position, hint)
                _check_subject(project, chain, declaration)


def _check_subject(project: Project, chain: Chain, metadata: Declaration) -> None:
    subject = project.names.find(chain, metadata.owner)
    if len(chain.qualified) > 1 and subject.owner:
        prefix = replace(chain, qualified=chain.qualified[:-1])
        if subject.owner in project.names.lineage(project.names.find(prefix, metadata.owner))[1:]:
            message = (
                f"'{chain}' is inherited, so this would be about that of every {subject.owner}"
            )
            raise InputError(message, chain.position, "put the metadata in a redefinition of it")


def _only_root(project: Project) -> Declaration:
    """The outermost thing with failure logic that nothing else uses; with a hazard, if any has."""
    names = project.names
    annotations = usages(project)
    holders = names.holders(annotations)
    used = names.instantiated()
    candidates = []
    for declaration in project.declarations:
        if declaration not in holders or declaration in used or declaration.kind == "metadata":
            continue
        if declaration.is_mention:
            continue
        if declaration.kind == "package":
            if _is_system(declaration, set(annotations)):
                candidates.append(declaration)
        elif declaration.is_definition or (
            declaration.owner and declaration.owner.kind == "package"
        ):
            candidates.append(declaration)
    packages = {d for d in candidates if d.kind == "package"}
    candidates = [d for d in candidates if not (d.is_usage and d.owner in packages)]
    hazardous = names.holders(project.usages_among(_kinds(project, "Hazard")))
    candidates = [d for d in candidates if d in hazardous] or candidates
    candidates = [d for d in candidates if not d.is_definition] or candidates
    if len(candidates) == 1:
        return candidates[0]
    found = listing((d.qualified_name for d in candidates), 20)
    message = f"{len(candidates)} elements can be the system{found and ': '}{found}"
    raise InputError(message, annotations[0].position, "choose one with --root")


def _is_system(package: Declaration, annotations: set[Declaration]) -> bool:
    return any((m in annotations and not m.about) or m.ends for m in package.members)


class _Lowering:
    def __init__(self, project: Project, root: Instance) -> None:
        self._project, self._values, self._instances = project, project.values, project.instances
        self._structure = Structure(project, root)
        self._architecture = Architecture(
            root=self._structure.components[root], warns_of_idle_events=True
        )
        self._kinds = {word: _kinds(project, word) for word in WORDS}
        self._annotations = set(usages(project))
        self._annotated = project.names.holders(self._annotations)
        self._connectors = {d for d in project.declarations if d.kind in CONNECTORS and d.is_usage}
        self._wired = project.names.holders(self._connectors)
        self._causations = set(causation.usages(project))
        self._expressions: list[tuple[Instance, str, str, Instance, Scope]] = []
        self._read: set[Declaration] = set()
        self.inner_hazards: list[str] = []

    def run(self) -> Architecture:
        structure = self._structure
        structure.require_known(structure.root)
        check_part_count(self._instances, structure.root, self._annotated | self._wired)
        while structure.pending or self._expressions:
            while structure.pending:
                self._fill(structure.pending.popleft())
            expressions, self._expressions = self._expressions, []
            for expression in expressions:
                with self._project.logging_errors():
                    self._define(*expression)
        if not self._project.log.errors:
            refuse_strays(self._project, structure, self._read)
        outputs = (key for c in structure.components.values() for key in c.outputs)
        self._architecture.failure_classes = dict.fromkeys(kind for kind, _ in outputs)
        return self._architecture

    def _fill(self, part: Instance) -> None:
        holders = [part]
        for holder in holders:
            with self._project.logging_errors():
                self._annotate(holder, part)
            for inner in self._instances.children(holder, self._annotated):
                with self._project.logging_errors():
                    holders += self._enter(inner, holder)
        for inner in self._instances.children(part, self._wired):
            with self._project.logging_errors():
                if inner.kind in CONNECTORS:
                    self._connect(inner)
                elif inner.kind in ("part", "item") and not inner.doubt and inner.is_own:
                    self._structure.component(inner)

    def _enter(self, inner: Instance, holder: Instance) -> list[Instance]:
        """Take in something that has failure logic. Gives it back if it is a port."""
        if inner.kind == "metadata":
            return []
        if not inner.is_own:
            self._check_reference(inner)
            return []
        if is_port(inner):
            self._structure.require_known(inner)
            return [inner]
        if inner.kind not in PARTS or is_port(holder):
            where = "what a port carries" if is_port(holder) else f"this {inner.kind}"
            message = f"{inner} has failure logic, which is not read on {where}"
            raise InputError(message, inner.position, "put it on a part or a port")
        self._structure.component(inner)
        return []

    def _check_reference(self, reference: Instance) -> None:
        """What it refers to takes its place, and so must have all its failure logic."""

        def logic(instance: Instance) -> set[Declaration]:
            features = self._instances.layout(instance).features
            return {u for feature in features for u in feature.usages} & self._annotated

        for referent in self._instances.referents([reference]):
            if logic(reference) - logic(referent):
                message = (
                    f"{reference} only stands for {referent}, so its own failure logic is lost"
                )
                hint = "put the logic there, or join the two with a connection"
                raise InputError(message, reference.position, hint)
            for member in reference.usage.walk()[1:]:
                if member.value and self._project.names.redefined(member):
                    message = f"{reference} only stands for {referent}, so this value is not used"
                    self._project.log.warn(message, member.position, "give it there")

    def _connect(self, connector: Instance) -> None:
        self._read.update(connector.feature.usages)
        if not self._causations.isdisjoint(connector.feature.usages):
            message = "a causation cannot be mixed with FailureLogic metadata"
            raise InputError(message, connector.position, "write it as a @Condition")
        if self._structure.connect(connector):
            return
        ends = self._project.ends(connector)
        joined = [i for end in ends for i in self._instances.referents(end.instances)]
        if any(instance.usage in self._annotated for instance in joined):
            message = "this connection joins no ports, so no failure passes through it"
            self._project.log.warn(message, connector.position, "if one should, connect ports")

    def _annotate(self, holder: Instance, part: Instance) -> None:
        self._check_other_metadata(holder)
        component = self._structure.components[part]
        entries = self._entries(holder)
        own_names = {name for is_deviation, name in entries if not is_deviation}
        scope = Scope(holder, own_names, self._instances, self._structure, self._only_receives)
        for (_, local), (kind, metadata) in entries.items():
            name = ".".join((*holder.path[len(part.path) :], local))
            with self._project.logging_errors():
                if kind == "FailureMode":
                    component.events[name] = self._event(metadata, name)
                else:
                    key = local if kind == "Deviation" else name
                    self._expressions.append((holder, kind, key, metadata, scope))

    def _entries(self, holder: Instance) -> dict[tuple[bool, str], tuple[str, Instance]]:
        """By name, or by class for a deviation. A type's is replaced by a more specific one."""
        entries: dict[tuple[bool, str], tuple[str, Instance]] = {}
        for metadata in self._instances.children(holder, self._annotations):
            self._structure.require_known(metadata)
            self._project.check_attributes(metadata)
            kind = next(word for word in WORDS if metadata.usage in self._kinds[word])
            attribute = "failureClass" if kind == "Deviation" else "name"
            given = self._values.string(metadata, attribute)
            name = given.text if given else metadata.usage.effective_name
            if not name or (kind == "Deviation" and not given):
                raise InputError(f"this {kind} has no {attribute}", metadata.position)
            key = (kind == "Deviation", name)
            if key in entries and not self._replaces(metadata.usage, entries[key][1].usage):
                hint = f"the first is at {entries[key][1].position}"
                raise InputError(f"{holder} has '{name}' twice", metadata.position, hint)
            entries[key] = kind, metadata
        return entries

    def _replaces(self, later: Declaration, earlier: Declaration) -> bool:
        names = self._project.names

        def subjects(metadata: Declaration) -> list[Declaration]:
            about = [names.find(chain, metadata.owner) for chain in metadata.about]
            return about or [owner for owner in [metadata.owner] if owner]

        generals = {g for subject in subjects(later) for g in names.lineage(subject)[1:]}
        return not generals.isdisjoint(subjects(earlier))

    def _check_other_metadata(self, holder: Instance) -> None:
        names = self._project.names
        for feature in self._instances.layout(holder).features:
            usage = feature.usages[0]
            for chain in usage.types if feature.kind == "metadata" else ():
                if names.named_by(usage, chain):
                    continue
                message = f"the metadata '{chain}' is not defined, and is passed over"
                self._project.log.warn(message, chain.position, did_you_mean(chain.last, WORDS))

    def _event(self, metadata: Instance, name: str) -> BasicEvent:
        repair_rate = self._values.number(metadata, "repairRate") or 0.0
        law, label = self._law(metadata, name), self._label(metadata)
        return BasicEvent(name, law, 1.0, repair_rate, label=label, position=metadata.position)

    def _law(self, metadata: Instance, name: str) -> Law | None:
        keys = ("probability", "rate", "weibullScale", "weibullShape")
        given = {k: v for k in keys if (v := self._values.number(metadata, k)) is not None}
        match given:
            case {"probability": probability, **rest} if not rest:
                return Fixed(probability)
            case {"rate": rate, **rest} if not rest:
                return Exponential(rate)
            case {"weibullScale": scale, "weibullShape": shape, **rest} if not rest:
                return Weibull(scale, shape)
        if given:
            hint = "give a probability, a rate, or both weibullScale and weibullShape"
            raise InputError(f"'{name}' has {listing(given)}", metadata.position, hint)
        return None

    def _label(self, metadata: Instance) -> str:
        description = self._values.string(metadata, "description")
        return description.text if description else self._project.doc(metadata)

    def _define(
        self, holder: Instance, kind: str, name: str, metadata: Instance, scope: Scope
    ) -> None:
        part = next(outer for outer in holder.ancestry() if outer in self._structure.components)
        component = self._structure.components[part]
        if kind == "CommonCause":
            texts = self._values.strings(metadata, "affects")
            affects = tuple(operand for text in texts for operand in scope.operands(text))
            component.common_causes[name] = CommonCause(self._event(metadata, name), affects)
            return
        if kind == "Deviation" and holder is part:
            hint = "put it in the body of the port that the failure leaves by"
            raise InputError(f"{holder} is not a port", metadata.position, hint)
        is_top = kind == "Hazard" and part is self._structure.root
        if kind == "Hazard" and not is_top:
            self.inner_hazards.append(".".join((*part.path, name)))
        try:
            logic = scope.logic(self._text(metadata, kind))
        except InputError as error:
            if not is_top:
                raise
            first = error.diagnostics[0]
            logic = Unsupported(first.message, first.position, first.hint)
        definition = Definition(logic, metadata.position, self._label(metadata))
        if kind == "Deviation":
            port = self._structure.port(holder, metadata.position)
            component.outputs[name, port.name] = definition
        else:
            (self._architecture.hazards if is_top else component.conditions)[name] = definition

    def _text(self, metadata: Instance, kind: str) -> Token:
        if text := self._values.string(metadata, "logic"):
            return text
        raise InputError(f"this {kind} has no logic", metadata.position)

    def _only_receives(self, port: Port) -> bool:
        """Whether nothing can leave a port that has no direction, or both."""
        if port.direction in (Direction.IN, Direction.OUT):
            return False
        inner = {u for f in self._instances.layout(port.part).features for u in f.usages}
        deviations = self._instances.children(port.instance, self._kinds["Deviation"])
        return not deviations and inner.isdisjoint(self._wired)
