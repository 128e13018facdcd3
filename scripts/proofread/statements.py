"""Cuts a formula into the statements that it makes, and gathers those that the outputs make."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from burrlib.classroom.board.chain import NAMES, THEN
from burrlib.classroom.board.notation import spelt
from burrlib.classroom.outputs.breaks import outermost, split

from .pages import Witness

EQUALITIES = {"=", r"\approx", r"\propto", r"\sim"}
_LINKS = {*EQUALITIES, "<", ">", r"\le", r"\ge", r"\ne"}
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:align|gather|split|equation|multline)[a-z]*\*?\}"
    r"|\\displaystyle|\\(?:label|tag)\{[^{}]*\}|&|:(?==)"
)
_CONNECTIVE = re.compile(r"\\text\{[ ,]*(?:and|so|where|with|if|for|when)\s*\}")
_ARGUMENTS = re.compile(r"(?<=\S) \( [a-z](?: , [a-z])* \)$")


class Statement(NamedTuple):
    """Sides joined by links, as in ``a = b < c``. A bare expression has one side."""

    sides: tuple[str, ...]
    links: tuple[str, ...]

    def __str__(self) -> str:
        later = (f" {link} {side}" for link, side in zip(self.links, self.sides[1:], strict=True))
        return self.sides[0] + "".join(later)

    @property
    def is_condition(self) -> bool:
        return bool(self.links) and not EQUALITIES & set(self.links)


class Result(NamedTuple):
    """What an output says, with the notation and the conditions under which it was checked."""

    left: str
    link: str
    right: str
    notation: tuple[str, ...] = ()
    when: str = ""


def statements(latex: str) -> list[Statement]:
    text = re.sub(r"\\([lg]e|ne)q(?![a-z])", r"\\\1", _LAYOUT.sub(" ", latex))
    text = _CONNECTIVE.sub(",", re.sub(r"\\\\\[[^\]]*\]", r"\\\\", text))
    if boxed := re.fullmatch(r"(?s)\s*\\boxed\{(.*)\}[\s.,]*", text):
        text = boxed[1]
    clauses: list[str] = []
    for clause in filter(None, map(_trimmed, split(text, {r"\\", r"\quad", r"\qquad", ","}))):
        if clauses and next(outermost(clause))[0] in {*_LINKS, "+", "-"} - _opens_anew(clause):
            clauses[-1] += f" {clause}"
        else:
            clauses.append(clause)
    return [
        Statement(
            tuple(map(_trimmed, split(clause, _LINKS))),
            tuple(token for token, outside in outermost(clause) if outside and token in _LINKS),
        )
        for clause in clauses
    ]


def _opens_anew(clause: str) -> set[str]:
    """A row that starts with a sign carries on the row above, unless it has a link of its own."""
    return {"+", "-"} if len(split(clause, _LINKS)) > 1 else set()


def _trimmed(latex: str) -> str:
    return re.sub(r"^(?:\s|\\[,;! ])+|(?:\s|\\[,;! ]|(?<!\\right)[.;])+$", "", latex)


def name_of(side: str) -> str:
    r"""A left side however it is typed: ``\hat R(t)`` is ``\hat R``, and ``E[k]`` is ``E\,k``."""
    return _ARGUMENTS.sub("", " ".join(re.sub(r"[][]", " ", spelt(side)).split()))


def stored(witness: Witness) -> Iterator[Result]:
    for latex in witness.latex:
        for statement in statements(latex.strip("$")):
            yield from _each_link(statement)
    for record in witness.of_kind("steps"):
        result, steps = record["result"], record["steps"]
        context = tuple(record["notation"]), result["when"]
        yield Result(result["left"], result["link"], result["right"], *context)
        lines = [*record["notation"], result["when"]]
        if steps[1]["link"] == THEN:
            lines += [step["latex"] for step in steps]
        else:
            lines.append(" ".join(f"{s['link'].replace(NAMES, '=')} {s['latex']}" for s in steps))
        for statement in (one for line in lines for one in statements(line)):
            yield from _each_link(statement, *context)


def _each_link(
    statement: Statement, notation: tuple[str, ...] = (), when: str = ""
) -> Iterator[Result]:
    """A run of equal sides are all equal to its first."""
    left = statement.sides[0]
    for link, right in zip(statement.links, statement.sides[1:], strict=True):
        yield Result(left, link, right, notation, when)
        left = left if link == "=" else right
