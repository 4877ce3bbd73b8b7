"""`faultnet check`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from faultnet import api
from faultnet.cli import flags as shared
from faultnet.cli.console import Console, Outcome, worst
from faultnet.cli.max_probability import hold_to_limit, top_estimates
from faultnet.cli.summaries import describe_check, describe_network
from faultnet.exporters.formats import format_named
from faultnet.model.diagnostics import Diagnostic, InputError, Position, listing
from faultnet.model.graph import FailureModel
from faultnet.model.network.header import Header
from faultnet.model.network.slices import slice_name
from faultnet.recorded import differences, read_header, recorded_options

_EXAMPLES = """\b
Examples:
  faultnet check tree.xml --time 1000
  faultnet check tree.xml --network tree.xdsl
"""


@click.command(
    "check",
    context_settings=shared.SETTINGS,
    short_help="Solve a model's written net, and compare it with a reference.",
    epilog=_EXAMPLES,
)
@shared.files_argument
@shared.to_flag("The format in which to write and read back the net. Default: xmlbif.")
@click.option(
    "--network",
    "path",
    type=click.Path(path_type=Path),
    help="The net to check. Its header supplies the top, time and net options not given.",
)
@shared.model_flags
@shared.net_flags
@shared.pipeline_flags
@shared.json_flag
def check_command(to: str | None, path: Path | None, **flags: Any) -> Outcome:
    """Solve a written net, and compare it with an answer computed from the model.

    FILE is the model. Without --network, it is translated and a written copy is checked.
    """
    console = Console(flags["as_json"], strict=flags["strict"])
    header = read_header(path) if path else None
    if header:
        flags = _with_recorded(flags, header)
    options = shared.net_options(flags)
    model = _model_of(flags, header, path) if path and header else shared.load(flags)
    network = api.translate(model, **options)
    console.warn(network.warnings)
    if path and header:
        console.warn(differences(header, model, path))
    if path:
        result = api.check_written(path, model, network)
        tops = [one.top for one in result.tops]
        if header and header.top == slice_name(tops[0], 1):  # The file has two plain slices.
            tops = [slice_name(top, 1) for top in tops]
    else:
        entry = format_named(to or "xmlbif")
        result = api.check_copy(model, network, entry)
        tops = [entry.top_name(network.led_by(top)) for top in network.tops]
    console.facts["output"] = str(path) if path else None
    console.warn(result.warnings)
    describe_network(console, network, tops, "The model's net")
    outcome = describe_check(console, result)
    if (limit := flags["max_probability"]) is not None:
        outcome = worst(outcome, hold_to_limit(console, top_estimates(model, network.time), limit))
    console.finish()
    return outcome


def _model_of(flags: shared.Flags, header: Header, path: Path) -> FailureModel:
    """Another model's net brings a top event that the user never named, so say where it is from."""
    try:
        return shared.load(flags)
    except InputError as error:
        sources = [source.name for source in header.sources]
        if any(Path(file).name in sources or not Path(file).is_file() for file in flags["files"]):
            raise
        message = f"this net is of '{header.top_event}' in {listing(sources)}"
        origin = Diagnostic("error", message, Position(str(path)), "check it against that model")
        raise InputError([*error.diagnostics, origin]) from error


def _with_recorded(flags: shared.Flags, header: Header) -> shared.Flags:
    """What says which net this is comes from the file. Probabilities never do."""
    recorded = asdict(recorded_options(header.settings, header.time))
    recorded.update(root=header.settings.get("--root"), tolerance=None)
    if not flags["top"] and not flags["all_tops"]:
        flags = flags | {"top": (header.top_event, *header.other_top_events)}
    return flags | {name: value for name, value in recorded.items() if flags[name] is None}
