"""Short forms of SysML v2, rewritten as the declarations that they stand for."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.sysml.v2.syntax import Chain, Declaration
from faultnet.model.diagnostics import InputError


def expand_shorthands(root: Declaration) -> None:
    for declaration in root.walk():
        if any(chain.features for chain in declaration.redefines):
            _nest(declaration)
        is_bare = not (declaration.kind or declaration.types or declaration.subsets)
        if "variant" in declaration.modifiers and is_bare and declaration.name:
            # `variant small;` is the usage of that name further out.
            declaration.subsets = [Chain((declaration.name,), (), declaration.position)]


def _nest(declaration: Declaration) -> None:
    """`:>> pump.rate = 1;` is `:>> pump { :>> rate = 1; }`."""
    chain, *others = declaration.redefines
    if others:
        message = "a path with dots cannot be redefined together with another feature"
        raise InputError(message, chain.position, "write a redefinition for each")
    owner = declaration.written_in = declaration.owner
    assert owner
    owner.members.remove(declaration)
    steps = [replace(chain, features=())]
    steps += [Chain((name,), (), chain.position) for name in chain.features]
    for step in steps[:-1]:
        owner = _member(owner, step)
    declaration.owner, declaration.redefines = owner, steps[-1:]
    owner.members.append(declaration)


def _member(owner: Declaration, name: Chain) -> Declaration:
    for member in owner.members:
        names = (member.effective_name, member.short_name)
        if name.last in names and not any(chain.features for chain in member.redefines):
            return member
    owner.members.append(Declaration(name.position, owner, redefines=[name]))
    return owner.members[-1]
