"""`faultnet formats`."""

from __future__ import annotations

import click

from faultnet.cli import flags as shared
from faultnet.cli.console import Console
from faultnet.exporters.formats import FORMATS as OUTPUT_FORMATS
from faultnet.importers.formats import FORMATS as INPUT_FORMATS
from faultnet.model.diagnostics import Diagnostic


@click.command("formats", context_settings=shared.SETTINGS)
@shared.json_flag
def formats_command(as_json: bool) -> None:
    """List the formats that can be read and written."""
    console = Console(as_json)
    tables: dict[str, list[tuple[str, tuple[str, ...], str]]] = {
        "input": [(e.name, e.extensions, e.description) for e in INPUT_FORMATS.values()],
        "output": [(e.name, (e.extension,), e.description) for e in OUTPUT_FORMATS.values()],
    }
    for (key, rows), flag in zip(tables.items(), ("--from", "--to"), strict=True):
        console.say(f"{key.capitalize()} ({flag})")
        for name, extensions, description in rows:
            console.say(f"  {name:<14} {' '.join(extensions):<14} {description}")
        keys = ("name", "extensions", "description")
        console.facts[key] = [dict(zip(keys, row, strict=True)) for row in rows]
    broken = [*INPUT_FORMATS.broken, *OUTPUT_FORMATS.broken]
    console.warn(Diagnostic("warning", problem) for problem in broken)
    console.finish()
