"""What a command tells the user, as text or as one JSON object."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum, auto
from typing import Any, TextIO

from faultnet.model.diagnostics import Diagnostic, FaultnetError, InputError

# A name in a model must not be able to send escape codes to the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Outcome(Enum):
    DONE = auto()
    FAILED = auto()
    UNVERIFIED = auto()
    REFUSED = auto()
    CRASHED = auto()


VERDICT_OUTCOMES = {
    "agrees": Outcome.DONE,
    "disagrees": Outcome.FAILED,
    "unverified": Outcome.UNVERIFIED,
}


def plus_minus(error: float) -> str:
    """What follows a figure; nothing if it is exact."""
    return f" +/- {error:.1e}" if error else ""


def worst(*outcomes: Outcome) -> Outcome:
    """A failure counts for more than an open question."""
    order = (Outcome.CRASHED, Outcome.REFUSED, Outcome.FAILED, Outcome.UNVERIFIED)
    return next((outcome for outcome in order if outcome in outcomes), Outcome.DONE)


def refuse_warnings(diagnostics: Iterable[Diagnostic]) -> None:
    """What --strict does. Notices pass."""
    if warnings := [d for d in diagnostics if d.severity == "warning"]:
        raise InputError(
            replace(d, severity="error", message=f"{d.message} [--strict]") for d in warnings
        )


class Console:
    """Results go to standard output, unless JSON or a file is going there."""

    def __init__(self, as_json: bool, output_is_taken: bool = False, strict: bool = False) -> None:
        if as_json and output_is_taken:
            raise InputError("--json and -o - both need standard output", hint="write to a file")
        self._as_json = as_json
        self._strict = strict
        self._results = sys.stderr if as_json or output_is_taken else sys.stdout
        self._warnings: dict[Diagnostic, None] = {}
        self.facts: dict[str, Any] = {}
        """The JSON object so far."""

    def say(self, line: str) -> None:
        _write(self._results, line)

    def warn(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Under --strict a warning is a refusal, so call this before anything is written."""
        diagnostics = list(diagnostics)
        if self._strict:
            refuse_warnings(diagnostics)
        for diagnostic in diagnostics:
            if diagnostic not in self._warnings:
                self._warnings[diagnostic] = None
                _write(sys.stderr, str(diagnostic))

    def finish(self) -> None:
        if self._as_json:
            warnings = list(map(str, self._warnings))
            _write(sys.stdout, json.dumps(self.facts | {"warnings": warnings}, allow_nan=False))


def print_refusal(error: FaultnetError, as_json: bool) -> None:
    for diagnostic in error.diagnostics:
        _write(sys.stderr, str(diagnostic) if diagnostic.position else f"faultnet: {diagnostic}")
    if as_json:
        _write(sys.stdout, json.dumps({"errors": list(map(str, error.diagnostics))}))


def _write(stream: TextIO, line: str) -> None:
    text = _CONTROL.sub(lambda match: repr(match[0])[1:-1], line)
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()
