"""Runs a whole process under caps on time and memory, and measures it."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event, Thread

import psutil

_POLL_SECONDS = 0.01
_POLLS_BETWEEN_SEARCHES = 20
"""Looking for a process's children reads the whole process table."""

# An installed package has its bytecode, so a checkout must be allowed to keep its own.
_ENVIRONMENT = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


@dataclass(frozen=True)
class Caps:
    seconds: float
    memory: int
    cpu_clock: bool = False


@dataclass(frozen=True)
class Run:
    seconds: float
    memory: int
    output: str
    problem: str
    """Why it did not end well; empty if it did."""


def command(*arguments: object) -> list[str]:
    """What the `faultnet` command does, with this interpreter's faultnet whatever PATH says."""
    start = "from faultnet.cli import main; main()"
    return [sys.executable, "-P", "-c", start, *map(str, arguments)]


def script(name: str, *arguments: object) -> list[str]:
    path = Path(__file__).with_name("scripts") / f"{name}.py"
    return [sys.executable, str(path), *map(str, arguments)]


def measure(arguments: Sequence[str], caps: Caps) -> Run:
    with TemporaryFile() as output:
        cpu_before, start = _cpu_of_ended_children(), time.perf_counter()
        process = psutil.Popen(
            arguments, stdout=output, stderr=subprocess.DEVNULL, env=_ENVIRONMENT
        )
        watch = _Watch(process, caps, start)
        watch.start()
        try:
            code = process.wait()
            seconds = time.perf_counter() - start
        finally:
            watch.done.set()
            watch.join()
            watch.kill()
        if caps.cpu_clock:
            seconds = max(_cpu_of_ended_children() - cpu_before, watch.cpu)
        output.seek(0)
        text = output.read().decode(errors="replace")
    problem = watch.problem or ("time" if seconds > caps.seconds else "error" if code else "")
    return Run(min(seconds, caps.seconds), watch.peak, text, problem)


def _cpu_of_ended_children() -> float:
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class _Watch(Thread):
    """Samples the resident memory of a process and its children, and ends them past a cap."""

    def __init__(self, process: psutil.Popen, caps: Caps, start: float) -> None:
        super().__init__(daemon=True)
        self._family = [process]
        self._caps, self._start = caps, start
        self.done = Event()
        self.peak, self.cpu, self.problem = 0, 0.0, ""

    def run(self) -> None:
        polls = 0
        while not self.problem and not self.done.wait(_POLL_SECONDS):
            polls += 1
            with suppress(psutil.Error):
                if polls % _POLLS_BETWEEN_SEARCHES == 0:
                    self._family[1:] = self._family[0].children(recursive=True)
                self.peak = max(self.peak, sum(p.memory_info().rss for p in self._family))
                self.cpu = sum(sum(p.cpu_times()[:2]) for p in self._family)
            elapsed = self.cpu if self._caps.cpu_clock else time.perf_counter() - self._start
            if self.peak > self._caps.memory:
                self.problem = "memory"
            elif elapsed > self._caps.seconds:
                self.problem = "time"
        if self.problem:
            self.kill()

    def kill(self) -> None:
        for process in self._family:
            with suppress(psutil.Error):
                process.kill()
