"""Reads a lesson's page as a list of parts, each under its heading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from bs4 import BeautifulSoup, Comment, Tag

from burrlib.classroom.outputs.markup import inline_html

LONGEST_CODE = 11
_KINDS = {
    "explorer": ".burr-explorer",
    "predict": ".burr-predict",
    "exercise": ".burr-exercise",
    "solution": ".burr-solution",
    "summary": ".burr-summary",
    "notation": ".burr-notation",
    "check": ".burr-check",
    "steps": ".burr-device:has(> .burr-steps)",
    "signpost": "blockquote",
    "figure": "figure",
    "table": "table",
    "equation": ".burr-equation",
    "printed": "pre",
}
_MAY_BE_LEFT_OUT = ("equation", "table", "printed", "check")


@dataclass(frozen=True)
class Part:
    """``code`` is the HTML of the few lines that gave an output, if the page shows them.

    A paragraph is "prose", for the notes. What the lesson puts on a slide is "words".
    """

    kind: str
    element: Tag
    heading: str
    code: str = ""


def read(section: Tag) -> Iterator[Part]:
    for extra in section.select(".headerlink, .section-number, .toctree-wrapper, .burr-formula"):
        extra.decompose()
    for exercise in section.select("[data-variants]"):  # A class works on the book's numbers.
        del exercise["data-variants"]
    heading, asked = "", ""
    for child in section.children:
        if isinstance(child, Comment):
            if words := re.fullmatch(r"(?s)\s*slide:(.*)", child):
                paragraph = BeautifulSoup(f"<p>{inline_html(words[1])}</p>", "html.parser")
                yield Part("words", paragraph.select("p")[0], heading)
            elif child.strip() in ("slide", "no slide"):
                asked = child.strip()
        elif isinstance(child, Tag) and (child.get_text(strip=True) or child.img):
            if child.name in ("h1", "h2", "h3"):
                heading = child.decode_contents()
            elif child.name == "section":
                yield from read(child)
            else:
                yield from _block(child, heading, asked)
            asked = ""


def _block(block: Tag, heading: str, asked: str) -> Iterator[Part]:
    if block.name == "p":
        yield Part("prose", block, heading)
        if asked == "slide":
            yield Part("words", block, heading)
    elif block.name in ("ul", "ol"):
        yield Part("prose" if asked == "no slide" else "list", block, heading)
    else:
        parts = _outputs(block, heading) if block.css.match(".cell") else [_part(block, heading)]
        yield from (one for one in parts if asked != "no slide" or one.kind not in _MAY_BE_LEFT_OUT)


def _outputs(cell: Tag, heading: str) -> Iterator[Part]:
    source = cell.select_one(":scope > .cell_input .highlight")
    short = source and len(source.get_text().splitlines()) <= LONGEST_CODE
    code = str(source) if short else ""
    for output in cell.select(".cell_output > *"):
        yield _part(output, heading, code)
        code = ""


def _part(holder: Tag, heading: str, code: str = "") -> Part:
    for kind, selector in _KINDS.items():
        if found := holder if holder.css.match(selector) else holder.select_one(selector):
            return Part(kind, found, heading, code)
    raise ValueError(f"no slide can show this, under {heading!r}: {str(holder)[:200]}")
