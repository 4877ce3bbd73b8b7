"""The top probability of any model, with the best method for each independent part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from faultnet.analysis.answer.logic import Logic
from faultnet.analysis.references.bdd.formula import formula_of
from faultnet.model.answers import Method, Progress, no_progress
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel

__all__ = ["TopSolver"]

_ROUGH = 0.01
"""The relative error of which we warn."""


class TopSolver:
    """`model` holds only what bears on its top. Notices and warnings go to its log."""

    def __init__(self, model: FailureModel, time: float, progress: Progress = no_progress) -> None:
        self.model, self.time, self.progress = model, time, progress

    @cached_property
    def logic(self) -> Logic:
        """Of a static model, solved once for the top, importance and cut sets."""
        return Logic(
            formula_of(self.model, self.time, [self.model.top]), self.model.top, self.progress
        )

    def estimates(
        self, times: Sequence[float] = (), method: Method = "auto"
    ) -> dict[float, Estimate]:
        """At the mission time and at each of `times`. Raises LimitError."""
        times = list(dict.fromkeys([self.time, *times]))
        estimates = {}
        for time, estimate in zip(times, self._by(method, times), strict=True):
            estimates[time] = estimate
            self.progress("Following the curve", len(estimates) / len(times))
        top = estimates[self.time]
        if method != "auto" and top.error and top.error >= top.probability:
            raise _no_answer(method, top)
        if top.error > _ROUGH * top.probability:
            self.model.log.warn(
                f"the probability is known only to within {top.error:.1e}, by {top.method}"
            )
        return estimates

    def _by(self, method: Method, times: list[float]) -> Iterator[Estimate]:
        if method not in ("auto", "bdd", "markov"):
            from faultnet.analysis.answer.approximate import estimates_by

            return iter(estimates_by(method, self.model, times, self.progress))
        if self.model.is_static:
            return self._static(times, diagrams_only=method != "auto")
        from faultnet.analysis.answer.dynamic import dynamic_estimates
        from faultnet.model.groups import find_groups

        if method == "bdd" and (groups := find_groups(self.model)):
            name = groups[0].name
            raise InputError(
                f"a BDD cannot follow '{name}', whose history matters",
                self.model[name].position,
                "leave out --method, or use --method markov",
            )
        return iter(dynamic_estimates(self.model, times, self.progress, method != "auto"))

    def _static(self, times: list[float], diagrams_only: bool) -> Iterator[Estimate]:
        top = self.model.top
        if diagrams_only:
            try:
                formula = formula_of(self.model, self.time, [top])
                self.logic = Logic(formula, top, self.progress, nets=False)
            except LimitError as error:
                raise LimitError(error.diagnostics[0].message, hint="leave out --method") from None
        yield self.logic.estimate()
        for time in times[1:]:
            yield self.logic.estimate(formula_of(self.model, time, [top]))


def _no_answer(method: Method, top: Estimate) -> LimitError:
    from faultnet.model.markov.chain import MAX_STATES

    limit = f"past the limit of {MAX_STATES:,} Markov states, " if method == "markov" else ""
    return LimitError(
        f"{limit}--method {method} can tell only that the probability is at most "
        f"{min(top.probability + top.error, 1.0):.2g}",
        hint="leave out --method",
    )
