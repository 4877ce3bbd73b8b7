"""Arithmetic over parameters and the mission time, and the failure laws that it describes."""

from faultnet.model.expressions.recognition import law_of
from faultnet.model.expressions.terms import TIME, Constant, ExpressionError, Term, apply, constant
from faultnet.model.expressions.text import parse, parse_number
from faultnet.model.expressions.time_function import TimeFunction

__all__ = [
    "TIME",
    "Constant",
    "ExpressionError",
    "Term",
    "TimeFunction",
    "apply",
    "constant",
    "law_of",
    "parse",
    "parse_number",
]
