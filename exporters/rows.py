"""Tables as text, with digits enough to give back the very same doubles."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from faultnet.model.laws import Floats

_BATCH_ENTRIES = 1 << 15
_REMEMBERED_BYTES = 1 << 22
_SMALL_ENTRIES = 1 << 8
_DENSE_SHARE = 1 / 8
_DENSE_ENTRIES = 1 << 15
"""From this many numbers in dense batches, orjson is worth importing."""


class RowWriter(dict[bytes, str]):
    """Formats each distinct row once: even a huge table seldom has more than a few."""

    def __init__(self, separator: str = " ") -> None:
        self._separator = separator
        self._remembered = 0
        self._dense_entries = 0
        self._tables: dict[tuple[bytes, int], list[str]] = {}
        """Small ones, as the gates of a tree have but a few between them."""

    def __missing__(self, row: bytes) -> str:
        if self._remembered > _REMEMBERED_BYTES:
            self.clear()
            self._tables.clear()
            self._remembered = 0
        self._remembered += len(row)
        # A plain 0 also stands for -0.0, which JavaBayes cannot read.
        numbers = ["0" if p == 0 else "1" if p == 1 else repr(p) for p in array("d", row)]
        text = self[row] = self._separator.join(numbers)
        return text

    def batches(self, table: Floats) -> Iterable[list[str]]:
        """The rows along the last axis, with the first axis slowest, some thousands at a time."""
        return self._large(table) if table.size > _SMALL_ENTRIES else (self._small(table),)

    def joined(self, table: Floats, between_rows: str) -> Iterable[str]:
        """The whole table in pieces."""
        if table.size <= _SMALL_ENTRIES:
            return (between_rows.join(self._small(table)),)
        batches = enumerate(self._large(table))
        return ((between_rows if n else "") + between_rows.join(rows) for n, rows in batches)

    def _small(self, table: Floats) -> list[str]:
        data, step = np.asarray(table, np.float64).tobytes(), 8 * table.shape[-1]
        if len(data) == step:
            return [self[data]]
        if (rows := self._tables.get((data, step))) is None:
            rows = [self[data[start : start + step]] for start in range(0, len(data), step)]
            self._tables[data, step] = rows
            self._remembered += len(data)
        return rows

    def _large(self, table: Floats) -> Iterator[list[str]]:
        width = table.shape[-1]
        batch = max(_BATCH_ENTRIES // width, 1) * width
        for start in range(0, table.size, batch):
            entries = np.asarray(table.flat[start : start + batch], dtype=np.float64)
            rows = entries.view(f"V{8 * width}").tolist()
            # Zeros cost little either way, and an interval table is mostly zeros.
            new = len(set(rows).difference(self)) / len(rows) * np.count_nonzero(entries)
            is_dense = bool(new >= _DENSE_SHARE * entries.size)
            self._dense_entries += is_dense * entries.size
            if is_dense and self._dense_entries >= _DENSE_ENTRIES:
                yield self._dense(entries.reshape(-1, width))
            else:
                yield list(map(self.__getitem__, rows))

    def _dense(self, rows: Floats) -> list[str]:
        import orjson

        # Adding 0 turns -0.0 into 0.0.
        text = orjson.dumps(rows + 0.0, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        return text[2:-2].replace(",", self._separator).split(f"]{self._separator}[")
