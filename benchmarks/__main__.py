"""python -m benchmarks SUITE: each suite prints Markdown."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

import click
import psutil

from benchmarks import growth, markdown, translation
from benchmarks.cases import Case, find_cases
from benchmarks.compare import compare
from benchmarks.processes import Caps
from benchmarks.solvable import solvable
from benchmarks.tools import PEERS

_EXISTING = click.Path(exists=True, path_type=Path)
_paths = click.argument("paths", nargs=-1, required=True, type=_EXISTING)


@click.group(context_settings={"show_default": True})
@click.option("--seconds", default=60.0, help="The cap on each process's time.")
@click.option("--gigabytes", default=12.0, help="The cap on each process's resident memory.")
@click.option("--cpu", is_flag=True, help="Count CPU time, not elapsed time, as on a busy machine.")
@click.pass_context
def main(context: click.Context, seconds: float, gigabytes: float, cpu: bool) -> None:
    """Measure faultnet and its peers as whole processes."""
    context.obj = Caps(seconds, int(gigabytes * 1e9), cpu)
    markdown.paragraph(
        f"{_processor()}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}, pyAgrum {version('pyagrum')}. "
        f"{'CPU' if cpu else 'Elapsed'} time; caps of {seconds:g} s and {gigabytes:g} GB."
    )


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text("utf-8").splitlines() if details.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def _cases(paths: tuple[Path, ...], time: float | None = None) -> list[Case]:
    if cases := find_cases(paths, time):
        return cases
    raise click.UsageError("there is no Open-PSA or Galileo file in these paths")


@main.command("compare")
@_paths
@click.option("--peer", "peers", multiple=True, type=click.Choice(list(PEERS)), default=list(PEERS))
@click.option("--time", type=float, help="The mission time. Else that of an expected.tsv.")
@click.option("--plot", type=click.Path(path_type=Path), default="build/compare.png")
@click.pass_obj
def compare_command(
    caps: Caps, paths: tuple[Path, ...], peers: tuple[str, ...], time: float | None, plot: Path
) -> None:
    """`faultnet analyze` beside SCRAM, Storm and the gate-for-gate net."""
    compare(_cases(paths, time), [PEERS[name] for name in peers], caps, plot)


@main.command("solvable")
@_paths
@click.option("--effort", default=1)
@click.option("--keep", type=click.Choice(["all", "top"]), default="all")
@click.pass_obj
def solvable_command(caps: Caps, paths: tuple[Path, ...], effort: int, keep: str) -> None:
    """Stock pyAgrum on the written nets of static trees."""
    solvable(_cases(paths), caps, [f"--effort={effort}", f"--keep={keep}"])


@main.command("start-up")
@click.argument("files", nargs=-1, type=_EXISTING)
@click.option("--repeats", type=click.IntRange(1), default=9)
@click.pass_obj
def start_up_command(caps: Caps, files: tuple[Path, ...], repeats: int) -> None:
    """`translate` on small files, by default the examples, beside a bare import."""
    translation.start_up(files or translation.SMALL_FILES, caps, repeats)


@main.command("writers")
@click.pass_obj
def writers_command(caps: Caps) -> None:
    """Our writers beside pyAgrum's, on the same nets."""
    translation.writers(caps)


@main.command("growth")
@click.option("--gates", type=click.IntRange(2), default=10_000, help="Of the smaller trees.")
@click.option("--intervals", multiple=True, type=int, default=[10, 20, 50, 100])
@click.pass_obj
def growth_command(caps: Caps, gates: int, intervals: tuple[int, ...]) -> None:
    """Trees of ten times the gates, and nets of more intervals."""
    growth.gates(gates, caps)
    growth.intervals(intervals, caps)


@main.command("interval-error")
@click.argument("table", type=_EXISTING)
@click.option("--without", multiple=True, help="Skip the files with this in their name.")
def interval_error_command(table: Path, without: tuple[str, ...]) -> None:
    """The error of interval nets on the cases of an expected.tsv."""
    from benchmarks.interval_error import interval_error

    interval_error(table, without)


if __name__ == "__main__":
    main()
