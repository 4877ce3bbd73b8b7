"""From a formula to gates of a FailureModel."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from faultnet.importers.pandora.formula import Operation, fold
from faultnet.importers.pandora.syntax import Name, spell
from faultnet.model.diagnostics import Log, Suggestions
from faultnet.model.elements import Element, GateKind
from faultnet.model.graph import FailureModel

Leaf = TypeVar("Leaf")


def define_gate(
    model: FailureModel,
    head: Element,
    formula: Operation[Leaf] | Leaf,
    resolve: Callable[[Leaf], str],
) -> None:
    """Put the gate with the name, label, path and position of `head`, and a helper for each
    nested operation. A lone leaf gives an OR of one input.

    Add every name of the user's to the model first, if only as a bare Element that this
    replaces, so that no helper takes one of them.
    """
    top = formula if isinstance(formula, Operation) else Operation(GateKind.OR, (formula,))
    model.put(head)

    def put(operation: Operation[Leaf], inputs: tuple[str, ...]) -> str:
        if operation is top:
            gate = replace(operation.gate(head.name, inputs), label=head.label, helper=head.helper)
        else:
            name = model.unused_name(f"{head.name}_{operation.kind}")
            gate = replace(operation.gate(name, inputs), helper=True)
        model.put(replace(gate, path=head.path, position=head.position))
        return gate.name

    fold(top, resolve, put)


class DefinedNames:
    """Resolves the names of the Pandora dialect among `defined`, and logs those that are not."""

    def __init__(self, defined: Collection[str], log: Log) -> None:
        self._defined = defined
        self._log = log
        self._suggestions, self._dotted_suggestions = Suggestions(), Suggestions()

    def check(self, name: Name) -> bool:
        """Whether the name is defined. If not, the error is logged at its column."""
        is_a_name_too = bool(name.dotted) and name.dotted in self._defined
        quote = f"a dot is AND; for the name, write {spell(name.dotted)}" if is_a_name_too else ""
        if name.text in self._defined:
            if is_a_name_too and name.dotted.startswith(f"{name.text}."):
                message = f"{name.dotted} is read as an AND, but it is also a name"
                self._log.warn(message, name.position, quote)
            return True
        if not quote:
            near = self._dotted_suggestions.did_you_mean(
                name.dotted, (n for n in self._defined if "." in n)
            )
            quote = near and f"{near} Put it in quotes, as a dot is AND"
            quote = quote or self._suggestions.did_you_mean(name.text, self._defined)
        self._log.error(f"'{name.text}' is not defined", name.position, quote)
        return False
