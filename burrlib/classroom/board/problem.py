"""A derivation as a problem: what the reader is given, and how far a true line has brought them."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import sympy as sp

from .chain import NAMES, THEN, Step, overall
from .notation import Notation, spelt
from .reader import Unreadable, tokens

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
_PROPORTIONAL = r"\propto"


class Problem:
    """The arguments are those of a box's record."""

    def __init__(self, notation: Sequence[str], steps: Sequence[dict[str, str]], when: str) -> None:
        self.steps, self.when = [Step(**step) for step in steps], when
        self.notation = Notation(r"\pi = \Gamma(1/2)^2", *notation)
        self.solving = self.steps[1].link == THEN
        self.lines = [step.latex for step in self.steps[self.steps[1].link == NAMES :]]
        self.left, self.result = [self.steps[0].latex, *sides_of(self.lines[-1])][-2:]
        self.link = "=" if self.solving else overall(self.steps)
        self.read = lru_cache(256)(self._read)  # One verdict asks for a line several times.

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
        return self.solving or (len(self.lines) > 1 and bool(self.left_to_do(self.lines[0])))

    @property
    def task(self) -> str:
        """What to do with the first line, in words that do not give the result away."""
        if self.solving:
            words = f"Solve this equation for ${self.unknown.name}$."
        elif self.link == _PROPORTIONAL:
            words = "Simplify this, and drop each factor that does not depend on $k$."
        else:
            words = "Work this out." if self._has_work(self.lines[0]) else "Simplify this."
        pending = self._pending(self.result)
        if kept := sorted({_OPERATORS.get(one, f"${one}$") for one in pending}, reverse=True):
            words += f" Your last line may keep {listed(kept)}."
        if pending.keys() & {"E", "P"}:
            words += " The result holds for any density; the one above is only for the test."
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
        wanted, found = names_in(" ".join(self.lines), self.notation), list[str]()
        for name, definition in reversed(defined):
            if name in wanted and not definition.startswith(r"\pi = "):
                found.insert(0, definition)
                wanted = wanted - {name} if name[-1] != "_" else wanted
                wanted |= names_in(definition, self.notation) - {name}
        return found

    def _read(self, latex: str) -> sp.Expr:
        try:
            return self.notation.read(latex)
        except Unreadable:
            raise
        except (ValueError, TypeError, AttributeError, NotImplementedError, RecursionError):
            raise Unreadable(latex, "it is not a formula that has a value") from None

    def left_to_do(self, line: str) -> str:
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
        for name in names_in(line, self.notation, random=False) & set(self.notation.names):
            definition = self.notation.definitions[self.notation.names.index(name)]
            if "E" in tokens(definition) and name[-1] != "(":
                found["E"] = 1
            elif name[-1] == "(" or self.notation.letter(name).has(sp.Integral):
                found[name.rstrip("(")] = 1
            elif name[-1] == "_" and self.notation.term(name[:-1], sp.S.One).has(sp.Integral):
                for index in re.findall(rf"{re.escape(name)}(\{{[^{{}}]*\}}|\w)", line):
                    found[f"{name}{{{self.read(index)}}}"] = 1
        # One expectation or probability is as good as two.
        return +Counter({name: min(n, 1) if name in "EP" else n for name, n in found.items()})

    def reached(self, line: str) -> int:
        """The book's line that is most like the reader's: the same one, or as far along."""
        for alike in (spelt, self._form, self._pending):
            for place, ours in enumerate(self.lines[:-1]):
                if alike(ours) == alike(line):
                    return place
        return 0

    def _form(self, line: str) -> Any:
        return self._pending(line), [self.read(side) for side in sides_of(line)]

    @cached_property
    def unknown(self) -> sp.Symbol:
        return self.read(self.left.removeprefix(r"\hat"))


def listed(things: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(things[:-1]), things[-1]]))


def sides_of(latex: str) -> list[str]:
    """Split at each equals sign that is in no index."""
    sides = [""]
    for part in latex.split("="):
        is_open = sides[-1].count("{") > sides[-1].count("}")
        sides[-1:] = [f"{sides[-1]}={part}"] if is_open else [sides[-1], part]
    return [side.strip() for side in sides[1:]]


def names_in(latex: str, notation: Notation, random: bool = True) -> set[str]:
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


def _size(latex: str) -> int:
    words = tokens(re.sub(r"_(\{[^{}]*\}|\w)", "", re.sub(r"(frac\d)(\d)", r"\1 \2", latex)))
    return sum(word[-1].isalnum() and word not in (r"\frac", r"\cdot", r"\hat") for word in words)
