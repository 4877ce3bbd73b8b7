"""The instances that usages stand for. They are made when asked for, as a type may hold itself."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from faultnet.importers.architecture.instances import MAX_INSTANCES, check_size
from faultnet.importers.sysml.v2.names import Names
from faultnet.importers.sysml.v2.parser import read_chain
from faultnet.importers.sysml.v2.syntax import Chain, Declaration
from faultnet.importers.sysml.v2.tokens import Cursor
from faultnet.model.diagnostics import InputError, LimitError, Position, did_you_mean, listing

MAX_FEATURE_INSTANCES = 5 * MAX_INSTANCES
_COUNTED = frozenset({"part", "item", "port", "occurrence", "action", ""})


@dataclass(eq=False, repr=False)
class Feature:
    """One feature of a type: a usage, together with those that it redefines."""

    usages: list[Declaration]
    """The most specific first."""
    subsets: list[Feature] = field(default_factory=list)
    """The features beside it that name some of its members."""

    def first(self, attribute: str) -> Declaration | None:
        """The most specific usage in which `attribute` is written."""
        return next((usage for usage in self.usages if getattr(usage, attribute)), None)

    @property
    def kind(self) -> str:
        return (self.first("kind") or self.usages[0]).kind


@dataclass
class Layout:
    """What all instances of one feature have."""

    features: list[Feature] = field(default_factory=list)
    by_usage: dict[Declaration, Feature] = field(default_factory=dict)
    by_name: dict[str, Feature] = field(default_factory=dict)


@dataclass(eq=False, repr=False, slots=True)
class Instance:
    feature: Feature
    parent: Instance | None
    path: tuple[str, ...]
    doubt: InputError | None = None
    """Why it is not known how many of these there are, or what they are."""
    made: dict[Feature, list[Instance]] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"'{self.name}'" if self.usage.effective_name and self.path else str(self.usage)

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def usage(self) -> Declaration:
        return self.feature.usages[0]

    @property
    def kind(self) -> str:
        return self.feature.kind

    @property
    def position(self) -> Position:
        return self.usage.position

    def ancestry(self) -> list[Instance]:
        """This instance and those round it, from the inside out."""
        chain = [self]
        while chain[-1].parent:
            chain.append(chain[-1].parent)
        return chain


class Instances:
    def __init__(self, names: Names) -> None:
        self.names = names
        self._layouts: dict[Feature, Layout] = {}
        self._standing: dict[Declaration, Instance] = {}
        self._count = 0

    def as_root(self, declaration: Declaration) -> Instance:
        """Make `declaration` the instance from which paths start."""
        parent = self.standing(declaration.owner) if declaration.owner else None
        root = self._standing[declaration] = Instance(Feature([declaration]), parent, ())
        if parent and (feature := self.layout(parent).by_usage.get(declaration)):
            parent.made[feature] = [root]
        return root

    def standing(self, declaration: Declaration) -> Instance:
        """The instance that a declaration stands for where no usage says otherwise."""
        if declaration not in self._standing:
            parent = self.standing(declaration.owner) if declaration.owner else None
            feature = parent and self.layout(parent).by_usage.get(declaration)
            if parent and feature and len(made := self.members(parent, feature)) == 1:
                return made[0]
            path = () if declaration.kind == "package" else (declaration.effective_name,)
            self._standing[declaration] = Instance(Feature([declaration]), parent, path)
        return self._standing[declaration]

    def lineage(self, instance: Instance) -> list[Declaration]:
        return self.names.lineage(*instance.feature.usages)

    def layout(self, instance: Instance) -> Layout:
        if instance.feature not in self._layouts:
            self._layouts[instance.feature] = self._lay_out(self.lineage(instance))
        return self._layouts[instance.feature]

    def _lay_out(self, lineage: list[Declaration]) -> Layout:
        layout = Layout()
        blocks = []
        for owner in lineage:
            own = [m for m in owner.members if m.is_usage and not m.about]
            block = []
            for usage in (*own, *self.names.annotations.get(owner, ())):
                namesake = layout.by_name.get(usage.effective_name)
                if namesake and namesake.usages[-1].owner is usage.owner:
                    namesake = None  # Defined twice, which is refused where it matters.
                feature = layout.by_usage.get(usage) or namesake or Feature([])
                if not feature.usages:
                    block.append(feature)
                feature.usages.append(usage)
                for same in (usage, *self.names.redefined(usage)):
                    layout.by_usage.setdefault(same, feature)
                for name in filter(None, (usage.effective_name, usage.short_name)):
                    layout.by_name.setdefault(name, feature)
            blocks.append(block)
        layout.features = [feature for block in reversed(blocks) for feature in block]
        if lineage[0].kind != "package":
            self._link_subsets(layout)
        return layout

    def _link_subsets(self, layout: Layout) -> None:
        for feature in layout.features:
            named = (
                found
                for usage in feature.usages
                for chain in usage.subsets
                for found in self.names.named_by(usage, chain)[:1]
            )
            for whole in dict.fromkeys(layout.by_usage.get(found) for found in named):
                if whole and whole is not feature:
                    whole.subsets.append(feature)

    def members(self, owner: Instance, feature: Feature) -> list[Instance]:
        """The instances of one feature of `owner`."""
        if feature not in owner.made:
            owner.made[feature] = []  # Subsets that form a cycle have no members.
            owner.made[feature] = self._make(owner, feature)
        return owner.made[feature]

    def _make(self, owner: Instance, feature: Feature) -> list[Instance]:
        usage = feature.usages[0]
        name = usage.effective_name or f"({feature.kind} on line {usage.position.line})"
        path = (*owner.path, name)
        low, high = _bounds(feature)
        named = [i for subset in feature.subsets for i in self.members(owner, subset)]
        is_abstract = "abstract" in usage.modifiers
        if feature.subsets and (is_abstract or low <= len(named) <= high):
            return list(dict.fromkeys(named))
        if problem := _problem(feature, is_counted=low == high):
            doubt = InputError(f"'{'.'.join(path)}' {problem[0]}", usage.position, problem[1])
            return [Instance(feature, owner, path, doubt)]
        check_size(int(low), len(path), usage.position)
        self._count += int(low)
        if self._count > MAX_FEATURE_INSTANCES:
            message = f"the model has more than {MAX_FEATURE_INSTANCES:,} instances of features"
            raise LimitError(message, usage.position)
        if low == 1:
            return [Instance(feature, owner, path)]
        numbers = range(1, int(low) + 1)
        return [Instance(feature, owner, (*owner.path, f"{name}_{n}")) for n in numbers]

    def children(self, owner: Instance, among: set[Declaration]) -> list[Instance]:
        """The instances of those features that have a usage in `among`, each once."""
        features = (f for f in self.layout(owner).features if not among.isdisjoint(f.usages))
        return list(dict.fromkeys(i for f in features for i in self.members(owner, f)))

    def child(self, owner: Instance, name: str) -> list[Instance] | None:
        """The instances of the feature `name`; `pumps_2` is the second of `pumps`."""
        by_name = self.layout(owner).by_name
        if name in by_name:
            return self.members(owner, by_name[name])
        stem, _, number = name.rpartition("_")
        members = self.members(owner, by_name[stem]) if stem in by_name else []
        if number.isdecimal() and len(members) > 1 and 1 <= int(number) <= len(members):
            return [members[int(number) - 1]]
        return None

    def descend(
        self, starts: Iterable[Instance], path: Iterable[str], position: Position | None
    ) -> list[Instance]:
        """What `path` leads to, with references followed on the way but not at its end."""
        found = list(starts)
        for name in path:
            owners, found = self.referents(found), []
            for owner in owners:
                if (members := self.child(owner, name)) is None:
                    known = self.layout(owner).by_name
                    hint = did_you_mean(name, known) or f"it has {listing(known) or 'none'}"
                    raise InputError(f"{owner} has no feature '{name}'", position, hint)
                found += members
        return found

    def resolve(self, chain: Chain, usage: Declaration, context: Instance) -> list[Instance]:
        """What `chain`, which is written in the head of `usage`, names for one of its instances."""
        start = Chain(chain.qualified, (), chain.position)
        scope = usage.owner
        # In `rate = rate` and `end a ::> a`, the second name is that of something further out.
        if scope and self.names.candidates(start, scope) == [usage]:
            scope = scope.owner
        named = self.names.find(start, scope)
        for outer in context.ancestry():
            if feature := self.layout(outer).by_usage.get(named):
                return self.descend(self.members(outer, feature), chain.features, chain.position)
        owner = self.standing(named.owner) if named.owner else None
        feature = self.layout(owner).by_usage.get(named) if owner else None
        starts = self.members(owner, feature) if owner and feature else [self.standing(named)]
        return self.descend(starts, chain.features, chain.position)

    def referents(self, instances: Iterable[Instance]) -> list[Instance]:
        """The instances, with each reference replaced by what it refers to."""
        found: list[Instance] = []
        stack = [(instance, 0) for instance in reversed(list(instances))]
        while stack:
            instance, depth = stack.pop()
            if (referred := self._referred(instance)) is None:
                found.append(instance)
            elif depth > 1000:
                raise InputError(f"{instance} refers to itself", instance.position)
            else:
                stack += [(other, depth + 1) for other in reversed(referred)]
        return found

    def _referred(self, instance: Instance) -> list[Instance] | None:
        for usage in instance.feature.usages:
            if usage.target:
                return self.resolve(usage.target, usage, instance.parent or instance)
            if usage.value and instance.kind != "attribute":
                cursor = Cursor(usage.value)
                chain = read_chain(cursor)
                if chain is None or cursor:
                    message = f"the value of {instance} is not the name of one feature"
                    raise InputError(message, usage.position)
                return self.resolve(chain, usage, instance.parent or instance)
        return None


def _problem(feature: Feature, *, is_counted: bool) -> tuple[str, str] | None:
    usage = feature.usages[0]
    if feature.subsets:
        return "has other members than its subsets name", "give each member a subsetting usage"
    if not is_counted:
        return "has no fixed multiplicity", "redefine it with a whole number, such as [2]"
    if "variation" in usage.modifiers:
        return "is a variation", "redefine it with the type of one variant"
    if "abstract" in usage.modifiers:
        return "is abstract", "redefine it, or name its members in usages that subset it"
    return None


def _bounds(feature: Feature) -> tuple[float, float]:
    """The multiplicity. One that is not written in numbers is a range that nothing is in."""
    usage = feature.first("multiplicity")
    if usage is None or feature.kind not in _COUNTED or "end" in usage.modifiers:
        return 1, 1
    text = "".join(token.text for token in usage.multiplicity)
    if not (match := re.fullmatch(r"(?:([0-9]{1,18})\.\.)?([0-9]{1,18}|\*)", text)):
        return 1, 0
    if match[2] == "*":
        return int(match[1] or 0), math.inf
    return int(match[1] or match[2]), int(match[2])
