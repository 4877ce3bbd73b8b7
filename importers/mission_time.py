"""The mission time that a model's files state, on which they must agree."""

from __future__ import annotations

from faultnet.model.diagnostics import Position
from faultnet.model.expressions import ExpressionError, parse_number
from faultnet.model.graph import FailureModel
from faultnet.model.laws import check_rate


def set_mission_time(model: FailureModel, time: float, position: Position) -> None:
    if problem := next(check_rate("the mission time", time), None):
        model.log.error(problem, position)
    elif model.mission_time not in (None, time):
        message = f"the mission time is {time:g} here, but {model.mission_time:g} before"
        model.log.error(message, position)
    else:
        model.mission_time = time


def read_mission_time(model: FailureModel, text: str, position: Position) -> None:
    try:
        set_mission_time(model, parse_number(text), position)
    except ExpressionError as error:
        model.log.error(f"the mission time: {error}", position)
