"""Whether two expressions stand in a relation: by algebra where that closes, else at points."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from .notation import Notation
from .reader import BigO, symbol
from .values import ROUGH, TOLERANCE, Effort, NoValue, Point, TooLong, is_nested, mp

Fixed = Mapping[sp.Symbol, sp.Expr] | None
"""Letters that take the value of an expression, as an unknown does at its root."""

POINTS = 4
LARGER = "1.37"
"""A ratio that is free of k is the same when k is so many times as large."""
_PLAINLY = 100
"""A false line must miss by so many times the tolerance."""
_ENOUGH = 0.9
"""With less than this share of its effort left, a reader's line is tried at two points only."""
_MARGIN = sp.Rational(1, 4)
_SLOW = (sp.Integral, sp.Sum, sp.Product, sp.Limit)
_SIGNS = {"<": {-1}, ">": {1}, r"\le": {-1, 0}, r"\ge": {0, 1}}
LINKS = ("=", r"\propto", *_SIGNS)


class Trial:
    """The points that meet a ``condition``, at which the links of one derivation are tried."""

    def __init__(self, condition: sp.Basic = sp.true, count: int = POINTS) -> None:
        self.points = list(_meeting(condition, count))

    @classmethod
    def under(cls, when: str, notation: Notation, count: int = POINTS) -> "Trial":
        """``when`` is the condition as a derivation states it, and may be empty."""
        return cls(notation.read_condition(when) if when else sp.true, count)

    def fault(self, left: sp.Expr, link: str, right: sp.Expr) -> str | None:
        r"""Why the relation is false, or None if it holds. ``\propto`` is as a function of k."""
        gap = left - right
        if link == "=" and not gap.has(*_SLOW, BigO) and sp.expand(gap) == 0:
            return None
        for point in self.points:
            try:
                found = _fault_at(point, left, link, right)
            except NoValue as error:
                found = str(error)
            if found:
                place = point.describe(left, right)
                return f"at {place}, {found}" if place else found
        return None

    def counterexample(
        self, line: sp.Expr, link: str, truth: sp.Expr, effort: Effort, fixed: Fixed = None
    ) -> Point | None:
        """Where a reader's line is plainly false. ``NoValue`` says that nothing was found out.

        A point at which either side has no value is passed over, since a true line may hold on a
        smaller range than the book's.
        """
        agreed, doubt, allowed = 0, NoValue("it has no value"), effort.left
        rough = is_nested(sp.Tuple(line, truth))
        tolerance = ROUGH if rough else TOLERANCE
        for point in self.points:
            point = Point(point.seed, point.sign, rough) if rough else point
            point.effort = effort
            try:
                one, other = sides(point, line, link, truth, fixed)
            except NoValue as error:
                doubt = error
                continue
            if _sign(one, other, tolerance * _PLAINLY) or (link != "=" and not one):
                return point
            if _sign(one, other, tolerance):
                raise NoValue("it is too near the truth to be told from rounding error")
            agreed += 1
            if agreed == POINTS or (agreed >= 2 and effort.left < allowed * _ENOUGH):
                break
        if agreed < (1 if isinstance(doubt, TooLong) else 2):
            raise doubt
        return None


def sides(
    point: Point, left: sp.Expr, link: str, right: sp.Expr, fixed: Fixed = None
) -> tuple[Any, Any]:
    r"""The two values to compare. For ``\propto``, they are the ratios at two values of k."""
    known = {letter: point.value(value) for letter, value in (fixed or {}).items()}
    if link != r"\propto":
        return point.value(left, known), point.value(right, known)
    moved = {symbol("k"): point.letter("k") * mp.mpf(LARGER)}
    return abs(point.value(left / right)), point.value(left / right, moved)


def _meeting(condition: sp.Basic, points: int) -> Iterator[Point]:
    # At the very edge of its condition an integral converges too slowly to be summed.
    strict = condition.atoms(sp.StrictLessThan, sp.StrictGreaterThan)
    inside = condition.xreplace({one: one.gts - one.lts >= _MARGIN for one in strict})
    seeds = iter(range(5000))
    for count in range(points):
        # Each sign in turn, unless the condition allows only the other.
        for tries, seed in enumerate(seeds):
            point = Point(seed, sign=(-1) ** (count + (tries > 200) * tries))
            if point.value(inside):
                yield point
                break
        else:
            raise ValueError(f"no test point meets {condition}; letters range from 0.25 to 4")


def _fault_at(point: Point, left: sp.Expr, link: str, right: sp.Expr) -> str | None:
    if link == "=" and (left.has(BigO) or right.has(BigO)):
        return _order_fault(point, left, right)
    one, other = sides(point, left, link, right)
    if link == r"\propto":
        return None if _sign(one, other) == 0 and one else "their ratio changes with k"
    if _sign(one, other) in _SIGNS.get(link, {0}):
        return None
    return f"one is {mp.nstr(one, 8)} and the other is {mp.nstr(other, 8)}"


def _sign(one: Any, other: Any, tolerance: float = TOLERANCE) -> int:
    # Beside an exact zero, such as a slope at its root, there is no size to be relative to.
    size = max(abs(one), abs(other)) if one and other else 1e-3
    return 0 if abs(one - other) <= tolerance * size else int(mp.sign(one - other))


def _order_fault(point: Point, left: sp.Expr, right: sp.Expr) -> str | None:
    """The gap between the lines must shrink as fast as the largest O() term in them."""
    orders = left.atoms(BigO) | right.atoms(BigO)
    gap = left.xreplace(dict.fromkeys(orders, 0)) - right.xreplace(dict.fromkeys(orders, 0))
    small = {letter for order in orders for letter in order.free_symbols}

    def size(step: str) -> Any:
        near = dict.fromkeys(small, mp.mpf(step))
        bound = max(abs(point.value(order.args[0], near)) for order in orders)
        return abs(point.value(gap, near)) / bound

    shrinks = size("1e-5") <= 3 * size("1e-4") + 1e-4
    return None if shrinks else "they differ by more than the O() term allows"
