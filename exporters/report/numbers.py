"""Numbers as text, never with more certainty than they have."""

from __future__ import annotations

import math
import sys
from decimal import MIN_EMIN, ROUND_UP, Context, Decimal

_UNKNOWN = "\N{EN DASH}"
_EXACT_DIGITS, _MAX_DIGITS = 7, 15
_NEGLIGIBLE = 1e-4
"""A relative error that three digits do not show."""


def figure(value: float, digits: int = 4) -> str:
    """To `digits` significant digits. Only 0 is shown as 0, and only 1 as 1."""
    if math.isnan(value):
        return _UNKNOWN
    if math.isinf(value):
        return "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
    if value in (0, 1):
        return f"{value + 0.0:g}"
    if value < 1 and float(f"{value:.{digits}g}") == 1:
        return f">0.{'9' * digits}"
    if 0.01 <= abs(value) < 10**digits - 0.5:
        return f"{value:#.{digits}g}".rstrip(".")
    return _short_exponent(f"{value:.{digits - 1}e}")


def ratio(value: float, digits: int = 4) -> str:
    """For what is no probability, so that there is nothing special about 1."""
    return f"{1:.{digits - 1}f}" if float(f"{value:.{digits}g}") == 1 else figure(value, digits)


def margin(error: float) -> str:
    """Two digits, rounded up."""
    rounded = Context(prec=2, rounding=ROUND_UP).create_decimal(f"{error:.12g}")
    return figure(float(rounded), 2)


def measured(value: float, error: float) -> str:
    """With the digits that the error leaves, and one more."""
    if not (error and value) or math.isinf(error):
        return figure(value, _EXACT_DIGITS)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2
    return figure(value, max(2, min(digits, _MAX_DIGITS)))


def estimated(value: float, error: float) -> str:
    """Short enough for a box of the tree."""
    if error <= _NEGLIGIBLE * value:
        return figure(value, 3)
    if error >= value:
        return f"<{margin(value + error)}" if value + error < 1 else _UNKNOWN
    return f"\N{ALMOST EQUAL TO}{figure(value, 2)}"


def bounded(value: float, error: float) -> str:
    """For a table's cell."""
    if error <= _NEGLIGIBLE * value:
        return figure(value)
    return f"{measured(value, error)} \N{PLUS-MINUS SIGN} {margin(error)}"


def given(value: float) -> str:
    """A number of the user's, in full."""
    return _short_exponent(f"{value:.12g}")


def from_logarithm(logarithm: float) -> str:
    """Also where the number itself is too small for a float."""
    if logarithm > math.log(sys.float_info.min):
        return figure(math.exp(logarithm))
    return f"{Decimal(logarithm).exp(Context(Emin=MIN_EMIN)):.3e}"


def share(value: float, whole: float = 1.0) -> str:
    """The length of a bar, in per cent."""
    part = value / whole if whole else 0.0
    return "0" if math.isnan(part) else f"{100 * min(max(part, 0), 1):.1f}"


def _short_exponent(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else text
