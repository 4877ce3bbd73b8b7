"""How a network was made, recovered from its header."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from faultnet.model.decoding import rough_text
from faultnet.model.diagnostics import InputError, Log, Position
from faultnet.model.graph import FailureModel
from faultnet.model.network.header import Header, parse_header
from faultnet.model.options import Options

_HEADER_BYTES = 2**20


def _flag(_: str) -> bool:
    return True


_READERS: dict[str, Callable[[str], Any]] = {
    "net": str,
    "intervals": int,
    "step": float,
    "timed": _flag,
    "ties": str,
    "exact": _flag,
    "unroll": _flag,
    "effort": int,
    "keep": str,
}


def read_header(path: Path) -> Header | None:
    """None for a file that another tool wrote."""
    try:
        with path.open("rb") as file:
            return parse_header(rough_text(file.read(_HEADER_BYTES)))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Position(str(path))) from error


def recorded_options(settings: Mapping[str, str], time: float) -> Options:
    try:
        values = {
            name: read(settings[f"--{name}"])
            for name, read in _READERS.items()
            if f"--{name}" in settings
        }
    except ValueError as error:
        raise InputError(f"an option in the network's header cannot be read: {error}") from error
    return Options(time=time, **values)


def differences(header: Header, model: FailureModel, path: Path) -> Log:
    """Where the model is not the one that the net at `path` was written from."""
    log, place = Log(), Position(str(path))
    if {s.sha256 for s in header.sources} != {s.sha256 for s in model.sources}:
        log.notice("the net was written from other files, or they have changed since", place)
    for flag in ("--set", "--default-probability", "--as-rates"):
        if flag in header.settings and header.settings[flag] != model.settings.get(flag):
            given = f"{flag} {header.settings[flag]}".strip()
            log.warn(f"the net was written with {given}, and is checked without", place)
    return log
