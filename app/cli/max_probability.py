"""--max-probability: whether each top event is shown to be no likelier than a limit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal

from faultnet.cli.console import Console, Outcome, plus_minus
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel

Standing = Literal["met", "undecided", "exceeded"]

_OUTCOMES: dict[Standing, Outcome] = {
    "met": Outcome.DONE,
    "undecided": Outcome.UNVERIFIED,
    "exceeded": Outcome.FAILED,
}
_ROUNDING = 1e-12


def standing_of(estimates: Iterable[Estimate], limit: float) -> Standing:
    """The worst of them. An answer with an error decides only if all its range is on one side."""
    limit *= 1 + _ROUNDING
    ranges = [(e.probability - e.error, min(e.probability + e.error, 1)) for e in estimates]
    if any(low > limit for low, _ in ranges):
        return "exceeded"
    return "met" if all(high <= limit for _, high in ranges) else "undecided"


def top_estimates(model: FailureModel, time: float) -> dict[str, Estimate]:
    """From the model and not from a net, so that a coarse net cannot pass a limit by its error."""
    from faultnet.analyzer import analyze

    answers = {top: analyze(model.with_tops([top]), time=time) for top in model.tops}
    return {top: Estimate(a.probability, a.method, a.error) for top, a in answers.items()}


def hold_to_limit(console: Console, estimates: Mapping[str, Estimate], limit: float) -> Outcome:
    """Say where each top event stands, in words and under the JSON key `max_probability`."""
    tops = []
    for top, estimate in estimates.items():
        standing = standing_of([estimate], limit)
        probability, error = estimate.probability, estimate.error
        console.say(
            f"Limit {limit:.9g} {standing}: {top} has {probability:.9g}{plus_minus(error)}  "
            f"({estimate.method})"
        )
        tops.append(
            {"top_event": top, "probability": probability, "error": error, "verdict": standing}
        )
    worst = standing_of(estimates.values(), limit)
    console.facts["max_probability"] = {"limit": limit, "verdict": worst, "tops": tops}
    return _OUTCOMES[worst]
