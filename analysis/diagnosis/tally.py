"""Posteriors from weighted samples. They come in independent batches, whose spread is the error."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.diagnosis.inquiry import Answer, Explanation, Query, UnexplainedError
from faultnet.analysis.logs import log, log_sum
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats

BATCHES = 20
FEWEST_SAMPLES = 50
"""The least effective number of samples from which an answer is given."""

_FEWEST_BATCHES = 5
_STUDENT = 3.9  # For 99.9% from 20 batches.
_UNSEEN = 6.9  # What no sample showed has at most this many times the share of one, at 99.9%.

Columns = Mapping[str, NDArray[Any]]


def too_few_samples() -> LimitError:
    return LimitError(
        f"the evidence is too improbable to sample: fewer than {FEWEST_SAMPLES} samples fit it",
        hint="use more --particles; the evidence may also be impossible",
    )


def effective_samples(log_weights: Floats) -> float:
    total = float(log_sum(log_weights))
    return 0.0 if total == -np.inf else float(np.exp(2 * total - log_sum(2 * log_weights)))


class Tally:
    def __init__(self, query: Query, sizes: Mapping[str, int]) -> None:
        self._query, self._sizes = query, sizes
        self._totals: list[float] = []
        self._squares: list[float] = []
        self._shares: list[Floats] = []
        self._outcomes: dict[bytes, float] = {}

    def add(self, columns: Columns, log_weights: Floats) -> None:
        alive = np.flatnonzero(log_weights > -np.inf)
        if not len(alive):
            return
        query, total = self._query, float(log_sum(log_weights))
        weights = np.exp(log_weights[alive] - total)
        kept = {name: columns[name][alive].astype(np.uint16) for name in query.names}
        shares = [np.bincount(kept[name], weights, self._sizes[name]) for name in query.names]
        if query.joint:
            shape = self._shape(query.joint)
            cells = np.ravel_multi_index([kept[name] for name in query.joint], shape)
            shares.append(np.bincount(cells, weights, int(np.prod(shape))))
        self._totals.append(total)
        self._squares.append(float(log_sum(2 * log_weights)))
        self._shares.append(np.concatenate(shares).astype(np.float64))
        if query.explained:
            rows = np.column_stack([kept[name] for name in query.explained])
            keys, index = np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_inverse=True)
            logs = log(np.bincount(index, weights)) + total
            for key, weight in zip(keys.tolist(), logs.tolist(), strict=True):
                self._outcomes[key] = np.logaddexp(self._outcomes.get(key, -np.inf), weight)

    def _shape(self, names: Sequence[str]) -> list[int]:
        return [self._sizes[name] for name in names]

    def answer(self, most_samples: float = np.inf) -> Answer:
        """`most_samples` bounds the effective number, which resampling hides."""
        totals = np.array(self._totals or [-np.inf])
        if effective_samples(totals) < _FEWEST_BATCHES:
            raise too_few_samples()
        total = float(log_sum(totals))
        samples = min(float(np.exp(2 * total - log_sum(np.array(self._squares)))), most_samples)
        if samples < FEWEST_SAMPLES:
            raise too_few_samples()
        weights, shares = np.exp(totals - total), np.array(self._shares)
        mean = weights @ shares
        variance = weights**2 @ (shares - mean) ** 2 / (1 - weights @ weights)
        errors = (_STUDENT * np.sqrt(variance) + _UNSEEN / samples).clip(max=1.0)
        query = self._query
        ends = np.cumsum(self._shape(query.names))
        *marginals, joint = np.split(mean.clip(max=1.0), ends)
        own = (float(part.max()) for part in np.split(errors, ends)[:-1])
        return Answer(
            dict(zip(query.names, marginals, strict=True)),
            joint.reshape(self._shape(query.joint)) if query.joint else None,
            self._explanation(total, samples) if query.explained else None,
            float(errors.max()),
            dict(zip(query.names, own, strict=True)),
        )

    def _explanation(self, log_total: float, samples: float) -> Explanation:
        best, *others = heapq.nlargest(2, self._outcomes, key=self._outcomes.__getitem__)
        first = min(float(np.exp(self._outcomes[best] - log_total)), 1.0)
        second = float(np.exp(self._outcomes[others[0]] - log_total)) if others else 0.0
        luck = _STUDENT * float(np.sqrt((first + second) / samples))
        if first * samples < FEWEST_SAMPLES:
            raise UnexplainedError(f"no state came up in as many as {FEWEST_SAMPLES} samples")
        states = zip(self._query.explained, np.frombuffer(best, np.uint16).tolist(), strict=True)
        return Explanation(dict(states), first, luck, is_clear=first - second > luck)
