"""Says where a reader's false line fails, and what kind of slip it has, where that is plain."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .links import LARGER, Fixed, Trial, sides
from .reader import Unreadable
from .values import Effort, NoValue, Point, mp

Read = Callable[[str], sp.Expr]
_ONE_SIGN = "One sign in it is wrong."
_EFFORT = 60_000


def in_line(
    trial: Trial,
    point: Point,
    latex: str,
    link: str,
    truth: sp.Expr,
    read: Read,
    book: Sequence[Any],
) -> str:
    """``book`` holds the book's lines, whose factors are the likeliest to have been dropped."""
    line = read(latex)
    if link != "=":
        here, moved = _shown(point.value(line / truth), sides(point, line, link, truth)[1])
        example = (
            f"its ratio to the first line is ${here}$. At ${LARGER}$ times that $k$, it is "
            f"${moved}$. It should be positive, and stay the same"
        )
    else:
        theirs, ours = _shown(*sides(point, line, link, truth))
        example = f"it is ${theirs}$, where it should be ${ours}$"
    kind = _first_true(trial, point, link, _repairs(point, latex, truth, read, book))
    return f"{kind} {_place(point, line, truth)} {example}.".strip()


def in_equation(trial: Trial, point: Point, latex: list[str], read: Read, root: Fixed) -> str:
    ((unknown, value),) = (root or {}).items()
    left, right = read(latex[0]), read(latex[-1])
    flips = [(_ONE_SIGN, one, right) for one in _flipped(latex[0], read)]
    flips += [(_ONE_SIGN, left, one) for one in _flipped(latex[-1], read)]
    place = _place(point, value, *(one.subs(unknown, value) for one in (left, right)))
    one, other = _shown(*sides(point, left, "=", right, root))
    solution = f"the first equation gives ${unknown.name} = {_shown(point.value(value), 0)[0]}$"
    kind = _first_true(trial, point, "=", iter(flips), root)
    return f"{kind} {place} {solution}. There, your sides are ${one}$ and ${other}$.".strip()


def _repairs(
    point: Point, latex: str, truth: sp.Expr, read: Read, book: Sequence[Any]
) -> Iterator[tuple[str, sp.Expr, sp.Expr]]:
    """Each is what to say, if the two expressions after it are equal."""
    line = read(latex)
    yield "It has the wrong sign.", -line, truth
    yield "It is upside down.", 1 / line, truth
    theirs, ours = point.value(line), point.value(truth)
    if "." in latex and mp.almosteq(theirs, ours, 1e-3, 0):
        yield "It is near, but a line must be exact, with no rounded number.", truth, truth
    if theirs and (ratio := _simple(ours / theirs)):
        yield f"It needs a factor of ${sp.latex(ratio)}$.", line * ratio, truth
    if gap := _simple(theirs - ours):
        words = f"It is too {'large' if gap > 0 else 'small'} by ${sp.latex(abs(gap))}$."
        yield words, line - gap, truth
    for factor in _factors([*book, line], truth.free_symbols | line.free_symbols):
        yield f"A factor of ${_latex(factor)}$ is missing.", line * factor, truth
        extra = f"It has a factor of ${_latex(factor)}$ too many."
        missing = f"A factor of ${_latex(1 / factor)}$ is missing."
        yield extra if line.has(factor) else missing, line / factor, truth
    yield from ((_ONE_SIGN, one, truth) for one in _flipped(latex, read))


def _first_true(
    trial: Trial, point: Point, link: str, repairs: Iterator[Any], fixed: Fixed = None
) -> str:
    point.effort = effort = Effort(_EFFORT)
    with suppress(NoValue):
        for words, one, other in repairs:
            with suppress(NoValue):
                agrees_here = mp.almosteq(*sides(point, one, link, other, fixed), 1e-9, 1e-20)
                if agrees_here and not trial.counterexample(one, link, other, effort, fixed):
                    return words
    return ""


def _factors(lines: Sequence[sp.Expr], letters: set[sp.Symbol]) -> list[sp.Expr]:
    found = set(letters)
    for factor in {one for line in lines for part in line.atoms(sp.Mul) for one in part.args}:
        above, below = factor.as_numer_denom()
        found.add(below if above == 1 else factor)
    slow = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Piecewise, AppliedUndef)
    plain = (one for one in found if one.free_symbols and not one.has(*slow))
    return sorted((one for one in plain if one.free_symbols <= letters), key=sp.default_sort_key)


def _flipped(latex: str, read: Read) -> Iterator[sp.Expr]:
    """The line with each one of its signs changed, an unwritten plus in a power too."""
    for sign in islice(re.finditer(r"[-+](?!\})|(?<=e\^\{)(?!-)", latex), 12):
        other = "+" if sign[0] == "-" else "-"
        with suppress(Unreadable):
            yield read(latex[: sign.start()] + other + latex[sign.end() :])


def _simple(value: Any) -> sp.Rational | None:
    """The fraction with small terms that it is, if any."""
    if not 1e-3 < abs(value) < 1e3:
        return None
    fraction = sp.Rational(float(value)).limit_denominator(12)
    return fraction if abs(float(fraction) - value) < 1e-9 else None


def _latex(value: sp.Expr) -> str:
    names = {letter: letter.name for letter in value.free_symbols}
    return sp.latex(value, ln_notation=True, symbol_names=names)


def _place(point: Point, *expressions: sp.Basic) -> str:
    values = [f"${name} = {float(x):g}$" for name, x in point.values(*expressions).items()]
    terms = {one for value in expressions for one in value.atoms(AppliedUndef)}
    for name in sorted({one.name for one in terms if not one.args[0].is_Integer}):
        counts = [point.letter(s.name) for e in expressions for s in e.free_symbols]
        last = max([int(count) for count in counts if mp.isint(count)], default=3)
        run = ", ".join(f"{float(point.term(name, i)):g}" for i in range(1, last + 1))
        values.append(f"${name}_i = {run}$")
    return f"At {', '.join(values)}," if values else "Here"


def _shown(one: Any, other: Any) -> tuple[str, str]:
    """With enough digits to differ."""
    digits = next((n for n in range(4, 12) if mp.nstr(one, n) != mp.nstr(other, n)), 12)
    first, second = (mp.nstr(mp.mpf(x), digits) for x in (one, other))
    return _power_of_ten(first), _power_of_ten(second)


def _power_of_ten(number: str) -> str:
    return re.sub(r"e\+?(-?\d{1,9})\d*", r" \\times 10^{\1}", number).removesuffix(".0")
