"""The system of a canonical two-slice net, in which time moves by whole steps."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.grid import check_grid
from faultnet.analysis.diagnosis.process import (
    MAX_MATRIX_STATES,
    REMEMBERED_ENTRIES,
    MatrixMove,
    Move,
    Path,
    Process,
    SparseMove,
)
from faultnet.analysis.diagnosis.system import System, Table
from faultnet.analysis.logs import log, log_power, log_product
from faultnet.analysis.two_slice.part import Part
from faultnet.analysis.two_slice.rules import Indices, Rules
from faultnet.analysis.two_slice.splitting import split
from faultnet.analysis.two_slice.sweep import pack
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.network import Step
from faultnet.model.options import Options
from faultnet.translators.builder import NetBuilder, certain
from faultnet.translators.two_slice import add_two_slice
from faultnet.translators.two_slice.slicing import slice_mission

_FEW_STATES = 300
_MAX_ENTRIES = 2**25


def stepped_system(
    model: FailureModel,
    names: Collection[str],
    evidence: Evidence,
    times: Sequence[float],
    options: Options,
    log: Log,
) -> System:
    """The step is that of the net for `options`; its slices go on to the last time of interest."""
    assert options.time is not None
    horizon = max([*times, *evidence.times])
    step = slice_mission(options.time or horizon, options.step, log).step
    check_grid(step, "--step", evidence, times)
    builder = NetBuilder(model, "use a longer --step")
    slicing = add_two_slice(builder, model, horizon, Options(step=step, ties=options.ties))
    log.extend(slicing.warnings)
    for name in evidence.watched:  # What the next slice reads is in one part with all its causes.
        states, copy = builder.nodes[name].states, np.eye(builder.sizes([name])[0])
        memory = Step((), (name,), copy)
        builder.add(builder.helper_name(f"{name}_before"), states, (), copy[0], step=memory)

    rules = Rules.of(builder.nodes)
    parts, above = split(rules, names)
    tables = {n: Table(tuple(rules.later[n].parents), rules.later[n].table) for n in above}
    processes: dict[str, Process] = {}
    counters = rules.later.keys() - rules.uncertain() - set(names)
    for members in parts:
        if members.outputs:
            name = builder.helper_name(f"{members.outputs[0]}_part")
            part = Part(rules, members)
            process = processes[name] = SteppedProcess(name, part, step, counters)
            for output, column in process.values.items():
                tables[output] = Table((name,), certain(column, rules.first[output].size))
    return System(
        encoding=f"on the two-slice net with step {step:.12g}",
        tables=tables,
        processes=processes,
        is_discretised=slicing.discretised,
    )


class SteppedProcess(Process):
    """Its states are those of the part's chain without the count of steps, which the time gives."""

    def __init__(self, name: str, part: Part, step: float, counters: Collection[str]) -> None:
        self.name, self._step, self._chain = name, step, part.chain
        columns = part.chain.states
        outputs = part.members.outputs
        counted = {n: c for n, c in columns.items() if n in counters and n not in outputs}
        self._count_of = _numbered(counted, part.chain.size)
        self._state_of = _numbered(
            {n: columns[n] for n in columns if n not in counted}, part.chain.size
        )
        self._is_timed = bool(self._count_of.any())
        first = np.unique(self._state_of, return_index=True)[1]
        self.size = len(first)
        self.values = {output: columns[output][first] for output in outputs}
        self._latest = (0, part.chain.start)
        self._moves: dict[tuple[int, int, bytes], Move] = {}

    def at(self, time: float) -> Floats:
        whole = self._whole_at(round(time / self._step))
        return log(np.bincount(self._state_of, whole, self.size))

    def _whole_at(self, number: int) -> Floats:
        done, whole = self._latest if self._latest[0] <= number else (0, self._chain.start)
        self._latest = (number, self._chain.forward(whole, number - done))
        return self._latest[1]

    def move(self, start: float, stop: float, path: Path | None) -> Move:
        first, last = round(start / self._step), round(stop / self._step)
        key = (first if self._is_timed else 0, last - first, path.key if path else b"")
        if key not in self._moves:
            if len(self._moves) * self.size**2 > REMEMBERED_ENTRIES:
                self._moves.clear()
            self._moves[key] = self._move(first, last - first, path)
        return self._moves[key]

    def _move(self, first: int, steps: int, path: Path | None) -> Move:
        if path and steps:
            kept = log(path.during)[:, None]
            if not self._is_timed:
                return MatrixMove(log_power(kept + self._matrix(first, 1), steps))
            logs = log(np.eye(self.size))
            for number in range(first, first + steps):
                logs = log_product(logs, kept + self._matrix(number, 1))
            return MatrixMove(logs)
        if self._is_timed or not steps:
            return MatrixMove(self._matrix(first, steps))
        if self.size <= _FEW_STATES:
            return MatrixMove(log_power(self._matrix(first, 1), steps))

        def apply(columns: Floats, transposed: bool) -> Floats:
            way = self._chain.backward if transposed else self._chain.forward
            return np.column_stack([way(column, steps) for column in columns.T])

        return SparseMove(self.size, apply)

    def _matrix(self, first: int, steps: int) -> Floats:
        if self.size > MAX_MATRIX_STATES or self.size * self._chain.size > _MAX_ENTRIES:
            raise LimitError(f"a part of the net has {self.size:,} states, too many for a matrix")
        count = self._count_of[self._whole_at(first).argmax()] if self._is_timed else 0
        rows = np.flatnonzero(self._count_of == count)
        columns = np.zeros((self._chain.size, self.size))
        columns[rows, self._state_of[rows]] = 1.0
        reached = np.zeros((self.size, self.size))
        np.add.at(reached, self._state_of, self._chain.forward(columns, steps))
        return log(reached.T)


def _numbered(columns: Mapping[str, np.ndarray], count: int) -> Indices:
    """A number for each distinct row, in the order in which they first come."""
    keys = pack([(column, int(column.max()) + 1) for column in columns.values()], count)
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]
