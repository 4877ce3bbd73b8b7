"""The times that a discretised net knows."""

from __future__ import annotations

import math
from collections.abc import Iterable

from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.model.diagnostics import Log

_ROUNDING = 1e-12


def is_on_grid(time: float, step: float) -> bool:
    return math.isclose(time, round(time / step) * step, rel_tol=_ROUNDING)


def check_grid(step: float, flag: str, evidence: Evidence, times: Iterable[float]) -> None:
    """Refuse every time that lies between two of the grid, rather than move it."""
    log = Log()
    hint = f"choose {flag} to fit, or leave it out: in continuous time every time is exact"
    grid = f"is not on the net's grid of {step:.12g}"
    for finding in evidence.findings:
        for time in (finding.time, finding.until):
            if not is_on_grid(time, step):
                seen = finding.observation
                log.error(f"{seen}: the time {time:.12g} {grid}", seen.position, hint)
    for time in times:
        if not is_on_grid(time, step):
            log.error(f"--at: the time {time:.12g} {grid}", hint=hint)
    log.raise_errors()
