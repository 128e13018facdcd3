"""Lists each page's sections and questions, so that any page can show the reader's progress."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx

from burrlib.classroom.outputs.markup import in_words

WORK_PAGE = "book/my-work"
_EVERYWHERE = ["numbers.js", "contents.js", "work.js", "progress.js"]
_TITLE_LENGTH = 90


def heading(node: nodes.Element) -> str:
    """In plain text, since the scripts that show it typeset nothing."""
    parts = (f"${one.astext()}$" if isinstance(one, nodes.math) else one.astext() for one in node)
    return in_words("".join(parts))


def note_contents(app: Sphinx, doctree: nodes.document) -> None:
    page = doctree.next_node(nodes.section)
    devices = [raw.astext() for raw in doctree.findall(nodes.raw)]
    app.env.metadata[app.env.docname]["burr_contents"] = {
        "title": heading(page[0]),
        "sections": [
            [part["ids"][0], heading(part[0])] for part in page if isinstance(part, nodes.section)
        ],
        "questions": [question for html in devices for question in _questions(html)],
        "derivations": [
            {"name": box["data-derives"], "anchor": box["id"], "title": _words(box)}
            for html in devices
            if "data-derives" in html
            for box in BeautifulSoup(html, "html.parser").select("[data-derives]")
        ],
    }


def _questions(html: str) -> Iterator[dict[str, Any]]:
    if not re.search('class="burr-(predict|exercise)"', html):
        return
    for device in BeautifulSoup(html, "html.parser").select(".burr-predict, .burr-exercise"):
        title = _words(device.select("legend, .burr-title")[0])
        if len(title) > _TITLE_LENGTH:
            title = title[:_TITLE_LENGTH].rpartition(" ")[0] + "…"
        question: dict[str, Any] = {"name": device["id"], "title": title}
        if right := device.get("data-right"):
            question["right"] = right
        if device.select(".burr-formula"):
            question["formula"] = True
        for box in device.select(".burr-answer"):
            question["key"] = {
                "answer": float(str(box["data-value"])),
                "whole": box["data-whole"] == "true",
                "slips": [float(str(one["data-wrong"])) for one in box.select("[data-wrong]")],
                "units": str(box["data-units"]).split(),
            }
        yield question


def _words(tag: Tag) -> str:
    return in_words(re.sub(r"\\[()]", "$", tag.text))


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    scripts = _EVERYWHERE + ["element.js", "work-file.js", "my-work.js"] * (page == WORK_PAGE)
    if re.search('class="burr-(answer|predict)"', context.get("body", "")):
        scripts.append("devices.js")
    if "data-derives" in context.get("body", ""):
        scripts += ["element.js", "derive.js"]
        app.add_css_file("derive.css")
    for name in scripts:
        app.add_js_file(name, loading_method="defer")


def write_contents(app: Sphinx, builder: Any) -> None:
    """Before the pages, whose link to it holds its checksum."""
    if app.builder.format != "html":
        return
    pages = []
    for path, (parent, *_) in app.env.collect_relations().items():
        chapter = parent if parent != app.config.root_doc else None
        about = app.env.metadata[path]["burr_contents"]
        in_chapter = bool(chapter or (parent and about["questions"]))
        pages.append(about | {"path": path, "chapter": chapter, "inChapter": in_chapter})
    target = Path(app.outdir, "_static", "contents.js")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(f"window.burrContents = {json.dumps(pages)};", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", note_contents, priority=900)
    app.connect("write-started", write_contents)
    app.connect("html-page-context", add_scripts, priority=400)
    return {"parallel_read_safe": True}
