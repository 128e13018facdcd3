"""A derivation as a problem: the reader types each line, and the board's checker judges it.

It needs SymPy alone, so that a page can give a verdict before NumPy and SciPy have arrived.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from . import slips
from .chain import NAMES, THEN, Step, overall
from .links import Trial
from .notation import Notation, spelt
from .reader import BigO, Unreadable, tokens
from .spelling import without_range
from .typesetter import Context, readings
from .values import Effort, NoValue, Point

_OPERATORS = {
    r"\int": "an integral",
    r"\sum": "a sum",
    r"\prod": "a product",
    r"\lim": "a limit",
    r"\diff": "a derivative",
    "'": "a derivative",
    "E": "an expectation",
    r"\operatorname{Var}": "a variance",
    "P": "a probability",
    "]_": "a bracket with two ends",
}
_LINK = re.compile(r"^[\s$&]*(?::?=>?|⇒|∝|\\(?:Rightarrow|implies|propto)\b|propto\b|so\b)")
_NAMED_ESTIMATE = r"[\s$]*(\\?hat)?[\s{]*%s[\s}]*_[{\s]*(\\[a-z]+\{)?[a-zA-Z]{2,}[\s}]*"
_EFFORT, _POINTS = 600_000, 8
_PROPORTIONAL = r"\propto"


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


class Problem:
    """The arguments are those of a box's record."""

    def __init__(self, notation: Sequence[str], steps: Sequence[dict[str, str]], when: str) -> None:
        self.steps, self.when = [Step(**step) for step in steps], when
        self.notation = Notation(r"\pi = \Gamma(1/2)^2", *notation)
        self.solving = self.steps[1].link == THEN
        self.lines = [step.latex for step in self.steps[self.steps[1].link == NAMES :]]
        self.left, self.result = [self.steps[0].latex, *_sides(self.lines[-1])][-2:]
        self.link = "=" if self.solving else overall(self.steps)

    @property
    def name(self) -> str:
        """The key of a reader's work. It outlives a change of title, number or inner lines."""
        ends = spelt(f"{self.left} {self.lines[0]} {self.result}")
        return f"derive-{hashlib.sha256(ends.encode()).hexdigest()[:10]}"

    @property
    def is_fair(self) -> bool:
        """Whether a reader can tell, without seeing the result, when they have reached it."""
        text = " ".join(self.lines)
        # A bound or a truncated series has no one right end, and two indices are read as one.
        if self.link not in ("=", _PROPORTIONAL) or "O" in tokens(text) or "_{ij}" in text:
            return False
        return self.solving or (len(self.lines) > 1 and bool(self._left_to_do(self.lines[0])))

    @property
    def task(self) -> str:
        """What to do with the first line, in words that do not give the result away."""
        if self.solving:
            words = f"Solve this equation for ${self._unknown.name}$."
        elif self.link == _PROPORTIONAL:
            words = "Simplify this, and drop each factor that does not depend on $k$."
        else:
            words = "Work this out." if self._has_work(self.lines[0]) else "Simplify this."
        pending = self._pending(self.result)
        if kept := sorted({_OPERATORS.get(one, f"${one}$") for one in pending}, reverse=True):
            words += f" Your last line may keep {_listed(kept)}."
        return words + f" Assume that ${self.when}$." * bool(self.when)

    @property
    def opening(self) -> str:
        """The line to start from, with its name if it has one."""
        return f"{self.left} = " * (self.steps[1].link == NAMES) + self.lines[0]

    @property
    def hints(self) -> list[Step]:
        """The book's lines after the first, with their reasons."""
        return self.steps[len(self.steps) - len(self.lines) + 1 :]

    @cached_property
    def definitions(self) -> list[str]:
        """Those of the notation that the book's lines rest on."""
        defined = list(zip(self.notation.names, self.notation.definitions, strict=True))[1:]
        wanted, found = _names(" ".join(self.lines), self.notation), list[str]()
        for name, definition in reversed(defined):
            if name in wanted and not definition.startswith(r"\pi = "):
                found.insert(0, definition)
                wanted = wanted - {name} if name[-1] != "_" else wanted
                wanted |= _names(definition, self.notation) - {name}
        return found

    def preview(self, text: str) -> Reply:
        """The line as it would be read, with no verdict."""
        try:
            return Reply("", "", " = ".join(next(self._readings(text))))
        except Unreadable as error:
            return _unread(error)

    def judge(self, text: str) -> Reply:
        """If a line can be read in several ways, it is true if any of them is."""
        effort, replies = Effort(_EFFORT), []
        try:
            for parts in self._readings(text):
                replies.append(self._judge(parts, effort, explains=not replies))
                if replies[-1].verdict == "right":
                    return replies[-1]
        except Unreadable as error:
            replies.append(_unread(error))
        return replies[0]

    def _readings(self, text: str) -> Iterator[list[str]]:
        """Each is the line's sides, as LaTeX, without a label such as "k hat =" at its start."""
        text = without_range(_LINK.sub("", re.sub(r"==|:=|∝(?!^)|\\propto(?!^)", "=", text)))
        if not text:
            raise Unreadable(text, "it is empty")
        if re.search(r"=>|⇒|\\Rightarrow|\\implies", text):
            raise Unreadable(text, "give one equation at a time")
        label, _, rest = text.partition("=")
        if self.solving and rest and re.fullmatch(_NAMED_ESTIMATE % self._unknown_name, label):
            text = f"{self._unknown.name} = {rest}"
        if rest and not self.solving and self._is_label(label):
            text = rest
        for latex in readings(text, self._context):
            sides = _sides(latex)
            if self.solving:
                sides = [re.sub(rf"\\hat ({self._unknown_name})", r"\1", side) for side in sides]
            for side in sides:
                self._read(side)
            yield sides

    def _is_label(self, text: str) -> bool:
        """The left side may be a mere name, such as L(k), which has no value of its own."""
        bare = [re.sub(r"\\?(hat|text|left|right)|[^\w]|_", "", one) for one in (text, self.left)]
        if self.steps[1].link != NAMES or not bare[0] or re.search(r"_[({]\s*\w\s*$", text):
            return False
        lone = re.fullmatch(r"[\s$]*(\\?hat\W*)?\\?\w+\W?(_\{?[\w\\{}]+)?(\([^()=]*\))?\s*", text)
        return bare[0] == bare[1] or bool(lone and bare[0][0] == bare[1][0] and len(bare[0]) < 9)

    def _read(self, latex: str) -> sp.Expr:
        try:
            return self.notation.read(latex)
        except Unreadable:
            raise
        except (ValueError, TypeError, AttributeError, NotImplementedError, RecursionError):
            raise Unreadable(latex, "it is not a formula that has a value") from None

    def _judge(self, sides: list[str], effort: Effort, explains: bool) -> Reply:
        """To look for the slip takes time, and only the first reading's is shown."""
        try:
            reply = (self._equation if self.solving else self._chain)(sides, effort, explains)
        except NoValue as error:
            reply = _unjudged(f"{error}. Try a smaller step, or another form")
        return reply._replace(latex=reply.latex or " = ".join(sides))

    def _chain(self, sides: list[str], effort: Effort, explains: bool) -> Reply:
        first = self._read(sides[0])
        names = len(sides) > 1 and first.is_Symbol and first not in self._start.free_symbols
        sides, link = sides[names:], self.link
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
        return self._accepted(sides[-1], self._left_to_do(sides[-1]))._replace(latex=latex)

    def _equation(self, sides: list[str], effort: Effort, explains: bool) -> Reply:
        unknown, name = self._unknown, self._unknown.name
        root = {unknown: self._truth}
        if len(sides) == 1:
            has_unknown = unknown in self._read(sides[0]).free_symbols
            sides = [sides[0], "0"] if has_unknown else [name, sides[0]]
        values, latex = [self._read(side) for side in sides], " = ".join(sides)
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
                words = slips.in_equation(self._trial, point, sides, self._read, root)
                return Reply("wrong", f"Not yet. {words}", latex)
        answer = sides[-1] if values[0] == unknown else sides[0] if values[-1] == unknown else ""
        alone = bool(answer) and unknown not in self._read(answer).free_symbols
        to_do = self._left_to_do(answer) if alone else f"Go on until ${name}$ stands alone."
        return self._accepted(latex, to_do)._replace(latex=latex)

    def _counterexample(self, side: str, link: str, truth: sp.Expr, effort: Effort) -> Point | None:
        return self._trial.counterexample(self._read(side), link, truth, effort)

    def _is_identity(self, sides: list[str], effort: Effort) -> bool:
        try:
            pairs = ((one, self._read(other)) for one, other in pairwise(sides))
            return not any(self._counterexample(one, "=", other, effort) for one, other in pairs)
        except NoValue:
            return False

    def _refusal(self, side: str, link: str, point: Point) -> Reply:
        if unjudged := self._foreign(side, self._read(side)):
            return unjudged
        words = slips.in_line(self._trial, point, side, link, self._start, self._read, self._book)
        return Reply("wrong", f"Not yet. {words}")

    def _foreign(self, latex: str, *values: sp.Expr) -> Reply | None:
        """The page may tie another letter to ours, in a way that the checker does not know."""
        ours = set().union(*map(_letters, self._book))
        theirs = {one.name for value in values for one in value.free_symbols}
        theirs |= {f"{one.name}_i" for value in values for one in value.atoms(AppliedUndef)}
        # A derivative drops a letter that is not known to depend on its variable.
        for operand in re.findall(r"\} \\left\[(\\?[a-zA-Z]+)\\right\]", latex):
            theirs |= {operand} - set(self.notation.names)
        if r"\psi" in latex and not any(one.has(sp.gamma) for one in self._book):
            theirs.add(r"\psi")  # It is not the digamma function here.
        if not (others := sorted(theirs - ours)):
            return None
        if others[0].startswith("E["):
            return _unjudged("no distribution is given here, so $E$ has no value")
        known = [f"${one}$" for one in sorted(self._context.constants) if one in ours]
        advice = f"Write it with {_listed(known or ['the letters of the first line'])}"
        return _unjudged(f"it has ${others[0]}$, which this derivation does not use. {advice}")

    def _accepted(self, line: str, to_do: str) -> Reply:
        if to_do:
            return Reply("right", f"True. {to_do}", reached=self._reached(line))
        words = "Right. That is the result, and you have finished."
        return Reply("right", words, finished=True, reached=len(self.lines) - 1)

    def _left_to_do(self, line: str) -> str:
        """Nothing, if a true line has no more left unevaluated than the result has."""
        allowed = self._pending(self.result)
        for name in self._pending(line) - allowed:
            if name in _OPERATORS:
                return f"Go on: it still has {_OPERATORS[name]} to work out."
            if name not in allowed:
                return f"Go on: it still has ${name}$ to work out."
        if self.solving or self._has_work(self.lines[0]):
            return ""
        # The first line has a closed form already, so the task is to simplify it.
        first, last = _size(self.lines[0]), _size(self.result)
        is_simpler = first <= last or _size(line) <= (first + last) // 2
        return "" if is_simpler else "Go on: it can be written more simply."

    def _has_work(self, line: str) -> bool:
        allowed = self._pending(self.result)
        return any(one in _OPERATORS or one not in allowed for one in self._pending(line) - allowed)

    def _pending(self, line: str) -> Counter[str]:
        """Its operators, its functions, and its names that stand for an integral or a sum."""
        words = tokens(re.sub(r"(\\Gamma|\\psi)'+", r"\1", line))
        found = Counter(word for word in words if word in _OPERATORS)
        found["]_"] = " ".join(words).count("] _")
        for name in _names(line, self.notation, random=False) & set(self.notation.names):
            if (
                "E" in tokens(self.notation.definitions[self.notation.names.index(name)])
                and name[-1] != "("
            ):
                found["E"] = 1
            elif name[-1] == "(" or self.notation.letter(name).has(sp.Integral):
                found[name.rstrip("(")] = 1
            elif name[-1] == "_" and self.notation.term(name[:-1], sp.S.One).has(sp.Integral):
                for index in re.findall(rf"{re.escape(name)}(\{{[^{{}}]*\}}|\w)", line):
                    found[f"{name}{{{self._read(index)}}}"] = 1
        # One expectation or probability is as good as two.
        return +Counter({name: min(n, 1) if name in "EP" else n for name, n in found.items()})

    def _reached(self, line: str) -> int:
        """The book's line that is most like the reader's: the same one, or as far along."""
        for alike in (spelt, self._form, self._pending):
            for place, ours in enumerate(self.lines[:-1]):
                if alike(ours) == alike(line):
                    return place
        return 0

    def _form(self, line: str) -> Any:
        return self._pending(line), [self._read(side) for side in _sides(line)]

    @cached_property
    def _book(self) -> list[sp.Expr]:
        lines = [*self.lines[:-1], self.result]
        return [self._read(side) for line in lines for side in _sides(line)]

    @cached_property
    def _truth(self) -> sp.Expr:
        return self._read(self.result)

    @cached_property
    def _start(self) -> sp.Expr:
        """The board has checked that the result equals the first line, and it is the quicker."""
        return self._truth if self.link == "=" else self._book[0]

    @cached_property
    def _unknown(self) -> sp.Symbol:
        return self._read(self.left.removeprefix(r"\hat"))

    @property
    def _unknown_name(self) -> str:
        return re.escape(self._unknown.name)

    @cached_property
    def _trial(self) -> Trial:
        return Trial(self.notation.read_condition(self.when) if self.when else sp.true, _POINTS)

    @cached_property
    def _context(self) -> Context:
        names = self.notation.names
        constants = {one.name for value in self._book for one in value.free_symbols}
        constants |= {name for name in names if self.notation.letter(name).is_Symbol is False}
        used = _names(" ".join(self.lines), self.notation)
        indexed = {name[0] for name in used if re.fullmatch("[a-zA-Z]_", name)} - constants
        return Context(
            functions=self.notation.arguments(),
            constants=constants,
            joined={letter + index for letter in indexed for index in "ijmn"},
        )


