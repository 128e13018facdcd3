"""Tidies the notebooks' outputs, for the site and for paper alike."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def outputs(doctree: nodes.document) -> list[nodes.container]:
    return [c for c in doctree.findall(nodes.container) if c.get("nb_element") == "mime_bundle"]


def form(output: nodes.container, mime: str) -> str:
    """The text of one form of an output, or nothing."""
    forms = output.findall(nodes.container)
    return "".join(one.astext() for one in forms if one.get("mime_type") == mime)


def describe_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Take each figure's alt text from the first line of its plain form."""
    for output in outputs(doctree):
        for image in output.findall(nodes.image):
            image["alt"] = form(output, "text/plain").splitlines()[0].partition(": ")[2]


def caption_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Join a figure to the caption after it. Sphinx's own figure would take a number, and float."""
    for caption in outputs(doctree):
        if form(caption, "text/plain").startswith("Caption: "):
            cell, place = caption.parent, caption.parent.index(caption)
            cell[place - 1 : place + 1] = [
                *_raw("<figure>", r"\begin{burrfigure}"),
                cell[place - 1],
                *_raw("<figcaption>", r"\burrcaption"),
                caption,
                *_raw("</figcaption></figure>", r"\end{burrfigure}"),
            ]


def _raw(html: str, latex: str) -> list[nodes.raw]:
    return [nodes.raw("", html, format="html"), nodes.raw("", latex, format="latex")]


def drop_claims(app: Sphinx, doctree: nodes.document) -> None:
    """Claims are for the proofreader, and assets for a notebook. They go, with what held them."""
    for output in outputs(doctree):
        if 'class="burr-unseen"' in form(output, "text/html"):
            empty: nodes.Element = output
            while isinstance(empty.parent, nodes.container) and len(empty.parent) == 1:
                empty = empty.parent
            empty.parent.remove(empty)


def name_folds(app: Sphinx, doctree: nodes.document) -> None:
    """Folded code is named by its first comment, as it is in JupyterLab."""
    for cell in doctree.findall(nodes.container):
        code = cell.next_node(nodes.literal_block) if cell.get("hide_mode") else None
        if code and (comment := re.match(r"# (.*?)\.?(?:(?<=\.) |$)", code.astext(), re.MULTILINE)):
            for prompt in ("prompt_show", "prompt_hide"):
                cell[prompt] += f": {comment[1]}"


def setup(app: Sphinx) -> dict[str, bool]:
    for tidy in (describe_figures, caption_figures, drop_claims, name_folds):
        app.connect("doctree-read", tidy)
    return {"parallel_read_safe": True}
