"""A table as LaTeX and as CSV. Typed text stays text in both."""

import csv
import io
import math
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from burrlib import classroom as cr

TYPED = ["[a]", "*b", r"\input{x}", "50% & #1_a", "x^2~{y}", "$5 to $10", "a<b|c>d", "a--b", "\\"]
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "`=1`", "$=1$"]


def read(table):
    return list(csv.reader(io.StringIO(table.csv())))


@given(st.floats(allow_nan=False))
def test_a_number_keeps_every_digit(value):
    assert float(read(cr.table(["x"], [[np.float64(value)]], digits=2))[1][0]) == value


def test_other_entries_are_plain():
    row = [math.nan, np.int64(-3), sp.Rational(1, 4), sp.Symbol("A") / 2, 'a, "b"', True]
    assert read(cr.table(["$k$", *"bcdef"], [row])) == [
        ["k", *"bcdef"],
        ["", "-3", "0.25", "A/2", 'a, "b"', "True"],
    ]


def test_no_text_starts_a_formula():
    assert {row[0][0] for row in read(cr.table(["=x"], [[text] for text in FORMULAS]))} == {"'"}


@pytest.mark.skipif(not all(map(shutil.which, ["xelatex", "pdftotext"])), reason="needs TeX")
def test_the_latex_compiles_and_prints_the_text_as_typed(tmp_path):
    rows = [[text, value] for text in TYPED for value in (-1.5e-9, math.inf)]
    table = cr.table(["Text", "$k^2$"], rows, caption=TYPED[3]).latex()
    document = rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}"
    (tmp_path / "a.tex").write_text(document, encoding="utf-8")
    for command in ("xelatex -halt-on-error a.tex", "pdftotext -raw a.pdf"):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True, input=b"")
    printed = (tmp_path / "a.txt").read_text(encoding="utf-8").replace(" ", "")
    assert [
        text for text in [*TYPED, "−1.500×10−9", "∞"] if text.replace(" ", "") not in printed
    ] == []
