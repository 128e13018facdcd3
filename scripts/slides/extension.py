"""Makes a deck of each lesson's built page, in the site's folder ``slides``."""

import json
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from .folder import write


def is_lesson(app: Sphinx, page: str) -> bool:
    path = Path(app.env.doc2path(page))
    if path.suffix != ".ipynb":
        return False
    return json.loads(path.read_bytes())["metadata"].get("burr") == {"kind": "lesson"}


def link_the_deck(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if doctree and is_lesson(app, page):
        button = {"type": "link", "icon": "fas fa-person-chalkboard", "label": "slides-button"}
        button["url"] = context["pathto"](f"slides/{Path(page).name}.html", resource=True)
        context["header_buttons"].insert(0, button | {"tooltip": "This lesson as slides"})


def _numbered_title(app: Sphinx, page: str) -> str:
    number = "".join(f"{part}." for part in app.env.toc_secnumbers.get(page, {}).get("", ()))
    return f"{number} {app.env.metadata[page]['burr_contents']['title']}".strip()


def write_decks(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and error is None:
        lessons = [page for page in app.env.collect_relations() if is_lesson(app, page)]
        titles = {page: _numbered_title(app, page) for page in lessons}
        write(Path(app.outdir), titles, app.config.html_title)


def setup(app: Sphinx) -> dict[str, bool]:
    # Late, since the theme makes its buttons first.
    app.connect("html-page-context", link_the_deck, priority=900)
    app.connect("build-finished", write_decks)
    return {"parallel_read_safe": True}
