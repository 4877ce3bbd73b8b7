"""What is kept of SysML v2 text: a tree of declarations, with their names not yet resolved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from faultnet.importers.sysml.v2.tokens import Token
from faultnet.model.diagnostics import Position

CONNECTORS = frozenset({"connection", "interface", "flow", "message", "binding"})
_NOT_FEATURES = frozenset({"package", "import", "alias", "dependency"})
_ROLES = frozenset({"subject", "actor", "stakeholder"})
_HAVE_PORTS = frozenset({"part", "item", "port", ""})
_DIRECTED = frozenset({"in", "out", "inout", "return"})


@dataclass(frozen=True, slots=True)
class Chain:
    """`Package::part.port`: a qualified name, then the features below it."""

    qualified: tuple[str, ...]
    features: tuple[str, ...]
    position: Position

    def __str__(self) -> str:
        return ".".join(("::".join(self.qualified), *self.features))

    @property
    def last(self) -> str:
        return (self.features or self.qualified)[-1]


@dataclass(eq=False, repr=False, slots=True)
class Declaration:
    """A package, a definition, a usage, an import, or an end of a connection."""

    position: Position
    owner: Declaration | None = None
    kind: str = ""
    """The keyword, such as "part"; empty where there is none."""
    is_definition: bool = False
    name: str = ""
    short_name: str = ""
    modifiers: set[str] = field(default_factory=set)
    keywords: list[Chain] = field(default_factory=list)
    """The metadata that is written as `#keyword`."""
    types: list[Chain] = field(default_factory=list)
    is_conjugated: bool = False
    subsets: list[Chain] = field(default_factory=list)
    """For a definition, what it specialises."""
    redefines: list[Chain] = field(default_factory=list)
    target: Chain | None = None
    """What is referenced, imported or given another name."""
    about: list[Chain] = field(default_factory=list)
    multiplicity: list[Token] = field(default_factory=list)
    value: list[Token] = field(default_factory=list)
    ends: list[Declaration] = field(default_factory=list)
    """Those written after `connect` or `from`. Others are members."""
    members: list[Declaration] = field(default_factory=list)
    doc: str = ""
    unread: list[Token] = field(default_factory=list)
    """The whole statement, if it may be structure and was not understood to its end."""
    written_in: Declaration | None = None
    """Where the names in its value are looked up, if that is not its owner."""
    stop: Token | None = None
    """Where in `unread` the understanding ended."""

    def __str__(self) -> str:
        return f"'{self.effective_name}'" if self.effective_name else f"this {self.kind or 'usage'}"

    @property
    def effective_name(self) -> str:
        """A usage with no name has that of what it redefines."""
        return self.name or self.short_name or (self.redefines[0].last if self.redefines else "")

    @property
    def is_usage(self) -> bool:
        return not self.is_definition and self.kind not in _NOT_FEATURES

    @property
    def is_mention(self) -> bool:
        """Whether it only speaks of something of its type, as a requirement's subject does."""
        if self.members or self.value or self.target:
            return False
        owner = self.owner.kind if self.owner else ""
        is_parameter = owner not in _HAVE_PORTS and not self.modifiers.isdisjoint(_DIRECTED)
        return is_parameter or self.kind in _ROLES or not self.modifiers.isdisjoint({"end", "ref"})

    @property
    def qualified_name(self) -> str:
        names = [scope.effective_name for scope in self.scopes() if scope.owner]
        return "::".join(reversed(names))

    def scopes(self) -> Iterator[Declaration]:
        """This declaration and those round it, from the inside out."""
        scope: Declaration | None = self
        while scope:
            yield scope
            scope = scope.owner

    def walk(self) -> list[Declaration]:
        """This declaration and all within it, in the order of the text."""
        found, stack = [], [self]
        while stack:
            found.append(stack.pop())
            stack.extend(reversed(found[-1].members))
        return found
