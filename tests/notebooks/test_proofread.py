"""The proofreader passes the book, and catches faults that are planted in a copy of it."""

import json
import shutil
import subprocess
import sys

import pytest

from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import RECORD
from scripts.proofread.__main__ import main
from scripts.proofread.numerals import numerals
from scripts.proofread.pages import BEGIN, END


@pytest.fixture
def proofread(tmp_path, capsys):
    def run(*arguments):
        status = main(["--book", str(tmp_path / "book"), *arguments])
        return status, capsys.readouterr().out

    return run


def test_the_book_passes(root):
    run = subprocess.run(
        [sys.executable, "-m", "scripts.proofread"], cwd=root, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr
    pages = [*root.glob("book/*.ipynb"), *root.glob("book/*.md")]
    assert f"Pages read: {len(pages)}. Faults: 0." in run.stdout


@pytest.mark.parametrize(
    ("page", "true", "false", "named"),
    [
        ("mlinex-paper.ipynb", r"\frac{E[V^q]}{E[V^{-q}]}", r"\frac{E[V^{-q}]}{E[V^q]}", None),
        ("mlinex-paper.ipynb", r"}}{\Gamma(m)}.", r"}}{\Gamma(m + 1)}.", r"\Gamma(m + 1)"),
        ("mlinex-minimax.ipynb", "a risk of 0.619", "a risk of 0.691", "0.691"),
        ("progressive.ipynb", r"(r_i + 1)\,w_i .", r"(r_i + 2)\,w_i .", "r_i + 2"),
        ("progressive-bayes.ipynb", "the second 0.186", "the second 0.168", "0.168"),
        ("progressive-paper.ipynb", "sample gives 15.686", "sample gives 15.636", "15.636"),
        ("stress-posterior.ipynb", "covers 80% of", "covers 87% of", "87%"),
        ("stress-lindley.ipynb", r"\rho_j + \frac12", r"\rho_j - \frac12", None),
        ("formulas.md", r"\frac{k^2}{m - 2}", r"\frac{k^2}{m - 1}", r"\frac{k^2}{m - 1}"),
        ("formulas.md", "$qw < B$", "$qw > B$", "qw > B"),
        ("model.ipynb", r"w = \ln(1 + x^c).", r"w = \ln(1 - x^c).", "1 - x^c"),
        ("stress-strength.md", "This is the", "$$R = k_2/(k_1 + k_2)$$\n\nThis is the", "R = k_2"),
    ],
)
def test_a_fault_in_the_book_is_named(root, tmp_path, proofread, page, true, false, named):
    shutil.copytree(root / "book", tmp_path / "book", ignore=shutil.ignore_patterns("_*"))
    shutil.copy(root / "_toc.yml", tmp_path)
    path = tmp_path / "book" / page
    text = path.read_text(encoding="utf-8")
    typed = (json.dumps(one)[1:-1] if page.endswith("ipynb") else one for one in (true, false))
    path.write_text(text.replace(*typed), encoding="utf-8")
    status, report = proofread(page)
    assert status == 1
    claims = [line for line in report.splitlines() if line.startswith(f"{page}, ")]
    assert any((named or false) in claim for claim in claims), report


def code(*outputs, source="", tags=()):
    bundles = [one if isinstance(one, dict) else one._repr_mimebundle_() for one in outputs]
    return {
        "cell_type": "code",
        "metadata": {"tags": list(tags)},
        "source": source,
        "outputs": [{"data": bundle} for bundle in bundles],
    }


def claims(**values):
    return {RECORD: {"kind": "claims", "claims": values}}


@pytest.fixture
def lesson(tmp_path, proofread):
    """Proofreads a small lesson, with more cells at the end of its second section."""
    board = cr.Board("B = b + T", r"w = \ln(1 + x^c)")
    steps = board.derive(
        "\\hat k\n:= A/(b + T)  % the mean\n= A/B  % its name",
        when="A > 1",
        name="mean",
        result=(1, "A mean"),
    )
    start = [
        "# A lesson",
        code(source="times = [72.89, 4.15]", tags=["parameters"]),
        "## First",
        code(cr.table(["Estimate"], [[0.61803]])),
        "## Second",
        code(steps, cr.table(["Estimate", "Chance"], [[0.25728, 0.000123]])),
        code(board.summary(mean=("The mean", "post.k.estimate()"))),
    ]
    (tmp_path / "book").mkdir()
    (tmp_path / "_toc.yml").write_text("root: book/lesson\n")

    def run(*more):
        cells = [
            {"cell_type": "markdown", "source": cell} if isinstance(cell, str) else cell
            for cell in [*start, *more]
        ]
        notebook = {"metadata": {"burr": {"kind": "lesson"}}, "cells": cells}
        (tmp_path / "book" / "lesson.ipynb").write_text(json.dumps(notebook))
        return proofread("lesson")

    return run


@pytest.mark.parametrize(
    "cell",
    [
        r"$$\hat k = \frac{A}{T + b} = A B^{-1} \quad \text{if } 1 < A.$$",
        r"$$\int_0^\infty e^{-kx}\,dx = 1/k$$",
        "<!-- definition -->\n$$y = \\ln(d/v)$$",
        "<!-- cited: Euler -->\n\n$$\\zeta(2) = 1.645$$",
        r"So $\hat k = A/B$, and $w = \ln(1 + t^c)$. Put $B = 2u$.",
        r"It is 0.257, or 26%; the chance is $1.2 \times 10^{-4}$, or 1.23×10⁻⁴.",
        "The longest life was 73 minutes, says Table 3 of Nelson (1972); see `x[25]`.",
        "<!-- slide: Result 1 gives 0.257, from $\\hat k = A/B$. -->",
        "Suppose <!-- given: a guess -->0.31 or 0.32. It is 0.26.",
        "```python\nx = 0.31  # $$a = b$$\n```",
        code(claims(gap=0.1432, small=True), {"text/plain": "Caption: The gap is 14%."}),
        code(cr.exercise(1, "a", "A ★", "Halve 8.2.", hint="Of 8.2, it is 4.1.", answer=4.1)),
        code(cr.predict("p", "Guess.", right="a", a=("0.26", "Yes."), b=("0.99", "No."))),
    ],
)
def test_a_true_or_marked_claim_passes(lesson, cell):
    status, report = lesson(cell)
    assert status == 0, report


@pytest.mark.parametrize(
    ("cell", "named"),
    [
        (r"$$\hat k = A/B^2$$", r"\hat k = A/B^2"),
        (r"$$\hat k = A/B = A/T$$", "A/T"),
        (r"$$\hat k = A/B \quad \text{if } A > 2$$", "A > 2"),
        (r"$$E[X] = k/c$$", "E[X] = k/c"),
        (r"$$\oint \hat k$$", r"\oint"),
        ("```{math}\nE[X] = k/c\n```", "E[X] = k/c"),
        (r"\begin{align} E[X] &= k/c \end{align}", "k/c"),
        ("<!-- definition -->\n$$w = \\ln(1 - x^c)$$", "1 - x^c"),
        ("<!-- definition -->\n$$y = 2x$$\n\n$$z = 3x$$", "z = 3x"),
        ("<!-- definition -->\n$$\\Gamma(A) = \\int_0^\\infty u^A e^{-u}\\,du$$", "u^A"),
        ("<!-- given: -->\n$$z = 3x$$", "z = 3x"),
        (r"So $\hat k = B/A$.", r"\hat k = B/A"),
        ("| Rule |\n|---|\n| $B/A$ |", "B/A"),
        ("So $4.15/0.257 = 72.89$.", "4.15/0.257"),
        ("It is 0.258.", "0.258"),
        ("<!-- slide: It is 0.258. -->", "0.258"),
        ("See Results 1 and 2.", "Results 1 and 2"),
        ("See Result 1 of [another page](other.ipynb).", "Result 1"),
        ("It is −0.257.", "0.257"),
        (r"It is $1.2 \times 10^{-5}$.", "10^{-5}"),
        ("It is 0.618, as in the first section.", "0.618"),
        ("Suppose <!-- given: a guess -->0.31. It is 0.32.", "0.32"),
        (code(claims(twice_as_large=False)), "twice_as_large"),
        (code({"text/plain": "Caption: It is 0.31."}, source="'It is 0.31.'"), "0.31"),
        (code({"text/plain": "Figure: A peak at 0.31.\nDrawn: 0.31"}), "0.31"),
        (code(cr.exercise(1, "a", "A ★", "Halve 8.2.", hint="It is 0.257.", answer=4.1)), "0.257"),
        (code(cr.solution(1, r"Here $\hat k = B/A$.")), "B/A"),
        (code(cr.predict("p", "Guess.", right="a", a=("0.99", "Yes."), b=("0.26", "No."))), "0.99"),
    ],
)
def test_a_false_or_unheld_claim_is_named(lesson, cell, named):
    status, report = lesson(cell)
    claim, way_out, *_ = report.splitlines()
    assert status == 1
    assert claim.startswith("lesson.ipynb, cell 7") and named in claim and ";" in way_out


def test_a_markdown_page_is_held_against_its_links(lesson, tmp_path, proofread):
    lesson()
    for text, status in [("[It](lesson.ipynb) is 0.618.", 0), ("It is 0.618.", 1)]:
        (tmp_path / "book" / "notes.md").write_text(f"# Notes\n\n{text}\n")
        assert proofread("notes.md")[0] == status
    assert "notes.md, line 3: 0.618" in proofread("notes.md")[1]


def test_the_sheet_is_stale_until_it_is_written(lesson, tmp_path, proofread):
    lesson()
    sheet = tmp_path / "book" / "formulas.md"
    sheet.write_text(f"# Sheet\n\n{BEGIN}\n{END}\n")
    assert "--write-sheet" in proofread("formulas")[1]
    proofread("--write-sheet")
    assert proofread("formulas")[0] == 0
    written = sheet.read_text()
    assert "It needs $A > 1$." in written and "$$\n\\hat k = A/B\n$$" in written
    sheet.write_text(written.replace("A/B", "B/A"))
    status, report = proofread("formulas")
    assert status == 1 and r"formulas.md, line 10: \hat k = B/A" in report


def test_the_list_of_results_says_how_each_is_backed(lesson, tmp_path, proofread):
    lesson(code(cr.Board().quote("y\n= 2  % a source", result=(2, "A quotation"))))
    listing = tmp_path / "book" / "results.md"
    listing.write_text(f"# Results\n\n{BEGIN}\n{END}\n")
    assert "--write-sheet" in proofread("results")[1]
    proofread("--write-sheet")
    assert proofread("results")[0] == 0
    assert "| 1 | A mean | checked |\n| 2 | A quotation | quoted |" in listing.read_text()


def test_an_unknown_page_is_refused(lesson, proofread):
    lesson()
    with pytest.raises(SystemExit, match="2"):
        proofread("lessen")


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("0.26", 0.2551, 0.2549),
        ("8,000", 8000.4, 8001),
        ("about 8,000", 8400, 8600),
        ("94.5%", 0.9454, 0.9456),
        ("9.3e-05", 0.0000929, 0.0000924),
        ("is −58.6", -58.58, 58.58),
    ],
)
def test_a_number_agrees_to_the_digits_quoted(text, inside, outside):
    (numeral,) = numerals(text)
    assert numeral.rounds(inside) and not numeral.rounds(outside)
