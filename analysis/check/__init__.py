"""Solves a written network, and holds it against an answer computed from the model."""

from __future__ import annotations

import os
from dataclasses import replace

from faultnet.analysis.binomial import margin
from faultnet.analysis.check.comparison import DOUBLE
from faultnet.analysis.check.judge import Judge
from faultnet.analysis.check.written import WrittenNet, solve_written
from faultnet.analysis.marginals import Marginals
from faultnet.analysis.references import solve_reference
from faultnet.model.diagnostics import Log, Position
from faultnet.model.elements import is_event
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.network import Network
from faultnet.model.options import Options
from faultnet.model.results import CheckResult, Mismatch, Verdict

__all__ = ["check_file"]

_WORST_FIRST: tuple[Verdict, ...] = ("disagrees", "unverified", "agrees")


def check_file(
    path: str | os.PathLike[str],
    model: FailureModel,
    network: Network,
    options: Options,
    data: bytes | None = None,
) -> CheckResult:
    """`network` is the model's translation with `options`, which the file should be like.

    `data` is the content of a file that was written to memory, under the name `path`.
    Raises InputError for a file that is broken or has no node for a top event.
    """
    file, log = os.fspath(path), Log()
    model = bearing_on(model, model.tops)
    written = solve_written(file, data, model, network, log)
    results = []
    for top, ours, theirs in zip(model.tops, network.tops, written.net.tops, strict=True):
        # The other tops stay, so that finer translations have the groups of the written net.
        one, own_log = model.with_tops([top, *model.tops]), Log(log)
        solved = written.for_top(theirs, file, own_log)
        reference = solve_reference(one, network.time)
        judge = Judge(one, network.led_by(ours), options, solved, reference, own_log)
        results.append(_result(judge, file))
    return _together(results, written) if model.other_tops else results[0]


def _together(results: list[CheckResult], written: WrittenNet) -> CheckResult:
    verdicts = {result.verdict for result in results}
    references = {name: value for r in results for name, value in r.references.items()}
    return replace(
        results[0],
        verdict=next(verdict for verdict in _WORST_FIRST if verdict in verdicts),
        compared=max(
            len(references.keys() & {name for name, _ in written.bands}),
            *(result.compared for result in results),
        ),
        mismatches=_one_for_each_name(tuple(m for r in results for m in r.mismatches)),
        warnings=tuple(Log(warning for result in results for warning in result.warnings)),
        references=references,
        parts=tuple(results),
    )


def _result(judge: Judge, file: str) -> CheckResult:
    model, network, written = judge.model, judge.network, judge.written
    reference, log = judge.reference, judge.log
    ruling = judge.ruling()
    found, expected = written.bands[judge.top].value, reference.failure(model.top)
    if written.precision is not DOUBLE and 0 < expected.probability < written.precision.absolute:
        message = f"'{model.top}' is too rare for the precision in which this file is read"
        log.warn(message, Position(file), "use --to xmlbif or --to xdsl")
    if ruling.is_open:
        log.warn(
            f"nothing was found wrong, but no comparison of '{model.top}' had the power to fail"
        )
    coarse = network.discretised and not ruling.mismatches
    return CheckResult(
        verdict=ruling.verdict,
        top=written.net.top,
        top_event=model.top,
        time=network.time,
        probability=min(found, 1.0),
        probability_error=_sampling_error(written.marginals, written.net.top, found),
        solved_by=written.marginals.method,
        junction_tree_entries=written.marginals.junction_tree_entries,
        reference=expected.probability,
        reference_error=expected.error,
        reference_method=expected.method,
        compared=len({name for name, _ in written.bands.keys() & judge.expected.keys()}),
        mismatches=_one_for_each_name(ruling.mismatches),
        discretisation_error=found - expected.probability if coarse else None,
        warnings=tuple(log),
        references={
            name: reference.failure(name)
            for name in reference.distributions
            if name in model and is_event(model[name])
        },
    )


def _sampling_error(marginals: Marginals, top: str, probability: float) -> float:
    runs = marginals.runs.get(top)
    return margin(round(probability * runs), runs) if runs else 0.0


def _one_for_each_name(mismatches: tuple[Mismatch, ...]) -> tuple[Mismatch, ...]:
    first: dict[str, Mismatch] = {}
    for mismatch in mismatches:
        first.setdefault(mismatch.name, mismatch)
    return tuple(first.values())