_ASIDE = "That is true, as a step on the side. Now use it in the next line of the derivation."


def _unread(error: Unreadable) -> Reply:
    return Reply("unread", f"That cannot be read: {error.reason}.")


def _unjudged(reason: str) -> Reply:
    return Reply("unread", f"The checker cannot judge this line: {reason}.")


def _listed(things: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(things[:-1]), things[-1]]))


def _sides(latex: str) -> list[str]:
    """Split at each equals sign that is in no index."""
    sides = [""]
    for part in latex.split("="):
        is_open = sides[-1].count("{") > sides[-1].count("}")
        sides[-1:] = [f"{sides[-1]}={part}"] if is_open else [sides[-1], part]
    return [side.strip() for side in sides[1:]]


def _names(latex: str, notation: Notation, random: bool = True) -> set[str]:
    """As ``Notation.names`` has them. An expectation names each random variable."""
    text = re.sub(r"(\\hat|\\bar) ", r"\1~", " ".join(tokens(latex))).replace(" ^ *", "^*")
    text = re.sub(r" _ (?:\{ )?([-+])(?: \})?", r"_\1", text).replace(" '", "")
    names = set()
    for word, after in pairwise([*text.split(), ""]):
        name = word.replace("~", " ")
        called = after == "(" and notation.is_function(name)
        names.add(name + "(" * called + "_" * (after == "_"))
    if not (random and names & {"E", "P", r"\operatorname{Var}"}):
        defined = zip(notation.names, notation.definitions, strict=True)
        names -= {name for name, definition in defined if r"\sim" in definition}
    return names


def _letters(value: sp.Expr) -> set[str]:
    named = {one.name for one in value.atoms(sp.Symbol)}
    return named | {f"{one.name}_i" for one in value.atoms(AppliedUndef) if one.func != BigO}


def _size(latex: str) -> int:
    words = tokens(re.sub(r"_(\{[^{}]*\}|\w)", "", re.sub(r"(frac\d)(\d)", r"\1 \2", latex)))
    return sum(word[-1].isalnum() and word not in (r"\frac", r"\cdot", r"\hat") for word in words)
