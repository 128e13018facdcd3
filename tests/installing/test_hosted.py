"""Colab and Binder, as far as they can be tried elsewhere: on their versions of each package."""

import os
import re
import shutil
import sys

import nbformat
import pytest
from environments import ROOT, create, execute, installed, printed, succeeds

from scripts.zips import colab

ADDRESS = "https://github.com/owner/name"
# From pip-freeze.txt in Google's repository googlecolab/backend-info, late in 2026.
COLAB = """ipykernel==6.17.1 ipython==7.34.0 ipywidgets==7.7.1 jupyter-client==7.4.9
    markdown-it-py==4.2.0 matplotlib==3.10.0 mdit-py-plugins==0.6.1 mpmath==1.3.0 nbclient==0.10.4
    numpy==2.1.3 openpyxl==3.1.5 pandas==2.2.3 scipy==1.16.3 sympy==1.14.0 traitlets==5.7.1
    charset-normalizer==3.4.9"""
# From the environment for Python 3.11 in repo2docker 2026.4.0.
BINDER = """ipykernel==7.0.1 ipython==9.6.0 ipywidgets==8.1.7 jupyter-server==2.17.0
    jupyterlab==4.4.9 notebook==7.4.7 traitlets==5.14.3"""
# The browser sends a widget's new state in a message, which ends in `set_state`.
WORK_THE_CONTROLS = """\
import warnings
import ipywidgets
from burrlib.classroom.explorers import live

def readout(box):
    return box.children[0].children[-1].value

box = next(w for w in ipywidgets.Widget.widgets.values() if "burr-live" in getattr(w, "_dom_classes", ()))
slider = box.children[0].children[0]
slider.set_state({"index": len(slider.options) - 1})
print(readout(box))
assert ".burr-live" in box.children[-1].value, "the widget should carry its own style sheet"

def draw(price, choice, run, scheme, text):
    line = cr.Line([0, 1], [0, price + choice + run + scheme[0] + len(text)], "line")
    panel = cr.Panel([line], x="x", y="y", xlim=(0, 1), ylim=(0, 20))
    return cr.Frame(panel, readout=f"{price} {choice} {run} {scheme} {text}")

with warnings.catch_warnings():
    warnings.filterwarnings("error", "Passing unrecognized arguments")
    box = live.widget(cr.Explorer(
        draw, alt="A line.", price=cr.Slider("$5 to $10", [5, 10]), choice=cr.Choice("Which", [1, 2]),
        run=cr.Again(), scheme=cr.Scheme("Scheme", "1, 1"), text=cr.TextBox("Text", "a"),
    ))
price, choice, again, scheme, text, _ = box.children[0].children
price.set_state({"index": 1})
choice.set_state({"index": 1})
again.click()
scheme.sliders[0].set_state({"value": 2})
text.set_state({"value": "b"})
print(readout(box))
"""  # noqa: E501


@pytest.fixture(scope="module")
def copies():
    return colab.copies(ADDRESS)


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def test_every_link_on_colab_opens_a_page_of_its_branch(copies):
    branch = "https://colab.research.google.com/github/owner/name/blob/colab/book/"
    links = {link for one in copies.values() for link in re.findall(r"\]\((\S+?)\)", prose(one))}
    inside = {link.removeprefix(branch) for link in links if link.startswith(branch)}
    assert all(link.startswith("https://") for link in links)
    assert {"glossary.ipynb", "teaching.ipynb"} < inside <= {f"{name}.ipynb" for name in copies}


def test_colab_is_shown_no_myst_and_no_answer(copies):
    folded = 0
    for name, notebook in copies.items():
        nbformat.validate(notebook)
        assert not re.search(r"(?m)^(?:> )?(?:```\{|:)", prose(notebook)), name
        for cell in notebook.cells:
            if re.search(r"cr\.(predict|exercise|solution)\(", cell.source):
                assert cell.source.startswith("# @title ") and cell.metadata.cellView == "form"
                folded += 1
    assert folded > 300 and "> **Misprints**\n> \n> - " in prose(copies["records-paper"])


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 14), reason="Colab's NumPy has no wheel for it")
def test_a_lesson_runs_on_colabs_packages_and_replaces_none(repository, tmp_path):
    """The first cell installs from a git URL. The reference is the book's stored output."""
    python = create(tmp_path, *COLAB.split())
    before = installed(python)
    address = repository.as_uri().replace("///", "//localhost/")  # An older pip wants a host.
    lesson = colab.copies(address)["records-linex"]
    _, *stored = printed(lesson)
    lesson.cells.append(nbformat.v4.new_code_cell(WORK_THE_CONTROLS))
    _, *again, readouts = printed(execute(python, lesson, tmp_path))
    added = installed(python).items() ^ before.items()
    assert {name for name, _ in added} == {"burrlib", "latex2mathml"}
    assert again == stored

    explorer = next(text for text in stored if text.startswith("Explorer: "))
    at_the_top = explorer.splitlines()[3].partition(": ")[2]
    assert re.findall(r">(.*)</p>", readouts) == [at_the_top, "10 2 1 (2, 0) b"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Binder is Linux")
def test_binder_keeps_its_own_jupyter(repository, tmp_path):
    python = create(tmp_path, *BINDER.split())
    before = installed(python)
    source = shutil.copytree(repository, tmp_path / "source", ignore=shutil.ignore_patterns(".*"))
    path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    succeeds("bash", [ROOT / ".binder" / "postBuild"], source, PATH=path)
    assert before.items() < installed(python).items()
    succeeds(python, ["-m", "pip", "check"], tmp_path)

    lesson = nbformat.read(ROOT / "book" / "records-linex.ipynb", as_version=4)
    assert printed(execute(python, lesson, tmp_path)) == printed(lesson)
