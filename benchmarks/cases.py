"""The models of a run, with the files, top and time that an expected.tsv gives for each."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"

# The mission time of each kind of file, where nothing else gives one.
_DEFAULT_TIMES = {".xml": 8760.0, ".opsa": 8760.0, ".dft": 1.0}


@dataclass(frozen=True)
class Case:
    files: tuple[Path, ...]
    time: float
    top: str | None = None

    @property
    def name(self) -> str:
        return self.files[0].stem + (f" {self.top}" if self.top else "")

    @property
    def is_galileo(self) -> bool:
        return self.files[0].suffix.lower() == ".dft"

    @property
    def arguments(self) -> list[str]:
        top = [f"--top={self.top}"] if self.top else []
        return [*map(str, self.files), f"--time={self.time!r}", *top]


def find_cases(paths: Iterable[Path], time: float | None = None) -> list[Case]:
    """Every Open-PSA and Galileo file in and below `paths`."""
    files = [file for p in paths for file in (sorted(p.rglob("*")) if p.is_dir() else [p])]
    models = dict.fromkeys(f.resolve() for f in files if f.suffix.lower() in _DEFAULT_TIMES)
    tables = dict.fromkeys(folder / "expected.tsv" for f in models for folder in f.parents)
    listed = [case for table in tables if table.is_file() for case in _listed(table)]
    parts = {file for case in listed for file in case.files}
    cases = []
    for file in models:
        cases += [case for case in listed if case.files[0] == file]
        if file not in parts:
            cases.append(Case((file,), _DEFAULT_TIMES[file.suffix.lower()]))
    return cases if time is None else [Case(case.files, time, case.top) for case in cases]


def _listed(table: Path) -> Iterator[Case]:
    with table.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            files = tuple(table.parent / name for name in row["files"].split())
            yield Case(files, float(row["time"]), row["top"] or None)
