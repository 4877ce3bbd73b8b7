"""Which models a batch holds, and the file that each is written to."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from faultnet.importers.folders import files_below, real, require_within
from faultnet.importers.formats import FORMATS, SIDE_EXTENSIONS, format_named
from faultnet.importers.source import Source
from faultnet.model.diagnostics import FaultnetError, InputError, Position

SUMMARY_NAME = "summary.json"

_YAML_MODEL = re.compile(r"(?m)^(?:top|gates|components|architecture|reliability_graph)\s*:")
_SUMMARY = re.compile(r'\{\s*"summary":')


@dataclass(frozen=True, slots=True)
class Entry:
    files: tuple[str, ...]
    """The model's file or folder, then its side files."""
    output: Path


def find_entries(
    paths: Sequence[Path],
    projects: Sequence[Path],
    format_name: str | None,
    folder: Path,
    extension: str,
    allow_outside: bool = False,
) -> tuple[list[Entry], list[Path]]:
    """The models, and the files in the folders that were passed over as being none."""
    formats = [format_named(format_name)] if format_name else FORMATS.values()
    wanted = {suffix for entry in formats for suffix in entry.extensions}
    summary = folder / SUMMARY_NAME
    if os.path.lexists(summary) and not _SUMMARY.match(_head(summary)):
        problem = "the summary would replace this file, which is no summary"
        raise InputError(problem, Position(str(summary)), "name another folder with -o")

    places = {project: Path(real(project).name or "project") for project in projects}
    others: list[Path] = []
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 (it never raises)
            places.setdefault(path, Path(path.name))
            continue
        for file in _files_below(
            path, {real(p) for p in (folder, summary, *projects)}, allow_outside
        ):
            if file.suffix.lower() in wanted:
                if not allow_outside:
                    require_within(file, path)
                places.setdefault(file, file.relative_to(path))
            else:
                others.append(file)

    distinct = {real(path): path for path in reversed(places)}
    sides = {
        path: _side_files(path, allow_outside) for path in places if distinct[real(path)] is path
    }
    beside = {real(side) for side in chain(*sides.values())}
    models = [path for path in sides if real(path) not in beside]
    if not models:
        hint = f"a folder is searched for {', '.join(sorted(wanted))}"
        raise InputError("no model was found", hint=hint)
    taken = [*distinct, *beside, *map(real, others), real(summary)]
    outputs = _outputs([folder / places[path] for path in models], extension, taken)
    entries = [
        Entry(tuple(map(_as_argument, (path, *sides[path]))), output)
        for path, output in zip(models, outputs, strict=True)
    ]
    used = beside.union(distinct)
    return entries, [file for file in dict.fromkeys(others) if real(file) not in used]


def _as_argument(path: Path) -> str:
    """A lone dash would mean standard input."""
    return str(path.absolute() if str(path) == "-" else path)


def _files_below(root: Path, left_out: set[Path], allow_outside: bool) -> Iterator[Path]:
    def counts(path: Path) -> bool:
        return real(path) not in left_out

    return filter(counts, files_below(root, counts, allow_outside))


def _head(path: Path) -> str:
    try:
        return Source.read(path).head
    except FaultnetError:
        return ""


def _side_files(model: Path, allow_outside: bool) -> list[Path]:
    """The tables of numbers that have the model's own stem."""
    suffix = model.suffix.lower()
    if not any(entry.takes_side_files and suffix in entry.extensions for entry in FORMATS.values()):
        return []
    beside = (model.with_suffix(extension) for extension in SIDE_EXTENSIONS)
    found = list(filter(os.path.lexists, beside))
    if not allow_outside:
        for path in found:
            require_within(path, model.parent)
    return [path for path in found if not _YAML_MODEL.search(_head(path))]


def _outputs(places: Sequence[Path], extension: str, inputs: Iterable[Path]) -> Iterator[Path]:
    """Names that differ from the inputs and each other, also where case is ignored."""

    def key(path: Path) -> str:
        return str(real(path)).casefold()

    taken = {str(path).casefold() for path in inputs}
    plain = [place.with_name(place.stem + extension) for place in places]
    claims = Counter(map(key, plain))
    for place, first in zip(places, plain, strict=True):
        output = first
        if claims[key(first)] > 1 or key(first) in taken:
            names = chain([place.name], (f"{place.name}-{number}" for number in count(2)))
            choices = (place.with_name(name + extension) for name in names)
            output = next(p for p in choices if key(p) not in taken and key(p) not in claims)
        taken.add(key(output))
        yield output
