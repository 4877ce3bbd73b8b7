"""What we tell the user: located errors, warnings and notices."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "notice"]


@dataclass(frozen=True, slots=True, order=True)
class Position:
    """A place in an input file. Lines and columns count from 1; 0 means not known."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return ":".join([self.file, *(str(n) for n in (self.line, self.column) if n)])


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One message. A warning says that the answer may not be what the author meant."""

    severity: Severity
    message: str
    position: Position | None = None
    hint: str = ""

    def __str__(self) -> str:
        place = f"{self.position}: " if self.position else ""
        severity = "" if self.severity == "error" else f"{self.severity}: "
        hint = f"\n  hint: {self.hint}" if self.hint else ""
        return f"{place}{severity}{self.message}{hint}"


class FaultnetError(Exception):
    """A refusal. `diagnostics` holds every error that was found."""

    def __init__(
        self,
        problem: str | Iterable[Diagnostic],
        position: Position | None = None,
        hint: str = "",
    ) -> None:
        if isinstance(problem, str):
            problem = [Diagnostic("error", problem, position, hint)]
        self.diagnostics = tuple(problem)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class InputError(FaultnetError):
    """The input or the options are wrong, or ask for something that has no meaning."""


class LimitError(FaultnetError):
    """The input is valid, but the work is past a stated limit."""


class Log:
    """Collects diagnostics, each once, so that all the errors of a file are reported together."""

    def __init__(self, diagnostics: Iterable[Diagnostic] = ()) -> None:
        self._diagnostics = dict.fromkeys(diagnostics)

    def __iter__(self) -> Iterator[Diagnostic]:
        return iter(self._diagnostics)

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        self._diagnostics.update(dict.fromkeys(diagnostics))

    def error(self, message: str, position: Position | None = None, hint: str = "") -> None:
        self.extend([Diagnostic("error", message, position, hint)])

    def warn(self, message: str, position: Position | None = None, hint: str = "") -> None:
        self.extend([Diagnostic("warning", message, position, hint)])

    def notice(self, message: str, position: Position | None = None, hint: str = "") -> None:
        self.extend([Diagnostic("notice", message, position, hint)])

    @property
    def errors(self) -> list[Diagnostic]:
        return [diagnostic for diagnostic in self if diagnostic.severity == "error"]

    def raise_errors(self) -> None:
        """Raise one InputError with every error so far, in the order of the files."""
        if errors := self.errors:
            raise InputError(sorted(errors, key=lambda e: (not e.position, e.position or "")))


def did_you_mean(name: str, known: Iterable[str], likeness: float = 0.65) -> str:
    """A hint with the known name nearest to `name`, or "" if none is as alike as `likeness`."""
    import difflib

    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=likeness)
    return f"did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def nearest_or_all(name: str, members: Iterable[str]) -> str:
    """A hint for something that lacks the member `name`."""
    known = list(members)
    return did_you_mean(name, known) or f"it has {listing(known) or 'none'}"


class Suggestions:
    """Hints for the first few unknown names only, as each one scans every known name."""

    def __init__(self) -> None:
        self._left = 20

    def did_you_mean(self, name: str, known: Iterable[str]) -> str:
        self._left -= 1
        return did_you_mean(name, known) if self._left >= 0 else ""


def listing(names: Iterable[str], most: int | None = 8) -> str:
    """Quoted names for a message, cut short after `most`."""
    quoted = [f"'{name}'" for name in names]
    if most is None or len(quoted) <= most:
        return ", ".join(quoted)
    return f"{', '.join(quoted[:most])} and {len(quoted) - most} more"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
