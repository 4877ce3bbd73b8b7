"""Tells a coarse encoding from a wrong one: finer nets must close in on the reference."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from faultnet import translators
from faultnet.analysis.check.comparison import (
    DOUBLE,
    FAILED,
    SHARP,
    Band,
    Bands,
    Key,
    is_sharp,
    mismatch,
)
from faultnet.analysis.check.probes import translation_bands
from faultnet.analysis.check.ruling import Ruling
from faultnet.analysis.refinement import cut_into, doublings, finer_nets
from faultnet.analysis.refinement.pace import fewest_parts, needs_clock, pace
from faultnet.analysis.refinement.richardson import NEGLIGIBLE, SAFETY, extrapolated
from faultnet.analysis.solving import solve, solve_within
from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.options import DEFAULT_INTERVALS, Options
from faultnet.model.results import Mismatch

_INTERVALS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_FEWEST_RUNGS = 3
_CLOSE_ENOUGH = 2e-3
"""The share of its value to which a limit must be known before the climb ends."""

_LANDS_CLOSE, _ROUGHLY_KNOWN = SHARP / 4, 3 * SHARP

_STRAY = 3
"""How many times as far off as the worst rung a written net may be."""

_ENTRIES_FOR_FIRST_RUNGS = 2**26
_ENTRIES_FOR_LATER_RUNGS = 2**23
_TABLE_ENTRIES = 3_000_000


@dataclass(frozen=True)
class Rung:
    parts: int
    """The number of intervals or steps."""
    bands: Bands


class Ladder:
    """Translations of one model, ever finer. `like` gives the kind of net."""

    def __init__(
        self, model: FailureModel, options: Options, like: Network, time: float, expected: Bands
    ) -> None:
        self.model, self.time, self.expected = model, time, expected
        self.stepped = like.steps is not None
        self.unit = "steps" if self.stepped else "intervals"
        self.options = replace(
            options,
            time=time,
            net="2tbn" if self.stepped else "interval",
            intervals=DEFAULT_INTERVALS,
            unroll=False,
            timed=False,
            tolerance=None,
            effort=0,
        )
        self.top = (model.top, FAILED)
        self.pace = pace(model, time)
        self.trusted = fewest_parts(model, time, self.options)
        self.rungs: list[Rung] = []

    def climb(self) -> Ruling:
        """Solve finer nets until their limit is known well, or they get too large."""
        limits: Bands = {}
        for rung in self._exact_rungs():
            self.rungs.append(rung)
            limits = self._limits(self.rungs)
            if self.top in limits and all(map(self._is_settled, limits.items())):
                break
        if self.top not in limits:
            return Ruling()
        return Ruling(self._proves_top(limits[self.top]), tuple(self._biases(limits)))

    def _proves_top(self, limit: Band) -> bool:
        """A limit that is known only roughly counts if it lands close; a biased one would not."""
        expected = self.expected[self.top]
        if expected.radius > SHARP * expected.value + 2 * DOUBLE.absolute:
            return False
        lands_close = abs(limit.value - expected.value) <= _LANDS_CLOSE * self._scale(self.top)
        return self._is_near(self.top, limit, _ROUGHLY_KNOWN if lands_close else SHARP)

    def _scale(self, key: Key) -> float:
        """What an error is a share of. What cannot happen at all can in a coarse net."""
        return self.expected[key].value or self.rungs[0].bands[key].value

    def _is_near(self, key: Key, limit: Band, share: float) -> bool:
        known = limit.radius <= share * self._scale(key) + 2 * DOUBLE.absolute
        return known and limit.meets(self.expected[key])

    def _is_settled(self, item: tuple[Key, Band]) -> bool:
        """A limit need not be known better than the reference is."""
        key, limit = item
        noise = self.expected[key].radius / (self._scale(key) or 1)
        return self._is_near(key, limit, max(_CLOSE_ENOUGH, noise))

    def _biases(self, limits: Bands) -> Iterator[Mismatch]:
        """Limits that have come to rest, twice running, well away from the reference."""
        finest = self.rungs[-1].parts
        earlier = self._limits(self.rungs[:-1]) if finest >= self.trusted else {}
        for key, limit in limits.items():
            expected = self.expected[key]
            far = abs(limit.value - expected.value) > 2 * limit.radius + expected.radius
            if far and key in earlier and not earlier[key].meets(expected):
                seen = f"with more {self.unit} the net tends to {limit.value:.9g}"
                yield mismatch(key, seen, expected)

    def _limits(self, rungs: Sequence[Rung]) -> Bands:
        if len(rungs) < _FEWEST_RUNGS:
            return {}
        keys = [
            k for k in rungs[-1].bands if k in self.expected and all(k in r.bands for r in rungs)
        ]
        series = [(r.parts, np.array([r.bands[key].value for key in keys])) for r in rungs]
        limits = extrapolated(series)
        move = abs(limits - extrapolated(series[:-1]))
        rooms = SAFETY * move + NEGLIGIBLE * abs(limits) + DOUBLE.absolute
        return {
            key: Band(limit, limit - room, limit + room)
            for key, limit, room in zip(keys, limits.tolist(), rooms.tolist(), strict=True)
        }

    def _exact_rungs(self) -> Iterator[Rung]:
        nets = finer_nets(self.model, self.options, self._counts(), _TABLE_ENTRIES)
        with suppress(LimitError):
            for index, (parts, network) in enumerate(nets):
                is_early = index <= _FEWEST_RUNGS
                budget = _ENTRIES_FOR_FIRST_RUNGS if is_early else _ENTRIES_FOR_LATER_RUNGS
                marginals = solve_within(network, budget)
                yield Rung(parts, translation_bands(self.model, network, marginals))

    def _counts(self) -> Sequence[int]:
        if not self.stepped:
            return _INTERVALS
        if needs_clock(self.model):
            return doublings(8, 9)
        # Steps cost next to nothing, so these are fine whatever the user's step is.
        return doublings(64 * math.ceil(self.pace), 6)

    def strays(self, written: Rung) -> Iterator[Mismatch]:
        """Values of the written net that are further off than the rungs can explain."""
        coarser = [rung for rung in self.rungs if rung.parts <= written.parts]
        if len(coarser) < 2 or coarser[-1].parts < self.trusted:
            return
        for key in filter(written.bands.__contains__, self._limits(self.rungs)):
            band, expected = written.bands[key], self.expected[key]
            gaps = (abs(rung.bands[key].value - expected.value) for rung in self.rungs)
            explained = max(gaps) + expected.radius
            if (
                abs(band.value - expected.value)
                > _STRAY * explained + band.radius + expected.radius
            ):
                seen = f"the net gives {band.value:.9g}, unlike those of other {self.unit}"
                yield mismatch(key, seen, expected)

    def sample(self, parts: int) -> Ruling:
        """For nets too large to solve. Samples are too noisy to extrapolate, so go finer."""
        expected = self.expected[self.top]
        tops: list[Band] = []
        for finer in (parts, 2 * parts, 4 * parts):
            try:
                network = translators.translate(
                    self.model, cut_into(finer, self.time, self.options)
                )
            except LimitError:
                break
            tops.append(translation_bands(self.model, network, solve(network))[self.top])
            if tops[-1].meets(expected):
                return Ruling(is_sharp(tops[-1], expected))
            parts = finer
            if network.table_entries > _TABLE_ENTRIES:
                break
        if len(tops) < 2 or parts < self.trusted:
            return Ruling()
        coarse, fine = tops[-2:]
        room = SAFETY * (abs(fine.value - coarse.value) + fine.radius + coarse.radius)
        if abs(fine.value - expected.value) <= room + expected.radius:
            return Ruling()
        seen = f"with more {self.unit} the net stays near {fine.value:.9g}"
        return Ruling(mismatches=(mismatch(self.top, seen, expected),))
