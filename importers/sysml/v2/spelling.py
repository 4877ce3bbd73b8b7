"""Names that lead nowhere, where to pass over them would lose failure logic or a value."""

from __future__ import annotations

import difflib
from collections.abc import Collection

from faultnet.importers.sysml.v2.project import Project
from faultnet.importers.sysml.v2.syntax import Declaration
from faultnet.model.diagnostics import InputError, did_you_mean


def check_library_words(project: Project, words: Collection[str]) -> None:
    """Refuse a library's word that is misspelt, is not imported, or is imported from two."""
    names = project.names
    for declaration in project.declarations:
        is_typed = declaration.kind in ("metadata", "connection")
        uses = [(c, names.named_by(declaration, c)) for c in declaration.types if is_typed]
        uses += [(c, names.keyword_candidates(declaration, c)) for c in declaration.keywords]
        for chain, found in uses:
            if chain.last in words and len(found) != 1:
                with project.logging_errors():
                    names.find(chain, declaration.owner)
                    raise InputError(f"'{chain}' is not a metadata definition", chain.position)
            elif not found and (near := difflib.get_close_matches(chain.last, words, 1, 0.85)):
                hint = f"did you mean '{near[0]}'?"
                project.log.error(f"'{chain}' is not defined", chain.position, hint)


def check_redefinitions(project: Project, usages: Collection[Declaration]) -> None:
    """An error within what holds `usages`, and elsewhere a warning.

    Every part has features from the standard library too, which is not built in. So a name is
    doubted only if it is given a number, or is near one that is inherited.
    """
    names = project.names
    holders = names.holders(usages)
    for usage in project.declarations:
        owner = usage.owner
        if not (usage.redefines and owner) or names.redefined(usage):
            continue
        if not names.is_complete(owner):
            continue
        chain = usage.redefines[0]
        inherited = (m.effective_name for d in names.lineage(owner)[1:] for m in d.members)
        hint = did_you_mean(chain.last, inherited)
        if hint or any(t.kind == "number" for inner in usage.walk() for t in inner.value):
            tell = project.log.error if owner in holders else project.log.warn
            tell(f"there is no inherited '{chain}' to redefine", chain.position, hint)
