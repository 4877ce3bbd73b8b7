"""The choices that shape a network."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.graph import FailureModel
from faultnet.model.laws import check_rate

NetKind = Literal["interval", "2tbn"]
Ties = Literal["split", "whole"]
Keep = Literal["all", "top"]

DEFAULT_INTERVALS = 10
DEFAULT_STEPS = 1000
MAX_INTERVALS = 1_000_000
MAX_EFFORT = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """Each field is the flag of the same name. None leaves the choice to the model."""

    time: float | None = None
    net: NetKind | None = None
    intervals: int = DEFAULT_INTERVALS
    step: float | None = None
    timed: bool = False
    ties: Ties = "split"
    exact: bool = False
    unroll: bool = False
    effort: int = 1
    keep: Keep = "all"
    tolerance: float | None = None

    def __post_init__(self) -> None:
        log = Log()
        for problem in check_rate("--time", self.time or 0):
            log.error(problem)
        if self.step is not None and not 0 < self.step < math.inf:
            log.error(f"--step is {self.step:g}, but must be a finite number above 0")
        if self.intervals < 1:
            log.error(f"--intervals is {self.intervals}, but must be 1 or more")
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            log.error(f"--tolerance is {self.tolerance:g}, but must be between 0 and 1")
        if self.effort < 0:
            log.error(f"--effort is {self.effort}, but must be 0 or more")
        if self.net not in (None, "interval", "2tbn"):
            log.error(f"--net is '{self.net}', but must be interval or 2tbn")
        if self.ties not in ("split", "whole"):
            log.error(f"--ties is '{self.ties}', but must be split or whole")
        if self.keep not in ("all", "top"):
            log.error(f"--keep is '{self.keep}', but must be all or top")
        log.raise_errors()
        for flag, limit in (("intervals", MAX_INTERVALS), ("effort", MAX_EFFORT)):
            if (getattr(self, flag) or 0) > limit:
                raise LimitError(f"--{flag} is over the limit of {limit:,}")


def mission_time(model: FailureModel, given: float | None, log: Log) -> float:
    """The time given, else the file's, else the format's default, with a notice."""
    if given is not None:
        return float(given)
    if model.mission_time is not None:
        return float(model.mission_time)
    log.notice(f"no mission time was given, so it is {model.default_time:g}; set it with --time")
    return model.default_time
