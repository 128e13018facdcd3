"""Formulas and tables that read well in a notebook, on the site and in the PDF."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import sympy as sp
from IPython import get_ipython
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction
from sympy.printing.latex import LatexPrinter

from .markup import Device, folded

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PRICE_THEN_PRICE = r"\$\d[^$]*\$\d|\$ \d[^$]*\$ \d"
# The dollars of a formula either both hug it, or both stand off.
_MATH = rf"(?!{_PRICE_THEN_PRICE})(?:\$(?!\s)[^$]+(?<![\s\\])\$|\$ [^$]+ \$)"
_MATH_OR_CODE = rf"({_MATH}|`[^`]+`)"
_MARKUP = r"[\\`*_<&~$@{}]|\](?=\()|\[(?=\^)"


class _TextbookPrinter(LatexPrinter):
    def _print_polygamma(self, expr: sp.polygamma, exp: str | None = None) -> str:
        order, argument = expr.args
        primes = "'" * int(order)
        text = rf"\psi{primes}\left({self._print(argument)}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


latex = _TextbookPrinter({"ln_notation": True}).doprint


def typeset_as_the_book_does() -> None:
    """A cell that ends in a SymPy result then shows ln and ψ, as the steps beneath it do."""
    if shell := get_ipython():
        formatter = shell.display_formatter.formatters["text/latex"]
        for kind in (sp.Basic, sp.MatrixBase):
            formatter.for_type(kind, lambda result: rf"$\displaystyle {latex(result)}$")


@dataclass(frozen=True, repr=False)
class Shown:
    """A notebook output, with a plain form for terminals."""

    mime: str
    rich: str
    plain: str

    def __repr__(self) -> str:
        return self.plain

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {self.mime: self.rich}


def formulas(named: Mapping[str, Any]) -> Shown:
    """Typeset SymPy results, one a line. Each key is the LaTeX for the left side.

    A value that is itself an equation or a condition follows its key with no equals sign.
    """
    lines, plain = [], []
    for name, value in named.items():
        statement = isinstance(value, Relational | BooleanFunction)
        joint = r"\quad" if statement else "="
        lines.append(f"{name} &{joint} {latex(value)}")
        plain.append(f"{name} {'' if statement else '= '}{value}")
    body = r" \\[6pt] ".join(lines)
    display = rf"$\displaystyle \begin{{aligned}}{body}\end{{aligned}}$"
    return Shown("text/latex", display, "\n".join(plain))


def superscript(power: int) -> str:
    """Write an exponent in raised digits."""
    return str(power).translate(_SUPERSCRIPTS)


def number(value: Any, digits: int = 4) -> str:
    """Write a table's entry: text as it is, and a number to ``digits`` significant digits."""
    if isinstance(value, sp.Expr):
        if value.free_symbols or not value.has(sp.Float):
            typed = latex(value)
            # At the size of running text, a fraction of fractions cannot be read.
            return rf"$\displaystyle {typed}$" if typed.count(r"\frac") > 1 else f"${typed}$"
        value = float(value)
    if isinstance(value, tuple) and not hasattr(value, "standard_error"):
        return f"({', '.join(number(end, digits) for end in value)})"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    real = float(value)
    if not np.isfinite(real):
        return "none" if np.isnan(real) else ("∞" if real > 0 else "−∞")
    if real == 0 or 10 ** (digits - 1) <= abs(real) < 1e5:
        return f"{real + 0.0:.0f}".replace("-", "−")
    mantissa, _, power = f"{real:#.{digits}g}".partition("e")
    times_ten = f"×10{superscript(int(power))}" if power else ""
    return mantissa.rstrip(".").replace("-", "−") + times_ten


def literal(text: str) -> str:
    """Markdown that shows the text as typed, on one line, but for ``$math$`` and code spans."""
    parts = re.split(_MATH_OR_CODE, " ".join(text.splitlines()))
    parts[::2] = [re.sub(_MARKUP, r"\\\g<0>", words) for words in parts[::2]]
    return "".join(parts)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 4) -> Shown:
    """A small table. A pair is an interval, and NaN reads "none".

    Text is shown as typed, but for ``$math$`` and for code between backticks.
    """
    rows = [list(row) for row in rows]
    if wrong := [row for row in rows if len(row) != len(header)]:
        raise ValueError(f"the header has {len(header)} columns, but one row is {wrong[0]}")
    cells = [[number(entry, digits) for entry in row] for row in [header, *rows]]
    wordy = [all(_is_words(row[i]) for row in rows) for i in range(len(header))]
    cells.insert(1, [":--" if words else "--:" for words in wordy])
    return Shown("text/markdown", _ruled([*map(literal, line)] for line in cells), _ruled(cells))


def _ruled(cells: Iterable[Sequence[str]]) -> str:
    lines = (" | ".join(cell.replace("|", r"\|") for cell in line) for line in cells)
    return "\n".join(f"| {line} |" for line in lines)


def notation(meanings: Mapping[str, str]) -> Device:
    """The page's letters, in LaTeX, each with its one meaning. A deck defines them from this."""
    rows = [(f"${letter}$", " ".join(words.split())) for letter, words in meanings.items()]
    listed = table(["Letter", "Meaning"], rows).rich
    return folded("burr-notation", "The letters in this lesson", listed)


def against_print(
    rows: Mapping[str, Sequence[Any]], digits: int = 4, about: str = "Quantity"
) -> Shown:
    """Set printed values beside ours: each row is (printed, ours) or (printed, ours, error).

    The error is a Monte Carlo standard error. A printed float keeps the digits it was typed with.
    """
    with_errors = any(len(row) > 2 for row in rows.values())
    header = [about, "Printed", "Ours"] + ["Standard error"] * with_errors
    lines = []
    for name, (printed, ours, *error) in rows.items():
        typed = str(printed).replace("-", "−") if isinstance(printed, float | tuple) else printed
        lines.append([name, typed, ours] + [number(error[0], 2) if error else ""] * with_errors)
    return table(header, lines, digits)


def _is_words(entry: Any) -> bool:
    return isinstance(entry, str) and bool(entry.strip("0123456789−-+.,()±%× "))
