"""`translate`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from faultnet import api
from faultnet.cli import flags as shared
from faultnet.cli.console import Console, Outcome, worst
from faultnet.cli.max_probability import hold_to_limit, top_estimates
from faultnet.cli.summaries import describe_check, describe_network
from faultnet.exporters.formats import FORMATS, OutputFormat, format_for, format_named
from faultnet.model.diagnostics import Diagnostic, InputError, Position, counted, listing
from faultnet.model.graph import FailureModel
from faultnet.model.options import mission_time

_EXAMPLES = """\b
Examples:
  translate tree.xml --to bif --time 1000 --check
  translate tree.dft -o tree.xdsl --exact

`faultnet formats` says which tool reads which format.
"""


@click.command(
    "translate",
    context_settings=shared.SETTINGS,
    short_help="Translate a model into a Bayesian network, or into another tree.",
    epilog=_EXAMPLES,
)
@shared.files_argument
@shared.to_flag("The output format. Else the extension of -o decides.")
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    help="A file or a folder. Default: <stem>.<extension> in this folder. '-' is standard output.",
)
@shared.model_flags
@shared.net_flags
@click.option("--check", is_flag=True, help="Solve what was written, against a reference.")
@shared.pipeline_flags
@shared.json_flag
@click.version_option(package_name="faultnet", message="faultnet %(version)s")
def translate_command(to: str | None, output: str | None, check: bool, **flags: Any) -> Outcome:
    """Translate a model, in one file or several, into a Bayesian network or another tree."""
    console = Console(flags["as_json"], output_is_taken=output == "-", strict=flags["strict"])
    entry = _format(to, output)
    if check and not entry.writes_network:
        raise InputError(f"--check needs a network, and {entry.name} holds a tree")
    options = shared.net_options(flags)
    limit = flags["max_probability"]
    model = shared.load(flags, needs_data=entry.writes_network or limit is not None)
    path = shared.output_path(output, flags["files"][0], entry.extension)
    console.facts["output"] = str(path or "-")
    console.warn(_misleading_name(path, entry))
    outcome = Outcome.DONE
    if entry.writes_network:
        network = api.translate(model, **options)
        console.warn(network.warnings)
        result = None
        if check and flags["strict"]:
            # The check has warnings of its own, and a refusal must leave no file.
            result = api.check_copy(model, network, entry)
            console.warn(result.warnings)
        shared.write_output(path, entry.write(network), network.sources)
        tops = [entry.top_name(network.led_by(top)) for top in network.tops]
        describe_network(console, network, tops, f"Wrote {path or 'the net'}")
        if check and path and path.is_file():
            outcome = describe_check(console, result or api.check_written(path, model, network))
        elif check:
            outcome = describe_check(console, result or api.check_copy(model, network, entry))
    else:
        _write_tree(console, model, options, path, entry)
    if limit is not None:
        time = mission_time(model, options.get("time"), model.log)
        console.warn(model.log)
        outcome = worst(outcome, hold_to_limit(console, top_estimates(model, time), limit))
    console.finish()
    return outcome


def _format(to: str | None, output: str | None) -> OutputFormat:
    if to:
        return format_named(to)
    if output in (None, "-"):
        hint = "name one, as in --to bif, or name a file, as in -o net.bif"
        raise InputError("no output format was given", hint=hint)
    return format_for(Path(str(output)))


def _misleading_name(path: Path | None, entry: OutputFormat) -> list[Diagnostic]:
    """Other tools go by the extension. Any XML may be called .xml."""
    others = {other.extension for other in FORMATS.own.values()} - {entry.extension, ".xml"}
    if path is None or path.suffix.lower() not in others:
        return []
    message = f"this is written as {entry.name}, but {path.suffix} stands for another format"
    return [Diagnostic("notice", message, Position(str(path)), f"end it with {entry.extension}")]


def _write_tree(
    console: Console,
    model: FailureModel,
    options: api.NetOptions,
    path: Path | None,
    entry: OutputFormat,
) -> None:
    if unused := [f"--{name}" for name in options if name != "time"]:
        raise InputError(f"{entry.name} holds a tree, which has no use for {', '.join(unused)}")
    if (time := options.get("time")) is not None:
        model = replace(model, mission_time=time)
    pieces = entry.write(model)  # This logs the writer's warnings, which --strict must see first.
    console.warn(model.log)
    shared.write_output(path, pieces, model.sources)
    tops = f"{'tops' if model.other_tops else 'top'} {listing(model.tops)}"
    console.say(f"Wrote {path or 'the tree'}: {counted(len(model.elements), 'element')}, {tops}")
    console.facts.update(top=model.top, time=model.mission_time, nodes=len(model.elements))
    console.facts.update(table_entries=0, tops=[{"top": t, "top_event": t} for t in model.tops])
