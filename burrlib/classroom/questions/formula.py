"""An answer that is a formula: any equivalent form is right, and a wrong one is told where."""

import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import sympy as sp

from ..outputs.text import latex, number
from . import typed
from .verdict import Verdict

Point = dict[sp.Symbol, sp.Rational]

_COUNTS = {"m", "n"}
_WHOLE_POINTS, _POINTS, _DIGITS = 2, 12, 30


@dataclass(frozen=True)
class Formula:
    """The answer to an exercise, for ``cr.exercise(formula=...)``.

    Parameters
    ----------
    asks
        What to find, in Markdown. It should name the letters.
    right
        The answer as a reader would type it, such as ``"(A - 2)/B"``.
    letters
        Those that a reader may use, with spaces between. All are positive; m and n are whole.
    when
        A condition on them, such as ``"A > 2"``.
    wrong
        The usual wrong formulas, each with what to tell the reader.
    """

    asks: str
    right: str
    _: KW_ONLY
    letters: str
    when: str = ""
    wrong: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        right = self.read(self.right)
        if len(self._points) < _POINTS or None in self._values(right):
            raise ValueError(f"{self.right} has no value at some test point; set when=")
        for slip in self.wrong:
            if self._same(self.read(slip), right):
                raise ValueError(f"the wrong formula {slip} equals the right one")

    @cached_property
    def symbols(self) -> dict[str, sp.Symbol]:
        return {name: sp.Symbol(name, positive=True) for name in self.letters.split()}

    def read(self, answer: str | sp.Expr) -> sp.Expr:
        if not isinstance(answer, str):
            answer = answer.replace(sp.Piecewise, self._branch)
            if {symbol.name for symbol in answer.free_symbols} - set(self.symbols):
                answer = sp.simplify(answer)  # Another letter may cancel.
        return typed.read(answer, self.symbols)

    def _branch(self, *pieces: tuple[sp.Expr, Any]) -> sp.Expr:
        """SymPy's integrals come with conditions. Keep the first piece, if ours imply its own."""
        value, condition = pieces[0]
        for point in self._points:
            at = {
                theirs: point.get(self.symbols.get(theirs.name))
                for theirs in condition.free_symbols
            }
            if None in at.values() or condition.subs(at) != sp.true:
                return sp.Piecewise(*pieces)
        return value

    def judge(self, answer: str | sp.Expr) -> Verdict:
        """Two forms are equivalent if they agree to 20 digits at a dozen seeded points."""
        try:
            given = self.read(answer)
        except ValueError as error:
            reason = re.sub(r"([^\w\s])", r"\\\1", str(error))  # It quotes the reader.
            return Verdict("unread", f"That cannot be read: {reason}.")
        echo = rf"Yours reads as $\displaystyle {latex(given)}$."
        if self._same(given, self.read(self.right)):
            return Verdict("right", f"**Right.** {echo}")
        replies = [why for slip, why in self.wrong.items() if self._same(given, self.read(slip))]
        said = [echo, *(replies or islice(self._patterns(given), 1)), self._example(given)]
        return Verdict("wrong", f"**Not yet.** {' '.join(said)}")

    def _patterns(self, given: sp.Expr) -> Iterator[str]:
        right = self.read(self.right)
        if None in self._values(given):
            return
        for symbol in sorted(right.free_symbols - given.free_symbols, key=str):
            yield f"It has no ${latex(symbol)}$, and the answer depends on that."
        for symbol in sorted(given.free_symbols - right.free_symbols, key=str):
            if not self._same(given.diff(symbol), sp.S.Zero):
                yield f"The answer does not depend on ${latex(symbol)}$."
        if self._same(given, -right):
            yield "It has the wrong sign."
        if self._same(given, 1 / right):
            yield "It is upside down."
        for gap, words in ((given / right, "a factor of"), (given - right, "an added")):
            if self._same(gap, constant := gap.xreplace(self._points[0])):
                yield f"It is wrong only by {words} {_shown(sp.N(constant, _DIGITS))}."
        sound = [s for s in self.symbols.values() if self._same(given.diff(s), right.diff(s))]
        if sound := [s for s in sound if s in right.free_symbols]:
            yield f"The terms in ${latex(sound[0])}$ are right, so look at the others."

    def _example(self, given: sp.Expr) -> str:
        right = self.read(self.right)
        rows = zip(self._points, self._values(given), self._values(right), strict=True)
        differing = [row for row in rows if not _agree(*row[1:])]
        # The first at which a calculator would show both values, if there is one.
        point, theirs, ours = min(differing, key=lambda row: any(map(_is_extreme, row[1:])))
        place = ", ".join(f"${latex(symbol)} = {float(v):g}$" for symbol, v in point.items())
        if theirs is None:
            return f"At {place}, it has no real value, where the answer is {_shown(ours)}."
        shown = [(_shown(theirs, digits), _shown(ours, digits)) for digits in range(4, 23)]
        theirs, ours = next((pair for pair in shown if pair[0] != pair[1]), shown[-1])
        return f"At {place}, it gives {theirs}, where the answer is {ours}."

    @cached_property
    def _points(self) -> list[Point]:
        """The first are whole numbers, so that a reader can try an example by hand."""
        draw, points = random.Random(0), list[Point]()
        condition = sp.sympify(self.when or "True", locals=self.symbols)
        for tries in range(2000):
            whole = len(points) < _WHOLE_POINTS and tries < 200
            small = draw.sample(range(2, len(self.symbols) + 4), len(self.symbols))
            point = {
                symbol: sp.Integer(count) if whole else _drawn(name, draw)
                for (name, symbol), count in zip(self.symbols.items(), small, strict=True)
            }
            if sp.sympify(condition).subs(point):
                points.append(point)
            if len(points) == _POINTS:
                break
        return points

    def _values(self, expression: sp.Expr) -> list[Any]:
        floats = [{s: sp.Float(v, 2 * _DIGITS) for s, v in p.items()} for p in self._points]
        values = (sp.N(expression.xreplace(point), _DIGITS) for point in floats)
        return [value if value.is_Number and value.is_finite else None for value in values]

    def _same(self, one: sp.Expr, other: sp.Expr) -> bool:
        """A true form may be 0/0 at a point or two, as where two letters happen to be equal."""
        pairs = zip(self._values(one), self._values(other), strict=True)
        defined = [pair for pair in pairs if None not in pair]
        return len(defined) >= _POINTS - 2 and all(_agree(*pair) for pair in defined)


def _drawn(letter: str, draw: random.Random) -> sp.Rational:
    if letter in _COUNTS:
        return sp.Integer(draw.randint(2, 12))
    return sp.Rational(round(100 * 6 ** draw.uniform(-1, 1)), 100)


def _is_extreme(value: Any) -> bool:
    return bool(value) and not 1e-9 < abs(value) < 1e9


def _shown(value: Any, digits: int = 4) -> str:
    """A float would underflow, overflow, or run out of digits."""
    if _is_extreme(value) or digits > 15:
        return f"${sp.latex(sp.Float(value, digits), mul_symbol='times')}$"
    return number(float(value), digits)


def _agree(one: Any, other: Any) -> bool:
    if one is None or other is None:
        return False
    size = max(abs(one), abs(other)) if one and other else 1e-20
    return bool(abs(one - other) <= 1e-20 * size)
