"""What a report is made from. The solvers' results are gathered by the caller."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from faultnet.model.answers import CurvePoint, CutSets, Importance
from faultnet.model.diagnosis import Diagnosis
from faultnet.model.diagnostics import Diagnostic
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel, SourceFile
from faultnet.model.network import Network
from faultnet.model.results import CheckResult, Verdict

_ROUNDING = 1e-6
"""Relative: how far two exact answers may be apart."""
_MARGIN = 2
"""Stated errors may be missed by chance; twice their sum is not."""


@dataclass(frozen=True, slots=True)
class Missing:
    """Stands for a result that could not be computed."""

    reason: str

    def __bool__(self) -> Literal[False]:
        return False


@dataclass(frozen=True, kw_only=True)
class Report:
    model: FailureModel
    """Only what bears on the top."""
    left_out: tuple[str, ...]
    """The other elements of the files."""
    time: float
    answer: Estimate | Missing
    """With no evidence, as is everything but `diagnosis`."""
    curve: tuple[CurvePoint, ...] | Missing
    """Empty where nothing depends on time."""
    importance: tuple[Importance, ...] | Missing
    cut_sets: CutSets | Missing
    probabilities: Mapping[str, Estimate]
    """Of those elements for which one is known."""
    network: Network | Missing
    check: CheckResult | Missing
    diagnosis: Diagnosis | Missing | None = None
    """None where no diagnosis was asked for."""
    options: Mapping[str, str]
    """By flag; "" is the value of a flag that takes none."""
    sources: tuple[SourceFile, ...]
    """The files of the model and of the evidence."""
    warnings: tuple[Diagnostic, ...] = ()
    importance_notes: tuple[Diagnostic, ...] = ()
    cut_set_notes: tuple[Diagnostic, ...] = ()
    """Those of `warnings` that are about these parts."""
    limit: tuple[float, Literal["met", "undecided", "exceeded"]] | None = None
    """The most that the answer may be, and how it stands."""

    @property
    def informed(self) -> Diagnosis | None:
        """The diagnosis, if it rests on any evidence."""
        found = self.diagnosis
        return found if found and (found.observations or found.holds) else None

    @property
    def answer_is_contradicted(self) -> bool:
        """The check judges the net. Its reference must bear out the headline figure as well."""
        if isinstance(self.answer, Missing) or isinstance(self.check, Missing):
            return False
        allowed = _MARGIN * (self.answer.error + self.check.reference_error)
        gap = abs(self.answer.probability - self.check.reference)
        return gap > allowed + _ROUNDING * self.check.reference

    @property
    def discretisation_is_sharp(self) -> bool:
        """Whether both sides of the check are exact, so that their gap is the net's own error."""
        if isinstance(self.check, Missing):
            return False
        errors = self.check.probability_error + self.check.reference_error
        return errors <= _ROUNDING * self.check.reference

    @property
    def verdict(self) -> Verdict:
        """The check's, unless the answer itself is contradicted or missing."""
        if isinstance(self.check, Missing):
            return "unverified"
        if self.check.verdict == "disagrees" or self.answer_is_contradicted:
            return "disagrees"
        unanswered = isinstance(self.answer, Missing) or isinstance(self.diagnosis, Missing)
        return "unverified" if unanswered else self.check.verdict

    @property
    def gaps(self) -> dict[str, Missing]:
        """What could not be computed, by its title."""
        parts = {
            "The answer": self.answer,
            "The diagnosis": self.diagnosis,
            "The curve": self.curve,
            "Importance": self.importance,
            "The cut sets": self.cut_sets,
            "The network": self.network,
            "The check": self.check,
        }
        return {title: part for title, part in parts.items() if isinstance(part, Missing)}
