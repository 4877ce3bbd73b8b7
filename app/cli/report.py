"""`faultnet report`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from faultnet.analyzer import DEFAULT_CUT_SETS
from faultnet.cli import flags as shared
from faultnet.cli.analyze_flags import diagnosis_flags, diagnosis_options
from faultnet.cli.analyze_output import progress_bar
from faultnet.cli.analyze_times import parse_times
from faultnet.cli.console import VERDICT_OUTCOMES, Console, Outcome, plus_minus, worst
from faultnet.cli.max_probability import hold_to_limit, standing_of
from faultnet.model.diagnostics import Diagnostic, InputError
from faultnet.model.estimate import Estimate

if TYPE_CHECKING:
    from faultnet.exporters.report import Report

_OTHER_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".xlsx", ".png", ".svg", ".json")
_ANYTHING = Estimate(0.5, "not computed", 0.5)
"""Stands for a missing answer: with its error it covers every probability."""


@click.command("report", context_settings=shared.SETTINGS)
@shared.files_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    help="Default: <stem>.html in this folder. '-' is standard output.",
)
@click.option(
    "--at",
    multiple=True,
    metavar="TIMES",
    help="The times of the curve: a list T1,T2 or a range START:STOP:STEP. Default: the mission.",
)
@click.option("--max-order", type=int, metavar="N", help="Only cut sets of up to N events.")
@click.option(
    "--max-cut-sets",
    type=int,
    metavar="N",
    default=DEFAULT_CUT_SETS,
    help=f"List only the N most probable. Default: {DEFAULT_CUT_SETS}.",
)
@diagnosis_flags
@shared.model_flags
@shared.net_flags
@shared.pipeline_flags
@shared.json_flag
def report_command(output: str | None, **flags: Any) -> Outcome:
    """Write one HTML file with the answer, the tree, the net and the check."""
    from faultnet.exporters.report import write

    console = Console(flags["as_json"], output_is_taken=output == "-", strict=flags["strict"])
    path = shared.output_path(output, flags["files"][0], ".html")
    if path and path.suffix.lower() in _OTHER_DOCUMENTS:
        hint = "name it .html; a browser prints that to PDF"
        raise InputError(f"a report is HTML, and cannot be written as {path.suffix}", hint=hint)
    report = _gathered(flags)
    console.warn(report.warnings)
    console.warn(
        Diagnostic("warning", f"the report lacks {title.lower()}: {part.reason}")
        for title, part in report.gaps.items()
    )
    answer = report.answer or _ANYTHING
    if (limit := flags["max_probability"]) is not None:
        report = replace(report, limit=(limit, standing_of([answer], limit)))
    shared.write_output(path, write(report), report.sources)
    _describe(console, report, path)
    outcome = VERDICT_OUTCOMES[report.verdict]
    if limit is not None:
        outcome = worst(outcome, hold_to_limit(console, {report.model.top: answer}, limit))
    console.finish()
    return outcome


def _gathered(flags: shared.Flags) -> Report:
    from faultnet.reporter.gathering import gather

    times, shaping = parse_times(flags["at"]), shared.net_options(flags)
    with progress_bar() as progress:
        progress("Reading the model", None)
        model = shared.load(flags)
        options = {**shaping, **diagnosis_options(flags, model)}
        return gather(model, times, flags["max_order"], flags["max_cut_sets"], options, progress)


def _describe(console: Console, report: Report, path: Path | None) -> None:
    model, answer = report.model, report.answer
    console.facts.update(
        output=str(path or "-"),
        top=model.top,
        time=report.time,
        measure=model.measure,
        probability=answer.probability if answer else None,
        error=answer.error if answer else None,
        method=answer.method if answer else None,
        verdict=report.verdict,
    )
    console.say(f"Wrote {path or 'the report'}")
    if answer:
        apart = ", without the evidence" if report.informed else ""
        console.say(
            f"Top event {model.top}: {model.measure} at time {report.time:g}{apart}\n"
            f"  {answer.probability:.9g}{plus_minus(answer.error)}  (by {answer.method})"
        )
    console.say(f"Check: {report.verdict}")
