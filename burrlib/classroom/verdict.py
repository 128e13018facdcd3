"""What a reader is told about an answer, and the judging of a number that their code found."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .markup import block_html
from .text import number

ROUNDING = 0.01
"""As in an answer box."""


class Verdict(NamedTuple):
    """``kind`` is right, wrong or unread, and ``words`` are Markdown."""

    kind: str
    words: str

    @property
    def html(self) -> str:
        return block_html(self.words)


def judge_number(given: Any, answer: float, slips: Mapping[float, str]) -> Verdict:
    try:
        (value,) = np.ravel(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        return Verdict("unread", f"Give one number. This is of type `{type(given).__name__}`.")
    if not math.isfinite(value):
        return Verdict("unread", "Give one finite number. Does your function return its result?")
    tolerance = 0 if isinstance(answer, Integral) else ROUNDING
    if math.isclose(value, answer, rel_tol=tolerance):
        return Verdict("right", f"**Right.** The answer is {number(answer)}.")
    replies = (why for slip, why in slips.items() if math.isclose(value, slip, rel_tol=tolerance))
    reply = next(replies, "Check your code, or open the hint.")
    shown = int(value) if value.is_integer() and abs(value) < 1e9 else value
    return Verdict("wrong", f"**Not yet.** Your code gives {number(shown)}. {reply}")
