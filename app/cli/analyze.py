"""`faultnet analyze`."""

from __future__ import annotations

from dataclasses import asdict, astuple
from typing import Any

import click

from faultnet.analyzer import DEFAULT_CUT_SETS, analyze
from faultnet.cli import flags as shared
from faultnet.cli.analyze_diagnosis import describe_diagnosis
from faultnet.cli.analyze_flags import (
    diagnosis_flags,
    diagnosis_options,
    discretisation_flags,
    discretisation_options,
)
from faultnet.cli.analyze_output import Output, Table, json_number, progress_bar
from faultnet.cli.analyze_times import parse_times
from faultnet.cli.console import Outcome, plus_minus
from faultnet.cli.max_probability import hold_to_limit, top_estimates
from faultnet.model.answers import METHODS, Analysis, CutSets, Importance, Progress
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel


@click.command("analyze", context_settings=shared.SETTINGS)
@shared.files_argument
@shared.time_flag
@click.option(
    "--at",
    multiple=True,
    metavar="TIMES",
    help="The times of a curve: T, a list T1,T2 or a range START:STOP:STEP. May be repeated.",
)
@click.option(
    "--method",
    type=shared.one_of(*METHODS),
    default="auto",
    help="For the top probability. Default: the best for each part.",
)
@click.option("--importance", is_flag=True, help="Rank the events by five importance measures.")
@click.option("--cut-sets", is_flag=True, help="List the minimal cut sets or cut sequences.")
@click.option("--max-order", type=int, metavar="N", help="Only cut sets of up to N events.")
@click.option(
    "--max-cut-sets",
    type=int,
    metavar="N",
    help=f"List only the N most probable. Default: {DEFAULT_CUT_SETS}.",
)
@diagnosis_flags
@discretisation_flags
@shared.model_flags
@shared.pipeline_flags
@shared.json_flag
@click.option("--csv", "as_csv", is_flag=True, help="Print the tables as CSV.")
def analyze_command(**flags: Any) -> Outcome:
    """Compute the top probability, and what lies behind it."""
    out = Output(flags["as_json"], flags["as_csv"], flags["strict"])
    with progress_bar() as progress:
        progress("Reading the model", None)
        model = shared.load(flags)
        analyses = _analyses(model, flags, progress)
    out.warn(warning for analysis in analyses for warning in analysis.warnings)
    facts: list[dict[str, Any]] = []
    for analysis in analyses:
        if facts:
            out.say("")
        out.facts = {}
        _describe(out, analysis, flags, is_alone=len(analyses) == 1)
        facts.append(out.facts)
    # A lone top's long lists are not given twice.
    out.facts = facts[0] | {"tops": facts if len(facts) > 1 else [_summary(analyses[0])]}
    outcome = Outcome.DONE
    if flags["max_probability"] is not None:
        estimates = {a.top: Estimate(a.probability, a.method, a.error) for a in analyses}
        if _has_evidence(analyses[0]):
            out.say("\nThe limit is for the probability without the evidence.")
            estimates = top_estimates(model, analyses[0].time)
        outcome = hold_to_limit(out, estimates, flags["max_probability"])
    out.finish()
    return outcome


def _analyses(model: FailureModel, flags: shared.Flags, progress: Progress) -> list[Analysis]:
    times = parse_times(flags["at"])
    order, count = flags["max_order"], flags["max_cut_sets"]
    return [
        analyze(
            model.with_tops([top]),
            time=flags["time"],
            at=times,
            method=flags["method"],
            importance=flags["importance"],
            cut_sets=flags["cut_sets"] or count is not None,
            max_order=order,
            max_cut_sets=DEFAULT_CUT_SETS if count is None else count,
            progress=progress,
            **discretisation_options(flags),
            **diagnosis_options(flags, model),
        )
        for top in model.tops
    ]


def _describe(out: Output, analysis: Analysis, flags: shared.Flags, is_alone: bool) -> None:
    _describe_top(out, analysis)
    has_tables = analysis.diagnosis or analysis.curve or analysis.cut_sets or flags["importance"]
    if out.as_csv and not has_tables:
        out.table(Table("", tuple(out.facts), [tuple(out.facts.values())]))
        return
    out.leading = {} if is_alone else {"top": analysis.top}
    if analysis.diagnosis:
        describe_diagnosis(out, analysis.diagnosis, flags["posteriors"] or not flags["joint"])
    elif analysis.curve:
        _describe_curve(out, analysis)
    apart = " without the evidence" if _has_evidence(analysis) else ""
    if flags["importance"]:
        _describe_importance(out, analysis.importance, apart)
    if analysis.cut_sets is not None:
        _describe_cut_sets(out, analysis.cut_sets, apart)


def _has_evidence(analysis: Analysis) -> bool:
    diagnosis = analysis.diagnosis
    return diagnosis is not None and bool(diagnosis.observations or diagnosis.holds)


def _summary(analysis: Analysis) -> dict[str, Any]:
    keys = ("top", "time", "measure", "probability", "error", "method")
    return {key: getattr(analysis, key) for key in keys}


def _describe_top(out: Output, analysis: Analysis) -> None:
    out.facts.update(_summary(analysis))
    given = ", given the evidence" if _has_evidence(analysis) else ""
    out.say(f"Top event {analysis.top}: {analysis.measure} at time {analysis.time:g}{given}")
    exact = "" if analysis.error or "exact" in analysis.method else "exact, "
    figure = f"{analysis.probability:.9g}{plus_minus(analysis.error)}"
    out.say(f"  {figure}  ({exact}by {analysis.method})")


def _describe_curve(out: Output, analysis: Analysis) -> None:
    out.facts["curve"] = list(map(asdict, analysis.curve))
    title = f"{analysis.measure.capitalize()} over time"
    rows = list(map(astuple, analysis.curve))
    out.table(Table(title, ("time", "probability", "error"), rows))


def _describe_importance(out: Output, importance: tuple[Importance, ...], apart: str) -> None:
    keys = Importance.__slots__
    rows = [tuple(getattr(entry, key) for key in keys) for entry in importance]
    out.facts["importance"] = [
        dict(zip(keys, (event, *map(json_number, numbers)), strict=True))
        for event, *numbers in rows
    ]
    headings = ("event", "probability", "Birnbaum", "Fussell-Vesely", "criticality", "RAW", "RRW")
    out.table(Table(f"Importance{apart}", keys if out.as_csv else headings, rows))


def _describe_cut_sets(out: Output, found: CutSets, apart: str) -> None:
    out.facts.update(
        cut_sets=[entry.events for entry in found.listed],
        cut_set_probabilities=[json_number(entry.probability) for entry in found.listed],
        cut_set_expressions=[entry.expression for entry in found.listed],
        cut_set_count=found.count,
        cut_sets_by_order=found.by_order,
        cut_sets_ordered=found.ordered,
        cut_set_order_limit=found.order_limit,
        cut_set_count_limit=found.count_limit,
    )
    kind = "cut sequence" if found.ordered else "cut set"
    title = f"Minimal {kind}s{apart}: {found.count:,}"
    if found.order_limit is not None:
        title += f" up to order {found.order_limit}"
    if found.by_order:
        counts = (f"{count:,} of order {order}" for order, count in found.by_order.items())
        title += f" ({', '.join(counts)})"
    rows = [(len(entry.events), entry.probability, entry.expression) for entry in found.listed]
    columns = ("order", "probability", "expression" if out.as_csv else kind)
    out.table(Table(title, columns, rows))
