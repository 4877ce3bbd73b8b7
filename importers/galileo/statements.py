"""What a Galileo file or its JSON form says, before any of it is given a meaning."""

from __future__ import annotations

from dataclasses import dataclass, field

from faultnet.model.diagnostics import Log, Position


@dataclass(frozen=True, slots=True)
class GateStatement:
    """Also a dependency or a restriction."""

    name: str
    position: Position
    keyword: str
    inputs: tuple[str, ...]
    value: str | None = None
    """What follows `pdep=` or `rdep=`."""


@dataclass(frozen=True, slots=True)
class EventStatement:
    name: str
    position: Position
    attributes: dict[str, str]


@dataclass
class Statements:
    tops: dict[str, Position] = field(default_factory=dict)
    parameters: dict[str, Position] = field(default_factory=dict)
    definitions: list[GateStatement | EventStatement] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    mission_times: dict[Position, str] = field(default_factory=dict)
    log: Log = field(default_factory=Log)


class StatementError(ValueError):
    """What is wrong with one statement. The rest of the file is still read."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.hint = hint
