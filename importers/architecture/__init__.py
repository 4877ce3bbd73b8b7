"""Architectures annotated with local failure logic, and the synthesis of their fault trees."""

from faultnet.importers.architecture.parts import (
    FALSE,
    TRUE,
    Architecture,
    CommonCause,
    Component,
    Connection,
    Definition,
    Deviation,
    Direction,
    End,
    Logic,
    Operand,
    Reference,
    Unsupported,
)
from faultnet.importers.architecture.synthesis import synthesise

__all__ = [
    "FALSE",
    "TRUE",
    "Architecture",
    "CommonCause",
    "Component",
    "Connection",
    "Definition",
    "Deviation",
    "Direction",
    "End",
    "Logic",
    "Operand",
    "Reference",
    "Unsupported",
    "synthesise",
]
