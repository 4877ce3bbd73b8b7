"""The value of --from and --to."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from faultnet.model.catalogue import Catalogue

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem


class FormatName(click.types.StringParamType):
    """Like a choice, but it loads the plugins only for help or for a name that is not ours."""

    name = "format"

    def __init__(self, formats: Catalogue[Any]) -> None:
        self._formats = formats

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        self._formats.named(value)
        return value.lower()

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return f"[{'|'.join(self._formats)}]"

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return click.Choice(self._formats).shell_complete(ctx, param, incomplete)
