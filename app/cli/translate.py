"""`translate`."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from faultnet import api
from faultnet.cli import flags as shared
from faultnet.cli.console import Console, Outcome
from faultnet.cli.summaries import describe_check, describe_network
from faultnet.exporters.formats import OutputFormat, format_for, format_named
from faultnet.files import write_text
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.options import Options


@click.command("translate", context_settings=shared.SETTINGS)
@shared.files_argument
@shared.to_flag("The output format. Else the extension of -o decides.")
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    help="Default: <stem>.<extension> in this folder. '-' is standard output.",
)
@shared.model_flags
@shared.net_flags
@click.option("--check", is_flag=True, help="Solve what was written, against a reference.")
@shared.json_flag
@click.version_option(package_name="faultnet", message="faultnet %(version)s")
def translate_command(to: str | None, output: str | None, check: bool, **flags: Any) -> Outcome:
    """Translate a model, in one file or several, into a Bayesian network."""
    console = Console(flags["as_json"], output_is_taken=output == "-")
    entry = _format(to, output)
    if check and not entry.writes_network:
        raise InputError(f"--check needs a network, and {entry.name} holds a tree")
    options = shared.net_options(flags)
    model = shared.load(flags, needs_data=entry.writes_network)
    path = None if output == "-" else _path(output, flags["files"][0], entry)
    console.facts["output"] = str(path or "-")
    outcome = Outcome.DONE
    if entry.writes_network:
        network = api.translate(model, **options)
        console.warn(network.warnings)
        _write(network, path, entry)
        describe_network(console, network, entry.top_name(network), f"Wrote {path or 'the net'}")
        if check and path and path.is_file():
            outcome = describe_check(console, api.check_written(path, model, network))
        elif check:
            outcome = describe_check(console, api.check_copy(model, network, entry))
    else:
        _write_tree(console, model, options, path, entry)
    console.finish()
    return outcome


def _format(to: str | None, output: str | None) -> OutputFormat:
    if to:
        return format_named(to)
    if output in (None, "-"):
        raise InputError("no output format was given", hint="name one, as in --to bif")
    return format_for(Path(str(output)))


def _path(output: str | None, first_input: str, entry: OutputFormat) -> Path:
    if output is not None and not Path(output).is_dir() and not output.endswith(("/", "\\")):
        return Path(output)
    stem = "stdin" if first_input == "-" else Path(first_input).absolute().stem
    return Path(output or ".", stem + entry.extension)


def _write(subject: Network | FailureModel, path: Path | None, entry: OutputFormat) -> None:
    if path:
        api.save(subject, path, entry.name)
    else:
        write_text(sys.stdout.buffer, entry.write(subject))


def _write_tree(
    console: Console,
    model: FailureModel,
    options: api.NetOptions,
    path: Path | None,
    entry: OutputFormat,
) -> None:
    if unused := [f"--{name}" for name in options if name != "time"]:
        raise InputError(f"{', '.join(unused)} shapes a network, and {entry.name} holds a tree")
    if (time := Options(**options).time) is not None:
        model = replace(model, mission_time=time)
    _write(model, path, entry)
    console.warn(model.log)
    console.say(f"Wrote {path or 'the tree'}: {len(model.elements):,} elements, top '{model.top}'")
    console.facts.update(top=model.top, time=model.mission_time, nodes=len(model.elements))
    console.facts.update(table_entries=0)
