"""Whether a typed formula says what a stored one says, as mathematics."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from burrlib.classroom.board.links import LINKS, POINTS, Trial
from burrlib.classroom.board.notation import Notation
from burrlib.classroom.board.reader import BigO, symbol, tokens
from burrlib.classroom.board.values import NoValue, Point

from .statements import Result

_MIRRORED = {">": "<", r"\ge": r"\le"}
_GROUP = r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-z]+|.)"
_SUM = re.compile(rf"\\sum(?:_({_GROUP}))?(\^{_GROUP})?")
_INDEXED = re.compile(r"\{(\\text\{\w+\}|\\?[a-zA-Z]+)\}_\{((?:[^{}]|\{[^{}]*\})*)\}")
_PRIMED = re.compile(r"(\\[a-z]+|[a-zA-Z])('+)")
_DEPENDENT = re.compile(
    r"(?<![\\a-zA-Z])(?![EPO])([a-zA-Z])(?:\{\\left\([ctx] \\right\)\}|\([ctx]\))"
)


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


def _in_board_latex(latex: str, notation: Notation) -> str:
    """Prose is looser than a board. With no definition, ``T(c)`` is T, and ``u'`` is a letter."""

    def unless_defined(found: re.Match[str], loose: str) -> str:
        return found[0] if notation.is_function(found[1]) else loose

    latex = _INDEXED.sub(lambda found: f" {found[1]}_{{{found[2].replace(',', ' ')}}}", latex)
    latex = _DEPENDENT.sub(lambda found: unless_defined(found, found[1]), latex)
    return _PRIMED.sub(
        lambda found: unless_defined(found, rf"{found[1]}_{{\text{{{found[2]}}}}}"), latex
    )


@cache
def read(latex: str, definitions: tuple[str, ...] = ()) -> sp.Expr | None:
    notation = _notation(definitions)
    try:
        return notation.read(_in_board_latex(latex, notation))
    except (ValueError, TypeError):
        return None


@cache
def letters(latex: str, definitions: tuple[str, ...] = ()) -> set[str]:
    value = read(_over_three_terms(latex), definitions)
    names = [] if value is None else [*value.free_symbols, *value.atoms(AppliedUndef)]
    return {"x" if one.name == "t" else one.name for one in names}


def is_known_function(latex: str) -> bool:
    r"""Whether this is a call such as ``\Gamma(A)``, whose value is not ours to choose."""
    value = read(latex)
    return isinstance(value, sp.Function) and not isinstance(value, AppliedUndef)


def _has_open_sum(latex: str) -> bool:
    return any(not found[2] for found in _SUM.finditer(latex))


def _over_three_terms(latex: str) -> str:
    """A sum that is typed without its limits can be compared on its terms alone."""

    def closed(found: re.Match[str]) -> str:
        below = re.sub(r"\\text\{.*?\}|\\[a-z]+|=.*", " ", found[1] or "")
        return "".join(rf"\sum_{{{index}=1}}^3 " for index in re.findall("[a-z]", below) or "i")

    return _SUM.sub(closed, latex)


@cache
def holds(typed: str, link: str, other: str, definitions: tuple[str, ...], when: str = "") -> bool:
    """Whether the relation is true of any numbers that meet the condition."""
    if link == "=" and _spelling(typed) == _spelling(other):
        return True
    if _has_open_sum(typed):
        typed, other = _over_three_terms(typed), _over_three_terms(other)
    one, two = read(typed, definitions), read(other, definitions)
    if one is None or two is None or link not in LINKS or one.has(BigO) != two.has(BigO):
        return False
    # The book calls an age x when it is a life, and t when it is a target.
    t, x = symbol("t"), symbol("x")
    if not any({t, x} <= side.free_symbols for side in (one, two)):
        one, two = one.xreplace({t: x}), two.xreplace({t: x})
    trial = _trial(when, definitions) or _where_defined(two)
    try:
        return bool(trial.points or one == two) and trial.fault(one, link, two) is None
    except ArithmeticError:
        return False


@cache
def _trial(when: str, definitions: tuple[str, ...]) -> Trial | None:
    try:
        return Trial(_notation(definitions).read_condition(when)) if when else None
    except ValueError:
        return None


@cache
def _where_defined(value: sp.Expr) -> Trial:
    """With no condition to go by, points at which the result has a real value."""

    def has_value(point: Point) -> bool:
        try:
            point.value(value)
        except NoValue:
            return False
        return True

    trial = Trial()
    candidates = (Point(seed, sign=(-1) ** seed) for seed in range(4 * POINTS))
    trial.points = list(islice(filter(has_value, candidates), POINTS))
    return trial


def _spelling(latex: str) -> list[str]:
    """A formula's tokens, without the braces round a single one."""
    parts = [token for token in tokens(latex) if token != r"\mathsf"]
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
    return any(
        holds(typed, comparison, result.right, notation, result.when)
        for notation in ((), (*definitions, *result.notation))
        if comparison != "=" or letters(typed, notation) == letters(result.right, notation)
    )


def same_relation(typed: Result, result: Result, definitions: Iterable[str]) -> bool:
    """Two equations, or two inequalities, are the same if the gaps between their sides are."""
    (link, gap), (other_link, other_gap) = _gap(typed), _gap(result)
    return (
        link == other_link
        and letters(gap) == letters(other_gap)
        and holds(gap, "=", other_gap, (*definitions, *result.notation))
    )


def _gap(relation: Result) -> tuple[str, str]:
    left, link, right = relation[:3]
    if link in _MIRRORED:
        left, link, right = right, _MIRRORED[link], left
    return link, f"({right}) - ({left})"
