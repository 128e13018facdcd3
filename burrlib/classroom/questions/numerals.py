"""Reads a number as a student writes it, or as the book prints it.

``assets/numbers.js`` does the same for a box. A test holds both to one table.
"""

import math
import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

_TIME_UNITS = {
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "days?",
    "weeks": "wks?|weeks?",
    "months": "months?",
    "years": "yrs?|years?",
}
_COUNTED = (
    "(?:unit|failure|record|run|replication|test|cycle|value|time|fan|specimen)s?|entries|lives"
)
_SPELLINGS = [
    (r"[−–]", "-"),
    (r"⁄", "/"),
    (r"\$|\\[,;! ]|\\(?=%)", " "),
    (r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r" \1/\2"),
    (r"^.*(?:(?<![<>!])=|≈|~|\\approx|\babout\b|\bapprox\b\.?)", ""),
    (r"\s+", " "),
    (r"^ |[ .,;]+$", ""),
    (r"per ?cent$", "%"),
    (r" ?(?:\^|\*\*) ?[({]?([-+]?\d+)[)}]?", r"^\1"),
    (r" ?(?:[x*×·⋅]|\\times|\\cdot) ?10\^", "e"),
    (r"(?<![\d.,])10\^", "1e"),
    (r"(^[-+]|/) | (?=[/%])", r"\1"),
]


class Reading(NamedTuple):
    """``place`` is the power of ten of the last significant digit. A fraction has none."""

    value: float
    place: float


def units_asked(question: str, label: str) -> list[str]:
    """The units of time that an exercise names, and "%" if its answer is a percentage."""
    named = [unit for unit in _TIME_UNITS if re.search(rf"\b{unit}?\b", f"{question} {label}")]
    return named + ["%"] * bool(re.search(r"(?i)%|per ?cent", label))


def readings(typed: str, units: Collection[str] = ()) -> list[Reading]:
    """Every number that a text can mean: 1,250 is two of them.

    A unit of time may follow, unless ``units`` names others and not that one.
    """
    spaced = re.sub("[¼-¾⅐-⅞]", r" \g<0>", re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^\g<0>", typed))
    text = unicodedata.normalize("NFKC", spaced).lower()
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text, flags=re.ASCII)
    times = [_TIME_UNITS[unit] for unit in units if unit != "%"] or _TIME_UNITS.values()
    text = re.sub(rf"(?: ?(?:{_COUNTED}))?(?:(?: per | ?/?)(?:{'|'.join(times)}))?$", "", text)
    found = _fractions(text.removesuffix("%"))
    if text.endswith("%") and "%" not in units:
        found = [Reading(value / 100, place - 2) for value, place in found]
    return [one for one in found if math.isfinite(one.value)]


def _fractions(text: str) -> list[Reading]:
    if mixed := re.fullmatch(r"([-+]?)(\d+) (\d+)/(\d+)", text, re.ASCII):
        whole, above, below = map(float, mixed.groups()[1:])
        if above < below:
            return [Reading((whole + above / below) * (-1 if mixed[1] == "-" else 1), -math.inf)]
    top, slash, bottom = text.partition("/")
    if not slash:
        return _decimals(text)
    return [
        Reading(over.value / under.value, -math.inf)
        for over in _decimals(top)
        for under in _decimals(bottom)
        if under.value
    ]


def _decimals(text: str) -> list[Reading]:
    forms, found = [text.replace(",", ".", 1)], []
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?", text):
        forms.append(re.sub("[, ]", "", text))
    for form in forms:
        # Python prints 1.23e5 as 123000.0, which claims no more digits.
        form = re.sub(r"^([-+]?\d{3,}0)\.0$", r"\1", form)
        if parts := re.fullmatch(r"[-+]?(?=\.?\d)(\d*)\.?(\d*)(?:e([-+]?\d+))?", form, re.ASCII):
            whole, decimals, power = parts.groups("0")
            place = -len(decimals) or len(whole) - len(whole.rstrip("0"))
            found.append(Reading(float(form), place + float(power)))
    return found
