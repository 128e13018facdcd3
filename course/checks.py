"""The three kinds of question that a machine marks.

A check says what a student's notebook must record, and compares that record with the key. The
record is data from a stranger: it is only ever compared, and quoted as text.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from typing import Any, Self

import mpmath
import numpy as np
import sympy as sp

from burrlib.classroom import Formula

from .draws import Draws
from .submission import Answer

TOLERANCE = 1e-3
"""The least that a number may be off by. Four significant digits always meet it."""
ROUNDING = 5e-4
"""The most that rounding to four significant digits changes a number by."""
_NEAR = 10 * TOLERANCE
_NEAR_MISS = "That is close, and looks like rounding: keep more digits along the way."
_JITTER = 0.08

Answers = Mapping[str, Answer]
Working = Callable[[Callable[[Any], Any]], tuple[Any, ...]]
"""A question worked by hand, which passes each number that is written down through ``step``."""


@dataclass(frozen=True)
class Numbers:
    """All must be right, since one number alone may agree with a classmate's by chance."""

    marks: int
    right: dict[str, float]
    advice: str
    working: Working

    def drawn(self, draw: Draws) -> Self:
        return self

    @property
    def asked(self) -> dict[str, tuple]:
        return dict.fromkeys(self.right, ())

    @property
    def tolerances(self) -> dict[str, float]:
        """What rounding can do to each number, if the error of every step pulls the same way."""
        steps = count()
        exact = np.array(self.working(lambda value: (next(steps), value)[1]), dtype=float)

        def rounded_at(place: int) -> tuple[Any, ...]:
            step = count()
            return self.working(lambda value: value * (1 + ROUNDING * (next(step) == place)))

        moved = sum(abs(np.array(rounded_at(place)) - exact) for place in range(next(steps)))
        return dict(zip(self.right, np.maximum(moved / abs(exact), TOLERANCE), strict=True))

    def fault(self, answers: Answers) -> str:
        given = {name: _answer(answers, name, 1) for name in self.right}
        if unusable := [f"{name} {one.fault}." for name, one in given.items() if one.fault]:
            return " ".join(unusable)
        rows = [
            (name, given[name].values[0], float(self.right[name]), tolerance)
            for name, tolerance in self.tolerances.items()
        ]
        return _compare(rows, self.advice)

    @property
    def key(self) -> str:
        return " and ".join(
            f"`{name}` is {self.right[name]:.5g}, to within {tolerance:.1%}"
            for name, tolerance in self.tolerances.items()
        )


@dataclass(frozen=True)
class Derivation:
    """A closed form. ``right``, ``letters`` and ``when`` are as for the book's ``cr.Formula``."""

    marks: int
    name: str
    right: str
    letters: str
    when: str
    advice: str
    own_points: tuple[tuple[float, ...], ...] = ()

    @property
    def points(self) -> tuple[tuple[float, ...], ...]:
        return self.own_points or _compiled(self.right, self.letters, self.when)[0]

    def drawn(self, draw: Draws) -> Self:
        """Each point moves a little, within the condition. The counts m and n stay whole."""
        points, _, holds = _compiled(self.right, self.letters, self.when)

        def moved(point: tuple[float, ...]) -> tuple[float, ...]:
            named = zip(self.letters.split(), point, strict=True)
            near = tuple(x if letter in ("m", "n") else _jittered(x, draw) for letter, x in named)
            return near if holds(*near) else moved(point)

        return replace(self, own_points=tuple(map(moved, points)))

    @property
    def asked(self) -> dict[str, tuple]:
        return {self.name: (self.letters, self.when, self.points)}

    def fault(self, answers: Answers) -> str:
        given = answers.get(self.name)
        if given and given.shown and not given.closed:
            return f"{self.name} is {given.shown}, which is not yet a closed form."
        if (given := _answer(answers, self.name, len(self.points))).fault:
            return f"{self.name} {given.fault}."
        key = _compiled(self.right, self.letters, self.when)[1]
        with mpmath.workdps(40):
            for point, value in zip(self.points, given.values, strict=True):
                right = key(*(mpmath.mpf(str(x)) for x in point))
                if isinstance(value, str) or not abs(value - right) <= 1e-20 * abs(right):
                    return f"{self.name} is {given.shown}, and not {self.right}. {self.advice}"
        return ""

    @property
    def key(self) -> str:
        return f"`{self.name}` is `{self.right}`"


@cache
def _compiled(right: str, letters: str, when: str) -> tuple[Any, Callable, Callable]:
    """The formula's own test points, and it and its condition as functions."""
    formula = Formula("", right, letters=letters, when=when)
    symbols = list(formula.symbols.values())
    points = tuple(
        tuple(int(point[s]) if point[s].is_Integer else float(point[s]) for s in symbols)
        for point in formula._points
    )
    condition = sp.sympify(when or "True", locals=formula.symbols)
    key, holds = (sp.lambdify(symbols, one, "mpmath") for one in (formula.read(right), condition))
    return points, key, holds


@dataclass(frozen=True)
class Function:
    """The key's function, and calls that take in its edge cases.

    ``varied`` names the arguments that differ a little from one student to the next.
    """

    marks: int
    right: Callable
    calls: list[tuple]
    varied: str
    advice: str

    @property
    def name(self) -> str:
        return self.right.__name__

    def drawn(self, draw: Draws) -> Self:
        names, varied = list(inspect.signature(self.right).parameters), self.varied.split()
        calls = [
            tuple(
                _jittered(x, draw) if n in varied else x for n, x in zip(names, call, strict=True)
            )
            for call in self.calls
        ]
        return replace(self, calls=calls)

    @property
    def asked(self) -> dict[str, tuple]:
        return {self.name: (self.calls,)}

    def fault(self, answers: Answers) -> str:
        if (given := _answer(answers, self.name, len(self.calls))).fault:
            return f"{self.name} {given.fault}."
        rows = [
            (f"{self.name}({', '.join(map(repr, call))})", value, self.right(*call), TOLERANCE)
            for call, value in zip(self.calls, given.values, strict=True)
        ]
        return _compare(rows, self.advice, most=1)

    @property
    def key(self) -> str:
        return f"`{self.name}` is tried on {len(self.calls)} calls"


Check = Numbers | Derivation | Function


def _jittered(value: Any, draw: Draws) -> Any:
    """One factor serves a whole list, so that its order, its ties and its zeros stay."""
    factor = draw.between(1 - _JITTER, 1 + _JITTER, 4)
    return np.round(np.multiply(value, factor), 3).tolist()


def _answer(answers: Answers, name: str, size: int) -> Answer:
    given = answers.get(name, Answer("has no value"))
    if not given.fault and len(given.values) != size:
        return Answer("was not recorded as it should be; use the last cell as you were given it")
    return given


def _compare(rows: list[tuple[str, Any, float, float]], advice: str, most: int = 2) -> str:
    """Each row is what was asked, the value or why there is none, the key, and a tolerance."""
    far, near = list[str](), list[str]()
    for what, value, right, tolerance in rows:
        if isinstance(value, str):
            return f"{what} {value}."
        value = float(value)
        error = (
            0 if value == right else abs(value / right - 1) if math.isfinite(right) else math.inf
        )
        if not error <= tolerance:
            said = f"{what} is {value:.5g}, and should be {right:.5g}."
            (near if error <= tolerance + _NEAR else far).append(said)
    return " ".join([*(far + near)[:most], advice if far else _NEAR_MISS]) if far or near else ""
