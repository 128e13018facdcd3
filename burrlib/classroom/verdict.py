"""What a reader is told about an answer, and the judging of a number.

``assets/devices.js`` has the same rule for a box. ``tests/verdicts.py`` holds both to one table.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .markup import block_html
from .text import number

_ROOM = 0.001
"""For rounding along the way."""
_NEAR = 0.02
_NOISE = 1e-9


class Verdict(NamedTuple):
    """``kind`` is right, close, wrong or unread, and ``words`` are Markdown."""

    kind: str
    words: str

    @property
    def html(self) -> str:
        return block_html(self.words)


def judge_number(given: Any, answer: float, slips: Mapping[float, str]) -> Verdict:
    """An ``int`` answer is a count, which must be met exactly."""
    try:
        (value,) = np.ravel(np.asarray(given, dtype=float)).tolist()
    except (TypeError, ValueError):
        return Verdict("unread", f"Give one number. This is of type `{type(given).__name__}`.")
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        return Verdict("unread", "Give one finite number. Does your function return its result?")
    whole = isinstance(answer, int)
    right = agrees(value, answer, whole)
    replies = [why for slip, why in slips.items() if agrees(value, slip, whole)]
    if right and (whole or not replies):
        return Verdict("right", f"**Right.** The answer is {number(answer)}.")
    near = not whole and (_is_near(value, answer) or _is_rounding(value, answer, digits=1))
    if right or (near and not replies):
        advice = "Give three significant digits or more, and check each step."
        return Verdict("close", f"**That is close.** {advice}")
    replies += [why for slip, why in slips.items() if not whole and _is_near(value, slip)]
    reply = next(iter(replies), "Check your working, or open the hint.")
    shown = int(value) if value.is_integer() and abs(value) < 1e9 else value
    return Verdict("wrong", f"**Not yet.** Yours gives {number(shown)}. {reply}")


def agrees(value: float, true: float, whole: bool) -> bool:
    """Whether ``value`` is ``true``, but for rounding. ``whole`` says that a count is asked for."""
    gap, is_integer = abs(value - true), float(true).is_integer()
    if true == 0 or (whole and is_integer):
        return gap <= _NOISE * max(abs(true), 1)
    # Rounding along the way does not turn one whole number into the next.
    room = min(_ROOM * abs(true), 0.5 if is_integer else math.inf)
    return gap <= room or _is_rounding(value, true, digits=2)


def _is_rounding(value: float, true: float, digits: int) -> bool:
    """To ``digits`` significant digits or more. Python cannot tell 0.30 from 0.3, so nor do we."""
    if value == 0 or true == 0:
        return False
    mantissa, power = f"{value:.6e}".split("e")
    last = int(power) - len(mantissa.rstrip("0").partition(".")[2])
    first = int(f"{true:.6e}".split("e")[1])
    return abs(value - true) <= 0.500001 * 10.0 ** min(last, first - digits + 1)


def _is_near(value: float, true: float) -> bool:
    return abs(value - true) <= _NEAR * abs(true)
