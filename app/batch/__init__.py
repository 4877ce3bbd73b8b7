"""Many models at once, each in a worker process that may fail without harm to the others.

docs/batch.md describes what the user sees.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp

from faultnet.batch.finding import Entry
from faultnet.batch.summary import Result, result_of
from faultnet.batch.worker import ExitCode, Job, Reply
from faultnet.model.diagnostics import InputError, Position

Replies = Generator[tuple[int, Reply], None, None]
"""Each with its job's place in the list, as they come. Closing it stops the work."""


def run_batch(
    entries: Sequence[Entry],
    arguments: Sequence[str],
    folder: Path,
    run: Callable[[Sequence[Job]], Replies],
    timeout: float | None,
) -> Generator[Result, None, None]:
    """Give each model to `translate` with `arguments`, and yield the results as they come."""
    with _drafts_in(folder) as drafts:
        paths = [drafts / f"{n}{entry.output.suffix}" for n, entry in enumerate(entries)]
        jobs = [
            Job((*arguments, f"--output={path}", "--", *entry.files), Path.cwd(), drafts, timeout)
            for entry, path in zip(entries, paths, strict=True)
        ]
        with closing(run(jobs)) as replies:
            for number, reply in replies:
                yield _settled(entries[number], reply, paths[number])


@contextmanager
def _drafts_in(folder: Path) -> Iterator[Path]:
    """Workers write only here, so that one which is killed leaves nothing among the results."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        drafts = Path(mkdtemp(prefix=".faultnet-", dir=folder)).absolute()
        # A cluster's workers may run as another user.
        shutil.copymode(folder, drafts)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Position(str(folder))) from error
    try:
        yield drafts
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


def _settled(entry: Entry, reply: Reply, draft: Path) -> Result:
    if reply.facts.get("output"):
        try:
            entry.output.parent.mkdir(parents=True, exist_ok=True)
            draft.replace(entry.output)
        except OSError as error:
            problem = f"{entry.output}: cannot be written: {error.strerror}"
            reply = replace(reply, code=ExitCode.REFUSED, facts={"errors": [problem]})
    result = result_of(entry, reply, draft)
    if result.output is None and os.path.isfile(entry.output):  # noqa: PTH113 (it never raises)
        result.warnings.append(f"{entry.output}: warning: this file is from an earlier run")
    return result
