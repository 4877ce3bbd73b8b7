"""`faultnet.analyze`. Each kind of answer loads its solvers only when it is asked for."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, TypedDict, Unpack

from faultnet.api import PathLike, as_model, as_times
from faultnet.model.answers import METHODS, Analysis, CurvePoint, Method, Progress, no_progress
from faultnet.model.diagnostics import InputError, Log, listing
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.missing_data import require_data
from faultnet.model.options import DEFAULT_INTERVALS, NetKind, Options, Ties, mission_time

if TYPE_CHECKING:
    from faultnet.analysis.answer import TopSolver
    from faultnet.importers.observations import Observed
    from faultnet.model.diagnosis import Diagnosis, Inference

DEFAULT_CUT_SETS = 1000


class DiagnosisOptions(TypedDict, total=False):
    """The keywords that ask for a diagnosis. docs/diagnosis.md explains each."""

    observe: Observed | None
    hold: Observed | None
    posteriors: bool
    joint: Iterable[str]
    explain: bool
    smooth: bool
    inference: Inference
    clusters: Iterable[Iterable[str]]
    particles: int | None
    seed: int


def analyze(
    model: FailureModel | PathLike,
    *,
    time: float | None = None,
    at: float | Iterable[float] = (),
    method: Method = "auto",
    net: NetKind | None = None,
    intervals: int | None = None,
    step: float | None = None,
    ties: Ties | None = None,
    importance: bool = False,
    cut_sets: bool = False,
    max_order: int | None = None,
    max_cut_sets: int = DEFAULT_CUT_SETS,
    progress: Progress | None = None,
    **asked: Unpack[DiagnosisOptions],
) -> Analysis:
    """The top probability at the mission time, given any evidence, and what else is asked for.

    Each keyword is the command line's flag of the same name. The mission time is `time`, else the
    last of `at`, else the model's. Importance and cut sets take no notice of evidence. Raises
    LimitError where no method can answer.
    """
    from faultnet.analysis.answer import TopSolver

    if unknown := asked.keys() - DiagnosisOptions.__annotations__.keys():
        raise TypeError(f"analyze() got an unexpected keyword argument '{min(unknown)}'")
    times = as_times(at)
    check_options(time, times, method, max_order, max_cut_sets)
    options = _net_options(method, net, intervals, step, ties)
    whole = as_model(model)
    if whole.other_tops:
        hint = "call it for model.with_tops([top]), for each top of model.tops"
        raise InputError(f"analyze takes one top event, but has {listing(whole.tops)}", hint=hint)
    model = bearing_on(whole, [whole.top])
    require_data(model)
    time = time_asked(model, time, times)
    progress = progress or no_progress

    solver = TopSolver(model, time, progress)
    diagnosis = None
    if wants_diagnosis(asked):
        diagnosis = _diagnosis(whole, time, times, method, options, asked, progress)
        model.log.extend(diagnosis.warnings)
        top = Estimate(diagnosis.belief.probability, diagnosis.method, diagnosis.belief.top_error)
        points = zip(times, diagnosis.history, strict=True)
        curve = tuple(CurvePoint(t, b.probability, b.top_error) for t, b in points)
    else:
        estimates = _estimates(solver, times, method, options)
        top = estimates[time]
        curve = tuple(CurvePoint(t, estimates[t].probability, estimates[t].error) for t in times)
    analysis = Analysis(
        top=model.top,
        time=time,
        measure=model.measure,
        probability=top.probability,
        method=top.method,
        error=top.error,
        curve=curve,
        diagnosis=diagnosis,
    )
    if importance:
        from faultnet.analysis.importance import importance_of

        analysis = replace(analysis, importance=importance_of(solver))
    if cut_sets or max_order is not None or max_cut_sets != DEFAULT_CUT_SETS:
        from faultnet.analysis.cut_sets import cut_sets_of
        from faultnet.importers.pandora import spell

        analysis = replace(analysis, cut_sets=cut_sets_of(solver, max_order, max_cut_sets, spell))
    return replace(analysis, warnings=tuple(model.log))


def time_asked(model: FailureModel, time: float | None, times: list[float]) -> float:
    """Limits and untimed evidence follow the mission time, so `times` must not move it unsaid."""
    if time is None and times:
        time = times[-1]
        if model.mission_time not in (None, time):
            model.log.notice(
                f"the mission time is {time:g}, the last of --at, and not the model's "
                f"{model.mission_time:g}; set it with --time"
            )
    return mission_time(model, time, model.log)


def wants_diagnosis(asked: DiagnosisOptions) -> bool:
    return (
        any(asked.get(key) for key in asked.keys() - {"inference", "seed"})
        or asked.get("inference", "auto") != "auto"
        or asked.get("particles") is not None
    )


def _estimates(
    solver: TopSolver, times: list[float], method: Method, options: Options | None
) -> dict[float, Estimate]:
    if options is None or solver.model.is_static:
        return solver.estimates(times, method)
    from faultnet.analysis.answer.on_net import estimates_on_net

    return estimates_on_net(solver.model, options, solver.estimates(times), solver.progress)


def _diagnosis(
    model: FailureModel,
    time: float,
    times: list[float],
    method: Method,
    options: Options | None,
    asked: DiagnosisOptions,
    progress: Progress,
) -> Diagnosis:
    from faultnet.analysis.diagnosis import Inquiry, diagnose
    from faultnet.importers.observations import read_observations

    inference = asked.get("inference", "auto")
    if method in ("interval", "2tbn"):
        options = options or Options(net="2tbn" if method == "2tbn" else "interval")
    elif method != "auto" and inference == "auto":
        inference = "particles" if method == "simulation" else "exact"
    clusters = asked.get("clusters") or ()
    log = Log()
    observations = read_observations(asked.get("observe") or (), log)
    holds = read_observations(asked.get("hold") or (), log)
    log.raise_errors()
    inquiry = Inquiry(
        time=time,
        observations=observations,
        holds=holds,
        at=tuple(times),
        smooth=asked.get("smooth", False),
        joint=_names(asked.get("joint") or ()),
        explain=asked.get("explain", False),
        inference=inference,
        clusters=tuple(map(_names, [clusters] if isinstance(clusters, str) else clusters)),
        particles=asked.get("particles"),
        seed=asked.get("seed", 0),
        net=options,
    )
    diagnosis = diagnose(model, inquiry, progress)
    return replace(diagnosis, warnings=(*log, *diagnosis.warnings))


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _net_options(
    method: str, net: NetKind | None, intervals: int | None, step: float | None, ties: Ties | None
) -> Options | None:
    """None where no net is asked for. Its kind is None where the model is to decide."""
    if (net, intervals, step, ties) == (None, None, None, None):
        return None
    options = Options(
        net=net,
        intervals=DEFAULT_INTERVALS if intervals is None else intervals,
        step=step,
        ties=ties or "split",
    )
    implied: dict[NetKind, object] = {"interval": intervals, "2tbn": step}
    kinds = {kind for kind in implied if implied[kind] is not None or kind in (net, method)}
    if len(kinds) > 1:
        raise InputError("--step is for a two-slice net, --intervals for an interval net; use one")
    if method not in ("auto", *kinds):
        raise InputError(f"--method {method} has no use for --net, --intervals, --step or --ties")
    return replace(options, net=next(iter(kinds), None))


def check_options(
    time: float | None, times: list[float], method: str, max_order: int | None, max_cut_sets: int
) -> None:
    Options(time=time)
    log = Log()
    for moment in times:
        if not 0 <= moment < math.inf:
            log.error(f"--at has {moment:g}, but a time must be a finite number, 0 or more")
    if method not in METHODS:
        log.error(f"--method is '{method}', but must be one of {', '.join(METHODS)}")
    if max_order is not None and max_order < 1:
        log.error(f"--max-order is {max_order}, but must be 1 or more")
    if max_cut_sets < 0:
        log.error(f"--max-cut-sets is {max_cut_sets}, but must be 0 or more")
    log.raise_errors()
