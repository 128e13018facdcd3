"""A derivation as its author types it: one line a step, with its reason after a percent sign."""

import re
from typing import NamedTuple

from .links import LINKS

NAMES = ":="
"""The link that gives an expression a name, and so claims nothing."""
THEN = r"\Rightarrow"
"""What starts each further equation, when one is being solved."""

_START = re.compile(
    rf"(?m)^\s*({'|'.join(map(re.escape, (NAMES, THEN, *LINKS)))})(?![a-zA-Z])",
)
_COMMENT = re.compile(r"(?<!\\)%(.*)")


class Step(NamedTuple):
    link: str
    latex: str
    reason: str


def steps_of(text: str) -> list[Step]:
    """A line that starts with a link starts a step. The first step has no link."""
    first, *later = _START.split(text)
    return [
        Step(link, _one_line(_COMMENT.sub("", body)), _one_line(" ".join(_COMMENT.findall(body))))
        for link, body in zip(["", *later[::2]], [first, *later[1::2]], strict=True)
    ]


def overall(steps: list[Step]) -> str:
    """The relation of a chain's two ends."""
    links = {step.link for step in steps[1:]} - {"=", NAMES}
    for weak, strict in ((r"\le", "<"), (r"\ge", ">")):
        links -= {weak} if strict in links else set()
    if len(links) > 1:
        raise ValueError(f"a chain cannot mix {' and '.join(sorted(links))}")
    return links.pop() if links else "="


def _one_line(text: str) -> str:
    return " ".join(text.split())
