"""The instances that usages stand for. They are made when asked for, as a type may hold itself."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from faultnet.importers.architecture.instances import MAX_INSTANCES, check_size
from faultnet.importers.sysml.v2.names import Names, named_value
from faultnet.importers.sysml.v2.syntax import CONNECTORS, Chain, Declaration
from faultnet.importers.sysml.v2.tokens import Token
from faultnet.model.diagnostics import InputError, LimitError, Position, nearest_or_all

MAX_FEATURE_INSTANCES = 5 * MAX_INSTANCES
_COUNTED = frozenset({"part", "item", "port", "occurrence", "action", ""})


@dataclass(eq=False, repr=False)
class Feature:
    """One feature of a type: a usage, together with those that it redefines."""

    usages: list[Declaration]
    """The most specific first."""
    subsets: list[Feature] = field(default_factory=list)
    """The features beside it that name some of its members."""
    rivals: list[Declaration] = field(default_factory=list)
    """Usages that redefine the same as it does, under another name."""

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
    repeated: dict[str, Declaration] = field(default_factory=dict)
    """The second definition of each name that has one. It is refused where it matters."""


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

    @property
    def is_bound(self) -> bool:
        """Whether it is given something else to stand for."""
        return bool(self.feature.first("target") or self.feature.first("value"))

    @property
    def is_unbound_reference(self) -> bool:
        return "ref" in self.usage.modifiers and not self.is_bound

    @property
    def is_own(self) -> bool:
        """Whether it is a thing of its own, rather than a name for one that is elsewhere."""
        return not (self.is_bound or self.is_unbound_reference)

    def ancestry(self) -> list[Instance]:
        """This instance and those round it, from the inside out."""
        chain = [self]
        while chain[-1].parent:
            chain.append(chain[-1].parent)
        return chain


Count: TypeAlias = Callable[[list[Token], Declaration, Instance], int]
"""Works out a bound of a usage's multiplicity in one owner. Raises InputError."""


class Instances:
    def __init__(self, names: Names, count: Count) -> None:
        self.names = names
        self._bound_of = count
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
            usages = (m for m in owner.members if m.is_usage and "variant" not in m.modifiers)
            own = [usage for usage in usages if not usage.about]
            block = []
            for usage in (*own, *self.names.annotations.get(owner, ())):
                namesake = layout.by_name.get(usage.effective_name)
                if namesake and namesake.usages[-1].owner is usage.owner:
                    namesake = None
                    layout.repeated.setdefault(usage.effective_name, usage)
                feature = layout.by_usage.get(usage) or namesake or Feature([])
                if not feature.usages:
                    block.append(feature)
                feature.usages.append(usage)
                for same in (usage, *self.names.redefined(usage)):
                    if (holder := layout.by_usage.setdefault(same, feature)) is not feature:
                        holder.rivals.append(usage)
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
            second = self.layout(owner).repeated.get(feature.usages[0].effective_name)
            if second and feature.kind not in CONNECTORS:
                raise InputError(f"{second} is defined twice", second.position)
            owner.made[feature] = []  # Subsets that form a cycle have no members.
            owner.made[feature] = self._make(owner, feature)
        return owner.made[feature]

    def _make(self, owner: Instance, feature: Feature) -> list[Instance]:
        usage = feature.usages[0]
        name = usage.effective_name or f"({feature.kind} on line {usage.position.line})"
        path = (*owner.path, name)
        try:
            low, high = self._bounds(feature, owner)
        except InputError as error:
            return [Instance(feature, owner, path, error)]
        named = [i for subset in feature.subsets for i in self.members(owner, subset)]
        is_abstract = "abstract" in usage.modifiers
        if feature.subsets and (is_abstract or low <= len(named) <= high):
            return list(dict.fromkeys(named))
        if problem := self._problem(feature, is_counted=low == high):
            doubt = InputError(f"'{'.'.join(path)}' {problem[0]}", usage.position, problem[1])
            return [Instance(feature, owner, path, doubt)]
        is_value = feature.kind in ("attribute", "metadata")
        check_size(int(low), 0 if is_value else len(path), usage.position)
        self._count += int(low)
        if self._count > MAX_FEATURE_INSTANCES:
            message = f"the model has more than {MAX_FEATURE_INSTANCES:,} instances of features"
            raise LimitError(message, usage.position)
        if low == 1:
            return [Instance(feature, owner, path)]
        numbers = range(1, int(low) + 1)
        return [Instance(feature, owner, (*owner.path, f"{name}_{n}")) for n in numbers]

    def _bounds(self, feature: Feature, owner: Instance) -> tuple[float, float]:
        usage = feature.first("multiplicity")
        if usage is None or feature.kind not in _COUNTED or "end" in usage.modifiers:
            return 1, 1
        tokens = usage.multiplicity
        cut = next((n for n, token in enumerate(tokens) if token.symbol == ".."), None)
        lower, upper = ([], tokens) if cut is None else (tokens[:cut], tokens[cut + 1 :])
        if [token.symbol for token in upper] in (["*"], []):
            return self._bound_of(lower, usage, owner) if lower else 0, math.inf
        return self._bound_of(lower or upper, usage, owner), self._bound_of(upper, usage, owner)

    def _problem(self, feature: Feature, *, is_counted: bool) -> tuple[str, str] | None:
        if feature.subsets:
            return "has other members than its subsets name", "give each member a subsetting usage"
        if not is_counted:
            return "has no fixed multiplicity", "redefine it with a whole number, such as [2]"
        lineage = self.names.lineage(*feature.usages)
        chosen = {general.owner for general in lineage if "variant" in general.modifiers}
        for general in lineage if not feature.first("value") else ():
            if "variation" in general.modifiers and general not in chosen:
                hint = f"choose a variant, as in = {general.effective_name}::NAME"
                return "is a variation", hint
        if "abstract" in feature.usages[0].modifiers:
            return "is abstract", "redefine it, or name its members in usages that subset it"
        return None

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
                    hint = nearest_or_all(name, known)
                    raise InputError(f"{owner} has no feature '{name}'", position, hint)
                found += members
        return found

    def resolve(self, chain: Chain, usage: Declaration, context: Instance) -> list[Instance]:
        """What `chain`, which is written in the head of `usage`, names for one of its instances."""
        start = Chain(chain.qualified, (), chain.position)
        scope = usage.written_in or usage.owner
        # In `rate = rate` and `end a ::> a`, the second name is that of something further out.
        if scope and self.names.candidates(start, scope) == [usage]:
            scope = scope.owner
        if len(chain.qualified) > 1:
            prefix = replace(start, qualified=chain.qualified[:-1])
            holders = self.names.candidates(prefix, scope)
            if holders and holders[0].is_usage and holders[0] not in usage.scopes():
                # `pump::rate` is meant of that pump, and not of the type that declares it.
                dotted = replace(prefix, features=(start.last, *chain.features))
                return self.resolve(dotted, usage, context)
        named = self.names.find(start, scope)
        for inner in usage.scopes() if usage.written_in and usage.owner else ():
            if inner.owner is usage.written_in:
                break
            context = context.parent or context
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
                if (chain := named_value(usage)) is None:
                    message = f"the value of {instance} is not the name of one feature"
                    raise InputError(message, usage.position)
                return self.resolve(chain, usage, instance.parent or instance)
        return None
