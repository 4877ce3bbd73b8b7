"""Gathers what a report holds. A part that cannot be computed does not stop the others."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast

from faultnet import api
from faultnet.analysis.answer import TopSolver
from faultnet.analysis.cut_sets import cut_sets_of
from faultnet.analysis.importance import importance_of
from faultnet.analysis.references import BDD, solve_reference
from faultnet.analyzer import DiagnosisOptions, analyze, check_options, time_asked, wants_diagnosis
from faultnet.exporters.report import Missing, Report
from faultnet.importers.pandora import spell
from faultnet.model.answers import CurvePoint, Progress
from faultnet.model.diagnosis import Diagnosis
from faultnet.model.diagnostics import FaultnetError, InputError, LimitError, Log, listing
from faultnet.model.elements import BasicEvent, is_event
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.laws import Fixed
from faultnet.model.network import Network
from faultnet.model.results import CheckResult
from faultnet.reporter.record import evidence_files, flags_of

Result = TypeVar("Result")

_STEPS, _COSTLY_STEPS = 20, 4
"""Of the curve. It is costly where each point needs a net of its own."""
_ROUNDING = 1e-7


def gather(
    whole: FailureModel,
    at: float | Iterable[float],
    max_order: int | None,
    max_cut_sets: int,
    options: Mapping[str, Any],
    progress: Progress,
) -> Report:
    """What can refuse the options or the evidence comes first, before the long work."""
    if whole.other_tops:
        message = f"a report is about one top event, but there are {listing(whole.tops)}"
        raise InputError(message, hint="write one report for each --top")
    at = api.as_times(at)
    given_time = options.get("time")
    check_options(given_time, at, "auto", max_order, max_cut_sets)
    model = bearing_on(whole, [whole.top])
    log = model.log
    time = time_asked(model, given_time, at)
    shaping = cast("api.NetOptions", _only(options, api.NetOptions) | {"time": time})
    asked = cast("DiagnosisOptions", _only(options, DiagnosisOptions))

    progress("Translating", None)
    network = _attempt(lambda: api.translate(whole, **shaping))
    diagnosis = None
    if wants_diagnosis(asked):
        times = at or _grid(model, time, _STEPS)
        diagnosis = _attempt(lambda: _diagnosis(whole, time, times, asked, progress, log))

    solver = TopSolver(model, time, progress)
    answer = _attempt(lambda: solver.estimates()[time])
    unanswered = Missing("it rests on the answer")
    curve = _optional(lambda: _curve(solver, answer, at)) if answer else unanswered
    before_importance = len(tuple(log))
    importance = _optional(lambda: importance_of(solver)) if answer else unanswered
    before_cut_sets = len(tuple(log))
    cut_sets = _optional(lambda: cut_sets_of(solver, max_order, max_cut_sets, spell))
    notes = tuple(log)

    progress("Checking the net", None)
    check: CheckResult | Missing = Missing("there is no network")
    if network:
        log.extend(network.warnings)
        check = _attempt(lambda: _check(whole, network))
    probabilities = check.references if check else _references(model, time)
    log.extend(check.warnings if check else ())
    limits = {"at": at, "max_order": max_order, "max_cut_sets": max_cut_sets}
    return Report(
        model=model,
        left_out=tuple(name for name in whole.elements if name not in model),
        time=time,
        answer=answer,
        curve=curve,
        importance=importance,
        cut_sets=cut_sets,
        probabilities={**probabilities, **({model.top: answer} if answer else {})},
        network=network,
        check=check,
        diagnosis=diagnosis,
        options=flags_of(model, network, diagnosis, {**options, **shaping, **limits}),
        sources=(*model.sources, *evidence_files(diagnosis)),
        warnings=tuple(log),
        importance_notes=notes[before_importance:before_cut_sets],
        cut_set_notes=notes[before_cut_sets:],
    )


def _only(options: Mapping[str, Any], keywords: type) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key in keywords.__annotations__}


def _attempt(
    work: Callable[[], Result], excused: type[FaultnetError] = LimitError
) -> Result | Missing:
    try:
        return work()
    except excused as error:
        first = error.diagnostics[0]
        return Missing(f"{first.message} ({first.hint})" if first.hint else first.message)
    except MemoryError:
        return Missing("there is not enough memory")


def _optional(work: Callable[[], Result]) -> Result | Missing:
    """For a part that the user did not ask for by name, and that some models cannot have."""
    return _attempt(work, FaultnetError)


def _grid(model: FailureModel, time: float, steps: int) -> list[float]:
    """No times at all where nothing changes."""
    laws = (event.law for event in model.all_of(BasicEvent))
    if not time or (not model.has_state and all(isinstance(law, Fixed) for law in laws)):
        return []
    return [*(float(f"{time * step / steps:.12g}") for step in range(steps)), time]


def _curve(solver: TopSolver, answer: Estimate, at: list[float]) -> tuple[CurvePoint, ...]:
    if solver.model.is_static:
        is_cheap = answer.method == BDD
    else:
        is_cheap = answer.error <= _ROUNDING * answer.probability
    times = at or _grid(solver.model, solver.time, _STEPS if is_cheap else _COSTLY_STEPS)
    found = (solver.estimates(times) if times else {}) | {solver.time: answer}
    return tuple(CurvePoint(time, found[time].probability, found[time].error) for time in times)


def _diagnosis(
    model: FailureModel,
    time: float,
    times: list[float],
    asked: DiagnosisOptions,
    progress: Progress,
    log: Log,
) -> Diagnosis:
    analysis = analyze(model, time=time, at=times, progress=progress, **asked)
    log.extend(analysis.warnings)
    assert analysis.diagnosis is not None
    return analysis.diagnosis


def _check(model: FailureModel, network: Network) -> CheckResult:
    """With only the check's own warnings, less their place in a file that was temporary."""
    result = api.check(model, network)
    known = set(network.warnings)
    own = (replace(warning, position=None) for warning in result.warnings if warning not in known)
    return replace(result, warnings=tuple(own))


def _references(model: FailureModel, time: float) -> dict[str, Estimate]:
    """The probabilities for the tree, which otherwise come with the check."""
    reference = _attempt(lambda: solve_reference(model, time))
    if isinstance(reference, Missing):
        return {}
    events = (name for name in reference.distributions if name in model and is_event(model[name]))
    return {name: reference.failure(name) for name in events}
