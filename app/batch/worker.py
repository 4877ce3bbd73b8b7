"""A process that translates one model after another, and is replaced when it dies.

It is a fresh interpreter on every system. `multiprocessing` would not do: a Dask worker may have
no such children, and its pools give up all their jobs when one process is lost.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event, Thread
from typing import Any

_COMMAND = (sys.executable, "-P", "-m", "faultnet.cli.batch_worker")
# The workers fill the cores between them.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_WATCH_SECONDS = 0.1
_LAST_WORDS_BYTES = 2000


class ExitCode(IntEnum):
    """Those of `translate`."""

    DONE = 0
    FAILED = 1
    REFUSED = 2
    OVER_LIMIT = 3
    CRASHED = 4


@dataclass(frozen=True, slots=True)
class Job:
    arguments: tuple[str, ...]
    """Of `translate`."""
    working_folder: Path
    drafts: Path
    timeout: float | None


@dataclass(frozen=True, slots=True)
class Reply:
    """The exit code and the JSON object of `translate`."""

    code: int
    facts: dict[str, Any]
    seconds: float = 0.0
    may_lack_memory: bool = False


def lost(problem: str) -> Reply:
    return Reply(ExitCode.CRASHED, {"errors": [problem]})


class Worker:
    def __init__(self, stop: Event | None = None) -> None:
        self._stop = stop or Event()
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = ExitStack()

    def run(self, job: Job) -> Reply:
        start = time.monotonic()
        try:
            process = self._process or self._start()
        except OSError as error:
            return lost(f"no worker process could be started: {error.strerror}")
        done, late = Event(), Event()
        watch = Thread(target=self._watch, args=(process, job, start, done, late), daemon=True)
        watch.start()
        line = _ask(process, job)
        done.set()
        watch.join()
        if line.endswith(b"\n"):
            code, facts = json.loads(line)
            short = code == ExitCode.OVER_LIMIT and "memory" in str(facts.get("errors"))
        elif late.is_set():
            problem = f"not done within the --timeout of {job.timeout:g} s"
            code, facts, short = ExitCode.OVER_LIMIT, {"errors": [problem]}, False
        else:
            code, facts, short = ExitCode.CRASHED, {"errors": [self._cause_of_death(process)]}, True
        if short or late.is_set() or code == ExitCode.CRASHED:
            self.close()
        return Reply(code, facts, time.monotonic() - start, short)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process = None
        with suppress(OSError):  # What is left to send to a dead process cannot be flushed.
            self._resources.close()

    def _start(self) -> subprocess.Popen[bytes]:
        self._messages = self._resources.enter_context(TemporaryFile("a+b"))  # noqa: SIM115
        environment = _ONE_THREAD | os.environ
        environment.pop("FAULTNET_TRACEBACK", None)
        pipe = subprocess.PIPE
        self._process = self._resources.enter_context(
            subprocess.Popen(
                _COMMAND, stdin=pipe, stdout=pipe, stderr=self._messages, env=environment
            )
        )
        return self._process

    def _watch(
        self, process: subprocess.Popen[bytes], job: Job, start: float, done: Event, late: Event
    ) -> None:
        while not done.wait(_WATCH_SECONDS):
            if job.timeout is not None and time.monotonic() - start > job.timeout:
                late.set()
            # On another machine, the drafts' removal is the only sign that the batch has ended.
            if late.is_set() or self._stop.is_set() or not job.drafts.exists():
                process.kill()

    def _cause_of_death(self, process: subprocess.Popen[bytes]) -> str:
        code = process.wait()
        cause = f"the worker process ended with code {code}"
        with suppress(ValueError):
            cause = f"the worker process was ended by {signal.Signals(-code).name}"
        if cause.endswith("SIGKILL"):
            return f"{cause}, most likely for lack of memory"
        self._messages.seek(max(self._messages.seek(0, os.SEEK_END) - _LAST_WORDS_BYTES, 0))
        last_words = self._messages.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([cause, *last_words])


def _ask(process: subprocess.Popen[bytes], job: Job) -> bytes:
    assert process.stdin
    assert process.stdout
    try:
        process.stdin.write(json.dumps([str(job.working_folder), job.arguments]).encode() + b"\n")
        process.stdin.flush()
        return process.stdout.readline()
    except OSError:
        return b""
