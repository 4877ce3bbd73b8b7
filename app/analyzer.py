"""`faultnet.analyze`. Each kind of answer loads its solvers only when it is asked for."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from faultnet.api import PathLike, as_model
from faultnet.model.answers import METHODS, Analysis, CurvePoint, Method, Progress, no_progress
from faultnet.model.diagnostics import InputError, Log, listing
from faultnet.model.elements import BasicEvent
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.options import Options, mission_time

DEFAULT_CUT_SETS = 1000


def analyze(
    model: FailureModel | PathLike,
    *,
    time: float | None = None,
    at: float | Iterable[float] = (),
    method: Method = "auto",
    importance: bool = False,
    cut_sets: bool = False,
    max_order: int | None = None,
    max_cut_sets: int = DEFAULT_CUT_SETS,
    progress: Progress | None = None,
) -> Analysis:
    """The top probability at the mission time, and whatever else is asked for.

    Each keyword is the command line's flag of the same name. The mission time is `time`, else the
    last of `at`, else the model's. Raises LimitError where no method can answer.
    """
    from faultnet.analysis.answer import TopSolver

    times = sorted(set(map(float, at if isinstance(at, Iterable) else [at])))
    _check_options(time, times, method, max_order, max_cut_sets)
    model = as_model(model)
    model = bearing_on(model, [model.top])
    _check_data(model)
    time = mission_time(model, times[-1] if time is None and times else time, model.log)
    progress = progress or no_progress

    solver = TopSolver(model, time, progress)
    estimates = solver.estimates(times, method)
    analysis = Analysis(
        top=model.top,
        time=time,
        measure=model.measure,
        probability=estimates[time].probability,
        method=estimates[time].method,
        error=estimates[time].error,
        curve=tuple(CurvePoint(t, estimates[t].probability, estimates[t].error) for t in times),
    )
    if importance:
        from faultnet.analysis.importance import importance_of

        analysis = replace(analysis, importance=importance_of(solver))
    if cut_sets:
        from faultnet.analysis.cut_sets import cut_sets_of
        from faultnet.importers.pandora import spell

        analysis = replace(analysis, cut_sets=cut_sets_of(solver, max_order, max_cut_sets, spell))
    return replace(analysis, warnings=tuple(model.log))


def _check_options(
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


def _check_data(model: FailureModel) -> None:
    if missing := [event for event in model.all_of(BasicEvent) if event.law is None]:
        names = listing((event.name for event in missing), None)
        raise InputError(f"no probability is given for {names}", missing[0].position)
