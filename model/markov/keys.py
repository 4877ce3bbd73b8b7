"""A few machine words for each state, equal just for the states that count as one."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from faultnet.model.markov.layout import Mask, States
from faultnet.model.markov.symmetry import Twins

Words = NDArray[np.uint64]
Digit = tuple[str, States | Mask, int]
"""The element that it belongs to, its value in each state, and how many values it has."""


def pack(digits: Iterable[Digit], symmetries: list[Twins], count: int) -> Words:
    """The digits of `count` states, with a row for each word and twin subtrees in sorted order."""
    rows: list[States | Mask] = []
    rows_of: dict[str, list[int]] = {}
    for name, digit, size in digits:
        width = (size - 1).bit_length()
        rows_of.setdefault(name, []).extend(range(len(rows), len(rows) + width))
        rows += [digit] if width == 1 else [(digit >> place) & 1 for place in range(width)]
    bits = np.zeros((-(-len(rows) // 64) * 64, count), np.uint8)
    bits[: len(rows)] = rows
    for twins in symmetries:
        _sort(bits, np.array([[row for name in twin for row in rows_of[name]] for twin in twins]))
    packed = np.zeros((len(bits) // 8, count), np.uint8)
    for place in range(8):
        packed += bits[place::8] * np.uint8(1 << place)
    return np.ascontiguousarray(packed.T).view("<u8").T


def _sort(bits: NDArray[np.uint8], twins: NDArray[np.intp]) -> None:
    """Sort in place the numbers that each twin's rows of `bits` spell."""
    width = twins.shape[1]
    if width > 64:
        spelt = np.ascontiguousarray(np.packbits(bits[twins], axis=1).transpose(2, 0, 1))
        spelt.view(f"S{spelt.shape[2]}").sort(axis=1)
        bits[twins] = np.unpackbits(spelt.transpose(1, 2, 0), axis=1, count=width)
        return
    codes = np.zeros((len(twins), bits.shape[1]), np.uint16 if width <= 16 else np.uint64)
    for place in range(width):
        codes |= bits[twins[:, place]].astype(codes.dtype) << place
    codes.sort(axis=0)
    for place in range(width):
        bits[twins[:, place]] = (codes >> place) & 1


def hash_of(words: Words) -> Words:
    """One word for each state; the word itself if there is only one."""
    mixed: Words = words[0].copy()
    for word in words[1:]:
        for _ in range(2):
            mixed ^= mixed >> np.uint64(31)
            mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
        mixed += word
    return mixed
