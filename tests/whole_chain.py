"""Diagnosis by brute force: one dense Markov chain of the whole model, and scipy's exponential.

It has no groups, shapes, clusters or junction trees, so it shares none of them with the product.
"""

import random
from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from faultnet.model.diagnosis import Observation
from faultnet.model.elements import BINARY_STATES, states_of
from faultnet.model.markov.chain import explore


class WholeChain:
    """For models of binary elements with constant rates."""

    def __init__(self, model):
        self.names = [n for n, e in model.elements.items() if states_of(e) and not e.helper]
        chain = explore(model, self.names, limit=600)
        self.values = dict(zip(self.names, chain.values.T, strict=True))
        self.initial = chain.initial
        self.generator = np.zeros((len(chain), len(chain)))
        np.add.at(self.generator, (chain.sources, chain.targets), chain.rates)
        self.generator -= np.diag(self.generator.sum(axis=1))

    def weights(self, observations, time):
        """The probability of each state at `time` together with all the observations."""
        times = sorted({0.0, time, *(t for o in observations for t in (o.time, o.until) if t)})
        moves = {stop: self._move(observations, start, stop) for start, stop in pairwise(times)}
        forward = self.initial * self._seen(observations, 0.0, 0.0)
        backward = np.ones(len(forward))
        for stop in times[1:]:
            forward = forward @ moves[stop] if stop <= time else forward
        for stop in times[:0:-1]:
            backward = moves[stop] @ backward if stop > time else backward
        return forward * backward

    def failed(self, observations, time):
        weights = self.weights(observations, time)
        return {name: weights @ self.values[name] / weights.sum() for name in self.names}

    def best_outcome(self, observations, time):
        """The probability of the most probable joint state of all the elements."""
        weights = self.weights(observations, time)
        rows = np.unique(np.column_stack(list(self.values.values())), axis=0, return_inverse=True)
        return np.bincount(rows[1].ravel(), weights).max() / weights.sum()

    def _move(self, observations, start, stop):
        kept = self._seen([o for o in observations if o.until], start, stop)
        move = expm(self.generator * np.outer(kept, kept) * (stop - start))
        return np.where(move > 1e-15, move, 0) * self._seen(observations, stop, stop)

    def _seen(self, observations, start, stop):
        likelihood = np.ones(len(self.initial))
        for seen in observations:
            if seen.time <= start and stop <= (seen.until or seen.time):
                state = {seen.state: 1} if isinstance(seen.state, str) else seen.state
                by_state = np.array([state.get(name, 0) for name in BINARY_STATES])
                likelihood *= by_state[self.values[seen.name]]
        return likelihood


def random_observations(seed, names, spans=True):
    """Up to three, hard or soft, at quarters of the time from 0 to 1. They may be impossible."""
    rng = random.Random(seed)
    observations = []
    for name in rng.sample(names, min(rng.choice([1, 2, 3]), len(names))):
        time, state, until = rng.choice([0.25, 0.5, 0.75, 1.0]), rng.choice(BINARY_STATES), None
        if rng.random() < 0.25:
            state = {"ok": rng.choice([0.1, 0.5]), "failed": rng.choice([0.3, 0.9])}
        elif spans and time < 1 and rng.random() < 0.3:
            until = time + 0.25
        observations.append(Observation(name, state, time, until))
    return observations
