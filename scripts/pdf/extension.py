"""Fits the book to paper."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from ..work.extension import WORK_PAGE

FIGURE_SCALE = 0.8
FIRST_REFERENCE_PAGE = "book/formulas"
"""From here on, the contents list no sections, since most would repeat the lessons' titles."""
AT_THE_END = {
    "burr-answers": "Answers to the predictions",
    "burr-hints": "Hints",
    "burr-solutions": "Solutions",
}
LINES_TO_START = {"Exercise ": 4, "Solution ": 6, "Predict.": 7}
"""A paragraph that opens with these bold words goes to the next page, if fewer lines are left."""


def use_stored_outputs(app: Sphinx) -> None:
    """An explorer's stored output is its default figure, so nothing needs to run."""
    if app.builder.format == "latex":
        app.config["nb_execution_mode"] = "off"


def fit_to_paper(app: Sphinx, doctree: nodes.document) -> None:
    """Leave out folded code and the reader's work, and shrink the figures to match the type."""
    if app.builder.format != "latex":
        return
    for part in list(doctree.findall(nodes.container)):
        code = part.get("nb_element") == "cell_code_source"
        if "tag_hide-cell" in part["classes"] or (
            code and "tag_hide-input" in part.parent.get("classes", [])
        ):
            part.parent.remove(part)
    for image in doctree.findall(nodes.image):
        image["width"] = f"{FIGURE_SCALE * float(image['width']):.0f}px"
        image["align"] = "center"
    for toctree in doctree.findall(addnodes.toctree):
        toctree["includefiles"] = [page for page in toctree["includefiles"] if page != WORK_PAGE]
    for link in list(doctree.findall(addnodes.pending_xref)):
        if link["reftarget"] == WORK_PAGE:
            link.replace_self(link.children)
    _keep_leads_with_their_text(doctree)
    _move_answers_to_the_end(doctree)
    if app.env.docname == app.config.root_doc:
        _make_preface(doctree)
    elif app.env.docname == FIRST_REFERENCE_PAGE:
        chapters_only = r"\addtocontents{toc}{\protect\setcounter{tocdepth}{0}}"
        doctree.next_node(nodes.section).insert(1, nodes.raw("", chapters_only, format="latex"))


def _keep_leads_with_their_text(doctree: nodes.document) -> None:
    for bold in list(doctree.findall(nodes.strong)):
        paragraph = bold.parent
        for words, lines in LINES_TO_START.items():
            if bold.astext().startswith(words) and paragraph.astext().startswith(words):
                room = nodes.raw("", rf"\par\Needspace{{{lines}\baselineskip}}", format="latex")
                paragraph.parent.insert(paragraph.parent.index(paragraph), room)


def _move_answers_to_the_end(doctree: nodes.document) -> None:
    """Paper cannot fold, so an answer must not stand under its question."""
    page = doctree.next_node(nodes.section)
    for name, heading in AT_THE_END.items():
        blocks = [block for block in doctree.findall(nodes.container) if name in block["classes"]]
        if blocks:
            page += nodes.rubric("", heading)
        for block in blocks:
            block.parent.remove(block)
            page += [nodes.raw("", r"\par", format="latex"), block]
    # The pages that follow are set where this one lists them.
    for listing in list(doctree.findall(nodes.compound)):
        if "toctree-wrapper" in listing["classes"]:
            listing.parent.remove(listing)
            page += listing


def _make_preface(doctree: nodes.document) -> None:
    """LaTeX would turn each section of the first page into a numbered chapter."""
    page = doctree.next_node(nodes.section)
    heading = r"\chapter*{Welcome}\markboth{Welcome}{}\addcontentsline{toc}{chapter}{Welcome}"
    page.insert(1, nodes.raw("", heading, format="latex"))
    for section in reversed(list(page.findall(nodes.section, include_self=False))):
        title, *body = section.children
        section.replace_self([nodes.rubric("", "", *title.children), *body])
    # The first part's caption would otherwise become the title of the contents.
    for toctree in doctree.findall(addnodes.toctree):
        toctree["caption"] = None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", use_stored_outputs, priority=100)
    app.connect("doctree-read", fit_to_paper, priority=900)
    return {"parallel_read_safe": True}
