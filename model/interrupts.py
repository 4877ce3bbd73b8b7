"""Ctrl-C that ends a command at once, and still leaves no file behind.

Python acts on a signal only between two calls, and one call into pyAgrum, oxidd or SciPy can take
minutes. So a command leaves the signal to the system, except while there is something to clean up.
"""

from __future__ import annotations

import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_IN_COMMAND = ContextVar("in_command", default=False)


@contextmanager
def _handling(number: signal.Signals, usual: Any, handler: Any) -> Iterator[None]:
    """A signal that is ignored, or that someone else handles, is left alone."""
    with ExitStack() as stack:
        if signal.getsignal(number) is usual:
            with suppress(ValueError):  # Only the main thread may.
                signal.signal(number, handler)
                stack.callback(signal.signal, number, usual)
        yield


@contextmanager
def ending_at_once() -> Iterator[None]:
    """Ctrl-C ends the process. This is for a command; a library must not do that to its host."""
    with ExitStack() as stack:
        stack.callback(_IN_COMMAND.reset, _IN_COMMAND.set(True))
        if os.getpid() != 1:  # The system does not end the first process of a container.
            stack.enter_context(
                _handling(signal.SIGINT, signal.default_int_handler, signal.SIG_DFL)
            )
        yield


@contextmanager
def cleaning_up() -> Iterator[None]:
    """Within `ending_at_once`, Ctrl-C and SIGTERM raise KeyboardInterrupt here."""
    with ExitStack() as stack:
        if _IN_COMMAND.get():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.enter_context(_handling(number, signal.SIG_DFL, signal.default_int_handler))
        yield


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """For a library that reads or writes only files. Do nothing slow while it exists."""
    from tempfile import TemporaryDirectory

    # On Windows, a virus scanner that has a file open keeps it from being removed.
    with cleaning_up(), TemporaryDirectory(prefix="faultnet-", ignore_cleanup_errors=True) as name:
        yield Path(name)
