"""SysML v2 text. The language has no fault trees of its own, so three conventions are read."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.formats import is_side_file
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.v2 import causation, memo, metadata
from faultnet.importers.sysml.v2.project import Project
from faultnet.importers.sysml.v2.spelling import check_library_words, check_redefinitions
from faultnet.model.diagnostics import InputError, LimitError, listing
from faultnet.model.graph import FailureModel

_CONVENTIONS = (metadata, memo, causation)
"""A model that has several is read by the first."""


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    side = SideData(sources, request.overrides, model)
    try:
        project = Project([s for s in sources if not is_side_file(s)], request, model)
        _read_convention(project, side)
    except RecursionError as error:
        message = "aliases, subsets or values refer to one another in too long a chain"
        raise LimitError(message, sources[0].at()) from error
    side.fill(model)
    return model


def _read_convention(project: Project, side: SideData) -> None:
    present = [(c, found) for c in _CONVENTIONS if project.holds(found := c.usages(project))]
    if not present or present[0][0] is not memo:
        check_library_words(project, (*metadata.WORDS, *causation.WORDS, "cause", "effect"))
    if not present:
        project.refuse_unread((*metadata.WORDS, *causation.WORDS))
        project.log.raise_errors()
        raise _nothing_found(project)
    for other, found in present[1:]:
        message = f"the model also has {other.DESCRIPTION}, which is not read with the rest"
        project.log.warn(message, found[0].position, "to read that instead, choose it with --root")
    check_redefinitions(project, present[0][1])
    present[0][0].read(project, side)


def _nothing_found(project: Project) -> InputError:
    hints = ["faultnet looked for", *(f"- {c.DESCRIPTION}" for c in _CONVENTIONS)]
    foreign = {
        f"#{chain.last} here is {found[0].qualified_name}, not the standard library's keyword": None
        for declaration in project.declarations
        for chain in declaration.keywords
        if chain.last in causation.WORDS
        if (found := project.names.keyword_candidates(declaration, chain))
        if not found[0].qualified_name.startswith("CauseAndEffect::")
    }
    missing = dict.fromkeys(
        e.target.qualified[0] for e in project.names.missing_imports if e.target
    )
    missing.pop("ScalarValues", None)
    if missing:
        hints.append(f"these imports are not among the files: {listing(missing)}")
    where = f" in {project.root}" if project.root else ""
    place = (project.root or project.names.root).position
    return InputError(f"no failure logic found{where}", place, "\n    ".join([*hints, *foreign]))
