"""What a report was made from, for whoever wants to make it again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from faultnet.exporters.report import Missing
from faultnet.exporters.report.numbers import given
from faultnet.importers.source import Source
from faultnet.model.diagnosis import Diagnosis, Observation
from faultnet.model.graph import FailureModel, SourceFile
from faultnet.model.network import Network

_IDLE = {"inference": "auto", "seed": 0}


def flags_of(
    model: FailureModel,
    network: Network | Missing,
    diagnosis: Diagnosis | Missing | None,
    keywords: Mapping[str, Any],
) -> dict[str, str]:
    """The options that were given, and what the network's defaults came to."""
    values = dict(keywords)
    if diagnosis:
        values |= {"observe": _origins(diagnosis.observations), "hold": _origins(diagnosis.holds)}
    values["joint"] = _text(values.get("joint"), ",")
    values["cluster"] = values.pop("clusters", None)
    flags = {"--top": model.top}
    for keyword, value in sorted(values.items()):
        if (text := _text(value, "; ")) and value != _IDLE.get(keyword):
            flags[f"--{keyword.replace('_', '-')}"] = "" if value is True else text
    settings = network.settings if network else model.settings
    return flags | {flag: value for flag, value in settings.items() if flag not in flags}


def _text(value: object, separator: str) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, int | float):
        return given(value)
    if isinstance(value, Path):
        return value.name
    if isinstance(value, Mapping):
        return separator.join(f"{name}={state}" for name, state in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return separator.join(_text(part, ",") for part in value)
    return str(value)


def _origins(observations: Iterable[Observation]) -> list[str]:
    """Each observation, or else its file."""
    return list(dict.fromkeys(o.position.file if o.position else str(o) for o in observations))


def evidence_files(diagnosis: Diagnosis | Missing | None) -> list[SourceFile]:
    """Those that can be read again, which a pipe cannot."""
    seen = (*diagnosis.observations, *diagnosis.holds) if diagnosis else ()
    names = dict.fromkeys(each.position.file for each in seen if each.position)
    return [Source.read(name).record for name in names if Path(name).is_file()]
