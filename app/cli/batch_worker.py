"""The worker process of a batch: `translate` for each line of input, with one line in reply."""

from __future__ import annotations

import gc
import io
import json
import os
import signal
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from typing import Any

from faultnet.cli import run
from faultnet.cli.translate import translate_command


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the batch to handle.
    # A library's own C code may print, and that must not pass for a reply.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    gc.set_threshold(100_000)  # Seldom within a model, as in `main`; always between two.
    for line in sys.stdin.buffer:
        folder, arguments = json.loads(line)
        with chdir(folder):
            reply = _translate(arguments)
        replies.write(json.dumps(reply).encode() + b"\n")
        replies.flush()
        gc.collect()


def _translate(arguments: list[str]) -> tuple[int, dict[str, Any]]:
    with redirect_stdout(io.StringIO()) as facts, redirect_stderr(io.StringIO()) as messages:
        code = run(translate_command, ["--json", *arguments])
    if lines := facts.getvalue().splitlines():
        return code, json.loads(lines[-1])
    return code, {"errors": messages.getvalue().splitlines()[-1:]}


if __name__ == "__main__":
    serve()
