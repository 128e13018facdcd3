"""The verdict on a reader's line, from the checker that holds the book's own.

It needs SymPy alone, so that a page can give one before NumPy and SciPy have arrived.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from . import slips
from .chain import NAMES
from .links import Trial
from .problem import Problem, listed, names_in, sides_of
from .reader import Unreadable
from .spelling import without_range
from .typesetter import Context, readings
from .values import Effort, NoValue, Point

_LINK = re.compile(r"^[\s$&]*(?::?=>?|⇒|\\(?:Rightarrow|implies)\b|propto\b|so\b)")
_NAMED_ESTIMATE = r"[\s$]*(\\?hat)?[\s{]*%s[\s}]*_[{\s]*(\\[a-z]+\{)?[a-zA-Z]{2,}[\s}]*"
_EFFORT, _POINTS = 600_000, 8
_ASIDE = "That is true, as a step on the side. Now use it in the next line of the derivation."


class Reply(NamedTuple):
    """``verdict`` is right, wrong or unread; the last is also for a line that cannot be judged."""

    verdict: str
    words: str
    """Plain text, with formulas between dollar signs."""
    latex: str = ""
    """The line as it was read."""
    finished: bool = False
    reached: int = 0
    """How many of the book's lines the reader has no more need of."""


class Judge:
    """It keeps its points, and the integrals that it has done at them, for the next line."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def preview(self, text: str) -> Reply:
        """The line as it would be read, with no verdict."""
        try:
            return Reply("", "", " = ".join(next(self._readings(text))))
        except Unreadable as error:
            return _unread(error)

    def reply(self, text: str) -> Reply:
        """If a line can be read in several ways, it is true if any of them is."""
        effort, replies = Effort(_EFFORT), list[Reply]()
        try:
            for parts in self._readings(text):
                replies.append(self._reply(parts, effort, explains=not replies))
                if replies[-1].verdict == "right":
                    return replies[-1]
        except Unreadable as error:
            replies.append(_unread(error))
        return replies[0]

    def _readings(self, text: str) -> Iterator[list[str]]:
        """Each is the line's sides, as LaTeX, without a label such as "k hat =" at its start."""
        text = without_range(_LINK.sub("", re.sub(r"==|:=|∝|\\propto", "=", text)))
        if not text:
            raise Unreadable(text, "it is empty")
        if re.search(r"=>|⇒|\\Rightarrow|\\implies", text):
            raise Unreadable(text, "give one equation at a time")
        label, _, rest = text.partition("=")
        if (
            self.problem.solving
            and rest
            and re.fullmatch(_NAMED_ESTIMATE % self._unknown_name, label)
        ):
            text = f"{self.problem.unknown.name} = {rest}"
        texts = [rest, text] if rest and self._is_label(label) else [text]
        for latex in (one for form in texts for one in readings(form, self._context)):
            sides = sides_of(latex)
            if self.problem.solving:
                sides = [re.sub(rf"\\hat ({self._unknown_name})", r"\1", side) for side in sides]
            for side in sides:
                self.problem.read(side)
            yield sides

    def _is_label(self, text: str) -> bool:
        """The left side may be a mere name, such as L(k), which has no value of its own."""
        bare = [
            re.sub(r"\\?(hat|text|left|right)|[^\w]|_", "", one)
            for one in (text, self.problem.left)
        ]
        if self.problem.steps[1].link != NAMES or not bare[0] or re.search(r"_[({]\s*\w\s*$", text):
            return False
        lone = re.fullmatch(r"[\s$]*(\\?hat\W*)?\\?\w+\W?(_\{?[\w\\{}]+)?(\([^()=]*\))?\s*", text)
        return bare[0] == bare[1] or bool(lone and bare[0][0] == bare[1][0] and len(bare[0]) < 9)

    def _reply(self, sides: list[str], effort: Effort, explains: bool) -> Reply:
        """To look for the slip takes time, and only the first reading's is shown."""
        try:
            reply = (self._equation if self.problem.solving else self._chain)(
                sides, effort, explains
            )
        except NoValue as error:
            reply = _unjudged(f"{error}. Try a smaller step, or another form")
        return reply._replace(latex=reply.latex or " = ".join(sides))

    def _chain(self, sides: list[str], effort: Effort, explains: bool) -> Reply:
        first = self.problem.read(sides[0])
        names = len(sides) > 1 and first.is_Symbol and first not in self._start.free_symbols
        sides, link = sides[names:], self.problem.link
        if link != "=" and not self._counterexample(sides[-1], "=", self._start, effort):
            link = "="
        for side in sides:
            if point := self._counterexample(side, link, self._start, effort):
                if names:
                    return _unjudged("it defines a letter. Make the substitution in your next line")
                if len(sides) > 1 and self._is_identity(sides, effort):
                    return Reply("right", _ASIDE)
                return self._refusal(side, link, point) if explains else Reply("wrong", "")
        latex = f"{link} {' = '.join(sides)}"
        return self._accepted(sides[-1], self.problem.left_to_do(sides[-1]))._replace(latex=latex)

    def _equation(self, sides: list[str], effort: Effort, explains: bool) -> Reply:
        unknown, name = self.problem.unknown, self.problem.unknown.name
        root = {unknown: self._truth}
        if len(sides) == 1:
            has_unknown = unknown in self.problem.read(sides[0]).free_symbols
            sides = [sides[0], "0"] if has_unknown else [name, sides[0]]
        values, latex = [self.problem.read(side) for side in sides], " = ".join(sides)
        if self._is_identity(sides, effort):
            return Reply("right", _ASIDE, latex)
        for one, other in pairwise(values):
            if point := self._trial.counterexample(one, "=", other, effort, root):
                if not explains:
                    return Reply("wrong", "")
                if unjudged := self._foreign(latex, one, other):
                    return unjudged
                if values[0] == unknown and unknown not in other.free_symbols:
                    first = self._book[0], "=", self._book[1]
                    with suppress(NoValue):
                        if not self._trial.counterexample(*first, effort, {unknown: other}):
                            return _unjudged("it is a root, but the lesson needs the other one")
                    return self._refusal(sides[-1], "=", point)._replace(latex=latex)
                words = slips.in_equation(self._trial, point, sides, self.problem.read, root)
                return Reply("wrong", f"Not yet. {words}", latex)
        answer = sides[-1] if values[0] == unknown else sides[0] if values[-1] == unknown else ""
        alone = bool(answer) and unknown not in self.problem.read(answer).free_symbols
        to_do = self.problem.left_to_do(answer) if alone else f"Go on until ${name}$ stands alone."
        return self._accepted(latex, to_do)._replace(latex=latex)

    def _counterexample(self, side: str, link: str, truth: sp.Expr, effort: Effort) -> Point | None:
        return self._trial.counterexample(self.problem.read(side), link, truth, effort)

    def _is_identity(self, sides: list[str], effort: Effort) -> bool:
        try:
            pairs = ((one, self.problem.read(other)) for one, other in pairwise(sides))
            return not any(self._counterexample(one, "=", other, effort) for one, other in pairs)
        except NoValue:
            return False

    def _refusal(self, side: str, link: str, point: Point) -> Reply:
        if unjudged := self._foreign(side, self.problem.read(side)):
            return unjudged
        words = slips.in_line(
            self._trial, point, side, link, self._start, self.problem.read, self._book
        )
        return Reply("wrong", f"Not yet. {words}")

    def _foreign(self, latex: str, *values: sp.Expr) -> Reply | None:
        """The page may tie another letter to ours, in a way that the checker does not know."""
        ours = set().union(*map(_letters, self._book))
        theirs = {one.name for value in values for one in value.free_symbols}
        theirs |= {f"{one.name}_i" for value in values for one in value.atoms(AppliedUndef)}
        # A derivative drops a letter that is not known to depend on its variable.
        for operand in re.findall(r"\} \\left\[(\\?[a-zA-Z]+)\\right\]", latex):
            theirs |= {operand} - set(self.problem.notation.names)
        if r"\psi" in latex and not any(one.has(sp.gamma) for one in self._book):
            theirs.add(r"\psi")  # It is not the digamma function here.
        if not (others := sorted(theirs - ours)):
            return None
        if others[0].startswith("E["):
            return _unjudged("no distribution is given here, so $E$ has no value")
        known = [f"${one}$" for one in sorted(self._context.constants) if one in ours]
        advice = f"Write it with {listed(known or ['the letters of the first line'])}"
        return _unjudged(f"it has ${others[0]}$, which this derivation does not use. {advice}")

    def _accepted(self, line: str, to_do: str) -> Reply:
        if to_do:
            return Reply("right", f"True. {to_do}", reached=self.problem.reached(line))
        words = "Right. That is the result, and you have finished."
        return Reply("right", words, finished=True, reached=len(self.problem.lines) - 1)

    @cached_property
    def _book(self) -> list[sp.Expr]:
        lines = [*self.problem.lines[:-1], self.problem.result]
        return [self.problem.read(side) for line in lines for side in sides_of(line)]

    @cached_property
    def _truth(self) -> sp.Expr:
        return self.problem.read(self.problem.result)

    @cached_property
    def _start(self) -> sp.Expr:
        """The board has checked that the result equals the first line, and it is the quicker."""
        return self._truth if self.problem.link == "=" else self._book[0]

    @property
    def _unknown_name(self) -> str:
        return re.escape(self.problem.unknown.name)

    @cached_property
    def _trial(self) -> Trial:
        return Trial.under(self.problem.when, self.problem.notation, _POINTS)

    @cached_property
    def _context(self) -> Context:
        names = self.problem.notation.names
        constants = {one.name for value in self._book for one in value.free_symbols}
        constants |= {
            name for name in names if self.problem.notation.letter(name).is_Symbol is False
        }
        used = names_in(" ".join(self.problem.lines), self.problem.notation)
        indexed = {name[0] for name in used if re.fullmatch("[a-zA-Z]_", name)} - constants
        return Context(
            functions=self.problem.notation.arguments(),
            constants=constants,
            joined={letter + index for letter in indexed for index in "ijmn"},
        )


def _unread(error: Unreadable) -> Reply:
    return Reply("unread", f"That cannot be read: {error.reason}.")


def _unjudged(reason: str) -> Reply:
    return Reply("unread", f"The checker cannot judge this line: {reason}.")


def _letters(value: sp.Expr) -> set[str]:
    named = {one.name for one in value.atoms(sp.Symbol)}
    return named | {f"{one.name}_i" for one in value.atoms(AppliedUndef)}
