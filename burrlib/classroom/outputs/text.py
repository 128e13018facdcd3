"""Formulas and tables that read well in a notebook, on the site and in the PDF."""

import csv
import io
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
_LOWERED = {raised: plain for plain, raised in _SUPERSCRIPTS.items()}
_PRICE_THEN_PRICE = r"\$\d[^$]*\$\d|\$ \d[^$]*\$ \d"
# The dollars of a formula either both hug it, or both stand off.
_MATH = rf"(?!{_PRICE_THEN_PRICE})(?:\$(?!\s)[^$]+(?<![\s\\])\$|\$ [^$]+ \$)"
_MATH_OR_CODE = rf"({_MATH}|`[^`]+`)"
_MARKUP = r"[\\`*_<&~$@{}]|\](?=\()|\[(?=\^)"
_IN_LATEX = str.maketrans(
    {sign: rf"\{sign}" for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"[": "{[}", "*": "{*}"}  # At the start of a row, the line break before would read these.
    | {"−": "$-$", "±": r"$\pm$", "×": r"$\times$", "∞": r"$\infty$"}
    | dict.fromkeys(map(chr, [*range(32), 127]), " ")
)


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


@dataclass(frozen=True, repr=False)
class Table(Shown):
    """What :func:`table` returns. Its first row is the header."""

    rows: Sequence[Sequence[Any]]
    digits: int
    caption: str

    def latex(self) -> str:
        """The table as it is shown, for a LaTeX document. It needs no package."""
        head, *body = (
            " & ".join(_in_latex(number(entry, self.digits)) for entry in row) + r" \\"
            for row in self.rows
        )
        columns = "".join("l" if words else "r" for words in _wordy(self.rows))
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body]
        lines += [r"\hline", r"\end{tabular}"]
        if self.caption:
            caption = rf"\caption{{{_in_latex(self.caption)}}}"
            lines = [r"\begin{table}", r"\centering", caption, *lines, r"\end{table}"]
        return "\n".join(lines) + "\n"

    def csv(self) -> str:
        """The table for a spreadsheet. Numbers keep every digit, and NaN is an empty cell."""
        file = io.StringIO()
        csv.writer(file, lineterminator="\n").writerows(map(_in_csv, row) for row in self.rows)
        return file.getvalue()


def _in_latex(text: str) -> str:
    def words(plain: str) -> str:
        plain = re.sub("-(?=-)", "-{}", plain.translate(_IN_LATEX))
        plain = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda up: f"$^{{{up[0].translate(_LOWERED)}}}$", plain)
        return re.sub(r"(?<!\\)\$\$", "", plain)

    return "".join(
        words(part) if place % 2 == 0 else part if part[0] == "$" else words(part[1:-1])
        for place, part in enumerate(re.split(_MATH_OR_CODE, text))
    )


def _in_csv(entry: Any) -> Any:
    if isinstance(entry, np.ndarray | np.generic) and entry.ndim == 0:
        entry = entry.item()
    if isinstance(entry, Real | sp.Expr) and getattr(entry, "is_number", True):
        return entry if isinstance(entry, Integral) else "" if entry != entry else float(entry)
    text = number(entry, 17) if isinstance(entry, tuple) else str(entry)
    text = re.sub(_MATH_OR_CODE, lambda part: part[0][1:-1], " ".join(text.splitlines()))
    text = text.replace("−", "-")
    # A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 4, caption: str = ""
) -> Table:
    """A small table. A pair is an interval, and NaN reads "none".

    Text is shown as typed, but for ``$math$`` and for code between backticks. The result's
    ``latex()`` and ``csv()`` give it as text to save; only the first has the ``caption``.
    """
    rows = [list(row) for row in rows]
    if wrong := [row for row in rows if len(row) != len(header)]:
        raise ValueError(f"the header has {len(header)} columns, but one row is {wrong[0]}")
    cells = [[number(entry, digits) for entry in row] for row in [header, *rows]]
    cells.insert(1, [":--" if words else "--:" for words in _wordy([header, *rows])])
    rich = _ruled([*map(literal, line)] for line in cells)
    return Table("text/markdown", rich, _ruled(cells), [header, *rows], digits, caption)


def _wordy(rows: Sequence[Sequence[Any]]) -> list[bool]:
    """For each column, whether it holds only words under its header."""
    return [all(map(_is_words, column[1:])) for column in zip(*rows, strict=True)]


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
