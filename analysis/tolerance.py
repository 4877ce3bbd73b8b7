"""Chooses the number of intervals or steps that brings each top within a relative tolerance."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from faultnet import translators
from faultnet.analysis.inference import MAX_ENTRIES
from faultnet.analysis.references import exact_reference
from faultnet.analysis.refinement import cut_into
from faultnet.analysis.refinement.pace import fewest_parts
from faultnet.analysis.solving import solve_within
from faultnet.model.diagnostics import Diagnostic, LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.network import Network
from faultnet.model.options import NetKind, Options

_FIRST_INTERVALS, _FIRST_STEPS = 2, 10
_MOST_PARTS = 10**9
_SAFETY = 2.0
"""From the last move between two nets to the error that is claimed."""

# From the parts of one net to those of the next. Steps cost next to nothing, unlike intervals.
_LEAST_GROWTH, _MOST_INTERVAL_GROWTH, _MOST_STEP_GROWTH = 1.2, 3.0, 100.0
_OVERSHOOT = 1.1


def translate_within(model: FailureModel, options: Options) -> Network:
    """The coarsest net tried whose error is within `options.tolerance`. Raises LimitError."""
    assert options.tolerance is not None
    first = translators.translate(
        model, replace(options, unroll=False, effort=0, net=_net(options))
    )
    if not first.discretised or not first.time:
        return translators.translate(model, options)
    searches = [_Search(model.with_tops([top, *model.tops]), options, first) for top in model.tops]
    found = {search: search.run(options.tolerance) for search in searches}
    search = max(found, key=lambda search: found[search][0])
    parts, error = found[search]
    network = translators.translate(model, search.options_for(parts, options))
    message = (
        f"{parts:,} {search.unit} meet the tolerance: '{search.top}' is off by "
        f"{error:.1e} of its value, "
        + ("judging by coarser nets" if search.reference is None else "against its Markov chain")
    )
    return replace(network, warnings=(*network.warnings, Diagnostic("notice", message)))


def _net(options: Options) -> NetKind | None:
    return "2tbn" if options.unroll else options.net


class _Search:
    def __init__(self, model: FailureModel, options: Options, like: Network) -> None:
        self._model, self._time, self._stepped = model, like.time, like.steps is not None
        self._options = replace(options, unroll=False, timed=False)
        self._order = 1 if self._stepped or options.ties == "whole" else 2
        self.top = model.top
        self.unit = "steps" if self._stepped else "intervals"
        self.reference: float | None = None
        with suppress(LimitError):
            self.reference = exact_reference(model, like.time).failure(model.top).probability

    def options_for(self, parts: int, options: Options) -> Options:
        return cut_into(
            parts, self._time, replace(options, net="2tbn") if self._stepped else options
        )

    def run(self, tolerance: float) -> tuple[int, float]:
        parts = _FIRST_STEPS if self._stepped else _FIRST_INTERVALS
        own = bearing_on(self._model, [self._model.top])
        trusted = fewest_parts(own, self._time, self.options_for(parts, self._options))
        values: list[float] = []
        best = ""
        while parts <= _MOST_PARTS:
            try:
                values.append(self._solve(parts))
            except LimitError:
                break
            error = self._error(values)
            if error <= tolerance and (self.reference is not None or parts >= trusted):
                return parts, error
            if error < math.inf:
                best = f"; {parts:,} {self.unit} are off by {error:.1e}"
            parts = math.ceil(parts * self._growth(error / tolerance))
        raise LimitError(
            f"no net that can be solved is within the tolerance {tolerance:g}{best}",
            hint="use --exact, or a larger --tolerance",
        )

    def _solve(self, parts: int) -> float:
        network = translators.translate(self._model, self.options_for(parts, self._options))
        marginals = solve_within(network, MAX_ENTRIES)
        return marginals.failure(network.top).probability

    def _error(self, values: list[float]) -> float:
        """Of the last value, as a share of the answer. Without a reference, the parts double."""
        if self.reference is not None:
            gap, scale = abs(values[-1] - self.reference), self.reference
        elif len(values) >= 3:
            # An error of order 1/N equals the last move. The move before guards against luck.
            moves = abs(values[-1] - values[-2]), abs(values[-2] - values[-3]) / 2**self._order
            gap, scale = _SAFETY * max(moves), values[-1]
        else:
            return math.inf
        return gap / scale if scale else math.inf if gap else 0.0

    def _growth(self, excess: float) -> float:
        if self.reference is None:
            return 2.0
        wanted = _OVERSHOOT * excess ** (1 / self._order)
        most = _MOST_STEP_GROWTH if self._stepped else _MOST_INTERVAL_GROWTH
        return min(max(wanted, _LEAST_GROWTH), most)
