"""Tables as text, with digits enough to give back the very same doubles."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

import numpy as np

from faultnet.model.laws import Floats

_BATCH_ENTRIES = 1 << 17
_REMEMBERED_BYTES = 1 << 22


class RowWriter(dict[bytes, str]):
    """Formats each distinct row once: even a huge table seldom has more than a few."""

    def __init__(self, separator: str = " ") -> None:
        self._separator = separator
        self._remembered = 0

    def __missing__(self, row: bytes) -> str:
        if self._remembered > _REMEMBERED_BYTES:
            self.clear()
            self._remembered = 0
        self._remembered += len(row)
        # A plain 0 also stands for -0.0, which JavaBayes cannot read.
        numbers = ["0" if p == 0 else "1" if p == 1 else repr(p) for p in array("d", row)]
        text = self[row] = self._separator.join(numbers)
        return text

    def batches(self, table: Floats) -> Iterator[list[str]]:
        """The rows along the last axis, with the first axis slowest, some thousands at a time."""
        width = table.shape[-1]
        batch = max(_BATCH_ENTRIES // width, 1) * width
        for start in range(0, table.size, batch):
            entries = np.asarray(table.flat[start : start + batch], dtype=np.float64)
            yield list(map(self.__getitem__, entries.view(f"V{8 * width}").tolist()))

    def joined(self, table: Floats, between_rows: str) -> Iterator[str]:
        """The whole table in pieces."""
        for number, rows in enumerate(self.batches(table)):
            yield (between_rows if number else "") + between_rows.join(rows)
