"""`faultnet batch`."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

from faultnet.batch import Replies, run_batch
from faultnet.batch.cluster import connected, run_on_cluster
from faultnet.batch.finding import SUMMARY_NAME, find_entries
from faultnet.batch.local import core_count, run_locally
from faultnet.batch.summary import Result, Status, summary_of
from faultnet.batch.worker import Job
from faultnet.cli import flags as shared
from faultnet.cli.console import Console, Outcome, worst
from faultnet.cli.format_name import FormatName
from faultnet.exporters.formats import FORMATS, format_named
from faultnet.files import write_atomically
from faultnet.model.diagnostics import InputError, counted
from faultnet.model.interrupts import cleaning_up

_OUTCOMES: dict[Status, Outcome] = {
    "failed": Outcome.FAILED,
    "refused": Outcome.REFUSED,
    "crashed": Outcome.CRASHED,
    "over_limit": Outcome.UNVERIFIED,
    "unverified": Outcome.UNVERIFIED,
}
_PATH = click.Path(path_type=Path, readable=False)


@click.command("batch", context_settings=shared.SETTINGS)
@click.argument("paths", nargs=-1, metavar="PATH...", type=_PATH)
@click.option("--to", required=True, type=FormatName(FORMATS), help="The output format.")
@click.option(
    "-o", "--output", required=True, type=_PATH, metavar="DIR", help="The folder to write to."
)
@click.option(
    "--project",
    "projects",
    multiple=True,
    type=_PATH,
    metavar="DIR",
    help="A folder whose files make one model. May be repeated.",
)
@click.option("--check/--no-check", default=None, help="Check each net, as is the default.")
@click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Default: all cores.")
@click.option("--timeout", type=float, metavar="SECONDS", help="Give up a model after this long.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@shared.model_flags
@shared.net_flags
@shared.pipeline_flags
@shared.json_flag
def batch_command(
    paths: tuple[Path, ...],
    output: Path,
    projects: tuple[Path, ...],
    check: bool | None,
    jobs: int | None,
    timeout: float | None,
    scheduler: str | None,
    as_json: bool,
    **flags: Any,
) -> Outcome:
    """Translate and check many models, in files and folders, and write a summary."""
    console = Console(as_json)
    if not paths and not projects:
        raise click.UsageError("Missing argument 'PATH...'.")
    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout is {timeout:g}, but must be above 0")
    arguments = _translate_arguments(flags, check)
    extension = format_named(flags["to"]).extension
    entries, skipped = find_entries(
        paths, projects, flags["format"], output, extension, flags["allow_outside"]
    )
    results = {entry: Result(entry) for entry in entries}
    is_interrupted = False
    try:
        with (
            cleaning_up(),
            _runner(jobs, scheduler) as run,
            closing(run_batch(entries, arguments, output, run, timeout)) as arrivals,
            _progress_bar(len(entries)) as advance,
        ):
            for number, result in enumerate(arrivals, 1):
                results[result.entry] = result
                _report(result, number, len(entries))
                advance()
    except KeyboardInterrupt:
        if not output.is_dir():
            raise
        is_interrupted = True
    counts = _summarise(console, output / SUMMARY_NAME, list(results.values()), skipped)
    if is_interrupted:
        raise click.Abort
    return worst(*(outcome for status, outcome in _OUTCOMES.items() if counts[status]))


def _translate_arguments(flags: shared.Flags, check: bool | None) -> list[str]:
    """The shared flags as they were given. What would fail for every model fails here."""
    entry = format_named(flags["to"])
    if check and not entry.writes_network:
        raise InputError(f"--check needs a network, and {entry.name} holds a tree")
    shared.net_options(flags)
    arguments = ["--check"] if entry.writes_network and check is not False else []
    for parameter in batch_command.params:
        given = flags.get(str(parameter.name))
        for value in given if isinstance(given, tuple) else [given]:
            if value is True:
                arguments.append(parameter.opts[-1])
            elif value is not None and value is not False:
                arguments.append(f"{parameter.opts[-1]}={value}")
    return arguments


@contextmanager
def _runner(jobs: int | None, address: str | None) -> Iterator[Callable[[Sequence[Job]], Replies]]:
    if address is None:
        yield partial(run_locally, processes=jobs or core_count())
        return
    if jobs is not None:
        raise InputError("--jobs is for this machine; a cluster runs one model on each thread")
    with connected(address) as client:
        if not client.nthreads():
            _to_stderr().say("the cluster has no workers yet; waiting for one")
        yield partial(run_on_cluster, client=client)


@contextmanager
def _progress_bar(total: int) -> Iterator[Callable[[], None]]:
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import console, progress

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    terminal = console.Console(stderr=True, soft_wrap=True)
    with progress.Progress(*columns, console=terminal, transient=True) as bar:
        yield partial(bar.advance, bar.add_task("", total=total))


def _to_stderr() -> Console:
    """Made anew for each use, as the progress bar replaces the stream while it shows."""
    return Console(as_json=True)


def _report(result: Result, number: int, total: int) -> None:
    status = result.facts.get("verdict") if result.status == "done" else None
    line = f"[{number}/{total}] {result.entry.files[0]}: {status or _in_words(result.status)}"
    if (probability := result.facts.get("probability")) is not None:
        line += f", probability {probability:.5e}"
    details = [*result.warnings, *result.errors, *result.facts.get("mismatches", [])[:1]]
    if (limit := result.facts.get("max_probability")) and limit["verdict"] != "met":
        details.append(f"--max-probability {limit['limit']:g} is {limit['verdict']}")
    _to_stderr().say("\n    ".join([line, *(text.replace("\n", "\n    ") for text in details)]))


def _in_words(status: str) -> str:
    return status.replace("_", " ")


def _summarise(
    console: Console, path: Path, results: Sequence[Result], skipped: Sequence[Path]
) -> dict[Status, int]:
    summary = summary_of(path, results, skipped)
    write_atomically(path, [json.dumps(summary, indent=2), "\n"])
    counts: dict[Status, int] = summary["counts"]
    tally = ", ".join(f"{n:,} {_in_words(status)}" for status, n in counts.items() if n)
    console.say(f"{counted(len(results), 'model')}: {tally}")
    if skipped:
        console.say(f"Files passed over for their extension: {len(skipped):,}")
    console.say(f"Wrote {path}")
    console.facts.update(summary)
    console.finish()
    return counts
