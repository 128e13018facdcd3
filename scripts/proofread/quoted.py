"""Holds each number in the prose against what the code stored."""

import ast
import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from .numerals import Numeral, numerals
from .pages import SETTINGS, Book, Fault, Page, Passage, Witness

_EXEMPT_PAGE = re.compile(r"<!--\s*numbers cited:\s*\S.*?-->", re.S)
_LABEL = r"\(?\d+(?:\.\d+)*[a-z]?\)?"
_REFERENCE = re.compile(
    r"(?i:\b(?:table|figure|equation|theorem|lemma|definition|section|example|conclusion|remark"
    r"|exercise|solution|result|step|chapter|lesson|meeting|week|page|python|algorithm)s?\**)"
    rf"\s+{_LABEL}(?:(?:,? and |,? or | to |–|, (?=[^.]* and |\d\.)){_LABEL}(?![\d%]))*"
    r"|\d+(?:st|nd|rd|th)\b"
    r"|(?<![\d.,])(?:1[89]|20)\d\d(?![\d%]|[.,]\d)"  # a year
)
_PAPERS_EQUATION = re.compile(r"(?<![\w§])\([1-9]\d?(?:\.[1-9]\d?)?\)")
_LOOKS_BACK = re.compile("## (?:Summary|Exercises|Differences)")
"""Outside lessons and paper pages, these sections may repeat any number of their page."""
_EQUALS = re.compile(r"(?:=|\\approx)\s*-?$")
_APPEARANCE = {
    *("alpha", "lw", "linewidth", "ms", "markersize", "s", "figsize", "fontsize", "zorder"),
    *("xlim", "ylim", "xytext", "digits", "rng", "rtol", "ncols", "width", "height"),
}


def faults(page: Page, book: Book) -> Iterator[Fault]:
    for witness in page.witnesses:
        for record in witness.of_kind("claims"):
            for name, value in record["claims"].items():
                if any(one is False for one in _flat(value)):
                    problem = "this claim is false; mend the text, and the claim with it"
                    yield Fault(witness.where, name, problem)
    if _EXEMPT_PAGE.search(page.source):
        return
    for passage in page.passages:
        witnesses, scope = _scope(passage, page, book)
        for numeral in quoted(passage, page):
            if not any(_bears_out(witness, numeral) for witness in witnesses):
                way_out = "correct it, or store it there with cr.claims"
                if not passage.in_device:
                    way_out += ", or put <!-- given: why --> or <!-- cited: where --> before it"
                yield Fault(
                    passage.place(numeral.start),
                    f"{numeral.text} in “{_around(passage, numeral)}”",
                    f"no output or constant of {scope} agrees; {way_out}",
                )


def quoted(passage: Passage, page: Page) -> Iterator[Numeral]:
    """The numbers that claim something: not labels, years, or the small integers of algebra."""
    text = passage.text
    labels = [*_REFERENCE.finditer(text.words)]
    if page.kind != "lesson":
        labels += _PAPERS_EQUATION.finditer(text.words)
    found = [
        numeral
        for numeral in numerals(text.words)
        if not any(label.start() <= numeral.start < label.end() for label in labels)
    ]
    for formula in text.formulas:
        offset = text.source.find(formula.latex, formula.start)
        offset = formula.start if offset < 0 else offset
        for numeral in numerals(formula.latex):
            if not numeral.is_whole or _is_a_value(numeral, formula.latex):
                found.append(numeral._replace(start=offset + numeral.start))
    for numeral in found:
        mark = text.mark_at(numeral.start)
        if not (mark and mark.kind != "result") and numeral.text not in ("0", "1"):
            yield numeral


def _is_a_value(whole: Numeral, latex: str) -> bool:
    """An integer in a formula is a claim if it is large, or is all of one side."""
    before, after = latex[: whole.start], latex[whole.start + len(whole.text) :]
    if re.search(r"(?:[_^]\{|frac\s*)$", before):
        return False
    return abs(whole.value) > 12 or bool(_EQUALS.search(before) and not after.strip(" .,"))


def _scope(passage: Passage, page: Page, book: Book) -> tuple[list[Witness], str]:
    """The narrower the scope, the rarer it is for a wrong number to agree by chance."""
    if not page.is_notebook:
        linked = book.linked(passage) or book.linked(*page.passages)
        return [witness for one in linked for witness in one.witnesses], "the pages linked here"
    if not page.kind and _LOOKS_BACK.match(passage.section):
        return page.witnesses, "this page"
    near = [one for one in page.witnesses if one.section in (passage.section, SETTINGS)]
    return near, f"“{passage.section}” or the settings"


def _bears_out(witness: Witness, numeral: Numeral) -> bool:
    """A result may be rounded. A constant of the code, unless it is data, is quoted in full."""
    constants = _constants(witness.code)
    if any(math.isclose(abs(numeral.value), constant) for constant in constants):
        return True
    data = constants if witness.section == SETTINGS else ()
    return any(map(numeral.rounds, [*data, *_results(witness, numeral.percent)]))


def _results(witness: Witness, as_shares: bool) -> Iterator[float]:
    texts = [*witness.texts, *witness.latex]
    texts += [step["latex"] for record in witness.of_kind("steps") for step in record["steps"]]
    for record in witness.of_kind("exercise"):
        texts.append(record["question"])
        yield from record["values"]
        yield from (value / 100 for value in record["values"] if as_shares)
    for text in texts:
        yield from _values(text)
        if as_shares and re.match(r"\|.*(?:(?<!\d)%|[Pp]er ?cent)", text):
            yield from (value / 100 for value in _values(text))
    for record in witness.of_kind("claims"):
        for value in _flat(list(record["claims"].values())):
            if isinstance(value, float):
                yield from (value, value / 100) if as_shares else (value,)


@cache
def _values(text: str) -> tuple[float, ...]:
    return tuple(numeral.value for numeral in numerals(text))


@cache
def _constants(code: str) -> tuple[float, ...]:
    """The numbers typed in a cell, but for looks, and for the fresh numbers of an exercise."""

    def within(node: ast.AST) -> Iterator[float]:
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            yield node.value  # type: ignore[misc]
        elif not (isinstance(node, ast.keyword) and node.arg in {*_APPEARANCE, "variants"}):
            for child in ast.iter_child_nodes(node):
                yield from within(child)

    return tuple(within(ast.parse(re.sub(r"(?m)^[%!].*", "", code))))


def _flat(value: Any) -> list[Any]:
    return [leaf for part in value for leaf in _flat(part)] if isinstance(value, list) else [value]


def _around(passage: Passage, numeral: Numeral) -> str:
    source = passage.text.source
    before = source[: numeral.start].rpartition("\n")[2][-30:]
    return before + source[numeral.start :].partition("\n")[0][: len(numeral.text) + 20]
