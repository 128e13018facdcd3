"""What a reader is told about an answer, and the judging of a number.

``assets/numbers.js`` has the same rule for a box. A test holds both to one table.
"""

import math
from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..outputs.markup import block_html
from ..outputs.text import number
from .numerals import Reading, readings

_ROOM = 0.001
"""For rounding along the way."""
_NEAR = 0.02
_NOISE = 1e-9
_LONGEST = 60
"""As in a box."""


class Verdict(NamedTuple):
    """``kind`` is right, close, wrong or unread, and ``words`` are Markdown."""

    kind: str
    words: str

    @property
    def html(self) -> str:
        return block_html(self.words)


def judge_number(
    given: Any, answer: float, slips: Mapping[float, str], units: Collection[str] = ()
) -> Verdict:
    """A number counts as the text that Python prints for it. An ``int`` answer is a count."""
    text = given if isinstance(given, str) else _printed(given)
    if isinstance(text, Verdict):
        return text
    if not (typed := readings(text, units) if len(text) <= _LONGEST else []):
        times = " or ".join(unit for unit in units if unit != "%")
        advice = f" Give any time in {times}." if times else ""
        return Verdict("unread", f"Type one number, such as 0.75, 0,75 or 3/4.{advice}")
    whole = isinstance(answer, int)
    slips = dict(sorted(slips.items(), key=lambda slip: abs(slip[0] - typed[0].value)))
    right = any(agrees(one, answer, whole) for one in typed)
    replies = [why for slip, why in slips.items() if any(agrees(x, slip, whole) for x in typed)]
    if right and (whole or not replies):
        return Verdict("right", f"**Right.** The answer is {number(answer)}.")
    near = not whole and any(_is_near(x, answer) or _is_rounding(x, answer, 1) for x in typed)
    if right or (near and not replies):
        advice = "Give three significant digits or more, and check each step."
        return Verdict("close", f"**That is close.** {advice}")
    if not whole:
        replies += [why for slip, why in slips.items() if any(_is_near(x, slip) for x in typed)]
    reply = next(iter(replies), "Check your working, or open the hint.")
    value = typed[0].value
    shown = int(value) if value.is_integer() and abs(value) < 1e9 else value
    return Verdict("wrong", f"**Not yet.** Yours gives {number(shown)}. {reply}")


def _printed(given: Any) -> str | Verdict:
    try:
        (one,) = np.ravel(given)
        # A float32 prints as 12.1, though it converts to 12.100000381.
        value = (
            math.nan if one is None else float(str(one) if isinstance(one, np.floating) else one)
        )
    except (TypeError, ValueError):
        return Verdict("unread", f"Give one number. This is of type `{type(given).__name__}`.")
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        return Verdict("unread", "Give one finite number. Does your function return its result?")
    return repr(value).removesuffix(".0") if isinstance(one, Integral) else repr(value)


def agrees(typed: Reading, true: float, whole: bool) -> bool:
    """Whether ``typed`` is ``true``, but for rounding. ``whole`` says that a count is asked for."""
    gap, is_integer = abs(typed.value - true), float(true).is_integer()
    if true == 0 or (whole and is_integer):
        return gap <= _NOISE * max(abs(true), 1)
    # Rounding along the way does not turn one whole number into the next.
    room = min(_ROOM * abs(true), 0.5 if is_integer else math.inf)
    return gap <= room or _is_rounding(typed, true, digits=2)


def _is_rounding(typed: Reading, true: float, digits: int) -> bool:
    """To the digits typed, which must be ``digits`` or more."""
    if typed.value == 0 or true == 0:
        return False
    first = int(f"{true:.6e}".split("e")[1])
    return abs(typed.value - true) <= 0.500001 * 10.0 ** min(typed.place, first - digits + 1)


def _is_near(typed: Reading, true: float) -> bool:
    return abs(typed.value - true) <= _NEAR * abs(true)
