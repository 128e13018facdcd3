"""Small mends to the text that Sphinx and autodoc write."""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def keep_punctuation(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """A formula is a box, and a browser would start a line with the comma that follows it."""
    if app.builder.format != "html":
        return
    for formula in list(doctree.findall(nodes.math)):
        if marks := take_text_after(formula, r"[,.;:?!)]+"):
            joined = nodes.inline("", "", formula.deepcopy(), nodes.Text(marks))
            joined["classes"].append("burr-unbroken")
            formula.replace_self(joined)


def end_questions_once(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """A link may show a title that is a question, and then the sentence needs no full stop."""
    for link in list(doctree.findall(nodes.reference)):
        if link.astext().endswith("?"):
            take_text_after(link, r"\.")


def link_results(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """In the prose, "Result 2" leads to that box of the same page."""
    if app.builder.format != "html":
        return
    boxes = "".join(raw.astext() for raw in doctree.findall(nodes.raw))
    for paragraph in doctree.findall(nodes.paragraph):
        paragraph[:] = [piece for part in paragraph for piece in _with_links(part, boxes)]


def _with_links(part: nodes.Node, boxes: str) -> Iterator[nodes.Node]:
    if not isinstance(part, nodes.Text):
        yield part
        return
    for words in filter(None, re.split(r"(Result \d+)", part)):
        anchor = nodes.make_id(words)
        is_box = anchor.startswith("result-") and f'id="{anchor}"' in boxes
        yield nodes.reference("", words, refid=anchor) if is_box else nodes.Text(words)


def take_text_after(node: nodes.Element, pattern: str) -> str:
    """Remove what matches right after a node, and return it."""
    # By its place: docutils looks for a text by equality, and could find an earlier one.
    place = node.parent.index(node) + 1
    for after in node.parent[place : place + 1]:
        if isinstance(after, nodes.Text) and (found := re.match(pattern, after)):
            node.parent[place] = nodes.Text(after[found.end() :])
            return found[0]
    return ""


def hide_private_fields(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, signature: str | None, result: Any
) -> tuple[str | None, Any]:
    """A class with private fields is a result, which nobody builds by hand."""
    return (None if signature and re.search(r"[( ]_\w", signature) else signature), result


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", hide_private_fields)
    app.connect("doctree-resolved", keep_punctuation)
    app.connect("doctree-resolved", link_results)
    app.connect("doctree-resolved", end_questions_once)
    return {"parallel_read_safe": True}
