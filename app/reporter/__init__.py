"""`faultnet.report`. Its solvers and templates are loaded only when it is called."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from faultnet import api
from faultnet.analyzer import DEFAULT_CUT_SETS, DiagnosisOptions
from faultnet.files import write_atomically
from faultnet.model.answers import Progress, no_progress
from faultnet.model.graph import FailureModel
from faultnet.model.results import Verdict


class ReportOptions(api.NetOptions, DiagnosisOptions, total=False):
    """The keywords that shape the report's network, and those that ask for a diagnosis."""


def report(
    model: FailureModel | api.PathLike,
    path: api.PathLike,
    *,
    at: float | Iterable[float] = (),
    max_order: int | None = None,
    max_cut_sets: int = DEFAULT_CUT_SETS,
    progress: Progress | None = None,
    **options: Unpack[ReportOptions],
) -> Verdict:
    """Write one self-contained HTML file, and return its verdict.

    That is "agrees", "disagrees" or "unverified". Each keyword is the command line's flag of the
    same name. What is past a limit raises nothing: the report says that it is missing.
    """
    from faultnet.exporters.report import write
    from faultnet.reporter.gathering import gather

    if unknown := options.keys() - ReportOptions.__annotations__.keys():
        raise TypeError(f"report() got an unexpected keyword argument '{min(unknown)}'")
    contents = gather(
        api.as_model(model), at, max_order, max_cut_sets, options, progress or no_progress
    )
    write_atomically(Path(path), write(contents), contents.sources)
    return contents.verdict
