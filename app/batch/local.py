"""A batch on the cores of this machine."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from queue import Empty, LifoQueue, SimpleQueue
from threading import Event

from faultnet.batch import Replies
from faultnet.batch.worker import Job, Reply, Worker

_POLL_SECONDS = 0.2
"""On Windows, Ctrl-C does not end a wait that has no time limit."""


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(jobs: Sequence[Job], processes: int) -> Replies:
    """A job that its neighbours may have left short of memory gets a second try, alone."""
    processes = min(processes, len(jobs))
    again = {}
    with closing(_run(dict(enumerate(jobs)), processes)) as replies:
        for number, reply in replies:
            if reply.may_lack_memory and processes > 1:
                again[number] = jobs[number]
            else:
                yield number, reply
    yield from _run(again, 1)


def _run(jobs: Mapping[int, Job], processes: int) -> Replies:
    stop = Event()
    idle: LifoQueue[Worker] = LifoQueue()
    for _ in range(processes):
        idle.put(Worker(stop))

    def work(number: int) -> tuple[int, Reply]:
        worker = idle.get()
        try:
            return number, worker.run(jobs[number])
        finally:
            idle.put(worker)

    finished: SimpleQueue[Future[tuple[int, Reply]]] = SimpleQueue()
    threads = ThreadPoolExecutor(processes)
    try:
        for number in jobs:
            threads.submit(work, number).add_done_callback(finished.put)
        left = len(jobs)
        while left:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            left -= 1
            yield future.result()
    finally:
        stop.set()
        threads.shutdown(cancel_futures=True)
        while not idle.empty():
            idle.get().close()
