"""Forward sampling of a two-slice net, for parts that are too large to solve.

In most steps no node changes. So each run jumps straight to the next step in which one does.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from faultnet.analysis.two_slice.rules import Column, Indices, Rule, Rules, Variable
from faultnet.analysis.two_slice.splitting import split
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.model.network import Node
from faultnet.model.traversal import postorder

MAX_RUNS = 100_000
WORK = 500_000_000
"""Table rows to look up before no more runs are begun: some ten seconds."""

_BATCH = 2000
_OVERRUN = 10  # How many times WORK the first batch may take.


def sample_after(
    nodes: Mapping[str, Node], steps: int, seed: int = 0
) -> tuple[dict[str, Floats], int]:
    """Each node's share of states in slice `steps`, and the number of independent runs."""
    rules = Rules.of(nodes)
    parts, above = split(rules)
    sampler = _Sampler(np.random.default_rng(seed))
    last = _in_order(rules.later if steps else rules.first, above)
    counts = {name: np.zeros(rule.size) for name, rule in rules.first.items()}
    runs = 0
    while runs < MAX_RUNS and sampler.work < WORK:
        columns: dict[Variable, Column] = {}
        for part in parts:
            state = sampler.draw_slice(_in_order(rules.first, part.names), {})
            advance = sampler.walk if part.has_clock else sampler.jump
            columns |= advance(_in_order(rules.later, part.names), state, steps)
        for (name, _), column in sampler.draw_slice(last, columns).items():
            counts[name] += np.bincount(column, minlength=len(counts[name]))
        runs += _BATCH
    return {name: counts[name] / runs for name in nodes}, runs


def _in_order(rules: Mapping[str, Rule], names: Sequence[str]) -> list[Rule]:
    chosen = set(names)
    order = postorder(names, lambda name: [p for p in rules[name].parents if p in chosen])
    return [rules[name] for name in order]


class _Sampler:
    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self.work = 0

    def draw_slice(
        self, rules: Sequence[Rule], columns: dict[Variable, Column]
    ) -> dict[Variable, Column]:
        for rule in rules:
            columns[rule.name, False] = self._draw(rule, rule.row_of(columns, _BATCH))
        return columns

    def walk(
        self, rules: Sequence[Rule], state: dict[Variable, Column], steps: int
    ) -> dict[Variable, Column]:
        """Take every step. A clock changes in each, so there is none to jump."""
        self._limit(rules, steps * len(rules) * _BATCH)
        for _ in range(steps):
            state = self.draw_slice(rules, {(r.name, True): state[r.name, False] for r in rules})
        return {(rule.name, False): state[rule.name, False] for rule in rules}

    def jump(
        self, rules: Sequence[Rule], state: dict[Variable, Column], steps: int
    ) -> dict[Variable, Column]:
        """Take each run of `state` through `steps` steps, in place."""
        left = np.full(_BATCH, float(steps))
        runs = np.flatnonzero(left)
        while len(runs):
            self._limit(rules, len(rules) * len(runs))
            quiet = {
                (n, lagged): state[n, False][runs] for n, _ in state for lagged in (False, True)
            }
            wait, first = self._next_change(rules, quiet, len(runs))
            left[runs] -= wait
            due = left[runs] >= 0
            runs = runs[due]
            columns = {variable: column[due] for variable, column in quiet.items()}
            self._change(rules, columns, first[due])
            for variable, column in state.items():
                column[runs] = columns[variable]
        return state

    def _limit(self, rules: Sequence[Rule], coming: int) -> None:
        if self.work + coming > _OVERRUN * WORK:
            raise LimitError(
                f"the part of '{rules[0].name}' changes too often to be sampled",
                hint="use a longer --step",
            )

    def _next_change(
        self, rules: Sequence[Rule], quiet: Mapping[Variable, Column], count: int
    ) -> tuple[Floats, Indices]:
        """The number of steps until a node changes, and the first node to do so."""
        stays = [rule.rows[rule.row_of(quiet, count), quiet[rule.name, False]] for rule in rules]
        self.work += count * len(rules)
        with np.errstate(divide="ignore", invalid="ignore"):
            hazards = np.cumsum(np.abs(np.log(stays)), axis=0)
            wait = 1 + np.floor(self._random.exponential(size=count) / hazards[-1])
        changed = -np.expm1(-hazards)
        return wait, (changed > self._random.random(count) * changed[-1]).argmax(axis=0)

    def _change(
        self, rules: Sequence[Rule], columns: dict[Variable, Column], first: Indices
    ) -> None:
        """Nodes before `first` stay, that one changes, and the later ones are drawn freely."""
        for place, rule in enumerate(rules):
            rows, old = rule.row_of(columns, len(first)), columns[rule.name, True]
            new = self._draw(rule, rows)
            if rule.is_random:
                new = np.where(place < first, old, new)
                forced = np.flatnonzero(first == place)
                chances = rule.rows[rows[forced]]
                chances[np.arange(len(forced)), old[forced]] = 0.0
                new[forced] = self._pick(chances)
            columns[rule.name, False] = new

    def _draw(self, rule: Rule, rows: Indices) -> Column:
        self.work += len(rows)
        states = rule.outcomes[1]
        if not rule.is_random:
            return states[rows]
        if rule.size == 2:
            return np.asarray(self._random.random(len(rows)) < rule.rows[rows, 1], states.dtype)
        self.work += len(rows) * rule.size // 4
        return self._pick(rule.rows[rows]).astype(states.dtype)

    def _pick(self, chances: Floats) -> Indices:
        totals = np.cumsum(chances, axis=1)
        drawn = self._random.random((len(totals), 1)) * totals[:, -1:]
        picked: Indices = (totals > drawn).argmax(axis=1)
        return picked
