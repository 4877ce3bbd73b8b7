"""The flags that several commands share."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import click

from faultnet import api
from faultnet.cli.format_name import FormatName
from faultnet.exporters.formats import FORMATS as OUTPUT_FORMATS
from faultnet.files import write_atomically, write_text
from faultnet.importers.formats import FORMATS as INPUT_FORMATS
from faultnet.model.diagnostics import InputError
from faultnet.model.graph import FailureModel, SourceFile
from faultnet.model.options import DEFAULT_INTERVALS, DEFAULT_STEPS

Function = TypeVar("Function", bound=Callable[..., Any])
Flags = dict[str, Any]
SETTINGS = {"help_option_names": ["-h", "--help"]}


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def one_of(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def _switch(name: str, help: str) -> Callable[[Any], Any]:
    return click.option(name, is_flag=True, default=None, help=help)


def to_flag(help: str) -> Callable[[Function], Function]:
    return click.option("--to", type=FormatName(OUTPUT_FORMATS), help=help)


files_argument = click.argument(
    "files", nargs=-1, required=True, metavar="FILE...", type=click.Path(allow_dash=True)
)

json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

time_flag = click.option(
    "--time",
    type=float,
    metavar="T",
    help="The mission time. Else the file's; else 1 for Galileo and 8760 for the rest.",
)

model_flags = together(
    click.option(
        "--from",
        "format",
        type=FormatName(INPUT_FORMATS),
        help="The input format. Else it is told from the content.",
    ),
    click.option(
        "--top",
        multiple=True,
        metavar="NAME",
        help="The top event, where there are several. May be repeated.",
    ),
    click.option("--all-tops", is_flag=True, help="Take every top event, hazard and sequence."),
    click.option("--root", metavar="NAME", help="The root of an architecture model."),
    click.option(
        "--set",
        "values",
        multiple=True,
        metavar="NAME=VALUE",
        help="A parameter, a house event or an event's probability. May be repeated.",
    ),
    click.option(
        "--default-probability",
        type=float,
        metavar="P",
        help="The probability of events with no data.",
    ),
    click.option(
        "--as-rates",
        is_flag=True,
        help="Read AADL's Poisson values and MEMO's failure rates as rates.",
    ),
    click.option(
        "--allow-outside",
        is_flag=True,
        help="Let inclusions and links lead out of the model's folder.",
    ),
)

net_flags = together(
    time_flag,
    click.option(
        "--net",
        type=one_of("interval", "2tbn"),
        help="Default: interval, but 2tbn (two slices) for repair, components or --step.",
    ),
    click.option(
        "--intervals",
        type=int,
        metavar="N",
        help=f"The number of an interval net's intervals. Default: {DEFAULT_INTERVALS}.",
    ),
    click.option(
        "--step",
        type=float,
        metavar="DT",
        help=f"The time between a two-slice net's slices. Default: T/{DEFAULT_STEPS}.",
    ),
    click.option(
        "--tolerance",
        type=float,
        metavar="E",
        help="Choose the intervals or the step for a relative error of at most E.",
    ),
    click.option(
        "--ties",
        type=one_of("split", "whole"),
        help="Failures in one interval are put in order (split, the default) or simultaneous.",
    ),
    _switch("--timed", "Give every node interval states."),
    _switch("--exact", "No discretisation error: each dynamic group is one node."),
    _switch("--unroll", "Write a two-slice net as a flat net of all its slices."),
    click.option(
        "--effort",
        type=int,
        metavar="N",
        help="How long to search for a net that is easy to solve. Default: 1.",
    ),
    click.option(
        "--keep",
        type=one_of("all", "top"),
        help="top lets a static net drop its gates, if that helps to solve it. Default: all.",
    ),
)


def _probability(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value <= 1:
        raise InputError(f"--max-probability is {value:g}, but must be from 0 to 1")
    return value


pipeline_flags = together(
    click.option("--strict", is_flag=True, help="Turn warnings into errors."),
    click.option(
        "--max-probability",
        type=float,
        metavar="P",
        callback=_probability,
        help="Exit with 1 if a top event is likelier, and with 3 if that cannot be told.",
    ),
)


def load(flags: Flags, *, needs_data: bool = True) -> FailureModel:
    """The model that `files_argument` and `model_flags` name."""
    names = (
        "format",
        "top",
        "all_tops",
        "root",
        "default_probability",
        "as_rates",
        "allow_outside",
    )
    values = _assignments(flags["values"])
    keywords = {name: flags[name] for name in names}
    try:
        return api.load(flags["files"], values=values, needs_data=needs_data, **keywords)
    except InputError as error:
        first, *others = error.diagnostics
        if others or not first.position or not (hint := _mistaken(first.position.file, flags)):
            raise
        raise InputError(first.message, first.position, hint) from error


def _mistaken(file: str, flags: Flags) -> str:
    """The hint for a FILE that was meant as something else."""
    if _is_named_as_net(file):
        return "FILE is the model; name a net to write with -o, and one to check with --network"
    if file == "-" or file not in flags["files"][1:] or os.access(file, os.F_OK):
        return ""
    suffix = Path(file).suffix.lower()
    if suffix == ".csv":
        return f"--csv prints its tables; save them with > {file}" if flags.get("as_csv") else ""
    if any(suffix in entry.extensions for entry in INPUT_FORMATS.own.values()):
        return ""
    return "this was taken for a FILE; if it is one more value of a flag, repeat the flag before it"


def _is_named_as_net(file: str) -> bool:
    nets = (entry for entry in OUTPUT_FORMATS.own.values() if entry.writes_network)
    return any(Path(file).suffix.lower() in (net.extension, f".{net.name}") for net in nets)


def net_options(flags: Flags) -> api.NetOptions:
    """Those of `net_flags` that were given."""
    given = {
        name: flags[name] for name in api.NetOptions.__annotations__ if flags[name] is not None
    }
    options = cast("api.NetOptions", given)
    api.options_of(options)  # Bad values are refused before any model is read.
    return options


def output_path(output: str | None, first_input: str, extension: str) -> Path | None:
    """The file that -o names, or one named after the input. None is standard output."""
    if output == "-":
        return None
    if output is not None and not Path(output).is_dir() and not output.endswith(("/", "\\")):
        return Path(output)
    stem = "stdin" if first_input == "-" else Path(first_input).absolute().stem
    return Path(output or ".", stem + extension)


def write_output(path: Path | None, pieces: Iterable[str], inputs: Iterable[SourceFile]) -> None:
    """To what `output_path` gave."""
    if path:
        write_atomically(path, pieces, inputs)
    else:
        write_text(sys.stdout.buffer, pieces)


def _assignments(texts: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"--set {text}: write it as NAME=VALUE")
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives '{name}' two values")
    return values
