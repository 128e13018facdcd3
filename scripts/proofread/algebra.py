"""Whether a typed formula says what a stored one says, as mathematics."""

from collections.abc import Iterable
from functools import cache

import sympy as sp

from burrlib.classroom.board.links import LINKS, Trial
from burrlib.classroom.board.notation import Notation
from burrlib.classroom.board.reader import Unreadable, symbol, tokens

from .statements import Result

_SAME_AGE = {symbol("t"): symbol("x")}
"""The book calls an age x when it is a life, and t when it is a target."""
_MIRRORED = {">": "<", r"\ge": r"\le"}


@cache
def _notation(definitions: tuple[str, ...]) -> Notation:
    """Those of the definitions that can be read; a name that is left out stays a free letter."""
    if not definitions:
        return Notation()
    earlier = _notation(definitions[:-1])
    try:
        return earlier.extended(definitions[-1])
    except ValueError:
        return earlier


@cache
def read(latex: str, definitions: tuple[str, ...] = ()) -> sp.Expr | None:
    try:
        return _notation(definitions).read(latex)
    except (ValueError, TypeError):
        return None


def why_unreadable(latex: str) -> str:
    try:
        Notation().read(latex)
    except (ValueError, TypeError) as error:
        return str(error)
    return ""


def letters(latex: str, definitions: tuple[str, ...] = ()) -> set[str]:
    value = read(latex, definitions)
    if value is None:
        return set()
    names = {one.name for one in value.free_symbols | value.atoms(sp.core.function.AppliedUndef)}
    return {"x" if name == "t" else name for name in names}


@cache
def _trial(when: str, definitions: tuple[str, ...]) -> Trial:
    try:
        return Trial(_notation(definitions).read_condition(when)) if when else Trial()
    except Unreadable:
        return Trial()


@cache
def holds(left: str, link: str, right: str, definitions: tuple[str, ...], when: str = "") -> bool:
    """Whether the relation is true of any numbers that meet the condition."""
    if link == "=" and _typed_alike(left, right):
        return True
    one, other = read(left, definitions), read(right, definitions)
    if one is None or other is None or link not in LINKS:
        return False
    trial = _trial(when, definitions)
    if len({symbol("t"), symbol("x")} & one.free_symbols) == 1 and not other.has(
        *{symbol("t"), symbol("x")} & one.free_symbols
    ):
        one, other = one.xreplace(_SAME_AGE), other.xreplace(_SAME_AGE)
    return trial.fault(one, link, other) is None


def _typed_alike(one: str, other: str) -> bool:
    return _unbraced(tokens(one)) == _unbraced(tokens(other))


def _unbraced(parts: list[str]) -> list[str]:
    """Braces round one character change nothing."""
    for at in range(len(parts) - 3, -1, -1):
        if parts[at : at + 3 : 2] == ["{", "}"] and not parts[at + 1][1:].isdigit():
            parts = [*parts[:at], parts[at + 1], *parts[at + 3 :]]
    return parts


def restates(typed: str, link: str, result: Result, definitions: Iterable[str]) -> bool:
    """Whether ``typed`` may stand for a result's right side, after this link."""
    weaker = result.link == "=" and link in (r"\approx", r"\propto")
    if link != result.link and not weaker:
        return False
    comparison = link if link == r"\propto" and "k" in letters(typed) else "="
    notation = (*definitions, *result.notation)
    return holds(typed, comparison, result.right, notation, result.when)


def same_condition(typed: Result, result: Result, definitions: Iterable[str]) -> bool:
    """Two inequalities are the same if the gaps between their sides are."""
    (link, gap), (other_link, other_gap) = _gap(typed), _gap(result)
    return link == other_link and holds(gap, "=", other_gap, (*definitions, *result.notation))


def _gap(inequality: Result) -> tuple[str, str]:
    left, link, right = inequality[:3]
    if link in _MIRRORED:
        left, link, right = right, _MIRRORED[link], left
    return link, f"({right}) - ({left})"
