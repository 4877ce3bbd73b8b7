"""The formats of one kind, ours and those that other packages add through entry points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Protocol, TypeVar

from faultnet.model.diagnostics import FaultnetError, InputError, did_you_mean


class _Format(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def module(self) -> str: ...


Format = TypeVar("Format", bound=_Format)


class Catalogue(Mapping[str, Format]):
    """By name. Reading the entry points takes as long as a small translation, so a format of
    ours is found without them, and no plugin can take its name."""

    def __init__(self, group: str, noun: str, kind: type[Format], own: Iterable[Format]) -> None:
        self._group, self._noun, self._kind = group, noun, kind
        self.own = {entry.name: entry for entry in own}

    def __getitem__(self, name: str) -> Format:
        return self.own[name] if name in self.own else self._installed[0][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._installed[0])

    def __len__(self) -> int:
        return len(self._installed[0])

    @property
    def broken(self) -> list[str]:
        """What is wrong with each plugin that was left out."""
        return self._installed[1]

    def named(self, name: str) -> Format:
        if name.lower() not in self:
            hint = did_you_mean(name, self) or f"the formats are {', '.join(self)}"
            raise InputError(f"'{name}' is not an {self._noun}", hint=self.with_broken(hint))
        return self[name.lower()]

    def with_broken(self, hint: str) -> str:
        """For a format that was not found, since a broken plugin may be the cause."""
        return "; ".join([hint, *self.broken])

    @contextmanager
    def blaming(self, entry: Format) -> Iterator[None]:
        """Turn a plugin's crash into an error that names it."""
        try:
            yield
        except (FaultnetError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            if self.own.get(entry.name) is entry:
                raise
            message = f"the plugin for the {self._noun} '{entry.name}' failed: {error!r}"
            raise InputError(message, hint=f"report it to the authors of {entry.module}") from error

    @cached_property
    def _installed(self) -> tuple[dict[str, Format], list[str]]:
        from importlib.metadata import entry_points

        formats, broken = dict(self.own), []
        for point in sorted(entry_points(group=self._group), key=lambda p: (p.name, p.value)):
            try:
                self._admit(point.load(), formats)
            except (Exception, SystemExit) as error:
                broken.append(f"the plugin '{point.name}' ({point.value}) is left out: {error!r}")
        return formats, broken

    def _admit(self, entry: object, formats: dict[str, Format]) -> None:
        if not isinstance(entry, self._kind):
            raise TypeError(f"it is not an {self._kind.__name__}")
        if formats.setdefault(entry.name.lower(), entry) is not entry:
            raise ValueError(f"the name {entry.name} is taken")
