"""What nbval cannot see for itself: that it compares every cell, and what the cells store."""

import re

import pytest
from lessons import BOOK, NOTEBOOKS, prose

import burrlib as bl
from burrlib.classroom.lab import ADDED
from burrlib.classroom.outputs.markup import device_assets

LESSON_TAGS = {"parameters", "own-file", "remove-input", "remove-output", "solution", "starter"}
LESSON_TAGS |= {"depends-on-unit"}
every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


def cells(name, kind):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == kind]


def outputs(name):
    return [output for cell in cells(name, "code") for output in cell.outputs]


@every_notebook
def test_every_cell_was_run_in_order_and_none_is_exempt(name):
    code = cells(name, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        tags = set(cell.metadata.get("tags", []))
        assert tags <= {"hide-input", "hide-output", "hide-cell", *LESSON_TAGS}
        assert not re.search("NBVAL|PYTEST_VALIDATE", cell.source)


@every_notebook
def test_stored_outputs_hold_no_warning_and_no_dead_widget(name):
    for output in outputs(name):
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert not any("widget" in mime for mime in output.get("data", {}))
        assert ADDED not in output.get("metadata", {})


@every_notebook
def test_the_devices_style_and_script_are_stored_once(name):
    html = "".join(output.get("data", {}).get("text/html", "") for output in outputs(name))
    assert html.count("<style") == html.count("<script") == 1 and device_assets() in html


@every_notebook
def test_nothing_gets_a_number_that_the_site_and_jupyterlab_would_count_differently(name):
    labelled = r"\$\$ *\([\w-]+\)|:label:|\\label\{|\\begin\{(equation|align|gather|multline)\}"
    assert not re.search(rf"{labelled}|\{{(eq|numref|exercise|figure|prf:\w+)\}}", prose(name))


@every_notebook
def test_every_figure_says_what_it_shows(name):
    for output in outputs(name):
        if "image/png" in output.get("data", {}):
            assert len(output.metadata["image/png"]["alt"].split()) >= 8


@every_notebook
def test_a_claim_in_the_prose_is_not_retyped_as_an_assertion(name):
    assert not any(re.search(r"(?m)^\s*assert ", cell.source) for cell in cells(name, "code"))


def test_the_index_of_differences_reaches_every_list_of_them():
    index = (BOOK / "differences.md").read_text(encoding="utf-8")
    labels = [
        label for name in NOTEBOOKS for label in re.findall(r"\((\S+-differences)\)=", prose(name))
    ]
    assert len(labels) >= 5
    assert [label for label in labels if f"(#{label})" not in index] == []


def test_the_api_page_lists_every_public_name():
    page = (BOOK / "api.md").read_text(encoding="utf-8")
    assert [name for name in bl.__all__ if not re.search(rf":: (burrlib\.)?{name}\n", page)] == []
