"""From files to a validated FailureModel."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from faultnet.importers.completion import complete
from faultnet.importers.formats import InputFormat, detect, format_named
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel, SourceFile


def import_model(
    sources: Sequence[Source], request: Request | None = None, format_name: str | None = None
) -> FailureModel:
    """Read `sources` as one model. Raises InputError with all that is wrong in them."""
    if not sources:
        raise InputError("no input file was given")
    request = request or Request()
    entry = format_named(format_name) if format_name else _common_format(sources)
    model = entry.read(sources, request)
    model.name = model.name or Path(sources[0].name).stem.strip("<>")
    given = (SourceFile(source.name, source.sha256) for source in sources)
    model.sources = tuple(dict.fromkeys([*given, *model.sources]))
    complete(model, request)
    return model


def _common_format(sources: Sequence[Source]) -> InputFormat:
    first = detect(sources[0])
    for source in sources[1:]:
        if (other := detect(source)) is not first:
            raise InputError(
                f"this file is {other.name}, but {sources[0].name} is {first.name}",
                source.at(),
                "the files of one model must be in one format",
            )
    return first
