"""What the user asks of an importer."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from faultnet.model.decoding import composed
from faultnet.model.diagnostics import InputError

_BOOLEANS = {"true": 1.0, "on": 1.0, "yes": 1.0, "false": 0.0, "off": 0.0, "no": 0.0}


class Overrides:
    """The values of --set. An importer takes those of its parameters; the rest go to events."""

    def __init__(self, values: Mapping[str, float | bool | str] | None = None) -> None:
        self.values = {composed(name): _number(name, v) for name, v in (values or {}).items()}
        self.offered: set[str] = set()

    def take(self, name: str) -> float | None:
        """The value set for the parameter `name`, if any. Call it for every parameter."""
        self.offered.add(name)
        return self.values.get(name)

    def left(self) -> dict[str, float]:
        return {name: value for name, value in self.values.items() if name not in self.offered}


def _number(name: str, value: float | bool | str) -> float:
    try:
        number = float(_BOOLEANS.get(str(value).strip().lower(), value))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"--set {name}: '{value}' is not a number, true or false")
    return number


@dataclass(frozen=True, kw_only=True)
class Request:
    top: str | None = None
    other_tops: tuple[str, ...] = ()
    """Where --top is repeated."""
    all_tops: bool = False
    root: str | None = None
    overrides: Overrides = field(default_factory=Overrides)
    default_probability: float | None = None
    as_rates: bool = False
    allow_outside: bool = False
    """Whether the model may lead to files outside its own folder."""
    needs_data: bool = True
    """False where only the logic is wanted, as for a drawing."""

    @property
    def tops(self) -> tuple[str, ...]:
        """Those that the user named, as the user spelt them."""
        return () if self.top is None else (self.top, *self.other_tops)

    def takes_all(self, candidates: Collection[str]) -> bool:
        """Whether every candidate is a top: all were asked for, or there is no choice to make."""
        return self.all_tops or (len(candidates) == 1 and not self.tops)
