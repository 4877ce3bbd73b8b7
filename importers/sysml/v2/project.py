"""The files of a SysML v2 model, linked, and what every convention asks of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.importers.sysml.v2.heads import read_chain
from faultnet.importers.sysml.v2.instances import Instance
from faultnet.importers.sysml.v2.names import Names
from faultnet.importers.sysml.v2.parser import parse
from faultnet.importers.sysml.v2.size import check_part_count
from faultnet.importers.sysml.v2.syntax import Declaration
from faultnet.importers.sysml.v2.tokens import Cursor
from faultnet.importers.sysml.v2.values import Values, not_understood
from faultnet.model.diagnostics import InputError, Log, did_you_mean, listing, nearest_or_all
from faultnet.model.graph import FailureModel


class ConnectorEnd(NamedTuple):
    written: Declaration
    formal: Declaration | None
    """The end of the connection's definition that it stands for."""
    instances: list[Instance]
    """As named: references are not yet followed."""


def _parse_all(sources: Iterable[Source], log: Log) -> list[Declaration]:
    roots = []
    for source in sources:
        try:
            roots.append(parse(source, log))
        except InputError as error:
            log.extend(error.diagnostics)
    log.raise_errors()
    return roots


class Project:
    def __init__(self, sources: Sequence[Source], request: Request, model: FailureModel) -> None:
        self.request, self.model, self.log = request, model, model.log
        folder = Path(__file__).parent
        libraries = ("FailureLogic.sysml", "standard.sysml")
        built_in = (Source(name, folder.joinpath(name).read_bytes()) for name in libraries)
        self.names = Names(_parse_all(sources, self.log), _parse_all(built_in, self.log))
        self.declarations = [d for d in self.names.declarations if d not in self.names.built_in]
        self.values = Values(self.names, request.overrides, self.log)
        self.instances = self.values.instances
        self.root = self._named_root(request.root) if request.root else None

    def _named_root(self, wanted: str) -> Declaration:
        named = [d for d in self.declarations if d.effective_name and d.kind != "alias"]
        plain = wanted.replace("'", "")
        found = [d for d in named if d.qualified_name == plain]
        ending = [d for d in named if f"::{d.qualified_name}".endswith(f"::{plain}")]
        found = found or [d for d in ending if d.owner and d.owner.kind == "package"] or ending
        if len(found) == 1:
            return found[0]
        if found:
            message = f"--root {wanted} can mean {listing(d.qualified_name for d in found)}"
            raise InputError(message, found[0].position, "give its qualified name")
        hint = did_you_mean(plain, (d.effective_name for d in named))
        raise InputError(
            f"--root {wanted}: the model has no such element", self.names.root.position, hint
        )

    @contextmanager
    def logging_errors(self) -> Iterator[None]:
        """Log an InputError and go on, so that all are reported together."""
        try:
            yield
        except InputError as error:
            self.log.extend(error.diagnostics)

    def usages_among(self, declarations: Collection[Declaration]) -> list[Declaration]:
        return [d for d in self.declarations if d.is_usage and d in declarations]

    def holds(self, usages: Collection[Declaration]) -> bool:
        """Whether what is to be read, which --root may narrow, has one of `usages`."""
        if not usages or self.root is None:
            return bool(usages)
        return not self.names.holders(usages).isdisjoint(self.root.walk())

    def refuse_unread(self, words: Collection[str]) -> None:
        """Refuse each statement that was not understood and has one of a convention's words."""
        for declaration in self.declarations:
            if any(token.text in words for token in declaration.unread):
                self.log.extend(not_understood(declaration).diagnostics)

    def require_understood(self, instance: Instance) -> None:
        if instance.doubt:
            raise instance.doubt
        for declaration in self.instances.lineage(instance):
            for statement in (declaration, *declaration.members):
                if statement.unread:
                    raise not_understood(statement)

    def instances_of(self, usages: Collection[Declaration]) -> list[Instance]:
        """Every instance of `usages`. A definition that nothing uses counts as one instance."""
        wanted, holders = set(usages), self.names.holders(usages)
        used = self.names.instantiated()
        scope = self.root or self.names.root
        stack = [self.instances.as_root(scope)]
        for declaration in scope.walk()[1:] if scope.kind == "package" else ():
            is_unused = declaration.is_definition and declaration not in used
            if declaration in holders and (declaration.kind == "package" or is_unused):
                stack.append(self.instances.standing(declaration))
        for start in stack:
            check_part_count(self.instances, start, holders)
        stack.reverse()
        found: dict[Instance, None] = {}
        while stack:
            instance = stack.pop()
            if instance.is_bound:
                continue
            if not wanted.isdisjoint(instance.feature.usages):
                found[instance] = None
            inner = self.instances.children(instance, holders)
            if not instance.doubt:
                stack += reversed(inner)
            elif inner and "abstract" not in instance.usage.modifiers:
                self.log.extend(instance.doubt.diagnostics)
        return list(found)

    def ends(self, connector: Instance) -> list[ConnectorEnd]:
        """The ends in the order of the text; none if the connector is only declared."""
        lineage = self.instances.lineage(connector)
        ends_of = self.names.ends_of
        bound = ([end for end in ends_of(d) if end.target or end.value] for d in lineage)
        written = next(filter(None, bound), [])
        formals = next(filter(None, (ends_of(d) for d in lineage if d.is_definition)), [])
        by_name = {formal.effective_name: formal for formal in formals}
        ends = []
        for index, end in enumerate(written):
            chain = end.target or read_chain(Cursor(end.value))
            if chain is None or end.owner is None:
                raise InputError("this end does not name a feature", end.position)
            formal = by_name.get(end.effective_name) if end.effective_name else None
            formal = formal or (formals[index] if index < len(formals) else None)
            named = self.instances.resolve(chain, end.owner, connector.parent or connector)
            ends.append(ConnectorEnd(end, formal, named))
        return ends

    def check_attributes(self, metadata: Instance) -> None:
        """Refuse an attribute that the metadata's definition lacks, as it is likely misspelt."""
        definitions = [d for d in self.instances.lineage(metadata) if d.is_definition]
        known = [member.effective_name for d in definitions for member in d.members]
        for usage in metadata.feature.usages:
            for member in usage.members:
                if (
                    member.is_usage
                    and member.kind != "metadata"
                    and member.effective_name not in known
                ):
                    hint = nearest_or_all(member.effective_name, known)
                    message = f"{definitions[0].name} has no attribute {member}"
                    raise InputError(message, member.position, hint)

    def doc(self, instance: Instance) -> str:
        return next((usage.doc for usage in instance.feature.usages if usage.doc), "")


def distinct_names(instances: Collection[Instance]) -> dict[Instance, str]:
    """Each instance's dotted path, after its package where two have the same."""
    counts = Counter(instance.name for instance in instances)

    def name(instance: Instance) -> str:
        if counts[instance.name] == 1:
            return instance.name or instance.usage.effective_name
        package = next(outer for outer in instance.ancestry() if outer.kind == "package")
        return f"{package.usage.qualified_name}::{instance.name}"

    return {instance: name(instance) for instance in instances}
