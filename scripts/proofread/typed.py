"""Holds each typed formula against the results that the code stored."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

from . import algebra
from .markdown import Formula
from .numerals import numerals
from .pages import SHEET, Book, Fault, Page, Passage
from .statements import Result, Statement, name_of, statements, stored

_OPERATION = re.compile(r"[-+/^]|\\(?:[dt]?frac|sum|prod|int|sqrt|exp)")
_SUBSCRIPT = re.compile(r"_(?:\{[^{}]*\}|.)|\^\*")
_HAND_ARITHMETIC = 0.02
"""How far a sum may stray when its terms have been rounded."""
_NO_RESULT = (
    "no output here or on a linked page holds this; derive it with cr.Board or cr.formulas, or if "
    "it is no result, put <!-- definition -->, <!-- given: why --> or <!-- cited: where --> first"
)


@dataclass(frozen=True)
class Scope:
    """The stored results, in rings from the nearest outwards, and the page's typed definitions.

    A Markdown page stores nothing, so its ``own`` results are those of its nearest links.
    """

    rings: list[list[Result]]
    own: list[Result]
    definitions: tuple[str, ...]

    @cached_property
    def results(self) -> list[Result]:
        return list(dict.fromkeys(result for ring in self.rings for result in ring))

    def named(self, side: str, nearest: bool) -> list[Result]:
        """A name such as k-hat has many values in the book, so the nearest ring decides."""
        name = name_of(side)
        for ring in self.rings if nearest else [self.results]:
            if found := [one for one in ring if _name(one) == name and not _is_condition(one)]:
                return found
        return []

    def stores(self, typed: Result) -> bool:
        return any(algebra.same_relation(typed, one, self.definitions) for one in self.results)

    def proves(self, left: str, link: str, right: str) -> bool:
        """Whether the link is an identity, as it stands or in a board's notation."""
        contexts = dict.fromkeys([((), ""), *((one.notation, one.when) for one in self.results)])
        tried = set()
        for notation, when in contexts:
            definitions = (*self.definitions, *notation)
            sides = algebra.read(left, definitions), algebra.read(right, definitions)
            if (sides, when) in tried or (when and link not in ("=", r"\propto")):
                continue
            tried.add((sides, when))
            if algebra.holds(left, link, right, definitions, when):
                return True
        return False


def faults(page: Page, book: Book) -> Iterator[Fault]:
    for passage in page.passages:
        scope = _scope(passage, page, book)
        for formula in [] if passage.tells_a_slip else passage.text.formulas:
            for statement, problem in _problems(formula, passage, page, scope, book):
                yield Fault(passage.place(formula.start), str(statement), problem)


def _problems(
    formula: Formula, passage: Passage, page: Page, scope: Scope, book: Book
) -> Iterator[tuple[Statement, str]]:
    mark = passage.text.mark_at(formula.start)
    kind = mark.kind if mark else ""
    if kind in ("given", "cited"):
        return
    displayed = formula.displayed and not passage.in_device
    in_table = page.is_notebook and passage.text.starts_a_cell(formula)
    for statement in statements(formula.latex):
        if mark and kind == "result" and not statement.is_condition:
            statement = Statement((mark.detail, *statement.sides), ("=", *statement.links))
        if kind == "definition":
            problem = _definition_problem(statement, scope, _abbreviations(page, book))
        elif displayed or kind == "result":
            problem = _problem(statement, scope)
        elif page.name == SHEET or (in_table and not statement.links):
            problem = _problem(statement, scope) if _says_something(statement) else None
        else:
            problem = _passing_problem(statement, scope, passage.in_device)
        if problem:
            yield statement, problem


def _definition_problem(statement: Statement, scope: Scope, elsewhere: list[Result]) -> str | None:
    """A definition claims nothing, unless its name has a meaning already: in SymPy, in this
    page's outputs with some of its letters, or on another page with all of them."""
    if not statement.links:
        return None
    left, used = statement.sides[0], algebra.letters(statement.sides[-1])
    others = tuple(one for one in scope.definitions if one != str(statement))
    own = Scope([scope.own], scope.own, others)
    if algebra.is_known_function(left) or any(
        used & known for known in _letters_of(own.named(left, nearest=False))
    ):
        return _chain_problem(statement, own, nearest=False)
    alike = [
        one for one in elsewhere if one.left == left and used and algebra.letters(one.right) == used
    ]
    return _chain_problem(statement, Scope([alike], [], others), nearest=False) if alike else None


@cache
def _abbreviations(page: Page, book: Book) -> list[Result]:
    """What letters stand for on the other pages. A function such as L(d, v) has too many uses."""
    results = (one for other in book.pages.values() if other is not page for one in _lent(other))
    notation = dict.fromkeys(line for result in results for line in result.notation)
    return [one for one in _as_results(tuple(notation)) if "(" not in one.left]


def _as_results(definitions: tuple[str, ...]) -> list[Result]:
    said = (one for line in definitions for one in statements(line))
    return [Result(one.sides[0], "=", one.sides[1]) for one in said if one.links == ("=",)]


def _letters_of(results: list[Result]) -> list[set[str]]:
    """Each result's letters, as it is written and with its abbreviations spelt out."""
    return [algebra.letters(one.right, spelt) for one in results for spelt in ((), one.notation)]


