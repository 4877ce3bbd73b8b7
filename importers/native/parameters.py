"""Named numbers, and the reading of any number that may use them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from faultnet.importers.native.nodes import Node, as_flag, is_number
from faultnet.importers.request import Overrides
from faultnet.model.diagnostics import did_you_mean
from faultnet.model.expressions import Constant, ExpressionError, Term, constant, parse

_MAX_SCANNED = 300  # A hint scans every parameter, and each event may need one.


@dataclass(frozen=True)
class Parameters:
    values: Mapping[str, float] = field(default_factory=dict)
    mission_time: float | None = None
    """The file's own, up to which a law is fitted."""

    def with_values(self, values: Mapping[str, float]) -> Parameters:
        """An inner scope, whose `values` hide those of the same names."""
        return replace(self, values={**self.values, **values})

    def number(self, node: Node, what: str) -> float | None:
        """A number, a parameter, or arithmetic on them."""
        text = node.value
        if isinstance(text, str) and text in self.values:
            return self.values[text]
        if not isinstance(text, str) or node.is_empty or is_number(text.replace(",", ".")):
            return node.number(what)
        term = self.term(node, what)
        if isinstance(term, Constant) and math.isfinite(term.value):
            return term.value
        if isinstance(term, Constant):
            node.mismatch(what, "a finite number")
        elif term:
            node.error(f"{what} cannot depend on the time", "give a law, such as a 'function'")
        return None

    def term(self, node: Node, what: str) -> Term | None:
        """An expression over the parameters and the time, `t`."""
        if (text := node.text(what)) is None:
            return None
        try:
            return parse(text, self._lookup)
        except ExpressionError as error:
            node.error(f"{what}: {error}")
            return None

    def _lookup(self, name: str) -> Term:
        if name in self.values:
            return constant(self.values[name])
        if name in ("t", "pi"):
            return parse(name)
        hint = did_you_mean(name, self.values) if len(self.values) <= _MAX_SCANNED else ""
        raise ExpressionError(f"'{name}' is neither a number nor a parameter{hint and '; '}{hint}")

    def numbers(self, node: Node, what: str) -> tuple[float, ...] | None:
        values = [self.number(item, f"each of {what}") for item in node.items(what)]
        found = tuple(value for value in values if value is not None)
        return found if len(found) == len(values) and not node.is_mapping else None

    def number_or_flag(self, node: Node, what: str) -> float | None:
        """As `number`, with true for 1 and false for 0."""
        if isinstance(node.value, str) and (flag := as_flag(node.value)) is not None:
            return float(flag)
        return self.number(node, what)


def read_parameters(sections: Iterable[Node], overrides: Overrides) -> Parameters:
    """Each parameter may use those before it, and sees their values from --set."""
    values: dict[str, float] = {}
    keys: dict[str, Node] = {}
    parameters = Parameters(values)
    for section in sections:
        for name, key, node in section.entries("'parameters'"):
            if keys.setdefault(name, key) is not key:
                hint = f"the first definition is at {keys[name].position}"
                key.error(f"the parameter '{name}' is defined twice", hint)
            elif not re.fullmatch(r"(?!t$)[^\W\d]\w*", name) or as_flag(name) is not None:
                hint = "use letters, digits and '_'; t is the time, and words like 'on' are flags"
                key.error(f"'{name}' cannot be the name of a parameter", hint)
            else:
                written = parameters.number_or_flag(node, f"the parameter '{name}'")
                chosen = overrides.take(name)
                # After an error any value will do that no range check objects to.
                values[name] = next(v for v in (chosen, written, 1.0) if v is not None)
    return parameters
