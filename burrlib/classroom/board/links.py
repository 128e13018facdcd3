"""Whether two expressions stand in a relation: by algebra where that closes, else at points."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from .reader import BigO, symbol
from .values import TOLERANCE, NoValue, Point, mp

POINTS = 4
_MARGIN = sp.Rational(1, 4)
_SLOW = (sp.Integral, sp.Sum, sp.Product, sp.Limit)
_SIGNS = {"<": {-1}, ">": {1}, r"\le": {-1, 0}, r"\ge": {0, 1}}
LINKS = ("=", r"\propto", *_SIGNS)


class Trial:
    """The points that meet a ``condition``, at which the links of one derivation are tried."""

    def __init__(self, condition: sp.Basic = sp.true) -> None:
        self.points = list(_meeting(condition))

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


def _meeting(condition: sp.Basic) -> Iterator[Point]:
    # At the very edge of its condition an integral converges too slowly to be summed.
    strict = condition.atoms(sp.StrictLessThan, sp.StrictGreaterThan)
    inside = condition.xreplace({one: one.gts - one.lts >= _MARGIN for one in strict})
    seeds = iter(range(5000))
    for count in range(POINTS):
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
    if link == r"\propto":
        moved = {symbol("k"): point.letter("k") * mp.mpf("1.37")}
        one, other = point.value(left / right), point.value(left / right, moved)
        return None if _sign(one, other) == 0 and one > 0 else "their ratio changes with k"
    one, other = point.value(left), point.value(right)
    if _sign(one, other) in _SIGNS.get(link, {0}):
        return None
    return f"one is {mp.nstr(one, 8)} and the other is {mp.nstr(other, 8)}"


def _sign(one: Any, other: Any) -> int:
    # Beside an exact zero, such as a slope at its root, there is no size to be relative to.
    size = max(abs(one), abs(other)) if one and other else 1e-3
    return 0 if abs(one - other) <= TOLERANCE * size else int(mp.sign(one - other))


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
