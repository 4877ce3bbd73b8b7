"""Observations as likelihoods over states, in the order of time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from faultnet.analysis.diagnosis.factors import Mask
from faultnet.model.diagnosis import Observation
from faultnet.model.laws import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Finding:
    observation: Observation
    name: str
    logs: Floats
    """The likelihood of each state."""
    time: float
    until: float
    is_monotone: bool = False
    """Whether the element never recovers, so that the ends of a span say all about it."""

    @property
    def allowed(self) -> Mask:
        return self.logs > -np.inf


@dataclass(frozen=True, slots=True)
class Moment:
    time: float
    readings: list[Finding] = field(default_factory=list)
    """What holds at this time."""
    spans: list[Finding] = field(default_factory=list)
    """What has held since the moment before, where the readings do not imply that."""
    changes: dict[Finding, Finding] = field(default_factory=dict)
    """Those of the spans that end now by a change of state, each with the reading of the new."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(finding.name for finding in self.readings))


@dataclass(frozen=True)
class Evidence:
    findings: Sequence[Finding] = ()
    """By the time at which each starts."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(finding.name for finding in self.findings))

    @property
    def times(self) -> set[float]:
        return {time for finding in self.findings for time in (finding.time, finding.until)}

    @property
    def watched(self) -> list[str]:
        """The elements whose state matters between the moments too."""
        return list(dict.fromkeys(f.name for f in self.findings if self._is_watched(f)))

    def until(self, time: float) -> Evidence:
        known = (finding for finding in self.findings if finding.time <= time)
        return Evidence([replace(f, until=time) if f.until > time else f for f in known])

    def timeline(self, more_times: Iterable[float] = ()) -> list[Moment]:
        moments = {time: Moment(time) for time in sorted(self.times.union(more_times))}
        for finding in self.findings:
            moments[finding.time].readings.append(finding)
        running: list[Finding] = []
        for time, moment in moments.items():
            started = [finding for finding in moment.readings if finding.until > time]
            for span in running:
                if self._is_watched(span):
                    moment.spans.append(span)
                if span.until == time and span in self._successors:
                    moment.changes[span] = self._successors[span]
                else:
                    moment.readings.append(span)
            running = [span for span in running if span.until > time] + started
        return list(moments.values())

    def _is_watched(self, finding: Finding) -> bool:
        return finding.until > finding.time and (
            not finding.is_monotone or finding in self._successors
        )

    @cached_property
    def _successors(self) -> dict[Finding, Finding]:
        """For a span, the finding of another state that starts just as it ends."""
        starting: dict[tuple[str, float], list[Finding]] = {}
        for finding in self.findings:
            starting.setdefault((finding.name, finding.time), []).append(finding)
        return {
            span: later
            for span in self.findings
            if span.until > span.time
            for later in starting.get((span.name, span.until), ())
            if not (span.allowed & later.allowed).any()
        }
