"""What the check of a written network finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from faultnet.model.diagnostics import Diagnostic
from faultnet.model.estimate import Estimate

Verdict = Literal["agrees", "disagrees", "unverified"]


@dataclass(frozen=True, slots=True)
class Mismatch:
    name: str
    """The element under the user's name, or else the node."""
    problem: str

    def __str__(self) -> str:
        return f"'{self.name}': {self.problem}"


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckResult:
    """A sampled value's error covers its 99.9% confidence interval. An exact value's is 0."""

    verdict: Verdict
    top: str
    """The top event's node."""
    top_event: str = ""
    """The top event, under its name in the model."""
    time: float
    probability: float
    """Of the top event, in the net that is on disk."""
    probability_error: float
    solved_by: str
    junction_tree_entries: int | None
    """None where no junction tree was made."""
    reference: float
    """Of the top event, from the model by other means."""
    reference_error: float
    reference_method: str
    compared: int
    """The number of nodes that were held against the reference."""
    mismatches: tuple[Mismatch, ...] = ()
    discretisation_error: float | None = None
    """The net's probability less the reference, for a discretised net that is not wrong."""
    warnings: tuple[Diagnostic, ...] = ()
    references: Mapping[str, Estimate] = field(default_factory=dict, repr=False, compare=False)
    """The reference of each event and gate that has one, under its name in the model."""
    parts: tuple[CheckResult, ...] = ()
    """One result for each top, where there are several. `verdict`, `compared`, `mismatches` and
    `warnings` here then cover them all, and the other fields are the first's."""

    @property
    def tops(self) -> tuple[CheckResult, ...]:
        """One result for each top, also where there is only one."""
        return self.parts or (self,)
