"""Finds the letters that a slide uses, so that a deck can define each where it first appears."""

import re
from collections.abc import Iterator

from bs4 import BeautifulSoup, Tag

_GREEK = "alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho"
_GREEK += " sigma tau phi varphi psi omega ell Delta Theta Lambda Sigma Phi Omega"
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_NO_LETTERS = re.compile(
    rf"\\(?:text\w*|mathrm|operatorname|begin\{{array\}}|begin|end)\s*{_BRACED}|\\\\\[[^]]*\]"
    r"|(?<=\\frac\{)d(?=(?:\^\{\d\})?[^{}]*\}\{d)"
    r"|(?<=\}\{)d(?= ?(?:[a-zA-Z]|\\[a-z]+)(?:[_^]\S+)?\})"
    r"|d(?=[a-zA-Z]/d[a-zA-Z])|(?<=d[a-zA-Z]/)d(?=[a-zA-Z])"
    r"|(?<=\\,) ?d(?= ?(?:[a-zA-Z]|\\(?!right)[a-z]))"
)
_TOKEN = re.compile(rf"(\\[a-zA-Z]+|\\?.)(\s*_\s*(?:{_BRACED}|\\[a-zA-Z]+|.))?", re.S)
_KNOWN_TO_ALL = {"e", "E", "P", "O"}


def used(html: str) -> Iterator[str]:
    """Each letter in the formulas, with ``_`` after it if it has a subscript."""
    for formula in BeautifulSoup(html, "html.parser").select("span.math"):
        for token, subscript in _TOKEN.findall(_NO_LETTERS.sub(" ", formula.text)):
            is_letter = token[1:] in _GREEK.split() if token[0] == "\\" else token.isalpha()
            if is_letter and token not in _KNOWN_TO_ALL:
                yield token + "_" * bool(subscript)


def named(html: str) -> set[str]:
    """The letters that an entry such as ``R(t)`` or ``A, B`` defines."""
    return set(used(re.sub(r"(?<!\\)\([^()]*\)", "", html)))


class Legend:
    """The lesson's notation. It gives out each entry once."""

    def __init__(self, notation: Tag | None) -> None:
        rows = notation.select("tbody > tr") if notation else []
        cells = [[cell.decode_contents() for cell in row.select("td")] for row in rows]
        self._left = {
            f"<b>{letter}</b> <span>{words}</span>": named(letter) for letter, words in cells
        }
        self._defined = set().union(*self._left.values())

    def entries_for(self, html: str) -> list[str]:
        """Those that ``html`` is the first to need. An entry follows any that it needs itself."""
        entries = []
        for letter in used(html):
            # With no entry of its own, x_i is one of the x.
            key = letter if letter in self._defined else f"{letter}_".replace("__", "")
            for entry in list(self._left):
                if key in self._left.get(entry, ()):
                    del self._left[entry]
                    entries += [*self.entries_for(entry), entry]
        return entries


def undefined(deck: Tag) -> Iterator[str]:
    """Each letter that a finished deck shows before it has defined it, with the slide's number."""
    known: set[str] = set()
    for number, slide in enumerate(deck.select("section"), start=1):
        defined = named("".join(map(str, slide.select(".burr-letter > b"))))
        known |= {letter.rstrip("_") for letter in defined}
        on_screen = "".join(map(str, slide.select(":scope > :not(.notes)")))
        for letter in sorted({letter.rstrip("_") for letter in used(on_screen)} - known):
            known.add(letter)
            yield f"slide {number}: {letter}"
