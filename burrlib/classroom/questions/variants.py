"""Fresh numbers for an exercise: a seeded table, from which ``devices.js`` asks another like it."""

import inspect
import json
import math
import random
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from html import escape
from itertools import permutations
from numbers import Integral
from typing import Any, NamedTuple

from ...results import NoEstimate
from ..outputs.markup import block_html, for_the_host, tidy
from .numerals import readings
from .verdict import agrees

FEWEST, MOST = 100, 200
_DRAWS = 3000
_NAME = re.compile(r"@([A-Za-z]\w*)")
# A place is a numeral, so that Markdown, TeX and MathML all set it as they would the number.
_PLACE = r"90909(\d\d)"
_FORMULA_OR_PLACE = re.compile(rf'<span class="math">[^<]*</span>[,.;:?!)]*|{_PLACE}')


class Variant(NamedTuple):
    """``shown`` is the text for each ``@name``."""

    shown: dict[str, str]
    answer: Any
    wrong: Mapping[Any, str]


class Variants:
    """An exercise's answers as a function of its numbers, for ``cr.exercise(variants=...)``.

    The question, the hint and the replies then write each number as ``@name``.

    Parameters
    ----------
    solve
        Its defaults are the book's numbers. It returns the answer, a dict of the usual wrong values
        with their replies, and perhaps a dict of more names for the texts. It returns None, or
        raises ``NoEstimate``, for numbers that make no good question.
    working
        Markdown that a reader who asks for the answer sees with it.
    **choices
        The values that each parameter of ``solve`` may take: numbers, words or tuples of them.
    """

    def __init__(
        self, solve: Callable[..., Any], /, *, working: str = "", **choices: Sequence[Any]
    ) -> None:
        defaults = {name: one.default for name, one in inspect.signature(solve).parameters.items()}
        if inspect.Parameter.empty in defaults.values():
            raise ValueError("give each parameter of the function the book's number as its default")
        if (
            not choices
            or not choices.keys() <= defaults.keys()
            or not all(map(len, choices.values()))
        ):
            raise ValueError(f"give some values for one or more of {', '.join(defaults)}")
        self._solve, self._defaults, self._working = solve, defaults, tidy(working)
        if not (book := self._variant({})):
            raise ValueError("the function has no answer for the book's own numbers")
        self.book = book
        self._rows = self._table(choices)

    def text(self, markdown: str) -> str:
        """With the book's numbers."""
        return self._filled(self._placed(markdown))

    def html(self, markdown: str) -> str:
        """With the book's numbers. Each number, or formula that has one, carries its template."""

        def slot(found: re.Match[str]) -> str:
            if not re.search(_PLACE, found[0]):
                return found[0]
            template = escape(for_the_host(found[0]))
            return f'<span data-template="{template}">{self._filled(found[0], escape)}</span>'

        return _FORMULA_OR_PLACE.sub(slot, block_html(self._placed(markdown)))

    def attribute(self) -> str:
        """A row is the texts of its numbers, with bars between, then its answer and its slips."""
        table = {
            "book": "|".join(self.book.shown.values()),
            "given": len(self._defaults),
            "working": for_the_host(block_html(self._placed(self._working))),
            "rows": self._rows,
        }
        quoted = escape(json.dumps(table, separators=(",", ":")), quote=False)
        return "data-variants='{}'".format(quoted.replace("'", "&#39;"))

    def _placed(self, markdown: str) -> str:
        names = list(self.book.shown)
        if unknown := set(_NAME.findall(markdown)) - set(names):
            raise ValueError(f"@{min(unknown)} is none of the numbers: {', '.join(names)}")
        return _NAME.sub(lambda name: f"90909{names.index(name[1]):02}", markdown)

    def _filled(self, text: str, quote: Callable[[str], str] = str) -> str:
        shown = list(self.book.shown.values())
        return re.sub(_PLACE, lambda place: quote(shown[int(place[1])]), text)

    def _variant(self, numbers: dict[str, Any]) -> Variant | None:
        try:
            solved = self._solve(**numbers)
        except NoEstimate:
            return None
        if solved is None:
            return None
        answer, wrong, *more = solved
        named = self._defaults | numbers | dict(*more)
        shown = {name: _written(one) for name, one in named.items()}
        if any("|" in text for text in shown.values()):
            raise ValueError(f"a number's text cannot have a bar in it; got {shown}")
        return Variant(shown, answer, wrong)

    def _table(self, choices: Mapping[str, Sequence[Any]]) -> list[list[Any]]:
        whole = isinstance(self.book.answer, Integral)
        replies, rows = list(self.book.wrong.values()), dict[tuple[float, ...], str]()
        for variant in filter(None, map(self._variant, _draws(choices))):
            # Two slips with one value have become one entry of the dict.
            if list(variant.wrong.values()) != replies:
                continue
            values = (_rounded(variant.answer, 7), *(_rounded(one, 6) for one in variant.wrong))
            # The book's solution must not give a fresh answer away.
            if _are_distinct(values, whole) and _are_distinct(
                (values[0], _rounded(self.book.answer, 7)), whole
            ):
                rows.setdefault(values, "|".join(variant.shown.values()))
            if len(rows) == MOST:
                break
        if len(rows) < FEWEST:
            raise ValueError(
                f"only {len(rows)} variants have answers and slips that a box can tell apart, and "
                f"{FEWEST} are needed; give more values, and write @name for a number in a reply"
            )
        return [[shown, *values] for values, shown in rows.items()]


def _written(value: Any) -> str:
    if isinstance(value, tuple | list):
        *others, last = map(_written, value)
        return f"{', '.join(others)} and {last}" if others else last
    return value if isinstance(value, str) else f"{value:g}"


def _draws(choices: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Of a generator's methods, Python promises only that ``random`` will never change."""
    draw, seen = random.Random(0).random, set()
    for _ in range(_DRAWS):
        places = tuple(int(draw() * len(values)) for values in choices.values())
        if places not in seen:
            seen.add(places)
            yield {name: choices[name][place] for name, place in zip(choices, places, strict=True)}


def _rounded(value: Any, digits: int) -> float:
    """In two stages, or an exact half, as in 0.375**3, would go either way with the last bit."""
    if isinstance(value, Integral):
        return int(value)
    return float(f"{float(f'{float(value):.9g}'):.{digits}g}")


def _are_distinct(values: Sequence[float], whole: bool) -> bool:
    """No value, typed to three digits with or without its last zeros, is taken for another."""
    if not all(map(math.isfinite, values)):
        return False
    forms = [".7g"] if whole else [".2e", ".3g"]
    typed = [[one for form in forms for one in readings(f"{v:{form}}")] for v in values]
    if not whole:  # A box also takes the answer to two digits.
        typed[0] += readings(f"{values[0]:.1e}")
    return not any(
        agrees(reading, values[other], whole)
        for one, other in permutations(range(len(values)), 2)
        for reading in typed[one]
    )
