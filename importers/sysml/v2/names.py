"""What each name stands for: packages, imports, aliases, specialisation and redefinition."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from faultnet.importers.sysml.v2.heads import read_chain
from faultnet.importers.sysml.v2.syntax import Chain, Declaration
from faultnet.importers.sysml.v2.tokens import Cursor
from faultnet.model.diagnostics import InputError, did_you_mean
from faultnet.model.traversal import postorder


class Names:
    """The files as one name space. Packages of one name are one package."""

    def __init__(self, files: Sequence[Declaration], built_in: Sequence[Declaration]) -> None:
        self.root = Declaration(files[0].position, kind="package")
        self.root.members = [member for file in files for member in file.members]
        given = {member.name for member in self.root.members}
        libraries = [m for file in built_in for m in file.members if m.name not in given]
        self.root.members += libraries
        self._owned: dict[Declaration, dict[str, list[Declaration]]] = {}
        self._imports: dict[Declaration, list[tuple[Declaration, Declaration]]] = defaultdict(list)
        self._generals: dict[Declaration, list[Declaration]] = {}
        self._lineages: dict[tuple[Declaration, ...], list[Declaration]] = {}
        self._variants: dict[Declaration, Declaration] = {}
        self._merge_packages()
        self.declarations = self.root.walk()
        self.built_in = {d for library in libraries for d in library.walk()}
        self.missing_imports = self._resolve_imports()
        self._choose_variants()
        self.annotations = self._resolve_annotations()
        """The metadata that is written elsewhere `about` each declaration."""

    def _merge_packages(self) -> None:
        pending = [self.root]
        for package in pending:
            first: dict[str, Declaration] = {}
            members, package.members = package.members, []
            for member in members:
                member.owner = package
                if member.kind != "package":
                    package.members.append(member)
                elif (earlier := first.setdefault(member.name, member)) is member:
                    package.members.append(member)
                    pending.append(member)
                else:
                    earlier.members += member.members

    def _resolve_imports(self) -> list[Declaration]:
        """An import may need another, so go round until no more is found. Gives the rest."""
        pending = [d for d in self.declarations if d.kind == "import" and d.target]
        while True:
            left = []
            for entry in pending:
                assert entry.target
                assert entry.owner
                if found := self.candidates(entry.target, entry.owner):
                    self._imports[entry.owner].append((entry, found[0]))
                else:
                    left.append(entry)
            self._generals.clear()
            self._lineages.clear()
            if len(left) == len(pending):
                return left
            pending = left

    def _choose_variants(self) -> None:
        """`part :>> pump = pump::small` makes the pump a part of that kind, not a reference."""
        for usage in self.declarations:
            if chain := named_value(usage):
                for found in self.candidates(chain, usage.written_in or usage.owner)[:1]:
                    is_attribute = found.owner and "attribute" in (found.kind, found.owner.kind)
                    if "variant" in found.modifiers and not is_attribute:
                        self._variants[usage], usage.value = found, []
        self._generals.clear()
        self._lineages.clear()

    def _resolve_annotations(self) -> dict[Declaration, list[Declaration]]:
        annotations = defaultdict(list)
        for metadata in self.declarations:
            for chain in metadata.about:
                for subject in self.candidates(chain, metadata.owner)[:1]:
                    annotations[subject].append(metadata)
        return annotations

    def find(self, chain: Chain, scope: Declaration | None) -> Declaration:
        """The one declaration that `chain` names from inside `scope`. Raises InputError."""
        found = self.candidates(chain, scope)
        if len(found) > 1:
            places = " or ".join(f"{d.qualified_name} ({d.position})" for d in found[:2])
            raise InputError(f"'{chain}' can mean {places}", chain.position, "qualify or rename it")
        if not found:
            raise InputError(f"'{chain}' is not defined", chain.position, self._hint(chain, scope))
        return found[0]

    def _hint(self, chain: Chain, scope: Declaration | None) -> str:
        name = chain.qualified[-1]
        for other in self.declarations if not chain.features else ():
            package = other.owner
            if name in (other.name, other.short_name) and package and package.kind == "package":
                return f"import {package.qualified_name}::*, which has it"
        near = (n for outer in (scope or self.root).scopes() for n in self._own(outer))
        return did_you_mean(name, near) or "name the file that defines it too, or the whole folder"

    def candidates(self, chain: Chain, scope: Declaration | None) -> list[Declaration]:
        """All that `chain` can name: none if it is not defined, several if it is ambiguous."""
        first, *rest = (*chain.qualified, *chain.features)
        scopes = (scope or self.root).scopes()
        found = next(filter(None, (self._visible(s, first, inside=True) for s in scopes)), [])
        for name in rest:
            found = [d for outer in found for d in self._visible(outer, name, inside=False)]
        return found

    def _own(self, scope: Declaration) -> dict[str, list[Declaration]]:
        if scope not in self._owned:
            names = self._owned[scope] = {}
            for member in (*scope.members, *scope.ends):
                for name in dict.fromkeys(filter(None, (member.effective_name, member.short_name))):
                    names.setdefault(name, []).append(member)
        return self._owned[scope]

    def _visible(self, scope: Declaration, name: str, *, inside: bool) -> list[Declaration]:
        found = self._own(scope).get(name) or self._inherited(scope, name)
        found = found or self._imported(scope, name, inside=inside)
        meant = (d for one in found for d in (self.generals(one) if one.kind == "alias" else [one]))
        return list(dict.fromkeys(meant))

    def _inherited(self, scope: Declaration, name: str) -> list[Declaration]:
        generals = self.lineage(scope)[1:]
        return next(filter(None, (self._own(general).get(name) for general in generals)), [])

    def _imported(self, scope: Declaration, name: str, *, inside: bool) -> list[Declaration]:
        found: list[Declaration] = []
        pending, seen = [scope], {scope}
        for importer in pending:
            for entry, target in self._imports.get(importer, ()):
                assert entry.target
                if "private" in entry.modifiers and not (inside and importer is scope):
                    continue
                names = (entry.target.last, target.name, target.short_name)
                if "*" not in entry.modifiers and name in names:
                    found.append(target)
                for space in _opened_by(entry, target):
                    if own := self._own(space).get(name):
                        found += [d for d in own if "private" not in d.modifiers]
                    elif space not in seen:
                        seen.add(space)
                        pending.append(space)
        return found

    def generals(self, declaration: Declaration) -> list[Declaration]:
        """What it inherits from directly. Names that are not defined are left out."""
        if declaration not in self._generals:
            self._generals[declaration] = []  # A name that leads back here finds nothing.
            chains = [*declaration.types, *declaration.subsets]
            if declaration.kind == "alias" and declaration.target:
                chains = [declaration.target]
            named = [d for chain in chains for d in self.named_by(declaration, chain)[:1]]
            found = [*self.redefined(declaration), *named, *self._implied(declaration)]
            if declaration in self._variants:
                found.append(self._variants[declaration])
            if "variant" in declaration.modifiers and declaration.owner:
                found.append(declaration.owner)
            self._generals[declaration] = found
            self._lineages.pop((declaration,), None)
        return self._generals[declaration]

    def named_by(self, declaration: Declaration, chain: Chain) -> list[Declaration]:
        """The candidates for a name in a head, where `part pump : pump` does not mean itself."""
        for scope in (declaration.owner or self.root).scopes():
            if (found := self.candidates(chain, scope)) != [declaration]:
                return found
        return []

    def redefined(self, usage: Declaration) -> list[Declaration]:
        """The inherited features that it replaces: those it names, or else that of its name."""
        owner = usage.owner
        if owner is None or owner.kind == "package" or not usage.is_usage:
            return []
        if not usage.redefines:
            return self._inherited(owner, usage.name)[:1]
        found = []
        for chain in usage.redefines:
            is_plain = len(chain.qualified) == 1 and not chain.features
            named = self._inherited(owner, chain.last) if is_plain else self.named_by(usage, chain)
            found += named[:1]
        return found

    def _implied(self, declaration: Declaration) -> list[Declaration]:
        """Semantic metadata makes what it marks a kind of its `baseType`."""
        found = []
        for keyword in self.keywords(declaration):
            base = self._own(keyword).get("baseType") or self._inherited(keyword, "baseType")
            if base and base[0].value and (chain := read_chain(Cursor(base[0].value))):
                found += self.candidates(chain, base[0].owner)[:1]
        return found

    def keywords(self, declaration: Declaration) -> list[Declaration]:
        """The metadata definitions of its `#keywords`, which may share a name with a usage."""
        found = (self.keyword_candidates(declaration, chain) for chain in declaration.keywords)
        return [candidates[0] for candidates in found if candidates]

    def keyword_candidates(self, declaration: Declaration, chain: Chain) -> list[Declaration]:
        for scope in (declaration.owner or self.root).scopes():
            named = self.candidates(chain, scope)
            if found := [d for d in named if d.kind == "metadata" and d.is_definition]:
                return found
        return []

    def lineage(self, *declarations: Declaration) -> list[Declaration]:
        """The declarations and all that they inherit from, each before what it inherits from."""
        if declarations not in self._lineages:
            order = postorder(reversed(declarations), lambda d: reversed(self.generals(d)))
            self._lineages[declarations] = order[::-1]
        return self._lineages[declarations]

    def kinds_of(self, *bases: Declaration) -> set[Declaration]:
        """`bases` and all that inherit from them."""
        heirs = self._heirs()
        return set(postorder(bases, lambda d: heirs.get(d, ())))

    def holders(self, seeds: Iterable[Declaration]) -> set[Declaration]:
        """All whose instances hold one of `seeds`, however far in, and the seeds themselves."""
        heirs = self._heirs()
        subjects = defaultdict(list)
        for subject, written in self.annotations.items():
            for metadata in written:
                subjects[metadata].append(subject)

        def outer(declaration: Declaration) -> list[Declaration]:
            is_held = declaration.is_usage and not (declaration.about or declaration.is_mention)
            owners = [declaration.owner] if is_held and declaration.owner else []
            return [*owners, *subjects.get(declaration, ()), *heirs.get(declaration, ())]

        return set(postorder(seeds, outer))

    def instantiated(self) -> set[Declaration]:
        """All that a usage or a specialisation builds on."""
        return {g for d in self.declarations if not d.is_mention for g in self.generals(d)}

    def is_complete(self, declaration: Declaration) -> bool:
        """Whether all that it inherits from is in the files."""
        return all(
            all(self.named_by(general, chain) for chain in (*general.types, *general.subsets))
            and bool(self.redefined(general) or not general.redefines)
            for general in self.lineage(declaration)
        )

    def ends_of(self, connector: Declaration) -> list[Declaration]:
        """Those after `connect`, or else the members that are ends or redefine one."""
        return connector.ends or [
            member
            for member in connector.members
            if any("end" in general.modifiers for general in self.lineage(member))
        ]

    def _heirs(self) -> dict[Declaration, list[Declaration]]:
        heirs = defaultdict(list)
        for declaration in self.declarations:
            for general in self.generals(declaration):
                heirs[general].append(declaration)
        return heirs

    def library(self, package: str, name: str) -> list[Declaration]:
        """A library's declaration, unless the user's own version of the package lacks it."""
        return self.candidates(Chain((package, name), (), self.root.position), None)[:1]


def named_value(usage: Declaration) -> Chain | None:
    """Its value, if that is just a name."""
    if not usage.value:
        return None
    cursor = Cursor(usage.value)
    chain = read_chain(cursor)
    return None if cursor else chain


def _opened_by(entry: Declaration, target: Declaration) -> list[Declaration]:
    """The name spaces whose members an import makes visible."""
    if "**" in entry.modifiers:
        return [space for space in target.walk() if space.members]
    return [target] if "*" in entry.modifiers else []
