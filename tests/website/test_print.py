"""What the PDF keeps of a cell that the site folds."""

from types import SimpleNamespace

import pytest
from docutils import nodes

from scripts.pdf.extension import fit_to_paper


@pytest.mark.parametrize(
    ("builder", "tag", "kept"),
    [
        ("latex", "tag_other", ["code", "output"]),
        ("latex", "tag_hide-input", ["output"]),
        ("latex", "tag_hide-cell", []),
        ("html", "tag_hide-cell", ["code", "output"]),
    ],
)
def test_paper_leaves_out_what_the_site_folds(builder, tag, kept):
    code = nodes.container("", nodes.paragraph("", "code"), nb_element="cell_code_source")
    output = nodes.container("", nodes.paragraph("", "output"), nb_element="cell_code_output")
    page = nodes.container("", nodes.section("", nodes.container("", code, output, classes=[tag])))
    app = SimpleNamespace(
        builder=SimpleNamespace(format=builder),
        env=SimpleNamespace(docname="lesson"),
        config=SimpleNamespace(root_doc="welcome"),
    )
    fit_to_paper(app, page)
    assert page.astext().split() == kept
