"""From files to a validated FailureModel."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from faultnet.importers.completion import complete
from faultnet.importers.folders import files_below, real, require_within
from faultnet.importers.formats import (
    FORMATS,
    WITHOUT_ROOTS,
    InputFormat,
    detect,
    format_named,
    is_side_file,
)
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.graph import FailureModel


def read_sources(
    paths: Iterable[str | os.PathLike[str]],
    format_name: str | None = None,
    allow_outside: bool = False,
) -> list[Source]:
    """The files, each once. A folder stands for the model files in and below it."""
    files: dict[Path, str | os.PathLike[str]] = {}
    for path in paths:
        is_folder = path != "-" and os.path.isdir(path)  # noqa: PTH112 (it never raises)
        for file in _files_in(Path(path), format_name, allow_outside) if is_folder else [path]:
            files.setdefault(real(Path(file)), file)
    return [Source.read(file) for file in files.values()]


def _files_in(folder: Path, format_name: str | None, allow_outside: bool) -> list[Path]:
    """Only languages whose models are laid out as projects are read by the folder."""
    entries = [format_named(format_name)] if format_name else FORMATS.values()
    wanted = [e for entry in entries if format_name or entry.in_folders for e in entry.extensions]
    below = files_below(folder, lambda _: True, allow_outside)
    # Windows would sort paths without regard to case, and so write another net.
    found = sorted((p for p in below if p.suffix.lower() in wanted), key=lambda p: p.parts)
    if not found:
        message = f"this folder holds no {' or '.join(wanted)} file"
        raise InputError(
            message, Position(str(folder)), "name the files, or their format with --from"
        )
    if not allow_outside:
        for file in found:
            require_within(file, folder)
    return found


def import_model(
    sources: Sequence[Source], request: Request | None = None, format_name: str | None = None
) -> FailureModel:
    """Read `sources` as one model. Raises InputError with all that is wrong in them."""
    if not sources:
        raise InputError("no input file was given")
    request = request or Request()
    entry = format_named(format_name) if format_name else _common_format(sources)
    if entry.takes_side_files:
        sources = sorted(sources, key=is_side_file)
        if is_side_file(sources[0]):
            raise InputError("this is a side file", sources[0].at(), "name its model too")
    model = entry.read(sources, request)
    if request.root and entry in WITHOUT_ROOTS:
        message = f"--root {request.root} does nothing: a model in {entry.name} is read whole"
        model.log.warn(message, sources[0].at(), "choose an event or a hazard with --top")
        request = replace(request, root=None)
    model.name = model.name or Path(sources[0].name).stem.strip("<>")
    given = (source.record for source in sources)
    model.sources = tuple(dict.fromkeys([*given, *model.sources]))
    complete(model, request)
    return model


def _common_format(sources: Sequence[Source]) -> InputFormat:
    models = [source for source in sources if not is_side_file(source)]
    if models and detect(models[0]).takes_side_files:
        sources = models
    first = detect(sources[0])
    for source in sources[1:]:
        if (other := detect(source)) is not first:
            raise InputError(
                f"this file is {other.name}, but {sources[0].name} is {first.name}",
                source.at(),
                "the files of one model must be in one format",
            )
    return first
