"""The templates' environment, in which whatever a user wrote stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from faultnet.exporters.facts import facts_of
from faultnet.exporters.labels import one_line
from faultnet.exporters.report import chart, lettering, numbers
from faultnet.exporters.report.definitions import details_of
from faultnet.exporters.report.network import NODE_HEIGHT, network_figure
from faultnet.model.diagnostics import counted
from faultnet.model.elements import is_event
from faultnet.model.graph import SourceFile, base_name

# These would turn round the figures that follow a name.
_DIRECTION = re.compile("[\u202a-\u202e\u2066-\u2069]")


def template(name: str) -> jinja2.Template:
    return _environment().get_template(name)


def asset(name: str) -> Markup:
    return Markup((files(__package__) / "templates" / name).read_text(encoding="utf-8"))


def _printable(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, Markup):
        return _DIRECTION.sub("\N{REPLACEMENT CHARACTER}", one_line(value))
    return value


def _without_folders(text: str, sources: Iterable[SourceFile]) -> str:
    for source in sources:
        text = text.replace(source.name, base_name(source.name))
    return text


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: str(asset(name))),
        autoescape=True,
        finalize=_printable,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        base_name=base_name,
        without_folders=_without_folders,
        bounded=numbers.bounded,
        counted=counted,
        estimated=numbers.estimated,
        figure=numbers.figure,
        given=numbers.given,
        margin=numbers.margin,
        measured=numbers.measured,
        grouped="{:,}".format,
        likelihood=numbers.from_logarithm,
        ratio=numbers.ratio,
        share=numbers.share,
        zipped=zip,
        squeezed=lettering.squeezed,
    )
    environment.tests.update(event=is_event)
    environment.globals.update(
        asset=asset,
        Chart=chart.Chart,
        points_of=chart.points_of,
        details_of=details_of,
        facts_of=facts_of,
        network_figure=network_figure,
        NODE_HEIGHT=NODE_HEIGHT,
    )
    return environment
