"""Small mends to the text that Sphinx and autodoc write."""

import re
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
    app.connect("doctree-resolved", end_questions_once)
    return {"parallel_read_safe": True}
