"""Galileo dynamic fault trees, in the dialects of Storm and DFTCalc."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.galileo.statements import Statements
from faultnet.importers.galileo.syntax import parse_into
from faultnet.importers.galileo.tree import build
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.graph import FailureModel


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    statements = Statements()
    for source in sources:
        parse_into(statements, source)
    return build(statements, request)
