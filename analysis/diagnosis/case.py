"""An inquiry held against a model: the part that matters, the evidence and the queries."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from faultnet.analysis.diagnosis.evidence import Evidence, Finding
from faultnet.analysis.diagnosis.holds import with_holds
from faultnet.analysis.diagnosis.inquiry import Inquiry, Query
from faultnet.analysis.diagnosis.resolving import Resolver
from faultnet.model.diagnostics import LimitError, Log, listing
from faultnet.model.elements import (
    NEGATING_KINDS,
    BasicEvent,
    Element,
    Gate,
    TableGate,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.groups import connected_parts, recovering
from faultnet.model.influence import bearing_on, influences
from faultnet.model.missing_data import require_data
from faultnet.model.traversal import postorder

MAX_JOINT_OUTCOMES = 4096
_SAME_TIME = 1e-12


@dataclass(frozen=True, slots=True, kw_only=True)
class Case:
    model: FailureModel
    sizes: dict[str, int]
    """The elements that get a posterior, each with its number of states."""
    evidence: Evidence
    holds: Evidence
    """The part of the evidence that stands for held covariates."""
    queries: list[Query]
    """That of the mission time, then those of --at."""
    clusters: list[tuple[str, ...]]

    @property
    def times(self) -> list[float]:
        return [query.time for query in self.queries]

    @property
    def observed(self) -> list[Finding]:
        held = set(self.holds.findings)
        return [finding for finding in self.evidence.findings if finding not in held]


def open_case(model: FailureModel, inquiry: Inquiry, log: Log) -> Case:
    resolver = Resolver(model, log)
    seen = [f for each in inquiry.observations if (f := resolver.finding(each, inquiry.time))]
    holds = [f for each in inquiry.holds if (f := resolver.finding(each, 0.0))]
    joint = resolver.names(inquiry.joint, "--joint")
    clusters = [resolver.names(names, "--cluster") for names in inquiry.clusters]
    horizon = max([inquiry.time, *inquiry.at, *(f.until for f in [*seen, *holds])])
    model, holds = with_holds(model, holds, horizon, log)
    log.raise_errors()

    named = [model.top, *(f.name for f in [*seen, *holds]), *joint, *sum(clusters, ())]
    model = bearing_on(model, named)
    require_data(model)
    wanted = set(named)
    sizes = {
        name: len(states_of(element))
        for name, element in model.elements.items()
        if states_of(element)
        and (name in wanted or not element.helper or isinstance(element, BasicEvent))
    }
    for name in sizes:  # Translators may leave a helper out.
        model.put(replace(model[name], helper=False))
    if math.prod(sizes[name] for name in joint) > MAX_JOINT_OUTCOMES:
        raise LimitError(f"--joint has more than {MAX_JOINT_OUTCOMES:,} combinations of states")

    causes = influences(model)
    seen = _with_spans_checked(model, causes, seen, log)
    evidence = Evidence(sorted([*holds, *seen], key=lambda finding: finding.time))
    explained = tuple(name for name in sizes if inquiry.explain and not _is_emission(model[name]))
    times = sorted(evidence.times)
    queries = [
        Query(_snapped(inquiry.time, times), True, tuple(sizes), joint, explained),
        *(Query(_snapped(t, times), inquiry.smooth, tuple(sizes), joint) for t in inquiry.at),
    ]
    _check_memoryless_laws(model, causes, evidence, queries, log)
    log.raise_errors()
    _note_what_is_apart(model, causes, evidence, log)
    held = Evidence(sorted(holds, key=lambda finding: finding.time))
    return Case(
        model=model, sizes=sizes, evidence=evidence, holds=held, queries=queries, clusters=clusters
    )


def _snapped(time: float, times: Sequence[float]) -> float:
    """A range of times has rounding errors, which must not put one before its observation."""
    place = bisect.bisect(times, time)
    near = (t for t in times[max(place - 1, 0) : place + 1])
    return next((t for t in near if math.isclose(t, time, rel_tol=_SAME_TIME)), float(time))


def _is_emission(element: Element) -> bool:
    return isinstance(element, TableGate) and not element.is_deterministic


def _has_no_history(element: Element) -> bool:
    return isinstance(element, BasicEvent) and not (element.law and element.law.is_lifetime)


def _with_spans_checked(
    model: FailureModel, causes: dict[str, list[str]], findings: list[Finding], log: Log
) -> list[Finding]:
    spans = {finding.name: finding for finding in findings if finding.until > finding.time}
    for name, span in spans.items():
        for cause in postorder([name], causes.__getitem__):
            element = model[cause]
            if _is_emission(element):
                why = "is drawn afresh at every moment"
            elif isinstance(element, Gate) and element.kind in NEGATING_KINDS:
                why = "is a negation, which has no failure time"
            elif _has_no_history(element):
                why = "has a law that is no distribution of a failure time"
            else:
                continue
            message = f"{span.observation}: a span cannot be followed, as '{cause}' {why}"
            log.error(message, span.observation.position, "observe it at single times")
            break
    fickle = recovering(model, causes)
    return [replace(finding, is_monotone=finding.name not in fickle) for finding in findings]


def _check_memoryless_laws(
    model: FailureModel,
    causes: dict[str, list[str]],
    evidence: Evidence,
    queries: Sequence[Query],
    log: Log,
) -> None:
    """A law such as a periodic test gives a probability at each time, but not at two together."""
    if not any(map(_has_no_history, model.elements.values())):
        return
    for moment in evidence.timeline():
        others = (q.time for q in queries if q.smoothed or q.time >= moment.time)
        other = next((time for time in others if time != moment.time), None)
        for finding in moment.readings if other is not None else ():
            below = postorder([finding.name], causes.__getitem__)
            if event := next((name for name in below if _has_no_history(model[name])), None):
                log.error(
                    f"{finding.observation}: the law of '{event}' does not say how its states at "
                    f"{moment.time:g} and at {other:g} go together",
                    finding.observation.position,
                    "observe it only at the time that you ask about, or give it a repair rate",
                )


def _note_what_is_apart(
    model: FailureModel, causes: dict[str, list[str]], evidence: Evidence, log: Log
) -> None:
    names = postorder([model.top, *evidence.names], causes.__getitem__)
    linked = next(set(part) for part in connected_parts(names, causes) if model.top in part)
    if apart := [name for name in evidence.names if name not in linked]:
        log.notice(f"what is known of {listing(apart)} has no bearing on '{model.top}'")
