"""Reads the numbers in a text, each with the precision to which it is written."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
_POWER = r"10(?:\^\{?[-−]?\d+\}?|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
_NUMERAL = re.compile(
    rf"(?:(?<![\w.^_])|(?<=\\approx)|(?<=\\le)|(?<=\\ge)|(?<=\\times))(?:(?P<bare>{_POWER})"
    r"|(?P<digits>(?:\d{1,3}(?:(?:,|\{,\}|\\,)\d{3})+(?!\d)|\d+)(?:\.\d+)?|\.\d+)"
    rf"(?P<power>e[-+]?\d+|\s*(?:×|\\times|\\cdot)\s*{_POWER})?)"
    r"(?P<percent>\$?\s?(?:\\?%|per ?cent(?!ile)|percentage point))?"
)
_MINUS = re.compile(r"(?:^|[(\[{=<>,|$]|\\approx|[a-z]{2} )\s*[-−]$")
_HEDGE = re.compile(r"(?i)(?:about|roughly|nearly|almost|around|some|\\approx)\s+\$?$")


class Numeral(NamedTuple):
    """``unit`` is the worth of the last digit that counts. A percentage's value is its share."""

    text: str
    start: int
    value: float
    unit: float
    percent: bool

    @property
    def is_whole(self) -> bool:
        return self.text.isdigit()

    def rounds(self, exact: float) -> bool:
        """Whether this is ``exact`` to the digits written. With no sign it may be a size."""
        gap = self.value - (exact if self.value < 0 else abs(exact))
        return abs(gap) <= self.unit * (0.5 + 1e-9)


def numerals(text: str) -> Iterator[Numeral]:
    for found in _NUMERAL.finditer(text):
        before = text[max(0, found.start() - 12) : found.start()]
        digits = re.sub(r"[^\d.]", "", found["digits"] or "1")
        power = _exponent(found["bare"] or found["power"] or "e0") - 2 * bool(found["percent"])
        places = len(digits.partition(".")[2])
        if not places and _HEDGE.search(before):
            places = len(digits.rstrip("0") or "0") - len(digits)
        value = float(f"{digits}e{power}") * (-1 if _MINUS.search(before) else 1)
        unit = 10.0 ** min(power - places, 300)
        yield Numeral(found[0], found.start(), value, unit, bool(found["percent"]))


def _exponent(power: str) -> int:
    return int(re.sub(r"^e|^.*?10\^?\{?|\}", "", power.strip()).translate(_RAISED))
