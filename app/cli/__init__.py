"""The commands `faultnet` and `translate`. Exit codes are decided here and nowhere else."""

from __future__ import annotations

import errno
import gc
import importlib
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import click

from faultnet.cli.console import Outcome, print_refusal
from faultnet.model.diagnostics import FaultnetError, InputError, LimitError, did_you_mean
from faultnet.model.interrupts import ending_at_once

_BAD_INPUT, _OVER_LIMIT, _OUR_FAULT = 2, 3, 4
_INTERRUPTED, _CLOSED_PIPE = 130, 141
_EXIT_CODES = {
    Outcome.DONE: 0,
    Outcome.FAILED: 1,
    Outcome.REFUSED: _BAD_INPUT,
    Outcome.UNVERIFIED: _OVER_LIMIT,
    Outcome.CRASHED: _OUR_FAULT,
}
_DISK_FULL = {errno.ENOSPC, errno.EFBIG, errno.EDQUOT}
_COMMANDS = ("translate", "check", "analyze", "report", "batch", "formats")


def _command(name: str) -> click.Command:
    module = importlib.import_module(f"faultnet.cli.{name}")
    command: click.Command = getattr(module, f"{name}_command")
    return command


class _LazyGroup(click.Group):
    """Loads only the command that runs, to start quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in _COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        if word in _COMMANDS or word.startswith("-") or ctx.resilient_parsing:
            return super().resolve_command(ctx, args)
        hint = did_you_mean(word, _COMMANDS) or f"the commands are {', '.join(_COMMANDS)}"
        if "." in word:
            hint = f"a command comes before the file, as in: faultnet translate {word} --to bif"
        raise InputError(f"there is no command '{word}'", hint=hint)


@click.group("faultnet", cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="faultnet", message="faultnet %(version)s")
def faultnet_command() -> None:
    """Translate fault trees and annotated architectures into checked Bayesian networks."""


def main(arguments: Sequence[str] | None = None) -> None:
    _main(lambda: faultnet_command, arguments)


def translate_main(arguments: Sequence[str] | None = None) -> None:
    _main(lambda: _command("translate"), arguments)


def _main(command: Callable[[], click.Command], arguments: Sequence[str] | None) -> None:
    # A model is many objects with few cycles, and collecting them took a fifth of the time.
    gc.set_threshold(100_000, 50, 100)
    _fill_closed_streams()
    try:
        with ending_at_once():
            code = run(command(), arguments)
    except KeyboardInterrupt:
        code = _INTERRUPTED
    _settle_streams()
    gc.freeze()
    sys.exit(code)


def _fill_closed_streams() -> None:
    """Python gives None for a stream that the command was started without."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115


def _settle_streams() -> None:
    """What a stream would not take is dropped, or Python would complain of it as it ends."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def run(command: click.Command, arguments: Sequence[str] | None) -> int:
    """Run a command and return its exit code."""
    streams = sys.stdout, sys.stderr
    try:
        outcome = command.main(arguments, command.name, standalone_mode=False)
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return _BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return _INTERRUPTED
    except SystemExit:
        # On a closed pipe click wraps the streams and ends with 1, which here means "disagrees".
        if (sys.stdout, sys.stderr) == streams:
            raise
        sys.stdout, sys.stderr = streams
        return _CLOSED_PIPE
    except Exception as error:
        if _is_closed_pipe(error):
            return _CLOSED_PIPE
        refusal, code = _refusal(error)
        if code == _OUR_FAULT and os.environ.get("FAULTNET_TRACEBACK"):
            raise
        with suppress(OSError):
            print_refusal(refusal, "--json" in (sys.argv[1:] if arguments is None else arguments))
        return code
    return _EXIT_CODES[outcome] if isinstance(outcome, Outcome) else 0


def _is_closed_pipe(error: Exception) -> bool:
    """As Windows reports it. Elsewhere click has caught it."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return is_invalid and os.name == "nt"


def _refusal(error: Exception) -> tuple[FaultnetError, int]:
    if isinstance(error, FaultnetError):
        return error, _BAD_INPUT if isinstance(error, InputError) else _OVER_LIMIT
    if isinstance(error, MemoryError):
        return LimitError("there is not enough memory for this model"), _OVER_LIMIT
    if isinstance(error, OSError) and error.errno in _DISK_FULL:
        message = f"the output or a temporary file cannot be written: {error.strerror}"
        return InputError(message), _BAD_INPUT
    hint = "this is a fault in faultnet; set FAULTNET_TRACEBACK=1 for details to report"
    return FaultnetError(f"internal error: {error!r}", hint=hint), _OUR_FAULT