def _says_something(statement: Statement) -> bool:
    """A lone name is not a claim."""
    return bool(statement.links or _OPERATION.search(_SUBSCRIPT.sub("", statement.sides[0])))


def _problem(statement: Statement, scope: Scope) -> str | None:
    """The strict test: whatever cannot be held is a fault."""
    if statement.is_condition:
        pairs = zip(pairwise(statement.sides), statement.links, strict=True)
        held = all(scope.stores(Result(one, link, two)) for (one, two), link in pairs)
    elif statement.links:
        return _chain_problem(statement, scope, nearest=True)
    else:
        held = any(
            algebra.restates(statement.sides[0], result.link, result, scope.definitions)
            for result in scope.results
            if not _is_condition(result)
        )
    return None if held else _NO_RESULT


def _chain_problem(statement: Statement, scope: Scope, nearest: bool) -> str | None:
    """Each side must restate a result that an earlier side names, or follow from the last."""
    named: list[Result] = []
    for (before, side), link in zip(pairwise(statement.sides), statement.links, strict=True):
        named += scope.named(before, nearest)
        if _is_arithmetic(side) and (_is_arithmetic(before) or "." in side):
            if problem := _arithmetic_problem(before, link, side):
                return problem
        elif not (
            any(algebra.restates(side, link, one, scope.definitions) for one in named)
            or any(
                algebra.restates(before, link, one, scope.definitions)
                for one in scope.named(side, nearest)
            )
            or scope.proves(before, link, side)
            or scope.stores(Result(before, link, side))
        ):
            return _mismatch(side, named)
    return None


def _mismatch(side: str, named: list[Result]) -> str:
    aside = "" if algebra.letters(side) else f" (and {side} is not in the LaTeX that a board reads)"
    if not named:
        return _NO_RESULT + aside
    said = " or ".join(dict.fromkeys(f"{one.left} {one.link} {one.right}" for one in named[:3]))
    return (
        f"the outputs say {said}{aside}; correct it, or if it is another quantity, "
        "store that too or put <!-- given: why --> before it"
    )


def _passing_problem(statement: Statement, scope: Scope, in_device: bool) -> str | None:
    """An equation in passing is tested if it gives a stored name in that result's own letters.

    With other letters it is a substitution or a special case. An exercise has cases of its own,
    and another page has its own uses for a name, so for those the letters must be the very same.
    """
    for (before, side), link in zip(pairwise(statement.sides), statement.links, strict=True):
        if _is_arithmetic(side):
            if problem := _arithmetic_problem(before, link, side):
                return problem
            continue
        used = algebra.letters(side)
        named = scope.named(before, nearest=False) if link == "=" and used else []
        own = [] if in_device else _letters_of([one for one in named if one in scope.own])
        comparable = used in _letters_of(named) or (own and used <= set().union(*own))
        if comparable and (
            problem := _chain_problem(Statement((before, side), (link,)), scope, nearest=False)
        ):
            return problem
    return None


def _is_arithmetic(side: str) -> bool:
    if re.search("[a-df-zA-Z]", re.sub(r"\\[a-zA-Z]+", "", side)):
        return False
    value = algebra.read(side)
    return value is not None and bool(value.is_number and value.is_finite and value.is_real)


def _arithmetic_problem(before: str, link: str, side: str) -> str | None:
    """Numbers put into a formula are held with the prose's; here only the sum is redone."""
    if link not in ("=", r"\approx") or not _is_arithmetic(before):
        return None
    one, other = float(algebra.read(before)), float(algebra.read(side))  # type: ignore[arg-type]
    rounded = "." in before + side or link != "="
    written = [*numerals(side)]
    if len(written) == 1 and rounded and written[0].rounds(one):
        return None
    if abs(one - other) <= (_HAND_ARITHMETIC if rounded else 1e-12) * abs(one):
        return None
    return f"{before} is {one:.6g}; correct the arithmetic"


@cache
def _definitions(page: Page) -> tuple[str, ...]:
    return tuple(
        str(statement)
        for passage in page.passages
        for formula in passage.text.formulas
        if (mark := passage.text.mark_at(formula.start)) and mark.kind == "definition"
        for statement in statements(formula.latex)
        if statement.links == ("=",)
    )


def _scope(passage: Passage, page: Page, book: Book) -> Scope:
    """The rings are the section with the passage's links; the page; and all the page's links."""
    own = [result for _, result in _stored(page)]
    section = [result for place, result in _stored(page) if place == passage.section]
    near, far = (
        [result for linked in book.linked(*passages) for result in _lent(linked)]
        for passages in ([passage], page.passages)
    )
    return Scope([section + near, own, far], own if page.is_notebook else near, _definitions(page))


@cache
def _stored(page: Page) -> list[tuple[str, Result]]:
    return [(witness.section, one) for witness in page.witnesses for one in stored(witness)]


@cache
def _lent(page: Page) -> list[Result]:
    """A page's results for use on another, with the definitions that it typed."""
    typed = _definitions(page)
    results = [*_as_results(typed), *(result for _, result in _stored(page))]
    return [one._replace(notation=(*typed, *one.notation)) for one in results]


@cache
def _name(result: Result) -> str:
    return name_of(result.left)


def _is_condition(result: Result) -> bool:
    return Statement((result.left, result.right), (result.link,)).is_condition
