"""Reads a lesson's page as a list of parts, each under its heading."""

from collections.abc import Iterator
from dataclasses import dataclass

from bs4 import Tag

LONGEST_CODE = 11
_KINDS = {
    "explorer": ".burr-explorer",
    "predict": ".burr-predict",
    "exercise": ".burr-exercise",
    "solution": ".burr-solution",
    "summary": ".burr-summary",
    "steps": ".burr-steps",
    "figure": "figure",
    "table": "table",
    "equation": ".burr-equation",
    "printed": "pre",
}


@dataclass(frozen=True)
class Part:
    """``code`` is the HTML of the few lines that gave an output, if the page shows them."""

    kind: str
    element: Tag
    heading: str
    code: str = ""


def read(section: Tag) -> Iterator[Part]:
    for extra in section.select(".headerlink, .section-number, .toctree-wrapper, .burr-formula"):
        extra.decompose()
    heading = ""
    for child in section.find_all(True, recursive=False):
        if child.name in ("h1", "h2", "h3"):
            heading = child.decode_contents()
        elif child.name == "section":
            yield from read(child)
        elif child.name in ("p", "ul", "ol"):
            yield Part("prose" if child.name == "p" else "list", child, heading)
        elif child.css.match(".cell"):
            yield from _outputs(child, heading)
        elif child.get_text(strip=True):
            yield _part(child, heading)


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
