"""What became of each model of a batch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, get_args

from faultnet.batch.finding import Entry
from faultnet.batch.worker import ExitCode, Reply

Status = Literal["done", "failed", "refused", "over_limit", "unverified", "crashed", "not_run"]
STATUSES: tuple[Status, ...] = get_args(Status)

_BY_EXIT_CODE: dict[int, Status] = {
    ExitCode.DONE: "done",
    ExitCode.FAILED: "failed",
    ExitCode.REFUSED: "refused",
    ExitCode.OVER_LIMIT: "over_limit",
}


@dataclass(frozen=True, slots=True)
class Result:
    entry: Entry
    status: Status = "not_run"
    output: Path | None = None
    seconds: float = 0.0
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    """The rest of what `translate --json` says."""


def result_of(entry: Entry, reply: Reply, draft: Path) -> Result:
    facts = dict(reply.facts)
    output = entry.output if facts.pop("output", None) else None
    errors, warnings = (
        [text.replace(str(draft), str(entry.output)) for text in facts.pop(key, [])]
        for key in ("errors", "warnings")
    )
    status = _BY_EXIT_CODE.get(reply.code, "crashed")
    if status == "over_limit" and output:
        status = "unverified"
    return Result(entry, status, output, reply.seconds, errors, warnings, facts)


def summary_of(path: Path, results: Sequence[Result], skipped: Sequence[Path]) -> dict[str, Any]:
    # The first key is how a later batch knows this file from a model.
    return {
        "summary": str(path),
        "counts": {status: sum(r.status == status for r in results) for status in STATUSES},
        "models": list(map(_as_json, results)),
        "skipped": list(map(str, skipped)),
    }


def _as_json(result: Result) -> dict[str, Any]:
    return {
        "files": list(result.entry.files),
        "status": result.status,
        "output": result.output and str(result.output),
        "seconds": round(result.seconds, 3),
        **result.facts,
        "errors": result.errors,
        "warnings": result.warnings,
    }
