"""The commands `faultnet` and `translate`. Exit codes are decided here and nowhere else."""

from __future__ import annotations

import gc
import importlib
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

import click

from faultnet.cli.console import Outcome, print_refusal
from faultnet.model.diagnostics import FaultnetError, InputError, LimitError

_BAD_INPUT, _OVER_LIMIT, _OUR_FAULT = 2, 3, 4
_INTERRUPTED, _CLOSED_PIPE = 130, 141
_EXIT_CODES = {
    Outcome.DONE: 0,
    Outcome.FAILED: 1,
    Outcome.REFUSED: _BAD_INPUT,
    Outcome.UNVERIFIED: _OVER_LIMIT,
    Outcome.CRASHED: _OUR_FAULT,
}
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
    try:
        code = run(command(), arguments)
    except KeyboardInterrupt:
        code = _INTERRUPTED
    gc.freeze()
    sys.exit(code)


def run(command: click.Command, arguments: Sequence[str] | None) -> int:
    """Run a command and return its exit code."""
    as_json = "--json" in (sys.argv[1:] if arguments is None else arguments)
    try:
        outcome = command.main(arguments, command.name, standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return _BAD_INPUT
    except FaultnetError as error:
        print_refusal(error, as_json)
        return _BAD_INPUT if isinstance(error, InputError) else _OVER_LIMIT
    except MemoryError:
        print_refusal(LimitError("there is not enough memory for this model"), as_json)
        return _OVER_LIMIT
    except (click.Abort, KeyboardInterrupt):
        return _INTERRUPTED
    except SystemExit as stop:
        # click ends with 1 on a closed pipe, which here would mean that a check disagrees.
        if not isinstance(stop.__context__, BrokenPipeError):
            raise
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    except Exception as error:
        if os.environ.get("FAULTNET_TRACEBACK"):
            raise
        hint = "this is a fault in faultnet; set FAULTNET_TRACEBACK=1 for details to report"
        print_refusal(FaultnetError(f"internal error: {error!r}", hint=hint), as_json)
        return _OUR_FAULT
    return _EXIT_CODES[outcome] if isinstance(outcome, Outcome) else 0
