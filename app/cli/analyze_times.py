"""The times that --at names."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal, DecimalException

from faultnet.model.diagnostics import InputError, LimitError

MAX_TIMES = 100_001

_STEPS = 10
_HINT = "write a time, a list such as 10,100,1000, or a range START:STOP:STEP"


def parse_times(texts: Iterable[str]) -> list[float]:
    """A range holds both its ends. With no step it has ten."""
    return [float(time) for text in texts for part in text.split(",") for time in _times(part)]


def _times(text: str) -> list[Decimal]:
    # Decimals, so that three steps of 0.1 are 0.3.
    try:
        numbers = [Decimal(word) for word in text.replace("..", ":").split(":")]
        if len(numbers) <= 3 and all(number.is_finite() for number in numbers):
            return numbers if len(numbers) == 1 else _range(text, *numbers)
    except DecimalException:
        pass
    raise InputError(f"--at '{text}' is not a time", hint=_HINT)


def _range(text: str, start: Decimal, stop: Decimal, step: Decimal | None = None) -> list[Decimal]:
    step = (stop - start) / _STEPS if step is None else step
    if stop <= start or step <= 0:
        raise InputError(f"--at '{text}': a range must rise, by a step above 0", hint=_HINT)
    if (stop - start) / step >= MAX_TIMES:
        raise LimitError(
            f"--at '{text}' has more than {MAX_TIMES:,} times", hint="use a longer step"
        )
    times = [start + number * step for number in range(int((stop - start) / step) + 1)]
    return times if times[-1] == stop else [*times, stop]
