"""Lets a formula wrap on a narrow screen, which MathJax 3 cannot do by itself."""

import re
from collections.abc import Iterator
from html import escape
from itertools import pairwise

_TOKEN = re.compile(r"\\(?:left|right)(?![a-z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\.|.", re.S)
_OPENS = re.compile(r"[({\[]$|\\left(?![a-z])|\\begin|\\lvert")
_CLOSES = re.compile(r"[)}\]]$|\\right(?![a-z])|\\end|\\rvert")
_RELATIONS = {"=", "<", ">", r"\le", r"\ge", r"\approx", r"\propto", r"\sim"}
_RELATIONS |= {r"\leq", r"\geq", r"\ne", r"\to", r"\Rightarrow", r"\iff"}
_SIGNS = {"+", "-", r"\pm"}
_JOINS = _SIGNS | {r"\cdot", r"\times", r"\int", r"\sum", r"\prod"}
_GAPS = {r"\quad", r"\qquad", r"\;"}
_ROWS = re.compile(r"\\begin\{(aligned|gathered|split)\}(.*)\\end\{\1\}", re.S)
_ROW_GAP = re.compile(r"^\[[\d.]+\w\w\]")


def outermost(latex: str) -> Iterator[tuple[str, bool]]:
    """Each token, and whether it lies outside every bracket."""
    depth = 0
    for token in _TOKEN.findall(latex):
        depth -= bool(_CLOSES.match(token))
        yield token, depth == 0
        depth += bool(_OPENS.match(token))


def split(latex: str, separators: set[str]) -> list[str]:
    """Cut a formula at those of the separators that lie outside every bracket."""
    parts = [""]
    for token, outside in outermost(latex):
        if outside and token in separators:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def pieces(latex: str) -> list[str]:
    r"""Cut before an outermost relation, sign or integral, and after ``\;`` or a wider space."""
    parts, before = [""], ""
    for token, outside in outermost(latex):
        joins = token in _JOINS and before not in {"^", "_", ",", *_RELATIONS, *_GAPS, *_JOINS}
        relates = token in _RELATIONS and before not in {r"\not", ":"}
        if outside and before and (joins or relates):
            parts.append("{}")
        parts[-1] += token
        if outside and token in _GAPS:
            parts.append("")
        before = before if token.isspace() else token
    return [part.strip() for part in parts if part.strip() not in ("", "{}")]


def breakable(latex: str) -> str:
    """A formula as HTML. Nested boxes make a line end at the weakest bond that will do."""
    parts = pieces(latex)
    bonds = [_bond(before, piece) for before, piece in pairwise(["", *parts])]
    return _nested(list(zip(bonds, parts, strict=True)))


def _bond(before: str, piece: str) -> int:
    """Weakest between statements, then at a relation, then between terms, then between factors."""
    first = _TOKEN.findall(piece.removeprefix("{}"))[0]
    return [before.endswith("quad"), first in _RELATIONS, first in _SIGNS, True].index(True)


def _nested(bonded: list[tuple[int, str]]) -> str:
    if len(bonded) < 2:
        return "".join(
            rf'<span class="math">\(\displaystyle {escape(piece)} \)</span>' for _, piece in bonded
        )
    weakest = min(bond for bond, _ in bonded[1:])
    cuts = [place for place, (bond, _) in enumerate(bonded) if place and bond == weakest]
    groups = [bonded[start:end] for start, end in pairwise([0, *cuts, None])]
    return "<wbr>".join(
        f'<span class="burr-together">{_nested(group)}</span>' if group[1:] else _nested(group)
        for group in groups
    )


def display(latex: str) -> str:
    """A displayed formula as HTML. The rows of an ``aligned`` or ``gathered`` break one by one."""
    latex = latex.strip().removeprefix(r"\displaystyle").strip()
    block = _ROWS.fullmatch(latex)
    # In two blocks side by side, the first would end before the match does.
    if block and rf"\end{{{block[1]}}}" not in block[2]:
        latex = block[2]
    rows = [_ROW_GAP.sub("", row) for row in split(latex, {"\\\\"}) if row.strip()]
    cells = [split(row, {"&"}) for row in rows]
    if all(len(row) == 1 for row in cells):
        return "".join(f'<span class="burr-row">{breakable(row)}</span>' for row in rows)
    lines = "".join(
        f'<span class="burr-row"><span class="burr-left">{breakable(left)}</span><wbr>'
        f'<span class="burr-right">{breakable(_after_tab(rest))}</span></span>'
        for left, *rest in cells
    )
    return f'<span class="burr-aligned">{lines}</span>'


def _after_tab(cells: list[str]) -> str:
    """Further pairs of columns follow on the same line."""
    return "{}" + "".join(r"\qquad " * (place % 2) + cell for place, cell in enumerate(cells))
