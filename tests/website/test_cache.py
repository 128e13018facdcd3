"""A second build runs only what has changed, and misses nothing."""

import re
import shutil

import nbformat
import pytest
from browsing import ROOT, build, small_book

pytestmark = pytest.mark.slow

CELL = "import os\nimport burrlib\nprint('run', os.urandom(8).hex(), burrlib.EDITION)"


def write_notebook(path, title):
    cells = [nbformat.v4.new_markdown_cell(f"# {title}"), nbformat.v4.new_code_cell(CELL)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)


def test_a_build_follows_each_kind_of_change(tmp_path, monkeypatch):
    pages = small_book(tmp_path, "one", "two", "notes", "links")
    library = shutil.copytree(ROOT / "burrlib", tmp_path / "burrlib") / "__init__.py"
    library.write_text(library.read_text() + "EDITION = 1\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    for name in ("one", "two"):
        write_notebook(pages / f"{name}.ipynb", name)
    (pages / "notes.md").write_text("# Notes\n\n(label)=\n## A part")
    (pages / "links.md").write_text("# Links\n\nSee [a part](#label).")

    def built():
        site = build(tmp_path) / "book"
        return [(site / f"{name}.html").read_text(encoding="utf-8") for name in ("one", "two")]

    def runs(texts):
        return [re.search(r"run (\w{16}) (\d)", text).groups() for text in texts]

    first = built()
    assert built() == first

    write_notebook(pages / "one.ipynb", "A new title")
    second = built()
    assert [old == new for old, new in zip(runs(first), runs(second), strict=True)] == [False, True]
    assert "A new title" in second[1]

    library.write_text(library.read_text() + "EDITION = 2\n")
    assert [edition for _, edition in runs(built())] == ["2", "2"]

    # The page with the link has not changed, and a second try must not pass either.
    (pages / "notes.md").write_text("# Notes\n\n## A part")
    for _ in range(2):
        with pytest.raises(AssertionError, match="label"):
            build(tmp_path)
