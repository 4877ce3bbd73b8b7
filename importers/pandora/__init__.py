"""Pandora expressions, as the YAML, HiP-HOPS and SysML importers read them."""

from faultnet.importers.pandora.formula import Operation, fold, leaves, substitute
from faultnet.importers.pandora.lowering import DefinedNames, define_gate
from faultnet.importers.pandora.syntax import Dialect, Expression, Name, parse, spell

__all__ = [
    "DefinedNames",
    "Dialect",
    "Expression",
    "Name",
    "Operation",
    "define_gate",
    "fold",
    "leaves",
    "parse",
    "spell",
    "substitute",
]
