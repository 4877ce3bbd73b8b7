"""Which files a folder stands for, and that a model leads to no file outside its own."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from faultnet.model.diagnostics import InputError, Position

OUTSIDE_HINT = "if you trust the model, give --allow-outside"


def real(path: Path) -> Path:
    """With every link followed. Unlike Path.resolve, it takes a loop of links calmly."""
    return Path(os.path.realpath(path))


def is_within(path: Path, folder: Path) -> bool:
    return real(path).is_relative_to(real(folder))


def require_within(path: Path, folder: Path) -> None:
    """For a file that the user did not name, but that was found in `folder`."""
    if not is_within(path, folder):
        message = f"this link leads outside the folder {folder}"
        raise InputError(message, Position(str(path)), OUTSIDE_HINT)


def files_below(root: Path, enters: Callable[[Path], bool], allow_outside: bool) -> Iterator[Path]:
    """The files in `root` and in each folder below that passes `enters`, in a fixed order.

    What is hidden is left out, such as the `._` twin that macOS gives each file on a memory stick.
    """

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", Position(error.filename)) from error

    seen = {real(root)}
    for parent, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        new = []
        for folder in (Path(parent, name) for name in _visible(folders)):
            if real(folder) not in seen and enters(folder):
                if not allow_outside:
                    require_within(folder, root)
                seen.add(real(folder))
                new.append(folder.name)
        folders[:] = new
        paths = (Path(parent, name) for name in _visible(files))
        yield from (path for path in paths if not _is_special(path))


def _is_special(path: Path) -> bool:
    """Reading a pipe or a device may never end. A broken link is left to be reported."""
    return os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113 (never raise)


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))
