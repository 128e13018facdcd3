"""Gives the glossary its anchors, and writes the passages that the search page looks through.

Sphinx's own search knows only pages, ranks the API first, and shows no excerpt from disk.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from ..work.extension import heading

GLOSSARY = "book/glossary"
_CODE = (nodes.literal_block, nodes.doctest_block, nodes.rubric)
_UNSEARCHED = (*_CODE, nodes.math_block, nodes.comment, addnodes.desc, nodes.section)


def anchor_terms(app: Sphinx, doctree: nodes.document) -> None:
    """A page can then link to one as ``glossary.md#term-hazard``."""
    if app.env.docname != GLOSSARY:
        return
    slugs = app.env.metadata[GLOSSARY].setdefault("myst_slugs", {})
    for term in doctree.findall(nodes.term):
        anchor = nodes.make_id("term " + re.sub("[–’]", "-", term.astext()))
        term["ids"].append(anchor)
        slugs[anchor] = (term.line, anchor, term.astext())


def note_passages(app: Sphinx, doctree: nodes.document) -> None:
    if app.builder.format == "html":
        app.env.metadata[app.env.docname]["burr_passages"] = list(_passages(doctree))


def _passages(doctree: nodes.document) -> Iterator[dict[str, Any]]:
    for term in doctree.findall(lambda node: isinstance(node, nodes.term) and node["ids"]):
        links = term.findall(addnodes.pending_xref)
        yield _passage("term", term, heading(term), term.parent[1]) | {
            "taughtIn": next((link["reftarget"] for link in links), "")
        }
    for entry in doctree.findall(addnodes.desc):
        if (signature := entry[0])["ids"]:
            yield _passage("api", signature, signature["ids"][0], entry[-1])
    for section in doctree.findall(nodes.section):
        yield _passage("section", section, heading(section[0]), section)


def _passage(kind: str, target: nodes.Element, title: str, body: nodes.Element) -> dict[str, Any]:
    own = [part for part in body if not isinstance(part, (nodes.title, *_UNSEARCHED))]
    bold = [one.astext() for part in own for one in part.findall(nodes.strong)]
    text = re.sub(r"See\s/book/[\w-]+(\sand\s/book/[\w-]+)?\.", "", "".join(map(_text, own)))
    lines = (" ".join(line.split()) for line in text.splitlines())
    about = {"kind": kind, "anchor": target["ids"][0], "title": title, "bold": " | ".join(bold)}
    return about | {"text": "\n".join(filter(None, lines))}


def _text(node: nodes.Node) -> str:
    """A line for each paragraph, with its formulas between dollars."""
    if isinstance(node, nodes.Text):
        return node.astext().replace("\n", " ")
    if isinstance(node, nodes.raw):
        return _device_text(node.astext())
    if isinstance(node, nodes.math):
        return f"${' '.join(node.astext().split())}$"
    in_glossary = isinstance(node, nodes.definition_list_item) and node[0]["ids"]
    if isinstance(node, _UNSEARCHED) or in_glossary:
        return ""
    if isinstance(node, nodes.row):
        return "; ".join(_text(cell).strip() for cell in node) + "\n"
    return "".join(map(_text, node.children)) + "\n" * (not isinstance(node, nodes.Inline))


def _device_text(html: str) -> str:
    """An excerpt must give no answer away, so only what is on show counts."""
    if not html.startswith('<div class="burr-device">'):
        return ""
    shown = "legend, .burr-exercise > p:not(.burr-formula, .burr-display), dt, .burr-reason"
    parts = BeautifulSoup(html, "html.parser").select(shown)
    texts = (part.text for part in parts if not part.find_parent("details"))
    return "".join(re.sub(r"\\[()]", "$", " ".join(text.split())) + "\n" for text in texts)


def write_passages(app: Sphinx, builder: Any) -> None:
    if app.builder.format == "html":
        pages = app.env.collect_relations()
        found = {path: app.env.metadata[path]["burr_passages"] for path in pages}
        target = Path(app.outdir, "_static", "passages.js")
        target.write_text(f"window.burrPassages = {json.dumps(found)};", encoding="utf-8")


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if page == "search":
        for name in ("language_data.js", "passages.js", "search.js", "mathjax/tex-chtml.js"):
            app.add_js_file(name, loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("scripts.work.extension")
    app.connect("doctree-read", anchor_terms)
    app.connect("doctree-read", note_passages, priority=900)
    app.connect("write-started", write_passages, priority=600)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
