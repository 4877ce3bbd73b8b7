"""The top probability over time, as the coordinates of a chart."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from faultnet.exporters.report.numbers import given
from faultnet.model.answers import CurvePoint
from faultnet.model.diagnosis import Diagnosis

_TICKS = 6
_SMALLEST_RANGE = 1e-300
_MAX_DOTS = 60


@dataclass(frozen=True, slots=True)
class Line:
    path: str
    band: str
    """The outline of the error."""
    dots: list[tuple[float, float, CurvePoint]]


class Chart:
    """Both axes are linear and start at 0."""

    width, height = 640, 330
    left, right, top, bottom = 70, 620, 20, 286

    def __init__(self, points: Sequence[CurvePoint]) -> None:
        """`points` are those of all the lines."""
        self.last = max(point.time for point in points) or 1.0
        highest = min(max(point.probability + point.error for point in points), 1.0) or 1.0
        highest = max(highest, _SMALLEST_RANGE)
        rise, run = _round_step(highest), _round_step(self.last)
        rises = math.ceil(highest / rise - 1e-9)
        self._highest = rises * rise
        self.y_ticks = [(self.y(i * rise), given(i * rise)) for i in range(rises + 1)]
        runs = math.floor(self.last / run + 1e-9)
        self.x_ticks = [(self.x(i * run), given(i * run)) for i in range(runs + 1)]

    def x(self, time: float) -> float:
        return round(self.left + (self.right - self.left) * min(time / self.last, 1), 1)

    def y(self, probability: float) -> float:
        share = min(max(probability / self._highest, 0), 1)
        return round(self.bottom - (self.bottom - self.top) * share, 1)

    def line(self, points: Sequence[CurvePoint], jumps: Sequence[float] = ()) -> Line:
        """Where the points are few, no line is drawn across the times of `jumps`."""

        def edge(sign: int) -> list[str]:
            return [f"{self.x(p.time)} {self.y(p.probability + sign * p.error)}" for p in points]

        dotted = points if len(points) <= _MAX_DOTS else ()
        jumps = sorted(jumps) if dotted else ()
        spans = [bisect_right(jumps, point.time) for point in points]
        pens = ["M", *("L" if span == after else "M" for span, after in pairwise(spans))]
        return Line(
            path="".join(pen + place for pen, place in zip(pens, edge(0), strict=True)),
            band="M" + "L".join(edge(1) + edge(-1)[::-1]) + "Z",
            dots=[(self.x(point.time), self.y(point.probability), point) for point in dotted],
        )


def points_of(diagnosis: Diagnosis) -> list[CurvePoint]:
    """The top probability under the evidence."""
    return [CurvePoint(b.time, b.probability, b.top_error) for b in diagnosis.history]


def _round_step(extent: float) -> float:
    least = max(extent, _SMALLEST_RANGE) / _TICKS
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
