"""Common-cause groups, as independent events for subsets of the members."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from faultnet.importers.openpsa.definitions import Definition
from faultnet.importers.openpsa.nodes import (
    NodeError,
    count,
    label_of,
    operands,
    required,
    unexpected,
)
from faultnet.importers.openpsa.values import Values
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.expressions import Constant, law_of
from faultnet.model.laws import Fixed, Law, Scaled, check_probability

MAX_SUBSETS = 4095
"""The most events in one group: every subset of 12 members. A beta-factor group has no limit."""

_SUM_TOLERANCE = 1e-4  # Published factors are rounded.
_PARTS = ("members", "distribution", "factors", "factor")

Factors = dict[int, float]
"""By level, the number of members that fail together."""


def _beta_factor(factors: Factors, size: int) -> Factors:
    (beta,) = factors.values()
    return {1: 1 - beta, size: beta}


def _multiple_greek_letters(factors: Factors, size: int) -> Factors:
    shares, reached = {}, 1.0
    for level in range(1, max(factors) + 1):
        reached *= factors.get(level, 1.0)
        shares[level] = reached * (1 - factors.get(level + 1, 0.0)) / math.comb(size - 1, level - 1)
    return shares


def _alpha_factor(factors: Factors, size: int) -> Factors:
    total = math.fsum(level * alpha for level, alpha in factors.items())
    return {k: k * alpha / total / math.comb(size - 1, k - 1) for k, alpha in factors.items()}


_SHARES: dict[str, Callable[[Factors, int], Factors]] = {
    "beta-factor": _beta_factor,
    "MGL": _multiple_greek_letters,
    "alpha-factor": _alpha_factor,
    "phi-factor": lambda factors, size: factors,
}
"""For each model, the share of the total probability that one subset of each level has."""


@dataclass(frozen=True)
class Group:
    definition: Definition
    members: list[Definition]
    total: Law
    shares: Factors

    def elements(self, helper_name: Callable[[str], str]) -> list[Gate | BasicEvent]:
        """Each member as the OR of the subsets that hold it, then the subsets."""
        causes: dict[Definition, list[str]] = {member: [] for member in self.members}
        events: list[Gate | BasicEvent] = []
        path, position = self.definition.scope[1:], self.definition.node.position
        for level, share in sorted(self.shares.items()):
            law = _share_of(self.total, share)
            for subset in combinations(self.members, level):
                stem, label = self._describe(subset)
                name = helper_name(stem)
                events.append(
                    BasicEvent(name, law, label=label, path=path, helper=True, position=position)
                )
                for member in subset:
                    causes[member].append(name)
        gates = [
            Gate(
                member.name,
                GateKind.OR,
                tuple(names),
                label=label_of(member.node),
                path=path,
                position=member.node.position,
            )
            for member, names in causes.items()
        ]
        return [*gates, *events]

    def _describe(self, subset: tuple[Definition, ...]) -> tuple[str, str]:
        group, names = self.definition.name, [member.short_name for member in subset]
        if len(subset) == 1:
            return f"{subset[0].name}_alone", f"{names[0]} fails on its own"
        if len(subset) == len(self.members):
            about = label_of(self.definition.node) or group
            return f"{group}_all", f"Common cause ({about}): all {len(subset)} members fail"
        return "_".join([group, *names]), f"Common cause: {', '.join(names)} fail together"


def _share_of(total: Law, share: float) -> Law:
    if isinstance(total, Fixed):
        return Fixed(share * total.value)
    if isinstance(total, Scaled):
        return Scaled(share * total.factor, total.law)
    return total if share == 1 else Scaled(share, total)


def read_group(
    group: Definition, members: list[Definition], values: Values, log: Log
) -> Group | None:
    """None where an error has been reported. Raises NodeError for one that has not."""
    node, size = group.node, len(members)
    kind = required(node, "model")
    kind = next((known for known in _SHARES if known.lower() == kind.lower()), kind)
    if kind not in _SHARES:
        raise NodeError(node, f"'{kind}' is not a model", f"the models are {', '.join(_SHARES)}")
    if size < 2:
        raise NodeError(node, "a common-cause group needs at least two members")
    distribution, factor_nodes = _parts(node)
    term = values.term_in(distribution, group.scope, group.name)
    factors = _factors(factor_nodes, kind, size, group, values)
    if term is None or factors is None:
        return None
    total = law_of(term, group.name, distribution.position)
    for problem in total.problems():
        raise NodeError(distribution, problem)
    _check_factors(group, kind, size, factors, log)
    levels = () if kind == "beta-factor" else range(1, max(factors) + 1)
    subsets = 0
    for level in levels:
        if (subsets := subsets + math.comb(size, level)) > MAX_SUBSETS:
            message = f"'{group.name}': {size} members give over {MAX_SUBSETS} common-cause events"
            raise LimitError(message, node.position, "use fewer levels, or the beta-factor model")
    shares = {level: share for level, share in _SHARES[kind](factors, size).items() if share}
    return Group(group, members, total, shares)


def _parts(group: Node) -> tuple[Node, list[Node]]:
    distributions, factors = [], []
    for part in operands(group):
        if part.name not in _PARTS:
            raise unexpected(part, "part of a common-cause group", _PARTS)
        if part.name == "distribution":
            distributions.append(part)
        elif part.name != "members":
            factors.extend(operands(part) if part.name == "factors" else [part])
    if len(distributions) != 1 or not factors:
        raise NodeError(group, "a common-cause group needs one <distribution> and its factors")
    return distributions[0], factors


def _factors(
    nodes: list[Node], kind: str, size: int, group: Definition, values: Values
) -> Factors | None:
    lowest = 2 if kind in ("MGL", "beta-factor") else 1
    level = size - 1 if kind == "beta-factor" else lowest - 1
    factors: Factors = {}
    for node in nodes:
        if node.name != "factor":
            raise unexpected(node, "a <factor>", ())
        if factors and kind == "beta-factor":
            raise NodeError(node, "the beta-factor model has only one factor")
        level = count(node, "level") if "level" in node.attrib else level + 1
        if not lowest <= level <= size:
            raise NodeError(node, f"the level is {level}, but must be from {lowest} to {size}")
        if level in factors:
            raise NodeError(node, f"level {level} has two factors")
        term = values.term_in(node, group.scope, group.name)
        if term is None:
            return None
        if not isinstance(term, Constant):
            raise NodeError(node, "a factor cannot depend on the mission time")
        for problem in check_probability("the factor", term.value):
            raise NodeError(node, problem)
        factors[level] = term.value
    missing = [level for level in range(lowest, max(factors)) if level not in factors]
    if missing and kind != "beta-factor":
        raise NodeError(group.node, f"level {missing[0]} has no factor")
    return factors


def _check_factors(group: Definition, kind: str, size: int, factors: Factors, log: Log) -> None:
    total, highest = math.fsum(factors.values()), max(factors)
    if kind in ("alpha-factor", "phi-factor") and abs(total - 1) > _SUM_TOLERANCE:
        problem = f"the factors add up to {total:g}, not 1"
        if kind == "phi-factor" or not total:
            raise NodeError(group.node, problem)
        log.warn(f"'{group.name}': {problem}; only their ratios count", group.node.position)
    if highest < size:
        effect = (
            f"the common cause still fails all {size} members"
            if kind == "beta-factor"
            else f"no cause fails more than {highest} of the {size} members"
        )
        log.warn(f"'{group.name}': the last level is {highest}; {effect}", group.node.position)
