"""The library's functions. The command line is a thin layer over them."""

from __future__ import annotations

import io
import operator
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from faultnet import translators
from faultnet.exporters.formats import OutputFormat, format_for, format_named
from faultnet.files import write_atomically, write_text
from faultnet.importers import import_model, read_sources
from faultnet.importers.request import Overrides, Request
from faultnet.model.decoding import composed
from faultnet.model.diagnostics import InputError, Log
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.options import Keep, NetKind, Options, Ties
from faultnet.model.results import CheckResult

PathLike = str | os.PathLike[str]


class NetOptions(TypedDict, total=False):
    """The keywords that shape a network. Each is the command line's flag of the same name."""

    time: float | None
    net: NetKind | None
    intervals: int | None
    step: float | None
    timed: bool
    ties: Ties
    exact: bool
    unroll: bool
    effort: int
    keep: Keep
    tolerance: float | None


def load(
    files: PathLike | Iterable[PathLike],
    *more_files: PathLike,
    format: str | None = None,
    top: str | Iterable[str] | None = None,
    all_tops: bool = False,
    root: str | None = None,
    values: Mapping[str, float | bool | str] | None = None,
    default_probability: float | None = None,
    as_rates: bool = False,
    allow_outside: bool = False,
    needs_data: bool = True,
) -> FailureModel:
    """Read files or folders as one model. `format` is --from, and `values` is --set.

    `top` is one name or several. With `needs_data` false, events may lack a probability, as for a
    drawing. With `allow_outside`, inclusions and links may lead out of the model's folder.
    Raises InputError with every error in the files.
    """
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    tops = [composed(name) for name in ([top] if isinstance(top, str) else top or ())]
    request = Request(
        top=tops[0] if tops else None,
        other_tops=tuple(tops[1:]),
        all_tops=all_tops,
        root=root and composed(root),
        overrides=Overrides(values),
        default_probability=default_probability,
        as_rates=as_rates,
        allow_outside=allow_outside,
        needs_data=needs_data,
    )
    return import_model(read_sources([*paths, *more_files], format, allow_outside), request, format)


def translate(model: FailureModel | PathLike, **options: Unpack[NetOptions]) -> Network:
    """The Bayesian network of a model, or of the model in a file."""
    return _translated(as_model(model), options_of(options))


def save(subject: Network | FailureModel, path: PathLike, format: str | None = None) -> Path:
    """Write a network, or a model as a tree. Without `format`, the extension decides."""
    path = Path(path)
    entry = format_named(format) if format else format_for(path)
    if entry.writes_network != isinstance(subject, Network):
        wanted = "a network: translate the model first" if entry.writes_network else "a model"
        raise InputError(f"the format {entry.name} holds {wanted}")
    write_atomically(path, entry.write(subject), subject.sources)
    return path


def check(
    model: FailureModel | PathLike,
    network: Network | PathLike | None = None,
    *,
    format: str = "xmlbif",
    **options: Unpack[NetOptions],
) -> CheckResult:
    """Solve a written network, and hold it against an answer computed from the model.

    `network` is a file, or a network to be written in `format` first. Without one, the model is
    translated. Options that are not given are those with which the network was made.
    """
    model = as_model(model)
    if isinstance(network, str | os.PathLike):
        return _check_existing(model, Path(network), options)
    if not isinstance(network, Network | None):
        raise TypeError(f"`network` takes a network or a path, not {type(network).__name__}")
    if network is None:
        network = _translated(model, options_of(options))
    elif tuple(network.nodes[name].label for name in network.tops) != model.tops:
        raise InputError("the network was translated for other top events than the model's")
    elif options:
        raise InputError("a network is checked with the options that made it; give no others")
    result = check_copy(model, network, format_named(format))
    return replace(result, warnings=tuple(Log([*network.warnings, *result.warnings])))


def _check_existing(model: FailureModel, path: Path, options: NetOptions) -> CheckResult:
    from faultnet.recorded import differences, read_header, recorded_options

    header = read_header(path)
    recorded = recorded_options(header.settings, header.time) if header else None
    network = _translated(model, options_of(options, recorded))
    result = check_written(path, model, network)
    changes = differences(header, model, path) if header else ()
    return replace(result, warnings=tuple(Log([*network.warnings, *changes, *result.warnings])))


def check_copy(model: FailureModel, network: Network, entry: OutputFormat) -> CheckResult:
    """Check the network as it would be written, and leave no file."""
    if not entry.writes_network:
        raise InputError(f"only a network can be checked, and {entry.name} holds a tree")
    copy = io.BytesIO()
    write_text(copy, entry.write(network))
    return check_written("network" + entry.extension, model, network, copy.getvalue())


def check_written(
    path: PathLike, model: FailureModel, network: Network, data: bytes | None = None
) -> CheckResult:
    """Check a file, or the `data` that stands for it, given what the model translates to."""
    from faultnet.analysis.check import check_file
    from faultnet.recorded import recorded_options

    options = recorded_options(network.settings, network.time)
    return check_file(path, model, network, options, data)


def as_model(model: FailureModel | PathLike) -> FailureModel:
    if isinstance(model, Network):
        raise TypeError("give the model, not its network; `check` takes both, the model first")
    return model if isinstance(model, FailureModel) else load(model)


def options_of(keywords: NetOptions, defaults: Options | None = None) -> Options:
    """A keyword that is None is not given. NumPy's numbers become plain ones, for the header."""
    if unknown := keywords.keys() - NetOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    given: dict[str, Any] = {name: value for name, value in keywords.items() if value is not None}
    if "tolerance" in given and not given.keys().isdisjoint({"intervals", "step"}):
        raise InputError("--tolerance chooses the intervals or the step, so give only one of them")
    given |= {name: operator.index(given[name]) for name in given.keys() & {"intervals", "effort"}}
    given |= {name: float(given[name]) for name in given.keys() & {"time", "step", "tolerance"}}
    return replace(defaults or Options(), **given)


def as_times(at: float | Iterable[float]) -> list[float]:
    """In order, each once."""
    if isinstance(at, str):  # It would be taken for its digits.
        raise TypeError("`at` takes a number or several, not text")
    return sorted(set(map(float, at if isinstance(at, Iterable) else [at])))


def _translated(model: FailureModel, options: Options) -> Network:
    if options.tolerance is None:
        return translators.translate(model, options)
    from faultnet.analysis.tolerance import translate_within

    return translate_within(model, options)
