"""Lets a formula wrap on a narrow screen, which MathJax 3 cannot do by itself."""

import re
from collections.abc import Iterator
from html import escape

_TOKEN = re.compile(r"\\(?:left|right)(?![a-z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\.|.", re.S)
_OPENS = re.compile(r"[({\[]$|\\left(?![a-z])|\\begin|\\lvert")
_CLOSES = re.compile(r"[)}\]]$|\\right(?![a-z])|\\end|\\rvert")
_RELATIONS = {"=", "<", ">", r"\le", r"\ge", r"\approx", r"\propto", r"\sim"}
_GAPS = {r"\quad", r"\qquad", r"\;", r"\allowbreak"}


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
    r"""Cut before an outermost relation or sign, and after ``\;`` or a wider space."""
    parts, before = [""], ""
    for token, outside in outermost(latex):
        is_sign = token in "+-" and before not in {"", "^", "_", ",", *_RELATIONS, *_GAPS}
        if outside and before and (token in _RELATIONS or is_sign):
            parts.append("{}")
        parts[-1] += token
        if outside and token in _GAPS:
            parts.append("")
        before = before if token.isspace() else token
    return [part.strip() for part in parts if part.strip() not in ("", "{}")]


def breakable(latex: str) -> str:
    """A displayed formula as HTML, in pieces between which a line may end."""
    return "<wbr>".join(
        rf'<span class="math">\(\displaystyle {escape(piece)} \)</span>' for piece in pieces(latex)
    )
